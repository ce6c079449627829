"""From users' values, arrays among them, to SI numbers on named axes."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..common.errors import InputError
from . import units
from .checks import Value, check_range, compact, is_pint, to_si
from .variables import Variable

CASE_AXIS = "case"


def is_lazy(array: xr.Variable) -> bool:
    return not isinstance(array.data, np.ndarray)  # xarray's own test takes 50 µs


@dataclass
class Labelled:
    """Inputs in SI: scalars, and arrays with named axes, of which some may be dask arrays."""

    scalars: dict[str, float] = field(default_factory=dict)
    arrays: dict[str, xr.Variable] = field(default_factory=dict)
    coords: dict[Hashable, Any] = field(default_factory=dict)
    sizes: dict[Hashable, int] = field(default_factory=dict)
    gaps: frozenset[str] = frozenset()

    @property
    def is_lazy(self) -> bool:
        return any(map(is_lazy, self.arrays.values()))

    def add_array(self, name: str, array: xr.Variable) -> None:
        for dim, size in array.sizes.items():
            if self.sizes.setdefault(dim, size) != size:
                raise InputError(
                    f"{name} has {size} values along {dim!r}, where another input has "
                    f"{self.sizes[dim]}. Make them equal, or give the axes different names."
                )
        self.arrays[name] = array

    def check(self, names: Iterable[str], variables: Mapping[str, Variable]) -> None:
        """Refuse values out of range in these arrays, and note those that hold NaN."""
        for name in names:
            array = self.arrays[name]
            if not is_lazy(array) and check_range(array.data, variables[name]):
                self.gaps |= {name}

    def input_axes(self) -> dict[str, tuple[int, ...]]:
        dims = list(self.sizes)
        return {name: tuple(map(dims.index, array.dims)) for name, array in self.arrays.items()}

    def broadcastable(self) -> dict[str, Value]:
        """Every input, the arrays as views with one axis for each of `sizes`."""
        values: dict[str, Value] = dict(self.scalars)
        for name, axes in self.input_axes().items():
            data = compact(self.arrays[name].data).transpose(np.argsort(axes))
            values[name] = data[
                tuple(slice(None) if k in axes else None for k in range(len(self.sizes)))
            ]
        return values


def label(inputs: Mapping[str, Any], variables: Mapping[str, Variable]) -> Labelled:
    """Convert and check inputs. DataArrays keep their axes; plain arrays share new ones."""
    result = convert(inputs, variables)
    result.check(result.arrays, variables)
    return result


def convert(inputs: Mapping[str, Any], variables: Mapping[str, Variable]) -> Labelled:
    """`label`, but the arrays have yet to pass `Labelled.check`."""
    result = Labelled()
    named: dict[str, xr.DataArray] = {}
    plain: dict[str, np.ndarray] = {}
    for name, value in inputs.items():
        variable = variables[name]
        if isinstance(value, xr.DataArray) and (value.ndim or value.chunks is not None):
            named[name] = value
            continue
        converted = _data_in_si(value, variable) if isinstance(value, xr.DataArray) else value
        converted = to_si(converted, variable)
        if isinstance(converted, float):
            check_range(converted, variable)
            result.scalars[name] = converted
        else:
            plain[name] = converted
    if named:
        _add_named(result, named, variables)
    if plain:
        _add_plain(result, plain)
        _add_series_index(result, {n: v for n, v in inputs.items() if isinstance(v, pd.Series)})
    return result


def _data_in_si(array: xr.DataArray, variable: Variable) -> Any:
    data = array.data
    if is_pint(data):
        data = units.from_pint(data, variable)
    elif "units" in array.attrs and array.dtype.kind in "fiu":
        unit = str(array.attrs["units"])
        data = units.convert(data.astype(np.float64, copy=False), unit, variable)
    if not hasattr(data, "dask"):
        return to_si(data, variable)
    if data.dtype.kind not in "fiu" or not data.size:
        raise InputError(f"{variable.name}: a dask array must hold at least one number.")
    return data.astype(np.float64)


def _add_named(
    result: Labelled, named: dict[str, xr.DataArray], variables: Mapping[str, Variable]
) -> None:
    indexes: dict[Hashable, tuple[str, Any]] = {}
    for name, array in named.items():
        result.add_array(name, xr.Variable(array.dims, _data_in_si(array, variables[name])))
        for dim, index in array.indexes.items():
            first, known = indexes.setdefault(dim, (name, index))
            if known is not index and not known.equals(index):
                raise InputError(
                    f"{first} and {name} have different labels along {dim!r}. Align them first."
                )
        result.coords.update({key: coord.variable for key, coord in array.coords.items()})


def _add_plain(result: Labelled, plain: dict[str, np.ndarray]) -> None:
    try:
        shape = np.broadcast_shapes(*(array.shape for array in plain.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in plain.items())
        raise InputError(
            f"These arrays do not pair up: {shapes}. Give them one length, or use "
            "ps.grid(...) for every combination."
        ) from None
    dims = [CASE_AXIS] if len(shape) == 1 else [f"dim_{axis}" for axis in range(len(shape))]
    for dim, size in zip(dims, shape, strict=True):
        result.sizes.setdefault(dim, size)
    for name, array in plain.items():
        if not array.size:
            raise InputError(f"{name} is empty. Give it at least one value.")
        padded = (1,) * (len(shape) - array.ndim) + array.shape
        kept = [axis for axis, size in enumerate(shape) if padded[axis] == size]
        data = array.reshape([shape[axis] for axis in kept])
        result.add_array(name, xr.Variable([dims[axis] for axis in kept], data))


def _add_series_index(result: Labelled, series: dict[str, pd.Series]) -> None:
    if not series:
        return
    (first, reference), *others = series.items()
    for name, other in others:
        if not other.index.equals(reference.index):
            raise InputError(
                f"{first} and {name} are Series with different indexes. Align them first."
            )
    if result.sizes.get(CASE_AXIS) == len(reference):
        result.coords[CASE_AXIS] = xr.Variable(CASE_AXIS, reference.index.to_flat_index())
