"""Some points and their first samples, against which any bore can be costed and judged."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from pipesweep_kernels.sizing.line import SLACK

from ..common.scratch import Scratch
from ..models.problem import Problem
from .experiment import Experiment
from .points import CASES_AT_ONCE, Points

_COSTS_AT_ONCE = 4 * CASES_AT_ONCE  # they are the only output
_scratch = Scratch()
_TRIED, _ROUNDS = 2**11, 3  # bores between two others, and how often: to 1e-9 of a bore

Samples = Mapping[str, np.ndarray]


def hindsight_outputs(problem: Problem) -> tuple[str, ...]:
    """What `Futures` needs of each sample's own optimum."""
    return "diameter", "total_cost", *("least_diameter", "greatest_diameter") * problem.is_bounded


class Run(NamedTuple):
    """Some samples, with the optimum and any limits on the bore in each, as (point, sample)."""

    samples: Samples
    weights: np.ndarray | None  # if there are any, every cost is multiplied by its sample's
    optima: np.ndarray
    least_cost: np.ndarray
    limits: tuple[np.ndarray, ...]  # the narrowest and the widest bore; NaN if infeasible

    @classmethod
    def of(cls, samples: Samples, solved: Samples, weights: np.ndarray | None = None) -> "Run":
        cost = solved["total_cost"][:, 0]
        names = [name for name in ("least_diameter", "greatest_diameter") if name in solved]
        limits = tuple(np.where(np.isnan(cost), np.nan, solved[name][:, 0]) for name in names)
        cost = cost if weights is None else cost * weights
        return cls(samples, weights, solved["diameter"][:, 0], cost, limits)

    def allows(self, bores: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """For (point, bore) of these points, as (point, bore, sample). There must be limits."""
        return _allowed(bores[..., None], *(limit[rows, None] for limit in self.limits))


def _allowed(bores: np.ndarray, narrowest: np.ndarray, widest: np.ndarray) -> np.ndarray:
    return (bores * (1 + SLACK) >= narrowest) & (bores * (1 - SLACK) <= widest)


class Futures:
    """Bores come as (point, bore), for the points `which`.

    Up to `CASES_AT_ONCE` samples are held. More are drawn and solved again for each question, so
    that memory stays flat; there is then one point. `weighted` samples serve only for mean costs.
    """

    def __init__(
        self,
        experiment: Experiment,
        points: Points,
        count: int,
        solved: Samples | None = None,
        weighted: bool = False,
    ) -> None:
        """`solved` has the `hindsight_outputs` of these samples, if they are known."""
        problem, self._sampler = experiment.problem, experiment.sampler
        self.points, self.count, self.limited = points, count, problem.is_bounded
        self._costing = problem.at_diameters("bore_cost")
        self._solving = problem.with_outputs(*hindsight_outputs(problem))
        self._weighted = weighted
        self._held: Run | None = None
        if count <= CASES_AT_ONCE:
            samples, weights = next(self._samples())
            self._held = Run.of(samples, solved or points.solve(self._solving, samples), weights)
        sums, lows, highs = zip(*map(_survey, self.runs()), strict=True)
        self.feasible, *totals = functools.reduce(np.add, sums)
        with np.errstate(invalid="ignore"):
            self.mean_least_cost, self.mean_optimum, rising, falling = totals / self.feasible
            # The bore to buy if each sample's cost were a D + b / D⁵.
            self.first_guess = (falling / rising) ** (1 / 6)
        self.least_optimum, *self._low_limits = np.fmin.reduce(lows)
        self.greatest_optimum, *self._high_limits, largest = np.fmax.reduce(highs)
        with np.errstate(invalid="ignore"):
            self.largest_share = largest / totals[-1]  # of one sample, in the cost of friction

    def _samples(self) -> Iterator[tuple[Samples, np.ndarray | None]]:
        for start in range(0, self.count, CASES_AT_ONCE):
            count = min(CASES_AT_ONCE, self.count - start)
            if self._held:
                yield self._held.samples, self._held.weights
            elif self._weighted:
                yield self._sampler.weighted(start, count)
            else:
                yield self._sampler.draw(start, count), None

    def runs(self) -> Iterator[Run]:
        for samples, weights in self._samples():
            yield self._held or Run.of(samples, self.points.solve(self._solving, samples), weights)

    def costs(
        self, bores: np.ndarray, which: np.ndarray, samples: Samples, weights: np.ndarray | None
    ) -> Iterator[tuple[tuple, np.ndarray]]:
        """For a tile of `bores` at a time: where it lies, and its cost in each of the samples."""
        count = next(iter(samples.values())).size
        columns = max(_COSTS_AT_ONCE // count, 1)
        rows = max(columns // bores.shape[1], 1)
        for row in range(0, len(bores), rows):
            points = self.points.take(which[row : row + rows])
            for column in range(0, bores.shape[1], columns):
                tile = np.s_[row : row + rows, column : column + columns]
                costs = _scratch.empty("costs", (*bores[tile].shape, count), np.float64)
                inputs = {**samples, "diameter": bores[tile][..., None]}
                points.solve(self._costing, inputs, {"bore_cost": costs})
                yield tile, costs if weights is None else np.multiply(costs, weights, out=costs)

    def mean_cost(self, bores: np.ndarray, which: np.ndarray) -> np.ndarray:
        totals = np.zeros(bores.shape)
        for samples, weights in self._samples() if which.size else ():
            for tile, costs in self.costs(bores, which, samples, weights):
                totals[tile] += costs.sum(axis=-1)
        return totals / self.count

    def judge(self, bores: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Each bore's mean cost, its share of breaches, and its mean regret without a breach."""
        total, breaches, regret = np.zeros((3, *bores.shape))
        for run in self.runs():
            for tile, costs in self.costs(bores, which, run.samples, run.weights):
                rows = which[tile[0]]
                total[tile] += costs.sum(axis=-1)
                costs -= run.least_cost[rows, None]
                broken = np.isnan(costs)
                if self.limited:
                    broken |= ~run.allows(bores[tile], rows)
                if broken.any():
                    breaches[tile] += broken.sum(axis=-1, dtype=np.uint32)
                    np.putmask(costs, broken, 0.0)
                regret[tile] += costs.sum(axis=-1)
        met = np.where(breaches < self.count, self.count - breaches, np.nan)
        return np.array([total / self.count, breaches / self.count, np.maximum(regret, 0.0) / met])

    def always_and_never_allowed(self, bores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bores of all points that every sample allows, and some that none does."""
        always = np.broadcast_to((self.feasible == self.count)[:, None], bores.shape)
        if not self.limited:
            return always, np.zeros(bores.shape, bool)
        strictest = self._high_limits[0][:, None], self._low_limits[1][:, None]
        loosest = self._low_limits[0][:, None], self._high_limits[1][:, None]
        return always & _allowed(bores, *strictest), ~_allowed(bores, *loosest)

    def allowed_ranges(self, needed: int) -> np.ndarray:
        """The starts and ends of the ranges that `needed` samples allow, as (end, point, range).

        NaN fills the places that a point does not use.
        """
        if not self.limited:
            return np.where(self.feasible >= needed, [[0.0], [np.inf]], np.nan)[..., None]
        if not self._held:
            return self._ranges_by_counting(needed)
        # `needed` ranges overlap from the (k + needed)th start to the (k + 1)th end.
        narrowest, widest = self._held.limits[0], np.maximum(*self._held.limits)
        spare = self.count - needed
        starts = np.sort(np.partition(narrowest, needed - 1)[:, needed - 1 :])
        ends = np.sort(np.partition(widest, spare)[:, : spare + 1])
        return np.where(starts <= ends, [starts, ends], np.nan)

    def _ranges_by_counting(self, needed: int) -> np.ndarray:
        """Count the samples that allow each of many bores, and look closer at each turn."""
        nothing = np.full((2, 1, 1), np.nan)
        if self.feasible[0] < needed:
            return nothing
        extremes = np.ravel([self._low_limits, self._high_limits])
        last = max(extremes[np.isfinite(extremes)].max(), 8 * self.greatest_optimum[0])
        bores = np.union1d(np.geomspace(extremes.min(), last, _TRIED), extremes.clip(max=last))
        for rounds_left in reversed(range(_ROUNDS)):
            counts = np.zeros(bores.size, np.int64)
            for run in self.runs():
                counts += np.searchsorted(np.sort(run.limits[0][0]), bores, side="right")
                counts -= np.searchsorted(np.sort(np.maximum(*run.limits)[0]), bores)
            turns = np.flatnonzero(np.diff(counts >= needed, prepend=False, append=False))
            if rounds_left:
                inner = turns[(turns > 0) & (turns < bores.size)]
                bores = np.union1d(bores, np.linspace(bores[inner - 1], bores[inner], _TRIED))
        if not turns.size:
            return nothing
        return np.array([bores[turns[::2]], bores[turns[1::2] - 1]])[:, None]


def _survey(run: Run) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sums over the feasible samples; and the least and the greatest optimum and limits.

    The greatest are followed by the greatest b of a D + b / D⁵.
    """
    bores, costs = run.optima, run.least_cost
    feasible = np.full(len(costs), float(costs.shape[1]))
    if (lost := np.isnan(costs)).any():
        feasible -= lost.sum(axis=1)
        bores, costs = np.where(lost, 0.0, bores), np.where(lost, 0.0, costs)
    rising = costs / np.maximum(bores, 1e-300)
    falling = np.square(bores * bores * bores)
    falling *= rising
    sums = np.array([feasible, *(x.sum(axis=1) for x in (costs, bores, rising, falling))])
    ranged = (run.optima, *run.limits)
    lows, highs = ([end.reduce(x, axis=1) for x in ranged] for end in (np.fmin, np.fmax))
    return sums, np.array(lows), np.array([*highs, falling.max(axis=1)])
