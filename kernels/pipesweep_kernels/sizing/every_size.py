"""The cost of every size or trial bore, which a decision needs in each of its samples.

`cost_of_size_k` has its sign bit set where the size breaks a limit. A `PLAIN` line gets there in
two loops around the friction law's: the dozen small steps that `evaluate` takes cost more than the
law itself.
"""

from dataclasses import replace

import numpy as np

from ..machine.jit import inline
from ..machine.lanes import (
    LANES,
    Block,
    Lane,
    Parts,
    declare_rows,
    floats_at,
    integers_at,
    lane,
    row_at,
    run,
    shift,
)
from ..machine.loops import row_list
from ..machine.simd_math import NAN, at_least, at_most, pick
from ..machine.steps import Step, rows_of, sequence, step
from .known_bore import outside_bores
from .line import Line, Trait, cost_of
from .losses import loss_with
from .newton import law_value
from .sizes import Sizes, close, compete, no_winner, size_cost

declare_rows("signed_cost bore_cost price_shape")

_PLAIN_COLUMNS = {"diameter", "unit_price", "listed_roughness"}


def cost_rows(count: int) -> list[str]:
    return [f"cost_of_size_{k}" for k in range(count)]


@inline
def _load_law(p: Lane) -> None:
    p.trial_diameter, p.law_reynolds = p.diameter, p.reynolds_scale * p.inverse_diameter
    p.law_roughness = at_most(p.wall * p.inverse_diameter, 1.0)


@inline
def _head_and_cost(p: Lane, price: float) -> tuple[float, float]:
    defined = (p.law_reynolds > 0.0) & (p.wall * p.inverse_diameter <= 1.0)
    head = p.static_head + loss_with(p, pick(defined, p.law_friction, NAN))
    return head, cost_of(p, price, p.added_cost, at_least(head, 0.0))


@step
def _after_law(p: Lane) -> None:
    p.bore_cost = _head_and_cost(p, p.pipe_price * p.price_shape)[1]


def plain_bore_cost(line: Line) -> Step:
    """Write `bore_cost`, which is `total_cost` under a price law."""
    return sequence(step(_load_law.py_func), law_value(line.law), _after_law)


@inline
def _take_size(p: Lane, bore: float, wall: float) -> None:
    p.diameter, p.inverse_diameter = bore, 1.0 / bore
    p.wall = pick(wall >= 0.0, wall, p.roughness)


@inline
def _compete(p: Lane, position: float, price: float) -> float:
    """Return the signed cost."""
    head, cost = _head_and_cost(p, price)
    broken = outside_bores(p) | (head > p.max_head)
    better = ~broken & (cost < p.best_cost)
    p.size = pick(better, position, p.size)
    p.best_cost = pick(better, cost, p.best_cost)
    p.least_cost = at_most(p.least_cost, cost)
    return pick(broken, -cost, cost)


def _cost_plain_sizes(block: Block, count: int, parts: Parts) -> None:
    bores, walls, prices = floats_at(parts[1]), floats_at(parts[2]), floats_at(parts[3])
    shapes, costs = integers_at(parts[4]), integers_at(parts[5])
    for k in range(parts[0]):
        bore, wall, price, kept = bores[k], walls[k], prices[k], row_at(block, costs[k + 1])
        for i in range(count):
            p = lane(block, i)
            _take_size(p, bore, wall)
            _load_law(p)
        run(parts[6], block, count)
        if price >= 0.0:
            for i in range(count):
                kept[i] = _compete(lane(block, i), k, price)
        else:
            shape = row_at(block, shapes[k + 1])
            for i in range(count):
                p = lane(block, i)
                kept[i] = _compete(p, k, p.pipe_price * shape[i])


def _in_halves(block: Block, count: int, parts: Parts) -> None:
    """The thirty rows that every size reads again then fit the first cache."""
    for start in range(0, count, LANES // 2):
        run(parts[0], shift(block, start), min(count - start, LANES // 2))


def _plain_sizes(sizes: Sizes) -> Step:
    unlisted, costs = np.full(len(sizes), NAN), cost_rows(len(sizes))
    prices = sizes.columns.get("unit_price", unlisted)
    shapes = sizes.rows("price_shape") if prices is unlisted else []
    walls = sizes.columns.get("listed_roughness", unlisted)
    own, law = step(_cost_plain_sizes), law_value(sizes.line.law)
    reads = rows_of([own, law])[0] - law.writes
    reads = reads.union(shapes) if shapes else reads - {"pipe_price"}
    parts = (sizes.columns["diameter"], walls, prices, row_list(shapes), row_list(costs), law)
    each = Step(_cost_plain_sizes, reads, own.writes.union(law.writes, costs), (len(sizes), *parts))
    return step(_in_halves, each)


@step
def _sign_cost(p: Lane) -> None:
    cost = size_cost(p)
    p.signed_cost = pick(p.breach == 0.0, cost, -cost)


def cheapest_size(sizes: Sizes, friction: Step) -> Step:
    """Like `Sizes.cheapest`. Where `friction` varies as much as the costs, it needs no table."""
    tabled = sizes.over_tables(_sign_cost, compete, keep={"signed_cost": cost_rows(len(sizes))})
    search = sizes.flagged(no_winner, tabled, close)
    by_size = {*sizes.columns, *sizes.rising}
    if Trait.PLAIN in sizes.line.traits and by_size <= _PLAIN_COLUMNS:
        direct = sizes.flagged(no_winner, _plain_sizes(sizes), close)
        return replace(search, merger=(friction, direct))
    return search
