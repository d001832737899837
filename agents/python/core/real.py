"""The built-ins that the agent needs while tests run, bound before a test can patch them."""

import json
import os
import time


class _Real:
    """An object holds them, because freezegun and pyfakefs also replace what modules have imported."""

    def __init__(self) -> None:
        self.access = os.access
        self.pid = os.getpid
        self.remove = os.remove
        self.open = os.open
        self.close = os.close
        self.write = os.write
        self.rename = os.rename
        self.getcwd = os.getcwd
        self.chdir = os.chdir
        self.lstat = os.lstat
        self.environ = os.environ
        self.nanoseconds = time.time_ns
        self.localtime = time.localtime
        self.sleep = time.sleep
        self.seconds = time.perf_counter
        self.to_json = json.JSONEncoder(separators=(",", ":")).encode
        self._epoch = time.time() - self.seconds()

    def epoch_milliseconds(self) -> float:
        """time-machine changes the wall clock below Python, so that is read only once."""
        return (self._epoch + self.seconds()) * 1000


real = _Real()
