"""Runs a task from the moment at which the driver's stretch begins to that at which it ends."""

from __future__ import annotations

import contextlib
from typing import Iterator

from ...core.problems import ProblemLog
from ...core.protocol import Job, Send
from ...core.surroundings import Surroundings
from ...servers.requests import Requests
from ..graph.baseline import Baseline
from ..graph.facet import Root
from ..moment import Moment
from ..project import Project
from ..skipped_teardown import SkippedTeardown
from ..values import attributes_of
from .comparison import Comparison


class Stretch:
    def __init__(self, job: Job, project: Project, send: Send, problems: ProblemLog) -> None:
        self.request = job["inspect"]
        self.project = project
        self.send = send
        self.problems = problems
        self.baseline = Baseline(problems.report)
        self.has_begun = False
        self.open: Comparison | None = None
        self.surroundings = Surroundings()

    def reach(self, moment: Moment) -> None:
        rules = self.request["rules"]
        self.surroundings = moment.surroundings or self.surroundings
        if not self.has_begun and moment.is_cued(rules["begins"]):
            self._begin()
        if self.open and moment.is_cued(rules["ends"]):
            self._end(self.open)
        if moment.is_cued(rules["redoes"]):
            self.baseline.redo()

    @contextlib.contextmanager
    def setting_up_for_victim(self) -> Iterator[None]:
        """What the victim may rely on is clean. Undoing it could point it at the user's own database or files."""
        earlier = self.baseline.differences() if self.open else None
        yield
        if earlier is not None:
            with self.problems.attempt("inspecting a shared fixture"):
                self.baseline.accept_changes_since(earlier)

    def _begin(self) -> None:
        self.has_begun = True
        self._pause("stretch-start")
        is_of_test = self.request["task"] == "look" and self.request["stretch"]["kind"] == "test"
        teardown = None
        with self.problems.attempt("reading a teardown"):
            teardown = SkippedTeardown(self.project, self.surroundings.test_class if is_of_test else None)
        self.open = Comparison(self.request, self.project, self.send, self.baseline, self._shared_roots(), teardown)

    def _shared_roots(self) -> list[Root]:
        """A fixture that hands out a module's variable is not what keeps it: a narrower scope would not help."""
        file = self.request["stretch"]["test"]["file"]
        modules = [attributes_of(root.value) or {} for root in self.project.module_roots() if root.home]
        variables = {id(value) for module in modules for value in module.values()}
        return [
            Root(f"fixture {name}", value, name, file, scope=scope)
            for name, (value, scope) in sorted(self.surroundings.shared().items())
            if id(value) not in variables
        ]

    def _end(self, comparison: Comparison) -> None:
        self.open = None
        comparison.finish()
        self._pause("stretch-end")
        self.send({"type": "inspected", "bounds": sorted(self.baseline.bounds)})

    def _pause(self, stage: str) -> None:
        if self.request.get("pauses"):
            Requests.ask({"stage": stage})
