"""The text of a failure, without its stack."""

from __future__ import annotations

import re
import traceback

import pytest

# Under a failed `assert`, pytest shows each object that led to its values, with state that is beside the point.
DERIVATION = re.compile(r"\n \+ +(where|and) .*")
# It differs in each probe, and may hold secrets.
ENVIRONMENT = re.compile(r"\benviron\(\{.*?(\}\)|$)", re.MULTILINE)


def describe(error: BaseException) -> str:
    """As in pytest's short summary, which leaves out the class of a plain `assert`."""
    parts = getattr(error, "exceptions", None)
    own = "".join(traceback.format_exception_only(type(error), error)).strip()
    own = ENVIRONMENT.sub("environ(...)", DERIVATION.sub("", own))
    if isinstance(parts, tuple):
        return "\n".join([own, *(describe(part) for part in parts if isinstance(part, BaseException))])
    return own[len("AssertionError: ") :] if own.startswith("AssertionError: assert ") else own


def describe_load_error(error: BaseException) -> str:
    """pytest wraps an ImportError, a SyntaxError and any error of a conftest.py in one that quotes the stack."""
    is_wrapper = isinstance(error, pytest.Collector.CollectError) or type(error).__name__ == "ConftestImportFailure"
    return describe(error.__cause__ if is_wrapper and error.__cause__ else error)


def is_failure(error: BaseException) -> bool:
    return not isinstance(error, (pytest.skip.Exception, pytest.xfail.Exception))
