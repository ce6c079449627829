"""A level gas line in isothermal flow, which pays for its compressor's work.

    p_in² - p_out² = G² a² (f length / D + fittings_k + 2 ln(p_in / p_out))            Pa²
    power          = mass_flow a² ((p_in / suction_pressure)^m - 1) / (m efficiency)   W

G is the mass flux in kg/(m² s), a² = Z R temperature / molar_mass and m = 1 - 1 /
heat_capacity_ratio. The first is the equation of `fluids.compressible.isothermal_gas`. Costs follow
from the power as in `lifecycle`.
"""

from ..common.errors import InputError
from ..inputs.subjects import COUNTS, FINANCE, GAS_FLOW, PIPE, PRICES
from ..inputs.subjects.energy import OPTIONAL_ENERGY
from ..inputs.variables import INPUTS, Is, inputs_that
from .base import COSTS, EXTRAS, FRICTION_LAWS, Definition, Model
from .recipe import Lookup, Recipe

_AIR = 0.0289647  # kg/mol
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
    is_free = "energy_price" not in given or {"inlet_pressure", "suction_pressure"} <= given
    if posed.task == "optimize" and is_free and given.isdisjoint(_HOLDS_THE_BORE):
        why = "inlet_pressure and suction_pressure fix the compressor's work"
        raise InputError(
            f"{why if 'energy_price' in given else 'There is no energy_price'}, so the cheapest "
            "pipe is one that all but chokes. Give a limit, such as max_pressure_drop or "
            "max_velocity."
        )


def _recipe(posed: Definition) -> Recipe:
    from pipesweep_kernels.machine.formulas import copy, product
    from pipesweep_kernels.sizing import gas

    from .assembly import add_capital_charge, add_losses, add_rates, assemble

    given = posed.known
    end = "outlet_pressure" if "outlet_pressure" in given else "inlet_pressure"
    recipe = Recipe([copy("given_pressure", end)])
    if posed.fluid:
        rows = tuple(name for name in _PROPERTIES[1:] if name not in given)
        recipe.lookup = Lookup(("temperature", end), (*rows, "temperature"), posed.fluid.gas)
        recipe.add(molar_mass=posed.fluid.molar_mass)
    if "gas_gravity" in given:
        recipe.add(product("molar_mass", "gas_gravity", "air"), air=_AIR)
    if "standard_flow" in given:
        recipe.add(product("mass_flow", "standard_flow", "molar_mass"))
    recipe.add(gas.sound_speed)
    if "energy_price" in given:
        recipe.add(gas.power_per_head)
    else:
        recipe.add(power_per_head=0.0, hours=0.0, energy_price=0.0)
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
    subjects=(PIPE, GAS_FLOW, COUNTS, OPTIONAL_ENERGY, PRICES, FINANCE),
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
