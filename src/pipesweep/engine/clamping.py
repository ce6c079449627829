"""A grid under limits, as the grid without them, brought within the bores that they allow.

A limit's kink runs across the cells of a grid, which would then be solved case by case. But the
free optimum is smooth there, and the bore at which a limit binds does not follow the prices. So the
first is spread, the second is solved and costed along its own few axes, and each case takes one.
"""

import functools
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.flags import AT_LIMIT, INFEASIBLE
from pipesweep_kernels.machine import bounding

from ..inputs.checks import Value
from ..models.seams import clamped_outputs, without_limits
from .blocks import Region, cut, cut_all, shape_of
from .held_runs import HeldSpreader
from .shortcut import Arrays, Shortcut
from .spreading import Spreader

_BOUNDS = ("least_diameter", "greatest_diameter")
_POINTS_A_BOUND = 8
_FINEST_BORE, _ROUGHEST = 1e-8, 0.5  # beyond these, a bound may be no bore at all


class Clamper(Shortcut):
    @property
    def _served(self) -> Collection[str]:
        return clamped_outputs(self._problem, self._values)

    @functools.cached_property
    def _free(self) -> Spreader:
        problem = without_limits(self._problem)
        values = {name: x for name, x in self._values.items() if name in problem.given}
        limits = {name: x for name, x in self._values.items() if name not in values}
        if not self._shapes.keys().isdisjoint(limits):
            return Spreader(problem, self._shape, values, self._gaps)
        bounds = functools.partial(self._bounds_under, limits)
        return HeldSpreader(problem, self._shape, values, self._gaps, bounds=bounds)

    @functools.cached_property
    def _limited(self) -> Spreader:
        return Spreader(self._problem, self._shape, self._values, self._gaps)

    @property
    def pays(self) -> bool:
        if self._gaps or not self._served:
            return False
        inputs = self._problem.at_diameters("friction_factor").friction_inputs
        inputs = inputs.union(*self._problem.with_outputs(*_BOUNDS).depends.values())
        if math.prod(self._shape_along(inputs)) * _POINTS_A_BOUND > self._points:
            return False
        free_cases = math.prod(self._shape_along(without_limits(self._problem).friction_inputs))
        return free_cases * _POINTS_A_BOUND <= self._points or self._free.pays

    def compile_kernels(self) -> None:
        """A region may meet a bound, though the first did not."""
        self._free.compile_kernels()
        bounding.compile_kernels()
        values = cut_all(self._values, (slice(0, 2),) * len(self._shape))
        names = [name for name in self._problem.outputs if name in self._served]
        self._at_bore(values, self._bounds(values)[0], [*names, "status", "cautions"], True)

    def solve(self, region: Region, out: Arrays) -> None:
        served = self._served
        if others := {name: x for name, x in out.items() if name not in served}:
            if self._limited.pays:
                self._limited.solve(region, others)
            else:
                self._directly(cut_all(self._values, region), others, "head" in out)
        super().solve(region, {name: x for name, x in out.items() if name in served})

    def _fill(self, region: Region, out: Arrays, heeds_head: bool) -> None:
        values = cut_all(self._values, region)
        whole = {
            n: x if x.flags.c_contiguous else np.empty_like(x, order="C") for n, x in out.items()
        }
        free = whole["diameter"] if "diameter" in out else np.empty(shape_of(region))
        self._free.solve(region, {**whole, "diameter": free})
        least, widest = self._bounds(values)
        sides = bounding.Sides(free, least, widest)
        for side, bore in ((bounding.BELOW, least), (bounding.ABOVE, widest)):
            if span := sides.span(side):
                box = (span, *[slice(None)] * (free.ndim - 1))
                found = self._at_bore(cut_all(values, box), cut(bore, box), out, heeds_head)
                for name, target in whole.items():
                    sides.take(side, span, found[name], target)
        if (points := sides.unsure())[0].size:
            self._solve_points(values, points, whole, heeds_head)
        for name, target in out.items():
            if whole[name] is not target:
                target[...] = whole[name]

    def _bounds(self, values: Mapping[str, Value]) -> tuple[np.ndarray, np.ndarray]:
        """The least bore is NaN where none meets the limits, and the widest where it is unsure."""
        found, rank = self._problem.with_outputs(*_BOUNDS).solve(values), len(self._shape)
        least, greatest = (np.array(found[name], copy=None, ndmin=rank) for name in _BOUNDS)
        widest = np.maximum(greatest, least)
        if (greatest == math.inf).all():
            return least, widest
        costing = self._problem.at_diameters("relative_roughness")
        rough = costing.solve({**values, "diameter": widest})["relative_roughness"]
        return least, np.where((rough < _ROUGHEST) & (widest > _FINEST_BORE), widest, np.nan)

    def _bounds_under(
        self, limits: Mapping[str, Value], free: Mapping[str, Value]
    ) -> tuple[np.ndarray, np.ndarray]:
        return self._bounds({**limits, **free})

    def _at_bore(
        self, values: Mapping[str, Value], bore: Value, names: Collection[str], heeds_head: bool
    ) -> dict[str, Any]:
        """The outputs of an optimum that a limit holds at this bore."""
        wanted = dict.fromkeys([*names, *["head"] * (heeds_head and "cautions" in names)])
        found = self._problem.at_diameters(*wanted).solve({**values, "diameter": bore})
        if "status" in found:
            at_limit = np.asarray(found["status"], np.uint8) & ~np.uint8(INFEASIBLE) | AT_LIMIT
            found["status"] = np.where(np.isnan(bore), np.uint8(INFEASIBLE), at_limit)
        return found

    def _solve_points(
        self, values: Mapping[str, Value], points: tuple, out: Arrays, heeds_head: bool
    ) -> None:
        shape = next(iter(out.values())).shape
        cases = {
            name: np.broadcast_to(x, shape)[points] if isinstance(x, np.ndarray) else x
            for name, x in values.items()
        }
        solved = {name: np.empty(points[0].size, x.dtype) for name, x in out.items()}
        self._directly(cases, solved, heeds_head)
        for name, target in out.items():
            target[points] = solved[name]
