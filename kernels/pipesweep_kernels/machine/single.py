"""Run steps in float32, where a vector holds twice the lanes and a division is cheap.

A step's twin is its own code with float32 numbers and functions, so nothing is written twice.
Twins only find starting values. A float64 step then corrects each one, or rejects it.
"""

import functools
import types as python_types
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numba import float32, types

from . import simd_math, single_math
from .jit import inline
from .lanes import (
    BLOCK_SIZE,
    Block,
    Parts,
    check_movable,
    floats_at,
    lane,
    row_at,
    run,
    shift,
    views,
)
from .steps import Step, number_at, sequence

single_lane, single_row_at = views(types.float32)


@inline
def _single_number_at(parts: Parts) -> float:
    return float32(number_at(parts))


@inline
def entry_of(table: int, k: int) -> float:
    """A number of the array at this address, which a twin reads in its own precision."""
    return floats_at(table)[k]


@inline
def _single_entry_of(table: int, k: int) -> float:
    return float32(floats_at(table)[k])


_STAND_INS = {
    id(entry_of): _single_entry_of,
    id(lane): single_lane,
    id(row_at): single_row_at,
    id(number_at): _single_number_at,
    **{
        id(getattr(simd_math, name)): getattr(single_math, name)
        for name in ("log", "log_ratio", "exp", "rough_log", "rough_exp")
    },
}


def _narrowed(value: Any) -> Any:
    if isinstance(value, float):
        with np.errstate(over="ignore"):
            return np.float32(value)
    if isinstance(value, tuple):
        return tuple(map(_narrowed, value))
    if id(value) in _STAND_INS:
        return _STAND_INS[id(value)]
    return _twin_helper(value) if hasattr(value, "py_func") else value


@functools.cache
def _twin_helper(helper: Any) -> Any:
    return inline(twin_function(helper.py_func), once=helper.targetoptions["inline"] == "always")


@functools.cache
def twin_function(function: Any) -> Any:
    code, outer = function.__code__, function.__globals__
    names = {name: _narrowed(outer[name]) for name in code.co_names if name in outer}
    twin = python_types.FunctionType(
        code.replace(co_consts=_narrowed(code.co_consts)), outer | names, f"{code.co_name}_32"
    )
    twin.__qualname__ = twin.__name__  # the cache and the linker go by it
    return twin


def _twin(original: Step) -> Step:
    function = original.function
    if not {"lane", "row_at"}.isdisjoint(function.__code__.co_names):
        function = twin_function(function)
    parts = tuple(_twin(part) if isinstance(part, Step) else part for part in original.parts)
    return replace(original, function=function, parts=parts)


def _narrow(block: Block, count: int, parts: Parts) -> None:
    for k in range(1, parts[0] + 1):
        wide, narrow = row_at(block, parts[k]), single_row_at(block, parts[k] - BLOCK_SIZE)
        for i in range(count):
            narrow[i] = wide[i]


def _widen(block: Block, count: int, parts: Parts) -> None:
    for k in range(1, parts[0] + 1):
        wide, narrow = row_at(block, parts[k]), single_row_at(block, parts[k] - BLOCK_SIZE)
        for i in range(count):
            wide[i] = narrow[i]


def _in_spare(block: Block, count: int, parts: Parts) -> None:
    run(parts[0], shift(block, -BLOCK_SIZE), count)


def in_single(body: Step, results: Iterable[str]) -> Step:
    """Run the twin of `body` in the spare block, and bring back the rows `results`."""
    check_movable(body.reads | body.writes)
    given, taken, nothing = body.reads, frozenset(results), frozenset[str]()
    return sequence(
        Step(_narrow, given, nothing, (len(given), *sorted(given))),
        *(Step(_in_spare, nothing, nothing, (_twin(each),)) for each in body.members),
        Step(_widen, nothing, taken, (len(taken), *sorted(taken))),
    )
