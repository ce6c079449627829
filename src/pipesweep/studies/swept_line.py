"""The solver of a line at every point of a grid."""

import dataclasses
import math
from collections.abc import Collection
from typing import Any

from pipesweep_kernels.machine.program import dtype_of

from ..common.scratch import Scratch
from ..engine.blocks import Region, cut_all
from ..models.profile import REACH_AXIS
from ..solving.cautions import watched
from ..solving.datasets import attrs_of
from .reach_sizes import REACH_SIZE, count_reaches, reach_attrs, reach_sizes
from .solver import Field, Results, Solver
from .study import Study
from .summary import note_block

BLOCK_POINTS = 2**20
_REACHES_A_BLOCK = 2**22


class SweptLine(Solver):
    def __init__(self, study: Study, block_points: int = BLOCK_POINTS) -> None:
        super().__init__(study)
        problem, self.grid, self._scratch = study.problem, study.grid(), Scratch()
        reaches = count_reaches(problem)
        block_points = min(block_points, _REACHES_A_BLOCK // max(reaches, 1))
        self.plan = self.grid.plan(study.block_points or block_points)
        self.fields = {
            name: Field((), attrs_of(name, problem), axes)
            for name, axes in self.grid.output_axes.items()
            if name not in study.axes or name not in study.varied
        }
        if reaches:
            self.fields[REACH_SIZE] = Field((REACH_AXIS,), reach_attrs(problem))
            self.axes[REACH_AXIS] = reaches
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
        results = {name: out[name] for name in (*stored, "cautions")}
        if REACH_SIZE in wanted and REACH_SIZE in self.fields:
            values = cut_all(self.grid.values, tile)
            results[REACH_SIZE] = reach_sizes(self.grid.problem, values, out.get("size"))
        return results

    def note(self, results: Results) -> dict[str, Any]:
        outputs = (*self.grid.output_axes, "cautions")
        return note_block({name: results[name] for name in outputs if name in results})
