"""Settings that the interpreter or the C library keeps, and that a pair of functions reads and writes."""

from __future__ import annotations

import decimal
import functools
import gc
import locale
import os
import signal
import socket
import sys
import time
from typing import Any, Callable, Tuple

from ...core.real import real
from ..graph.facet import Contents, Place, Whole
from ..values import render

Accessors = Tuple[Callable[[], object], Callable[[Any], object]]


def _umask(swap: Callable[[int], int] = os.umask) -> int:
    mask = swap(0o077)
    swap(mask)
    return mask


def _of_signal(number: int) -> Accessors:
    return functools.partial(signal.getsignal, number), functools.partial(signal.signal, number)


def _of_decimal(name: str) -> Accessors:
    return lambda: getattr(decimal.getcontext(), name), lambda value: setattr(decimal.getcontext(), name, value)


#: By label. They are bound here, before a test can patch them.
ACCESSORS: dict[str, Accessors] = {
    "sys.getrecursionlimit()": (sys.getrecursionlimit, sys.setrecursionlimit),
    "socket.getdefaulttimeout()": (socket.getdefaulttimeout, socket.setdefaulttimeout),
    "gc.isenabled()": (gc.isenabled, lambda enabled: gc.enable() if enabled else gc.disable()),
    "os.umask()": (_umask, os.umask),
    **{
        f"locale.setlocale(LC_{name})": (functools.partial(locale.setlocale, getattr(locale, f"LC_{name}")),) * 2
        for name in ("COLLATE", "CTYPE", "MONETARY", "NUMERIC", "TIME")
    },
    **{f"decimal.getcontext().{name}": _of_decimal(name) for name in ("prec", "rounding")},
    **{f"signal.getsignal({each.name})": _of_signal(each) for each in signal.Signals},
}


class Settings(Whole):
    name = "settings"
    wording = "{key}"
    has_exact_keys = True

    def read(self, owner: object) -> Contents:
        return list(ACCESSORS), [get() for get, _ in ACCESSORS.values()]

    def write(self, place: Place, key: object, held: object) -> None:
        ACCESSORS[str(key)][1](held)

    def show(self, held: object) -> str:
        return held.name if type(held) is signal.Handlers else render(held)


class TimeZone(Whole):
    """`time.tzset` reads TZ once, so the zone stays when the variable has been put back."""

    name = kind = "time-zone"
    wording = "the time zone of time.tzset()"

    def __init__(self) -> None:
        self._variable = real.environ.get("TZ")

    def read(self, owner: object) -> Contents:
        return ["zone"], [real.localtime(0).tm_zone]

    def write(self, place: Place, key: object, held: object) -> None:
        now = real.environ.get("TZ")
        _set_variable(self._variable)
        time.tzset()
        _set_variable(now)


def _set_variable(zone: str | None) -> None:
    real.environ.pop("TZ", None)
    if zone is not None:
        real.environ["TZ"] = zone
