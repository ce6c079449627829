"""Which variant each case of a result belongs to, read from its coordinates and attributes.

A variant is one entry from each named axis, and one kind of row from a table of scenarios.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..common.errors import InputError, choose
from ..models.problem import SIZE_AXIS
from .datasets import STUDY_ATTRIBUTE, SUMMARY_ATTRIBUTE, names_in, study_attrs

ALTERNATIVE_AXIS = "alternative"
SCENARIO_AXIS = "scenario"
KIND = "scenario_kind"  # a coordinate: rows of one kind differ only in numbers
At = Mapping[str, str | int]
Description = dict[str, Any]


def label_of(at: At) -> str:
    """The variant's key in a description and in a summary."""
    return ", ".join(f"{axis} {name!r}" for axis, name in at.items())


def description_of(result: xr.Dataset) -> Description:
    return json.loads(result.attrs.get(STUDY_ATTRIBUTE, "{}"))


def described_variants(description: Mapping[str, Any]) -> list[tuple[At, Description]]:
    """Each variant's place and its whole description. Only what differs is stored for each."""
    shared = {key: x for key, x in description.items() if key not in ("named_axes", "variants")}
    return [
        (own["at"], shared | {key: x for key, x in own.items() if key != "at"})
        for own in description.get("variants", {}).values()
    ]


def variants_in(result: xr.Dataset, description: Description) -> list[tuple[At, Description]]:
    """Those that a selection has left."""
    variants = described_variants(description)
    for axis in variants[0][0] if variants else ():
        if axis not in result.variables:
            if len({at[axis] for at, _ in variants}) == 1:
                continue
            raise InputError(
                f"This Dataset has lost its coordinate {axis}. Use a result as it was returned, "
                "or select from it without drop=True."
            )
        labels = result.variables[axis]
        if labels.chunks and axis != KIND:  # the winners of a store, which are not yet computed
            continue
        left = {x for x in set(labels.values.ravel().tolist()) if x == x} - {""}
        if strange := left - {at[axis] for at, _ in described_variants(description)}:
            raise InputError(
                f"This Dataset has the {axis} {min(strange, key=str)!r}, and its study has not. "
                "Use each result as it was returned, or put all the entries in one study."
            )
        variants = [each for each in variants if each[0][axis] in left] or variants
    return variants


def settled(result: xr.Dataset) -> xr.Dataset:
    """A selection that leaves one variant, as the result of that variant alone."""
    if '"variants"' not in result.attrs.get(STUDY_ATTRIBUTE, ""):
        return result
    description = description_of(result)
    variants = variants_in(result, description)
    if len(variants) == 1:
        return _alone(result, description, *variants[0])
    return _without_idle_axes(result, description, [own for _, own in variants])


def swept_axes(description: Mapping[str, Any]) -> set[str]:
    """Those of its arrays of inputs, in any variant."""
    inputs = description["inputs"].items()
    tables = {n: x if isinstance(x, Mapping) else {} for n, x in inputs if not np.isscalar(x)}
    certain = {name: x for name, x in tables.items() if "distribution" not in x}
    return {dim for name, x in certain.items() for dim in x.get("dims", [name])}


def won_along(result: xr.Dataset, axes: Iterable[str]) -> list[str]:
    """Of these named axes, those that `best` has replaced by a winner for each case."""
    held = (axis for axis in axes if axis != KIND and axis in result.variables)
    return [axis for axis in held if axis not in result.dims and result[axis].ndim]


def _without_idle_axes(
    result: xr.Dataset, whole: Description, left: list[Description]
) -> xr.Dataset:
    """Without the axes that only other variants sweep, along which these repeat themselves."""
    if won_along(result, described_variants(whole)[0][0]):  # the winner changes along them
        return result
    idle = swept_axes(whole).difference([SCENARIO_AXIS], *map(swept_axes, left)) & {*result.dims}
    return result.isel(dict.fromkeys(idle, 0), drop=True) if idle else result


def each_variant(result: xr.Dataset) -> Iterator[tuple[At, xr.Dataset]]:
    """The cases of each variant, settled. A result that has no variants is its own only one."""
    description = description_of(result)
    if "variants" not in description:
        yield {}, result
    for at, own in variants_in(result, description):
        part = result
        for axis, name in at.items():
            if axis not in part.variables or not part[axis].ndim:
                continue
            if axis == KIND and part[axis].ndim == 1:
                part = part.isel({part[axis].dims[0]: np.flatnonzero(part[axis].values == name)})
            elif axis in part.dims:
                part = part.isel({axis: part[axis].values.tolist().index(name)})
            else:  # the result of `best`
                part = part.where(part[axis] == name)
        yield at, _alone(part, description, at, own)


