"""The rows that count: not totals, headings or notes, and those that `where` picks."""

import fnmatch
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.errors import InputError
from .numerals import is_blank, is_numeral, rough_number
from .problems import say
from .table import Column, Table
from .titles import folded, split_title

_SUM = r"(?:grand |sub[- ]?)?(?:totals?|totale|sum|summe|zwischensumme|gesamt|suma|σ|∑|итого|合计)"
_HAS_SUM = re.compile(rf"(?<![^\W_]){_SUM}(?![^\W_])")
_IS_SUM = re.compile(rf"{_SUM}:?|sub[- ]?totals?\b.*|.*\bsub[- ]?totals?:?")
_SUM_STEMS = ("total", "sum", "gesamt", "σ", "∑", "итого", "合计")


def drop_other_rows(table: Table) -> None:
    """A row of sums would be sized, or sold, as one more pipe; so might a heading."""
    for kind, find in (("a heading or a note", _notes), ("a total", _totals)):
        numeric = table.quantities
        if numeric and 0 < len(found := find(table, numeric)) < len(table):
            say(f"{table.source}: left out as {kind}: {table.rows_in_words(found)}.")
            kept = np.ones(len(table), dtype=bool)
            kept[found] = False
            table.keep(kept.tolist())


def _notes(table: Table, numeric: list[Column]) -> list[int]:
    """Rows of dashes or one text alone, and rows that repeat the header, as printed pages do."""
    first, found = numeric[0], []
    doubtful = [k for k, cell in enumerate(first.cells) if cell == "" or _is_word(cell)]
    for index in doubtful:
        filled = [(c, c.cells[index]) for c in table.columns if c.cells[index] != ""]
        if not all(isinstance(cell, str) for _, cell in filled):
            continue
        if len(numeric) > 1 and not any(cell.strip("-–—=") for _, cell in filled):
            found.append(index)
            continue
        is_alone = len(filled) == 1 and len(numeric) > 1 and filled[0][0] not in numeric[1:]
        repeats = all(" ".join(cell.split()) in column.title for column, cell in filled)
        if not any(is_numeral(cell) for column, cell in filled if column in numeric) and (
            is_alone or (repeats and len(filled) > 1)
        ):
            found.append(index)
    return found


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not cell[0].isdigit()


def _totals(table: Table, numeric: list[Column]) -> list[int]:
    """Rows that say so, or that have no name, and whose numbers sum the rows above them."""
    labels: dict[int, str] = {}
    texts = [c for c in table.columns if c not in numeric or c is table.columns[0]]
    for column in texts:
        text = column.text.lower()
        if any(stem in text for stem in _SUM_STEMS) and _HAS_SUM.search(text):
            for index, cell in enumerate(column.cells):
                if isinstance(cell, str) and _HAS_SUM.search(cell.lower()):
                    labels.setdefault(index, cell)
    if texts and "" in texts[0].cells and len(numeric) > 1:
        bare = [k for k, cell in enumerate(texts[0].cells) if cell == ""]
        if 2 * len(bare) < len(table):
            labels |= {k: "" for k in bare if all(is_blank(c.cells[k]) for c in texts)}
    if not labels:
        return []
    # A trunk's flow is a sum too, but its length is not.
    length = table.find("length")
    numbers = {c: np.array([rough_number(cell) for cell in c.cells]) for c in numeric}
    running = {c: np.concatenate([[0], np.nan_to_num(x).cumsum()]) for c, x in numbers.items()}
    taken = dict.fromkeys(numeric, 0.0)
    found: list[int] = []
    doubted = []
    for index, label in sorted(labels.items()):
        filled = [c for c in numeric if not math.isnan(numbers[c][index])]
        judges = [length] if length in filled and length is not None else filled
        start = found[-1] + 1 if found else 0
        adds_up = any(
            math.isclose(numbers[c][index], running[c][index] - before, rel_tol=2e-3)
            for c in judges
            for before in (running[c][start], taken[c])
        )
        if label:
            is_total = adds_up or not filled or bool(_IS_SUM.fullmatch(label.lower()))
        else:
            is_total = adds_up and length in filled and index > (1 if not found else found[-1])
        if is_total:
            found.append(index)
            taken.update({c: taken[c] + numbers[c][index] for c in filled})
        elif re.match(rf"{_SUM}\b|.*\b{_SUM}$", label.lower()):
            doubted.append(index)
    if doubted:
        say(
            f"{table.source}, {table.rows_in_words(doubted)}: {labels[doubted[0]]!r} counts as a "
            "row of its own, since it is not the sum of those above. Delete it if it is a total."
        )
    return found


def pick_rows(table: Table, where: Any) -> None:
    """Keep the rows whose cells are those of `where`: one value or a list for each column."""
    if where is None:
        return
    if not isinstance(where, Mapping):
        raise InputError('where must be a table of columns and values, such as material = "PE".')
    for key, wanted in where.items():
        column = _column_called(table, str(key))
        values = list(wanted) if isinstance(wanted, list | tuple | set) else [wanted]
        if not values or not all(isinstance(x, str | int | float | np.number) for x in values):
            raise InputError(f"where: give {key} a text, a number or a list of those.")
        table.use(column)
        labels = column.labels()
        prefix = folded(split_title(column.title)[0])
        picked: set[str] = set()
        for value in values:
            found = {label for label in set(labels) if _matches(label, value, prefix)}
            if not found:
                there = [repr(label[:30]) for label in dict.fromkeys(labels)]
                raise InputError(
                    f"{table.where(column)} has no {value!r} in the rows that are left. Choose "
                    f"from: {', '.join(there[:20])}{', ...' if there[20:] else ''}."
                )
            picked |= found
        table.keep([label in picked for label in labels])


def _column_called(table: Table, key: str) -> Column:
    name = table.vocabulary.recognise(key).name
    for is_called in (
        lambda column: folded(column.title) == folded(key),
        lambda column: folded(split_title(column.title)[0]) == folded(key),
        lambda column: name and column.name == name,
    ):
        if column := next(filter(is_called, table.columns), None):
            return column
    raise InputError(
        f"{table.source} has no column {key!r} for where to pick rows by. Its columns are "
        f"{table.titles_in_words()}."
    )


def _matches(label: str, value: Any, prefix: str) -> bool:
    """In any case, with * for any text. Under the title PN, 10 and 'PN 10' are the same."""
    cell, wanted = (folded(str(text)).removeprefix(prefix) for text in (label, value))
    try:
        return float(cell.replace(",", ".")) == float(wanted)
    except ValueError:
        return fnmatch.fnmatchcase(cell, re.sub(r"([\[?])", r"[\1]", wanted))
