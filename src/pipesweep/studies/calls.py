"""The Python calls: `optimize`, `evaluate` and `grid`."""

import math
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import xarray as xr

from pipesweep_kernels.machine.sweep import OutOfBounds

from ..common.errors import InputError, choose, whole_number
from ..inputs.arrays import Labelled
from ..inputs.doubts import doubt, warn
from ..inputs.money import study_currency
from ..inputs.variables import INPUTS
from ..models.problem import Problem
from ..solving.datasets import attrs_of, copies_to_make, input_coords, study_attrs
from ..solving.keyword_types import Inputs, Keywords
from ..solving.lazy import solve_lazily
from ..solving.signatures import lists_inputs
from .cases import materials_of, paired, read_input
from .named_axes import has_named_axes, read_named_keywords
from .reach_sizes import REACH_SIZE, count_reaches, reach_attrs, reach_variable
from .stacking import solve_variants
from .study import Study, pose_keywords, with_sizes

_FEW_POINTS = 2**14
_construct_direct: Any = getattr(xr.Dataset, "_construct_direct", None)


@lists_inputs
def optimize(*, workers: int | None = None, **keywords: Unpack[Keywords]) -> xr.Dataset:
    """Find the diameter, or the catalogue size, of least total cost within the limits.

    A bare number is SI; text or a pint quantity carries its unit. Plain arrays pair up as in
    NumPy, DataArrays broadcast by name, and dask-backed ones give a lazy result. `workers`
    defaults to the cores that the process may use. `fluid` names a liquid or gas, `fittings` takes
    counts by name, and `duty` rows of share, flow_factor and energy_price_factor.
    `profile` is a table of chainage and elevation, which replaces length and static_head.
    `alternatives` and `scenarios` map names to inputs of their own, and become axes.
    docs/reference.md lists the outputs.

    >>> best = optimize(
    ...     flow="50 L/s", density=998, viscosity="1 cP", length="1 km", efficiency=0.7,
    ...     hours=6000, energy_price=0.12, pipe_price=900, price_exponent=1.3,
    ...     interest_rate="6 %", lifetime=30)
    >>> round(float(best.diameter), 4)
    0.2316
    """
    return _solve("optimize", keywords, workers)


@lists_inputs
def evaluate(*, workers: int | None = None, **keywords: Unpack[Keywords]) -> xr.Dataset:
    """Give the costs and hydraulics at a `diameter`, or at each size of a `catalogue`.

    Arguments are as for `optimize`. Each output has only the axes it depends on. A diameter
    that breaks a limit keeps its costs and is flagged `infeasible`.
    """
    return _solve("evaluate", keywords, workers)


@lists_inputs
def grid(**inputs: Unpack[Inputs]) -> dict[str, Any]:
    """Put each input on an axis of its own name, for `optimize(**grid(flow=..., ...))`.

    Single values pass through as they are.
    """
    study_currency(inputs)
    axes: dict[str, Any] = {}
    for name, value in inputs.items():
        variable = INPUTS[choose("input", name, INPUTS)]
        if isinstance(values := read_input(name, value), float):
            axes[name] = value
            continue
        if values.ndim != 1:
            raise InputError(f"{name} has {values.ndim} axes. Give grid a flat list of values.")
        warn(filter(None, [doubt(variable, value)]))  # an axis has a unit, so no later call will
        axis = xr.Variable(name, values.copy(), variable.attrs)
        coords = {name: axis, **materials_of(name, value, (name,))}
        axes[name] = xr.DataArray(axis, coords=coords, name=name)
        if currency := study_currency({name: value}):
            axes[name].attrs["units"] = currency + variable.unit.removeprefix("1")
    return axes


