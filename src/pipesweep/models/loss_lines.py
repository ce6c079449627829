"""The recipe of a suction line or a penstock, of which only the losses cost.

npsh_available = (suction_pressure - vapour_pressure) / (density gravity) - static_head - losses
net_head       = -static_head - delivery_head - losses
"""

from dataclasses import replace

from pipesweep_kernels.machine.formulas import product, quotient, weighted_sum
from pipesweep_kernels.sizing import known_bore
from pipesweep_kernels.sizing import loss_lines as kernels

from . import duty, liquids
from .assembly import add_losses, add_rates, assemble
from .base import GROWTH, Definition
from .recipe import Lookup, Recipe

_DELIVERY = frozenset(["delivery_head", "delivery_pressure"])


def loss_recipe(posed: Definition) -> Recipe:
    """A level line, but for the head that it has to spare."""
    varies = posed.has_periods
    recipe = liquids.start_liquid(posed, "first_flow" if varies else "flow")
    if posed.drive:
        posed = _as_a_pump(recipe, posed)
    if varies:
        duty.add_hardest_period(recipe, posed)
    losses = add_losses(recipe, posed)
    liquids.add_hydraulics(recipe, posed, "peak_efficiency" if varies else "efficiency")
    (_add_fall if posed.drive else _add_suction)(recipe, posed)
    recipe.add(static_head=0.0)
    liquids.add_loss_limits(recipe, posed.known, "spare_loss")
    add_rates(recipe, posed, level=bool(posed.given & GROWTH))
    # `without_lift` adds the rating.
    level = posed.given - _DELIVERY - {"static_head", "pressure_rating"} | {"max_head_loss"}
    line = liquids.finish_liquid(recipe, posed.but_for(given=level, catalogue=None), losses)
    line = kernels.without_lift(line, rated="pressure_rating" in posed.given)
    assemble(recipe, posed, duty.with_periods(recipe, posed, line, losses) if varies else line)
    recipe.steps.remove(known_bore.motor_power)
    return recipe


def _as_a_pump(recipe: Recipe, posed: Definition) -> Definition:
    """A loss costs a turbine what it would cost a pump whose efficiency is the reciprocal."""
    recipe.rows["efficiency"] = "turbine_efficiency"
    recipe.add(quotient("efficiency", "one", "turbine_efficiency"))
    if not posed.duty:
        return posed
    reciprocals = tuple(x and 1 / x for x in posed.duty.efficiency)
    return posed.but_for(duty=replace(posed.duty, efficiency=reciprocals))


def _add_fall(recipe: Recipe, posed: Definition) -> None:
    recipe.rows["static_head"] = "rise"
    if "delivery_pressure" in posed.given:
        recipe.add(quotient("delivery_head", "delivery_pressure", "weight"))
    elif "delivery_head" not in posed.given:
        recipe.add(delivery_head=0.0)
    recipe.add(weighted_sum("spare_loss", {"rise": -1.0, "delivery_head": -1.0}))
    recipe.at_bore += [
        weighted_sum("net_head", {"spare_loss": 1.0, "head": -1.0}),
        product("generated_power", "power_per_head", "net_head"),
    ]


def _add_suction(recipe: Recipe, posed: Definition) -> None:
    recipe.rows["static_head"] = "surface_head"
    if posed.fluid and recipe.lookup:
        if "suction_pressure" in posed.given and "pressure" not in posed.given:
            state = ("suction_pressure" if x == "pressure" else x for x in recipe.lookup.inputs)
            recipe.lookup = replace(recipe.lookup, inputs=tuple(state))
        if "vapour_pressure" not in posed.given:
            boiling = Lookup(("temperature",), ("vapour_pressure",), posed.fluid.boiling)
            recipe.lookup = recipe.lookup.joined(boiling)
    recipe.add(kernels.suction, kernels.standing_suction, delivery_head=0.0)
    recipe.at_bore.append(weighted_sum("npsh_available", {"still_npsh": 1.0, "head": -1.0}))
