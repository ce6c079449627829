"""A CSV file, a workbook or a DataFrame as a table of named columns."""

import itertools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..common.errors import InputError
from ..common.files import read_bytes
from ..common.text import count_of
from .account import give_account
from .encodings import decode
from .headers import named_column, read_header, refuse_long_rows, settle_names
from .paths import split_sheet, unpacked
from .problems import say
from .rows import drop_other_rows, pick_rows
from .sheets import MOST_CELLS, MOST_ROWS, Sheet, read_text, too_large
from .statements import with_columns
from .table import Table
from .titles import Vocabulary, titled

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_frame(source: Any) -> bool:
    pandas = sys.modules.get("pandas")  # if it is not imported, nothing is a DataFrame
    return pandas is not None and isinstance(source, pandas.DataFrame)


@contextmanager
def open_table(
    source: Any,
    what: str,
    vocabulary: Vocabulary,
    limit: int,
    columns: Any = None,
    where: Any = None,
    section: str = "columns",
) -> Iterator[Table]:
    """A DataFrame, or a file of at most `limit` bytes, to be read within a `with` block.

    At its end, a warning names the numeric columns that neither `read_columns` nor `Table.use`
    took. `what` names the table in messages. `source` may also be a mapping with the keys file,
    columns and where.
    """
    table = _read(source, what, vocabulary, limit, columns, where, section)
    yield table
    give_account(table)


def _read(
    source: Any,
    what: str,
    vocabulary: Vocabulary,
    limit: int,
    columns: Any,
    where: Any,
    section: str,
) -> Table:
    source, columns, where = unpacked(source, what, columns, where)
    vocabulary = with_columns(vocabulary, columns, what)
    if is_frame(source):
        table = _from_frame(source, f"The {what}", vocabulary)
    elif isinstance(source, Sheet):  # one piece of a file that is too long to hold
        table = _from_sheet(source, vocabulary)
    elif isinstance(source, str | os.PathLike):
        table = _from_sheet(_read_sheet(source, what, vocabulary, limit), vocabulary)
    else:
        raise InputError(
            f"The {what} must be the path of a CSV or xlsx file, or a DataFrame, "
            f"not {type(source).__name__}."
        )
    if not len(table):
        raise InputError(f"{table.source} has no rows below its header. Add at least one.")
    if len(table) > MOST_ROWS:
        raise too_large(table.source)
    table.section = section
    for position, column in enumerate(table.columns):
        column.position = position
    settle_names(table, columns)
    drop_other_rows(table)
    pick_rows(table, where)
    return table


def _read_sheet(source: Any, what: str, vocabulary: Vocabulary, limit: int) -> Sheet:
    path, sheet_name = split_sheet(source)
    content = read_bytes(path, what, limit)
    if content.startswith(b"PK\x03\x04"):
        from .workbooks import read_workbook

        return read_workbook(path, content, sheet_name, vocabulary, limit)
    if content.startswith(_OLD_EXCEL):
        raise InputError(
            f"{path} is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV."
        )
    text, guess = decode(content)
    if text.startswith("%PDF") or len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise InputError(f"{path} is neither text nor a workbook. Save it as .xlsx or CSV.")
    if guess:
        say(
            f"{path} is not UTF-8, so its encoding is a guess: {guess}. If names look wrong, "
            "save it as CSV UTF-8."
        )
    return read_text(path, text, vocabulary)


def _from_frame(frame: Any, source: str, vocabulary: Vocabulary) -> Table:
    if len(frame) > MOST_ROWS:
        raise too_large(source)
    present = frame.notna().to_numpy()
    filled = present.any(axis=1)
    if not filled.all():
        rows, first = count_of(int((~filled).sum()), "empty row"), frame.index[filled.argmin()]
        say(f"{source} has {rows}, from row {first}, which the result leaves out.")
        frame, present = frame[filled], present[filled]
    columns = []
    for (title, series), known in zip(frame.items(), present.T, strict=True):
        cells = series.tolist()
        for index in (~known).nonzero()[0].tolist():
            cells[index] = ""
        if series.dtype.kind not in "fiu":
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        text = titled(*map(str, title)) if isinstance(title, tuple) and len(title) == 2 else title
        columns.append(named_column(" ".join(str(text).split()), cells, vocabulary))
    return Table(source, vocabulary, columns, frame.index, frame=frame)


def _from_sheet(sheet: Sheet, vocabulary: Vocabulary) -> Table:
    if not sheet.rows:
        raise InputError(f"{sheet.source} is empty. It needs a header and at least one row.")
    titles, start = read_header(sheet, vocabulary)
    if sheet.delimiter:
        refuse_long_rows(sheet, len(titles), start)
    if len(sheet.rows) * max(len(titles), *map(len, sheet.rows)) > 2 * MOST_CELLS:
        raise too_large(sheet.source)  # short rows are filled up
    columns = []
    by_column = itertools.zip_longest(titles, *sheet.rows[start:], fillvalue="")
    for position, (title, *cells) in enumerate(by_column, 1):
        if title or cells.count("") < len(cells):
            columns.append(named_column(title or f"column {position}", cells, vocabulary))
    table = Table(sheet.source, vocabulary, columns, sheet.numbers[start:], sheet.delimiter)
    if sheet.origin:
        header = sheet.rows[sheet.numbers.index(sheet.header_row)]
        table.origin = sheet.origin.with_header(header, sheet.header_row, sheet.numbers[-1])
    table.header_row = sheet.header_row
    return table
