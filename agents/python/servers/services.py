"""Notices the services that the tests connect to through Python's own sockets."""

from __future__ import annotations

import contextlib
import sys
import weakref
from typing import TYPE_CHECKING, Any, Callable

if TYPE_CHECKING:
    import socket

LOOPBACK = ("localhost", "127.", "::1", "0.0.0.0")
#: `socket` is left for the project to import, as gevent must patch it first.
SOCK_STREAM = 1


class Services:
    def __init__(self) -> None:
        #: What connects before the first test may be the runner's own.
        self.has_started = False
        self._is_listening = False
        self._bound: weakref.WeakSet[socket.socket] = weakref.WeakSet()
        self._open: weakref.WeakKeyDictionary[socket.socket, dict[str, object]] = weakref.WeakKeyDictionary()
        self._reached: dict[str, dict[str, object]] = {}

    def listen(self) -> None:
        """A hook cannot be taken off again, and each `id()` calls it, so the search for a leak does without."""
        if not self._is_listening:
            self._is_listening = True
            sys.addaudithook(self._hook())

    def reached(self) -> list[dict[str, object]]:
        """Since the last call. A connection that is still open counts again."""
        reached, self._reached = self._reached, {}
        with contextlib.suppress(RuntimeError):
            reached.update({str(address): address for client, address in self._open.items() if client.fileno() >= 0})
        return list(reached.values())

    def _hook(self) -> Callable[[str, tuple[Any, ...]], None]:
        def hook(event: str, arguments: tuple[Any, ...]) -> None:
            if event in ("socket.connect", "socket.bind"):
                # An error here would be raised in the test.
                with contextlib.suppress(Exception):
                    if event == "socket.bind":
                        self._bound.add(arguments[0])
                    elif self.has_started:
                        self._connecting(*arguments)

        return hook

    def _connecting(self, client: socket.socket, place: Any) -> None:
        if client.type != SOCK_STREAM or self._is_served_here(place):
            return
        address: dict[str, object] = (
            {"host": str(place[0]), "port": place[1]} if isinstance(place, tuple) else {"socket": str(place)}
        )
        self._reached[str(address)] = address
        self._open[client] = address

    def _is_served_here(self, place: Any) -> bool:
        bound = [server.getsockname() for server in list(self._bound) if server.fileno() >= 0]
        if not isinstance(place, tuple):
            return place in bound
        return str(place[0]).startswith(LOOPBACK) and any(
            isinstance(one, tuple) and one[1] == place[1] for one in bound
        )
