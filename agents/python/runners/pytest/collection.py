"""Reports the loading of test files, and puts their tests in the job's order."""

from __future__ import annotations

import contextlib
import sys
from pathlib import Path
from typing import Any, Generator

import pytest

from ...core.catalogue import Catalogue
from ...core.code_cache import CodeCache
from ...core.protocol import Test, present
from ...core.session import Session
from . import failures, internals, seeds
from .conftests import NAME, Conftests
from .declarations import details_of, titles_of


class Collection:
    def __init__(self, session: Session, conftests: Conftests | None) -> None:
        self.catalogue: Catalogue[pytest.Item] = Catalogue(self._details_of)
        self.steps: list[tuple[pytest.Item, Test]] = []
        self._session = session
        self._conftests = conftests
        self._files: dict[object, str] = {}
        self._loaded: set[str] = set()

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection(self) -> Generator[None, Any, None]:
        with contextlib.ExitStack() as caching:
            if sys.dont_write_bytecode and self._session.steers:
                cache = CodeCache(self._session.job["scratch"])
                caching.enter_context(cache.serving_imports())
                caching.enter_context(internals.rewritten_code_from(cache))
            self._session.before_files()
            if self._session.is_plan:
                self._import_planned_conftests()
            yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, None]:
        file = self._file_of(collector)
        # Before pytest 8 a package is a file too. With doctests, a file has two collectors.
        is_file = isinstance(collector, pytest.File) and not isinstance(collector, pytest.Package)
        is_new = is_file and file not in self._loaded
        if is_new:
            self._loaded.add(file)
            brought = self._conftests.brought_by(collector.path) if self._conftests else []
            self._session.loading(file, [self._session.relative(each) for each in brought])
        outcome = yield
        if is_new:
            self._session.loaded()
        if outcome.excinfo:
            self._report_error(file, outcome.excinfo[1])
        elif outcome.get_result().failed:
            report = outcome.get_result()
            self._report_error(file, internals.collection_error(report) or Exception(report.longreprtext))

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.catalogue.add(item, self._file_of(item), titles_of(item) or [item.name])

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> Generator[None, Any, None]:
        job = self._session.job
        if self._session.is_plan:
            self.steps = self.catalogue.select(job["steps"])
            items[:] = planned = list(dict.fromkeys(item for item, _ in self.steps))
            yield
            items[:] = planned
            return
        # First, as a plugin's shuffle is, so that an order which the project asks for still holds.
        if self._own_seed(config) is not None:
            seeds.shuffle(items, job["seed"], self.test_of)
        yield
        if job.get("keepFileOrder"):
            places = {file: place for place, file in enumerate(job["files"])}
            items.sort(key=lambda item: places.get(self._file_of(item), len(places)))
        if "ownFiles" in job:
            items[:] = [item for item in items if self._file_of(item) in job["ownFiles"]]

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        config = session.config
        # Described now, before a test can patch what that needs.
        for item in session.items:
            self.test_of(item)
        seed = self._own_seed(config)
        self._session.send(present(type="ready", seed=seeds.seed_of_plugin(config) if seed is None else seed))
        # Each of xdist's workers collects every test.
        if self._session.job.get("declare") and getattr(config, "workerinput", {}).get("workerid", "gw0") == "gw0":
            chosen = set(self.catalogue.nodes() if self._session.is_plan else session.items)
            for item in self.catalogue.nodes():
                skipped = item not in chosen or item.get_closest_marker("skip") is not None
                self._session.send(present(type="declare", test=self.test_of(item), skipped=skipped or None))

    def test_of(self, item: pytest.Item) -> Test:
        if item not in self.catalogue:
            # A plugin has made it after the collection.
            self.pytest_itemcollected(item)
        return self.catalogue.test_of(item)

    def _import_planned_conftests(self) -> None:
        for path in map(Path, self._session.files or []):
            if self._conftests and path.name == NAME:
                file = self._session.relative(path)
                try:
                    self._conftests.import_for(path.parent.parent)
                    self._session.loading(file, [])
                    self._conftests.import_for(path.parent)
                except (Exception, pytest.skip.Exception) as error:
                    self._report_error(file, error)
                self._session.loaded()

    def _own_seed(self, config: pytest.Config) -> int | None:
        shuffles = self._session.job["mode"] == "suite" and not seeds.plugin_shuffles(config)
        return self._session.job.get("seed") if shuffles else None

    def _file_of(self, node: pytest.Item | pytest.Collector) -> str:
        if node.path not in self._files:
            self._files[node.path] = self._session.relative(node.path)
        return self._files[node.path]

    def _details_of(self, item: pytest.Item) -> Test:
        try:
            return details_of(item, self._session.job["root"])
        except Exception as error:
            self._session.problems.report("reading a test's line and fixtures", error)
            return {}

    def _report_error(self, file: str, error: BaseException) -> None:
        if failures.is_failure(error):
            self._session.error("load", file, [], failures.describe_load_error(error))


class FolderListings:
    """From version 8 on, pytest lists a folder anew for each file of it that is named, which takes quadratic time."""

    def __init__(self) -> None:
        self._reports: dict[pytest.Collector, pytest.CollectReport] = {}

    @pytest.hookimpl(tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> pytest.CollectReport | None:
        return self._reports.get(collector)

    @pytest.hookimpl(hookwrapper=True, specname="pytest_make_collect_report")
    def pytest_keep_listing(self, collector: pytest.Collector) -> Generator[None, Any, None]:
        outcome = yield
        if isinstance(collector, getattr(pytest, "Directory", ())) and not outcome.excinfo:
            self._reports[collector] = outcome.get_result()
