"""Switches off what would cut a run short, hide a failure or write into the project."""

from __future__ import annotations

import argparse
import copy
import os
from pathlib import Path
from typing import Any, Mapping

import pytest

from ...core.session import Session
from . import conftests

# Options are named by their `dest`, and are set only where their plugin is there.
REPORTS: dict[str, object] = {
    "xmlpath": None,
    "htmlpath": None,
    "report_log": None,
    "cacheclear": False,
    "update_snapshots": False,
    "snapshot_update": False,
}
COVERAGE: dict[str, object] = {"no_cov": True}
SHORTCUTS: dict[str, object] = {
    "maxfail": 0,
    "continue_on_collection_errors": True,
    "lf": False,
    "failedfirst": False,
    "newfirst": False,
    "stepwise": False,
    "stepwise_skip": False,
    "stepwise_reset": False,
    "reruns": 0,
    "looponfail": False,
    "usepdb": False,
    "trace": False,
}
ONE_WORKER: dict[str, object] = {"numprocesses": 0, "dist": "no", "distload": False, "tx": []}
# With the project's own values, a test would fail or be skipped because a plan leaves out another.
PART_OF_THE_SUITE: dict[str, object] = {"error_on_failed_ordering": False, "ignore_unknown_dependency": True}
# For any other style pytest parses each source file of a traceback. For the summary, some plugins import a library.
CHEAP_OUTPUT: dict[str, object] = {"tbstyle": "native", "no_summary": True}


class IdleCoverage:
    """Stands in for pytest-cov's controller, which it pauses around a `no_cover` test even under `--no-cov`."""

    def __bool__(self) -> bool:
        return False

    def pause(self) -> None:
        pass

    resume = pause


def switch_off_coverage(early_config: pytest.Config) -> None:
    """pytest-cov starts before the command line is parsed in full."""
    _set(early_config.known_args_namespace, COVERAGE)


def set_options(config: pytest.Config, session: Session) -> None:
    if session.read_only:
        _set(config.option, REPORTS)
    if session.steers:
        _set(config.option, {**COVERAGE, **SHORTCUTS})
        _switch_off_marked_reruns(config)
        _allow_pausing_coverage(config)
    if session.is_plan:
        _set(config.option, {**ONE_WORKER, **CHEAP_OUTPUT, **PART_OF_THE_SUITE})
    files = session.files
    if files is not None:
        named = [file for file in files if not (session.is_plan and Path(file).name == conftests.NAME)]
        # pytest reads `[` and `::` in an argument as the start of a test's name, so the folders above stay out of it.
        config.args = [os.path.relpath(file, config.invocation_params.dir) for file in named]
        config.option.pyargs = False


def keep_writes_in_memory(cache: Any) -> None:
    """The user's next `--lf` or `--randomly-seed=last` must still find what their own run left."""
    written: dict[str, object] = {}
    read = cache.get
    cache.set = lambda key, value: written.update({key: copy.copy(value)})
    cache.get = lambda key, default: written[key] if key in written else read(key, default)


def _set(options: argparse.Namespace, values: Mapping[str, object]) -> None:
    vars(options).update({name: value for name, value in values.items() if hasattr(options, name)})


def _allow_pausing_coverage(config: pytest.Config) -> None:
    plugin: Any = config.pluginmanager.get_plugin("_cov")
    if plugin and plugin.cov_controller is None:
        plugin.cov_controller = IdleCoverage()


def _switch_off_marked_reruns(config: pytest.Config) -> None:
    """To pytest-rerunfailures, the mark `flaky` outranks the options."""
    plugin: Any = config.pluginmanager.get_plugin("rerunfailures")
    count_for = getattr(plugin, "get_reruns_count", None)
    if count_for:
        plugin.get_reruns_count = lambda item: count_for(item) and 0
