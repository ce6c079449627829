"""Sums over samples, kept apart by replicate: sample i belongs to replicate i mod REPLICATES.

Each sum has a fixed order, so a row's result does not depend on the rows beside it.
"""

import math

import numpy as np

from ..machine.jit import array_kernel, inline
from ..machine.simd_math import INF, NAN, at_least, at_most, fma, pick, unmasked
from .sketch import add_row

REPLICATES = 16
COUNT, SUM, SQUARES, INFINITE, _LOW, _HIGH = range(6)
BEST, MET, REGRET = range(3)
WIDTH = 4 * REPLICATES  # running sums side by side, so that the loops vectorise


@inline
def _fold(wide: np.ndarray, out: np.ndarray) -> None:
    for k in range(REPLICATES):
        total = 0.0
        for i in range(k, WIDTH, REPLICATES):
            total += wide[i]
        out[k] = total


@inline
def _clear(wide: np.ndarray) -> None:
    for i in range(_LOW * WIDTH):
        wide[i] = 0.0
    for i in range(WIDTH):
        wide[_LOW * WIDTH + i], wide[_HIGH * WIDTH + i] = INF, -INF


@inline
def sum_of_four(a: float, b: float, c: float, d: float, centre: float) -> tuple[float, float]:
    """About the centre; and that of their squares."""
    a, b, c, d = a - centre, b - centre, c - centre, d - centre
    return (a + b) + (c + d), fma(a, a, b * b) + fma(c, c, d * d)


@inline
def _take_all(values: np.ndarray, centre: float, wide: np.ndarray) -> bool:
    """The quick way, four values to each store. Return False if it does not apply."""
    if values.size % (4 * WIDTH):
        return False
    for start in range(0, values.size, 4 * WIDTH):
        run = values[start:]
        for i in range(WIDTH):
            a, b, c, d = run[i], run[WIDTH + i], run[2 * WIDTH + i], run[3 * WIDTH + i]
            low = at_most(at_most(a, b), at_most(c, d))
            high = at_least(at_least(a, b), at_least(c, d))
            wide[_LOW * WIDTH + i] = unmasked(at_most(wide[_LOW * WIDTH + i], low))
            wide[_HIGH * WIDTH + i] = unmasked(at_least(wide[_HIGH * WIDTH + i], high))
            total, squares = sum_of_four(a, b, c, d, centre)
            wide[SUM * WIDTH + i] += total
            wide[SQUARES * WIDTH + i] += squares
    spoiled = 0
    for i in range(WIDTH):
        wide[COUNT * WIDTH + i] = values.size // WIDTH
        spoiled += not wide[SQUARES * WIDTH + i] < INF
    return spoiled == 0


@inline
def _take_finite(values: np.ndarray, centre: float, wide: np.ndarray) -> None:
    for start in range(0, values.size, WIDTH):
        run = values[start:]
        for i in range(min(run.size, WIDTH)):
            x = run[i]
            finite = abs(x) < INF
            step, kept = pick(finite, x - centre, 0.0), pick(finite, x, NAN)
            wide[COUNT * WIDTH + i] += pick(finite, 1.0, 0.0)
            wide[SUM * WIDTH + i] += step
            wide[SQUARES * WIDTH + i] = fma(step, step, wide[SQUARES * WIDTH + i])
            wide[INFINITE * WIDTH + i] += pick(x == INF, 1.0, 0.0)
            wide[_LOW * WIDTH + i] = unmasked(at_most(wide[_LOW * WIDTH + i], kept))
            wide[_HIGH * WIDTH + i] = unmasked(at_least(wide[_HIGH * WIDTH + i], kept))


