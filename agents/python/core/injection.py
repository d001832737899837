"""The variables through which the driver got us into this process."""

from __future__ import annotations

import os
import sys

from .protocol import Job, write_json

JOB_VARIABLE = "MTBISECT_JOB"
SERVERS_VARIABLE = "MTBISECT_SERVERS"
PRELOAD = "mtbisect_preload"
AGENTS_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
PRELOAD_FOLDER = os.path.join(AGENTS_FOLDER, "preload")
SANDBOX_FOLDER = os.path.join(AGENTS_FOLDER, "sandbox")


def _stays(folder: str) -> bool:
    return bool(folder) and (folder != SANDBOX_FOLDER or bool(vars(sys).get("_mtbisect_redirects")))


class Injection:
    def __init__(self, additions: dict[str, dict[str, str]]) -> None:
        """`additions` are those of a recording, which has the variables of other languages too."""
        self._additions = {
            "PYTHONPATH": {"text": PRELOAD_FOLDER, "separator": os.pathsep},
            "PYTEST_PLUGINS": {"text": PRELOAD, "separator": ","},
            **additions,
        }
        self._withdrawn: dict[str, str] = {}

    def withdraw(self) -> None:
        """From here on, whatever the tests start is left alone."""
        sys.path[:] = [folder for folder in sys.path if folder != PRELOAD_FOLDER]
        for name in (JOB_VARIABLE, SERVERS_VARIABLE, *self._additions):
            if name in os.environ:
                self._withdrawn[name] = os.environ.pop(name)
        for name, addition in self._additions.items():
            ours = addition["text"]
            own = self._withdrawn.get(name, "").replace(addition["separator"] + ours, "").replace(ours, "")
            if name == "PYTHONPATH":
                own = os.pathsep.join(folder for folder in own.split(os.pathsep) if _stays(folder))
            if own:
                os.environ[name] = own

    def pass_on(self, job: Job) -> None:
        """For a process that runs no test itself: the workers that it starts get this job."""
        path = f"{job['events']}.job"
        write_json(path, job)
        os.environ.update({**self._withdrawn, JOB_VARIABLE: path})
