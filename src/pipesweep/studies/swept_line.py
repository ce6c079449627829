"""The solver of a line at every point of a grid."""

import dataclasses
import math
from collections.abc import Collection
from typing import Any

from pipesweep_kernels.machine.program import dtype_of

from ..common.scratch import Scratch
from ..engine.blocks import Region
from ..solving.cautions import watched
from ..solving.datasets import attrs_of
from .solver import Field, Results, Solver
from .study import Study
from .summary import note_block

BLOCK_POINTS = 2**20


class SweptLine(Solver):
    def __init__(self, study: Study, block_points: int = BLOCK_POINTS) -> None:
        super().__init__(study)
        problem, self.grid, self._scratch = study.problem, study.grid(), Scratch()
        self.plan = self.grid.plan(study.block_points or block_points)
        self.fields = {
            name: Field((), attrs_of(name, problem), axes)
            for name, axes in self.grid.output_axes.items()
            if name not in study.axes or name not in study.varied
        }
        watching = problem.with_outputs(*watched(problem, self.grid.values))
        self._watching = dataclasses.replace(self.grid, problem=watching)

    def memory(self, results: int) -> int:
        return results + 32 * math.prod(self.plan.block_shape)

    def warm_up(self) -> None:
        """On two points of each axis, since the steps depend on which inputs vary."""
        tile = tuple(slice(0, min(2, size)) for size in self.plan.block_shape)
        self.solve(tile, range(1), self.fields)
        self.grid.warm_up(tile, [*self.grid.output_axes, *self._watching.problem.outputs])

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        stored = [name for name in wanted if name in self.grid.output_axes]
        grids = dict.fromkeys(self._watching.problem.outputs, self._watching)
        out = {
            name: self._scratch.empty(name, grid.output_shape(name, tile), dtype_of(name))
            for name, grid in (grids | dict.fromkeys(stored, self.grid)).items()
        }
        self.grid.solve_block(tile, out)
        return {name: out[name] for name in (*stored, "cautions")}

    def note(self, results: Results) -> dict[str, Any]:
        outputs = (*self.grid.output_axes, "cautions")
        return note_block({name: results[name] for name in outputs if name in results})
