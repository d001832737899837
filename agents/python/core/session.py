"""One process's side of a job. The counterpart of agents/node/core/session.cts."""

from __future__ import annotations

import contextlib
import os
from typing import TYPE_CHECKING, ContextManager

from . import recording, stop_marker
from .event_writer import append_event
from .injection import JOB_VARIABLE, SERVERS_VARIABLE, Injection
from .problems import ProblemLog
from .protocol import Event, Job, Test, id_of, present, read_json
from .surroundings import Surroundings

if TYPE_CHECKING:
    from ..inspect.inspector import Inspector
    from .warm_process import WarmProcess

LONGEST_MESSAGE = 4000


def open_session() -> Session | None:
    """None where the environment asks for nothing."""
    folder = os.environ.get(recording.RECORD_VARIABLE)
    try:
        injection = Injection(recording.read_additions(folder) if folder else {})
    except OSError:
        # The process has outlived its recording.
        return None
    if JOB_VARIABLE in os.environ:
        return Session(read_json(os.environ[JOB_VARIABLE]), injection)
    return Session(recording.recording_job(folder), injection) if folder else None


class Session:
    def __init__(self, job: Job, injection: Injection) -> None:
        self.job = job
        self.injection = injection
        self.warm_process: WarmProcess | None = None
        self._inspector: Inspector | None = None
        self.problems = ProblemLog(self.send)
        self._watcher = None
        if job["mode"] == "warm":
            from .warm_process import WarmProcess

            self.warm_process = WarmProcess(job)
        if os.environ.get(SERVERS_VARIABLE):
            from ..servers.watch import watch_servers

            self._watcher = watch_servers(os.environ[SERVERS_VARIABLE])
            self._watcher.attach(job, self.send)

    @property
    def steers(self) -> bool:
        """Whether the run is ours to control."""
        return bool(self.job["mode"] != "observe")

    @property
    def is_plan(self) -> bool:
        return bool(self.job["mode"] == "plan")

    @property
    def read_only(self) -> bool:
        """Whether reports and caches must stay out of the project."""
        return self.steers or bool(self.job.get("readOnly"))

    @property
    def files(self) -> list[str] | None:
        """The test files to load, or None where the command's own choice stands."""
        if not self.is_plan and not (self.steers and self.job["files"]):
            return None
        return [os.path.normpath(os.path.join(self.job["root"], file)) for file in self.job["files"]]

    @property
    def stopped(self) -> bool:
        """Whether the remaining tests are to be skipped."""
        return stop_marker.is_set(self.job)

    def booted(self) -> None:
        """A warm process returns from this once for each job, in a fork."""
        if self.warm_process:
            self.job = self.warm_process.take_job()
            if self._watcher:
                self._watcher.attach(self.job, self.send)

    def relative(self, path: os.PathLike[str]) -> str:
        return os.path.relpath(path, self.job["root"]).replace(os.sep, "/")

    def send(self, event: Event) -> None:
        try:
            append_event(self.job["events"], event)
        except OSError:
            if not self.job.get("recording"):
                raise
            recording.abandon(self.job)

    def error(self, kind: str, file: str, name: list[str], failure: str) -> None:
        self.send({"type": "error", "kind": kind, "file": file, "name": name, "failure": failure[:LONGEST_MESSAGE]})

    def before_files(self) -> None:
        if self.job.get("inspect"):
            from ..inspect.inspector import Inspector

            self._inspector = Inspector(self.job, self.send, self.problems)

    def loading(self, file: str, brings: list[str]) -> None:
        self.send(present(type="load", file=file, brings=brings or None))
        self._reach("load", file=file)

    def loaded(self) -> None:
        self._reach("loaded")

    def entering(self, test: Test, surroundings: Surroundings) -> None:
        """Before all setup for a step, that of its groups too."""
        self._reach("enter", test=test, surroundings=surroundings)

    def setting_up_for_victim(self) -> ContextManager[None]:
        """Around set-up that is still in effect when the plan's last test runs, and that this test may use."""
        return self._inspector.setting_up_for_victim() if self._inspector else contextlib.nullcontext()

    def start(self, test: Test) -> None:
        self._reach("start", test=test)
        if self._watcher:
            self._watcher.test_started()
        self.send({"type": "start", "test": test})

    def send_result(self, test: Test, status: str, failure: str | None) -> None:
        if self._watcher:
            self._watcher.test_ended()
        self.send(present(type="end", test=id_of(test), status=status, failure=failure and failure[:LONGEST_MESSAGE]))
        if status == "failed":
            stop_marker.note_failure(self.job, test)

    def end(self, test: Test, status: str, failure: str | None) -> None:
        self.send_result(test, status, failure)
        self._reach("end", test=id_of(test))

    def _reach(self, at: str, **concerned: object) -> None:
        if self._inspector:
            self._inspector.reach(at, **concerned)
