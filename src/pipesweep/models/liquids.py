"""The parts of a recipe that all liquid lines share."""

import math
from collections.abc import Mapping, Set
from typing import Any

from pipesweep_kernels.machine.formulas import copy, plus_product, product, quotient, smallest
from pipesweep_kernels.sizing import coefficients as co
from pipesweep_kernels.sizing.line import Line
from pipesweep_kernels.sizing.liquid import liquid_line
from pipesweep_kernels.sizing.losses import Losses

from ..inputs.fluids import Fluid
from ..inputs.subjects.liquid import VOLUMES
from ..inputs.variables import HOURS_A_YEAR
from .assembly import add_capital_charge
from .base import Definition
from .ground import add_levels, line_over_ground
from .heat import add_heat_load, heat_lookup
from .recipe import Lookup, Recipe


def start_liquid(posed: Definition, flow: str = "flow") -> Recipe:
    """From any way of giving the flow and the liquid to the rows `flow` and "density"."""
    given, recipe = posed.known, Recipe(rows={"flow": flow}, constants={"one": 1.0})
    if posed.fluid:
        recipe.lookup = _properties(posed, posed.fluid)
    for name in given.intersection(VOLUMES):
        recipe.add(quotient("density", "one", name))
    if "heat_load" in given:
        add_heat_load(recipe)
    if given & {"mass_flow", "heat_load"}:
        recipe.add(quotient(flow, "mass_flow", "density"))
    if "people" in given:
        recipe.add(
            product("mean_flow", "people", "use_per_head"),
            quotient("peaking", "hours_a_day", "pumping_hours"),
            product(flow, "mean_flow", "peaking"),
            hours_a_day=24.0,
        )
        if "hours" not in given:
            recipe.add(product("hours", "pumping_hours", "days"), days=HOURS_A_YEAR / 24)
    add_capital_charge(recipe, posed)
    return recipe


def _properties(posed: Definition, fluid: Fluid) -> Lookup:
    lookup = Lookup(("temperature", "pressure"), posed.model.fluid_properties, fluid.liquid)
    if thermal := heat_lookup(posed, "pressure"):
        lookup = lookup.joined(thermal)
    if "heat_load" not in posed.given:
        return lookup

    def at_the_mean(supply: Any, pressure: Any, back: Any) -> Mapping[str, Any]:
        for temperature in (supply, back):
            fluid.liquid(temperature, pressure)  # neither pipe may boil or freeze
        return lookup.find((supply + back) / 2, pressure)

    return Lookup((*lookup.inputs, "return_temperature"), lookup.rows, at_the_mean)


def add_hydraulics(recipe: Recipe, posed: Definition, efficiency: str = "efficiency") -> None:
    """From the flow to the coefficients of the losses and of the power."""
    kinematic = "kinematic_viscosity" in posed.known
    recipe.add(co.kinematic_reynolds_scale if kinematic else co.reynolds_scale)
    recipe.add(quotient("lift_rate", "gravity", efficiency), co.power_per_head)
    recipe.add(co.line_constants, co.losses, co.unit_loss, product("weight", "density", "gravity"))


def add_pressures(recipe: Recipe, posed: Definition) -> None:
    """Each pressure may be given as a head, and the kernels take one of the two."""
    given = posed.known
    if "delivery_pressure" in given:
        recipe.add(quotient("delivery_head", "delivery_pressure", "weight"))
    elif "delivery_head" not in given:
        recipe.add(delivery_head=0.0)
    if posed.profile:
        add_levels(recipe, posed.profile)
    elif given & {"delivery_pressure", "delivery_head"}:
        recipe.rows["static_head"] = "rise"
        recipe.add(plus_product("static_head", "rise", "delivery_head", "one"))
    else:
        recipe.add(copy("rise", "static_head"))
    add_loss_limits(recipe, given)


def add_loss_limits(recipe: Recipe, given: Set[str], *others: str) -> None:
    """`others` are further rows that the head loss may not exceed."""
    if "max_pressure_drop" in given:
        recipe.add(quotient("head_of_drop", "max_pressure_drop", "weight"))
        others += ("head_of_drop",)
    if others:
        recipe.rows["max_head_loss"] = "given_head_loss"
        recipe.add(smallest("max_head_loss", "given_head_loss", *others))
    if "max_head_gradient" in given:
        recipe.add(
            product("pressure_of_gradient", "max_head_gradient", "weight"),
            smallest("allowed_gradient", "max_pressure_gradient", "pressure_of_gradient"),
        )
    else:
        recipe.rows["max_pressure_gradient"] = "allowed_gradient"


def finish_liquid(
    recipe: Recipe, posed: Definition, losses: Losses, *, stations: bool = False
) -> Line:
    """The limits on the bore, and the line with one pump and one flow."""
    if not any("slowest_flow" in step.writes for step in recipe.steps):
        recipe.add(copy("slowest_flow", "flow"))
    if stations or posed.known & {"min_velocity", "max_velocity"}:
        recipe.add(co.bore_limits)
    else:
        recipe.add(copy("narrowest", "min_diameter"), copy("widest", "max_diameter"))
    if "max_head" not in posed.model.inputs:
        recipe.add(max_head=math.inf)
    if posed.profile:
        return line_over_ground(recipe, posed, losses)
    return liquid_line(losses, posed.known.union(posed.listed), optimizing=posed.task == "optimize")
