"""Says that the test of a job's `stopAfter` has failed. It is a file, so that other workers stop too."""

from __future__ import annotations

from os import F_OK

from .event_writer import APPEND
from .protocol import Job, Test
from .real import real


def note_failure(job: Job, test: Test) -> None:
    wanted = job.get("stopAfter")
    if wanted and _is_named_by(wanted, test):
        real.close(real.open(_path(job), APPEND, 0o666))


def is_set(job: Job) -> bool:
    return "stopAfter" in job and real.access(_path(job), F_OK)


def _is_named_by(wanted: str, test: Test) -> bool:
    ids = (f"{test['file']}:{test.get('line')}", "::".join([test["file"], *test["name"]]))
    return wanted in ids or wanted.replace("::", " ") in " ".join(test["name"]).replace("::", " ")


def _path(job: Job) -> str:
    return f"{job['events']}.stop"
