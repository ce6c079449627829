"""The Darcy friction factor on its own."""

import contextlib
import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from pipesweep_kernels.friction import LAWS
from pipesweep_kernels.friction.law import friction_with_gaps
from pipesweep_kernels.friction.scalar import as_function
from pipesweep_kernels.machine.program import Program
from pipesweep_kernels.machine.sweep import OutOfBounds

from ..common.errors import InputError, choose
from ..engine.resources import require_memory
from ..inputs.checks import Value, check_range, compact, to_si
from ..inputs.variables import OUTPUTS, Variable

_REYNOLDS = Variable("reynolds", "1", "Reynolds number", low=1e-30)
_ROUGHNESS = Variable("relative_roughness", "1", "roughness over diameter", high=1)
_ARGUMENTS = {"law_reynolds": _REYNOLDS, "law_roughness": _ROUGHNESS}
_BOUNDS = {row: (variable.least, variable.high) for row, variable in _ARGUMENTS.items()}
_RESULT = "law_friction"


def friction_factor(reynolds: Any, relative_roughness: Any = 0.0, method: str = "colebrook") -> Any:
    """The Darcy friction factor, as a float, array, Series or DataArray like its arguments.

    `method` is "colebrook", "swamee_jain", "brkic_praks", "power_law" or "churchill";
    docs/methods.md gives their equations, sources and ranges. All but the last are 64 / Re up
    to Re 2000 and join their own law smoothly at Re 4000. `reynolds` must be above 0, and
    `relative_roughness` from 0 to 1. NaN in an array gives NaN.

    >>> round(friction_factor(1e5, 1e-4), 7)
    0.0185139
    """
    compute = functools.partial(_compute, choose("friction method", method, LAWS))
    arguments = (reynolds, relative_roughness)
    # If a library is not imported yet, no argument can be one of its objects.
    if (xr := sys.modules.get("xarray")) and any(isinstance(a, xr.DataArray) for a in arguments):
        try:
            xr.align(
                *(a for a in arguments if isinstance(a, xr.DataArray)), join="exact", copy=False
            )
        except ValueError:
            raise InputError(_MISALIGNED) from None
        result = xr.apply_ufunc(
            compute, *arguments, dask="parallelized", output_dtypes=[float], keep_attrs=True
        )
        result.name, result.attrs = "friction_factor", OUTPUTS["friction_factor"].attrs
        return result
    if (pd := sys.modules.get("pandas")) and (
        series := [a for a in arguments if isinstance(a, pd.Series)]
    ):
        if not series[0].index.equals(series[-1].index):
            raise InputError(_MISALIGNED)
        return pd.Series(compute(*arguments), series[0].index, name="friction_factor")
    return compute(*arguments)


def friction_law(method: str = "colebrook") -> Callable[[float, float], float]:
    """`friction_factor` for single values, as a function that your own numba code can call.

    It takes the Reynolds number and the relative roughness, and gives NaN if one is out of range.

    >>> round(friction_law("colebrook")(1e5, 1e-4), 7)
    0.0185139
    """
    law = LAWS[choose("friction method", method, LAWS)]
    return as_function(law, *_BOUNDS.values())


_MISALIGNED = "reynolds and relative_roughness have different labels. Align them first."


@functools.cache
def _program(method: str, gaps: bool) -> Program:
    law = LAWS[method]
    return Program([friction_with_gaps(law) if gaps else law.value], _ARGUMENTS, [_RESULT])


def _compute(method: str, reynolds: Any, relative_roughness: Any) -> Value:
    values = [to_si(reynolds, _REYNOLDS), to_si(relative_roughness, _ROUGHNESS)]
    try:
        shape = np.broadcast_shapes(*map(np.shape, values))
    except ValueError:
        raise InputError(
            f"reynolds {np.shape(values[0])} and relative_roughness {np.shape(values[1])} "
            "do not pair up. Give them shapes that broadcast."
        ) from None
    rows = {
        row: compact(value)[(None,) * (len(shape) - value.ndim)]
        if isinstance(value, np.ndarray)
        else value
        for row, value in zip(_ARGUMENTS, values, strict=True)
    }
    size = math.prod(shape)
    require_memory(8 * size, f"A result of shape {shape}", "Use dask arrays.")
    out = {_RESULT: np.empty(shape)} if shape else {}
    if size:
        with contextlib.suppress(OutOfBounds):
            return _program(method, False)(rows, out, _BOUNDS)[_RESULT]
    for value, variable in zip(values, _ARGUMENTS.values(), strict=True):
        check_range(value, variable)
    return _program(method, True)(rows, out)[_RESULT]  # there was only NaN
