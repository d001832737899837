"""Sends what the loading of each file has set. The driver judges whether that keeps the tests from real data."""

from __future__ import annotations

import sys

from ...core.own_files import own_file
from ...core.protocol import Job, Send, present
from ...core.real import real
from ..moment import Moment
from ..values import attributes_of


class Loads:
    def __init__(self, job: Job, send: Send) -> None:
        self._send = send
        self._before = _variables()
        self._original = job.get("original")

    def reach(self, moment: Moment) -> None:
        if moment.at == "loaded":
            self._send_variables()
        elif moment.at == "start" and self._original:
            self._check_origin(self._original)
            self._original = None

    def _send_variables(self) -> None:
        """What was set since the last file counts too: a folder's conftest.py loads just before its first file."""
        before, after = self._before, _variables()
        self._before = after
        names = [name for name in {**before, **after} if before.get(name) != after.get(name)]
        if names:
            variables = [present(name=name, before=before.get(name), after=after.get(name)) for name in names]
            self._send({"type": "loaded", "variables": variables})

    def _check_origin(self, original: dict[str, str]) -> None:
        for name, module in list(sys.modules.items()):
            file = (attributes_of(module) or {}).get("__file__")
            is_ours = "mtbisect" in str(name) or name == "sitecustomize"
            if not is_ours and own_file(original["top"], file) and not own_file(original["copy"], file):
                self._send({"type": "from-original", "file": file})
                return


def _variables() -> dict[str, str]:
    return {**real.environ, "cwd": real.getcwd()}
