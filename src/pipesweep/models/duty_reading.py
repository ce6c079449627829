"""A duty from whatever a user gives. Rows and lists are read without the slow table reader."""

import functools
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import is_pint, out_of_range, to_si
from ..inputs.money import study_currency
from ..inputs.units import convert
from ..inputs.variables import Variable
from .duty_table import CHOICES, COLUMNS, TIMES, Duty, duty_of

_MOST_KEPT_ROWS = 48


def read_duty(source: Any) -> Duty:
    """A duty from a list of dicts, a dict of lists, a DataFrame or Series, or a CSV or xlsx file.

    >>> read_duty([{"share": 3}, {"share": 1, "flow_factor": 0.5}]).share
    (0.75, 0.25)
    """
    if isinstance(source, Duty):
        return source
    if _is_short_and_plain(source):
        return _from_plain_rows(tuple(tuple(row.items()) for row in source))
    if isinstance(source, list | tuple):
        source = _as_columns(source)
    is_file = isinstance(source, str | os.PathLike)
    if isinstance(source, Mapping) and "file" not in source:
        columns = {name: _column(name, cells) for name, cells in source.items()}
        if len({column.size for column in columns.values()}) > 1:
            counts = ", ".join(f"{name} has {column.size}" for name, column in columns.items())
            raise InputError(
                f"The columns of duty differ in length: {counts}. Give each every row."
            )
        currency = study_currency({"energy_price": source.get("energy_price")})
        if columns.keys().isdisjoint(TIMES):
            return duty_of("duty", columns, lambda index: f"row {index + 1}", currency)
        import pandas as pd

        frame = pd.DataFrame(columns)
        frame.index += 1
        return replace(read_duty(frame), currency=currency)
    if not (is_file or hasattr(source, "iloc") or isinstance(source, Mapping)):
        raise InputError(
            f"duty must be a list of rows such as {{share = 2, flow_factor = 0.5}}, a table of "
            f"columns or the path of a CSV or xlsx file. Its columns are {CHOICES}."
        )
    from .duty_series import read_series

    return read_series(source)


def _is_short_and_plain(rows: Any) -> bool:
    return (
        isinstance(rows, list | tuple)
        and len(rows) <= _MOST_KEPT_ROWS
        and all(isinstance(row, dict) and row.keys() <= COLUMNS.keys() for row in rows)
        and {type(cell) for row in rows for cell in row.values()} <= {float, int}
    )


@functools.lru_cache(maxsize=16)
def _from_plain_rows(rows: tuple[tuple[tuple[str, float], ...], ...]) -> Duty:
    """Kept, since a loop of calls gives the same few rows each time."""
    return read_duty(_as_columns([dict(row) for row in rows]))


def _as_columns(rows: Any) -> dict[str, list[Any]] | None:
    if not all(issubclass(kind, Mapping) for kind in set(map(type, rows))):
        return None
    known, used = (*COLUMNS, *TIMES), set().union(*rows)
    for number, row in enumerate(rows if used.difference(known) else (), 1):
        for key in row:
            choose(f"key in row {number} of duty:", key, known)
    return {name: [row.get(name) for row in rows] for name in known if name in used}


def _column(name: str, cells: Any) -> np.ndarray:
    choose("column of duty:", name, (*COLUMNS, *TIMES))
    if isinstance(cells, str | Mapping) or not isinstance(cells, Iterable):
        raise InputError(f"duty: {name} must be a list, with a value for each period.")
    if name in TIMES:
        return np.asarray(cells)
    variable = COLUMNS[name]
    if is_pint(cells) or hasattr(cells, "dims"):
        cells = np.ravel(_labelled(cells, variable))
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu" and cells.ndim == 1:
        values = np.asarray(to_si(cells, variable))
    elif set(map(type, cells := list(cells))) <= {float, int, np.float64, type(None)}:
        values = np.array(cells, float)
    else:
        values = np.array([_cell(cell, variable, k) for k, cell in enumerate(cells, 1)])
    for index in np.flatnonzero((values < variable.least) | (values > variable.high)):
        raise InputError(f"duty, row {index + 1}: {out_of_range(variable, values[index])}")
    return values


def _labelled(cells: Any, variable: Variable) -> Any:
    """A Quantity, or a DataArray that may state its units, in SI."""
    if is_pint(cells):
        return to_si(cells, variable)
    return convert(to_si(cells.data, variable), cells.attrs.get("units", ""), variable)


def _cell(cell: Any, variable: Variable, number: int) -> float:
    try:
        value = math.nan if cell is None else to_si(cell, variable)
        if not isinstance(value, float):
            raise InputError(f"{variable.name} takes one value a row, and cannot be swept.")
    except InputError as error:
        raise InputError(f"duty, row {number}: {error}") from None
    return value
