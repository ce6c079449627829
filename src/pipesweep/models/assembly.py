"""The whole list of steps for a task: coefficients, then the diameter, then the results."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pipesweep_kernels.friction import HAZEN_WILLIAMS, LAWS
from pipesweep_kernels.friction.law import Law
from pipesweep_kernels.machine.formulas import copy, either, plus_product, weighted_sum
from pipesweep_kernels.machine.lanes import UNLESS_WRITTEN
from pipesweep_kernels.machine.steps import Step, following, rows_of, sequence
from pipesweep_kernels.sizing import coefficients as co
from pipesweep_kernels.sizing import (
    every_size,
    known_bore,
    neighbours,
    optimum,
    pruning,
    whole_life,
)
from pipesweep_kernels.sizing.heat import check_depth
from pipesweep_kernels.sizing.line import Line, Trait
from pipesweep_kernels.sizing.losses import Losses
from pipesweep_kernels.sizing.rising import Rising
from pipesweep_kernels.sizing.sizes import Sizes

from ..catalogue.sizes import Catalogue
from ..inputs.fittings import FITTINGS
from ..inputs.variables import LIMITS
from .base import Definition
from .cautions import add_cautions
from .existing import is_existing
from .recipe import Recipe
from .whole_life import add_cost_parts, add_whole_life

# The rows that hold a size's own value where the list has one, and else the input's.
_OF_THE_WALL = {
    "roughness": "wall",
    "hazen_williams_c": "wall_c",
    "pressure_rating": "wall_rating",
    "wave_speed": "wall_wave_speed",
}
_LEAST_CLASS = 3  # fewer sizes of one rating are not a class, with ends of its own
_INCH = 0.0254


def add_losses(recipe: Recipe, posed: Definition, law: Law | None = None) -> Losses:
    """Sum the named fittings' constants; the part that follows nothing joins `fittings_k`."""
    named = {name: FITTINGS[name] for name in posed.given if name in FITTINGS}
    if named:
        recipe.rows["fittings_k"] = "other_fittings_k"
        fixed = {"other_fittings_k": 1.0, **{name: x.ki for name, x in named.items()}}
        recipe.add(
            weighted_sum("fittings_k", fixed),
            weighted_sum("laminar_k", {name: x.k1 for name, x in named.items()}),
            weighted_sum("sized_k", {name: x.ki * x.kd * _INCH**0.3 for name, x in named.items()}),
        )
    return Losses(law or LAWS.get(posed.friction, HAZEN_WILLIAMS), bool(named))


def add_capital_charge(recipe: Recipe, posed: Definition) -> None:
    if "interest_rate" in posed.known:
        recipe.add(co.capital_recovery)


def add_rates(recipe: Recipe, posed: Definition, *, level: bool = False) -> None:
    """The yearly cost of pipe, power and burden. If `level`, escalation is counted elsewhere."""
    if "energy_escalation" in posed.known and not level:
        recipe.add(co.energy_level)
    if "pump_life" in posed.known:
        recipe.add(whole_life.replacements)
    if "pump_price" in posed.known:
        recipe.add(co.pump_rate)
    add_whole_life(recipe, posed)
    if posed.duty and posed.duty.is_free:  # the searches know free energy by its rate
        recipe.add(weighted_sum("energy_rate", dict.fromkeys(co.energy_rate.reads, 0.0)))
    else:
        recipe.add(co.energy_rate)
    recipe.add(co.head_rate)


