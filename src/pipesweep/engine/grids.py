"""A problem over broadcast arrays, solved block by block."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipesweep_kernels.machine.copying import Pair, copying
from pipesweep_kernels.machine.program import dtype_of

from ..inputs.checks import Value
from ..models.duty import condensed_effort
from ..models.problem import Problem
from .blocks import BlockPlan, Region, cut, cut_all, owns, plan_blocks, shape_of, slabs
from .clamping import Clamper
from .pages import aligned_empty
from .price_runs import PriceRuns
from .resources import require_memory, worker_count
from .shortcut import Shortcut
from .spreading import Spreader
from .threads import run_on_threads

_SMALL_CALL = 2**17  # up to here dask's overhead outweighs a second core
_LEAST_BLOCK, _LARGEST_BLOCK = 2**16, 2**22
_LARGEST_ALONE = 2**25  # for one worker, blocks only bound scratch memory and the wait for Ctrl-C
_BLOCKS_PER_WORKER = 4
_LEAST_COSTLY_BLOCK = 256
_LARGEST_REUSED = 40 * 2**20  # bytes: up to about here, malloc has pages from an earlier result
_LEAST_SPREAD = 2**19  # points, by their effort: for fewer, planning costs what it saves
_LEAST_SPREAD_BLOCK = 2**20  # each solves its own nodes


@dataclass(frozen=True)
class Grid:
    """Checked inputs that broadcast to `shape`. `input_axes` gives the axes of each array."""

    problem: Problem
    shape: tuple[int, ...]
    values: Mapping[str, Value]
    input_axes: Mapping[str, tuple[int, ...]]
    gaps: frozenset[str] = frozenset()
    unchecked: frozenset[str] = frozenset()  # as for `Problem.solve`

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def axes_of(self, inputs: frozenset[str]) -> tuple[int, ...]:
        arrays = inputs.intersection(self.input_axes)
        return tuple(sorted({axis for name in arrays for axis in self.input_axes[name]}))

    @functools.cached_property
    def output_axes(self) -> dict[str, tuple[int, ...]]:
        return {name: self.axes_of(inputs) for name, inputs in self.problem.depends.items()}

    def plan(self, points: int) -> BlockPlan:
        """Blocks that keep prices whole, so that friction is solved once for all of them."""
        return plan_blocks(
            self.shape, self._for_effort(points), self.axes_of(self.problem.friction_inputs)
        )

    def _for_effort(self, points: int) -> int:
        """Fewer points a block where each solves friction many times."""
        return min(points, max(points // self._effort, _LEAST_COSTLY_BLOCK))

    def output_shape(self, name: str, region: Region | None = None) -> tuple[int, ...]:
        """The shape of an output over a region or the grid, with 1 where it does not vary."""
        sizes = self.shape if region is None else shape_of(region)
        return tuple(n if axis in self.output_axes[name] else 1 for axis, n in enumerate(sizes))

    def solve_block(self, region: Region, out: Mapping[str, np.ndarray]) -> None:
        if self._shortcut:
            self._shortcut.solve(region, out)
        else:
            values = cut_all(self.values, region)
            self.problem.with_outputs(*out).solve(values, self.gaps, out, self.unchecked)

    def warm_up(self, region: Region, outputs: Iterable[str]) -> None:
        """Compile what other regions of a dense grid may need, though this one did not."""
        if self._shortcut:
            self._shortcut.compile_kernels()
            problem = self.problem.with_outputs(*dict.fromkeys(outputs))
            problem.solve(cut_all(self.values, region), self.gaps)

    @property
    def _effort(self) -> int:
        return condensed_effort(self.problem, self.problem.effort)

    @functools.cached_property
    def _shortcut(self) -> Shortcut | None:
        """If the grid is dense enough that most of its cases follow from a few."""
        if self.points * self._effort < _LEAST_SPREAD or self.unchecked:
            return None
        kinds = [PriceRuns] if self.problem.catalogue else [Clamper, Spreader]
        shortcuts = (kind(self.problem, self.shape, self.values, self.gaps) for kind in kinds)
        return next((each for each in shortcuts if each.pays), None)

    def solve(
        self, workers: int | None = None, copies: Sequence[Pair] = ()
    ) -> dict[str, np.ndarray]:
        """All outputs, in memory. `copies`, each as large as the grid, are made on the way."""
        if not self.shape:  # one case, for which planning would take as long as solving
            out = {name: np.empty((), dtype_of(name)) for name in self.output_axes}
            self.problem.solve(self.values, self.gaps, out, self.unchecked)
            return out
        shapes = {name: self.output_shape(name) for name in self.output_axes}
        size = sum(math.prod(shape) * dtype_of(name)().nbytes for name, shape in shapes.items())
        size += sum(target.nbytes for _, target in copies)
        require_memory(
            size,
            f"The result for {self.points:,} points",
            "Ask for fewer outputs, or run it as a study, which streams to disk.",
        )
        stored = dict(shapes)
        if "status" in shapes and self.points > _SMALL_CALL:
            axes = self.axes_of(self.problem.flagged_by(self.gaps))
            stored["status"] = tuple(n if k in axes else 1 for k, n in enumerate(self.shape))
        empty = aligned_empty if size > _LARGEST_REUSED else np.empty
        out = {name: empty(shape, dtype_of(name)) for name, shape in stored.items()}
        self.fill(out, workers, copies)
        if stored != shapes:  # flags that repeat along a price axis are not written out
            out["status"] = np.broadcast_to(out["status"], shapes["status"])
        return out

    def fill(
        self, out: Mapping[str, np.ndarray], workers: int | None, copies: Sequence[Pair] = ()
    ) -> None:
        """Write all outputs to arrays of their `output_shape`."""
        for source, target in copies:
            if source.size != self.points:  # as beside an axis of sizes: no block is a span of it
                target[:] = source
        copies = [pair for pair in copies if pair[0].size == self.points]
        work = self.points * self._effort
        least = _LEAST_SPREAD_BLOCK if self._shortcut else _LEAST_BLOCK
        if self.points == 1 or work <= 2 * least or (workers == 1 and work <= _LARGEST_ALONE):
            with copying(copies, 0, self.points):
                if self._shortcut:
                    self._shortcut.solve(tuple(slice(0, size) for size in self.shape), out)
                else:
                    self.problem.solve(self.values, self.gaps, out, self.unchecked)
            return
        workers = worker_count(workers)
        share = min(max(work // (_BLOCKS_PER_WORKER * workers), least), _LARGEST_BLOCK)
        points = share if self._shortcut else max(share // self._effort, _LEAST_COSTLY_BLOCK)
        plan = slabs(self.shape, points, self.axes_of(self.problem.friction_inputs))
        sizes = (math.prod(shape_of(plan.region(index))) for index in range(plan.count))
        starts = [0, *itertools.accumulate(sizes)]

        def task(index: int) -> None:
            region = plan.region(index)
            owned = [name for name, axes in self.output_axes.items() if owns(region, axes)]
            with copying(copies, starts[index], starts[index + 1]):
                self.solve_block(region, {name: cut(out[name], region) for name in owned})

        run_on_threads(task, range(plan.count), workers)