@array_kernel
def tally(
    values: np.ndarray,
    centres: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
    ends: np.ndarray,
    waiting: np.ndarray,
    only_positive: bool,
) -> None:
    """Add each row that is `waiting` to its sketch, and write to `sums`:

    how many values are finite, their sum and sum of squares about the row's centre, and how
    many are +inf. With `only_positive`, a row with any other value keeps waiting.
    """
    wide = np.empty(6 * WIDTH)
    for row in range(values.shape[0]):
        if not waiting[row]:
            continue
        _clear(wide)
        if not _take_all(values[row], centres[row], wide):
            _clear(wide)
            _take_finite(values[row], centres[row], wide)
        for k in range(4):
            _fold(wide[k * WIDTH :], sums[row, k])
        low, high, finite = INF, -INF, 0.0
        for i in range(WIDTH):
            low = at_most(low, wide[_LOW * WIDTH + i])
            high = at_least(high, wide[_HIGH * WIDTH + i])
            finite += wide[COUNT * WIDTH + i]
        whole = finite == values.shape[1]
        waiting[row] = only_positive and not (whole and low > 0.0)
        if not waiting[row]:
            add_row(values[row], low, high, whole, counts[row], ends[row])


@array_kernel
def regrets(costs: np.ndarray, least: np.ndarray, wanted: np.ndarray, sums: np.ndarray) -> None:
    """Write MET and REGRET for the `wanted` rows of `costs`, and clear their signs.

    They count the samples in which a size meets the limits, and add up its cost above `least` in
    those. The rows are (size, point), with the sign bit set where a limit is broken.
    """
    wide = np.empty(2 * WIDTH)
    for k in range(costs.shape[0]):
        if not wanted[k]:
            continue
        wide[:] = 0.0
        row, lowest = costs[k], least[k % least.shape[0]]
        for start in range(0, row.size, WIDTH):
            run, optimum = row[start : start + WIDTH], lowest[start:]
            for i in range(run.size):
                cost = abs(run[i])
                meets = (math.copysign(1.0, run[i]) > 0.0) & (cost < INF)
                wide[i] += pick(meets, cost - optimum[i], 0.0)
                wide[WIDTH + i] += pick(meets, 1.0, 0.0)
        sums[k, MET], sums[k, REGRET] = wide[WIDTH:].sum(), wide[:WIDTH].sum()
        for i in range(row.size):
            row[i] = abs(row[i])


@array_kernel
def count_wins(best: np.ndarray, wins: np.ndarray) -> None:
    """Add to `wins`, as (size, point), the samples in which each size is `best`."""
    for point in range(best.shape[0]):
        for size in best[point]:
            if size >= 0.0:
                wins[int(size), point] += 1


@array_kernel
def products(a: np.ndarray, b: np.ndarray, sums: np.ndarray) -> None:
    """For each row, the sum of a b by replicate. A NaN spoils its sum."""
    wide = np.empty(WIDTH)
    for row in range(a.shape[0]):
        wide[:] = 0.0
        for start in range(0, a.shape[1], WIDTH):
            left, right = a[row, start : start + WIDTH], b[row, start : start + WIDTH]
            for i in range(left.size):
                wide[i] = fma(left[i], right[i], wide[i])
        _fold(wide, sums[row])


@array_kernel
def moments_by_slice(
    values: np.ndarray, counted: np.ndarray, labels: np.ndarray, sums: np.ndarray
) -> None:
    """Add the `counted` samples of `values`, as (input, sample), to (moment, input, slice)."""
    for i in range(values.shape[1]):
        for k in range(values.shape[0] if counted[i] else 0):
            value, own = values[k, i], labels[k, i]
            sums[COUNT, k, own] += 1.0
            sums[SUM, k, own] += value
            sums[SQUARES, k, own] += value * value


@array_kernel
def add_by_slice(values: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> None:
    """Add `values`, as (row, sample), to `sums`, as (input, slice, row).

    `labels` holds the slice of each (input, sample).
    """
    column = np.empty(values.shape[0])
    for i in range(values.shape[1]):
        for row in range(column.size):
            column[row] = values[row, i]
        for k in range(labels.shape[0]):
            own = sums[k, labels[k, i]]
            for row in range(column.size):
                own[row] += column[row]
