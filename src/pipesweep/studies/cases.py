"""The one reading of a study's inputs, as fixed values, arrays on named axes and distributions."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..common.errors import InputError, choose_folded, unknown, whole_number
from ..engine.resources import require_memory
from ..inputs.arrays import CASE_AXIS, Labelled, convert
from ..inputs.checks import Value, check_range, is_uncertain, to_si
from ..inputs.variables import INPUTS, Variable

_RANGE_KEYS = ("from", "to", "count", "spacing")
Described = dict[str, Any]  # JSON data in SI, by input


def split_uncertain(inputs: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The inputs that are certain, and those that have a distribution."""
    uncertain = {name: value for name, value in inputs.items() if is_uncertain(value)}
    return {name: x for name, x in inputs.items() if name not in uncertain}, uncertain


def paired(inputs: Mapping[str, Any]) -> tuple[Labelled, Described]:
    """A table of cases: arrays pair up, or broadcast by the names of their axes.

    The arrays have yet to pass `Labelled.check`.
    """
    cases = convert(inputs, INPUTS)
    return cases, {name: {"dims": list(map(str, x.dims))} for name, x in cases.arrays.items()}


def tabled(values: Mapping[str, Value], rows: int) -> tuple[Labelled, Described]:
    """As `paired`, for single values and columns that are already checked and in SI."""
    cases = Labelled(sizes={CASE_AXIS: rows})
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            cases.add_array(name, xr.Variable(CASE_AXIS, value))
        else:
            cases.scalars[name] = value
    return cases, {name: {"dims": [CASE_AXIS]} for name in cases.arrays}


def crossed(inputs: Mapping[str, Any]) -> tuple[Labelled, Described]:
    """A grid of cases: each range or list is an axis with the name of its input."""
    cases = Labelled()
    described: Described = {}
    for name, value in inputs.items():
        if isinstance(value, Mapping):
            values, described[name] = _range(value, INPUTS[name])
        elif isinstance(read := read_input(name, value), float):
            cases.scalars[name] = read
            continue
        else:
            values, described[name] = np.array(read), _listed(read, name)
        cases.add_array(name, xr.Variable(name, values))
        cases.gaps |= {name} if np.isnan(values).any() else set()
    return cases, described


def read_input(name: str, value: Any) -> float | np.ndarray:
    """One input alone, checked and in SI, read just as `paired` reads it."""
    read = convert({name: value}, INPUTS)
    if name in read.scalars:
        return read.scalars[name]
    values = read.arrays[name].values
    converted = values if values.ndim else float(values)
    check_range(converted, INPUTS[name])
    return converted


def _listed(values: np.ndarray, name: str) -> list[float | None]:
    if values.ndim != 1:
        raise InputError(f"{name} is a nested list. Give a flat list of values.")
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size < values.size:
        raise InputError(f"{name} lists {distinct[counts.argmax()]:g} twice. Give each value once.")
    return [None if math.isnan(x) else x for x in values.tolist()]


def _range(table: Mapping[str, Any], variable: Variable) -> tuple[np.ndarray, dict[str, Any]]:
    name = variable.name
    for key in table:
        if key not in _RANGE_KEYS:
            raise unknown(f"key in the range of {name}:", key, (*_RANGE_KEYS, "distribution"))
    if missing := [key for key in _RANGE_KEYS[:3] if key not in table]:
        raise InputError(
            f"The range of {name} lacks {' and '.join(missing)}. Give from, to and count."
        )
    first, last = to_si(table["from"], variable), to_si(table["to"], variable)
    if not isinstance(first, float) or not isinstance(last, float):
        raise InputError(f"The range of {name} needs one value each for from and to.")
    check_range(first, variable)
    check_range(last, variable)
    count = whole_number(f"The count of {name}", table["count"])
    spacing = choose_folded(f"spacing of {name}", table.get("spacing", "linear"), ("linear", "log"))
    if (count == 1) != (first == last):
        raise InputError(
            f"{name} cannot go from {first:g} to {last:g} with a count of {count}. "
            "Give two different ends and a count of 2 or more, or a single value."
        )
    if spacing == "log" and not first * last > 0:
        raise InputError(f"{name}: log spacing cannot reach or cross 0. Use linear spacing.")
    require_memory(32 * count, f"The {count:,} values of {name}", "Lower its count.")
    values = (np.geomspace if spacing == "log" else np.linspace)(first, last, count)
    return values, {"from": first, "to": last, "count": count, "spacing": spacing}