def _solve(task: str, keywords: Mapping[str, Any], workers: Any) -> xr.Dataset:
    """Read, convert, check, solve, label."""
    if workers is not None:
        workers = whole_number("workers", workers)
    large: list[str] = []
    if has_named_axes(keywords):
        study = read_named_keywords(keywords, lambda own: _read(task, own, False)[0])
        if study.variants:
            return _labelled(study, solve_variants(study, workers))
    else:
        study, large = _read(task, keywords, True)
    cases, problem = study.cases, study.problem
    if cases.is_lazy:
        problem.check_has_minimum(study.fixed)
        return _labelled(study, solve_lazily(problem, cases))
    try:
        outputs = _solve_now(study, workers, frozenset(large))
    except OutOfBounds:
        outputs = None  # leave the handler, so that its traceback frees the unfinished result
    if outputs is None:
        cases.check(large, INPUTS)
        outputs = _solve_now(study, workers, frozenset())
    return _labelled(study, outputs)


def _read(task: str, keywords: Mapping[str, Any], may_defer: bool) -> tuple[Study, list[str]]:
    """The study, and its inputs whose check is left to the kernels."""
    problem, inputs = pose_keywords(task, keywords)
    cases, varied = paired(inputs)
    large = _as_large_as_the_result(cases) if may_defer else []
    cases.check([name for name in varied if name not in large], INPUTS)
    cases = with_sizes(cases, problem)
    return Study(problem, cases, varied, problem.outputs, inputs.remarks), large


def _as_large_as_the_result(inputs: Labelled) -> list[str]:
    """The kernels check these as they read them: a pass of their own would cost a fifth more."""
    points = math.prod(inputs.sizes.values())
    if points < _FEW_POINTS or inputs.is_lazy:
        return []
    large = (name for name, array in inputs.arrays.items() if array.size == points)
    return [name for name in large if name != "lifetime"]  # growth needs it whole


def _solve_now(
    study: Study, workers: int | None, unchecked: frozenset[str]
) -> dict[str, xr.Variable]:
    """Straight into the result, where a job would copy each block."""
    cases, dims = study.grid(unchecked), study.dims
    cases.problem.check_has_minimum({n: x for n, x in cases.values.items() if n not in unchecked})
    copies = copies_to_make(study.cases, unchecked.difference(study.outputs))
    solved, outputs = cases.solve(workers, list(copies.values())), {}
    for name, (_, copy) in copies.items():
        study.cases.adopt(name, copy)
    for name, array in solved.items():
        axes = cases.output_axes[name]
        data = array.reshape([cases.shape[axis] for axis in axes])
        outputs[name] = xr.Variable(tuple(dims[axis] for axis in axes), data, fastpath=True)
    return outputs


def _labelled(study: Study, outputs: dict[str, xr.Variable]) -> xr.Dataset:
    """Array inputs become coordinates, and scalar ones go in the attributes."""
    cases = study.cases
    problem: Problem | None = study.problem
    if study.variants and len({each.catalogue for each in study.each}) > 1:
        problem = None  # no one list names the sizes
    for name in study.varied:
        if cases.arrays[name].dims == (name,):
            outputs.pop(name, None)
    for name, variable in outputs.items():
        if name in cases.sizes:
            raise InputError(
                f"An input has an axis named {name!r}, which is an output. Rename the axis."
            )
        variable.attrs = attrs_of(name, problem)
    if any(count_reaches(each.problem) for each in study.each) and not cases.is_lazy:
        outputs[REACH_SIZE] = reach_variable(study, outputs["size"])
        outputs[REACH_SIZE].attrs = reach_attrs(problem)
    coords, attrs = input_coords(cases, study.varied, outputs), study_attrs(study.to_dict())
    if study.variants:
        coords |= {axis: (axis, np.array(x, object)) for axis, x in study.named_axes.items()}
        return xr.Dataset(outputs, coords, attrs)
    # With no index to build and nothing to align, xarray's merging would be half of a small call.
    if not cases.coords and not coords.keys() & cases.sizes and _construct_direct:
        return _construct_direct(outputs | coords, set(coords), attrs=attrs)
    return xr.Dataset(outputs, coords, attrs)
