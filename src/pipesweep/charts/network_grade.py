"""The hydraulic grade line against the ground, from the source to the node that decides."""

from typing import Unpack

import numpy as np
from matplotlib.axes import Axes

from ..answers.wording import plain
from ..networks.one_case import OneCase
from .labels import write_beside
from .network_view import NetworkView
from .page import BLUE, GREY, OPTIMUM, VERMILION, Page, add_legend, text_width
from .scales import set_scale
from .view import Shared, Source, chart

_PLOT_WIDTH = 540  # points, roughly


@chart
def grade(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw a network's head and ground along the way to the node with the least to spare."""
    view = NetworkView(result, **shared)
    case = view.designed_case()
    links, path = case.links, np.array(case.links.tree.path_to(case.critical))
    nodes = [plain(n, 16) for n in (links.source, *(links.text("to", k) for k in path))]
    page, axes = view.chart_of(f"Hydraulic grade line from {nodes[0]} to {nodes[-1]}", case)

    def shown(values: np.ndarray | float) -> np.ndarray:
        return view.shown("elevation", np.asarray(values))

    along = shown(np.r_[0, case.distance[path]])
    ground = shown(np.r_[links.source_elevation(case.source_head), links.elevation[path]])
    ends, heads, sizes = _pieces(view, case, path)
    ends, heads = shown(ends), shown(heads)
    legend = axes.plot(ends, heads, color=BLUE, lw=2, label="hydraulic grade line", gid="grade")
    legend += axes.plot(along, ground, color=GREY, lw=1.4, label="ground", gid="ground")
    if (least := shown(case.by_link("min_pressure_head")[path])).any():
        style = {"marker": "_", "ms": 12, "mew": 1.6} if path.size < 60 else {"marker": "."}
        legend += axes.plot(
            along[1:], ground[1:] + least, ls="", color=VERMILION, label="head needed", **style
        )
    if case.found["head"] > 0:
        label = f"pump, {view.amount('head', case.found['head'])}"
        lift = [shown(case.source_head), heads[0]]
        legend += axes.plot([0, 0], lift, color=BLUE, lw=2, ls=(0, (2, 1.2)), label=label)
    legend += axes.plot(ends[-1], heads[-1], label="least pressure to spare", **OPTIMUM)
    axes.margins(x=0.03, y=0.1)
    bottom = axes.get_ylim()[0]
    axes.fill_between(along, bottom, ground, color="#EDE6DA", lw=0, zorder=0)
    axes.set_ylim(bottom=bottom)
    _label(axes, nodes[::-1], along[::-1], ground[::-1], along[-1], -11, GREY)
    _label(
        axes, sizes, (ends[1:] + ends[:-1]) / 2, heads[:-1] / 2 + heads[1:] / 2, along[-1], 9, BLUE
    )
    unit = view.unit("elevation")
    set_scale(axes, "x", f"Distance from the source [{unit}]")
    set_scale(axes, "y", f"Level [{unit}]")
    add_legend(axes, legend)
    return page


def _pieces(
    view: NetworkView, case: OneCase, path: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The distance and the head at the ends of each piece of pipe, and its size."""
    designs, found = case.solution.designs, case.found
    first_loss = (designs.pick(case.cases.loss) * (1 - designs.share))[0, 0]
    ends, heads, sizes = [0.0], [case.source_head + found["head"]], []
    for k in path:
        sizes.append(found["size"][k])
        if found["second_length"][k]:
            ends.append(case.distance[k] - found["second_length"][k])
            heads.append(heads[-1] - first_loss[k])
            sizes.append(found["second_size"][k])
        ends.append(case.distance[k])
        heads.append(found["pressure_head"][k] + case.links.elevation[k])
    return np.array(ends), np.array(heads), [view.size_name(size, 16) for size in sizes]


def _label(
    axes: Axes, texts: list[str], x: np.ndarray, y: np.ndarray, span: float, lift: int, colour: str
) -> None:
    """Write each text that clears the one before it."""
    last, reach = np.inf, 0.0
    for text, *place in zip(texts, x, y, strict=True):
        half = (text_width(text, 8) + 8) / 2 * span / _PLOT_WIDTH
        if abs(place[0] - last) >= reach + half:
            last, reach = place[0], half
            write_beside(axes, text, place, (0, lift), ha="center", color=colour)
