"""Hears of imports and of the project's lines while a stretch runs."""

from __future__ import annotations

import sys
from types import FrameType
from typing import TYPE_CHECKING, Callable, Optional, Tuple, cast

from ..core.real import real
from .project import Project

if TYPE_CHECKING:
    from _typeshed import TraceFunction

Site = Optional[Tuple[str, int]]
Stop = Callable[[], None]


def watch_imports(project: Project, listener: Callable[[list[str]], None]) -> Stop:
    """Calls back after each import that is not part of another, with the test modules that are still loading."""
    machinery = vars(sys.modules["_frozen_importlib"])
    real = machinery["_find_and_load"]
    loading: list[str] = []

    def find_and_load(name: str, *rest: object) -> object:
        is_new = name not in sys.modules
        loading.append(name)
        try:
            return real(name, *rest)
        finally:
            loading.remove(name)
            if is_new and all(project.file_of(sys.modules.get(one)) in project.test_files for one in loading):
                listener(loading)

    machinery["_find_and_load"] = find_and_load
    return lambda: machinery.update(_find_and_load=real)


class Lines:
    """Calls back before each line of a test file; with none on the stack, of a conftest.py; else of the project."""

    def __init__(self, project: Project, seconds: float, listener: Callable[[Site], None]) -> None:
        self.project = project
        self.seconds = seconds
        self.listener = listener
        self.spent = 0.0
        self.earlier = sys.gettrace()
        sys.settrace(cast("TraceFunction", self._on_event))

    def stop(self) -> None:
        sys.settrace(self.earlier)

    def _site(self, innermost: FrameType | None) -> tuple[FrameType, str] | None:
        own = support = None
        frame = innermost
        while frame:
            file = self.project.own(frame.f_code.co_filename)
            if file in self.project.test_files:
                return frame, str(file)
            own = own or (file and (frame, file)) or None
            if file and not support and file.rpartition("/")[2] == "conftest.py":
                support = frame, file
            frame = frame.f_back
        return support or own

    def _on_event(self, frame: FrameType, event: str, _argument: object) -> Callable[..., None] | None:
        if self.spent > self.seconds or not self.project.own(frame.f_code.co_filename):
            return None
        site = self._site(frame.f_back if event == "return" else frame)
        if event == "call":
            return self._on_line if site and site[0] is frame else None
        started = real.seconds()
        self.listener(site and (site[1], site[0].f_lineno))
        self.spent += real.seconds() - started
        if self.spent > self.seconds:
            self.listener(None)
        return None

    def _on_line(self, frame: FrameType, event: str, argument: object) -> None:
        self._on_event(frame, event, argument)
