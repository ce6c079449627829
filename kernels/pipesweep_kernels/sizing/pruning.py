"""The cheapest size under Colebrook's law, without solving friction for sizes that cannot win.

Every size gets a lower bound on its cost, in float32. Sizes are then costed exactly, in the order
of their bounds, until the next bound is above the best cost. The result is that of costing all.

The bound is `line.cost_of` with the least friction that a size can have. In turbulent flow
f = LOG_TO_DARCY / w², where w = -ln(rough + w smooth). The right side falls as w rises, so w lies
between any guess and that guess's image, and the larger of the two bounds f from below. In slower
flow f is at least 64 / Re. Each rounding is made to lower the bound.
"""

import numpy as np
from numba import float32, int32

from ..friction.colebrook import COLEBROOK
from ..friction.law import LOG_TO_DARCY, TURBULENT_FROM, VISCOUS
from ..machine.jit import inline
from ..machine.lanes import Block, Parts, declare_rows, floats_at, integers_at, lane, row_at, shift
from ..machine.loops import among, look_up, row_list, while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, fma, pick
from ..machine.single import single_lane, single_row_at
from ..machine.single_math import bits, from_bits, rough_log
from ..machine.steps import Step, sequence, step
from .line import Trait
from .sizes import Sizes, close, compete, no_winner

declare_rows("may_win")
# These hold float32.
declare_rows("least_bound next_bound least_friction least_pipe_cost rough_viscous rough_roughness")
declare_rows("least_friction_loss least_fitting_loss least_static_head least_head_rate")

_POSITION = 63  # a bound's lowest bits hold its size's position, so that no two are equal
_MOST_SIZES = 48  # each round scans the whole list
_ZERO, _ONE, _NINE, _NO_BOUND, _MOST_HEAD = map(float32, (0, 1, 9, INF, 1e20))
_ROUGH_LOG_ERROR = float32(0.035)
_SURELY_TURBULENT = float32(0.999 / (VISCOUS * TURBULENT_FROM))
_ROUNDING = 1e-5
_ROUNDED_DOWN = float32(1.0 - _ROUNDING)


@inline
def _no_more_than(x: float) -> float:
    """Within a range where a product of two neither overflows nor loses digits in float32."""
    return pick(x < 1e-15, 0.0, at_most(x, 1e15))


