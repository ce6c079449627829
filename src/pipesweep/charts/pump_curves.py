"""The pump chart: the pump's curve, the system curves of the nearby sizes, and the efficiency."""

import math
from typing import Any, NamedTuple, Unpack

import numpy as np
from matplotlib.axes import Axes

from pipesweep_kernels.flags import INFEASIBLE
from pipesweep_kernels.sizing.pump_line import LEAST_GOOD, MOST_GOOD

from ..common.errors import InputError
from ..models.problem import SIZE_AXIS, Problem
from ..models.system_curve import system_heads
from ..solving.broadcast import solve
from .fitting import add_legend
from .page import BAND, BLACK, BREACH, COLOURS, DASHES, GREY, OPTIMUM, PALE_BLUE, Page
from .scales import evenly, set_scale
from .view import Shared, Source, View, chart

_POINT = (
    *("diameter", "operating_flow", "head", "operating_efficiency"),
    *("speed", "needed_flow", "total_cost", "status"),
)
_MOST_PIPES = 5


class _Pipes(NamedTuple):
    """Those that are drawn."""

    names: list[str]
    columns: dict[str, np.ndarray]  # `diameter`, and the other rows of a size
    points: dict[str, np.ndarray]
    chosen: int | None


@chart
def pump(result: Source, **shared: Unpack[Shared]) -> Page:
    """Draw the pumps' curve and efficiency, and where the curves of the nearby sizes meet it.

    Axes not fixed by `at` are held at their middle value, and uncertain inputs at their median.
    With a duty or growth, the system curves are those of the hardest period.
    """
    view = View(result, **shared)
    free = ("diameter", SIZE_AXIS)
    view.hold_all_but(*free)
    if not (curve := view.study.problem.pump_curve):
        raise InputError("The pump chart needs a pump_curve, and this case has none.")
    inputs = view.inputs(*(axis for axis in view.axes if axis in free))
    bores = np.ravel(inputs.pop("diameter", []))
    values = {name: float(np.ravel(x)[0]) for name, x in inputs.items()}
    if missing := [name for name, x in values.items() if math.isnan(x)]:
        raise InputError(f"{missing[0]} is missing in this case. Choose another with --at.")
    problem = view.problem().at_diameters(*_POINT)
    pipes, count = _pipes(view, problem, values, bores), values.get("pumps", 1.0)
    flows, heads = count * np.array(curve.flow), np.array(curve.head)
    needed = float(pipes.points["needed_flow"][0])
    along = np.linspace(0, 1.05 * max(flows[-1], needed), 200)[1:]

    title = "Pump and system curves" + ", at the median inputs" * bool(view.study.uncertain)
    page, (axes,) = view.new_chart(title, _verdict(view, problem, pipes))
    set_scale(axes, "x", f"Flow [{view.unit('flow')}]")
    set_scale(axes, "y", f"Head [{view.unit('head')}]")

    def plot(flow: Any, head: Any, **look: Any) -> list[Any]:
        return axes.plot(view.shown("flow", flow), view.shown("head", head), **look)

    label = "pump" if count == 1 else f"{count:g} pumps"
    legend = plot(flows, heads, color=BLACK, lw=2.2, label=label, gid="pump")
    speed = 1.0 if pipes.chosen is None else pipes.points["speed"][pipes.chosen]
    speed = speed if 0 < speed < 1 else 1.0
    if speed < 1:
        label = f"at {view.amount('speed', speed, 3)} speed"
        legend += plot(speed * flows, speed**2 * heads, color=BLACK, lw=1, label=label, gid="slow")
    systems = system_heads(problem, values, pipes.columns, along)
    for k, (name, system) in enumerate(zip(pipes.names, systems, strict=True)):
        look = {"color": COLOURS[k], "ls": DASHES[k + 1], "lw": 2.0 if k == pipes.chosen else 1.2}
        legend += plot(along, system, label=name, gid="system", **look)
    legend += _mark_points(plot, pipes)
    line = axes.axvline(view.shown("flow", needed), color=GREY, lw=0.8, gid="needed")
    line.set_label(f"flow to deliver, {view.amount('flow', needed, 3)}")
    first, last = curve.best_flows
    good = view.shown("flow", count * np.array([LEAST_GOOD * first, MOST_GOOD * last]) * speed)
    band = axes.axvspan(*good, color=PALE_BLUE, label="near best efficiency", gid="band", **BAND)
    axes.set_xlim(0, view.shown("flow", along[-1]))
    lowest = min(0.0, float(np.nanmin(systems, initial=0.0)))
    axes.set_ylim(view.shown("head", lowest), view.shown("head", 1.25 * heads[0]))
    efficiency = _add_efficiency(axes, view.shown("flow", flows * speed), curve.efficiency)
    add_legend(axes, [*legend, line, band, *efficiency])
    return page


