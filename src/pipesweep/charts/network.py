"""A network's charts: its tree, its grade line, and its cost by head and along a sweep."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from pipesweep_kernels.flags import INFEASIBLE

from ..answers.network import case_of, require_design, words_for
from ..answers.wording import capitalised, in_words, plain
from ..common.errors import InputError, choose
from ..common.text import share
from ..networks.designs import from_source
from ..networks.one_case import OneCase, StoredCase
from ..networks.positions import node_positions
from ..networks.variables import LINK_AXIS
from .fitting import add_legend, in_points, is_narrow, text_size, text_width, wrap
from .labels import label_near
from .page import BACKING, BLACK, BLUE, DASHES, GREY, OPTIMUM, VERMILION, Page
from .scales import evenly, set_scale
from .view import Shared, Source, View, chart

MOST_LABELLED, _MOST_AS_LINES = 40, 5000
_AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_LONGEST_NODE, _MOST_LINES = 60, 4
_MOST_POINTS = 2000


class NetworkView(View):
    of_network = True

    def _select(self, result: xr.Dataset, at: Mapping[str, Any]) -> xr.Dataset:
        selected = super()._select(result, at)
        if own := at.keys() & {LINK_AXIS, "size", "quantile", "sample", "node", "loading"}:
            raise InputError(f"A network is shown whole. Leave {min(own)} out of --at.")
        return selected

    def case(self, is_looped: bool | None = None) -> Any:
        """The one case that is left when every free axis is held. A chart says which it takes."""
        self.hold_all_but()
        case = case_of(self.data, self.study)
        if is_looped not in (None, case.network.is_looped):
            kinds = "tree or grade" if is_looped else "sizes or pressures"
            raise InputError(f"This chart does not suit this kind of network. Draw {kinds}.")
        return case

    def designed_case(self, is_looped: bool = False) -> Any:
        case = self.case(is_looped)
        require_design(case, self.voice, "there is no design to draw")
        return case

    def chart_of(
        self, title: str, case: StoredCase, notes: Iterable[str] = (), height: float = 4.9
    ) -> tuple[Page, Axes]:
        words = words_for(case)
        said = [*map(in_words, words.case_setbacks(case, self.voice)), *notes]
        said += ["Uncertain inputs are at their medians."] * case.is_sampled
        lead = words.headline(case, self.voice)
        page, (axes,) = self.new_chart(title, lead, said * self.footer, height=height)
        return page, axes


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
        add_lines(axes, case, forks, color="#BBBBBB", lw=0.8)
        set_scale(axes, "x", f"Distance from the source [{unit}]")
        axes.set_yticks([])
        axes.spines[["left", "right", "top"]].set_visible(False)
    joints = ends + case.solution.designs.share[0, 0, :, None] * (starts - ends)
    split = case.found["second_length"] > 0
    pieces = np.r_[np.stack([starts, joints], axis=1), np.stack([joints, ends], axis=1)[split]]
    sizes = np.nan_to_num(np.r_[case.found["size"], case.found["second_size"][split]], nan=-1)
    legend = draw_sizes(axes, view, case, pieces, sizes)
    legend += axes.plot(*places[-1], "s", ms=8, color=BLACK, label="source", zorder=4)
    legend += axes.plot(*ends[case.critical], label="least pressure to spare", **OPTIMUM)
    axes.margins(0.05, 0.1)
    add_legend(axes, legend)
    if len(links) <= MOST_LABELLED:
        axes.plot(*ends.T, "o", ms=4, mfc="white", mec=BLACK, zorder=4)
        page.settle()
        names = [*(links.text("to", k) for k in range(len(links))), links.source]
        name_nodes(axes, names, places, weight="bold")
        for piece, size in zip(pieces, sizes, strict=True):
            text = view.size_name(size)
            across, up = in_points(axes, np.ptp(axes.transData.transform(piece), axis=0))
            if up > max(across, 18):
                label_near(axes, text, piece.mean(axis=0), [(-1, 0), (1, 0)], bbox=BACKING)
            elif across > text_width(text, text_size(8)) + 4:
                label_near(axes, text, piece.mean(axis=0), [(0, -1), (0, 1)], bbox=BACKING)
    return page


def name_nodes(
    axes: Axes, names: Sequence[str], places: Any, sides: Any = _AROUND, **style: Any
) -> None:
    """Write each name by its node, clear of the pipes and of other text.

    A name longer than the way to the next node is folded, or else set upright, or shortened.
    """
    unnamed, size = 0, text_size(8)
    points = in_points(axes, axes.transData.transform(places))
    thick = [line.get_path() for line in axes.lines if line.get_linewidth() >= 2]
    for pipes in axes.findobj(LineCollection):
        thick += pipes.get_paths() if max(np.ravel(pipes.get_linewidth())) > 0.8 else []
    style["clear_of"] = [axes.transData.transform_path(path) for path in thick]
    centred = [side for side in sides if not side[0]]
    for name, place, point in zip(names, places, points, strict=True):
        across, up = np.abs(points - point).T
        room = across[(up < _MOST_LINES * size) & (across > 0)].min(initial=150) - 6
        whole, weight = plain(name, _LONGEST_NODE), style.get("weight", "normal")
        lines = wrap(whole, room, size, weight)
        folded = [("\n".join(lines), [*centred, *sides], 0)] * (len(lines) <= _MOST_LINES)
        tries = [(whole, sides, 0)] if len(lines) == 1 else folded
        tries += [(text, centred, 90) for text in (whole, plain(name, 24), plain(name, 16))]
        unnamed += not any(
            label_near(axes, text, place, where, rotation=angle, **style)
            for text, where, angle in tries
        )
    if unnamed:
        note = f"No room for {unnamed:,} of the {len(names):,} names"
        corners = itertools.product((1, 0), (0, 1))
        look: dict[str, Any] = {
            "xycoords": "axes fraction",
            "color": GREY,
            "style": "italic",
            "bbox": BACKING,
        }
        any(label_near(axes, note, (x, y), [(1 - 2 * x, 1 - 2 * y)], **look) for x, y in corners)


def add_lines(axes: Axes, case: StoredCase, lines: Any, **style: Any) -> None:
    many = len(case.links) > _MOST_AS_LINES  # an SVG of them all would be megabytes
    axes.add_collection(LineCollection(list(lines), rasterized=many, **style))


def draw_sizes(
    axes: Axes, view: NetworkView, case: StoredCase, pieces: Any, sizes: np.ndarray
) -> list[Any]:
    """Wider sizes are darker and thicker, so they are told apart in grey too."""
    used, legend = np.unique(sizes[sizes >= 0]), []
    widest = 6.0 if len(case.links) <= 100 and not is_narrow(axes) else 3.0
    for size in (*used, *[-1.0] * bool((sizes < 0).any())):
        rank = np.searchsorted(used, size) / max(used.size - 1, 1)
        colour, width = colormaps["viridis"](0.9 - 0.9 * rank), widest * (0.25 + 0.75 * rank)
        style: dict[str, Any] = {"color": colour, "lw": width}
        if size < 0:
            style = {"color": GREY, "lw": 1.5, "ls": (0, (3, 1.5))}
        own = [pieces[k] for k in np.flatnonzero(sizes == size)]
        add_lines(axes, case, own, gid=f"size {size:g}", zorder=3, **style)
        legend.append(Line2D([], [], label=view.size_name(size), **style))
    return legend


@chart
def grade(result: Source, *, to: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw a network's head and ground along a whole route, from the source to the node `to`.

    By default it passes the node with the least pressure to spare, and goes on to the farthest end.
    """
    view = NetworkView(result, **shared)
    case = view.designed_case()
    links, path = case.links, np.array(case.links.tree.path_to(_last_link(case, to)))
    nodes = [links.source, *(links.text("to", k) for k in path)]
    first, last = (plain(nodes[k], _LONGEST_NODE) for k in (0, -1))
    page, axes = view.chart_of(f"Hydraulic grade line from {first} to {last}", case)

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
    if case.critical in path:
        level = case.found["pressure_head"] + links.elevation
        place = shown(case.distance[case.critical]), shown(level[case.critical])
        legend += axes.plot(*place, label="least pressure to spare", gid="critical", **OPTIMUM)
    axes.margins(x=0.08 if max(map(len, nodes)) > 8 else 0.03, y=0.14)
    bottom = axes.get_ylim()[0]
    axes.fill_between(along, bottom, ground, color="#A58246", alpha=0.2, lw=0, zorder=0)
    axes.set_ylim(bottom=bottom)
    unit = view.unit("elevation")
    set_scale(axes, "x", f"Distance from the source [{unit}]")
    set_scale(axes, "y", f"Level [{unit}]")
    add_legend(axes, legend)
    page.settle()
    named = evenly(np.arange(len(nodes)), MOST_LABELLED)[::-1]
    below = (0, -1), (-1, -1), (1, -1), (0, 1)
    places = np.column_stack([along, ground])[named]
    name_nodes(axes, [nodes[k] for k in named], places, below, gap=7, color=GREY)
    line = axes.transData.transform_path(legend[0].get_path())
    for k in evenly(np.arange(len(sizes)), MOST_LABELLED):
        middle = ends[k : k + 2].mean(), heads[k : k + 2].mean()
        label_near(axes, sizes[k], middle, [(0, 1), (1, 1)], clear_of=[line], color=BLUE)
    return page


