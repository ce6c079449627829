"""Run steps over broadcast arrays, each step only over the axes that it depends on.

Steps with the same axes are fused: a block passes through all of them while in cache.
A result is stored as an array only if it is an output, or feeds a step with more axes.
"""

import math
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .ahead import compile_ahead
from .lanes import offset
from .steps import Step, leading_to, rows_of, sequence
from .sweep import Bounds, OutOfBounds, Sweep, all_within, describe, in_long_runs, sweep

Value = float | np.ndarray
_FLAG_TYPES: dict[str, type[np.generic]] = {"status": np.uint8, "cautions": np.uint16}


@dataclass(frozen=True)
class _Stage:
    axes: int  # bit k is set if the stage varies along axis k
    step: Step
    address: int
    constants: tuple[str, ...]
    constant_rows: tuple[float, ...]
    arrays: tuple[tuple[str, int], ...]
    results: tuple[tuple[str, int], ...]
    last_row: int


def dtype_of(row: str) -> type[np.generic]:
    """The two rows of bit flags are stored as small integers."""
    return _FLAG_TYPES.get(row, np.float64)


class Program:
    """The steps, among `steps`, that lead from the rows `inputs` to the rows `outputs`."""

    def __init__(self, steps: Sequence[Step], inputs: Iterable[str], outputs: Sequence[str]):
        self.outputs = tuple(outputs)
        self._offered = list(steps)
        self.steps = leading_to(steps, outputs)
        reads, writes = rows_of(self.steps)
        needed = reads | (set(outputs) - writes)
        if any(step.merger for step in self.steps):
            merged = [step.merger[1] if step.merger else step for step in steps]
            needed |= rows_of(leading_to(merged, outputs))[0]
        given = set(inputs)
        if needed - given:
            raise LookupError(f"no input or step provides the rows {sorted(needed - given)}")
        self.inputs = tuple(sorted(needed))
        self.sources = {name: frozenset([name]) for name in self.inputs}
        for step in self.steps:
            if overwritten := step.writes & needed:
                raise LookupError(f"a step overwrites the inputs {sorted(overwritten)}")
            sources = frozenset().union(*(self.sources[row] for row in step.reads))
            self.sources.update(dict.fromkeys(step.writes, sources))
        self._stages: dict[tuple[int, ...], list[_Stage]] = {}

    def _grouped(self, input_axes: tuple[int, ...]) -> tuple[dict[int, list[Step]], dict[str, int]]:
        """The steps by their axes, with the mergers that pay; and the axes of each row."""
        offered, steps = self._offered, self.steps
        while True:
            axes_of = dict(zip(self.inputs, input_axes, strict=True))
            groups: dict[int, list[Step]] = {}
            for step in steps:
                axes = 0
                for row in step.reads:
                    axes |= axes_of[row]
                axes_of.update(dict.fromkeys(step.writes, axes))
                groups.setdefault(axes, []).append(step)
                if step.merger and step.merger[0] in groups[axes]:
                    merged = [step.merger[1] if other is step else other for other in offered]
                    if step.merger[0] not in (fewer := leading_to(merged, self.outputs)):
                        offered, steps = merged, fewer
                        break
            else:
                return groups, axes_of

    def _plan(self, input_axes: tuple[int, ...]) -> list[_Stage]:
        groups, axes_of = self._grouped(input_axes)
        order = sorted(groups, key=int.bit_count)
        fused = {axes: sequence(*groups[axes]) for axes in order}
        compile_ahead(fused.values())
        kept = set(self.outputs).union(*(step.reads for step in fused.values()))
        stages = []
        for axes, step in fused.items():
            constants = tuple(row for row in step.reads if not axes_of[row])
            arrays = tuple((row, offset(row)) for row in step.reads if axes_of[row])
            results = tuple(
                (row, offset(row)) for row in step.writes & kept if axes_of[row] == axes
            )
            rows = (len(constants), *map(offset, constants))
            last_row = max(map(offset, step.reads | step.writes))
            stages.append(
                _Stage(axes, step, step.address, constants, rows, arrays, results, last_row)
            )
        return stages

    def __call__(
        self,
        inputs: Mapping[str, Value],
        out: Mapping[str, np.ndarray] | None = None,
        bounds: Mapping[str, Bounds] | None = None,
    ) -> dict[str, Value]:
        """Compute the outputs, each with length 1 along the axes that it does not depend on.

        Arrays must be aligned float64 with one common number of axes. An output that depends
        on no array comes back as a float. Outputs named in `out` are written there.

        Inputs named in `bounds` are checked as they pass through the cache, which saves reading
        them twice. A NaN or a value out of bounds raises OutOfBounds.
        """
        known: dict[str, Value] = {}
        shape: list[int] = []
        input_axes = []
        for name in self.inputs:
            value, axes = inputs[name], 0
            if isinstance(value, np.ndarray):
                if value.size == 1:
                    value = value.item()
                else:
                    axes = _merge_shape(shape, value, name)
            known[name] = value
            input_axes.append(axes)
        key = tuple(input_axes)
        stages = self._stages.get(key) or self._stages.setdefault(key, self._plan(key))
        out, bounds = out or {}, bounds or {}
        swept = {name for stage in stages for name, _ in stage.arrays} if bounds else ()
        for name, ends in bounds.items():
            if name not in swept and not all_within(np.asarray(inputs[name]), *ends):
                raise OutOfBounds
        for stage in stages:
            _run_stage(stage, shape, known, out, bounds)
        for name, target in out.items():
            if known[name] is not target:
                np.copyto(target, known[name], casting="unsafe")
                known[name] = target
        return {name: known[name] for name in self.outputs}

    def one_case(
        self, fixed: Mapping[str, Value], bounds: Mapping[str, Bounds]
    ) -> Callable[..., tuple | None]:
        """A function from a float for each row of `bounds` to the outputs, or to None if one is
        out of its bounds. All else is worked out now. It serves one thread."""
        known: dict = {name: x for name, x in fixed.items() if name not in bounds}
        stages = self._plan(tuple(int(name in bounds) for name in self.inputs))
        for stage in stages:
            if not stage.axes:
                _run_stage(stage, [], known, {}, {})
        nothing = sequence()
        idle = _Stage(1, nothing, nothing.address, (), (0,), (), (), 0)
        stage = next((each for each in stages if each.axes), idle)
        fields = [("", np.float64)] * len(bounds) + [("", dtype_of(x)) for x in self.outputs]
        case = np.zeros(1, np.dtype(fields, align=True))
        cells, forever = [case[name] for name in case.dtype.names or ()], [2**62]
        records = [
            describe(cell, forever, offset(row), write=False, bounds=ends)
            for cell, (row, ends) in zip(cells, bounds.items(), strict=False)
        ]
        for cell, row in zip(cells[len(bounds) :], self.outputs, strict=True):
            if row in bounds or row in dict(stage.results):
                records.append(describe(cell, forever, offset(row), write=True))
            else:
                cell[0] = known[row]
        constants = [*stage.constant_rows, *[known[name] for name in stage.constants]]
        last_row = max(stage.last_row, *map(offset, bounds))
        repeated = Sweep(stage.address, last_row, 1, constants, records)
        given = struct.Struct("d" * len(bounds))
        found = struct.Struct("".join(cell.dtype.char for cell in cells[len(bounds) :]))
        memory = case.view(np.uint8).data

        def solve(*values: float) -> tuple | None:
            try:
                given.pack_into(memory, 0, *values)
            except struct.error:  # an integer beyond any float
                return None
            return found.unpack_from(memory, given.size) if repeated.run() else None

        solve.steps = stage.step  # type: ignore[attr-defined]  # its address must stay valid
        return solve


