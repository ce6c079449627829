"""Samples of the uncertain inputs. Sample i depends only on the seed and on i."""

import functools
import importlib.resources
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pipesweep_kernels.machine.lanes import LANES
from pipesweep_kernels.sampling import draws
from pipesweep_kernels.sampling.drawing_step import Drawing
from pipesweep_kernels.sampling.sums import REPLICATES

from ...common.errors import InputError
from ...common.scratch import Scratch
from .distributions import LEAST_PROBABILITY, Distribution
from .reading import NEGLIGIBLE
from .settings import Correlation, Sampling

if TYPE_CHECKING:
    from .table import SampleTable

_BITS = 64
_ABREAST_BITS = (LANES // REPLICATES).bit_length() - 1
_EARLY = 2**16  # samples, which are kept once drawn
_TAIL, _TAIL_POWER = 1 / 16, 4  # the share of weighted points in each tail, and how they thin out
_MOST_COORDINATES = 256  # two for every input there is, with room to spare


@functools.cache
def _joe_kuo() -> tuple[list[int], list[list[int]]]:
    """SciPy's copy of Joe and Kuo's table. Its own generator cannot jump to a far point."""
    table = importlib.resources.files("scipy") / "stats" / "_sobol_direction_numbers.npz"
    with table.open("rb") as file, np.load(file) as arrays:
        polynomials, starts = (arrays[key][:_MOST_COORDINATES] for key in ("poly", "vinit"))
    return polynomials.tolist(), starts.tolist()


def direction_numbers(coordinate: int) -> np.ndarray:
    """The unscrambled direction numbers of one coordinate, as 64-bit fractions."""
    polynomials, starts = _joe_kuo()
    polynomial = polynomials[coordinate]
    degree = polynomial.bit_length() - 1
    odd = starts[coordinate][:degree] or [1] * _BITS
    while len(odd) < _BITS:
        following = odd[-degree]
        for back in range(1, degree + 1):
            following ^= (polynomial >> (degree - back) & 1) * odd[-back] << back
        odd.append(following)
    return np.array([m << (_BITS - 1 - bit) for bit, m in enumerate(odd)], dtype=np.uint64)


def _stream(seed: int, coordinate: int) -> np.random.PCG64DXSM:
    return np.random.PCG64DXSM(np.random.SeedSequence(seed, spawn_key=(coordinate,)))


@functools.lru_cache(maxsize=_MOST_COORDINATES)
def _random_start(seed: int, coordinate: int) -> int:
    return int(_stream(seed, coordinate).random_raw())


@functools.lru_cache(maxsize=_MOST_COORDINATES)
def _scrambled(seed: int, coordinate: int) -> tuple[np.ndarray, np.ndarray]:
    """Direction numbers and shifts for each replicate, by Matoušek's linear scramble.

    Every 16th point of a sequence is a sequence too, so 16 of each replicate are made side by side.
    """
    words = _stream(seed, coordinate).random_raw((_BITS + 1, REPLICATES))
    digits = np.uint64(1) << np.arange(_BITS, dtype=np.uint64)[:, None]
    columns = words[:_BITS] & (digits - np.uint64(1)) | digits  # a digit stirs only finer ones
    present = (direction_numbers(coordinate) & digits) != 0
    directions = np.bitwise_xor.reduce(present[:, :, None] * columns[:, None, :], axis=0)
    shifts = words[_BITS:]
    for direction in directions[:_ABREAST_BITS]:  # Gray's code mirrors itself
        shifts = np.concatenate([shifts, shifts[::-1] ^ direction])
    leaps = directions[_ABREAST_BITS:] ^ directions[_ABREAST_BITS - 1]
    return np.tile(leaps, len(shifts)), shifts.ravel()


def unit_points(
    sampling: Sampling, coordinate: int, start: int, count: int, scratch: Scratch | None = None
) -> np.ndarray:
    """One coordinate, in (0, 1), of `count` samples from `start` on."""
    room = functools.partial((scratch or Scratch()).empty, f"units {coordinate}", dtype=np.float64)
    if sampling.sampler == "random":
        state = _random_start(sampling.seed, coordinate) + start * draws.GOLDEN_STEP
        units = room((count,))
        draws.random_points(np.uint64(state % 2**_BITS), units)
        return units
    directions, shifts = _scrambled(sampling.seed, coordinate)
    first, skipped = divmod(start, shifts.size)
    points = room((-(-(skipped + count) // shifts.size), shifts.size))
    draws.sobol_points(directions, shifts, first, points)
    return points.reshape(-1)[skipped : skipped + count]


def _into_tails(units: np.ndarray) -> np.ndarray:
    """Move even points outward, as far as a sample can lie. Return the weights that undo it."""
    slope = 1 / (1 - 2 * _TAIL * (1 - 1 / _TAIL_POWER))
    side = np.minimum(units, 1 - units)
    depth = np.minimum(side / _TAIL, 1.0)
    weights = slope * depth ** (_TAIL_POWER - 1)
    moved = weights * depth * (_TAIL / _TAIL_POWER) + slope * np.maximum(side - _TAIL, 0.0)
    moved = np.maximum(moved, LEAST_PROBABILITY)
    units[:] = np.where(units < 0.5, moved, 1 - moved)
    return weights


def _copula(correlations: Sequence[Correlation], names: Sequence[str]) -> np.ndarray:
    """The matrix that mixes independent normal scores into ones with these rank correlations."""
    matrix = np.eye(len(names))
    for first, second, rank in correlations:
        i, j = names.index(first), names.index(second)
        matrix[i, j] = matrix[j, i] = 2 * math.sin(math.pi * rank / 6)
    variances, axes = np.linalg.eigh(matrix)
    if (variances < -1e-12).any():
        involved = (n for n, share in zip(names, axes[:, 0], strict=True) if abs(share) > 1e-6)
        raise InputError(
            f"The correlations of {', '.join(involved)} are impossible together: their matrix is "
            "not positive semi-definite. Weaken them, or add those that they imply; "
            "a pair that is not listed has correlation 0."
        )
    return axes * np.sqrt(np.where(variances > 1e-12, variances, 0.0)) @ axes.T


class Sampler:
    """A source of samples. A sample table gives some inputs, and the others are drawn."""

    def __init__(self, distributions: Mapping[str, Distribution], sampling: Sampling) -> None:
        self.distributions, self.sampling = distributions, sampling
        tables = {name: getattr(each, "table", None) for name, each in distributions.items()}
        self.table: SampleTable | None = next(filter(None, tables.values()), None)
        self._drawn = [name for name in distributions if tables[name] is None]
        linked = {name for entry in sampling.correlations for name in entry[:2]}
        self._linked = [name for name in distributions if name in linked]
        self._mixing = _copula(sampling.correlations, self._linked)
        self.medians = {name: float(x[0]) for name, x in self.quantiles(0.5).items()}
        self.ends = self.quantiles(NEGLIGIBLE, 1 - NEGLIGIBLE)

    def quantiles(self, *levels: float) -> dict[str, np.ndarray]:
        return {name: each.quantiles(*levels) for name, each in self.distributions.items()}

    def draw(
        self, start: int, count: int, second: bool = False, scratch: Scratch | None = None
    ) -> dict[str, np.ndarray]:
        """Each input's samples from `start` on; `second` gives the other set that indices need.

        They may be shared with other callers, so they are not to be changed. With `scratch`, they
        hold until the next are drawn there.
        """
        is_early = start + count <= _EARLY and self.table is None  # the cache would keep its files
        if is_early:
            return dict(_draw_once(self, start, count, second))
        return self._draw(start, count, second, scratch)

    def in_kernel(self, start: int) -> Drawing | None:
        """The same samples from a whole block on, as a step draws them; None if it cannot."""
        maps = [each.kernels() for each in self.distributions.values()]
        if self.sampling.sampler != "sobol" or self._linked or not all(maps):
            return None
        inputs = [(*_scrambled(self.sampling.seed, k), own) for k, own in enumerate(maps)]
        return Drawing(start // LANES, inputs)

    def typical(self, most: int) -> dict[str, np.ndarray]:
        """At most so many samples that stand for all: the first, or rows from all over a table."""
        count = min(most, self.sampling.samples)
        if self.table is None:
            return self.draw(0, count)
        return self._values(self._units(0, count)) | self._in_use(self.table.spread(count))

    def _in_use(self, rows: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """An alternative or a scenario may put its own value in a column's place."""
        return {name: rows[name] for name in self.distributions if name not in self._drawn}

    def weighted(self, start: int, count: int) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Importance sampling: draws that reach far into each tail, and weights of mean 1."""
        units = dict(self._units(start, count))
        weights = functools.reduce(np.multiply, map(_into_tails, units.values()))
        return self._values(units.items()), weights

    def _draw(
        self, start: int, count: int, second: bool, scratch: Scratch | None = None
    ) -> dict[str, np.ndarray]:
        rows = self._in_use(self.table.read(start, count)) if self.table else {}
        return self._values(self._units(start, count, second, scratch)) | rows

    def _units(
        self, start: int, count: int, second: bool = False, scratch: Scratch | None = None
    ) -> Iterator[tuple[str, np.ndarray]]:
        """One input at a time, so that its points become values while they are in cache."""
        for coordinate, name in enumerate(self._drawn, second * len(self._drawn)):
            yield name, unit_points(self.sampling, coordinate, start, count, scratch)

    def _values(self, units: Iterable[tuple[str, np.ndarray]]) -> dict[str, np.ndarray]:
        drawn, scores = {}, []
        for name, column in units:
            if name in self._linked:
                draws.normal_scores(column)
                scores.append(column)
            else:
                drawn[name] = self.distributions[name].from_units(column)
        for name, weights in zip(self._linked, self._mixing, strict=True):
            # No matrix product: its rounding would depend on `count`.
            terms = (weight * column for weight, column in zip(weights, scores, strict=True))
            drawn[name] = self.distributions[name].from_scores(functools.reduce(np.add, terms))
        return drawn


# Every few grid points take the first samples again, and so does each step of the decision.
_draw_once = functools.lru_cache(maxsize=4)(Sampler._draw)
