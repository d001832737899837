"""Wraps a function in one of its own kind, since `inspect` and mocks with `autospec` tell the kinds apart."""

from __future__ import annotations

import functools
import inspect
from typing import Any, AsyncIterator, Callable, ContextManager, Dict, Generator, Tuple

Around = Callable[[Tuple[object, ...], Dict[str, object]], ContextManager[None]]


def wrapped(real: Callable[..., Any], around: Around) -> Callable[..., object]:
    """`around` gets the arguments, and encloses the time in which the function's body runs."""

    def function(*arguments: object, **named: object) -> object:
        with around(arguments, named):
            return real(*arguments, **named)

    def generator(*arguments: object, **named: object) -> Generator[object, object, object]:
        with around(arguments, named):
            return (yield from real(*arguments, **named))

    async def coroutine(*arguments: object, **named: object) -> object:
        with around(arguments, named):
            return await real(*arguments, **named)

    async def async_generator(*arguments: object, **named: object) -> AsyncIterator[object]:
        with around(arguments, named):
            items = real(*arguments, **named)
            try:
                async for item in items:
                    yield item
            finally:
                await items.aclose()

    kinds: list[tuple[Callable[[object], bool], Callable[..., object]]] = [
        (inspect.isgeneratorfunction, generator),
        (inspect.iscoroutinefunction, coroutine),
        (inspect.isasyncgenfunction, async_generator),
    ]
    return functools.wraps(real)(next((wrapper for is_kind, wrapper in kinds if is_kind(real)), function))
