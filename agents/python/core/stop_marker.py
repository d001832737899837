"""The files that stop a run in all of its workers. See src/protocol/stopping.cts."""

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
    return not job.get("recording") and real.access(_path(job), F_OK)


def is_interrupted(job: Job) -> bool:
    return real.access(f"{job['events']}.interrupt", F_OK)


def _is_named_by(wanted: str, test: Test) -> bool:
    ids = (f"{test['file']}:{test.get('line')}", "::".join([test["file"], *test["name"]]))
    return wanted in ids or wanted.replace("::", " ") in " ".join(test["name"]).replace("::", " ")


def _path(job: Job) -> str:
    return f"{job['events']}.stop"
