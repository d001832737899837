"""The tasks that read the state at the start of a stretch, and act at its end."""

from __future__ import annotations

import contextlib
from typing import Any, Mapping, cast

from ...core.protocol import Send
from ...core.real import real
from ...servers.requests import Requests
from ..first_use import FirstUses
from ..graph.baseline import Baseline
from ..graph.describe import describe
from ..graph.facet import Root
from ..graph.follower import Follower
from ..graph.newcomers import Newcomers
from ..graph.walk import Walk
from ..project import Project
from ..skipped_teardown import SkippedTeardown
from ..watching import Lines, Site, watch_imports


def _stamp_of(file: str) -> object:
    try:
        status = real.lstat(file)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_mode


class Comparison:
    def __init__(
        self,
        request: Mapping[str, Any],
        project: Project,
        send: Send,
        baseline: Baseline,
        shared: list[Root],
        teardown: SkippedTeardown | None,
    ) -> None:
        """`shared` are the values of the fixtures that tests share, and the culprit's parameters."""
        self.request = request
        self.rules = request["rules"]
        self.project = project
        self.send = send
        self.baseline = baseline
        self.teardown = teardown
        self.ids: list[str] = request.get("ids", [])
        self.files = {one: (file, _stamp_of(file)) for one, file in request.get("paths", {}).items()}
        self.writers: dict[str, Site] = {}
        self.running: Site = None
        self.reader: Walk | Follower = Follower(project, self.baseline, self.ids)
        if request["task"] == "look":
            self.reader = Walk(project, self.baseline, self.rules["walk"])
        self.first_uses: FirstUses | None = None
        self.stops = [watch_imports(project, self._take_in_modules)]
        modules = project.module_roots()
        self.reader.extend([project.process_root(thorough=True), *modules, *shared])
        if isinstance(self.reader, Walk) or self.reader.awaits_newcomers:
            newcomers = Newcomers(project)
            baseline.changes_behind = newcomers.changes_behind
            self.first_uses = FirstUses(project, newcomers, baseline.report)
            self.stops.append(self.first_uses.stop)
        if request["task"] == "trace":
            self.stops.append(Lines(project, self.rules["trace"]["inTests"]["seconds"], self._reach).stop)

    def finish(self) -> None:
        for stop in self.stops:
            stop()
        task = self.request["task"]
        if task == "survey":
            self.send({"type": "survey", "items": []})
        elif task == "look":
            self._look()
        elif task == "undo":
            wanted = set(self.ids)
            chosen = [one for one in self.baseline.differences() if one.id in wanted]
            self.send({"type": "undone", "ids": self.baseline.undo(chosen)})
        else:
            self._reach(None)
            for slot, site in self.writers.items():
                if site:
                    self.send({"type": "wrote", "id": slot, "file": site[0], "line": site[1]})

    def _take_in_modules(self, loading: list[str]) -> None:
        """What a module holds just after it has loaded is its clean state."""
        try:
            with self.first_uses.paused() if self.first_uses else contextlib.nullcontext():
                self.reader.extend(self.project.module_roots(loading))
        except Exception as error:
            self.baseline.report("reading new modules", error)

    def _look(self) -> None:
        differences = self.baseline.differences()
        most, per_event, farthest = (self.rules[name] for name in ("mostChanges", "changesPerEvent", "farthestUndone"))
        if len(differences) > most:
            self.baseline.bounds.add(f"{most:,} changes")
        found = [(one, describe(one, self.project, self.teardown)) for one in differences[:most]]
        changes = sorted((change for _, change in found), key=lambda change: cast("int", change["distance"]))
        for start in range(0, len(changes), per_event):
            self.send({"type": "state", "entries": changes[start : start + per_event]})
        wanted = [(one, change) for one, change in found if self.request["undo"] and change["distance"] <= farthest]
        answer = Requests.ask({"stage": "undoing", "changes": [change for _, change in wanted]}) if wanted else {}
        safe = [one for at, (one, _) in enumerate(wanted) if at not in answer.get("spared", [])]
        self.send({"type": "undone", "ids": self.baseline.undo(safe)})

    def _reach(self, site: Site) -> None:
        """A slot that has left its first value is put down to the line before."""
        changed = [one.id for one in self.baseline.differences() if one.id in self.ids]
        changed += [one for one, (file, first) in self.files.items() if _stamp_of(file) != first]
        self.writers = {one: self.writers.get(one, self.running) for one in changed}
        self.running = site
