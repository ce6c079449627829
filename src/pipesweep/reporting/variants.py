"""For a page on a result with named axes: the variant to show in full, and how all differ."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..answers.answer import Answer
from ..answers.inputs import MOST_LINKS
from ..answers.result import Result
from ..answers.variants import axis_of_choice, variants_answer, wins_answer
from ..answers.warnings import counted_warnings
from ..answers.wording import plain
from ..charts.network import NetworkView
from ..charts.view import View
from ..models.problem import SIZE_AXIS
from ..solving.variants import KIND, SCENARIO_AXIS, each_variant, won_along
from ..store.selection import select
from ..studies.best import allowed_cost
from .cases import answers_of

_WARNINGS_ELSEWHERE = "For the warnings of every case, report the result before ps.best."


def overall_answer(every: Result, view_of: Callable[[xr.Dataset], View]) -> Answer:
    if contested := won_along(every.data, every.study.named_axes):
        return _of_winners(view_of(every.data), contested)

    def own_answer(part: Result) -> Answer:
        overall, case = answers_of(view_of(part.data), view_of(part.data))
        return overall or case

    every.voice = replace(every.voice, most_rows=MOST_LINKS)
    return variants_answer(every, own_answer)


def _of_winners(whole: View, contested: list[str]) -> Answer:
    """For a result of `best`, which has kept each case's winner and its margin."""
    axes, cases = whole.axes, whole.case_count
    labels = pd.DataFrame({axis: whole.read(axis, *axes).ravel() for axis in contested})
    margins = whole.read("margin", *axes).ravel() if "margin" in whole.data else np.nan
    rivals = labels.assign(margin=margins)[(labels != "").all(axis=1)].groupby(contested)["margin"]
    won = rivals.agg(["size", "min", "max"])
    names = [", ".join(map(plain, np.ravel(label).tolist())) for label in won.index]
    wins, low, high = won.to_numpy(float).T
    answer = wins_answer(" and ".join(contested), names, wins, low, high, cases)
    if whole.of_network or whole.is_sampled:
        return answer + Answer(warnings=[_WARNINGS_ELSEWHERE])
    return answer + Answer(
        warnings=counted_warnings(whole.warning_counts(), cases, "cases", whole.voice)
    )


def shown_in_full(every: Result, at: Mapping[str, Any]) -> tuple[xr.Dataset, dict[str, Any]]:
    """One variant's result, and what is left of `at` for it.

    Where `at` does not say, it is the first of each axis, and the alternative that wins there.
    """
    if won_along(every.data, every.study.named_axes):  # the variant changes with the case
        point = (NetworkView if every.study.network else View)(every.data, at)
        point.hold_all_but()
        return point.data.compute(), {}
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
    shown = next(each_variant(data))[1]
    idle = data.sizes.keys() - shown.sizes.keys()  # swept by other variants alone
    return shown, {axis: value for axis, value in rest.items() if axis not in idle}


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
