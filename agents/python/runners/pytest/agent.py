"""Follows pytest from its start, and adds the plugins that the job needs.

A warm process forks once the plugins and the first conftest.py files are imported, and before `pytest_configure`. So
each fork has a whole session of its own, with every hook that a new process would call.
"""

from __future__ import annotations

import gc
import importlib
import traceback
from typing import Any, Generator

import pytest

from ...core import recording
from ...core.injection import PRELOAD
from ...core.session import Session
from . import internals, seeds, switches
from .collection import Collection, FolderListings
from .conftests import Conftests
from .interruptible import Interruptible
from .plan_loop import PlanLoop
from .time_limits import TimeLimits
from .tracker import Tracker


class Agent:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._conftests: Conftests | None = None
        self._config_with_cache_to_guard: pytest.Config | None = None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_load_initial_conftests(self, early_config: pytest.Config) -> Generator[None, Any, None]:
        self._session.injection.withdraw()
        internals.hide_from_header(early_config, PRELOAD)
        if self._session.steers:
            switches.switch_off_coverage(early_config)
            job = self._session.job
            self._conftests = Conftests(early_config, job["root"], holds_back=job["mode"] != "suite")
        yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, Any, None]:
        warm_process = self._session.warm_process
        if warm_process and config.pluginmanager.has_plugin("debugging"):
            # Each fork would import it.
            importlib.import_module("pdb")
        self._session.booted()
        self._prepare(config)
        outcome = yield
        if warm_process and warm_process.forked:
            if outcome.excinfo:
                traceback.print_exception(*outcome.excinfo)
            warm_process.end_fork(pytest.ExitCode.INTERNAL_ERROR if outcome.excinfo else outcome.get_result())

    def pytest_plugin_registered(self) -> None:
        """The first hook after pytest has made its cache, and before any `pytest_configure` can write to it."""
        cache = getattr(self._config_with_cache_to_guard, "cache", None)
        if cache:
            self._config_with_cache_to_guard = None
            switches.keep_writes_in_memory(cache)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self, session: pytest.Session) -> None:
        config = session.config
        if self._session.job.get("recording") and not hasattr(config, "workerinput"):
            args = [str(word) for word in config.invocation_params.args]
            recording.note_call(self._session.job, {"runner": "pytest", "version": pytest.__version__, "args": args})

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_setupnodes(self) -> None:
        self._session.injection.pass_on(self._session.job)

    @pytest.hookimpl(trylast=True)
    def pytest_unconfigure(self) -> None:
        if self._session.is_plan:
            # pytest is about to collect all garbage several times over, only to print warnings.
            gc.freeze()

    def _prepare(self, config: pytest.Config) -> None:
        session = self._session
        if self._conftests:
            self._conftests.release(session.files if session.is_plan else None)
        switches.set_options(config, session)
        if session.steers:
            seeds.hand_to_plugins(config, session.job)
        if session.read_only:
            self._config_with_cache_to_guard = config
        collection = Collection(session, self._conftests)
        limits = TimeLimits(session.job, collection.test_of)
        tracker = Tracker(session, collection.test_of, limits)
        plugins: list[object] = [collection, limits, tracker]
        if not session.job.get("recording"):
            plugins.append(Interruptible(session))
        if session.files is not None:
            plugins.append(FolderListings())
        if session.is_plan:
            plugins.append(PlanLoop(session, collection, tracker))
        for plugin in plugins:
            config.pluginmanager.register(plugin)
