"""For a page on a result with named axes: the variant to show in full, and how all differ."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..answers.answer import Answer
from ..answers.inputs import MOST_LINKS
from ..answers.result import Result
from ..answers.variants import axis_of_choice, variants_answer
from ..charts.view import View
from ..common.errors import InputError
from ..models.problem import SIZE_AXIS
from ..solving.variants import KIND, SCENARIO_AXIS, each_variant
from ..store.selection import select
from ..studies.best import allowed_cost
from .cases import answers_of


def overall_answer(every: Result, view_of: Callable[[xr.Dataset], View]) -> Answer:
    for axis in every.study.named_axes:
        if axis not in every.data.dims and every.data[axis].ndim:
            raise InputError(
                f"The {axis} changes from case to case here. Report the result before ps.best: "
                "its page names the winners."
            )

    def own_answer(part: Result) -> Answer:
        overall, case = answers_of(view_of(part.data), view_of(part.data))
        return overall or case

    every.voice = replace(every.voice, most_rows=MOST_LINKS)
    return variants_answer(every, own_answer)


def shown_in_full(every: Result, at: Mapping[str, Any]) -> tuple[xr.Dataset, dict[str, Any]]:
    """One variant's result, and what is left of `at` for it.

    Where `at` does not say, it is the first of each axis, and the alternative that wins there.
    """
    named = [axis for axis in every.study.named_axes if axis in every.data.dims]
    data = select(every.data, {axis: at[axis] for axis in named if axis in at})
    rest = {axis: value for axis, value in at.items() if axis not in named}
    choice = axis_of_choice(data)
    data = data.isel({axis: 0 for axis in named if axis in data.dims and axis != choice})
    if KIND in data.variables and data[KIND].ndim:
        row = select(data, {axis: rest[axis] for axis in rest.keys() & {SCENARIO_AXIS}})
        kinds = data[KIND].values
        data = data.isel({SCENARIO_AXIS: np.flatnonzero(kinds == row[KIND].values.flat[0])})
    if choice:
        data = data.isel({choice: _winner(data, choice, rest)})
    return next(each_variant(data))[1], rest


def _winner(data: xr.Dataset, axis: str, at: Mapping[str, Any]) -> int:
    """In the case that the page shows: an axis that `at` leaves free is at its middle value."""
    case = select(data, {name: value for name, value in at.items() if name in data.dims})
    for dim in set(allowed_cost(case.isel(dict.fromkeys(case.dims, slice(1)))).dims):
        if dim not in (axis, SIZE_AXIS):
            values = case[dim].values
            order = np.argsort(values) if values.dtype.kind in "fiu" else np.arange(values.size)
            case = case.isel({dim: order[(order.size - 1) // 2]})
    costs = allowed_cost(case).transpose(axis, ...).values.reshape(case.sizes[axis], -1)
    return int(np.where(np.isnan(costs), np.inf, costs).min(axis=1).argmin())
