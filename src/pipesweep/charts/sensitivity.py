"""Which inputs matter: to the spread of an output, in pairs, and to the choice of a pipe."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ..answers.amounts import figure
from ..common.errors import InputError
from ..common.text import percent
from .fitting import add_legend, is_narrow, text_size, wrapped
from .labels import name_rows, write_beside
from .page import BAND, BLACK, BLUE, DASHES, INK, PALE_BLUE, VERMILION, Page, shades
from .scales import set_scale
from .spread import BAR, chart_of_inputs, one_point, outputs_with, say_why_empty, whose
from .view import Shared, Source, View, chart

_MOST_PAIRED = 10  # inputs


@chart
def sobol(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw the share of each input or group in the variance of `output`, with its interval."""
    view = one_point(result, "sobol", **shared)
    names = outputs_with(view, "_sobol_first", output, "Sample it again with sensitivity = true.")
    kinds = [kind for kind in ("first", "total") if f"{names[0]}_sobol_{kind}" in view.data]
    lead = _method(view)
    if "total" not in kinds:
        lead += " The inputs move together, so each index includes what goes with its input."
    title = f"Which inputs cause the spread of {whose(view)}"
    page, panels, rows = chart_of_inputs(view, title, lead, len(names), view.data.sizes["input"])
    for name, axes in zip(names, panels, strict=True):
        indices = view.read(f"{name}_sobol_{kinds[-1]}", "input")
        set_scale(axes, "x", _share_of(view, name))
        if _has_indices(view, axes, indices):
            _draw_indices(axes, view, name, kinds, np.argsort(-indices, kind="stable")[:rows])
    return page


def _method(view: View) -> str:
    confidence = percent(view.sampling.confidence)
    return f"Sobol indices from {view.sampling.samples:,} samples, with {confidence} intervals."


def _share_of(view: View, name: str) -> str:
    return f"Share of the variance of {view.name(name).removesuffix(' a year')}\xa0[%]"


def _has_indices(view: View, axes: Axes, indices: np.ndarray) -> bool:
    if np.isnan(indices).any():
        say_why_empty(view, axes, "No indices: some samples are infeasible")
    elif not indices.any():
        say_why_empty(view, axes, "It never varies")
    return bool(indices.any()) and not np.isnan(indices).any()


def _tenths(share: float) -> str:
    return f"{round(share, 1) + 0.0:.1f}".replace("-", "−")


def _draw_indices(axes: Axes, view: View, name: str, kinds: list[str], order: np.ndarray) -> None:
    looks = {"first": ("first-order Sobol index", PALE_BLUE), "total": ("total Sobol index", BLUE)}
    legend = []
    for k, kind in enumerate(kinds):
        (words, colour), rows = (
            looks[kind],
            np.arange(order.size) + (k - len(kinds) / 2 + 0.5) * BAR,
        )
        shares = 100 * view.read(f"{name}_sobol_{kind}", "input")[order]
        low, high = 100 * view.read(f"{name}_sobol_{kind}_interval", "input", "bound")[order].T
        legend.append(
            axes.barh(rows, shares, BAR, fc=colour, ec=BLUE, label=words, gid=f"{name}-{kind}")
        )
        middle, reach = (low + high) / 2, (high - low) / 2
        axes.errorbar(middle, rows, xerr=reach, fmt="none", color=BLACK, lw=0.8, capsize=2)
        for row, index, end in zip(rows, shares, np.fmax(np.fmax(high, shares), 0), strict=True):
            write_beside(axes, _tenths(index), (end, row), (4, 0), va="center_baseline")
    axes.set_xlim(right=(1.25 if is_narrow(axes) else 1.12) * axes.get_xlim()[1])
    name_rows(axes, view.input_names(order))
    add_legend(axes, legend)


