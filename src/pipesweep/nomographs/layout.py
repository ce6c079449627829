"""Where the scales stand across the sheet, and how long that makes each.

A ruler through two parallel lines cuts a third between them at a weighted mean of its two
heights. Chaining that through turning lines makes the last height a weighted sum of all the
inputs' heights, so the places of the lines fix the scales' lengths but for one common factor.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

_SCALE_GAP, _TURNING_GAP = 29.0, 16.0  # mm: room for a title, and for tick labels
_LEAST_LENGTH = 4.0  # mm: two labels
_SLACK_STEPS = {2: 60, 3: 16, 4: 8}


@dataclass(frozen=True)
class Layout:
    """In mm. A ruler through `inputs[k + 1]` and the line before it cuts `cuts[k]`."""

    order: tuple[str, ...]
    inputs: np.ndarray
    cuts: np.ndarray  # the turning lines, then the diameter
    weights: np.ndarray  # of each input's height in the diameter's
    modulus: float  # mm of the diameter's scale for one unit of level
    velocity: float | None


def _pivots(count: int) -> list[int]:
    """The line from which each ruler starts: the first input, then the turning lines."""
    return [0, *range(count, 2 * count - 2)]


def _sequences(count: int) -> list[tuple[int, ...]]:
    """Each order of the lines, left to right, that has every cut between its two sources.

    Lines below `count` are the inputs, and the rest the cuts.
    """
    pivots = _pivots(count)
    return [
        lines
        for lines in itertools.permutations(range(2 * count - 1))
        if lines.index(pivots[-1]) < lines.index(count - 1)  # leave out mirror images
        and all(
            (lines.index(pivot) < lines.index(count + k))
            == (lines.index(count + k) < lines.index(k + 1))
            for k, pivot in enumerate(pivots)
        )
    ]


def _placings(count: int, width: float, beside_diameter: float) -> np.ndarray:
    """Ways to spread the lines over the width, one a row, with a column for each line."""
    lines, steps = 2 * count - 1, _SLACK_STEPS[count]
    marks = itertools.combinations_with_replacement(range(steps + 1), lines - 2)
    slack = np.array([(0, *mark, steps) for mark in marks]) / steps
    placings = []
    for sequence in _sequences(count):
        turning = [count <= line < lines - 1 for line in sequence]
        gaps = [_TURNING_GAP if any(pair) else _SCALE_GAP for pair in itertools.pairwise(turning)]
        gaps[sequence.index(lines - 1)] += beside_diameter
        places = np.cumsum([0, *gaps])
        if places[-1] <= width:
            placings.append((places + slack * (width - places[-1]))[:, np.argsort(sequence)])
    return np.vstack(placings)


def lay_out(
    effects: Mapping[str, float],
    width: float,
    height: float,
    beside_diameter: float,
    flow: tuple[str, float] | None = None,
) -> Layout | None:
    """The layout with the longest scales, for inputs that span these `effects` on the level.

    `flow` names the flow and its exponent in the diameter, to put a velocity scale on the last
    ruler. There is then no layout if that scale has no room.
    """
    count = len(effects)
    places = _placings(count, width, beside_diameter)
    pivots = places[:, _pivots(count)]
    shares = (places[:, count:] - pivots) / (places[:, 1:count] - pivots)
    weights = np.ones((len(places), 1))
    for share in shares.T:
        weights = np.column_stack([weights * (1 - share[:, None]), share])
    velocity, usable = None, np.ones(len(places), dtype=bool)
    if flow is not None:
        places, velocity, usable, reach = _with_velocity(
            places, shares[:, -1], flow[1], width, beside_diameter
        )
    # A ruler that passes over other lines invites a reading from the wrong one.
    passed = sum(
        ((places - places[:, [k + 1]]) * (places - places[:, [pivot]]) < 0).sum(axis=1)
        for k, pivot in enumerate(_pivots(count))
    )
    best: tuple[float, Layout | None] = (-np.inf, None)
    for order in itertools.permutations(effects):
        if flow is not None and order[-1] != flow[0]:
            continue
        lengths = np.array([effects[name] for name in order]) / weights
        longest = lengths.max(axis=1)
        if flow is not None:
            rest = (lengths * weights)[:, :-1].sum(axis=1) / (1 - weights[:, -1])
            longest = np.maximum(longest, np.abs(1 - reach) * rest + np.abs(reach) * lengths[:, -1])
        lengths *= (height / longest)[:, None]
        # The diameter's scale counts most, since every slip of the ruler ends up on it.
        scores = 2 * np.log((lengths * weights).sum(axis=1)) + np.log(lengths).mean(axis=1)
        scores -= 0.2 * passed
        scores -= 10 * np.log(np.maximum(1.2 * _LEAST_LENGTH / lengths.min(axis=1), 1))
        k = int(np.argmax(np.where(usable, scores, -np.inf)))
        if usable[k] and scores[k] > best[0]:
            beyond = None if velocity is None else float(velocity[k])
            lines = places[k, :count], places[k, count:]
            best = scores[k], Layout(order, *lines, weights[k], height / longest[k], beyond)
    return best[1]


def _with_velocity(
    places: np.ndarray, share: np.ndarray, exponent: float, width: float, beside_diameter: float
) -> tuple[np.ndarray, ...]:
    """Add the line on which the last ruler reads ln V = ln Q - 2 ln D, and squeeze it all in.

    It lies close to that ruler's pivot, because the economic velocity hardly depends on the
    flow. The two may touch, since their labels face apart.
    """
    count = (places.shape[1] + 1) // 2
    pivot = _pivots(count)[-1]
    odds = share / (1 - share) * (1 - 1 / (2 * exponent))
    reach = odds / np.maximum(1 + odds, 1e-3)
    velocity = places[:, pivot] + reach * (places[:, count - 1] - places[:, pivot])
    lines = np.column_stack([places, velocity])
    lines -= lines.min(axis=1, keepdims=True)
    lines *= width / lines.max(axis=1, keepdims=True)
    usable, diameter = np.ones(len(lines), dtype=bool), 2 * count - 2
    for first, second in itertools.permutations(range(2 * count), 2):
        if {first, second} != {pivot, 2 * count - 1}:
            turning = any(count <= line < diameter for line in (first, second))
            gap = (_TURNING_GAP if turning else _SCALE_GAP) + beside_diameter * (first == diameter)
            apart = lines[:, second] - lines[:, first]
            usable &= (apart < 0) | (apart >= gap - 1e-9)
    return lines[:, :-1], lines[:, -1], usable, reach
