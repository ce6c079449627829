"""The choice of a pipe under uncertainty: the expected cost of each, and its expected regret."""

import math
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes

from ..answers import sampled
from ..answers.amounts import figure
from ..answers.decision import what_decided
from ..answers.wording import plain
from ..common.errors import InputError
from ..common.text import percent, share
from .fitting import add_legend, is_narrow, room_of, text_size
from .gaps import hatch_across
from .labels import name_sizes
from .page import (
    BLACK,
    BLUE,
    BREACH,
    DASHES,
    HATCHED,
    OPTIMUM,
    Page,
    hatch_key,
    mark_optimum,
    size_bars,
)
from .scales import set_scale
from .spread import one_point, say_why_empty
from .view import Shared, Source, View, chart

_COST_NEIGHBOURS, _REGRET_NEIGHBOURS = 3, 2  # sizes drawn on each side of the best


def expected_cost(view: View) -> Page:
    """The cost chart of a study that chose a pipe."""
    view.hold_all_but()
    costs = _of_each(view, "expected_cost")
    page, (axes,) = view.new_chart("Expected yearly cost against diameter", _what_to_buy(view))
    set_scale(axes, "x", view.title("diameter"))
    set_scale(axes, "y", view.title("expected_cost"))
    if not np.isfinite(costs).any():
        say_why_empty(view, axes, "No pipe has an expected cost")
        return page
    if view.catalogue:
        legend = _draw_size_costs(axes, view, costs)
    else:
        style: dict[str, Any] = {"color": BLACK, "lw": 2.2, "gid": "total_cost"}
        legend = axes.plot(_candidates(view), costs, label="expected cost", **style)
        legend += _hatch_unreliable(axes, view)
    bore, least = (view.value(name) for name in ("robust_diameter", "robust_cost"))
    if not math.isnan(bore):
        legend += mark_optimum(axes, view.shown("diameter", bore), least, "the pipe to buy")
    ceiling = 2.2 * (np.nanmin(costs) if math.isnan(bore) else least)
    axes.set_ylim(0, min(1.05 * axes.get_ylim()[1], ceiling) or 1.0)
    add_legend(axes, legend)
    return page


