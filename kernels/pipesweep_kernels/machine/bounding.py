"""Which side of its bounds each value of a grid lies on, and what to write there instead.

The grid is walked in rows, so that a bound need not be repeated along the axes that it lacks.
"""

import math
from typing import Any

import numpy as np

from .calls import call, compiled
from .jit import inline
from .lanes import bytes_at, floats_at, integers_at, shift, shorts_at

BELOW, ABOVE, UNSURE = 1, 2, 4
_TIE = 1e-8  # a value so near a bound might lie on its other side
_LEAST_ROW = 16


@inline
def _side(value: float, low: float, high: float) -> int:
    below = (value < low * (1.0 - _TIE)) | (low != low)
    above = value > high * (1.0 + _TIE)
    inside = (value > low * (1.0 + _TIE)) & (value < high * (1.0 - _TIE))
    return BELOW * below + ABOVE * above + UNSURE * (not (below | above | inside))


@inline
def _take_row(out: Any, source: Any, varies: int, marks: Any, side: int, length: int) -> None:
    if varies:
        for i in range(length):
            old, new = out[i], source[i]
            out[i] = new if marks[i] == side else old
    else:
        new = source[0]
        for i in range(length):
            old = out[i]
            out[i] = new if marks[i] == side else old


def _mark(
    values_at: int, marks_at: int, met_at: int, rows: int, length: int, lows: int, highs: int
) -> None:
    low_walk, high_walk = integers_at(lows), integers_at(highs)
    for row in range(rows):
        values = shift(floats_at(values_at), row * length)
        marks, met = shift(bytes_at(marks_at), row * length), np.uint8(0)
        low, high = floats_at(low_walk[row + 1]), floats_at(high_walk[row + 1])
        if low_walk[0]:
            for i in range(length):
                marks[i] = _side(values[i], low[i], high[i])
        else:
            least, most = low[0], high[0]
            for i in range(length):
                marks[i] = _side(values[i], least, most)
        for i in range(length):
            met |= marks[i]
        bytes_at(met_at)[row] = met


def _take(
    out_at: int,
    marks_at: int,
    met_at: int,
    rows: int,
    length: int,
    walk_at: int,
    side: int,
    size: int,
) -> None:
    walk = integers_at(walk_at)
    for row in range(rows):
        if not bytes_at(met_at)[row] & side:
            continue
        marks, source, target = shift(bytes_at(marks_at), row * length), walk[row + 1], out_at
        target += row * length * size
        if size == 8:
            _take_row(floats_at(target), floats_at(source), walk[0], marks, side, length)
        elif size == 2:
            _take_row(shorts_at(target), shorts_at(source), walk[0], marks, side, length)
        else:
            _take_row(bytes_at(target), bytes_at(source), walk[0], marks, side, length)


class Sides:
    """Of C-contiguous `values`. All lie below a `low` of NaN; a value of NaN is else unsure."""

    def __init__(self, values: np.ndarray, low: Any, high: Any) -> None:
        self._shape = shape = values.shape
        long = (k for k in range(len(shape)) if math.prod(shape[k:]) >= _LEAST_ROW)
        self._lead = max(long, default=0)  # the axes that count the rows
        self._marks = np.empty(shape, np.uint8)
        self._met = np.empty(shape[: self._lead] or 1, np.uint8)  # the sides of each row
        self._rows = self._met.size, values.size // self._met.size
        walks = [self._walk(bound, shape) for bound in np.broadcast_arrays(low, high)]
        call(_mark, values, self._marks, self._met, *self._rows, *(walk for walk, _ in walks))

    def _walk(self, source: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Whether it varies along a row, and each row's address; and the array to keep alive."""
        source, lead = np.array(source, copy=None, ndmin=len(shape)), self._lead
        varies = math.prod(source.shape[lead:]) > 1
        if varies:
            source = np.broadcast_to(source, source.shape[:lead] + shape[lead:])
        source = np.ascontiguousarray(source)
        places = np.arange(math.prod(source.shape[:lead])).reshape(source.shape[:lead])
        addresses = source.ctypes.data + places * (source.nbytes // places.size)
        return np.append(int(varies), np.broadcast_to(addresses, shape[:lead])), source

    def span(self, side: int) -> slice | None:
        """The part of the first axis in which some values lie on this side, if any do."""
        found = np.flatnonzero((self._met & side).reshape(len(self._met), -1).any(1))
        if not found.size:
            return None
        return slice(found[0], found[-1] + 1) if self._lead else slice(None)

    def take(self, side: int, span: slice, source: np.ndarray, out: np.ndarray) -> None:
        """On this side, write `source`, which broadcasts to `span`, to the C-contiguous `out`."""
        target, met = out[span], self._met[span]
        walk, _source = self._walk(np.asarray(source, out.dtype), target.shape)
        marks = self._marks[span]
        call(_take, target, marks, met, met.size, self._rows[1], walk, side, out.itemsize)

    def unsure(self) -> tuple[np.ndarray, ...]:
        rows = np.flatnonzero(self._met & UNSURE)
        row, place = np.nonzero(self._marks.reshape(self._rows)[rows] == UNSURE)
        return np.unravel_index(rows[row] * self._rows[1] + place, self._shape)


def compile_kernels() -> None:
    for function in (_mark, _take):
        compiled(function)
