"""Put labels on a settled chart so that none covers another."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from scipy.optimize import isotonic_regression

from .fitting import in_points, room_of, text_size, text_width, wrapped
from .page import BACKING, GREY

_LEADER = {"arrowstyle": "-", "color": GREY, "shrinkA": 0}


def spread(
    positions: Sequence[float] | np.ndarray, gap: float, low: float, high: float
) -> np.ndarray:
    """The nearest positions, in the same order, that are `gap` apart and within the bounds."""
    order = np.argsort(positions, kind="stable")
    steps = gap * np.arange(len(order))
    packed = isotonic_regression(np.asarray(positions)[order] - steps).x
    placed = np.empty(len(order))
    placed[order] = np.clip(packed, low, high - steps[-1]) + steps
    return placed


def as_fractions(axes: Axes, points: Any) -> np.ndarray:
    """Points of the data, as fractions of the plot's width and height."""
    return (axes.transScale + axes.transLimits).transform(points)


def write_beside(
    axes: Axes, text: str, place: Any, offset: tuple[float, float], **style: Any
) -> Annotation:
    """`offset` is in points."""
    style = {"va": "center", "size": text_size(8), **style}
    return axes.annotate(text, place, offset, textcoords="offset points", **style)


def label_near(
    axes: Axes,
    text: str,
    place: Any,
    sides: Iterable[tuple[int, int]],
    gap: float = 5,
    clear_of: Sequence[Path] = (),
    **style: Any,
) -> bool:
    """Write on the first side of a point, such as (1, -1) for below right, that is free.

    `clear_of` are lines in pixels that the text must not cross.
    """
    taken = [Text.get_window_extent(other).padded(1) for other in axes.texts]
    for across, up in sides:
        aligned = {"ha": ("center", "left", "right")[across], "va": ("center", "bottom", "top")[up]}
        label = write_beside(axes, text, place, (gap * across, gap * up), **aligned | style)
        label.set_in_layout(False)
        box = label.get_window_extent()
        inside = all(axes.bbox.padded(3).contains(*corner) for corner in box.corners())
        crosses = any(line.intersects_bbox(box, filled=False) for line in clear_of)
        if inside and not crosses and not box.count_overlaps(taken):
            return True
        label.remove()
    return False


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Of a bar chart, from the top down."""
    room = 0.36 * room_of(axes)
    rows = [wrapped(name, room, text_size()) for name in names]
    axes.set_yticks(np.arange(len(names)), rows, size=text_size(), linespacing=1.1)
    axes.set_ylim(len(names) - 0.4, -0.6)


def title_beyond_ends(
    axes: Axes, title: str, names: Sequence[str], size: float = 9, near: float | None = None
) -> None:
    """A title on the right, which makes the layout leave room for `label_ends` before it."""
    tall = 0.8 * in_points(axes, axes.bbox.height)
    title = wrapped(title, tall, text_size(10))
    height, half = 0.5, min(text_width(title, text_size(10)) / (2 * tall), 0.5)
    if near is not None:
        axes.autoscale_view()
        height = as_fractions(axes, (1, near))[1]
    place = 1, np.clip(height, half, 1 - half)
    offset = max(text_width(name, text_size(size)) for name in names) + text_size(20), 0
    write_beside(
        axes, title, place, offset, xycoords="axes fraction", rotation=90, size=text_size(10)
    )


def label_ends(
    axes: Axes, ends: Sequence[tuple[float, float]], texts: Sequence[str], size: float = 9
) -> None:
    """Name each curve to the right of its last point, with a leader where names must part."""
    if not ends:
        return
    points = 72 / axes.figure.dpi
    heights = axes.transData.transform(ends)[:, 1] * points
    bottom, top = axes.bbox.intervaly * points
    size = text_size(size)
    placed = spread(
        heights, min(1.35 * size, (top - bottom) / len(ends)), bottom + size / 2, top - size / 2
    )
    leader = _LEADER | {"lw": 0.5, "relpos": (0, 0.5)}
    style = {"size": size, "bbox": BACKING, "annotation_clip": False, "arrowprops": leader}
    for end, text, shift in zip(ends, texts, placed - heights, strict=True):
        write_beside(axes, text, end, (text_size(12), shift), **style)


def label_where_free(
    axes: Axes, text: str, places: Iterable[tuple[float, float, float]], **style: Any
) -> Text | None:
    """Write at the first (x, y, angle) where the text is inside the plot and clear of other text.

    A place that also hides no thick line is preferred.
    """
    taken = [Text.get_window_extent(other).padded(2) for other in axes.texts]
    thick = [line for line in axes.lines if line.get_linewidth() > 1]
    curves = [line.get_transform().transform_path(line.get_path()) for line in thick]
    style = {"ha": "center", "va": "center", "bbox": BACKING, "size": text_size(), **style}
    label = axes.text(0, 0, text, **style)
    label.set_in_layout(False)
    fallback = None
    for x, y, angle in places:
        label.set(position=(x, y), rotation=angle)
        box = label.get_window_extent().padded(1)
        inside = all(axes.bbox.contains(*corner) for corner in box.corners())
        if inside and not box.count_overlaps(taken):
            if not any(curve.intersects_bbox(box, filled=False) for curve in curves):
                return label
            fallback = fallback or {"position": (x, y), "rotation": angle}
    if fallback is None:
        label.remove()
        return None
    label.set(**fallback)
    return label


def places_along(
    axes: Axes, x: np.ndarray, y: np.ndarray, start: float = 0.5
) -> list[tuple[float, float, float]]:
    """Places on the visible part of a line, turned to follow it, the nearest to `start` first."""
    pixels = axes.transData.transform(np.column_stack([x, y]))
    angles = np.degrees(np.arctan2(*np.gradient(pixels, axis=0).T[::-1]))
    visible = np.flatnonzero([axes.bbox.contains(*pixel) for pixel in pixels])
    visible = visible[:: max(visible.size // 60, 1)]
    order = np.argsort(np.abs(np.linspace(0, 1, visible.size) - start))
    return [(x[k], y[k], (angles[k] + 90) % 180 - 90) for k in visible[order]]


def say_in_middle(axes: Axes, text: str) -> None:
    """For a plot with nothing else to show."""
    text = wrapped(text, 0.6 * room_of(axes), text_size(11))
    axes.text(
        0.5,
        0.5,
        text,
        transform=axes.transAxes,
        ha="center",
        size=text_size(11),
        bbox=BACKING | {"pad": 4},
    )


def name_sizes(axes: Axes, bores: np.ndarray, names: list[str]) -> None:
    """Write each size's name above the plot, at its bore."""
    size, width = text_size(), 0.85 * room_of(axes) - 25
    step = -(-bores.size // min(30, int(width / (1.3 * size))))
    bores, names = bores[::step], names[::step]
    across = as_fractions(axes, np.column_stack([bores, bores]))[:, 0]
    upright = (
        np.diff(across, append=2).min() < (max(text_width(n, size) for n in names) + size) / width
    )
    for true, placed, name in zip(
        across, spread(across, 1.3 * size / width, 0, 1), names, strict=True
    ):
        axes.annotate(
            name,
            (true, 1),
            (placed, 1.025),
            xycoords="axes fraction",
            ha="center",
            va="bottom",
            size=size,
            rotation=90 * upright,
            arrowprops=_LEADER | {"lw": 0.7, "relpos": (0.5, 0), "shrinkB": 0},
        )
    if axes.get_title():  # it goes above the names
        tall = max(text_width(name, size) for name in names) if upright else size
        axes.set_title(axes.get_title(), size=axes.title.get_fontsize(), pad=tall + 12)
