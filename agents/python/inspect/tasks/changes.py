"""Sends what each test of a whole run leaves changed. Where that is slow to check, it is checked less often."""

from __future__ import annotations

import types

from ...core.problems import ProblemLog
from ...core.protocol import Job, Send
from ...core.real import real
from ..graph.baseline import Baseline
from ..graph.describe import label_of
from ..graph.facet import Root
from ..graph.walk import Walk
from ..moment import Moment
from ..project import Project
from ..values import attributes_of, is_a
from .loads import Loads


class Tracker:
    """A part of the state, with an allowance of its own: the environment need not wait for the slower modules."""

    def __init__(self, baseline: Baseline, credit: float) -> None:
        self.baseline = baseline
        self.credit = credit
        #: Those since the last check, each with the labels that were sent for it.
        self.tests: list[tuple[object, list[str]]] = []


class Changes:
    def __init__(self, job: Job, project: Project, send: Send, problems: ProblemLog) -> None:
        self.rules = job["inspect"]["rules"]
        self.project = project
        self.send = send
        self.problems = problems
        self.loads = Loads(job, send)
        self.trackers: list[Tracker] = []
        self.clock = 0.0

    def reach(self, moment: Moment) -> None:
        self.loads.reach(moment)
        if moment.at == "start" and not self.trackers:
            self._before_first_test()
        elif moment.at == "end":
            self._after_test(moment.test)

    def _before_first_test(self) -> None:
        modules = self.project.module_roots()
        own = [root for root in modules if root.home]
        members = (member for root in own for member in (attributes_of(root.value) or {}).values())
        imported = {id(member) for member in members if is_a(member, types.ModuleType)}
        packages = [root for root in modules if not root.home and id(root.value) in imported]
        self.trackers = [self._track([self.project.process_root(thorough=False)]), self._track([*own, *packages])]
        self.clock = real.seconds()

    def _after_test(self, test: object) -> None:
        allowance = self.rules["secondsForEachTest"] + self.rules["shareOfTime"] * (real.seconds() - self.clock)
        labels: list[str] = []
        for tracker in self.trackers:
            grant = min(self.rules["headStartSeconds"] - tracker.credit, allowance)
            tracker.credit += grant
            allowance -= grant
            tracker.tests.append((test, labels))
            if tracker.credit > 0:
                self._check(tracker)
        self.clock = real.seconds()

    def _track(self, roots: list[Root]) -> Tracker:
        baseline = Baseline(self.problems.report)
        Walk(self.project, baseline, self.rules["walk"], enters_packages=False).extend(roots)
        return Tracker(baseline, self.rules["headStartSeconds"])

    def _check(self, tracker: Tracker) -> None:
        started = real.seconds()
        found = [label_of(one) for one in tracker.baseline.differences(move_on=True)[: self.rules["mostLabels"]]]
        tests, tracker.tests = tracker.tests, []
        for test, labels in tests if found and len(tests) <= self.rules["mostTestsForOneChange"] else []:
            # Each event replaces the one before it for the same test.
            labels.extend(found)
            self.send({"type": "changed", "test": test, "states": labels[: self.rules["mostLabels"]]})
        tracker.credit -= real.seconds() - started
