"""Hooks psycopg 2 and 3 as they are imported, and with them Django and SQLAlchemy."""

from __future__ import annotations

import contextlib
import functools
import sys
from importlib.machinery import PathFinder
from types import ModuleType
from typing import TYPE_CHECKING, Callable, Iterator, Protocol, Sequence, cast

from .wrappers import wrapped

if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

Method = Callable[..., object]


class Info(Protocol):
    host: str
    port: int
    dbname: str
    user: str
    password: str | None
    transaction_status: int


class Connection(Protocol):
    autocommit: bool
    info: Info


class Listener(Protocol):
    def statement(self, connection: Connection, sql: str) -> None: ...

    def refused(self, connection: Connection) -> None: ...


def _text(query: object, connection: Connection) -> str:
    if isinstance(query, bytes):
        return query.decode(errors="replace")
    compose = getattr(query, "as_string", None)
    return str(compose(connection)) if compose else str(query)


def _telling(listener: Listener, real: Method, fixed: str | None = None) -> Method:
    """Wraps a method whose first argument is SQL, or that stands for a `fixed` statement."""

    @contextlib.contextmanager
    def around(arguments: tuple[object, ...], named: dict[str, object]) -> Iterator[None]:
        connection = None
        # What cannot be read is for the driver to refuse, in its own words.
        with contextlib.suppress(Exception):
            connection = cast("Connection", getattr(arguments[0], "connection", arguments[0]))
            query = fixed or (arguments[1] if len(arguments) > 1 else named.get("query", ""))
            if not getattr(connection, "closed", False):
                listener.statement(connection, _text(query, connection))
        try:
            yield
        except Exception:
            if connection is not None:
                listener.refused(connection)
            raise

    return wrapped(real, around)


def _hook_psycopg(module: ModuleType, listener: Listener) -> None:
    for cursor in (module.Cursor, module.AsyncCursor):
        for name in ("execute", "executemany", "copy", "stream"):
            setattr(cursor, name, _telling(listener, getattr(cursor, name)))
    # Commits, rollbacks and savepoints all pass through here.
    base = module.BaseConnection
    base._exec_command = _telling(listener, base._exec_command)


def _hook_psycopg2(module: ModuleType, listener: Listener) -> None:
    """Its classes are built in and cannot be changed, so each connection and cursor is made of a subclass."""

    def subclass(base: type, members: dict[str, object]) -> type:
        return type(base.__name__, (base,), {"__module__": base.__module__, **members})

    @functools.lru_cache(maxsize=None)
    def watched_cursor(base: type) -> type:
        names = ("execute", "executemany", "copy_expert")
        return subclass(base, {name: _telling(listener, getattr(base, name)) for name in names})

    @functools.lru_cache(maxsize=None)
    def watched_connection(base: type) -> type:
        methods = {name: getattr(base, name) for name in ("cursor", "commit", "rollback")}

        @functools.wraps(methods["cursor"])
        def cursor(self: object, *arguments: object, **named: object) -> object:
            factory = named.get("cursor_factory") or getattr(self, "cursor_factory", None)
            # A class with a `cursor` of its own may choose another default.
            if base is module.extensions.connection:
                factory = factory or module.extensions.cursor
            if len(arguments) < 2 and isinstance(factory, type):
                named["cursor_factory"] = watched_cursor(factory)
            return methods["cursor"](self, *arguments, **named)

        endings = {name: _telling(listener, methods[name], name.upper()) for name in ("commit", "rollback")}
        return subclass(base, {"cursor": cursor, **endings})

    real = module._connect

    @functools.wraps(real)
    def connect(dsn: str, connection_factory: object = None, **named: object) -> object:
        factory = connection_factory or module.extensions.connection
        return real(dsn, watched_connection(factory) if isinstance(factory, type) else factory, **named)

    vars(module)["_connect"] = connect


HOOKS = {"psycopg": _hook_psycopg, "psycopg2": _hook_psycopg2}


class _Finder:
    def __init__(self, listener: Listener) -> None:
        self.listener = listener

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in HOOKS else None
        if spec is None or spec.loader is None:
            return None
        load = spec.loader.exec_module

        def exec_module(module: ModuleType) -> None:
            load(module)
            _hook(module, self.listener)

        vars(spec.loader)["exec_module"] = exec_module
        return spec


def _hook(module: ModuleType, listener: Listener) -> None:
    # A release that is built otherwise is not watched, which must not fail the tests.
    with contextlib.suppress(AttributeError):
        HOOKS[module.__name__](module, listener)


def hook_drivers(listener: Listener) -> None:
    sys.meta_path.insert(0, _Finder(listener))
    for name in HOOKS.keys() & sys.modules.keys():
        _hook(sys.modules[name], listener)
