"""State that belongs to the process, and to no object."""

from __future__ import annotations

import os
import sys
import threading
from typing import cast

from ...core.real import real
from ..graph.facet import WHOLE, Contents, Place, Whole
from ..values import ABSENT, render

OF_THE_RUN = ("MTBISECT_", "PYTEST_CURRENT_TEST")


class Environment(Whole):
    name = kind = "env"
    is_collection = True
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        # Decoding every variable would cost more than all else that is read after each test.
        table = vars(real.environ)["_data"]
        return list(table), list(table.values())

    def write(self, place: Place, key: object, held: object) -> None:
        if held is ABSENT:
            del real.environ[_decoded(key)]
        else:
            real.environ[_decoded(key)] = _decoded(held)

    def ignores(self, key: object) -> bool:
        return _decoded(key).startswith(OF_THE_RUN)

    def show(self, held: object) -> str:
        return render(_decoded(held))

    def label(self, owner: str, key: object) -> str:
        return f"os.environ[{_decoded(key)!r}]"


def _decoded(text: object) -> str:
    return os.fsdecode(cast("bytes", text))


class WorkingDirectory(Whole):
    name = kind = "cwd"
    wording = "os.getcwd()"

    def __init__(self, root: str) -> None:
        self.root = root

    def read(self, owner: object) -> Contents:
        try:
            return [WHOLE], [real.getcwd()]
        except FileNotFoundError:
            return [WHOLE], ["a folder that is gone"]

    def write(self, place: Place, key: object, held: object) -> None:
        real.chdir(str(held))

    def show(self, held: object) -> str:
        return render(str(held).replace(self.root, ".", 1))


class ModuleCache(Whole):
    name = kind = "module"
    wording = "sys.modules[{key!r}]"
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        return list(sys.modules), list(sys.modules.values())

    def write(self, place: Place, key: object, held: object) -> None:
        modules = cast("dict[object, object]", sys.modules)
        if held is ABSENT:
            del modules[key]
        else:
            modules[key] = held


class Threads(Whole):
    name = kind = "work"
    wording = "the thread {key}"

    def read(self, owner: object) -> Contents:
        names: list[object] = [thread.name for thread in threading.enumerate()]
        return names, ["still running"] * len(names)

    def can_write(self, held: object) -> bool:
        return False

    def show(self, held: object) -> str:
        return str(held)
