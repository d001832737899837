"""The state of a process is a graph. Each object is a place, and each facet of it has slots, which lead to others."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import List, Optional, Tuple

from ..values import is_scalar, logger_call, render, same

#: Ports, times and generated ids differ between processes, so such a key goes by its position.
GENERATED = re.compile(r"\d{3}|^(?=.*\d)[\w-]{8,}$|tmp")

Contents = Optional[Tuple[List[object], List[object]]]
WHOLE = ""


@dataclass
class Root:
    #: The same in every process.
    key: str
    value: object
    text: str
    #: The file of the project that it belongs to.
    home: str | None = None
    #: In place of those of its class.
    facets: list[Facet] | None = None
    #: For a module, its name.
    module: str | None = None
    #: For the value of a fixture, its scope.
    scope: str | None = None


@dataclass(eq=False)
class Place:
    __slots__ = ("depth", "root", "value", "via")
    value: object
    root: Root
    via: Slot | None
    depth: int

    @property
    def path(self) -> list[object]:
        return self.via.path if self.via else [self.root.key]

    @property
    def text(self) -> str:
        if not self.via:
            return self.root.text
        # Nobody comes to a logger through its child or its manager.
        keys = [slot.key for slot in (self.via, self.via.owner.via) if slot and type(slot.key) is str]
        is_roundabout = keys[:1] == ["parent"] or "loggerDict" in keys
        return (is_roundabout and logger_call(self.value)) or self.via.text


@dataclass(eq=False)
class Slot:
    __slots__ = ("facet", "key", "owner", "position")
    owner: Place
    facet: Facet
    key: object
    #: Among the facet's slots; for new ones, from -1 down.
    position: int

    @property
    def step(self) -> list[str]:
        is_named = is_scalar(self.key) and (self.facet.has_exact_keys or not GENERATED.search(str(self.key)))
        return [self.facet.name, repr(self.key) if is_named else f"#{self.position}"]

    @property
    def path(self) -> list[object]:
        return [*self.owner.path, self.step]

    @property
    def text(self) -> str:
        return self.facet.label(self.owner.text, self.key)


class Facet:
    """One way in which objects hold state. It reads an object's slots as a list of keys and one of values."""

    #: In ids.
    name = ""
    #: Selects the advice for the fix.
    kind = "variable"
    #: Its slots only lead on, and never change.
    is_fixed = False
    #: Its keys are the same in every process, whatever they look like.
    has_exact_keys = False
    #: Its slots are the entries of a collection, and are labelled `collection[key]`.
    is_collection = False
    #: A slot's label, from that of its owner and its key.
    wording = "{owner}.{key}"

    def read(self, owner: object) -> Contents:
        raise NotImplementedError

    def write(self, place: Place, key: object, held: object) -> None:
        """`held` is ABSENT for a slot that is to go."""
        raise NotImplementedError

    def can_write(self, held: object) -> bool:
        return True

    def ignores(self, key: object) -> bool:
        """Whether the slot changes without a test's doing."""
        return False

    def children(self, keys: list[object], values: list[object]) -> tuple[list[object], list[object]]:
        return keys, values

    def is_private(self, key: object) -> bool:
        """Whether no test can name the slot."""
        return False

    def same(self, before: object, after: object) -> bool:
        return same(before, after)

    def show(self, held: object) -> str:
        return render(held)

    def label(self, owner: str, key: object) -> str:
        return self.wording.format(owner=owner, key=key)


class Whole(Facet):
    """Its slots lead nowhere. Mostly it has only one, for the whole object."""

    wording = "{owner}"

    def children(self, keys: list[object], values: list[object]) -> tuple[list[object], list[object]]:
        return [], []
