"""The titles of a sheet's columns, which may fill two rows, and the name of each column."""

import itertools
import logging
import re
from collections.abc import Sequence
from typing import Any

from ..common.errors import InputError
from ..common.text import count_of
from ..inputs.money import split_currency
from .numerals import is_numeral, own_unit
from .problems import Problems, say
from .sheets import Row, Sheet, find_header, holds_a_number
from .table import Column, Table
from .titles import Vocabulary, folded, split_title, titled, words_of

_UNIT_WORDS = {"unit", "units", "uom", "per", "einheit"}


def read_header(sheet: Sheet, vocabulary: Vocabulary) -> tuple[list[str], int]:
    """The titles, and the position of the first row below them. Sets `sheet.header_row`."""
    rows, first = sheet.rows, find_header(sheet.rows, vocabulary)[0]
    titles, end = _texts(rows[first]), first + 1

    def known(titles: Sequence[str]) -> int:
        names = {vocabulary.recognise(title).name for title in titles}
        return sum(bool(name and vocabulary.variables[name]) for name in names)

    if first and len(rows[first - 1]) > 1 and not holds_a_number(rows[first - 1]):
        stacked = _stacked(_texts(rows[first - 1]), titles, vocabulary)
        if known(stacked) > known(titles):
            titles, first = stacked, first - 1
    for _ in range(2):  # subtitles, and then units
        if end == len(rows) or holds_a_number(rows[end]):
            break
        below = _texts(rows[end])
        if _is_units_row(titles, below, vocabulary):
            titles, end = _with_units(titles, below, vocabulary), end + 1
            break
        stacked = _stacked(titles, below, vocabulary)
        spans = any(cell and not title for title, cell in zip(titles, below, strict=False))
        are_subtitles = spans and not any(map(is_numeral, below)) and not below[0]
        if known(stacked) <= known(titles) and not are_subtitles:
            break
        titles, end = stacked, end + 1
    if first:
        above = f"{sheet.source}: the header is row {sheet.numbers[first]}. "
        above += f"Not read: {count_of(first, 'row')} above it."
        tell = (
            say if any(map(holds_a_number, rows[:first])) else logging.getLogger("pipesweep").info
        )
        tell(above)
    sheet.header_row = sheet.numbers[first]
    return titles, end


def _texts(row: Row) -> list[str]:
    return [" ".join(str(cell).split()) for cell in row]


def _stacked(upper: list[str], lower: list[str], vocabulary: Vocabulary) -> list[str]:
    """'Diameter' over 'inner' and 'outer' gives both their titles."""
    titles, group = [], ""
    for top, below in itertools.zip_longest(upper, lower, fillvalue=""):
        group = top or (group if below else "")
        both = f"{group} {below}".strip() if group != below else below
        is_whole = vocabulary.recognise(below).name and not vocabulary.recognise(both).name
        titles.append(below if is_whole else both)
    return titles


def _unbracketed(unit: str) -> str:
    return (unit[1:-1] if re.fullmatch(r"[\[(].*[\])]", unit) else unit).strip(" -–")


def _with_units(titles: list[str], row: list[str], vocabulary: Vocabulary) -> list[str]:
    merged, group = [], ""
    for title, cell in itertools.zip_longest(titles, row, fillvalue=""):
        group = title or (group if _unbracketed(cell) else "")  # one title over two units
        has_unit = split_title(group)[1] and vocabulary.recognise(group).unit
        is_merged = cell and group.endswith(cell) and len(cell) > len(group) // 2
        merged.append(group if has_unit or is_merged else titled(group, _unbracketed(cell)))
    return merged


def _is_units_row(titles: list[str], row: list[str], vocabulary: Vocabulary) -> bool:
    found = False
    for title, cell in zip(titles, row, strict=False):
        name, unit, _ = vocabulary.recognise(title)
        below = _unbracketed(cell)
        if below and not (name and vocabulary.variables[name]):  # as ID is, until it has a unit
            name = vocabulary.recognise(titled(title, below)).name
        if name and below and vocabulary.taker(name, below):
            found = True
            stated = (split_currency(text)[0].removeprefix("1") for text in (unit, below))
            if split_title(title)[1] and len(set(stated) - {""}) > 1:
                return False  # two units for one column: the cell is then refused as no number
    return found


