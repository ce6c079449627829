"""The periods of a year, each with its own flow, tariff and efficiency."""

import functools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import out_of_range, to_si
from ..inputs.variable import Usual
from ..inputs.variables import INPUTS, Variable

MOST_PERIODS = 8784  # the hours of a leap year
_LARGEST_FILE = 10_000_000
_FACTOR = Usual(0, 20, "%")
_COLUMNS = {
    # Hours are a share on the scale of a day or a year.
    "share": Variable("share", "1", "share of the running time", also=(("h", 1.0),)),
    "flow_factor": Variable("flow_factor", "1", "factor on the flow", ("%", "%"), usual=_FACTOR),
    "energy_price_factor": Variable("energy_price_factor", "1", "factor on the energy price"),
    "efficiency": INPUTS["efficiency"],
}
_CHOICES = ", ".join(_COLUMNS)
_LABELS = "period name label hour time timestamp date day month season note notes"
_SPANS = ("hour", "time")  # may count the steps of a series, or say how long each lasts
_FEWEST_STEPS = 12
_TITLES = {
    "share": "hours, duration, hours per day, hours per year, share of time, time share, "
    "fraction of time, operating hours, running hours",
    "flow_factor": "flow multiplier, demand factor, demand multiplier, relative flow, flow ratio",
    "energy_price_factor": "price factor, price multiplier, tariff factor, tariff multiplier",
    "efficiency": "pump efficiency",
}


