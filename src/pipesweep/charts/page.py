"""The figure that every chart is drawn on: its style, its common marks, and its file."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.rcsetup
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..common.errors import choose
from ..common.files import check_target, new_file
from .fitting import NARROW, fit

# Okabe and Ito's colours for colour-blind readers, less the yellow, which fades on white.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
)  # fmt: skip
GREY, PALE_BLUE = "#595959", "#CFE6F5"
INK = "#111111"  # on a pale shade, where it stays dark in any style
# Grey print loses hue, so each colour comes with a dash of its own.
DASHES: tuple[Any, ...] = (
    "-", (0, (5, 1.5)), (0, (5, 1.3, 1, 1.3)), (0, (1.2, 1.2)), (0, (9, 2)), (0, (2.5, 1.5)),
)  # fmt: skip
HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#8C8C8C", "hatch": "///", "lw": 0}
OPTIMUM: dict[str, Any] = {
    "marker": "*",
    "ls": "",
    "ms": 15,
    "mfc": "#F0E442",
    "mec": BLACK,
    "zorder": 5,
}
BAND: dict[str, Any] = {"lw": 0, "zorder": 0.4}  # a shaded range, behind the grid
BREACH: dict[str, Any] = {"marker": "X", "ls": "", "ms": 10, "mfc": "white", "mec": BLACK}
BACKING: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "pad": 1.0, "alpha": 0.9}

_STYLE = {
    "text.parse_math": False,  # a size named "$5 pipe $" is not a formula
    "text.hinting": "no_hinting",  # so that text is as wide in a PNG as in a PDF
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "pipesweep",
}
# Without a date, the same chart is the same file.
_METADATA: dict[str, Any] = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


@contextmanager
def house_style(width: float = 9.0) -> Iterator[None]:
    """Our settings for a page this many inches wide. The user's come back afterwards."""
    size = float(np.interp(width, [3.5, 7], [7, 9]))
    scaled = {
        "font.size": size,
        "axes.labelsize": size * 10 / 9,
        "legend.handlelength": 2.6 * size / 9,
        "lines.linewidth": 1.5 * size / 9,
        "lines.markersize": 6 * size / 9,
        "savefig.dpi": 300 if width < NARROW else 150,
    }
    with matplotlib.style.context(["default", _STYLE | scaled]):
        yield


class Page(Figure):
    """A Figure that pyplot does not know of, and that keeps its style wherever it is drawn.

    For a chart on the user's axes it is blank, and only holds what is known of the chart.
    """

    title = ""
    choices = ""  # the values at which axes were held and what is left out, in words
    caption = ""  # all its words, even if the page `is_abridged` for want of room
    flat_along: tuple[str, ...] = ()  # the axes along which what is drawn never changes
    is_abridged = is_settled = False

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.panels: list[Axes] = []
        self.theirs: set[Any] = set()  # what the user had drawn there
        FigureCanvasAgg(self)

    def draw(self, renderer: Any) -> None:
        with house_style(self.get_figwidth()):
            super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        with house_style(self.get_figwidth()):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()

    def settle(self) -> None:
        """Fix the layout, so that labels can be placed by where things are on the page."""
        if self.is_settled:
            return
        fit(self.panels)
        self.panels[0].figure.figure.draw_without_rendering()
        self.is_settled = True
        self.set_layout_engine("none")


def shades(count: int, darkest: float) -> Any:
    """The pale half of a map that darkens steadily, so black labels show, in grey print too."""
    return matplotlib.colormaps["YlGnBu"](np.linspace(0.02, darkest, count))


def tints(position: int, count: int) -> np.ndarray:
    """Of one of the style's colours, from pale to darker. Black labels show on all."""
    strengths = np.linspace(0.2, 0.6, count) if count > 1 else np.array([0.4])
    return 1 - np.outer(strengths, 1 - np.array(to_rgb(f"C{position}")))


def hatch_key(label: str, hatch: str = HATCHED["hatch"]) -> Patch:
    """The legend's entry for a hatched area."""
    return Patch(label=label, fill=False, edgecolor=HATCHED["edgecolor"], hatch=hatch, lw=0.6)


def size_bars(
    axes: Axes, heights: np.ndarray, names: list[str], upright: bool, **style: Any
) -> Any:
    """A named bar for each size."""
    places = np.arange(len(names))
    bars = axes.bar(places, heights, 0.6, fc=PALE_BLUE, ec=BLUE, **style)
    axes.set_xticks(places, names, rotation=90 * upright)
    return bars


def mark_optimum(axes: Axes, x: float, cost: float, label: str) -> list[Any]:
    """A star on a cost curve, with a line down to the axis. Returns the legend's entry."""
    axes.plot([x, x], [0, cost], color=BLACK, lw=0.7, ls=":")
    return axes.plot(x, cost, label=label, gid="optimum", **OPTIMUM)


def check_picture_target(path: str | os.PathLike[str], overwrite: bool) -> Path:
    target = check_target(path, overwrite)
    choose("picture file type", target.suffix.lower(), _METADATA)
    return target


def save(page: Figure, path: str | os.PathLike[str], overwrite: bool) -> None:
    target = check_picture_target(path, overwrite)
    with new_file(target, overwrite) as scratch:
        page.savefig(scratch, metadata=_METADATA[target.suffix.lower()])
