"""Sobol indices by pick and freeze, with jackknife intervals over the replicates.

A and B are two independent sets of samples. AB is A with one input taken from B, and BA the
reverse. With V the variance of the output f:

    first order   cov(f(B), f(AB) - f(A)) / V       Saltelli et al. (2010)
    total         mean((f(AB) - f(A))²) / 2V        Jansen (1999)
    second order  mean((f(AB_i) - f(A)) (f(BA_j) - f(B))) / V

A group's inputs are taken from the other set together. Inputs that depend on each other cannot be
swapped. Their first-order index, Var(E[f | input]) / V, is the share of V that straight lines
through slices of the input explain.
"""

import itertools
from collections.abc import Callable, Mapping

import numpy as np
from scipy import special

from pipesweep_kernels.sampling.sums import REPLICATES

from .experiment import Experiment
from .points import Points
from .tally import dot

_NOISE = 1e-9  # an sd this small beside the mean is the solver's rounding
_POOLED = 3  # the sums begin with the count, and f and f² over A and B
_SLICES_A_LINE = 4


def sums_shape(experiment: Experiment) -> tuple[int, int]:
    """(sum, replicate). After the pooled sums come three an input, then one a pair."""
    inputs = len(experiment.factors)
    pairs = inputs * (inputs - 1) // 2 if experiment.sampling.second_order else 0
    return _POOLED + 3 * inputs + pairs if experiment.swaps else 0, REPLICATES


def sum_effects(
    experiment: Experiment,
    points: Points,
    sets: tuple[Mapping[str, np.ndarray], Mapping[str, np.ndarray]],
    at_first: np.ndarray,
    centres: np.ndarray,
) -> np.ndarray:
    """The sums, as (point, output, *sums_shape). `at_first` is f(A), as (output, point)."""
    problem, (first, second) = experiment.problem.with_outputs(*experiment.indexed), sets

    def solve(samples: Mapping[str, np.ndarray]) -> np.ndarray:
        solved = points.solve(problem, samples)
        return np.concatenate([solved[name][:, 0] for name in experiment.indexed])

    at_second, ones = solve(second), np.ones_like(at_first)
    a, b = at_first - centres[:, None], at_second - centres[:, None]
    sums = [dot(ones, ones), dot(a + b, ones), dot(a, a) + dot(b, b)]
    changes = []
    for members in experiment.factors.values():
        change = solve({**first, **{name: second[name] for name in members}}) - at_first
        sums += [dot(change, ones), dot(change, b), dot(change, change)]
        if experiment.sampling.second_order:
            back = solve({**second, **{name: first[name] for name in members}})
            changes.append((change, back - at_second))
    for one, other in itertools.combinations(changes, 2):
        sums.append(0.5 * (dot(one[0], other[1]) + dot(other[0], one[1])))
    by_target = np.stack(sums, axis=1).reshape(-1, points.count, len(sums), REPLICATES)
    return by_target.swapaxes(0, 1)


def _estimate(sums: np.ndarray, inputs: int) -> tuple[np.ndarray, np.ndarray]:
    """From sums along the last axis: all indices in a row, and the variance."""
    means = sums / sums[..., :1]
    mean = means[..., 1:2] / 2
    variance = means[..., 2:3] / 2 - mean**2
    change, with_second, squared = (means[..., _POOLED + k :: 3][..., :inputs] for k in range(3))
    parts = [with_second - mean * change, squared / 2, means[..., _POOLED + 3 * inputs :]]
    return np.concatenate(parts, axis=-1) / variance, variance


def _square(pairs: np.ndarray, inputs: int) -> np.ndarray:
    """(point, pair, ...) as (point, input, input, ...), with NaN on the diagonal."""
    matrix = np.full((len(pairs), inputs, inputs, *pairs.shape[2:]), np.nan)
    rows, columns = np.triu_indices(inputs, 1)
    matrix[:, rows, columns] = matrix[:, columns, rows] = pairs
    return matrix


