"""Lets the driver interrupt a test, but none of its fixtures: one that is half set up is never torn down."""

from __future__ import annotations

from typing import Any, Generator

import pytest

from ...core import stop_marker
from ...core.interruption import Interruption
from ...core.session import Session

# pytest leaves this file's frames out of the tracebacks that it prints.
__tracebackhide__ = True


class Interruptible:
    def __init__(self, session: Session) -> None:
        self._interruption = Interruption(
            lambda: stop_marker.is_interrupted(session.job), lambda: session.send({"type": "interrupted"})
        )
        self._interruption.listen()

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtest_call(self) -> Generator[None, Any, None]:
        with self._interruption.allowed():
            yield

    @pytest.hookimpl(tryfirst=True, specname="pytest_runtest_call")
    def pytest_fail_once_interrupted(self) -> None:
        self._interruption.raise_if_requested()
