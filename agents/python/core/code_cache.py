"""Keeps compiled code in the scratch folder where Python may write no bytecode, as in many containers.

Otherwise each probe would compile every test file again, which takes far longer than to load it.
"""

from __future__ import annotations

import contextlib
import importlib.util
import marshal
import os
from importlib.machinery import SourceFileLoader
from types import CodeType
from typing import Any, Callable, Iterator


class CodeCache:
    def __init__(self, scratch: str) -> None:
        self._folder = os.path.join(scratch, "python-code")
        os.makedirs(self._folder, exist_ok=True)

    def code_of(self, compiler: str, path: object, source: bytes, compile_it: Callable[[], CodeType]) -> CodeType:
        key = importlib.util.source_hash(os.fsencode(f"{compiler}\0{path}\0") + source)
        entry = os.path.join(self._folder, key.hex())
        # A file that another probe is still writing counts as missing.
        with contextlib.suppress(OSError, EOFError, ValueError), open(entry, "rb") as cached:
            code: CodeType = marshal.loads(cached.read())
            return code
        code = compile_it()
        with contextlib.suppress(OSError), open(entry, "xb") as new:
            new.write(marshal.dumps(code))
        return code

    @contextlib.contextmanager
    def serving_imports(self) -> Iterator[None]:
        loader_class: Any = SourceFileLoader
        original = loader_class.source_to_code

        def source_to_code(loader: object, data: Any, path: object, *rest: object, **options: object) -> Any:
            if not isinstance(data, bytes):
                return original(loader, data, path, *rest, **options)
            return self.code_of("python", path, data, lambda: original(loader, data, path, *rest, **options))

        loader_class.source_to_code = source_to_code
        try:
            yield
        finally:
            # An import hook of the project may have taken its place meanwhile.
            if vars(loader_class).get("source_to_code") is source_to_code:
                loader_class.source_to_code = original
