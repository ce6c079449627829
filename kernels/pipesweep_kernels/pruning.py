"""The cheapest size under Colebrook's law, without solving friction for sizes that cannot win.

Every size gets a cheap lower bound on its cost. Sizes are then costed exactly, in the order of
their bounds, until the next bound is above the best cost. The result is that of costing all.
"""

from dataclasses import replace

import numpy as np
from numba import int64, uint64

from .friction import LAWS, Law
from .friction_laws import LOG_TO_DARCY, TURBULENT_FROM, VISCOUS
from .lanes import Block, Parts, lane, run, shift
from .results import loss_at
from .roots import load_trial
from .simd_math import INF, at_least, at_most, bits, fma, from_bits, pick, rough_log
from .sizes import consider, no_winner, over_sizes, size_rows, size_tables, take_winner
from .steps import Step, rows_of, sequence, step

_POSITION = 63  # a bound's lowest bits hold its size's position, so that no two are equal
_MOST_SIZES = 48  # each round scans the whole list
_ROUGH_LOG_ERROR = 0.035


def _bound_all(block: Block, count: int, parts: Parts) -> None:
    bores, walls, bounds, prices = size_tables(parts)
    for i in range(count):
        p = lane(block, i)
        p.viscous, p.below = (1 / VISCOUS) / p.reynolds_scale, -1.0
    for k in range(parts[0]):
        bore, listed_wall, inverse = bores[k], walls[k], 1.0 / bores[k]
        bound, price = shift(block, bounds[k]), shift(block, prices[k])
        for i in range(count):
            # Colebrook's w = -ln(rough + w smooth) lies between any guess and that guess's image.
            p = lane(block, i)
            rough = pick(listed_wall >= 0.0, listed_wall, p.roughness) * (inverse * (1 / 3.7))
            smooth = p.viscous * bore
            guess = at_least(-rough_log(fma(9.0, smooth, rough)), 1.0)
            w = at_least(_ROUGH_LOG_ERROR - rough_log(fma(guess, smooth, rough)), guess)
            turbulent = smooth < 0.999 / (VISCOUS * TURBULENT_FROM)
            p.law_friction = pick(turbulent, LOG_TO_DARCY / (w * w), 63.9 * VISCOUS * smooth)
        for i in range(count):
            p = lane(block, i)
            head = at_least(p.static_head + loss_at(p, inverse, p.law_friction), 0.0)
            least = (p.pipe_rate * price[i] + p.head_rate * head) * (1.0 - 1e-12)
            bound[i] = from_bits((bits(least) & ~uint64(_POSITION)) | uint64(k))


def _next_size(block: Block, count: int, parts: Parts) -> None:
    """Load the size with the least bound above `below`; a lane with none gets an infinite price."""
    bores, walls, bounds, prices = size_tables(parts)
    for i in range(count):
        lane(block, i).above = INF
    for k in range(parts[0]):
        bound = shift(block, bounds[k])
        for i in range(count):
            p = lane(block, i)
            p.above = at_most(p.above, pick(bound[i] > p.below, bound[i], INF))
    wanted = 0
    for i in range(count):
        p = lane(block, i)
        p.below = p.above
        wanted += (p.above <= p.trial_cost) & (p.above < INF)
    lane(block, 0).pending = wanted
    for i in range(count if wanted else 0):
        p = lane(block, i)
        k = int64(bits(p.above) & uint64(_POSITION))
        p.origin, p.trial_diameter = k, bores[k]
        p.wall = pick(walls[k] >= 0.0, walls[k], p.roughness)
        p.trial_price = pick(p.above < INF, block[prices[k] + i], INF)


@step
def _consider_next(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        consider(p, p.origin, p.trial_diameter, 1.0 / p.trial_diameter, p.wall)


def _rounds(block: Block, count: int, parts: Parts) -> None:
    run(parts[0], block, count)
    while lane(block, 0).pending:
        run(parts[1], block, count)
        run(parts[0], block, count)


def serves(law: Law, bores: np.ndarray) -> bool:
    return law is LAWS["colebrook"] and len(bores) <= _MOST_SIZES


def cheapest_size(bores: np.ndarray, walls: np.ndarray) -> Step:
    """Like `sizes.cheapest_size`, but it needs no table of friction."""
    bound_all = over_sizes(_bound_all, bores, walls, ["price"], "bound")
    bound_all = replace(bound_all, writes=bound_all.writes.union(size_rows("bound", len(bores))))
    next_size = over_sizes(_next_size, bores, walls, ["bound", "price"], "bound")
    cost = sequence(load_trial, LAWS["colebrook"].value, _consider_next)
    rounds = Step(_rounds, *rows_of([next_size, cost]), (next_size, cost))
    return sequence(no_winner, bound_all, rounds, over_sizes(take_winner, bores, walls, ["price"]))
