"""The cost chart: capital, energy and total cost against diameter, for one case."""

import math
from typing import Any, NamedTuple, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pipesweep_kernels.flags import INFEASIBLE

from ..answers.case import case_answer
from ..answers.wording import in_words
from ..common.errors import InputError
from ..common.text import percent
from ..inputs.variables import LIMITS, Is, inputs_that
from ..models.posing import pose
from ..models.problem import SIZE_AXIS, Problem
from ..solving.broadcast import of_sizes, solve
from ..solving.limits import RATING, limit_bores, loosened
from ..solving.one_case import close_sizes, solve_case
from .choices import expected_cost
from .fitting import add_legend, text_size
from .gaps import hatch_across
from .labels import label_where_free, name_sizes
from .page import (
    BAND,
    BLACK,
    BLUE,
    BREACH,
    DASHES,
    GREEN,
    GREY,
    HATCHED,
    PALE_BLUE,
    PURPLE,
    VERMILION,
    Page,
    mark_optimum,
)
from .scales import set_scale
from .view import Shared, Source, View, chart

_CURVES = {
    "total_cost": {"label": "total", "color": BLACK, "lw": 2.2, "marker": "o"},
    "capital_cost": {"label": "capital", "color": BLUE, "ls": DASHES[1], "marker": "s"},
    "energy_cost": {"label": "energy", "color": VERMILION, "ls": DASHES[2], "marker": "^"},
    "carbon_cost": {"label": "carbon", "color": GREEN, "ls": DASHES[3], "marker": "v"},
    "heat_cost": {"label": "heat", "color": PURPLE, "ls": DASHES[4], "marker": "D"},
}
_CLOSE: dict[str, Any] = {
    "marker": "o",
    "ls": "",
    "ms": 15,
    "mfc": PALE_BLUE,
    "mec": BLUE,
    "zorder": 1.9,
}
_NARROW, _WIDE = 0.5, 2.0  # the diameters drawn, over the optimum
_NEIGHBOURS = 3


class _Case(NamedTuple):
    view: View
    values: dict[str, float]
    problem: Problem

    @property
    def costs(self) -> list[str]:
        """The total and its parts."""
        usual = {"total_cost", "capital_cost", "energy_cost", *self.problem.shown}
        return [name for name in _CURVES if name in usual]

    def optimum(self, without: tuple[str, ...] = ()) -> dict[str, float]:
        wanted = ("diameter", "total_cost", "velocity", "diameter_low", "diameter_high")
        problem = self.problem.with_outputs(*wanted, *["size"] * bool(self.view.catalogue))
        solved = solve(problem, loosened(self.values, without))
        return {name: float(x) for name, x in solved.items()}

    def at(self, diameters: Any = None) -> dict[str, np.ndarray]:
        """The costs at these diameters, or at every size of the catalogue."""
        costing = self.problem.at_diameters(*self.costs, "diameter", "status")
        return solve(costing, self.values | (costing.by_size or {"diameter": diameters}))


