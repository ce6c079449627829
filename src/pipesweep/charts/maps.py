"""The map: an output over two swept inputs."""

from functools import partial
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch

from ..answers.amounts import figure
from .fitting import add_legend, in_points, is_narrow, text_size, wrapped
from .gaps import Gap, gaps_in
from .labels import label_where_free, places_along, say_in_middle
from .page import GREY, INK, Page, hatch_key, shades
from .scales import between, has_own_style, is_flat, name_ticks, round_values, set_scale
from .size_regions import SizeFinder, draw_regions, interpolating_finder, name_regions
from .view import Shared, Source, View, chart
from .winners import Rivals, draw_winners, name_winners, winners_key

_MOST_POINTS, _FINE_POINTS, _COARSE_POINTS = 300, 240, 40


@chart
def map(
    result: Source,
    x: str | None = None,
    y: str | None = None,
    *,
    output: str | None = None,
    **shared: Unpack[Shared],
) -> Page:
    """Draw contours of `output` over the axes `x` and `y`.

    With a catalogue the default is the region where each size wins, between break-even lines.
    With alternatives it is where each of those wins, and an `output` is the winner's.
    Axes not fixed by `at` are held at their middle value.
    """
    view = View(result, **shared)
    is_asked, output = output is not None, view.choose_output(output)
    x = view.choose_sweep(x, "map", besides=y if x is None else None)
    y = view.choose_sweep(y, "map", besides=x)
    view.hold_all_but(x, y, *view.choice_axes)
    across, up = view.thin(x, _MOST_POINTS), view.thin(y, _MOST_POINTS)
    log_x, log_y = view.suits_log_axis(x, across), view.suits_log_axis(y, up)
    fine_x = between(across[0], across[-1], _FINE_POINTS, log_x)
    fine_y = between(up[0], up[-1], _FINE_POINTS, log_y)
    regions = view.shows_sizes(output)
    if view.study.variants:
        return _map_of_winners(view, output, x, y, fine_x, fine_y, regions or not is_asked)
    method = f"Drawn from {across.size} × {up.size} points, and interpolated between them."
    finder: SizeFinder | None = None
    if regions and view.can_solve_along(x, y):
        finder = partial(_solved, view, "size", x, y)
        method = "Each border is a break-even line, where two sizes cost the same, or a limit."
    elif regions and "expected_cost" in view.data:
        finder = interpolating_finder(view, x, y, log_x, log_y)
    if finder is not None:
        across, up = fine_x, fine_y
        values, status = finder(across, up[:, None])
    else:
        if regions:
            output = output.replace("diameter", "size")
        values, status = view.read(output, y, x), view.status(y, x)
        if min(values.shape) < _COARSE_POINTS and _is_as_solved(view, output, values, x, y):
            # Contours through a few points would be far from the truth between them.
            across, up = fine_x, fine_y
            values, status = _solved(view, output, x, y, across, up[:, None])
            method = f"Solved again at {across.size} × {up.size} points within the study's ranges."
    title = f"{view.subject(output)} by {view.name(x)} and {view.name(y)}"
    page, axes, legend = _new_map(view, title, method, {x: across, y: up}, values, status)
    across, up = view.shown(x, across), view.shown(y, up)
    add_legend(axes, legend)
    if not np.isfinite(values).any():
        return page
    if regions:
        draw_regions(axes, across, up, values, finder and _in_shown_units(finder, view, x, y))
        page.settle()
        name_regions(axes, across, up, values, view.size_name)
    else:
        _draw_contours(page, across, up, view.shown(output, values), view, output)
    return page


def _new_map(
    view: View, title: str, method: str, grid: dict[str, Any], values: np.ndarray, status: Any
) -> tuple[Page, Axes, list[Any]]:
    """The axes of `grid`, hatched where there is no answer, and the legend's entries for that."""
    page, (axes,) = view.new_chart(title, notes=[method], height=5.3, counted=True)
    x, y = grid
    page.flat_along = (x,) * is_flat(values, 1) + (y,) * is_flat(values, 0)
    for which, axis, name in (("x", axes.xaxis, x), ("y", axes.yaxis, y)):
        stored = view.data[name].values
        set_scale(axes, which, view.title(name), view.suits_log_axis(name, stored))
        name_ticks(axis, view.shown(name, stored), view.materials(name))
    across, up = view.shown(x, grid[x]), view.shown(y, grid[y])
    axes.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
    if has_own_style(axes):
        axes.grid(False, which="both")
        axes.grid(True, color="black", alpha=0.12)
    axes.set_axisbelow("line")
    if not np.isfinite(values).any():
        say_in_middle(axes, "No point of this slice has an answer")
    gaps = gaps_in(values, status, bool(view.study.uncertain))
    return page, axes, [_hatch(axes, across, up, gap, values) for gap in gaps]


