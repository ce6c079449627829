"""The part of a recipe for the trench, salvage and carbon, and for each part of the cost."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.formulas import copy, either, product, quotient, weighted_sum
from pipesweep_kernels.machine.steps import Step, sequence
from pipesweep_kernels.sizing import coefficients as co
from pipesweep_kernels.sizing import whole_life as kernels
from pipesweep_kernels.sizing.line import Line
from pipesweep_kernels.sizing.rising import Term, amount_at_bore

from ..common.errors import InputError
from .base import Definition
from .existing import is_existing, waive_purchase
from .heat import add_heat, insulation_prices
from .recipe import Recipe

_PRICE_PARTS = frozenset(["fixed_price", "linear_price", "insulation_price"])


def add_whole_life(recipe: Recipe, posed: Definition) -> None:
    """Write `pipe_rate` and `carbon_rate`, and add the terms that the inputs ask for."""
    if is_existing(posed.catalogue):
        waive_purchase(recipe)
    _add_pipe_rate(recipe, posed)
    if posed.given & _PRICE_PARTS:
        at_no_bore, a_bore = insulation_prices(recipe, posed)
        recipe.by_size += [
            weighted_sum("price_at_no_bore", {"fixed_price": 1.0, **at_no_bore}),
            weighted_sum("price_a_bore", {"linear_price": 1.0, **a_bore}),
        ]
        rate = "own_pipe_rate" if "lifetime" in posed.listed else "pipe_rate"
        recipe.terms.append(Term("laying_cost", kernels.laying, rate=rate))
    if "price_per_pump" in posed.given:
        _add_pump_sets(recipe)
    _add_carbon(recipe, posed)
    add_heat(recipe, posed)


def _add_pump_sets(recipe: Recipe) -> None:
    recipe.add(product("price_of_pumps", "pumps", "price_per_pump"), kernels.pump_set_rate)
    recipe.terms.append(Term("pump_set_cost", kernels.pump_sets, rate="pump_set_rate"))
    recipe.checks.append(check_whole_pumps)


def check_whole_pumps(values: Mapping[str, Any]) -> None:
    if np.any(np.mod(values.get("pumps", 1.0), 1) > 0):
        raise InputError("pumps must be a whole number. Round it.")


def _add_pipe_rate(recipe: Recipe, posed: Definition) -> None:
    """The rows `own_...` are those of a size, which may have its own lifetime."""
    own_life, salvages = "lifetime" in posed.listed, "salvage_fraction" in posed.given
    if own_life:
        steps = [either("own_lifetime", "listed_lifetime", "lifetime"), co.own_recovery]
    else:
        steps = [copy("own_lifetime", "lifetime"), copy("own_charge", "capital_charge")]
    if salvages:
        steps.append(kernels.salvage)
    else:
        recipe.add(own_salvage=0.0)
    steps.append(co.own_pipe_rate)
    if salvages and not own_life:
        recipe.add(*steps, copy("pipe_rate", "own_pipe_rate"))
        return
    recipe.add(co.pipe_rate)
    recipe.by_size += steps
    if own_life:
        extra = weighted_sum("extra_pipe_rate", {"own_pipe_rate": 1.0, "pipe_rate": -1.0})
        recipe.by_size.append(extra)
        price = copy("term_cost", "unit_price")
        recipe.terms.append(Term("lifetime_cost", price, rate="extra_pipe_rate"))


def _add_carbon(recipe: Recipe, posed: Definition) -> None:
    is_priced = "carbon_price" in posed.given
    recipe.add(
        weighted_sum("price_a_kg", {"carbon_price": 1e-3}),
        product("carbon_a_kw", "energy_carbon", "hours"),
        weighted_sum("carbon_a_watt", {"carbon_a_kw": 1e-3}),
    )
    if is_priced and "energy_carbon" in posed.given:
        recipe.add(product("carbon_rate", "price_a_kg", "carbon_a_watt"))
    if not (embodied := _embodied(posed)):
        recipe.add(embodied_carbon=0.0)
        return
    recipe.add(kernels.log_carbon_bore)
    recipe.at_bore += [
        amount_at_bore("carbon_a_metre", embodied),
        product("embodied_carbon", "carbon_a_metre", "length"),
    ]
    if is_priced:
        recipe.add(product("price_of_length", "price_a_kg", "length"))
        recipe.by_size.append(product("embodied_rate", "price_of_length", "own_charge"))
        recipe.terms.append(Term("embodied_cost", embodied, False, "embodied_rate"))


def _embodied(posed: Definition) -> Step | None:
    if is_existing(posed.catalogue):
        return None
    by_law = "pipe_carbon" in posed.given
    if "pipe_carbon" not in posed.listed:
        return kernels.embodied if by_law else None
    if not by_law:
        return copy("term_cost", "listed_pipe_carbon")
    return sequence(kernels.embodied, either("term_cost", "listed_pipe_carbon", "term_cost"))


def add_cost_parts(recipe: Recipe, posed: Definition, line: Line) -> list[str]:
    """The outputs that split the cost and count the carbon. Return the rows that join the total."""
    terms = {term.row for term in recipe.terms}
    prices = ["unit_price", *["laying_cost_amount"] * ("laying_cost" in terms)]
    recipe.add(
        co.installed_length,
        _sum("price_of_a_metre", *prices),
        product("pipe_investment", "installed_length", "price_of_a_metre"),
        weighted_sum("price_a_watt", {"pump_price": 1e-3}),
        product("price_of_power", "price_a_watt", "power"),
        _sum("pump_investment", "price_of_power", *["price_of_pumps"] * ("pump_set_cost" in terms)),
        product("pipe_capital_cost", "own_charge", "pipe_investment"),
        product("pump_capital_cost", "capital_charge", "pump_investment"),
        product("replacement_cost", "replacements", "pump_capital_cost"),
        product("salvaged", "own_salvage", "pipe_capital_cost"),
        weighted_sum("salvage_cost", {"salvaged": -1.0}),
        _sum("investment", "pipe_investment", "pump_investment"),
        product("maintenance_cost", "maintenance_rate", "investment"),
        product("operating_carbon", "carbon_a_watt", line.drawn_power or line.billed_power),
    )
    if _embodied(posed):
        recipe.add(quotient("embodied_a_year", "embodied_carbon", "own_lifetime"))
        recipe.add(_sum("emissions", "embodied_a_year", "operating_carbon"))
    elif posed.given & {"energy_carbon", "pipe_carbon"}:
        recipe.add(copy("emissions", "operating_carbon"))
    others = ["operating_cost"] * ({"carbon_price", "energy_carbon"} <= posed.given)
    recipe.add(product("operating_cost", "carbon_rate", line.charged_power or line.billed_power))
    recipe.add(_sum("carbon_cost", *others, *terms & {"embodied_cost"}))
    return others


def _sum(target: str, *rows: str) -> Step:
    return weighted_sum(target, dict.fromkeys(rows, 1.0))
