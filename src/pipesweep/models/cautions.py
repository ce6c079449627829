"""The steps behind the output `cautions`, from which warnings are counted."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.formulas import plus_product, product, weighted_sum
from pipesweep_kernels.machine.steps import sequence
from pipesweep_kernels.sizing import cautions
from pipesweep_kernels.sizing.pump_line import add_far_from_best

from ..inputs.variables import ATMOSPHERE, Is, inputs_that
from .base import Definition
from .recipe import Lookup, Recipe, Review

_HEADS = inputs_that(Is.HEAD)


def head_can_warn(values: Mapping[str, Any]) -> bool:
    """Whether any case within the range of `values` is a gas, or may run by gravity."""

    def below(name: str, limit: float) -> bool:
        return bool(np.any(np.less(values.get(name, limit), limit)))

    volume = values.get("specific_volume", values.get("compressibility", 0.0))
    is_light = bool(np.any(np.greater(volume, 1 / cautions.LIGHTEST_LIQUID)))
    is_light = is_light or below("density", cautions.LIGHTEST_LIQUID)
    return is_light or any(below(name, 0.0) for name in _HEADS)


def add_cautions(recipe: Recipe, posed: Definition) -> None:
    """The head costs a solution of friction, so it is judged only where it is an output too.

    `head_can_warn` says when to ask for it.
    """
    step = cautions.by_speed_and_head if "head" in posed.outputs else cautions.by_speed
    # A named fluid is known to be a liquid, even if it is as light as hydrogen.
    recipe.add(gas_below=0.0 if posed.fluid else cautions.LIGHTEST_LIQUID)
    if posed.model.phase == "gas":
        step = cautions.of_a_gas
        # Steam and hydrogen often run faster, so the user's own limit outranks ours.
        has_limit = not posed.given.isdisjoint(("max_velocity", "max_mach"))
        recipe.add(usual_speed=math.inf if has_limit else cautions.FASTEST_GAS)
        if posed.fluid and "cautions" in posed.outputs:
            recipe.review = Review(("other_pressure",), functools.partial(_mark_drift, posed))
    is_rated = posed.task == "optimize" and "pressure_rating" in (*posed.given, *posed.listed)
    more = (
        (cautions.add_rating, is_rated),
        (cautions.add_discharge, posed.model.phase == "gas" and posed.is_driven),
        (cautions.add_boiling, "cautions" in posed.outputs and _add_far_end(recipe, posed)),
        (add_far_from_best, posed.pump_curve is not None),
        (cautions.add_cooling, posed.loses_heat),
        (cautions.add_condensate, posed.loses_heat and posed.is_steam),
    )
    recipe.add(sequence(step, *(each for each, applies in more if applies)))


def _add_far_end(recipe: Recipe, posed: Definition) -> bool:
    """Write a named liquid's `end_pressure` and `vapour_pressure`, if the first is known."""
    if posed.pays_for_losses:
        return False
    if not (posed.fluid and recipe.lookup and "delivery_pressure" in posed.model.inputs):
        return False
    if posed.given & {"delivery_pressure", "delivery_head"}:
        recipe.add(plus_product("end_pressure", "atmosphere", "weight", "delivery_head"))
        recipe.add(atmosphere=ATMOSPHERE)
    elif "pressure" in posed.given:
        recipe.add(product("head_as_pressure", "weight", "head"))
        recipe.add(weighted_sum("end_pressure", {"pressure": 1.0, "head_as_pressure": -1.0}))
    else:
        return False
    boiling = Lookup(("temperature",), ("vapour_pressure",), posed.fluid.boiling)
    recipe.lookup = recipe.lookup.joined(boiling)
    return True


def _mark_drift(posed: Definition, rows: Mapping[str, Any], solved: dict[str, Any]) -> None:
    """Look up Z at the end whose pressure was found. Where the gas would condense, it has none."""
    assert posed.fluid
    pressure, held = solved["other_pressure"], rows["compressibility_factor"]
    found = posed.fluid.compressibility_at(rows["temperature"], pressure)
    is_saturated = "temperature" not in posed.given or posed.fluid.name == "saturated steam"
    if is_saturated and "outlet_pressure" in posed.given:
        # Upstream it is hotter, not wet. Z - 1 grows about as the pressure does.
        found = 1 + (held - 1) * pressure / rows["outlet_pressure"]
    drifts = ~(np.abs(found / held - 1) <= cautions.MOST_DRIFT) & ~np.isnan(pressure)
    highest = np.maximum(pressure, rows[posed.given_end])
    is_dense = posed.fluid.is_dense(rows["temperature"], highest)
    marks = np.where(is_dense, cautions.DENSE_PHASE, cautions.Z_DRIFTS * drifts)
    solved["cautions"] += marks.astype(np.uint16)
