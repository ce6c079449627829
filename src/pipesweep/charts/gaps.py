"""The reasons why part of a chart has no answer, each with a hatch of its own."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pipesweep_kernels import flags

from .fitting import text_size
from .labels import as_fractions, write_beside
from .page import BACKING, HATCHED, hatch_key


class Gap(NamedTuple):
    name: str
    hatch: str
    where: np.ndarray


def gaps_in(values: np.ndarray, status: np.ndarray, sampled: bool) -> list[Gap]:
    unfinished = (status & flags.NOT_COMPUTED) > 0
    infeasible = (status & flags.INFEASIBLE) > 0
    gaps = [
        Gap("infeasible in some or all samples" if sampled else "infeasible", "///", infeasible),
        Gap("not computed", "xx", unfinished),
        Gap("infinite", "||", np.isinf(values) & ~infeasible),
        Gap("no value", "..", np.isnan(values) & ~infeasible & ~unfinished),
    ]
    return [gap for gap in gaps if gap.where.any()]


def hatch_across(axes: Axes, x: np.ndarray, where: np.ndarray, label: str) -> list[Any]:
    """Hatch the whole height of the plot between the points `where`. Returns the legend's entry."""
    if not where.any():
        return []
    across = axes.get_xaxis_transform()
    axes.fill_between(x, 0, 1, where.tolist(), transform=across, gid="gap", **HATCHED)
    return [hatch_key(label)]


def mark_along(axes: Axes, x: np.ndarray, gaps: list[Gap], names: list[str]) -> list[Any]:
    """Hatch where there is no answer: the whole height, or if curves differ, a lane for each."""
    edges = np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]]
    uneven = [gap for gap in gaps if (gap.where != gap.where[0]).any()]
    lanes = [(gap, k) for gap in uneven for k in np.flatnonzero(gap.where.any(axis=1))]
    height = min(0.045, 0.3 / max(len(lanes), 1))
    if lanes:
        scale = axes.yaxis.get_transform()
        low, high = scale.transform(axes.get_ylim())
        lowered = high - (high - low) / (1 - height * len(lanes))
        axes.set_ylim(*scale.inverted().transform([lowered, high]))

    def hatch(where: np.ndarray, bottom: float, top: float, **style: Any) -> None:
        for start, stop in np.flatnonzero(np.diff(np.r_[0, where, 0])).reshape(-1, 2):
            axes.axvspan(edges[start], edges[stop], bottom, top, gid="gap", **HATCHED | style)

    for gap in gaps:
        if (gap.where == gap.where[0]).all():
            hatch(gap.where[0], 0, 1, hatch=gap.hatch)
    for lane, (gap, k) in enumerate(lanes):
        hatch(
            gap.where[k],
            lane * height,
            (lane + 0.9) * height,
            hatch=gap.hatch,
            facecolor="white",
            lw=0.6,
            zorder=1.8,
        )
        # The name goes on the side that has more room, since a short lane cannot hold it.
        ends = edges[np.flatnonzero(gap.where[k])[[0, -1]] + [0, 1]]
        left, right = as_fractions(axes, [(end, 1) for end in ends])[:, 0]
        places = [(left, left, "right"), (1 - right, right, "left"), (right - left, right, "right")]
        _, place, side = max(places)
        write_beside(
            axes,
            f"{names[k]}: {gap.name}",
            (place, (lane + 0.45) * height),
            (-4 if side == "right" else 4, 0),
            xycoords="axes fraction",
            ha=side,
            size=text_size(7),
            bbox=BACKING,
        )
    return [hatch_key(gap.name, gap.hatch) for gap in gaps]
