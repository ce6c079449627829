"""The recipe of a line whose pumps follow a curve.

At fixed speed the flow depends on the bore, so all that follows the flow is worked out by size.
"""

from dataclasses import replace

import numpy as np

from pipesweep_kernels.machine.formulas import copy, product, quotient, weighted_sum
from pipesweep_kernels.sizing import coefficients as co
from pipesweep_kernels.sizing import duty as growth
from pipesweep_kernels.sizing import pump_line as kernels
from pipesweep_kernels.sizing.line import Line
from pipesweep_kernels.sizing.pump_curve import Curve

from . import liquids
from .assembly import add_losses, add_rates, assemble
from .base import GROWTH, Definition
from .duty import STEADY, USUAL_YEARS
from .duty_table import Duty
from .recipe import Recipe
from .whole_life import check_whole_pumps

_ROUNDS = 3  # solutions of friction for one operating point, with that at the point


def pump_recipe(posed: Definition) -> Recipe:
    table, duty, grows = posed.pump_curve, posed.duty or STEADY, bool(posed.given & GROWTH)
    assert table
    curve, periods = Curve(*map(np.array, table.describe().values())), _periods(duty)
    recipe = liquids.start_liquid(posed, "first_flow")
    if grows:
        recipe.add(growth.growth, growth.discounting)
        recipe.add(product("ageing", "roughness_growth", "later_years"))
    recipe.add(
        weighted_sum("first_peak", {"first_flow": max(duty.flow_factor)}),
        product("needed_flow", "first_peak", "peak_growth"),
    )
    losses = add_losses(recipe, posed)
    if "kinematic_viscosity" not in posed.known:
        recipe.add(quotient("kinematic_viscosity", "viscosity", "density"))
    recipe.add(kernels.reynolds_a_flow, co.line_constants, product("weight", "density", "gravity"))
    liquids.add_pressures(recipe, posed)
    recipe.add(power_per_head=1.0)  # the burden is a power
    add_rates(recipe, posed, level=grows)

    ages = "roughness_growth" in posed.given
    ground = posed.profile.ground if posed.profile else None
    summed = periods if posed.has_periods else None
    pumps = kernels.Pumps(curve, losses, ground, summed, posed.speed_drive, ages)
    buys_power = not posed.given.isdisjoint(("pump_price", "carbon_price"))
    line = pumps.line(_line_by_size(recipe, posed, pumps), buys_power=buys_power)
    _add_outputs(recipe, posed, periods)
    recipe.checks += [check_whole_pumps] * ("pumps" in posed.given)
    if posed.speed_drive:
        recipe.effort = len(periods["period_flow"]) * (USUAL_YEARS if grows else 1)
    else:
        recipe.effort = _ROUNDS * (USUAL_YEARS if ages else 1)
    return assemble(recipe, posed, line)


def _line_by_size(recipe: Recipe, posed: Definition, pumps: kernels.Pumps) -> Line:
    """The line at the `flow` of its pumps. The steps that follow that flow join `by_size`."""
    flowing = Recipe()
    if pumps.has_drive:
        flowing.add(copy("flow", "needed_flow"), copy("slowest_flow", "first_peak"))
    else:
        flowing.add(*pumps.operating_flow())
        posed = posed.but_for(duty=None, given=posed.given - GROWTH)  # the pipe sees one flow
    flowing.add(product("reynolds_scale", "reynolds_a_flow", "flow"), co.losses, co.unit_loss)
    line = liquids.finish_liquid(flowing, posed, pumps.losses)
    recipe.by_size += [*flowing.steps, *line.bounds]
    recipe.add(**flowing.constants, peak_efficiency=1.0)
    if pumps.ground:
        recipe.at_bore += flowing.at_bore if pumps.has_drive else [pumps.asked_year()]
    return replace(line, bounds=())


def _periods(duty: Duty) -> dict[str, np.ndarray]:
    """Every distinct flow, with its share of the time, with the tariff and without."""
    flows, paid = duty.by_flow()
    shares = replace(duty, energy_price_factor=(1.0,) * len(duty)).by_flow()[1]
    return {"period_flow": flows / flows[-1], "period_weight": paid[0], "period_share": shares[0]}


def _add_outputs(recipe: Recipe, posed: Definition, periods: dict[str, np.ndarray]) -> None:
    assert posed.pump_curve
    first, last = posed.pump_curve.best_flows
    recipe.add(least_good_flow=kernels.LEAST_GOOD * first, most_good_flow=kernels.MOST_GOOD * last)
    recipe.add(best_flow=(first + last) / 2)
    shares = periods["period_share"]
    if posed.speed_drive:
        time = [weighted_sum("running_hours", {"hours": shares.sum()})]
    else:
        recipe.add(speed=1.0)
        time = [
            weighted_sum("full_hours", {"hours": shares @ periods["period_flow"]}),
            product("yearly_volume", "full_hours", "needed_flow"),
            quotient("running_hours", "yearly_volume", "flow"),
        ]
    recipe.at_bore += [
        *time,
        copy("operating_flow", "flow"),
        weighted_sum("flow_on_curve", {"pump_flow": 1.0, "power": 0.0}),  # NaN off the curve
        quotient("best_flow_ratio", "flow_on_curve", "best_flow"),
    ]
