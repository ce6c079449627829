"""Put columns of results beside the rows of a user's sheet, and leave the rest of it as it is."""

import re
from collections.abc import Iterator, Mapping, Sequence

from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries

from .own_marks import Span
from .package import (
    PREFIX,
    attribute,
    closed,
    element,
    first,
    in_namespace,
    spliced,
    with_attribute,
)
from .sheets import MOST_COLUMNS

_ROW, _CELL, _COLUMN = element("row"), element("c"), element("col")
FORMULA = re.compile(f"<{PREFIX}f[ >/]")
_NARROWEST = 12  # characters


def _rows(xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    number = 0
    for row in _ROW.finditer(xml):
        number = int(float(attribute(row["start"], "r") or number + 1))
        yield number, row


def _cells(row: re.Match[str]) -> Iterator[tuple[int, re.Match[str]]]:
    column = 0
    for cell in _CELL.finditer(row["inner"] or ""):
        place = attribute(cell["start"], "r")
        column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
        yield column, cell


def _last_column(xml: str, top: int) -> int:
    """The last that holds anything, or that a merged cell covers from the header down."""
    filled = (k for _, row in _rows(xml) for k, cell in _cells(row) if cell["inner"])
    merged = (attribute(x["start"], "ref") for x in element("mergeCell").finditer(xml))
    covered = [right for _, _, right, bottom in map(range_boundaries, merged) if bottom >= top]
    return max([max(filled, default=0), *covered])


def with_results(
    xml: str,
    flat: str,
    sources: Mapping[str, int],
    rows: Sequence[int],
    earlier: Mapping[str, Span],
) -> tuple[str, dict[str, int]]:
    """The sheet with the results, and the column of each title.

    They are the columns `sources` of the sheet `flat`, whose rows go to `rows`, the header's
    first. A column of `earlier` results is emptied, and used again for the same title.
    """
    places = {title: earlier[title].column for title in sources if title in earlier}
    if new := [title for title in sources if title not in places]:
        start = _last_column(xml, rows[0]) + 1
        places |= {title: start + k for k, title in enumerate(new)}
    if (last := max(places.values())) > MOST_COLUMNS:
        raise ValueError(f"the results would lie beyond column {MOST_COLUMNS}")
    moves = {sources[title]: place for title, place in places.items()}
    results, wanted = _rows(flat), set(rows)
    pieces, end = [], 0
    for number, row in _rows(xml):
        stale = {x.column for x in earlier.values() if x.top <= number <= x.bottom}
        if number not in wanted and not stale:
            continue
        added = {}
        if number in wanted:
            added = {moves[k]: x for k, x in _cells(next(results)[1]) if k in moves and x["inner"]}
        pieces += [xml[end : row.start()], _row_with(row, number, stale, added, number == rows[0])]
        end = row.end()
    if next(results, None):
        raise ValueError("its rows are out of order")
    xml = _widened("".join([*pieces, xml[end:]]), {k: x for x, k in places.items() if x in new})
    return _stretched(_stretched(xml, "dimension", last), "autoFilter", last), places


def _row_with(
    row: re.Match[str],
    number: int,
    stale: set[int],
    added: Mapping[int, re.Match[str]],
    is_header: bool,
) -> str:
    """A user's formula among our columns stays. A title looks like the last of the user's."""
    cells, formulas, style = {}, set(), None
    for column, cell in _cells(row):
        if FORMULA.search(cell["inner"] or ""):
            formulas.add(column)
        if column not in stale or column in formulas:
            start = cell["start"]
            if attribute(start, "r") is None:
                start = with_attribute(start, "r", f"{get_column_letter(column)}{number}")
            cells[column] = closed(start, cell["inner"])
            style = attribute(start, "s") if is_header and cell["inner"] else style
    has_prefix = ":" in row["start"].split()[0]
    for column in added.keys() - formulas:
        start = with_attribute(added[column]["start"], "r", f"{get_column_letter(column)}{number}")
        ours = closed(with_attribute(start, "s", style) if style else start, added[column]["inner"])
        cells[column] = in_namespace(ours) if has_prefix else ours
    inner = "".join(cells[column] for column in sorted(cells))
    return closed(with_attribute(row["start"], "spans", None), inner)


def _stretched(xml: str, tag: str, last: int) -> str:
    """A filter must take the results along when it sorts the rows."""
    if not (found := element(tag).search(xml)):
        return xml
    corners = re.fullmatch(r"(\w+):([A-Z]+)(\d+)", attribute(found["start"], "ref") or "")
    if not corners:
        return xml
    letter = get_column_letter(max(last, column_index_from_string(corners[2])))
    start = with_attribute(found["start"], "ref", f"{corners[1]}:{letter}{corners[3]}")
    return spliced(xml, found, closed(start, found["inner"]))


def _widened(xml: str, titles: Mapping[int, str]) -> str:
    """These columns, which lie side by side, are shown and as wide as their titles."""
    if not titles:
        return xml
    if not element("cols").search(xml):
        xml = re.sub(f"(?=<{PREFIX}sheetData)", in_namespace("<cols/>"), xml, count=1)
    listed, spans = first("cols", xml), {}
    for column, title in titles.items():
        width = max(len(title) + 2, _NARROWEST)
        entry = f'<col min="{column}" max="{column}" width="{width}" customWidth="1"/>'
        spans[column] = in_namespace(entry)
    for each in _COLUMN.finditer(listed["inner"] or ""):
        low, high = (int(attribute(each["start"], end) or 0) for end in ("min", "max"))
        for left, right in (low, min(high, min(titles) - 1)), (max(low, max(titles) + 1), high):
            if left <= right:
                start = with_attribute(with_attribute(each["start"], "min", left), "max", right)
                spans[left] = closed(start, None)
    return spliced(xml, listed, closed(listed["start"], "".join(spans[k] for k in sorted(spans))))
