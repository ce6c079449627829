"""Solve one design by Newton's method on the loop flows, from the flows of the one before."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..machine.simd_math import at_least, at_most
from .arrays import (
    AHEAD,
    BACK,
    BEARS,
    FLOW,
    LEAST_FLOW,
    LOSS,
    PRICE,
    SLOPE,
    TOP_FLOW,
    UNBALANCED,
    Plan,
    State,
    Task,
    helper,
    kernel,
    routine,
    row_times,
    summing,
)
from .factors import factorise, substitute
from .losses import find_gains, find_losses

_CLOSURE = 1e-5  # metres, around each loop
_MOST_STEPS = 100
FLOW_WEIGHT = 10.0  # metres of breach for a flow of twice its limit


@intrinsic
def _call(_: Any, address: Any) -> Any:
    """Call a C function that takes nothing and returns an integer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), [])

    return types.int64(types.int64), generate


@routine
def put(task: Task, state: State, link: int, option: int) -> None:
    """Give a link one of its options."""
    state.choice[link] = option
    for loading in range(len(state.links)):
        rows = state.links[loading]
        for row in range(PRICE):
            rows[row, link] = task.options[link, option, row]
        rows[AHEAD, link] += task.gates[loading, link, 0]
        rows[BACK, link] += task.gates[loading, link, 1]
        if task.gates[loading, link, 0] > 0.0:
            rows[LEAST_FLOW, link] = 0.0
        find_losses(task.law, rows, link, link + 1)


@kernel
def load(plan: Plan, task: Task, state: State, demands: np.ndarray, design: np.ndarray) -> None:
    """Set a design, and make the flows meet `demands`, on (loading, node), by way of the tree.

    The fixed heads are those of the state.
    """
    for loading in range(len(demands)):
        flow, heads = state.links[loading, FLOW], state.heads[loading]
        for loop in range(state.drive.shape[1]):
            fall = 0.0
            for entry in range(plan.loops.start[loop], plan.loops.start[loop + 1]):
                for end in range(2):
                    node = plan.ends[plan.loops.place[entry], end]
                    if node < plan.sources:
                        fall += (1 - 2 * end) * plan.loops.value[entry] * heads[node]
            state.drive[loading, loop] = fall
        lacking = heads  # those of the junctions are found again by the next solve
        for node in range(plan.sources, heads.size):
            lacking[node] = demands[loading, node]
        for link in range(flow.size):
            for end in range(2):
                if plan.ends[link, end] >= plan.sources:
                    lacking[plan.ends[link, end]] += (1 - 2 * end) * flow[link]
        for node in range(heads.size - 1, plan.sources - 1, -1):
            flow[plan.feeder[node]] += plan.way[node] * lacking[node]
            if plan.parent[node] >= plan.sources:
                lacking[plan.parent[node]] += lacking[node]
    for link in range(design.size):
        put(task, state, link, np.int64(design[link]))


@helper
def _balance(plan: Plan, task: Task, state: State, loading: int) -> bool:
    rows, step, heads = state.links[loading], state.work[0], state.heads[loading]
    flow, loss, closed = rows[FLOW], rows[LOSS], False
    for _ in range(_MOST_STEPS):
        find_gains(task.pumps, task.curves[loading], rows)
        closed = True
        for loop in range(step.size):
            step[loop] = row_times(plan.loops, loop, loss) - state.drive[loading, loop]
            closed &= abs(step[loop]) < _CLOSURE
        if closed:
            break
        factorise(plan, rows[SLOPE], state.factors, state.work[1])
        substitute(plan, state.factors, step)
        for link in range(plan.core):
            flow[link] -= row_times(plan.members, link, step)
        find_losses(task.law, rows, np.int64(0), plan.core)
    for node in range(np.uint64(plan.sources), np.uint64(heads.size)):
        heads[node] = heads[plan.parent[node]] - plan.way[node] * loss[plan.feeder[node]]
    return closed


@helper
def flow_breach(flow: float, top: float, least: float) -> float:
    size = abs(flow)
    if size > top:
        return FLOW_WEIGHT * (size / top - 1.0)
    return FLOW_WEIGHT * (1.0 - size / least) if size < least else 0.0


@helper
def highest_pressure(plan: Plan, task: Task, state: State, loading: int, link: int) -> float:
    first, second, heads = plan.ends[link, 0], plan.ends[link, 1], state.heads[loading]
    pressure = max(heads[first] - task.ground[first], heads[second] - task.ground[second])
    return pressure + state.found[0]


@summing
@routine
def _outside_limits(heads: np.ndarray, lift: float, low: np.ndarray, high: np.ndarray) -> float:
    total = 0.0
    for node in range(heads.size):
        head = heads[node] + lift
        total += at_least(low[node] - head, 0.0) + at_least(head - high[node], 0.0)
    return total


@helper
def pumping_cost(task: Task, rows: np.ndarray, loading: int) -> float:
    """What tanks give was pumped too, so it is charged at the pumps' mean head."""
    flow, power, drawn = 0.0, 0.0, 0.0
    for link in task.pumps:
        flow += max(rows[FLOW, link], 0.0)
        power += max(rows[FLOW, link], 0.0) * max(-rows[LOSS, link], 0.0)
    for outlet in range(task.outlets.size):
        drawn += task.outward[outlet] * rows[FLOW, task.outlets[outlet]]
    return task.tariff[loading] * power * max(flow + drawn, 0.0) / flow if power > 0.0 else 0.0


@kernel
def solve(plan: Plan, task: Task, state: State) -> float:
    """Find the flows and heads, and return the breach: the sum of all excesses over the limits."""
    loadings, lift = len(state.links), 0.0
    if task.outside and not _call(task.outside):
        return UNBALANCED
    for loading in range(loadings):
        if task.outside:
            find_losses(task.law, state.links[loading], np.int64(0), state.choice.size)
            find_gains(task.pumps, task.curves[loading], state.links[loading])
            for link in task.pumps:
                heads, ends = state.heads[loading], plan.ends[link]
                state.links[loading, LOSS, link] = heads[ends[0]] - heads[ends[1]]
        elif not _balance(plan, task, state, loading):
            return UNBALANCED
        if task.room > 0.0:
            for node in range(task.ground.size):
                lift = at_least(lift, task.low[loading, node] - state.heads[loading, node] + 1e-9)
    lift = at_most(lift, task.room)
    state.found[0], state.found[1], breach = lift, lift * task.lift_price, 0.0
    for loading in range(loadings):
        rows = state.links[loading]
        state.found[1] += pumping_cost(task, rows, loading)
        breach += _outside_limits(state.heads[loading], lift, task.low[loading], task.high[loading])
        for link in range(state.choice.size if task.limits_links else 0):
            breach += flow_breach(rows[FLOW, link], rows[TOP_FLOW, link], rows[LEAST_FLOW, link])
            if rows[BEARS, link] < np.inf:
                pressure = highest_pressure(plan, task, state, loading, link)
                breach += max(pressure - rows[BEARS, link], 0.0)
    return min(breach, UNBALANCED)


@routine
def price_of(task: Task, choice: np.ndarray) -> float:
    total = 0.0
    for link in range(choice.size):
        total += task.options[link, choice[link], PRICE]
    return total


@kernel
def solve_each(plan: Plan, task: Task, state: State, changes: np.ndarray, out: np.ndarray) -> None:
    """Make each change (link, option) in turn, and give the breach after it."""
    for k in range(len(changes)):
        put(task, state, changes[k, 0], changes[k, 1])
        out[k] = solve(plan, task, state)
