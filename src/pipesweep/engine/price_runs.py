"""A catalogue along an axis of prices, solved only where the choice changes.

Each size's cost is a straight line in a price, so the points at which another becomes cheapest are
found exactly. In the run between two of them costs are straight, and all else is constant. Both
ends of each run are solved as any case is, and if they disagree, so is all of it.
"""

import functools
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine import envelopes
from pipesweep_kernels.machine.program import dtype_of
from pipesweep_kernels.sizing.line import OVER_RATING

from ..inputs.checks import Value
from ..models.seams import PRICES, straight_outputs
from .blocks import Region, cut_all, shape_of
from .shortcut import Arrays, Shortcut

_LEAST_PRICES, _LEAST_COSTS = 48, 1200  # along the axis: its points, and those times the sizes
_MOST_PRICES = 2**16  # each block fills the whole axis, even if it holds only a part
_COSTS_AT_ONCE = 2**16
_NEAR_END = 1e-9  # of the axis: a change just beyond it is not found, but may blur such points


def _is_wide(prices: Value) -> bool:
    return bool(np.ptp(prices) > 1e-3 * np.max(prices))


class PriceRuns(Shortcut):
    @functools.cached_property
    def _axis(self) -> int | None:
        axes = [
            axis
            for axis, name in self._names.items()
            if name in PRICES and name not in self._gaps and _is_wide(self._values[name])
        ]
        return max(reversed(axes), key=self._shape.__getitem__, default=None)

    @property
    def _served(self) -> Collection[str]:
        return straight_outputs(self._problem)

    @functools.cached_property
    def _sizes(self) -> dict[str, np.ndarray]:
        return self._problem.size_columns

    @property
    def pays(self) -> bool:
        if not self._served or self._axis is None:
            return False
        prices = self._shape[self._axis]
        costs = prices * self._sizes["diameter"].size
        return _LEAST_PRICES <= prices <= _MOST_PRICES and costs >= _LEAST_COSTS

    def compile_kernels(self) -> None:
        envelopes.compile_kernels()

    @functools.cached_property
    def _prices(self) -> tuple[str, np.ndarray, np.ndarray]:
        """The input, its distinct values in order, and the rank of each of the axis's own."""
        assert self._axis is not None
        name = self._names[self._axis]
        return name, *np.unique(np.ravel(self._values[name]), return_inverse=True)

    def _fill(self, region: Region, out: Arrays, heeds_head: bool) -> None:
        """A row is all the prices for one case of the other inputs."""
        assert self._axis is not None
        (price, prices, ranks), axis = self._prices, self._axis
        ranks = ranks[region[axis]]
        shape = tuple(1 if k == axis else n for k, n in enumerate(shape_of(region)))
        rows = {
            name: np.broadcast_to(x, shape).ravel() if isinstance(x, np.ndarray) else x
            for name, x in cut_all(self._values, region).items()
            if name != price
        }
        is_whole = np.array_equal(ranks, np.arange(prices.size))
        turned = {name: np.moveaxis(x, axis, -1) for name, x in out.items()}
        flat = {
            name: x if x.flags.c_contiguous else np.empty(x.shape, x.dtype)
            for name, x in turned.items()
        }
        step = max(_COSTS_AT_ONCE // max(self._sizes["diameter"].size, prices.size // 16), 1)
        for start in range(0, math.prod(shape), step):
            some = (slice(start, start + step),)
            targets = {name: x.reshape(-1, ranks.size)[some] for name, x in flat.items()}
            count = len(next(iter(targets.values())))
            whole = {n: np.empty((count, prices.size), dtype_of(n)) for n in out if not is_whole}
            self._fill_rows(cut_all(rows, some), whole or targets, heeds_head)
            for name, values in whole.items():
                targets[name][...] = values.take(ranks, 1)
        for name, x in turned.items():
            if flat[name] is not x:
                x[...] = flat[name]

    def _fill_rows(self, rows: Mapping[str, Value], out: Arrays, heeds_head: bool) -> None:
        prices, count = self._prices[1], len(next(iter(out.values())))
        starts = np.append(np.flatnonzero(self._changes(rows, count)), count * prices.size)
        lengths = np.diff(starts)
        # All flags are always compared, so that what else is asked for changes no bit.
        wanted = dict.fromkeys([*out, "size", "status", *["head"] * heeds_head])
        ends = self._at(rows, np.concatenate([starts[:-1], starts[1:] - 1]), wanted)
        for name, target in out.items():
            if target.dtype == np.float64:
                envelopes.fill_runs(target, starts, ends[name], prices)
            else:
                target.reshape(-1)[:] = ends[name][: lengths.size].repeat(lengths)
        for name in wanted.keys() & {"size", "status", "cautions"}:
            first, last = np.nan_to_num(ends[name], nan=-1).reshape(2, -1)
            if (unsure := first != last).any():  # rounding put a change one point away
                points = np.flatnonzero(unsure.repeat(lengths))
                solved = self._at(rows, points, wanted)
                for each in out if name == "size" else out.keys() & {name}:
                    out[each].reshape(-1)[points] = solved[each]

    def _changes(self, rows: Mapping[str, Value], count: int) -> np.ndarray:
        """Where a run starts. Flags follow the cheapest of all sizes, and that but for ratings."""
        price, prices, _ = self._prices
        costing = self._problem.at_diameters("total_cost", "breach")
        values = {n: x[None, :, None] if isinstance(x, np.ndarray) else x for n, x in rows.items()}
        values |= {name: column[None, None] for name, column in costing.by_size.items()}
        solved = costing.solve(values | {price: prices[[0, -1], None, None]}, self._gaps)
        costs = np.broadcast_to(solved["total_cost"], (2, count, self._sizes["diameter"].size))
        places = (prices - prices[0]) / (prices[-1] - prices[0])
        marks = np.zeros((count, prices.size), bool)
        marks[:, (places < _NEAR_END) | (places > 1 - _NEAR_END) & (places < 1)] = True
        envelopes.mark_changes(costs, places, marks)
        if np.any(breach := solved["breach"]):
            envelopes.mark_changes(np.where(breach == 0, costs, np.nan), places, marks)
        if np.any(unrated := breach == OVER_RATING):
            envelopes.mark_changes(np.where(unrated | (breach == 0), costs, np.nan), places, marks)
        return marks

    def _at(self, rows: Mapping[str, Value], points: np.ndarray, wanted: Collection[str]) -> Any:
        price, prices, _ = self._prices
        row, rank = np.divmod(points, prices.size)
        values = {name: x[row] if isinstance(x, np.ndarray) else x for name, x in rows.items()}
        out = {name: np.empty(points.size, dtype_of(name)) for name in wanted}
        self._problem.with_outputs(*wanted).solve(values | {price: prices[rank]}, self._gaps, out)
        return out
