"""The figure that every chart is drawn on: its style, its title and notes, and its file."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.transforms import offset_copy

from ..common.errors import choose
from ..common.files import check_target, new_file

# Okabe and Ito's colours for colour-blind readers, less the yellow, which fades on white.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
)  # fmt: skip
GREY, PALE_BLUE = "#595959", "#CFE6F5"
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
    "font.size": 9,
    "axes.labelsize": 10,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "pipesweep",
}
# Without a date, the same chart is the same file.
_METADATA: dict[str, Any] = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_WIDTH, _MARGIN = 9.0, 0.15  # inches
_NOTE_SIZE, _NOTE_LEADING = 7.5, 0.15


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, which come back afterwards. Also a decorator."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


class Page(Figure):
    """A Figure that pyplot does not know of, and that keeps its style wherever it is drawn."""

    title = ""
    choices = ""  # the values at which axes were held, in words
    flat_along: tuple[str, ...] = ()  # the axes along which what is drawn never changes

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        FigureCanvasAgg(self)

    def draw(self, renderer: Any) -> None:
        with house_style():
            super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        with house_style():
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()

    def settle(self) -> None:
        """Fix the layout, so that labels can be placed by where things are on the page."""
        self.draw_without_rendering()
        self.set_layout_engine("none")


def shades(count: int, darkest: float) -> Any:
    """The pale half of a map that darkens steadily, so black labels show, in grey print too."""
    return matplotlib.colormaps["YlGnBu"](np.linspace(0.02, darkest, count))


def page_of(axes: Axes) -> Page:
    assert isinstance(axes.figure, Page)
    return axes.figure


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def wrap(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    """Lines of at most `width` points, broken at plain spaces."""
    lines: list[str] = []
    used, space = 0.0, text_width("a a", size, weight) - text_width("aa", size, weight)
    for word in filter(None, text.split(" ")):
        length = text_width(word, size, weight)
        if lines and used + space + length <= width:
            lines[-1] += f" {word}"
            used += space + length
        else:
            lines.append(word)
            used = length
    return lines


def new_chart(
    title: str, subtitle: str, notes: Iterable[str], height: float = 4.9, panels: int = 1
) -> tuple[Page, list[Axes]]:
    """A page that grows to hold its heading and notes, around plots `height` inches tall."""
    room = 0.98 * 72 * (_WIDTH - 2 * _MARGIN)
    titles, subtitles = wrap(title, room, 12, "bold"), wrap(subtitle, room, 9)
    lines = [line for note in notes for line in wrap(note, room, _NOTE_SIZE)]
    head = _MARGIN + 0.24 * len(titles) + 0.17 * len(subtitles)
    foot = _MARGIN + _NOTE_LEADING * len(lines)
    total = head + height + foot
    page = Page(figsize=(_WIDTH, total))
    page.title = title
    box = (0.01, foot / total, 0.98, height / total)
    page.set_layout_engine("constrained", rect=box, h_pad=0.08)

    def write(block: list[str], top: float, leading: float, **style: Any) -> None:
        for row, line in enumerate(block):
            page.text(_MARGIN / _WIDTH, (top - (row + 0.8) * leading) / total, line, **style)

    write(titles, total - _MARGIN, 0.22, size=12, weight="bold")
    write(subtitles, total - _MARGIN - 0.24 * len(titles), 0.17, size=9)
    write(lines, foot, _NOTE_LEADING, size=_NOTE_SIZE, color=GREY)
    return page, list(page.subplots(1, panels, squeeze=False)[0])


def add_legend(axes: Axes, handles: list[Any], width: float = 520) -> None:
    """Below the plot, where it can hide nothing, and at most `width` points wide."""
    if handles:
        widest = max(text_width(handle.get_label(), 9) for handle in handles) + 45
        columns = max(1, min(len(handles), int(width // widest)))
        below = offset_copy(axes.transAxes, page_of(axes), y=-34, units="points")
        axes.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=columns,
        )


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
