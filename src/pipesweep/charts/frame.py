"""Where a chart is drawn: on a page of our own, of any size, or on the user's axes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..common.errors import InputError
from .fitting import NARROW, fit, in_points, is_narrow, room_of, text_size, wrap, wrapped
from .page import GREY, Page, house_style
from .restyling import restyle

Ax = Axes | Sequence[Axes] | np.ndarray | None
FigSize = tuple[float, float | None] | float | None
Item = TypeVar("Item")
_WIDTH, _LEAST, _MOST = 9.0, 1.5, 100.0  # inches
_LEAST_PLOT = 2.3  # inches of height, with its lettering
_AS_TYPED: Any = {"text.parse_math": False, "text.usetex": False}


class Frame:
    """`figsize` is a width and a height in inches. Without a height, the page grows to fit."""

    def __init__(self, ax: Ax = None, figsize: FigSize = None) -> None:
        self.given: list[Axes] = [] if ax is None else list(np.ravel(np.array(ax, object)))
        if ax is not None and not (self.given and all(isinstance(a, Axes) for a in self.given)):
            raise InputError("ax must be a matplotlib Axes, or a list with one for each panel.")
        if self.given and figsize is not None:
            raise InputError("ax has its size already. Give ax or figsize, not both.")
        self.width, self.height = _read_size(figsize)
        if self.given:
            self.width = room_of(self.given[0]) / 72
            self.height = in_points(self.given[0], self.given[0].bbox.height) / 72 + 0.6
        self.is_narrow = self.width < NARROW
        self.stacks = self.width < 6.5  # its panels, one above another

    def panels_for(self, items: Sequence[Item]) -> list[Item]:
        """The first of these, as many as there is room to give a panel each."""
        if self.given:
            return list(items[: len(self.given)])
        if self.stacks and self.height:
            return list(items[: max(int(self.height / (_LEAST_PLOT + 0.3)), 1)])
        return list(items)

    def rows_for(self, count: int, points_each: float, panels: int = 1) -> int:
        """How many of `count` rows of bars can be read."""
        if not self.height:
            return count
        height = self.height / (panels if self.stacks and not self.given else 1)
        return min(count, max(int(72 * (height - 1.3) / points_each), 2))

    @contextmanager
    def style(self) -> Iterator[None]:
        if not self.given:
            with house_style(self.width):
                yield
            return
        settings = matplotlib.rcParams
        is_large = settings["legend.fontsize"] == "medium" and settings["font.size"] > 8
        smaller = {"legend.fontsize": 0.75 * settings["font.size"]} if is_large else {}
        with matplotlib.rc_context(_AS_TYPED | (smaller if is_narrow(self.given[0]) else {})):
            yield

    def new_chart(
        self,
        title: str,
        lead: str = "",
        notes: Iterable[str] = (),
        height: float = 4.9,
        panels: int = 1,
        choices: str = "",
    ) -> tuple[Page, list[Axes]]:
        """`height` suits the plots on a full page. `choices` is written however small the page."""
        notes = list(notes)
        if self.given:
            page = self._on_given_axes(panels, choices)
        else:
            page = self._own_page(title, lead, choices, notes, height, panels)
        page.title, page.choices = title, choices
        said = " ".join(filter(None, [f"{title}.", lead, choices, *notes]))
        page.caption = said.replace("\xa0", " ")
        return page, page.panels

    def _on_given_axes(self, panels: int, choices: str) -> Page:
        page = Page()
        page.panels = self.given[:panels]
        page.theirs = {artist for axes in page.panels for artist in axes.findobj()}
        for axes in page.panels:
            for label in (axes.title, axes.xaxis.label, axes.yaxis.label):
                label.set(parse_math=False, usetex=False)
        first = page.panels[0]
        if choices:
            text = wrapped(choices, in_points(first, first.bbox.width), text_size())
            first.set_title("\n".join(filter(None, [first.get_title(), text])), size=text_size())
        return page

    def _own_page(
        self, title: str, lead: str, choices: str, notes: list[str], height: float, panels: int
    ) -> Page:
        rows = panels if self.stacks else 1
        margin = 0.06 if self.is_narrow else 0.15
        room = 0.98 * 72 * (self.width - 2 * margin)
        styles: list[dict[str, Any]] = [
            {"size": text_size(10.5 if self.is_narrow else 12), "weight": "bold"},
            {"size": text_size(9)},
            {"size": text_size(7.5), "color": GREY},
        ]
        leadings = [1.4 * style["size"] / 72 for style in styles]
        # Of a page whose height is given, the plot comes first: words go, the least needed first.
        wordings = [(title, lead, notes), (title, lead, []), (title, "", []), ("", "", [])]
        for heading, opening, footer in wordings:
            blocks = [
                wrap(heading, room, styles[0]["size"], "bold"),
                wrap(f"{opening} {choices}", room, styles[1]["size"]),
                [line for note in footer for line in wrap(note, room, styles[2]["size"])],
            ]
            top, middle, foot = np.multiply(leadings, list(map(len, blocks)))
            words = top + middle + foot + 2 * margin
            if not self.height or self.height - words >= max(rows * _LEAST_PLOT, 0.6 * self.height):
                break
        shrunk = height * min(self.width / _WIDTH + 0.25, 1) if height <= 5.6 else 0.8 * height
        total = self.height or words + rows * (height if self.width == _WIDTH else max(shrunk, 2.7))
        page = Page(figsize=(self.width, total))
        page.is_abridged = (heading, opening, footer) != wordings[0]
        box = (0.01, (foot + margin) / total, 0.98, 1 - words / total)
        page.set_layout_engine("constrained", rect=box, h_pad=margin / 2)
        tops = total - margin, total - margin - top, foot + margin
        for block, start, leading, style in zip(blocks, tops, leadings, styles, strict=True):
            for row, line in enumerate(block):
                page.text(
                    margin / self.width, (start - (row + 0.8) * leading) / total, line, **style
                )
        page.panels = list(page.subplots(rows, panels // rows, squeeze=False).flat)
        return page

    def finish(self, page: Page) -> Figure:
        """The figure that the chart is on."""
        if not page.is_settled:
            fit(page.panels)
        for axes in page.panels:
            axes.caption = page.caption  # type: ignore[attr-defined]
            if self.given or self.width < _WIDTH:
                restyle(axes, page.theirs, recolour=bool(self.given))
            for text in axes.findobj(Text) if self.given else ():
                if text not in page.theirs:
                    text.set(parse_math=False, usetex=False)
        return page.panels[0].figure.figure


def _read_size(figsize: Any) -> tuple[float, float | None]:
    if figsize is None:
        return _WIDTH, None
    try:
        inches: Any = figsize if np.size(figsize) > 1 else (*np.ravel(figsize), None)
        width, height = inches
        size = float(width), None if height is None else float(height)
        if all(side is None or _LEAST <= side <= _MOST for side in size):
            return size
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"figsize must be a width and a height of {_LEAST:g} to {_MOST:g} inches, such as "
        f"(3.5, 2.8), or a width alone, not {figsize!r}."
    )
