"""Solve many cases of one tree: the split design, its lower bound, then one size a link."""

import numpy as np

from ..machine.jit import array_kernel, inline
from ..machine.simd_math import INF
from .fronts import DROPPED, HARM, STATES, cheapest, search, trace
from .heads import ROUNDING, head_window
from .split import convex_front, head_prices, hulls, split_design

NARROWEST, WIDEST, WIDENING = 2**6, 2**18, 8  # states on one front, in successive searches
_SHARED_STATES = 128  # for each link and query: beyond that, pruned searches are quicker
_SPLIT_EFFORT = 16  # points of a convex front that cost as much time as one state
_CLOSED = 1e-11  # a relative gap that is only rounding


@inline
def _lower_bound(
    parent: np.ndarray, need: np.ndarray, loss: np.ndarray, cost: np.ndarray, prices: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Lagrange's bound: pipes cost at least `base` less `price` times the source's head.

    Return each link's least cost with its loss priced, each subtree's base, and those two.
    """
    links = parent.size
    least, bases, fed = np.empty(links), np.zeros(links + 1), np.zeros(links + 1)
    for k in range(links - 1, -1, -1):
        least[k] = INF
        for size in range(loss.shape[1]):
            if cost[k, size] < INF:
                least[k] = min(least[k], cost[k, size] + prices[k] * loss[k, size])
        bases[k] += least[k] + (prices[k] - fed[k]) * need[k]
        bases[parent[k]] += bases[k]
        fed[parent[k]] += prices[k]
    return least, bases, bases[links], fed[links]


@inline
def _total(
    parent: np.ndarray,
    need: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    source: float,
    price: float,
    first: np.ndarray,
    second: np.ndarray,
    share: np.ndarray,
) -> float:
    lost, head, total = np.zeros(parent.size + 1), source, 0.0
    for k in range(parent.size):
        own, part = loss[k, first[k]], cost[k, first[k]]
        lost[k] = lost[parent[k]] + own + share[k] * (loss[k, second[k]] - own)
        total += part + share[k] * (cost[k, second[k]] - part)
        head = max(head, need[k] + lost[k])
    return total + price * (head - source)


@array_kernel
def solve_split(
    parent: np.ndarray,
    need: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    queries: np.ndarray,
    budget: int,
    first: np.ndarray,
    second: np.ndarray,
    share: np.ndarray,
    prices: np.ndarray,
    served: np.ndarray,
) -> None:
    """The best split design, and its prices of head, for each (table, query) that can be served.

    A query is the source's head, the most that a pump may add, and the cost of each metre added.
    """
    for t in range(loss.shape[0]):
        lowest, highest = INF, -INF
        for q in range(queries.shape[1]):
            lowest = min(lowest, queries[t, q, 0])
            highest = max(highest, queries[t, q, 0] + queries[t, q, 1])
        floor, ceiling, possible = head_window(parent, need[t], loss[t], cost[t], lowest, highest)
        if not possible:
            continue
        hull, saving, counts = hulls(loss[t], cost[t])
        front, begins = convex_front(
            parent, loss[t], hull, saving, counts, floor, ceiling, _SPLIT_EFFORT * budget
        )
        for q in range(queries.shape[1]):
            source, room, price = queries[t, q, 0], queries[t, q, 1], queries[t, q, 2]
            if front[0, 0] > source + room + ROUNDING:
                continue
            served[t, q], part = True, share[t, q]
            places, heads = split_design(
                parent, loss[t], hull, begins, front, source, room, price, part
            )
            found = head_prices(parent, need[t], saving, places, part, heads, room, price)
            for k in range(parent.size):
                first[t, q, k] = hull[k, places[k]]
                second[t, q, k] = hull[k, places[k] + (part[k] > 0.0)]
                prices[t, q, k] = found[k]


@array_kernel
def close_gaps(
    parent: np.ndarray,
    need: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    queries: np.ndarray,
    budget: int,
    first: np.ndarray,
    second: np.ndarray,
    share: np.ndarray,
    prices: np.ndarray,
    served: np.ndarray,
    split: bool,
    gaps: np.ndarray,
    states: np.ndarray,
) -> None:
    """From the split designs to the best with one size a link, unless `split`.

    `gaps` gets the share of its cost by which a design may be beaten: 0 once it is proved best.
    No search keeps more than `budget` states; `states` counts those of all a table's searches.
    """
    links, count = parent.size, queries.shape[1]
    notes, nothing, allowed = np.empty(3), np.zeros(links + 1), np.empty(loss.shape[1:])
    for t in range(loss.shape[0]):
        # Several queries first try one search with no pruning, whose front answers them all.
        shared = count > 1 and not split
        for q in range(count):
            if not served[t, q]:
                continue
            source, room, price = queries[t, q, 0], queries[t, q, 1], queries[t, q, 2]
            chosen, own = first[t, q], prices[t, q]
            if not split:  # the wider of each pair is a first design
                for k in range(links):
                    share[t, q, k] = 0.0
            best = _total(
                parent, need[t], loss[t], cost[t], source, price, chosen, second[t, q], share[t, q]
            )
            least, bases, base, fed = _lower_bound(parent, need[t], loss[t], cost[t], own)
            pumped = (fed - price) * room if fed > price and room < INF else 0.0
            lagrange = base - fed * source - pumped
            noise = _CLOSED * best + 1e-14 * (abs(base) + abs(fed * source))
            bound, width = lagrange, np.int64(NARROWEST)
            while not split and (shared or (best - bound > noise and width <= WIDEST)):
                lowest, highest = source, source + room
                slack, limit = best - lagrange + noise, budget
                if shared:
                    for other in range(count):
                        lowest = min(lowest, queries[t, other, 0])
                        highest = max(highest, queries[t, other, 0] + queries[t, other, 1])
                    slack, limit = INF, min(budget, _SHARED_STATES * links * count)
                for k in range(links):
                    for size in range(loss.shape[2]):
                        excess = cost[t, k, size] + own[k] * loss[t, k, size] - least[k]
                        allowed[k, size] = cost[t, k, size] if excess <= slack else INF
                floor, ceiling, _ = head_window(parent, need[t], loss[t], allowed, lowest, highest)
                front, steps, choices, marks = search(
                    parent, loss[t], allowed, floor, ceiling, nothing if shared else own, bases,
                    slack, min(limit + 2, WIDEST) if shared else width, limit, notes,
                )  # fmt: skip
                states[t] += notes[STATES]
                if shared and (notes[STATES] > limit or notes[DROPPED] < INF):
                    shared = False
                    continue
                if notes[STATES] > limit:
                    break
                for one in range(q, count if shared else q + 1):
                    level, top = queries[t, one, 0], queries[t, one, 0] + queries[t, one, 1]
                    total, head = cheapest(front, level, top + ROUNDING, queries[t, one, 2])
                    if total < (INF if shared else best):
                        best = total
                        trace(parent, loss[t], steps, choices, marks, head, first[t, one])
                if shared:
                    break
                bound = max(bound, best - notes[HARM], lagrange + notes[DROPPED])
                width *= WIDENING
            if shared:
                break
            gaps[t, q] = (best - max(bound, 0.0)) / best if best - max(bound, 0.0) > noise else 0.0
