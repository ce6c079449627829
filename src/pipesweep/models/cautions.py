"""The steps behind the output `cautions`, from which warnings are counted."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.steps import sequence
from pipesweep_kernels.sizing import cautions

from ..inputs.variables import Is, inputs_that
from .base import Definition
from .recipe import Recipe, Review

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
    recipe.add(sequence(step, cautions.add_rating) if is_rated else step)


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
    solved["cautions"] += np.uint8(cautions.Z_DRIFTS) * drifts
