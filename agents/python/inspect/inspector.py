"""Carries out the job's inspection as the runner tells how the run goes. No error of its own reaches the tests."""

from __future__ import annotations

import contextlib
from typing import Any, Callable, Iterator, Mapping, cast

from ..core.protocol import Test, key_of
from ..servers.requests import pause
from .graph.baseline import Baseline, Root
from .project import Project
from .tasks.changes import Changes
from .tasks.loads import Loads
from .tasks.stretch import Stretch
from .values import class_name

MOST_PROBLEMS = 40


class Inspector:
    def __init__(self, job: Mapping[str, object], send: Callable[[dict[str, object]], None]) -> None:
        self.send = send
        self.request = cast("Mapping[str, object]", job["inspect"])
        self.target = cast("Mapping[str, Any]", self.request.get("stretch", {}))
        self.project = Project(str(job["root"]))
        self.original = cast("Mapping[str, str] | None", job.get("original"))
        self.loads = None if self.target else Loads(send)
        self.changes = None if self.target else Changes(self.project, send, self._report)
        self.stretch: Stretch | None = None
        self.baseline: Baseline | None = None
        self.last_step = [key_of(step) for step in cast("list[Test]", job["steps"])[-1:]]
        self.has_begun = False
        self.shared: Callable[[], list[Root]] = list
        self.problems: set[tuple[str, str]] = set()

    def loading(self, file: str) -> None:
        self.project.test_files.add(file)
        self._end_of("load")
        if self.target.get("until", {}).get("file") == file:
            self._end()
        if self.target.get("kind") == "load" and self.target["test"]["file"] == file:
            self._begin()

    def collected(self) -> None:
        if self.loads:
            with self._attempt("inspecting after a file has loaded"):
                self.loads.loaded()
        self._end_of("load")

    def entering(self, test: Test, shared: Callable[[], dict[str, object]]) -> None:
        self._end_of("load")
        if "until" in self.target and key_of(test) == key_of(self.target["until"]):
            self._end()
        self.shared = lambda: [
            Root(f"fixture {name}", value, name, test["file"]) for name, value in sorted(shared().items())
        ]
        if self._is_culprit(test, "hook"):
            self._begin()

    def start(self, test: Test) -> None:
        if self.changes:
            with self._attempt("inspecting before a test"):
                self.changes.before_test()
                if self.loads and self.original:
                    self.loads.check_origin(self.original)
                    self.original = None
        elif self._is_culprit(test, "test"):
            self._begin()

    def end(self, test: Test) -> None:
        if self.changes:
            with self._attempt("inspecting after a test"):
                self.changes.after_test(test)
        elif self._is_culprit(test, "test"):
            self._end_of("test")
        if self.baseline and key_of(test) in self.last_step:
            with self._attempt("making undone changes again"):
                self.baseline.redo()

    @contextlib.contextmanager
    def setting_up_for_victim(self) -> Iterator[None]:
        """What the victim may rely on is clean. Undoing it could point it at the user's own database or files."""
        baseline = self.stretch.baseline if self.stretch else None
        earlier = baseline.differences() if baseline else []
        yield
        if baseline:
            with self._attempt("inspecting a shared fixture"):
                baseline.accept_changes_since(earlier)

    def left(self, test: Test) -> None:
        if self._is_culprit(test, "hook"):
            self._end_of("hook")

    def _is_culprit(self, test: Test, kind: str) -> bool:
        return self.target.get("kind") == kind and key_of(test) == key_of(self.target["test"])

    def _begin(self) -> None:
        if self.has_begun:
            return
        self.has_begun = True
        with self._attempt("reading the state before the culprit"):
            if self.request.get("pauses"):
                pause("stretch-start")
            self.project.shared = self.shared()
            self.stretch = Stretch(self.request, self.project, self.send, self._report)

    def _end_of(self, kind: str) -> None:
        if self.target.get("kind") == kind and not self.target.get("until"):
            self._end()

    def _end(self) -> None:
        stretch, self.stretch = self.stretch, None
        if not stretch:
            return
        self.baseline = stretch.baseline
        with self._attempt("inspecting after the culprit"):
            bounds = stretch.finish()
            if self.request.get("pauses"):
                pause("stretch-end")
            self.send({"type": "inspected", "bounds": bounds})

    @contextlib.contextmanager
    def _attempt(self, during: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._report(during, error)

    def _report(self, during: str, error: BaseException) -> None:
        """A message may hold any value of the tests, so only the error's class and line are sent."""
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        place = f" in {trace.tb_frame.f_code.co_name}:{trace.tb_lineno}" if trace else ""
        problem = (during, class_name(type(error)) + place)
        if problem not in self.problems and len(self.problems) < MOST_PROBLEMS:
            self.problems.add(problem)
            self.send({"type": "problem", "during": during, "message": problem[1]})
