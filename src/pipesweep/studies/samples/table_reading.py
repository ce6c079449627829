"""A table of futures as checked SI columns, a piece at a time, however long it is.

The table reader takes the first piece, and so settles titles and units. Later pieces of plain
numbers are converted in bulk, if that gives the first piece the reader's very values. Any other
piece goes through the reader too, which names a bad row.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ...common.errors import InputError
from ...common.files import check_input
from ...inputs import units
from ...inputs.variables import INPUTS
from ...tables.encodings import decode
from ...tables.headers import read_header
from ...tables.input_columns import input_vocabulary, read_inputs
from ...tables.numerals import without_currency
from ...tables.paths import unpacked
from ...tables.problems import Problems
from ...tables.quantities import Quantities, require_filled
from ...tables.reading import is_frame, open_table
from ...tables.sheets import Sheet, read_text
from ...tables.table import Table

_WHAT, _SECTION = "sample table", "sampling.sample_table.columns"
_LARGEST_WHOLE = 100_000_000  # bytes, of a file that cannot be cut into pieces
_FIRST_BYTES, _PIECE_BYTES = 2**17, 2**19
_FIRST_ROWS, _PIECE_ROWS = 2**11, 2**16
_WEIGHTS = {"weight", "weights", "probability", "prob", "likelihood"}
_OF_THE_STUDY = ("fluid", "phase")

Columns = dict[str, np.ndarray]
Typed = list[np.ndarray] | None  # the numbers as they stand, if all are plain


@dataclass(frozen=True)
class Piece:
    columns: Columns
    currencies: Mapping[str, str | None]


def pieces_of(source: Any) -> Iterator[Piece]:
    """`source` is a DataFrame, a path, or a mapping with the keys file, columns and where."""
    source, columns, where = unpacked(source, _WHAT, None, None)
    if where is None and is_frame(source) and len(source) > _FIRST_ROWS:
        yield from _of_frame(source, columns)
    elif where is None and _is_long_text(source):
        with open(source, "rb") as file:
            yield from _of_text(os.fspath(source), file, columns)
    else:
        yield _piece(_read(source, columns, where))


def _read(source: Any, columns: Any, where: Any = None) -> dict[str, Quantities]:
    vocabulary = input_vocabulary()
    with open_table(source, _WHAT, vocabulary, _LARGEST_WHOLE, columns, where, _SECTION) as table:
        _refuse_other_columns(table)
        read = read_inputs(table, INPUTS)
        if not read:
            fault = "has no column named after an input, such as 'flow [L/s]'"
            raise InputError(f"{table.source} {fault}. Its columns are {table.titles_in_words()}.")
        with Problems() as problems:
            for name, column in read.items():
                if INPUTS[name].kind == "count":
                    np.nan_to_num(column.values, copy=False)
                with problems.gathering():
                    cure = f"Every future needs its {name}: fill it in, or delete the row."
                    require_filled(table, column.column, np.isnan(column.values), cure)
    return read


def _refuse_other_columns(table: Table) -> None:
    for column in table.columns:
        if column.name in _OF_THE_STUDY:
            why = f"futures differ only in numbers. To vary the {column.name}, use scenarios."
            raise InputError(table.not_taken(column, why))
        is_weight = column.is_free and column.is_numeric and column.words <= _WEIGHTS
        if is_weight and column.words and len(set(column.cells)) > 1:
            why = "the rows are equally likely futures. Repeat a row to give it more weight."
            raise InputError(table.not_taken(column, why))


def _piece(read: Mapping[str, Quantities]) -> Piece:
    values = {name: column.values for name, column in read.items()}
    return Piece(values, {name: column.currency for name, column in read.items()})


class _Bulk:
    """The units of the first piece, for plain numbers in later ones."""

    def __init__(self, first: Mapping[str, Quantities]) -> None:
        self._first = first
        self._units = {
            name: without_currency(read.column.unit.strip("-–"), INPUTS[name])[0]
            for name, read in first.items()
        }

    def piece(self, typed: Typed) -> Piece | None:
        """None unless every number is in range."""
        if typed is None:
            return None
        columns = {}
        for (name, unit), numbers in zip(self._units.items(), typed, strict=True):
            variable = INPUTS[name]
            with np.errstate(all="ignore"):
                values = columns[name] = units.convert(numbers, unit, variable)
            if not variable.least <= values.min() <= values.max() <= variable.high:
                return None
        return Piece(columns, {})

    def agrees(self, typed: Typed) -> bool:
        try:
            piece = self.piece(typed)
        except InputError:  # the cells have units of their own
            return False
        return piece is not None and all(
            np.array_equal(values, self._first[name].values)
            for name, values in piece.columns.items()
        )


def _of_frame(frame: Any, columns: Any) -> Iterator[Piece]:
    first = _read(frame.iloc[:_FIRST_ROWS], columns)
    yield _piece(first)
    places, bulk = [read.column.position for read in first.values()], _Bulk(first)

    def typed(rows: Any) -> Typed:
        try:
            series = [rows.iloc[:, place] for place in places]
        except (IndexError, TypeError):
            return None
        if any(column.dtype.kind not in "fiu" for column in series):
            return None
        return [column.to_numpy(np.float64, na_value=np.nan) for column in series]

    is_plain = bulk.agrees(typed(frame.iloc[:_FIRST_ROWS]))
    for start in range(_FIRST_ROWS, len(frame), _PIECE_ROWS):
        rows = frame.iloc[start : start + _PIECE_ROWS]
        yield (bulk.piece(typed(rows)) if is_plain else None) or _piece(_read(rows, columns))


def _is_long_text(source: Any) -> bool:
    """Whether it is a file of many lines in an encoding that can be cut at any line's end."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        return False
    check_input(source)
    try:
        with open(source, "rb") as file:
            head = file.read(2 * _FIRST_BYTES)
    except OSError:  # the reader says why
        return False
    return len(head) == 2 * _FIRST_BYTES and b"\0" not in head and head.count(b"\n") > 100