def named_column(title: str, cells: Sequence[Any], vocabulary: Vocabulary) -> Column:
    name, unit, _ = vocabulary.recognise(title)
    return Column(title, name, unit, cells, vocabulary.statement(title) is not None)


def settle_names(table: Table, said: Any) -> None:
    """Let what the user states displace other columns, and sure titles displace guesses."""
    vocabulary = table.vocabulary
    _check_stated(table, said)
    _attach_units(table)
    stated = {column.name for column in table.columns if column.is_stated}
    guesses = [c for c in table.columns if not c.is_stated and _is_guess(c, vocabulary)]
    sure = {column.name for column in table.columns if column not in guesses}
    for column in table.columns:
        if column.name and column.name in stated and not column.is_stated:
            column.name, column.is_stated = None, True
        elif column in guesses and (column.name in sure or not _bears_out(column, vocabulary)):
            column.name = None


def _is_guess(column: Column, vocabulary: Vocabulary) -> bool:
    """A rating may be a flange's class, and under Exit may stand where a line ends."""
    variable = vocabulary.variables.get(column.name or "")
    is_shared = variable and (variable.name == "pressure_rating" or variable.kind == "count")
    is_ours = split_title(column.title)[0] == column.name
    return vocabulary.recognise(column.title).is_guess or bool(is_shared and not is_ours)


def _check_stated(table: Table, said: Any) -> None:
    exact = {folded(column.title) for column in table.columns}
    found = set()
    for column in table.columns:
        whole, short = folded(column.title), folded(split_title(column.title)[0])
        if column.is_stated and whole not in table.vocabulary.stated and short in exact:
            column.name = None  # 'Flow' means the column of just that title, and not 'Flow (max)'
        found |= {whole, short}
    with Problems() as problems:
        for entry in (said or {}).values():
            entry = entry.get("title", "") if hasattr(entry, "get") else entry
            for title in [entry] if isinstance(entry, str) else entry:
                if title and folded(title) not in found:
                    problems.add(
                        f"{table.source} has no column {title!r}, which [{table.section}] names. "
                        f"Its columns are {table.titles_in_words()}."
                    )


def _bears_out(column: Column, vocabulary: Vocabulary) -> bool:
    name = str(column.name)
    if not (variable := vocabulary.variables[name]):
        return True
    if not column.is_numeric:
        return False
    unit = column.unit or column.units or variable.unit in ("1", "h", "year")
    own = (own_unit(cell) for cell in column.sample)
    return bool(unit) or all(text and vocabulary.taker(name, text) for text in own)


def _attach_units(table: Table) -> None:
    """A column such as 'Unit' or 'Flow units' gives each cell of another its unit."""
    vocabulary = table.vocabulary
    for position, column in enumerate(table.columns):
        words = [word for word in words_of(column.title) if word not in ("of", "measure")]
        if column.name or column.is_stated or not _UNIT_WORDS & set(words) or column.is_numeric:
            continue
        rest = " ".join(word for word in words if word not in _UNIT_WORDS)
        meant = vocabulary.recognise(rest).name
        others = table.columns[:position][::-1] + table.columns[position + 1 :]
        labels = column.labels()
        some = [text for text in dict.fromkeys(labels) if text][:20]
        for owner in others if some and (meant or not rest) else ():
            variable = vocabulary.variables[owner.name] if owner.name else None
            if not variable or split_currency(owner.unit)[0] or meant not in (None, owner.name):
                continue
            units = {x: f"/{x}" if variable.is_money and "/" not in x else x for x in some}
            fitting = [vocabulary.taker(variable.name, unit) for unit in units.values()]
            is_due = meant or variable.is_money or owner is others[0]
            if is_due and (meant or 2 * sum(map(bool, fitting)) >= len(some)):
                owner.units = [units.get(label, label) for label in labels]
                column.is_units = True
                break


def refuse_long_rows(sheet: Sheet, width: int, start: int) -> None:
    for number, row in zip(sheet.numbers[start:], sheet.rows[start:], strict=True):
        if len(row) > width:
            raise InputError(
                f"{sheet.source}, row {number}: {len(row)} cells stand under {width} titles. "
                f"Title every column, and put quotes round a cell that holds {sheet.delimiter!r}, "
                "such as a number with a decimal comma."
            )
