"""How long each row of a duty lasts, from its timestamps or its periods of the day."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.text import count_of
from ..tables.problems import say
from ..tables.table import Column, Table

FEWEST_STEPS = 12  # fewer rows do not show that they are the steps of a series
_REGULAR = 0.75  # of the steps are equal in a series that is meant to be regular
_DAY = 86_400.0
_CLOCK = r"(\d\d?)(?:[:.h](\d\d))?(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?|h|hrs|uhr)?"
_SPAN = re.compile(rf"{_CLOCK} ?(?:[-–—]|to) ?{_CLOCK}", re.IGNORECASE)
_TIME = re.compile(rf"(?=.*[:ap]){_CLOCK}", re.IGNORECASE)
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d|\d\d?[- ][A-Za-z]{3,9}[- ,]+\d\d"
    r"|[A-Za-z]{3,9} \d\d?,? \d{4}|\d{8}T\d\d"
)
_UP_TO = re.compile(r" [-–] .*")  # markets give each step as its start and its end
# Dates as numbers: their range in our times, the moment from which they count, and their unit.
_SERIALS = (
    (30_000, 70_000, dt.datetime(1899, 12, 30), _DAY),  # a spreadsheet's
    (5e8, 4e9, dt.datetime(1970, 1, 1), 1.0),
    (5e11, 4e12, dt.datetime(1970, 1, 1), 1e-3),
)


def with_dates(column: Column) -> Column:
    """The column, with dates in place of a spreadsheet's serial days or Unix times."""
    if column.unit or not column.is_numeric:
        return column
    numbers = numbers_in(column)
    for least, most, origin, unit in _SERIALS:
        if ((numbers > least) & (numbers < most)).all():
            dates = [origin + dt.timedelta(seconds=round(x * unit)) for x in numbers.tolist()]
            return replace(column, cells=dates)
    return column


def numbers_in(column: Column) -> np.ndarray:
    """Its cells as plain numbers, or all NaN."""
    try:
        return np.array([label.replace(",", ".") for label in column.labels()], float)
    except ValueError:
        return np.full(len(column.cells), np.nan)


def holds_times(column: Column) -> bool:
    return 2 * sum(map(_is_time, column.sample)) > len(column.sample)


def _is_time(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, dt.date | dt.time)
    return bool(_DATE.match(cell) or _TIME.fullmatch(cell) or _SPAN.fullmatch(cell))


def durations(table: Table, columns: Sequence[Column]) -> np.ndarray:
    """In seconds, from columns that `holds_times`: a start, a date and a time, or two ends."""
    for column in columns:
        for index, cell in enumerate(column.cells):
            if not _is_time(cell):
                raise _no_time(table, column, index)
    dates = [column for column in columns if _is_dated(column.cells[0])]
    spans = [column for column in columns if _SPAN.fullmatch(str(column.cells[0]))]
    clocks = [column for column in columns if column not in (*dates, *spans)]
    if spans or (clocks[1:] and not dates):
        return _of_periods(table, spans[:1] or clocks[:2])
    time = _seconds_of_day(table, clocks[0]) if clocks else 0.0
    if not dates:
        return _of_starts(table, _past_midnight(np.asarray(time)))
    readings = [_of_readings(table, dates[0], time, day_first) for day_first in (True, False)]
    starts = _one_reading(table, dates[0], [x for x in readings if x is not None])
    return _of_starts(table, starts)


def _is_dated(cell: Any) -> bool:
    return isinstance(cell, dt.date) or bool(isinstance(cell, str) and _DATE.match(cell))


def _no_time(table: Table, column: Column, index: int) -> InputError:
    return InputError(
        f"{table.where(column, index)}: {str(column.cells[index])[:40]!r} is not a time like the "
        "others. Write each as 2025-03-01 17:00, as 17:00, or as 17:00-20:00."
    )


def _clock(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0) + float(second or 0)
    return seconds if seconds <= _DAY and int(minute or 0) < 60 else np.nan


def _seconds_of_day(
    table: Table, column: Column, form: re.Pattern[str] = _TIME, group: int = 0
) -> np.ndarray:
    matches = [form.fullmatch(str(cell)) for cell in column.cells]
    found = np.array([_clock(*x.groups()[group : group + 4]) if x else np.nan for x in matches])
    if np.isnan(found).any():
        raise _no_time(table, column, int(np.isnan(found).argmax()))
    return found


