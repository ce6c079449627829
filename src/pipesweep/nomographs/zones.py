"""The stretch of the diameter's scale over which each catalogue size is the cheapest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE

from ..solving.broadcast import of_sizes, solve
from .alignment import Alignment
from .box import Box
from .fit import check_feasible, largest


@dataclass(frozen=True)
class Zones:
    sizes: np.ndarray  # positions in the catalogue
    edges: np.ndarray  # heights, one more than the sizes
    right: float  # the share of cases in which the zone names the cheapest size
    excess: float  # the largest cost of a wrong size, over the cheapest
    unsafe: float  # the share of cases in which the size named breaks a limit


def size_zones(box: Box, chart: Alignment) -> Zones:
    """Borders come from the list's own prices, so a dear size gets a short zone, or none."""
    problem = box.study.problem.with_outputs("size", "total_cost")
    costing = problem.at_diameters("total_cost", "status")
    points = box.survey()
    cases = box.cases(points)
    cheapest = solve(problem, box.held | cases)["size"]
    check_feasible(box, points, cheapest)
    heights = np.sort(chart.last_height(cases, chart.diameter))
    sizes, counts = np.unique(cheapest.astype(int), return_counts=True)
    below = np.cumsum(counts)[:-1]  # each zone takes as many cases as its size really wins
    borders = (heights[below - 1] + heights[below]) / 2

    def read(case: dict[str, Any]) -> np.ndarray:
        return sizes[np.searchsorted(borders, chart.last_height(case, chart.diameter))]

    def as_read(case: dict[str, Any]) -> dict[str, np.ndarray]:
        return solve(costing, box.held | case | of_sizes(costing, read(case)))

    def excess(case: dict[str, Any]) -> np.ndarray:
        return as_read(case)["total_cost"] / solve(problem, box.held | case)["total_cost"] - 1

    ends = chart.diameter.ticks.heights
    right = float(np.mean(read(cases) == cheapest))
    unsafe = float(np.mean(as_read(cases)["status"] & INFEASIBLE > 0))
    return Zones(
        sizes, np.r_[ends[0], borders, ends[-1]], right, max(largest(box, excess), 0.0), unsafe
    )
