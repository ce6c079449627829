"""Twelve rules of thumb for a diameter.

Formulas and constants are as Arumugam et al., TecnoLógicas 24(52), e1992, 2021, collect them.
"""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import checked
from ..inputs.variables import INPUTS, OUTPUTS, Variable

_INCH, _FOOT = 0.0254, 0.3048
_GALLON_A_MINUTE = 231 * _INCH**3 / 60


@dataclass(frozen=True)
class Rule:
    formula: Callable[..., Any]  # metres from m³/s, then `needs` and `constants` by name
    constants: Mapping[str, float]
    needs: tuple[str, ...] = ()


def _root(flow: Any, k: Any) -> Any:
    return k * flow**0.5


def _jacks_cube(flow: Any, k: Any, divisor: Any, exponent: Any, switch_flow: Any) -> Any:
    gpm = flow / _GALLON_A_MINUTE
    small = flow < switch_flow * (1 - 1e-12)  # so that "100 gpm" is not below 100 gpm
    inches = small * k * gpm**0.5 + (1 - small) * ((gpm / divisor) ** exponent - 2)
    return _INCH * inches


def _smit(flow: Any, k: Any, exponent: Any) -> Any:
    return 1e-3 * k * (3600 * flow) ** exponent


def _munier(flow: Any, pumping_hours: Any, k: Any) -> Any:
    return (1 + k * pumping_hours) * flow**0.5


def _at_velocity(flow: Any, velocity: Any) -> Any:
    return (4 * flow / (math.pi * velocity)) ** 0.5


def _at_gradient(flow: Any, k: Any, gradient: Any) -> Any:
    return (k * flow**1.75 / gradient) ** (1 / 4.75)


def _part_time(flow: Any, pumping_hours: Any, k: Any) -> Any:
    return k * (pumping_hours / 24) ** 0.25 * flow**0.5


def _genic(flow: Any, density: Any, k: Any, exponent: Any, density_exponent: Any) -> Any:
    return k * flow**exponent * density**density_exponent


RULES = {
    "bresse": Rule(_root, {"k": 1.5}),
    "bedjaoui": Rule(_root, {"k": 1.27}),
    "jacks_cube": Rule(
        _jacks_cube,
        {"k": 0.25, "divisor": 1.2, "exponent": 0.33, "switch_flow": 100 * _GALLON_A_MINUTE},
    ),
    "smit": Rule(_smit, {"k": 27.92, "exponent": 0.37}),
    "munier": Rule(_munier, {"k": 0.02}, ("pumping_hours",)),
    "backhurst_harker_min": Rule(_at_velocity, {"velocity": 3 * _FOOT}),
    "backhurst_harker_max": Rule(_at_velocity, {"velocity": 5 * _FOOT}),
    "fair_whipple_hsiao": Rule(_at_gradient, {"k": 0.000874, "gradient": 0.02}),
    "forchheimer": Rule(_part_time, {"k": 1.46}, ("pumping_hours",)),
    "abnt": Rule(_part_time, {"k": 1.3}, ("pumping_hours",)),
    "genic_smooth": Rule(
        _genic, {"k": 0.34, "exponent": 0.45, "density_exponent": 0.133}, ("density",)
    ),
    "genic_rough": Rule(
        _genic, {"k": 0.32, "exponent": 0.446, "density_exponent": 0.148}, ("density",)
    ),
}
ARGUMENTS = {
    **{name: INPUTS[name] for name in ("flow", "hours", "pumping_hours", "density")},
    "k": Variable("k", "1", "the rule's coefficient", above_low=True),
    "divisor": Variable("divisor", "1", "the divisor of the flow", above_low=True),
    "exponent": Variable("exponent", "1", "the exponent of flow", high=1, above_low=True),
    "density_exponent": Variable("density_exponent", "1", "the exponent of density", high=1),
    "switch_flow": INPUTS["flow"].like("switch_flow", "volume flow"),
    "velocity": replace(OUTPUTS["velocity"], above_low=True),
    "gradient": Variable("gradient", "1", "head loss over length", ("%", "%"), 0, 1, True),
}


def rule_diameter(
    rule: str,
    flow: Any,
    *,
    hours: Any = None,
    pumping_hours: Any = None,
    density: Any = None,
    **constants: Any,
) -> Any:
    """The diameter in metres by a rule of thumb, as a float, array, Series or DataArray.

    "munier", "forchheimer" and "abnt" need `hours` a year or `pumping_hours` a day, and the two
    "genic" rules need `density`; the other rules ignore them. Further keywords replace the rule's
    constants. docs/rules.md lists the rules and their constants.

    >>> round(rule_diameter("bresse", flow="18 L/s"), 4)
    0.2012
    >>> round(rule_diameter("bresse", flow="18 L/s", k=1.2), 4)
    0.161
    """
    chosen = RULES[choose("rule", rule, RULES)]
    for name in constants:
        choose(f"constant of {rule}:", name, chosen.constants)
    if hours is not None and pumping_hours is not None:
        raise InputError("hours and pumping_hours are alternatives. Give only one of them.")
    if flow is None:
        raise InputError(f"The rule {rule} needs a flow. Give one.")
    given = {"flow": flow, "hours": hours, "pumping_hours": pumping_hours, "density": density}
    given = {name: value for name, value in (given | constants).items() if value is not None}
    values = _in_si(given)
    if "hours" in values:
        values["pumping_hours"] = hours_a_day(values["hours"])
    for name in chosen.needs:
        if name not in values:
            wanted = "hours (a year) or pumping_hours (a day)" if "hours" in name else name
            raise InputError(f"The rule {rule} needs {wanted}. Give it as a keyword.")
    used = {name: values[name] for name in ("flow", *chosen.needs, *constants) if name in values}
    diameter = chosen.formula(**{**chosen.constants, **used})
    if not hasattr(diameter, "dask") and np.any(diameter < 0):
        raise InputError(f"These constants make {rule} give a negative diameter. Check them.")
    return _like(given, diameter)


def hours_a_day(hours_a_year: Any) -> Any:
    return np.minimum(hours_a_year / 365, 24.0)  # the rules count 8760 hours


def _is(value: Any, library: str, kind: str) -> bool:
    # If a library is not imported yet, no argument can be one of its objects.
    return library in sys.modules and isinstance(value, getattr(sys.modules[library], kind))


def _in_si(given: Mapping[str, Any]) -> dict[str, Any]:
    if all(isinstance(value, str | int | float) for value in given.values()):
        return {name: checked(value, ARGUMENTS[name]) for name, value in given.items()}
    import xarray as xr

    from ..inputs.arrays import label

    inputs = label(given, ARGUMENTS)
    if not any(isinstance(value, xr.DataArray) for value in given.values()):
        return {name: checked(value, ARGUMENTS[name]) for name, value in given.items()}
    whole = xr.Dataset({f"_{name}": array for name, array in inputs.arrays.items()}, inputs.coords)
    return {**inputs.scalars, **{name: whole[f"_{name}"] for name in inputs.arrays}}


def _like(given: Mapping[str, Any], diameter: Any) -> Any:
    if _is(diameter, "xarray", "DataArray"):
        dims = (dim for value in given.values() for dim in getattr(value, "dims", ()))
        diameter.name, diameter.attrs = "diameter", OUTPUTS["diameter"].attrs
        return diameter.transpose(*dict.fromkeys(dims), ..., missing_dims="ignore")
    for value in given.values():
        if _is(value, "pandas", "Series") and np.shape(diameter) == value.shape:
            return type(value)(diameter, value.index, name="diameter")
    return diameter if np.ndim(diameter) else float(diameter)
