"""The tree of a network, with the size of each link."""

from typing import Any, Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..answers.wording import plain
from ..networks.one_case import OneCase
from ..networks.positions import node_positions
from .labels import write_beside
from .network_view import NetworkView
from .page import BACKING, BLACK, GREY, OPTIMUM, Page, add_legend, text_width
from .scales import set_scale
from .view import Shared, Source, chart

_MOST_LABELLED, _MOST_AS_LINES = 40, 5000


@chart
def tree(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw a network's links by size: on its `x` and `y`, or else by distance from the source."""
    view = NetworkView(result, **shared)
    case = view.designed_case()
    links, parent, on_map = case.links, case.links.tree.parent, "x" in case.links.columns
    note = "The table has no position for the source, so it is drawn beside its first link."
    page, axes = view.chart_of("Pipe sizes in the network", case, [note] * on_map, 5.6)
    x, y = node_positions(case)
    unit = view.unit("x")
    places = np.column_stack([view.shown("x", x), view.shown("y", y) if on_map else y])
    ends = places[:-1]
    starts = places[parent] if on_map else np.column_stack([places[parent, 0], ends[:, 1]])
    if on_map:
        axes.set_aspect("equal", "datalim")
        set_scale(axes, "x", f"x [{unit}]")
        set_scale(axes, "y", f"y [{unit}]")
    else:  # a branch leaves its node by a thin line of no length
        forks = np.stack([places[parent], starts], axis=1)
        _add_lines(axes, case, forks, color="#BBBBBB", lw=0.8)
        set_scale(axes, "x", f"Distance from the source [{unit}]")
        axes.set_yticks([])
        axes.spines[["left", "right", "top"]].set_visible(False)
    joints = ends + case.solution.designs.share[0, 0, :, None] * (starts - ends)
    split = case.found["second_length"] > 0
    pieces = np.r_[np.stack([starts, joints], axis=1), np.stack([joints, ends], axis=1)[split]]
    sizes = np.nan_to_num(np.r_[case.found["size"], case.found["second_size"][split]], nan=-1)
    legend = _draw_sizes(axes, view, case, pieces, sizes)
    legend += axes.plot(*places[-1], "s", ms=8, color=BLACK, label="source", zorder=4)
    legend += axes.plot(*ends[case.critical], label="least pressure to spare", **OPTIMUM)
    axes.margins(0.05)
    add_legend(axes, legend)
    if len(links) <= _MOST_LABELLED:
        axes.plot(*ends.T, "o", ms=4, mfc="white", mec=BLACK, zorder=4)
        page.settle()
        names = [*(links.text("to", k) for k in range(len(links))), links.source]
        for name, place in zip(names, places, strict=True):
            write_beside(axes, plain(name, 16), place, (6, 8), ha="left", weight="bold")
        for piece, size in zip(pieces, sizes, strict=True):
            text = view.size_name(size)
            across, up = np.abs(np.diff(axes.transData.transform(piece), axis=0)[0]) * 72 / page.dpi
            if up > max(across, 18):
                write_beside(axes, text, piece.mean(axis=0), (-6, 0), ha="right", bbox=BACKING)
            elif across > text_width(text, 8) + 4:
                write_beside(axes, text, piece.mean(axis=0), (0, -11), ha="center", bbox=BACKING)
    return page


def _add_lines(axes: Axes, case: OneCase, lines: np.ndarray, **style: Any) -> None:
    many = len(case.links) > _MOST_AS_LINES  # an SVG of them all would be megabytes
    axes.add_collection(LineCollection(list(lines), rasterized=many, **style))


def _draw_sizes(
    axes: Axes, view: NetworkView, case: OneCase, pieces: np.ndarray, sizes: np.ndarray
) -> list[Any]:
    """Wider sizes are darker and thicker, so they are told apart in grey too."""
    used, legend = np.unique(sizes[sizes >= 0]), []
    widest = 6.0 if len(case.links) <= 100 else 3.0
    for size in (*used, *[-1.0] * bool((sizes < 0).any())):
        rank = np.searchsorted(used, size) / max(used.size - 1, 1)
        colour, width = colormaps["viridis"](0.9 - 0.9 * rank), widest * (0.25 + 0.75 * rank)
        style: dict[str, Any] = {"color": colour, "lw": width}
        if size < 0:
            style = {"color": GREY, "lw": 1.5, "ls": (0, (3, 1.5))}
        _add_lines(axes, case, pieces[sizes == size], gid=f"size {size:g}", zorder=3, **style)
        legend.append(Line2D([], [], label=view.size_name(size), **style))
    return legend
