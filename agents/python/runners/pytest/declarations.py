"""What the protocol says of a test: its titles, its line, and the fixtures that it shares with other tests."""

from __future__ import annotations

import dis
import functools
import inspect
import types
from typing import Any, Iterator

import pytest

from ...core.own_files import own_file
from ...core.protocol import Test, present
from . import internals

SETUP_FUNCTIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "module": {
        "before-all": ("setUpModule", "setup_module"),
        "after-all": ("tearDownModule", "teardown_module"),
    },
    "class": {
        "before-all": ("setUpClass", "setup_class", "setUpTestData"),
        "after-all": ("tearDownClass", "teardown_class"),
    },
}


def titles_of(node: pytest.Item | pytest.Collector) -> list[str]:
    """The parts of its node id after the file. Empty for a file or a folder."""
    chain = node.listchain()
    files = [at for at, each in enumerate(chain) if isinstance(each, pytest.File) and each.path == node.path]
    return [each.name for each in chain[files[-1] + 1 :]] if files else []


def is_shared(item: pytest.Item, fixture: Any) -> bool:
    """Whether the fixture outlives the test. Outside a class, the scope `class` ends with each test."""
    return bool(fixture.scope != "function" and (fixture.scope != "class" or item.getparent(pytest.Class)))


def group_of(item: pytest.Item, scope: str) -> list[str]:
    """The titles of the group that a fixture of this scope is set up for."""
    return titles_of(item)[:-1] if scope == "class" else []


def details_of(item: pytest.Item, root: str) -> Test:
    path, line, _ = item.reportinfo()
    hooks = []
    for kind, scope, function, definition in _group_hooks(item):
        code = getattr(inspect.unwrap(function), "__code__", None)
        own_line = code.co_firstlineno if code and code.co_filename == str(item.path) else None
        described = present(**definition, source=code and _source_of(code, root))
        hooks.append(present(kind=kind, depth=len(group_of(item, scope)), line=own_line, definition=described))
    # An inherited test is written in another file.
    has_line = line is not None and line >= 0 and str(path) == str(item.path)
    return present(line=(line or 0) + 1 if has_line else None, hooks=bool(hooks) or None, groupHooks=hooks or None)


def _group_hooks(item: pytest.Item) -> Iterator[tuple[str, str, Any, dict[str, object]]]:
    for fixture in internals.fixtures_of(item):
        if is_shared(item, fixture) and not _is_built_in(fixture.func):
            yields = inspect.isgeneratorfunction(fixture.func) or inspect.isasyncgenfunction(fixture.func)
            is_parametrised = fixture.argname in getattr(getattr(item, "callspec", None), "params", {})
            once = fixture.scope == "session" and not is_parametrised
            definition = {"name": fixture.argname, "scope": fixture.scope, "once": once or None}
            yield ("around-all" if yields else "before-all"), fixture.scope, fixture.func, definition
    # pytest calls these from fixtures of its own, which do not say where they are written.
    for scope, owner in (("module", getattr(item, "module", None)), ("class", getattr(item, "cls", None))):
        for kind, names in SETUP_FUNCTIONS[scope].items():
            for name in names:
                function = getattr(owner, name, None)
                if inspect.isroutine(function) and not _is_built_in(function):
                    yield kind, scope, function, {"name": name}


def _is_built_in(function: object) -> bool:
    return str(getattr(function, "__module__", "")).startswith(("_pytest.", "unittest."))


def _source_of(code: types.CodeType, root: str) -> dict[str, object] | None:
    file = own_file(root, code.co_filename)
    return {"file": file, "line": code.co_firstlineno, "lastLine": _last_line(code)} if file else None


@functools.lru_cache(maxsize=None)
def _last_line(code: types.CodeType) -> int:
    inner = [_last_line(each) for each in code.co_consts if isinstance(each, types.CodeType)]
    return max([code.co_firstlineno, *inner, *(line for _, line in dis.findlinestarts(code) if line)])