@chart
def interactions(result: Source, *, output: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw the second-order Sobol index of each pair of inputs or groups, for `output`."""
    view = one_point(result, "interactions", **shared)
    cure = "Sample it again with sensitivity = true and second_order = true."
    name = outputs_with(view, "_sobol_second", output, cure)[0]
    shares = 100 * view.read(f"{name}_sobol_second", "input", "other_input")
    low, high = view.read(f"{name}_sobol_second_interval", "bound", "input", "other_input")
    if (count := len(shares)) < 2:
        raise InputError("Interactions need two uncertain inputs or groups. Draw the sobol chart.")
    kept = min(view.frame.rows_for(count, 20), _MOST_PAIRED, int(1.8 * view.frame.width))
    strongest = np.nan_to_num(shares, nan=-np.inf).max(axis=1)
    order = np.argsort(-strongest, kind="stable")[:kept]
    page, (axes,) = view.new_chart(
        f"Which pairs of inputs act together on {whose(view)}",
        _method(view),
        height=2.2 + 0.34 * kept,
        left_out=f"The {kept} strongest of {count} are drawn." * (kept < count),
    )
    below = np.tri(kept, k=-1, dtype=bool)
    pairs, is_sure = shares[np.ix_(order, order)], ((low > 0) | (high < 0))[np.ix_(order, order)]
    if not _has_indices(view, axes, pairs[below]):
        return page
    cells = np.ma.masked_array(pairs, ~below)[1:, :-1]
    edges, colours = np.arange(kept) - 0.5, ListedColormap(shades(64, 0.55))
    look: dict[str, Any] = {"cmap": colours, "vmin": 0, "vmax": max(cells.max(), 0.1), "lw": 1}
    axes.pcolormesh(edges, edges, cells, ec="white", gid="pairs", **look)
    for row, column in np.argwhere(below):
        text = ("{}" if is_sure[row, column] else "({})").format(_tenths(pairs[row, column]))
        axes.text(column, row - 1, text, ha="center", va="center", size=text_size(8), color=INK)
    names = [f"{k}\xa0{text}" for k, text in enumerate(view.input_names(order), 1)]
    name_rows(axes, names[1:])
    axes.set_xticks(
        edges[1:] - 0.5, [wrapped(names[0], 50, text_size()), *map(str, range(2, kept))]
    )
    axes.tick_params(length=0, labelsize=text_size())
    axes.grid(False)
    axes.spines[:].set_visible(False)
    unsure = ". In brackets if it may be 0" * (not is_sure[below].all())
    axes.set_xlabel(_share_of(view, name) + unsure, size=text_size(10))
    return page


@chart
def information(result: Source, x: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw what knowing each input would save, and along the input `x` the pipe to buy then.

    By default `x` is the input that is worth the most. Given one panel, `x` chooses the second.
    """
    view = one_point(result, "information", **shared)
    if "information_value" not in view.data:
        raise InputError(
            'This result has no information_value. Sample it with task = "optimize" and '
            "sensitivity = true."
        )
    worth, inputs = view.read("information_value", "input"), list(view.data["input"].values)
    order = np.argsort(-np.nan_to_num(worth), kind="stable")
    edges = view.read("slice_edges", "input", "slice_edge")
    sliced = [inputs[k] for k in order if np.isfinite(edges[k]).any()]
    wanted = ["worth", *sliced[:1]] if x is None else [view.choose_axis(x, sliced), "worth"]
    wanted = view.frame.panels_for(wanted)
    everything = view.value("perfect_information_value")
    lead = f"Knowing them all would save {view.amount('robust_cost', everything)}."
    title, count = "What knowing an input before buying would save", len(inputs)
    page, panels, rows = chart_of_inputs(
        view,
        title,
        lead * bool(np.isfinite(everything)),
        len(wanted),
        count * ("worth" in wanted),
        1.5,
        4,
    )
    for panel, axes in zip(wanted, panels, strict=True):
        if np.isnan(worth).all():
            say_why_empty(view, axes, "No pipe meets the limits reliably enough")
        elif panel == "worth":
            _draw_worth(axes, view, worth, order[:rows])
        else:
            _draw_slices(axes, view.part({"input": inputs.index(panel)}), panel)
    return page


def _draw_worth(axes: Axes, view: View, worth: np.ndarray, order: np.ndarray) -> None:
    savings = worth[order]
    bars = axes.barh(np.arange(order.size), np.nan_to_num(savings), 0.6, fc=BLUE, gid="worth")
    texts = [figure(x, 3) if np.isfinite(x) else "unknown" for x in savings]
    axes.bar_label(bars, texts, padding=3, size=text_size(8))
    axes.margins(x=0.25)
    set_scale(axes, "x", f"Saving if it were known [{view.unit('robust_cost')}]")
    name_rows(axes, view.input_names(order))


def _draw_slices(axes: Axes, view: View, name: str) -> None:
    """The tails are cut to one slice's width, since their ends are the most extreme samples."""
    edges = view.shown(name, view.read("slice_edges", "slice_edge").astype(float))
    bores, bought = view.read("slice_diameter", "slice"), view.value("robust_diameter")
    held = view.read("slice_probability", "slice") > 0
    edges, bores = np.r_[edges[:-1][held], edges[1:][held][-1]], bores[held]
    saving = view.read("slice_saving", "slice")[held]
    if edges.size > 8:
        reach = 0.1 * (edges[-2] - edges[1])
        edges = edges.clip(edges[1] - reach, edges[-2] + reach)
    set_scale(axes, "x", view.title(name))
    set_scale(axes, "y", view.title("diameter"))
    shown = view.shown("diameter", np.r_[bores, bores[-1]])
    style: dict[str, Any] = {"color": BLUE, "lw": 1.8, "drawstyle": "steps-post", "gid": "slices"}
    legend: list[Any] = axes.plot(edges, shown, label="the pipe to buy if it were known", **style)
    style = {"color": VERMILION, "ls": DASHES[1], "lw": 1.4, "label": "the pipe to buy now"}
    legend.append(axes.axhline(view.shown("diameter", bought), **style))
    if view.catalogue:
        is_wrong = view.read("slice_size", "slice")[held] != view.value("robust_size")
        words = "another size is right"
        sizes = np.r_[view.read("slice_size", "slice")[held], view.value("robust_size")]
        sizes = np.unique(sizes[np.isfinite(sizes)])
        names = [wrapped(view.size_name(k), 70, text_size()) for k in sizes]
        axes.set_yticks(view.shown("diameter", view.bores_of(sizes)), names, size=text_size())
        axes.set_ylabel("Size")
    else:
        tolerance = (view.study.problem.defaults | view.study.fixed)["cost_tolerance"]
        is_wrong = ~(np.abs(saving) <= tolerance * view.value("robust_cost"))
        words = f"another bore saves over {percent(tolerance)} of the expected cost"
    spans = [
        axes.axvspan(*edges[run], color=PALE_BLUE, label=words, gid="wrong", **BAND)
        for run in np.flatnonzero(np.diff(np.r_[0, is_wrong, 0])).reshape(-1, 2)
    ]
    axes.margins(x=0, y=0.1)
    add_legend(axes, legend + spans[:1])