def _alone(result: xr.Dataset, whole: Description, at: At, own: Description) -> xr.Dataset:
    """Without the variables, sizes and inputs that only the other variants have."""
    result = _without_idle_axes(result, whole, [own])
    others = [each for _, each in described_variants(whole)]
    arrays = {name for name, x in own["inputs"].items() if isinstance(x, Mapping | list)}
    inputs = {name for each in others for name in each["inputs"]}
    outputs = {name for each in others for name in each["outputs"]} - {*own["outputs"]}
    lacking = [
        name
        for name in map(str, result.variables)
        if name not in {*own["outputs"], *arrays, *result.dims}
        and (
            name == KIND
            or (name in inputs and name in result.coords)
            or any(f"{name}_".removeprefix("robust_").startswith(f"{x}_") for x in outputs)
        )
    ]
    kept: dict[str, Any] = {axis: 0 for axis in at if result.sizes.get(axis) == 1}
    names = own["catalogue"]["names"] if own["catalogue"] else []
    if names and SIZE_AXIS in result.dims:
        kept[SIZE_AXIS] = np.flatnonzero(result[SIZE_AXIS].values < len(names))
    for axis in {"input", "other_input"} & set(result.dims):
        foreign = inputs - own["inputs"].keys()
        kept[axis] = [k for k, name in enumerate(result[axis].values) if name not in foreign]
    alone = result.drop_vars(lacking).isel(kept).copy()
    attrs = {key: x for key, x in result.attrs.items() if key not in ("names", SUMMARY_ATTRIBUTE)}
    alone.attrs = study_attrs(own) | attrs | {STUDY_ATTRIBUTE: json.dumps(own)}
    if summary := json.loads(result.attrs.get(SUMMARY_ATTRIBUTE, "{}")).get(label_of(at)):
        alone.attrs[SUMMARY_ATTRIBUTE] = json.dumps(summary)
    for name in filter(is_size, map(str, alone.variables)) if names else ():
        alone.variables[name].attrs["names"] = names
    return alone


def is_size(name: str) -> bool:
    """Whether a variable of this name holds positions in a catalogue."""
    return name.removesuffix("_samples").rpartition("_")[2] == SIZE_AXIS


def size_names(result: xr.Dataset, name: str | None = None) -> xr.DataArray:
    """The positions in one variable as names, each from its own variant's catalogue."""
    held = [n for n in map(str, result.variables) if is_size(n)]
    if not held:
        raise InputError("This result has no sizes to name. Give its study a catalogue.")
    chosen = next((n for n in ("robust_size", SIZE_AXIS) if n in held), held[0])
    positions = result[choose("variable of sizes", name or chosen, held)]
    variants = variants_in(result, description_of(result))
    lists: dict[tuple[str, ...], list[At]] = {}
    for at, own in variants:
        lists.setdefault(tuple(own["catalogue"]["names"] if own["catalogue"] else ()), []).append(
            at
        )
    lists = lists or {tuple(names_in(positions.attrs) or names_in(result.attrs)): [{}]}
    axes = [axis for axis in variants[0][0] if axis in result.variables] if len(lists) > 1 else []

    def named(values: np.ndarray, *labels: np.ndarray) -> np.ndarray:
        found: Any = np.array("", object)
        for names, places in lists.items():
            is_theirs: Any = False
            for at in places:
                matches = [x == at[axis] for axis, x in zip(axes, labels, strict=True)]
                is_theirs = is_theirs | np.all(np.broadcast_arrays(True, *matches), axis=0)
            known = is_theirs & (values >= 0) & (values < len(names))
            text = np.array([*names, ""], object)[np.where(known, values, -1).astype(int)]
            found = np.where(known, np.array(text, object), found)
        return found

    arrays = [result.variables[n].to_base_variable() for n in (positions.name, *axes)]
    if any(array.chunks is not None for array in arrays):  # dask cannot choose the chunks of text
        arrays = [array if array.chunks else array.chunk(-1) for array in arrays]
    text = xr.apply_ufunc(
        named,
        *arrays,
        dask="parallelized",
        output_dtypes=[object],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    text = text.transpose(*(axis for axis in axes if axis in text.dims), ...)
    coords = {n: x for n, x in result.coords.items() if set(x.dims) <= set(text.dims)}
    return xr.DataArray(text.data, coords, text.dims, "size_name", {"long_name": "size"})