@chart
def cost(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw the yearly costs against diameter, with the optimum, its band, sizes and limits.

    Axes not fixed by `at` are held at their middle value. The case is solved again, so the
    result need not have stored its costs. A sampled study shows each pipe's expected cost and
    the pipe to buy; if it chose none, its uncertain inputs are held at their median.
    """
    view = View(result, **shared)
    if "expected_cost" in view.data:
        return expected_cost(view)
    on_own_axis = "diameter" in view.axes and view.can_solve_along("diameter")
    view.hold_all_but("diameter" if on_own_axis else None, SIZE_AXIS)
    inputs = view.inputs(*(["diameter"] if on_own_axis else []))
    given = np.atleast_1d(inputs.pop("diameter", []))
    values = {name: float(np.ravel(x)[0]) for name, x in inputs.items()}
    if missing := [name for name, x in values.items() if math.isnan(x)]:
        raise InputError(f"{missing[0]} is missing in this case. Choose another with --at.")
    if view.study.problem.pump_curve and not view.catalogue:
        raise InputError("With a pump's curve, the cost chart needs a catalogue. Give one.")
    case = _Case(view, values, pose("optimize", values, **view.study.problem.settings))
    best = case.optimum()
    found = math.isfinite(best["diameter"])
    centre = best if found else case.optimum(without=LIMITS)
    given = given[np.isfinite(given)]
    curves = _curves(case, centre, given)

    title = "Yearly cost against diameter" + ", at the median inputs" * bool(view.study.uncertain)
    warned = found and view.footer and view.optimizes and not view.study.uncertain
    said = case_answer(solve_case(case.problem, values), view.voice).warnings if warned else []
    notes = [*map(in_words, said)]
    if case.problem.spacing_rule == "frozen":
        notes.append("The frozen spacing rule does not find the lowest point of the total.")
    page, (axes,) = view.new_chart(title, _verdict(view, best), notes)
    bores = view.shown("diameter", curves["diameter"])
    length = view.amount("length", values.get("length", case.problem.defaults.get("length", 1.0)))
    set_scale(axes, "x", view.title("diameter"), log=bores[-1] > 12 * bores[0])
    money = f" [{view.study.currency}]" if view.study.currency else ""
    set_scale(axes, "y", f"Cost a year{money}, for {length} of line")
    legend: list[Any] = []
    parts = [name for name in case.costs if np.nan_to_num(curves[name]).any()]
    for name in parts if len(parts) > 2 else ["total_cost"]:
        look: dict[str, Any] = {**_CURVES[name], "marker": ""}
        if view.catalogue:
            look = {**_CURVES[name], "ms": 4.5, "lw": 1.1}
            look |= {} if view.is_one_series(curves["size"]) else {"ls": ""}
        legend += axes.plot(
            bores, np.where(np.isfinite(curves[name]), curves[name], np.nan), gid=name, **look
        )
    axes.update_datalim([(bores[0], 0)], updatey=False)  # a bore that chokes has no cost
    axes.margins(x=0.05 if view.catalogue else 0)
    axes.set_xlim(axes.get_xlim())
    axes.set_ylim(0, _ceiling(curves["total_cost"], centre["total_cost"]))
    legend += _mark_optimum(axes, case, best) if found else []
    legend += _mark_given(axes, case, given) if 0 < given.size <= 30 else []
    narrowest, widest = curves["diameter"][[0, -1]]
    limits = {n: bore for n, bore in _bore_limits(case).items() if narrowest <= bore <= widest}
    legend += _mark_infeasible(axes, view, curves, limits)
    add_legend(axes, legend)
    if view.catalogue:
        name_sizes(axes, bores, [view.size_name(size) for size in curves["size"]])
    page.settle()
    for name, bore in limits.items():
        place = view.shown("diameter", bore)
        axes.axvline(place, color=GREY, lw=1, gid=name)
        heights = axes.get_ylim()[1] * np.linspace(0.8, 0.2, 13)
        text = f"{view.name(name).removesuffix(' allowed')} {view.amount(name, values[name])}"
        label_where_free(axes, text, [(place, y, 90) for y in heights], size=text_size(8))
    return page


def _curves(case: _Case, centre: dict[str, float], given: np.ndarray) -> dict[str, np.ndarray]:
    if case.view.catalogue:
        curves = case.at()
        curves["size"] = np.arange(len(case.view.catalogue))
        near = ~(np.abs(curves["size"] - centre["size"]) > _NEIGHBOURS)
        ratio = curves["diameter"] / centre["diameter"]
        near |= (ratio > 1 / 1.3) & (ratio < 1.3)
        if not math.isnan(centre["size"]):  # in another class, a close rival may be far away
            near[close_sizes(case.problem, case.values, int(centre["size"]))] = True
            first, last = np.flatnonzero(near)[[0, -1]]
            near[first:last] = True
        return {name: np.atleast_1d(x)[near] for name, x in curves.items()}
    ends = [_NARROW * centre["diameter"], _WIDE * centre["diameter"], *given]
    ends += [0.9 * centre["diameter_low"], 1.1 * centre["diameter_high"]]
    if math.isnan(case.optimum()["diameter"]):  # show the limits that shut each other out
        ends += [bore * margin for bore in _bore_limits(case).values() for margin in (0.9, 1.1)]
    ends = [end for end in ends if 0 < end < math.inf]
    if not ends:
        raise InputError(
            "No diameter gives this case a least cost, so there is no range to draw. "
            "Check the flow, the prices and their units."
        )
    if min(ends) == max(ends):
        ends += [_NARROW * ends[0], _WIDE * ends[0]]
    return case.at(np.geomspace(min(ends), max(ends), 600))


def _verdict(view: View, best: dict[str, float]) -> str:
    if math.isnan(best["diameter"]):
        return (
            f"No {'size' if view.catalogue else 'diameter'} gives a least cost within the limits."
        )
    bore, cost, speed = (view.amount(n, best[n]) for n in ("diameter", "total_cost", "velocity"))
    if view.catalogue:
        return f"Cheapest size {view.voice.size(best['size'])} (bore {bore}): {cost}, {speed}."
    return f"Optimum {bore}: {cost}, {speed}."


def _ceiling(totals: np.ndarray, least: float) -> float:
    finite = totals[np.isfinite(totals)]
    if not finite.size or finite.max() <= 0:
        return 1.0
    least = least if least > 0 else max(finite.min(), finite.max() / 100)
    return min(1.1 * finite.max(), max(2.2 * least, 1.1 * finite[-1]))


def _mark_optimum(axes: Axes, case: _Case, best: dict[str, float]) -> list[Any]:
    view = case.view
    tolerance = percent((case.problem.defaults | case.values)["cost_tolerance"])
    low, high = best["diameter_low"], best["diameter_high"]
    bore = view.shown("diameter", best["diameter"])
    marks = mark_optimum(axes, bore, best["total_cost"], "optimum")
    if view.catalogue:
        near = close_sizes(case.problem, case.values, int(best["size"]))
        if not near.size:
            return [*marks, Line2D([], [], ls="", label=f"no other size within {tolerance}")]
        sizes = case.at()
        places = view.shown("diameter", sizes["diameter"][near]), sizes["total_cost"][near]
        marks += axes.plot(*places, label=f"within {tolerance}", gid="band", **_CLOSE)
    elif math.isfinite(high) and low < high:
        extent = view.span("diameter", low, high, 3)
        band = view.shown("diameter", np.array([low, high]))
        label = f"within {tolerance}: {extent}"
        marks += [axes.axvspan(*band, color=PALE_BLUE, label=label, gid="band", **BAND)]
    return marks


def _mark_given(axes: Axes, case: _Case, given: np.ndarray) -> list[Any]:
    totals = case.at(given)["total_cost"]
    if given.size == 1 and np.isfinite(totals[0]):
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * totals[0]))
    bores = case.view.shown("diameter", given)
    return axes.plot(bores, totals, "D", mfc="white", mec=BLACK, label="evaluated", gid="evaluated")


def _bore_limits(case: _Case) -> dict[str, float]:
    """The bore at which each limit begins to hold."""
    pipe = of_sizes(case.problem.at_diameters(), len(case.view.bores()) // 2)
    limits = limit_bores(case.problem, case.values | {n: float(x) for n, x in pipe.items()})
    limits.pop(RATING if RATING in case.problem.listed else "", None)
    if case.problem.wall in case.problem.listed:  # no one bore then holds
        return {n: bore for n, bore in limits.items() if n in inputs_that(Is.FRICTIONLESS)}
    return limits


def _mark_infeasible(
    axes: Axes, view: View, curves: dict[str, np.ndarray], limits: dict[str, float]
) -> list[Any]:
    bores = view.shown("diameter", curves["diameter"])
    broken = (curves["status"] & INFEASIBLE) > 0
    if not broken.any():
        return []
    if not view.catalogue:
        return hatch_across(axes, bores, broken, "infeasible")
    for name, bore in limits.items():
        wide_side = name in inputs_that(Is.CAP)
        axes.axvspan(view.shown("diameter", bore), axes.get_xlim()[wide_side], **HATCHED)
    heights = np.fmin(curves["total_cost"], 0.97 * axes.get_ylim()[1])
    blocked = broken & np.isnan(curves["total_cost"])
    kinds: list[tuple[np.ndarray, dict[str, Any]]] = [
        (broken & ~blocked, BREACH | {"label": "breaks a limit", "gid": "gap"}),
        (blocked, BREACH | {"label": "cannot carry the flow", "gid": "blocked", "mfc": BLACK}),
    ]
    return [axes.plot(bores[k], heights[k], **look)[0] for k, look in kinds if k.any()]
