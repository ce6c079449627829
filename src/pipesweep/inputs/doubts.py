"""Input that is used as given, but that an engineer more likely meant otherwise.

Nothing here is refused: what cannot be read is refused when it is converted.
"""

import functools
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from ..common.errors import InputError, InputWarning
from . import units
from .checks import to_si
from .raw_values import LEVELS, UnitText, parts, stride
from .spelling import pressure_and_zero, tidy
from .subjects.gas import GAS_FLOW
from .subjects.liquid import VOLUMES
from .variable import HUGE, Usual, Variable
from .variables import ATMOSPHERE, INPUTS, Is, inputs_that
from .vocabulary import WATER_COLUMN

_SAMPLE = 16  # values looked at in a long array
_GAS_ENDS = tuple(x.name for x in GAS_FLOW.inputs if x.kind == "absolute")
_OTHER_IN_A_GAS = ("viscosity", *_GAS_ENDS)
_GAS_VISCOSITY = Usual(4e-6, 1e-4, "cP")
_ANY_DENSITY = Usual(0.01, 2e4, "lb/ft3", odd=((62, 62.5),))  # of a liquid or a gas
_LOW_PRESSURE = 20e5  # above this, 1 atm is under 5 %
_WATER_DENSITY = (950, 1030)
_WHOLE_LINE = frozenset(("fittings", *inputs_that(Is.WHOLE_LINE)))
_WATCHED = {
    name: variable
    for name, variable in INPUTS.items()
    if variable.usual or variable.kind == "head" or name == "pipe_price"
}
# Bare numbers that need no second look.
_PLAIN = {
    name: (usual.low, usual.high, usual.odd)
    for name, variable in _WATCHED.items()
    for usual in [variable.usual or Usual(-HUGE, HUGE, "")]
}


def doubts(inputs: Mapping[str, Any], gas: bool | None = None) -> list[str]:
    """Warnings about inputs as a user gave them. `gas` says whether the model is of a gas line."""
    if gas is None:
        gas = inputs.get("inlet_pressure") is not None or inputs.get("outlet_pressure") is not None
    found: list[str] = []
    for name, value in inputs.items():
        if name in _PLAIN and ((gas and name in _OTHER_IN_A_GAS) or not _is_plain(value, name)):
            found.extend(_about(_WATCHED[name], value, inputs, gas))
    has_length = inputs.get("length") is not None or inputs.get("profile") is not None
    return found if has_length else found + length_doubts(inputs)


def _is_plain(value: Any, name: str) -> bool:
    """A quick pass for ordinary input, which every call pays for."""
    low, high, odd = _PLAIN[name]
    if isinstance(value, float | int):
        return low <= value <= high and not (odd and _among(value, odd))
    if isinstance(value, str):
        return _is_plain_text(value, name)
    if not isinstance(value, np.ndarray) or value.dtype != np.float64 or not value.size:
        return False
    some = np.asarray(value).flat[:: stride(value.size, _SAMPLE)].tolist()
    least, most = min(some), max(some)
    return low <= least and most <= high and not (odd and most >= odd[0][0])


def length_doubts(inputs: Mapping[str, Any]) -> list[str]:
    """The warning, if any, for inputs that have no length among them."""
    names = [name for name, x in inputs.items() if name in _WHOLE_LINE and not _is_nothing(x)]
    if not names or inputs.get("pump_power") is not None:  # then they belong to one station
        return []
    return [
        f"There is no length, so {' and '.join(names)} {'are' if names[1:] else 'is'} set "
        "against 1 m of line. Give the length."
    ]


_RECORD: ContextVar[list[str]] = ContextVar("record")


@contextmanager
def recorded() -> Iterator[list[str]]:
    """Also list what `warn` raises meanwhile, whatever the user's filters do with it."""
    token = _RECORD.set(said := [])  # type: ignore[var-annotated]
    try:
        yield said
    finally:
        _RECORD.reset(token)


