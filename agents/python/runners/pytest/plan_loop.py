"""Runs the steps of a plan in place of pytest's own loop, whatever order other plugins would give them."""

from __future__ import annotations

import functools
from typing import Callable

import pytest

from ...core.quiet_wait import wait_quietly
from ...core.session import Session
from . import failures, internals
from .collection import Collection
from .tracker import Tracker


class PlanLoop:
    def __init__(self, session: Session, collection: Collection, tracker: Tracker) -> None:
        self._session = session
        self._collection = collection
        self._tracker = tracker

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self) -> bool:
        steps = self._collection.steps
        self._tracker.last_item = steps[-1][0] if steps else None
        renewals: dict[pytest.Item, Callable[[], None]] = {}
        for at, (item, step) in enumerate(steps):
            if self._session.stopped:
                break
            if item in renewals:
                renewals[item]()
            else:
                renewals[item] = internals.renewal_of(item)
            if step.get("waitBefore"):
                wait_quietly(step["waitBefore"], functools.partial(self._report_stray, step["file"]))
            nextitem = steps[at + 1][0] if at + 1 < len(steps) else None
            if step.get("hooksOnly"):
                self._tracker.run_hooks_only(item, nextitem)
            else:
                item.config.hook.pytest_runtest_protocol(item=item, nextitem=nextitem)
        return True

    def _report_stray(self, file: str, error: BaseException) -> None:
        self._session.error("unhandled", file, [], failures.describe(error))
