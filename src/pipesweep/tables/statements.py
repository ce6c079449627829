"""What a user says about a table: which column is what (`columns`), and which rows (`where`)."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..common.errors import InputError, choose, choose_folded
from .titles import Title, Vocabulary, folded, split_title

IGNORE = "ignore"
BLANK = "..."  # stands in advice for a title or a unit that only the user knows
_EXAMPLE = 'density = { title = "Sp. Gr.", unit = "SG" }'


def with_columns(vocabulary: Vocabulary, columns: Any, what: str) -> Vocabulary:
    """The vocabulary, with the titles of `columns` meaning what the user says."""
    if not columns and isinstance(columns, Mapping | None):
        return vocabulary
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must be a table of names and titles, such as {_EXAMPLE}.")
    stated: dict[str, Title] = {}
    for key, said in columns.items():
        name, unit = split_title(str(key))
        name = choose_folded(f"column of a {what}:", name, [*vocabulary.variables, IGNORE])
        if isinstance(said, Mapping):
            for part in said:
                choose(f"key in the column {name}:", part, ("title", "unit"))
            said, unit = said.get("title", name), said.get("unit", unit)
        titles = said if name == IGNORE and isinstance(said, list | tuple) else [said]
        for title in titles:
            if not (isinstance(title, str) and title.strip() and isinstance(unit, str)):
                raise InputError(f"columns: give the title of {name} as text, as in {_EXAMPLE}.")
            if BLANK in (title.strip(), unit.strip()):
                part = "title" if title.strip() == BLANK else "unit"
                raise InputError(f"columns: write the {part} of {name} in place of the dots.")
            if folded(title) in stated:
                raise InputError(f"columns names the title {title!r} twice. Give it one meaning.")
            stated[folded(title)] = Title(None if name == IGNORE else name, unit.strip())
    return replace(vocabulary, stated=stated)


def mapping(name: str, title: str, unit: str = "") -> str:
    """A line to paste under [columns]."""
    quoted = json.dumps(title, ensure_ascii=False)
    if name == IGNORE:
        return f"{IGNORE} = [{quoted}]"
    return f'{name} = {{ title = {quoted}, unit = "{unit}" }}' if unit else f"{name} = {quoted}"
