"""While a stretch is inspected, which is slow, pytest-timeout may end only the victim."""

from __future__ import annotations

from typing import Callable

import pytest

from ...core.protocol import Job, Test, id_of


class TimeLimits:
    def __init__(self, job: Job, test_of: Callable[[pytest.Item], Test]) -> None:
        inspection = job.get("inspect", {})
        self._are_lifted = "stretch" in inspection
        self._victim = id_of(inspection["victim"]) if "victim" in inspection else None
        self._test_of = test_of
        self._running_victim: pytest.Item | None = None
        self._held_back: dict[pytest.Item, object] = {}

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_timeout_set_timer(self, item: pytest.Item, settings: object) -> bool | None:
        """True keeps pytest-timeout from setting its own."""
        if not self._are_lifted or item is self._running_victim:
            return None
        self._held_back[item] = settings
        return True

    def start(self, item: pytest.Item) -> None:
        """The victim's time runs from here, and so leaves out the inspection before it."""
        settings = self._held_back.pop(item, None)
        if self._are_lifted and id_of(self._test_of(item)) == self._victim:
            self._running_victim = item
            if settings is not None:
                item.ihook.pytest_timeout_set_timer(item=item, settings=settings)

    def end(self, item: pytest.Item) -> None:
        if item is self._running_victim:
            self._running_victim = None
            if hasattr(item.config.hook, "pytest_timeout_cancel_timer"):
                item.ihook.pytest_timeout_cancel_timer(item=item)
