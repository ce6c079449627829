"""A column of cells as checked SI numbers."""

import functools
import math
import numbers
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs import units
from ..inputs.checks import is_pint, names_a_material, out_of_range, to_si
from ..inputs.doubts import doubt
from ..inputs.money import common_currency
from ..inputs.variables import Variable
from .numerals import Numeral, is_blank, read_numeral, without_currency
from .problems import Problems, say
from .sheets import Percentage
from .statements import BLANK, IGNORE
from .table import Column, Table

_PLAIN = re.compile(r"[-+0-9.eE\n]*")
_THREE_DECIMALS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
_NO_FLOW = re.compile(r"(?i)nnf|n\.n\.f\.|no flow|idle|nil")  # normally no flow
_OBVIOUS_UNITS = ("1", "h", "year")
_CELLS_NAMED = 5
# Below these, a bare number makes sense only in metres: nothing is so small in inches or mm.
_ONLY_METRES = {"roughness": 1e-3, "wall": 0.02}
_NARROWEST_IN_INCHES, _WIDEST_IN_METRES = 0.2, 4.0


@dataclass(frozen=True)
class Quantities:
    values: np.ndarray  # in SI; NaN where the cell is empty
    cells: Any  # to write back: numbers, but as typed where a cell has its own unit
    currency: str | None
    is_bare: bool  # some numbers have no unit at all
    column: Column


def read_columns(
    table: Table, columns: Iterable[Column], signed: Collection[str] = ()
) -> dict[str, Quantities]:
    """Every cell of these recognised columns, in range, or one error that names the cells.

    Each cell goes to the kin that takes its unit, as 9 lb/h does. For the names in `signed`, the
    range holds for the size of a number.
    """
    read: dict[str, Quantities] = {}
    with Problems() as problems:
        for column in columns:
            with problems.gathering():
                for name, some in _read(table, column, column.name in signed).items():
                    read[name] = _joined(table, name, read[name], some) if name in read else some
                table.use(column)
    return read


def read_quantities(table: Table, column: Column) -> Quantities:
    """The same for one column, of a name that has no kin."""
    return read_columns(table, [column])[str(column.name)]


def _joined(table: Table, name: str, first: Quantities, second: Quantities) -> Quantities:
    if (both := ~np.isnan(first.values) & ~np.isnan(second.values)).any():
        raise InputError(
            f"{table.source}, {table.row(int(both.argmax()))}: the columns "
            f"{first.column.title!r} and {second.column.title!r} both give {name}. To use the "
            f"first, {table.to_paste(IGNORE, second.column)}"
        )
    return replace(first, values=np.fmax(first.values, second.values))


def _read(table: Table, column: Column, signed: bool) -> dict[str, Quantities]:
    variable = table.variable(column.name)
    unit, currency = without_currency(column.unit.strip("-–"), variable)
    decimal = _decimal_mark(table, column)
    found: dict[str, np.ndarray] = {}
    with Problems() as problems, np.errstate(all="ignore"):  # what overflows is out of range
        typed = _all_plain(column, decimal)
        own: dict[str, list[int]] = {}  # the cells that state their unit
        if typed is None:
            typed, currency = _cell_by_cell(table, column, decimal, own, currency, problems)
        titled = typed.copy()
        for text, rows in own.items():
            titled[rows] = np.nan
            name = table.vocabulary.taker(variable.name, text) or variable.name
            values = found.setdefault(name, np.full(len(table), np.nan))
            with problems.gathering(f"{table.where(column, rows[0])}: "):
                values[rows] = units.convert(typed[rows], text, table.variable(name))
        under_title = ~np.isnan(titled)
        if under_title.any() or not found:
            values = found.setdefault(variable.name, np.full(len(table), np.nan))
            cure = f" To state the unit, {table.to_paste(variable.name, column, BLANK)}"
            with problems.gathering(f"{table.where(column)}: ", cure):
                values[under_title] = units.convert(titled[under_title], unit, variable)
            if titled[under_title].any():  # 0 is the same in any unit
                _check_unit(table, column, variable, unit, titled)
        for name, values in found.items():
            _check_range(table, column, name, np.abs(values) if signed else values, problems)
    cells: Any = typed
    if own or isinstance(column.cells[0], str) and np.isnan(typed).any() and column.text.strip():
        is_number = under_title if column.units is None else ~np.isnan(typed)
        pairs = zip(column.cells, is_number.tolist(), typed.tolist(), strict=True)
        cells = [number if plain else _as_typed(cell) for cell, plain, number in pairs]
    is_bare = not unit and bool(under_title.any())
    return {name: Quantities(x, cells, currency, is_bare, column) for name, x in found.items()}


