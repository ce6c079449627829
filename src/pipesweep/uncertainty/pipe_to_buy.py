"""The catalogue size to buy, and the statistics and warnings of any pipe that was chosen.

Every size is costed against every sample. The chosen pipe then has a pass of its own over the
first `decision_samples`, so the cost of that does not grow with the study's samples.
"""

from collections.abc import Mapping

import numpy as np

from pipesweep_kernels.sampling.sums import (
    BEST,
    COUNT,
    MET,
    REGRET,
    SUM,
    count_wins,
    regrets,
    tally,
)
from pipesweep_kernels.sizing.every_size import cost_rows

from ..common.scratch import Scratch
from ..solving.cautions import CAUTIONS, raised
from .experiment import Experiment
from .points import Points
from .tally import (
    LEAF,
    MOMENTS,
    Sketches,
    add_in_pairs,
    mean_and_error,
    mean_sd_stderr,
    moments_of,
    rank_of,
)

# The other flags tell how a pipe was chosen, and the verdict tells that.
PIPE_WARNINGS = ("laminar", "transitional", "outside_friction_range", *CAUTIONS)
# A store resumes only if its arrays keep their shapes, so later warnings have an axis of their own.
FIRST_WARNINGS = PIPE_WARNINGS.index("z_drifts") + 1
_scratch = Scratch()


def sum_sizes(
    costs: np.ndarray, best: Mapping[str, np.ndarray], sketches: Sketches
) -> tuple[np.ndarray, np.ndarray]:
    """Add the costs of `every_size`, as (size, point, sample), to the sketches (size, point).

    Return their moments, and the sums BEST, MET and REGRET, each by (size, point).
    """
    rows = costs.reshape(-1, costs.shape[-1])
    moments, waiting = np.empty((len(rows), *MOMENTS)), np.ones(len(rows), bool)
    state = (rows, np.zeros(len(rows)), moments, sketches.counts, sketches.ends, waiting)
    tally(*state, True)
    sums = sums_without_breach(moments, best)
    if waiting.any():
        regrets(rows, np.ascontiguousarray(best["best_cost"][:, 0]), waiting, sums)
        tally(*state, False)
    return moments, sums


