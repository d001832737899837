"""Turns the statements that the drivers are given into requests and events."""

from __future__ import annotations

import os
import re
import sys
import threading
from types import FrameType
from typing import Callable, Mapping

from ..core.own_files import own_file
from .drivers import Connection, hook_drivers
from .requests import Requests
from .services import Services

LONGEST_SQL = 4000
READS = re.compile(r"\s*(select|show|set)\b", re.IGNORECASE)
CONTROLS = re.compile(r"\s*(begin|commit|rollback|savepoint|release)\b", re.IGNORECASE)
DROP = re.compile(r'\s*drop\s+database\s+(?:if\s+exists\s+)?"?([^"\s;]+)', re.IGNORECASE)
TEST_FILE = re.compile(r"(^|/)(test_[^/]*|[^/]*_test|tests|conftest)\.py$")
#: libpq's status of a connection outside a transaction.
IDLE = 0


class Watcher:
    def __init__(self) -> None:
        self.send: Callable[[dict[str, object]], None] = lambda _event: None
        self.root = os.getcwd()
        self.is_warm = False
        self.stage = "boot"
        self._announced: set[str] = set()
        self._read: set[str] = set()
        self._services = Services()
        self._lock = threading.RLock()

    def attach(self, job: Mapping[str, object], send: Callable[[dict[str, object]], None]) -> None:
        self.send = send
        self.root = str(job["root"])
        self.is_warm = job["mode"] == "warm"
        inspect = job.get("inspect")
        is_search = isinstance(inspect, dict) and inspect["task"] != "changes"
        if not self.is_warm and not is_search:
            self._services.listen()

    def test_started(self) -> None:
        self.stage = "tests"
        self._read.clear()
        self._services.has_started = True

    def test_ended(self) -> None:
        for address in self._services.reached():
            self.send({"type": "service", "address": address})

    def statement(self, connection: Connection, sql: str) -> None:
        """The drivers begin a transaction by themselves, without a statement that could be seen."""
        try:
            if not connection.autocommit and connection.info.transaction_status == IDLE and not CONTROLS.match(sql):
                self._tell(connection, "BEGIN")
            self._tell(connection, sql)
        except Exception as error:
            self.send({"type": "problem", "during": "watching a database", "message": type(error).__name__})

    def refused(self, connection: Connection) -> None:
        self.send({"type": "refused", "connection": str(id(connection))})

    def _tell(self, connection: Connection, sql: str) -> None:
        info = connection.info
        is_socket = info.host.startswith("/")
        place = {"socket": f"{info.host}/.s.PGSQL.{info.port}"} if is_socket else {"host": info.host, "port": info.port}
        address = {"kind": "postgres", **place, "database": info.dbname}
        is_read = bool(READS.match(sql))
        may_write = not is_read and not CONTROLS.match(sql)
        # Other threads wait too, or they would write before the driver has its copy.
        with self._lock:
            for stage in [self.stage, *(["warm"] if self.is_warm and may_write else [])]:
                key = f"{os.getpid()} {stage} {address}"
                if key not in self._announced:
                    self._announced.add(key)
                    credentials = {"user": info.user, "password": info.password or None}
                    given = {name: value for name, value in credentials.items() if value}
                    Requests.ask({"stage": stage, "address": address, "credentials": given})
        dropped = DROP.match(sql)
        if dropped:
            Requests.ask({"stage": "drop", "address": {**address, "database": dropped[1]}})
        if is_read and sql in self._read:
            return
        if is_read:
            self._read.add(sql)
        event: dict[str, object] = {"type": "query", "address": address, "connection": str(id(connection))}
        site = self._site() if may_write else None
        self.send({**event, "sql": sql[:LONGEST_SQL], **({"site": site} if site else {})})

    def _site(self) -> dict[str, object] | None:
        sites: list[dict[str, object]] = []
        frame: FrameType | None = sys._getframe()
        while frame:
            file = own_file(self.root, frame.f_code.co_filename)
            if file:
                sites.append({"file": file, "line": frame.f_lineno})
            frame = frame.f_back
        return next((site for site in sites if TEST_FILE.search(str(site["file"]))), sites[0] if sites else None)


def watch_servers(folder: str) -> Watcher:
    Requests.folder = folder
    watcher = Watcher()
    hook_drivers(watcher)
    return watcher
