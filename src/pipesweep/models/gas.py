"""A level gas line in isothermal flow, which pays for its compressor's work.

    p_in² - p_out² = G² a² (f length / D + fittings_k + 2 ln(p_in / p_out))            Pa²
    power          = mass_flow a² ((p_in / suction_pressure)^m - 1) / (m efficiency)   W

G is the mass flux in kg/(m² s), a² = Z R temperature / molar_mass and m = 1 - 1 /
heat_capacity_ratio. The first is the equation of `fluids.compressible.isothermal_gas`. With stages,
m is divided by their number; a named gas's a² and m are fitted to its real rise. Costs follow from
the power as in `lifecycle`.
"""

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..inputs.subjects import COUNTS, FINANCE, GAS_FLOW, PIPE, PRICES, WHOLE_LIFE
from ..inputs.subjects.energy import OPTIONAL_ENERGY
from ..inputs.subjects.gas import AIR_MOLAR_MASS
from ..inputs.variables import INPUTS, Is, inputs_that
from .base import COSTS, EXTRAS, FRICTION_LAWS, Definition, Model
from .recipe import Lookup, Recipe
from .refusals import check_whole_life

if TYPE_CHECKING:
    from ..inputs.fluids import Fluid

_PROPERTIES = ("molar_mass", "compressibility_factor", "viscosity", "heat_capacity_ratio")
# A rating is met at any bore where the inlet's pressure is given.
_HOLDS_THE_BORE = set(inputs_that(Is.LIMIT, but=Is.CAP)) - {"pressure_rating"}


def _check(posed: Definition) -> None:
    given = posed.given
    if not posed.is_driven and (idle := given.intersection(inputs_that(Is.DRIVE))):
        raise InputError(
            f"{min(idle)} has no effect without a compressor. Leave it out, or give efficiency, "
            "hours and energy_price."
        )
    check_whole_life(posed)
    is_free = "energy_price" not in given or {"inlet_pressure", "suction_pressure"} <= given
    if posed.task == "optimize" and is_free and given.isdisjoint(_HOLDS_THE_BORE):
        why = "inlet_pressure and suction_pressure fix the compressor's work"
        raise InputError(
            f"{why if 'energy_price' in given else 'There is no energy_price'}, so the cheapest "
            "pipe is one that all but chokes. Give a limit, such as max_pressure_drop or "
            "max_velocity."
        )


def _check_stages(values: Mapping[str, Any]) -> None:
    import numpy as np

    if np.any(np.mod(values.get("compressor_stages", 1), 1) > 0):
        raise InputError("compressor_stages must be a whole number. Round it.")


def _add_compressor(recipe: Recipe, posed: Definition) -> None:
    """Write `power_per_head` and `work_exponent`."""
    from pipesweep_kernels.machine.formulas import copy, product, quotient
    from pipesweep_kernels.sizing import gas

    given = posed.given
    recipe.add(gas.stage_exponent)
    if "compressor_stages" in given:
        recipe.checks.append(_check_stages)
    else:  # a study that has one stage does not list it among its defaults
        recipe.rows["compressor_stages"] = "unused_stages"
        recipe.add(compressor_stages=1.0)
    if not posed.is_driven:
        recipe.add(copy("work_exponent", "stage_exponent"))
        recipe.add(power_per_head=0.0, hours=0.0, energy_price=0.0)
        return
    recipe.at_bore.append(gas.discharge_temperature)
    others = given & {"suction_pressure", "compressor_stages"}
    sucks_at_given_state = posed.given_end == "outlet_pressure" and not others
    has_own_factor = "compressibility_factor" in given and "suction_pressure" not in given
    if not (posed.fluid and recipe.lookup) or sucks_at_given_state or has_own_factor:
        recipe.add(copy("work_exponent", "stage_exponent"), gas.power_per_head)
        return
    state = ("temperature", "inlet_pressure", "outlet_pressure", "suction_pressure")
    find = functools.partial(_real_work, posed.fluid)
    real = Lookup((*state, "compressor_stages"), ("work_scale", "work_exponent"), find)
    recipe.lookup = recipe.lookup.joined(real)
    recipe.add(
        product("ideal_power", "mass_flow", "work_scale"),
        quotient("power_per_head", "ideal_power", "efficiency"),
    )


def _real_work(fluid: "Fluid", *state: Any) -> dict[str, Any]:
    from ..inputs.fluids.compression import fitted_work

    return fitted_work(fluid, *state)


def _recipe(posed: Definition) -> Recipe:
    from pipesweep_kernels.machine.formulas import copy, product
    from pipesweep_kernels.sizing import gas

    from .assembly import add_capital_charge, add_losses, add_rates, assemble
    from .heat import heat_lookup

    given, end = posed.known, posed.given_end
    recipe = Recipe([copy("given_pressure", end)])
    if posed.fluid:
        rows = tuple(name for name in _PROPERTIES[1:] if name not in given)
        recipe.lookup = Lookup(("temperature", end), (*rows, "temperature"), posed.fluid.gas)
        if thermal := heat_lookup(posed, end):
            recipe.lookup = recipe.lookup.joined(thermal)
        recipe.add(molar_mass=posed.fluid.molar_mass)
    if "gas_gravity" in given:
        recipe.add(product("molar_mass", "gas_gravity", "air"), air=AIR_MOLAR_MASS)
    if "standard_flow" in given:
        recipe.add(product("mass_flow", "standard_flow", "molar_mass"))
    recipe.add(gas.sound_speed)
    _add_compressor(recipe, posed)
    add_capital_charge(recipe, posed)
    add_rates(recipe, posed)
    losses = add_losses(recipe, posed)
    return assemble(recipe, posed, gas.gas_line(losses, given.union(posed.listed)))


GAS = Model(
    name="gas",
    recipe=_recipe,
    check=_check,
    phase="gas",
    can_choke=True,
    frictions=FRICTION_LAWS,
    subjects=(PIPE, GAS_FLOW, COUNTS, OPTIONAL_ENERGY, PRICES, FINANCE, *WHOLE_LIFE),
    fluid_properties=_PROPERTIES,
    outputs=(*COSTS, "friction_factor", "power", "inlet_pressure", "outlet_pressure", "mach"),
    extras=EXTRAS,
    usual_loss="pressure_drop",
    peak="inlet_pressure",
    uneven=("pressure_gradient",),
    words={
        "pump": "compressor",
        "mean velocity": "outlet velocity",
        INPUTS["standard_flow"].meaning: "standard flow",  # it is shown as a volume
    },
    row_titles={"velocity": "Outlet velocity", "pressure_gradient": "Gradient at the given end"},
)
