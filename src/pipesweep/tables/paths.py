"""Where a table is. A study needs this without the readers, which are slow to import."""

import os
import re
from collections.abc import Mapping
from typing import Any

from ..common.errors import choose


def split_sheet(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The file and the sheet of 'book.xlsx#sheet'."""
    text = os.fspath(path)
    match = re.fullmatch(r"(.*?\.xls[xm])#(.+)", text, re.IGNORECASE)
    return (match[1], match[2]) if match and not os.path.exists(text) else (text, None)


def bare(source: Any) -> Any:
    """A table without its `columns` and `where`."""
    return source.get("file") if isinstance(source, Mapping) else source


def unpacked(source: Any, what: str, columns: Any, where: Any) -> tuple[Any, Any, Any]:
    """A table, its `columns` and its `where`, if `source` is a mapping of those by the key file."""
    if not (isinstance(source, Mapping) and "file" in source):
        return source, columns, where
    for key in source:
        choose(f"key of the {what}:", key, ("file", "columns", "where"))
    own_columns, own_where = source.get("columns"), source.get("where")
    return source["file"], merged(own_columns, columns), merged(own_where, where)


def merged(first: Any, second: Any) -> Any:
    """Two statements of `columns` or of `where` as one, in which the second wins."""
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return {**first, **second}
    return first if second is None or (first is not None and second == {}) else second
