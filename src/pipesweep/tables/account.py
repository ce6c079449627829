"""The account of a table's columns: each is used, set aside, a label, or named as not used."""

from ..inputs.variables import INPUTS
from .numerals import is_numeral
from .problems import say
from .statements import IGNORE
from .table import Column, Table
from .titles import split_title, words_of

_MOST_NAMED, _LONGEST_TITLE = 6, 30
# A title of nothing but these words, and with no unit, numbers its rows or files them.
_LABELS = set(
    words_of(
        "id, no, sno, sl, sr, serial, index, unnamed, row, item, pos, position, line, link, node, "
        "pipe, tag, name, label, code, ref, reference, rev, revision, sheet, page, drawing, dwg, "
        "pid, area, zone, unit, group, section, from, to, note, notes, remark, remarks, comment, "
        "comments, date, fid, objectid, sku, ean, article, part, spec"
    )
)
_SHUT = {"closed", "shut", "abandoned", "disused", "out of service", "discontinued", "cancelled"}
_OFF = {"no", "n", "off", "false", "stopped", "standby", "inactive"}
_ON = {"yes", "y", "on", "true", "running", "duty", "active", ""}
_NUMBERING = {"code", "tag", "ref"}  # as the last word, whatever stands before it


def give_account(table: Table) -> None:
    """Warn, in one line, of the numbers and the switches that no reader took."""
    titles = [column.title for column in table.columns if _is_owed(table, column)]
    if not titles:
        return
    named = ", ".join(repr(_shortened(title)) for title in titles[:_MOST_NAMED])
    more = f" and {len(titles) - _MOST_NAMED:,} more" if titles[_MOST_NAMED:] else ""
    say(
        f"{table.source}: not used: {named}{more}. Under [{table.section}], say what "
        f"{'each' if titles[1:] else 'it'} is, or list it in {IGNORE}."
    )


def _is_owed(table: Table, column: Column) -> bool:
    if column.position in table.accounted or column.is_aside or column.is_units:
        return False
    name = column.name if column.is_stated else table.vocabulary.recognise(column.title).name
    if name and table.vocabulary.variables[name] and (column.name or name == "pressure_rating"):
        return bool(column.sample)  # even if its cells are words, such as PN10 or a material
    has_unit = split_title(column.title)[1].strip("-–")
    has_numbers = column.is_numeric or (has_unit and any(map(is_numeral, column.sample)))
    return bool(has_numbers or _has_telling_words(table, column)) and not _is_label(column)


def _has_telling_words(table: Table, column: Column) -> bool:
    """Words that may mean that some rows do not count, or are not like the others."""
    if column.name:
        return False
    cells = {label.casefold() for label in column.labels()}
    is_switch = cells & _OFF and cells <= _OFF | _ON
    return len(cells) > 1 and bool(cells & _SHUT or (is_switch and table.section != "columns"))


def _is_label(column: Column) -> bool:
    if column.name:
        return column.name not in INPUTS
    text, unit = split_title(column.title)
    words = [word for word in words_of(text) if not word.isdigit()]
    if unit.strip("-–") or not words:
        return False
    return words[-1] in _NUMBERING or _LABELS.issuperset(words)


def _shortened(title: str) -> str:
    return title if len(title) <= _LONGEST_TITLE else f"{title[: _LONGEST_TITLE - 3]}..."
