"""Objects that come into being during a stretch. Any test may make one, so the leak is what happens to it then."""

from __future__ import annotations

import gc
import types
from collections import deque
from typing import Iterator, NamedTuple

from ..foreign import is_foreign
from ..project import Project
from ..values import ABSENT, ancestors, is_a, is_scalar, members_of_class
from .baseline import Difference, compare
from .facet import WHOLE, Facet, Place, Root, Slot, Whole

MOST_READINGS = 50_000
MOST_PARTS = 200
DEEPEST = 5
NOWHERE = Root("", None, "")
CODE = (type, types.ModuleType, types.FunctionType, types.MethodType)


class Made(Whole):
    """In an id, this step follows the slot that has gained the object."""

    name = "made"

    def write(self, place: Place, key: object, held: object) -> None:
        if place.via:
            place.via.facet.write(place.via.owner, place.via.key, held)


MADE = Made()


class Reading(NamedTuple):
    time: int
    owner: object
    contents: tuple[list[object], list[object]]


def way_to_newcomer(path: list[list[str]]) -> list[list[str]]:
    """The part of a slot's path that exists before the stretch."""
    return next((path[:at] for at, step in enumerate(path) if at and step[0] == MADE.name), path)


class Newcomers:
    def __init__(self, project: Project) -> None:
        self.project = project
        # They are kept, so that no new object gets the address of an old one.
        self._elders = gc.get_objects()
        self._old = set(map(id, self._elders))
        self._noted: set[int] = set()
        self._readings: dict[tuple[int, str], list[Reading]] = {}
        self._time = 0
        self._count = 0

    def is_unknown(self, value: object) -> bool:
        """One with a finalizer is not kept, as a test may count on that."""
        return (
            self._is_new(value)
            and id(value) not in self._noted
            and not any("__del__" in members_of_class(level) for level in ancestors(type(value)))
        )

    def note(self, values: list[object]) -> None:
        """Reads these and their new parts, as they are now."""
        self._time += 1
        for value in values if self._count < MOST_READINGS else []:
            self._noted.add(id(value))
            for place, facet, contents in self._parts(Place(value, NOWHERE, None, 0), set()):
                self._count += 1
                reading = Reading(self._time, place.value, contents)
                self._readings.setdefault((id(place.value), facet.name), []).append(reading)

    def forget(self, value: object) -> None:
        for place, facet, _ in self._parts(Place(value, NOWHERE, None, 0), set()):
            self._readings.pop((id(place.value), facet.name), None)

    def changes_behind(self, links: list[Difference], known: set[int]) -> list[Difference]:
        """The changes in the objects that these slots have gained. `known` are the objects that are compared anyway."""
        found: list[Difference] = []
        ways: set[int] = set()
        for link in sorted(links, key=lambda one: (one.before is not ABSENT, one.id)) if self._noted else []:
            for top in _gained(link):
                dated = list(self._changes_in(top, known)) if self._is_new(top.value) else []
                public = [(time, one) for time, one in dated if self._is_public(one.slot)]
                latest = max((time for time, _ in public), default=None)
                for time, one in dated:
                    one.distance = 1
                    if time == latest and self._is_public(one.slot):
                        one.distance = 0
                        ways.update(id(slot.owner.value) for slot in _way_from_newcomer(one.slot))
                found += [one for _, one in dated]
        # To take such an object away would cure the victim too, but that is not the news.
        for one in [*links, *found] if ways else []:
            if any(id(top.value) in ways for top in _gained(one)):
                is_filed_by_package = id(one.after) in self._noted and not one.slot.owner.root.home
                one.distance = 2 if is_filed_by_package else 1
        return found

    def _changes_in(self, top: Place, known: set[int]) -> Iterator[tuple[int, Difference]]:
        """Each with the time of the last reading before it."""
        for place, facet, now in self._parts(top, known):
            readings = [] if facet.is_fixed else self._readings.get((id(place.value), facet.name), [])
            times = {one.id: each.time for each in readings for one in compare(place, facet, each.contents, now)}
            for one in compare(place, facet, readings[0].contents, now) if times else []:
                yield times[one.id], one

    def _parts(self, top: Place, seen: set[int]) -> Iterator[tuple[Place, Facet, tuple[list[object], list[object]]]]:
        queue, left = deque([top]), MOST_PARTS
        while queue and left:
            place = queue.popleft()
            if id(place.value) in seen:
                continue
            seen.add(id(place.value))
            left -= 1
            for facet in self.project.facets_of(place):
                contents = facet.read(place.value)
                if contents is None:
                    continue
                yield place, facet, contents
                children = zip(*facet.children(*contents)) if place.depth < top.depth + DEEPEST else ()
                for position, (key, value) in zip(range(MOST_PARTS), children):
                    if self._is_new(value):
                        queue.append(Place(value, place.root, Slot(place, facet, key, position), place.depth + 1))

    def _is_new(self, value: object) -> bool:
        return not (is_scalar(value) or id(value) in self._old or is_a(value, CODE) or is_foreign(value))

    def _is_public(self, slot: Slot) -> bool:
        """A package changes its private attributes as its objects are used."""
        return not any(
            type(each.key) is str and each.key.startswith("_") and not self.project.has_class(type(each.owner.value))
            for each in _way_from_newcomer(slot)
        )


def _gained(link: Difference) -> Iterator[Place]:
    owner, facet = link.slot.owner, link.slot.facet
    for key, value in zip(*facet.children([link.slot.key], [link.after])):
        slot = link.slot if key is link.slot.key else Slot(owner, facet, key, 0)
        outer = Place(value, owner.root, slot, owner.depth + 1)
        yield Place(value, owner.root, Slot(outer, MADE, WHOLE, 0), outer.depth)


def _way_from_newcomer(slot: Slot | None) -> Iterator[Slot]:
    while slot and slot.facet is not MADE:
        yield slot
        slot = slot.owner.via
