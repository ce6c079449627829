"""The part of a recipe for a flow that changes: periods of a year, growth and ageing."""

import functools
import math
from dataclasses import replace

from pipesweep_kernels.machine.formulas import copy, product, quotient, smallest, weighted_sum
from pipesweep_kernels.sizing import duty as kernels
from pipesweep_kernels.sizing.flow_panels import panels_of
from pipesweep_kernels.sizing.ground import FlowsOverGround
from pipesweep_kernels.sizing.line import Line
from pipesweep_kernels.sizing.losses import Losses
from pipesweep_kernels.sizing.periods import Periods

from .base import GROWTH, Definition
from .duty_table import Duty
from .recipe import Recipe

STEADY = Duty((1.0,), (1.0,), (1.0,), (None,))
USUAL_YEARS = 25
_FEWEST_CONDENSED = 64  # flows; a case that a kink cuts takes about as many from the panels


def add_hardest_period(recipe: Recipe, posed: Definition) -> None:
    """From `first_flow` to the `flow`, `peak_efficiency` and `ageing` of the hardest period."""
    duty = posed.duty or STEADY
    largest = max(duty.flow_factor)
    if posed.given & GROWTH:
        recipe.add(kernels.growth, kernels.discounting)
        recipe.add(product("ageing", "roughness_growth", "later_years"))
    recipe.add(
        weighted_sum("slowest_flow", {"first_flow": largest}),
        product("flow", "slowest_flow", "peak_growth"),
    )
    at_peak = {e for q, e in zip(duty.flow_factor, duty.efficiency, strict=True) if q == largest}
    recipe.add(own_efficiency=min((e for e in at_peak if e), default=math.inf))
    if None in at_peak:
        recipe.add(smallest("peak_efficiency", "efficiency", "own_efficiency"))
    else:
        recipe.add(copy("peak_efficiency", "own_efficiency"))
    if None in duty.efficiency:
        recipe.add(quotient("input_efficiency_ratio", "peak_efficiency", "efficiency"))


def with_periods(recipe: Recipe, posed: Definition, line: Line, losses: Losses) -> Line:
    if "pump_price" in posed.known:
        recipe.add(kernels.pump_share)
    duty, grows = posed.duty or STEADY, bool(posed.given & GROWTH)
    billed, drawn = _flows_of(posed, duty), None
    if "energy_carbon" in posed.given and (grows or set(duty.energy_price_factor) != {1.0}):
        drawn = _flows_of(posed, replace(duty, energy_price_factor=(1.0,) * len(duty)))
    # That of the full sum, condensed or not: sampled stores are cut by it, and must resume.
    recipe.effort = len(billed.periods["period_flow"]) * (USUAL_YEARS if grows else 1)
    return kernels.with_duty(
        line,
        losses,
        billed,
        drawn,
        grows=grows,
        condense_years=grows and _is_condensed(posed),
        charges_carbon="carbon_price" in posed.given,
    )


def _is_condensed(posed: Definition) -> bool:
    return not (posed.direct or posed.profile)


def _flows_of(posed: Definition, duty: Duty) -> kernels.Flows:
    if posed.profile:
        return FlowsOverGround(by_flow(duty), ground=posed.profile.ground)
    return _flows(duty, posed.direct)


def condensed_effort(posed: Definition, effort: int) -> int:
    """About how often friction is solved for one cost, where the full sum takes `effort`."""
    years = USUAL_YEARS if posed.given & GROWTH else 1
    return min(effort, _FEWEST_CONDENSED * years) if _is_condensed(posed) else effort


def by_flow(duty: Duty) -> Periods:
    """The exact periods. Rows with one flow are joined, to share one solution of friction."""
    flows, weights = duty.by_flow()
    return {
        "period_flow": flows / flows[-1],
        "period_weight": weights[0],
        "period_own_weight": weights[1],
    }


@functools.lru_cache(maxsize=16)
def _flows(duty: Duty, direct: bool) -> kernels.Flows:
    periods = by_flow(duty)
    is_condensed = len(periods["period_flow"]) >= _FEWEST_CONDENSED and not direct
    return kernels.Flows(periods, panels_of(periods) if is_condensed else None)
