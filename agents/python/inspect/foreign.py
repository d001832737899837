"""Tells the runner's objects from those of the tests."""

from __future__ import annotations

import re
import types

from .values import module_of_class

OURS = __name__.split(".", maxsplit=1)[0]
#: The runner's state changes with every test, and the interpreter's must not be undone.
FOREIGN = re.compile(
    rf"({OURS}|_?mtbisect\w*|_?pytest\w*|py|pluggy|xdist|execnet|coverage|importlib|_frozen_importlib\w*|zipimport"
    r"|threading|linecache|__main__|psycopg2?)(\.|$)"
)

_verdicts: dict[int, tuple[type, bool]] = {}


def is_foreign(value: object) -> bool:
    kind = type(value.__self__ if type(value) is types.MethodType else value)
    if id(kind) not in _verdicts:
        _verdicts[id(kind)] = (kind, FOREIGN.match(module_of_class(kind)) is not None)
    return _verdicts[id(kind)][1]
