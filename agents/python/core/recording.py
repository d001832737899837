"""Under `mtbisect record` an agent makes its own job. The files are those of src/protocol/recording-setup.cts."""

from __future__ import annotations

import contextlib
import os

from .event_writer import BIRTH
from .protocol import Job, read_json, write_json
from .real import real

RECORD_VARIABLE = "MTBISECT_RECORD"


def recording_job(folder: str) -> Job:
    return {
        "mode": "observe",
        "recording": True,
        "root": os.getcwd(),
        "events": os.path.join(folder, f"{real.pid()}-{BIRTH}.events"),
        "scratch": folder,
        "files": [],
        "steps": [],
    }


def read_additions(folder: str) -> dict[str, dict[str, str]]:
    return read_json(os.path.join(folder, "additions.json"))


def note_call(job: Job, call: dict[str, object]) -> None:
    with contextlib.suppress(OSError):
        write_json(f"{job['events']}.call", {**call, "root": job["root"]})


def abandon(job: Job) -> None:
    """Without its call, a run that has lost an event is not taken for a whole one."""
    with contextlib.suppress(OSError):
        real.remove(f"{job['events']}.call")
