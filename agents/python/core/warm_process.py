"""Mode `warm`: boots the project once, then forks for each job.

Where a fork would not behave as a new process does, the process exits, and the driver falls back on new ones.
A first run it then carries out itself, unforked.
"""

from __future__ import annotations

import contextlib
import gc
import os
import random
import signal
import stat
import sys
import threading
from typing import Any, NoReturn

from ..servers.requests import Requests
from . import fork_end, native_threads
from .event_writer import append_event
from .protocol import Job, read_json

WORDS_OF_RANDOM_STATE = 624
MOST_REFILLS_IN_A_BOOT = 50
HUNG = "A fork waited for a lock that nothing could release."


class WarmProcess:
    def __init__(self, job: Job) -> None:
        """Must be made before the boot, and before the runner takes stdin for itself."""
        self.forked = False
        self._root = job["root"]
        self._serves_first_run = bool(job.get("firstRun"))
        self._requests = os.fdopen(os.dup(0), "rb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        self._inherited_channels = _open_channels()
        self._random_at_start = random.getstate()

    def take_job(self) -> Job:
        """Returns once for each job, in the process that is to run it."""
        obstacle = self._obstacle_to_forking()
        if obstacle:
            return self._unforked_job(obstacle)
        Requests.ask({"stage": "booted", "root": self._root})
        # A fork seeds `random` anew, which would undo a `random.seed(0)` of the boot.
        seeded = random.getstate() if _was_seeded_since(self._random_at_start) else None
        # Otherwise each child would soon collect the boot's garbage, and copy the memory that holds it.
        gc.collect()
        while True:
            job = self._next_job()
            _flush_output()
            child = os.fork()
            if child == 0:
                break
            status, has_hung = fork_end.wait_for(child, job)
            if has_hung:
                append_event(job["events"], {"type": "problem", "during": "running a fork", "message": HUNG})
            _report_exit(job, status)
            if has_hung:
                _decline(self._next_job(), HUNG)
        self.forked = True
        self._requests.close()
        fork_end.disown_boot()
        if seeded:
            random.setstate(seeded)
        return job

    def end_fork(self, code: int) -> NoReturn:
        fork_end.run_exit_handlers()
        _flush_output()
        os._exit(code)

    def _next_job(self) -> Job:
        path = self._requests.readline().rstrip(b"\n")
        if not path:
            sys.exit(0)
        return read_json(os.fsdecode(path))

    def _unforked_job(self, obstacle: str) -> Job:
        job = self._next_job()
        self._requests.close()
        if not self._serves_first_run:
            _decline(job, obstacle)
        return job

    def _obstacle_to_forking(self) -> str | None:
        if threading.active_count() > 1 or native_threads.fork_would_lose_one():
            return "The project starts a thread as it boots, which a fork would lose."
        if _open_channels() - self._inherited_channels:
            return "The project opens a socket or a pipe as it boots, which all forks would share."
        return None


def _decline(job: Job, reason: str) -> NoReturn:
    append_event(job["events"], {"type": "problem", "during": "starting a warm process", "message": reason})
    sys.exit(1)


def _open_channels() -> set[int]:
    """Sockets and pipes, by inode, which the copies of a descriptor share."""
    inodes = set()
    for name in os.listdir("/dev/fd") if os.path.isdir("/dev/fd") else []:
        # The descriptor of the listing itself is closed by now.
        with contextlib.suppress(OSError):
            status = os.fstat(int(name))
            if stat.S_ISSOCK(status.st_mode) or stat.S_ISFIFO(status.st_mode):
                inodes.add(status.st_ino)
    return inodes


def _was_seeded_since(earlier: tuple[Any, ...]) -> bool:
    """Whether drawing numbers does not lead from that state of `random` to the present one."""
    words = random.getstate()[1][:WORDS_OF_RANDOM_STATE]
    generator = random.Random()
    generator.setstate(earlier)
    for _ in range(MOST_REFILLS_IN_A_BOOT):
        if generator.getstate()[1][:WORDS_OF_RANDOM_STATE] == words:
            return False
        generator.getrandbits(32 * WORDS_OF_RANDOM_STATE)
    return True


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__):
        # A test may have closed or replaced it.
        with contextlib.suppress(Exception):
            if stream:
                stream.flush()


def _report_exit(job: Job, status: int) -> None:
    if os.WIFSIGNALED(status):
        append_event(job["events"], {"type": "exit", "code": None, "signal": signal.Signals(os.WTERMSIG(status)).name})
    else:
        append_event(job["events"], {"type": "exit", "code": os.WEXITSTATUS(status)})
