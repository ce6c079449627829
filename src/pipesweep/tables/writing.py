"""Tables as CSV or xlsx, in which users' text stays text."""

import csv
import io
import math
import os
import re
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.errors import InputError, choose
from ..common.files import as_cell_text, check_target, new_file, unify_lines

_SIGNED_NUMBER = re.compile(r"[-+]\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROWS_AT_ONCE = 10_000
_WIDEST = 40
_MOST_PLACES = 7
_SHEET_ROWS = 2**20
# A spreadsheet that splits at semicolons or tabs would find a formula inside such a name.
INNER_FORMULA = re.compile(r"[;\t]\s*[-=+@]")


def check_table_target(path: str | os.PathLike[str], overwrite: bool, *inputs: Any) -> Path:
    target = check_target(path, overwrite, *inputs)
    choose("file type", target.suffix.lower(), (".csv", ".xlsx"))
    return target


def is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def check_sheet_length(rows: int) -> None:
    if rows >= _SHEET_ROWS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS - 1:,} rows, and this table has {rows:,}. "
            "Select fewer, or write a .csv file."
        )


def write_tables(
    tables: Mapping[str, pd.DataFrame],
    path: str | os.PathLike[str],
    overwrite: bool,
    typed: bool = False,
    results: Container[str] = (),
) -> None:
    """Write a sheet for each table; a CSV file takes just one.

    Unless the cells are `typed`, they were read as text, and may be numbers. A sheet shows the
    columns of `results` rounded, and keeps their digits.
    """
    with new_file(check_table_target(path, overwrite), overwrite) as scratch:
        if is_workbook(path):
            _write_workbook(tables, scratch, typed, results)
        else:
            (table,) = tables.values()
            _write_csv(table, scratch)


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = unify_lines(str(cell))
    return text if _SIGNED_NUMBER.fullmatch(text) else as_cell_text(text)


def _csv_column(cells: pd.Series) -> list[str]:
    values = _filled(cells)
    if cells.dtype.kind == "f":
        return ["" if value == "" else f"{value:.15g}" for value in values]
    texts = {value: _csv_cell(value) for value in {v for v in values if isinstance(v, str)}}
    return [texts[value] if isinstance(value, str) else _csv_cell(value) for value in values]


def _filled(cells: pd.Series) -> list[Any]:
    return cells.astype(object).where(cells.notna(), "").tolist()


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    buffer = io.StringIO()
    plain, quoting = (
        csv.writer(buffer, lineterminator="\n", quoting=rule)
        for rule in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )

    def write(columns: list[list[str]]) -> None:
        is_risky = any(INNER_FORMULA.search("\0".join(cells)) for cells in columns)
        (quoting if is_risky else plain).writerows(zip(*columns, strict=True))

    write([[_csv_cell(title)] for title in table.columns])
    for start in range(0, len(table), _ROWS_AT_ONCE):
        write([_csv_column(x) for _, x in table.iloc[start : start + _ROWS_AT_ONCE].items()])
    text = buffer.getvalue()
    # Excel misreads 1½" without the byte-order mark; other tools trip over it.
    path.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", "replace", newline="")


def _write_workbook(
    tables: Mapping[str, pd.DataFrame], path: Path, typed: bool, results: Container[str]
) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    check_sheet_length(max(map(len, tables.values())))
    book = Workbook(write_only=True)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        titles = [str(title) for title in table.columns]
        columns = [_filled(x) if typed else _sheet_column(title, x) for title, x in table.items()]
        for position, (title, cells) in enumerate(zip(titles, columns, strict=True), 1):
            texts = [title, *(cell for cell in cells[:100] if isinstance(cell, str))]
            width = min(max(10, *map(len, texts)), _WIDEST) + 2
            sheet.column_dimensions[get_column_letter(position)].width = width
        sheet.append([sheet_cell(sheet, title) for title in titles])
        formats = {
            k: _number_format(x)
            for k, (title, x) in enumerate(table.items())
            if title in results and x.dtype.kind == "f"
        }
        for row in zip(*columns, strict=True):
            cells = [sheet_cell(sheet, cell) for cell in row]
            for k, shown in formats.items():
                if isinstance(cells[k], float):
                    cells[k] = WriteOnlyCell(sheet, cells[k])
                    cells[k].number_format = shown
            sheet.append(cells)
    book.save(path)


def _number_format(values: pd.Series) -> str:
    """Four figures of the least. Unformatted, their digits fill each cell and run together."""
    least = values.abs()[lambda x: x > 0].min()
    places = 3 - math.floor(math.log10(least)) if math.isfinite(least) else 0
    return f"#,##0.{'0' * min(places, _MOST_PLACES)}".rstrip(".")


def _sheet_column(title: Any, cells: pd.Series) -> list[Any]:
    """Text from a CSV file becomes numbers only if no cell would change, as 007 or 1.10 would."""
    values = _filled(cells)
    exact = re.compile(r"-?(?:0|[1-9]\d{0,8})(?:\.\d{0,5}[1-9])?|")
    if title != "size" and all(isinstance(v, str) and exact.fullmatch(v) for v in values):
        return [float(value) if value else "" for value in values]
    return values


def sheet_cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if hasattr(value, "isoformat") and getattr(value, "tzinfo", None) is None:
        return value
    text = _NOT_XML.sub("", str(value))
    if not text.startswith("#") and as_cell_text(text) == text:
        return text or None
    from openpyxl.cell.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # text now, and still text once edited
    return cell
