"""Ink for an alignment chart, on axes whose unit is a millimetre of paper."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..answers.amounts import figure, unit_of
from ..answers.wording import capitalised
from ..charts.fitting import wrap
from ..charts.labels import spread
from ..charts.page import BACKING, BLACK, GREY, PALE_BLUE, VERMILION
from .alignment import Alignment, Scale
from .graduation import LABEL_GAP
from .zones import Zones

POINTS_A_MM = 72 / 25.4
LABEL_SIZE = 7.0
TURNING_NAMES = "AB"
_LONG_TICK, _SHORT_TICK, _ZONE_WIDTH, _TITLE_WIDTH = 2.4, 1.3, 2.0, 27.0
_LEFT, _RIGHT = -1, 1


def draw_lines(axes: Axes, chart: Alignment, reach: float, sized: bool) -> None:
    """Every scale and turning line, with their titles `reach` mm above and below the middle."""
    sides = {
        scale.name: _LEFT if scale.x <= chart.diameter.x else _RIGHT
        for scale in (*chart.inputs, chart.diameter)
    }
    if (velocity := chart.velocity) is not None:
        pivot = chart.rulers({scale.name: 0.0 for scale in chart.inputs})[-1][0][0]
        side = _RIGHT if velocity.x == chart.diameter.x or velocity.x > pivot else _LEFT
        if not chart.turning and velocity.x != chart.diameter.x:
            sides[chart.inputs[0].name] = -side
        _draw_scale(axes, velocity, side)
        _entitle(axes, velocity, -reach, " (right)" * (velocity.x == chart.diameter.x))
    for scale in (*chart.inputs, chart.diameter):
        _draw_scale(axes, scale, sides[scale.name])
        _entitle(axes, scale, reach, " and size" * (sized and scale is chart.diameter))
    for name, x in zip(TURNING_NAMES, chart.turning, strict=False):
        axes.plot([x, x], [3 - reach, reach - 1], color=GREY, lw=0.6, gid=f"turning-{name}")
        _title(axes, name, (x, reach - 0.5), name, va="bottom", size=8, color=GREY)


def _draw_scale(axes: Axes, scale: Scale, side: int) -> None:
    x, ticks = scale.x, scale.ticks
    is_answer = scale.name == "diameter"
    ends = ticks.heights.min(), ticks.heights.max()
    axes.plot([x, x], ends, color=BLACK, lw=1.2 if is_answer else 0.8, solid_capstyle="butt")
    marks = [
        [(x, y), (x + side * (_LONG_TICK if long else _SHORT_TICK), y)]
        for y, long in zip(ticks.heights, ticks.labelled, strict=True)
    ]
    widths = np.where(ticks.labelled, 0.6, 0.35)
    axes.add_collection(
        LineCollection(marks, colors=BLACK, linewidths=widths, gid=f"ticks-{scale.name}")
    )
    heights, values = ticks.heights[ticks.labelled], ticks.values[ticks.labelled]
    digits = 4 + max(int(np.log10(np.abs(values).max() / np.ptp(values))), 0)
    for value, y in zip(values, spread(heights, 0.9 * LABEL_GAP, -np.inf, np.inf), strict=True):
        place, gid = (x + side * (_LONG_TICK + 0.7), y), f"label-{scale.name}-{value:.12g}"
        _label(
            axes, place, figure(value, digits), ha="left" if side == _RIGHT else "right", gid=gid
        )


def _label(axes: Axes, place: tuple[float, float], text: str, **style: Any) -> None:
    backing = BACKING | {"pad": 0.3}
    usual: dict[str, Any] = {"va": "center_baseline", "size": LABEL_SIZE, "bbox": backing}
    axes.text(*place, text, **usual | style)


def _entitle(axes: Axes, scale: Scale, title_at: float, addition: str) -> None:
    x, variable, upward = scale.x, scale.variable, title_at > 0
    end = scale.ticks.heights.max() if upward else scale.ticks.heights.min()
    axes.plot([x, x], [end, title_at], color="#BBBBBB", lw=0.4, ls=":", zorder=1)
    meaning = "Economic diameter" if scale.name == "diameter" else capitalised(variable.meaning)
    unit = unit_of(variable, scale.system)
    lines = wrap(meaning, _TITLE_WIDTH * POINTS_A_MM, 7.5, "bold")
    lines += [f"[{unit}]{addition}"] if unit else []
    shift, edge = (4.0, "bottom") if upward else (-1.0, "top")
    _title(axes, scale.name, (x, title_at + shift), "\n".join(lines), va=edge, size=7.5)


def _title(axes: Axes, name: str, place: tuple[float, float], text: str, **style: Any) -> None:
    axes.text(*place, text, ha="center", weight="bold", gid=f"title-{name}", **style)


def draw_zones(axes: Axes, x: float, zones: Zones, names: Sequence[str], reach: float) -> None:
    bottoms, tops = zones.edges[:-1], zones.edges[1:]
    middles = (bottoms + tops) / 2
    gap = min(LABEL_GAP, 2 * reach / len(names))
    placed = spread(middles, gap, -reach, reach)
    for k, (size, name) in enumerate(zip(zones.sizes, names, strict=True)):
        shade = (PALE_BLUE, "#6FA8CF")[k % 2]
        axes.bar(
            x,
            tops[k] - bottoms[k],
            _ZONE_WIDTH,
            bottoms[k],
            align="edge",
            color=shade,
            ec=BLACK,
            lw=0.4,
            gid=f"zone-{size}",
        )
        axes.plot(
            [x + _ZONE_WIDTH, x + _ZONE_WIDTH + 1.5], [middles[k], placed[k]], color=GREY, lw=0.4
        )
        place = x + _ZONE_WIDTH + 2, placed[k]
        _label(axes, place, name, size=LABEL_SIZE * gap / LABEL_GAP, gid=f"size-{size}")


def draw_example(axes: Axes, chart: Alignment, case: Mapping[str, Any]) -> None:
    rulers = chart.rulers(case)
    for number, points in enumerate(rulers, 1):
        if number == len(rulers) and chart.velocity is not None:
            points = (*points, (chart.velocity.x, chart.last_height(case, chart.velocity)))
        x, y = zip(*sorted(points), strict=True)
        axes.plot(
            x,
            y,
            color=VERMILION,
            lw=0.9,
            ls=(0, (5, 2)),
            marker="o",
            ms=3.5,
            mfc="none",
            gid=f"example-{number}",
        )
        if len(rulers) > 1:
            _number_step(axes, number, points[0], points[2])


def _number_step(
    axes: Axes, number: int, start: tuple[float, float], end: tuple[float, float]
) -> None:
    """On the ruler's line, as far as can be from labels, scales and other steps."""
    to_mm = axes.transData.inverted()
    boxes = [text.get_window_extent().transformed(to_mm) for text in axes.texts]
    boxes += [line.get_path().get_extents() for line in axes.lines if line.get_color() != VERMILION]
    places = np.linspace(start, end, 60)[:, None]
    low, high = np.array([box.min for box in boxes]), np.array([box.max for box in boxes])
    clearance = np.maximum(low - places, places - high).max(axis=2).min(axis=1)
    ring = {"boxstyle": "circle,pad=0.25", "fc": "white", "ec": VERMILION, "lw": 0.7}
    _label(axes, places[np.argmax(clearance), 0], str(number), ha="center", bbox=ring)
