"""Give a chart that is drawn in our colours and weights those of the style in force."""

from collections.abc import Container
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import same_color, to_hex, to_rgb, to_rgba_array
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from .page import BLACK, COLOURS, GREY, PALE_BLUE

_PAINTED = {
    Line2D: ("markerfacecolor", "markeredgecolor", "color"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
}


def restyle(axes: Axes, theirs: Container[Artist], recolour: bool) -> None:
    settings, usual = matplotlib.rcParams, matplotlib.rcParamsDefault
    weight, size = (settings[key] / usual[key] for key in ("lines.linewidth", "lines.markersize"))
    palette = _palette(axes)
    legends = axes.findobj(Legend)
    keys = [key for legend in legends for key in legend.legend_handles if key]
    drawn = [*axes.lines, *axes.patches, *axes.collections, *axes.texts, *keys]
    for artist in (artist for artist in drawn if artist not in theirs):
        if isinstance(artist, Line2D):
            artist.set(lw=artist.get_linewidth() * weight, ms=artist.get_markersize() * size)
        if recolour:
            _repaint(artist, palette)


def _palette(axes: Axes) -> dict[str, Any]:
    """The user's colour for each of ours."""
    settings = matplotlib.rcParams
    cycle = settings["axes.prop_cycle"].by_key().get("color") or COLOURS
    ink = np.array(to_rgb(settings["text.color"]))
    *paper, opacity = to_rgba_array(axes.get_facecolor())[0]
    ground = np.array(paper) if opacity else 1 - ink
    theirs = {ours: to_rgb(cycle[k % len(cycle)]) for k, ours in enumerate(COLOURS)} | {
        BLACK: ink,
        "#FFFFFF": ground,
        GREY: 0.65 * ink + 0.35 * ground,
        PALE_BLUE: 0.22 * np.array(to_rgb(cycle[0])) + 0.78 * ground,
    }
    return {ours.lower(): colour for ours, colour in theirs.items()}


def _repaint(artist: Any, palette: dict[str, Any]) -> None:
    if isinstance(artist, Text):
        if backing := artist.get_bbox_patch():
            _repaint(backing, palette)
        if not same_color(artist.get_color(), matplotlib.rcParams["text.color"]):
            artist.set_color(palette.get(to_hex(artist.get_color()), artist.get_color()))
    parts = next((parts for kind, parts in _PAINTED.items() if isinstance(artist, kind)), ())
    for part in parts:
        colours = to_rgba_array(getattr(artist, f"get_{part}")())
        if len(colours) == 1 and colours[0, 3] and (ours := to_hex(colours[0])) in palette:
            artist.set(**{part: (*palette[ours], colours[0, 3])})
