"""What some facets of some objects held at the start, and the differences from that."""

from __future__ import annotations

import json
from dataclasses import dataclass
from operator import is_

from ...core.problems import Report
from ..foreign import is_foreign
from ..values import ABSENT, is_scalar
from .facet import Facet, Place, Slot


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
        """Makes the undone changes again, where nothing has touched the slot since."""
        undone, self.undone = self.undone, []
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
    return is_swap or slot.facet.ignores(slot.key)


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
