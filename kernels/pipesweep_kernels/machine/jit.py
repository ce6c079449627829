"""The three ways to compile a kernel, and the options that they share."""

import functools
import gc
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core.ccallback import CFunc

from .cache import KernelCache, cache_folders
from .hints import HintedCompiler

log = logging.getLogger("pipesweep_kernels")

# No fastmath: the vector body and the scalar tail of a loop must round alike.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "boundscheck": False}
_lock = threading.RLock()
_callbacks: dict[Callable[..., Any], Any] = {}


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels exist only as machine code, whatever NUMBA_DISABLE_JIT says."""
    with _lock:
        before, vars(numba.config)["DISABLE_JIT"] = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            vars(numba.config)["DISABLE_JIT"] = before


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes so many objects that collecting them takes a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@functools.cache
def _announce_compiling() -> None:
    if cache_folders()[1]:
        log.info("Compiling the kernels this job needs. Later runs load them from a cache.")
    else:
        log.info("Compiling the kernels. Set NUMBA_CACHE_DIR to a writable folder to keep them.")


def inline(function: Callable[..., Any], *, once: bool = False) -> Any:
    """Compile a scalar helper that dissolves into the loop calling it.

    One that is called only `once` is quicker to compile as a part of its caller.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
    merging = "always" if once else "never"
    with _jit_enabled():
        return numba.njit(pipeline_class=HintedCompiler, inline=merging, **options)(function)


def callback(function: Callable[..., Any], signature: Any) -> int:
    """The address of `function` as a C function, which is compiled or loaded once."""
    with _jit_enabled():
        if function not in _callbacks:
            kinds, options = (signature.args, signature.return_type), {"_nrt": False, **OPTIONS}
            compiled: Any = CFunc(function, kinds, {}, options, HintedCompiler)
            compiled._cache = KernelCache(function, needs_runtime=False)
            with _without_collection():
                compiled.compile()
            if not compiled.cache_hits:
                _announce_compiling()
            _callbacks[function] = compiled
    return _callbacks[function].address


def array_kernel(function: Callable[..., Any]) -> Any:
    """Declare a serial, cached kernel over NumPy arrays that releases the GIL."""
    options = {"nogil": True, "no_cfunc_wrapper": True, **OPTIONS}
    with _jit_enabled():
        kernel = numba.njit(pipeline_class=HintedCompiler, **options)(function)
    kernel._cache = KernelCache(function, needs_runtime=True)
    return _jit_enabled()(kernel) if numba.config.DISABLE_JIT else kernel
