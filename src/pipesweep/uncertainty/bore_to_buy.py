"""The diameter to buy when any is on sale, from the first `decision_samples` samples.

Each sample allows one range of bores. The mean cost has one minimum, or one on each side of a
price break, so the answer is a minimum, or the nearest bore to it that enough samples allow.
"""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.polynomial import chebyshev

from pipesweep_kernels.sizing.line import SLACK

from ..common.scratch import Scratch
from ..models.problem import Problem
from .experiment import Experiment
from .points import CASES_AT_ONCE, Points
from .tally import rank_of

_COSTS_AT_ONCE = 4 * CASES_AT_ONCE  # they are the only output
_scratch = Scratch()
_TERMS = np.arange(13)
_REACH = np.log(2) / 2 + 0.03  # in ln D: that of the candidates, and room for a centre that is off
# The cost has terms near D and D⁻⁵. Times D to this power, both are as easy to follow.
_TILT = 1.8 * _REACH
_NODES = chebyshev.chebpts2(_TERMS.size)  # with both ends, so that no kink hides beyond them
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS[-1])) * np.exp(_TILT * _NODES)
_DERIVE = np.pad(chebyshev.chebder(np.eye(_TERMS.size)), ((0, 1), (0, 0)))
_NEGLIGIBLE = np.array([1e-9, 1e-10])  # the last two terms over the first; the next is 10× less
_NEWTON_STEPS = 7
CANDIDATE_RATIOS = 2.0 ** (np.arange(-12, 13) / 24)
_MIDDLE = CANDIDATE_RATIOS.size // 2
_STEP = 1e-6  # in ln D, for the slope
_NEAR = 1.01  # a rough curve's minimum is seldom further than this from the true one


def hindsight_outputs(problem: Problem) -> tuple[str, ...]:
    """What `Futures` needs of each sample's own optimum."""
    return "diameter", "total_cost", *("least_diameter", "greatest_diameter") * problem.is_bounded


