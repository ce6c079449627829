"""The free optimum of a grid under limits, left unsolved along runs of prices that a limit holds.

The cost's slope at a bound is a straight line in a price. So if the optimum lies beyond that bound
at both ends of a run of prices, it does throughout, and the run's own optima are never used.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..inputs.checks import Value
from ..models.seams import PRICES
from .shortcut import Arrays
from .spreading import Spreader

_RUN = 12  # prices
_CLEAR = 1.0 + 1e-6  # of a bound: far more than any error in an optimum
_FEWEST_CASES = 2**14
_MOST_LOOSE = 0.6  # of the runs: if more must be solved, gathering them costs what it saves

Bounds = Callable[[Mapping[str, Value]], tuple[np.ndarray, np.ndarray]]


class HeldSpreader(Spreader):
    """In a held run it writes only some bore beyond the same bound, for `Clamper` to replace."""

    def __init__(self, *grid: Any, bounds: Bounds) -> None:
        """`bounds` gives the least and the widest bore, for a part of the free problem's values."""
        super().__init__(*grid)
        self._bounds = bounds

    def _directly(self, values: Mapping[str, Value], out: Arrays, heeds_head: bool) -> None:
        runs = self._runs(values, next(iter(out.values())).shape)
        if runs is None:
            super()._directly(values, out, heeds_head)
            return
        if "diameter" in out:
            lengths = np.diff(runs.starts, append=runs.prices.size)
            out["diameter"][...] = runs.first_bores.repeat(lengths, runs.axis)
        if count := runs.loose[0].size:
            cases = {name: runs.gathered(x) for name, x in values.items()}
            solved = {name: np.empty((count, _RUN), x.dtype) for name, x in out.items()}
            super()._directly(cases, solved, heeds_head)
            for name, target in out.items():
                windows = sliding_window_view(target, _RUN, runs.axis, writeable=True)
                windows[runs.loose] = solved[name]

    def _runs(self, values: Mapping[str, Value], shape: tuple[int, ...]) -> "_Runs | None":
        """Along the longest axis of prices, if limits hold enough of them."""
        axes = [k for k, name in self._names.items() if name in PRICES and shape[k] >= 2 * _RUN]
        if not axes or np.prod(shape) < _FEWEST_CASES:
            return None
        axis = max(axes, key=shape.__getitem__)
        name = self._names[axis]
        prices = np.ravel(values[name])
        steps = np.diff(prices)
        is_sorted = (steps >= 0).all() or (steps <= 0).all()
        if not (is_sorted and self._is_whole(self._problem.friction_inputs)):
            return None
        least, widest = self._bounds(values)
        if widest.shape[axis] > 1:
            return None
        starts = np.minimum(np.arange(0, prices.size, _RUN), prices.size - _RUN)
        at_ends = {**values, name: np.take(values[name], np.append(starts, -1), axis)}
        bores = np.asarray(self._problem.with_outputs("diameter").solve(at_ends)["diameter"])
        first, last = np.delete(bores, -1, axis), np.delete(bores, 0, axis)
        below = np.maximum(first, last) * _CLEAR < least
        loose = ~(below | (np.minimum(first, last) > widest * _CLEAR))
        if loose.mean() > _MOST_LOOSE:
            return None
        places = list(np.nonzero(loose))
        places[axis] = starts[places[axis]]
        return _Runs(axis, prices, starts, first, tuple(places))


@dataclass(frozen=True)
class _Runs:
    axis: int
    prices: np.ndarray
    starts: np.ndarray  # the last run overlaps the one before, so that all are equally long
    first_bores: np.ndarray
    loose: tuple[np.ndarray, ...]  # the first case of each run that no limit holds throughout

    def gathered(self, value: Value) -> Value:
        """An input with a row for each loose run."""
        if not isinstance(value, np.ndarray):
            return value
        if value.shape[self.axis] > 1:
            return sliding_window_view(self.prices, _RUN)[self.loose[self.axis]]
        places = (k if size > 1 else 0 for k, size in zip(self.loose, value.shape, strict=True))
        return value[tuple(places)].reshape(-1, 1)
