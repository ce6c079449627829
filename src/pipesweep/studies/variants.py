"""The variants of a study, each a whole study, and where their cases lie among those of all."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..common.errors import InputError
from ..engine.blocks import Region, cut
from ..inputs.arrays import Labelled
from ..inputs.money import common_currency
from ..models.problem import SIZE_AXIS
from ..solving.variants import KIND, SCENARIO_AXIS, At, label_of

if TYPE_CHECKING:
    from .study import Study

Places = tuple[slice | np.ndarray, ...]


@dataclass(frozen=True)
class Variant:
    """All variants have the same axes, but for a table's rows, the length of a catalogue, and
    an axis that only others sweep: on that it has one case, which stands for all."""

    at: At
    study: "Study"
    rows: np.ndarray | None = None  # its own on the first axis, in rising order, if not all

    @functools.cached_property
    def idle(self) -> tuple[int, ...]:
        """The axes that only other variants sweep."""
        dims = self.study.dims
        return tuple(map(dims.index, _idle_axes(self.study.cases))) if self.at else ()

    def is_first_in(self, region: Region) -> bool:
        """Whether no earlier region holds the same cases of its own."""
        return not any(region[axis].start for axis in self.idle)

    def within(self, region: Region) -> tuple[Region, Places] | None:
        """Its own cases in a region of the whole grid, if any, and their places in that region."""
        own, places = [], []
        for axis, (part, length) in enumerate(zip(region, self.study.shape, strict=True)):
            place: slice | np.ndarray
            if axis in self.idle:
                first, last, place = 0, 1, slice(None)
            elif axis == 0 and self.rows is not None:
                first, last = self.rows.searchsorted([part.start, part.stop]).tolist()
                place = self.rows[first:last] - part.start
            else:
                first, last = part.start, min(part.stop, length)
                place = slice(last - first)
            if last <= first:
                return None
            own.append(slice(first, last))
            places.append(place)
        return tuple(own), tuple(places)

    def given(self, name: str, region: Region) -> np.ndarray:
        """For an output that only others have: its input of that name, or else NaN."""
        value = self.study.cases.broadcastable().get(name, math.nan)
        return cut(value, region) if isinstance(value, np.ndarray) else np.array(value)


def named_axes(variants: Sequence[Variant]) -> dict[str, tuple[str, ...]]:
    axes = [axis for axis in variants[0].at if axis != KIND] if variants else []
    return {axis: tuple(dict.fromkeys(str(x.at[axis]) for x in variants)) for axis in axes}


def by_entries(variants: Sequence[Variant]) -> list[list[int]]:
    """For each combination of named entries, in C order, its variants: one for each kind of row."""
    groups: dict[tuple, list[int]] = {}
    for k, variant in enumerate(variants):
        groups.setdefault(tuple(x for axis, x in variant.at.items() if axis != KIND), []).append(k)
    return list(groups.values())


def joined(variants: Sequence[Variant], scenarios: np.ndarray | None = None) -> "Study":
    """The study of all these. `scenarios` are the names of a table's rows."""
    variants = _on_shared_streams(_on_shared_axes(variants))
    studies = [variant.study for variant in variants]
    first, cases = studies[0], _joined_cases(variants, scenarios)
    try:
        currency = functools.reduce(common_currency, (each.currency for each in studies), None)
    except InputError as error:
        raise InputError(f"The entries are priced in two currencies: {error}") from None
    if scenarios is not None and KIND not in cases.coords:
        variants = [
            Variant({axis: x for axis, x in each.at.items() if axis != KIND}, each.study)
            for each in variants
        ]
    storage = first.storage
    if storage and any(each.catalogue for each in studies):
        storage = replace(storage, has_sizes=True)
    return replace(
        first,
        cases=cases,
        varied={name: x for each in reversed(studies) for name, x in each.varied.items()},
        remarks={**first.remarks, "currency": currency} if currency else first.remarks,
        storage=storage,
        variants=tuple(variants) if variants[0].at else (),
    )


def _idle_axes(cases: Labelled) -> list[Any]:
    swept = {dim for array in cases.arrays.values() for dim in array.dims}
    return [dim for dim in cases.sizes if dim not in swept]


def _on_shared_axes(variants: Sequence[Variant]) -> Sequence[Variant]:
    """Each with the axes of all, in one order: a table's rows first, and the sizes last."""
    orders = list(dict.fromkeys(variant.study.dims for variant in variants))
    if len(orders) == 1:
        return variants
    dims = dict.fromkeys(dim for order in sorted(orders, key=len, reverse=True) for dim in order)
    order = sorted(dims, key=lambda dim: (dim != SCENARIO_AXIS, dim == SIZE_AXIS))

    def widened(study: "Study") -> "Study":
        sizes = {dim: study.cases.sizes.get(dim, 1) for dim in order}
        return replace(study, cases=replace(study.cases, sizes=sizes))  # type: ignore[arg-type]

    return [replace(variant, study=widened(variant.study)) for variant in variants]


