"""The JSON objects of src/protocol, which says what their fields mean."""

from __future__ import annotations

import json
from typing import Any, Callable, Dict

Job = Dict[str, Any]
Event = Dict[str, Any]
Send = Callable[[Event], None]
Test = Dict[str, Any]
"""A TestId, a TestInfo or a Step."""


def read_json(path: str) -> dict[str, Any]:
    with open(path, encoding="utf-8") as file:
        content: dict[str, Any] = json.load(file)
    return content


def write_json(path: str, content: dict[str, Any]) -> None:
    with open(path, "w", encoding="utf-8") as file:
        json.dump(content, file)


def present(**fields: object) -> dict[str, Any]:
    """The protocol leaves a field out where Python has None."""
    return {name: value for name, value in fields.items() if value is not None}


def id_of(test: Test) -> Test:
    return present(file=test["file"], name=test["name"], nth=test.get("nth"))


def key_of(test: Test) -> tuple[object, ...]:
    return (test["file"], test.get("nth", 0), *test["name"])
