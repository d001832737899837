"""Lets a plan choose its conftest.py files, as a command with only its tests would, and name one by itself."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Callable

import pytest

from . import internals

NAME = "conftest.py"
#: These have their effect only if the file is imported before the command line is parsed.
NEEDED_EARLY = re.compile(rb"\bpytest_(addoption|addhooks|plugins|cmdline_\w+)\b")


def _folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _between(top: Path, folder: Path) -> list[Path]:
    """The conftest.py files below `top` that apply to the folder, the outermost first."""
    places = [each / NAME for each in (*reversed(folder.parents), folder) if top in each.parents]
    return [place for place in places if place.is_file()]


class Conftests:
    def __init__(self, config: pytest.Config, root: str, *, holds_back: bool) -> None:
        """With `holds_back`, the start imports only those that all of the command's paths share."""
        self._root = Path(root)
        self._holds_back = holds_back
        self._held: list[Path] = []
        self._chains: dict[Path, list[Path]] = {}
        self.import_for: Callable[[Path], None] = lambda _: None
        internals.intercept_first_conftests(config, self._import_first)

    def brought_by(self, file: Path) -> list[Path]:
        if file.parent not in self._chains:
            self._chains[file.parent] = _between(self._root, file.parent)
        return [each for each in self._chains[file.parent] if each != file]

    def release(self, files: list[str] | None) -> None:
        """Imports those that were held back, as far as these test files need them."""
        needed = {folder for file in map(Path, files or []) if file.name != NAME for folder in file.parents}
        for folder in self._held:
            if files is None or folder in needed:
                self.import_for(folder)

    def _import_first(self, paths: list[Path], import_for: Callable[[Path], None]) -> None:
        self.import_for = import_for
        folders = [_folder_of(path) for path in paths]
        # Without arguments, pytest starts from the working folder and its `test*` folders.
        below = [folder for folder in folders if folder != self._root or len(folders) > 2]
        if self._holds_back and below:
            shared = Path(os.path.commonpath(below))
            import_for(shared)
            self._held = [
                folder
                for folder in folders
                if not any(NEEDED_EARLY.search(file.read_bytes()) for file in _between(shared, folder))
            ]
        for folder in folders:
            if folder not in self._held:
                import_for(folder)
