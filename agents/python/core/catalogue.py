"""Gives tests their ids, and finds those that a plan names. The counterpart of agents/node/core/catalogue.cts."""

from __future__ import annotations

from collections import Counter
from typing import Callable, Generic, TypeVar

from .protocol import Test, id_of, key_of, present

Node = TypeVar("Node")


class Catalogue(Generic[Node]):
    """A node is the runner's own object for a test. It goes by its identity, as a plugin may change its hash."""

    def __init__(self, details_of: Callable[[Node], Test]) -> None:
        """`details_of` gives a test's line and hooks. It is asked only about tests that are reported."""
        self._details_of = details_of
        self._nodes: list[Node] = []
        self._tests: dict[int, Test] = {}
        self._detailed: set[int] = set()
        self._by_name: dict[tuple[object, ...], Node] = {}
        self._by_place: dict[tuple[str, int], Node] = {}
        self._counts: Counter[tuple[str, ...]] = Counter()

    def add(self, node: Node, file: str, name: list[str]) -> None:
        """Tests must come as they are declared, before any shuffle or filter."""
        if node in self:
            return
        index = self._counts[(file,)]
        test = present(file=file, name=name, nth=self._counts[(file, *name)] or None, index=index)
        self._counts.update([(file,), (file, *name)])
        self._nodes.append(node)
        self._tests[id(node)] = test
        self._by_name[key_of(test)] = self._by_place[file, index] = node

    def __contains__(self, node: Node) -> bool:
        return id(node) in self._tests

    def nodes(self) -> list[Node]:
        return list(self._nodes)

    def test_of(self, node: Node) -> Test:
        if id(node) not in self._detailed:
            self._detailed.add(id(node))
            self._tests[id(node)].update(self._details_of(node))
        return self._tests[id(node)]

    def select(self, steps: list[Test]) -> list[tuple[Node, Test]]:
        found = [(self._by_name.get(key_of(step)) or self._renamed(step), step) for step in steps]
        return [(node, step) for node, step in found if node is not None]

    def _renamed(self, step: Test) -> Node | None:
        """A name with a time or a random value in it is new in each run; its place in the file is not."""
        node = self._by_place.get((step["file"], step.get("index", -1)))
        if node is None or step.get("line") not in (None, self.test_of(node).get("line")):
            return None
        test = self.test_of(node)
        test.pop("nth", None)
        test.update(id_of(step), renamed=True)
        return node
