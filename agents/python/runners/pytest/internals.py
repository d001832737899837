"""Every use of what pytest does not document. Tested on 7.2 and 9.1."""

from __future__ import annotations

import argparse
import contextlib
from pathlib import Path
from typing import Any, Callable, Iterator

import pytest
from _pytest.assertion import rewrite

from ...core.code_cache import CodeCache
from ...core.surroundings import Shared

TearDown = Callable[[Any], None]
"""Tears down every node that does not enclose the given one. For None, that is all."""


def actions_of(parser: Any) -> list[argparse.Action]:
    return list((parser.optparser if hasattr(parser, "optparser") else parser._getparser())._actions)


def hide_from_header(config: pytest.Config, plugin_name: str) -> None:
    listed = config.pluginmanager._plugin_distinfo
    listed[:] = [entry for entry in listed if getattr(entry[0], "__name__", None) != plugin_name]


def intercept_first_conftests(
    config: pytest.Config, replacement: Callable[[list[Path], Callable[[Path], None]], None]
) -> None:
    """`replacement` gets the paths whose conftest.py files pytest would start with, and a way to import a path's."""
    plugins: Any = config.pluginmanager
    name = "_loadconftestmodules" if hasattr(plugins, "_loadconftestmodules") else "_getconftestmodules"
    choose, load = plugins._set_initial_conftests, getattr(plugins, name)

    def choose_only(*args: object, **options: object) -> None:
        calls: list[tuple[Any, ...]] = []
        setattr(plugins, name, lambda path, *rest, **named: calls.append((path, rest, named)))
        try:
            choose(*args, **options)
        finally:
            delattr(plugins, name)
        replacement([call[0] for call in calls], lambda path: load(path, *calls[0][1], **calls[0][2]))

    plugins._set_initial_conftests = choose_only


def fixtures_of(item: pytest.Item) -> list[Any]:
    """The FixtureDefs that the test is known to need before it runs, with those that they override."""
    info = getattr(item, "_fixtureinfo", None)
    return [fixture for name in info.names_closure for fixture in info.name2fixturedefs.get(name, ())] if info else []


def values_set_up(item: Any) -> dict[str, Shared]:
    """The test's parameters, and the values of all fixtures that are set up by now."""
    values = {
        name: Shared(value, None) for name, value in getattr(getattr(item, "callspec", None), "params", {}).items()
    }
    for name, definitions in item.session._fixturemanager._arg2fixturedefs.items():
        for one in definitions:
            if one.cached_result:
                values[name] = Shared(one.cached_result[0], None if one.scope == "function" else one.scope)
    return values


def is_imposed(item: pytest.Item, fixture: Any) -> bool:
    """Whether the test gets the fixture without asking, as with `autouse`."""
    info = getattr(item, "_fixtureinfo", None)
    return bool(info and fixture.argname in info.initialnames and fixture.argname not in info.argnames)


@contextlib.contextmanager
def only_fixtures(item: Any, is_wanted: Callable[[Any], bool]) -> Iterator[None]:
    """Within this, the item's setup leaves out its other fixtures."""
    if not hasattr(item, "_request"):
        yield
        return
    names = item.fixturenames
    in_effect = {fixture.argname: fixture for fixture in fixtures_of(item)}
    item._initrequest()
    item.fixturenames = [name for name in names if name in in_effect and is_wanted(in_effect[name])]
    try:
        yield
    finally:
        item.fixturenames = names
        item._initrequest()


def intercept_teardown(session: pytest.Session, replacement: Callable[[TearDown, Any], None]) -> None:
    """No hook lies between the teardown of a test and that of its class or module."""
    state: Any = session._setupstate
    original = state.teardown_exact
    state.teardown_exact = lambda nextitem: replacement(original, nextitem)


def renewal_of(item: Any) -> Callable[[], None]:
    """Call this before the item first runs. What it returns makes the item ready to run again."""
    examples = getattr(item, "dtest", None)
    names = dict(examples.globs) if examples else {}

    def renew() -> None:
        if examples:
            examples.globs.update(names)
        elif isinstance(item, pytest.Function) and item.cls:
            # The item keeps the instance of its class.
            vars(item).pop("_instance", None)
            vars(item).pop("_obj", None)

    return renew


def collection_error(report: pytest.CollectReport) -> BaseException | None:
    raised = getattr(getattr(report, "call", None), "excinfo", None)
    return raised.value if raised else None


@contextlib.contextmanager
def rewritten_code_from(cache: CodeCache) -> Iterator[None]:
    """pytest compiles test files itself, to rewrite their assertions."""
    module: Any = rewrite
    original = module._rewrite_test

    def rewrite_test(path: Any, config: object) -> object:
        return path.stat(), cache.code_of("pytest", path, path.read_bytes(), lambda: original(path, config)[1])

    module._rewrite_test = rewrite_test
    try:
        yield
    finally:
        module._rewrite_test = original
