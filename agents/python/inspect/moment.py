"""A point of the run that the runner has come to. The protocol's `Cue` says what each means."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

from ..core.protocol import Test, key_of
from ..core.surroundings import Surroundings


@dataclass
class Moment:
    at: str
    file: str | None = None
    test: Test | None = None
    #: For `enter`.
    surroundings: Surroundings | None = None

    def is_cued(self, cues: list[Mapping[str, Any]]) -> bool:
        return any(
            cue["at"] == self.at
            and ("of" not in cue or self._concerns(cue["of"]))
            and not ("notOf" in cue and self._concerns(cue["notOf"]))
            for cue in cues
        )

    def _concerns(self, test: Test) -> bool:
        return key_of(self.test) == key_of(test) if self.test else self.file == test["file"]
