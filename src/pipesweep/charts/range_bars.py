"""The sizing standard as a chart: a bar for each series of ranges, cut where the size changes."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..answers.amounts import figure
from ..answers.basis import basis_notes
from ..answers.standard import series_name, standard_title, standard_warnings
from ..answers.voice import Voice
from ..answers.wording import capitalised, in_words, plain
from ..common.text import count_of
from ..inputs.units import unit_system
from ..standards.ranges import Standard, standard_of
from ..studies.document import StudySource
from .fitting import add_legend, in_points, text_size, text_width
from .frame import Ax, FigSize, Frame
from .labels import label_near, name_rows
from .page import GREY, HATCHED, INK, Page, hatch_key, shades, tints
from .scales import set_scale
from .view import LONGEST_NAME, chart
from .winners import winners_key

_MOST_BARS, _THICK = 24, 0.6


def ranges(
    study: StudySource | xr.Dataset,
    along: str | None = None,
    *,
    best: bool = False,
    at: Mapping[str, Any] | None = None,
    units: str = "si",
    footer: bool = True,
    ax: Ax = None,
    figsize: FigSize = None,
) -> Figure:
    """Draw the ranges of `size_ranges`, each with its size, and the value at which it begins."""
    return draw_standard(standard_of(study, along, at, best), units, footer, ax, figsize)


@chart
def draw_standard(
    standard: Standard, units: str, footer: bool = True, ax: Ax = None, figsize: FigSize = None
) -> Page:
    frame, voice = Frame(ax, figsize), Voice.of(standard.study, unit_system(units))
    table, along = standard.table, standard.along
    count = int((table["from"] == standard.low).sum())
    series = list(itertools.islice(standard.series(), frame.rows_for(min(count, _MOST_BARS), 34)))
    held = {axis: x for axis, x in series[0][0].items() if table[axis].nunique() == 1}
    choices = [f"At {series_name(held, voice, LONGEST_NAME)}."] * bool(held)
    choices += [f"The first {len(series)} of {count:,} bars are drawn."] * (len(series) < count)
    notes = [
        *map(in_words, standard_warnings(standard, voice)),
        *basis_notes(standard.study, voice),
    ]
    page, (axes,) = frame.new_chart(
        standard_title(standard, voice),
        "Below each border is the value at which the next size takes over.",
        notes * footer,
        1.1 + 0.8 * len(series),
        choices=" ".join(choices),
    )
    low, high = voice.shown(along, np.array([standard.low, table["to"].max()]))
    is_log = 0 < 8 * low < high and voice.shown(along, 0.0) == 0
    set_scale(axes, "x", voice.title(along), is_log)
    axes.grid(False, which="both")
    axes.set_xlim(low, high)
    names = [{axis: x for axis, x in at.items() if axis not in held} for at, _ in series]
    name_rows(axes, ["\n".join(_row_name(*item, voice) for item in at.items()) for at in names])
    axes.set_ylim(len(series) - 0.35, -0.5)
    axes.tick_params("y", length=0)
    drawn = pd.concat([rows.assign(bar=k) for k, (_, rows) in enumerate(series)], ignore_index=True)
    drawn[["from", "to"]] = voice.shown(along, drawn[["from", "to"]].to_numpy())
    add_legend(axes, _draw_bars(axes, drawn, standard.contested))
    page.settle()
    _name_ranges(axes, drawn, low)
    return page


def _row_name(axis: str, value: Any, voice: Voice) -> str:
    if isinstance(value, str):
        return plain(value, LONGEST_NAME)
    return f"{capitalised(voice.name(axis))} {voice.stated(axis, value).replace(' ', chr(160))}"


def _draw_bars(axes: Axes, drawn: pd.DataFrame, contested: list[str]) -> list[Any]:
    """Wider sizes are darker, and each alternative that competes has a hue."""
    legend, sized = [], drawn[drawn["size"] != ""]

    def bars(rows: pd.DataFrame, **style: Any) -> None:
        axes.barh(rows["bar"], rows["to"] - rows["from"], _THICK, rows["from"], **style)

    rivals = list(sized.groupby(contested, sort=False)) if contested else [((), sized)]
    for k, (names, rows) in enumerate(rivals):
        bores, ranks = np.unique(rows["diameter"], return_inverse=True)
        colours = tints(k, bores.size) if contested else shades(bores.size, 0.5)
        bars(rows, color=colours[ranks], ec=INK, lw=0.6, gid="range")
        if contested:
            legend += winners_key({k: ", ".join(plain(name, LONGEST_NAME) for name in names)})
    for (note, rows), hatch in zip(
        drawn[drawn["size"] == ""].groupby("note"), ("///", ".."), strict=False
    ):
        bars(rows, gid="gap", **HATCHED | {"lw": 0.6, "hatch": hatch})
        legend.append(hatch_key(str(note), hatch))
    return legend


def _name_ranges(axes: Axes, drawn: pd.DataFrame, low: float) -> None:
    """A name lies along its range, or across it, or else above it."""
    size, scale, unnamed = text_size(8.5), axes.xaxis.get_transform(), 0
    for bar, start, end, name in drawn[["bar", "from", "to", "size"]].itertuples(index=False):
        corners = axes.transData.transform([(start, bar - _THICK / 2), (end, bar + _THICK / 2)])
        width, height = in_points(axes, np.ptp(corners, axis=0))
        middle = scale.inverted().transform([scale.transform([start, end]).mean()])[0]
        if start > low:
            look: dict[str, Any] = {"size": text_size(7.5), "color": GREY, "gap": 1.5}
            place = start, bar + _THICK / 2
            unnamed += not label_near(
                axes, figure(start), place, [(0, -1), (1, -1), (-1, -1)], **look
            )
        name = plain(name, LONGEST_NAME)
        for text, angle in itertools.product((name, name.replace(" ", "\n", 1)), (0, 90)):
            needed = text_width(text, size) + 3, 1.15 * size * (1 + text.count("\n"))
            if np.less_equal(needed[:: -1 if angle else 1], (width, height)).all():
                style: dict[str, Any] = {"ha": "center", "va": "center", "size": size, "color": INK}
                axes.text(middle, bar, text, rotation=angle, **style)
                break
        else:
            place, sides = (middle, bar - _THICK / 2), [(0, 1), (-1, 1), (1, 1)]
            unnamed += not label_near(axes, name, place, sides, size=text_size(7.5), gap=1.0)
    if unnamed:
        axes.set_xlabel(f"{axes.get_xlabel()} (no room for {count_of(unnamed, 'label')})")
