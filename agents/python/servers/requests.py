"""Makes the requests of src/protocol/servers.cts, and waits for their answers."""

from __future__ import annotations

import itertools
import json
import os
import time

POLL_SECONDS = 0.002


class Requests:
    #: Set when servers are watched.
    folder: str | None = None
    # Bound before any test can patch them.
    _open = staticmethod(os.open)
    _write = staticmethod(os.write)
    _close = staticmethod(os.close)
    _rename = staticmethod(os.rename)
    _access = staticmethod(os.access)
    _sleep = staticmethod(time.sleep)
    _now = staticmethod(time.time_ns)
    _count = itertools.count()

    @classmethod
    def ask(cls, request: dict[str, object]) -> None:
        if cls.folder is None or not cls._access(cls.folder, os.F_OK):
            return
        stem = f"{cls.folder}/{os.getpid()}-{cls._now()}-{next(cls._count)}"
        descriptor = cls._open(f"{stem}.tmp", os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            cls._write(descriptor, json.dumps(request).encode())
        finally:
            cls._close(descriptor)
        cls._rename(f"{stem}.tmp", f"{stem}.request")
        while cls._access(cls.folder, os.F_OK) and not cls._access(f"{stem}.answer", os.F_OK):
            cls._sleep(POLL_SECONDS)


def pause(stage: str) -> None:
    Requests.ask({"stage": stage})
