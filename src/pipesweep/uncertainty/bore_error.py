"""How far other samples would move the bore to buy, and its expected cost.

A free bore is where the mean slope of the cost is 0, so its error is that of the mean slope over
the cost's curvature. A bore that reliability decided is where enough samples allow it, so its
error is that of their share over the rate at which the share grows with the bore.
"""

import numpy as np

from .futures import Futures
from .tally import MOMENTS, mean_and_error, moments_of

_STEP = 1e-3  # in ln D, for slope and curvature
_REACH = 1e-2  # in ln D, for the share of the samples that allow a bore


def _cost_moments(futures: Futures, bores: np.ndarray) -> np.ndarray:
    """Of the rise in cost across each bore, of its cost, and of its cost above the optimum's."""
    which = np.flatnonzero(~np.isnan(bores))
    sides = bores[which, None] * np.exp([-_STEP, _STEP])
    sums = np.zeros((3, bores.size, *MOMENTS))
    for run in futures.runs():
        for (tile, _), costs in futures.costs(sides, which, run.samples, run.weights):
            rows, (narrower, wider) = which[tile], costs.swapaxes(0, 1)
            cost, least = (narrower + wider) / 2, run.least_cost[rows]
            if (futures.feasible < futures.count).any():
                least = np.where(np.isnan(least), futures.mean_least_cost[rows, None], least)
            for kind, values in enumerate((wider - narrower, cost, cost - least)):
                sums[kind, rows] += moments_of(values)
    return sums


def _error_of_held(
    futures: Futures, bores: np.ndarray, held: np.ndarray, independent: bool
) -> np.ndarray:
    """In ln D, for the points `held`."""
    sums, allowing = np.zeros((held.size, *MOMENTS)), np.zeros((held.size, 3))
    for run in futures.runs():
        allowed = run.allows(bores[held, None] * np.exp([-_REACH, 0.0, _REACH]), held)
        allowing += allowed.sum(axis=-1, dtype=np.uint32)
        sums += moments_of(allowed[:, 1].astype(np.float64))
    error = np.fmax(mean_and_error(sums, independent)[1] * futures.count, 1)  # in samples
    return _REACH * error / np.maximum(np.abs(np.diff(allowing)).max(axis=1), 1)


def sampling_errors(
    costed: Futures,
    judged: Futures,
    bores: np.ndarray,
    mean_costs: np.ndarray,
    is_held: np.ndarray,
    independent: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The standard errors of each point's bore, of its cost, and of its cost above the optima's.

    The bores have `mean_costs` in the futures `costed`. Where they are `is_held`, the limits in
    the futures `judged` decided.
    """
    (rise, cost, _), errors = mean_and_error(_cost_moments(costed, bores), independent)
    with np.errstate(divide="ignore", invalid="ignore"):
        curvature = 2 * (cost - mean_costs) / _STEP**2
        of_bore = errors[0] / (2 * _STEP) / np.abs(curvature)
    if (held := np.flatnonzero(is_held)).size:
        of_bore[held] = _error_of_held(judged, bores, held, independent)
    moved = np.where(is_held, of_bore * rise / (2 * _STEP), 0.0)  # at a free bore the cost is level
    return bores * of_bore, np.hypot(errors[1], moved), np.hypot(errors[2], moved)
