"""The cheapest class for each reach of a main of one nominal size.

A stronger class is narrower, so it raises the pressure upstream: the reaches cannot be chosen one
by one. This is a branch and bound over the classes that each reach may still take.

- The lowest grade line that those allow rules out the classes that could not bear even that.
- The head is at least that which the governing point of that line needs. That is a sum over the
  reaches, so one pass finds the cheapest schedule with no run under `min_reach`: a lower bound.
- If that schedule holds, and costs its bound, it is the answer. It mostly is, at the first node.

The search has a budget. If that runs out, `GAP` says by how much the schedule might be beaten.
"""

from typing import NamedTuple

import numpy as np

from ..machine.jit import array_kernel
from .line import OVER_LIMIT, OVER_RATING, SLACK

MOST_CLASSES = 62
# The facts of a case, and those of its schedule.
SOURCE, WAY_NEED, END_NEED, MOST_HEAD, MOST_LOSS, MIN_REACH = range(6)
COST, BREACH, LOSS, PEAK, GOVERNING, GAP = range(6)
_BUDGET, _LEAST_NODES = 2_000_000, 4  # in visits to a reach
_MOST_REPAIRS = 60


class _Main(NamedTuple):
    """Levels and pressures are heads. Period 0 is the hardest."""

    chainage: np.ndarray
    elevation: np.ndarray
    needed: np.ndarray  # the least level of the grade line at each point
    top: float
    facts: np.ndarray
    price: np.ndarray  # by class, a metre and year
    rating: np.ndarray
    slope: np.ndarray  # by class and period
    surge: np.ndarray
    rate: np.ndarray  # by period, the yearly cost of a metre of head


@array_kernel
def _grade(main: _Main, choice: np.ndarray, period: int) -> tuple[float, int, float]:
    """The level at the pump, the point that sets it, and the whole loss."""
    level, governing, loss = main.needed[0], 0, 0.0
    for r in range(choice.size):
        loss += main.slope[choice[r], period] * (main.chainage[r + 1] - main.chainage[r])
        if main.needed[r + 1] + loss > level:
            level, governing = main.needed[r + 1] + loss, r + 1
    return level, governing, loss


@array_kernel
def _borne(main: _Main, r: int, start: float, end: float) -> float:
    """The highest pressure in a reach, without surge, from the grade line at its ends."""
    return max(max(start, main.top) - main.elevation[r], max(end, main.top) - main.elevation[r + 1])


@array_kernel
def _judge(
    main: _Main, choice: np.ndarray, weak: np.ndarray, heads: np.ndarray, found: np.ndarray
) -> None:
    """Write all that is known of a schedule, and which of its reaches are too `weak`."""
    cost, peak, breach = 0.0, -np.inf, 0.0
    for r in range(choice.size):
        cost += main.price[choice[r]] * (main.chainage[r + 1] - main.chainage[r])
        weak[r] = False
    for period in range(heads.size):
        level, governing, loss = _grade(main, choice, period)
        heads[period] = level - main.needed[0]
        cost += main.rate[period] * heads[period]
        if period == 0:
            found[LOSS] = loss
            found[GOVERNING] = main.chainage[governing] if governing else np.nan
            if heads[0] > main.facts[MOST_HEAD] or loss > main.facts[MOST_LOSS] * (1 + SLACK):
                breach = OVER_LIMIT
        elif main.facts[WAY_NEED] <= 0:  # else a small flow may press harder behind a summit
            continue
        for r in range(choice.size):
            k = choice[r]
            end = level - main.slope[k, period] * (main.chainage[r + 1] - main.chainage[r])
            pressure = _borne(main, r, level, end) + main.surge[k, period]
            weak[r] |= pressure > main.rating[k] * (1 + SLACK)
            peak, level = max(peak, pressure), end
    found[COST], found[PEAK], found[BREACH] = cost, peak, breach + OVER_RATING * weak.any()


@array_kernel
def _narrow(main: _Main, allowed: np.ndarray, easiest: np.ndarray) -> bool:
    """Clear the bits of classes that are surely too weak, and note those of least loss."""
    level, loss = main.needed[-1], 0.0
    for r in range(allowed.size - 1, -1, -1):
        length, least = main.chainage[r + 1] - main.chainage[r], np.inf
        for k in range(main.price.size):
            if allowed[r] >> k & 1:
                start = max(level + main.slope[k, 0] * length, main.needed[r])
                if _borne(main, r, start, level) + main.surge[k, 0] > main.rating[k] * (1 + 1e-11):
                    allowed[r] ^= 1 << k
                elif main.slope[k, 0] < least:
                    least, easiest[r] = main.slope[k, 0], k
        if not allowed[r]:
            return False
        level, loss = max(level + least * length, main.needed[r]), loss + least * length
    is_high = level - main.needed[0] > main.facts[MOST_HEAD] + 1e-9
    return not (is_high or loss > main.facts[MOST_LOSS] + 1e-9)


