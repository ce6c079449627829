"""The results of a list as a file. A user's workbook comes back as a copy, with the results in it.

Its first sheet is always the plain table, which programs read by its titles.
"""

import itertools
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..common.files import new_file
from ..tables.beside import FORMULA, with_results
from ..tables.own_marks import FAMILY, Marks, Origin, Span, as_names, column_name
from ..tables.package import Package, first, spliced
from ..tables.problems import say
from ..tables.table import Table
from ..tables.workbooks import number_kinds
from ..tables.writing import check_table_target, is_workbook, write_tables
from .answer import Answer
from .workbook import write_workbook

_SUMMARY = "Summary"
_DAYS_TO_1904 = 1462


def hand_back(
    tables: Mapping[str, pd.DataFrame],
    answer: Answer,
    source: Table | None,
    path: str | os.PathLike[str],
    overwrite: bool,
) -> None:
    """The first table has the rows and columns of `source`, then the results."""
    if not is_workbook(path):
        write_tables(tables, path, overwrite)
        return
    target = check_table_target(path, overwrite)
    titles = list(map(str, next(iter(tables.values())).columns))
    results = titles[len(source.columns) :] if source is not None else ()
    with tempfile.TemporaryDirectory() as folder:
        plain, told = Path(folder, "plain.xlsx"), Path(folder, "told.xlsx")
        write_tables(tables, plain, False, results=results)
        write_workbook({_SUMMARY: answer}, told, False)
        book, summary = Package(plain.read_bytes()), Package(told.read_bytes())
    book.add_sheet(_SUMMARY, book.adopted(summary)[_SUMMARY])
    added = {title: title for title in list(book.sheets)[1:]}
    book.set_names(FAMILY, as_names(Marks(added), added))
    if source is not None and source.origin and not _is_all_ours(source.origin, source.header_row):
        try:
            book = _in_own_workbook(book, titles, source)
        except (ValueError, KeyError, StopIteration) as error:
            say(
                f"{target} has the results, but is no copy of {source.source}, which could not be "
                f"added to ({str(error) or 'it has no styles'}). Save that again as .xlsx."
            )
    with new_file(target, overwrite) as scratch:
        book.save(scratch)


def _is_all_ours(origin: Origin, header_row: int) -> bool:
    """Whether it is the plain result of an earlier run, with no sheet, title or formula added."""
    marks = origin.marks
    if marks.columns or not marks.sheets or header_row != 1:
        return False
    book = Package(origin.content)
    is_bare = not FORMULA.search(book[book.sheets[origin.sheet]])
    return is_bare and book.sheets.keys() == {origin.sheet, *marks.sheets.values()}


def _in_own_workbook(ours: Package, titles: Sequence[str], source: Table) -> Package:
    origin = source.origin
    assert origin
    book = Package(origin.content)
    if re.search(r"""date1904=["'](1|true)""", book[book.book]):
        _count_days_from_1904(ours)
    sheets = book.adopted(ours)
    sources = {x: k for k, x in enumerate(titles, 1) if k > len(source.columns)}
    part, rows = book.sheets[origin.sheet], [source.header_row, *source.rows]
    flat = next(iter(sheets.values()))
    # A plain table of results has no marks, and is known by its titles.
    stale = origin.earlier or (origin.titled if "flags" in origin.titled else {})
    stale = {title: x for title, x in stale.items() if origin.earlier or title in sources}
    book[part], places = with_results(book[part], flat, sources, rows, stale)
    columns = {name: x for name, x in origin.marks.columns.items() if x.sheet != origin.sheet}
    for title, place in places.items():
        columns[column_name(origin.sheet, title)] = Span(origin.sheet, place, rows[0], rows[-1])
    earlier = {key: x for key, x in origin.marks.sheets.items() if x != origin.sheet}
    marks = Marks(_put_sheets(book, sheets, earlier, source.source), columns)
    book.set_names(FAMILY, as_names(marks, book.sheets))
    _tell_of_losses(book, part, source.source)
    return book


def _put_sheets(
    book: Package, sheets: Mapping[str, str], earlier: Mapping[str, str], source: str
) -> dict[str, str]:
    """Add ours, or replace those of an earlier run. Return the title that each has got."""
    titles = {key: title for key, title in earlier.items() if title in book.sheets}
    for key, title in titles.items():
        book.drop("calcChain")  # it may list formulas on a sheet that is replaced
        old = book[book.sheets[title]]
        emptied = spliced(old, data := first("sheetData", old), f"{data['start']}/>")
        book[book.sheets[title]] = sheets.get(key, emptied)
    for position, (key, xml) in enumerate(sheets.items()):
        if key not in titles:
            taken = {title.casefold() for title in book.sheets}
            names = itertools.chain([key], (f"{key} ({k})" for k in itertools.count(2)))
            titles[key] = next(name for name in names if name.casefold() not in taken)
            book.add_sheet(titles[key], xml, in_front=not position)
            if titles[key] != key and not position:
                say(
                    f"{source}: a sheet is called {key!r} already, so the plain table of results "
                    f"is {titles[key]!r}, the first sheet of the copy."
                )
    return titles


def _count_days_from_1904(ours: Package) -> None:
    """The plain table passes the user's dates through, and a workbook has one calendar."""
    dates = {key for key, kind in number_kinds(ours[ours.styles]).items() if kind == "date"}

    def moved(cell: re.Match[str]) -> str:
        is_day = cell[2] in dates and float(cell[3]) >= _DAYS_TO_1904
        return f"{cell[1]}{float(cell[3]) - _DAYS_TO_1904}" if is_day else cell[0]

    part = next(iter(ours.sheets.values()))
    ours[part] = re.sub(r'(<c r="\w+" s="(\d+)" t="n"><v>)([^<]+)', moved, ours[part])


def _tell_of_losses(book: Package, part: str, source: str) -> None:
    if book.as_plain_workbook():
        say(f"{source}: the copy has no macros, which an .xlsx file cannot hold.")
    if any(name.startswith("_xmlsignatures") for name in book.parts):
        say(f"{source}: its digital signature does not hold for the copy.")
    if re.search(r"<(\w+:)?tablePart ", book[part]):
        say(
            f"{source}: in the copy, the results stand beside the sheet's Excel table. Stretch the "
            "table over them before you sort it."
        )


def with_doubts(answer: Answer, doubts: Sequence[str]) -> Answer:
    """The screen also showed what was said while the files were read."""
    return replace(answer, warnings=list(dict.fromkeys([*answer.warnings, *doubts])))
