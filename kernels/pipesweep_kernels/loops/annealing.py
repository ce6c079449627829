"""Simulated annealing on moves of one to three pipes.

Most moves are hopeless, and a linear estimate at the nodes nearest their limits shows that in a
hundredth of the time of a solve. Only the others are solved.
"""

from typing import NamedTuple

import numpy as np

from ..machine.simd_math import at_least, log
from .arrays import (
    FLOW,
    PRICE,
    ROWS,
    UNBALANCED,
    Plan,
    State,
    Task,
    helper,
    kernel,
    routine,
    summing,
)
from .balance import price_of, put, solve
from .chance import random_bits, random_share
from .response import Adjoint, clear, foresee, respond

_DOUBTED = 64  # valves make the estimate unsure, so then one move in this many is solved anyway
_NONE = np.float32(-1e30)  # the lack in a column that watches no node


class Screen(NamedTuple):
    """The limits that are watched, in columns. The first column is the cost of pumping."""

    watched: np.ndarray  # on (loading, column): 2 × node, plus 1 for its upper limit; or -1
    lack: np.ndarray  # on (loading, column): by how much each is broken now
    rise: np.ndarray  # on (loading, link, column): how that follows the link's shift
    spare: np.ndarray  # by limit
    move: np.ndarray  # on (3, 3): a link, its new option and its old one
    saved: np.ndarray  # flows, losses and slopes, to go back to
    heads: np.ndarray


@helper
def _lack(task: Task, state: State, loading: int, limit: int) -> float:
    node = limit >> 1
    head = state.heads[loading, node] + state.found[0]
    return head - task.high[loading, node] if limit & 1 else task.low[loading, node] - head


@routine
def _watch(plan: Plan, task: Task, state: State, adjoint: Adjoint, screen: Screen) -> None:
    """Choose the limits with the least to spare, and find how they answer each pipe."""
    columns, spare = screen.lack.shape[1], screen.spare
    for loading in range(len(state.links)):
        for limit in range(spare.size):
            is_idle = limit & 1 and task.room > 0.0
            spare[limit] = np.inf if is_idle else -_lack(task, state, loading, limit)
        low, high = -1e4, 1e4
        for _ in range(24):
            middle, count = 0.5 * (low + high), 0
            for limit in range(spare.size):
                count += spare[limit] < middle
            low, high = (middle, high) if count < columns else (low, middle)
        clear(adjoint)
        column = 1
        for limit in range(spare.size):
            if spare[limit] < high and column < columns:
                screen.watched[loading, column] = limit
                adjoint.nodes[limit >> 1, column] = -1.0 if limit & 1 else 1.0
                column += 1
        for idle in range(column, columns):
            screen.watched[loading, idle] = -1
        respond(plan, task, state, loading, adjoint)
        for link in range(state.choice.size):
            for column in range(columns):
                screen.rise[loading, link, column] = adjoint.links[link, column]


@helper
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@routine
def _remember(task: Task, state: State, screen: Screen, moving: int) -> None:
    for loading in range(len(state.links)):
        for row in range(FLOW, ROWS):
            _copy(state.links[loading, row], screen.saved[loading, row - FLOW], moving)
        _copy(state.heads[loading], screen.heads[loading], task.ground.size)
        for column in range(screen.lack.shape[1]):
            limit = screen.watched[loading, column]
            screen.lack[loading, column] = (
                _lack(task, state, loading, limit) if limit >= 0 else _NONE
            )


@routine
def _go_back(task: Task, state: State, screen: Screen, moved: int, moving: int) -> None:
    for k in range(moved):
        put(task, state, screen.move[k, 0], screen.move[k, 2])
    for loading in range(len(state.links)):
        for row in range(FLOW, ROWS):
            _copy(screen.saved[loading, row - FLOW], state.links[loading, row], moving)
        _copy(screen.heads[loading], state.heads[loading], task.ground.size)


@helper
def _propose(task: Task, state: State, move: np.ndarray, seed: np.ndarray) -> tuple[int, float]:
    """Fill `move`, and return the number of pipes in it and what it adds to their price."""
    kind, moved, extra = random_bits(seed) & 3, 0, 0.0
    for _ in range(1 + (kind > 0) + (kind == 3)):
        bits = random_bits(seed)
        if moved and bits & 1:
            link = task.near[move[moved - 1, 0], (bits >> 5) & 7]
        else:
            link = task.free[((bits >> 32) * task.free.size) >> 31]
        now, count = np.int64(state.choice[link]), task.counts[link]
        option = now + (1 if bits & 2 else -1)
        if not bits & 28:  # now and then, a leap
            option = (((bits >> 9) & 0xFFFF) * count) >> 16 if bits & 256 else 2 * option - now
        is_new = not moved or (link != move[0, 0] and link != move[moved - 1, 0])
        if 0 <= option < count and option != now and is_new:
            move[moved, 0], move[moved, 1], move[moved, 2] = link, option, now
            extra += task.options[link, option, PRICE] - task.options[link, now, PRICE]
            moved += 1
    return moved, extra


