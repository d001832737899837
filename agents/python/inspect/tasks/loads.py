"""Sends what the loading of each file has set. The driver judges whether that keeps the tests from real data."""

from __future__ import annotations

import sys
from typing import Callable, Mapping

from ...core.own_files import own_file
from ...core.protocol import present
from ...core.real import real
from ..values import attributes_of


class Loads:
    def __init__(self, send: Callable[[dict[str, object]], None]) -> None:
        self._send = send
        self._before = _variables()

    def loaded(self) -> None:
        """What was set since the last file counts too: a folder's conftest.py loads just before its first file."""
        before, after = self._before, _variables()
        self._before = after
        names = [name for name in {**before, **after} if before.get(name) != after.get(name)]
        if names:
            variables = [present(name=name, before=before.get(name), after=after.get(name)) for name in names]
            self._send({"type": "loaded", "variables": variables})

    def check_origin(self, original: Mapping[str, str]) -> None:
        for name, module in list(sys.modules.items()):
            file = (attributes_of(module) or {}).get("__file__")
            is_ours = "mtbisect" in str(name) or name == "sitecustomize"
            if not is_ours and own_file(original["top"], file) and not own_file(original["copy"], file):
                self._send({"type": "from-original", "file": file})
                return


def _variables() -> dict[str, str]:
    return {**real.environ, "cwd": real.getcwd()}