def warn(messages: Iterable[str]) -> None:
    """Raise each as an `InputWarning`, at the line of the user's program that called us."""
    for message in messages:
        _RECORD.get([]).append(message)
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("pipesweep."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, InputWarning, stacklevel=level)


def doubt(variable: Variable, values: Any) -> str | None:
    """The warning, if any, about bare numbers of one variable, such as a column with no unit."""
    numbers = _bare_numbers(values, variable)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and numbers:
        numbers += _bare_numbers([np.nanmin(values), np.nanmax(values)], variable)
    return _bare_doubt(variable, numbers, _usual(variable, {}, gas=False))


def _about(variable: Variable, value: Any, inputs: Mapping[str, Any], gas: bool) -> Iterator[str]:
    usual = _usual(variable, inputs, gas)
    given = list(parts(value, _SAMPLE, LEVELS))
    if said := _bare_doubt(variable, _bare_numbers(given, variable), usual):
        yield said
    for text in (part for part in given if isinstance(part, str)):
        said = (
            _comma_doubt(variable, text, usual)
            or _point_doubt(variable, text)
            or (gas and variable.name in _GAS_ENDS and _gauge_doubt(variable, text))
            or _water_doubt(variable, text, inputs)
        )
        if said:
            yield said
            return


@functools.lru_cache(maxsize=1024)
def _is_plain_text(text: str, name: str) -> bool:
    variable = INPUTS[name]
    marked = "," in text or WATER_COLUMN.search(tidy(text))
    return not (marked or _bare(text, variable) or _point_doubt(variable, text))


def _is_nothing(value: Any) -> bool:
    return value is None or (isinstance(value, float | int | dict) and not value)


def _among(value: float, spans: tuple[tuple[float, float], ...]) -> bool:
    return any(low <= value <= high for low, high in spans)


def _split(text: str, variable: Variable) -> tuple[float, str] | None:
    try:
        return None if isinstance(text, UnitText) else units.split(text, variable)
    except InputError:
        return None


def _bare(text: str, variable: Variable) -> float:
    """The number in text that has no unit; else 0, which is never in doubt."""
    value, unit = _split(text, variable) or (0.0, "")
    return 0.0 if unit else value


def _bare_numbers(value: Any, variable: Variable) -> list[float]:
    numbers = []
    for part in parts(value, 2 * _SAMPLE, LEVELS):
        if isinstance(part, str):
            part = _bare(part, variable)
        elif quantile := getattr(part, "ppf", None) or getattr(part, "icdf", None):
            part = quantile(0.5)
        if isinstance(part, float | int) and part and variable.least <= part <= variable.high:
            numbers.append(part)
    return numbers


def _in_si(name: str, inputs: Mapping[str, Any]) -> list[float]:
    """Some of an input's values."""
    value = inputs.get(name)
    try:
        if hasattr(value, "m_as"):
            value = units.from_pint(value, INPUTS[name])
        given = [x for x in parts(value, _SAMPLE, LEVELS) if not isinstance(x, UnitText)]
        return [float(to_si(x, INPUTS[name])) for x in given if isinstance(x, str | float | int)]
    except InputError:
        return []


def _usual(variable: Variable, inputs: Mapping[str, Any], gas: bool) -> Usual | None:
    """Density and viscosity have one range in a liquid, and another in a gas."""
    usual = variable.usual
    if variable.name == "viscosity" and gas:
        return _GAS_VISCOSITY
    if variable.name == "density" and usual:
        if viscosities := _in_si("viscosity", inputs):
            return usual if min(viscosities) > _GAS_VISCOSITY.high else None
        return _ANY_DENSITY
    return usual


