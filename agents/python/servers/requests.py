"""Makes the requests of src/protocol/servers.cts, and waits for their answers."""

from __future__ import annotations

import itertools
import json
import os
from typing import Any

from ..core.real import real

POLL_SECONDS = 0.002
# Bound before a test can patch them.
_read, _exit = os.read, os._exit


class Requests:
    #: Set when servers are watched.
    folder: str | None = None
    _count = itertools.count()

    @classmethod
    def ask(cls, request: dict[str, object]) -> dict[str, Any]:
        if cls.folder is None or not real.access(cls.folder, os.F_OK):
            return {}
        stem = f"{cls.folder}/{os.getpid()}-{real.nanoseconds()}-{next(cls._count)}"
        descriptor = real.open(f"{stem}.tmp", os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            real.write(descriptor, json.dumps(request).encode())
        finally:
            real.close(descriptor)
        real.rename(f"{stem}.tmp", f"{stem}.request")
        while real.access(cls.folder, os.F_OK) and not real.access(f"{stem}.answer", os.F_OK):
            real.sleep(POLL_SECONDS)
        if not real.access(f"{stem}.answer", os.F_OK):
            return {}
        descriptor = real.open(f"{stem}.answer", os.O_RDONLY)
        answer: dict[str, Any] = json.loads(_read(descriptor, real.lstat(f"{stem}.answer").st_size))
        real.close(descriptor)
        if answer.get("stop"):
            _exit(1)
        return answer
