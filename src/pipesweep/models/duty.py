"""The part of a recipe for a flow that changes: periods of a year, growth and ageing."""

from collections import defaultdict

import numpy as np

from pipesweep_kernels.machine.formulas import copy, product, quotient, smallest, weighted_sum
from pipesweep_kernels.sizing import duty as kernels
from pipesweep_kernels.sizing.line import Line
from pipesweep_kernels.sizing.losses import Losses

from .base import GROWTH, Definition
from .duty_table import Duty
from .recipe import Recipe

_STEADY = Duty((1.0,), (1.0,), (1.0,), (None,))
_USUAL_YEARS = 25


def add_hardest_period(recipe: Recipe, posed: Definition) -> None:
    """From `first_flow` to the `flow`, `peak_efficiency` and `ageing` of the hardest period."""
    duty = posed.duty or _STEADY
    largest = max(duty.flow_factor)
    if posed.given & GROWTH:
        recipe.add(kernels.growth, kernels.discounting)
        recipe.add(product("ageing", "roughness_growth", "later_years"))
    recipe.add(
        weighted_sum("slowest_flow", {"first_flow": largest}),
        product("flow", "slowest_flow", "peak_growth"),
    )
    at_peak = {e for q, e in zip(duty.flow_factor, duty.efficiency, strict=True) if q == largest}
    recipe.add(own_efficiency=min((e for e in at_peak if e), default=1.0))
    if None in at_peak:
        recipe.add(smallest("peak_efficiency", "efficiency", "own_efficiency"))
    else:
        recipe.add(copy("peak_efficiency", "own_efficiency"))
    if None in duty.efficiency:
        recipe.add(quotient("input_efficiency_ratio", "peak_efficiency", "efficiency"))


def with_periods(recipe: Recipe, posed: Definition, line: Line, losses: Losses) -> Line:
    if "pump_price" in posed.known:
        recipe.add(kernels.pump_share)
    periods = _by_flow(posed.duty or _STEADY)
    recipe.effort = len(periods["period_flow"]) * (_USUAL_YEARS if posed.given & GROWTH else 1)
    return kernels.with_duty(line, losses, periods)


def _by_flow(duty: Duty) -> dict[str, np.ndarray]:
    """Rows with one flow share one solution of friction. Nothing else is condensed."""
    weights: dict[float, list[float]] = defaultdict(lambda: [0.0, 0.0])
    rows = zip(duty.share, duty.flow_factor, duty.energy_price_factor, duty.efficiency, strict=True)
    for share, flow, price, efficiency in rows:
        if flow > 0:
            weights[flow][efficiency is not None] += share * price / (efficiency or 1.0)
    flows = sorted(weights)
    shared, own = np.array([weights[flow] for flow in flows]).T
    relative = np.array(flows) / flows[-1]
    return {"period_flow": relative, "period_weight": shared, "period_own_weight": own}