@chart
def regret(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw the expected regret of each size or diameter, and mark the one to buy."""
    view = one_point(result, "regret", **shared)
    if "expected_regret" not in view.data:
        raise InputError(
            'This result holds no choice of a pipe. Sample it with task = "optimize" and '
            "decision = true."
        )
    regrets = _of_each(view, "expected_regret")
    meaning = "Regret is the yearly cost above that of the pipe which turns out best."
    if (_of_each(view, "breach_probability") > 0).any():
        meaning += " It is averaged over the samples in which the choice meets the limits."
    title = "Expected regret of each choice"
    page, (axes,) = view.new_chart(title, _what_to_buy(view), [meaning], height=4.6)
    set_scale(axes, "y", view.title("expected_regret"))
    if not np.isfinite(regrets).any():
        say_why_empty(view, axes, "No sample has a feasible pipe")
        return page
    legend = (_draw_size_regrets if view.catalogue else _draw_bore_regrets)(axes, view, regrets)
    axes.axhline(0, color=BLACK, lw=0.6)
    add_legend(axes, legend)
    return page


def _of_each(view: View, name: str) -> np.ndarray:
    return view.read(name, "size" if view.catalogue else "candidate")


def _candidates(view: View) -> np.ndarray:
    return view.shown("diameter", _of_each(view, "candidate_diameter"))


def _what_to_buy(view: View) -> str:
    bore = view.value("robust_diameter")
    if math.isnan(bore):
        return "No pipe meets the limits reliably enough."
    pipe = view.amount("diameter", bore)
    if view.catalogue:
        pipe = view.voice.size(view.value("robust_size"))
    cost = view.amount("robust_cost", view.value("robust_cost"))
    why = map(plain, what_decided(view))
    return " ".join([f"Buy {pipe}: its expected cost is {cost}.", *why])


def _unreliable(view: View) -> tuple[np.ndarray, str]:
    """The sizes or candidates that `reliability` rules out, and that in words."""
    allowed = percent(round(1 - view.sampling.reliability, 12))
    return sampled.unreliable(view), f"breaks a limit in over {allowed} of the samples"


def _hatch_unreliable(axes: Axes, view: View) -> list[Any]:
    """Up to the first reliable diameter on each side, since the border lies before it."""
    unreliable, why = _unreliable(view)
    axes.margins(x=0)
    widened = np.convolve(unreliable, np.ones(3), "same") > 0
    return hatch_across(axes, _candidates(view), widened, why)


def _draw_size_costs(axes: Axes, view: View, costs: np.ndarray) -> list[Any]:
    sizes, (unreliable, why) = view.data["size"].values, _unreliable(view)
    ends = [np.nanargmin(costs), *np.flatnonzero(sizes == view.value("robust_size"))]
    near = slice(max(min(ends) - _COST_NEIGHBOURS, 0), max(ends) + _COST_NEIGHBOURS + 1)
    sizes, costs, unreliable = sizes[near], costs[near], unreliable[near]
    bores = view.shown("diameter", view.bores()[sizes])
    high, joined = view.read("cost_p95", "size")[near], view.is_one_series(sizes)
    style: dict[str, Any] = {"ms": 4.5, "lw": 1.1 * joined}
    legend = axes.plot(
        bores, costs, "o-", c=BLACK, label="expected cost", gid="total_cost", **style
    )
    style |= {"ls": DASHES[1] if joined else "", "label": "95th percentile of the cost"}
    legend += axes.plot(bores, high, "v", c=BLUE, gid="cost_p95", **style)
    if unreliable.any():
        legend += axes.plot(bores[unreliable], costs[unreliable], label=why, gid="gap", **BREACH)
    axes.set_xlim(axes.get_xlim())
    name_sizes(axes, bores, [view.size_name(size) for size in sizes])
    return legend


def _draw_size_regrets(axes: Axes, view: View, regrets: np.ndarray) -> list[Any]:
    unreliable, why = _unreliable(view)
    sizes, wins = view.data["size"].values, view.read("best_probability", "size")
    chosen = sizes == view.value("robust_size")
    centre = np.argmax(chosen if chosen.any() else wins)
    beside = np.abs(np.arange(sizes.size) - centre) <= _REGRET_NEIGHBOURS
    near = np.flatnonzero(beside | (wins >= 0.001))
    upright = (
        near.size
        * max(7 if is_narrow(axes) else 13, *(len(view.size_name(size)) for size in sizes[near]))
        > 1.45 * room_of(axes) / text_size()
    )
    parting = "\n" if is_narrow(axes) and not upright else " "
    names = [f"{view.size_name(sizes[k])}\nbest in{parting}{share(wins[k])}" for k in near]
    bars = size_bars(axes, np.nan_to_num(regrets[near], posinf=0), names, upright, gid="regret")
    figures = [figure(x, 3) if np.isfinite(x) else "cannot\ncarry\nthe flow" for x in regrets[near]]
    for bar, label, k in zip(
        bars, axes.bar_label(bars, figures, padding=3, size=text_size()), near, strict=True
    ):
        if chosen[k]:
            bar.set(facecolor=BLUE)
            label.set(text=f"buy: {label.get_text()}", weight="bold")
        elif unreliable[k]:
            bar.set(**HATCHED | {"lw": 0.6})
            if np.isfinite(regrets[k]):  # its bar may be too low to show a hatch
                label.set(text=f"too risky\n{label.get_text()}")
    axes.margins(y=0.14)
    return [hatch_key(why)] if unreliable[near].any() else []


def _draw_bore_regrets(axes: Axes, view: View, regrets: np.ndarray) -> list[Any]:
    bores = _candidates(view)
    set_scale(axes, "x", view.title("diameter"))
    axes.plot(
        bores, np.where(np.isfinite(regrets), regrets, np.nan), color=BLUE, lw=2, gid="regret"
    )
    chosen, legend = view.shown("diameter", view.value("robust_diameter")), []
    if np.isfinite(chosen):
        least = np.interp(chosen, bores, regrets)
        legend += axes.plot(chosen, least, label="the pipe to buy", **OPTIMUM)
        axes.set_ylim(top=min(axes.get_ylim()[1], least + 0.4 * view.value("robust_cost")))
        axes.set_ylim(bottom=1.05 * np.nanmin(regrets, initial=-0.03 * axes.get_ylim()[1]))
    return legend + _hatch_unreliable(axes, view)
