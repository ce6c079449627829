"""Which inputs matter: the Sobol chart and the tornado chart."""

from typing import Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..answers.amounts import figure
from ..common.text import percent
from .labels import name_rows, write_beside
from .page import BLACK, BLUE, ORANGE, PALE_BLUE, Page, add_legend
from .sampled_view import PANEL_WIDTH, one_point, outputs_with, say_why_empty, whose
from .scales import set_scale
from .view import Shared, Source, View, chart

_BAR = 0.36  # of the distance between two inputs


def _new_chart(view: View, title: str, lead: str, panels: int) -> tuple[Page, list[Axes]]:
    height = 1.6 + 0.55 * max(len(view.study.uncertain), 2)
    return view.new_chart(f"{title} {whose(view)}", lead, height=height, panels=panels)


@chart
def sobol(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw each input's share in the variance of `output`, with its confidence interval."""
    view = one_point(result, "sobol", **shared)
    names = outputs_with(view, "_sobol_total", output, "Sample it again with sensitivity = true.")
    sampling = view.sampling
    confidence = percent(sampling.confidence)
    lead = f"Sobol indices from {sampling.samples:,} samples, with {confidence} intervals."
    page, panels = _new_chart(view, "Which inputs cause the spread of", lead, len(names))
    for name, axes in zip(names, panels, strict=True):
        totals = view.read(f"{name}_sobol_total", "input")
        set_scale(
            axes, "x", f"Share of the variance of {view.name(name).removesuffix(' a year')} [%]"
        )
        if np.isnan(totals).any():
            say_why_empty(view, axes, "No indices: some samples are infeasible")
        elif not totals.any():
            say_why_empty(view, axes, "It never varies")
        else:
            _draw_indices(axes, view, name, np.argsort(-totals, kind="stable"))
    return page


def _draw_indices(axes: Axes, view: View, name: str, order: np.ndarray) -> None:
    kinds = [("first", "first-order Sobol index", PALE_BLUE), ("total", "total Sobol index", BLUE)]
    legend = []
    for side, (kind, words, colour) in zip((-0.5, 0.5), kinds, strict=True):
        rows = np.arange(order.size) + side * _BAR
        shares = 100 * view.read(f"{name}_sobol_{kind}", "input")[order]
        low, high = 100 * view.read(f"{name}_sobol_{kind}_interval", "input", "bound")[order].T
        legend.append(
            axes.barh(rows, shares, _BAR, fc=colour, ec=BLUE, label=words, gid=f"{name}-{kind}")
        )
        axes.errorbar(
            (low + high) / 2,
            rows,
            xerr=(high - low) / 2,
            fmt="none",
            color=BLACK,
            lw=0.8,
            capsize=2,
        )
        for row, index, end in zip(rows, shares, np.fmax(np.fmax(high, shares), 0), strict=True):
            text = f"{round(index, 1) + 0.0:.1f}".replace("-", "−")
            write_beside(axes, text, (end, row), (4, 0), va="center_baseline")
    axes.set_xlim(right=1.12 * axes.get_xlim()[1])
    name_rows(axes, [view.name(n) for n in view.data["input"].values[order]])
    add_legend(axes, legend, PANEL_WIDTH)


@chart
def tornado(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw how far `output` moves as each input alone goes to its 5th and 95th percentile."""
    view = one_point(result, "tornado", **shared)
    names = outputs_with(view, "_swing", output, "Use a result as it was returned.")
    lead = "Each input moves alone, with the others at their medians."
    if len(names) > 1 and not np.ptp(bores := view.read("diameter_swing", "input", "bound")):
        lead += f" None moves the diameter from {view.amount('diameter', bores[0, 0])}."
        names.remove("diameter")
    page, panels = _new_chart(view, "How far each input moves", lead, len(names))
    for name, axes in zip(names, panels, strict=True):
        set_scale(axes, "x", view.title(name))
        nominal = view.value(f"{name}_nominal")
        if np.isfinite(nominal):
            _draw_swings(axes, view, name, nominal)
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


def _draw_swings(axes: Axes, view: View, name: str, nominal: float) -> None:
    centre = view.shown(name, nominal)
    ends = view.shown(name, view.read(f"{name}_swing", "input", "bound").astype(float))
    reach = np.ptp(np.column_stack([ends, np.full(len(ends), centre)]), axis=1)
    order = np.argsort(-np.nan_to_num(reach, nan=np.inf), kind="stable")
    legend: list = []
    for side, words, colour, values in zip(
        (-0.5, 0.5), ("5th", "95th"), (ORANGE, BLUE), ends[order].T, strict=True
    ):
        rows = np.arange(order.size) + side * _BAR
        axes.barh(
            rows, np.nan_to_num(values - centre), _BAR, centre, color=colour, gid=f"{name}-{words}"
        )
        legend.append(Patch(color=colour, label=f"input at its {words} percentile"))
        for row, value in zip(rows, values, strict=True):
            text = "infeasible" if np.isnan(value) else figure(value)
            offset, side_of = ((-3, 0), "right") if value < centre else ((3, 0), "left")
            place = centre if np.isnan(value) else value, row
            write_beside(axes, text, place, offset, ha=side_of, va="center_baseline")
    legend.append(
        axes.axvline(
            centre, color=BLACK, lw=1, label=f"all at the median: {view.amount(name, nominal)}"
        )
    )
    low, high = np.nanmin(ends, initial=centre), np.nanmax(ends, initial=centre)
    margin = max(0.35 * (high - low), 0.002 * abs(centre)) or 1.0
    axes.set_xlim(low - margin, high + margin)
    axes.locator_params("x", nbins=4)
    moves = zip(view.data["input"].values, view.read("swing_value", "input", "bound"), strict=True)
    names = [f"{view.name(n)}\n{view.span(n, first, last, 3)}" for n, (first, last) in moves]
    name_rows(axes, [names[k] for k in order])
    add_legend(axes, legend, PANEL_WIDTH)
