"""Annualised capital plus pumping energy for one line with one pump.

    head       = static_head + (f length / D + fittings_k) V² / (2 gravity)            m
    power      = density gravity flow max(head, 0) / efficiency                        W
    total_cost = CRF length price(D) + hours energy_price power / 1000                 a year

D is the bore in m, V the speed in m/s, f the Darcy factor, price(D) that of a metre and CRF the
capital recovery factor. docs/methods.md adds the optional terms; docs/validation.md has sources.
"""

from ..inputs import subjects
from ..inputs.variable import ATMOSPHERE
from .base import COSTS, EXTRAS, FRICTION_LAWS, GROWTH, HAZEN_WILLIAMS, Definition, Model
from .ground import check_ground, with_schedule
from .recipe import Recipe
from .refusals import check_whole_life


def _recipe(posed: Definition) -> Recipe:
    from . import duty, liquids
    from .assembly import add_losses, add_rates, assemble
    from .loss_lines import loss_recipe
    from .pump_recipe import pump_recipe

    if posed.pump_curve:
        return pump_recipe(posed)
    if posed.pays_for_losses:
        return loss_recipe(posed)
    varies = posed.has_periods
    recipe = liquids.start_liquid(posed, "first_flow" if varies else "flow")
    if varies:
        duty.add_hardest_period(recipe, posed)
    losses = add_losses(recipe, posed)
    liquids.add_hydraulics(recipe, posed, "peak_efficiency" if varies else "efficiency")
    liquids.add_pressures(recipe, posed)
    add_rates(recipe, posed, level=bool(posed.given & GROWTH))
    line = liquids.finish_liquid(recipe, posed, losses)
    if varies:
        line = duty.with_periods(recipe, posed, line, losses)
    if posed.class_by_reach:
        line = with_schedule(recipe, line)
    return assemble(recipe, posed, line)


def _check(posed: Definition) -> None:
    check_whole_life(posed)
    check_ground(posed)


LIFECYCLE = Model(
    name="lifecycle",
    recipe=_recipe,
    check=_check,
    rivals_rules=True,
    tables=("duty", "profile", "pump_curve"),
    own_defaults={"suction_pressure": ATMOSPHERE},
    frictions=(*FRICTION_LAWS, HAZEN_WILLIAMS),
    subjects=(
        subjects.PIPE,
        subjects.FLOW_OR_LOAD,
        subjects.LIQUID,
        subjects.FRICTION,
        subjects.ROUTE,
        subjects.GROUND,
        subjects.COUNTS,
        subjects.ENERGY,
        subjects.PRICES,
        subjects.FINANCE,
        subjects.PRESSURES,
        subjects.PUMP_SETS,
        subjects.SUCTION,
        subjects.TURBINE,
        subjects.AGEING,
        *subjects.WHOLE_LIFE,
    ),
    outputs=(*COSTS, "friction_factor", "head", "power"),
    extras=(*EXTRAS, "peak_pressure"),
)
