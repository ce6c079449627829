"""A duty from a spreadsheet: a list of periods, or a series of flows and prices in time."""

import re
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..tables.problems import Problems, say
from ..tables.quantities import read_columns
from ..tables.reading import open_table
from ..tables.table import Column, Table
from ..tables.titles import Vocabulary, declared, spellings, split_title
from .duty_table import COLUMNS, SERIES, TIMES, Duty, duty_of
from .duty_times import FEWEST_STEPS, durations, holds_times, numbers_in, with_dates

_LARGEST_FILE = 20_000_000
_LABELS = ("name", "label", "day", "month", "season", "note", "notes")
_SPANS = ("hour", "time")  # may count the steps of a series, or say how long each lasts
_TITLES = {
    "share": "hours, duration, hours per day, hours per year, share of time, time share, "
    "fraction of time, operating hours, running hours",
    "flow_factor": "flow multiplier, demand factor, demand multiplier, relative flow, flow ratio",
    "energy_price_factor": "price factor, price multiplier, tariff factor, tariff multiplier",
    "efficiency": "pump efficiency",
    "energy_price": "price, tariff, electricity tariff, spot price, day ahead price",
    "timestamp": "datetime, date time, time of day",
}
_GUESSES = {"flow": "demand, discharge, q", "energy_price": "rate, unit rate"}
_KIN = {"flow": ("mass_flow", "flow_factor"), "energy_price": ("energy_price_factor",)}


def read_series(source: Any) -> Duty:
    vocabulary = Vocabulary(
        {**dict.fromkeys((*TIMES, *_LABELS)), **COLUMNS},
        declared("titles", SERIES) | spellings(_TITLES),
        guesses=spellings(_GUESSES),
        kin=_KIN,
        by_unit=("flow",),
    )
    source = _with_index(source)
    with open_table(source, "duty", vocabulary, _LARGEST_FILE, section="duty.columns") as table:
        times = _settle_times(table)
        with Problems() as problems:
            with problems.gathering():
                table.check_titles()
            read = read_columns(table, map(_nan_as_gap, table.named(COLUMNS)))
        if not read:
            raise table.lacks("has no column of flows, prices or shares", "flow")
        columns = {name: x.values for name, x in read.items()}
        if "share" not in columns and times:
            columns["share"] = durations(table, times)
        kept = _without_gaps(table, columns, is_series="share" not in read)
    currency = read["energy_price"].currency if "energy_price" in read else None
    columns = {name: x[kept] for name, x in columns.items()}
    return duty_of(table.source, columns, lambda index: table.row(kept[index]), currency)


def _with_index(source: Any) -> Any:
    """pandas keeps the times of a series in its index."""
    if isinstance(source, dict) and hasattr(source.get("file"), "iloc"):
        return source | {"file": _with_index(source["file"])}
    if not hasattr(source, "iloc"):
        return source
    frame = source.to_frame() if source.ndim == 1 else source
    index = frame.index.to_timestamp() if hasattr(frame.index, "to_timestamp") else frame.index
    times = Column("timestamp", None, "", index[:100].tolist())
    if "timestamp" in frame.columns or not holds_times(times):
        return frame
    return frame.assign(timestamp=index)


def _nan_as_gap(column: Column) -> Column:
    """Loggers write NaN, or null, where they missed a reading."""
    if not re.search("(?im)^(?:nan|null)$", column.text):
        return column
    return column.only([str(cell).lower() not in ("nan", "null") for cell in column.cells])


def _settle_times(table: Table) -> list[Column]:
    """The columns that time the rows. One that only counts them is no share."""
    table.columns = [
        with_dates(c) if c.name in ("timestamp", "date", "time") else c for c in table.columns
    ]
    stated = [c for c in table.columns if c.is_stated and c.name in TIMES and holds_times(c)]
    times = stated or [
        c
        for c in table.columns
        if (c.is_free or c.name in TIMES or _may_be_hours(c)) and holds_times(c)
    ]
    for column in times:
        column.name = "timestamp"
    table.use(*times)
    for column in table.columns:
        if _may_be_hours(column) and _counts_rows(column):
            if len(table) >= FEWEST_STEPS:
                column.name = "hour"
                table.use(column)
            elif len(table) > 2:
                say(
                    f"{table.where(column)} is read as how long each period lasts. If it only "
                    f"numbers them, {table.to_paste('ignore', column)}"
                )
    for column in table.columns:
        if column.name in TIMES and column not in times and not (times or table.find("share")):
            _doubt_untimed(table, column)
    return times


def _may_be_hours(column: Column) -> bool:
    is_hours = split_title(column.title)[0].lower() in ("hours", "hrs")
    return column.name == "share" and is_hours and not column.is_stated


def _counts_rows(column: Column) -> bool:
    """Whether it rises in equal steps from the first, and perhaps starts again each day."""
    numbers = numbers_in(column)
    steps = np.diff(numbers)
    if not steps.size or steps[0] <= 0 or numbers[0] not in (0, steps[0]):
        return False
    return bool((np.isclose(steps, steps[0]) | (steps < 0) & (numbers[1:] == numbers[0])).all())


def _doubt_untimed(table: Table, column: Column) -> None:
    """Numbers under Time may be starts, ends or lengths."""
    if column.name in _SPANS and column.is_numeric and column.unit == "%":
        column.name = "share"
    elif column.name in (*_SPANS, "timestamp") and column.sample and len(table) > 1:
        steps = np.diff(numbers_in(column))
        is_even = _counts_rows(column) or (steps.size > 1 and np.allclose(steps, steps[0]))
        if is_even or (column.is_stated and column.name in _SPANS):
            table.use(column)
            return
        cure = "write times such as 17:00, or periods such as 17:00-20:00."
        if len(table) < FEWEST_STEPS and (steps < 0).any() and numbers_in(column).sum() == 24:
            cure = table.to_paste("share", column, "1")
        table.leave(column, f"only names the periods, which count alike. If it times them, {cure}")


def _without_gaps(table: Table, columns: dict[str, np.ndarray], *, is_series: bool) -> np.ndarray:
    """The rows that count. In a list of periods with shares, an empty factor is 1."""
    measured = [*SERIES, *SERIES.values()] if is_series else SERIES
    is_gap = np.zeros(len(table), bool)
    for name in columns.keys() & measured:
        if np.isnan(columns[name]).all() and name in SERIES.values():
            continue  # a column of a form that was not filled in
        is_gap |= np.isnan(columns[name])
    if is_gap.all():
        raise InputError(f"{table.source} has an empty flow or price in every row. Fill them in.")
    if is_gap.any():
        say(
            f"{table.source}: left out for an empty flow or price: "
            f"{table.rows_in_words(np.flatnonzero(is_gap))}. The other rows stand for that time; "
            "write 0 for no flow."
        )
    return np.flatnonzero(~is_gap)
