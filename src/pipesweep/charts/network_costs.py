"""A network's least cost against its pump's head, and along a sweep."""

from typing import Unpack

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE

from ..answers.wording import capitalised
from ..common.text import share
from .network_view import NetworkView
from .page import (
    BLACK,
    BLUE,
    DASHES,
    OPTIMUM,
    VERMILION,
    Page,
    add_legend,
)
from .scales import set_scale
from .view import Shared, Source, chart

_MOST_POINTS = 2000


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
    drawn = drawn or outputs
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