def _map_of_winners(
    view: View, output: str, x: str, y: str, fine_x: np.ndarray, fine_y: np.ndarray, regions: bool
) -> Page:
    rivals, finder = Rivals(view), None
    output = output.replace("size", "diameter") if view.shows_sizes(output) else output
    across, up, along = view.data[x].values, view.data[y].values, {}
    method = f"Drawn from {across.size} × {up.size} points, with borders midway between them."
    if rivals.can_solve(output, x, y):
        across, up, along = fine_x, fine_y, {x: fine_x, y: fine_y[:, None]}
        method = "Each border is a break-even line, where two pipes cost the same, or a limit."

        def find(across: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            found = rivals.outcome(output, (y, x), **{x: across, y: up})
            return found.pipe, found.status

        finder = _in_shown_units(find, view, x, y)
    won = rivals.outcome(output, (y, x), **along)
    subject = "Cheapest pipe" if regions else f"{view.subject(output)} of the cheapest pipe"
    title, values = (
        f"{subject} by {view.name(x)} and {view.name(y)}",
        won.pipe if regions else won.values,
    )
    page, axes, legend = _new_map(view, title, method, {x: across, y: up}, values, won.status)
    page.flat_along = ()  # that one rival wins everywhere is worth a picture
    across, up = view.shown(x, across), view.shown(y, up)
    winners = draw_winners(axes, across, up, won.pipe, finder, filled=regions)
    if losers := [name for k, name in enumerate(rivals.names) if k not in winners]:
        legend.append(Patch(visible=False, label=f"never the cheapest: {', '.join(losers)}"))
    add_legend(axes, winners_key({k: rivals.names[k] for k in winners}) * regions + legend)
    if not regions and np.isfinite(values).any():
        _draw_contours(page, across, up, view.shown(output, values), view, output)
    page.settle()
    name_winners(axes, across, up, won.pipe, rivals, sized=regions)
    return page


def _solved(view: View, output: str, x: str, y: str, across: Any, up: Any) -> tuple[Any, Any]:
    solved = view.solve((output, "status"), (y, x), **{x: across, y: up})
    return solved[output], solved["status"]


def _is_as_solved(view: View, output: str, values: np.ndarray, x: str, y: str) -> bool:
    """False for a statistic, an unfinished store, or a variable that the user has changed."""
    if output not in view.study.outputs or not view.can_solve_along(x, y):
        return False
    solved = view.solve([output], (y, x))[output]
    return np.allclose(solved, values, rtol=1e-6, atol=1e-9, equal_nan=True)


def _in_shown_units(finder: SizeFinder, view: View, x: str, y: str) -> SizeFinder:
    return lambda across, up: finder(view.in_si(x, across), view.in_si(y, up))


def _hatch(axes: Axes, x: np.ndarray, y: np.ndarray, gap: Gap, values: np.ndarray) -> Patch:
    # Contours stop at the last point with a value, so the hatch reaches it too, from beneath.
    covered = np.isfinite(values[gap.where]).any()
    levels, zorder = ([0.5, 2], 1.2) if covered else ([1e-9, 2], 0.5)
    area = axes.contourf(
        x, y, gap.where * 1.0, levels, colors="none", hatches=[gap.hatch], zorder=zorder
    )
    area.set(edgecolor=GREY, linewidth=0.4, gid="gap")
    return hatch_key(gap.name, gap.hatch)


def _draw_contours(
    page: Page, x: np.ndarray, y: np.ndarray, values: np.ndarray, view: View, output: str
) -> None:
    (axes,) = page.panels
    field = np.ma.masked_invalid(values.astype(float))
    low, high = float(field.min()), float(field.max())
    if high - low <= 1e-6 * abs(high):
        axes.contourf(x, y, np.ma.ones(field.shape) + 0 * field, [0, 2], colors=["#EDF8B1"])
        say_in_middle(axes, f"{figure(high)} {view.unit(output)} wherever there is an answer")
        return
    mostly_low = np.ma.median(field) < low + 0.4 * (high - low)
    inner = round_values(low, high, 7 if is_narrow(axes) else 13, log=bool(low > 0 and mostly_low))
    inner = inner[(inner > low) & (inner < high)]
    levels = np.r_[low, inner, high]
    colours = ListedColormap(shades(levels.size - 1, 0.6))
    bands = axes.contourf(x, y, field, levels, cmap=colours, norm=BoundaryNorm(levels, colours.N))
    title = wrapped(view.title(output), 0.85 * in_points(axes, axes.bbox.height), text_size(10))
    bar = axes.figure.colorbar(bands, cax=axes.inset_axes((1.025, 0, 0.035, 1)), ticks=levels)
    bar.set_label(title, size=text_size(10))
    bar.ax.tick_params(labelsize=text_size())
    digits = 4 + max(int(np.log10(max(abs(low), abs(high)) / (high - low))), 0)
    bar.set_ticklabels([figure(level, digits) for level in levels])
    bar.minorticks_off()
    lines: Any = axes.contour(x, y, field, inner, colors=INK, linewidths=0.6, linestyles="solid")
    lines.set_gid("contours")
    page.settle()
    for level, pieces in zip(inner, lines.allsegs, strict=True):
        longest = max(pieces, key=len)
        if len(longest) > 1:
            places = places_along(axes, _refined(longest[:, 0]), _refined(longest[:, 1]))
            label_where_free(axes, figure(level, digits), places, size=text_size(8))


def _refined(line: np.ndarray) -> np.ndarray:
    """More points along a contour, since that of a coarse grid may have only its two ends."""
    return np.interp(np.linspace(0, line.size - 1, max(line.size, 40)), np.arange(line.size), line)
