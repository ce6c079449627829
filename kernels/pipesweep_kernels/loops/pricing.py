"""A good design in few solves, by putting a price on the head at each node (Lagrangian relaxation).

Each step, a random share of the pipes take the next size if that pays at those prices. A price
rises while its node lacks head, and falls while it has some to spare. Since every solve moves many
pipes, the steps needed hardly grow with the network.
"""

import numpy as np

from ..machine.simd_math import at_least, at_most, exp
from .arrays import PRICE, UNBALANCED, Plan, State, Task, helper, kernel
from .balance import put, solve
from .chance import random_share
from .response import Adjoint, clear, foresee, respond

_MENDING = 1.1  # the factor on the price of a node that still fails at the end
_OWN_BREACH = 30.0  # a metre of breach in a pipe costs this many times its price


@helper
def _reprice(
    task: Task, state: State, prices: np.ndarray, reach: np.ndarray, pace: np.ndarray
) -> None:
    """`prices` lie on (3, loading, node): of lacking head, of excess head, and the net to use."""
    tight, learning, mending = max(pace[1], 1e-9), pace[2], pace[1] == 0.0
    total, least = 0.0, 0.0
    for loading in range(len(reach)):
        for node in range(reach.shape[1]):
            least = at_least(least, 1e-7 * prices[0, loading, node])
    for loading in range(len(reach)):
        for node in range(reach.shape[1]):
            head, net = state.heads[loading, node] + state.found[0], 0.0
            for side in range(2):
                over = head - task.high[loading, node] if side else task.low[loading, node] - head
                price = at_least(prices[side, loading, node], least)
                push = at_most(at_least(over / (tight * reach[loading, node]), -30.0), 2.0)
                if mending:
                    price *= _MENDING if over > 0.0 else 1.0
                    price = at_most(price, 1e100)
                    prices[side, loading, node] = price
                elif over > -np.inf:
                    prices[side, loading, node] = at_most(price * exp(learning * push), 1e100)
                    price *= exp(push)
                else:
                    price = 0.0
                net += -price if side else price
            prices[2, loading, node], total = net, total + net
    # With a pump of free head, a metre at every node is worth what the pump asks for it.
    lift, is_dear = state.found[0], total > task.lift_price
    if task.room > 0.0 and total > 0.0 and (lift < task.room if is_dear else lift > 0.0):
        for loading in range(len(reach)):
            for node in range(reach.shape[1]):
                prices[0, loading, node] *= task.lift_price / total
                prices[2, loading, node] *= task.lift_price / total


@helper
def _best_option(
    plan: Plan, task: Task, state: State, rest: np.ndarray, worth: np.ndarray, link: int, down: int
) -> int:
    now = state.choice[link]
    best, least = now, np.inf
    for option in range(max(now - down, 0), min(now + 2, task.counts[link])):
        value = task.options[link, option, PRICE]
        fine = _OWN_BREACH * task.options[link, min(now + 1, task.counts[link] - 1), PRICE]
        for loading in range(len(worth)):
            shift, breach = foresee(plan, task, state, rest, loading, link, option)
            value += worth[loading, link] * shift + (fine * (1.0 + breach) if breach else 0.0)
        if value < least:
            best, least = option, value
    return best


@kernel
def bargain(
    plan: Plan,
    task: Task,
    state: State,
    adjoint: Adjoint,
    prices: np.ndarray,
    reach: np.ndarray,
    worth: np.ndarray,
    schedule: np.ndarray,
    seed: np.ndarray,
    stop: np.ndarray,
) -> int:
    """Take a step for each row of `schedule`: the share of pipes that move; the share of a node's
    `reach` over which its price changes by e; and how much of that change lasts. Where the second
    is 0, pipes only widen, until the design holds. Returns the steps taken."""
    for step in range(len(schedule)):
        share, tight = schedule[step, 0], schedule[step, 1]
        breach, mending = solve(plan, task, state), tight == 0.0
        if stop[0] or breach == UNBALANCED or (mending and breach == 0.0):
            return step + 1
        _reprice(task, state, prices, reach, schedule[step])
        for loading in range(len(reach)):
            clear(adjoint)
            for node in range(reach.shape[1]):
                adjoint.nodes[node, 0] = prices[2, loading, node]
            respond(plan, task, state, loading, adjoint)
            for link in range(worth.shape[1]):
                worth[loading, link] = adjoint.links[link, 0]
        for place in range(task.free.size):
            if random_share(seed) <= share:
                link = task.free[place]
                option = _best_option(plan, task, state, adjoint.rest, worth, link, 1 - mending)
                if option != state.choice[link]:
                    put(task, state, link, option)
    return len(schedule)