def sums_without_breach(moments: np.ndarray, best: Mapping[str, np.ndarray]) -> np.ndarray:
    """The regret of a size that meets the limits in every sample needs no pass of its own."""
    least = np.ascontiguousarray(best["best_cost"][:, 0])
    points, count = least.shape
    sums, wins = np.empty((len(moments), 3)), np.zeros((len(moments) // points, points), np.int64)
    count_wins(np.ascontiguousarray(best["size"][:, 0]), wins)
    with np.errstate(invalid="ignore"):
        excess = moments[:, SUM].sum(axis=1).reshape(wins.shape) - least.sum(axis=1)
    sums[:, BEST], sums[:, MET] = wins.ravel(), count
    sums[:, REGRET] = np.where(wins == count, 0.0, excess).ravel()
    return sums


def count_true(rows: np.ndarray) -> list[int]:
    """Row by row: with an axis, `count_nonzero` is ten times slower."""
    return [int(np.count_nonzero(row)) for row in rows]


def _cost_of_each(moments: np.ndarray, samples: int) -> np.ndarray:
    """A size that cannot carry the flow in some sample has no expected cost."""
    costed = moments[:, :, COUNT].sum(axis=-1) == samples
    return np.where(costed, moments[:, :, SUM].sum(axis=-1) / samples, np.nan)


def _weighted_moments(experiment: Experiment, point: Points) -> np.ndarray:
    """Those of each size's cost and then the optimum's, from samples that reach into the tails."""
    problem = experiment.problem.with_outputs(*cost_rows(experiment.sizes), "best_cost")
    sums, count = np.zeros((experiment.sizes + 1, *MOMENTS)), experiment.bore_samples[1]
    for start in range(0, count, LEAF):
        samples, weights = experiment.sampler.weighted(start, min(LEAF, count - start))
        costs = np.concatenate([x[0] for x in point.solve(problem, samples).values()])
        sums += moments_of(np.abs(costs) * weights)
    return sums


def best_size(
    experiment: Experiment,
    points: Points,
    moments: np.ndarray,
    sums: np.ndarray,
    sketches: Sketches,
) -> dict[str, np.ndarray]:
    """The decision at each point, from the totals of `sum_sizes`."""
    samples, sizes = experiment.sampling.samples, experiment.sizes
    by_row = moments.swapaxes(0, 1).reshape(-1, *MOMENTS)
    levels = sorted({0.95, *experiment.sampling.quantiles})
    by_level = dict(zip(levels, sketches.quantiles(levels, by_row)[0].T, strict=True))
    quantiles = {level: costs.reshape(sizes, -1).T for level, costs in by_level.items()}
    expected, met = _cost_of_each(moments, samples), sums[:, :, MET]
    costed, moments = ~np.isnan(expected), moments.copy()
    regret = np.maximum(sums[:, :, REGRET], 0.0) / np.where(met > 0, met, np.nan)
    breach = (samples - met) / samples
    allowed = costed & (met >= rank_of(experiment.sampling.reliability, samples))
    choice = np.where(allowed, expected, np.inf).argmin(axis=1)
    shares = sketches.ends[:, 1].reshape(sizes, -1).T / (samples * expected)
    is_heavy = experiment.needs_tails(shares[np.arange(choice.size), choice], samples)
    for k in np.flatnonzero(is_heavy & allowed.any(axis=1)):
        weighted = _weighted_moments(experiment, points.take(slice(k, k + 1)))
        *costs, least = mean_and_error(weighted, True)[0]
        if np.isfinite(costs)[costed[k]].all():  # far out in a tail, any gas line chokes
            moments[k], expected[k] = weighted[:-1], costs
            choice[k] = np.where(allowed[k], expected[k], np.inf).argmin()
            if not experiment.problem.is_bounded and np.isfinite(least):
                regret[k] = np.maximum(expected[k] - least, 0.0)

    def chosen(by_size: np.ndarray) -> np.ndarray:
        table = np.broadcast_to(by_size, allowed.shape)
        return np.where(allowed.any(axis=1), table[np.arange(len(table)), choice], np.nan)

    # Sizes share the samples, so their difference is far surer than either cost.
    excess = moments.copy()
    excess[:, :, SUM] -= moments[np.arange(len(moments)), choice, None, SUM]
    cost_error = mean_and_error(moments, experiment.sampling.sampler == "random")[1]
    is_known = costed & allowed.any(axis=1, keepdims=True)
    return {
        "robust_cost_stderr": chosen(cost_error),
        "excess_cost_stderr": np.where(is_known, mean_and_error(excess, False)[1], np.nan),
        "robust_size": chosen(np.arange(sizes)),
        "robust_diameter": chosen(experiment.problem.at_diameters().by_size["diameter"]),
        "robust_cost": chosen(expected),
        "robust_total_cost_quantile": np.column_stack(
            [chosen(quantiles[level]) for level in experiment.sampling.quantiles]
        ),
        "robust_breach_probability": chosen(breach),
        "perfect_information_value": chosen(regret),
        "expected_cost": expected,
        "cost_p95": np.where(costed, quantiles[0.95], np.nan),
        "best_probability": sums[:, :, BEST] / samples,
        "breach_probability": breach,
        "expected_regret": regret,
    }


def count_by_point(solved: Mapping[str, np.ndarray], samples: int) -> np.ndarray:
    """How many of the first `samples` raise each warning, as (point, warning)."""
    codes = {name: solved[name][:, 0, :samples] for name in ("status", "cautions")}
    counts = np.zeros((len(codes["status"]), len(PIPE_WARNINGS)))
    for name, where in raised(codes).items():
        if name in PIPE_WARNINGS:
            counts[:, PIPE_WARNINGS.index(name)] = count_true(where)
    return counts


def chosen_pipe(
    experiment: Experiment, points: Points, decision: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """`warning_count`, and each `robust_X_mean` and `robust_X_quantile` that `decision` lacks."""
    sampling, bores = experiment.sampling, decision["robust_diameter"]
    levels, subset = sampling.quantiles, sampling.decision_samples
    known = ("diameter", "total_cost") if experiment.sizes else ("diameter",)
    names = [name for name in experiment.pipe_outputs if name not in known]
    problem = experiment.problem.at_diameters(*dict.fromkeys([*names, *experiment.watched]))
    if experiment.sizes:  # by position, because one bore may come in several classes
        positions = np.nan_to_num(decision["robust_size"]).astype(np.intp)
        pipe = {name: column[positions, None, None] for name, column in problem.by_size.items()}
    else:
        pipe = {"diameter": np.nan_to_num(bores, nan=1.0)[:, None, None]}
    rows = len(names) * points.count
    sketches, centres = Sketches.empty(rows, _scratch), np.zeros(rows)
    warned = np.zeros((points.count, len(PIPE_WARNINGS)))

    def leaf(start: int) -> np.ndarray:
        count = min(LEAF, subset - start)
        values = _scratch.empty("outputs", (len(names), points.count, 1, count), np.float64)
        samples = experiment.sampler.draw(start, count)
        solved = points.solve(problem, samples | pipe, dict(zip(names, values, strict=True)))
        warned[:] += count_by_point(solved, count)
        return sketches.add(values.reshape(rows, count), centres)

    sums = add_in_pairs(map(leaf, range(0, subset, LEAF)))
    means = mean_sd_stderr(sums, centres, sketches.ends, True)[0].reshape(-1, points.count)
    quantiles = sketches.quantiles(levels, sums)[0].reshape(-1, points.count, len(levels))
    results = {
        **{f"robust_{name}_mean": x for name, x in zip(names, means, strict=True)},
        **{f"robust_{name}_quantile": x for name, x in zip(names, quantiles, strict=True)},
        "robust_diameter_mean": bores.copy(),
        "robust_diameter_quantile": np.repeat(bores[:, None], len(levels), axis=1),
        "robust_total_cost_mean": decision["robust_cost"].copy(),  # one figure for one thing
        "warning_count": warned,
    }
    for array in results.values():
        array[np.isnan(bores)] = np.nan
    return results
