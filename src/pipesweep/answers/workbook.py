"""Answers as a workbook to hand out: a sheet for each, whose figures are numbers."""

import math
import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from ..common.files import new_file
from ..tables.writing import check_sheet_length, check_table_target, sheet_cell
from .answer import Answer, Cell, Figure, Table
from .wording import in_words

_WRITTEN = re.compile(r"(\+?)[-−]?[\d,]+(\.\d+)?( %)?")
_NARROWEST, _WIDEST, _LEAST_TEXT = 11, 48, 90  # characters
_LINE = 15  # points
_font = partial(Font, name="Calibri", size=11)  # that of the cells that have no style
_BOLD, _WRAPPED = _font(bold=True), Alignment(wrap_text=True, vertical="top")
_HEADER = {
    "font": _BOLD,
    "fill": PatternFill("solid", fgColor="CFE6F5"),
    "border": Border(bottom=Side("thin")),
}


def write_workbook(
    sheets: Mapping[str, Answer], path: str | os.PathLike[str], overwrite: bool
) -> None:
    """Each sheet has the headline and lines, the tables one below another, then the warnings."""
    target = check_table_target(path, overwrite)
    for answer in sheets.values():
        check_sheet_length(sum(len(table.rows) + 4 for table in answer.tables))
    book = Workbook(write_only=True)
    for name, answer in sheets.items():
        _Sheet(book.create_sheet(name), answer).write()
    with new_file(target, overwrite) as scratch:
        book.save(scratch)


class _Sheet:
    def __init__(self, sheet: Any, answer: Answer) -> None:
        self.sheet, self.answer, self.rows = sheet, answer, 0
        self.widths = _widths(answer.tables)

    def write(self) -> None:
        sheet, answer = self.sheet, self.answer
        for position, width in enumerate(self.widths, 1):
            sheet.column_dimensions[get_column_letter(position)].width = width + 2
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._say(answer.headline, _font(bold=True, size=13))
        for line in answer.lines:
            self._say(line)
        for table in answer.tables:
            self._gap()
            self._table(table)
        if answer.warnings:
            self._gap()
            self._say("Warnings", _BOLD)
        for warning in answer.warnings:
            self._say(in_words(warning))

    def _append(self, cells: list[Any], lines: float = 1) -> None:
        self.rows += 1
        if lines > 1:
            self.sheet.row_dimensions[self.rows].height = _LINE * lines
        self.sheet.append(cells)

    def _gap(self) -> None:
        if self.rows:
            self._append([])

    def _cell(self, value: Any, **style: Any) -> Any:
        plain = sheet_cell(self.sheet, value)
        cell = plain if hasattr(plain, "data_type") else WriteOnlyCell(self.sheet, plain)
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def _say(self, text: str, font: Font | None = None) -> None:
        """Across all the columns. A spreadsheet does not fit a merged row to its text."""
        if text:
            font, row = font or _font(), self.rows + 1
            scale = (font.size or 11) / 11
            self.sheet.merged_cells.add(f"A{row}:{get_column_letter(len(self.widths))}{row}")
            cell = self._cell(text.replace("\xa0", " "), font=font, alignment=_WRAPPED)
            self._append([cell], scale * math.ceil(scale * len(text) / sum(self.widths)))

    def _table(self, table: Table) -> None:
        self._say(table.caption, _BOLD)
        sides = [
            Alignment("right" if side == ">" else "left", "top", wrap_text=True, indent=1)
            for side in table.align
        ]
        titles = list(zip(table.header, sides, self.widths, strict=False))
        lines = max(len(textwrap.wrap(title, width - 3)) for title, _, width in titles)
        self._append([self._cell(title, alignment=s, **_HEADER) for title, s, _ in titles], lines)
        for row in table.rows:
            self._append([self._value(cell, side) for cell, side in zip(row, sides, strict=True)])
        self._say(table.note)

    def _value(self, cell: Cell, side: Alignment) -> Any:
        if isinstance(cell, Figure) and math.isfinite(cell.value):
            return self._cell(float(cell.value), alignment=side, number_format=_format(cell.text))
        return self._cell(str(cell), alignment=side)


def _format(text: str) -> str:
    """The format that shows a number as the terminal does."""
    if not (written := _WRITTEN.fullmatch(text)):
        return "0.0%" if text.endswith("%") else "General"
    sign, decimals, percent = written.groups("")
    shown = "#,##0" + re.sub(r"\d", "0", decimals) + percent
    return f"+{shown};-{shown}" if sign else shown


def _widths(tables: list[Table]) -> list[int]:
    def lengths(k: int) -> Iterator[int]:
        for table in (table for table in tables if k < len(table.header)):
            yield len(table.header[k]) // 2 + 4  # on two lines
            yield from (len(str(row[k])) + 2 for row in table.rows[:1000])

    count = max((len(table.header) for table in tables), default=1)
    widths = [min(max(_NARROWEST, *lengths(k), 0), _WIDEST) for k in range(count)]
    return [*widths, spare] if (spare := _LEAST_TEXT - sum(widths)) > 0 else widths