def _last_link(case: OneCase, to: str | None) -> int:
    links = case.links
    if to is not None:
        nodes = [links.text("to", k) for k in range(len(links))]
        return nodes.index(choose("node", str(to), nodes))
    is_critical = (np.arange(len(links)) == case.critical) * 1.0
    beyond = from_source(case.cases.parent, is_critical) > 0
    return int(np.argmax(np.where(beyond, case.distance, -1)))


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


@chart
def head(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw a network's least cost with each pump head; by gravity, with each source level."""
    view = NetworkView(result, **shared)
    case = view.designed_case()
    heads, pipes, gap = case.pipes_by_head()
    note = "The pipes are chosen afresh for each head."
    if gap > 0:
        note += f" Some of those designs are not proved, and may be up to {share(gap)} too dear."
    pumped, total = case.network.is_pumped, case.found["total_cost"]
    across = "head" if pumped else "source_head"
    title = "Total cost against pump head" if pumped else "Cost against the level of the source"
    page, axes = view.chart_of(title, case, [note])
    pumping = case.cases.price_of_head * heads
    curves = {"total": (pipes + pumping, BLACK)}
    if pumped:
        curves |= {"pipes": (pipes, BLUE), "pump and energy": (pumping, VERMILION)}
    x, legend = view.shown(across, heads), []
    for (label, (costs, colour)), dash in zip(curves.items(), DASHES, strict=False):
        legend += axes.plot(x, costs, color=colour, ls=dash, lw=1.8, label=label, gid=label)
    own = case.found["head"] if pumped else case.source_head
    label = (
        f"{'the design to build' if case.is_sampled else 'this design'}, {view.amount(across, own)}"
    )
    legend += axes.plot(view.shown(across, own), total, label=label, gid="design", **OPTIMUM)
    axes.set_ylim(0, min(axes.get_ylim()[1], 2.2 * total) or None)
    set_scale(axes, "x", view.title(across))
    set_scale(axes, "y", view.title("total_cost"))
    add_legend(axes, legend)
    return page


@chart
def sweep(result: Source, x: str | None = None, **shared: Unpack[Shared]) -> Page:
    """Draw a network's least cost and pump head along the swept input `x`."""
    view = NetworkView(result, **shared)
    x = view.choose_sweep(x, "sweep chart")
    view.hold_all_but(x)
    values = view.thin(x, _MOST_POINTS)
    stored = [name for name in ("robust_cost", "total_cost", "head") if name in view.data]
    outputs = {name: view.read(name, x) for name in stored or [view.choose_output("total_cost")]}
    drawn = {name: y for name, y in outputs.items() if name != "head" or np.nan_to_num(y).any()}
    drawn = dict(view.frame.panels_for(list((drawn or outputs).items())))
    notes = ["Each point has its own design. The line breaks where there is none."]
    if unproved := np.count_nonzero(view.read("gap", x) > 0):
        notes.append(f"{unproved:,} of the points are not proved optimal.")
    flagged = view.status(x) & INFEASIBLE > 0
    title = f"The network's best design against the {view.name(x)}"
    page, panels = view.new_chart(title, notes=notes, height=3.8, panels=len(drawn))
    across = view.shown(x, values)
    for axes, (name, y) in zip(panels, drawn.items(), strict=True):
        sound = np.where(flagged, np.nan, view.shown(name, y))
        axes.plot(across, sound, color=BLUE, marker="o" * (values.size <= 40), ms=4, gid=name)
        axes.update_datalim([(across[0], 0), (across[-1], 0)], updatey=False)
        set_scale(axes, "x", view.title(x), view.suits_log_axis(x, values))
        set_scale(axes, "y", capitalised(view.title(name).replace("pipe to buy", "design")))
    return page
