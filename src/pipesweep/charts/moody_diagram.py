"""The Moody diagram of a friction law, with a study's cases on it."""

import math
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator

from pipesweep_kernels.friction import LAWS
from pipesweep_kernels.friction.law import LAMINAR_UP_TO, TURBULENT_FROM

from ..answers.amounts import power_of_ten
from ..answers.wording import listing, proper_name
from ..common.errors import InputError, choose
from ..common.text import count_of
from ..solving.friction import friction_factor
from .fitting import add_legend, is_narrow, text_size
from .frame import Frame
from .labels import label_ends, label_where_free, places_along, title_beyond_ends
from .page import BAND, BLACK, BLUE, GREY, VERMILION, Page
from .scales import set_scale
from .view import Shared, Source, View, chart

_ROUGHNESS = (0, 1e-6, 1e-5, 5e-5, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.03, 0.05)
_FEW = (0, 1e-5, 1e-4, 1e-3, 5e-3, 0.02, 0.05)
_MOST_CASES, _HEIGHT = 1500, 5.5


@chart
def moody(
    result: Source | None = None, *, friction: str | None = None, **shared: Unpack[Shared]
) -> Page:
    """Draw the Darcy friction factor against the Reynolds number, with the cases of `result`.

    `friction` is the study's own law by default, or Colebrook's for Hazen–Williams.
    Every axis not fixed by `at` contributes
    cases; a large study is thinned evenly, and its ends are kept.
    """
    if result is None and shared.get("at"):
        raise InputError("at chooses among the cases of a result. Give a result, or leave it out.")
    view = None if result is None else View(result, **shared)
    if view:
        view.hold_variants()
    own_law = view.voice.friction if view and view.voice.friction in LAWS else "colebrook"
    law = choose("friction law", own_law if friction is None else friction, LAWS)
    title = f"Moody diagram: {proper_name(law)} friction"
    if view:
        reynolds, factors, lead, notes = _cases(view, law)
        page, (axes,) = view.new_chart(title, lead, notes, height=_HEIGHT, counted=True)
    else:
        reynolds = factors = np.empty(0)
        frame = Frame(shared.get("ax"), shared.get("figsize"))
        page, (axes,) = frame.new_chart(title, height=_HEIGHT)
    low, high = np.min(reynolds / 1.5, initial=500), np.max(reynolds * 1.5, initial=1e8)
    set_scale(axes, "x", "Reynolds number", log=True)
    set_scale(axes, "y", "Darcy friction factor", log=True)
    axes.xaxis.set_major_locator(LogLocator(numticks=15))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: power_of_ten(round(math.log10(x)))))
    span = np.unique(
        np.r_[np.geomspace(low, high, 400), np.geomspace(LAMINAR_UP_TO, TURBULENT_FROM, 40)]
    )
    ends, legend = _draw_law(axes, law, span)
    floor = min(0.9 * min(f for _, f in ends.values()), np.min(factors / 1.2, initial=0.008))
    axes.set(xlim=(low, high), ylim=(floor, np.max(factors * 1.2, initial=0.1)))
    transition = LAMINAR_UP_TO, TURBULENT_FROM
    legend.append(axes.axvspan(*transition, color="#E4E4E4", label="transition", **BAND))
    if reynolds.size:
        dots: dict[str, Any] = {"mfc": VERMILION, "mew": 0.3, "label": "cases of the study"}
        size, edge = (7, BLACK) if reynolds.size < 50 else (3.5, "none")
        legend += axes.plot(reynolds, factors, "o", ms=size, mec=edge, gid="cases", **dots)
    add_legend(axes, legend)
    title_beyond_ends(axes, "Relative roughness", list(ends), 8)
    page.settle()
    label_ends(axes, list(ends.values()), list(ends), 8)
    laminar = np.geomspace(low, LAMINAR_UP_TO, 60)
    places = places_along(axes, laminar, 52 / laminar)
    label_where_free(axes, "laminar, 64/Re", places, size=text_size(8), color=GREY, bbox=None)
    return page


def _draw_law(
    axes: Axes, law: str, span: np.ndarray
) -> tuple[dict[str, tuple[float, float]], list[Any]]:
    stated, ends, legend = LAWS[law], {}, []
    for roughness in (_FEW if is_narrow(axes) else _ROUGHNESS) if stated.uses_roughness else (0,):
        factors = friction_factor(span, float(roughness), law)
        inside = (span < stated.range_starts) | (
            (span >= stated.reynolds_range[0])
            & (span <= stated.reynolds_range[1])
            & (stated.roughness_range[0] <= roughness <= stated.roughness_range[1])
        )
        axes.plot(
            span,
            np.where(inside, factors, np.nan),
            color=BLUE,
            lw=1,
            gid=f"roughness-{roughness:g}",
        )
        if not inside.all():
            label = "outside the stated range"
            legend = axes.plot(span, factors, color=BLUE, lw=0.8, ls=":", label=label)
        name = np.format_float_positional(roughness) if roughness else "smooth"
        ends[name if stated.uses_roughness else "any"] = span[-1], factors[-1]
    return ends, legend


def _cases(view: View, law: str) -> tuple[np.ndarray, np.ndarray, str, list[str]]:
    axes = view.axes
    total, room = view.case_count, float(_MOST_CASES)
    for done, axis in enumerate(sorted(axes, key=lambda axis: view.data.sizes[axis])):
        room /= max(view.thin(axis, max(int(room ** (1 / (len(axes) - done))), 2)).size, 1)
    bought = "robust_diameter" in view.data
    wanted, inputs = ("reynolds", "friction_factor"), view.inputs(*axes)
    solved = (view.solve_bought if bought else view.solve)(wanted, axes)
    known = np.isfinite(solved["friction_factor"])
    drawn, taken = int(known.sum()), known.size
    thinned = f"{taken:,} of the {total:,} cases, evenly chosen"
    subtitle = count_of(taken, "case") if taken == total else thinned
    subtitle += ", with the pipe to buy" if bought else ""
    subtitle += ", at the median inputs" if view.study.uncertain else ""
    subtitle += f"; {taken - drawn:,} without an answer to draw." if drawn < taken else "."
    notes = []
    if view.voice.model.own_friction:
        # Its own factor includes the fittings, so it has no place on this diagram.
        solved["friction_factor"] = np.asarray(
            friction_factor(np.where(known, solved["reynolds"], 1), 0, law)
        )
        notes.append(
            "Genereaux takes no roughness, so the cases lie on the curve of a smooth pipe."
        )
    elif law != view.voice.friction:
        own = proper_name(view.voice.friction)
        subtitle += f" They keep the friction factor of their own law, {own}."
    swept = [
        f"{view.name(name)} {view.span(name, np.nanmin(x), np.nanmax(x))}"
        for name in view.study.varied
        if view.data[name].ndim and np.isfinite(x := inputs[name]).any()
    ]
    notes = listing("Swept", swept * view.footer) + notes
    return solved["reynolds"][known], solved["friction_factor"][known], subtitle, notes
