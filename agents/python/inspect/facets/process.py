"""State that belongs to the process, and to no object."""

from __future__ import annotations

import decimal
import os
import sys
import threading
from typing import TYPE_CHECKING, cast

from ...core.real import real
from ..graph.facet import WHOLE, Contents, Facet, Whole
from ..values import ABSENT, render

if TYPE_CHECKING:
    from ..graph.baseline import Place

OF_THE_RUN = ("MTBISECT_", "PYTEST_CURRENT_TEST")


class Environment(Whole):
    name = kind = "env"
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        del owner
        # Decoding every variable would cost more than all else that is read after each test.
        table = vars(real.environ)["_data"]
        return list(table), list(table.values())

    def write(self, place: Place, key: object, held: object) -> None:
        del place
        if held is ABSENT:
            del real.environ[_decoded(key)]
        else:
            real.environ[_decoded(key)] = _decoded(held)

    def show(self, held: object) -> str:
        return render(_decoded(held))

    def label(self, owner: str, key: object) -> str:
        del owner
        return f"os.environ[{_decoded(key)!r}]"


def _decoded(text: object) -> str:
    return os.fsdecode(cast("bytes", text))


def is_of_the_run(facet: Facet, key: object) -> bool:
    return facet.name == Environment.name and _decoded(key).startswith(OF_THE_RUN)


class WorkingDirectory(Whole):
    name = kind = "cwd"

    def __init__(self, root: str) -> None:
        self.root = root

    def read(self, owner: object) -> Contents:
        del owner
        try:
            return [WHOLE], [real.getcwd()]
        except FileNotFoundError:
            return [WHOLE], ["a folder that is gone"]

    def write(self, place: Place, key: object, held: object) -> None:
        del place, key
        real.chdir(str(held))

    def show(self, held: object) -> str:
        return render(str(held).replace(self.root, ".", 1))

    def label(self, owner: str, key: object) -> str:
        del owner, key
        return "os.getcwd()"


class ModuleCache(Whole):
    name = kind = "module"
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        del owner
        return list(sys.modules), list(sys.modules.values())

    def write(self, place: Place, key: object, held: object) -> None:
        del place
        modules = cast("dict[object, object]", sys.modules)
        if held is ABSENT:
            del modules[key]
        else:
            modules[key] = held

    def label(self, owner: str, key: object) -> str:
        del owner
        return f"sys.modules[{key!r}]"


class DecimalContext(Whole):
    name = "decimal"

    def read(self, owner: object) -> Contents:
        del owner
        context = decimal.getcontext()
        return ["prec", "rounding"], [context.prec, context.rounding]

    def write(self, place: Place, key: object, held: object) -> None:
        del place
        setattr(decimal.getcontext(), str(key), held)

    def label(self, owner: str, key: object) -> str:
        del owner
        return f"decimal.getcontext().{key}"


class Threads(Whole):
    name = kind = "work"

    def read(self, owner: object) -> Contents:
        del owner
        names: list[object] = [thread.name for thread in threading.enumerate()]
        return names, ["still running"] * len(names)

    def can_write(self, held: object) -> bool:
        del held
        return False

    def show(self, held: object) -> str:
        return str(held)

    def label(self, owner: str, key: object) -> str:
        del owner
        return f"the thread {key}"
