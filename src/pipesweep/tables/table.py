"""A table of named columns, whatever it was read from."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..inputs.variables import Variable
from .numerals import decimal_marks, is_blank, is_numeral
from .problems import Problems, say
from .statements import BLANK, IGNORE, mapping
from .titles import ASIDE, Vocabulary, split_title, words_of

if TYPE_CHECKING:
    from .own_marks import Origin

_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0e-\x1b\x7f-\x9f]")  # would steer a terminal


@dataclass(eq=False)
class Column:
    title: str
    name: str | None  # in the vocabulary
    unit: str
    cells: Sequence[Any]  # '' where empty
    is_stated: bool = False  # by the user, in `columns`
    units: Sequence[str] | None = None  # of each cell, if another column gives them
    is_units: bool = False  # this is that other column
    position: int = -1  # in the table as it was read; a copy made by `replace` keeps it

    @functools.cached_property
    def text(self) -> str:
        """The cells that are text, one a line."""
        return "\n".join([cell for cell in self.cells if isinstance(cell, str)])

    @functools.cached_property
    def decimal_marks(self) -> set[str]:
        return decimal_marks(self.text)

    def labels(self) -> list[str]:
        """The cells as names on one line; a workbook's 50.0 is 50."""
        texts = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in self.cells]
        plain = {text: " ".join(_CONTROL.sub("", text).split()) for text in set(texts)}
        return [unicodedata.normalize("NFC", plain[text]) for text in texts]

    @functools.cached_property
    def sample(self) -> list[Any]:
        """The first cells that are filled."""
        return list(itertools.islice((cell for cell in self.cells if not is_blank(cell)), 100))

    @property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_numeral, self.sample)) >= len(self.sample) > 0

    @property
    def is_aside(self) -> bool:
        """Whether the user has said that it is not to be read."""
        return not self.name and (self.is_stated or self.title.startswith(ASIDE))

    @property
    def is_free(self) -> bool:
        """Whether it has no meaning yet, and the user has not set it aside."""
        return not (self.name or self.is_aside or self.is_units)

    @property
    def words(self) -> set[str]:
        return set(words_of(split_title(self.title)[0]))

    def only(self, rows: Sequence[bool]) -> "Column":
        """The column with the cells of other rows emptied."""
        cells = [cell if kept else "" for cell, kept in zip(self.cells, rows, strict=True)]
        return replace(self, cells=cells)


@dataclass
class Table:
    source: str
    vocabulary: Vocabulary
    columns: list[Column]
    rows: Sequence[Any]  # a file's row numbers, or a DataFrame's index
    delimiter: str | None = None
    frame: Any = None  # the DataFrame, if it was one, without the rows that are left out
    section: str = "columns"  # of a study file, where its columns are stated
    accounted: set[int] = field(default_factory=set)  # positions: used, or said not to be
    origin: "Origin | None" = None  # if it is from a workbook
    header_row: int = 0  # the number of its first

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> str:
        return f"row {self.rows[index]}"

    def rows_in_words(self, indices: Any) -> str:
        some = ", ".join(str(self.rows[index]) for index in indices[:5])
        more = f" and {len(indices) - 5:,} more" if len(indices) > 5 else ""
        return f"row{'s' * (len(indices) > 1)} {some}{more}"

    def where(self, column: Column, index: int | None = None) -> str:
        row = "" if index is None else f", {self.row(index)}"
        return f"{self.source}{row}, column {column.title!r}"

    def titles_in_words(self) -> str:
        titles = [repr(column.title[:40]) for column in self.columns[:20]]
        return ", ".join(titles) + (" and more" if len(self.columns) > 20 else "")

    def find(self, *names: str) -> Column | None:
        """The column of the first of `names` that has one."""
        return next((c for name in names for c in self.columns if c.name == name), None)

    def named(self, names: Collection[str]) -> list[Column]:
        """The first column of each of these names, in the table's order."""
        return [c for c in self.columns if c.name in names and self.find(str(c.name)) is c]

    @property
    def quantities(self) -> list[Column]:
        """The columns that are known to hold numbers."""
        return [c for c in self.columns if c.name and self.vocabulary.variables[c.name]]

    def variable(self, name: str | None) -> Variable:
        variable = self.vocabulary.variables[name or ""]
        assert variable is not None
        return variable

    def use(self, *columns: Column | None) -> None:
        """Count these as used, where that is not by `read_columns`."""
        self.accounted.update(column.position for column in columns if column)

    def leave(self, column: Column, why: str) -> None:
        """Warn that a column is not used, where there is more to say than that."""
        self.use(column)
        say(f"{self.where(column)} {why}")

    def keep(self, kept: Sequence[bool]) -> None:
        """Leave out the other rows."""

        def some(items: Sequence[Any]) -> list[Any]:
            return list(itertools.compress(items, kept))

        self.columns = [
            replace(c, cells=some(c.cells), units=c.units and some(c.units)) for c in self.columns
        ]
        self.frame = None if self.frame is None else self.frame[list(kept)]
        self.rows = some(self.rows) if self.frame is None else self.frame.index

    def to_paste(self, name: str, column: Column, unit: str = "") -> str:
        """How to say what a column is, as the end of a sentence.

        Advice never guesses: give a `name` or a `unit` only if the title does, and else `BLANK`.
        """
        return f"put under [{self.section}]: {mapping(name, column.title, unit)}"

    def lacks(self, fault: str, name: str, unit: str = "") -> InputError:
        """The error for a table that has no column `name`."""
        return InputError(
            f"{self.source} {fault}. Its columns are {self.titles_in_words()}. To say which is "
            f"which, put under [{self.section}]: {mapping(name, BLANK, unit)}"
        )

    def not_taken(self, column: Column, why: str) -> str:
        """The refusal of a column that is understood, and cannot be used."""
        cure = f"To pass the column through, {self.to_paste(IGNORE, column)}"
        return f"{self.where(column)}: {why} {cure}"

    def check_titles(self, settled: Collection[str] = ()) -> None:
        """Refuse two columns for one quantity, and misspelt titles, but of names in `settled`."""
        with Problems() as problems:
            for column in self.columns:
                with problems.gathering():
                    if column.is_free and column.position not in self.accounted:
                        self._check_spelling(column, settled)
                    elif column in self.quantities and column.name not in settled:
                        self.check_single(column)

    def check_single(self, column: Column) -> None:
        first = self.find(column.name or "")
        if first is not None and first is not column:
            raise InputError(
                f"{self.source}: the columns {first.title!r} and {column.title!r} both give "
                f"{column.name}. To use the first, {self.to_paste(str(first.name), first)}"
                + (f", and {mapping(IGNORE, column.title)}" if column.is_stated else "")
            )

    def _check_spelling(self, column: Column, settled: Collection[str]) -> None:
        if self.vocabulary.recognise(column.title).name or not column.is_numeric:
            return
        name = self.vocabulary.misspelt(column.title)
        if name and name not in settled and not self.find(name):
            is_whole = split_title(column.title)[1].strip("-–") or self.variable(name).unit == "1"
            raise InputError(
                f"{self.where(column)}: did you mean {name}? If so, "
                f"{self.to_paste(name, column, '' if is_whole else BLANK)}. "
                f"If not, put there: {mapping(IGNORE, column.title)}"
            )