def _of_periods(table: Table, columns: Sequence[Column]) -> np.ndarray:
    if columns[1:]:
        start, end = (_seconds_of_day(table, column) for column in columns)
    else:
        start, end = (_seconds_of_day(table, columns[0], _SPAN, group) for group in (0, 4))
    lasts = np.where(end > start, end - start, end - start + _DAY)
    lasts += 60 * (end % 900 == 840)  # 17:00-19:59 runs to 20:00
    if lasts.sum() > _DAY and lasts.sum() % _DAY:
        say(
            f"{table.where(columns[0])}: the periods add up to {lasts.sum() / 3600:g} hours, so "
            "some overlap. Each counts in full."
        )
    return lasts


def _past_midnight(clock: np.ndarray) -> np.ndarray:
    """One day may be listed in any order. In a longer list, an earlier time is the next day's."""
    if np.unique(clock % _DAY).size == clock.size:
        return clock
    return clock + _DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < 0)


def _of_readings(table: Table, column: Column, time: Any, day_first: bool) -> np.ndarray | None:
    """Seconds, with the day before the month or after it; None if some date cannot be so."""
    seconds = np.empty(len(table))
    for index, cell in enumerate(column.cells):
        try:
            moment = _moment(cell, day_first)
        except (ValueError, OverflowError):
            raise _no_time(table, column, index) from None
        if moment is None:
            return None
        seconds[index] = moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp()
    return seconds + time


def _moment(cell: Any, day_first: bool) -> dt.datetime | None:
    if isinstance(cell, dt.datetime):
        return cell
    text = _UP_TO.sub("", str(cell)) if len(str(cell)) > 30 else str(cell)
    text, is_midnight = re.subn(r"(?<=[ T])24(?=:00)", "00", text)
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        from dateutil.parser import parse

        pair = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]", text)
        first = dt.datetime(2000, 1, 1)
        moment = parse(text, default=first, dayfirst=day_first and bool(pair), ignoretz=True)
        if pair and moment.day != int(pair[1 if day_first else 2]):
            return None
    return moment + dt.timedelta(days=is_midnight)


def _one_reading(table: Table, column: Column, readings: list[np.ndarray]) -> np.ndarray:
    """Of 01/02/2025 and its like: the reading that runs in order, or else in equal steps."""

    def merit(starts: np.ndarray) -> tuple[bool, bool]:
        steps = np.diff(starts)
        in_order = (steps >= -3600).all() or (steps <= 3600).all()
        return bool(in_order), np.unique(steps).size == 1 and len(table) > 12

    best = [x for x in readings if merit(x) == max(map(merit, readings))]
    if not best or not np.array_equal(np.diff(best[0]), np.diff(best[-1])):
        raise InputError(
            f"{table.where(column)}: the dates do not show whether the day or the month comes "
            "first. Write them as 2025-03-01."
        )
    return best[0]


def _of_starts(table: Table, starts: np.ndarray) -> np.ndarray:
    """A row lasts until the next. A series within one day is a pattern, which closes that day."""
    order = np.argsort(starts, kind="stable")
    steps = np.diff(starts[order]).round(1)
    if not steps.any():
        return np.ones(starts.size)  # they only name the day
    lengths, counts = np.unique(steps[steps > 0], return_counts=True)
    usual = lengths[counts.argmax()]
    is_long = starts.size >= FEWEST_STEPS and usual < 28 * _DAY  # months differ, and have no gaps
    if is_long and counts.max() >= _REGULAR * steps.size and not (steps % usual).any():
        _tell_of_gaps(table, steps / usual, order)
        return np.full(starts.size, usual)
    if not steps.all():
        raise InputError(
            f"{table.source}, {table.row(int(order[steps.argmin() + 1]))}: an earlier row has the "
            "same time. Give each row its own time, or a share."
        )
    if steps.sum() == _DAY and lengths.size > 1:
        last = 0.0  # it only marks the end of the day
    elif steps.sum() < _DAY and (lengths.size > 1 or starts.size < FEWEST_STEPS):
        last = _DAY - steps.sum()
    else:
        last = np.median(steps)
    if last > steps.max():
        say(
            f"{table.source}, {table.row(int(order[-1]))}: the last period is taken to close the "
            f"day, so it lasts {last / 3600:g} h. If not, give periods such as 17:00-20:00."
        )
    return np.append(steps, last)[np.argsort(order)]


def _tell_of_gaps(table: Table, steps: np.ndarray, order: np.ndarray) -> None:
    if missing := int(np.maximum(steps - 1, 0).sum()):
        say(
            f"{table.source} lacks {count_of(missing, 'step')}, from after "
            f"{table.row(int(order[(steps > 1).argmax()]))}. The other rows stand for that time."
        )
    if repeated := order[1:][steps == 0].tolist():
        say(
            f"{table.source}, {table.rows_in_words(repeated)}: an earlier row has the same time, "
            "as when clocks go back. Both count."
        )
