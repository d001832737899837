"""Points an editable install at the project's copy, where its environment lies outside the project.

Python imports this by its name as it starts, once it has read the environment's `.pth` files.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, Sequence

SANDBOX_VARIABLE = "MTBISECT_SANDBOX"


class CopyFinder:
    """Asks the finders of editable installs, and takes from the copy what they would take from the original."""

    def __init__(self, top: str, copy: str) -> None:
        self._top = top
        self._copy = copy

    def moved(self, path: str) -> str:
        real = os.path.realpath(path)
        below = real[len(self._top) :]
        is_inside = (real + os.sep).startswith(self._top + os.sep) and not real.startswith(self._copy)
        return self._copy + below if is_inside and os.path.exists(self._copy + below) else path

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: Any = None) -> ModuleSpec | None:
        if path is None and PathFinder.find_spec(name):
            return None
        for finder in editable_finders():
            spec = finder.find_spec(name, path, target)
            if spec and spec.origin and self.moved(spec.origin) != spec.origin:
                return importlib.util.spec_from_file_location(name, self.moved(spec.origin))
        return None


def editable_finders() -> list[Any]:
    return [finder for finder in sys.meta_path if "editable" in getattr(finder, "__module__", "")]


def redirect() -> bool:
    """Says whether anything led to the original."""
    folders = [os.fsdecode(bytes.fromhex(part)) for part in os.environ.get(SANDBOX_VARIABLE, "").split()]
    if not folders:
        return False
    finder = CopyFinder(*folders)
    before = list(sys.path)
    sys.path[:] = [finder.moved(folder) for folder in before]
    if editable_finders():
        sys.meta_path.insert(0, finder)
    return sys.path != before or bool(editable_finders())


def import_hidden_module() -> None:
    """The system or the project may have a module of this name too."""
    spec = PathFinder.find_spec(__name__)
    if spec and spec.loader:
        sys.modules[__name__] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[__name__])


OWN_FOLDER = os.path.dirname(os.path.abspath(__file__))
sys.path[:] = [folder for folder in sys.path if folder != OWN_FOLDER]
# The agent then leaves this folder in PYTHONPATH, for the processes that the tests start.
vars(sys)["_mtbisect_redirects"] = redirect()
import_hidden_module()
