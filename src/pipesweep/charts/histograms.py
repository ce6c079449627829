"""The distribution chart: how an output spreads over the samples."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes

from ..common.text import percent, share
from .page import BLACK, BLUE, DASHES, PALE_BLUE, VERMILION, Page, add_legend
from .sampled_view import PANEL_WIDTH, never_varies, one_point, outputs_with, say_why_empty, whose
from .scales import set_scale
from .view import Shared, Source, View, chart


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
    add_legend(axes, lines, PANEL_WIDTH)


def _draw_sizes(axes: Axes, view: View) -> None:
    shares, sizes = view.read("best_probability", "size"), view.data["size"].values
    won = shares > 0
    names = [view.size_name(size) for size in sizes[won]]
    bars = axes.bar(np.arange(len(names)), 100 * shares[won], 0.6, fc=PALE_BLUE, ec=BLUE)
    axes.bar_label(bars, list(map(share, shares[won])), padding=2, size=8)
    axes.set_xticks(
        np.arange(len(names)),
        names,
        rotation=90 * (len(names) * max(map(len, names), default=0) > 34),
    )
    axes.set_xlabel("Cheapest size in hindsight")
    axes.set_xlim(-1, len(names))
    axes.margins(y=0.08)
