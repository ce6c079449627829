"""Where along a line the answer changes: the one finder, for standards and for maps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# From the numbers of some lines, and a place on each, to the answer there. NaN is an answer too.
Finder = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Borders(NamedTuple):
    """In the order of the lines, and along each. A border lies between `low` and `high`."""

    lines: np.ndarray
    low: np.ndarray
    high: np.ndarray
    after: np.ndarray  # the answer at `high`


def find_borders(
    find: Finder,
    lines: np.ndarray,
    places: np.ndarray,
    answers: np.ndarray,
    relative: float = 0.0,
    absolute: float = 0.0,
) -> Borders:
    """Bisect between neighbouring points that differ. They are sorted by line, then by place.

    If a third answer turns up between two, both of its borders are followed.
    """
    k = np.flatnonzero((lines[1:] == lines[:-1]) & _differ(answers[1:], answers[:-1]))
    pairs = np.array([lines[k], places[k], places[k + 1], answers[k], answers[k + 1]], float)
    found = [pairs[:, :0]]
    while pairs.size:
        is_close = pairs[2] - pairs[1] <= relative * np.abs(pairs[2]) + absolute
        found.append(pairs[:, is_close])
        line, low, high, before, after = pairs = pairs[:, ~is_close]
        if line.size:
            middle = (low + high) / 2
            there = find(line.astype(int), middle)
            halves = np.c_[[line, low, middle, before, there], [line, middle, high, there, after]]
            pairs = halves[:, _differ(halves[3], halves[4])]
    line, low, high, _, after = np.concatenate(found, axis=1)
    order = np.lexsort((low, line))
    return Borders(line[order].astype(int), low[order], high[order], after[order])


def _differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first != second) & ((first == first) | (second == second))
