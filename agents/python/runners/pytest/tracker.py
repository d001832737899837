"""Reports each test, and keeps it apart from the fixtures that it shares with others.

To pytest, a module's fixture is part of the setup of one test and of the teardown of another. To the protocol it is a
group's hook: a test starts with its first fixture of its own, and ends when its last one is torn down.
"""

from __future__ import annotations

import contextlib
from typing import Any, Callable, Generator, Iterator

import pytest

from ...core.protocol import Test
from ...core.session import Session
from ...core.surroundings import Surroundings
from . import failures, internals
from .declarations import group_of, is_shared, titles_of
from .time_limits import TimeLimits

# pytest leaves this file's frames out of the tracebacks that it prints.
__tracebackhide__ = True


class Visit:
    """One step. Where a plugin runs a test again, the first attempt is the one that is reported."""

    def __init__(self, item: pytest.Item, test: Test, hooks_only: bool) -> None:
        self.item = item
        self.test = test
        self.runs_test = not hooks_only
        self.started = False
        self.ended = False
        self.is_over = False
        self.group_teardown_failed = False
        self.status = "passed"
        self.failure: str | None = None

    def fail(self, failure: str) -> None:
        if self.status != "failed":
            self.status, self.failure = "failed", failure


class Tracker:
    def __init__(self, session: Session, test_of: Callable[[pytest.Item], Test], limits: TimeLimits) -> None:
        self._session = session
        self._test_of = test_of
        self._limits = limits
        self._visit: Visit | None = None
        #: That of a plan, which is the victim.
        self.last_item: pytest.Item | None = None
        # pytest raises the same error again for each further test that needs the fixture.
        self._broken_fixtures: list[tuple[BaseException, Any]] = []
        self._reported: set[tuple[object, ...]] = set()

    def run_hooks_only(self, item: pytest.Item, nextitem: pytest.Item | None) -> None:
        hook = item.ihook
        with self._visiting(item, hooks_only=True) as visit:
            with internals.only_fixtures(item, lambda fixture: is_shared(item, fixture)):
                setup = pytest.CallInfo.from_call(lambda: hook.pytest_runtest_setup(item=item), "setup")
                if setup.excinfo and failures.is_failure(setup.excinfo.value):
                    self._group_setup_failed(visit, setup.excinfo.value)
                    item.session.testsfailed += 1
                pytest.CallInfo.from_call(
                    lambda: hook.pytest_runtest_teardown(item=item, nextitem=nextitem), "teardown"
                )
            item.session.testsfailed += visit.group_teardown_failed

    @pytest.hookimpl(trylast=True)
    def pytest_sessionstart(self, session: pytest.Session) -> None:
        internals.intercept_teardown(session, self._tear_down)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, None]:
        with self._visiting(item, hooks_only=False):
            yield

    @pytest.hookimpl(tryfirst=True, specname="pytest_runtest_protocol")
    def pytest_skip_after_stop(self) -> bool | None:
        return self._session.stopped or None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: Any) -> Generator[None, Any, None]:
        visit = self._visit
        if visit and not is_shared(visit.item, fixturedef):
            self._start(visit)
        serves_victim = visit and self.last_item and _may_serve(self.last_item, visit, fixturedef, request.node)
        with self._session.setting_up_for_victim() if serves_victim else contextlib.nullcontext():
            outcome = yield
        if outcome.excinfo and visit and is_shared(visit.item, fixturedef):
            self._broken_fixtures.append((outcome.excinfo[1], fixturedef))

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Generator[None, Any, None]:
        outcome = yield
        visit = self._visit
        if visit is None or visit.item is not item or visit.is_over or outcome.excinfo:
            return
        report = outcome.get_result()
        error = call.excinfo.value if call.excinfo else None
        if report.when == "teardown":
            self._after_teardown(visit, report, error)
        elif report.failed and error and not visit.started and self._is_of_whole_group(item, error):
            visit.runs_test = False
            self._group_setup_failed(visit, error)
        else:
            self._start(visit)
            if report.failed:
                visit.fail(_failure_of(report, error))
            elif visit.status != "failed":
                visit.status = "skipped" if report.skipped else "passed"

    @contextlib.contextmanager
    def _visiting(self, item: pytest.Item, hooks_only: bool) -> Iterator[Visit]:
        visit = self._visit = Visit(item, self._test_of(item), hooks_only)
        self._session.entering(
            visit.test, Surroundings(lambda: internals.values_set_up(item), getattr(item, "cls", None))
        )
        try:
            yield visit
        finally:
            self._visit = None

    def _start(self, visit: Visit) -> None:
        if visit.runs_test and not visit.started:
            visit.started = True
            self._session.start(visit.test)
            self._limits.start(visit.item)

    def _end(self, visit: Visit) -> None:
        if visit.started and not visit.ended:
            visit.ended = True
            self._limits.end(visit.item)
            self._session.end(visit.test, visit.status, visit.failure)

    def _after_teardown(self, visit: Visit, report: pytest.TestReport, error: BaseException | None) -> None:
        """unittest's `tearDown` and the hooks of plugins fail as late as this."""
        visit.is_over = True
        if report.failed and visit.started and visit.status != "failed" and not visit.group_teardown_failed:
            visit.fail(_failure_of(report, error))
            if visit.ended:
                self._session.send_result(visit.test, visit.status, visit.failure)
        self._end(visit)

    def _tear_down(self, tear_down: internals.TearDown, nextitem: pytest.Item | None) -> None:
        visit = self._visit
        if visit is None or visit.is_over:
            tear_down(nextitem)
            return
        try:
            tear_down(visit.item.parent)
        except BaseException as error:
            if failures.is_failure(error) and not visit.item.get_closest_marker("xfail"):
                visit.fail(failures.describe(error))
            raise
        finally:
            self._end(visit)
            staying = nextitem.listchain() if nextitem else []
            self._leave(visit, [node for node in visit.item.listchain()[:-1] if node not in staying], tear_down)

    def _leave(self, visit: Visit, groups: list[Any], tear_down: internals.TearDown) -> None:
        """One group at a time from the innermost, to know whose teardown fails."""
        if not groups:
            return
        try:
            tear_down(groups[-1].parent)
        except BaseException as error:
            if failures.is_failure(error):
                visit.group_teardown_failed = True
                name = [*titles_of(groups[-1]), "after all"]
                self._session.error("hook", visit.test["file"], name, failures.describe(error))
            raise
        finally:
            self._leave(visit, groups[:-1], tear_down)

    def _fixture_that_raised(self, error: BaseException) -> Any:
        return next((fixture for raised, fixture in self._broken_fixtures if raised is error), None)

    def _is_of_whole_group(self, item: pytest.Item, error: BaseException) -> bool:
        """A fixture that only some tests ask for fails those tests: others of the group would not show the error."""
        fixture = self._fixture_that_raised(error)
        return fixture is not None and internals.is_imposed(item, fixture)

    def _group_setup_failed(self, visit: Visit, error: BaseException) -> None:
        fixture = self._fixture_that_raised(error)
        name = [*group_of(visit.item, fixture.scope if fixture else "module"), "before all"]
        key = (id(error), visit.test["file"], *name)
        if key not in self._reported:
            self._reported.add(key)
            self._session.error("hook", visit.test["file"], name, failures.describe(error))


def _may_serve(last: pytest.Item, visit: Visit, fixture: Any, scope: object) -> bool:
    """Who else needs a fixture that a test fetches as it runs is not known. pytest-django's database is one."""
    is_wanted = visit.started or fixture.argname in getattr(last, "fixturenames", ())
    return is_wanted and is_shared(visit.item, fixture) and scope in last.listchain()


def _failure_of(report: pytest.TestReport, error: BaseException | None) -> str:
    """A strict `xfail` that passes has no error."""
    return failures.describe(error) if error else report.longreprtext
