"""Asks the system about threads, as `threading` knows only of those that Python has started."""

from __future__ import annotations

import contextlib
import os
import signal
import warnings
from pathlib import Path

#: The number of the system call in which a thread waits for a lock, by processor.
FUTEX = {"x86_64": "202", "aarch64": "98"}
NO_TIME_LIMIT = "0x0"


def fork_would_lose_one() -> bool:
    """Only a trial tells: a library that is ready for forks, such as NumPy's OpenBLAS, ends its threads before one."""
    if len(_threads_of(os.getpid())) == 1:
        return False
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        child = os.fork()
        if child == 0:
            os._exit(0)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    threads = _threads_of(os.getpid())
    # Where the system does not list them, Python 3.12 and later have counted.
    return len(threads) > 1 if threads else any("multi-threaded" in str(one.message) for one in warned)


def deadlock_of(pid: int) -> list[str] | None:
    """What each thread waits for, if all wait for a lock without a time limit, and no child could release it."""
    try:
        calls = [(thread / "syscall").read_text() for thread in _threads_of(pid)]
    except OSError:
        return None
    waits = ((words[:1], words[4:5]) for words in map(str.split, calls))
    is_locked = calls and all(wait == ([FUTEX.get(os.uname().machine)], [NO_TIME_LIMIT]) for wait in waits)
    return calls if is_locked and not _has_children(pid) else None


def _threads_of(pid: int) -> list[Path]:
    return sorted(Path(f"/proc/{pid}/task").glob("*"))


def _has_children(pid: int) -> bool:
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, parent = file.read_bytes().rpartition(b")")[2].split()[:2]
            if int(parent) == pid and state != b"Z":
                return True
    return False
