"""Gives a seed to the plugin that shuffles the project's tests, or shuffles them where there is none."""

from __future__ import annotations

import functools
from typing import Callable

import pytest

from ...core.protocol import Job, Test
from ...core.shuffle import rank

UNSET = "default:"
"""pytest-random-order starts the values of its options with this until they are given."""


def hand_to_plugins(config: pytest.Config, job: Job) -> None:
    """In a plan too: pytest-randomly also seeds `random` for each test."""
    if "seed" not in job:
        return
    if hasattr(config.option, "randomly_seed"):
        config.option.randomly_seed = job["seed"]
    if _random_order_shuffles(config) or (
        hasattr(config.option, "random_order_seed") and not _randomly_shuffles(config)
    ):
        config.option.random_order_seed = job.get("seedText", str(job["seed"]))


def plugin_shuffles(config: pytest.Config) -> bool:
    return _randomly_shuffles(config) or _random_order_shuffles(config)


def seed_of_plugin(config: pytest.Config) -> int | None:
    if _random_order_shuffles(config):
        text = str(config.option.random_order_seed).replace(UNSET, "")
        return int(text) if text.isdecimal() else None
    return int(config.option.randomly_seed) if _randomly_shuffles(config) else None


def shuffle(items: list[pytest.Item], seed: int, test_of: Callable[[pytest.Item], Test]) -> None:
    """The frozen shuffle: of the files, and of what each file and class holds. A key is a node id."""
    rank_of = functools.lru_cache(maxsize=None)(functools.partial(rank, seed))

    def ranks(item: pytest.Item) -> list[float]:
        test = test_of(item)
        parts = [test["file"], *test["name"]]
        return [rank_of("::".join(parts[: depth + 1])) for depth in range(len(parts))]

    items.sort(key=ranks)


def _randomly_shuffles(config: pytest.Config) -> bool:
    return bool(getattr(config.option, "randomly_reorganize", False))


def _random_order_shuffles(config: pytest.Config) -> bool:
    options = config.option
    if getattr(options, "random_order_bucket", "none") == "none":
        return False
    values = (options.random_order_bucket, options.random_order_seed)
    return bool(options.random_order_enabled) or any(not str(value).startswith(UNSET) for value in values)
