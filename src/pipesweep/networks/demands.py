"""Design demands from what a table gives: people, their use per head, and a peak factor."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs.checks import checked, is_uncertain
from ..tables.problems import say
from ..tables.quantities import Quantities, require_filled
from ..tables.table import Table
from .variables import COLUMNS, OF_DEMANDS


def with_design_demands(
    table: Table, read: Mapping[str, Quantities], inputs: Mapping[str, Any]
) -> dict[str, Quantities]:
    """The columns, with `demand` and `flow` in place of all that makes them up."""
    found = {name: x for name, x in read.items() if name not in ("people", *OF_DEMANDS)}
    use, peak = (_by_row(table, name, read, inputs) for name in OF_DEMANDS)
    if people := read.get("people"):
        if np.isnan(use).all():
            raise InputError(
                f"{table.where(people.column)}: people need a use_per_head, such as '150 L/day'. "
                "Give it in the study, or in a column."
            )
        if own := read.get("use_per_head"):
            cure = "Fill it in, or give use_per_head in the study."
            require_filled(table, own.column, np.isnan(use) & (people.values > 0), cure)
        drawn = np.nan_to_num(people.values * use)
        other = np.nan_to_num(read["demand"].values) if "demand" in read else 0.0
        found["demand"] = replace(read.get("demand", people), values=drawn + other)
    elif not np.isnan(use).all():
        raise InputError(
            f"use_per_head needs a column people, and {table.source} has none. Add one, or leave "
            "use_per_head out."
        )
    for name in found.keys() & {"demand", "flow"}:
        found[name] = replace(found[name], values=found[name].values * np.nan_to_num(peak, nan=1))
    return found


def _by_row(
    table: Table, name: str, read: Mapping[str, Quantities], inputs: Mapping[str, Any]
) -> np.ndarray:
    """A column, with the study's value in its empty cells; NaN where there is neither."""
    cells = read[name].values if name in read else np.full(len(table), np.nan)
    if (stated := inputs.get(name)) is None:
        return cells
    is_table = isinstance(stated, Mapping) or is_uncertain(stated)
    if is_table or not isinstance(value := checked(stated, COLUMNS[name]), float):
        raise InputError(f"{name} takes one value in a network. To vary it, give demand_factor.")
    if not np.isnan(cells).any():
        say(f"{name} has no effect, because every row of {table.source} has its own.")
    return np.where(np.isnan(cells), value, cells)
