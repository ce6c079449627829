"""A way to fill a region of a grid without solving every case."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from ..inputs.checks import Value
from ..models.duty import condensed_effort
from ..models.problem import Problem
from .blocks import Region, cut_all

Arrays = Mapping[str, np.ndarray]


class Shortcut:
    """The bits of an output follow from the whole grid: never from the region or other outputs."""

    def __init__(
        self,
        problem: Problem,
        shape: tuple[int, ...],
        values: Mapping[str, Value],
        gaps: frozenset[str],
    ) -> None:
        self._problem, self._shape, self._values, self._gaps = problem, shape, values, gaps
        self._points, self._effort = math.prod(shape), condensed_effort(problem, problem.effort)
        self._shapes = {name: x.shape for name, x in values.items() if isinstance(x, np.ndarray)}
        self._names: dict[int, str] = {}  # the input of each axis that has just one
        for axis, size in enumerate(shape):
            along = [name for name, own in self._shapes.items() if own[axis] > 1]
            if len(along) == 1 and math.prod(self._shapes[along[0]]) == size:
                self._names[axis] = along[0]

    @property
    def pays(self) -> bool:
        raise NotImplementedError

    @property
    def _served(self) -> Collection[str]:
        """The outputs that it can give."""
        raise NotImplementedError

    def compile_kernels(self) -> None:
        raise NotImplementedError

    def _fill(self, region: Region, out: Arrays, heeds_head: bool) -> None:
        """For outputs that are served, and vary along every axis."""
        raise NotImplementedError

    def solve(self, region: Region, out: Arrays) -> None:
        depends, served = self._problem.with_outputs(*out).depends, self._served
        own = {n: x for n, x in out.items() if n in served and self._is_whole(depends[n])}
        if others := {name: x for name, x in out.items() if name not in own}:
            self._directly(cut_all(self._values, region), others, "head" in out)
        if own:
            self._fill(region, own, "head" in out)

    def _is_whole(self, inputs: Collection[str]) -> bool:
        """Whether these inputs vary along every axis."""
        return self._shape_along(inputs) == self._shape

    def _shape_along(self, inputs: Collection[str]) -> tuple[int, ...]:
        return np.broadcast_shapes(*(x for name, x in self._shapes.items() if name in inputs))

    def _directly(self, values: Mapping[str, Value], out: Arrays, heeds_head: bool) -> None:
        """Some cautions are judged only where the head is an output too."""
        head = ["head"] if heeds_head and "cautions" in out and "head" not in out else []
        self._problem.with_outputs(*out, *head).solve(values, self._gaps, out)
