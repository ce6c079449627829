"""A pump's curve from whatever a user gives. Lists are read without the slow table reader."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import checked
from .pump_curve import COLUMNS, PumpCurve, curve_of


def read_pump_curve(source: Any) -> PumpCurve:
    """From a dict of lists, a list of dicts, a DataFrame, or a CSV or xlsx file.

    >>> read_pump_curve({"flow": ["0 L/s", "50 L/s"], "head": [48, 40], "efficiency": [0, 0.7]})
    PumpCurve(flow=(0.0, 0.05), head=(48.0, 40.0), efficiency=(0.0, 0.7))
    """
    if isinstance(source, PumpCurve):
        return source
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        names = dict.fromkeys(name for row in source for name in row)
        source = {name: [row.get(name) for row in source] for name in names}
    if isinstance(source, Mapping) and "file" not in source:
        columns = {name: _column(name, cells) for name, cells in source.items()}
        if columns.keys() != COLUMNS.keys() or len({x.size for x in columns.values()}) > 1:
            raise InputError("pump_curve needs a flow, a head and an efficiency for every point.")
        return curve_of("pump_curve", columns, lambda index: f"row {index + 1}")
    if not (isinstance(source, str | os.PathLike | Mapping) or hasattr(source, "iloc")):
        raise InputError(
            "pump_curve must be a table of flow, head and efficiency: a dict of lists, a "
            "DataFrame, or the path of a CSV or xlsx file."
        )
    from .pump_table import read_table

    return read_table(source)


def _column(name: str, cells: Any) -> np.ndarray:
    choose("column of pump_curve:", name, COLUMNS)
    if isinstance(cells, str | Mapping) or not isinstance(cells, Iterable):
        raise InputError(f"pump_curve: {name} must be a list, with a value for each point.")
    if isinstance(cells, list | tuple):
        cells = [np.nan if cell is None else cell for cell in cells]
    try:
        return np.ravel(checked(cells, COLUMNS[name]))
    except InputError as error:
        raise InputError(f"pump_curve: {error}") from None