class Futures:
    """Some points and the samples, with the optimum and the bores allowed in each case.

    Its own arrays are (point, sample). Bores come as (point, bore), for the points `which`.
    """

    def __init__(
        self, problem: Problem, points: Points, samples: Mapping, hindsight: Mapping
    ) -> None:
        self.points, self.samples = points, samples
        self._costing = problem.at_diameters("bore_cost")
        self.optima, self.least_cost = hindsight["diameter"][:, 0], hindsight["total_cost"][:, 0]
        self.count = self.optima.shape[1]
        self.limited = "least_diameter" in hindsight
        self.mean_least_cost = self.least_cost.mean(axis=1)  # of the feasible samples
        self.feasible = np.full(points.count, self.count)
        if np.isnan(self.mean_least_cost).any():
            self.feasible = (~np.isnan(self.least_cost)).sum(axis=1)
            self.mean_least_cost = self.mean_of_feasible(self.least_cost)
        if self.limited:
            self.narrowest, self.widest = (
                np.where(np.isnan(self.least_cost), np.nan, hindsight[name][:, 0])
                for name in ("least_diameter", "greatest_diameter")
            )

    def mean_of_feasible(self, values: np.ndarray) -> np.ndarray:
        return np.nansum(values, axis=1) / np.where(self.feasible > 0, self.feasible, np.nan)

    def _costs(self, bores: np.ndarray, which: np.ndarray) -> Iterator[tuple[tuple, np.ndarray]]:
        """For a tile of `bores` at a time: where it lies, and its cost in every sample."""
        columns = max(_COSTS_AT_ONCE // self.count, 1)
        rows = max(columns // bores.shape[1], 1)
        for row in range(0, len(bores), rows):
            points = self.points.take(which[row : row + rows])
            for column in range(0, bores.shape[1], columns):
                tile = np.s_[row : row + rows, column : column + columns]
                costs = _scratch.empty("costs", (*bores[tile].shape, self.count), np.float64)
                inputs = {**self.samples, "diameter": bores[tile][..., None]}
                points.solve(self._costing, inputs, {"bore_cost": costs})
                yield tile, costs

    def mean_cost(self, bores: np.ndarray, which: np.ndarray) -> np.ndarray:
        means = np.empty(bores.shape)
        for tile, costs in self._costs(bores, which):
            means[tile] = costs.mean(axis=-1)
        return means

    def judge(self, bores: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Each bore's mean cost, its share of breaches, and its mean regret without a breach."""
        mean, breach, regret = judged = np.empty((3, *bores.shape))
        for tile, costs in self._costs(bores, which):
            rows, some = which[tile[0]], bores[tile][..., None]
            mean[tile] = costs.mean(axis=-1)
            costs -= self.least_cost[rows, None]
            broken = np.isnan(costs)
            if self.limited:
                broken |= ~_allowed(some, self.narrowest[rows, None], self.widest[rows, None])
            met = np.full(costs.shape[:2], self.count)
            if broken.any():
                met -= broken.sum(axis=-1, dtype=np.uint32 if self.count < 2**32 else np.int64)
                np.putmask(costs, broken, 0.0)
            breach[tile] = (self.count - met) / self.count
            regret[tile] = np.maximum(costs.sum(axis=-1), 0.0) / np.where(met > 0, met, np.nan)
        return judged

    def always_and_never_allowed(self, bores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bores of all points that every sample allows, and some that none does."""
        always = np.broadcast_to((self.feasible == self.count)[:, None], bores.shape)
        if not self.limited:
            return always, np.zeros(bores.shape, bool)
        strictest = self.narrowest.max(axis=1)[:, None], self.widest.min(axis=1)[:, None]
        loosest = (
            np.fmin.reduce(self.narrowest, 1)[:, None],
            np.fmax.reduce(self.widest, 1)[:, None],
        )
        return always & _allowed(bores, *strictest), ~_allowed(bores, *loosest)

    def allowed_ranges(self, needed: int) -> np.ndarray:
        """The starts and ends of the ranges that `needed` samples allow, as (end, point, range).

        NaN fills the places that a point does not use.
        """
        if not self.limited:
            return np.where(self.feasible >= needed, [[0.0], [np.inf]], np.nan)[..., None]
        # `needed` ranges overlap from the (k + needed)th start to the (k + 1)th end.
        spare, widest = self.count - needed, np.maximum(self.widest, self.narrowest)
        starts = np.sort(np.partition(self.narrowest, needed - 1)[:, needed - 1 :])
        ends = np.sort(np.partition(widest, spare)[:, : spare + 1])
        return np.where(starts <= ends, [starts, ends], np.nan)


def _allowed(bores: np.ndarray, narrowest: np.ndarray, widest: np.ndarray) -> np.ndarray:
    return (bores * (1 + SLACK) >= narrowest) & (bores * (1 - SLACK) <= widest)


def _times(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """No matrix product: its rounding would depend on the number of rows."""
    return (matrix * rows[:, None, :]).sum(axis=-1)


def _basis(places: np.ndarray) -> np.ndarray:
    return np.cos(np.arccos(places)[..., None] * _TERMS)


class MeanCost:
    """Mean cost against bore, as a Chebyshev series through 13 bores costed in every sample.

    There is one for each point, around its bore in `centres`. It serves the search and the
    candidates, which would take some 40 bores. Where a kink or a change of regime lies in its
    window, its last terms are not small, and it is not used.
    """

    def __init__(self, futures: Futures, centres: np.ndarray) -> None:
        self._centres = centres
        costs = np.full((centres.size, _NODES.size), np.nan)
        which = np.flatnonzero(~np.isnan(centres))
        costs[which] = futures.mean_cost(centres[which, None] * np.exp(_REACH * _NODES), which)
        self._series = _times(_FIT, np.where(np.isfinite(costs), costs, np.nan))
        last, first = np.abs(self._series[:, -2:]), self._series[:, :1]
        self._smooth = (last < _NEGLIGIBLE * first).all(axis=1)

    def at(self, bores: np.ndarray) -> np.ndarray:
        """The mean cost of (point, bore); NaN where the curve does not tell."""
        places = np.log(bores / self._centres[:, None]) / _REACH
        places[~self._smooth[:, None] | (np.abs(places) > 1)] = np.nan
        return _times(_basis(places), self._series) * np.exp(-_TILT * places)

    def minimum(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bore of least mean cost from `low` to `high`, and whether it is more than a guess."""
        slope = _times(_DERIVE, self._series) - _TILT * self._series
        both = np.stack([slope, _times(_DERIVE, slope)], axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            first, last = (np.log(end / self._centres) / _REACH for end in (low, high))
            ends = np.clip(first, -1, 1), np.clip(last, -1, 1)
            place = np.clip(0.0, *ends)
            for _ in range(_NEWTON_STEPS):
                value, rise = _times(both, _basis(place)).T
                before, place = place, np.clip(place - value / np.abs(rise), *ends)
        inside = self._centres * np.exp(_REACH * place)
        bore = np.where(place <= first, low, np.where(place >= last, high, inside))
        return bore, self._smooth & (np.abs(place) < 1) & (np.abs(place - before) < 1e-10)


def _search(futures: Futures, low: np.ndarray, high: np.ndarray, which: np.ndarray) -> np.ndarray:
    """The bore of least mean cost from `low` to `high`, by costing every sample at each step."""
    from scipy.optimize.elementwise import find_root

    def slope(log_bore: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Of ln(mean cost) against ln D. A bore too narrow to work in some sample must widen."""
        bores = np.exp(log_bore[:, None] + [-_STEP, _STEP])
        narrower, wider = futures.mean_cost(bores, which.astype(np.intp)).T
        return np.nan_to_num((wider - narrower) / (_STEP * (wider + narrower)), nan=-5.0)

    ends, close = (np.log(low) + _STEP, np.log(high) - _STEP), {"xatol": 1e-9, "fatol": 1e-9}
    found = find_root(slope, ends, args=(which,), tolerances=close | {"xrtol": 0.0})
    at_end = np.where(found.f_bracket[0] > 0, low, high)
    return np.where(found.status == -1, at_end, np.exp(found.x))


def _minimum(futures: Futures, curve: MeanCost, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """From the curve where that is sure; or else by a search near its guess, and then far."""
    best, sure = curve.minimum(low, high)
    is_open = high > low * (1 + 4 * _STEP)
    best, sure = np.where(is_open, best, low), sure | ~is_open
    for start, stop in ((np.fmax(low, best / _NEAR), np.fmin(high, best * _NEAR)), (low, high)):
        if (which := np.flatnonzero(~sure)).size:
            best[which] = _search(futures, start[which], stop[which], which)
            sure |= ((best > start) | (start == low)) & ((best < stop) | (stop == high))
    return best


def _bracket(experiment: Experiment, futures: Futures, ranges: np.ndarray) -> list[np.ndarray]:
    """Rising bores, with one minimum of the mean cost from each to the next."""
    problem = experiment.problem
    # The minimum lies among the optima, unless limits or the frozen rule have moved those.
    margin = 4.0 if futures.limited or problem.spacing_rule == "frozen" else 1.0
    hull = np.fmin.reduce(ranges[0], axis=1), np.fmax.reduce(ranges[1], axis=1)
    low = np.clip(np.fmin.reduce(futures.optima, axis=1) / margin, *hull)
    high = np.clip(np.fmax.reduce(futures.optima, axis=1) * margin, *hull)
    if "small_price_exponent" not in problem.given:
        return [low, high]
    values = {**problem.defaults, **futures.points.values, **experiment.medians}
    return [low, np.clip(np.ravel(values["price_break_diameter"]), low, high), high]


def _first_guess(futures: Futures) -> np.ndarray:
    """The answer if each sample's cost were a D + b / D⁵."""
    bores, costs = futures.optima[:, :1024], futures.least_cost[:, :1024]
    rising = np.nan_to_num(costs / bores)
    falling = rising * np.nan_to_num(np.square(bores * bores * bores))
    with np.errstate(invalid="ignore"):
        return (falling.sum(axis=1) / rising.sum(axis=1)) ** (1 / 6)


def _nearest_allowed(bores: np.ndarray, ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The allowed bores next below and next above, or the bore itself; NaN where there is none."""
    nearest = np.clip(bores[:, None], *ranges)
    below = np.where(nearest <= bores[:, None], nearest, np.nan)
    above = np.where(nearest >= bores[:, None], nearest, np.nan)
    return np.fmax.reduce(below, axis=1), np.fmin.reduce(above, axis=1)


def _cheapest(futures: Futures, options: np.ndarray) -> np.ndarray:
    best = options[:, 0].copy()
    which = np.flatnonzero(((options != best[:, None]) & ~np.isnan(options))[:, 1:].any(axis=1))
    costs = np.nan_to_num(futures.mean_cost(options[which], which), nan=np.inf)
    best[which] = options[which, costs.argmin(axis=1)]
    return best


def _judge(futures: Futures, curve: MeanCost, bores: np.ndarray) -> np.ndarray:
    """As `Futures.judge`. The curve serves a bore that all samples allow, or none."""
    cost, (always, never) = curve.at(bores), futures.always_and_never_allowed(bores)
    untold = np.isnan(cost) | ~(always | never)
    which = np.flatnonzero(~untold[:, _MIDDLE])  # the pipe to buy is always costed in full
    cost[which, _MIDDLE] = futures.mean_cost(bores[which, _MIDDLE, None], which)[:, 0]
    regret = np.maximum(cost - futures.mean_least_cost[:, None], 0.0)
    judged = np.array([cost, never, np.where(never, np.nan, regret)])
    patterns = np.packbits(untold & ~np.isnan(bores), axis=1).view(np.uint32)[:, 0]
    for pattern in np.unique(patterns[patterns != 0]):
        which = np.flatnonzero(patterns == pattern)
        rows, columns = np.ix_(which, untold[which[0]])
        judged[:, rows, columns] = futures.judge(bores[rows, columns], which)
    return np.where(np.isnan(bores), np.nan, judged)


def best_bore(
    experiment: Experiment, futures: Futures, mean_least_cost: np.ndarray
) -> dict[str, np.ndarray]:
    """The decision at each point. `mean_least_cost` is that of the optima over all samples."""
    sampling = experiment.sampling
    ranges = futures.allowed_ranges(int(rank_of(sampling.reliability, sampling.decision_samples)))
    ends = _bracket(experiment, futures, ranges)
    curve = MeanCost(futures, np.clip(_first_guess(futures), ends[0], ends[-1]))
    minima = [_minimum(futures, curve, *pair) for pair in itertools.pairwise(ends)]
    options = [option for bores in minima for option in _nearest_allowed(bores, ranges)]
    robust = centre = _cheapest(futures, np.column_stack(options))
    if np.isnan(robust).any():  # the candidates still show how near to the limits a bore can come
        centre = np.where(np.isnan(robust), futures.mean_of_feasible(futures.optima), robust)
    candidates = centre[:, None] * CANDIDATE_RATIOS
    cost, breach, regret = _judge(futures, curve, candidates)
    if sampling.decision_samples < sampling.samples:
        # The optima's cost is known on all samples and on the subset: the gap corrects the subset.
        cost += (mean_least_cost - futures.mean_least_cost)[:, None]
    found = ~np.isnan(robust + cost[:, _MIDDLE])
    return {
        "robust_diameter": np.where(found, robust, np.nan),
        "robust_cost": np.where(found, cost[:, _MIDDLE], np.nan),
        "robust_breach_probability": np.where(found, breach[:, _MIDDLE], np.nan),
        "perfect_information_value": np.where(found, regret[:, _MIDDLE], np.nan),
        "candidate_diameter": candidates,
        "expected_cost": cost,
        "breach_probability": breach,
        "expected_regret": regret,
    }
