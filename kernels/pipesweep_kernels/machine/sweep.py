"""The loop that feeds blocks from strided arrays, runs a step on them and stores the results.

Arrays are read through their strides, so a broadcast input is never expanded.
"""

import ctypes
import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types, uint8, uint16, uint64

from .copying import copy_a_line, finish_stores, order_for
from .jit import array_kernel, callback, inline
from .lanes import (
    BLOCK_SIZE,
    GROUP,
    LANES,
    PITCH,
    Block,
    Parts,
    bytes_at,
    fill_eight,
    floats_at,
    integers_at,
    prefetch,
    run,
    shift,
    shorts_at,
)
from .simd_math import bits, from_bits

# An operand's record: these fields, then (size, stride, position) for each axis, innermost first.
_LENGTH, _ROW, _KIND, _ADDRESS, _CURSOR, _LOW, _HIGH, _AXES = range(8)
_READ, _READ_CHECKED, _WRITE, _WRITE_BYTES, _WRITE_SHORTS = range(5)
_REPEATS = 32

Bounds = tuple[float, float]


class OutOfBounds(Exception):
    """An input held NaN or a value outside its bounds. No step has seen it."""


def describe(
    array: np.ndarray, shape: Sequence[int], row: int, *, write: bool, bounds: Bounds | None = None
) -> list[int]:
    """The record that walks `array`, broadcast to `shape`, in C order."""
    axes: list[int] = []
    for size, own_size, step in zip(
        reversed(shape), reversed(array.shape), reversed(array.strides), strict=True
    ):
        stride = 0 if own_size == 1 else step // array.itemsize
        if axes and stride == axes[-3] * axes[-2]:
            axes[-3] *= size
        elif size > 1:
            axes += [size, stride, 0]
    axes = axes or [1, 1, 0]
    if write:
        kind = {1: _WRITE_BYTES, 2: _WRITE_SHORTS, 8: _WRITE}[array.itemsize]
    else:
        kind = _READ_CHECKED if bounds else _READ
    ends = np.array(bounds, np.float64).view(np.int64).tolist() if bounds else (0, 0)
    return [_AXES + len(axes), row, kind, array.ctypes.data, 0, *ends, *axes]


def in_long_runs(array: np.ndarray, shape: Sequence[int]) -> tuple[np.ndarray, Sequence[int]]:
    """An input and shape with the same walk; a short last axis is repeated to fill many blocks."""
    if array.size != array.shape[-1] or not array.size < LANES < math.prod(shape) // _REPEATS:
        return array, shape
    return np.tile(array.reshape(1, -1), _REPEATS), (math.prod(shape), array.size * _REPEATS)


@inline
def _advance(record: Parts, moved: int) -> None:
    axis = _AXES
    record[axis + 2] += moved
    record[_CURSOR] += moved * record[axis + 1]
    while record[axis + 2] == record[axis] and axis + 3 < record[_LENGTH]:
        record[axis + 2] = 0
        record[_CURSOR] += record[axis + 4] - record[axis] * record[axis + 1]
        axis += 3
        record[axis + 2] += 1


@inline
def _transfer(record: Parts, block: Block, count: int) -> bool:
    """Move the next `count` cases between an array and its row. False if one is out of bounds."""
    done, kind, stride, outside = 0, record[_KIND], record[_AXES + 1], 0
    low, high = from_bits(uint64(record[_LOW])), from_bits(uint64(record[_HIGH]))
    while done < count:
        length = min(count - done, record[_AXES] - record[_AXES + 2])
        row = shift(block, record[_ROW] + done)
        values = shift(floats_at(record[_ADDRESS]), record[_CURSOR])
        if kind == _WRITE_BYTES:
            flags = shift(bytes_at(record[_ADDRESS]), record[_CURSOR])
            for i in range(length):
                flags[i * stride] = uint8(bits(row[i] + 2.0**52))
        elif kind == _WRITE_SHORTS:
            shorts = shift(shorts_at(record[_ADDRESS]), record[_CURSOR])
            for i in range(length):
                shorts[i * stride] = uint16(bits(row[i] + 2.0**52))
        elif kind == _WRITE:
            for i in range(length):
                values[i * stride] = row[i]
        elif stride == 0:
            value = values[0]
            outside += not ((value >= low) & (value <= high))
            for i in range(0, length, 8):  # whole vectors: a row has 8 lanes to spare
                fill_eight(shift(row, i), value)
        else:
            for i in range(length):
                value = values[i * stride]
                outside += not ((value >= low) & (value <= high))
                row[i] = value
        _advance(record, length)
        done += length
    return outside == 0 or kind != _READ_CHECKED


