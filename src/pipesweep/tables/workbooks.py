"""The sheet of an xlsx workbook that holds the list.

openpyxl reads the workbook's structure. The cells are walked here, because its own walk visits
every empty cell that a row or column number implies, and knows nothing of merged cells.
"""

import bisect
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import builtin_format_code, is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import ARC_STYLE, SHEET_MAIN_NS

from ..common.errors import InputError, choose, in_bytes
from .own_marks import Origin, Span, checksum, read_marks
from .problems import say
from .sheets import (
    MOST_CELLS,
    MOST_COLUMNS,
    Percentage,
    Row,
    Sheet,
    collect,
    find_header,
    is_too_long,
    too_large,
    visible,
)
from .titles import Vocabulary

_UNPACKED_PER_BYTE_ALLOWED = 5
# Real files hold under one XML tag a packed byte, so the work is in proportion to the file.
_TAGS_A_BYTE, _TAGS_ANYWAY = 4, 400_000
_SWELLING, _BYTES_ANYWAY = 200, 30_000_000  # real files unpack to under 30 times their size
_LONGEST_RUN = 500_000  # with no tag. A cell holds 32,767 characters, and long runs parse slowly.
_ROWS_PEEKED = 60
_ROW, _VALUE, _FORMULA, _TEXT, _RUN, _INLINE, _MERGE = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "t", "r", "is", "mergeCell")
)


