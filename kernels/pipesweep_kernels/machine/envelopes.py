"""Where the lowest of some straight lines changes, and values that are straight in between."""

import numpy as np

from .calls import call, compiled
from .jit import inline
from .lanes import Block, bytes_at, floats_at, integers_at, shift
from .simd_math import INF, pick

_TIE = 1e-13  # heights that are relatively this close may be ordered either way by rounding


@inline
def _first_from(places: Block, count: int, place: float) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if places[middle] < place else (low, middle)
    return low


def _mark_changes(
    ends_at: int, rows: int, lines: int, places_at: int, points: int, marks_at: int
) -> None:
    places = floats_at(places_at)
    for row in range(rows):
        first = shift(floats_at(ends_at), row * lines)
        last = shift(first, rows * lines)
        lowest, least = -1, INF
        for k in range(lines):
            if first[k] < least:
                lowest, least = k, first[k]
        while lowest >= 0:  # each line that takes over ends lower, so none comes twice
            soonest, follower = INF, -1
            for k in range(lines):
                lag, gain = first[k] - first[lowest], last[lowest] - last[k]
                if gain > 0.0 and lag / (lag + gain) < soonest:
                    soonest, follower = lag / (lag + gain), k
            if follower >= 0:
                closing = first[follower] - first[lowest] + last[lowest] - last[follower]
                blur = _TIE * abs(last[lowest]) / closing
                start = _first_from(places, points, soonest - blur)
                stop = _first_from(places, points, soonest + blur) + 1
                for point in range(start, min(stop, points)):
                    bytes_at(marks_at)[row * points + point] = 1
            lowest = follower


def mark_changes(ends: np.ndarray, places: np.ndarray, marks: np.ndarray) -> None:
    """Set `marks[row, point]` where the row's lowest line may not be that of the point before.

    `ends` is (2, row, line): the heights at 0 and at 1, or NaN for none. `places` rise from 0 to 1.
    """
    ends = np.ascontiguousarray(ends, np.float64)
    call(_mark_changes, ends, *ends.shape[1:], places, places.size, marks)


def _fill_runs(
    out_at: int, starts_at: int, runs: int, ends_at: int, places_at: int, points: int
) -> None:
    starts, ends = integers_at(starts_at), floats_at(ends_at)
    for run in range(runs):
        out, length = shift(floats_at(out_at), starts[run]), starts[run + 1] - starts[run]
        places = shift(floats_at(places_at), starts[run] % points)
        first, last, origin = ends[run], ends[runs + run], places[0]
        width = places[length - 1] - origin
        slope = pick((first == last) | (width == 0.0), 0.0, (last - first) / width)
        for k in range(length):
            out[k] = first + slope * (places[k] - origin)


def fill_runs(out: np.ndarray, starts: np.ndarray, ends: np.ndarray, places: np.ndarray) -> None:
    """Fill the flat `out`, whose rows lie at `places`, with a straight line in each run.

    `starts` closes with the size of `out`. `ends` has the runs' first values, then their last.
    """
    call(_fill_runs, out, starts, starts.size - 1, ends, places, places.size)


def compile_kernels() -> None:
    for function in (_mark_changes, _fill_runs):
        compiled(function)
