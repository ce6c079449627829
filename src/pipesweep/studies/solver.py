"""What a job asks of the method that solves one variant of a study."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.blocks import BlockPlan, Region
from ..store.layout import Coordinate
from .study import Study
from .summary import merge_notes

if TYPE_CHECKING:
    from .samples.sampler import Sampler

SAMPLE_AXIS = "sample"
Results = dict[str, np.ndarray]
Axes = dict[str, Coordinate | int]  # the labels of each, or just its length


@dataclass(frozen=True)
class Field:
    """One variable of a result. Its `dims` follow the axes of the grid."""

    dims: tuple[str, ...]
    attrs: Mapping[str, Any]
    along: tuple[int, ...] | None = None  # the grid's axes that it has; by default all
    exact: bool = False  # float64 whatever the study asks
    by_range: bool = False  # each range of samples writes its own part


@dataclass(frozen=True)
class Partial:
    """What a range of samples leaves in the store for `Solver.combine`."""

    axes: Mapping[str, int]
    dtype: str = "float64"
    fill: float = math.nan
    codec: str = "lz4"


def field_of(meaning: str, unit: str, *dims: str, exact: bool = False) -> Field:
    return Field(dims, {"long_name": meaning, "units": unit}, exact=exact)


def length_of(axis: Coordinate | int) -> int:
    return axis if isinstance(axis, int) else axis.values.size


def labels(*names: str) -> Coordinate:
    return Coordinate(np.array(names, dtype=object))


class Solver:
    """Picklable, and fixed by the study alone. It knows nothing of blocks, chunks or variants.

    `solve` takes a tile of the grid and a range of samples. If there are `partials`, it gives
    those, and `combine` then makes the results from all the ranges of a point. Results have the
    tile's points first, in any shape, and this thread's next call may overwrite them.
    """

    fields: dict[str, Field]
    # The tiles, and the samples of a range. The job may then make them finer, to suit all variants.
    plan: BlockPlan
    span = 1
    solves = 1  # for each sample, or each point if there are none

    def __init__(self, study: Study) -> None:
        self.study = study
        self.noun = "optima" if study.task == "optimize" else "cases"
        self.axes: Axes = {}  # of its fields
        self.recorded: dict[str, Any] = {}  # for the study's description

    @property
    def ranges(self) -> int:
        return -(-self.study.sample_count // self.span)

    @property
    def partials(self) -> dict[str, Partial]:
        return {}

    def memory(self, results: int) -> int:
        """The bytes that one call needs, given those of its results."""
        raise NotImplementedError

    def warm_up(self) -> None:
        """Compile or load the kernels."""
        self.solve((slice(0, 1),) * len(self.plan.shape), range(1), self.fields)

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        """At least those of its fields that are `wanted` of this call, and any partials."""
        raise NotImplementedError

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        raise NotImplementedError

    @staticmethod
    def drawn(source: "Sampler", samples: range, wanted: Collection[str]) -> Results:
        """The inputs' own samples, if this call is to keep them."""
        if not any(f"{name}_samples" in wanted for name in source.medians):
            return {}
        return {f"{n}_samples": x for n, x in source.draw(samples.start, len(samples)).items()}

    def note(self, results: Results) -> dict[str, Any]:
        """JSON data on a finished tile, for `summarise`."""
        return {}

    def summarise(self, notes: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
        """Reduce the notes of every tile, in order, to JSON data that the store keeps."""
        return merge_notes(notes)
