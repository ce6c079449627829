"""The maps of a looped network: its pipes by size, and its nodes by pressure."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..answers.wording import plain
from ..common.errors import choose
from ..loops.case import ROUNDING
from ..loops.one_case import LoopedCase
from ..loops.positions import link_paths, node_places
from .fitting import add_legend
from .network import MOST_LABELLED, NetworkView, add_lines, draw_sizes, name_nodes
from .page import BLACK, GREY, OPTIMUM, VERMILION, Page
from .view import Shared, Source, chart

_FAINT = "#BBBBBB"


class _Map:
    def __init__(self, view: NetworkView, case: LoopedCase, title: str, *notes: str) -> None:
        self.case, self.layout = case, case.case.layout
        self.places, note = node_places(self.layout)
        self.paths = link_paths(self.layout, self.places, with_bends=not note)
        self.page, self.axes = view.chart_of(title, case, filter(None, [note, *notes]), 5.6)
        self.axes.set_aspect("equal", "datalim")
        self.axes.set_axis_off()  # EPANET's coordinates have no unit

    def lines(self, links: np.ndarray, label: str, **style: Any) -> list[Any]:
        add_lines(self.axes, self.case, [self.paths[link] for link in links], **style)
        return [Line2D([], [], label=label, **style)] * bool(links.size and label)

    def marks(self, places: Any, marker: str, label: str, **style: Any) -> list[Any]:
        if not len(places):
            return []
        return self.axes.plot(*np.transpose(places), marker, label=label, zorder=4, **style)

    def finish(self, legend: list[Any], critical: list[int], **star: Any) -> Page:
        layout, axes = self.layout, self.axes
        self.lines(np.r_[layout.pumps, layout.valves], "", color=BLACK, lw=1)
        middles = self.places[layout.ends].mean(axis=1)
        sources = self.places[~layout.is_junction]
        legend += self.marks(sources, "s", "reservoir or tank", ms=7, color=BLACK)
        legend += self.marks(middles[layout.pumps], "^", "pump", ms=7, mfc="white", mec=BLACK)
        legend += self.marks(middles[layout.valves], "D", "valve", ms=5, mfc="white", mec=BLACK)
        if critical:
            style: dict[str, Any] = OPTIMUM | {"ls": "", "label": "least pressure to spare"} | star
            legend += axes.plot(*self.places[critical].T, **style)
        axes.margins(0.05)
        axes.autoscale_view()
        add_legend(axes, legend)
        self.page.settle()
        if len(names := self.case.network.nodes.names) <= MOST_LABELLED:
            name_nodes(axes, names, self.places, weight="bold")
        return self.page


@chart
def sizes(result: Source, **shared: Unpack[Shared]) -> Page:
    """Map a looped network's pipes by size."""
    view = NetworkView(result, **shared)
    case = view.designed_case(is_looped=True)
    drawn = _Map(view, case, "Pipe sizes in the network")
    pipes, is_built = drawn.layout.pipes, case.found["diameter"] > 0
    pieces = [drawn.paths[link] for link in pipes[is_built]]
    positions = np.nan_to_num(case.found["size"][is_built], nan=-1)
    legend = draw_sizes(drawn.axes, view, case, pieces, positions)
    legend += drawn.lines(pipes[~is_built], "not built", color=_FAINT, lw=1, ls=":")
    return drawn.finish(legend, [case.critical(k) for k in range(len(case.case.low))])


def _colour_nodes(axes: Axes, view: NetworkView, places: np.ndarray, heads: np.ndarray) -> None:
    area, many = float(np.clip(9000 / heads.size, 3, 90)), heads.size > 5000
    values = view.shown("pressure_head", heads)
    style: dict[str, Any] = {"cmap": "viridis", "lw": 0, "zorder": 3, "gid": "pressures"}
    top = np.quantile(values, 0.95, method="higher")  # a few high nodes would take all the colours
    dots = axes.scatter(
        places[:, 0], places[:, 1], area, values, vmax=top, rasterized=many, **style
    )
    bar: dict[str, Any] = {"location": "bottom", "shrink": 0.6, "aspect": 35}
    bar["extend"] = "max" if top < values.max() else "neither"
    axes.figure.colorbar(dots, ax=axes, label=view.voice.title("pressure_head"), **bar)


@chart
def pressures(result: Source, *, loading: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Map a looped network's nodes by pressure, in one `loading` or at the lowest of all.

    If there is no design, it maps the widest pipes, and rings the nodes that fail.
    """
    view = NetworkView(result, **shared)
    case = view.case(is_looped=True)
    if case.verdict is None:
        view.designed_case(is_looped=True)
    chosen, title = list(range(len(case.case.low))), "Pressure at the nodes"
    if loading is not None:
        chosen = [case.loadings.index(choose("loading", loading, case.loadings))]
        title += f", in {plain(loading)}"
    elif case.loadings[1:]:
        title = "The lowest pressure at each node, over all loadings"
    title += ", with the widest pipes" * (not case.has_design and bool(case.case.widest.any()))
    drawn = _Map(view, case, title)
    layout, breaches = drawn.layout, case.verdict.breaches
    is_built = case.case.options.pick(case.case.options.bores, case.design)[layout.pipes] > 0
    drawn.lines(layout.pipes[is_built], "", color=GREY, lw=0.8, zorder=2)
    heads = (case.verdict.heads - layout.ground)[chosen].min(axis=0)
    _colour_nodes(drawn.axes, view, drawn.places[layout.is_junction], heads[layout.is_junction])
    fails = np.maximum(breaches.lacking, breaches.excess)[chosen].max(axis=0) > ROUNDING
    legend = drawn.marks(drawn.places[fails], "o", "fails", ms=9, mfc="none", mec=VERMILION)
    # A filled star would hide the node's colour, and its yellow would read as the most pressure.
    return drawn.finish(legend, [case.critical(k) for k in chosen], mfc="none", ms=22)
