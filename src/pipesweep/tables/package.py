"""An xlsx file as its parts, to which sheets and names can be added.

A workbook that openpyxl loads and saves loses its formulas' saved values, its drawings and much
else. So openpyxl only writes our own sheets, and the user's parts are edited as text, in place.
"""

import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import fromstring
from xml.sax.saxutils import escape, quoteattr

from openpyxl.xml.constants import (
    ARC_CONTENT_TYPES,
    CONTYPES_NS,
    PKG_REL_NS,
    REL_NS,
    SHEET_MAIN_NS,
    WORKSHEET_TYPE,
    XLSX,
)

PREFIX = r"(?:\w+:)?"
_ATTRIBUTES = r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""
_STYLE_LISTS = {"fonts": "font", "fills": "fill", "borders": "border"}
_FIRST_OWN_FORMAT = 164


def element(tag: str) -> re.Pattern[str]:
    """For a tag that does not nest. The groups are `start`, without its bracket, and `inner`."""
    name = PREFIX + tag
    return re.compile(rf"(?P<start><{name}{_ATTRIBUTES})(?:/>|>(?P<inner>.*?)</{name}>)", re.DOTALL)


def attribute(start: str, name: str) -> str | None:
    found = re.search(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", start)
    return found[2] if found else None


def with_attribute(start: str, name: str, value: object) -> str:
    """None removes it."""
    others = re.sub(rf"""\s{name}\s*=\s*(["']).*?\1""", "", start)
    return others if value is None else f'{others.rstrip()} {name}="{value}"'


def closed(start: str, inner: str | None) -> str:
    return f"{start}>{inner}</{start[1:].split()[0]}>" if inner else f"{start}/>"


def spliced(xml: str, found: re.Match[str], new: str) -> str:
    return xml[: found.start()] + new + xml[found.end() :]


def in_namespace(xml: str, namespace: str = SHEET_MAIN_NS) -> str:
    """One element, for a document that may give this namespace a prefix."""
    return re.sub(r"^<\w+", rf'\g<0> xmlns="{namespace}"', xml)


def first(tag: str, xml: str) -> re.Match[str]:
    if not (found := element(tag).search(xml)):
        raise ValueError(f"it has no {tag}")
    return found


def appended(xml: str, tag: str, children: list[str], namespace: str = SHEET_MAIN_NS) -> str:
    found = first(tag, xml)
    start, inner = found["start"], found["inner"] or ""
    if (count := attribute(start, "count")) is not None:
        start = with_attribute(start, "count", int(count) + len(children))
    added = "".join(in_namespace(x, namespace) if ":" in start.split()[0] else x for x in children)
    return spliced(xml, found, closed(start, inner + added))


class Package:
    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._changed: dict[str, str] = {}
        self._removed: set[str] = set()
        self.book = next(x for _, kind, x in self._links("") if kind == "officeDocument")

    @property
    def parts(self) -> list[str]:
        names = dict.fromkeys([*self._archive.namelist(), *self._changed])
        return [name for name in names if name not in self._removed]

    def __getitem__(self, part: str) -> str:
        return self._changed.get(part) or self._archive.read(part).decode("utf-8-sig")

    def __setitem__(self, part: str, xml: str) -> None:
        self._changed[part] = xml

    def save(self, path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in self.parts:
                archive.writestr(part, self._changed.get(part) or self._archive.read(part))

    def _links(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The id, kind and part of each."""
        for link in fromstring(self[_links_of(part)]):
            target = posixpath.join("/", posixpath.dirname(part), link.attrib["Target"])
            kind = link.attrib["Type"].rpartition("/")[2]
            yield link.attrib["Id"], kind, posixpath.normpath(target).lstrip("/")

    @property
    def sheets(self) -> dict[str, str]:
        """The part of each, by its title and in order."""
        parts = {key: part for key, _, part in self._links(self.book)}
        listed = fromstring(self[self.book]).iterfind("{*}sheets/*")
        return {x.attrib["name"]: parts.get(x.get(f"{{{REL_NS}}}id", ""), "") for x in listed}

    @property
    def styles(self) -> str:
        return next(part for _, kind, part in self._links(self.book) if kind == "styles")

    def drop(self, kind: str) -> bool:
        """Remove the workbook's parts of one kind, and tell whether it had any."""
        found = [(key, part) for key, own, part in self._links(self.book) if own == kind]
        for key, part in found:
            self._remove(_links_of(self.book), "Relationship", "Id", key)
            self._remove(ARC_CONTENT_TYPES, "Override", "PartName", f"/{part}")
            self._removed |= {part, _links_of(part)}
        return bool(found)

    def _remove(self, part: str, tag: str, name: str, value: str) -> None:
        def kept(found: re.Match[str]) -> str:
            return "" if re.fullmatch(value, attribute(found["start"], name) or "") else found[0]

        self[part] = element(tag).sub(kept, self[part])

    def as_plain_workbook(self) -> bool:
        """Make it fit the suffix .xlsx, and tell whether that lost macros."""
        kinds = r"application/vnd\.[\w.-]+\.(?:macroEnabled|template)\.main\+xml"
        self[ARC_CONTENT_TYPES] = re.sub(kinds, XLSX, self[ARC_CONTENT_TYPES])
        return self.drop("vbaProject")

    def adopted(self, other: "Package") -> dict[str, str]:
        """The sheets of a workbook that openpyxl wrote, with their styles added to this one's."""
        styles, theirs = self[self.styles], other[other.styles]
        own_ids = [int(x) for x in re.findall(r"""numFmtId=["'](\d+)""", styles)]
        shifts = {"numFmtId": max([*own_ids, _FIRST_OWN_FORMAT]) + 1 - _FIRST_OWN_FORMAT}
        for plural, tag in _STYLE_LISTS.items():
            shifts[f"{tag}Id"] = len(_children(styles, plural, tag))
            styles = appended(styles, plural, _children(theirs, plural, tag))

        def shifted(found: re.Match[str]) -> str:
            is_built_in = found[1] == "numFmtId" and int(found[2]) < _FIRST_OWN_FORMAT
            return f'{found[1]}="{int(found[2]) + shifts[found[1]] * (not is_built_in)}"'

        theirs = re.sub(rf'({"|".join(shifts)})="(\d+)"', shifted, theirs)
        if formats := [found[0] for found in element("numFmt").finditer(theirs)]:
            if not element("numFmts").search(styles):
                fonts = first("fonts", styles)
                styles = spliced(styles, fonts, in_namespace('<numFmts count="0"/>') + fonts[0])
            styles = appended(styles, "numFmts", formats)
        offset = len(_children(styles, "cellXfs", "xf"))
        self[self.styles] = appended(styles, "cellXfs", _children(theirs, "cellXfs", "xf"))

        def restyled(found: re.Match[str]) -> str:
            return f'{found[1]} s="{int(found[2]) + offset}"'

        return {
            title: re.sub(r'(<c r="\w+") s="(\d+)"', restyled, other[part]).replace(
                ' tabSelected="1"', ""
            )
            for title, part in other.sheets.items()
        }

    def add_sheet(self, title: str, xml: str, in_front: bool = False) -> None:
        names = (f"xl/worksheets/added{k}.xml" for k in itertools.count(1))
        part = next(name for name in names if name not in self.parts)
        self[part], key, book = xml, Path(part).stem, self[self.book]
        override = f'<Override PartName="/{part}" ContentType="{WORKSHEET_TYPE}"/>'
        link = f'<Relationship Id="{key}" Type="{REL_NS}/worksheet" Target="/{part}"/>'
        types, links = ARC_CONTENT_TYPES, _links_of(self.book)
        self[types] = appended(self[types], "Types", [override], CONTYPES_NS)
        self[links] = appended(self[links], "Relationships", [link], PKG_REL_NS)
        number = max(map(int, re.findall(r"""\ssheetId=["'](\d+)""", book))) + 1
        entry = in_namespace(
            f'<sheet xmlns:r="{REL_NS}" name={quoteattr(title)} sheetId="{number}" r:id="{key}"/>'
        )
        sheets = first("sheets", book)
        listed = entry + sheets["inner"] if in_front else sheets["inner"] + entry
        book = spliced(book, sheets, closed(sheets["start"], listed))
        self[self.book] = _one_sheet_on(book) if in_front else book

    def set_names(self, family: str, names: Mapping[str, str]) -> None:
        """Hidden names for ranges, in place of all that begin with `family`."""
        self._remove(self.book, "definedName", "name", f"{family}.*")
        book = self[self.book]
        if not element("definedNames").search(book):
            before = (element(x).search(book) for x in ("externalReferences", "functionGroups"))
            last = next(filter(None, before), None) or first("sheets", book)
            book = spliced(book, last, last[0] + in_namespace("<definedNames/>"))
        entries = [
            f'<definedName name="{name}" hidden="1">{escape(place)}</definedName>'
            for name, place in names.items()
        ]
        self[self.book] = appended(book, "definedNames", entries)


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _children(xml: str, parent: str, tag: str) -> list[str]:
    return [found[0] for found in element(tag).finditer(first(parent, xml)["inner"] or "")]


def _one_sheet_on(book: str) -> str:
    """Print areas and the open tab know their sheet by its position."""

    def moved(found: re.Match[str]) -> str:
        start = found["start"]
        name, default = ("activeTab", "0") if "workbookView" in start[:30] else ("localSheetId", "")
        position = attribute(start, name) or default
        start = with_attribute(start, name, int(position) + 1) if position else start
        return closed(start, found["inner"])

    return element("(?:workbookView|definedName)").sub(moved, book)
