"""Cut the axes of a grid into pieces, each with the few nodes that stand for its points.

The pieces follow from the whole axis, so no block, worker or part can change them. Results are
smooth in the logarithm of an input, so a piece has one sign, and 0 and NaN stand alone.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipesweep_kernels.machine.chebyshev import NODES, Cuts, weights_at

FEWEST_NODES = 9
_WIDEST = 3.6  # of a piece, in the logarithm
_FEWEST_TO_HALVE = 28  # points

Span = tuple[int, int]  # of an axis's distinct values, in order


def _node_count(width: float) -> int:
    """About enough for a liquid's optimum to pass the check."""
    return max(math.ceil(6.6 + 4.4 * width**0.75), FEWEST_NODES)


@dataclass(frozen=True)
class Stretch:
    """The part of an axis that lies in one block."""

    cuts: Cuts
    nodes: np.ndarray | None = None  # the input's values there; None if every point is a node
    weights: np.ndarray | None = None

    @classmethod
    def of_points(cls, count: int) -> "Stretch":
        each = np.arange(count + 1)
        return cls(Cuts(each, each))


@dataclass(frozen=True)
class Pieces:
    values: np.ndarray  # distinct and sorted
    logs: np.ndarray  # of their sizes
    bending: float  # how many times sooner than a liquid's the results bend
    spans: list[Span]  # that are interpolated. Each other value is a piece of its own.

    @classmethod
    def coarsest(cls, axis: np.ndarray, bending: float) -> "Pieces":
        values = np.unique(axis)
        with np.errstate(divide="ignore"):
            whole = cls(values, np.log(np.abs(values)), bending, [])
        ends = np.searchsorted(values, [-np.finfo(float).max, 0, math.ulp(0), math.inf]).tolist()
        spans = [span for signed in (ends[:2], ends[2:]) for span in whole._narrow(*signed)]
        return replace(whole, spans=spans)

    def _width(self, start: int, stop: int) -> float:
        return abs(self.logs.item(stop - 1) - self.logs.item(start))

    def _pays(self, start: int, stop: int) -> bool:
        is_wide = stop - start > 8 and self._width(start, stop) > 1e-9
        return is_wide and stop - start > self._nodes_of(start, stop)

    def _nodes_of(self, start: int, stop: int) -> int:
        return _node_count(self.bending * self._width(start, stop))

    def _narrow(self, start: int, stop: int) -> Iterator[Span]:
        if stop - start > 7 and self._width(start, stop) > _WIDEST:
            distances = np.abs(self.logs[start:stop] - self.logs[start])
            middle = start + int(np.searchsorted(distances, distances[-1] / 2))
            yield from self._narrow(start, middle)
            yield from self._narrow(middle, stop)
        elif self._pays(start, stop):
            yield start, stop

    @property
    def widest(self) -> float:
        """Of the pieces that can be halved."""
        long = (span for span in self.spans if span[1] - span[0] >= _FEWEST_TO_HALVE)
        return max((self._width(*span) for span in long), default=0.0)

    def halved(self, wider_than: float) -> "Pieces":
        spans: list[Span] = []
        for start, stop in self.spans:
            if stop - start >= _FEWEST_TO_HALVE and self._width(start, stop) > wider_than:
                middle = (start + stop) // 2
                spans += (x for x in ((start, middle), (middle, stop)) if self._pays(*x))
            else:
                spans.append((start, stop))
        return replace(self, spans=spans)

    @functools.cached_property
    def count(self) -> int:
        return self.values.size - sum(stop - start - 1 for start, stop in self.spans)

    @functools.cached_property
    def node_count(self) -> int:
        return self.count + sum(self._nodes_of(*span) - 1 for span in self.spans)

    @functools.cached_property
    def _table(self) -> tuple[np.ndarray, ...]:
        """For each value: the first of its piece, its place there, and its piece's nodes."""
        size = self.values.size
        firsts, places, counts = np.arange(size), np.zeros(size), np.ones(size, np.int64)
        nodes = self.values.copy()  # a piece has fewer nodes than values, so they fit in its span
        for start, stop in self.spans:
            low, high = self.logs[start], self.logs[stop - 1]
            count = self._nodes_of(start, stop)
            firsts[start:stop], counts[start] = start, count
            places[start:stop] = (self.logs[start:stop] - low) * (2 / (high - low)) - 1
            inner = np.exp((NODES[count, 1 : count - 1] + 1) * ((high - low) / 2))
            nodes[start + 1 : start + count - 1] = self.values[start] * inner
            nodes[start + count - 1] = self.values[stop - 1]
        return firsts, places, counts, nodes

    def stretch(self, points: np.ndarray) -> Stretch:
        """For some of the axis's values, in rising or falling order."""
        firsts, places, counts, nodes = self._table
        ranks = np.searchsorted(self.values, points)
        owners = firsts[ranks]
        # A value that stands alone is a piece each time that it comes.
        begins = np.flatnonzero((owners[1:] != owners[:-1]) | (counts[owners[1:]] == 1)) + 1
        point_cuts = np.concatenate([[0], begins, [points.size]])
        used = owners[point_cuts[:-1]]
        cuts = Cuts(np.concatenate([[0], counts[used].cumsum()]), point_cuts)
        picked = np.arange(cuts.nodes[-1]) + (used - cuts.nodes[:-1]).repeat(counts[used])
        return Stretch(cuts, nodes[picked], weights_at(places[ranks], cuts))
