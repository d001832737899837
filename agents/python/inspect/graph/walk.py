"""Reads every slot that can be reached from the roots."""

from __future__ import annotations

import sys
import types
from collections import deque
from typing import Iterator, Mapping, cast

from ...core.real import real
from ..foreign import FOREIGN
from ..project import Project
from ..values import attributes_of, is_a, is_scalar, module_of_class
from .baseline import Baseline
from .facet import Facet, Place, Root, Slot

#: The order of the walk, so that an object is named by the way to it that a person would take.
OWN, PACKAGES, IMPORTED = range(3)


def _defining_module(value: object) -> object:
    if type(value) is types.FunctionType:
        return value.__module__
    if is_a(value, types.ModuleType):
        return (attributes_of(value) or {}).get("__name__")
    return module_of_class(cast("type", value)) if is_a(value, type) else None


def _module_of_singleton(value: object) -> str | None:
    """The module that holds an instance next to its class, or in a package above. Others only import it."""
    name = module_of_class(type(value))
    while name and name != "builtins":
        if any(member is value for member in list((attributes_of(sys.modules.get(name)) or {}).values())):
            return name
        name = name.rpartition(".")[0]
    return None


class Walk:
    def __init__(
        self, project: Project, baseline: Baseline, budget: Mapping[str, float], *, enters_packages: bool = True
    ) -> None:
        """`budget` is the protocol's WalkBudget."""
        self.project = project
        self.baseline = baseline
        self.objects, self.levels, self.seconds = budget["objects"], budget["levels"], budget["seconds"]
        #: Whether it goes on into the classes and functions of packages.
        self.enters_packages = enters_packages
        self._seen: dict[int, object] = {id(sys.modules): sys.modules}
        self._queues: list[deque[Place]] = [deque(), deque(), deque()]
        #: These modules are roots, or foreign. Any other, such as a lazy namespace, is an object like the rest.
        self._imported: set[int] = set()
        self._spent = 0.0

    def extend(self, roots: list[Root]) -> None:
        """An object that is in the baseline already keeps its first reading."""
        started = real.seconds()
        self._imported = set(map(id, list(sys.modules.values())))
        for root in roots:
            if id(root.value) not in self._seen:
                self._seen[id(root.value)] = root.value
                namespace = attributes_of(root.value) if root.module else None
                self._seen[id(namespace)] = namespace
                self._queues[PACKAGES if root.module and not root.home else OWN].append(
                    Place(root.value, root, None, 0)
                )
        for count, (turn, place) in enumerate(self._work()):
            if count % 100 == 0 and self._spent + real.seconds() - started > self.seconds:
                self.baseline.bounds.add(f"{self.seconds:g} seconds")
                break
            for facet in self.project.facets_of(place):
                try:
                    self._read(place, facet, turn)
                except Exception as error:
                    self.baseline.report("reading state", error)
        self._spent += real.seconds() - started

    def _work(self) -> Iterator[tuple[int, Place]]:
        while any(self._queues):
            turn = next(at for at, queue in enumerate(self._queues) if queue)
            place = self._queues[turn].popleft()
            if turn == IMPORTED:
                if id(place.value) in self._seen:
                    continue
                self._seen[id(place.value)] = place.value
            yield min(turn, PACKAGES), place

    def _read(self, owner: Place, facet: Facet, turn: int) -> None:
        contents = facet.read(owner.value)
        if contents is None:
            return
        # Few functions ever gain an attribute, and they are most of what a process holds.
        is_idle = (
            not contents[0]
            and type(owner.value) is types.FunctionType
            and not (self.enters_packages and owner.root.home)
        )
        if not facet.is_fixed and not is_idle:
            self.baseline.readings.append((owner, facet, *contents))
        if not self.enters_packages and turn == PACKAGES:
            return
        for position, (key, value) in enumerate(zip(*facet.children(*contents))):
            if id(value) not in self._seen and not is_scalar(value) and id(value) not in self._imported:
                self._enter(Place(value, owner.root, Slot(owner, facet, key, position), owner.depth + 1), turn)

    def _enter(self, place: Place, turn: int) -> None:
        if len(self._seen) >= self.objects:
            self.baseline.bounds.add(f"{self.objects:,} objects")
            return
        if place.depth > self.levels:
            self.baseline.bounds.add(f"{self.levels} levels")
            return
        module = _defining_module(place.value)
        if type(module) is str and FOREIGN.match(module):
            return
        if module is None and place.depth == 1 and place.root.home:
            maker = _module_of_singleton(place.value)
            if maker and (self.enters_packages or self.project.file_of(sys.modules[maker])):
                module = maker
        if module is None or module == place.root.module:
            self._seen[id(place.value)] = place.value
            self._queues[turn].append(place)
        elif self.enters_packages:
            self._queues[IMPORTED].append(place)
