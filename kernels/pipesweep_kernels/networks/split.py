"""The least cost when a link may be two sizes in series, by Labye's method.

The cost of a subtree then falls convexly with the head at its top. Its front is a list of
(head, saving a metre from there to the next head), which ends with a saving of 0. A link merges
its own segments into the list by saving; a junction adds its branches' savings at each head.
"""

import numpy as np

from ..machine.jit import inline
from ..machine.simd_math import INF
from .fronts import COST, HEAD, join
from .heads import ROUNDING

SAVING = COST  # the column that a junction adds up


@inline
def hulls(loss: np.ndarray, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each link's sizes that no mix beats, by rising loss; the saving a metre of head from each
    to the next; and their number."""
    links, sizes = loss.shape
    hull, saving = np.empty((links, sizes), np.int16), np.empty((links, sizes))
    counts = np.empty(links, np.int64)
    for k in range(links):
        allowed = 0
        for size in range(sizes - 1, -1, -1):  # nearly in order already
            if cost[k, size] < INF:
                j = allowed
                while j and loss[k, hull[k, j - 1]] > loss[k, size]:
                    hull[k, j] = hull[k, j - 1]
                    j -= 1
                hull[k, j] = size
                allowed += 1
        kept = 0
        for j in range(allowed):
            new = hull[k, j]
            if kept and cost[k, new] >= cost[k, hull[k, kept - 1]]:
                continue
            while kept:
                last = hull[k, kept - 1]
                saving[k, kept - 1] = (cost[k, last] - cost[k, new]) / abs(
                    loss[k, new] - loss[k, last]
                )
                if saving[k, kept - 1] < (saving[k, kept - 2] if kept > 1 else INF):
                    break
                kept -= 1
            hull[k, kept], saving[k, kept] = new, 0.0
            kept += 1
        counts[k] = kept
    return hull, saving, counts


@inline
def _move(stack: np.ndarray, start: int, end: int, out: int, width: int) -> int:
    """Move a front down to `out`. One of over `width` points is replaced by its chords."""
    stride = (end - start + width - 1) // width
    for i in range(start, end - 1, stride):
        stop, saving = min(i + stride, end - 1), stack[i, SAVING]
        if stride > 1 and stack[stop, HEAD] > stack[i, HEAD]:
            saved = 0.0
            for j in range(i, stop):
                saved += stack[j, SAVING] * (stack[j + 1, HEAD] - stack[j, HEAD])
            saving = saved / (stack[stop, HEAD] - stack[i, HEAD])
        stack[out, HEAD], stack[out, SAVING] = stack[i, HEAD], saving
        out += 1
    stack[out, HEAD], stack[out, SAVING] = stack[end - 1, HEAD], 0.0
    return out + 1


@inline
def convex_front(
    parent: np.ndarray,
    loss: np.ndarray,
    hull: np.ndarray,
    saving: np.ndarray,
    counts: np.ndarray,
    floor: np.ndarray,
    ceiling: np.ndarray,
    effort: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The source's front, and the head above each link at which each of its segments begins.

    Once `effort` points have been handled, fronts are thinned so that as many again suffice.
    """
    links = parent.size
    points = links + 2
    for k in range(links):
        points += counts[k]
    stack, begins = np.empty((3 * points, 2)), np.empty(loss.shape)
    owners, starts = np.empty(66, np.int64), np.empty(66, np.int64)
    depth = end = work = np.int64(0)
    for k in range(links - 1, -1, -1):
        if depth == 0 or owners[depth - 1] != k:
            stack[end, HEAD], stack[end, SAVING] = floor[k], 0.0
            starts[depth] = end
            depth, end = depth + 1, end + 1
        up, i, j, out = parent[k], starts[depth - 1], 0, end
        while True:
            head = stack[i, HEAD] + loss[k, hull[k, j]]
            if head <= floor[up]:
                out = end
            stack[out, HEAD] = max(head, floor[up])
            stack[out, SAVING] = max(saving[k, j], stack[i, SAVING])
            out += 1
            if head > ceiling[up] or stack[out - 1, SAVING] == 0.0:
                break
            if saving[k, j] >= stack[i, SAVING]:
                begins[k, j] = head
                j += 1
            else:
                i += 1
        for unused in range(j, counts[k]):
            begins[k, unused] = INF
        width = points if work < effort else max(effort // links, 16)
        end = _move(stack, end, out, starts[depth - 1], width)
        if depth > 1 and owners[depth - 2] == up:
            depth -= 1
            out = join(stack, starts[depth - 1], starts[depth], end, 0.0, INF)
            end = _move(stack, end, out, starts[depth - 1], width)
        owners[depth - 1] = up
        work += end - starts[depth - 1]
    return stack[:end], begins


@inline
def split_design(
    parent: np.ndarray,
    loss: np.ndarray,
    hull: np.ndarray,
    begins: np.ndarray,
    front: np.ndarray,
    source: float,
    room: float,
    price: float,
    share: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each link's place on its hull and each node's head. Fill in the next size's `share`."""
    links = parent.size
    places, heads = np.empty(links, np.int64), np.empty(links + 1)
    i = 0
    while front[i, SAVING] > price:
        i += 1
    heads[links] = min(max(front[i, HEAD], source), source + room)
    for k in range(links):
        above, j, part = heads[parent[k]], 0, 0.0
        lost, noise = loss[k, hull[k, 0]], 1e-13 * (1.0 + abs(above))
        while above > begins[k, j] + noise:
            width = loss[k, hull[k, j + 1]] - lost
            if above < begins[k, j] + width - noise:
                part = (above - begins[k, j]) / width
                lost += part * width
                break
            j += 1
            lost = loss[k, hull[k, j]]
        places[k], share[k], heads[k] = j, part, above - lost
    return places, heads


@inline
def head_prices(
    parent: np.ndarray,
    need: np.ndarray,
    saving: np.ndarray,
    places: np.ndarray,
    share: np.ndarray,
    heads: np.ndarray,
    room: float,
    price: float,
) -> np.ndarray:
    """What a metre of loss in each link costs the split design: the dual of its linear program.

    No link's price is below the sum of those it feeds, which is all that a lower bound needs.
    """
    links = parent.size
    low, high, prices = np.empty(links), np.empty(links), np.empty(links + 1)
    fed_low, fed_high, spare = np.zeros(links + 1), np.zeros(links + 1), np.empty(links + 1)
    for k in range(links - 1, -1, -1):
        least = saving[k, places[k]]
        most = least if share[k] > 0.0 else saving[k, places[k] - 1] if places[k] else INF
        if heads[k] <= need[k] + ROUNDING:
            fed_high[k] = INF
        low[k], high[k] = min(max(fed_low[k], least), most), min(max(fed_high[k], least), most)
        fed_low[parent[k]] += low[k]
        fed_high[parent[k]] += high[k]
    prices[links] = min(max(price, fed_low[links]), fed_high[links], price if room == INF else INF)
    spare[links] = prices[links] - fed_low[links]
    for k in range(links):
        up = parent[k]
        if prices[up] < fed_low[up]:  # this and the next follow only from thinning or rounding
            prices[k] = low[k] * (prices[up] / fed_low[up])
        elif prices[up] > fed_high[up] > 0.0:
            prices[k] = high[k] * (prices[up] / fed_high[up])
        else:
            extra = min(spare[up], high[k] - low[k])
            prices[k] = low[k] + extra
            spare[up] -= extra
        spare[k] = prices[k] - fed_low[k]
    return prices
