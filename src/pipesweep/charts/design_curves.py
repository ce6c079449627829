"""The design chart: one output against a swept input, with a curve for each value of another."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from ..answers.amounts import figure
from ..common.errors import InputError
from ..inputs.variables import FLOWS
from ..store.selection import position_of
from .fitting import add_legend, in_points, is_narrow, text_size, wrapped
from .gaps import gaps_in, mark_along
from .labels import label_ends, label_where_free, places_along, say_in_middle, title_beyond_ends
from .page import BLACK, COLOURS, DASHES, GREY, Page
from .scales import between, evenly, is_flat, name_ticks, round_values, set_scale
from .view import Shared, Source, View, chart
from .winners import Rivals, Stretch, mark_stretches, name_stretches, stretches_of

_MOST_POINTS, _MOST_CURVES, _FEW_POINTS = 1000, 12, 20
_DIAMETERS = ("diameter", "robust_diameter")
_VELOCITY_LINE: dict[str, Any] = {"color": "#949494", "lw": 0.6}


@chart
def design(
    result: Source,
    x: str | None = None,
    by: str | None = None,
    *,
    values: Sequence[Any] | None = None,
    output: str | None = None,
    **shared: Unpack[Shared],
) -> Page:
    """Draw the optimum against the axis `x`, with a labelled curve for values of the axis `by`.

    `values` picks the curves; by default there are up to six, at round values. `output` draws
    another variable. Axes not fixed by `at` are held at their middle value. Where `x` is a
    flow, grey lines join points of equal velocity. Alternatives get a curve each, marked where it
    wins; with another `by`, each curve is that of the winners.
    """
    view = View(result, **shared)
    output = view.choose_output(output)
    x = view.choose_sweep(x, "design chart", besides=by if x is None else None)
    others = [axis for axis in view.axes if axis != x and view.data.sizes[axis] > 1]
    by = (
        next(iter(view.choice_axes or others), None) if by is None else view.choose_axis(by, others)
    )
    view.hold_all_but(x, by, *([] if by in view.choice_axes else view.choice_axes))
    stepped, compares = view.shows_sizes(output), by in view.choice_axes
    left_out = ""
    if by is not None:
        count = view.order(by).size
        view.keep(by, _curve_positions(view, by, values, 3 if stepped and not compares else 6))
        view.settle()
        if (kept := view.data.sizes[by]) < count:
            left_out = f"Curves for {kept} of the {count:,} values of {view.name(by)}."
    elif values is not None:
        raise InputError(
            "values picks curves along a second axis, and there is none. Leave it out."
        )
    dims = (x,) if by is None else (by, x)
    along = view.thin(x, _MOST_POINTS)
    log_x = view.suits_log_axis(x, along) or (x in FLOWS and 0 < 20 * along[0] <= along[-1])
    if stepped:
        output = "robust_diameter" if view.study.uncertain else "diameter"
    # Solving again puts each step at its break-even, however coarse the sweep was.
    fine = between(along[0], along[-1], _MOST_POINTS, log_x)
    stretches: list[Stretch] = []
    if view.study.variants:
        along, curves, status, stretches = _of_variants(view, output, x, by, fine)
    elif stepped and view.can_solve_along(x):
        along = fine
        curves, status = view.solve(("diameter", "status"), dims, **{x: along}).values()
    elif stepped and output not in view.data:
        curves, status = view.bores_of(view.read("size", *dims)), view.status(*dims)
    else:
        curves, status = view.read(output, *dims), view.status(*dims)
    curves, status = np.atleast_2d(view.shown(output, curves), status)

    title = f"{view.subject(output)} against {view.name(x)}"
    page, (axes,) = view.new_chart(title, counted=True, left_out=left_out)
    page.flat_along = (x,) * (is_flat(curves, 1) and len(stretches) < 2)
    names = [""] if by is None else [view.value_in_words(by, v, 4) for v in view.data[by].values]
    names = (by and view.materials(by)) or names
    drawn = view.shown(x, along)
    finite = curves[np.isfinite(curves)]
    wide = 3 if log_x or stepped else 12
    log_y = bool(finite.size and 0 < wide * finite.min() < finite.max())
    set_scale(axes, "x", view.title(x), log_x)
    name_ticks(axes.xaxis, view.shown(x, view.data[x].values), view.materials(x))
    set_scale(axes, "y", view.title(output), log_y)
    lines = _draw_curves(axes, drawn, curves, stepped)
    axes.set_xlim(drawn[0], drawn[-1])
    if not finite.size:
        axes.set_yticks([])
        say_in_middle(axes, "No point of this slice has an answer")
    elif stepped and len({own.catalogue for own in view.study.each}) == 1:
        _name_sizes(axes, view)
    legend = mark_along(axes, drawn, gaps_in(curves, status, bool(view.study.uncertain)), names)
    legend += mark_stretches(axes, lines, stretches)
    for line in lines if stretches and not compares else ():
        line.set_color(BLACK)  # the colours are the winners'
    speeds = _unit_bore_velocity(view, x, dims) if output in _DIAMETERS and finite.size else None
    if speeds is not None:
        legend.append(Line2D([], [], label="equal velocity", **_VELOCITY_LINE))
    heading = "" if by is None else view.variable("material" if view.materials(by) else by).label
    # A name at the end of a curve is clear only if the curves end apart, and at the edge.
    last = curves[:, -1]
    at_ends = (
        by is not None
        and not stepped
        and np.isfinite(last).all()
        and (np.abs(np.diff(np.sort(last))) > 0.004 * np.abs(last[1:])).all()
    )
    if at_ends:
        title_beyond_ends(axes, heading, names, near=last.mean())
    elif by is not None and not is_narrow(axes):
        _add_key(axes, heading, lines, names)
    elif by is not None:
        for line, name in zip(lines, names, strict=True):
            line.set_label(name)
        legend = lines + legend
    add_legend(axes, legend, heading if is_narrow(axes) and not at_ends else "")
    page.settle()
    if at_ends:
        label_ends(axes, [(drawn[-1], y) for y in last], names)
    name_stretches(axes, lines, stretches)
    if speeds is not None:
        _draw_velocities(axes, view, x, speeds, between(along[0], along[-1], 200, log_x))
    return page


def _of_variants(
    view: View, output: str, x: str, by: str | None, fine: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Stretch]]:
    """The values of `x`, the curves, their status, and where each rival wins."""
    compares = by in view.choice_axes
    parts = (
        [view]
        if by is None or compares
        else [view.part({by: k}) for k in range(view.data.sizes[by])]
    )
    for part in parts:
        part.settle()
    contests = list(map(Rivals, parts))
    along = {x: fine} if all(rivals.can_solve(output, x) for rivals in contests) else {}
    found = [rivals.outcome(output, [x], **along) for rivals in contests]
    drawn = along.get(x, view.data[x].values)
    if compares:
        return (
            drawn,
            found[0].each,
            found[0].statuses,
            stretches_of(contests[0], found[0].pipe, None),
        )
    curves = [
        (y.values, y.status) if len(y.each) > 1 else (y.each[0], y.statuses[0]) for y in found
    ]
    stretches = [
        stretch
        for k, (rivals, outcome) in enumerate(zip(contests, found, strict=True))
        for stretch in stretches_of(rivals, outcome.pipe, k)
        if stretch.rival
    ]
    values, status = map(np.array, zip(*curves, strict=True))
    return drawn, values, status, stretches


def _curve_positions(view: View, by: str, values: Sequence[Any] | None, most: int) -> np.ndarray:
    if values is not None:
        wanted = [values] if isinstance(values, str) or not np.iterable(values) else list(values)
        if not 1 <= len(wanted) <= _MOST_CURVES:
            raise InputError(f"values lists {len(wanted)} curves. Give 1 to {_MOST_CURVES}.")
        return np.unique([position_of(view.data[by], value) for value in wanted])
    order = view.order(by)
    if order.size <= most + 1:
        return order
    if by not in view.sweeps or view.materials(by):
        return evenly(order, most)
    numbers = view.shown(by, view.data[by].values[order].astype(float))
    scale = np.log(numbers) if 0 < 8 * numbers[0] < numbers[-1] else numbers
    step, chosen = (scale[-1] - scale[0]) / (most - 1), [0, order.size - 1]
    for target in scale[0] + step * np.arange(1, most - 1):
        near = np.argsort(np.abs(scale - target))[:200]
        near = near[: max(np.count_nonzero(np.abs(scale[near] - target) < 0.35 * step), 1)]
        chosen.append(min(near, key=lambda k: len(f"{numbers[k]:.6e}".split("e")[0].rstrip("0"))))
    return order[np.unique(chosen)]


def _draw_curves(axes: Axes, x: np.ndarray, curves: np.ndarray, stepped: bool) -> list[Line2D]:
    lines = []
    for k, curve in enumerate(curves):
        known = np.isfinite(curve)
        lonely = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
        marked = known if x.size <= _FEW_POINTS else lonely
        lines += axes.plot(
            x,
            np.where(known, curve, np.nan),
            color=COLOURS[k % len(COLOURS)],
            ls=DASHES[k % len(DASHES)],
            lw=1.8,
            marker="o" if marked.any() else "",
            ms=4,
            markevery=marked.tolist(),
            drawstyle="steps-mid" if stepped else "default",
            gid=f"curve-{k}",
        )
        if stepped:  # curves share their treads, so lay them side by side
            shift = 2.0 * (k - (len(curves) - 1) / 2)
            aside = offset_copy(axes.transData, axes.figure.figure, y=shift, units="points")
            lines[k].set_transform(aside)
    return lines


def _add_key(axes: Axes, heading: str, lines: list[Line2D], names: list[str]) -> None:
    title = wrapped(heading, 110, text_size())
    # The names go in afterwards, because a legend drops those that begin with an underscore.
    key = Legend(
        axes, lines[::-1], ["-"] * len(lines), title=title, loc="upper left", bbox_to_anchor=(1, 1)
    )
    for text, name in zip(key.get_texts(), names[::-1], strict=True):
        text.set_text(name)
    axes.add_artist(key).set_clip_on(False)


def _name_sizes(axes: Axes, view: View) -> None:
    bores = view.shown("diameter", view.bores())
    low, high = axes.get_ylim()
    scale = axes.yaxis.get_transform().transform
    ticks: list[int] = []
    most = 0.75 * in_points(axes, axes.bbox.height) / text_size(7.5)
    for k in np.flatnonzero((bores >= low) & (bores <= high)):
        if not ticks or np.ptp(scale(bores[[ticks[-1], k]])) > np.ptp(scale([low, high])) / most:
            ticks.append(int(k))
    axes.set_yticks(
        bores[ticks],
        [f"{view.size_name(k)}  ({figure(bores[k])})" for k in ticks],
        size=text_size(7.5 if len(ticks) > 14 else 9),
    )
    axes.set_yticks([], minor=True)
    axes.set_ylabel(f"Size (bore in {view.unit('diameter')})")


def _unit_bore_velocity(view: View, x: str, dims: tuple[str, ...]) -> float | None:
    """The velocity of one unit of `x` in a bore of 1 m, where all the curves share one."""
    if x not in view.study.varied or x not in FLOWS or not view.optimizes or view.study.variants:
        return None
    if view.study.uncertain.keys() & view.problem().at_diameters("velocity").depends["velocity"]:
        return None
    solved, flows = view.solve(("velocity", "diameter"), dims), view.read(x, *dims)
    known = np.isfinite(solved["velocity"]) & (flows > 0)
    speeds = (solved["velocity"] * solved["diameter"] ** 2)[known] / flows[known]
    return float(speeds[0]) if speeds.size and np.ptp(speeds) < 1e-9 * speeds[0] else None


def _draw_velocities(axes: Axes, view: View, x: str, unit_speed: float, flows: np.ndarray) -> None:
    axes.set_autoscale_on(False)
    per_metre, per_speed = view.shown("diameter", 1.0), view.shown("velocity", 1.0)
    points = np.concatenate([np.asarray(line.get_xydata()) for line in axes.lines])
    points = points[np.isfinite(points).all(axis=1) & (points[:, 0] > 0)]
    if not points.size:
        return
    speeds = (
        per_speed * unit_speed * points[:, 0] / view.shown(x, 1.0) / (points[:, 1] / per_metre) ** 2
    )
    curves = axes.transData.transform(points)

    def crowding(place: tuple[float, float, float]) -> float:
        """These lines run nearly along the curves, so a label needs a place where they part."""
        nearest = np.hypot(*(curves - axes.transData.transform(place[:2])).T).min()
        return -min(nearest * 72 / axes.figure.dpi, 7.0)

    for speed in round_values(
        speeds.min() / 1.4, speeds.max() * 1.4, 5 if is_narrow(axes) else 8, log=True
    ):
        line = view.shown(x, flows), per_metre * np.sqrt(per_speed * unit_speed * flows / speed)
        text = view.amount("velocity", speed / per_speed)
        above = speed < np.median(speeds)
        places = places_along(axes, *line, start=1.0 if above else 0.0)
        if label_where_free(
            axes, text, sorted(places, key=crowding), size=text_size(7.5), color=GREY
        ):
            axes.plot(*line, **_VELOCITY_LINE, zorder=1.7, gid=f"velocity-{text}")
