"""How a fork ends: by itself as Python would, or by force where it hangs."""

from __future__ import annotations

import atexit
import contextlib
import os
import signal
import sys
import threading

from .native_threads import deadlock_of
from .protocol import Job

SECONDS_OF_DEADLOCK = 3
SECONDS_FOR_TEARDOWN = 2


def disown_boot() -> None:
    """In a new fork. The next job still needs what the boot's exit handlers would clean up."""
    atexit._clear()
    if "multiprocessing.util" in sys.modules:
        vars(sys.modules["multiprocessing.process"])["_children"].clear()
        atexit.register(vars(sys.modules["multiprocessing.util"])["_exit_function"])


def run_exit_handlers() -> None:
    """Those of `threading` come first: they shut down the pools whose workers the others wait for."""
    for handler in reversed(vars(threading).get("_threading_atexits", [])):
        with contextlib.suppress(Exception):
            handler()
    atexit._run_exitfuncs()


def wait_for(child: int, job: Job) -> tuple[int, bool]:
    """The fork's status, and whether it had to be ended."""
    if not hasattr(signal, "sigtimedwait"):
        return os.waitpid(child, 0)[1], False
    earlier, seconds = None, 0
    while seconds < SECONDS_OF_DEADLOCK:
        status = _status_within(child, 1)
        if status is not None:
            return status, False
        deadlock = deadlock_of(child)
        earlier, seconds = deadlock, seconds + 1 if deadlock and deadlock == earlier else 0
    # No teardown may run on state that an inspection has undone.
    if "stretch" not in job.get("inspect", {}):
        os.kill(child, signal.SIGINT)
        status = _status_within(child, SECONDS_FOR_TEARDOWN)
    if status is None:
        os.kill(child, signal.SIGKILL)
        status = os.waitpid(child, 0)[1]
    return status, True


def _status_within(child: int, seconds: float) -> int | None:
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
    try:
        ended, status = os.waitpid(child, os.WNOHANG)
        if not ended:
            signal.sigtimedwait([signal.SIGCHLD], seconds)
            ended, status = os.waitpid(child, os.WNOHANG)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    return status if ended else None
