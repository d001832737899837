from __future__ import annotations

import functools
import os
import unittest
from typing import Any, Callable

from agents.python.inspect.graph.baseline import Baseline
from agents.python.inspect.graph.describe import describe
from agents.python.inspect.graph.facet import Root
from agents.python.inspect.graph.follower import Follower
from agents.python.inspect.graph.walk import Walk
from agents.python.inspect.project import Project

PROJECT = Project(os.path.dirname(os.path.abspath(__file__)))
BUDGET = {"objects": 1000, "levels": 20, "seconds": 60}


def fail(during: str, error: BaseException) -> None:
    raise AssertionError(during) from error


def roots_of(app: object) -> list[Root]:
    return [Root("app", app, "app", "shop.py", module=__name__)]


def walk(app: object, **budget: int) -> Baseline:
    baseline = Baseline(fail)
    Walk(PROJECT, baseline, {**BUDGET, **budget}).extend(roots_of(app))
    return baseline


def described(baseline: Baseline, *fields: str) -> list[list[object]]:
    return [[describe(one, PROJECT).get(field) for field in fields] for one in baseline.differences()]


def shop() -> dict[str, Any]:
    return {"mail": {"host": "localhost"}, "tags": ["new"], "seen": {1}, "gone": 1}


CHANGES: list[tuple[str, str | None, str | None, Callable[[Any], object]]] = [
    ("app['mail']['host']", "'localhost'", "'x'", lambda app: app["mail"].update(host="x")),
    ("app['mail']['port']", None, "25", lambda app: app["mail"].update(port=25)),
    ("app['gone']", "1", None, lambda app: app.pop("gone")),
    ("app['tags']", "['new']", "['new', 'sale']", lambda app: app["tags"].append("sale")),
    ("app['seen']", "{1}", "{1, 2}", lambda app: app["seen"].add(2)),
]


class WalkTest(unittest.TestCase):
    def test_finds_labels_and_undoes_a_change(self) -> None:
        for label, before, after, change in CHANGES:
            with self.subTest(label):
                app = shop()
                baseline = walk(app)
                change(app)

                self.assertEqual(
                    described(baseline, "label", "before", "after"), [[f"{label} in shop.py", before, after]]
                )
                self.assertEqual(len(baseline.undo(baseline.differences())), 1)
                self.assertEqual(app, shop())

    def test_makes_an_undone_change_again_unless_the_slot_was_written_since(self) -> None:
        app = {"a": "real", "b": "real"}
        baseline = walk(app)
        app.update(a="own", b="own")
        baseline.undo(baseline.differences())
        app["b"] = "later"
        baseline.redo()

        self.assertEqual(app, {"a": "own", "b": "later"})

    def test_takes_accepted_changes_for_clean(self) -> None:
        app = {"a": "real", "b": "real"}
        baseline = walk(app)
        app["a"] = "own"
        earlier = baseline.differences()
        app["b"] = "own"
        baseline.accept_changes_since(earlier)

        self.assertEqual(described(baseline, "label"), [["app['a'] in shop.py"]])

    def test_names_an_object_in_a_cycle_by_the_shortest_way_and_runs_none_of_its_code(self) -> None:
        calls: list[object] = []
        traps = dict.fromkeys(("__getattribute__", "__repr__", "__eq__", "__hash__"), lambda *_: calls.append(1))
        inner = type("Trap", (), traps)()
        inner.app = app = {"far": {"inner": inner}, "inner": inner}
        baseline = walk(app)
        inner.n = inner

        self.assertEqual((described(baseline, "label"), calls), ([["app['inner'].n in shop.py"]], []))

    def test_does_not_claim_to_have_refilled_a_cache(self) -> None:
        rate = functools.lru_cache(abs)
        rate(1)
        baseline = walk({"rate": rate})
        rate(2)

        self.assertEqual(described(baseline, "label", "lasting"), [["app['rate'] (its cache) in shop.py", True]])
        self.assertEqual(baseline.undo(baseline.differences()), [])

    def test_stops_at_a_bound_and_says_so(self) -> None:
        for unit, bound in (("levels", 1), ("objects", 2), ("seconds", -1)):
            with self.subTest(unit):
                app = {"a": {"b": {"n": 0}}}
                baseline = walk(app, **{unit: bound})
                app["a"]["b"]["n"] = 1

                self.assertEqual((baseline.differences(), baseline.bounds), ([], {f"{bound} {unit}"}))

    def test_finds_a_slot_again_by_its_id_also_behind_a_key_that_is_new_in_each_process(self) -> None:
        first, second = {"n": 0}, {"n": 0}
        walked, followed = walk({40123: first}), Baseline(fail)
        first["n"] = 1
        ids = [one.id for one in walked.differences()]
        Follower(PROJECT, followed, ids).extend(roots_of({51234: second}))
        second["n"] = 1

        self.assertEqual((len(ids), [one.id for one in followed.differences()]), (1, ids))
