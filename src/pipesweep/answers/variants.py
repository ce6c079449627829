"""The answer for a study with named axes: who wins, by how much, and each entry's own figures."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from ..common.text import count_of, share
from ..engine.blocks import slabs
from ..inputs.variables import INPUTS
from ..models.problem import SIZE_AXIS
from ..solving.variants import ALTERNATIVE_AXIS, KIND, At, each_variant, label_of, size_names
from ..studies.best import allowed_cost, best, cost_name
from .answer import Answer, Cell, Column, Table
from .case import BY_REACH
from .result import Result
from .savings import savings
from .tables import first_of
from .voice import Voice, count_column, excess_cell, share_cell
from .wording import capitalised, plain, some_of

_CHOSEN_AMONG = (ALTERNATIVE_AXIS, "catalogue")  # scenarios and fluids happen, and are not chosen
_NAMED, _MOST_CASES = 3, 24
_POINTS_AT_ONCE = 2**21


def in_words(at: At) -> str:
    """Such as 'PE, low'."""
    return ", ".join(f"rows of kind {x}" if axis == KIND else plain(x) for axis, x in at.items())


def parts_of(result: Result) -> Iterator[tuple[At, Result]]:
    """Each variant's own result."""
    studies = {label_of(variant.at): variant.study for variant in result.study.variants}
    for at, data in each_variant(result.data):
        label = label_of(at)
        part = Result(data, result.voice.system, result.summary.get(label), studies[label])
        part.voice = replace(part.voice, names_warnings=result.voice.names_warnings)
        yield at, part


def merged_warnings(warnings: list[tuple[At, list[str]]]) -> list[str]:
    """Each once, led by whose it is."""
    whose: dict[str, list[str]] = {}
    for at, texts in warnings:
        for text in texts:
            whose.setdefault(text, []).append(in_words(at))
    return [
        f"{'Each entry' if len(names) == len(warnings) else _listed(names)}: {text}"
        for text, names in whose.items()
    ]


def _listed(names: list[str]) -> str:
    return some_of(["; ".join(names[:_NAMED])], 1 + max(len(names) - _NAMED, 0))


def variants_answer(result: Result, answer_of: Callable[[Result], Answer]) -> Answer:
    """`answer_of` gives that of one variant."""
    parts = list(parts_of(result))
    answers = [(at, answer_of(part)) for at, part in parts]
    most = result.voice.most_rows
    shown = answers[:most]
    axes = [axis for axis in answers[0][0] if len({at[axis] for at, _ in answers}) > 1]
    each = Table.of(
        first_of(len(answers), most, "combination") if len(answers) > most else "Each on its own",
        *(Column(_title(axis), [plain(at[axis]) for at, _ in shown]) for axis in axes),
        Column("Answer", [answer.headline for _, answer in shown]),
    )
    warnings = merged_warnings([(at, answer.warnings) for at, answer in answers])
    fallback = f"{count_of(len(answers), 'combination')} of {' and '.join(map(_noun, axes))}"
    if len(axes) == 1:
        fallback = capitalised(count_of(len(answers), _noun(axes[0])))
    return winners(result) + savings(parts) + Answer(fallback, tables=[each], warnings=warnings)


def _noun(axis: str) -> str:
    return "row kind" if axis == KIND else axis


def _title(axis: str) -> str:
    return capitalised(_noun(axis))


def axis_of_choice(data: xr.Dataset) -> str | None:
    """The axis along which a winner is named, if there is one and a cost to judge by."""
    axes = [axis for axis in _CHOSEN_AMONG if data.sizes.get(axis, 0) > 1]
    return axes[0] if axes and cost_name(data) else None


def winners(result: Result) -> Answer:
    if not (axis := axis_of_choice(result.data)):
        return Answer()
    data = result.data
    if SIZE_AXIS in data[cost_name(data)].dims:  # in an `evaluate`, each enters with its best size
        data = best(data.chunk() if data.nbytes > 8 * _POINTS_AT_ONCE else data, SIZE_AXIS)
    by_reach = {str(x.at[axis]) for x in result.study.variants if x.study.problem.class_by_reach}
    is_one_case = data[cost_name(data)].size == data.sizes[axis]
    return (
        _one_case(data, axis, result.voice, by_reach)
        if is_one_case
        else _many_cases(data, axis) + _each_case(data, axis, result.voice)
    )


def _kept(data: xr.Dataset) -> xr.Dataset:
    return data[[n for n in (cost_name(data), "status", "infeasible_count") if n in data]]


