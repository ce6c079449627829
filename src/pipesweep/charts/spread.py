"""One grid point of a sampled study: how its outputs spread, and how far inputs move them."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pipesweep_kernels.flags import MISSING_INPUT, NOT_COMPUTED

from ..answers.amounts import figure
from ..common.errors import InputError
from ..common.text import percent, share
from .fitting import add_legend, text_size
from .labels import name_rows, say_in_middle, write_beside
from .page import BLACK, BLUE, DASHES, ORANGE, PALE_BLUE, VERMILION, Page, size_bars
from .scales import set_scale
from .view import Shared, Source, View, chart, stored_output

BAR = 0.36  # of the distance between two inputs


def one_point(result: Source, chart: str, **shared: Unpack[Shared]) -> View:
    view = View(result, **shared)
    if not view.study.uncertain:
        raise InputError(
            f"The {chart} chart needs a sampled study, and no input of this one has a "
            "distribution. Give one a distribution, or draw the cost, design or map chart."
        )
    view.hold_all_but()
    return view


def outputs_with(view: View, suffix: str, output: str | None, cure: str) -> list[str]:
    """`output`, or else the diameter and the total cost, if they vary and have this statistic."""
    names = [str(name) for name in view.data.data_vars]
    stored = [name.removesuffix(suffix) for name in names if name.endswith(suffix)]
    if not stored:
        raise InputError(f"This result has no total_cost{suffix}. {cure}")
    if output is not None:
        return [stored_output(output, stored)]
    usual: list[str] = [name for name in ("diameter", "total_cost") if name in stored] or stored[:1]
    varying = [name for name in usual if not never_varies(view, name)]
    return view.frame.panels_for(varying or usual[-1:])


def never_varies(view: View, name: str) -> bool:
    if f"{name}_sd" not in view.data:
        return False
    return view.value(f"{name}_sd") <= 1e-9 * abs(view.value(f"{name}_mean"))


def whose(view: View) -> str:
    """The pipe that a study's plain statistics describe."""
    return "the best pipe in hindsight" if view.optimizes else "the results"


def say_why_empty(view: View, axes: Axes, otherwise: str) -> None:
    status = view.status()
    reason = "An input is missing" if status & MISSING_INPUT else otherwise
    axes.set(xticks=[], yticks=[])
    say_in_middle(axes, "This point is not computed yet" if status & NOT_COMPUTED else reason)


