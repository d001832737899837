from __future__ import annotations

import ast
import importlib.util
import unittest
from pathlib import Path
from typing import Iterator

import graphlib

AGENTS = Path(__file__).resolve().parents[3] / "agents"


def imports_of(source: str, package: str) -> Iterator[str]:
    """Also those in a function or under TYPE_CHECKING. What `from` imports may be a module itself."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)


def circle_in(sources: dict[str, str]) -> list[str]:
    """`sources` are by the dotted paths of their files."""
    graph = {
        name.removesuffix(".__init__"): set(imports_of(source, name.rpartition(".")[0]))
        for name, source in sources.items()
    }
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


class ImportsTest(unittest.TestCase):
    def test_the_agent_imports_in_no_circle(self) -> None:
        files = (AGENTS / "python").rglob("*.py")
        sources = {".".join(file.relative_to(AGENTS).with_suffix("").parts): file.read_text("utf-8") for file in files}

        self.assertIn("python.inspect.graph.walk", sources)
        self.assertEqual(circle_in(sources), [])

    def test_a_hidden_circle_is_found(self) -> None:
        sources = {"app.a": "def run():\n    from . import b", "app.b": "if TYPE_CHECKING:\n    from .a import run"}

        self.assertEqual(set(circle_in(sources)), {"app.a", "app.b"})
