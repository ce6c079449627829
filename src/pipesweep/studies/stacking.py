"""Solve the variants of a Python call straight into one result."""

import math
from typing import Any

import numpy as np
import xarray as xr

from pipesweep_kernels.flags import MISSING_INPUT
from pipesweep_kernels.machine.program import dtype_of

from ..common.errors import InputError
from ..engine.resources import require_memory
from ..solving.lazy import solve_lazily
from .study import Study
from .variants import by_entries


def solve_variants(study: Study, workers: int | None) -> dict[str, xr.Variable]:
    """Every output that some variant has, with the named axes first."""
    if study.cases.is_lazy:
        return _lazily(study)
    variants, groups = study.variants, by_entries(study.variants)
    grids = [variant.study.grid() for variant in variants]
    along: dict[str, set[int]] = {}
    for variant, grid in zip(variants, grids, strict=True):
        grid.problem.check_has_minimum(grid.values)
        for name, axes in grid.output_axes.items():
            along.setdefault(name, set()).update(axes, () if variant.rows is None else [0])
    for name, axes_of in along.items():  # an input that stands in for the output brings its axes
        axes_of.update(*(grid.input_axes.get(name, ()) for grid in grids))
    shapes = {
        name: (len(groups), *(n if k in axes else 1 for k, n in enumerate(study.shape)))
        for name, axes in along.items()
    }
    require_memory(
        sum(math.prod(shape) * dtype_of(name)().nbytes for name, shape in shapes.items()),
        f"The result for {len(groups) * study.points:,} points",
        "Ask for fewer outputs, or run it as a study, which streams to disk.",
    )
    whole = {name: np.empty(shape, dtype_of(name)) for name, shape in shapes.items()}
    if any(grid.shape != study.shape for grid in grids):
        for name, values in whole.items():
            values.fill(MISSING_INPUT if name == "status" else math.nan)
    for slot, group in enumerate(groups):
        for k in group:
            _fill(study, k, {name: x[slot, ...] for name, x in whole.items()}, along, workers)
    lengths = [len(names) for names in study.named_axes.values()]
    return {
        name: xr.Variable(
            [*study.named_axes, *(study.dims[k] for k in sorted(axes))],
            whole[name].reshape([*lengths, *(study.shape[k] for k in sorted(axes))]),
        )
        for name, axes in along.items()
    }


def _fill(
    study: Study,
    index: int,
    targets: dict[str, np.ndarray],
    along: dict[str, set[int]],
    workers: int | None,
) -> None:
    variant = study.variants[index]
    grid, found = variant.study.grid(), variant.within(tuple(slice(0, n) for n in study.shape))
    assert found
    region, places = found
    out = {}
    for name in grid.output_axes:
        shape = grid.output_shape(name)
        fits = targets[name].shape == shape and variant.rows is None
        out[name] = targets[name] if fits else np.empty(shape, dtype_of(name))
    grid.fill(out, workers)
    for name, target in targets.items():
        if out.get(name) is not target:
            where = tuple(x if k in along[name] else slice(None) for k, x in enumerate(places))
            target[where] = out[name] if name in out else variant.given(name, region)


def _lazily(study: Study) -> dict[str, xr.Variable]:
    if any(
        length != study.shape[axis] and axis not in variant.idle
        for variant in study.variants
        for axis, length in enumerate(variant.study.shape)
    ):
        raise InputError(
            "Dask arrays need variants of one shape: catalogues of one length, and scenarios "
            "that differ only in numbers. Compute the arrays first, or write a study."
        )
    for each in study.each:
        each.problem.check_has_minimum(each.fixed)
    solved = [solve_lazily(each.problem, each.cases) for each in study.each]
    stacked = {}
    for name in dict.fromkeys(name for outputs in solved for name in outputs):
        parts: list[Any] = [
            outputs.get(name, xr.Variable((), each.fixed.get(name, math.nan)))
            for outputs, each in zip(solved, study.each, strict=True)
        ]
        sizes = {d: n for d, n in study.cases.sizes.items() if any(d in x.dims for x in parts)}
        parts = [part.set_dims(sizes) for part in parts]
        for axis, names in reversed(study.named_axes.items()):
            starts = range(0, len(parts), len(names))
            parts = [xr.Variable.concat(parts[k : k + len(names)], axis) for k in starts]
        stacked[name] = parts[0]
    return stacked
