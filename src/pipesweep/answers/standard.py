"""A sizing standard in words and tables."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..common.text import count_of, number
from ..inputs.units import in_file_units
from ..inputs.variables import VARIABLES
from ..standards.ranges import AT_THE_ENDS, Standard
from ..tables.titles import titled
from .amounts import figure
from .answer import Answer, Cell, Column, Figure, Table
from .basis import basis_notes
from .voice import Voice
from .warnings import counted_warnings
from .wording import capitalised, plain


def standard_title(standard: Standard, voice: Voice) -> str:
    return f"Cheapest {'pipe' if standard.contested else 'size'} by {voice.name(standard.along)}"


def standard_warnings(standard: Standard, voice: Voice) -> list[str]:
    table = standard.table
    sized = int((table["size"] != "").sum())
    said = counted_warnings(standard.warnings, 2 * sized, "ends of ranges", voice)
    for note, count in table["note"][table["note"] != ""].value_counts().items():
        said.insert(0, f"In {count:,} of {count_of(len(table), 'range')} {note}.")
    return [*standard.study.doubts, *said]


def standard_answer(standard: Standard, voice: Voice, most: int | None = None) -> Answer:
    """A table for each of the first `most` combinations of the other axes."""
    table, along = standard.table, standard.along
    extent = voice.span(along, standard.low, table["to"].max(), 6)
    lines = ["Each range ends where the next begins: at a break-even, or where a limit sets in."]
    if along in standard.study.problem.whole_inputs:
        lines = ["In whole years. A range ends before the year in which the next begins."]
    tables = [
        Table.of(capitalised(series_name(at, voice)) or "Ranges", *_columns(standard, rows, voice))
        for at, rows in itertools.islice(standard.series(), most)
    ]
    if len(tables) < (count := int((table["from"] == standard.low).sum())):
        lines.append(f"These are the first {len(tables)} of {count:,} tables. --out writes all.")
    headline = f"{standard_title(standard, voice)}, {extent}."
    return Answer(headline, lines, tables, standard_warnings(standard, voice))


def standard_sheets(standard: Standard, voice: Voice) -> dict[str, Answer]:
    """The tables to read, the same as one list to filter, and what they rest on."""
    sheets = {"Standard": standard_answer(standard, voice)}
    if standard.axes:
        axes = [
            Column(voice.title(axis), [_label(axis, x, voice) for x in standard.table[axis]])
            for axis in standard.axes
        ]
        listed = Table.of("", *axes, *_columns(standard, standard.table, voice))
        sheets["List"] = Answer(tables=[listed])
    return sheets | {"Basis": Answer("Basis", basis_notes(standard.study, voice))}


def standard_table(standard: Standard, system: str) -> pd.DataFrame:
    """For a CSV file: plain numbers, with each unit in its title."""
    measures = {f"{n}_{end}": x for n, x in AT_THE_ENDS.items() for end in ("from", "to")}
    measures |= dict.fromkeys(("from", "to"), standard.along)
    columns = {}
    for name, cells in standard.table.items():
        title, variable = str(name), VARIABLES.get(measures.get(str(name), str(name)))
        if variable and cells.dtype.kind == "f":
            cells, unit = in_file_units(cells.to_numpy(), variable, system)
            title = titled(title, unit)
        columns[title] = cells
    return pd.DataFrame(columns)


def series_name(at: Mapping[str, Any], voice: Voice, longest: int | None = None) -> str:
    return ", ".join(
        f"{voice.name(axis)} {plain(x, longest) if isinstance(x, str) else voice.stated(axis, x)}"
        for axis, x in at.items()
    )


def _label(axis: str, value: Any, voice: Voice) -> Cell:
    if isinstance(value, str):
        return plain(value)
    shown = float(voice.shown(axis, value))
    return Figure(shown, figure(shown, 6))


def border_digits(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """For each range, the digits that tell its ends apart."""
    with np.errstate(divide="ignore"):
        lost = np.log10(np.maximum(np.abs(starts), np.abs(ends)) / (ends - starts))
    return np.clip(np.nan_to_num(np.ceil(lost), posinf=0) + 2, 4, 13).astype(int)


def _columns(standard: Standard, ranges: pd.DataFrame, voice: Voice) -> list[Column]:
    along = standard.along
    starts, ends = (voice.shown(along, ranges[end].to_numpy()) for end in ("from", "to"))
    own = border_digits(starts, ends)
    digits = np.maximum(own, np.r_[4, own[:-1]]), np.maximum(own, np.r_[own[1:], 4])

    def figures(name: str, values: pd.Series, label: str) -> Column:
        cells = ["" if math.isnan(x) else voice.cell(name, x) for x in values]
        return Column(voice.title(name, label), cells)

    columns = [Column(voice.label(x), list(map(plain, ranges[x]))) for x in standard.contested]
    columns.append(Column("Size", [plain(name) or "none" for name in ranges["size"]]))
    columns.append(figures("diameter", ranges["diameter"], "Bore"))
    for label, values, places in zip(("From", "To"), (starts, ends), digits, strict=True):
        cells = [Figure(x, number(x, int(n))) for x, n in zip(values, places, strict=True)]
        columns.append(Column(voice.title(along, label), cells))
    for name, output in AT_THE_ENDS.items():
        if standard.table[f"{name}_from"].notna().any():
            columns.append(figures(output, ranges[f"{name}_from"], f"{name.capitalize()} from"))
            columns.append(figures(output, ranges[f"{name}_to"], "to"))
    return columns + [Column("", list(ranges["note"]))] * bool((ranges["note"] != "").any())