def _one_case(data: xr.Dataset, axis: str, voice: Voice, by_reach: set[str]) -> Answer:
    cost = str(cost_name(data))
    costs, names = allowed_cost(data).values.ravel(), [plain(x) for x in data[axis].values]
    order = np.argsort(costs, kind="stable")
    first, second = order[:2]
    if np.isnan(costs[first]):
        return Answer(f"No {axis} is feasible")
    excess = (costs - costs[first]) / abs(costs[first]) if costs[first] else costs * np.nan
    columns = [Column(_title(axis), [names[k] for k in order])]
    pipe = ""
    size, bore = (f"robust_{n}" if f"robust_{n}" in data else n for n in ("size", "diameter"))
    if size in data.variables and data[size].size <= len(names):
        sizes = np.broadcast_to(size_names(data, size).values.ravel(), len(names))
        columns.append(Column("Size", [plain(sizes[k]) for k in order]))
        pipe = f", {plain(sizes[first])}" * bool(sizes[first])
    if bore in data.data_vars and data[bore].size == len(names):
        bores = data[bore].values.ravel()
        columns.append(voice.column("diameter", bores[order]))
        pipe += f", bore {voice.amount('diameter', bores[first])}"
    pipe += BY_REACH * (data[axis].values[first] in by_reach)
    above: list[Cell] = [
        "infeasible" if np.isnan(costs[k]) else excess_cell(excess[k]) for k in order
    ]
    columns += [
        voice.column(_cost_label(cost), costs[order]),
        Column("Above the best", ["", *above[1:]]),
    ]
    if np.isnan(costs[second]):
        margin = f"No other {axis} is feasible."
    elif costs[second] == costs[first]:
        margin = f"{names[second]} costs the same."
    else:
        margin = f"The runner-up, {names[second]}, costs {share(excess[second])} more."
    table = Table.of(f"{_title(axis)}s compared", *columns)
    return Answer(f"Best {axis}: {names[first]}{pipe}", [margin], [table])


def _cost_label(name: str) -> str:
    return "total_cost" if name in ("total_cost", "total_cost_nominal") else "expected_cost"


def _each_case(data: xr.Dataset, axis: str, voice: Voice) -> Answer:
    """The winner of every case, if there are few."""
    cost = str(cost_name(data))
    if data[cost].size > _MOST_CASES * data.sizes[axis]:
        return Answer()
    chosen = best(data.compute(), axis)
    margin = chosen["margin"]

    def flat(values: xr.DataArray) -> np.ndarray:
        return values.variable.set_dims(margin.sizes).transpose(*margin.dims).values.ravel()

    columns = [
        voice.column(dim, flat(chosen[dim]))
        if dim in INPUTS
        else Column(_title(dim), list(map(plain, flat(chosen[dim]))))
        for dim in map(str, margin.dims)
    ]
    columns.append(Column("Winner", [plain(name) or "none" for name in flat(chosen[axis])]))
    size = "robust_size" if "robust_size" in chosen else SIZE_AXIS
    if size in chosen.variables and set(chosen[size].dims) <= set(margin.dims):
        columns.append(Column("Size", list(map(plain, flat(size_names(chosen, size))))))
    columns.append(voice.column(_cost_label(cost), flat(chosen[cost])))
    columns.append(Column("Runner-up", list(map(excess_cell, flat(margin)))))
    return Answer(tables=[Table.of("The winner of each case", *columns)])


def _many_cases(data: xr.Dataset, axis: str) -> Answer:
    names, kept = data[axis].values.tolist(), _kept(data).reset_coords(drop=True)
    wins = np.zeros(len(names), int)
    low, high = np.full((2, len(names)), np.nan)
    others = {dim: n for dim, n in kept[cost_name(kept)].sizes.items() if dim != axis}
    plan = slabs(list(others.values()), _POINTS_AT_ONCE // len(names))
    for index in range(plan.count):
        piece = kept.isel(dict(zip(others, plan.region(index), strict=True))).compute()
        # Positions stand for the names, which are slow to compare.
        chosen = best(piece.assign_coords({axis: np.arange(len(names))}), axis)
        for k in range(len(names)):
            margins = chosen["margin"].values[chosen[axis].values == k]
            wins[k] += margins.size
            low[k] = np.fmin.reduce(margins, initial=low[k])
            high[k] = np.fmax.reduce(margins, initial=high[k])
    return wins_answer(axis, names, wins, low, high, math.prod(others.values()))


def wins_answer(
    axis: str, names: list[str], wins: np.ndarray, low: np.ndarray, high: np.ndarray, cases: int
) -> Answer:
    """From the count of cases that each wins, and its least and greatest margin."""
    if not wins.any():
        return Answer(f"No {axis} is feasible")
    wins = wins.astype(int)
    order = np.argsort(-wins, kind="stable")
    first = order[0]
    every = "both" if cases == 2 else f"all {cases:,}"
    where = every if wins[first] == cases else f"{wins[first]:,} of {cases:,}"
    lines = []
    if not np.isnan(low[first]):
        extent = " to ".join(dict.fromkeys([share(low[first]), share(high[first])]))
        lines.append(f"Where {plain(names[first])} wins, the runner-up costs {extent} more.")
    if lost := cases - wins.sum():
        lines.append(f"In {count_of(int(lost), 'case')} no {axis} has an answer.")
    table = Table.of(
        f"Where each {axis} wins",
        Column(_title(axis), [plain(names[k]) for k in order]),
        count_column("Cases", wins[order]),
        Column("Share", [share_cell(wins[k] / cases) for k in order]),
        Column("Least margin", list(map(excess_cell, low[order]))),
        Column("Greatest margin", list(map(excess_cell, high[order]))),
    )
    return Answer(f"Best {axis}: {plain(names[first])}, in {where} cases", lines, [table])
