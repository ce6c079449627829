"""The tables that several kinds of result share."""

from collections.abc import Mapping, Sequence

import numpy as np

from .answer import Cell, Column, Table
from .voice import Voice, count_column, share_cell

COST_PARTS = ("capital_cost", "energy_cost")
NEIGHBOURS = 2  # sizes shown on each side of the chosen one


def value_table(caption: str, values: Mapping[str, float], voice: Voice, note: str = "") -> Table:
    """A row for each output. The parts of the total cost also get their share of it."""
    total, rows = values.get("total_cost", 0.0), []
    for name, value in values.items():
        row: list[Cell] = [voice.label(name), voice.cell(name, value), voice.unit(name), ""]
        if name == "length":  # it may be that of many lines
            row[0] = "Length"
        if name == "pump_spacing" and np.isinf(value):
            row[1:3] = "no pumps", ""
        if name in (*COST_PARTS, "carbon_cost", "heat_cost") and total > 0:
            row[3] = share_cell(value / total)
        rows.append(row)
    header = ["", "Value", "Unit", "Share" * any(row[3] for row in rows)]
    return Table(caption, header, rows, note, needs_header=False)


def range_tables(caption: str, ranges: Mapping[str, Sequence[float]], voice: Voice) -> list[Table]:
    """The ends of each output, or no table if none has any."""
    rows = {
        voice.label(name): [*(voice.cell(name, end) for end in ends), voice.unit(name)]
        for name, ends in ranges.items()
    }
    labelled = [[label, *cells] for label, cells in rows.items()]
    return [Table(caption, ["", "Lowest", "Highest", "Unit"], labelled)] if rows else []


def purchase_tables(sizes: np.ndarray, lengths: np.ndarray, noun: str, voice: Voice) -> list[Table]:
    """The length of each size, if anything is to be bought. `sizes` is NaN where nothing is."""
    if not (new := ~np.isnan(sizes)).any():
        return []
    used, which, counts = np.unique(sizes[new], return_inverse=True, return_counts=True)
    totals = voice.column("length", np.bincount(which, lengths[new]), "Length")
    return [Table.of("Pipe to buy", voice.column("size", used), count_column(noun, counts), totals)]


def size_table(
    sizes: np.ndarray, figures: Sequence[Column], remarks: Sequence[str], voice: Voice
) -> Table:
    return Table.of("Sizes compared", voice.column("size", sizes), *figures, Column("", remarks))


def first_of(count: int, most: int, noun: str) -> str:
    """The caption of a table that shows at most `most` rows."""
    return f"{noun.capitalize()}s" if count <= most else f"The first {most} of {count:,} {noun}s"