def read_workbook(
    source: str, content: bytes, name: str | None, vocabulary: Vocabulary, limit: int
) -> Sheet:
    """The sheet called `name`, or else the only one whose header is known."""
    try:
        _survey(source, content, _UNPACKED_PER_BYTE_ALLOWED * limit)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about extensions, which we do not use
            book = _Book(source, content, limit)
        title = _pick(book, name, vocabulary)
        sheet = book.sheet(title, source if len(book.parts) == 1 else f"{source}, sheet {title!r}")
        earlier = _earlier_results(sheet, title, book.marks.columns)
        if earlier and title not in book.marks.sheets.values():
            ours = ", ".join(map(repr, book.marks.sheets.values()))
            say(f"{sheet.source}: the results of an earlier run are not read, here or in {ours}.")
        sheet = _without(sheet, earlier, vocabulary)
        sheet.origin = Origin(content, title, book.marks, earlier)
        return sheet
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise InputError(
            f"{source} is not an xlsx workbook, or is damaged ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _earlier_results(sheet: Sheet, title: str, marked: Mapping[str, Span]) -> dict[str, Span]:
    """By title, the columns that we added and that still have theirs."""
    found: dict[str, Span] = {}
    for name, span in marked.items():
        if span.sheet == title and span.top in sheet.numbers:
            for text in sheet.rows[sheet.numbers.index(span.top)][span.column - 1 : span.column]:
                found |= {text: span} if name.endswith(checksum(text)) else {}
    return found


def _without(sheet: Sheet, earlier: Mapping[str, Span], vocabulary: Vocabulary) -> Sheet:
    """Results are no inputs, but for the bores of a list of lines that is now to be costed."""
    if not earlier:
        return sheet
    spans = dict(earlier)
    if vocabulary.variables.get("diameter") and "from" not in vocabulary.variables:
        header = sheet.rows[sheet.numbers.index(min(span.top for span in spans.values()))]
        bores = [x for x in map(str, header) if vocabulary.recognise(x).name == "diameter"]
        spans.pop(bores[0] if len(bores) == 1 else "", None)

    def emptied(number: int, row: Row) -> tuple[int, list[Any]]:
        ours = {span.column for span in spans.values() if number >= span.top}
        return number, ["" if column in ours else cell for column, cell in enumerate(row, 1)]

    return collect(sheet.source, map(emptied, sheet.numbers, sheet.rows))


def _unfolds(source: str, beyond: str) -> InputError:
    return InputError(f"{source} unpacks to more than {beyond}. Save the list alone, as CSV.")


def _survey(source: str, content: bytes, limit: int) -> None:
    """Refuse a huge workbook before the slow parse."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unreal = _unfolds(source, f"a real workbook of {in_bytes(len(content))} does")
        if (size := sum(member.file_size for member in archive.infolist())) > limit:
            raise _unfolds(source, f"the limit of {in_bytes(limit)}")
        if size > _BYTES_ANYWAY + _SWELLING * len(content):
            raise unreal
        tags = 0
        for member in archive.infolist():
            xml = archive.read(member)
            if is_too_long(xml.count(b"</row>")) and is_too_long(
                sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>"))
            ):
                raise too_large(source)
            tags += xml.count(b"<")
            if b"<!ENTITY" in xml or tags > _TAGS_ANYWAY + _TAGS_A_BYTE * len(content):
                raise unreal
            starts = range(0, len(xml) - _LONGEST_RUN, _LONGEST_RUN)
            is_xml = b"<" in xml.lstrip()[:8]
            if is_xml and any(xml.find(b"<", k, k + _LONGEST_RUN) < 0 for k in starts):
                raise unreal


class _Book:
    """Its sheets by title, and a count of the cells and characters that they unfold to."""

    def __init__(self, source: str, content: bytes, limit: int) -> None:
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        self.source, self._archive, self._epoch = source, reader.archive, reader.wb.epoch
        self._strings = [visible(text).strip() for text in reader.shared_strings]
        has_styles = ARC_STYLE in reader.archive.namelist()
        self._kinds = number_kinds(reader.archive.read(ARC_STYLE)) if has_styles else {}
        self.marks = read_marks(reader.archive.read(reader.parser.workbook_part_name))
        self._limit, self._characters, self._cells = limit, 0, 0
        found = {r.target: s for s, r in reader.parser.find_sheets() if "chartsheet" not in r.Type}
        self.parts = {sheet.name: part for part, sheet in found.items()}
        self.shown = [sheet.name for sheet in found.values() if sheet.state == "visible"]

    def top(self, title: str) -> Sheet:
        return collect(self.source, itertools.islice(self._rows(title, []), _ROWS_PEEKED))

    def sheet(self, title: str, where: str) -> Sheet:
        merged: list[str] = []
        self._characters = self._cells = 0
        sheet = collect(where, self._rows(title, merged))
        last = (0, 0)
        for column, top, _, bottom in sorted(map(range_boundaries, set(merged))):
            if (column, top) <= last:
                raise ValueError("merged cells overlap")
            self._fill(sheet, column, top, bottom)
            last = (column, bottom)
        return sheet

    def _count(self, cells: int, characters: int) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > MOST_CELLS:
            raise too_large(self.source)
        if self._characters > self._limit:
            raise _unfolds(self.source, f"the limit of {in_bytes(self._limit)} of text")

    def _rows(self, title: str, merged: list[str]) -> Iterator[tuple[int, list[Any]]]:
        """The rows that hold something, with their numbers."""
        number = 0
        with self._archive.open(self.parts[title]) as part:
            for _, element in iterparse(part):
                if element.tag == _ROW:
                    number = int(float(element.get("r", number + 1)))
                    row = self._row(element)
                    element.clear()
                    if row:
                        self._count(len(row), sum(len(x) for x in row if x.__class__ is str))
                        yield number, row
                elif element.tag == _MERGE:
                    merged.append(element.attrib["ref"])

    def _row(self, element: Element) -> list[Any]:
        row: list[Any] = []
        column = 0
        for cell in element:
            place = cell.get("r")
            column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
            if len(cell) and (value := self._value(cell)) != "":
                if column > MOST_COLUMNS:
                    raise too_large(self.source)
                row.extend([""] * (column - len(row)))
                row[column - 1] = value
        return row

    def _value(self, cell: Element) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr" and (inline := cell.find(_INLINE)) is not None:
            text = "".join(x.findtext(_TEXT, "") for x in (inline, *inline.iterfind(_RUN)))
        if not text:  # a formula that was never calculated must not pass for an empty cell
            formula = cell.find(_FORMULA)
            return "" if formula is None or kind != "n" else f"={formula.text or ''}"
        if kind == "n":
            number = int(text) if text.isdecimal() and len(text) < 16 else float(text)
            style = self._kinds.get(cell.get("s", "0"))
            if style == "date" and 0 <= number < 2e6:
                return from_excel(number, self._epoch)
            return Percentage(number) if style == "%" else number
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text != "0"
        return from_ISO8601(text) if kind == "d" else visible(text).strip()

    def _fill(self, sheet: Sheet, column: int, top: int, bottom: int) -> None:
        """A merged cell counts for each row that it covers."""
        first, end = bisect.bisect_left(sheet.numbers, top), bisect.bisect(sheet.numbers, bottom)
        if end - first < 2 or sheet.numbers[first] != top or len(sheet.rows[first]) < column:
            return
        value = sheet.rows[first][column - 1]
        self._count((end - first) * (1 + column // 8), (end - first) * len(str(value)))
        for index in range(first + 1, end if value != "" else first):
            row = (*sheet.rows[index], *[""] * (column - len(sheet.rows[index])))
            sheet.rows[index] = (*row[: column - 1], value, *row[column:])


def number_kinds(xml: str | bytes) -> dict[str, str]:
    """The styles that show a number as a "date" or a "%", by their index."""
    styles = fromstring(xml)
    codes = {x.get("numFmtId"): x.get("formatCode") for x in styles.iterfind("{*}numFmts/*")}
    kinds = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        key = style.get("numFmtId", "0")
        code = (codes.get(key) or builtin_format_code(int(key)) or "")[:100]
        if is_date_format(code):
            kinds[str(index)] = "date"
        elif re.search(r'[0#?] ?%(?!")', code):
            kinds[str(index)] = "%"
    return kinds


def _pick(book: _Book, name: str | None, vocabulary: Vocabulary) -> str:
    if name is not None:
        return choose(f"sheet of {book.source}:", name, list(book.parts))
    titles = book.shown or list(book.parts)
    titles = [title for title in titles if title not in book.marks.sheets.values()] or titles
    scores = dict.fromkeys(titles, 0.0)
    for title in titles if titles[1:] else ():
        rows = book.top(title).rows
        scores[title] = min(find_header(rows, vocabulary)[1], 2) if rows else -1
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]] > 0:
        raise InputError(
            f"{book.source} has a list on each of the sheets {', '.join(map(repr, best))}. "
            f"Name one after a #, as in '{book.source}#{best[0]}'."
        )
    return best[0]
