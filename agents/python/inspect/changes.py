"""Sends what each test of a whole run leaves changed. Where that is slow to check, it is checked less often."""

from __future__ import annotations

import types
from typing import Callable

from ..core.real import real
from .describe import label_of
from .graph import Baseline, Report
from .project import Project
from .values import attributes_of, is_a
from .walk import Walk

#: Checking may take this share of the run's time, and this much more for each test.
SHARE = 0.03
SECONDS_FOR_EACH_TEST = 0.0006
HEAD_START_SECONDS = 0.04
#: A change that could come from more tests than this would not narrow the search.
WIDEST_SPAN = 50
MOST_LABELS = 20


class Changes:
    def __init__(self, project: Project, send: Callable[[dict[str, object]], None], report: Report) -> None:
        self.project = project
        self.send = send
        self.baseline = Baseline(report)
        self.tests: list[object] = []
        self.credit = HEAD_START_SECONDS
        self.clock = 0.0

    def before_test(self) -> None:
        if self.clock:
            return
        modules = self.project.module_roots()
        own = [root for root in modules if root.home]
        members = (member for root in own for member in (attributes_of(root.value) or {}).values())
        imported = {id(member) for member in members if is_a(member, types.ModuleType)}
        walk = Walk(self.project, self.baseline, most=20_000, deepest=5, seconds=0.2)
        walk.enters_packages = False
        packages = [root for root in modules if not root.home and id(root.value) in imported]
        walk.extend([self.project.process_root(thorough=False), *own, *packages])
        self.clock = real.seconds()

    def after_test(self, test: object) -> None:
        started = real.seconds()
        self.credit = min(HEAD_START_SECONDS, self.credit + SECONDS_FOR_EACH_TEST + SHARE * (started - self.clock))
        self.tests.append(test)
        if self.credit > 0:
            labels = [label_of(one) for one in self.baseline.differences(move_on=True)[:MOST_LABELS]]
            for one in self.tests if labels and len(self.tests) <= WIDEST_SPAN else []:
                self.send({"type": "changed", "test": one, "states": labels})
            self.tests = []
        self.clock = real.seconds()
        self.credit -= self.clock - started
