"""Objects as places, the paths that find them in another process, and what they held at the start."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from operator import is_
from typing import Callable

from ..facets.process import is_of_the_run
from ..foreign import is_foreign
from ..values import ABSENT, is_scalar
from .facet import Facet

#: Ports, times and generated ids differ between processes, so such a key goes by its position.
GENERATED = re.compile(r"\d{3}|^(?=.*\d)[\w-]{8,}$|tmp")

Report = Callable[[str, BaseException], None]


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
        return self.via.text if self.via else self.root.text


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


@dataclass
class Difference:
    slot: Slot
    before: object
    after: object

    @property
    def id(self) -> str:
        return json.dumps(self.slot.path)

    @property
    def is_lasting(self) -> bool:
        return not self.slot.facet.can_write(self.before)


def _token(key: object) -> object:
    """Tells keys apart without calling their `__hash__`."""
    return (type(key), key) if is_scalar(key) else id(key)


def _is_same(facet: Facet, before: object, after: object) -> bool:
    return before is after or (before is not ABSENT and after is not ABSENT and facet.same(before, after))


class Baseline:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.readings: list[tuple[Place, Facet, list[object], list[object]]] = []
        #: The bounds that kept it from being whole.
        self.bounds: set[str] = set()
        #: For the ids of some slots, the value that counts as clean in place of the first.
        self.clean: dict[str, object] = {}
        self.undone: list[Difference] = []

    def differences(self, *, move_on: bool = False) -> list[Difference]:
        """With `move_on`, what was found becomes the baseline."""
        found: list[Difference] = []
        for at, (owner, facet, keys, values) in enumerate(self.readings):
            try:
                now_keys, now_values = facet.read(owner.value) or ([], [])
                if len(keys) == len(now_keys) and all(map(is_, values, now_values)) and all(map(is_, keys, now_keys)):
                    continue
                found += _compare(owner, facet, (keys, values), (now_keys, now_values))
                if move_on:
                    self.readings[at] = (owner, facet, now_keys, now_values)
            except Exception as error:
                self.report("comparing state", error)
        if not self.clean:
            return found
        found = [Difference(one.slot, self.clean.get(one.id, one.before), one.after) for one in found]
        return [one for one in found if not _is_same(one.slot.facet, one.before, one.after)]

    def accept_changes_since(self, earlier: list[Difference]) -> None:
        """What has changed since these differences were found is clean from now on."""
        held = {one.id: one.after for one in earlier}
        for one in self.differences():
            if not _is_same(one.slot.facet, held.get(one.id, one.before), one.after):
                self.clean[one.id] = one.after

    def undo(self, differences: list[Difference]) -> list[str]:
        """Gives the ids of those that read as they did before."""
        self._write(differences)
        self.undone = self._reading_as_before(differences)
        return [one.id for one in self.undone]

    def redo(self) -> None:
        """Makes the undone changes again, where nothing has touched the slot since. A file is not written again."""
        undone, self.undone = [one for one in self.undone if one.slot.facet.name != "file"], []
        self._write([Difference(one.slot, one.after, one.before) for one in self._reading_as_before(undone)])

    def _write(self, differences: list[Difference]) -> None:
        for difference in differences:
            slot = difference.slot
            try:
                if not difference.is_lasting:
                    slot.facet.write(slot.owner, slot.key, difference.before)
            except Exception as error:
                self.report("restoring state", error)

    def _reading_as_before(self, differences: list[Difference]) -> list[Difference]:
        if not differences:
            return []
        left = {(one.slot.owner, one.slot.facet, _token(one.slot.key)) for one in self.differences()}
        return [one for one in differences if (one.slot.owner, one.slot.facet, _token(one.slot.key)) not in left]


def _is_the_runners(difference: Difference) -> bool:
    """pytest swaps `sys.stdout` and its like between the phases of a test."""
    slot = difference.slot
    is_swap = slot.owner.root.module == "sys" and (is_foreign(difference.before) or is_foreign(difference.after))
    return is_swap or is_of_the_run(slot.facet, slot.key)


def _compare(
    owner: Place, facet: Facet, before: tuple[list[object], list[object]], after: tuple[list[object], list[object]]
) -> list[Difference]:
    now = {_token(key): (key, value) for key, value in zip(*after)}
    found = []
    for position, (key, held) in enumerate(zip(*before)):
        _, value = now.pop(_token(key), (key, ABSENT))
        if not _is_same(facet, held, value):
            found.append(Difference(Slot(owner, facet, key, position), held, value))
    found += [
        Difference(Slot(owner, facet, key, -at), ABSENT, value) for at, (key, value) in enumerate(now.values(), 1)
    ]
    return [one for one in found if not _is_the_runners(one)]
