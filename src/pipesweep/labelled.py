"""From users' values to arrays on named axes, and from results back to a Dataset."""

import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import __version__, units
from .checks import Value, check_range, compact, is_pint, to_si
from .errors import InputError
from .problem import SIZE_AXIS, Problem
from .variables import VARIABLES, Variable

CASE_AXIS = "case"
STUDY_ATTRIBUTE = "pipesweep_study"
VERSION_ATTRIBUTE = "pipesweep_version"
_construct_direct: Any = getattr(xr.Dataset, "_construct_direct", None)


def _is_lazy(array: xr.Variable) -> bool:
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
        return any(map(_is_lazy, self.arrays.values()))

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
            if not _is_lazy(array) and check_range(array.data, variables[name]):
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
        if kept:
            result.add_array(name, xr.Variable([dims[axis] for axis in kept], data))
        else:
            result.arrays[name] = xr.Variable((), data)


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


def add_size_axis(inputs: Labelled, problem: Problem) -> None:
    """For `evaluate` with a catalogue, put the sizes on a last axis."""
    for name, column in problem.by_size.items():
        inputs.add_array(name, xr.Variable(SIZE_AXIS, column))
        inputs.coords[SIZE_AXIS] = xr.Variable(
            SIZE_AXIS, np.arange(len(column)), attrs_of(SIZE_AXIS, problem)
        )


def attrs_of(name: str, problem: Problem) -> dict[str, Any]:
    attrs = VARIABLES[name].attrs
    if name == "size" and problem.catalogue:
        attrs["names"] = list(problem.catalogue.names)
    return attrs


def study_attrs(description: Mapping[str, Any]) -> dict[str, Any]:
    """What a result carries so that it can be understood and repeated."""
    attrs = {VERSION_ATTRIBUTE: __version__, STUDY_ATTRIBUTE: json.dumps(description)}
    if description["catalogue"]:
        attrs["names"] = description["catalogue"]["names"]
    return attrs


def to_dataset(
    problem: Problem, inputs: Labelled, outputs: Mapping[str, xr.Variable]
) -> xr.Dataset:
    """Label the outputs. Array inputs become coordinates, and scalar ones go in the attributes."""
    coords = dict(inputs.coords)
    variables: dict[Any, xr.Variable] = dict(outputs)
    described: dict[str, Any] = dict(inputs.scalars)
    for name, array in inputs.arrays.items():
        if name not in problem.given:
            continue
        described[name] = {"dims": list(map(str, array.dims))}
        is_axis = array.dims == (name,)
        if is_axis and _is_lazy(array):
            variables.pop(name, None)  # an index would compute it
        elif is_axis or (name not in inputs.sizes and name not in outputs):
            coords[name] = xr.Variable(array.dims, array.data, VARIABLES[name].attrs)
            variables.pop(name, None)
    for name, variable in variables.items():
        if name in inputs.sizes:
            raise InputError(
                f"An input has an axis named {name!r}, which is an output. Rename the axis."
            )
        coords.pop(name, None)
        variable.attrs = attrs_of(name, problem)
    attrs = study_attrs(problem.describe(described))
    # With no index to build and nothing to align, xarray's merging would be half of a small call.
    if not inputs.coords and not coords.keys() & inputs.sizes and _construct_direct:
        return _construct_direct(variables | coords, set(coords), attrs=attrs)
    return xr.Dataset(variables, coords, attrs)
