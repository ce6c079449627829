"""A profile from a survey table, or from lists."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import to_si
from ..inputs.doubts import warn
from ..inputs.variable import distance
from ..inputs.variables import by_name
from .profile import Profile

if TYPE_CHECKING:
    from ..tables.table import Column, Table

MOST_POINTS = 100_000
COLUMNS = by_name(
    distance("chainage", "distance along the line", low=-1e8, high=1e8),
    distance("elevation", "level of the pipe", low=-12e3, high=1e5),
)
_LARGEST_FILE = 30_000_000
_TITLES = {
    "chainage": "ch, chain, chge, chainages, station, stationing, sta, stn, distance, dist, "
    "cumulative distance, cum distance, cum dist, distance along, distance from start, "
    "distance from pump, running distance, cumulative length, kp [km], pk [km], km [km], "
    "progressive, progresiva, progressiva, abscisa, abscisse, stationierung, kilometrierung",
    "elevation": "level, ground level, ground elevation, ground, gl, ngl, egl, ogl, rl, el, "
    "reduced level, existing ground level, natural ground level, existing level, existing ground, "
    "surface level, terrain, terrain level, altitude, alt, z, invert, invert level, il, "
    "invert elevation, centreline level, centerline elevation, cota, cote, quota, hohe, "
    "gelandehohe, altitud",
}
_GUESSES = {"elevation": "height, h"}
_DATUM = re.compile(
    r"(?i)^(m|ft|feet)\.? ?(?:a\.?o\.?d|a\.?m?\.?s\.?l|msl|ahd|od|ngf|nap|n\.?h?n|[üu]\.? ?n\.?h?n"
    r"|s\.?n\.?m|s\.?l\.?m|navd ?\d*|ngvd ?\d*|above .*)\.?$"
)
_STATION = re.compile(
    r"(?i)(?:ch|sta|stn|km|kp|pk|k)?[.:]? *(-?)(\d+) *\+ *(\d+)(?:[.,](\d*))? *m?"
)
_STEEPEST = 1.5  # over the whole line; more is a slip in a unit


def read_profile(source: Any) -> Profile:
    """A profile from a CSV or xlsx file, a DataFrame, a dict of lists, or a list of rows.

    >>> read_profile({"chainage": ["0 km", "1.5 km"], "elevation": [100, 92]}).length
    1500.0
    """
    if isinstance(source, Profile):
        return source
    if isinstance(source, list | tuple | np.ndarray):
        source = _as_columns(source)
    if isinstance(source, Mapping) and "file" not in source:
        return _of_lists(source)
    if not (isinstance(source, str | os.PathLike | Mapping) or hasattr(source, "columns")):
        raise InputError(
            "profile must be the path of a CSV or xlsx file, a table with the columns chainage "
            "and elevation, or a list of such pairs."
        )
    return _of_table(source)


def _as_columns(rows: Any) -> dict[str, list[Any]] | None:
    if all(isinstance(row, Mapping) for row in rows):
        return {key: [row.get(key) for row in rows] for key in set().union(*rows)}
    if all(isinstance(row, list | tuple | np.ndarray) and len(row) == 2 for row in rows):
        return {name: [row[k] for row in rows] for k, name in enumerate(COLUMNS)}
    return None


def _of_lists(lists: Mapping[str, Any]) -> Profile:
    for name in lists:
        choose("column of profile:", name, COLUMNS)
    columns: dict[str, Any] = {name: lists.get(name) for name in COLUMNS}
    lengths = {np.size(getattr(x, "magnitude", x)) for x in columns.values()}
    if len(lengths) > 1 or any(np.ndim(getattr(x, "magnitude", x)) != 1 for x in columns.values()):
        raise InputError("profile needs a list of chainage, and one as long of elevation.")
    if any(isinstance(cell, str) and "+" in cell for cell in lists["chainage"][:2]):
        import pandas as pd

        return _of_table(pd.DataFrame(columns, range(1, lengths.pop() + 1)))
    read = {}
    for name, variable in COLUMNS.items():
        read[name] = values = np.asarray(to_si(columns[name], variable), float)
        for k in np.flatnonzero(~((values >= variable.low) & (values <= variable.high))):
            raise InputError(
                f"profile, row {k + 1}: {name} must be {variable.range_in_words}, not {values[k]}."
            )
    return _checked("profile", lambda k: f"row {k + 1}", **read)


def _of_table(source: Any) -> Profile:
    from ..tables.quantities import read_columns, require_filled
    from ..tables.reading import open_table
    from ..tables.titles import Vocabulary, spellings

    labels = dict.fromkeys(("point", "name", "no", "id", "description"))
    vocabulary = Vocabulary(labels | COLUMNS, spellings(_TITLES), spellings(_GUESSES))
    with open_table(
        source, "profile", vocabulary, _LARGEST_FILE, section="profile.columns"
    ) as table:
        table.check_titles()
        table.use(*table.named(labels))
        along, level = table.find("chainage"), table.find("elevation")
        if along is None or level is None:
            missing = "chainage" if along is None else "elevation"
            raise table.lacks(f"has no column of {missing}", missing)
        level = replace(level, unit=_DATUM.sub(r"\1", level.unit))
        read = read_columns(table, [_without_stations(table, along), level])
        for name, column in read.items():
            cure = f"Give its {name}, or delete the row."
            require_filled(table, column.column, np.isnan(column.values), cure)
    return _checked(table.source, table.row, **{name: x.values for name, x in read.items()})


def _without_stations(table: "Table", column: "Column") -> "Column":
    """1+500 is kilometres and metres. 15+00 counts hundreds, of feet or of metres."""
    from ..tables.statements import BLANK

    if "+" not in column.text:
        return column
    found = [_STATION.fullmatch(cell) if isinstance(cell, str) else None for cell in column.cells]
    stations = {k: match for k, match in enumerate(found) if match}
    if not stations:
        return column
    first = min(stations)
    digits, unit = len(stations[first][3]), "" if "+" in column.unit else column.unit
    for k, match in stations.items():
        if len(match[3]) != digits or digits not in (2, 3):
            raise InputError(
                f"{table.where(column, k)}: {match[0]!r} may be read in two ways. After the plus, "
                "write three digits in every row, as in 1+050, or two for stations of 100."
            )
    in_metres = unit.lower() in ("", "m", "km")
    if (digits == 2 and unit.lower() in ("", "km")) or (digits == 3 and not in_metres):
        raise InputError(
            f"{table.where(column, first)}: {stations[first][0]!r} may be in feet or in metres. "
            "Write metres as 1+500, or stations of 100 as 15+00. To state the unit, "
            f"{table.to_paste('chainage', column, BLANK)}"
        )
    unit = "m" if digits == 3 else unit
    numbers = {k: float(f"{x[1]}{x[2]}{x[3]}.{x[4] or 0}") for k, x in stations.items()}
    if len(numbers) == len(found):
        return replace(column, unit=unit, cells=list(numbers.values()))
    cells = [f"{numbers[k]:.6f} {unit}" if k in numbers else x for k, x in enumerate(column.cells)]
    return replace(column, cells=cells)


def _checked(
    source: str, row: Callable[[int], str], chainage: np.ndarray, elevation: np.ndarray
) -> Profile:
    if not 2 <= chainage.size <= MOST_POINTS:
        cure = "Give at least the pump and the far end"
        if chainage.size > 2:
            cure = f"Thin it to {MOST_POINTS:,}, and keep its summits and dips"
        raise InputError(
            f"{source} has {chainage.size:,} point{'s' * (chainage.size != 1)}. {cure}."
        )
    steps, rises = np.diff(chainage), np.diff(elevation)
    for k in np.flatnonzero((steps < 0) | ((steps == 0) & (rises != 0))) + 1:
        if steps[k - 1]:
            fault = f"goes back, from {chainage[k - 1]:,.10g} m to {chainage[k]:,.10g} m"
            cure = "List the points in order from the pump, each with its distance from there"
        else:
            fault = f"{chainage[k]:,.10g} m has a second level"
            cure = "Keep one, or for a riser add its height to the chainage"
        raise InputError(f"{source}, {row(int(k))}: the chainage {fault}. {cure}.")
    if not steps.any():
        raise InputError(f"{source} has one point, repeated. Give the pump and the far end.")
    if not steps.all():
        warn([f"{source}, {row(int(steps.argmin()) + 1)}: a point that is repeated counts once."])
    if np.abs(rises).sum() > _STEEPEST * steps.sum():
        raise InputError(
            f"{source} rises and falls by {np.abs(rises).sum():,.4g} m in {steps.sum():,.4g} m of "
            "line, which no pipe can. Check the unit of each column, and which is which."
        )
    kept = np.append(True, steps > 0)
    return Profile(chainage[kept], elevation[kept])
