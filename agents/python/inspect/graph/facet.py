"""A facet is one way in which objects hold state. It reads an object's slots as a list of keys and one of values."""

from __future__ import annotations

from typing import TYPE_CHECKING, List, Optional, Tuple

from ..values import render, same

if TYPE_CHECKING:
    from .baseline import Place

Contents = Optional[Tuple[List[object], List[object]]]
WHOLE = ""


class Facet:
    #: In ids.
    name = ""
    #: Selects the advice for the fix.
    kind = "variable"
    #: Its slots only lead on, and never change.
    is_fixed = False
    #: Its keys are the same in every process, whatever they look like.
    has_exact_keys = False

    def read(self, owner: object) -> Contents:
        raise NotImplementedError

    def write(self, place: Place, key: object, held: object) -> None:
        """`held` is ABSENT for a slot that is to go."""
        raise NotImplementedError

    def can_write(self, held: object) -> bool:
        del held
        return True

    def children(self, keys: list[object], values: list[object]) -> tuple[list[object], list[object]]:
        return keys, values

    def same(self, before: object, after: object) -> bool:
        return same(before, after)

    def show(self, held: object) -> str:
        return render(held)

    def label(self, owner: str, key: object) -> str:
        return f"{owner}.{key}" if owner else str(key)


class Whole(Facet):
    """One slot for the whole object."""

    def children(self, keys: list[object], values: list[object]) -> tuple[list[object], list[object]]:
        del keys, values
        return [], []

    def label(self, owner: str, key: object) -> str:
        return owner if key == WHOLE else f"{owner}[{key}]"
