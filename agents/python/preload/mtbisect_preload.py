"""Loads the agent into pytest, which finds this module through PYTHONPATH. PYTEST_DONT_REWRITE

The agents' own folder stays off sys.path, where its `inspect` would hide that of the standard library.
"""

import importlib.util
import os
import sys

PACKAGE = "_mtbisect"
OLDEST_PYTHON = 0x03080000


def pytest_addoption(pluginmanager: object) -> None:
    """The first hook that pytest calls."""
    if PACKAGE in sys.modules or sys.hexversion < OLDEST_PYTHON:
        return
    folder = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    spec = importlib.util.spec_from_file_location(PACKAGE, os.path.join(folder, "__init__.py"))
    if spec and spec.loader:
        sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[PACKAGE])
        importlib.import_module(PACKAGE + ".runners.pytest.entry").install(pluginmanager)
