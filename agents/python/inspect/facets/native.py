"""State that objects of the standard library keep in C, where only their own methods reach it."""

from __future__ import annotations

import _random
import contextvars
import functools
import gc
import io
import itertools
from typing import Any, cast

from ..graph.facet import WHOLE, Contents, Facet, Place, Whole
from ..values import ABSENT, Marker, attributes_of, render, render_key

CLOSED = Marker("closed")


class Cache(Whole):
    """The entries of a `functools.lru_cache` can only be counted, and cleared."""

    name = kind = "cache"
    wording = "{owner} (its cache)"

    def read(self, owner: object) -> Contents:
        return [WHOLE], [cast("functools._lru_cache_wrapper[object]", owner).cache_info().currsize]

    def write(self, place: Place, key: object, held: object) -> None:
        cast("functools._lru_cache_wrapper[object]", place.value).cache_clear()

    def can_write(self, held: object) -> bool:
        return held == 0

    def show(self, held: object) -> str:
        return f"{held} cached"


class CachedResults(Facet):
    """Leads on to what a cached function hands to all its callers, such as the settings."""

    name = "cached"
    is_fixed = True

    def read(self, owner: object) -> Contents:
        parts = gc.get_referents(owner)
        attributes = attributes_of(owner)
        tables = [part for part in parts if type(part) is dict and part is not attributes]
        entries = list(tables[-1].items()) if tables else []
        if cast("functools._lru_cache_wrapper[object]", owner).cache_info().maxsize is not None:
            # Here the table holds opaque links, and the wrapper lists each result after its key.
            following = {id(part): result for part, result in reversed(list(zip(parts, parts[1:])))}
            entries = [(key, following.get(id(key))) for key, _ in entries]
        return [key for key, _ in entries], [result for _, result in entries]

    def label(self, owner: str, key: object) -> str:
        arguments = cast("tuple[object, ...]", key) if type(key) is tuple else (key,)
        is_positional = not any(type(one) is object for one in arguments)
        return f"{owner}({', '.join(map(render_key, arguments)) if is_positional else '…'})"


class RandomState(Whole):
    name = "random"

    def read(self, owner: object) -> Contents:
        return [WHOLE], [_random.Random.getstate(cast("_random.Random", owner))]

    def write(self, place: Place, key: object, held: object) -> None:
        _random.Random.setstate(cast("_random.Random", place.value), cast("tuple[int, ...]", held))

    def same(self, before: object, after: object) -> bool:
        return before == after

    def show(self, held: object) -> str:
        return f"state {hash(held) % 0xFFFF:04x}"


class Counter(Whole):
    """An `itertools.count` cannot be turned back, so a new one takes its place."""

    name = "count"

    def read(self, owner: object) -> Contents:
        return [WHOLE], [Marker(repr(owner))]

    def write(self, place: Place, key: object, held: object) -> None:
        if place.via:
            place.value = itertools.count(*map(int, render(held)[len("count(") : -1].split(",")))
            place.via.facet.write(place.via.owner, place.via.key, place.value)

    def same(self, before: object, after: object) -> bool:
        return render(before) == render(after)


class Buffer(Whole):
    name = "buffer"
    wording = "{owner}.getvalue()"

    def __init__(self, base: type[io.StringIO | io.BytesIO]) -> None:
        self.base: Any = base

    def read(self, owner: object) -> Contents:
        return [WHOLE], [CLOSED if self.base.closed.__get__(owner) else self.base.getvalue(owner)]

    def write(self, place: Place, key: object, held: object) -> None:
        if not self.base.closed.__get__(place.value):
            self.base.seek(place.value, 0)
            self.base.truncate(place.value)
            self.base.write(place.value, held)


def _unset(variable: contextvars.ContextVar[object]) -> None:
    """Only the token of the first `set` could do that, so the thread goes on in a context that has all the others."""
    import ctypes

    context = contextvars.Context()
    for other, value in contextvars.copy_context().items():
        if other is not variable:
            context.run(other.set, value)
    ctypes.pythonapi.PyContext_Enter(ctypes.py_object(context))


class ContextValue(Facet):
    name = "context"
    wording = "{owner}.get()"

    def read(self, owner: object) -> Contents:
        try:
            return [WHOLE], [cast("contextvars.ContextVar[object]", owner).get()]
        except LookupError:
            return [WHOLE], [ABSENT]

    def write(self, place: Place, key: object, held: object) -> None:
        variable = cast("contextvars.ContextVar[object]", place.value)
        if held is ABSENT:
            _unset(variable)
        else:
            variable.set(held)


NATIVE_FACETS: list[tuple[type, Facet]] = [
    *[(type(functools.lru_cache()(abs)), facet) for facet in (Cache(), CachedResults())],
    (_random.Random, RandomState()),
    (itertools.count, Counter()),
    *[(base, Buffer(base)) for base in (io.StringIO, io.BytesIO)],
    (contextvars.ContextVar, ContextValue()),
]
