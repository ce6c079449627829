"""The long section of a main: the ground, the grade line, the surge and the ratings."""

import math
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes

from ..answers.ground import along, governing_point, highest_pressure
from ..common.errors import InputError
from ..models.problem import SIZE_AXIS
from ..solving.long_section import LongSection, at_ends, long_section
from .fitting import add_legend
from .labels import label_near
from .page import BLACK, BLUE, DASHES, GREEN, GREY, OPTIMUM, ORANGE, PURPLE, VERMILION, Page
from .scales import set_scale
from .view import Shared, Source, View, chart

_CLASS_COLOURS = (GREEN, PURPLE, BLACK, ORANGE)
_MOST_DRAWN, _MOST_NAMED = 3000, 12


@chart
def section(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw a main's whole route: ground, grade line, surge envelope and each class's rating.

    Axes not fixed by `at` are held at their middle value. A sampled study shows the pipe to buy,
    with its uncertain inputs at their median.
    """
    view = View(result, **shared)
    view.hold_all_but()
    if not view.study.problem.profile:
        raise InputError("A long section needs a profile. Give the study one, and run it again.")
    values = {name: float(np.ravel(x)[0]) for name, x in view.inputs().items()}
    if math.isnan(pipe := _pipe(view, values)):
        raise InputError("This case has no pipe to draw. Choose another with --at.")
    main, voice = long_section(view.study.problem, values, pipe), view.voice
    if not np.isfinite(main.grade).all():
        raise InputError("This pipe cannot carry the flow. Choose another with --at.")
    laid = f"a bore of {voice.amount('diameter', pipe)}" if not view.catalogue else ""
    laid = laid or ", ".join(view.size_name(size) for size in np.unique(main.sizes))
    lead = f"{governing_point(main, voice)} {highest_pressure(main, voice)}"
    if view.study.uncertain:
        lead += " The uncertain inputs are at their medians."
    page, (axes,) = view.new_chart(f"Long section: {laid}", lead, height=5.4)
    legend = [*_draw_levels(axes, view, main), *_draw_ratings(axes, view, main)]
    legend += _mark_points(axes, view, main)
    axes.margins(x=0.02, y=0.08)
    bottom = axes.get_ylim()[0]
    x, ground = _thinned(*_shown(view, main.chainage, main.elevation))
    axes.fill_between(x, bottom, ground, color="#A58246", alpha=0.2, lw=0, zorder=0)
    axes.set_ylim(bottom=bottom)
    set_scale(axes, "x", f"Chainage [{view.unit('length')}]")
    set_scale(axes, "y", f"Level [{view.unit('length')}]")
    add_legend(axes, legend)
    page.settle()
    _name_changes(axes, view, main)
    return page


def _pipe(view: View, values: dict[str, float]) -> float:
    """Its position in the catalogue, or its bore."""
    name = SIZE_AXIS if view.catalogue else "diameter"
    if any(map(math.isnan, values.values())):
        return math.nan
    if f"robust_{name}" in view.data:
        return view.value(f"robust_{name}")
    if view.optimizes:
        return float(view.problem(name).solve(values)[name])
    return values[name] if name in values else view.value(name)


def _shown(view: View, *metres: Any) -> list[np.ndarray]:
    return [view.shown("length", np.ravel(x)) for x in metres]


def _thinned(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends, and the highest and lowest point of each of many pieces: no summit is lost."""
    if x.size <= _MOST_DRAWN:
        return x, y
    pieces = np.array_split(np.arange(x.size), _MOST_DRAWN // 2)
    extremes = [piece[[y[piece].argmin(), y[piece].argmax()]] for piece in pieces]
    kept = np.unique([0, *np.ravel(extremes), x.size - 1])
    return x[kept], y[kept]


def _draw_levels(axes: Axes, view: View, main: LongSection) -> list[Any]:
    def line(x: Any, y: Any, label: str, gid: str, **style: Any) -> list[Any]:
        return axes.plot(*_thinned(*_shown(view, x, y)), label=label, gid=gid, **style)

    x, ends = main.chainage, at_ends(main.chainage)
    hardest = ", in the hardest period" * view.study.problem.has_periods
    legend = line(x, main.elevation, "ground", "ground", color=GREY, lw=1.4)
    legend += line(x, main.grade, f"grade line{hardest}", "grade", color=BLUE, lw=2)
    thin = {"color": BLUE, "lw": 1, "ls": DASHES[3]}
    legend += line(x[[0, -1]], [main.standing] * 2, "standing level", "standing", **thin)
    if main.head > 1e-6:
        label = f"pump, {view.amount('head', main.head)}"
        style = {"color": BLUE, "lw": 2, "ls": DASHES[5]}
        legend += line([x[0]] * 2, [main.needed[0], main.grade[0]], label, "pump", **style)
    if main.surge.any():
        legend += line(ends, main.highest, "highest with surge", "surge", color=VERMILION, lw=1.6)
        low = np.maximum(main.lowest, at_ends(main.elevation) - 10.0)
        style = {"color": VERMILION, "lw": 1, "ls": DASHES[1]}
        legend += line(ends, low, "lowest with surge, down to a vacuum", "downsurge", **style)
    return legend


def _draw_ratings(axes: Axes, view: View, main: LongSection) -> list[Any]:
    """Each class's rating above the ground: faint along the route, and bold where it is laid."""
    legend = []
    ends, ground = at_ends(main.chainage), at_ends(main.elevation)
    sizes, first = np.unique(np.nan_to_num(main.sizes), return_index=True)
    for k, (size, rating) in enumerate(zip(sizes, main.rating[first], strict=True)):
        if math.isinf(rating):
            continue
        colour, dashes = _CLASS_COLOURS[k % 4], DASHES[(2, 4, 0)[k % 3]]
        x, level = _thinned(*_shown(view, main.chainage, main.elevation + rating))
        axes.plot(x, level, color=colour, lw=0.7, ls=dashes, alpha=0.55)
        runs = [run for run in main.runs if np.nan_to_num(main.sizes[run.start]) == size]
        pieces = [_thinned(*_shown(view, ends[run], ground[run] + rating)) for run in runs]
        bold = np.hstack([np.pad(x, ((0, 0), (0, 1)), constant_values=np.nan) for x in pieces])
        name = f"{view.size_name(size)}, rated" if view.catalogue else "rating,"
        label = f"{name} {view.amount('pressure_rating', rating * main.weight)}"
        legend += axes.plot(*bold, color=colour, lw=2.2, label=label, gid=f"rating {size:g}")
    return legend


def _mark_points(axes: Axes, view: View, main: LongSection) -> list[Any]:
    legend, (point, pressure) = [], main.hardest_point()
    if (points := main.governing).size:
        places = _shown(view, main.chainage[points[[0, -1]]], main.grade[points[[0, -1]]])
        legend += axes.plot(*places, label="sets the head", gid="governing", **OPTIMUM)
    level = main.elevation[point] + pressure / main.weight
    places = _shown(view, [main.chainage[point]] * 2, [main.elevation[point], level])
    label = f"peak pressure, {view.amount('peak_pressure', pressure)}"
    style: dict[str, Any] = {"color": BLACK, "lw": 0.8, "marker": "_", "ms": 9}
    return legend + axes.plot(*places, label=label, gid="peak", **style)


def _name_changes(axes: Axes, view: View, main: LongSection) -> None:
    """Along the foot of the plot: where the class changes, and the class of each run."""
    if not 1 < len(main.runs) <= _MOST_NAMED:
        return
    foot, top = axes.get_ylim()
    for run in main.runs[1:]:
        x = along(main.chainage[run.start], view.voice)
        axes.axvline(x.value, color=GREY, lw=0.6, zorder=1)
        label_near(axes, x.text, (x.value, top), [(1, -1), (-1, -1)], gap=2, color=GREY)
    for run in sorted(
        main.runs, key=lambda run: main.chainage[run.start] - main.chainage[run.stop]
    ):
        middle = view.shown("length", main.chainage[[run.start, run.stop]].mean())
        label_near(axes, view.size_name(main.sizes[run.start]), (middle, foot), [(0, 1)], gap=3)
