"""The highest of many straight lines, level + share x, at any x from 0 up.

Each point of a profile is such a line in the loss x. Only those on a convex hull are ever highest.
"""

from typing import NamedTuple

import numpy as np

from ..machine.lanes import Block, Parts, floats_at, integers_at, row_at
from ..machine.simd_math import INF, at_least, at_most, pick
from ..machine.steps import Step

_MOST_SCANNED = 24  # for more lines, a bisection in each lane is quicker than a pass for each line
_BINS = 4096.0


def _scan(block: Block, count: int, parts: Parts) -> None:
    sought, level, share = row_at(block, parts[0]), row_at(block, parts[1]), row_at(block, parts[2])
    knots, levels, shares = floats_at(parts[3]), floats_at(parts[4]), floats_at(parts[5])
    first_level, first_share = levels[0], shares[0]
    for i in range(count):
        level[i], share[i] = first_level, first_share
    for k in range(1, parts[6]):
        knot, own_level, own_share = knots[k], levels[k], shares[k]
        for i in range(count):
            is_past = sought[i] >= knot
            level[i] = pick(is_past, own_level, level[i]) + 0.0
            share[i] = pick(is_past, own_share, share[i]) + 0.0


def _bisect(block: Block, count: int, parts: Parts) -> None:
    """Within a bin of the guide, which mostly holds no knot at all."""
    sought, level, share = row_at(block, parts[0]), row_at(block, parts[1]), row_at(block, parts[2])
    knots, levels, shares = floats_at(parts[3]), floats_at(parts[4]), floats_at(parts[5])
    guide, start, scale = integers_at(parts[7]), knots[0], floats_at(parts[8])[0]
    for i in range(count):
        x = sought[i]
        place = int(at_least(0.0, at_most(_BINS, (x - start) * scale)))
        low, high = guide[place], guide[place + 1]
        while low < high:
            middle = (low + high + 1) >> 1
            low, high = (middle, high) if x >= knots[middle] else (low, middle - 1)
        level[i], share[i] = levels[low], shares[low]


class Hull(NamedTuple):
    """The lines that are highest in turn, and the x from which each is."""

    levels: np.ndarray
    shares: np.ndarray
    knots: np.ndarray

    @classmethod
    def of(cls, levels: np.ndarray, shares: np.ndarray) -> "Hull":
        """`shares` must rise. With no lines at all, the highest is at minus infinity."""
        if not levels.size:
            return cls(np.array([-INF]), np.ones(1), np.zeros(1))
        above_later = levels > np.append(np.maximum.accumulate(levels[::-1])[-2::-1], -INF)
        kept: list[tuple[float, float, float]] = []
        for level, share in np.column_stack([levels, shares])[above_later].tolist():
            knot = 0.0
            while kept:
                last_level, last_share, last_knot = kept[-1]
                knot = (last_level - level) / (share - last_share) if share > last_share else INF
                if knot > last_knot or len(kept) == 1:
                    break
                kept.pop()
            kept.append((level, share, knot))
        return cls(*(np.array(column) for column in zip(*kept, strict=True)))

    def line_at(self, x: str, level: str, share: str) -> Step:
        """Write the line that is highest at the row `x`."""
        return self._find(x, level, share, self.knots)

    def line_reaching(self, height: str, level: str, share: str) -> Step:
        """Write the line that first reaches the row `height`. Shares must be above 0."""
        return self._find(height, level, share, self.levels + self.shares * self.knots)

    def _find(self, sought: str, level: str, share: str, knots: np.ndarray) -> Step:
        rows = frozenset([sought]), frozenset([level, share])
        parts = (sought, level, share, knots, self.levels, self.shares, knots.size)
        if knots.size <= _MOST_SCANNED:
            return Step(_scan, *rows, parts)
        # Nearly level ground has knots far beyond the others, which share the last bin.
        scale = _BINS / max(knots[knots.size * 7 // 8] - knots[0], 1e-9)
        guide = np.searchsorted(knots, knots[0] + np.arange(_BINS + 1) / scale, "right") - 1
        guide = np.append(guide, knots.size - 1).astype(np.int64)
        return Step(_bisect, *rows, (*parts, guide, np.array([scale])))
