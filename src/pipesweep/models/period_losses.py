"""The loss and the surge of each pipe in each period, for work that follows a whole profile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .base import GROWTH
from .duty import STEADY, by_flow
from .problem import Problem


def rows_at_bore(problem: Problem, values: Mapping[str, Any], *rows: str) -> dict[str, Any]:
    """Any rows of the kernels, for pipes that each run the whole length."""
    return Problem.solve(problem.at_diameters(*rows), values)


class PeriodLosses(NamedTuple):
    """On the axes case, pipe and period. The first period is the hardest, and has no weight."""

    slope: np.ndarray
    surge: np.ndarray  # as head
    weights: dict[str, np.ndarray]  # by which the periods' heads make each of the kernels' means


def period_count(problem: Problem, values: Mapping[str, Any]) -> int:
    return 1 + _years(problem, values) * len(problem.duty or STEADY) * problem.has_periods


def _years(problem: Problem, values: Mapping[str, Any]) -> int:
    if problem.given.isdisjoint(GROWTH):
        return 1
    return int(np.ceil(np.max(np.nan_to_num(values["lifetime"]), initial=1.0)))


def period_losses(problem: Problem, values: Mapping[str, Any]) -> PeriodLosses:
    """`values` are floats, or lie along the first two of three axes."""
    assert problem.profile
    duty, years = problem.duty or STEADY, _years(problem, values) * problem.has_periods
    billed = by_flow(duty)
    flows = billed["period_flow"]

    def of_periods(by_flow: np.ndarray, hardest: float) -> np.ndarray:
        return np.append(hardest, np.tile(by_flow, years))[None, None]

    year = np.append(-1.0, np.repeat(np.arange(years), flows.size))[None, None]
    asked = {**values, "asked_year": year, "asked_flow": of_periods(flows, 1.0)}
    found = rows_at_bore(problem, asked, "asked_loss", "asked_surge")
    slope, surge = found["asked_loss"] / problem.profile.length, found["asked_surge"]
    if not problem.has_periods:
        return PeriodLosses(slope, surge, {})
    rows = ("first_weight", "yearly_weight", "later_years", "peak_growth", "flow_growth")
    of = rows_at_bore(problem, values, *rows, "input_efficiency_ratio", "peak_efficiency")
    ratio = asked["asked_flow"] * (1 + of["flow_growth"]) ** year / of["peak_growth"]
    lived = np.clip(of["later_years"] - year + 1, 0, 1)

    def weighted(periods: Mapping[str, np.ndarray], by_year: Any) -> np.ndarray:
        usual, own = (of_periods(periods[f"period_{x}"], 0.0) for x in ("weight", "own_weight"))
        share = usual * of["input_efficiency_ratio"] + own * of["peak_efficiency"]
        return share * ratio * lived * by_year

    drawn = by_flow(replace(duty, energy_price_factor=(1.0,) * len(duty)))
    discount = 1 / (1 + values["interest_rate"]) if problem.given & GROWTH else 1.0
    weights = {
        "mean_head": weighted(billed, of["first_weight"] * of["yearly_weight"] ** year),
        "charged_head": weighted(drawn, of["first_weight"] * discount**year),
        "drawn_head": weighted(drawn, 1 / (of["later_years"] + 1)),
    }
    return PeriodLosses(slope, surge, weights)