@chart
def distribution(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw the histogram of `output`, by default of the optimum diameter and of its cost."""
    view = one_point(result, "distribution", **shared)
    names = outputs_with(view, "_histogram", output, "Use ps.simulate or ps.run.")
    samples, lost = view.sampling.samples, view.value("infeasible_count")
    lead = f"{samples:,} samples"
    if lost > 0:
        fate = "have no feasible pipe and are left out" if view.optimizes else "break a limit"
        lead += f", of which {share(lost / samples)} {fate}"
    title = f"Spread of {whose(view)}"
    page, panels = view.new_chart(title, f"{lead}.", height=4.4, panels=len(names))
    for name, axes in zip(names, panels, strict=True):
        counts = view.read(f"{name}_histogram", "bin")
        if not counts.sum() > 0:
            say_why_empty(view, axes, "No sample has an answer")
        elif view.shows_sizes(name) and "best_probability" in view.data:
            _draw_sizes(axes, view)
        else:
            _draw_histogram(axes, view, name, 100 * counts / samples)
        set_scale(axes, "y", "Share of the samples [%]")
    return page


def _draw_histogram(axes: Axes, view: View, name: str, shares: np.ndarray) -> None:
    edges = view.shown(name, view.read(f"{name}_bin_edges", "edge"))
    mean = view.value(f"{name}_mean")
    if never_varies(view, name) or np.isnan(view.read(f"{name}_sd")):
        centre = view.shown(name, mean)
        shares = shares.sum(keepdims=True)
        edges = centre + (centre or 1) * np.array([-0.005, 0.005])
        axes.margins(x=5)
    axes.stairs(shares, edges, fill=True, fc=PALE_BLUE, ec=BLUE, lw=1, gid=f"histogram-{name}")
    set_scale(axes, "x", view.title(name))
    axes.locator_params("x", nbins=5)
    levels, quantiles = view.data["quantile"].values, view.read(f"{name}_quantile", "quantile")
    marks: list[tuple[str, float, dict[str, Any]]] = [("mean", mean, {"color": BLACK})]
    for k in sorted({0, levels.size - 1}):
        style = {"color": BLUE, "ls": DASHES[3 if k else 1]}
        marks.append((f"{percent(levels[k])} below", quantiles[k], style))
    if name == "diameter" and "robust_diameter" in view.data:
        style = {"color": VERMILION, "ls": DASHES[2]}
        marks.append(("the pipe to buy,", view.value("robust_diameter"), style))
    lines = [
        axes.axvline(view.shown(name, x), lw=1.4, label=f"{words} {view.amount(name, x)}", **style)
        for words, x, style in marks
        if np.isfinite(x)
    ]
    add_legend(axes, lines)


def _draw_sizes(axes: Axes, view: View) -> None:
    shares, sizes = view.read("best_probability", "size"), view.data["size"].values
    won = shares > 0
    names = [view.size_name(size) for size in sizes[won]]
    upright = len(names) * max(map(len, names), default=0) > 34
    bars = size_bars(axes, 100 * shares[won], names, upright)
    axes.bar_label(bars, list(map(share, shares[won])), padding=2, size=text_size(8))
    axes.set_xlabel("Cheapest size in hindsight")
    axes.set_xlim(-1, len(names))
    axes.margins(y=0.08)


def chart_of_inputs(
    view: View, title: str, lead: str, panels: int, count: int, lines: float = 2, least: float = 2.5
) -> tuple[Page, list[Axes], int]:
    """A page with a row for each of `count` inputs, and for how many of them it has room."""
    rows = view.frame.rows_for(count, 10 * lines, panels)
    left_out = f"The {rows} largest of {count} are drawn." * (rows < count)
    height = max(1.6 + 0.22 * lines * rows, least)
    return *view.new_chart(title, lead, height=height, panels=panels, left_out=left_out), rows


@chart
def tornado(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw how far `output` moves as each input alone goes to its 5th and 95th percentile."""
    view = one_point(result, "tornado", **shared)
    names = outputs_with(view, "_swing", output, "Use a result as it was returned.")
    lead = "Each input moves alone, with the others at their medians."
    if view.sampling.correlations or view.sampling.sample_table:
        lead += " That ignores the correlations."
    axis = "uncertain_input" if view.sampling.groups else "input"
    if len(names) > 1 and not np.ptp(bores := view.read("diameter_swing", axis, "bound")):
        lead += f" None moves the diameter from {view.amount('diameter', bores[0, 0])}."
        names.remove("diameter")
    title, count = f"How far each input moves {whose(view)}", len(view.study.uncertain)
    page, panels, rows = chart_of_inputs(view, title, lead, len(names), count, lines=2.4)
    for name, axes in zip(names, panels, strict=True):
        set_scale(axes, "x", view.title(name))
        if np.isfinite(view.value(f"{name}_nominal")):
            _draw_swings(axes, view, name, axis, rows)
        else:
            say_why_empty(view, axes, "Infeasible at the median inputs")
    page.settle()
    for axes in panels:
        _make_room_for_values(axes)
    return page


def _make_room_for_values(axes: Axes) -> None:
    """Long names leave a narrow panel, out of which the values at the bars' ends would stick."""
    if axes.patches:
        low, high = axes.dataLim.intervalx
        widest = max(text.get_window_extent().width for text in axes.texts)
        share = min(1.2 * widest / axes.bbox.width, 0.4)
        margin, (left, right) = (high - low) * share / (1 - 2 * share), axes.get_xlim()
        axes.set_xlim(min(left, low - margin), max(right, high + margin))


def _draw_swings(axes: Axes, view: View, name: str, axis: str, most: int) -> None:
    nominal = view.value(f"{name}_nominal")
    centre = view.shown(name, nominal)
    ends = view.shown(name, view.read(f"{name}_swing", axis, "bound").astype(float))
    reach = np.ptp(np.column_stack([ends, np.full(len(ends), centre)]), axis=1)
    order = np.argsort(-np.nan_to_num(reach, nan=np.inf), kind="stable")[:most]
    legend: list = []
    for side, words, colour, values in zip(
        (-0.5, 0.5), ("5th", "95th"), (ORANGE, BLUE), ends[order].T, strict=True
    ):
        rows = np.arange(order.size) + side * BAR
        axes.barh(
            rows, np.nan_to_num(values - centre), BAR, centre, color=colour, gid=f"{name}-{words}"
        )
        legend.append(Patch(color=colour, label=f"input at its {words} percentile"))
        for row, value in zip(rows, values, strict=True):
            text = "infeasible" if np.isnan(value) else figure(value)
            offset, side_of = ((-3, 0), "right") if value < centre else ((3, 0), "left")
            place = centre if np.isnan(value) else value, row
            write_beside(axes, text, place, offset, ha=side_of, va="center_baseline")
    label = f"all at the median: {view.amount(name, nominal)}"
    legend.append(axes.axvline(centre, color=BLACK, lw=1, label=label))
    low, high = np.nanmin(ends, initial=centre), np.nanmax(ends, initial=centre)
    margin = max(0.35 * (high - low), 0.002 * abs(centre)) or 1.0
    axes.set_xlim(low - margin, high + margin)
    axes.locator_params("x", nbins=4)
    moves = zip(view.data[axis].values, view.read("swing_value", axis, "bound"), strict=True)
    names = [f"{view.name(n)}\n{view.span(n, first, last, 3)}" for n, (first, last) in moves]
    name_rows(axes, [names[k] for k in order])
    add_legend(axes, legend)
