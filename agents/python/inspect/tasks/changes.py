"""Sends what each test of a whole run leaves changed. Where that is slow to check, it is checked less often."""

from __future__ import annotations

import types
from typing import Callable

from ...core.real import real
from ..graph.baseline import Baseline, Report, Root
from ..graph.describe import label_of
from ..graph.walk import Walk
from ..project import Project
from ..values import attributes_of, is_a

#: Checking may take this share of the run's time, and this much more for each test.
SHARE = 0.03
SECONDS_FOR_EACH_TEST = 0.0006
HEAD_START_SECONDS = 0.04
#: A change that could come from more tests than this would not narrow the search.
WIDEST_SPAN = 50
MOST_LABELS = 20


class Tracker:
    """A part of the state, with an allowance of its own: the environment need not wait for the slower modules."""

    def __init__(self, report: Report) -> None:
        self.baseline = Baseline(report)
        self.credit = HEAD_START_SECONDS
        #: Those since the last check, each with the labels that were sent for it.
        self.tests: list[tuple[object, list[str]]] = []


class Changes:
    def __init__(self, project: Project, send: Callable[[dict[str, object]], None], report: Report) -> None:
        self.project = project
        self.send = send
        self.process, self.modules = Tracker(report), Tracker(report)
        self.clock = 0.0

    def before_test(self) -> None:
        if self.clock:
            return
        modules = self.project.module_roots()
        own = [root for root in modules if root.home]
        members = (member for root in own for member in (attributes_of(root.value) or {}).values())
        imported = {id(member) for member in members if is_a(member, types.ModuleType)}
        packages = [root for root in modules if not root.home and id(root.value) in imported]
        self._fill(self.process, [self.project.process_root(thorough=False)])
        self._fill(self.modules, [*own, *packages])
        self.clock = real.seconds()

    def after_test(self, test: object) -> None:
        allowance = SECONDS_FOR_EACH_TEST + SHARE * (real.seconds() - self.clock)
        labels: list[str] = []
        for tracker in (self.process, self.modules):
            grant = min(HEAD_START_SECONDS - tracker.credit, allowance)
            tracker.credit += grant
            allowance -= grant
            tracker.tests.append((test, labels))
            if tracker.credit > 0:
                self._check(tracker)
        self.clock = real.seconds()

    def _fill(self, tracker: Tracker, roots: list[Root]) -> None:
        walk = Walk(self.project, tracker.baseline, most=20_000, deepest=5, seconds=0.2)
        walk.enters_packages = False
        walk.extend(roots)

    def _check(self, tracker: Tracker) -> None:
        started = real.seconds()
        found = [label_of(one) for one in tracker.baseline.differences(move_on=True)[:MOST_LABELS]]
        tests, tracker.tests = tracker.tests, []
        for test, labels in tests if found and len(tests) <= WIDEST_SPAN else []:
            # Each event replaces the one before it for the same test.
            labels.extend(found)
            self.send({"type": "changed", "test": test, "states": labels[:MOST_LABELS]})
        tracker.credit -= real.seconds() - started
