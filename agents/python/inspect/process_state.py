"""State that belongs to the process, and to no object."""

from __future__ import annotations

import decimal
import os
import sys
import threading
from io import FileIO
from typing import TYPE_CHECKING, cast

from ..core.real import real
from .facet import WHOLE, Contents, Facet, Whole
from .values import ABSENT, render

if TYPE_CHECKING:
    from .graph import Place

MOST_FILES = 5000
LARGEST_READ = 65_536
#: A file system's clock is coarse.
CLOCK_SLACK_NS = 20_000_000
OF_THE_RUN = ("MTBISECT_", "PYTEST_CURRENT_TEST")
PASSED_OVER = {"__pycache__", "node_modules", "site-packages", "venv", "htmlcov"}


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


class Files(Whole):
    """A file is only ever put back to what this process saw of it. Of code only the presence counts."""

    name = kind = "file"
    has_exact_keys = True

    def __init__(self, root: str, stand_ins: dict[str, str]) -> None:
        self.folders = {**stand_ins, "": root}
        self.since = real.nanoseconds() - CLOCK_SLACK_NS

    def read(self, owner: object) -> Contents:
        del owner
        found: dict[object, object] = {}
        folders = list(self.folders)
        for folder in folders:
            if len(found) + len(folders) > MOST_FILES:
                break
            for entry in self._entries(folder):
                if entry.is_dir(follow_symlinks=False):
                    folders.append(f"{folder}{entry.name}/")
                elif entry.is_file(follow_symlinks=False):
                    found[folder + entry.name] = self._contents(entry)
        return list(found), list(found.values())

    def write(self, place: Place, key: object, held: object) -> None:
        del place
        file = self._absolute(str(key))
        if held is not ABSENT:
            with FileIO(file, "wb") as stream:
                stream.write(cast("bytes", held))
        # Where the listing is cut off, a file can come into it without being new.
        elif real.lstat(file).st_ctime_ns >= self.since:
            real.remove(file)

    def can_write(self, held: object) -> bool:
        return held is ABSENT or type(held) is bytes

    def show(self, held: object) -> str:
        return "a file" if held is None else f"a file of {len(held) if isinstance(held, bytes) else held} bytes"

    def label(self, owner: str, key: object) -> str:
        del owner
        return str(key)

    def _absolute(self, name: str) -> str:
        prefix = next(prefix for prefix in self.folders if name.startswith(prefix))
        return f"{self.folders[prefix]}/{name[len(prefix) :]}"

    def _entries(self, folder: str) -> list[os.DirEntry[str]]:
        try:
            with real.scandir(self._absolute(folder)) as entries:
                # In the home folder it is the hidden files that matter.
                hides = not folder.startswith("~/")
                return [one for one in entries if one.name not in PASSED_OVER and not (hides and one.name[0] == ".")]
        except OSError:
            return []

    @staticmethod
    def _contents(entry: os.DirEntry[str]) -> object:
        if entry.name.endswith((".py", ".log")):
            return None
        try:
            if entry.stat().st_size > LARGEST_READ:
                return entry.stat().st_size
            with FileIO(entry.path, "rb") as stream:
                return stream.read()
        except OSError:
            return None
