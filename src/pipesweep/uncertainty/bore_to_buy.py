"""The diameter to buy when any is on sale.

Each sample allows one range of bores. The mean cost has one minimum, or one on each side of a
price break, so the answer is a minimum, or the nearest bore to it that enough samples allow.
The first samples decide, unless they leave the bore in doubt. Then more do; and where a few samples
carry much of the cost, so would rarer ones, and weighted samples of the tails give the mean cost.
"""

import itertools
from collections.abc import Mapping

import numpy as np
from numpy.polynomial import chebyshev

from .bore_error import sampling_errors
from .experiment import Experiment
from .futures import Futures
from .points import CASES_AT_ONCE, Points, joined
from .tally import rank_of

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
_SURE = 2e-4  # of the bore: a standard error that seldom moves the fourth digit
_NEAR = 1.01  # a rough curve's minimum is seldom further than this from the true one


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
    low = np.clip(futures.least_optimum / margin, *hull)
    high = np.clip(futures.greatest_optimum * margin, *hull)
    if "small_price_exponent" not in problem.given:
        return [low, high]
    values = {**problem.defaults, **futures.points.values, **experiment.medians}
    return [low, np.clip(np.ravel(values["price_break_diameter"]), low, high), high]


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


def best_bores(
    experiment: Experiment,
    points: Points,
    hindsight: Mapping[str, np.ndarray],
    mean_least_cost: np.ndarray,
    its_error: np.ndarray,
) -> dict[str, np.ndarray]:
    """The decision at each point, given the optima's mean cost over all samples.

    `hindsight` has the `hindsight_outputs` of the first samples, or nothing.
    """

    def decide(which: np.ndarray, count: int, known: Mapping, tails: bool = False) -> dict:
        parts, step = [], max(CASES_AT_ONCE // (most if tails else count), 1)
        for group in np.split(which, range(step, which.size, step)):
            some, solved = points.take(group), {name: x[group] for name, x in known.items()}
            judged = Futures(experiment, some, count, solved)
            costed = Futures(experiment, some, most, weighted=True) if tails else judged
            optima = mean_least_cost[group], its_error[group]
            parts.append(_best_bore(experiment, costed, judged, *optima))
        return joined(parts)

    def improve(which: np.ndarray, count: int, tails: bool = False) -> np.ndarray:
        """Return the points that got a bore. Far out in a tail, any gas line chokes."""
        better = decide(which, count, {}, tails)
        kept = ~(tails & np.isnan(better["robust_diameter"]))
        for name, values in better.items():
            found[name][which[kept]] = values[kept]
        return which[kept]

    first, most = experiment.bore_samples
    found = decide(np.arange(points.count), first, hindsight)
    doubt = np.nan_to_num(found["robust_diameter_stderr"] / found["robust_diameter"]) / _SURE
    is_heavy = experiment.needs_tails(found["largest_share"], first)
    if (heavy := np.flatnonzero(is_heavy & ~np.isnan(found["robust_diameter"]))).size:
        doubt[improve(heavy, most if experiment.problem.is_bounded else first, tails=True)] = 0.0
    # Four times the samples halve the error, and fewer would not be worth the work.
    wanted = np.minimum(first * 4 ** np.ceil(np.log2(np.clip(doubt, 1, 2**25))), most)
    for count in np.unique(wanted[wanted >= 4 * first]):
        improve(np.flatnonzero(wanted == count), int(count))
    del found["largest_share"]
    return found


def _judge_with_tails(
    costed: Futures, judged: Futures, curve: MeanCost, bores: np.ndarray
) -> tuple:
    """As `_judge`, where the samples `costed` are weighted."""
    every, cost = np.arange(len(bores)), curve.at(bores)
    if (untold := np.isnan(cost).any(axis=1)).any():
        cost[untold] = costed.mean_cost(bores[untold], every[untold])
    _, breach, regret = judged.judge(bores, every)
    if not judged.limited:
        regret = np.maximum(cost - costed.mean_least_cost[:, None], 0.0)
    return cost, breach, regret


def _best_bore(
    experiment: Experiment,
    costed: Futures,
    judged: Futures,
    mean_least_cost: np.ndarray,
    its_error: np.ndarray,
) -> dict[str, np.ndarray]:
    """Costs come from the futures `costed`, and limits from those `judged`: mostly the same."""
    sampling = experiment.sampling
    ranges = judged.allowed_ranges(int(rank_of(sampling.reliability, judged.count)))
    ends = _bracket(experiment, costed, ranges)
    curve = MeanCost(costed, np.clip(costed.first_guess, ends[0], ends[-1]))
    minima = [_minimum(costed, curve, *pair) for pair in itertools.pairwise(ends)]
    options = [option for bores in minima for option in _nearest_allowed(bores, ranges)]
    robust = _cheapest(costed, np.column_stack(options))
    # With none to buy, the candidates still show how near to the limits a bore can come.
    candidates = np.where(np.isnan(robust), judged.mean_optimum, robust)[:, None] * CANDIDATE_RATIOS
    if costed is judged:
        cost, breach, regret = _judge(judged, curve, candidates)
    else:
        cost, breach, regret = _judge_with_tails(costed, judged, curve, candidates)
    is_held = (ranges == robust[:, None]).any(axis=(0, 2))
    bore_error, cost_error, excess_error = sampling_errors(
        costed, judged, robust, cost[:, _MIDDLE], is_held, sampling.sampler == "random"
    )
    if costed is judged and judged.count < sampling.samples:
        # The optima's cost is known on all samples and on the subset: the gap corrects the subset.
        cost += (mean_least_cost - judged.mean_least_cost)[:, None]
        cost_error = np.hypot(excess_error, its_error)
    of_the_bore = {
        "robust_diameter": robust,
        "robust_diameter_stderr": bore_error,
        "robust_cost": cost[:, _MIDDLE],
        "robust_cost_stderr": cost_error,
        "robust_breach_probability": breach[:, _MIDDLE],
        "perfect_information_value": regret[:, _MIDDLE],
    }
    found = ~np.isnan(robust + cost[:, _MIDDLE])
    return {
        **{name: np.where(found, values, np.nan) for name, values in of_the_bore.items()},
        "deciding_count": np.full(robust.size, float(costed.count)),
        "largest_share": judged.largest_share,
        "candidate_diameter": candidates,
        "expected_cost": cost,
        "breach_probability": breach,
        "expected_regret": regret,
    }
