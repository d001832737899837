"""Appends events to a job's file."""

from __future__ import annotations

import os

from .protocol import Event
from .real import real

APPEND = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
BIRTH = int(real.epoch_milliseconds())


def append_event(path: str, event: Event) -> None:
    """One write for each event, so that lines of several workers do not mix, and a kill loses none.

    The file is not kept open, because some tests close or count descriptors.
    """
    line = real.to_json({**event, "lane": f"{real.pid()}.{BIRTH}", "at": real.epoch_milliseconds()})
    descriptor = real.open(path, APPEND, 0o666)
    try:
        real.write(descriptor, f"{line}\n".encode())
    finally:
        real.close(descriptor)