def _texts(file: BinaryIO) -> Iterator[tuple[str, bool]]:
    """Runs of whole rows, and whether each is the last."""

    def run(size: int) -> bytes:
        content = file.read(size) + file.readline(_PIECE_BYTES)
        for _ in range(100):  # a quoted cell may hold line ends
            if not content.count(b'"') % 2:
                break
            content += file.readline(_PIECE_BYTES)
        return content

    content = run(_FIRST_BYTES)
    while content:
        following = run(_PIECE_BYTES)
        yield decode(content)[0], not following
        content = following


def _typed(text: str, delimiter: str, places: list[int], marks: int, decimal: str) -> Typed:
    """`marks` is how often a row holds the delimiter."""
    if decimal == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    try:
        rows = np.loadtxt(
            text.split("\n"),
            delimiter=delimiter,
            usecols=places,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    return list(rows.T) if text.count(delimiter) == marks * len(rows) else None


def _parser(head: Sheet, text: str, first: Mapping[str, Quantities]) -> Callable[[str], Typed]:
    """What reads the plain numbers of the first piece as the reader did, if anything does."""
    titles, start = read_header(head, input_vocabulary())
    delimiter, body = str(head.delimiter), text.split("\n", head.numbers[start] - 1)[-1]
    if all(read.column.title in titles for read in first.values()):
        places = [titles.index(read.column.title) for read in first.values()]
        marks = body.partition("\n")[0].count(delimiter)
        for decimal in "." if delimiter == "," else ".,":
            parse = partial(
                _typed, delimiter=delimiter, places=places, marks=marks, decimal=decimal
            )
            if _Bulk(first).agrees(parse(body)):
                return parse
    return lambda text: None


def _of_text(path: str, file: BinaryIO, columns: Any) -> Iterator[Piece]:
    texts, vocabulary = _texts(file), input_vocabulary()
    text, _ = next(texts)
    head = read_text(path, text, vocabulary)
    first = _read(head, columns)
    yield _piece(first)
    start, passed = read_header(head, vocabulary)[1], text.count("\n")
    parse, bulk = _parser(head, text, first), _Bulk(first)
    for text, is_last in texts:  # which may end in a total or a note
        if piece := None if is_last or text.isspace() else bulk.piece(parse(text)):
            yield piece
        elif (rest := read_text(path, f"sep={head.delimiter}\n{text}", vocabulary)).rows:
            numbers = [*head.numbers[:start], *(passed + k - 1 for k in rest.numbers)]
            sheet = Sheet(path, [*head.rows[:start], *rest.rows], numbers, head.delimiter)
            yield _piece(_read(sheet, columns))
        passed += text.count("\n")
