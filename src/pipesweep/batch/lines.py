"""`size_lines`, the Python call."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..answers.answer import Answer
from ..answers.handing_back import hand_back, with_doubts
from ..answers.lines import TOLD, lines_answer, voice_of
from ..common.files import writing_to
from ..inputs.doubts import recorded
from ..inputs.units import unit_system
from ..lines.reading import load_lines
from ..lines.sizing import sized_table, solve_lines, with_index
from ..studies.document import StudySource
from ..tables.writing import check_table_target, is_workbook


def size_lines(
    lines: Any,
    study: StudySource,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    file_units: str = "si",
) -> pd.DataFrame:
    """Size each row of a DataFrame, CSV file or xlsx file, independently of the others.

    `study` is a study file, or a dict with its keys. Columns named after inputs, such as
    `flow [L/s]`, override it; the others pass through. The result has the list's rows and columns,
    then the size's name under `size`, the other outputs in SI under `name [unit]`, and `flags`.
    `out` also writes it to a .csv or .xlsx file, which of a workbook is a copy with the results
    added. `file_units="us"` gives the outputs in US units.
    `columns` says what other titles mean, as {"density": {"title": "Gr.", "unit": "SG"}} does, and
    `where` picks rows, as {"Area": 200} does.
    """
    system = unit_system(file_units)
    if out is not None:
        check_table_target(out, overwrite, lines, study)
    with writing_to(out), recorded() as doubts:
        line_list = load_lines(lines, study, columns, where)
    is_told = out is not None and is_workbook(out)
    solved = solve_lines(line_list, *TOLD if is_told else ())
    sized = sized_table(line_list, solved, system)
    if out is not None:
        told = lines_answer(line_list, solved, voice_of(line_list, system)) if is_told else Answer()
        tables = {"Lines": with_index(sized)}
        hand_back(tables, with_doubts(told, doubts), line_list.table, out, overwrite)
    return sized
