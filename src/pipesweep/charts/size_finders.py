"""Which catalogue size wins anywhere on a map, between the points of the grid too."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from pipesweep_kernels.flags import INFEASIBLE, MISSING_INPUT, NOT_COMPUTED

from .view import View

# From x and y to the winning size and the status.
SizeFinder = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
_COARSE_POINTS = 2500  # up to here, straight lines between points would shift the borders


def solving_finder(view: View, x: str, y: str) -> SizeFinder:
    def find(across: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        solved = view.solve(("size", "status"), (y, x), **{x: across, y: up})
        return solved["size"], solved["status"]

    return find


def interpolating_finder(view: View, x: str, y: str, log_x: bool, log_y: bool) -> SizeFinder:
    """For a sampled study. The choice jumps, but each size's expected cost is smooth."""
    warp_x, warp_y = (np.log if log else np.positive for log in (log_x, log_y))
    grid = warp_y(view.data[y].values), warp_x(view.data[x].values)
    chosen = view.read("robust_size", y, x)
    rivals = np.flatnonzero(np.isin(view.data["size"].values, chosen))
    sizes = np.append(view.data["size"].values[rivals], np.nan)

    def smooth(values: np.ndarray, method: str = "linear") -> RegularGridInterpolator:
        return RegularGridInterpolator(grid, values.astype(float), method, False, None)

    expected = view.read("expected_cost", y, x, "size")[..., rivals].astype(float)
    logs = np.log(np.where(np.isfinite(expected), np.maximum(expected, 1e-300), np.nan))
    coarse = min(chosen.shape) >= 4 and chosen.size <= _COARSE_POINTS
    costs = smooth(
        logs, "cubic" if coarse and rivals.size and np.isfinite(logs).all() else "linear"
    )
    breaches = smooth(view.read("breach_probability", y, x, "size")[..., rivals])
    status = smooth(view.status(y, x), "nearest")
    allowed = 1 - view.study["sampling"]["reliability"] + 1e-7

    def find(across: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = np.stack(np.broadcast_arrays(warp_y(up), warp_x(across)), axis=-1)
        winner = np.full(points.shape[:-1], -1)
        if rivals.size:
            cost = costs(points)
            usable = (breaches(points) <= allowed) & np.isfinite(cost)
            winner = np.where(
                usable.any(axis=-1), np.where(usable, cost, np.inf).argmin(axis=-1), -1
            )
        flags = status(points).astype(np.uint8)
        # Where no size is reliable enough, some samples break a limit, whatever the nearest says.
        unmet = (winner < 0) & (flags & (MISSING_INPUT | NOT_COMPUTED) == 0)
        return sizes[winner], np.where(unmet, flags | INFEASIBLE, flags)

    return find
