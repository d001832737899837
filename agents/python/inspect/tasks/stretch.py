"""The tasks that read the state at the start of a stretch, and act at its end."""

from __future__ import annotations

from typing import Callable, Mapping, cast

from ...core.real import real
from ...servers.requests import Requests
from ..graph.baseline import Baseline, Report
from ..graph.describe import describe
from ..graph.walk import Follower, Walk
from ..project import Project
from ..watching import Lines, Site, watch_imports

MOST_CHANGES = 10_000
CHANGES_PER_EVENT = 1000


def _stamp_of(file: str) -> object:
    try:
        status = real.lstat(file)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_mode


class Stretch:
    def __init__(
        self, request: Mapping[str, object], project: Project, send: Callable[[dict[str, object]], None], report: Report
    ) -> None:
        self.request = request
        self.project = project
        self.send = send
        self.baseline = Baseline(report)
        self.ids = cast("list[str]", request.get("ids", []))
        paths = cast("dict[str, str]", request.get("paths", {}))
        self.files = {one: (file, _stamp_of(file)) for one, file in paths.items()}
        self.writers: dict[str, Site] = {}
        self.running: Site = None
        self.reader: Walk | Follower = Follower(project, self.baseline, self.ids)
        if request["task"] == "look":
            self.reader = Walk(project, self.baseline, most=1_000_000, deepest=200, seconds=20)
        self.stops = [watch_imports(project, self._take_in_modules)]
        modules = project.module_roots()
        self.reader.extend([project.process_root(thorough=True), *modules, *project.shared])
        if request["task"] == "trace":
            self.stops.append(Lines(project, self._reach).stop)

    def finish(self) -> list[str]:
        """Gives the bounds that were hit."""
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
        return sorted(self.baseline.bounds)

    def _take_in_modules(self, loading: list[str]) -> None:
        """What a module holds just after it has loaded is its clean state."""
        try:
            self.reader.extend(self.project.module_roots(loading))
        except Exception as error:
            self.baseline.report("reading new modules", error)

    def _look(self) -> None:
        differences = self.baseline.differences()
        if len(differences) > MOST_CHANGES:
            self.baseline.bounds.add(f"{MOST_CHANGES:,} changes")
        found = [(one, describe(one, self.project)) for one in differences[:MOST_CHANGES]]
        changes = sorted((change for _, change in found), key=lambda change: cast("int", change["distance"]))
        for start in range(0, len(changes), CHANGES_PER_EVENT):
            self.send({"type": "state", "entries": changes[start : start + CHANGES_PER_EVENT]})
        wanted = [(one, change) for one, change in found if self.request["undo"] and change["distance"] != 2]
        answer = Requests.ask({"stage": "undoing", "changes": [change for _, change in wanted]}) if wanted else {}
        safe = [one for at, (one, _) in enumerate(wanted) if at not in answer.get("spared", [])]
        self.send({"type": "undone", "ids": self.baseline.undo(safe)})

    def _reach(self, site: Site) -> None:
        """A slot that has left its first value is put down to the line before."""
        changed = [one.id for one in self.baseline.differences() if one.id in self.ids]
        changed += [one for one, (file, first) in self.files.items() if _stamp_of(file) != first]
        self.writers = {one: self.writers.get(one, self.running) for one in changed}
        self.running = site
