"""Asks the system about threads, as `threading` knows only of those that Python has started."""

from __future__ import annotations

import contextlib
import os
import signal
import warnings
from pathlib import Path

#: The system calls in which a thread may wait for ever, by processor and number.
WAITS = {
    "x86_64": {"202": "futex", "0": "read", "43": "accept", "288": "accept"},
    "aarch64": {"98": "futex", "63": "read", "202": "accept", "242": "accept"},
}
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
    """How often each thread has run, if the main one waits for a lock, and the rest and all descendants are idle."""
    threads = [thread for one in _family_of(pid) for thread in _threads_of(one)]
    try:
        waits = list(map(_endless_wait, threads))
        if waits[:1] != ["futex"] or None in waits:
            return None
        return [line for one in threads for line in (one / "status").read_text().splitlines() if "ctxt_switch" in line]
    except OSError:
        return None


def _endless_wait(thread: Path) -> str | None:
    """To wait for a server's answer is none. Plugins listen for xdist's workers, and helper processes read a pipe."""
    number, *arguments = (thread / "syscall").read_text().split()
    call = WAITS.get(os.uname().machine, {}).get(number)
    if call == "read":
        return call if (thread / "fd" / str(int(arguments[0], 16))).is_fifo() else None
    return None if call == "futex" and arguments[3] != NO_TIME_LIMIT else call


def _threads_of(pid: int) -> list[Path]:
    """The main thread comes first."""
    return sorted(Path(f"/proc/{pid}/task").glob("*"), key=lambda thread: (thread.name != str(pid), thread))


def _family_of(pid: int) -> list[int]:
    children: dict[int, list[int]] = {}
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, ValueError):
            state, parent = file.read_bytes().rpartition(b")")[2].split()[:2]
            if state != b"Z":
                children.setdefault(int(parent), []).append(int(file.parent.name))
    family = [pid]
    for member in family:
        family += children.get(member, [])
    return family
