"""Elasticities of the optimum and its cost: d ln y / d ln x, for each input x.

At a free optimum the `balance` b(ln D, ln x) is 0 and stays so, hence
d ln D / d ln x = -(∂b / ∂ ln x) / (∂b / ∂ ln D), with no second search. An optimum that sits on
a limit, the zero-head kink or the price break follows that instead, and is found again.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from pipesweep_kernels.flags import AT_LIMIT

from ..common.errors import InputError
from ..engine.blocks import Region
from ..inputs.variables import INPUTS, OUTPUTS
from ..models.problem import Problem
from ..studies.solver import Field, Results, labels
from ..studies.study import Study
from ..studies.swept_line import BLOCK_POINTS, SweptLine
from .points import Points

TARGETS = ("diameter", "total_cost")
ATTRS = {
    f"{name}_elasticity": {"long_name": f"elasticity of {OUTPUTS[name].meaning}", "units": "1"}
    for name in TARGETS
}
_STEP = 1e-5  # in ln x: central differences then lose about 1e-10 to curvature and to rounding
_SIDES = np.array([-_STEP, _STEP]).reshape(1, 2, 1)
_POINTS_AT_ONCE = 2**13


class ElasticLine(SweptLine):
    """A swept line, and its elasticities with the inputs on a last axis."""

    def __init__(self, study: Study) -> None:
        if study.task != "optimize":
            raise InputError('Elasticities are those of an optimum. Set task = "optimize".')
        # A point holds some thirty numbers. In memory, small blocks cost no files.
        super().__init__(study, BLOCK_POINTS // (8 if study.storage else 32))
        self.names = tuple(name for name in INPUTS if name in study.problem.given)
        self.fields |= {name: Field(("input",), attrs) for name, attrs in ATTRS.items()}
        self.axes |= {"input": labels(*self.names)}

    def memory(self, results: int) -> int:
        return super().memory(2 * results)

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        points = Points.of(self.grid, tile)
        found = np.empty((len(TARGETS), points.count, len(self.names)))
        for group, some in points.groups(_POINTS_AT_ONCE):
            found[:, group] = elasticities_at(self.grid.problem, some, self.names)
        return super().solve(tile, samples, wanted) | dict(zip(ATTRS, found, strict=True))


def elasticities_at(problem: Problem, points: Points, names: Sequence[str]) -> np.ndarray:
    """As (target, point, input)."""
    found = np.full((len(TARGETS), points.count, len(names)), np.nan)
    best = points.solve(problem.with_outputs("diameter", "status"), {})
    pinned = ~np.isnan(best["diameter"].ravel())
    with np.errstate(divide="ignore", invalid="ignore"):
        if problem.catalogue is None:
            free = _from_balance(problem, points, names, best["diameter"], found)
            pinned &= ~free | (best["status"].ravel() & AT_LIMIT != 0)
        if pinned.any():
            found[:, pinned] = _from_optima(problem, points.take(np.flatnonzero(pinned)), names)
    return found + 0.0  # no -0


def _slope(pair: np.ndarray) -> np.ndarray:
    """From the values on the two sides."""
    return (pair[:, 1, 0] - pair[:, 0, 0]) / (2 * _STEP)


def _log_slope(pair: np.ndarray) -> np.ndarray:
    return 2 * _slope(pair) / (pair[:, 1, 0] + pair[:, 0, 0])


def _either_side(points: Points, problem: Problem, name: str) -> Mapping[str, np.ndarray]:
    # The sides are the slower axis in memory, so that kernels read long runs of points.
    swapped = {n: np.swapaxes(v, 0, 1) if np.ndim(v) else v for n, v in points.values.items()}
    swapped[name] = swapped[name] * np.exp(_SIDES.swapaxes(0, 1))
    try:
        solved = problem.solve(swapped, points.gaps)
    except InputError as error:
        raise InputError(
            f"{name} has no elasticity here, because it cannot move by 0.001 % both ways. "
            f"Give a value a little further from its bound. {error}"
        ) from None
    return {n: np.broadcast_to(v, (2, points.count, 1)).swapaxes(0, 1) for n, v in solved.items()}


def _from_balance(
    problem: Problem, points: Points, names: Sequence[str], bores: np.ndarray, found: np.ndarray
) -> np.ndarray:
    """Fill `found` as if every optimum were free, and return which ones are."""
    held = Points(points.count, {**points.values, "diameter": bores}, points.gaps)
    costing = problem.at_diameters("balance", "total_cost")
    by_bore = _either_side(held, costing, "diameter")
    steepness, cost_slope = _slope(by_bore["balance"]), _log_slope(by_bore["total_cost"])
    for k, name in enumerate(names):
        by_input = _either_side(held, costing, name)
        found[0, :, k] = -_slope(by_input["balance"]) / steepness
        # The cost's slope is 0 at a true minimum, but not under the frozen spacing rule.
        found[1, :, k] = _log_slope(by_input["total_cost"]) + cost_slope * found[0, :, k]
    # Where a smooth balance passes through 0, its two sides cancel.
    return np.abs(by_bore["balance"].sum(axis=(1, 2))) < 1e-7


def _from_optima(problem: Problem, points: Points, names: Sequence[str]) -> np.ndarray:
    found = np.empty((len(TARGETS), points.count, len(names)))
    for k, name in enumerate(names):
        moved = _either_side(points, problem.with_outputs(*TARGETS), name)
        found[:, :, k] = [_log_slope(moved[target]) for target in TARGETS]
    # An optimum that jumps, to another size or across the price break, has no slope.
    jumps = found[0] != 0 if problem.catalogue else np.abs(found[0]) > 0.01 / _STEP
    return np.where(jumps, np.nan, found)
