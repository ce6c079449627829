"""Round values along a scale of any shape, as close together as they can be read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

LABEL_GAP, _ROOMY_LABEL_GAP, _TICK_GAP, _LONGEST_STRETCH = 3.2, 5.0, 0.9, 20.0  # mm
_STEPS, _MOST_TICKS = np.array([0.1, 0.2, 0.5, 1, 2, 5]), 14
_LADDERS = (range(1, 11), (1, 2, 3, 4, 5, 6, 8, 10), (1, 2, 3, 5, 10), (1, 2, 5, 10), (1, 10))


@dataclass(frozen=True)
class Graduation:
    """Ticks by rising value. Values are in the units shown, and heights in mm."""

    values: np.ndarray
    heights: np.ndarray
    labelled: np.ndarray


def _tidy(values: Any) -> list[float]:
    return [float(f"{value:.12g}") for value in values]


def _bridge(height: Callable[[Any], Any], first: float, last: float) -> list[float]:
    """The labels after `first`. Equal parts fail on an uneven stretch, so split a long one."""
    bottom, top = height(first), height(last)
    if abs(top - bottom) > _LONGEST_STRETCH:
        for step in 10.0 ** math.floor(math.log10(last - first)) * np.array(
            [1, 0.5, 0.1, 0.05, 0.01]
        ):
            values = step * np.arange(math.floor(first / step) + 1, math.ceil(last / step))
            values = values[(values > first) & (values < last)]
            room = np.minimum(np.abs(height(values) - bottom), np.abs(height(values) - top))
            if room.max(initial=0) >= _ROOMY_LABEL_GAP:
                (middle,) = _tidy([values[room.argmax()]])
                return [*_bridge(height, first, middle), *_bridge(height, middle, last)]
    return [last]


def graduate(height: Callable[[Any], Any], low: float, high: float) -> Graduation:
    """Graduate from `low` to `high`. Both ends get a tick and a label, round or not."""
    low, high = _tidy([low, high])

    def closest(first: float, last: float, step: float) -> float:
        """The least distance between ticks `step` apart, on the part of this span that is drawn."""
        values = np.linspace(max(first, low), min(last, high), 9)
        return step * float(np.abs(np.diff(height(values)) / np.diff(values)).min())

    def drawn(marks: list[float]) -> list[tuple[float, float]]:
        return [(first, last) for first, last in pairwise(marks) if last > low and first < high]

    def divide(first: float, last: float) -> list[float]:
        """The most equal parts, of a round size, that leave room for labels."""
        unit = 10.0 ** math.floor(math.log10(last - first) + 1e-9)
        for step in unit * _STEPS:
            parts = (last - first) / step
            whole = (
                abs(parts - round(parts)) < 1e-6 and abs(first / step - round(first / step)) < 1e-4
            )
            if whole and 2 <= round(parts) <= 10 and closest(first, last, step) >= _ROOMY_LABEL_GAP:
                return _tidy(np.linspace(first, last, round(parts) + 1))
        return [first, last]

    def refine(marks: list[float]) -> list[float]:
        finer = {*marks, *(x for span in drawn(marks) for x in divide(*span))}
        return marks if len(finer) == len(marks) else refine(sorted(finer))

    if low > 0 and high > 3 * low:
        marks = []
        for decade in 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high)):
            for ladder in _LADDERS:
                rungs = _tidy(decade * np.array(ladder))
                if all(closest(*span, span[1] - span[0]) >= LABEL_GAP for span in drawn(rungs)):
                    break
            marks += rungs
    else:
        step = 10.0 ** math.ceil(math.log10(high - low))
        marks = _tidy(step * np.arange(math.floor(low / step), math.ceil(high / step) + 1))
    marks = refine(sorted(set(marks)))
    labels = [low, high]
    for mark in marks:
        if (
            low < mark < high
            and np.abs(height(np.array(labels)) - height(mark)).min() >= 0.95 * LABEL_GAP
        ):
            labels.append(mark)
    labels = [low, *(x for span in pairwise(sorted(labels)) for x in _bridge(height, *span))]

    def fill(first: float, last: float) -> list[float]:
        """Ticks of one round step between two labels, so that a reader can count them off."""
        inner = [end for end in (first, last) if low < end < high]
        for step in 10.0 ** math.floor(math.log10(last - first) + 1e-9) * _STEPS:
            counts = np.arange(math.floor(first / step + 1e-4) + 1, math.ceil(last / step - 1e-4))
            meets = all(abs(end / step - round(end / step)) < 1e-4 for end in inner)
            if meets and counts.size <= _MOST_TICKS and closest(first, last, step) >= _TICK_GAP:
                return _tidy(step * counts)
        return []

    values = np.array(sorted([*labels, *(x for span in pairwise(labels) for x in fill(*span))]))
    return Graduation(values, height(values), np.isin(values, labels))


def round_outward(low: float, high: float) -> tuple[float, float]:
    """A slightly wider range of positive values with round ends."""

    def rounded(value: float, direction: Callable[[float], int]) -> float:
        for digits in range(12):
            for step in 10.0 ** (math.floor(math.log10(value)) - digits) * np.array([1, 0.5]):
                end = direction(value / step) * step
                if abs(math.log(end / value)) <= 0.03 * math.log(high / low):
                    return end
        return value

    return rounded(low, math.floor), rounded(high, math.ceil)
