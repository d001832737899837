"""A difference as the protocol's `Change`."""

from __future__ import annotations

import json
import types
import zlib

from ..project import Project
from ..values import ABSENT, is_a, module_of_class
from .baseline import Difference
from .facet import Place

#: Their direct state is what tests are known to share, such as `sys.path` and the levels of loggers.
SHARED = ("sys.path", "sys.argv", "logging.")


def label_of(difference: Difference) -> str:
    home = difference.slot.owner.root.home
    return difference.slot.text + (f" in {home}" if home else "")


def _distance(difference: Difference, project: Project) -> int:
    owner = difference.slot.owner
    # An import binds the module in `sys.modules` and in its package, and the victim may import it anyway.
    if difference.before is ABSENT and is_a(difference.after, types.ModuleType):
        return 2
    if owner.root.module and not owner.root.home:
        is_public = owner.via is None and not str(difference.slot.key).startswith("_")
        return 0 if is_public or difference.slot.text.startswith(SHARED) else 1
    place: Place = owner
    while place.via:
        if not is_a(place.value, type) and not project.has_class(type(place.value)):
            return 1
        place = place.via.owner
    return 0


def describe(difference: Difference, project: Project) -> dict[str, object]:
    slot = difference.slot
    is_patch = module_of_class(type(difference.after)) == "unittest.mock"
    change: dict[str, object] = {
        "id": difference.id,
        "holder": str(zlib.crc32(json.dumps([slot.owner.path, slot.facet.name]).encode())),
        "kind": "mock" if is_patch else slot.facet.kind,
        "label": label_of(difference),
        "distance": _distance(difference, project),
    }
    for side, held in (("before", difference.before), ("after", difference.after)):
        if held is not ABSENT:
            change[side] = slot.facet.show(held)
    if difference.is_lasting:
        change["lasting"] = True
    return change
