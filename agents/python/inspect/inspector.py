"""Carries out the job's inspection as the runner tells how the run goes. No error of its own reaches the tests."""

from __future__ import annotations

import contextlib
from typing import Any, ContextManager

from ..core.problems import ProblemLog
from ..core.protocol import Job, Send
from .moment import Moment
from .project import Project
from .tasks.changes import Changes
from .tasks.stretch import Stretch


class Inspector:
    def __init__(self, job: Job, send: Send, problems: ProblemLog) -> None:
        self.project = Project(job["root"])
        self.problems = problems
        task = Changes if job["inspect"]["task"] == "changes" else Stretch
        self.task = task(job, self.project, send, problems)

    def reach(self, at: str, **concerned: Any) -> None:
        moment = Moment(at, **concerned)
        if moment.file:
            self.project.test_files.add(moment.file)
        with self.problems.attempt(f"inspecting ({at})"):
            self.task.reach(moment)

    def setting_up_for_victim(self) -> ContextManager[None]:
        return self.task.setting_up_for_victim() if isinstance(self.task, Stretch) else contextlib.nullcontext()
