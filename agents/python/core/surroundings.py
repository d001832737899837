"""What a runner knows of a test that helps to name its leaks."""

from __future__ import annotations

from typing import Callable, NamedTuple


class Shared(NamedTuple):
    """A value that outlives the test."""

    value: object
    #: That of its fixture. A parameter has none.
    scope: str | None


class Surroundings(NamedTuple):
    #: Gives those that are set up by now, by name.
    shared: Callable[[], dict[str, Shared]] = dict
    test_class: type | None = None
