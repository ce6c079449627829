"""Which pipe is the cheapest along one input, for many rows of the other inputs at once.

A scan alone would miss a pipe that wins only between two of its points. That takes a limit which
begins there, or a cost which dips below the winner's, so both are sought out and join the scan.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE

from ..catalogue.sizes import MOST_SIZES
from ..inputs.variables import LIMITS
from ..solving.broadcast import of_sizes, solve
from ..solving.limits import loosened
from ..studies.study import Study
from .borders import find_borders

CHOICES = ("alternative", "catalogue")  # the axes whose entries compete
_SCANNED, _ZOOMS = 400, 16
_PRECISION, _NARROWEST = 1e-13, 1e-11  # of a border, and of a range that is more than rounding
_CASES_AT_ONCE = 2**19
Points = tuple[np.ndarray, np.ndarray]  # rows, and a value of the input for each


@dataclass(frozen=True)
class Entrant:
    """One catalogue under its own inputs. Each of `values` is one number, or one for each row."""

    study: Study
    values: Mapping[str, Any]
    along: str

    @property
    def count(self) -> int:
        return len(self.study.catalogue or ())

    def _at(self, rows: np.ndarray, x: np.ndarray) -> dict[str, Any]:
        values = {n: v[rows] if np.ndim(v) else v for n, v in self.values.items()}
        if self.along in self.study.varied:
            return values | {self.along: x}
        name = next(iter(values))  # only its rivals sweep that input, so any gives the shape
        return values | {name: values[name] + np.zeros(np.broadcast(rows, x).shape)}

    def cheapest(self, rows: np.ndarray, x: np.ndarray, *outputs: str) -> dict[str, np.ndarray]:
        return solve(self.study.problem.with_outputs(*outputs), self._at(rows, x))

    def sized(
        self, rows: np.ndarray, x: np.ndarray, sizes: np.ndarray, *outputs: str, but: Iterable = ()
    ) -> dict[str, np.ndarray]:
        """Of these sizes, under all limits `but` some."""
        costing = self.study.problem.at_diameters(*outputs)
        return solve(costing, loosened(self._at(rows, x) | of_sizes(costing, sizes), but))

    def limit_points(self, rows: np.ndarray, scan: np.ndarray, floor: float) -> Iterator[Points]:
        """Both sides of each place where one size begins or ceases to meet one limit."""
        known = {*self.values, *self.study.varied, *self.study.problem.listed}
        limits = {name for name in LIMITS if name in known}
        pipes = (rows[:, None] * self.count + np.arange(self.count)).ravel()
        lines, places = np.repeat(pipes, scan.size), np.tile(scan, pipes.size)
        for others in [limits - {kept} for kept in limits] or [limits]:

            def breaks(lines: np.ndarray, x: np.ndarray, others: set[str] = others) -> np.ndarray:
                row, size = np.divmod(lines, self.count)
                return self.sized(row, x, size, "status", but=others)["status"] & INFEASIBLE

            found = find_borders(breaks, lines, places, breaks(lines, places), _PRECISION, floor)
            yield np.tile(found.lines // self.count, 2), np.r_[found.low, found.high]


class Contest:
    """A winner is numbered `entrant * MOST_SIZES + size`, and is NaN where no pipe will do."""

    def __init__(self, entrants: Sequence[Entrant], rows: int, low: float, high: float) -> None:
        self.entrants, self.rows, self.low, self.high = entrants, rows, low, high
        self._floor = 1e-3 * _PRECISION * (high - low) * (low <= 0 <= high)
        self.is_whole = any(x.along in x.study.problem.whole_inputs for x in entrants)

    def _best(self, rows: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        winner, least = np.full(np.broadcast(rows, x).shape, np.nan), np.array(np.inf)
        for k, entrant in enumerate(self.entrants):
            size, cost = entrant.cheapest(rows, x, "size", "total_cost").values()
            wins = np.isfinite(size) & ((cost < least) | np.isnan(winner))
            winner = np.where(wins, k * MOST_SIZES + size.astype(float), winner)
            least = np.where(wins, cost, least)
        return winner, least

    def winner(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self._best(rows, x)[0]

    def ranges(self) -> dict[str, np.ndarray]:
        """The `row`, `winner`, `from` and `to` of each range, and the `last` value within it."""
        step = max(_CASES_AT_ONCE // (_SCANNED * max(x.count for x in self.entrants)), 1)
        starts = range(0, self.rows, step)
        parts = [self._starts(np.arange(k, min(k + step, self.rows))) for k in starts]
        row, before, start, winner = np.concatenate(parts, axis=1)
        is_last = np.r_[row[1:] != row[:-1], True]
        to, last = (np.where(is_last, self.high, np.roll(x, -1)) for x in (start, before))
        return {"row": row.astype(int), "winner": winner, "from": start, "to": to, "last": last}

    def _starts(self, rows: np.ndarray) -> np.ndarray:
        """For each range: its row, the last value before it, its first value and its winner."""
        lines, places = self._points(rows)
        winners = self.winner(lines, places)
        precision = (0.0, 1.0) if self.is_whole else (_PRECISION, self._floor)
        borders = find_borders(self.winner, lines, places, winners, *precision)
        first = np.searchsorted(lines, rows)
        starts = np.c_[[rows, places[first], places[first], winners[first]], np.array(borders)]
        starts = starts[:, np.lexsort((starts[2], starts[0]))]
        return starts if self.is_whole else self._without_slivers(starts)

    def _without_slivers(self, starts: np.ndarray) -> np.ndarray:
        """Two limits that meet at one value leave a range between them that is only rounding."""
        row, _, start, _ = starts
        to = np.where(np.r_[row[1:] != row[:-1], True], self.high, np.roll(start, -1))
        narrowest = min(_NARROWEST, 1e-3 * (self.high - self.low) / max(-self.low, self.high))
        starts = starts[:, to - start > narrowest * np.abs(to) + 100 * self._floor]
        is_first = np.r_[True, np.diff(starts[0]) != 0]
        starts[2, is_first] = self.low
        return starts[:, is_first | np.r_[True, np.diff(np.nan_to_num(starts[3], nan=-1)) != 0]]

    def _points(self, rows: np.ndarray) -> Points:
        scan = self._scan()
        points = [(np.repeat(rows, scan.size), np.tile(scan, rows.size))]
        if not self.is_whole:
            least = self._best(rows[:, None], scan)[1]
            for entrant in self.entrants:
                points += entrant.limit_points(rows, scan, self._floor)
                points.append(self._dips(entrant, rows, scan, least))
        lines, places = np.concatenate(points, axis=1)
        order = np.lexsort((places, lines))
        return lines[order].astype(int), places[order]

    def _scan(self) -> np.ndarray:
        """Even in steps and in ratios, and close to each end, so that a dip there has two sides."""
        low, high = self.low, self.high
        if self.is_whole:
            return np.arange(low, high + 1)
        by_ratio = np.geomspace(low if low > 0 else 1e-6 * high or 1, high or 1, _SCANNED // 2)
        near = (high - low) * np.geomspace(1e-8, 1e-3, 6)
        scan = np.r_[np.linspace(low, high, _SCANNED // 2), by_ratio, low + near, high - near]
        return np.unique(np.clip(scan, low, high))

    def _dips(
        self, entrant: Entrant, rows: np.ndarray, scan: np.ndarray, least: np.ndarray
    ) -> Points:
        """Where a loser's cost comes nearest to the winner's, if it might pass it there."""

        def excess(row: np.ndarray, x: np.ndarray, size: np.ndarray, least: Any) -> np.ndarray:
            with np.errstate(invalid="ignore"):
                return entrant.sized(row, x, size, "total_cost")["total_cost"] - least

        sizes = np.arange(entrant.count)[:, None]
        above = excess(rows[:, None, None], scan, sizes, least[:, None])
        left, middle, right = above[..., :-2], above[..., 1:-1], above[..., 2:]
        is_dip = (middle > 1e-12 * np.abs(least[:, None, 1:-1])) & (middle <= np.fmin(left, right))
        position, size, k = np.nonzero(is_dip & (np.fmax(left, right) > 1.01 * middle))
        row, low, high = rows[position], scan[k], scan[k + 2]
        for _ in range(_ZOOMS if k.size else 0):
            x, each = np.linspace(low, high, 9), np.arange(k.size)
            gaps = np.nan_to_num(excess(row, x, size, self._best(row, x)[1]), nan=np.inf)
            nearest = gaps.argmin(axis=0).clip(1, 7)
            wins = self.winner(row, x[nearest, each]) % MOST_SIZES == size
            reach = 1 - (wins & (gaps[nearest, each] <= 0))  # one point at which it wins is enough
            low, high = x[nearest - reach, each], x[nearest + reach, each]
        return row, (low + high) / 2
