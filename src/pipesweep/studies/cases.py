"""The one reading of a study's inputs, as fixed values, arrays on named axes and distributions."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..common.errors import InputError, choose_folded, unknown, whole_number
from ..engine.resources import require_memory
from ..inputs.arrays import CASE_AXIS, Labelled, convert
from ..inputs.checks import Value, check_range, is_uncertain, names_a_material, to_si
from ..inputs.materials import BY_MATERIAL
from ..inputs.variables import INPUTS, Variable
from ..solving.variants import SCENARIO_AXIS

_RANGE_KEYS = ("from", "to", "count", "spacing")
_LABELLED = (xr.DataArray, pd.Series, pd.DataFrame)
_MOST_MIXED = 100  # a longer list that starts with a number is not searched for materials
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
    for name in BY_MATERIAL:
        if name in cases.arrays:
            cases.coords = materials_of(name, inputs[name], cases.arrays[name].dims) | cases.coords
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
    """A grid of cases: each range or list is an axis with the name of its input.

    Labelled arrays that share an axis pair up along it, as in `paired`.
    """
    cases = Labelled()
    described: Described = {}
    together, on_axes = paired(
        {n: x for n, x in inputs.items() if isinstance(x, _LABELLED) and x.ndim}
    )
    cases.coords = dict(together.coords)
    for name, value in inputs.items():
        if name in together.arrays:
            array = together.arrays[name].compute()
            check_range(values := array.values, INPUTS[name])
            if not _is_a_sweep(name, together, inputs):
                described[name] = on_axes[name]
                _add_checked(cases, name, array)
                continue
            described[name] = _listed(values, name)
            _rename_axis(cases, array.dims[0], name)
        elif isinstance(value, Mapping):
            values, described[name] = _range(value, INPUTS[name])
        elif isinstance(read := read_input(name, value), float):
            cases.scalars[name] = read
            continue
        else:
            values, described[name] = read, _listed(read, name)
            cases.coords |= materials_of(name, value, (name,))
        if name not in together.arrays and name in together.sizes:
            raise InputError(f"{name} is swept, and another input has an axis {name!r}. Rename it.")
        _add_checked(cases, name, xr.Variable(name, np.array(values)))
    return cases, described


def _add_checked(cases: Labelled, name: str, array: xr.Variable) -> None:
    cases.add_array(name, array)
    cases.gaps |= {name} if np.isnan(array.values).any() else set()


def _is_a_sweep(name: str, together: Labelled, inputs: Mapping[str, Any]) -> bool:
    """Whether a labelled array is a list of distinct values, with no other input on its axis."""
    array = together.arrays[name]
    if array.ndim > 1 or (axis := array.dims[0]) == SCENARIO_AXIS:
        return False
    if any(axis in x.dims for other, x in together.arrays.items() if other != name):
        return False
    is_free = axis == name or not (axis in inputs or name in together.sizes)
    return is_free and np.unique(array.values).size == array.size


def _rename_axis(cases: Labelled, old: Any, name: str) -> None:
    """Its labels stay, as a coordinate along it."""
    for key, labels in list(cases.coords.items()):
        if key == name or (key == old and isinstance(labels.to_index(), pd.RangeIndex)):
            del cases.coords[key]
        elif old in labels.dims:
            dims = [name if dim == old else dim for dim in labels.dims]
            cases.coords[key] = xr.Variable(dims, labels.values, labels.attrs)


def materials_of(name: str, value: Any, dims: tuple[Any, ...]) -> dict[Any, xr.Variable]:
    """The coordinate `material`, for a wall's values that were given by such names."""
    if name not in BY_MATERIAL or not isinstance(value, list | tuple | np.ndarray | pd.Series):
        return {}
    first = next(iter(value))
    if len(dims) != 1 or not (isinstance(first, str) or len(value) <= _MOST_MIXED):
        return {}
    if not any(isinstance(x, str) and names_a_material(x, INPUTS[name]) for x in value):
        return {}
    return {"material": xr.Variable(dims, np.array([str(x) for x in value], object))}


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
