"""Tells the project's files from those of its packages, which may be installed inside it."""

from __future__ import annotations

import os
import re

INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]|[/\\]lib[/\\]python\d")


def own_file(root: str, file: object) -> str | None:
    """The relative path of a file of the project."""
    if type(file) is not str or not file.startswith(root + os.sep):
        return None
    below = file[len(root) :]
    return None if INSTALLED.search(below) else below[1:].replace(os.sep, "/")
