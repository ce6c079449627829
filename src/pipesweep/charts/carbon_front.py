"""The carbon chart: yearly cost against emissions, for each size of each alternative."""

import itertools
import math
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes

from ..answers.abatement import a_tonne, front_verdict, option_name
from ..answers.wording import plain
from ..common.errors import InputError
from ..models.problem import SIZE_AXIS
from ..standards.abatement import Option, counts_carbon, front_of, options_of
from ..standards.contest import CHOICES
from .fitting import add_legend, text_size
from .labels import label_near
from .page import BACKING, COLOURS, DASHES, GREY, OPTIMUM, Page
from .scales import set_scale
from .view import LONGEST_NAME, Shared, Source, View, chart

_MARKERS = "os^DvPX"
_SIDES = [(1, 1), (1, 0), (0, 1), (-1, 1), (1, -1), (-1, 0), (0, -1), (-1, -1)]
_BELOW = [(-1, -1), (0, -1), (-1, 0), (1, 1), (0, 1)]
_DEAREST = 2.0  # the cost up to which a front of bores is followed, over the least


def rival_options(view: View) -> list[list[Option]]:
    """Of each alternative, in the one case at which the view is then held."""
    free = [axis for axis in view.axes if axis in CHOICES]
    view.hold_all_but(*free, SIZE_AXIS)
    found = []
    for at, own in view.each_variant():
        name = ", ".join(plain(at[axis], LONGEST_NAME) for axis in free if axis in at)
        if not counts_carbon(own.study.problem):
            raise InputError(
                f"{name or 'This study'} has no emissions. Give pipe_carbon or energy_carbon."
            )
        values = {n: float(np.ravel(x)[0]) for n, x in own.inputs().items()}
        if missing := [n for n, x in values.items() if math.isnan(x)]:
            raise InputError(f"{missing[0]} is missing in this case. Choose another with --at.")
        found.append(options_of(name, own.study.problem, values))
    if not any(found):
        raise InputError("No pipe meets the limits, so there is nothing to draw. Relax one.")
    return found


def front_among(rivals: list[list[Option]]) -> list[Option]:
    """Where no carbon is in the pipe, ever wider bores emit less: those are cut off."""
    front = front_of(list(itertools.chain(*rivals)))
    return [x for x in front if x.size or x.cost <= _DEAREST * front[0].cost]


@chart
def carbon(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw yearly cost against emissions, with the front and the cost of each tonne avoided.

    The cost has no price on carbon in it. All alternatives compete, unless `at` picks one. Other
    axes are held at their middle value, and uncertain inputs at their median.
    """
    view = View(result, **shared)
    rivals = rival_options(view)
    front = front_among(rivals)
    title = "Cost against emissions" + ", at the median inputs" * bool(view.study.uncertain)
    page, (axes,) = view.new_chart(title, front_verdict(front, view.voice))
    money = f" [{view.study.currency}]" if view.study.currency else ""
    set_scale(axes, "x", "Emissions a year, embodied and operating [t CO2e]")
    set_scale(axes, "y", f"Cost a year{money}, with no price on carbon")
    legend: list[Any] = []
    for k, options in enumerate(rivals):
        colour = COLOURS[k % len(COLOURS)]
        look: dict[str, Any] = {"color": colour, "marker": _MARKERS[k % len(_MARKERS)], "ms": 6}
        label = options[0].rival or "sizes" if options else ""
        dashes = DASHES[1 + k % (len(DASHES) - 1)]
        if options:
            legend += axes.plot(
                *_places(options), lw=0.8, ls=dashes, mfc="white", label=label, **look
            )
            axes.plot(*_places([x for x in options if x in front]), ls="", zorder=4, **look)
    legend += axes.plot(*_places(front), color=GREY, lw=2.2, zorder=1.9, label="front", gid="front")
    best = min(itertools.chain(*rivals), key=lambda option: option.total_cost)
    if best is not front[0]:
        label = "cheapest at the study's carbon price"
        legend += axes.plot(*_places([best]), label=label, gid="optimum", **OPTIMUM)
    _frame(axes, [*front, best, *(min(x, key=lambda option: option.cost) for x in rivals if x)])
    add_legend(axes, legend)
    page.settle()
    _label(axes, view, front, rivals)
    return page


def _places(options: list[Option]) -> np.ndarray:
    return np.array([[x.emissions / 1000 for x in options], [x.cost for x in options]])


def _frame(axes: Axes, options: list[Option]) -> None:
    """Narrow pipes emit many times as much, and would squeeze the front into a corner."""
    for values, name in zip(_places(options), ("xlim", "ylim"), strict=True):
        room = max(np.ptp(values), 0.2 * values.max()) or 1.0
        axes.set(**{name: (max(values.min() - 0.2 * room, 0), values.max() + 0.25 * room)})


def _label(axes: Axes, view: View, front: list[Option], rivals: list[list[Option]]) -> None:
    """What matters most comes first, since a label for which there is no room is left out."""
    style: dict[str, Any] = {"size": text_size(8.5), "bbox": BACKING, "zorder": 3}
    places = _places(front).T
    for k, option in enumerate(front):
        label_near(
            axes, option_name(option, view.voice), places[k], _SIDES, 7, weight="bold", **style
        )
        if k:
            price = a_tonne(front[k - 1], option, view.voice)
            label_near(axes, price, places[k - 1 : k + 1].mean(axis=0), _BELOW, **style)
    for option in itertools.chain(*rivals):
        place = _places([option])[:, 0]
        if option.size and option not in front and axes.viewLim.contains(*place):
            label_near(
                axes,
                plain(option.size, LONGEST_NAME),
                place,
                _SIDES,
                size=text_size(7.5),
                color=GREY,
            )
