"""A long line with equal, equally spaced pumping stations.

    pump_spacing = (pump_power efficiency / (density g flow) - fittings_k V² / 2g) / (J + slope)
    total_cost   = power_cost pump_power / pump_spacing
                   + π wall_ratio pipe_specific_weight pipe_cost_per_weight D²

J = f V² / (2 g D). The spacing and the bore D are in m, and the cost is for a metre and a year.

Hathoot, Al-Amoud and Mohammad, J. Transp. Eng. 122(3), 1996, 254-257.
"""

import math

from ..inputs.subjects import FINANCE, FLOW, FRICTION, LIQUID, PIPE, STATIONS
from .base import COSTS, FRICTION_LAWS, HAZEN_WILLIAMS, Definition, Model
from .recipe import Recipe


def _recipe(posed: Definition) -> Recipe:
    from pipesweep_kernels.machine.formulas import product
    from pipesweep_kernels.sizing import coefficients as co
    from pipesweep_kernels.sizing.stations import station_loss, with_stations

    from . import liquids
    from .assembly import add_losses, assemble

    given = posed.known
    recipe = liquids.start_liquid(posed)
    liquids.add_hydraulics(recipe, posed)
    # The fittings belong to each station, not to the line.
    recipe.rows |= {"fittings_k": "station_k", "power_cost": "energy_rate"}
    recipe.add(fittings_k=0.0, minor_loss_fraction=0.0)
    recipe.add(installation_factor=0.0, maintenance_rate=0.0)
    recipe.add(coupling=float(posed.spacing_rule != "frozen"))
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
    recipe.add(product("static_head", "slope", "length"), station_loss, co.pipe_rate, co.head_rate)
    line = liquids.finish_liquid(recipe, posed, add_losses(recipe, posed), stations=True)
    return assemble(recipe, posed, with_stations(line))


PUMP_SPACING = Model(
    name="pump_spacing",
    recipe=_recipe,
    spacing_rules=("coupled", "frozen"),
    frictions=(*sorted(FRICTION_LAWS, key=lambda law: law != "churchill"), HAZEN_WILLIAMS),
    subjects=(PIPE, FLOW, LIQUID, FRICTION, STATIONS),
    pricing=("wall_ratio", "pipe_specific_weight", "pipe_cost_per_weight"),
    pricing_options=(),
    # A list's prices are paid once, and this model's are yearly.
    choices_if_priced=FINANCE.choices,
    outputs=(*COSTS, "friction_factor", "head", "power", "pump_spacing"),
)
