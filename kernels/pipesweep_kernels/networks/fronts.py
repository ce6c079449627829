"""The least cost with one size a link.

A subtree's front holds its states (head needed, cost) that no other beats in both. A link shifts
the front once for each size and merges the copies; a junction adds costs at the larger head.

Given prices of head, the excess of a state is cost + price * head - base, and no design that
uses it costs less than the lower bound plus that. States whose excess passes `slack` are dropped.
"""

from typing import Any

import numpy as np

from ..machine.jit import inline
from ..machine.simd_math import INF

HEAD, COST = 0, 1
# Of the notes on a search: what thinning may have cost at most, the least excess that it
# dropped, and the states kept.
HARM, DROPPED, STATES = 0, 1, 2


@inline
def _merge(
    stack: np.ndarray,
    j: int,
    middle: int,
    end: int,
    size: int,
    loss: float,
    cost: float,
    floor: float,
    ceiling: float,
    price: float,
    most: float,
    sizes: np.ndarray,
) -> int:
    """Merge the front at j:middle, through a link of one size, with that at middle:end."""
    i, out, last = middle, end, INF
    chosen: Any
    while i < end or j < middle:
        shifted = max(stack[j, HEAD] + loss, floor) if j < middle else INF
        if i < end and stack[i, HEAD] <= shifted:
            head, total, chosen = stack[i, HEAD], stack[i, COST], np.int64(sizes[i])
            i += 1
        else:
            head, total, chosen = shifted, stack[j, COST] + cost, size
            j += 1
            if head > ceiling:
                break
        if total < last and total + price * head <= most:
            if out > end and stack[out - 1, HEAD] == head:
                out -= 1
            stack[out, HEAD], stack[out, COST], sizes[out], last = head, total, chosen, total
            out += 1
    return out


@inline
def join(stack: np.ndarray, i: int, middle: int, end: int, price: float, most: float) -> int:
    """Write the front of both branches, at i:middle and middle:end, from `end` on."""
    j, out = middle, end
    head = max(stack[i, HEAD], stack[j, HEAD])
    while head < INF:
        while i + 1 < middle and stack[i + 1, HEAD] <= head:
            i += 1
        while j + 1 < end and stack[j + 1, HEAD] <= head:
            j += 1
        total = stack[i, COST] + stack[j, COST]
        if total + price * head <= most:
            stack[out, HEAD], stack[out, COST] = head, total
            out += 1
        head = min(
            stack[i + 1, HEAD] if i + 1 < middle else INF,
            stack[j + 1, HEAD] if j + 1 < end else INF,
        )
    return out


@inline
def _move(
    stack: np.ndarray,
    sizes: np.ndarray,
    start: int,
    end: int,
    out: int,
    width: int,
    price: float,
    base: float,
    notes: np.ndarray,
) -> int:
    """Move a front down to `out`. If it has over `width` states, keep the one that needs least
    head and the least excess of each run, and note what that may cost."""
    stride, harm, i = (end - start + width - 3) // (width - 1), 0.0, start
    while i < end:
        stop, best, least = i + 1, i, INF
        if stride > 1 and i > start:
            stop = min(i + stride, end)
            for j in range(i, stop):
                value = stack[j, COST] + price * stack[j, HEAD]
                if value < least:
                    best, least = j, value
            for j in range(i, stop):
                if j != best:  # the state kept before it serves in its place
                    harm = max(harm, stack[best if j > best else out - 1, COST] - stack[j, COST])
                    excess = stack[j, COST] + price * stack[j, HEAD] - base
                    notes[DROPPED] = min(notes[DROPPED], excess)
        stack[out, HEAD], stack[out, COST] = stack[best, HEAD], stack[best, COST]
        sizes[out] = sizes[best]
        out, i = out + 1, stop
    notes[HARM] += harm
    return out


