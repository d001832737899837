"""The facets of ordinary objects, and which of them a class has."""

from __future__ import annotations

import _thread
import dataclasses
import gc
import types
from collections import OrderedDict, deque
from typing import cast

from ..foreign import is_foreign
from ..graph.facet import WHOLE, Contents, Facet, Place, Whole
from ..values import (
    ABSENT,
    ancestors,
    attributes_of,
    is_a,
    is_logger_class,
    items_of,
    members_of_class,
    render,
    render_key,
    same,
)
from .native import NATIVE_FACETS

HEAP_TYPE = 1 << 9


class Entries(Facet):
    name = "[]"
    is_collection = True

    def table(self, owner: object) -> dict[object, object] | None:
        return cast("dict[object, object]", owner)

    def read(self, owner: object) -> Contents:
        table = self.table(owner)
        return None if table is None else (list(dict.keys(table)), list(dict.values(table)))

    def write(self, place: Place, key: object, held: object) -> None:
        table = self.table(place.value)
        if table is None:
            return
        base = OrderedDict if is_a(table, OrderedDict) else dict
        if held is ABSENT:
            base.__delitem__(cast("OrderedDict[object, object]", table), key)
        else:
            base.__setitem__(cast("OrderedDict[object, object]", table), key, held)

    def label(self, owner: str, key: object) -> str:
        return f"{owner}[{render_key(key)}]"


class Viewed(Facet):
    """The mapping behind a `MappingProxyType`."""

    name = "viewed"
    wording = "{owner}"
    is_fixed = True

    def read(self, owner: object) -> Contents:
        # To write to the namespace of a class would bypass its cache of attributes.
        mappings = [one for one in gc.get_referents(owner) if not (type(one) is dict and "__module__" in one)]
        return [WHOLE] * len(mappings), mappings


class Attributes(Entries):
    name = "."
    is_collection = False

    def table(self, owner: object) -> dict[object, object] | None:
        if is_a(owner, _thread._local):
            return cast(
                "dict[object, object]", _thread._local.__getattribute__(cast("_thread._local", owner), "__dict__")
            )
        return cast("dict[object, object] | None", attributes_of(owner))

    def label(self, owner: str, key: object) -> str:
        """The members of the project's modules go by their own names."""
        return f"{owner}.{key}" if owner else str(key)


class ClassAttributes(Facet):
    name = "."

    def read(self, owner: object) -> Contents:
        if not type.__dict__["__flags__"].__get__(owner) & HEAP_TYPE:
            return None
        members = members_of_class(cast("type", owner))
        return list(members), list(members.values())

    def write(self, place: Place, key: object, held: object) -> None:
        if held is ABSENT:
            type.__delattr__(place.value, str(key))
        else:
            type.__setattr__(place.value, str(key), held)


class Members(Facet):
    """`__slots__`, and the fields of built-in objects: a method's `__self__`, a partial's arguments."""

    name = "members"

    def __init__(self, descriptors: dict[str, types.MemberDescriptorType]) -> None:
        self.descriptors = descriptors

    def read(self, owner: object) -> Contents:
        return list(self.descriptors), [self._get(descriptor, owner) for descriptor in self.descriptors.values()]

    def write(self, place: Place, key: object, held: object) -> None:
        if held is ABSENT:
            self.descriptors[str(key)].__delete__(place.value)
        else:
            self.descriptors[str(key)].__set__(place.value, held)

    @staticmethod
    def _get(descriptor: types.MemberDescriptorType, owner: object) -> object:
        try:
            return descriptor.__get__(owner)
        except AttributeError:
            return ABSENT


class Closure(Facet):
    """A function's free variables and default arguments."""

    name = "closure"
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        function = cast("types.FunctionType", owner)
        cells, defaults, named = function.__closure__ or (), function.__defaults__, function.__kwdefaults__
        if not (cells or defaults or named):
            return None
        return [*function.__code__.co_freevars, "__defaults__", "__kwdefaults__"], [
            *map(self._get, cells),
            defaults,
            named,
        ]

    def write(self, place: Place, key: object, held: object) -> None:
        function = cast("types.FunctionType", place.value)
        cell = dict(zip(function.__code__.co_freevars, function.__closure__ or ())).get(str(key))
        if cell is None:
            setattr(function, str(key), held)
        elif held is ABSENT:
            del cell.cell_contents
        else:
            cell.cell_contents = held

    def is_private(self, key: object) -> bool:
        return key not in ("__defaults__", "__kwdefaults__")

    def label(self, owner: str, key: object) -> str:
        return f"{owner}.<closure>.{key}" if self.is_private(key) else f"{owner}.{key}"

    @staticmethod
    def _get(cell: types.CellType) -> object:
        try:
            return cell.cell_contents
        except ValueError:
            return ABSENT