@summing
@helper
def _lack_after(
    lack: np.ndarray, rise: np.ndarray, links: tuple, shifts: tuple, is_lifted: bool
) -> np.float32:
    """The sum of the breaches; or if a pump makes them good, the largest."""
    a, b, c = rise[links[0]], rise[links[1]], rise[links[2]]
    x, y, z = np.float32(shifts[0]), np.float32(shifts[1]), np.float32(shifts[2])
    found = _NONE if is_lifted else np.float32(0.0)
    if is_lifted:
        for k in range(lack.size):
            found = at_least(found, lack[k] + x * a[k] + y * b[k] + z * c[k])
    else:
        for k in range(lack.size):
            found += at_least(lack[k] + x * a[k] + y * b[k] + z * c[k], np.float32(0.0))
    return found


@helper
def _estimate(
    plan: Plan, task: Task, state: State, rest: np.ndarray, screen: Screen, moved: int
) -> tuple[float, float]:
    """The breach after the move, and the change in the cost of pumping."""
    move, breach, pumping, most = screen.move, 0.0, 0.0, -np.inf
    links = move[0, 0], move[min(1, moved - 1), 0], move[moved - 1, 0]
    for loading in range(len(rest)):
        x = y = z = 0.0
        for k in range(moved):
            shift, own = foresee(plan, task, state, rest, loading, move[k, 0], move[k, 1])
            x, y, z = (shift, y, z) if k == 0 else (x, shift, z) if k == 1 else (x, y, shift)
            breach += own
            pumping += shift * screen.rise[loading, move[k, 0], 0]
        rise, is_lifted = screen.rise[loading], task.room > 0.0
        lack = _lack_after(screen.lack[loading], rise, links, (x, y, z), is_lifted)
        breach, most = (breach, max(most, lack)) if is_lifted else (breach + lack, most)
    if task.room > 0.0:
        needed = max(state.found[0] + most, 0.0)
        pumping += task.lift_price * (min(needed, task.room) - state.found[0])
        breach += max(needed - task.room, 0.0)
    return breach, pumping


@kernel
def anneal(
    plan: Plan,
    task: Task,
    state: State,
    adjoint: Adjoint,
    screen: Screen,
    heats: np.ndarray,
    trials: int,
    patience: int,
    least: float,
    best: np.ndarray,
    record: np.ndarray,
    seed: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Spend `trials` at each heat, which is a share of a pipe's mean price. A trial is one solve,
    or `patience` moves that are only estimated.

    `best` and its `record` (breach, cost) are replaced by any design that beats them. `least`
    keeps the heat above 0 where nothing is built.
    """
    breach, fine = solve(plan, task, state), 0.0
    moving = state.choice.size if task.outside else plan.core
    if breach == UNBALANCED:
        return
    for heat in heats:
        pipes, lift, pumping = price_of(task, state.choice), state.found[0], state.found[1]
        scale = (pipes + pumping) / task.free.size + least
        fine, has_held, left = fine or scale, breach == 0.0, trials * patience
        _watch(plan, task, state, adjoint, screen)
        _remember(task, state, screen, moving)
        while left > 0 and not stop[0]:
            cost = pipes + pumping
            if breach < record[0] or (breach == record[0] and cost < record[1] * (1 - 1e-12)):
                record[0], record[1] = breach, cost
                _copy(state.choice, best, best.size)
            moved, extra = _propose(task, state, screen.move, seed)
            # The most that pumping and fines may come to after the move, by Metropolis's rule.
            allowed = fine * breach - extra - heat * scale * log(random_share(seed))
            left -= 1
            if not moved or allowed + pumping < 0.0:
                continue
            guess, more = _estimate(plan, task, state, adjoint.rest, screen, moved)
            if fine * guess + more > allowed and not (task.outside and left % _DOUBTED == 0):
                continue
            for k in range(moved):
                put(task, state, screen.move[k, 0], screen.move[k, 1])
            found, left = solve(plan, task, state), left - patience
            if found < UNBALANCED and fine * found + state.found[1] - pumping <= allowed:
                breach, pipes, has_held = found, pipes + extra, has_held or found == 0.0
                lift, pumping = state.found[0], state.found[1]
                _remember(task, state, screen, moving)
            else:
                state.found[0], state.found[1] = lift, pumping
                _go_back(task, state, screen, moved, moving)
        # The fine settles where the walk keeps crossing the limits.
        fine = min(max(fine * (0.95 if has_held else 1.1), 1e-3 * scale), 1e3 * scale)
        if stop[0]:
            return
