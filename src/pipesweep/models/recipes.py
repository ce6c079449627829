"""How each model's inputs become the coefficients of the shared cost.

`pipesweep_kernels.coefficients` states that cost.
"""

import math
from collections.abc import Callable, Set
from dataclasses import dataclass, field

from pipesweep_kernels import coefficients as co
from pipesweep_kernels.steps import Step, copy, product, quotient

from ..variables import HOURS_A_YEAR


@dataclass
class Recipe:
    """Steps in order, the rows that are fixed, and inputs whose row has another name."""

    steps: list[Step] = field(default_factory=list)
    constants: dict[str, float] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)

    def add(self, *steps: Step, **constants: float) -> None:
        self.steps += steps
        self.constants.update(constants)


def _fluid(given: Set[str]) -> Recipe:
    recipe = Recipe()
    for name in given & {"specific_volume", "compressibility"}:
        recipe.add(quotient("density", "one", name), one=1.0)
    if "mass_flow" in given:
        recipe.add(quotient("flow", "mass_flow", "density"))
    if "people" in given:
        recipe.add(
            product("mean_flow", "people", "use_per_head"),
            quotient("peaking", "hours_a_day", "pumping_hours"),
            product("flow", "mean_flow", "peaking"),
            hours_a_day=24.0,
        )
        if "hours" not in given:
            recipe.add(product("hours", "pumping_hours", "days"), days=HOURS_A_YEAR / 24)
    recipe.add(co.reynolds_scale if "viscosity" in given else co.kinematic_reynolds_scale)
    recipe.add(quotient("lift_rate", "gravity", "efficiency"), co.power_per_head)
    recipe.add(co.line_constants, co.losses)
    if "interest_rate" in given:
        recipe.add(co.capital_recovery)
    return recipe


def _lifecycle(given: Set[str]) -> Recipe:
    recipe = _fluid(given)
    recipe.add(station_loss=0.0, singular_diameter=0.0)
    if "energy_escalation" in given:
        recipe.add(co.energy_level)
    else:
        recipe.add(level=1.0)
    if "pump_price" in given:
        recipe.add(co.pump_rate)
    else:
        recipe.add(pump_rate=0.0)
    recipe.add(co.energy_rate, co.pipe_rate, co.head_rate)
    return recipe


def _pump_spacing(given: Set[str]) -> Recipe:
    recipe = _fluid(given)
    # The fittings belong to each station, not to the line.
    recipe.rows = {"fittings_k": "station_k", "power_cost": "energy_rate"}
    recipe.add(fittings_k=0.0, minor_loss_fraction=0.0, pump_rate=0.0, max_head=math.inf)
    recipe.add(installation_factor=0.0, maintenance_rate=0.0)
    if "wall_ratio" in given:
        recipe.add(
            product("wall_area", "pi", "wall_ratio"),
            product("wall_weight", "wall_area", "pipe_specific_weight"),
            product("pipe_price", "wall_weight", "pipe_cost_per_weight"),
            pi=math.pi,
            price_exponent=2.0,
            reference_diameter=1.0,
            capital_charge=1.0,
        )
    recipe.add(
        product("static_head", "slope", "length"), co.station_loss, co.pipe_rate, co.head_rate
    )
    return recipe


def _genereaux(given: Set[str]) -> Recipe:
    recipe = _fluid(given)
    recipe.add(gravity=9.80665, static_head=0.0, fittings_k=0.0, minor_loss_fraction=0.0)
    recipe.add(station_loss=0.0, singular_diameter=0.0, max_head=math.inf)
    recipe.add(maintenance_rate=0.0, pump_rate=0.0)  # both are inside the equation's own rates
    recipe.add(co.genereaux_charge, co.genereaux_energy_rate, co.pipe_rate, co.head_rate)
    return recipe


_RECIPES: dict[str, Callable[[Set[str]], Recipe]] = {
    "lifecycle": _lifecycle,
    "pump_spacing": _pump_spacing,
    "genereaux": _genereaux,
}


def coefficients(model: str, given: Set[str]) -> Recipe:
    """The steps from the inputs `given` to the cost's coefficients and the limits on the bore."""
    recipe = _RECIPES[model](given)
    recipe.add(co.log_reference, co.log_break)
    if model == "pump_spacing" or given & {"min_velocity", "max_velocity"}:
        recipe.add(co.bore_limits)
    else:
        recipe.add(copy("narrowest", "min_diameter"), copy("widest", "max_diameter"))
    return recipe