class Items(Whole):
    """A list, a set or the like is one slot, as its items have no names."""

    name = "items"
    has_exact_keys = True

    def __init__(self, base: type) -> None:
        self.base = base
        self.is_fixed = base is tuple

    def read(self, owner: object) -> Contents:
        # pytest keeps handlers of its own among a logger's, and swaps them as a test goes.
        return [WHOLE], [[item for item in items_of(owner, self.base) if not is_foreign(item)]]

    def write(self, place: Place, key: object, held: object) -> None:
        items = [*cast("list[object]", held), *filter(is_foreign, items_of(place.value, self.base))]
        for method, arguments in (("clear", ()), ("update" if self.base is set else "extend", (items,))):
            getattr(self.base, method)(place.value, *arguments)

    def children(self, keys: list[object], values: list[object]) -> tuple[list[object], list[object]]:
        # A set has another order in each process, so no path can lead through it.
        items = [] if self.base is set else cast("list[object]", values[0])
        return list(range(len(items))), items

    def same(self, before: object, after: object) -> bool:
        left, right = cast("list[object]", before), cast("list[object]", after)
        if len(left) != len(right):
            return False
        return all(map(same, left, right)) or (self.base is set and set(map(id, left)) == set(map(id, right)))

    def show(self, held: object) -> str:
        items = cast("list[object]", held)
        text = render(items) if len(items) <= 20 else f"[… {len(items)} in all, {render(items[-5:])[1:]}"
        return "{" + text[1:-1] + "}" if self.base is set else text

    def label(self, owner: str, key: object) -> str:
        return owner if key == WHOLE else f"{owner}[{key}]"


class Fields(Items):
    """Those of a named tuple."""

    def __init__(self, names: tuple[object, ...]) -> None:
        super().__init__(tuple)
        self.names = names

    def read(self, owner: object) -> Contents:
        return [WHOLE], [items_of(owner, tuple)]

    def label(self, owner: str, key: object) -> str:
        return f"{owner}.{self.names[key]}" if type(key) is int and key < len(self.names) else owner


class LoggerAttributes(Attributes):
    def read(self, owner: object) -> Contents:
        table = {key: value for key, value in (self.table(owner) or {}).items() if key != "handlers"}
        return list(table), list(table.values())


class Handlers(Items):
    """A logger's. Newer Pythons replace the list whenever pytest removes a handler, so its identity means nothing."""

    name = "handlers"

    def read(self, owner: object) -> Contents:
        handlers = (attributes_of(owner) or {}).get("handlers")
        return super().read(handlers) if is_a(handlers, list) else None

    def write(self, place: Place, key: object, held: object) -> None:
        super().write(dataclasses.replace(place, value=(attributes_of(place.value) or {})["handlers"]), key, held)

    def label(self, owner: str, key: object) -> str:
        return super().label(f"{owner}.handlers", key)


ATTRIBUTES = Attributes()
_BY_BASE: list[tuple[type, Facet]] = [
    (dict, Entries()),
    *[(base, Items(base)) for base in (list, tuple, set, deque)],
    (types.MappingProxyType, Viewed()),
    (types.FunctionType, Closure()),
    *NATIVE_FACETS,
]
#: Their fields lead to the interpreter's own state.
_CLOSED = (types.FrameType, types.TracebackType, types.CodeType, types.GeneratorType, types.BuiltinFunctionType)
_DESCRIPTORS = (
    types.MemberDescriptorType,
    types.GetSetDescriptorType,
    types.WrapperDescriptorType,
    types.MethodDescriptorType,
)


def facets_for(kind: type) -> list[Facet]:
    if issubclass(kind, type):
        return [ClassAttributes()]
    if issubclass(kind, (*_CLOSED, *_DESCRIPTORS)):
        return []
    members = {
        name: member
        for level in reversed(ancestors(kind))
        for name, member in members_of_class(level).items()
        if type(member) is types.MemberDescriptorType and name not in ("__dict__", "__weakref__")
    }
    has_members = members and not issubclass(kind, (types.FunctionType, types.ModuleType, tuple))
    own = [facet for base, facet in _BY_BASE if issubclass(kind, base)]
    fields = (
        next(filter(None, (members_of_class(level).get("_fields") for level in ancestors(kind))), None)
        if issubclass(kind, tuple)
        else None
    )
    if type(fields) is tuple:
        own = [Fields(fields)]
    attributes: list[Facet] = [LoggerAttributes(), Handlers(list)] if is_logger_class(kind) else [ATTRIBUTES]
    return [*attributes, *own, *([Members(members)] if has_members else [])]
