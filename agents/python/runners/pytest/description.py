"""Tells the driver how pytest is set up, and exits before any conftest.py loads. See src/runners/pytest/setup.ts."""

from __future__ import annotations

import json
import os
import sys
from typing import Iterator

import pytest

from . import internals


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config, parser: pytest.Parser) -> Iterator[None]:
    description = {
        "version": pytest.__version__,
        "rootdir": str(early_config.rootpath),
        "environment": sys.prefix if sys.prefix != sys.base_prefix else None,
        "addopts": early_config.getini("addopts"),
        "options": [
            {"name": action.dest, "spellings": action.option_strings, "values": action.nargs}
            for action in internals.actions_of(parser)
        ],
    }
    print(f"\nmtbisect:{json.dumps(description)}", flush=True)
    os._exit(0)
    yield