@step
def _narrow(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p, q = lane(block, i), single_lane(block, i)
        q.rough_viscous, q.rough_roughness = at_most(p.viscous, 1e15), p.roughness
        q.least_friction_loss = pick(p.viscous < 1e-30, 0.0, _no_more_than(p.friction_loss))
        q.least_fitting_loss = _no_more_than(p.fitting_loss)
        q.least_static_head = at_most(p.static_head - _ROUNDING * abs(p.static_head), 1e15) - 1e-15
        q.least_head_rate = _no_more_than(p.head_rate) + p.missing_design
        q.least_bound, q.next_bound = _NO_BOUND, _NO_BOUND


def _bound_all(block: Block, count: int, parts: Parts) -> None:
    bounds, bores, walls = shift(integers_at(parts[1]), 1), floats_at(parts[2]), floats_at(parts[3])
    listed, prices = floats_at(parts[4]), shift(integers_at(parts[5]), 1)
    terms = shift(integers_at(parts[6]), 1)
    for k in range(parts[0]):
        added = row_at(block, terms[k])
        inverse, listed_price, price = 1.0 / bores[k], listed[k], row_at(block, prices[k])
        fourth = inverse * inverse * inverse * inverse
        bore, fitting_scale = float32(bores[k]), float32(_no_more_than(fourth))
        turbulent_scale = float32(_no_more_than(LOG_TO_DARCY * fourth * inverse))
        laminar_scale = float32(_no_more_than(63.9 * VISCOUS * fourth * inverse))
        own_wall = float32(pick(walls[k] >= 0.0, walls[k] * inverse / 3.7, 0.0))
        per_roughness = float32(pick(walls[k] >= 0.0, 0.0, inverse / 3.7))
        for i in range(count):
            p, q = lane(block, i), single_lane(block, i)
            pipe = p.pipe_rate * pick(listed_price >= 0.0, listed_price, price[i])
            q.least_pipe_cost = _no_more_than(pipe + added[i])
        for i in range(count):
            q = single_lane(block, i)
            rough, smooth = fma(q.rough_roughness, per_roughness, own_wall), q.rough_viscous * bore
            guess = at_least(-rough_log(fma(_NINE, smooth, rough)), _ONE)
            w = at_least(_ROUGH_LOG_ERROR - rough_log(fma(guess, smooth, rough)), guess)
            turbulent = smooth < _SURELY_TURBULENT
            q.least_friction = pick(turbulent, turbulent_scale / (w * w), laminar_scale * smooth)
        bound = single_row_at(block, bounds[k])
        for i in range(count):
            q = single_lane(block, i)
            head = fma(q.least_fitting_loss, fitting_scale, q.least_static_head)
            head = at_most(fma(q.least_friction_loss, q.least_friction, head), _MOST_HEAD)
            cost = fma(q.least_head_rate, at_least(_ZERO, head), q.least_pipe_cost) * _ROUNDED_DOWN
            key = at_most(_NO_BOUND, from_bits(int32((bits(cost) & ~_POSITION) | k)))
            bound[i] = key
            q.next_bound = at_most(q.next_bound, at_least(key, q.least_bound))
            q.least_bound = at_most(q.least_bound, key)


@step
def _take_next(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p, q = lane(block, i), single_lane(block, i)
        key = bits(q.least_bound)
        bound = from_bits(int32(key & ~_POSITION))
        p.may_win = pick((bound <= p.best_cost) & (bound < _NO_BOUND), 1.0, 0.0)
        p.position = int32(key & _POSITION)


@step
def _pass_on(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.burden = pick(p.may_win != 0.0, p.burden, NAN)
    for i in range(count):
        q = single_lane(block, i)
        q.least_bound = q.next_bound


def _find_next(block: Block, count: int, parts: Parts) -> None:
    bounds = shift(integers_at(parts[1]), 1)
    for i in range(count):
        single_lane(block, i).next_bound = _NO_BOUND
    for k in range(parts[0]):
        bound = single_row_at(block, bounds[k])
        for i in range(count):
            q = single_lane(block, i)
            later = pick(bound[i] > q.least_bound, bound[i], _NO_BOUND)
            q.next_bound = at_most(q.next_bound, later)


def serves(sizes: Sizes) -> bool:
    line = sizes.line
    return line.law is COLEBROOK and Trait.COVERS_HEAD in line.traits and len(sizes) <= _MOST_SIZES


def cheapest_size(sizes: Sizes) -> Step:
    """Like `Sizes.cheapest`, but it needs no table of friction."""
    bounds, unlisted, prices = sizes.rows("bound"), np.full(len(sizes), NAN), sizes.prices
    listed, tabled = (prices, []) if isinstance(prices, np.ndarray) else (unlisted, prices)
    bores, walls = sizes.columns["diameter"], sizes.columns.get("listed_roughness", unlisted)
    added = sizes.rows("added_cost") if sizes.line.rising.terms else ["added_cost"] * len(sizes)
    tables = (row_list(tabled or bounds), row_list(added))
    parts = (len(sizes), row_list(bounds), bores, walls, listed, *tables)
    bound_all = step(_bound_all, *parts).using([*tabled, *added], bounds)
    find_next = step(_find_next, *parts[:2]).using(bounds)
    body = sizes.body("burden", "breach")
    judge = sequence(*sizes.look_up("position", body.reads), body)
    costed = (
        among("may_win", judge, ["burden", "breach"]),
        *(look_up(row, "position", column) for row, column in sizes.rising.items()),
    )
    round_ = sequence(*costed, _pass_on, compete, _take_next)
    later = while_any("may_win", find_next, round_, most=len(sizes))
    return sizes.flagged(no_winner, _narrow, bound_all, _take_next, round_, later, close)