def _bare_doubt(variable: Variable, numbers: list[float], usual: Usual | None) -> str | None:
    """Some numbers are implausible in SI, and one other unit would suit all of them."""
    if not usual or not usual.units or not numbers:
        return None
    low, high = usual.low, usual.high
    strays = [x for x in numbers if not low <= abs(x) <= high]
    odd = [x for x in numbers if _among(x, usual.odd)]
    if not strays and 2 * len(odd) < len(numbers):  # a sweep may pass through an odd value
        return None
    stray = min(strays or odd, key=lambda x: max(low / abs(x), abs(x) / high))
    meant = []
    for unit in usual.units.split(", "):
        one, *others = (abs(units.convert(x, unit, variable)) for x in (stray, *numbers))
        overshoots = min(others) < low if one < abs(stray) else max(others) > high
        if low <= one <= high and not overshoots:
            meant.append(f"{stray:g} {unit}")
    if not meant:
        return None
    return (
        f"{variable.name} {stray:g} is {_amount(stray, variable)}; "
        f"for {' or '.join(meant)}, write the unit."
    )


def _amount(value: float, variable: Variable) -> str:
    figure, unit = units.shown(value, variable)
    if not 0.01 <= abs(figure) < 1e4:
        figure, unit = value, variable.unit.replace("^3", "³").replace("^2", "²").replace("*", " ")
    return f"{figure:.5g} {unit}" + (" a year" if variable.name == "hours" else "")


def _comma_doubt(variable: Variable, text: str, usual: Usual | None) -> str | None:
    match = re.match(r"\D*(\d{1,3}),(\d{3})(?![\d,.])", text)
    quantity = match and _split(text, variable)
    if not (match and quantity and usual and quantity[1] and units.fits(quantity[1], variable)):
        return None
    whole, decimal = (units.convert(quantity[0] / x, quantity[1], variable) for x in (1, 1000))
    if not usual.low <= decimal <= usual.high < whole <= variable.high:
        return None
    return (
        f"{variable.name} {text!r} is read as {match[1]}{match[2]} {quantity[1]}. Write that, or "
        f"{match[1]}.{match[2]} if the comma is a decimal mark."
    )


def _point_doubt(variable: Variable, text: str) -> str | None:
    """Much of the world writes 1200 m as 1.200 m."""
    match = re.fullmatch(r"\D*([1-9]\d?)\.(\d\d0) ?(?:[^\d/]*/)? ?m", text)
    if not match or variable.name not in ("length", "pipe_price"):
        return None
    number = float(f"{match[1]}.{match[2]}")
    return (
        f"{variable.name} {text!r} is read as {number:g}. Write that, or {match[1]}{match[2]} if "
        "the point groups thousands."
    )


def _gauge_doubt(variable: Variable, text: str) -> str | None:
    value, unit = _split(text, variable) or (0.0, "")
    plain, zero = pressure_and_zero(unit)
    if zero or not unit or not units.fits(unit, variable):
        return None
    # Pascals are mostly absolute, but a gas is seldom piped under a vacuum.
    is_often_gauge = re.search("(?i)bar|psi|cm|wc", plain)
    highest = _LOW_PRESSURE if is_often_gauge else 0.95 * ATMOSPHERE if "pa" in plain.lower() else 0
    if not 0 < (pressure := units.convert(value, unit, variable)) < highest:
        return None
    return (
        f"{variable.name} {text!r} is read as absolute; as gauge it would be "
        f"{100 * ATMOSPHERE / pressure:.0f} % more. Write {unit}(a) or {unit}(g)."
    )


def _water_doubt(variable: Variable, text: str, inputs: Mapping[str, Any]) -> str | None:
    if variable.unit not in ("m", "m/m") or not WATER_COLUMN.search(tidy(text)):
        return None
    low, high = _WATER_DENSITY
    densities = _in_si("density", inputs)
    densities += [1 / x for n in VOLUMES for x in _in_si(n, inputs) if x]
    fluid = str(inputs.get("fluid") or "water")
    if all(low <= x <= high for x in densities) and re.search("(?i)water|h2o", fluid):
        return None
    return (
        f"{variable.name} {text!r} is read as that height of the line's own liquid, which is not "
        "water. For a column of water, multiply by 1000 kg/m³ over the liquid's density, and "
        "write m or ft."
    )
