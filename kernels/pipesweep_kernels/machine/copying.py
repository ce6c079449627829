"""Copies of large inputs, which a sweep makes as it goes by.

It has just read the values, and its arithmetic leaves the way to memory idle. So a copy that is
sent a little at a time, past the cache, costs far less than one in a pass of its own.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import inline
from .lanes import BLOCK, Parts, floats_at, shift

# An order: these fields, and then the address of each source and of its target.
_CASES, _PLACE, _END, _PAIRS, _ADDRESSES = range(5)
_LINE = 8  # floats in a cache line

Pair = tuple[np.ndarray, np.ndarray]  # a source and its target
_NO_ORDER = np.zeros(_ADDRESSES, np.int64)
_ORDER: ContextVar[np.ndarray] = ContextVar("order", default=_NO_ORDER)


@intrinsic
def _stream_line(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.VectorType(ir.DoubleType(), _LINE).as_pointer()
        line = builder.load(builder.bitcast(args[0], pointer), align=8)
        store = builder.store(line, builder.bitcast(args[1], pointer), align=8 * _LINE)
        store.set_metadata("nontemporal", builder.module.add_metadata([ir.IntType(32)(1)]))

    return types.void(BLOCK, BLOCK), generate


@intrinsic
def finish_stores(_: Any) -> Any:
    """Only after this is another core sure to see what went past the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.fence("seq_cst")

    return types.void(), generate


@inline
def copy_a_line(order: Parts) -> None:
    place = order[_PLACE]
    if place + _LINE <= order[_END]:
        for k in range(order[_PAIRS]):
            source, target = order[_ADDRESSES + 2 * k], order[_ADDRESSES + 2 * k + 1]
            _stream_line(shift(floats_at(source), place), shift(floats_at(target), place))
        order[_PLACE] = place + _LINE


def order_for(cases: int) -> np.ndarray:
    """What this thread's sweep over so many cases is to copy."""
    order = _ORDER.get()
    return order if order.item(_CASES) == cases else _NO_ORDER


@contextmanager
def copying(pairs: Sequence[Pair], start: int, stop: int) -> Iterator[None]:
    """Copy this span of flat, contiguous float64 arrays. What no sweep takes is copied at the end.

    Each target must start on a cache line.
    """
    if any(target.ctypes.data % (8 * _LINE) for _, target in pairs):
        raise ValueError("a target does not start on a cache line")
    if any(array.size < stop for pair in pairs for array in pair):
        raise ValueError("the span runs past the end of an array")
    first = min(start + -start % _LINE, stop)
    addresses = [array.ctypes.data for pair in pairs for array in pair]
    order = np.array([stop - start, first, stop if pairs else 0, len(pairs), *addresses], np.int64)
    before = _ORDER.set(order)
    try:
        yield
    finally:
        _ORDER.reset(before)
    for source, target in pairs:
        for rest in (slice(start, first), slice(order[_PLACE], stop)):
            target[rest] = source[rest]
