"""Reads and shows objects without running their code: no property, `__repr__` or `__eq__`."""

from __future__ import annotations

import re
import types
from collections import deque
from typing import Iterable, cast

MOST_ITEMS = 20
DEEPEST = 3
LONGEST_TEXT = 1000
LONGEST_KEY = 60
SCALARS = frozenset({str, bytes, int, float, bool, complex, type(None)})
SEQUENCES = ((list, "[", "]"), (tuple, "(", ")"), (set, "{", "}"), (frozenset, "{", "}"), (deque, "deque([", "])"))

_OF_TYPE = type.__dict__
_dict_readers: dict[int, tuple[type, types.GetSetDescriptorType | None]] = {}


class Marker:
    """Stands for something that is no value of the tests, in words."""

    def __init__(self, text: str) -> None:
        self.text = text


ABSENT = Marker("absent")


def is_a(value: object, kind: type | tuple[type, ...]) -> bool:
    """`isinstance` would ask a proxy for its `__class__`."""
    return issubclass(type(value), kind)


def is_scalar(value: object) -> bool:
    kind = type(value)
    return type(kind) is type and kind in SCALARS


def same(left: object, right: object) -> bool:
    return left is right or (type(left) is type(right) and is_scalar(left) and left == right)


def members_of_class(kind: type) -> dict[str, object]:
    return dict(_OF_TYPE["__dict__"].__get__(kind))


def ancestors(kind: type) -> tuple[type, ...]:
    return cast("tuple[type, ...]", _OF_TYPE["__mro__"].__get__(kind))


def class_name(kind: type) -> str:
    return str(_OF_TYPE["__name__"].__get__(kind))


def module_of_class(kind: type) -> str:
    name = _OF_TYPE["__dict__"].__get__(kind).get("__module__")
    return name if type(name) is str else "builtins"


def attributes_of(value: object) -> dict[str, object] | None:
    """The object's own `__dict__`, even where its class hides that behind a property."""
    kind = type(value)
    if id(kind) not in _dict_readers:
        found = (members_of_class(level).get("__dict__") for level in ancestors(kind))
        readers = [one for one in found if type(one) in (types.GetSetDescriptorType, types.MemberDescriptorType)]
        _dict_readers[id(kind)] = (kind, cast("types.GetSetDescriptorType", readers[0]) if readers else None)
    reader = _dict_readers[id(kind)][1]
    attributes = reader.__get__(value) if reader else None
    return attributes if is_a(attributes, dict) else None


def items_of(value: object, kind: type) -> list[object]:
    """As the built-in class iterates, whatever a subclass does."""
    return list(cast("type[list[object]]", kind).__iter__(cast("list[object]", value)))


def render(value: object, depth: int = 0) -> str:
    text = _render(value, depth)
    # It is cut between words only: half a credential would no longer be recognised, and so not be masked.
    return text if len(text) <= LONGEST_TEXT else text[: text.rfind(" ", 0, LONGEST_TEXT) + 1] + "…"


def render_key(key: object) -> str:
    """A long one is cut after a word or a part of a path, and so not within a credential."""
    text = render(key, DEEPEST - 1)
    if len(text) <= LONGEST_KEY:
        return text
    start = re.sub(r"[^ /]*$", "", text[:LONGEST_KEY]).rstrip()
    return f"{start or text[0]}…{text[-1]}"


def _bases_in_logging(kind: type) -> list[str]:
    return [class_name(level) for level in ancestors(kind) if module_of_class(level) == "logging"]


def is_logger_class(kind: type) -> bool:
    return "Logger" in _bases_in_logging(kind)


def logger_call(value: object) -> str | None:
    """The call that gives this logger."""
    names = _bases_in_logging(type(value))
    if "Logger" not in names:
        return None
    return f"logging.getLogger({'' if 'RootLogger' in names else render((attributes_of(value) or {}).get('name'))})"


def _listed(parts: Iterable[str], size: int) -> str:
    return ", ".join([*parts, *([f"… {size} in all"] if size > MOST_ITEMS else [])])


def _render(value: object, depth: int) -> str:
    kind = type(value)
    if kind is Marker:
        return cast("Marker", value).text
    if is_scalar(value):
        return repr(value)
    if is_a(value, type):
        return f"<class {class_name(cast('type', value))}>"
    if kind in (types.FunctionType, types.BuiltinFunctionType):
        return f"<function {cast('types.FunctionType', value).__name__}>"
    if is_a(value, types.ModuleType):
        return f"<module {(attributes_of(value) or {}).get('__name__')}>"
    if depth >= DEEPEST:
        return f"<{class_name(kind)}>"
    if is_a(value, dict):
        pairs = list(dict.items(cast("dict[object, object]", value)))
        shown = (f"{render(key, depth + 1)}: {render(item, depth + 1)}" for key, item in pairs[:MOST_ITEMS])
        return "{" + _listed(shown, len(pairs)) + "}"
    for base, opening, closing in SEQUENCES:
        if is_a(value, base):
            items = items_of(value, base)
            return opening + _listed((render(item, depth + 1) for item in items[:MOST_ITEMS]), len(items)) + closing
    public = [(name, item) for name, item in (attributes_of(value) or {}).items() if not str(name).startswith("_")]
    if not public or module_of_class(kind) == "unittest.mock":
        return f"<{class_name(kind)}>"
    fields = (f"{name}={render(item, depth + 1)}" for name, item in public[:MOST_ITEMS])
    return f"{class_name(kind)}({_listed(fields, len(public))})"
