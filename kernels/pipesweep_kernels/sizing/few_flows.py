"""A year's sum over many flows, from the few that `flow_panels` lets stand for them.

Where every flow is turbulent and pumped, all lanes share the widest panels. Any other case walks
down the tree to panels that no kink cuts: the ends of transition, and the flow at which a downhill
line needs its pump. The flows of such cases are queued across the lanes, to fill the law's vectors.
"""

import numpy as np

from ..friction.law import LAMINAR_UP_TO, TURBULENT_FROM, Law
from ..machine.formulas import copy
from ..machine.lanes import (
    GROUP,
    Block,
    Lane,
    Parts,
    declare_rows,
    floats_at,
    integers_at,
    lane,
    row_at,
    run,
)
from ..machine.loops import look_up, row_list, when_any, while_any
from ..machine.simd_math import INF, pick
from ..machine.steps import Step, sequence, step, with_number
from .flow_panels import EXACT, WIDE, Panels
from .periods import Periods, add_head, add_slopes, every_flow, head_of, load_period

declare_rows("first_pumped surely_pumped probed_flow bisecting is_cut whole_weight queued_lane")
_KEPT = [f"kept_for_law_{k}" for k in range(4)]
declare_rows(" ".join(_KEPT))

_MOST_HALVINGS = 40


def transition(law: Law) -> tuple[float, float, float]:
    """The Reynolds numbers between which a law bends sharply, and the evenness that it needs."""
    if law.is_bridged:
        return LAMINAR_UP_TO, TURBULENT_FROM, 0.9
    if "law_reynolds" in law.value.reads:  # one formula for all regimes, with powers up to 24
        return 500.0, 20_000.0, 0.98
    return -INF, -INF, 1.0


@step
def _open_bisection(p: Lane, flows: float) -> None:
    """The least flow is tried first, since it is mostly pumped."""
    p.bisecting = pick((p.static_head < 0.0) & (p.years_open != 0.0), 1.0, 0.0)
    p.first_pumped, p.surely_pumped, p.probed_flow = 0.0, flows, 0.0


@step
def _bisect(p: Lane) -> None:
    is_open, pumped = p.bisecting != 0.0, head_of(p, p)[0] > 0.0
    low = pick(is_open & ~pumped, p.probed_flow + 1.0, p.first_pumped)
    high = pick(is_open & pumped, p.probed_flow, p.surely_pumped)
    p.first_pumped, p.surely_pumped = low, high
    p.probed_flow = np.floor(0.5 * (low + high))
    p.bisecting = pick(is_open & (low < high), 1.0, 0.0)


@step
def _hold_back(p: Lane, least_reynolds: float) -> None:
    """A case that a kink cuts takes no part in the shared sum."""
    is_slow = p.reynolds_scale * p.trial_inverse * p.year_flow < least_reynolds
    is_cut = (is_slow | (p.first_pumped > 0.0)) & (p.years_open != 0.0)
    p.is_cut, p.queued_lane = pick(is_cut, 1.0, 0.0), -1.0
    p.whole_weight = p.year_weight
    p.year_weight = pick(is_cut, 0.0, p.year_weight)


@step
def _add_queued_values(block: Block, count: int, parts: Parts) -> None:
    for j in range(count):
        period = lane(block, j)
        if period.queued_lane >= 0.0:
            add_head(lane(block, int(period.queued_lane)), period)


@step
def _add_queued_slopes(block: Block, count: int, parts: Parts) -> None:
    for j in range(count):
        period = lane(block, j)
        if period.queued_lane >= 0.0:
            add_slopes(lane(block, int(period.queued_lane)), period)


def _walk(block: Block, count: int, parts: Parts) -> None:
    zone, links, spans = floats_at(parts[0]), integers_at(parts[1]), floats_at(parts[2])
    nodes, add_queue = floats_at(parts[3]), parts[5]
    # The law's other inputs travel with each queued flow, and are put back afterwards.
    lent, kept = integers_at(parts[6]), integers_at(parts[7])
    for r in range(1, lent[0] + 1):
        for i in range(count):
            row_at(block, kept[r])[i] = row_at(block, lent[r])[i]
    queued = 0
    for i in range(count):
        p = lane(block, i)
        k = 0 if p.is_cut != 0.0 else parts[4]
        scale = p.reynolds_scale * p.trial_inverse
        while k < parts[4]:
            slowest = scale * p.year_flow * spans[3 * k]
            fastest = scale * p.year_flow * spans[3 * k + 1]
            needed = EXACT
            if links[5 * k] >= p.first_pumped:
                if fastest <= zone[0] or slowest >= zone[1]:
                    needed = WIDE
                elif slowest >= zone[0] and fastest <= zone[1]:
                    needed = zone[2]
            if links[5 * k + 1] > p.first_pumped:
                if spans[3 * k + 2] < needed:
                    k += 1
                    continue
                for n in range(links[5 * k + 3], links[5 * k + 4]):
                    period, ratio = lane(block, queued), nodes[3 * n] * p.year_flow
                    period.queued_lane, period.period_ratio = i, ratio
                    period.period_weight = nodes[3 * n + 1]
                    period.period_own_weight = nodes[3 * n + 2]
                    period.law_reynolds, period.law_flow = scale * ratio, p.flow * ratio
                    for r in range(1, lent[0] + 1):
                        row_at(block, lent[r])[queued] = row_at(block, kept[r])[i]
                    queued += 1
                    if queued == count:
                        run(add_queue, block, count)
                        queued = 0
            k = links[5 * k + 2]
    if queued:
        for j in range(queued, count):
            lane(block, j).queued_lane = -1.0
        run(add_queue, block, -(-queued // GROUP) * GROUP)
    for r in range(1, lent[0] + 1):
        for i in range(count):
            row_at(block, lent[r])[i] = row_at(block, kept[r])[i]


def few_flows(periods: Periods, panels: Panels, law: Law, *, slopes: bool) -> Step:
    """In place of `every_flow`."""
    flows, zone = periods["period_flow"], transition(law)
    friction = law.with_slopes if slopes else law.value
    probe = (look_up("period_flow", "probed_flow", flows), load_period, law.value, _bisect)
    add_queue = sequence(friction, _add_queued_slopes if slopes else _add_queued_values)
    lent = sorted(friction.reads - {"law_reynolds", "law_flow"})
    tree = (panels.links, panels.spans, panels.nodes, len(panels.links))
    kept = [row for _, row in zip(lent, _KEPT[: len(lent)], strict=True)]
    walk = step(_walk, np.array(zone), *tree, add_queue, row_list(lent), row_list(kept))
    return sequence(
        with_number(_open_bisection, flows.size),
        while_any("bisecting", *probe, most=_MOST_HALVINGS),
        with_number(_hold_back, zone[1] / flows[0]),
        every_flow(panels.widest(), friction, slopes=slopes),
        copy("year_weight", "whole_weight"),
        when_any("is_cut", walk),
    )
