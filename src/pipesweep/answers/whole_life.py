"""The checker's table: the present value of each pipe near the best, in columns that add up."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..common.text import percent
from ..models.existing import costs_no_capital
from ..models.ground import nominal_sizes
from ..models.problem import Problem
from ..solving.limits import CANNOT_CARRY
from ..solving.one_case import Case, close_sizes, solve_sizes
from ..solving.payback import Payback, payback
from ..solving.present_values import (
    Columns,
    Pipes,
    first_and_last_year,
    has_present_values,
    position_of,
    present_values,
)
from .answer import Answer, Cell, Column, Figure, Table
from .pumps import pump_fault
from .tables import NEIGHBOURS
from .voice import Voice, excess_cell
from .wording import capitalised, plain

_TITLES = {
    "pipe": "Pipe",
    "own_life": "Pipe's own life",
    "pumps": "Pumps",
    "replacements": "Replacements",
    "salvage": "Salvage",
    "maintenance": "Maintenance",
    "energy": "Energy",
    "carbon": "Carbon",
    "heat": "Heat",
    "other": "Other",
}
_AROUND = np.array([0.8, 0.9, 1.0, 1.1, 1.25])  # bores, over the optimum
_LEAST_DIGITS = 5  # of the least total
AS_SCHEDULES = (
    "Each row is the cheapest schedule of that class and the weaker ones of its size; or, if none "
    "holds, that class throughout."
)


class _Rows(NamedTuple):
    pipes: Pipes
    names: Sequence[str]
    chosen: int | None = None
    called: str = ""


def whole_life_answer(
    case: Case, voice: Voice, existing: Pipes | None = None, called: str = ""
) -> Answer:
    """The costs and the duty of the pipes near the case's own, and of any that is there already.

    `called` is the remark on the case's own pipe, if it is neither the cheapest nor a given one.
    """
    if not has_present_values(case.problem) or math.isnan(case.answer["total_cost"]):
        return Answer()
    groups = [_near_the_best(case, voice)._replace(called=called)]
    if existing:
        groups.append(_Rows(existing, ["existing"]))
    names = [name for rows in groups for name in rows.names]
    bores = np.concatenate([rows.pipes.values["diameter"] for rows in groups])
    lead = [Column("Size", names)] * any(names) + [voice.column("diameter", bores)]
    answer = Answer(tables=[_costs(case, groups, lead, voice), _duty(groups, lead, voice)])
    return answer + saving_answer({"": Pipes.chosen(case)}, existing, voice) if existing else answer


def _near_the_best(case: Case, voice: Voice) -> _Rows:
    problem, own = case.problem, position_of(case)
    if costs_no_capital(problem, case.values):
        return _Rows(Pipes.chosen(case), ["existing"], 0)
    if not problem.catalogue:
        step = 10.0 ** (math.floor(math.log10(voice.shown("diameter", own))) - 1)
        step /= voice.shown("diameter", 1.0)
        bores = np.unique(np.where(_AROUND == 1, own, step * np.round(own * _AROUND / step)))
        pipes = Pipes.of(problem, case.values, bores)
        return _Rows(pipes, [""] * bores.size, int(bores.searchsorted(own)))
    every = Pipes.of(problem, case.values, np.arange(len(problem.catalogue)))
    allowed = np.flatnonzero(~np.any(list(every.broken().values()), axis=0))
    is_shown = np.abs(np.arange(len(problem.catalogue)) - own) <= NEIGHBOURS
    is_shown[[*allowed[allowed < own][-1:], *allowed[allowed > own][:1]]] = True
    if problem.task == "optimize":
        is_shown[close_sizes(problem, case.values, int(own))] = True
    if problem.class_by_reach:
        is_shown = nominal_rivals(problem, case.values, int(own))
    sizes = np.flatnonzero(is_shown)
    pipes = Pipes.of(problem, case.values, sizes)
    return _Rows(pipes, [voice.size(k) for k in sizes.tolist()], int(sizes.searchsorted(own)))


def nominal_rivals(problem: Problem, values: Mapping, winner: int) -> np.ndarray:
    """The winner, and for each size around it the strongest class that its best schedule lays."""
    assert problem.catalogue
    groups = nominal_sizes(problem.catalogue)
    ratings = np.nan_to_num(problem.catalogue.by_size["pressure_rating"], nan=math.inf)
    own = next(k for k, group in enumerate(groups) if winner in group)
    near = [group for k, group in enumerate(groups) if 0 < abs(k - own) <= NEIGHBOURS]
    solved, broken = solve_sizes(problem, values, ["total_cost"])
    costs = np.where(np.any(list(broken.values()), axis=0), math.inf, solved["total_cost"])

    def strongest_laid(group: Sequence[int]) -> int:
        ranked = sorted(group, key=ratings.__getitem__)
        if math.isinf(costs[ranked[-1]]):
            return ranked[-1]
        return next(k for k in ranked if math.isclose(costs[k], costs[ranked[-1]]))

    return np.isin(range(ratings.size), [winner, *map(strongest_laid, near)])


def _stacked(groups: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([each[name] for each in groups]) for name in groups[0]}


def _costs(case: Case, groups: Sequence[_Rows], lead: list[Column], voice: Voice) -> Table:
    found = [present_values(rows.pipes) for rows in groups]
    totals = np.concatenate([total for _, total in found])
    parts = {
        name: np.where(np.isfinite(totals), x, np.nan)
        for name, x in _stacked([each for each, _ in found]).items()
        if np.nan_to_num(x).any() or name == "pipe"
    }
    least = case.answer["present_value"]
    places = max(_LEAST_DIGITS - 1 - math.floor(math.log10(least or 1)), 0)
    printed = _adding_up(np.array(list(parts.values())), totals, places)

    def column(title: str, exact: np.ndarray, rounded: np.ndarray) -> Column:
        cells: list[Cell] = [
            Figure(float(x), f"{shown + 0.0:,.{places}f}") if math.isfinite(x) else "-"
            for x, shown in zip(exact, rounded, strict=True)
        ]
        return Column(title, cells)

    titles = _TITLES | ({"pumps": "Compressors"} if case.problem.model.phase == "gas" else {})
    titles |= {"energy": "Generation lost"} if case.problem.drive else {}
    columns = [column(titles[n], parts[n], x) for n, x in zip(parts, printed, strict=True)]
    columns.append(column("Total", totals, printed.sum(axis=0)))
    remarks = [
        remark
        for rows, (_, own) in zip(groups, found, strict=True)
        for remark in _remarks(rows, own / (least or math.nan) - 1, voice)
    ]
    money = f" [{voice.currency}]" if voice.currency else ""
    caption = f"Present value{money} of {voice.stated('length', case.input('length'))} of line"
    note = _basis(case, parts, voice) + f" {AS_SCHEDULES}" * case.problem.class_by_reach
    return Table.of(caption, *lead, *columns, Column("", remarks), note=note)


def _adding_up(parts: np.ndarray, totals: np.ndarray, places: int) -> np.ndarray:
    """Rounded so that they add up to the rounded total. What all pipes share moves last."""
    scaled = np.nan_to_num(parts) * 10**places
    rounded = np.round(scaled)
    lacking = np.round(np.nan_to_num(totals) * 10**places) - rounded.sum(axis=0)
    is_shared = (rounded == rounded[:, :1]).all(axis=1, keepdims=True)
    reluctance = np.sign(lacking) * (rounded - scaled) + is_shared + 2 * (scaled == 0)
    ranks = reluctance.argsort(axis=0, kind="stable").argsort(axis=0)
    return (rounded + np.sign(lacking) * (ranks < np.abs(lacking))) / 10**places


def _remarks(rows: _Rows, excess: np.ndarray, voice: Voice) -> list[str]:
    broken = rows.pipes.broken()
    own = "cheapest" if rows.pipes.problem.task == "optimize" and excess.size > 1 else "given"
    own = rows.called or own
    return [
        breach(broken, k, voice) or (own if k == rows.chosen else str(excess_cell(x)))
        for k, x in enumerate(excess)
    ]


def breach(broken: Mapping[str, np.ndarray], pipe: int, voice: Voice) -> str:
    """Such as 'breaks the highest velocity'; empty for a pipe that breaks nothing."""
    if broken[CANNOT_CARRY][pipe]:
        return pump_fault(broken, pipe) or "cannot carry the flow"
    names = [voice.name(name).removesuffix(" allowed") for name, x in broken.items() if x[pipe]]
    return f"breaks the {' and '.join(names)}" if names else ""


def _basis(case: Case, parts: Columns, voice: Voice) -> str:
    values = case.values
    if "interest_rate" not in values:
        return f"Each cost a year is divided by the capital charge, {values['capital_charge']:g}."
    said = (
        f"Discounted at {percent(values['interest_rate'])} over "
        f"{voice.stated('lifetime', values['lifetime'])}, with each year's bills at its end."
    )
    if "own_life" in parts:
        said += " Pipe's own life is the cost of renewing it within that time, or its worth beyond."
    return said


def _duty(groups: Sequence[_Rows], lead: list[Column], voice: Voice) -> Table:
    pipes = groups[0].pipes
    years = list(map(_stacked, zip(*(first_and_last_year(x.pipes) for x in groups), strict=True)))
    labels = [", year 1", f", year {pipes.values['lifetime']:g}"] if years[1:] else [""]
    short = {"head": "Head", "power": "Power", "flow": "Flow"}
    short = {"flow": "Flow"} if pipes.problem.pays_for_losses else short
    columns = [
        voice.column(name, values, short.get(name, voice.label(name)) + label)
        for year, label in zip(years, labels, strict=True)
        for name, values in year.items()
    ]
    caption = "In the first and the last year" + ", which are alike" * (not years[1:])
    note = "Each is that of the year's hardest period." if pipes.problem.duty else ""
    return Table.of(caption, *lead, *columns, note=note)


def saving_answer(
    rivals: Mapping[str, Pipes], existing: Pipes, voice: Voice, called: str = "the existing pipe"
) -> Answer:
    """`rivals` are the new pipes by name, the cheapest first. One alone may have no name."""
    if existing.broken()[CANNOT_CARRY].any():
        return Answer(
            lines=[f"{capitalised(called)} cannot carry the flow, so no saving is given."]
        )
    found = {plain(name): payback(pipes, existing) for name, pipes in rivals.items()}
    each = list(found.values())

    def money(title: str, name: str, values: list[float]) -> Column:
        return Column(voice.title(name, title), [voice.cell(name, x) for x in values])

    def years(title: str, values: list[float]) -> Column:
        cells: list[Cell] = [
            Figure(x, f"{x:.1f}") if math.isfinite(x) else "never" if x > 0 else "-" for x in values
        ]
        return Column(f"{title} [years]", cells)

    columns = [
        *[Column("Alternative", list(found))] * any(found),
        money("Extra outlay", "present_value", [x.outlay for x in each]),
        money("Saving", "total_cost", [x.yearly_saving for x in each]),
        money("Present saving", "present_value", [x.present_saving for x in each]),
        years("Payback", [x.simple for x in each]),
        years("Discounted", [x.discounted for x in each]),
    ]
    note = "The saving is net of the outlay. Never means not within the lifetime."
    table = Table.of(f"Against {called}", *columns, note=note)
    lines = [_verdict(*next(iter(found.items())), called, voice)]
    if broken := breach(existing.broken(), 0, voice):
        lines.append(f"{capitalised(called)} {broken}.")
    return Answer(lines=lines, tables=[table])


def _verdict(name: str, found: Payback, called: str, voice: Voice) -> str:
    lead, amount = name or "A new pipe", voice.amount("total_cost", abs(found.yearly_saving))
    if found.yearly_saving <= 0:
        return f"{lead} would cost {amount} more than {called}."
    said = f"{lead} saves {amount} against {called}"
    if found.simple == 0:
        return f"{said}, and needs no more outlay."
    if math.isfinite(found.simple):
        said += f", and pays back in {found.simple:.1f} years"
    if math.isfinite(found.discounted):
        said += f" ({found.discounted:.1f} with interest)"
    return f"{said}."
