"""The loop equations B G Bᵀ x = b, by sparse factors L D Lᵀ. G holds the links' slopes.

A column of `factors` is 1 / D, and then the entries of L D below the diagonal.
"""

import numpy as np

from .arrays import Plan, helper, routine, row_times

_LEAST_PIVOT = 1e-15  # of its diagonal: a closed link can cancel all the digits of an open one


@helper
def _next(entry: int) -> np.uint32:
    return np.uint32(entry + 1)


@routine
def factorise(plan: Plan, slopes: np.ndarray, factors: np.ndarray, dense: np.ndarray) -> None:
    row, left = plan.row, plan.left
    for j in range(dense.size):
        first, stop = plan.column[j], plan.column[j + 1]
        entry = first
        while entry != stop:
            dense[row[entry]] = row_times(plan.terms, entry, slopes)
            entry = _next(entry)
        least = _LEAST_PIVOT * dense[j]
        for k in range(left.start[j], left.start[j + 1]):
            entry, column = left.place[k], left.value[k]
            weight, end = factors[entry] * factors[plan.column[column]], plan.column[column + 1]
            while entry != end:
                dense[row[entry]] -= weight * factors[entry]
                entry = _next(entry)
        factors[first], entry = 1.0 / max(dense[j], least), _next(first)
        while entry != stop:
            factors[entry] = dense[row[entry]]
            entry = _next(entry)


@helper
def substitute(plan: Plan, factors: np.ndarray, x: np.ndarray) -> None:
    """Replace the right-hand side by the solution."""
    for j in range(x.size):
        entry, stop = _next(plan.column[j]), plan.column[j + 1]
        weight = x[j] * factors[plan.column[j]]
        while entry != stop:
            x[plan.row[entry]] -= weight * factors[entry]
            entry = _next(entry)
    for back in range(x.size):
        i = np.uint32(x.size - 1 - back)
        entry, stop, rest = _next(plan.column[i]), plan.column[i + 1], x[i]
        while entry != stop:
            rest -= factors[entry] * x[plan.row[entry]]
            entry = _next(entry)
        x[i] = rest * factors[plan.column[i]]


@helper
def add_row(x: np.ndarray, i: int, weight: float, y: np.ndarray, j: int) -> None:
    """x[i] += weight y[j]"""
    for lane in range(x.shape[1]):
        x[i, lane] += weight * y[j, lane]


@routine
def substitute_many(plan: Plan, factors: np.ndarray, x: np.ndarray) -> None:
    """`substitute` for each column of `x`."""
    for j in range(len(x)):
        first = plan.column[j]
        for entry in range(first + 1, plan.column[j + 1]):
            add_row(x, plan.row[entry], -factors[entry] * factors[first], x, j)
    for j in range(len(x) - 1, -1, -1):
        first = plan.column[j]
        for entry in range(first + 1, plan.column[j + 1]):
            add_row(x, j, -factors[entry], x, plan.row[entry])
        for lane in range(x.shape[1]):
            x[j, lane] *= factors[first]


@routine
def invert(plan: Plan, factors: np.ndarray, inverse: np.ndarray, work: np.ndarray) -> None:
    """The inverse, where it lies on the pattern of the factors (Takahashi's recurrence)."""
    row, below, sums = plan.row, work[0], work[1]
    for j in range(below.size):
        below[j] = 0.0
    for j in range(below.size - 1, -1, -1):
        first, stop = plan.column[j], plan.column[j + 1]
        for entry in range(first + 1, stop):
            below[row[entry]], sums[row[entry]] = factors[entry] * factors[first], 0.0
        for entry in range(first + 1, stop):
            k = row[entry]
            other, end = plan.column[k], plan.column[k + 1]
            own, total = below[k], below[k] * inverse[other]
            other = _next(other)
            while other != end:
                sums[row[other]] += own * inverse[other]
                total += below[row[other]] * inverse[other]
                other = _next(other)
            sums[k] += total
        inverse[first] = factors[first]
        for entry in range(first + 1, stop):
            inverse[entry] = -sums[row[entry]]
            inverse[first] += below[row[entry]] * sums[row[entry]]
            below[row[entry]] = 0.0