def _pipes(view: View, problem: Problem, values: dict[str, float], bores: np.ndarray) -> _Pipes:
    columns = problem.by_size or {"diameter": np.sort(bores[np.isfinite(bores)])}
    if not (count := columns["diameter"].size):
        raise InputError("diameter is missing in this case. Choose another with --at.")
    points = {n: np.broadcast_to(x, count) for n, x in solve(problem, values | columns).items()}
    costs = np.where(points["status"] & INFEASIBLE, np.nan, points["total_cost"])
    chosen = None if np.isnan(costs).all() else int(np.nanargmin(costs))
    if "robust_size" in view.data and not math.isnan(view.value("robust_size")):
        chosen = int(view.value("robust_size"))
    elif problem.by_size and not view.optimizes and SIZE_AXIS not in view.axes:
        chosen = int(view.value(SIZE_AXIS))
    drawn = np.arange(count)
    if chosen is None:
        drawn = evenly(drawn, _MOST_PIPES)
    else:
        start = np.clip(chosen - _MOST_PIPES // 2, 0, max(count - _MOST_PIPES, 0))
        drawn = drawn[start : start + _MOST_PIPES]
        chosen -= int(start)
    names = [
        view.size_name(k) if problem.by_size else view.amount("diameter", columns["diameter"][k])
        for k in drawn.tolist()
    ]
    own, solved = ({name: x[drawn] for name, x in each.items()} for each in (columns, points))
    return _Pipes(names, own, solved, chosen)


def _verdict(view: View, problem: Problem, pipes: _Pipes) -> str:
    if pipes.chosen is None:
        return "No pipe suits this pump within the limits."
    point = {name: float(x[pipes.chosen]) for name, x in pipes.points.items()}
    if math.isnan(point["operating_efficiency"]):
        return f"In {pipes.names[pipes.chosen]} the pump has no point on its curve."
    flow, head, efficiency = (view.amount(name, point[name], 3) for name in _POINT[1:4])
    period = " in the hardest period" * problem.has_periods
    return f"In {pipes.names[pipes.chosen]}{period}: {flow} at {head}, {efficiency} efficient."


def _mark_points(plot: Any, pipes: _Pipes) -> list[Any]:
    flows, heads = pipes.points["operating_flow"], pipes.points["head"]
    is_broken, is_chosen = pipes.points["status"] & INFEASIBLE > 0, np.arange(flows.size)
    is_chosen = is_chosen == pipes.chosen
    others = {"marker": "o", "ls": "", "mfc": "white", "mec": BLACK}
    kinds = [
        (is_chosen, OPTIMUM | {"label": "operating point", "gid": "optimum"}),
        (~is_chosen & ~is_broken, others | {"label": "in another pipe", "gid": "points"}),
        (~is_chosen & is_broken, BREACH | {"label": "infeasible", "gid": "gap"}),
    ]
    is_placed = np.isfinite(flows + heads)
    shown = ((which & is_placed, look) for which, look in kinds)
    return [plot(flows[k], heads[k], **look)[0] for k, look in shown if k.any()]


def _add_efficiency(axes: Axes, flows: np.ndarray, efficiencies: tuple[float, ...]) -> list[Any]:
    """On a scale at the right, where 100 % is the top of the plot."""
    low, high = axes.get_ylim()
    step = (high - low) / 100
    both_ways: Any = (lambda head: (head - low) / step, lambda share: low + share * step)
    scale = axes.secondary_yaxis("right", functions=both_ways)
    scale.set_ylabel("Efficiency [%]")
    heights = low + 100 * step * np.array(efficiencies)
    look: dict[str, Any] = {"color": GREY, "lw": 1.2, "marker": "s", "ms": 3.5}
    return axes.plot(flows, heights, label="efficiency (right)", gid="efficiency", **look)
