"""Compile the steps of a program on several cores.

numba compiles under one lock, so threads cannot share the work. Forked copies of this process can:
each takes the next function from a queue, and leaves it in the cache. Whatever they do not finish
is compiled here as usual.
"""

import contextlib
import logging
import os
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from numba.core.registry import cpu_target

from . import forking, jit
from .bytecode import accesses
from .cache import KernelCache, cache_folders
from .lanes import STEP_SIGNATURE
from .steps import Step
from .sweep import SWEEP

_FUNCTIONS_A_CORE = 3  # fewer do not repay the start of a compiler
_MOST_CORES = 4  # each compiles the shared helpers anew, and takes memory
_LONGEST_WAIT = 30.0  # seconds, for the last function of the others

Kernel = tuple[Callable[..., Any], Any]  # and its signature


def compile_ahead(steps: Iterable[Step]) -> None:
    if not forking.allowed or sys.platform != "linux" or threading.active_count() > 1:
        return
    functions = dict.fromkeys(each.function for step in steps for each in _with_parts(step))
    kernels: list[Kernel] = [SWEEP, *((function, STEP_SIGNATURE) for function in functions)]
    missing = [kernel for kernel in kernels if _is_missing(*kernel)]
    cores = min(len(os.sched_getaffinity(0)), len(missing) // _FUNCTIONS_A_CORE, _MOST_CORES)
    if cores > 1:
        # The long ones go first, so that all end together.
        missing.sort(key=lambda kernel: -_length(kernel[0]))
        with contextlib.suppress(OSError):  # no more processes are allowed
            _share(missing, cores)


def _length(function: Callable[..., Any]) -> int:
    return len(function.__code__.co_code) + 20 * len(accesses(function))


def _with_parts(step: Step) -> Iterator[Step]:
    yield step
    for part in step.parts:
        if isinstance(part, Step):
            yield from _with_parts(part)


def _is_missing(function: Callable[..., Any], signature: Any) -> bool:
    """Whether it has yet to be compiled, and would then be kept."""
    folders, writable = cache_folders()
    if function in jit._callbacks or not writable:
        return False
    cache = KernelCache(function, needs_runtime=False)
    name = cache._file_name(signature, cpu_target.target_context.codegen())
    return bool(name) and not any((folder / str(name)).exists() for folder in folders)


def _share(kernels: list[Kernel], cores: int) -> None:
    queue, filling = os.pipe()
    os.write(filling, bytes(range(min(len(kernels), 256))))
    os.close(filling)
    ended, living = os.pipe()  # it can be read once every copy has closed its end
    copies = []

    def work() -> None:
        while place := os.read(queue, 1):
            jit.callback(*kernels[place[0]])

    try:
        try:
            for _ in range(cores - 1):
                if not (copy := os.fork()):
                    try:
                        logging.disable()
                        work()
                    finally:
                        os._exit(0)
                copies.append(copy)
        finally:
            os.close(living)
        work()
        select.select([ended], [], [], _LONGEST_WAIT)
    finally:
        for copy in copies:
            os.kill(copy, signal.SIGKILL)
            os.waitpid(copy, 0)
        os.close(queue)
        os.close(ended)
