"""The present value of one case's pipes, part by part, and their duty in the first and last year.

Every figure is an output of the kernels, so no model is restated here.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.variables import FLOWS
from ..models.base import GROWTH
from ..models.problem import Problem
from ..models.reaches import ByReach
from .broadcast import of_sizes, solve
from .limits import limits_broken
from .one_case import Case

Columns = dict[str, np.ndarray]
_YEARLY = {
    "replacements": "replacement_cost",
    "salvage": "salvage_cost",
    "maintenance": "maintenance_cost",
    "energy": "energy_cost",
    "carbon": "carbon_cost",
    "heat": "heat_cost",
}
_NOISE = 1e-11  # of the total


@dataclass(frozen=True)
class Pipes:
    """One case, with a row of pipes."""

    problem: Problem
    values: Mapping[str, Any]

    @classmethod
    def of(cls, problem: Problem, values: Mapping[str, Any], which: Any) -> "Pipes":
        """`which` are positions in the catalogue, or bores if there is none."""
        if not problem.catalogue:
            return cls(problem, {**values, "diameter": np.array(which, float)})
        return cls(problem, {**values, **of_sizes(problem.at_diameters(), np.array(which, int))})

    @classmethod
    def chosen(cls, case: Case) -> "Pipes":
        return cls.of(case.problem, case.values, [position_of(case)])

    def solve(self, *outputs: str, **changed: Any) -> Columns:
        return solve(self.problem.at_diameters(*outputs), {**self.values, **changed})

    def flow(self, **changed: Any) -> np.ndarray:
        """That of the hardest period."""
        problem = self.problem
        if isinstance(problem, ByReach):  # its velocity may be that of a weaker class
            problem = problem.in_one_class()
        solved = Pipes(problem, self.values).solve("velocity", "diameter", **changed)
        return solved["velocity"] * np.pi / 4 * solved["diameter"] ** 2

    def broken(self) -> Columns:
        return limits_broken(self.problem, self.values)


def position_of(case: Case) -> float:
    """The case's own pipe, as `Pipes.of` takes it."""
    if not (catalogue := case.problem.catalogue):
        return case.answer["diameter"]
    if "size" in case.answer:
        return case.answer["size"]
    columns = case.problem.size_columns
    matches = [np.isclose(x, case.values[n], 0, 0, equal_nan=True) for n, x in columns.items()]
    return float(np.all(matches, axis=0).argmax()) if len(catalogue) > 1 else 0.0


def has_present_values(problem: Problem) -> bool:
    return "pipe_investment" in problem.model.on_request


def annuity(solved: Columns) -> np.ndarray:
    """The present value of 1 a year."""
    with np.errstate(invalid="ignore"):
        return np.where(
            solved["total_cost"] == 0, 0, solved["present_value"] / solved["total_cost"]
        )


def present_values(pipes: Pipes) -> tuple[Columns, np.ndarray]:
    """The parts, and `present_value`, which is their sum.

    "own_life" is what a size's own lifetime adds to its price, over the lifetime of the study.
    """
    totals = ("total_cost", "present_value", "pipe_investment", "pump_investment")
    solved = pipes.solve(*totals, "pipe_capital_cost", *_YEARLY.values())
    factor, total = annuity(solved), solved["present_value"]
    parts = {
        "pipe": solved["pipe_investment"],
        "own_life": factor * solved["pipe_capital_cost"] - solved["pipe_investment"],
        "pumps": solved["pump_investment"],
        **{part: factor * solved[name] for part, name in _YEARLY.items()},
    }
    parts["other"] = total - sum(parts.values())
    return {n: np.where(np.abs(x) <= _NOISE * np.abs(total), 0, x) for n, x in parts.items()}, total


def first_and_last_year(pipes: Pipes) -> list[Columns]:
    """Flow, head and power in the hardest period of each; only one if the years are alike."""
    values, model = pipes.values, pipes.problem.model
    flow = next(name for name in (*FLOWS, "people", "heat_load") if name in values)
    years: list[dict[str, Any]] = [{}]
    if GROWTH & values.keys():
        years = [{"lifetime": 1.0}, {}]
    if growth := values.get("flow_growth"):
        grown = values[flow] * (1 + growth) ** (values["lifetime"] - 1)
        years[1] = {flow: grown, "flow_growth": 0.0}
    told = [model.usual_loss or "head", *["power"] * pipes.problem.is_driven]
    found = []
    for changed in years:
        solved = pipes.solve(*told, **changed)
        carried = {"flow": pipes.flow(**changed)}
        if model.phase == "gas":  # its volume changes along the line
            carried = {flow: np.full(carried["flow"].shape, values[flow])}
        found.append(carried | {name: solved[name] for name in told})
    return found
