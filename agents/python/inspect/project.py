"""Tells the project's code from that of its packages and of the runner, and lists where a walk starts."""

from __future__ import annotations

import os
import sys
import types
from typing import Iterable

from ..core.own_files import own_file
from .facets.objects import ATTRIBUTES, facets_for
from .facets.process import Environment, ModuleCache, Threads, WorkingDirectory
from .facets.settings import Settings, TimeZone
from .foreign import FOREIGN
from .graph.facet import Facet, Place, Root
from .values import attributes_of, is_a, module_of_class

#: An instance of their classes is a mere container of the project's state.
PLAIN = ("builtins", "collections", "functools", "types", "_thread")


class Project:
    def __init__(self, root: str) -> None:
        self.root = root
        #: Those that the runner has loaded so far, relative to the root.
        self.test_files: set[str] = set()
        self._facets: dict[int, tuple[type, list[Facet]]] = {}

    def own(self, file: object) -> str | None:
        return own_file(self.root, file)

    def file_of(self, module: object) -> str | None:
        return self.own((attributes_of(module) or {}).get("__file__"))

    def has_class(self, kind: type) -> bool:
        return module_of_class(kind) in PLAIN or self.file_of(sys.modules.get(module_of_class(kind))) is not None

    def facets_of(self, place: Place) -> list[Facet]:
        if place.via is None and place.root.facets:
            return place.root.facets
        kind = type(place.value)
        if id(kind) not in self._facets:
            is_foreign = FOREIGN.match(module_of_class(kind))
            is_described = kind is type(os.environ)
            self._facets[id(kind)] = (kind, [] if is_foreign or is_described else facets_for(kind))
        return self._facets[id(kind)][1]

    def process_root(self, *, thorough: bool) -> Root:
        facets: list[Facet] = [Environment(), WorkingDirectory(self.root), TimeZone()]
        if thorough:
            facets += [ModuleCache(), Settings(), Threads()]
        return Root("process", self, "", facets=facets)

    def module_roots(self, loading: Iterable[str] = ()) -> list[Root]:
        """The project's modules before its tests, so that an object is named where it is made."""
        roots = []
        for name, module in list(sys.modules.items()):
            if type(name) is str and is_a(module, types.ModuleType) and not FOREIGN.match(name) and name not in loading:
                home = self.file_of(module)
                roots.append(Root(f"module {name}", module, "" if home else name, home, [ATTRIBUTES], name))
        return sorted(roots, key=lambda root: (root.home in self.test_files, root.key.startswith("module _"), root.key))