@inline
def _run_and_fetch(
    steps: Parts, block: Block, count: int, record: Parts, ahead: Parts, order: Parts
) -> None:
    """Between steps, ask for a little of each array's next block: asking for much would stall."""
    streams = 0
    while record[_LENGTH]:
        if record[_AXES + 1] == 1 and record[_AXES] > LANES and record[_KIND] <= _WRITE:
            skip = count if record[_KIND] == _WRITE else 0  # an input's cursor has moved on already
            ahead[streams] = record[_ADDRESS] + 8 * (record[_CURSOR] + skip)
            streams += 1
        record = shift(record, record[_LENGTH])
    asked = 0
    for k in range(steps[0]):
        while asked * steps[0] < (k + 1) * count:
            for j in range(streams):
                prefetch(shift(floats_at(ahead[j]), asked))
            copy_a_line(order)
            asked += 8
        run(steps[k + 1], block, count)


def _sweep(
    step: int, workspace: int, total: int, constants: int, operands: int, order: int
) -> bool:
    block, steps = floats_at(workspace), shift(integers_at(step), 1)
    width = min(LANES, -(-total // GROUP) * GROUP)
    rows_and_values = floats_at(constants)
    constant_count = int(rows_and_values[0])
    for k in range(1, constant_count + 1):
        row, value = shift(block, int(rows_and_values[k])), rows_and_values[constant_count + k]
        for i in range(width):
            row[i] = value
    ahead = shift(integers_at(operands), 1)
    first = shift(ahead, integers_at(operands)[0])
    for start in range(0, total, LANES):
        count = min(LANES, total - start)
        padded = -(-count // GROUP) * GROUP
        record, computed = first, False
        while True:
            if not computed and (record[_LENGTH] == 0 or record[_KIND] >= _WRITE):
                _run_and_fetch(steps, block, padded, first, ahead, integers_at(order))
                computed = True
            if record[_LENGTH] == 0:
                break
            if not _transfer(record, block, count):
                return False
            row = shift(block, record[_ROW])
            for i in range(count, padded):
                row[i] = row[count - 1]
            record = shift(record, record[_LENGTH])
    finish_stores()
    return True


SWEEP = _sweep, types.boolean(*[types.int64] * 6)


@functools.cache
def _compiled_sweep() -> Any:
    """Through ctypes, which releases the GIL."""
    return ctypes.CFUNCTYPE(ctypes.c_bool, *[ctypes.c_int64] * 6)(callback(*SWEEP))


class Sweep:
    """Runs the `sequence` at address `step` on `total` cases. `run` is False if out of bounds.

    `constants` is a count, that many row offsets, then their values. `records` come from
    `describe`, inputs first; the caller keeps their arrays alive. A further run goes on along them.
    """

    def __init__(
        self, step: int, last_row: int, total: int, constants: list[float], records: list[list[int]]
    ) -> None:
        # The room before the block is the spare block, for gathered lanes and for float32.
        workspace = np.empty(BLOCK_SIZE + max(BLOCK_SIZE, last_row + PITCH) + 8)
        address = workspace.ctypes.data
        first = BLOCK_SIZE + (-address % 64) // 8
        self.block = workspace[first:]
        self._values = np.array(constants, dtype=np.float64)
        # Before the records: their number, and room for an address from each.
        self._operands = np.array(
            [len(records), *[0] * len(records), *itertools.chain(*records), 0], np.int64
        )
        self._order = order_for(total)
        tables = self._values.ctypes.data, self._operands.ctypes.data, self._order.ctypes.data
        self.run = functools.partial(_compiled_sweep(), step, address + 8 * first, total, *tables)


def sweep(
    step: int, last_row: int, total: int, constants: list[float], records: list[list[int]]
) -> np.ndarray:
    """Run a `Sweep` once, and return the last block."""
    once = Sweep(step, last_row, total, constants, records)
    if not once.run():
        raise OutOfBounds
    return once.block


@array_kernel
def _any_outside(values: np.ndarray, low: float, high: float) -> bool:
    outside = 0
    for i in range(values.size):
        outside += not ((values[i] >= low) & (values[i] <= high))
    return outside > 0


def all_within(values: np.ndarray, low: float, high: float) -> bool:
    """Whether low <= values <= high with no NaN, in one pass over memory."""
    if values.size < 4096 or not values.flags.c_contiguous:
        return bool(values.min() >= low and values.max() <= high)
    flat = values.reshape(-1).view()
    flat.flags.writeable = False  # one signature for every caller
    return not _any_outside(flat, low, high)
