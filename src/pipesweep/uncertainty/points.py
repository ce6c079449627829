"""A few grid points, solved together against samples or bores."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..engine.blocks import Region, shape_of
from ..engine.grids import Grid
from ..inputs.checks import Value
from ..models.problem import Problem

CASES_AT_ONCE = 2**17  # enough to hide Python's overhead, and few enough to stay in cache


@dataclass(frozen=True)
class Points:
    """Inputs as floats or as arrays on the three axes (point, bore, sample)."""

    count: int
    values: Mapping[str, Value]
    gaps: frozenset[str]

    @classmethod
    def of(cls, grid: Grid, region: Region) -> "Points":
        """The points of a region, in C order."""
        shape = shape_of(region)
        values = {
            name: np.broadcast_to(value, grid.shape)[region].reshape(-1, 1, 1)
            if isinstance(value, np.ndarray)
            else value
            for name, value in grid.values.items()
        }
        return cls(math.prod(shape), values, grid.gaps)

    def take(self, chosen: slice | np.ndarray) -> "Points":
        count = len(range(self.count)[chosen]) if isinstance(chosen, slice) else chosen.size
        values = {n: _shared(v[chosen]) if np.ndim(v) else v for n, v in self.values.items()}  # type: ignore[index]
        return Points(count, values, self.gaps)

    def groups(self, size: int) -> Iterator[tuple[slice, "Points"]]:
        for first in range(0, self.count, size):
            yield (group := slice(first, first + size)), self.take(group)

    def solve(
        self,
        problem: Problem,
        others: Mapping[str, Value],
        out: Mapping[str, np.ndarray] | None = None,
    ) -> dict[str, np.ndarray]:
        """Each output on all three axes. A flat array in `others` runs along the samples."""
        values, shape = dict(self.values), [self.count, 1, 1]
        for name, value in others.items():
            if isinstance(value, np.ndarray):
                value = value if value.ndim == 3 else value.reshape(1, 1, -1)
                shape = list(map(max, shape, value.shape))
            values[name] = value
        solved = problem.solve(values, self.gaps, out)
        return {name: _on_axes(name, value, tuple(shape)) for name, value in solved.items()}


def _shared(column: np.ndarray) -> Value:
    """One float where all points agree, so that work which needs only it is done once."""
    return float(column.flat[0]) if column.ndim and (column == column.flat[0]).all() else column


def _on_axes(name: str, value: Value, shape: tuple[int, ...]) -> np.ndarray:
    array = np.asarray(value, dtype=np.uint8 if name == "status" else np.float64)
    return array if array.shape == shape else np.broadcast_to(array, shape).copy()


def joined(parts: list[dict[str, np.ndarray]], axis: int = 0) -> dict[str, np.ndarray]:
    return {name: np.concatenate([part[name] for part in parts], axis) for name in parts[0]}
