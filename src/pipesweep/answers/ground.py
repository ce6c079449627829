"""What is told of a main over a profile: the points that govern, and what to lay where."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.text import count_of, share
from ..models.problem import Problem
from ..solving.long_section import LongSection, at_ends, long_section
from .answer import Answer, Column, Figure, Table
from .tables import first_of, purchase_tables
from .voice import Voice, share_cell

_MOST_RUNS = 200
_VACUUM = 10.0  # metres below the pipe, at which water boils


def ground_answer(problem: Problem, values: Mapping[str, Any], pipe: float, voice: Voice) -> Answer:
    """`pipe` is a position in the catalogue, or a bore if there is none."""
    if not problem.profile or math.isnan(pipe):
        return Answer()
    section = long_section(problem, values, pipe)
    if not np.isfinite(section.grade).all():
        return Answer()
    lines = [governing_point(section, voice), highest_pressure(section, voice)]
    answer = Answer(lines=lines, warnings=_downsurge(section, voice))
    if problem.catalogue:
        answer.tables.append(_schedule(section, voice))
    if problem.class_by_reach:
        answer += _to_buy(section, voice)
        answer += _gap(problem, values, pipe)
    return answer


def along(metres: float, voice: Voice) -> Figure:
    """A chainage, to the metre or foot."""
    shown = float(voice.shown("length", metres))
    return Figure(
        shown, f"{shown:,.1f}".removesuffix(".0") if abs(shown) < 100 else f"{shown:,.0f}"
    )


def place(section: LongSection, point: int, voice: Voice) -> str:
    unit, level = voice.unit("length"), voice.shown("length", section.elevation[point])
    chainage = along(section.chainage[point], voice)
    return f"chainage {chainage} {unit} (level {level:,.1f} {unit})"


def governing_point(section: LongSection, voice: Voice) -> str:
    points, last = section.governing, section.chainage.size - 1
    if section.head < 1e-6 and not points.size:
        return "No point needs a pump: the source alone clears them all."
    named = [
        f"the {'far end' if point == last else 'high point'} at {place(section, point, voice)}"
        for point in dict.fromkeys([points[0], points[-1]])
    ]
    if section.head < 1e-6:
        return f"The source alone just clears {' and '.join(named)}."
    said = f"The head is set by {' and '.join(named)}{' together' * (len(named) > 1)}."
    if (spare := section.grade[-1] - section.needed[-1]) > 0.005:
        said += f" A valve at the far end takes up the {voice.amount('head', spare, 3)} left over."
    return said


def highest_pressure(section: LongSection, voice: Voice) -> str:
    point, pressure = section.hardest_point()
    peak = voice.amount("peak_pressure", pressure)
    with_surge = ", with surge," if section.surge.any() else ""
    return f"The peak pressure{with_surge} is {peak}, at {place(section, point, voice)}."


def _downsurge(section: LongSection, voice: Voice) -> list[str]:
    boils = (section.lowest < at_ends(section.elevation) - _VACUUM).ravel()
    if not boils.any():
        return []
    first, last = (along(x, voice) for x in at_ends(section.chainage).ravel()[boils][[0, -1]])
    where = f"between chainages {first} and {last}" if first != last else f"at chainage {first}"
    return [
        f"A sudden stop of the pump could draw a full vacuum {where} {voice.unit('length')}. The "
        "column would then part, and may rejoin with more than the surge that is counted here. "
        "Plan air valves or a vessel, with a transient analysis."
    ]


def _schedule(section: LongSection, voice: Voice) -> Table:
    runs, chainage = section.runs[:_MOST_RUNS], section.chainage
    first, last = np.array([(run.start, run.stop) for run in runs]).T
    points, peaks = map(np.array, zip(*map(section.hardest_point, runs), strict=True))

    def distances(label: str, metres: np.ndarray) -> Column:
        return Column(voice.title("length", label), [along(x, voice) for x in metres])

    columns = [
        distances("From", chainage[first]),
        distances("To", chainage[last]),
        voice.column("size", section.sizes[first]),
        voice.column("velocity", section.velocity[first]),
        voice.column("peak_pressure", peaks, "Peak"),
        distances("At", chainage[points]),
    ]
    if np.isfinite(ratings := section.rating[first] * section.weight).all():
        columns.append(voice.column("pressure_rating", ratings, "Rating"))
        columns.append(Column("Used", list(map(share_cell, peaks / ratings))))
    count = len(section.runs)
    caption = "Schedule" if count <= _MOST_RUNS else first_of(count, _MOST_RUNS, "run")
    return Table.of(caption, *columns)


def _to_buy(section: LongSection, voice: Voice) -> Answer:
    first, last = np.array([(run.start, run.stop) for run in section.runs]).T
    lengths = section.chainage[last] - section.chainage[first]
    tables = purchase_tables(section.sizes[first], lengths, "Runs", voice)
    laid = [voice.size(size) for size in np.unique(section.sizes)]
    said = f"By reach: {', '.join(laid)}; in {count_of(first.size, 'run')}."
    return Answer(lines=[said] * (first.size > 1), tables=tables)


def _gap(problem: Problem, values: Mapping[str, Any], size: float) -> Answer:
    given = {name: x for name, x in values.items() if name in problem.given}
    solved = problem.at_diameters("schedule_gap").solve(given | {"listed_position": size})
    gap = float(solved["schedule_gap"])
    if not gap > 0:
        return Answer()
    most = share(gap) if gap >= 1e-3 else "0.1 %"
    return Answer(lines=[f"The search was cut short: another schedule may save up to {most}."])
