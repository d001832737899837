"""Hears when a function hands the project an object that it has made and kept, as `getLogger` does."""

from __future__ import annotations

import contextlib
import dis
import functools
import sys
from types import CodeType, FrameType
from typing import Callable, Iterator

from ..core.real import real
from .graph.newcomers import Newcomers
from .project import Project
from .values import ancestors, members_of_class

#: To hear of every call slows a test, so that is given up in a long one.
MOST_SECONDS = 10


def _references(frame: FrameType, value: object) -> tuple[int, int]:
    """All that lead to a value which is being returned, and the variables among them."""
    variables = sum(one is value for one in frame.f_locals.values())
    return sys.getrefcount(value), variables


class FirstUses:
    def __init__(self, project: Project, newcomers: Newcomers, report: Callable[[str, BaseException], None]) -> None:
        self._project = project
        self._newcomers = newcomers
        self._report = report
        self._deadline = real.seconds() + MOST_SECONDS
        #: The running functions that were handed such objects, and may still be setting them up.
        self._receivers: dict[FrameType, list[object]] = {}
        self._awaits_init: object = None
        # Another profiler could not be put back.
        if sys.getprofile() is None:
            self._of_return, self._of_variable = self._measure()
            sys.setprofile(self._on_event)

    def stop(self) -> None:
        if sys.getprofile() == self._on_event:
            sys.setprofile(None)
        self._receivers.clear()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """For the agent's own work, which makes many calls."""
        is_on = sys.getprofile() == self._on_event
        if is_on:
            sys.setprofile(None)
        try:
            yield
        finally:
            if is_on:
                sys.setprofile(self._on_event)

    def _measure(self) -> tuple[int, int]:
        """How many references a return and a variable account for differs between Pythons."""

        def plain() -> object:
            return []

        def through_variable() -> object:
            made: list[object] = []
            made.clear()
            return made

        def on_event(frame: FrameType, event: str, value: object) -> None:
            if event == "return":
                counts.append(_references(frame, value)[0])

        counts: list[int] = []
        sys.setprofile(on_event)
        plain()
        through_variable()
        sys.setprofile(None)
        return counts[0], counts[1] - counts[0]

    def _on_event(self, frame: FrameType, event: str, value: object) -> None:
        if event != "return":
            return
        try:
            caller = frame.f_back
            made = self._receivers.pop(frame, [])
            if real.seconds() > self._deadline:
                self.stop()
            elif caller and self._project.own(caller.f_code.co_filename):
                if self._newcomers.is_unknown(value):
                    references, variables = _references(frame, value)
                    if references > self._of_return + variables * self._of_variable:
                        made.append(value)
                if self._project.own(frame.f_code.co_filename):
                    lazy = map(frame.f_globals.get, _read_and_assigned(frame.f_code))
                    made += [one for one in lazy if one is not value and self._newcomers.is_unknown(one)]
                self._hand_over(frame, caller, made)
        except Exception as error:
            self._report("noting a new object", error)

    def _hand_over(self, frame: FrameType, caller: FrameType, made: list[object]) -> None:
        name = frame.f_code.co_name
        if name == "__init__" and self._awaits_init is not None:
            # A singleton is not made before this has run too.
            made, self._awaits_init = [*made, self._awaits_init], None
            self._newcomers.forget(made[-1])
        elif made:
            self._awaits_init = made[-1] if name == "__new__" and _has_init(made[-1]) else None
        if made:
            self._newcomers.note(made)
            self._receivers.setdefault(caller, []).extend(made)


def _has_init(value: object) -> bool:
    return any("__init__" in members_of_class(level) for level in ancestors(type(value))[:-1])


@functools.lru_cache(maxsize=None)
def _read_and_assigned(code: CodeType) -> list[str]:
    """As in `if _config is None: _config = Config()`."""
    used = [(each.opname, each.argval) for each in dis.get_instructions(code) if each.opname.endswith("_GLOBAL")]
    return [
        name for at, (verb, name) in enumerate(used) if verb == "STORE_GLOBAL" and ("LOAD_GLOBAL", name) in used[:at]
    ]
