"""Distributions in SI, each as a map from probabilities to values."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from pipesweep_kernels.sampling import draws
from pipesweep_kernels.sampling.drawing_step import Map

from ...common.errors import InputError

LEAST_PROBABILITY = 2.0**-53  # no sample is further out than this
_SHORT_LIST = 48  # up to here, testing every value in vector steps beats a search


class Distribution:
    """The maps take a flat float64 array, which they may overwrite."""

    def kernels(self) -> list[Map]:
        """Those that do `from_units` in turn. If there are none, it has its own way."""
        return []

    def from_units(self, units: np.ndarray) -> np.ndarray:
        """The values at these cumulative probabilities."""
        if not (kernels := self.kernels()):
            raise NotImplementedError
        return _through(kernels, units)

    def from_scores(self, scores: np.ndarray) -> np.ndarray:
        """The values at the probabilities of these standard normal scores."""
        units = special.ndtr(scores, out=scores)
        draws.stretch(units, 0.0, 1.0, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        return self.from_units(units)

    def quantiles(self, *probabilities: float) -> np.ndarray:
        return self.from_units(np.array(probabilities, dtype=np.float64))


def _through(kernels: list[Map], values: np.ndarray) -> np.ndarray:
    for kernel, *numbers in kernels:
        kernel(values, *numbers)
    return values


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float
    logarithmic: bool = False

    def kernels(self) -> list[Map]:
        low, high = self.low, self.high
        if self.logarithmic:
            return [(draws.stretch_exp, math.log(low), math.log(high / low), low, high)]
        return [(draws.stretch, low, high - low, low, high)]


@dataclass(frozen=True)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    def kernels(self) -> list[Map]:
        return [(draws.triangle, self.low, self.mode, self.high)]


@dataclass(frozen=True)
class Pert(Triangular):
    def kernels(self) -> list[Map]:
        return []

    def from_units(self, units: np.ndarray) -> np.ndarray:
        draws.normal_scores(units)
        return self.from_scores(units)

    def from_scores(self, scores: np.ndarray) -> np.ndarray:
        width = self.high - self.low
        draws.interpolate(scores, _TABLE_REACH, _pert_table((self.mode - self.low) / width))
        draws.stretch(scores, self.low, width, self.low, self.high)
        return scores


_TABLE_REACH = 10.0


@functools.lru_cache(maxsize=64)
def _pert_table(peak: float) -> np.ndarray:
    """The inverse beta is slow, but so smooth in the normal score that a table is good to 1e-10."""
    steps = 2048
    scores = (np.arange(-1, steps + 2) * (2 / steps) - 1) * _TABLE_REACH
    a, b = 1 + 4 * peak, 5 - 4 * peak
    tail = special.ndtr(-np.abs(scores))
    x = np.where(scores < 0, special.betaincinv(a, b, tail), 1 - special.betaincinv(b, a, tail))
    before, start, end, after = x[:-3], x[1:-2], x[2:-1], x[3:]  # one cubic passes through these
    square, cube = (before + end) / 2 - start, (after - before + 3 * (start - end)) / 6
    return np.column_stack([start, end - start - square - cube, square, cube])


@dataclass(frozen=True)
class Normal(Distribution):
    """A normal between `low` and `high`. If `logarithmic`, the other two describe ln x."""

    centre: float
    spread: float
    low: float
    high: float
    logarithmic: bool = False

    def _score(self, value: float) -> float:
        if self.logarithmic:
            value = math.log(value) if value > 0 else -math.inf
        return (value - self.centre) / self.spread

    @functools.cached_property
    def _window(self) -> tuple[float, float, float]:
        """The probabilities at `low` and `high`, mirrored if both are near 1, and the sign."""
        first, last = self._score(self.low), self._score(self.high)
        sign = -1.0 if first > 0 else 1.0
        return float(special.ndtr(sign * first)), float(special.ndtr(sign * last)), sign

    @property
    def weight(self) -> float:
        """The share of the whole normal that lies between the bounds."""
        return abs(self._window[1] - self._window[0])

    def kernels(self) -> list[Map]:
        first, last, sign = self._window
        cut: list[Map] = [(draws.stretch, first, last - first, 0.0, 1 - LEAST_PROBABILITY)]
        return [*cut * (self.weight < 1), (draws.normal_scores,), self._scaling(sign)]

    def from_scores(self, scores: np.ndarray) -> np.ndarray:
        if self.weight < 1:
            return super().from_scores(scores)
        return _through([self._scaling(1.0)], scores)

    def _scaling(self, sign: float) -> Map:
        scale = draws.stretch_exp if self.logarithmic else draws.stretch
        return scale, self.centre, sign * self.spread, self.low, self.high


@dataclass(frozen=True, eq=False)
class Discrete(Distribution):
    values: np.ndarray  # rising
    cumulative: np.ndarray

    def from_units(self, units: np.ndarray) -> np.ndarray:
        if self.values.size > _SHORT_LIST:
            return self.values[np.searchsorted(self.cumulative[:-1], units)]
        draws.choose_among(units, self.cumulative, self.values)
        return units


@dataclass(frozen=True, eq=False)
class Foreign(Distribution):
    """A distribution of scipy.stats, between the probabilities `first` and `last`."""

    source: Any
    name: str
    low: float = -math.inf
    high: float = math.inf
    first: float = 0.0
    last: float = 1.0

    def from_units(self, units: np.ndarray) -> np.ndarray:
        inverse = self.source.ppf if hasattr(self.source, "ppf") else self.source.icdf
        draws.stretch(units, self.first, self.last - self.first, 0.0, 1 - LEAST_PROBABILITY)
        values = np.asarray(inverse(units), dtype=np.float64)
        if np.isnan(values).any():
            raise InputError(
                f"The distribution of {self.name} gives NaN for some probabilities. "
                "Check its parameters."
            )
        return np.clip(values, self.low, self.high)


@dataclass(frozen=True)
class Trimmed(Distribution):
    """Another distribution, less the probability `tail` at each end."""

    whole: Distribution
    tail: float

    def from_units(self, units: np.ndarray) -> np.ndarray:
        draws.stretch(units, self.tail, 1 - 2 * self.tail, self.tail, 1 - self.tail)
        return self.whole.from_units(units)