@inline
def search(
    parent: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    floor: np.ndarray,
    ceiling: np.ndarray,
    prices: np.ndarray,
    bases: np.ndarray,
    slack: float,
    width: int,
    budget: int,
    notes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The source's front, and for `trace` the heads above each link at which its size changes.

    The front is empty if no state is left, or if `budget` states were not enough.
    """
    links, levels = parent.size, 6
    while 1 << (levels - 6) < links:
        levels += 1
    stack, sizes = np.empty((levels * width, 2)), np.empty(levels * width, np.int16)
    room = min(budget, links * width)
    steps, choices = np.empty(room), np.empty(room, np.int16)
    marks = np.zeros(links + 1, np.int64)  # link k has marks[k + 1]:marks[k]
    owners, starts = np.empty(levels, np.int64), np.empty(levels, np.int64)
    waiting = np.empty((levels, 2))  # the price and base of each front on the stack
    depth = np.int64(0)
    end: Any = np.int64(0)
    notes[HARM], notes[DROPPED], notes[STATES] = 0.0, INF, 0.0
    for k in range(links - 1, -1, -1):
        if depth == 0 or owners[depth - 1] != k:
            stack[end, HEAD], stack[end, COST] = floor[k], 0.0
            starts[depth] = end
            depth, end = depth + 1, end + 1
        up, start, middle, price, base = parent[k], starts[depth - 1], end, prices[k], bases[k]
        for size in range(loss.shape[1] - 1, -1, -1):
            if cost[k, size] < INF:
                out = _merge(
                    stack, start, middle, end, size, loss[k, size], cost[k, size],
                    floor[up], ceiling[up], price, base + slack, sizes,
                )  # fmt: skip
                end = _move(stack, sizes, end, out, middle, width, price, base, notes)
        notes[STATES] += end - middle
        if end == middle or notes[STATES] > budget:
            end = 0
            break
        mark = marks[k + 1]
        for i in range(middle, end):
            if i == middle or sizes[i] != sizes[i - 1]:
                steps[mark], choices[mark] = stack[i, HEAD], sizes[i]
                mark += 1
        marks[k] = mark
        if depth > 1 and owners[depth - 2] == up:
            depth -= 1
            price, base = price + waiting[depth - 1, 0], base + waiting[depth - 1, 1]
            for i in range(end - middle):
                stack[start + i, HEAD] = stack[middle + i, HEAD]
                stack[start + i, COST] = stack[middle + i, COST]
            middle = start + end - middle
            end = join(stack, starts[depth - 1], start, middle, price, base + slack)
            if end == middle:
                end = 0
                break
        end = _move(stack, sizes, middle, end, starts[depth - 1], width, price, base, notes)
        owners[depth - 1], waiting[depth - 1, 0], waiting[depth - 1, 1] = up, price, base
    return stack[:end], steps, choices, marks


@inline
def cheapest(front: np.ndarray, source: float, highest: float, price: float) -> tuple[float, float]:
    """The least cost of pipes and pumping on the source's front, and the head that it needs."""
    least, head = INF, INF
    for i in range(front.shape[0]):
        if front[i, HEAD] > highest:
            break
        total = front[i, COST] + price * max(front[i, HEAD] - source, 0.0)
        if total < least:
            least, head = total, front[i, HEAD]
    return least, head


@inline
def trace(
    parent: np.ndarray,
    loss: np.ndarray,
    steps: np.ndarray,
    choices: np.ndarray,
    marks: np.ndarray,
    head: float,
    chosen: np.ndarray,
) -> None:
    """Fill in the size of each link, for this head at the source."""
    heads = np.empty(parent.size + 1)
    heads[parent.size] = head
    for k in range(parent.size):
        above, low, high = heads[parent[k]], marks[k + 1], marks[k]
        while high - low > 1:
            middle = (low + high) // 2
            if steps[middle] <= above:
                low = middle
            else:
                high = middle
        chosen[k] = choices[low]
        lost = loss[k, choices[low]]
        # Taking the loss off again must not round to below the head that it was added to.
        heads[k] = above - lost + 1e-15 * (abs(above) + lost)
