"""The Python calls: `optimize`, `evaluate` and `grid`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import xarray as xr

from pipesweep_kernels.machine.sweep import OutOfBounds

from ..common.errors import InputError, choose, whole_number
from ..inputs.arrays import Labelled
from ..inputs.checks import check_one_currency
from ..inputs.doubts import doubt, warn
from ..inputs.money import study_currency
from ..inputs.variables import INPUTS
from ..models import DEFAULT_MODEL
from ..models.posing import read_problem
from ..solving.datasets import attrs_of, input_coords, study_attrs
from ..solving.keyword_types import Inputs
from ..solving.lazy import solve_lazily
from ..solving.signatures import lists_inputs
from .cases import paired, read_input
from .study import Study, with_sizes

_FEW_POINTS = 2**14
_construct_direct: Any = getattr(xr.Dataset, "_construct_direct", None)


@lists_inputs
def optimize(
    *,
    model: str = DEFAULT_MODEL,
    friction: str | None = None,
    catalogue: Any = None,
    outputs: Iterable[str] | None = None,
    workers: int | None = None,
    preset: str | None = None,
    spacing_rule: str | None = None,
    fluid: str | None = None,
    fittings: Mapping[str, Any] | str | None = None,
    duty: Any = None,
    **inputs: Unpack[Inputs],
) -> xr.Dataset:
    """Find the diameter, or the catalogue size, of least total cost within the limits.

    A bare number is SI; text or a pint quantity carries its unit. Plain arrays pair up as in
    NumPy, DataArrays broadcast by name, and dask-backed ones give a lazy result. `workers`
    defaults to the cores that the process may use. `fluid` names a liquid or gas, `fittings` takes
    counts by name, and `duty` rows of share, flow_factor and energy_price_factor.
    docs/reference.md lists the outputs.

    >>> best = optimize(
    ...     flow="50 L/s", density=998, viscosity="1 cP", length="1 km", efficiency=0.7,
    ...     hours=6000, energy_price=0.12, pipe_price=900, price_exponent=1.3,
    ...     interest_rate="6 %", lifetime=30)
    >>> round(float(best.diameter), 4)
    0.2316
    """
    settings = {"friction": friction, "preset": preset, "spacing_rule": spacing_rule}
    given = {**inputs, "fluid": fluid, "fittings": fittings, "duty": duty}
    return _solve(
        "optimize", given, workers, model=model, catalogue=catalogue, outputs=outputs, **settings
    )


@lists_inputs
def evaluate(
    *,
    model: str = DEFAULT_MODEL,
    friction: str | None = None,
    catalogue: Any = None,
    outputs: Iterable[str] | None = None,
    workers: int | None = None,
    preset: str | None = None,
    spacing_rule: str | None = None,
    fluid: str | None = None,
    fittings: Mapping[str, Any] | str | None = None,
    duty: Any = None,
    **inputs: Unpack[Inputs],
) -> xr.Dataset:
    """Give the costs and hydraulics at a `diameter`, or at each size of a `catalogue`.

    Arguments are as for `optimize`. Each output has only the axes it depends on. A diameter
    that breaks a limit keeps its costs and is flagged `infeasible`.
    """
    settings = {"friction": friction, "preset": preset, "spacing_rule": spacing_rule}
    given = {**inputs, "fluid": fluid, "fittings": fittings, "duty": duty}
    return _solve(
        "evaluate", given, workers, model=model, catalogue=catalogue, outputs=outputs, **settings
    )


@lists_inputs
def grid(**inputs: Unpack[Inputs]) -> dict[str, Any]:
    """Put each input on an axis of its own name, for `optimize(**grid(flow=..., ...))`.

    Single values pass through as they are.
    """
    check_one_currency(inputs)
    axes: dict[str, Any] = {}
    for name, value in inputs.items():
        variable = INPUTS[choose("input", name, INPUTS)]
        if isinstance(values := read_input(name, value), float):
            axes[name] = value
            continue
        if values.ndim != 1:
            raise InputError(f"{name} has {values.ndim} axes. Give grid a flat list of values.")
        warn(filter(None, [doubt(variable, value)]))  # an axis has a unit, so no later call will
        axis = xr.Variable(name, values, variable.attrs)
        axes[name] = xr.DataArray(axis, coords={name: axis}, name=name)
        if currency := study_currency({name: value}):
            axes[name].attrs["units"] = currency + variable.unit.removeprefix("1")
    return axes


def _solve(task: str, inputs: Mapping[str, Any], workers: Any, **settings: Any) -> xr.Dataset:
    """Read, convert, check, solve, label."""
    problem, inputs = read_problem(task, inputs, **settings)
    if workers is not None:
        workers = whole_number("workers", workers)
    cases, varied = paired(inputs)
    large = _as_large_as_the_result(cases)
    cases.check([name for name in varied if name not in large], INPUTS)
    study = Study(problem, with_sizes(cases, problem), varied, problem.outputs, inputs.remarks)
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
    outputs = {}
    for name, array in cases.solve(workers).items():
        axes = cases.output_axes[name]
        data = array.reshape([cases.shape[axis] for axis in axes])
        outputs[name] = xr.Variable([dims[axis] for axis in axes], data)
    return outputs


def _labelled(study: Study, outputs: dict[str, xr.Variable]) -> xr.Dataset:
    """Array inputs become coordinates, and scalar ones go in the attributes."""
    cases, problem = study.cases, study.problem
    for name in study.varied:
        if cases.arrays[name].dims == (name,):
            outputs.pop(name, None)
    for name, variable in outputs.items():
        if name in cases.sizes:
            raise InputError(
                f"An input has an axis named {name!r}, which is an output. Rename the axis."
            )
        variable.attrs = attrs_of(name, problem)
    coords, attrs = input_coords(cases, study.varied, outputs), study_attrs(study.to_dict())
    # With no index to build and nothing to align, xarray's merging would be half of a small call.
    if not cases.coords and not coords.keys() & cases.sizes and _construct_direct:
        return _construct_direct(outputs | coords, set(coords), attrs=attrs)
    return xr.Dataset(outputs, coords, attrs)