def _check_range(
    table: Table, column: Column, name: str, values: np.ndarray, problems: Problems
) -> None:
    variable = table.variable(name)
    bad = np.flatnonzero((values < variable.least) | (values > variable.high)).tolist()
    if bad:
        reason = out_of_range(variable, values[bad[0]], f" ({column.cells[bad[0]]!r} in the cell)")
        more = f" See also {table.rows_in_words(bad[1:])}." if bad[1:] else ""
        if "per cent" in str(reason) and not column.unit:
            more += f" For the whole column, {table.to_paste(name, column, '%')}"
        problems.add(f"{table.where(column, bad[0])}: {reason}{more}")


def require_filled(table: Table, column: Column, is_empty: np.ndarray, cure: str) -> None:
    if empty := np.flatnonzero(is_empty).tolist():
        more = f" See also {table.rows_in_words(empty[1:])}." if empty[1:] else ""
        raise InputError(f"{table.where(column, empty[0])}: the cell is empty. {cure}{more}")


def _as_typed(cell: Any) -> Any:
    return f"{100 * cell:.12g} %" if isinstance(cell, Percentage) else cell


def _decimal_mark(table: Table, column: Column) -> str | None:
    """How to read 1,234 and 1.234: as the column's other numbers show, or else the file's."""
    marks = column.decimal_marks
    if marks:
        return min(marks) if len(marks) == 1 else None
    doubtful = _THREE_DECIMALS.search(column.text)
    marks = set().union(*(other.decimal_marks for other in table.quantities))
    if len(marks) == 1:
        if doubtful and doubtful[1] not in marks:
            say(
                f"{table.where(column)}: {doubtful[0]} is read as thousands, since other columns "
                f"have {min(marks)!r} for decimals."
            )
        return min(marks)
    # Semicolons come from places where a point may mark thousands.
    return None if marks or table.delimiter == ";" or "," in column.text else "."


def _all_plain(column: Column, decimal: str | None) -> np.ndarray | None:
    """The column in one step, if it holds nothing but plain numbers."""
    kinds, cells = set(map(type, column.cells)), column.cells
    if column.units is not None:
        return None
    if kinds == {str}:
        text = column.text
        if decimal == "," and "." not in text:
            text = text.replace(",", ".")
        elif decimal != "." and "." in text:
            return None
        if not _PLAIN.fullmatch(text):
            return None
        cells = [cell or "nan" for cell in text.split("\n")]
    elif not kinds <= {int, float, str} or column.text.strip():
        return None
    elif str in kinds:
        cells = [math.nan if cell == "" else cell for cell in cells]
    try:
        return np.array(cells, dtype=np.float64) if len(cells) == len(column.cells) else None
    except (ValueError, OverflowError):
        return None


def _cell_by_cell(
    table: Table,
    column: Column,
    decimal: str | None,
    own: dict[str, list[int]],
    currency: str | None,
    problems: Problems,
) -> tuple[np.ndarray, str | None]:
    """The numbers as typed. `own` gains the rows of each unit that cells state."""
    variable = table.variable(column.name)
    typed = np.full(len(table), np.nan)
    read = functools.partial(_read_cell, variable=variable, decimal=decimal)
    read_text = functools.cache(read)
    bad: list[int] = []
    for index, cell in enumerate(column.cells):
        try:
            value, unit, money = (read_text if isinstance(cell, str) else read)(cell)
            if column.units is not None and not unit and not math.isnan(value):
                unit, stated = without_currency(column.units[index], variable)
                money = money or stated
            currency = currency if money == currency else _one_currency(money, currency)
        except InputError as error:
            if len(bad) < _CELLS_NAMED:
                problems.add(f"{table.where(column, index)}: {error}")
            bad.append(index)
            continue
        typed[index] = value
        if unit:
            own.setdefault(unit, []).append(index)
    if rest := bad[_CELLS_NAMED:]:
        problems.add(f"{table.where(column)}: nor can {table.rows_in_words(rest)} be read.")
    return typed, currency


