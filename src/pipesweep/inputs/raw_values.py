"""Look into what a user gave for one input, before any of it is converted."""

from collections.abc import Iterator, Mapping
from typing import Any

# The keys of a range or a distribution that are in the input's unit.
LEVELS = ("from", "to", "low", "mode", "high", "mean", "median", "values")
_AMOUNTS = (*LEVELS, "sd")


class UnitText(str):
    """A unit with no number: that of a pint quantity, or of a DataArray."""


def is_pint(value: Any) -> bool:
    return hasattr(value, "m_as") and hasattr(value, "magnitude")


def unit_of_array(value: Any) -> str:
    """That in the `attrs` of xarray or pandas, or of an array such as astropy's, if any."""
    if isinstance(value, int | list) or is_pint(value):
        return ""
    if not hasattr(type(value), "attrs"):
        has_unit = hasattr(value, "flat") and (hasattr(value, "unit") or hasattr(value, "units"))
        return str(value.unit if hasattr(value, "unit") else value.units) if has_unit else ""
    unit = value.attrs.get("units", value.attrs.get("unit"))
    is_quantity = hasattr(type(value), "coords") and is_pint(value.data)
    return "" if unit is None or is_quantity else str(unit)


def parts(value: Any, most: int = 0, keys: tuple[str, ...] = _AMOUNTS) -> Iterator[Any]:
    """The texts, units, bare numbers and bare arrays in a value, a list, a range or a distribution.

    `most` thins each long list or array to about that many items.
    """
    if isinstance(value, str | float | int):
        yield value
    elif isinstance(value, list | tuple | range):
        for item in value[:: stride(len(value), most)]:
            if isinstance(item, str | float | int):
                yield item
            else:
                yield from parts(item, most, keys)
    elif isinstance(value, Mapping):
        yield from parts([value[key] for key in keys if key in value], most, keys)
    elif unit := unit_of_array(value):
        yield UnitText(unit)
    elif hasattr(type(value), "coords"):  # a DataArray, whose missing attributes are slow to miss
        yield from parts(value.data, most, keys)
    elif hasattr(type(value), "to_numpy"):
        yield from parts(value.to_numpy(), most, keys)
    elif is_pint(value):
        yield UnitText(format(value.units, "D"))
    elif hasattr(value, "flat") and (most or value.dtype.kind in "OUT"):
        yield from parts(value.flat[:: stride(value.size, most)].tolist(), 0, keys)
    elif value is not None:
        yield value


def stride(size: int, most: int) -> int:
    """The step that takes about `most` of `size` items, or all of them for 0."""
    return size // most | 1 if most else 1  # odd, so as not to keep to one column of a table
