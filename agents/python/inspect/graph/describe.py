"""A difference as the protocol's `Change`."""

from __future__ import annotations

import json
import types
import zlib

from ..project import Project
from ..skipped_teardown import SkippedTeardown
from ..values import ABSENT, is_a, module_of_class
from .baseline import Difference
from .facet import Place, Slot

#: Their direct state is what tests are known to share, such as `sys.path` and the levels of loggers.
SHARED = ("sys.path", "sys.argv", "logging.")


def label_of(difference: Difference) -> str:
    root = difference.slot.owner.root
    text = f"module {root.module}" if difference.is_reload else difference.slot.text
    has_home = root.home and not root.scope and not text.startswith("logging.getLogger(")
    return f"{text} in {root.home}" if has_home else text


def _distance(difference: Difference, project: Project) -> int:
    owner = difference.slot.owner
    if difference.is_reload:
        return 0
    # An import binds the module in `sys.modules` and in its package, and the victim may import it anyway.
    if difference.before is ABSENT and is_a(difference.after, types.ModuleType):
        return 2
    if owner.root.module and not owner.root.home:
        is_public = owner.via is None and not str(difference.slot.key).startswith("_")
        text = difference.slot.text
        return 0 if is_public or (text.startswith(SHARED) and "._" not in text) else 1
    place: Place = owner
    while place.via:
        if not is_a(place.value, type) and not project.has_class(type(place.value)):
            return 1
        place = place.via.owner
    return 0


def _is_private(slot: Slot | None) -> bool:
    return slot is not None and (slot.facet.is_private(slot.key) or _is_private(slot.owner.via))


def _circumstance(difference: Difference) -> dict[str, object] | None:
    root = difference.slot.owner.root
    if difference.is_reload:
        return {"what": "reloaded", "module": root.module}
    if difference.is_emptied:
        return {"what": "emptied"}
    return {"what": "fixture", "name": root.text, "scope": root.scope} if root.scope else None


def describe(difference: Difference, project: Project, teardown: SkippedTeardown | None = None) -> dict[str, object]:
    slot = difference.slot
    is_patch = module_of_class(type(difference.after)) == "unittest.mock"
    change: dict[str, object] = {
        "id": difference.id,
        "holder": str(zlib.crc32(json.dumps([slot.owner.path, slot.facet.name]).encode())),
        "kind": "mock" if is_patch else slot.facet.kind,
        "label": label_of(difference),
        "distance": difference.distance if difference.distance is not None else _distance(difference, project),
    }
    for side, held in (("before", difference.before), ("after", difference.after)):
        if held is not ABSENT:
            change[side] = slot.facet.show(held)
    if difference.is_reload:
        change.update(kind="module", before="imported", after="reloaded")
    circumstance = _circumstance(difference) or (teardown and teardown.circumstance_of(slot, is_patch=is_patch))
    flags = {"lasting": difference.is_lasting, "isPrivate": _is_private(slot), "circumstance": circumstance}
    return {**change, **{name: value for name, value in flags.items() if value}}
