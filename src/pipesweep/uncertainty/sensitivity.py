"""Sobol indices by pick and freeze, with jackknife intervals over the replicates.

A and B are two independent sets of samples. AB is A with one input taken from B, and BA the
reverse. With V the variance of the output f:

    first order   cov(f(B), f(AB) - f(A)) / V       Saltelli et al. (2010)
    total         mean((f(AB) - f(A))²) / 2V        Jansen (1999)
    second order  mean((f(AB_i) - f(A)) (f(BA_j) - f(B))) / V
"""

import itertools
from collections.abc import Mapping

import numpy as np
from scipy import special

from pipesweep_kernels.sampling.sums import REPLICATES, products

from .experiment import Experiment
from .points import Points

_NOISE = 1e-9  # an sd this small beside the mean is the solver's rounding
_POOLED = 3  # the sums begin with the count, and f and f² over A and B


def sums_shape(experiment: Experiment) -> tuple[int, int, int]:
    """(target, sum, replicate). After the pooled sums come three an input, then one a pair."""
    inputs, sampling = len(experiment.inputs), experiment.sampling
    pairs = inputs * (inputs - 1) // 2 if sampling.second_order else 0
    count = _POOLED + 3 * inputs + pairs if sampling.sensitivity else 0
    return len(experiment.targets), count, REPLICATES


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    sums = np.empty((len(a), REPLICATES))
    products(a, b, sums)
    return sums


def sum_effects(
    experiment: Experiment,
    points: Points,
    sets: tuple[Mapping[str, np.ndarray], Mapping[str, np.ndarray]],
    at_first: np.ndarray,
    centres: np.ndarray,
) -> np.ndarray:
    """The sums, as (point, *sums_shape). `at_first` is f(A), with rows (target, point)."""
    problem, (first, second) = experiment.problem.with_outputs(*experiment.targets), sets

    def solve(samples: Mapping[str, np.ndarray]) -> np.ndarray:
        solved = points.solve(problem, samples)
        return np.concatenate([solved[name][:, 0] for name in experiment.targets])

    at_second, ones = solve(second), np.ones_like(at_first)
    a, b = at_first - centres[:, None], at_second - centres[:, None]
    sums = [_dot(ones, ones), _dot(a + b, ones), _dot(a, a) + _dot(b, b)]
    changes = []
    for name in experiment.inputs:
        change = solve({**first, name: second[name]}) - at_first
        sums += [_dot(change, ones), _dot(change, b), _dot(change, change)]
        if experiment.sampling.second_order:
            changes.append((change, solve({**second, name: first[name]}) - at_second))
    for one, other in itertools.combinations(changes, 2):
        sums.append(0.5 * (_dot(one[0], other[1]) + _dot(other[0], one[1])))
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


def indices(experiment: Experiment, sums: np.ndarray, centres: np.ndarray) -> dict[str, np.ndarray]:
    """One target's indices from its (point, sum, replicate) sums. One NaN sample refuses all."""
    inputs, whole = len(experiment.inputs), sums.sum(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate, variance = _estimate(whole, inputs)
        left_out, _ = _estimate((whole[..., None] - sums).swapaxes(1, 2), inputs)
        error = np.ascontiguousarray(left_out.swapaxes(1, 2)).std(axis=-1) * (REPLICATES - 1) ** 0.5
    reach = error * special.stdtrit(REPLICATES - 1, (1 + experiment.sampling.confidence) / 2)
    interval = np.stack([estimate - reach, estimate + reach], axis=-1)
    interval[~np.isfinite(reach)] = 0.0, 1.0  # one replicate holds all the variation
    constant = variance[:, 0] <= (_NOISE * centres) ** 2
    refused = ~np.isfinite(whole).all(axis=-1)
    for array in (estimate, interval):
        array[constant], array[refused] = 0.0, np.nan
    found: dict[str, np.ndarray] = {}
    for suffix, array in (("", estimate), ("_interval", interval)):
        first, total, pairs = np.split(array, [inputs, 2 * inputs], axis=1)
        found |= {f"sobol_first{suffix}": first, f"sobol_total{suffix}": total}
        if experiment.sampling.second_order:
            found[f"sobol_second{suffix}"] = _square(pairs, inputs)
    return found
