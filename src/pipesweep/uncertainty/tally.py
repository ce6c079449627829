"""What is kept of any number of samples, in a fixed amount of memory."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pipesweep_kernels.sampling import in_passing, sketch
from pipesweep_kernels.sampling.drawing_step import DRAW_ROW, drawing_of
from pipesweep_kernels.sampling.sums import (
    COUNT,
    INFINITE,
    REPLICATES,
    SQUARES,
    SUM,
    WIDTH,
    products,
    tally,
)

from ..common.scratch import Scratch
from ..models.problem import Problem
from .points import Points

MOMENTS = (4, REPLICATES)
LEAF = 2**15  # samples summed at once. Part of the format: another size would round differently


def add_in_pairs(terms: Iterable[np.ndarray]) -> np.ndarray:
    """Add along a binary tree, so that runs of 2**k terms may be added beforehand, bit for bit."""
    pending: list[np.ndarray] = []
    for count, term in enumerate(terms, 1):
        pending.append(term)
        while count % 2 == 0:
            count //= 2
            pending[-2:] = [pending[-2] + pending[-1]]
    while len(pending) > 1:
        pending[-2:] = [pending[-2] + pending[-1]]
    return pending[0]


@dataclass(frozen=True)
class Sketches:
    """One `pipesweep_kernels.sketch` for each row."""

    counts: np.ndarray
    ends: np.ndarray

    @classmethod
    def empty(cls, rows: int, scratch: Scratch | None = None) -> "Sketches":
        """In `scratch`, they hold until its thread asks it for sketches again."""
        counts = (scratch or Scratch()).empty("sketches", (rows, sketch.BINS), np.int64)
        counts.fill(0)
        return cls(counts, np.tile([np.inf, -np.inf], (rows, 1)))

    def __getitem__(self, rows: slice) -> "Sketches":
        return Sketches(self.counts[rows], self.ends[rows])

    def copy(self, scratch: Scratch) -> "Sketches":
        counts = scratch.empty("copied sketches", self.counts.shape, np.int64)
        counts[:] = self.counts
        return Sketches(counts, self.ends.copy())

    def add(self, values: np.ndarray, centres: np.ndarray) -> np.ndarray:
        """Take in (row, sample) values, and return their moments about the rows' centres."""
        sums = np.empty((len(values), *MOMENTS))
        tally(values, centres, sums, self.counts, self.ends, np.ones(len(values), bool), False)
        return sums

    def add_in_passing(
        self,
        problem: Problem,
        points: Points,
        samples: Mapping,
        centres: np.ndarray,
        scratch: Scratch,
    ) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Solve a `tallying` problem for samples as (1, leaf, LEAF), and take in its rows.

        Return its outputs, and each leaf's moments. If one is not finite, the sketches are spoiled.
        """
        leaves, rows = next(iter(samples.values())).shape[1], len(centres) // points.count
        wide = np.zeros((points.count, leaves, rows, 2, WIDTH // REPLICATES, REPLICATES))
        bins = scratch.empty("bins", (rows, in_passing.NOTED_AT_ONCE), np.uint16)
        out = {"status": scratch.empty("status", (points.count, leaves, LEAF), np.uint8)}
        state = in_passing.state_of(LEAF, centres, wide, self.counts, self.ends, bins)
        solved = points.solve(
            problem, {**samples, in_passing.TALLY_ROW: float(state.ctypes.data)}, out
        )
        sums = np.zeros((leaves, rows, points.count, *MOMENTS))
        for part in wide.transpose(4, 1, 2, 0, 3, 5):
            sums[..., SUM : SQUARES + 1, :] += part
        is_whole = state[0] == points.count * leaves * LEAF  # not if no row varies along an axis
        sums[..., COUNT, :] = LEAF // REPLICATES if is_whole else np.nan
        return solved, sums.reshape(leaves, -1, *MOMENTS)

    def merge(self, other: "Sketches") -> None:
        sketch.merge(self.counts, self.ends, other.counts, other.ends)

    def quantiles(self, levels: Iterable[float], sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least value with each rising share of the samples at or below it, and its error."""
        finite, infinite = (sums[:, k].sum(axis=-1, keepdims=True) for k in (COUNT, INFINITE))
        ranks = rank_of(np.array(levels), finite + infinite)
        found, errors = np.empty(ranks.shape), np.empty(ranks.shape)
        sketch.read_ranks(self.counts, self.ends, ranks, found, errors)
        beyond = (ranks > finite) & (infinite > 0)
        return np.where(beyond, np.inf, found), np.where(beyond, 0.0, errors)

    def histograms(self, bins: int) -> tuple[np.ndarray, np.ndarray]:
        heights, edges = np.empty((len(self.ends), bins)), np.empty((len(self.ends), bins + 1))
        sketch.read_histograms(self.counts, self.ends, heights, edges)
        return heights, edges


