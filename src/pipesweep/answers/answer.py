"""An answer as data, which a terminal, a page or a workbook can render."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Figure:
    """A number, in the unit that its row or column states, and how it is written."""

    value: float
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | Figure


class Column(NamedTuple):
    title: str
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""  # stands below it
    needs_header: bool = True  # a terminal leaves out one that says nothing, such as "Value"

    @classmethod
    def of(cls, caption: str, *columns: Column, note: str = "") -> "Table":
        rows = list(zip(*(column.cells for column in columns), strict=True))
        return cls(caption, [column.title for column in columns], rows, note)

    @property
    def align(self) -> str:
        """A > for each column with figures, and a < for each other."""
        return "".join(
            ">" if any(isinstance(row[k], Figure) for row in self.rows) else "<"
            for k in range(len(self.header))
        )


@dataclass
class Answer:
    headline: str = ""
    lines: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __add__(self, other: "Answer") -> "Answer":
        """Both, under the first headline that there is."""
        return Answer(
            self.headline or other.headline,
            self.lines + other.lines,
            self.tables + other.tables,
            self.warnings + other.warnings,
        )


def gather(sections: Iterable[Callable[..., Answer]], *subject: Any) -> Answer:
    """Each kind of result lists its sections. One with nothing to say returns `Answer()`."""
    return sum((section(*subject) for section in sections), Answer())
