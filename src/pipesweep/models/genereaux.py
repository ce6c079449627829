"""The Genereaux equation, with the parameter sets of Durand et al.

    Q^2.84 (1 + 0.794 Le' D) 0.000189 Y K ρ^0.84 μ^0.16 [(1 + M)(1 - Φ) + Z M / (a' + b')]
        = D^(4.84 + n) n X E (1 + F) [Z + (a + b)(1 - Φ)],    M = (a' + b') E P / (17.9 K Y)

Q is in ft³/s, D in ft, ρ in lb/ft³ and μ in cP; the inputs stay SI. `_preset` names the symbols.

"Updating the Rules for Pipe Sizing", Chemical Engineering, January 2010, as tabulated in the
Maple application "Economic Pipe Sizing".
"""

from ..inputs.subjects import FLOW, GENEREAUX_TERMS, LIQUID, PIPE
from .base import COSTS, Definition, Model
from .recipe import Recipe

_FOOT = 0.3048
_HORSEPOWER_KW = 0.7456998715822702


def _preset(exponent: float, price_a_foot: float, installation: float, energy: float) -> dict:
    return {
        "price_exponent": exponent,  # n
        "pipe_price": price_a_foot / _FOOT,  # X
        "installation_factor": installation,  # F
        "energy_price": energy,  # K
        "fittings_length": 2.74 / _FOOT,  # Le'
        "efficiency": 0.5,  # E
        "pump_price": 150 / _HORSEPOWER_KW,  # P
        "hours": 365 * 24.0,  # Y
        "tax_rate": 0.55,  # Φ
        "return_rate": 0.1,  # Z
        "pipe_charge": 0.2,  # a + b
        "pump_charge": 0.4,  # a' + b'
    }


_PRESETS = {
    "carbon_steel_1998": _preset(1.35, 29.52, 6.7, 0.04),
    "stainless_steel_1998": _preset(0.7793, 130, 7.5, 0.04),
    "carbon_steel_2008": _preset(1.472, 6.607, 6.5, 0.07),
    "stainless_steel_2008": _preset(0.924, 30.7, 7.4, 0.07),
    "aluminium_2008": _preset(0.769, 22.26, 7.1, 0.07),
    "brass_2008": _preset(0.907, 32.3, 7.2, 0.07),
}


def _recipe(posed: Definition) -> Recipe:
    from pipesweep_kernels.sizing import coefficients as co
    from pipesweep_kernels.sizing import genereaux

    from . import liquids
    from .assembly import add_losses, assemble

    recipe = liquids.start_liquid(posed)
    liquids.add_hydraulics(recipe, posed)
    recipe.add(gravity=9.80665, static_head=0.0, fittings_k=0.0, minor_loss_fraction=0.0)
    recipe.add(maintenance_rate=0.0)  # like the pump, it is inside the equation's own rates
    recipe.add(genereaux.charge, genereaux.energy_rate, co.pipe_rate, co.head_rate)
    losses = add_losses(recipe, posed, genereaux.LAW)
    return assemble(recipe, posed, liquids.finish_liquid(recipe, posed, losses))


GENEREAUX = Model(
    name="genereaux",
    recipe=_recipe,
    own_friction=True,
    frictions=("power_law",),
    subjects=(PIPE, FLOW, LIQUID, GENEREAUX_TERMS),
    own_defaults={"reference_diameter": _FOOT},
    pricing_options=("reference_diameter",),
    outputs=COSTS,
    usual_loss=None,
    presets=_PRESETS,
)