def assemble(recipe: Recipe, posed: Definition, line: Line) -> Recipe:
    """Add every step that any output could need; a Program keeps those that are wanted."""
    rising = Rising("small_price_exponent" in posed.known, tuple(recipe.terms))
    catalogue, line = posed.catalogue, replace(line, rising=rising)
    limited = not posed.known.isdisjoint((*LIMITS, "burial_depth"))
    if "burial_depth" in posed.given:
        line = replace(line, check=sequence(line.check, check_depth))
    wall = [*_wall_steps(recipe, posed, line.law), *recipe.by_size]
    listed = following(wall, posed.size_columns)
    recipe.add(*(step for step in wall if step not in listed), **line.constants)
    recipe.add(*rising.coefficients, *line.bounds)
    price = [] if catalogue and catalogue.prices else rising.unit_price()
    friction = known_bore.friction(line.law)
    at_bore = [*listed, *friction, *line.hydraulics, *price, *rising.added_cost()]
    if posed.task == "evaluate":
        recipe.add(*at_bore, line.check)
    elif catalogue is None:
        best = optimum.optimum(line, limited=limited)
        recipe.add(sequence(best, line.amend(line)) if line.amend else best, optimum.rating_decided)
        recipe.add(optimum.band(line), *at_bore)
    else:
        sizes = Sizes(line, posed.size_columns, _at_edge(catalogue), [*at_bore, line.check])
        recipe.add(*_choose_size(sizes, posed, limited=limited), *at_bore)
    if catalogue is None:
        recipe.add(optimum.balance(line), optimum.least_diameter)
        recipe.add(copy("greatest_diameter", "widest"))
    recipe.add(*recipe.at_bore, known_bore.motor_power)
    others = add_cost_parts(recipe, posed, line) if "emissions" in posed.model.on_request else []
    recipe.add(*line.accounts(buys_pump=co.pump_rate in recipe.steps, others=others))
    recipe.add(**dict.fromkeys(posed.absent_outputs, np.nan))
    is_plain = Trait.PLAIN in line.traits and catalogue is None
    recipe.add(every_size.plain_bore_cost(line) if is_plain else copy("bore_cost", "total_cost"))
    if line.law.only_water:
        recipe.add(line.law.only_water)
    recipe.add(known_bore.status(line.law))
    add_cautions(recipe, posed)
    written = rows_of(recipe.steps)[1].union(recipe.constants)
    written = written.union(posed.size_columns)
    recipe.add(**{row: x for row, x in UNLESS_WRITTEN.items() if row not in written})
    return recipe


def _wall_steps(recipe: Recipe, posed: Definition, law: Law) -> list[Step]:
    if not law.uses_roughness:
        recipe.rows["roughness"] = "ignored_roughness"
        recipe.add(roughness=0.0)
    if "hazen_williams_c" not in posed.given:
        recipe.add(hazen_williams_c=np.nan)
    targets = dict(_OF_THE_WALL)
    if "roughness_growth" in posed.given:
        targets["roughness"] = "new_wall"
    steps = [
        either(row, f"listed_{name}", name) if name in posed.listed else copy(row, name)
        for name, row in targets.items()
    ]
    if "roughness_growth" in posed.given:
        steps.append(plus_product("wall", "new_wall", "ageing", "one"))
    return steps


def _choose_size(sizes: Sizes, posed: Definition, *, limited: bool) -> list[Step]:
    """Each size is costed, unless a shortcut serves and the table of friction is not reused."""
    # The row that takes the most work, and that no price changes.
    solved = "pump_flow" if posed.pump_curve and not posed.speed_drive else "friction_factor"
    friction, cheapest = sizes.tabulate(solved), sizes.cheapest()
    if every_size.cost_rows(1)[0] in posed.outputs:
        cheapest = every_size.cheapest_size(sizes, friction)
    elif neighbours.serves(sizes):
        cheapest = replace(cheapest, merger=(friction, neighbours.cheapest_size(sizes, limited)))
    elif pruning.serves(sizes):
        cheapest = replace(cheapest, merger=(friction, pruning.cheapest_size(sizes)))
    burdens = sizes.tabulate("burden", "breach", given=[solved])
    chosen = sizes.look_up("size", frozenset(sizes.columns))
    return [*sizes.tabulate_rising(), friction, burdens, cheapest, sizes.band(), *chosen]


def _at_edge(catalogue: Catalogue) -> np.ndarray:
    """1 for the sizes at an end of the list, or beyond which it has none so strong."""
    bores = np.array(catalogue.diameters)
    edge = ((bores == bores[0]) | (bores == bores[-1])) & (not is_existing(catalogue))
    ratings = np.nan_to_num(catalogue.pressure_rating or 0.0 * bores, nan=-1.0)
    for rating, count in Counter(ratings.tolist()).items():
        if count >= _LEAST_CLASS:
            strong = bores[ratings >= rating]
            edge |= (ratings == rating) & ((bores == strong[0]) | (bores == strong[-1]))
    return edge.astype(np.float64)
