"""Samples that stand for all, sorted into slices of about equal probability along each input."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from pipesweep_kernels.sampling.draws import count_below

from .points import CASES_AT_ONCE

MOST_SLICED = 2**20  # samples
_MOST_SLICES = 128


def slice_count(samples: int) -> int:
    """Few slices blur what an input tells, and many leave each too few samples."""
    return min(max(2 ** round(math.log2(math.sqrt(samples) / 2) - 0.01), 2), _MOST_SLICES)


def cut(values: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The edges of 2**k slices, and each value's slice. Equal values share a slice."""
    ranks = -(-np.arange(count + 1) * values.size // count)
    edges = np.sort(values)[np.maximum(ranks - 1, 0)]
    labels = np.empty(values.size, np.uint8)
    count_below(edges[1:-1], values, labels)
    return edges, labels


class Slices:
    def __init__(self, samples: Mapping[str, np.ndarray]) -> None:
        self.samples, self.size = samples, next(iter(samples.values())).size
        self.count = slice_count(self.size)
        cuts = {name: cut(values, self.count) for name, values in samples.items()}
        self.edges = {name: edges for name, (edges, _) in cuts.items()}
        self.labels = {name: labels for name, (_, labels) in cuts.items()}

    def runs(self, most: int = CASES_AT_ONCE) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        for start in range(0, self.size, most):
            run = slice(start, start + most)
            yield run, {name: values[run] for name, values in self.samples.items()}