@functools.lru_cache(maxsize=64)
def tallying(
    problem: Problem, drawn: tuple[str, ...], rows: tuple[str, ...], *outputs: str
) -> Problem | None:
    """The problem that gives `status` and these outputs, and only tallies the `rows`.

    It takes a `Drawing` in place of any inputs `drawn`.
    """
    problem = problem.with_outputs(*dict.fromkeys([*problem.outputs, *rows, *outputs]))
    found = problem.followed_by(in_passing.tally_of(rows), in_passing.TALLY_ROW, "status", *outputs)
    return found.fed_by(drawing_of, DRAW_ROW, drawn) if found and drawn else found


def rank_of(share: np.ndarray | float, count: np.ndarray | int) -> np.ndarray:
    """The least number of `count` samples, at least 1, that makes up this share."""
    return np.maximum(np.ceil(share * count * (1 - 1e-15)), 1).astype(np.int64)


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """For (row, sample) arrays, the sum of a b by (row, replicate)."""
    sums = np.empty((len(a), REPLICATES))
    products(a, b, sums)
    return sums


def moments_of(values: np.ndarray) -> np.ndarray:
    """Those of each row about 0, where no sketch is wanted. A NaN spoils them."""
    values, sums = np.ascontiguousarray(values), np.zeros((len(values), *MOMENTS))
    sums[:, COUNT] = -((np.arange(REPLICATES) - values.shape[1]) // REPLICATES)
    sums[:, SUM], sums[:, SQUARES] = dot(values, np.ones_like(values)), dot(values, values)
    return sums


def _sd(sums: np.ndarray) -> np.ndarray:
    count, total, squares = (sums[..., k, :].sum(-1) for k in (COUNT, SUM, SQUARES))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(np.maximum(squares - total * (total / count), 0.0) / (count - 1))


def mean_and_error(sums: np.ndarray, independent: bool) -> tuple[np.ndarray, np.ndarray]:
    """From moments on the last two axes. Sobol points are independent only between replicates."""
    counts, totals = sums[..., COUNT, :], sums[..., SUM, :]
    count, used = counts.sum(-1), np.count_nonzero(counts, axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = totals.sum(-1) / count
        if independent:
            return mean, _sd(sums) / np.sqrt(count)
        scatter = np.square(totals - mean[..., None] * counts).sum(axis=-1)
        return mean, np.where(used > 1, np.sqrt(scatter * used / (used - 1)) / count, np.nan)


def mean_sd_stderr(
    sums: np.ndarray, centres: np.ndarray, ends: np.ndarray, independent: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the moments of each row about its centre."""
    count, infinite = (sums[:, k].sum(-1) for k in (COUNT, INFINITE))
    (offset, stderr), sd = mean_and_error(sums, independent), _sd(sums)
    constant = (ends[:, 0] == ends[:, 1]) & (count > 1)
    mean = np.where(infinite > 0, np.inf, np.where(constant, ends[:, 0], centres + offset))
    sd, stderr = (np.where(infinite > 0, np.nan, np.where(constant, 0.0, x)) for x in (sd, stderr))
    return mean, sd, stderr
