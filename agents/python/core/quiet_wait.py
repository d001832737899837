"""Lets a step's `waitBefore` pass."""

from __future__ import annotations

import threading
from typing import Callable

from .real import real


def wait_quietly(milliseconds: float, on_error: Callable[[BaseException], None]) -> None:
    """What a thread or a signal's handler raises in that time goes to `on_error`, and not to the runner."""

    def on_thread_error(raised: threading.ExceptHookArgs) -> None:
        if raised.exc_value is not None and not isinstance(raised.exc_value, SystemExit):
            on_error(raised.exc_value)

    deadline = real.seconds() + milliseconds / 1000
    runners_hook, threading.excepthook = threading.excepthook, on_thread_error
    try:
        while (left := deadline - real.seconds()) > 0:
            try:
                real.sleep(left)
            except Exception as error:
                on_error(error)
    finally:
        threading.excepthook = runners_hook
