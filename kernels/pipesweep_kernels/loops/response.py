"""How heads and the cost of pumping answer a change in one pipe, to first order.

To the rest of the network a pipe is a source of head behind a resistance, `rest`. Another size
lowers its flow by a `shift`, and each head moves in proportion. One adjoint solve gives the
factor of proportion of one weighted sum of heads, for every pipe at once.
"""

from typing import NamedTuple

import numpy as np

from .arrays import (
    AHEAD,
    BACK,
    BEARS,
    FLOW,
    LEAST_FLOW,
    LOSS,
    MINOR,
    RESISTANCE,
    REYNOLDS,
    ROUGHNESS,
    SLOPE,
    TOP_FLOW,
    Plan,
    State,
    Task,
    helper,
    routine,
)
from .balance import flow_breach, highest_pressure, pumping_cost
from .factors import add_row, factorise, invert, substitute_many
from .losses import link_loss

_RIGID = 1e16  # the `rest` of a link that is the only way to its nodes
_NUDGE = 1e-7  # m³/s


class Adjoint(NamedTuple):
    """Room for several weighted sums of heads, side by side. The first also has the pumping."""

    nodes: np.ndarray  # on (node, sum): in, the weight of each metre that a head falls
    links: np.ndarray  # on (link, sum): out, the rise of each sum with the shift
    loops: np.ndarray
    inverse: np.ndarray
    rest: np.ndarray  # on (loading, link)


@helper
def _fill(array: np.ndarray, value: float) -> None:
    for i in range(array.shape[0]):
        for j in range(array.shape[1]):
            array[i, j] = value


@routine
def clear(adjoint: Adjoint) -> None:
    _fill(adjoint.nodes, 0.0)


@helper
def _find_rest(
    plan: Plan, state: State, slopes: np.ndarray, adjoint: Adjoint, loading: int
) -> None:
    rest, terms = adjoint.rest[loading], plan.terms
    invert(plan, state.factors, adjoint.inverse, state.work)
    for link in range(rest.size):
        rest[link] = 0.0
    for j in range(plan.column.size - 1):
        for entry in range(plan.column[j], plan.column[j + 1]):
            weight = adjoint.inverse[entry] * (1.0 if entry == plan.column[j] else 2.0)
            for term in range(terms.start[entry], terms.start[entry + 1]):
                rest[terms.place[term]] += weight * terms.value[term]
    for link in range(rest.size):
        is_looped = rest[link] > 1 / _RIGID
        rest[link] = max(1.0 / rest[link] - slopes[link], 1e-9) if is_looped else _RIGID


@helper
def _add_pumping(plan: Plan, task: Task, rows: np.ndarray, loading: int, loops: np.ndarray) -> None:
    cost, members = pumping_cost(task, rows, loading), plan.members
    for k in range(task.pumps.size + task.outlets.size if cost > 0.0 else 0):
        link = task.pumps[k] if k < task.pumps.size else task.outlets[k - task.pumps.size]
        flow, loss = rows[FLOW, link], rows[LOSS, link]
        if link < plan.core and abs(flow) > 10 * _NUDGE:
            rows[FLOW, link], rows[LOSS, link] = flow + _NUDGE, loss + _NUDGE * rows[SLOPE, link]
            rise = (pumping_cost(task, rows, loading) - cost) / _NUDGE
            rows[FLOW, link], rows[LOSS, link] = flow, loss
            for entry in range(members.start[link], members.start[link + 1]):
                loops[members.place[entry], 0] += members.value[entry] * rise


@routine
def respond(plan: Plan, task: Task, state: State, loading: int, adjoint: Adjoint) -> None:
    """From `adjoint.nodes` to `adjoint.links`, and the loading's `rest`."""
    rows, members = state.links[loading], plan.members
    nodes, links, loops, slopes = adjoint.nodes, adjoint.links, adjoint.loops, rows[SLOPE]
    factorise(plan, slopes, state.factors, state.work[1])
    _find_rest(plan, state, slopes, adjoint, loading)
    _fill(links, 0.0)
    _fill(loops, 0.0)
    for node in range(len(nodes) - 1, plan.sources - 1, -1):
        if not state.held[loading, plan.feeder[node]]:
            add_row(links, plan.feeder[node], plan.way[node], nodes, node)
            add_row(nodes, plan.parent[node], 1.0, nodes, node)
    for link in range(plan.core):
        for entry in range(members.start[link], members.start[link + 1]):
            add_row(loops, members.place[entry], members.value[entry] * slopes[link], links, link)
    _add_pumping(plan, task, rows, loading, loops)
    substitute_many(plan, state.factors, loops)
    for link in range(plan.core):
        for entry in range(members.start[link], members.start[link + 1]):
            add_row(links, link, -members.value[entry], loops, members.place[entry])
    for link in range(len(links)):
        whole = adjoint.rest[loading, link] + slopes[link]
        for lane in range(links.shape[1]):
            links[link, lane] *= whole


@helper
def foresee(
    plan: Plan, task: Task, state: State, rest: np.ndarray, loading: int, link: int, option: int
) -> tuple[float, float]:
    """The shift that an option would make, and the breach of the link's own limits after it."""
    rows, new = state.links[loading], task.options[link, option]
    q, shift, breach = rows[FLOW, link], 0.0, 0.0
    gate = new[AHEAD] + task.gates[loading, link, 0]
    if q <= 0.0:
        gate = new[BACK] + task.gates[loading, link, 1]
    if option != state.choice[link]:
        wall = new[RESISTANCE], new[MINOR], new[ROUGHNESS], new[REYNOLDS]
        loss, slope = link_loss(task.law, q, wall[0], wall[1], wall[2], wall[3], gate)
        shift = (loss - rows[LOSS, link]) / (rest[loading, link] + slope)
    if task.limits_links:
        breach = flow_breach(q - shift, new[TOP_FLOW], 0.0 if gate else new[LEAST_FLOW])
        if new[BEARS] < np.inf:
            breach += max(highest_pressure(plan, task, state, loading, link) - new[BEARS], 0.0)
    return shift, breach