def _on_shared_streams(variants: Sequence[Variant]) -> Sequence[Variant]:
    """An input's place chooses its stream of samples, so those that only some have come last."""
    owned = [variant.study.uncertain.keys() for variant in variants]
    if not (own := set().union(*owned) - set(owned[0]).intersection(*owned)):
        return variants

    def ordered(inputs: Mapping[str, Any]) -> dict[str, Any]:
        return dict(sorted(inputs.items(), key=lambda item: item[0] in own))

    def sharing(study: "Study") -> "Study":
        uncertain, distributions = ordered(study.uncertain), ordered(study.distributions)
        return replace(study, uncertain=uncertain, distributions=distributions)

    return [replace(variant, study=sharing(variant.study)) for variant in variants]


def require_same_sweeps(variants: Sequence[Variant]) -> None:
    """Those that sweep an input share its axis, and so its values."""
    arrays: dict[str, tuple[At, xr.Variable]] = {}
    every = Labelled()
    for variant in variants:
        for name in variant.study.varied:
            array = variant.study.cases.arrays[name]
            if SCENARIO_AXIS in array.dims:
                continue
            at, first = arrays.setdefault(name, (variant.at, array))
            if not array.equals(first):
                raise InputError(
                    f"{name} is swept over other values for {label_of(variant.at)} than for "
                    f"{label_of(at)}, and they share its axis. Give them the same values."
                )
            every.add_array(name, array)
    for variant in variants:
        for name in variant.study.uncertain.keys() & arrays.keys():
            raise InputError(
                f"{name} is uncertain for {label_of(variant.at)}, and swept for "
                f"{label_of(arrays[name][0])}. Make it one or the other."
            )
        for name in {*variant.study.outputs} & every.sizes.keys() - variant.study.varied.keys():
            raise InputError(
                f"{name} is swept, and is a result for {label_of(variant.at)}. "
                "Make an entry for each value instead."
            )


def _joined_cases(variants: Sequence[Variant], scenarios: np.ndarray | None) -> Labelled:
    """The values that all share, and every array, on axes long enough for all."""
    first, studies = variants[0].study.cases, [variant.study for variant in variants]
    cases = Labelled(
        {n: x for n, x in first.scalars.items() if all(s.fixed.get(n) == x for s in studies)},
        {
            name: x
            for k, each in enumerate(studies)
            for name, x in each.cases.arrays.items()
            if name in each.varied and not (k and SCENARIO_AXIS in x.dims)
        },
        {name: x for each in reversed(studies) for name, x in each.cases.coords.items()},
        {dim: max(each.cases.sizes.get(dim, 0) for each in studies) for dim in first.sizes},
        first.gaps,
    )
    if len(variants[0].at) == 1 and len(variants) == 1 and scenarios is not None:
        cases.arrays = dict(first.arrays)  # a plain table, which is solved as it is
    if SIZE_AXIS in first.coords and len({each.catalogue for each in studies}) > 1:
        attrs = {key: x for key, x in first.coords[SIZE_AXIS].attrs.items() if key != "names"}
        cases.coords[SIZE_AXIS] = xr.Variable(SIZE_AXIS, np.arange(cases.sizes[SIZE_AXIS]), attrs)
    if scenarios is None:
        return cases
    cases.sizes[SCENARIO_AXIS] = scenarios.size
    cases.coords[SCENARIO_AXIS] = xr.Variable(SCENARIO_AXIS, scenarios)
    kinds = [variants[k] for k in by_entries(variants)[0]]
    if len(kinds) == 1:
        return cases
    numbers = np.empty(scenarios.size, np.int32)
    for kind in kinds:
        numbers[kind.rows] = kind.at[KIND]
    meaning = {"long_name": "rows of one kind differ only in numbers"}
    cases.coords[KIND] = xr.Variable(SCENARIO_AXIS, numbers, meaning)
    arrays = (item for kind in kinds for item in kind.study.cases.arrays.items())
    for name in dict.fromkeys(name for name, x in arrays if SCENARIO_AXIS in x.dims):
        column = np.empty(scenarios.size)
        for kind in kinds:
            own = kind.study.cases
            column[kind.rows] = own.arrays.get(name, own.scalars.get(name, math.nan))
        cases.arrays[name] = xr.Variable(SCENARIO_AXIS, column)
    return cases


def describe_all(study: "Study") -> dict[str, Any]:
    """What the variants share, and under `variants` what differs."""
    remarks = ("currency", "doubts")
    each = [
        {key: x for key, x in variant.study.to_dict().items() if key not in remarks}
        for variant in study.variants
    ]
    for variant, own in zip(study.variants, each, strict=True):
        if "axes" in own:
            own["axes"] = [x for x in own["axes"] if x not in _idle_axes(variant.study.cases)]
    shared = {
        key: x for key, x in each[0].items() if all(key in own and own[key] == x for own in each)
    }
    shared = {"catalogue": None, "defaults": {}, **shared, "inputs": study.inputs}

    def differing(own: Mapping[str, Any]) -> dict[str, Any]:
        return {key: x for key, x in own.items() if key not in shared or shared[key] != x}

    return shared | {
        "named_axes": [[axis, list(names)] for axis, names in study.named_axes.items()],
        "variants": {
            label_of(variant.at): {"at": dict(variant.at), **differing(own)}
            for variant, own in zip(study.variants, each, strict=True)
        },
        **study.remarks,
    }
