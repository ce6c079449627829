"""An answer for a terminal."""

import textwrap

from ..common.text import table
from .answer import Answer, Table

_WIDTH = 88


def as_text(answer: Answer, if_no_warnings: str = "") -> str:
    paragraphs = [
        [_filled(line) for line in (answer.headline, *answer.lines) if line],
        *map(_table, answer.tables),
    ]
    if answer.warnings:
        paragraphs.append(["Warnings:", *(_filled(text, "  - ") for text in answer.warnings)])
    elif if_no_warnings:
        paragraphs.append([if_no_warnings])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def _filled(text: str, bullet: str = "") -> str:
    """A line never breaks inside a word, or between a number and its per cent sign."""
    return textwrap.fill(
        text.replace(" %", "\0%"),
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def _table(shown: Table) -> list[str]:
    rows = [shown.header, *shown.rows] if shown.needs_header else shown.rows
    lines = table([list(map(str, row)) for row in rows], shown.align)
    return [f"{shown.caption}:", *lines, *filter(None, [_filled(shown.note)])]