@array_kernel
def _relax(main: _Main, allowed: np.ndarray, choice: np.ndarray) -> float:
    """A lower bound on the cost, and the `choice` that gives it."""
    if not _narrow(main, allowed, choice):
        return np.inf
    reaches, classes, x = allowed.size, main.price.size, main.chainage
    rates, ended, fixed = main.price.copy(), np.zeros((reaches + 1, classes)), 0.0
    for period in range(main.rate.size):
        governing = _grade(main, choice, period)[1]
        fixed += main.rate[period] * (main.needed[governing] - main.needed[0])
        for k in range(classes):
            rates[k] += main.rate[period] * main.slope[k, period]
            ended[governing, k] += main.rate[period] * main.slope[k, period]
    shortest = min(main.facts[MIN_REACH], x[-1] - x[0]) * (1 - 1e-9)
    # `best[i]` is the least cost up to point i, where a run of `kind[i]` from `start[i]` ends.
    best, sums = np.full(reaches + 1, np.inf), np.zeros((reaches + 1, classes))
    start, kind = np.zeros(reaches + 1, np.int64), np.zeros(reaches + 1, np.int64)
    opening, opened = np.full(classes, np.inf), np.zeros(classes, np.int64)
    unseen = np.zeros(classes, np.int64)
    best[0] = 0.0
    for i in range(1, reaches + 1):
        for k in range(classes):
            rates[k] -= ended[i - 1, k]
            if not allowed[i - 1] >> k & 1:
                opening[k], unseen[k] = np.inf, i
                continue
            sums[i, k] = sums[i - 1, k] + rates[k] * (x[i] - x[i - 1])
            while unseen[k] < i and x[i] - x[unseen[k]] >= shortest:
                if best[unseen[k]] - sums[unseen[k], k] < opening[k]:
                    opening[k], opened[k] = best[unseen[k]] - sums[unseen[k], k], unseen[k]
                unseen[k] += 1
            if opening[k] + sums[i, k] < best[i]:
                best[i], start[i], kind[i] = opening[k] + sums[i, k], opened[k], k
    i = reaches
    while i and best[i] < np.inf:
        for r in range(start[i], i):
            choice[r] = kind[i]
        i = start[i]
    return best[reaches] + fixed


@array_kernel
def _branch_at(main: _Main, allowed: np.ndarray, weak: np.ndarray) -> int:
    """Of the reaches that still have a choice, the longest weak one, or else the longest."""
    chosen, most, x = -1, 0.0, main.chainage
    for r in range(allowed.size):
        merit = x[r + 1] - x[r] + weak[r] * (x[-1] - x[0])
        if allowed[r] & (allowed[r] - 1) and merit > most:
            chosen, most = r, merit
    return chosen


@array_kernel
def _cheapest(
    main: _Main, classes: int, best: np.ndarray, heads: np.ndarray, found: np.ndarray
) -> None:
    """Write the `best` schedule of the bits `classes`. If none holds, it is class 0 throughout."""
    reaches = best.size
    choice, weak = np.zeros(reaches, np.int64), np.zeros(reaches, np.bool_)
    best.fill(0)
    _judge(main, best, weak, heads, found)
    least = found[COST] if found[BREACH] == 0 and classes & 1 else np.inf
    # The first nodes drop all weak classes at once, which soon gives a schedule that holds.
    stack, repairs = [(np.full(reaches, classes), -np.inf, True)], 0
    nodes = max(_BUDGET // (reaches * (heads.size + 8)), _LEAST_NODES)
    while stack and (nodes or not stack[-1][2]):
        allowed, bound, branches = stack.pop()
        nodes -= branches
        if bound < least * (1 - 1e-11):
            bound = _relax(main, allowed, choice)
        if not bound < least * (1 - 1e-11):
            continue
        _judge(main, choice, weak, heads, found)
        if found[BREACH] == 0 and found[COST] < least:
            least = found[COST]
            for r in range(reaches):
                best[r] = choice[r]
        at = _branch_at(main, allowed, weak)
        if branches and at >= 0:
            for bits in (1 << choice[at], allowed[at] ^ 1 << choice[at]):
                stack.append((allowed.copy(), bound, True))
                stack[-1][0][at] = bits
        if weak.any() and repairs < _MOST_REPAIRS and (not branches or not repairs):
            for r in range(reaches):
                allowed[r] ^= weak[r] << choice[r]
            stack.append((allowed, bound, False))
            repairs += 1
    lowest = least
    for node in stack:
        lowest = min(lowest, node[1])
    _judge(main, best, weak, heads, found)
    found[GAP] = 1 - lowest / least if lowest < least * (1 - 1e-11) < np.inf else 0.0
    if least == np.inf and found[BREACH] == 0:
        found[BREACH] = OVER_LIMIT


@array_kernel
def schedule_size(
    chainage: np.ndarray,
    elevation: np.ndarray,
    facts: np.ndarray,
    of_classes: np.ndarray,
    of_periods: np.ndarray,
    rates: np.ndarray,
    choices: np.ndarray,
    shares: np.ndarray,
    heads: np.ndarray,
    found: np.ndarray,
) -> None:
    """For each case, along the first axis of all but the profile, the cheapest schedule.

    `of_classes` has rows of prices, of ratings and of 1 for those within the limits. `of_periods`
    has the slopes and the surges. `choices` has a row for each case, or one to be written over.
    """
    needed, highest, length = elevation.copy(), elevation.max(), chainage[-1] - chainage[0]
    for case in range(len(facts)):
        own, best = facts[case], choices[min(case, len(choices) - 1)]
        for i in range(needed.size):
            needed[i] = elevation[i] + own[WAY_NEED]
        needed[0], needed[-1] = own[SOURCE], elevation[-1] + own[END_NEED]
        classes = 0
        for k in range(of_classes.shape[2]):
            classes |= int(of_classes[case, 2, k]) << k
        main = _Main(
            chainage,
            elevation,
            needed,
            max(highest, own[SOURCE]),
            own,
            of_classes[case, 0],
            of_classes[case, 1],
            of_periods[case, 0],
            of_periods[case, 1],
            rates[case],
        )
        _cheapest(main, classes, best, heads[case], found[case])
        for r in range(best.size):
            shares[case, best[r]] += (chainage[r + 1] - chainage[r]) / length
