"""Tables as CSV or xlsx, in which users' text stays text."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, choose
from ..files import as_cell_text, check_target, new_file

_SIGNED_NUMBER = re.compile(r"[-+]\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_ROWS_IN_A_SHEET = 2**20 - 1
_WIDEST = 40


def check_table_target(path: str | os.PathLike[str], overwrite: bool) -> Path:
    target = check_target(path, overwrite)
    choose("file type", target.suffix.lower(), (".csv", ".xlsx"))
    return target


def is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def write_tables(
    tables: Mapping[str, pd.DataFrame], path: str | os.PathLike[str], overwrite: bool
) -> None:
    """Write a sheet for each table; a CSV file takes just one."""
    with new_file(check_table_target(path, overwrite), overwrite) as scratch:
        if is_workbook(path):
            _write_workbook(tables, scratch)
        else:
            (table,) = tables.values()
            _write_csv(table, scratch)


def _safe(cell: Any) -> Any:
    is_text = isinstance(cell, str) and not _SIGNED_NUMBER.fullmatch(cell)
    return as_cell_text(cell) if is_text else cell


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.copy()
    for position, (_, cells) in enumerate(table.items()):
        if cells.dtype.kind not in "fiub":
            safe.isetitem(position, cells.astype(object).map(_safe))
    titles = [as_cell_text(str(title)) for title in table.columns]
    text = safe.to_csv(header=titles, index=False, lineterminator="\n", float_format="%.15g")
    # Excel misreads 1½" without the byte-order mark; other tools trip over it.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def _write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    if (rows := max(map(len, tables.values()))) > _ROWS_IN_A_SHEET:
        raise InputError(f"{rows:,} rows do not fit an xlsx sheet. Write a .csv file instead.")
    book = Workbook(write_only=True)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        titles = [str(title) for title in table.columns]
        columns = [_sheet_column(title, cells) for title, cells in table.items()]
        for position, (title, cells) in enumerate(zip(titles, columns, strict=True), 1):
            texts = [title, *(cell for cell in cells[:100] if isinstance(cell, str))]
            width = min(max(10, *map(len, texts)), _WIDEST) + 2
            sheet.column_dimensions[get_column_letter(position)].width = width
        sheet.append([_sheet_cell(sheet, title) for title in titles])
        for row in zip(*columns, strict=True):
            sheet.append([_sheet_cell(sheet, cell) for cell in row])
    book.save(path)


def _sheet_column(title: Any, cells: pd.Series) -> list[Any]:
    """Text from a CSV file becomes numbers only if no cell would change, as 007 or 1.10 would."""
    values = cells.astype(object).where(cells.notna(), "").tolist()
    exact = re.compile(r"-?(?:0|[1-9]\d{0,8})(?:\.\d{0,5}[1-9])?|")
    if title != "size" and all(isinstance(v, str) and exact.fullmatch(v) for v in values):
        return [float(value) if value else "" for value in values]
    return values


def _sheet_cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if hasattr(value, "isoformat") and getattr(value, "tzinfo", None) is None:
        return value
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    text = ILLEGAL_CHARACTERS_RE.sub("", str(value))
    if not text.startswith("#") and as_cell_text(text) == text:
        return text or None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # text now, and still text once edited
    return cell
