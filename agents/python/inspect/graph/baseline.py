"""What some facets of some objects held at the start, and the differences from that."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from operator import is_
from typing import Callable

from ...core.problems import Report
from ..foreign import is_foreign
from ..values import ABSENT, is_scalar
from .facet import Facet, Place, Slot


@dataclass
class Difference:
    slot: Slot
    before: object
    after: object
    #: Its collection had several entries, and has none now.
    is_emptied: bool = False
    #: In place of the one that the way to the slot gives.
    distance: int | None = None
    #: For a reload, what else it has replaced.
    parts: list[Difference] = field(default_factory=list)

    @property
    def id(self) -> str:
        return json.dumps(self.slot.path)

    @property
    def is_lasting(self) -> bool:
        return not self.slot.facet.can_write(self.before)

    @property
    def is_reload(self) -> bool:
        """`importlib.reload` gives a module a new spec."""
        owner = self.slot.owner
        return owner.via is None and bool(owner.root.module) and self.slot.key == "__spec__"

    def reversed(self) -> Difference:
        return Difference(self.slot, self.after, self.before, parts=[part.reversed() for part in self.parts])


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
        #: Gives the changes in the new objects that some differences lead to, but for those with a reading here.
        self.changes_behind: Callable[[list[Difference], set[int]], list[Difference]] | None = None

    def differences(self, *, move_on: bool = False) -> list[Difference]:
        """With `move_on`, what was found becomes the baseline."""
        found: list[Difference] = []
        for at, (owner, facet, keys, values) in enumerate(self.readings):
            try:
                now_keys, now_values = facet.read(owner.value) or ([], [])
                if len(keys) == len(now_keys) and all(map(is_, values, now_values)) and all(map(is_, keys, now_keys)):
                    continue
                found += compare(owner, facet, (keys, values), (now_keys, now_values))
                if move_on:
                    self.readings[at] = (owner, facet, now_keys, now_values)
            except Exception as error:
                self.report("comparing state", error)
        if move_on:
            return found
        found = _with_reloads_as_one(self._unclean(found))
        try:
            if self.changes_behind:
                known = {id(reading[0].value) for reading in self.readings}
                return self._unclean(self.changes_behind(found, known)) + found
        except Exception as error:
            self.report("comparing new objects", error)
        return found

    def _unclean(self, found: list[Difference]) -> list[Difference]:
        if not self.clean:
            return found
        for one in found:
            one.before = self.clean.get(one.id, one.before)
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
        """Makes the undone changes again, where nothing has touched the slot since."""
        undone, self.undone = self.undone, []
        self._write([one.reversed() for one in self._reading_as_before(undone)])

    def _write(self, differences: list[Difference]) -> None:
        for difference in differences:
            slot = difference.slot
            self._write(difference.parts)
            try:
                if not difference.is_lasting:
                    slot.facet.write(slot.owner, slot.key, difference.before)
            except Exception as error:
                self.report("restoring state", error)

    def _reading_as_before(self, differences: list[Difference]) -> list[Difference]:
        if not differences:
            return []
        left = {_identity(one.slot) for one in self.differences()}
        return [one for one in differences if _identity(one.slot) not in left]


def _identity(slot: Slot) -> object:
    return id(slot.owner.value), slot.facet, _token(slot.key)


def _with_reloads_as_one(found: list[Difference]) -> list[Difference]:
    reloads = {one.slot.owner: one for one in found if one.is_reload}
    for one in found:
        if one.slot.owner in reloads and not one.is_reload:
            reloads[one.slot.owner].parts.append(one)
    return [one for one in found if one.is_reload or one.slot.owner not in reloads]


def _is_the_runners(difference: Difference) -> bool:
    """pytest swaps `sys.stdout` and its like between the phases of a test."""
    slot = difference.slot
    is_swap = slot.owner.root.module == "sys" and (is_foreign(difference.before) or is_foreign(difference.after))
    return is_swap or slot.facet.ignores(slot.key)


def compare(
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
    found = [one for one in found if not _is_the_runners(one)]
    if facet.is_collection and len(found) > 1 and all(map(facet.ignores, after[0])):
        for one in found:
            one.is_emptied = True
    return found
