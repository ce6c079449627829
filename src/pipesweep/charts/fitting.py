"""Make a plot's lettering fit its room, be that a page or one column of a paper."""

import itertools
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, MaxNLocator
from matplotlib.transforms import Bbox, ScaledTranslation

from .scales import RoundRatios

NARROW = 4.6  # inches: a plot in less room than this is set for one column
_SMALLEST = 6.0  # points
_AROUND = np.array([[-0.7, -0.5], [0.15, 0.3]])  # inches beside any axes, for their lettering


def text_size(on_a_page: float = 9) -> float:
    """Text in a plot keeps its ratio to the legend's, which is 9 points on a full page."""
    legend = FontProperties(size=matplotlib.rcParams["legend.fontsize"]).get_size_in_points()
    return max(on_a_page * legend / 9, min(_SMALLEST, legend))


def text_width(text: str, size: float, weight: Any = "normal") -> float:
    """In points."""
    font = FontProperties(size=size, weight=weight)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, ismath=False)[0] if line else 0 for line in text.split("\n"))


def wrap(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    """Lines of at most `width` points, broken at plain spaces, or at others if it must be."""
    lines: list[str] = []
    used, space = 0.0, text_width("a a", size, weight) - text_width("aa", size, weight)
    for word in filter(None, text.split(" ")):
        length = text_width(word, size, weight)
        if length > width and "\xa0" in word:
            lines += wrap(word.replace("\xa0", " "), width, size, weight)
            used = text_width(lines[-1], size, weight)
        elif lines and used + space + length <= width:
            lines[-1] += f" {word}"
            used += space + length
        else:
            lines.append(word)
            used = length
    return lines


def wrapped(text: str, width: float, size: float) -> str:
    return "\n".join(line for part in text.split("\n") for line in wrap(part, width, size))


def in_points(axes: Axes, pixels: Any) -> Any:
    return pixels * 72 / axes.figure.dpi


def room_of(axes: Axes) -> float:
    """The width in points that a plot has with all its lettering."""
    if cell := axes.get_subplotspec():
        cell = cell.get_topmost_subplotspec()
        share = len(cell.colspan) / cell.get_gridspec().ncols
        return in_points(axes, axes.figure.bbox.width) * share
    return in_points(axes, axes.bbox.width) + 50


def is_narrow(axes: Axes) -> bool:
    return room_of(axes) < 72 * NARROW


def add_legend(axes: Axes, handles: list[Any], title: str = "") -> None:
    """Below the plot, where it can hide nothing, in as many columns as there is room for."""
    if not handles:
        return
    size, room = text_size(), room_of(axes) - 18
    key = (matplotlib.rcParams["legend.handlelength"] + 2) * size
    labels = [wrapped(handle.get_label(), room - key, size) for handle in handles]
    widths = np.array([text_width(label, size) + key for label in labels])
    counts = range(1, len(handles) + 1)
    fitting = [n for n in counts if sum(map(max, np.array_split(widths, n))) <= room]
    legend = axes.legend(
        handles,
        ["-"] * len(handles),  # a legend would drop a name that begins with an underscore
        loc="upper center",
        ncols=max(fitting, default=1),
        columnspacing=1.2,
        borderaxespad=0,
        title=wrapped(title, room, size),
        title_fontsize=size,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    _hang_legend(axes)


def _hang_legend(axes: Axes) -> None:
    if not (legend := axes.get_legend()):
        return
    lettering = axes.xaxis.get_tightbbox() or axes.bbox
    drop = (axes.bbox.y0 - lettering.y0) / axes.figure.dpi + 0.04
    width = legend.get_window_extent().width
    is_wide = width > axes.bbox.width
    beyond = max(width + 3 - (axes.bbox.x1 - axes.figure.bbox.x0), 0) / axes.figure.dpi
    below = axes.transAxes + ScaledTranslation(beyond, -drop, axes.figure.dpi_scale_trans)
    legend.set_loc("upper right" if is_wide else "upper center")
    legend.set_bbox_to_anchor((1 if is_wide else 0.5, 0), below)


def fit(panels: list[Axes]) -> None:
    """Wrap the axes' titles and thin their ticks. That moves the plots, so it is done again."""
    figure: Any = panels[0].figure.figure
    slots = [axes.get_position(original=True).frozen() for axes in panels]
    for _ in range(3):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        changed = False
        for axes, slot in zip(panels, slots, strict=True):
            changed |= any([_wrap_titles(axes), _part_ticks(axes), _part_rows(axes)])
            _hang_legend(axes)
            if not engine:
                changed |= _shrink_into(axes, slot)
        if not changed:
            break


def _wrap_titles(axes: Axes) -> bool:
    width, height = in_points(axes, axes.bbox.size)
    changed = False
    rooms = (axes.xaxis.label, width + 8), (axes.yaxis.label, height + 10), (axes.title, width + 8)
    for label, room in rooms:
        text = wrapped(label.get_text().replace("\n", " "), max(room, 70), _size_of(label))
        if text.count("\n") > label.get_text().count("\n"):
            label.set_text(text)
            changed = True
    return changed


def _size_of(text: Text) -> float:
    return text.get_fontproperties().get_size_in_points()


def _crowded(axis: Any, pad: float) -> list[Text]:
    """The labels of the ticks in view, if any two are within `pad` points."""
    labels = axis.get_majorticklabels()
    low, high = sorted(axis.get_view_interval())
    places = zip(axis.get_majorticklocs(), labels, strict=True)
    shown = [label for x, label in places if low <= x <= high and label.get_text()]
    boxes = [label.get_window_extent().padded(pad * axis.figure.dpi / 144) for label in shown]
    return shown if any(a.overlaps(b) for a, b in itertools.pairwise(boxes)) else []


def _part_ticks(axes: Axes) -> bool:
    changed = False
    for axis, pad in ((axes.xaxis, 4), (axes.yaxis, 1)):
        locator = axis.get_major_locator()
        for most in range(len(_crowded(axis, pad)) - 1, 1, -1):
            if isinstance(locator, RoundRatios):
                locator.most = most
            elif isinstance(locator, MaxNLocator):
                locator.set_params(nbins=most)
            elif isinstance(locator, FixedLocator) and axis is axes.xaxis:
                axis.set_tick_params(labelrotation=90)
            else:
                break
            changed = True
            if not _crowded(axis, pad):
                break
    return changed


def _part_rows(axes: Axes) -> bool:
    """Names of rows cannot be left out, so they are set smaller."""
    changed = False
    while (labels := _crowded(axes.yaxis, 0)) and (size := _size_of(labels[0])) > _SMALLEST:
        axes.tick_params("y", labelsize=max(size - 1, _SMALLEST))
        changed = True
    return changed


def _shrink_into(axes: Axes, slot: Bbox) -> bool:
    """On a figure that has no layout engine, make the room for the lettering within the axes."""
    figure, used = axes.figure, axes.get_tightbbox()
    assert used
    around = Bbox(slot.transformed(figure.transSubfigure).get_points() + _AROUND * figure.dpi)
    allowed = Bbox.intersection(around, figure.bbox.padded(-2)) or figure.bbox
    if legend := axes.get_legend():  # a narrower plot would not make it narrower
        others = [
            artist for artist in axes.get_default_bbox_extra_artists() if artist is not legend
        ]
        used.intervalx = (axes.get_tightbbox(bbox_extra_artists=others) or used).intervalx
    used.x0 -= 0.1 * (axes.bbox.x0 - used.x0)  # hinted text is wider at some resolutions
    over = allowed.get_points() - used.get_points()
    moves = np.array([np.maximum(over[0], 0), np.minimum(over[1], 0)])
    now = axes.get_position(original=True).transformed(figure.transSubfigure)
    inner = Bbox(now.get_points() + moves)
    if np.abs(moves).max() < 0.5 or np.divide(inner.size, now.size).min() < 0.3:
        return False
    axes.set_position(inner.transformed(figure.transSubfigure.inverted()))
    axes.set_in_layout(True)  # a later tight_layout still places it
    return True