def _merge_shape(shape: list[int], array: np.ndarray, name: str) -> int:
    """Grow `shape` to hold the array and return its axes. Kernels trust what passes here."""
    if not shape:
        shape.extend([1] * array.ndim)
    if array.dtype != np.float64 or not array.flags.aligned or array.ndim != len(shape):
        raise TypeError(f"{name} must be an aligned float64 array with {len(shape)} axes")
    axes = 0
    for axis, size in enumerate(array.shape):
        if size != 1:
            if shape[axis] not in (1, size):
                raise ValueError(f"{name} of shape {array.shape} does not fit {tuple(shape)}")
            shape[axis] = size
            axes |= 1 << axis
    return axes


def _run_stage(
    stage: _Stage,
    full_shape: list[int],
    known: dict,
    out: Mapping[str, np.ndarray],
    bounds: Mapping[str, Bounds],
) -> None:
    constants = [*stage.constant_rows, *[known[name] for name in stage.constants]]
    if not stage.axes:
        block = sweep(stage.address, stage.last_row, 1, constants, [])
        for name, row in stage.results:
            known[name] = block.item(row)
        return
    shape = tuple(size if stage.axes >> axis & 1 else 1 for axis, size in enumerate(full_shape))
    # Records hold bare addresses, so `walks` must keep its tiled copies alive through the sweep.
    walks = {name: in_long_runs(known[name], shape) for name, _ in stage.arrays}
    records = [
        describe(*walks[name], row, write=False, bounds=bounds.get(name))
        for name, row in stage.arrays
    ]
    for name, row in stage.results:
        target = out.get(name)
        if target is None or target.shape != shape or target.dtype != dtype_of(name):
            target = np.empty(shape, dtype_of(name))
        known[name] = target
        records.append(describe(target, shape, row, write=True))
    sweep(stage.address, stage.last_row, math.prod(shape), constants, records)
