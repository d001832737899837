"""Finds a teardown that the culprit's class overrides without calling it, and tells which slots that one is about."""

from __future__ import annotations

import inspect
import re
import sys
import types
from typing import Iterator

from .graph.facet import WHOLE, Slot
from .project import Project
from .values import ancestors, attributes_of, class_name, is_a, members_of_class

TEARDOWNS = ("tearDown", "asyncTearDown", "teardown_method", "teardown")
#: How far the calls of the skipped method are followed.
DEEPEST = 2
RESET = r"\s*(=(?!=)|\.(clear|update)\(|\[:\]\s*=)"


class SkippedTeardown:
    def __init__(self, project: Project, test_class: type | None) -> None:
        self._project = project
        self._test_class = test_class
        self._skipped = [
            (name, level, self._text_of(function, DEEPEST))
            for name in TEARDOWNS
            for level, function in (_skipped(test_class, name) if test_class else [])
        ]

    def circumstance_of(self, slot: Slot, *, is_patch: bool) -> dict[str, object] | None:
        for name, level, text in self._skipped:
            if _concerns(text, slot) or (is_patch and re.search(r"\.stop(all)?\(", text)):
                return {"what": "skips-super", "method": name, "skipped": class_name(level)}
        return None

    def _text_of(self, function: types.FunctionType, depth: int) -> str:
        """Its statements, and those of the project's functions that it names."""
        try:
            source = inspect.getsource(function)
        except OSError:
            return ""
        body = re.sub(r'(?s:""".*?""")|\s#.*|\bdef .*?\)[^:\n]*:', "", source)
        return "\n".join([body, *(self._text_of(one, depth - 1) for one in self._named_by(function) if depth)])

    def _named_by(self, function: types.FunctionType) -> list[types.FunctionType]:
        names = [name for name in function.__code__.co_names if name not in TEARDOWNS]
        values = [function.__globals__.get(name, sys.modules.get(name)) for name in names]
        values += [member for name in names for member in _members(self._test_class, name)]
        for _ in range(DEEPEST):
            values += [member for value in values for name in names for member in _members(value, name)]
        functions = dict.fromkeys(filter(None, map(_function_in, values)))
        return [one for one in functions if self._project.own(one.__code__.co_filename)]


def _members(value: object, name: str) -> list[object]:
    levels = ancestors(value if is_a(value, type) else type(value))  # type: ignore[arg-type]
    tables = [{} if is_a(value, type) else attributes_of(value) or {}, *map(members_of_class, levels)]
    return [table[name] for table in tables if name in table][:1]


def _function_in(member: object) -> types.FunctionType | None:
    if type(member) in (staticmethod, classmethod):
        member = getattr(member, "__func__", None)
    inner = inspect.unwrap(member) if type(member) is types.FunctionType else None
    return inner if type(inner) is types.FunctionType else None


def _skipped(test_class: type, name: str) -> Iterator[tuple[type, types.FunctionType]]:
    is_reached = True
    for level in ancestors(test_class):
        function = _function_in(members_of_class(level).get(name))
        if function and not is_reached:
            yield level, function
        elif function:
            is_reached = name in function.__code__.co_names


def _concerns(text: str, changed: Slot) -> bool:
    """Whether the text names the slot, or resets an object on the way to it."""
    slot: Slot | None = changed
    ending = ""
    while slot:
        if type(slot.key) is bytes or (type(slot.key) is str and slot.key != WHOLE):
            word = slot.key.decode(errors="replace") if isinstance(slot.key, bytes) else str(slot.key)
            if re.search(rf"(?<!\w){re.escape(word)}(?!\w){ending}", text):
                return True
            ending = RESET
        slot = slot.owner.via
    kinds = {"env": "environ" + RESET, "cwd": r"chdir\("}
    return changed.facet.kind in kinds and re.search(kinds[changed.facet.kind], text) is not None
