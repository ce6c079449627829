"""A file as rows of cells, with its header found."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..common.files import without_code_fence
from .titles import Vocabulary

if TYPE_CHECKING:
    from .own_marks import Origin

Row = Sequence[Any]

MOST_ROWS = 1_048_576  # those of a spreadsheet
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000
_ROWS_SEARCHED = 50
_DELIMITERS = ",;\t|"
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f]")


class Percentage(float):
    """A cell that shows 75% and holds 0.75, whatever unit its column states."""


@dataclass
class Sheet:
    """The rows that are not empty, each without its trailing empty cells, which are ''."""

    source: str
    rows: list[Row]
    numbers: list[int]  # of the rows, as a spreadsheet shows them
    delimiter: str | None = None
    origin: "Origin | None" = None  # of a workbook's
    header_row: int = 0  # the number of its first, once it is found


def too_large(source: str) -> InputError:
    return InputError(
        f"{source} is over the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS} columns or "
        f"{MOST_CELLS:,} cells. Split it, or pass its columns to ps.optimize as arrays."
    )


def collect(
    source: str, rows: Iterable[tuple[int, list[Any]]], delimiter: str | None = None
) -> Sheet:
    """A sheet from rows and their numbers."""
    sheet, cells = Sheet(source, [], [], delimiter), 0
    for number, row in rows:
        while row and row[-1] == "":
            row.pop()
        if row:
            sheet.rows.append(tuple(row))  # unlike lists, the garbage collector can skip these
            sheet.numbers.append(number)
            cells += len(row)
            if len(row) > MOST_COLUMNS or cells > MOST_CELLS or is_too_long(len(sheet.rows)):
                raise too_large(source)
    return sheet


def is_too_long(rows: int) -> bool:
    """Whether so many rows are too many, whatever stands above the header."""
    return rows > MOST_ROWS + _ROWS_SEARCHED


def visible(text: str) -> str:
    return _INVISIBLE.sub("", text)


def holds_a_number(row: Row) -> bool:
    return any(not isinstance(cell, str) or _BARE_NUMBER.fullmatch(cell) for cell in row)


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, float]:
    """The position of the header among `rows`, and its score: 1 for each known title."""
    ranks: list[tuple[float, bool, int, int]] = []
    for position, row in enumerate(rows[:_ROWS_SEARCHED]):
        titles = [cell for cell in row if isinstance(cell, str) and cell]
        words = (title for title in titles if not _BARE_NUMBER.fullmatch(title))
        known = sum(vocabulary.recognise(" ".join(t.split())).name is not None for t in words)
        only_text = not holds_a_number(row)
        score = known if only_text else 0.4 * known  # a line may well be called "Discharge"
        if ranks and ranks[-1][0] >= max(score, 2):
            return position - 1, ranks[-1][0]  # the first likely row, unless it only groups titles
        ranks.append((score, only_text, len(titles), -position))
    score, _, _, position = max(ranks, default=(0, False, 0, 0))
    return -position, score


def read_text(source: str, text: str, vocabulary: Vocabulary) -> Sheet:
    """The cells of delimited text."""
    text = without_code_fence(visible(text))
    if stated := re.match(r'(?i)"?sep=(.)"?[,; ]*(?=\n)', text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fitness(source, text, mark, vocabulary))
    sheet = collect(source, enumerate(_records(source, text, delimiter), 1), delimiter)
    if '"' in text:
        _check_quotes(sheet, delimiter)
    return sheet


def _records(source: str, text: str, delimiter: str) -> Iterator[list[str]]:
    reader, count = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 0
    try:
        for record in reader:
            count += 1
            yield list(map(str.strip, record))
    except csv.Error:
        raise InputError(
            f"{source}, row {count + 1}: a cell does not end. Close its quotation mark, and "
            "check that this is a CSV file."
        ) from None


def _fitness(source: str, text: str, delimiter: str, vocabulary: Vocabulary) -> tuple:
    records = (row for row in _records(source, text[:100_000], delimiter) if any(row))
    rows = [row[:MOST_COLUMNS] for row in itertools.islice(records, _ROWS_SEARCHED)]
    if not rows:
        return (0, False, 0)
    position, known = find_header(rows, vocabulary)
    width = len(rows[position])
    return known, width > 1, sum(len(row) == width for row in rows[position:])


def _check_quotes(sheet: Sheet, delimiter: str) -> None:
    """A quotation mark that is never closed swallows the rows below it into one cell."""
    width = max(map(len, sheet.rows[:_ROWS_SEARCHED]), default=0)
    swallowed = re.compile(rf"\n.*(?:{re.escape(delimiter)}[-.\d]|\d{re.escape(delimiter)}\S)")
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        for cell in row:
            if "\n" in cell and cell.count(delimiter) >= width - 1 and swallowed.search(cell):
                raise InputError(
                    f"{sheet.source}, row {number}: a quotation mark opens a cell that runs on "
                    "through the rows below. Close it, or remove it."
                )
