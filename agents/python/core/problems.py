"""Turns the errors that an agent keeps from the tests into `problem` events."""

from __future__ import annotations

import contextlib
from typing import Callable, Iterator

from .protocol import Send

MOST_EVENTS = 40

Report = Callable[[str, BaseException], None]


class ProblemLog:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._sent: set[tuple[str, str]] = set()

    @contextlib.contextmanager
    def attempt(self, during: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.report(during, error)

    def report(self, during: str, error: BaseException) -> None:
        """A message may hold any value of the tests, so only the error's class and line are sent, and only once."""
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        place = f" in {trace.tb_frame.f_code.co_name}:{trace.tb_lineno}" if trace else ""
        message = vars(type)["__name__"].__get__(type(error)) + place
        if (during, message) not in self._sent and len(self._sent) < MOST_EVENTS:
            self._sent.add((during, message))
            self._send({"type": "problem", "during": during, "message": message})
