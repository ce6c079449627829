"""Hidden names that tell what we added to a user's workbook, so that a later run replaces it.

A spreadsheet keeps a name on its cells as rows and columns move. A column's name holds a checksum
of its title, so a column that the user has retitled, or that a script has moved, is theirs.
"""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from openpyxl.utils.cell import column_index_from_string, get_column_letter, quote_sheetname

FAMILY = "pipesweep_"
_PLACE = re.compile(r"(?:'(.+)'|([^']+))!\$([A-Z]{1,3})\$(\d+)(?::\$\3\$(\d+))?")


class Span(NamedTuple):
    """A column of results, from its title down."""

    sheet: str
    column: int
    top: int
    bottom: int


@dataclass
class Marks:
    sheets: dict[str, str] = field(default_factory=dict)  # titles, by the one that we would give
    columns: dict[str, Span] = field(default_factory=dict)  # by name


@dataclass(frozen=True)
class Origin:
    """Where in a workbook a list was found."""

    content: bytes
    sheet: str
    marks: Marks
    earlier: Mapping[str, Span]  # the results on that sheet, by title
    titled: Mapping[str, Span] = field(default_factory=dict)  # every column, likewise

    def with_header(self, titles: Iterable[object], top: int, bottom: int) -> "Origin":
        spans = {str(x): Span(self.sheet, k, top, bottom) for k, x in enumerate(titles, 1)}
        return replace(self, titled=spans)


def read_marks(workbook_xml: bytes) -> Marks:
    marks = Marks()
    for each in fromstring(workbook_xml).iterfind("{*}definedNames/*"):
        name, place = each.get("name", ""), _PLACE.fullmatch(each.text or "")
        if not place or not name.startswith(FAMILY):
            continue
        sheet = place[2] or place[1].replace("''", "'")
        if name.startswith(f"{FAMILY}sheet_"):
            marks.sheets[name.rpartition("_")[2]] = sheet
        else:
            rows = int(place[4]), int(place[5] or place[4])
            marks.columns[name] = Span(sheet, column_index_from_string(place[3]), *rows)
    return marks


def column_name(sheet: str, title: str) -> str:
    return f"{FAMILY}column_{zlib.crc32(sheet.encode()):08x}{checksum(title)}"


def checksum(title: object) -> str:
    return f"_{zlib.crc32(str(title).encode()):08x}"


def as_names(marks: Marks, sheets: Iterable[str]) -> dict[str, str]:
    """The range of each name, on the `sheets` that there are."""
    names = {f"{FAMILY}sheet_{key}": Span(x, 1, 1, 1) for key, x in marks.sheets.items()}
    there = set(sheets)
    return {
        name: f"{quote_sheetname(sheet)}!${letter}${top}:${letter}${bottom}"
        for name, (sheet, column, top, bottom) in (names | marks.columns).items()
        if sheet in there and (letter := get_column_letter(column))
    }