def _one_currency(money: str | None, currency: str | None) -> str | None:
    try:
        return common_currency(currency, money)
    except InputError:
        raise InputError(
            f"this price is in {money}, and the column is in {currency}. "
            "Convert all prices to one currency."
        ) from None


def _read_cell(cell: Any, variable: Variable, decimal: str | None) -> Numeral:
    if is_blank(cell):
        return Numeral(math.nan, "", None)
    if isinstance(cell, str) and "flow" in variable.name and _NO_FLOW.fullmatch(cell):
        return Numeral(0.0, "", None)
    if isinstance(cell, str) and not names_a_material(cell, variable):
        return read_numeral(cell, variable, decimal)
    if isinstance(cell, str) or is_pint(cell):
        return Numeral(float(to_si(cell, variable)), variable.unit, None)
    if isinstance(cell, Percentage):
        return Numeral(100 * cell, "%", None)
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
        return Numeral(float(to_si(cell, variable)), "", None)
    if hasattr(cell, "isoformat"):
        raise InputError(
            f"the cell holds a date or time, {cell}. Format it as a number, and type it again."
        )
    raise InputError(f"{cell!r} is not a number. Write one number, with or without a unit.")


def _check_unit(
    table: Table, column: Column, variable: Variable, unit: str, typed: np.ndarray
) -> None:
    """Refuse numbers whose unit is anyone's guess, and say where SI is assumed."""
    name, largest = variable.name, int(np.nanargmax(typed))
    least, most = float(np.nanmin(typed)), float(typed[largest])
    if name == "efficiency" and unit == "%" and 0 < least <= 1:
        raise InputError(
            f"{table.where(column, int(np.nanargmin(typed)))}: an efficiency of "
            f"{least:g} % is ambiguous. Write 75 for 75 %, or take the % off the title."
        )
    if name == "roughness" and unit in ("", "mm") and 60 <= least <= most <= 160:
        raise InputError(
            f"{table.where(column)}: {most:g} looks like a Hazen-Williams C. If it is, set "
            'friction = "hazen_williams", and state the column as hazen_williams_c, with the '
            f"unit 1. If it is a length, {table.to_paste(name, column, BLANK)}"
        )
    if unit:
        return
    if name == "gravity" and not column.is_stated and not 9.7 < least <= most < 9.9:
        raise InputError(
            f"{table.where(column, largest)}: {most:g} is not the earth's gravity in m/s^2. "
            f"For a liquid's gravity, in SG or API, {table.to_paste('density', column, BLANK)}"
        )
    if variable.shown == ("mm", "in"):
        if name in _ONLY_METRES:
            is_metres = most <= _ONLY_METRES[name]
        else:
            is_metres = least < _NARROWEST_IN_INCHES and most <= _WIDEST_IN_METRES
        if not is_metres and (table.frame is None or most > 1 or name == "roughness"):
            raise InputError(
                f"{table.where(column, largest)}: {most:g} has no unit, and may be in mm, inches "
                f"or metres. Put the unit in the title, or {table.to_paste(name, column, BLANK)}"
            )
    doubted = doubt(variable, typed)
    if table.frame is None and variable.unit not in _OBVIOUS_UNITS:
        assumed = variable.unit.replace("1/", "money/")
        said = f"{table.where(column)} does not state its whole unit; taking {assumed}."
        say(f"{said} So {doubted}" if doubted else said)
    elif doubted:
        say(f"{table.where(column)}: {doubted}")
