"""The part of a recipe for heat that is lost or gained, and for a heat load."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.formulas import (
    copy,
    either,
    fill,
    product,
    quotient,
    smallest,
    weighted_sum,
)
from pipesweep_kernels.machine.steps import Step, sequence
from pipesweep_kernels.sizing import heat as kernels
from pipesweep_kernels.sizing.gas import GAS_CONSTANT
from pipesweep_kernels.sizing.rising import Term, amount_at_bore

from ..common.errors import InputError
from .base import Definition
from .recipe import Lookup, Recipe

_COEFFICIENT = "heat_loss_coefficient"
_WATER = 4200.0  # J/(kg K): where none is known, hardly any liquid cools more slowly


def _check_depth(values: Mapping[str, Any]) -> None:
    """Where only some bores would stick out of the ground, those are infeasible."""
    if "burial_depth" not in values:
        return
    depth, thickness = values["burial_depth"], values.get("insulation_thickness", 0.0)
    if np.ndim(depth) and np.ndim(thickness):  # they may go in pairs
        depth, thickness = np.nanmax(depth), np.nanmin(thickness)
    depth, thickness = np.nanmin(depth), np.nanmax(thickness)
    bore = np.nanmin(values.get("diameter", values.get("min_diameter", 0.0)))
    if thickness + bore / 2 >= depth:
        pipe = f" on a bore of {bore:g} m" if bore else ""
        raise InputError(
            f"An insulation_thickness of {thickness:g} m{pipe} does not fit under a burial_depth "
            f"of {depth:g} m, which is measured to the pipe's axis. Bury the pipe deeper, or give "
            "thinner insulation."
        )


def _check_spread(values: Mapping[str, Any]) -> None:
    """Where both vary, a case with equal temperatures is infeasible."""
    supply, back = values.get("temperature", math.nan), values.get("return_temperature", math.nan)
    if not (np.ndim(supply) and np.ndim(back)) and np.any(np.abs(supply - back) < 1e-9):
        raise InputError(
            "temperature and return_temperature are equal, so no flow carries the heat_load. "
            "Give the supply's as temperature, and the return's."
        )


def add_heat_load(recipe: Recipe) -> None:
    recipe.add(kernels.flow_for_load, copy("load_flow", "mass_flow"))
    recipe.checks.append(_check_spread)


def insulation_prices(recipe: Recipe, posed: Definition) -> tuple[dict[str, float], ...]:
    """π t (D + outer_gap + t) of it a metre: the weights of rows at no bore, and for each bore."""
    if "insulation_price" not in posed.given:
        return {}, {}
    recipe.by_size += [
        product("lagging_price", "insulation_price", "insulation_thickness"),
        weighted_sum("lagging_gap", {"outer_gap": 1.0, "insulation_thickness": 1.0}),
        product("lagging_at_no_bore", "lagging_price", "lagging_gap"),
    ]
    return {"lagging_at_no_bore": math.pi}, {"lagging_price": math.pi}


def add_heat(recipe: Recipe, posed: Definition) -> None:
    given = posed.given
    if "heat_price" not in given:
        recipe.add(heat_cost=0.0)
    if not posed.loses_heat:
        return
    pipes = ["temperature", *["return_temperature"] * ("heat_load" in given)]
    recipe.add(
        weighted_sum("mean_temperature", dict.fromkeys(pipes, 1 / len(pipes))),
        kernels.temperature_gap,
        product("degree_metres", "temperature_gap", "length"),
    )
    conductance = _conductance(recipe, posed)
    loss = [product("heat_loss", "conductance", "degree_metres")]
    loss += [kernels.unless_above_ground] * ("burial_depth" in given)
    recipe.at_bore += [amount_at_bore("conductance", conductance), sequence(*loss)]
    if "heat_price" in given:
        hours = "heat_hours" if "heat_hours" in given else "hours"
        recipe.add(
            product("heat_a_kw", "heat_price", hours),
            weighted_sum("heat_a_watt", {"heat_a_kw": 1e-3}),
            product("heat_rate", "heat_a_watt", "degree_metres"),
        )
        recipe.terms.append(Term("heat_cost", conductance, False, "heat_rate"))
    _add_cooling(recipe, posed)


def _conductance(recipe: Recipe, posed: Definition) -> Step:
    """The step of a `Term`, for the heat that a metre loses for each kelvin."""
    given = posed.given
    if _COEFFICIENT in given:
        recipe.add(copy("given_conductance", _COEFFICIENT))
        computed = sequence(
            copy("term_cost", "given_conductance"), fill("term_slope", 0.0), fill("term_bend", 0.0)
        )
    else:
        computed = kernels.buried if "burial_depth" in given else kernels.in_air
        _add_layers(recipe, posed)
    if _COEFFICIENT not in posed.listed:
        return computed
    if posed.size_without(_COEFFICIENT) is None:
        return copy("term_cost", f"listed_{_COEFFICIENT}")
    return sequence(computed, either("term_cost", f"listed_{_COEFFICIENT}", "term_cost"))


def _add_layers(recipe: Recipe, posed: Definition) -> None:
    recipe.add(per_circle=0.5 / math.pi, per_pi=1 / math.pi)
    if "insulation_conductivity" in posed.given:
        recipe.add(quotient("lagging_scale", "per_circle", "insulation_conductivity"))
    else:
        recipe.add(lagging_scale=0.0)
    if "burial_depth" not in posed.given:
        recipe.add(quotient("outer_scale", "per_pi", "surface_coefficient"))
        return
    recipe.rows["max_diameter"] = "given_max_diameter"
    recipe.add(
        quotient("outer_scale", "per_circle", "soil_conductivity"),
        kernels.deepest_bore,
        smallest("max_diameter", "given_max_diameter", "deepest_bore"),
    )
    recipe.checks.append(_check_depth)


def _add_cooling(recipe: Recipe, posed: Definition) -> None:
    """`temperature_drop`, and for steam the `condensate`."""
    is_gas = posed.model.phase == "gas"
    is_known = posed.fluid or "heat_capacity" in posed.given
    if is_gas and not is_known:  # cp = R / (M (1 - 1 / ratio))
        recipe.add(
            quotient("inverse_ratio", "unit_rate", "heat_capacity_ratio"),
            weighted_sum("ratio_share", {"unit_rate": 1.0, "inverse_ratio": -1.0}),
            product("molar_share", "molar_mass", "ratio_share"),
            quotient("heat_capacity", "gas_constant", "molar_share"),
            gas_constant=GAS_CONSTANT,
        )
    elif not is_known:
        recipe.add(heat_capacity=_WATER)
    flow = copy("heat_flow", "mass_flow") if is_gas else product("heat_flow", "flow", "density")
    cooling = kernels.condensing if posed.is_steam else kernels.cooling
    recipe.at_bore += [flow, cooling]
    if "temperature_drop" not in posed.absent_outputs:
        recipe.at_bore.append(copy("temperature_drop", "cooling"))


def heat_lookup(posed: Definition, pressure: str) -> Lookup | None:
    """What heat needs of a named fluid, beyond its usual properties."""
    fluid, rows = posed.fluid, ["heat_capacity"] * ("heat_capacity" not in posed.given)
    rows += ["dew_point", "latent_heat"] * posed.is_steam
    if not (fluid and posed.needs_temperature and rows):
        return None
    find = functools.partial(fluid.thermal, posed.model.phase)
    return Lookup(("temperature", pressure), tuple(rows), find)
