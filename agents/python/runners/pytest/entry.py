"""Decides what this start of pytest is for."""

from __future__ import annotations

import os

import pytest

from ...core import recording
from ...core.session import open_session

DESCRIBE_VARIABLE = "MTBISECT_DESCRIBE"
OLDEST_MAJOR = 7


def install(plugins: pytest.PytestPluginManager) -> None:
    if DESCRIBE_VARIABLE in os.environ:
        from . import description

        plugins.register(description)
        return
    session = open_session()
    if session is None:
        return
    major = pytest.__version__.split(".")[0]
    if not major.isdigit() or int(major) >= OLDEST_MAJOR:
        from .agent import Agent

        plugins.register(Agent(session), "mtbisect")
    elif session.job.get("recording"):
        refusal = f"pytest {pytest.__version__} is too old"
        recording.note_call(session.job, {"runner": "pytest", "version": pytest.__version__, "refusal": refusal})
