"""Size every line of a list, each on its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..catalogue.sizes import Catalogue
from ..inputs.units import in_file_units
from ..inputs.variables import OUTPUTS, Variable
from ..models.problem import Problem
from ..solving.cautions import CAUTIONS, raised, watched
from ..tables.quantities import Quantities
from ..tables.table import Table
from ..tables.titles import titled
from .line_list import LineList, Solved


def solve_lines(lines: LineList, *more: str) -> dict[str, np.ndarray]:
    """The study's outputs, those that warnings are read from, and `more` where a model has them."""

    def pose(problem: Problem) -> Problem:
        offered = (*problem.model.outputs, *problem.model.on_request)
        wanted = [*problem.outputs, *watched(problem), *(name for name in more if name in offered)]
        return problem.with_outputs(*dict.fromkeys(wanted))

    return lines.solve(pose)


def flags_of(lines: LineList, solved: Solved) -> dict[str, np.ndarray]:
    """For each flag or warning that some line raises, which lines do."""
    idle = lines.marks["idle"]
    found = {**lines.marks, **{name: rows & ~idle for name, rows in raised(solved).items()}}
    return {name: rows for name, rows in found.items() if rows.any()}


def with_index(table: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame whose index names its lines must keep the names in a file."""
    is_named = any(table.index.names) or table.index.dtype.kind == "O"
    return table.reset_index(allow_duplicates=True) if is_named else table


def sized_table(lines: LineList, solved: Solved, system: str = "si") -> pd.DataFrame:
    """The list's own columns, then the outputs that the study asks for."""
    outputs = dict(file_column(n, solved[n], OUTPUTS[n], system) for n in lines.outputs)
    if lines.catalogue and "size" in outputs:
        outputs["size"] = size_names(lines.catalogue, solved["size"])
    flags = flags_of(lines, solved)
    outputs["flags"] = flag_words(len(lines), {n: x for n, x in flags.items() if n not in CAUTIONS})
    if cautions := {name: rows for name, rows in flags.items() if name in CAUTIONS}:
        outputs["cautions"] = flag_words(len(lines), cautions)
    return joined(own_columns(lines.table, lines.columns), outputs)


def file_column(title: str, values: Any, variable: Variable, system: str) -> tuple[str, Any]:
    converted, unit = in_file_units(values, variable, system)
    return titled(title, unit), converted


def joined(own: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Both side by side. A column of the user's that has the title of ours becomes given_..."""
    ours, added = set(columns), pd.DataFrame(columns, index=own.index)
    taken = ours | {str(title).lower() for title in own.columns}

    def freed(title: Any) -> Any:
        if str(title).lower() in ours:
            while str(title).lower() in taken:
                title = f"given_{title}"
        return title

    return pd.concat([own.set_axis([freed(t) for t in own.columns], axis=1), added], axis=1)


def size_names(catalogue: Catalogue, positions: np.ndarray) -> np.ndarray:
    """The names of catalogue sizes, with None where there is no size."""
    names = np.array([*catalogue.names, None], dtype=object)
    return names[np.nan_to_num(positions, nan=-1).astype(int)]


def flag_words(count: int, flags: Mapping[str, np.ndarray]) -> np.ndarray:
    bits = np.zeros(count, dtype=np.int64)
    for bit, rows in enumerate(flags.values()):
        bits[rows] |= 1 << bit
    codes, positions = np.unique(bits, return_inverse=True)
    words = [" ".join(name for k, name in enumerate(flags) if code >> k & 1) for code in codes]
    return np.array(words, dtype=object)[positions]


def own_columns(table: Table, read: Mapping[str, Quantities]) -> pd.DataFrame:
    if table.frame is not None:
        return table.frame
    columns = table.columns
    numbers = {each.column: each.cells for each in read.values()}
    cells = [numbers.get(column, column.cells) for column in columns]
    return pd.DataFrame(dict(enumerate(cells))).set_axis([c.title for c in columns], axis=1)