def _jackknifed(
    experiment: Experiment,
    estimator: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    sums: np.ndarray,
    centres: np.ndarray,
) -> dict[str, np.ndarray]:
    """Estimates and intervals by suffix, from (point, sum, replicate). A NaN sample refuses all."""
    whole = sums.sum(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate, variance = estimator(whole)
        left_out, _ = estimator((whole[..., None] - sums).swapaxes(1, 2))
        error = np.ascontiguousarray(left_out.swapaxes(1, 2)).std(axis=-1) * (REPLICATES - 1) ** 0.5
    reach = error * special.stdtrit(REPLICATES - 1, (1 + experiment.sampling.confidence) / 2)
    interval = np.stack([estimate - reach, estimate + reach], axis=-1)
    interval[~np.isfinite(reach)] = 0.0, 1.0  # one replicate holds all the variation
    constant = variance[:, 0] <= (_NOISE * centres) ** 2
    refused = ~np.isfinite(whole).all(axis=-1)
    for array in (estimate, interval):
        array[constant], array[refused] = 0.0, np.nan
    return {"": estimate, "_interval": interval}


def indices(experiment: Experiment, sums: np.ndarray, centres: np.ndarray) -> dict[str, np.ndarray]:
    """One output's indices from its `sum_effects`."""
    inputs = len(experiment.factors)
    found: dict[str, np.ndarray] = {}
    estimates = _jackknifed(experiment, lambda x: _estimate(x, inputs), sums, centres)
    for suffix, array in estimates.items():
        first, total, pairs = np.split(array, [inputs, 2 * inputs], axis=1)
        found |= {f"sobol_first{suffix}": first, f"sobol_total{suffix}": total}
        if experiment.sampling.second_order:
            found[f"sobol_second{suffix}"] = _square(pairs, inputs)
    return found


def _explained(sums: np.ndarray, lines: int, independent: bool) -> tuple[np.ndarray, np.ndarray]:
    """As `_estimate`, from the sums of 1, x, x², f, x f and f² in each (input, line)."""
    by_line = np.ascontiguousarray(sums).reshape(*sums.shape[:-1], 6, -1, lines)
    count, x, xx, f, xf, ff = np.moveaxis(by_line, -3, 0)
    some, samples = np.maximum(count, 1), count.sum(axis=-1)
    spread, joint = xx - x * x / some, xf - x * f / some
    slopes = spread > 1e-9 * xx
    fitted = f * f / some + np.where(slopes, joint * joint / spread, 0.0)
    total = ff.sum(axis=-1) - f.sum(axis=-1) ** 2 / samples
    unexplained = (ff - fitted).sum(axis=-1) / total
    if independent:  # each level and slope also fits some noise, of which Sobol points leave little
        unexplained *= (samples - 1) / (samples - (count > 0).sum(axis=-1) - slopes.sum(axis=-1))
    return 1 - unexplained, total / samples


def sliced_indices(experiment: Experiment, points: Points) -> dict[str, np.ndarray]:
    """The first-order indices of every output, for inputs that may depend on each other."""
    slices, names = experiment.slices, experiment.indexed
    problem, lines = experiment.problem.with_outputs(*names), -(-slices.count // _SLICES_A_LINE)
    shape = len(names), points.count, 6, len(experiment.inputs), lines * REPLICATES
    sums, centres = np.zeros(shape), np.zeros(shape[:2])
    for run, samples in slices.runs():
        cells, offsets = [], []
        for name in experiment.inputs:
            line = slices.labels[name][run].astype(np.intp) // _SLICES_A_LINE
            cells.append(line * REPLICATES + np.arange(line.size) % REPLICATES)
            offsets.append(samples[name] - slices.edges[name][line * _SLICES_A_LINE])
        for k, (cell, x) in enumerate(zip(cells, offsets, strict=True)):
            sums[:, :, :3, k] += [np.bincount(cell, w, shape[-1]) for w in (None, x, x * x)]
        for group, point in points.groups(1):
            for j, values in enumerate(point.solve(problem, samples).values()):
                centres[j, group] = centres[j, group] if run.start else values[0, 0, 0]
                with np.errstate(invalid="ignore"):
                    f = values[0, 0] - centres[j, group]
                    for k, (cell, x) in enumerate(zip(cells, offsets, strict=True)):
                        terms = f, x * f, f * f
                        sums[j, group, 3:, k] += [np.bincount(cell, w, shape[-1]) for w in terms]
    independent = experiment.sampling.sampler == "random"
    return {
        f"{name}_sobol_first{suffix}": array
        for name, own, centre in zip(names, sums, centres, strict=True)
        for suffix, array in _jackknifed(
            experiment,
            lambda x: _explained(x, lines, independent),
            own.reshape(points.count, -1, REPLICATES),
            centre,
        ).items()
    }
