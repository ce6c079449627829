"""A step that tallies rows while they are in cache, so that they are never stored.

Its sums and sketches are those of `sums.tally`, bit for bit, if every value is finite. If one is
not, some sum of squares is not finite either, and all must be thrown away.
"""

from collections.abc import Sequence

import numpy as np

from ..machine.jit import inline
from ..machine.lanes import LANES, Block, Parts, floats_at, integers_at, row_at, shift, shorts_at
from ..machine.loops import row_list
from ..machine.simd_math import INF, at_least, at_most, bits
from ..machine.steps import Step
from .sketch import BINS, TINY, bin_of_positive, key_of, scale_of, widen
from .sums import WIDTH, sum_of_four

TALLY_ROW = "tally_state"  # the address of the integers that `state_of` returns
_SEEN, _LEAF, _LEAVES, _POINTS, _CENTRES, _SUMS, _COUNTS, _ENDS, _BINS, _BY_SKETCH = range(10)
_K, _ORIGIN, _NOTED = range(3)  # for each sketch
NOTED_AT_ONCE = 4096  # values of a row wait to be counted, as its sketch must come into cache


def state_of(
    leaf: int,
    centres: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
    ends: np.ndarray,
    bins: np.ndarray,
) -> np.ndarray:
    """Its first entry counts the cases, which must come as (point, leaf, sample) in whole blocks.

    `sums` is (point, leaf, row, sum or squares, WIDTH), and starts at 0. `bins` is room for
    (row, NOTED_AT_ONCE) uint16. The others go by (row, point). The caller keeps them all alive.
    """
    state = np.zeros(_BY_SKETCH + 3 * len(ends), np.int64)
    addresses = [array.ctypes.data for array in (centres, sums, counts, ends, bins)]
    state[:_BY_SKETCH] = [0, leaf, sums.shape[1], sums.shape[0], *addresses]
    return state


@inline
def _add_up(values: Block, centre: float, sums: Block, low: float, high: float) -> int:
    """Return more than 0 if a value lies beyond `low` or `high`."""
    beyond = 0
    for i in range(WIDTH):
        a, b, c, d = values[i], values[WIDTH + i], values[2 * WIDTH + i], values[3 * WIDTH + i]
        least, most = (
            at_most(at_most(a, b), at_most(c, d)),
            at_least(at_least(a, b), at_least(c, d)),
        )
        beyond += (least < low) | (most > high)
        total, squares = sum_of_four(a, b, c, d, centre)
        sums[i] += total
        sums[WIDTH + i] += squares
    return beyond


@inline
def _make_room(values: Block, counts: Parts, ends: Block, own: Parts) -> None:
    low, high = INF, -INF
    for i in range(LANES):
        low, high = at_most(low, values[i]), at_least(high, values[i])
    if -INF < low <= high < INF:
        widen(counts, ends, low + 0.0, high + 0.0)
        own[_K], own[_ORIGIN], _ = scale_of(ends[0], ends[1])


@inline
def _note_bins(values: Block, low: float, own: Parts, bins: Parts) -> None:
    k, origin, free = own[_K], own[_ORIGIN], shift(bins, own[_NOTED])
    last = BINS - 1  # as a mask, it keeps a NaN in bounds
    if low > TINY:
        for i in range(LANES):
            free[i] = bin_of_positive(bits(values[i]), k, origin) & last
    else:
        for i in range(LANES):
            free[i] = ((key_of(values[i]) >> k) - origin) & last
    own[_NOTED] += LANES


@inline
def _count_noted(own: Parts, bins: Parts, counts: Parts) -> None:
    for i in range(0, own[_NOTED], 4):
        a, b, c, d = bins[i], bins[i + 1], bins[i + 2], bins[i + 3]
        counts[a] += 1
        counts[b] += 1
        counts[c] += 1
        counts[d] += 1
    own[_NOTED] = 0


def _tally(block: Block, count: int, parts: Parts) -> None:
    state, rows = integers_at(int(block[parts[0]])), integers_at(parts[1])
    leaf = state[_SEEN] // state[_LEAF]
    point = leaf // state[_LEAVES]
    state[_SEEN] += count
    for row in range(rows[0]):
        values, k = row_at(block, rows[row + 1]), row * state[_POINTS] + point
        sums = shift(floats_at(state[_SUMS]), (leaf * rows[0] + row) * 2 * WIDTH)
        counts = shift(integers_at(state[_COUNTS]), k * BINS)
        bins = shift(shorts_at(state[_BINS]), row * NOTED_AT_ONCE)
        ends, own = shift(floats_at(state[_ENDS]), 2 * k), shift(state, _BY_SKETCH + 3 * k)
        if _add_up(values, floats_at(state[_CENTRES])[k], sums, ends[0], ends[1]) or not own[_K]:
            _count_noted(own, bins, counts)
            _make_room(values, counts, ends, own)
        if ends[0] == ends[1]:
            counts[0] += LANES
        else:
            _note_bins(values, ends[0], own, bins)
        if state[_SEEN] % NOTED_AT_ONCE == 0:
            _count_noted(own, bins, counts)


def tally_of(rows: Sequence[str]) -> Step:
    """It is said to write `status`, so that a program which gives that runs it."""
    reads = frozenset([*rows, TALLY_ROW, "status"])
    return Step(_tally, reads, frozenset(["status"]), (TALLY_ROW, row_list(rows)))
