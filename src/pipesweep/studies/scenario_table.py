"""A table with a scenario in each row, sorted into kinds of rows that differ only in numbers."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..common.errors import InputError
from ..common.text import count_of
from ..inputs.variable import names_in
from ..inputs.variables import INPUTS, Is
from ..models import MODELS
from ..solving.variants import SCENARIO_AXIS
from ..tables.input_columns import NAME_COLUMNS, input_vocabulary, read_inputs
from ..tables.paths import bare
from ..tables.problems import Problems, say
from ..tables.quantities import Quantities, require_filled
from ..tables.reading import open_table
from ..tables.table import Table
from .document import ENTRY_SETTINGS, with_files
from .overriding import AS_HEADS

_SWITCH_WORDS = {"true": True, "yes": True, "false": False, "no": False}
_LARGEST_FILE = 400_000_000
_CHOICES = (*AS_HEADS, *(x for model in MODELS.values() for x in model.choices))


@dataclass(frozen=True)
class Kind:
    rows: np.ndarray
    keywords: dict[str, Any]  # its settings, and a DataArray for each column that it fills
    source: str  # in words


def alike(*keys: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of the rows that agree in every key, in the order of their first rows."""
    codes = np.zeros(len(keys[0]), dtype=np.intp)
    for key in keys:
        if (key != key[0]).any():
            codes = np.unique(codes * (key.max() + 1) + key, return_inverse=True)[1]
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    yield from sorted(parts, key=lambda rows: rows[0])


def as_column(name: str, values: np.ndarray, currency: str | None = None) -> xr.DataArray:
    """Checked values in SI, with their unit so that they raise no second doubt."""
    unit = INPUTS[name].unit
    unit = currency + unit.removeprefix("1") if currency else unit
    return xr.DataArray(values, dims=SCENARIO_AXIS, attrs={"units": unit})


def read_scenarios(source: Any, shared: Mapping[str, Any], most: int) -> tuple[Any, list[Kind]]:
    """The rows' names, and their kinds. `shared` are the keywords that fill an empty cell."""
    vocabulary = input_vocabulary(dict.fromkeys((SCENARIO_AXIS, *ENTRY_SETTINGS)))
    section = "scenarios.columns"
    with open_table(source, "scenario table", vocabulary, _LARGEST_FILE, section=section) as table:
        with Problems() as problems:
            with problems.gathering():
                names = _names(table)
            read = read_inputs(table, INPUTS)
        texts = {}
        for worded in table.named(ENTRY_SETTINGS):
            table.use(worded)
            texts[str(worded.name)] = pd.factorize(np.array(worded.labels(), object))
    if not read and not texts:
        fault = "has no column named after an input, such as 'flow [L/s]' or 'hours'"
        raise table.lacks(fault, "flow")
    empty = {name: np.isnan(column.values) for name, column in read.items()}
    _check_empty_cells(table, read, empty, shared, "fluid" in texts)
    groups = list(alike(*(codes for codes, _ in texts.values()), *empty.values()))
    if len(groups) > most:
        raise InputError(
            f"{table.source} has {len(groups):,} kinds of row, by their words and their empty "
            f"cells, and the most is {most:,}. Fill the cells in, or split the table."
        )
    path = bare(source)
    folder = Path(path).parent if isinstance(path, str | os.PathLike) else None
    kinds = []
    for rows in groups:
        where = table.source + (f", {table.rows_in_words(rows)}" if len(groups) > 1 else "")
        words = {
            name: _SWITCH_WORDS.get(x.lower(), x)
            for name, (codes, labels) in texts.items()
            if (x := labels[codes[rows[0]]])
        }
        try:
            keywords = with_files(words, folder)[0]
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        for name, column in read.items():
            if not empty[name][rows[0]]:
                keywords[name] = as_column(name, column.values[rows], column.currency)
        kinds.append(Kind(rows, keywords, where))
    return names, kinds


def _names(table: Table) -> np.ndarray:
    """From a column, or else a DataFrame's index, or else the rows are numbered from 0."""
    if column := table.find(SCENARIO_AXIS, *NAME_COLUMNS):
        table.use(column)
        names = np.array(column.labels(), object)
        require_filled(table, column, names == "", "Give each scenario a name.")
    elif table.frame is None:
        return np.arange(len(table))
    elif (index := table.frame.index).dtype.kind in "iu":
        names = index.to_numpy(copy=True)
    else:
        names = np.array([str(label) for label in index], object)
    if (again := pd.Index(names).duplicated()).any():
        second = int(again.argmax())
        raise InputError(
            f"{table.source}, {table.row(second)}: the name {str(names[second])!r} is used twice. "
            "Give each scenario its own."
        )
    return names


def _check_empty_cells(
    table: Table,
    read: Mapping[str, Quantities],
    empty: Mapping[str, np.ndarray],
    shared: Mapping[str, Any],
    names_fluids: bool,
) -> None:
    """As in a line list, the study's value fills one, and a default never does."""
    with Problems() as problems:
        for name, gaps in empty.items():
            column, variable = read[name].column, INPUTS[name]
            ways = [way for choice in _CHOICES if name in names_in(choice) for way in choice]
            rivals = {other for way in ways if name not in way for other in way}
            for other in rivals & read.keys():
                gaps = gaps & empty[other]
            is_optional = variable.is_limit or variable.kind == "count"
            of_a_fluid = names_fluids and variable.traits & (Is.STATE | Is.PROPERTY)
            if gaps.any() and shared.keys() & {name, *rivals}:
                cells, first = (
                    count_of(int(gaps.sum()), "empty cell"),
                    table.row(int(gaps.argmax())),
                )
                say(f"{table.where(column)}: the study's value fills {cells}, from {first}.")
            elif not (is_optional or of_a_fluid or Is.SPARSE in variable.traits):
                with problems.gathering():
                    require_filled(table, column, gaps, f"Fill it in, or give {name} in the study.")
