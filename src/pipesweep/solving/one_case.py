"""One case, solved without xarray: the work of `pipesweep size`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE

from ..inputs.checks import checked
from ..inputs.variables import INPUTS
from ..models.base import BAND
from ..models.posing import pose, read_problem
from ..models.problem import Problem
from .broadcast import solve
from .cautions import watched
from .limits import limits_broken


@dataclass(frozen=True)
class Case:
    problem: Problem
    values: Mapping[str, Any]
    answer: Mapping[str, float]
    cautions: float
    currency: str | None = None

    @property
    def pipe(self) -> float:
        """Its position in the catalogue, or its bore if there is none."""
        if not self.problem.catalogue or "size" in self.answer:
            return self.answer.get("size", self.answer["diameter"])
        columns = self.problem.by_size.items()
        alike = [(x == self.values[name]) | np.isnan(x) for name, x in columns]
        return float(np.all(alike, axis=0).argmax())

    def input(self, name: str) -> float:
        return self.values[name] if name in self.values else self.problem.defaults[name]


def solve_one(inputs: Mapping[str, Any], **settings: Any) -> Case:
    """Every output of `optimize` for single values."""
    problem, inputs = read_problem("optimize", inputs, **settings)
    values = {name: checked(value, INPUTS[name]) for name, value in inputs.items()}
    return solve_case(problem, values, inputs.remarks.get("currency"))


def solve_case(problem: Problem, values: Mapping[str, Any], currency: str | None = None) -> Case:
    """The same for checked SI values, about which there is no more doubt, and for either task."""
    model, usual = problem.model, pose(problem.task, problem.given, **problem.settings).outputs
    more = (name for name in model.on_request if problem.task == "optimize" or name not in BAND)
    wanted = (*(n for n in usual if n != "status"), *model.outputs, *more, *watched(problem))
    problem = problem.with_outputs(*dict.fromkeys(wanted))
    problem.check_has_minimum(values)
    answer = {name: float(x) for name, x in problem.solve(values).items()}
    return Case(problem, values, answer, answer.pop("cautions"), currency)


def close_sizes(problem: Problem, values: Mapping[str, Any], winner: int) -> np.ndarray:
    """The other allowed sizes that cost little more. A dearer class may lie between them."""
    sizes = problem.at_diameters("total_cost", "status")
    solved = solve(sizes, {**values, **sizes.by_size})
    costs, status = solved["total_cost"], solved["status"]
    tolerance = {**problem.defaults, **values}["cost_tolerance"]
    close = (costs <= (1 + tolerance) * costs[winner]) & (status & INFEASIBLE == 0)
    if problem.class_by_reach:  # a stronger class that is not laid gives the same main
        close &= costs != costs[winner]
    return np.setdiff1d(np.flatnonzero(close), winner)


def solve_sizes(
    problem: Problem, values: Mapping[str, Any], outputs: Sequence[str]
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """For every size of the catalogue: these outputs, and whether it breaks each limit."""
    sizes = problem.at_diameters(*outputs)
    pipes = {**values, **sizes.by_size}
    return solve(sizes, pipes), limits_broken(problem, pipes)
