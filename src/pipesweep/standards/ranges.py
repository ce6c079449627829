"""A study's standard: its ranges for each alternative, scenario and value of its other axes."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pipesweep_kernels.flags import MISSING_INPUT

from ..catalogue.sizes import MOST_SIZES
from ..common.errors import InputError, choose
from ..inputs.checks import to_si
from ..inputs.variables import FLOWS, INPUTS
from ..solving.cautions import count_warnings, watched
from ..solving.variants import KIND, SCENARIO_AXIS, each_variant
from ..store.reading import open_store
from ..store.selection import select
from ..studies.document import StudySource, read_document
from ..studies.study import Study, load_study
from .contest import CHOICES, Contest, Entrant

AT_THE_ENDS = {"velocity": "velocity", "gradient": "pressure_gradient"}
NO_SIZE, MISSING = "no size meets the limits", "an input is missing"
_MOST_ROWS = 100_000
_PLACE = "place"  # of a row in a table of scenarios, whose kinds are solved apart


@dataclass
class Standard:
    study: Study
    along: str
    axes: list[str]  # the columns of `table` that tell one series of ranges from another
    contested: list[str]  # those that name the winner instead
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: Counter[str] = field(default_factory=Counter)  # at how many ends of ranges

    def series(self) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
        """The ranges from end to end, for each combination of the other axes."""
        for _, ranges in self.table.groupby((self.table["from"] == self.low).cumsum()):
            yield {axis: ranges[axis].iloc[0] for axis in self.axes}, ranges

    @property
    def low(self) -> float:
        return float(self.table["from"].min())


class _Part(NamedTuple):
    """One variant, and its arrays of inputs. Its names are scalar coordinates."""

    study: Study
    inputs: xr.Dataset


def size_ranges(
    study: StudySource | xr.Dataset,
    along: str | None = None,
    *,
    at: Mapping[str, Any] | None = None,
    best: bool = False,
) -> pd.DataFrame:
    """Where each size is the cheapest, between the ends of the axis `along`: by default, the flow.

    `study` is a study file, a dict with the same keys, a result or a store. The table has a column
    for each other axis, then `size`, `from` and `to`, the `diameter`, the velocity and the pressure
    gradient at each end, and a `note`. All are in SI. One range ends where the next begins, and
    `size` is "" where none will do. `at` keeps part of any axis. With `best` the alternatives
    compete, and `alternative` names the winner of each range.
    """
    return standard_of(study, along, at, best).table


def standard_of(
    source: StudySource | xr.Dataset, along: str | None, at: Mapping[str, Any] | None, best: bool
) -> Standard:
    study, parts = _read(source)
    for part in parts:
        _check(part.study)
    parts = _on_shared_axes(parts)
    along = _choose_along(parts, along)
    named = [axis for axis in study.named_axes if axis not in parts[0].inputs.dims]
    contested = [axis for axis in named if best and axis in CHOICES]
    if best and not contested:
        raise InputError("best chooses among alternatives, and this study has none. Leave it out.")
    others = [str(dim) for dim in parts[0].inputs.dims if dim not in parts[0].inputs[along].dims]
    if "material" in parts[0].inputs.coords and along != "roughness":
        others.insert(others.index("roughness") if "roughness" in others else 0, "material")
    parts = _selected(parts, named, along, at or {})
    standard = Standard(
        study, along, [n for n in (*named, *others) if n not in contested], contested
    )
    groups: dict[tuple, list[_Part]] = {}
    for part in parts:
        apart = [n for n in (*named, KIND) if n not in contested and n in part.inputs.coords]
        groups.setdefault(tuple(part.inputs[n].item() for n in apart), []).append(part)
    tables = [_ranges_of(rivals, standard) for rivals in groups.values()]
    table = pd.concat(tables, ignore_index=True)
    if _PLACE in table:
        entries = table.groupby(
            [n for n in named if n not in contested] or np.zeros(len(table)), sort=False
        )
        table = table.iloc[np.lexsort((table.pop(_PLACE), entries.ngroup()))]
    standard.table = table.reset_index(drop=True)
    return standard


def _read(source: Any) -> tuple[Study, list[_Part]]:
    if isinstance(source, str | os.PathLike) and (Path(source).is_dir() or "://" in str(source)):
        source = open_store(source)
    if isinstance(source, xr.Dataset):
        whole, parts = Study.of(source), []
        if KIND in source.coords and source[KIND].ndim:
            source = source.assign_coords(
                {_PLACE: source[KIND].copy(data=range(source[KIND].size))}
            )
        for place, data in each_variant(source):
            own = Study.of(data)
            arrays = {name: data[name].variable for name in own.varied}
            dims = {dim for array in arrays.values() for dim in array.dims}
            labels = {n: data[n].variable for n in (*dims, *{_PLACE, "material"} & {*data.coords})}
            parts.append(_Part(own, xr.Dataset(coords={**arrays, **labels, **place}).compute()))
        return whole, parts
    if read_document(source).get("network") is not None:
        raise _of_a_network()
    whole, parts = load_study(source), []
    for place, own, rows in [(x.at, x.study, x.rows) for x in whole.variants] or [
        ({}, whole, None)
    ]:
        labels = {n: x for n, x in whole.cases.coords.items() if n in (*whole.dims, "material")}
        if rows is not None:
            labels[own.dims[0]] = labels[own.dims[0]][rows]
            labels[_PLACE] = xr.Variable(own.dims[0], rows)
        arrays = {name: own.cases.arrays[name] for name in own.varied}
        parts.append(_Part(own, xr.Dataset(coords={**arrays, **labels, **place})))
    return whole, parts


def _on_shared_axes(parts: Sequence[_Part]) -> list[_Part]:
    """Each with the axes that only others sweep."""
    swept = {
        name: labels.variable
        for part in reversed(parts)
        for name, labels in part.inputs.coords.items()
        if labels.ndim and SCENARIO_AXIS not in labels.dims
    }
    return [_Part(study, inputs.assign_coords(swept)) for study, inputs in parts]


def _of_a_network() -> InputError:
    return InputError("Ranges are of a single line, and this is a network. Draw its sweep chart.")


def _check(study: Study) -> None:
    if study.network:
        raise _of_a_network()
    if not study.catalogue:
        raise InputError("Ranges are those of sizes. Give the study, or each entry, a catalogue.")
    if study.task != "optimize":
        raise InputError('Ranges are of the cheapest size. Set task = "optimize".')
    if study.uncertain:
        raise InputError(
            f"{next(iter(study.uncertain))} is uncertain, and ranges are exact. Give it a value or "
            "a list; or run the study, and draw its design chart for the size to buy."
        )


def _choose_along(parts: Sequence[_Part], along: str | None) -> str:
    def is_alone(name: str, inputs: xr.Dataset, varied: Mapping[str, Any]) -> bool:
        dims = set(inputs[name].dims) if name in varied else set()
        return len(dims) == 1 and sum(bool(dims & set(inputs[n].dims)) for n in varied) == 1

    varied = {name: x for part in parts for name, x in part.study.varied.items()}
    held = [(x.inputs, {n: v for n, v in varied.items() if n in x.inputs.coords}) for x in parts]
    swept = [name for name in INPUTS if all(is_alone(name, *each) for each in held)]
    flows = [name for name in swept if name in FLOWS]
    if along is None and len(flows or swept) == 1:
        return (flows or swept)[0]
    if along is None or choose("input", along, INPUTS) not in swept:
        others = f", or choose from: {', '.join(swept)}" if swept else ""
        raise InputError(
            f"{along or 'flow'} is not an axis of its own in this study, so its ranges have no "
            f"ends. Give it a list of its lowest and highest value{others}."
        )
    return along


def _selected(
    parts: Sequence[_Part], named: list[str], along: str, at: Mapping[str, Any]
) -> list[_Part]:
    kept, dims = list(parts), list(map(str, parts[0].inputs.dims))
    for axis, wanted in at.items():
        choose("axis", axis, [*named, *dims])
        if axis in (*named, SCENARIO_AXIS):  # by name, never the nearest
            labels = [np.ravel(part.inputs[axis]).astype(str) for part in kept]
            name = choose(axis, str(wanted), list(dict.fromkeys(np.concatenate(labels).tolist())))
            kept = [
                _Part(study, inputs.isel({axis: own == name}, missing_dims="ignore"))
                for (study, inputs), own in zip(kept, labels, strict=True)
                if name in own
            ]
        else:
            kept = [_Part(study, _within(inputs, axis, wanted, along)) for study, inputs in kept]
    return kept


def _within(inputs: xr.Dataset, axis: str, wanted: Any, along: str) -> xr.Dataset:
    """A range of the axis that is divided ends just where it is asked to."""
    if axis != along or ":" not in str(wanted):
        return select(inputs, {axis: wanted})
    extent = inputs[axis].min().item(), inputs[axis].max().item()
    texts = zip(wanted.split(":", 1), extent, strict=True)
    ends = np.array([to_si(text, INPUTS[axis]) if text else end for text, end in texts])
    if not extent[0] <= ends.min() <= ends.max() <= extent[1]:
        raise InputError(f"{axis}={wanted} is beyond the axis. Widen the study's range of {axis}.")
    return inputs.drop_dims(axis).assign_coords({axis: ends})


def _ranges_of(rivals: Sequence[_Part], standard: Standard) -> pd.DataFrame:
    along, inputs = standard.along, rivals[0].inputs
    low, high = float(inputs[along].min()), float(inputs[along].max())
    if not low < high:
        raise InputError(f"{along} has one value, so it has no ranges. Give it two ends.")
    shape = {dim: n for dim, n in inputs.sizes.items() if dim not in inputs[along].dims}
    if (rows := math.prod(shape.values())) > _MOST_ROWS:
        raise InputError(
            f"The other axes make {rows:,} series of ranges, and the most is {_MOST_ROWS:,}. "
            "Fix some with --at."
        )

    def by_row(array: xr.DataArray) -> np.ndarray:
        return np.ravel(array.variable.set_dims(shape).values)

    entrants = [
        Entrant(study, study.fixed | {n: by_row(own[n]) for n in study.varied if n != along}, along)
        for study, own in rivals
    ]
    found = Contest(entrants, rows, low, high).ranges()
    labels = [*standard.axes, *{_PLACE} & {*inputs.coords}]
    table = pd.DataFrame({axis: by_row(inputs[axis])[found["row"]] for axis in labels})
    blank = np.full(found["row"].size, "", object)
    table = table.assign(**dict.fromkeys([*standard.contested, "size"], blank))
    ends = [f"{name}_{end}" for name in AT_THE_ENDS for end in ("from", "to")]
    table["from"], table["to"] = found["from"], found["to"]
    table[["diameter", *ends]] = np.nan
    status = entrants[0].cheapest(found["row"], found["from"], "status")["status"]
    table["note"] = np.where(status & MISSING_INPUT, MISSING, NO_SIZE)
    for k, (entrant, rival) in enumerate(zip(entrants, rivals, strict=True)):
        if (won := found["winner"] // MOST_SIZES == k).any():
            for axis in standard.contested:
                table.loc[won, axis] = rival.inputs[axis].item()
            own = {name: column[won] for name, column in found.items()}
            for name, column in _describe(entrant, own, standard.warnings).items():
                table.loc[won, name] = column
    return table


def _describe(entrant: Entrant, found: Mapping[str, Any], warnings: Counter[str]) -> dict[str, Any]:
    """The columns of the ranges that one entrant wins."""
    problem, sizes = entrant.study.problem, (found["winner"] % MOST_SIZES).astype(int)
    assert problem.catalogue
    ends = np.array([found["from"], found["last"]])
    warnings.update(count_warnings(entrant.cheapest(found["row"], ends, *watched(problem))))
    columns = {
        "size": np.array(problem.catalogue.names, object)[sizes],
        "diameter": np.array(problem.catalogue.diameters)[sizes],
        "note": "",
    }
    for name, output in AT_THE_ENDS.items():
        if output in (*problem.model.outputs, *problem.model.extras):
            values = entrant.sized(found["row"], ends, sizes, output)[output]
            columns[f"{name}_from"], columns[f"{name}_to"] = values
    return columns
