"""Turn what a user gave for one input into checked numbers in SI."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.errors import InputError
from . import units
from .materials import BY_MATERIAL, of_material
from .raw_values import is_pint, unit_of_array
from .variables import Variable

Value = float | np.ndarray
# A word, but not nan or the C of C140; or a grade of stainless steel.
_MATERIAL = re.compile(r"(?!nan$|inf$|c[ =:]*[\d.]+$)[^\W\d]|3\d\dl?[ -]?(?:ss|stainless)")


def names_a_material(text: str, variable: Variable) -> bool:
    return variable.name in BY_MATERIAL and bool(_MATERIAL.match(text.strip().lower()))


def to_si(value: Any, variable: Variable) -> Value:
    """A float, or a float64 array, in the variable's unit. The range is not checked."""
    if isinstance(value, float) or (type(value) is int and abs(value) < 2**63):
        return float(value)
    if isinstance(value, str):
        if names_a_material(value, variable):
            return of_material(variable.name, value)
        return units.parse(value, variable)
    if is_pint(value):
        return to_si(units.from_pint(value, variable), variable)
    if unit := unit_of_array(value):
        return to_si(in_unit(value, unit, variable), variable)
    if hasattr(type(value), "coords"):  # a DataArray, which may hold a pint quantity
        return to_si(value.data, variable)
    if hasattr(value, "dask"):
        value = value.compute()  # np.asarray would lose a mask
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {float, int}:
        value = [to_si(item, variable) for item in value]
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(np.float64), np.nan)
        array = np.asarray(value)
        if array.dtype.kind in "OUT":
            array = np.reshape([_item(item, variable) for item in array.flat], array.shape)
        if array.dtype.kind not in "fiu":
            raise TypeError
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{variable.name}: cannot use {_brief(value)}. Give a number, text with a unit "
            "such as '50 L/s', or a regular array of those."
        ) from None
    if array.ndim == 0:
        return float(array)
    if array.dtype == np.float64 and array.flags.aligned:
        return array
    return np.broadcast_to(compact(array).astype(np.float64), array.shape)


def in_unit(value: Any, unit: str, variable: Variable) -> Any:
    """In SI, the data of an array whose bare numbers are in `unit`. A dask array stays one."""
    data = value.data if hasattr(type(value), "coords") else np.asarray(value)
    if data.dtype.kind in "fiu":
        return units.convert(unmasked(data), unit, variable)
    items = np.asarray(data, object)
    is_bare = np.reshape([_is_bare(item) for item in items.flat], items.shape)
    numbers = np.asarray(to_si(items, variable))
    return np.where(is_bare, units.convert(numbers, unit, variable), numbers)


def _is_bare(item: Any) -> bool:
    try:
        return not is_pint(item) and float(item) is not None
    except (TypeError, ValueError):
        return False


def unmasked(data: Any) -> Any:
    """Numbers as floats, with NaN for what is masked. A dask array stays one."""
    floats = data.astype(np.float64, copy=False)
    if hasattr(floats, "dask"):
        return floats.map_blocks(np.ma.filled, np.nan, meta=np.empty((0,) * floats.ndim))
    return np.ma.filled(floats, np.nan) if hasattr(floats, "mask") else floats


def difference_to_si(value: Any, variable: Variable) -> Value:
    """As `to_si`, for a spread such as an sd, which takes no offset: 5 °C is 5 K."""
    if isinstance(value, str) and not names_a_material(value, variable):
        return units.parse_difference(value, variable)
    if is_pint(value):
        value = value - type(value)(0, value.units)
    elif unit := unit_of_array(value):
        return to_si(value, variable) - units.convert(0.0, unit, variable)
    return to_si(value, variable)


def _item(item: Any, variable: Variable) -> Value:
    if isinstance(item, str) or is_pint(item):
        return to_si(item, variable)
    if isinstance(item, bool | np.bool_):
        raise TypeError
    return np.nan if item is None or type(item).__name__ == "NAType" else float(item)


def _brief(value: Any) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def compact(array: np.ndarray) -> np.ndarray:
    """The array with each axis that merely repeats it (`np.broadcast_to`) cut to length 1."""
    if all(array.strides):
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def out_of_range(variable: Variable, value: float, where: str = "") -> InputError:
    cure = ""
    if variable.shown == ("%", "%") and variable.least <= value / 100 <= variable.high:
        cure = f" For {value:g} per cent write {value / 100:g} or '{value:g} %'."
    elif variable.kind in ("absolute", "gauge") and value < variable.low and not variable.is_limit:
        where, cure = f" Pa {variable.kind}{where}", " That is below a vacuum."
    elif variable.unit == "K" and value <= 0:
        cure = " That is below absolute zero. A bare number is in K; for degrees add degC or degF."
    elif variable.name == "roughness" and 50 <= value <= 160:
        cure = " For a Hazen-Williams C, give hazen_williams_c; for micrometres, add um."
    elif variable.unit != "1" and variable.shown and variable.high < value < np.inf:
        cure = f" A bare number is in {variable.unit}; add a unit to mean another."
    return InputError(
        f"{variable.name} must be {variable.range_in_words}, not {value:g}{where}.{cure}"
    )


def check_range(value: Value, variable: Variable) -> bool:
    """Refuse values out of range. Return whether an array has NaN, which marks a missing case."""
    if isinstance(value, float):
        if not variable.least <= value <= variable.high:
            raise out_of_range(variable, value)
        return False
    from pipesweep_kernels.machine.sweep import all_within

    if value.size == 0:
        raise InputError(f"{variable.name} is empty. Give it at least one value.")
    value = compact(value)
    if all_within(value, variable.least, variable.high):
        return False
    bad = (value < variable.least) | (value > variable.high)
    if bad.any():
        index = [int(k) for k in np.unravel_index(bad.argmax(), bad.shape)]
        raise out_of_range(
            variable, value[tuple(index)], f" (at index {', '.join(map(str, index))})"
        )
    return True


def checked(value: Any, variable: Variable) -> Value:
    """`to_si`, then `check_range`."""
    converted = to_si(value, variable)
    check_range(converted, variable)
    return converted


def is_uncertain(value: Any) -> bool:
    if isinstance(value, Mapping):
        return bool({"distribution", "values", "weights"} & set(value))
    return hasattr(value, "ppf") or hasattr(value, "icdf")
