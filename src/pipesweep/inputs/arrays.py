"""From users' values, arrays among them, to SI numbers on named axes."""

import itertools
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..common.errors import InputError
from . import units
from .checks import Value, check_range, compact, in_unit, is_pint, to_si, unmasked
from .doubts import warn
from .raw_values import unit_of_array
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
    own: dict[str, np.ndarray] = field(default_factory=dict)  # data that the user cannot reach

    @property
    def is_lazy(self) -> bool:
        return any(map(is_lazy, self.arrays.values()))

    def add_array(self, name: str, array: xr.Variable) -> None:
        for dim, size in zip(array.dims, array.shape, strict=True):
            if self.sizes.setdefault(dim, size) != size:
                raise InputError(
                    f"{name} has {size} values along {dim!r}, where another input has "
                    f"{self.sizes[dim]}. Make them equal, or give the axes different names."
                )
        self.arrays[name] = array

    def is_own(self, name: str) -> bool:
        return name in self.own and self.own[name] is self.arrays[name].data

    def adopt(self, name: str, copy: np.ndarray) -> None:
        """Put a copy in the place of the user's array."""
        array = self.arrays[name]
        self.own[name] = copy.reshape(array.shape)
        self.arrays[name] = xr.Variable(array.dims, self.own[name], fastpath=True)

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
        every_axis = tuple(range(len(self.sizes)))
        for name, axes in self.input_axes().items():
            data = compact(self.arrays[name].data)
            if axes == every_axis:
                values[name] = data
                continue
            data = data.transpose(np.argsort(axes))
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
        if isinstance(value, pd.Series):
            _tell_of_titled_unit(value, variable)
            if _is_an_axis(value.index.name, inputs):
                value = xr.DataArray(value, attrs=value.attrs)
        if isinstance(value, xr.DataArray) and (value.ndim or value.chunks is not None):
            named[name] = value
            continue
        converted = to_si(value, variable)
        if isinstance(converted, float):
            check_range(converted, variable)
            result.scalars[name] = converted
        else:
            plain[name] = converted
    if named:
        _add_named(result, named, variables)
    if plain:
        _add_plain(result, plain)
        _add_indexes(result, {name: inputs[name] for name in plain}, named)
    for name, array in result.arrays.items():
        if _is_converted(inputs[name], array.data):
            result.own[name] = array.data
    return result


def _is_converted(given: Any, data: Any) -> bool:
    """Whether the data surely lie in new memory, as after a change of unit or type."""
    if isinstance(given, list | tuple):
        return True
    if isinstance(given, xr.DataArray):
        given = given.data
    elif isinstance(given, pd.Series):
        given = given.values
    if is_pint(given):
        given = given.magnitude
    is_plain = isinstance(given, np.ndarray) and isinstance(data, np.ndarray)
    return is_plain and given.dtype.kind in "fiu" and not np.may_share_memory(given, data)


def _tell_of_titled_unit(column: pd.Series, variable: Variable) -> None:
    """pandas keeps a column's title through arithmetic, so the unit in it cannot be trusted."""
    titled = re.search(r"[\[(]([^][()]+)[])]\s*$", str(column.name))
    if not titled or unit_of_array(column) or column.dtype.kind not in "fiu":
        return
    if units.fits(unit := titled[1], variable) and units.convert(1.0, unit, variable) != 1:
        warn([
            f"{variable.name}: the unit in the title {column.name!r} is not used, and the numbers "
            f"are read in {variable.unit}. If they are in {unit}, set the Series's "
            f"attrs['units'] = {unit!r}; if not, rename it."
        ])  # fmt: skip


def _is_an_axis(name: Any, inputs: Mapping[str, Any]) -> bool:
    return any(isinstance(x, xr.DataArray) and name in x.dims for x in inputs.values())


def _data_in_si(array: xr.DataArray, variable: Variable) -> Any:
    data = array.data
    if is_pint(data) and hasattr(data.magnitude, "dask"):
        return unmasked(units.from_pint(data, variable))
    if is_pint(data) or not hasattr(data, "dask"):
        return to_si(array, variable)
    if data.dtype.kind not in "fiu" or not data.size:
        raise InputError(f"{variable.name}: a dask array must hold at least one number.")
    return in_unit(array, unit, variable) if (unit := unit_of_array(array)) else unmasked(data)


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
        for key, coord in array.coords.items():
            known = result.coords.get(key)
            if known is not None and key not in indexes and known.ndim and not known.equals(coord):
                warn([f"The inputs disagree on the labels {key!r}. Those of {name} are kept."])
            result.coords[key] = coord.variable


def _add_plain(result: Labelled, plain: dict[str, np.ndarray]) -> None:
    try:
        shape = np.broadcast_shapes(*(array.shape for array in plain.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in plain.items())
        raise InputError(
            f"These arrays do not pair up: {shapes}. Give them one length, or use "
            "ps.grid(...) for every combination."
        ) from None
    dims = _plain_dims(len(shape))
    for dim, size in zip(dims, shape, strict=True):
        result.sizes.setdefault(dim, size)
    for name, array in plain.items():
        if not array.size:
            raise InputError(f"{name} is empty. Give it at least one value.")
        if array.shape == shape:
            result.add_array(name, xr.Variable(tuple(dims), array.view(), fastpath=True))
            continue
        padded = (1,) * (len(shape) - array.ndim) + array.shape
        kept = [axis for axis, size in enumerate(shape) if padded[axis] == size]
        data = array.reshape([shape[axis] for axis in kept])
        result.add_array(name, xr.Variable(tuple(dims[k] for k in kept), data, fastpath=True))


def _plain_dims(count: int) -> list[str]:
    return [CASE_AXIS] if count == 1 else [f"dim_{axis}" for axis in range(count)]


def _add_indexes(
    result: Labelled, plain: Mapping[str, Any], named: Mapping[str, xr.DataArray]
) -> None:
    """Arrays pair up by position, so the labels of Series and DataFrames must agree with all."""
    tables = {name: x for name, x in plain.items() if isinstance(x, pd.Series | pd.DataFrame)}
    if not tables:
        return
    dims = _plain_dims(max(np.ndim(x) for x in plain.values()))
    for back, dim in enumerate(reversed(dims), 1):
        indexes = {n: x.axes[-back] for n, x in tables.items() if x.ndim >= back}
        indexes = {n: index for n, index in indexes.items() if len(index) == result.sizes[dim]}
        _require_equal(indexes)
        if not indexes:
            continue
        first, index = next(iter(indexes.items()))
        theirs = {name: x.indexes[dim] for name, x in named.items() if dim in x.indexes}
        if not theirs:
            result.coords[dim] = xr.Variable(dim, index.to_flat_index())
        elif not _only_counts(index):
            _require_equal({first: index, **theirs})


def _only_counts(index: pd.Index) -> bool:
    return isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1)


def require_same_labels(columns: Mapping[str, Any]) -> None:
    """Refuse flat arrays that are to pair up by position, if their own labels say otherwise."""
    indexes = {}
    for name, value in columns.items():
        if isinstance(value, pd.Series):
            indexes[name] = value.index
        elif isinstance(value, xr.DataArray) and value.ndim == 1 and value.dims[0] in value.indexes:
            indexes[name] = value.indexes[value.dims[0]]
    _require_equal({name: index for name, index in indexes.items() if not _only_counts(index)})


def _require_equal(indexes: Mapping[str, pd.Index]) -> None:
    for (first, one), (second, other) in itertools.pairwise(indexes.items()):
        if not one.equals(other):
            raise InputError(
                f"{first} and {second} have different indexes, or the same labels in another "
                "order. Align them first."
            )
