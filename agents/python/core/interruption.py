"""Fails the running test when the driver asks for it. See src/protocol/stopping.cts."""

from __future__ import annotations

import contextlib
import signal
from types import FrameType
from typing import Callable, Iterator

# unittest tears a test down within what pytest takes for the test itself.
TEARDOWN_OF_UNITTEST = ("_callTearDown", "doCleanups")


class Interrupted(BaseException):
    """Not a KeyboardInterrupt, for which unittest skips `tearDown`, nor an Exception, which the test may catch."""


class Interruption:
    def __init__(self, is_requested: Callable[[], bool], answer: Callable[[], None]) -> None:
        self._is_requested = is_requested
        self._answer = answer
        self._may_raise = False
        self._was_requested = False

    def listen(self) -> None:
        # Windows lacks the signal, and only the main thread can handle one.
        with contextlib.suppress(AttributeError, ValueError):
            signal.signal(signal.SIGURG, self._on_signal)

    @contextlib.contextmanager
    def allowed(self) -> Iterator[None]:
        self._may_raise = True
        try:
            yield
        finally:
            self._may_raise = False

    def raise_if_requested(self) -> None:
        if self._was_requested:
            raise Interrupted("mtbisect has ended the run.")

    def _on_signal(self, _number: int, frame: FrameType | None) -> None:
        if self._was_requested or not self._is_requested():
            return
        self._was_requested = True
        self._answer()
        if self._may_raise and not _is_tearing_down(frame):
            self.raise_if_requested()


def _is_tearing_down(frame: FrameType | None) -> bool:
    while frame and frame.f_code.co_name not in TEARDOWN_OF_UNITTEST:
        frame = frame.f_back
    return frame is not None
