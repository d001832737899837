"""Reads only the objects that hold some known slots, which is much quicker than the walk."""

from __future__ import annotations

import json

from ..project import Project
from .baseline import Baseline
from .facet import Facet, Place, Root, Slot
from .newcomers import way_to_newcomer


class Follower:
    def __init__(self, project: Project, baseline: Baseline, ids: list[str]) -> None:
        self.project = project
        self.baseline = baseline
        self._waiting = [way_to_newcomer(json.loads(one)) for one in ids]
        #: Whether some slots lie in objects that the stretch has yet to make.
        self.awaits_newcomers = self._waiting != [json.loads(one) for one in ids]
        self._reached: dict[str, Place] = {}
        self._kept: set[tuple[Place, str]] = set()

    def extend(self, roots: list[Root]) -> None:
        """Takes in the holders that can be reached by now."""
        for root in roots if self._waiting else []:
            self._reached.setdefault(json.dumps([root.key]), Place(root.value, root, None, 0))
        self._waiting = [path for path in self._waiting if not self._keep(path)]

    def _keep(self, path: list[list[str]]) -> bool:
        owner = self._resolve(path[:-1])
        facet = owner and self._facet(owner, path[-1][0])
        if owner and facet and (owner, facet.name) not in self._kept:
            self._kept.add((owner, facet.name))
            self.baseline.readings.append((owner, facet, *(facet.read(owner.value) or ([], []))))
        return owner is not None

    def _facet(self, owner: Place, name: str) -> Facet | None:
        return next((facet for facet in self.project.facets_of(owner) if facet.name == name), None)

    def _resolve(self, path: list[list[str]]) -> Place | None:
        text = json.dumps(path)
        if text in self._reached or len(path) == 1:
            return self._reached.get(text)
        owner = self._resolve(path[:-1])
        facet = self._facet(owner, path[-1][0]) if owner else None
        contents = facet.read(owner.value) if owner and facet else None
        if not (owner and facet and contents):
            return None
        for position, (key, value) in enumerate(zip(*facet.children(*contents))):
            slot = Slot(owner, facet, key, position)
            if slot.step == path[-1]:
                return self._reached.setdefault(text, Place(value, owner.root, slot, owner.depth + 1))
        return None