@dataclass(frozen=True)
class Duty:
    """Make one with `read_duty`. Shares sum to 1; an efficiency of None is the input's."""

    share: tuple[float, ...]
    flow_factor: tuple[float, ...]
    energy_price_factor: tuple[float, ...]
    efficiency: tuple[float | None, ...]

    def __len__(self) -> int:
        return len(self.share)

    def __hash__(self) -> int:
        return self._hash

    @functools.cached_property
    def _hash(self) -> int:
        # Of numbers only, which hash alike in every process that it is sent to.
        efficiency = tuple(value or 0.0 for value in self.efficiency)
        return hash((self.share, self.flow_factor, self.energy_price_factor, efficiency))

    def by_flow(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct flows in rising order, and two rows with the share times price of each.

        The first is of the periods at the input's efficiency. The second is of the others, over
        their own.
        """
        factors, own = np.array(self.flow_factor), np.array(self.efficiency, float)
        paid = np.multiply(self.share, self.energy_price_factor)
        flows, which = np.unique(factors, return_inverse=True)
        parts = (paid * np.isnan(own), np.nan_to_num(paid / own))
        weights = np.array([np.bincount(which, part) for part in parts])
        return flows[flows > 0], weights[:, flows > 0]

    def describe(self) -> dict[str, list[Any]]:
        """The table as JSON data, from which `read_duty` makes it again."""
        columns = {name: list(getattr(self, name)) for name in _COLUMNS}
        return {name: column for name, column in columns.items() if set(column) != {None}}


def read_duty(source: Any) -> Duty:
    """A duty from a list of dicts, a dict of lists, a DataFrame, or a CSV or xlsx file.

    >>> read_duty([{"share": 3}, {"share": 1, "flow_factor": 0.5}]).share
    (0.75, 0.25)
    """
    if isinstance(source, Duty):
        return source
    is_file = isinstance(source, str | os.PathLike)
    if is_file or hasattr(source, "iloc") or (isinstance(source, Mapping) and "file" in source):
        return _from_table(source)
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        for number, row in enumerate(source, 1):
            for key in row:
                choose(f"key in row {number} of duty:", key, _COLUMNS)
        used = [name for name in _COLUMNS if any(name in row for row in source)]
        source = {name: [row.get(name) for row in source] for name in used}
    if not isinstance(source, Mapping):
        raise InputError(
            f"duty must be a list of rows such as {{share = 2, flow_factor = 0.5}}, a table of "
            f"columns or the path of a CSV or xlsx file. Its columns are {_CHOICES}."
        )
    columns = {name: _column(name, cells) for name, cells in source.items()}
    if len({column.size for column in columns.values()}) > 1:
        counts = ", ".join(f"{name} has {column.size}" for name, column in columns.items())
        raise InputError(f"The columns of duty differ in length: {counts}. Give each every row.")
    return _duty("duty", columns, lambda index: f"row {index + 1}")


def _column(name: str, cells: Any) -> np.ndarray:
    variable = _COLUMNS[choose("column of duty:", name, _COLUMNS)]
    if isinstance(cells, str | Mapping) or not isinstance(cells, Iterable):
        raise InputError(f"duty: {name} must be a list, with a value for each period.")
    values = []
    for number, cell in enumerate(cells, 1):
        try:
            value = math.nan if cell is None else to_si(cell, variable)
            if not isinstance(value, float):
                raise InputError(f"{name} takes one value a row, and cannot be swept.")
            if value < variable.least or value > variable.high:
                raise out_of_range(variable, value)
        except InputError as error:
            raise InputError(f"duty, row {number}: {error}") from None
        values.append(value)
    return np.array(values)


def _from_table(source: Any) -> Duty:
    from ..tables.problems import Problems, say
    from ..tables.quantities import read_columns
    from ..tables.reading import read_table
    from ..tables.titles import ASIDE, Vocabulary, spellings

    vocabulary = Vocabulary({**dict.fromkeys(_LABELS.split()), **_COLUMNS}, spellings(_TITLES))
    table = read_table(source, "duty", vocabulary, _LARGEST_FILE, section="duty.columns")
    with Problems() as problems:
        for column in table.columns:
            if column.name in _SPANS and column.is_numeric and not table.find("share"):
                if column.unit == "%":
                    column.name = "share"
                elif len(table) < _FEWEST_STEPS and not column.is_stated:
                    paste = table.to_paste("share", column, "1")
                    say(f"{table.where(column)} only names the periods. If it times them, {paste}")
            if column.name in _COLUMNS:
                with problems.gathering():
                    table.check_single(column)
            elif column.is_free and column.is_numeric:
                slip = vocabulary.misspelt(column.title)
                problems.add(
                    f"{table.where(column)}: a duty has no such column. "
                    + (f"Did you mean {slip}? " if slip else f"Its columns are {_CHOICES}. ")
                    + f"To keep this one as a note, put a {ASIDE} before its title; to read "
                    + f"it as one of those, {table.to_paste(slip or 'flow_factor', column)}"
                )
        read = read_columns(table, table.named(_COLUMNS))
    return _duty(table.source, {name: x.values for name, x in read.items()}, table.row)


def _duty(source: str, columns: Mapping[str, np.ndarray], row: Callable[[int], str]) -> Duty:
    count = max((column.size for column in columns.values()), default=0)
    if not count:
        raise InputError(f"{source} has no periods. Give rows with one or more of {_CHOICES}.")
    if count > MOST_PERIODS:
        raise InputError(
            f"{source} has {count:,} periods, over the limit of {MOST_PERIODS:,}, the hours of a "
            "leap year. Give one year, by the hour at the finest."
        )
    share = columns.get("share", np.ones(count))
    if (empty := np.isnan(share)).any():
        raise InputError(
            f"{source}, {row(int(empty.argmax()))}: the share is missing. Give every row a "
            "share, or none for equal periods."
        )
    total = math.fsum(share)
    if total == 0:
        raise InputError(f"The shares of {source} sum to 0. Give a period a share above 0.")
    if abs(total - 1) > 1e-15:  # scaling twice would change the last digits of a stored study
        share = share / total
    flow, price = (
        np.nan_to_num(columns.get(name, np.ones(count)), nan=1.0)
        for name in ("flow_factor", "energy_price_factor")
    )
    if not flow[share > 0].any():
        raise InputError(f"{source} has no flow in any period. Give one a flow_factor above 0.")
    efficiency = columns.get("efficiency", np.full(count, np.nan)).tolist()
    return Duty(
        tuple(share.tolist()),
        tuple(flow.tolist()),
        tuple(price.tolist()),
        tuple(None if math.isnan(value) else value for value in efficiency),
    )
