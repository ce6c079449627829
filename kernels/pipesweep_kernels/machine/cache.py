"""Compiled kernels on disk, one file each, named for all that decides their machine code.

numba's own cache goes by a file's path and time, and misses an edit to a helper in another file.
This one goes by content, so it can be copied to another install. A name always stands for the same
code, so processes that race on a cold cache need no lock, only an atomic rename.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import uuid
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from .bytecode import accesses, constants
from .lanes import STEP_SIGNATURE, places

_PACKAGE = Path(__file__).parent.parent
_SOURCES = {path: path.read_bytes() for path in _PACKAGE.rglob("*.py")}
_COMPILER = _PACKAGE / "machine" / "single.py"  # with its imports, it shapes every kernel
_IMPORT = re.compile(rb"^ *from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_ABSOLUTE_IMPORT = re.compile(rb"^ *(from|import) pipesweep_kernels", re.MULTILINE)
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def _roots() -> Iterator[str]:
    if numba.config.CACHE_DIR:
        yield numba.config.CACHE_DIR
    yield str(_PACKAGE / "__pycache__")
    import platformdirs

    with suppress(RuntimeError):  # a user with no home
        if os.path.isabs(user_cache := platformdirs.user_cache_dir("pipesweep", appauthor=False)):
            yield user_cache


@functools.cache
def cache_folders() -> tuple[list[Path], Path | None]:
    """The folders to read, up to the first that can be written; and that one, if any."""
    folders = []
    for root in _roots():
        folders.append(folder := Path(root, "pipesweep"))
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folders, folder
    return folders, None


@functools.cache
def _imports(source: Path) -> set[Path]:
    """The kernel sources that this one imports: any of them, unless by relative imports alone."""
    if source not in _SOURCES or _ABSOLUTE_IMPORT.search(_SOURCES[source]):
        return set(_SOURCES)
    found = set()
    for dots, module, names in _IMPORT.findall(_SOURCES[source]):
        base = source.parents[len(dots) - 1].joinpath(*module.decode().split("."))
        for name in re.findall(r"\w+", names.decode()):
            choices = (base / f"{name}.py", base / name / "__init__.py", base / "__init__.py")
            found.add(next((x for x in choices if x in _SOURCES), base.with_suffix(".py")))
    return found


@functools.cache
def _digest_of_sources(source: Path) -> str | None:
    """None if one has no file, or was edited in this process's life: its code is then unknown."""
    reached, new = set[Path](), {source, _COMPILER}
    while new:
        reached |= new
        new = set().union(*map(_imports, new)) - reached
    with suppress(OSError):
        texts = {path: path.read_bytes() for path in reached}
        if all(_SOURCES.get(path, text) == text for path, text in texts.items()):
            return hashlib.sha256(b"\0".join(sorted(texts.values()))).hexdigest()
    return None


class KernelCache:
    """Stands in for the cache of a numba function."""

    cache_path = None

    def __init__(self, function: Any, *, needs_runtime: bool) -> None:
        self._function, self._needs_runtime = function, needs_runtime

    def _file_name(self, signature: Any, codegen: Any) -> str | None:
        function = self._function
        sources = _digest_of_sources(Path(function.__code__.co_filename))
        if not sources or "<" in function.__qualname__:  # two closures could share a linker's name
            return None
        rows = [row for _, row in accesses(function)] if signature == STEP_SIGNATURE else []
        code = (function.__qualname__, function.__code__.co_firstlineno, function.__code__.co_code)
        key = (
            (sources, function.__module__, code, str(signature), constants(function), places(rows)),
            (numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag),
            (codegen.magic_tuple(), [getattr(numba.config, name, None) for name in _SETTINGS]),
        )
        label = re.sub(r"\W", "", function.__name__)[:24]  # Windows allows a path 260 characters
        return f"{label}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """A damaged file counts as absent, so its function is compiled and saved again."""
        if self._needs_runtime:
            context.refresh()  # imports the whole compiler, which takes a third of a second
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders()[0] if name else ():
            with suppress(OSError):
                content = (folder / str(name)).read_bytes()
                if content[:4] == _checksum(content[4:]) and content[4:]:
                    return CompileResult._rebuild(context, *pickle.loads(content[4:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder, name = cache_folders()[1], self._file_name(signature, compiled.codegen)
        if folder and name and not compiled.library.has_dynamic_globals:
            content, draft = dumps(compiled._reduce()), folder / f"{uuid.uuid4().hex}.tmp"
            with suppress(OSError):  # a full disk must not stop the computation
                try:
                    draft.write_bytes(_checksum(content) + content)
                    draft.replace(folder / name)
                finally:
                    draft.unlink(missing_ok=True)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "little")
