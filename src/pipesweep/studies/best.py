"""`best` and `size_names`: who wins, and with which pipe."""

from typing import Any

import numpy as np
import xarray as xr

from pipesweep_kernels.flags import INFEASIBLE

from ..common.errors import InputError, choose
from ..solving import variants
from ..solving.datasets import STUDY_ATTRIBUTE, SUMMARY_ATTRIBUTE
from .study import Study

_COSTS = ("robust_cost", "total_cost", "total_cost_mean", "total_cost_nominal")
_MARGIN = {"long_name": "excess of the runner-up's cost over the least", "units": "1"}
_SHORT_AXIS = 16


def size_names(result: xr.Dataset, name: str | None = None) -> xr.DataArray:
    """The name of each chosen size, as text, and '' where there is none.

    Each alternative's comes from its own catalogue. `name` is the variable that holds the sizes:
    by default `size`, or `robust_size` in a sampled result. It is lazy on a store.
    """
    _require_result(result)
    if STUDY_ATTRIBUTE in result.attrs:
        Study.of(result)
    return variants.size_names(result, name)


def best(result: xr.Dataset, over: str = variants.ALTERNATIVE_AXIS) -> xr.Dataset:
    """The result at the least `total_cost` along an axis; if it is sampled, `robust_cost`.

    The winner becomes a coordinate of the axis's name, and `margin` is the runner-up's excess
    cost as a fraction. What is infeasible is left out: with one rival left the margin is NaN, and
    with none the winner is '' or NaN. The first of equal rivals wins. It is lazy on a store.

    >>> from pipesweep import optimize
    >>> rivals = optimize(
    ...     flow="50 L/s", density=998, viscosity="1 cP", efficiency=0.7, hours=6000,
    ...     energy_price=0.12, price_exponent=1.3, interest_rate="6 %", alternatives={
    ...         "PE": {"pipe_price": 900, "roughness": "PE", "lifetime": 50},
    ...         "steel": {"pipe_price": 900, "roughness": "steel", "lifetime": 30}})
    >>> best(rivals).alternative.item()
    'PE'
    """
    _require_result(result)
    cost = allowed_cost(result)
    if not cost.dims:
        raise InputError("This result has one case, so there is nothing to choose among.")
    choose("axis", over, list(map(str, cost.dims)))
    winner, margin = xr.apply_ufunc(
        _ranked,
        _whole_along(cost, over),
        input_core_dims=[[over]],
        output_core_dims=[[], []],
        dask="parallelized",
        output_dtypes=[np.intp, float],
    )
    taken = {
        name: _taken(variable, winner, over) if over in variable.dims else variable
        for name, variable in ({over: result[over].variable} | dict(result.variables)).items()
    }
    coords = {name: taken.pop(name) for name in dict.fromkeys([over, *result.coords])}
    taken["margin"] = xr.Variable(margin.dims, margin.data, _MARGIN)
    attrs = {key: x for key, x in result.attrs.items() if key != SUMMARY_ATTRIBUTE}
    chosen = xr.Dataset(taken, coords, attrs)
    chosen.encoding = {key: x for key, x in result.encoding.items() if key == "source"}
    return chosen


def _require_result(result: Any) -> None:
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"Give a whole result, not a {type(result).__name__}. ps.open_result opens a store."
        )


def cost_name(result: xr.Dataset) -> str | None:
    """The variable by which a result's cases are ranked."""
    return next((name for name in _COSTS if name in result.data_vars), None)


def allowed_cost(result: xr.Dataset) -> xr.Variable:
    """The cost of every case, and NaN where it is infeasible."""
    if not (name := cost_name(result)):
        raise InputError("This result has no total_cost to compare. Add it to the outputs.")
    cost, description = result.variables[name], variants.description_of(result)
    if name == "total_cost_mean" and "sampling" in description:
        sampling = description["sampling"]
        allowed = round(1 - sampling["reliability"], 12) * sampling["samples"]
        return cost.where(result.variables["infeasible_count"] <= allowed)
    if "status" not in result:
        return cost
    status = result.variables["status"].fillna(INFEASIBLE).astype(np.uint8)
    kept = cost.where(status & INFEASIBLE == 0)
    return kept.transpose(*status.dims, ...)


def _whole_along(variable: xr.Variable, over: str) -> xr.Variable:
    variable = variable.to_base_variable()
    if not variable.chunks:
        return variable
    is_long = variable.sizes[over] > _SHORT_AXIS and variable.dtype.kind in "fiu"
    return variable.chunk({**dict.fromkeys(variable.dims if is_long else (), "auto"), over: -1})


def _ranked(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along the last axis: the position of the least, or -1, and the margin."""
    known = np.where(np.isnan(costs), np.inf, costs)
    winner = known.argmin(axis=-1, keepdims=True)
    least = np.take_along_axis(known, winner, -1)[..., 0].astype(float)
    np.put_along_axis(known, winner, np.inf, -1)
    second = known.min(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(second == least, 0.0, (second - least) / np.abs(least))
    return np.where(least < np.inf, winner[..., 0], -1), np.where(second < np.inf, excess, np.nan)


def _taken(variable: xr.Variable, winner: xr.Variable, over: str) -> xr.Variable:
    """Where nothing wins, flags are those of the first rival, and all else is missing."""
    kind, are_flags = variable.dtype.kind, "flag_masks" in variable.attrs
    if kind in "OUT":
        dtype, missing = np.dtype(object), ""
    elif kind in "mM":
        dtype, missing = variable.dtype, "NaT"
    else:
        dtype, missing = variable.dtype if kind == "f" or are_flags else np.dtype(float), "nan"

    def take(values: np.ndarray, index: np.ndarray) -> np.ndarray:
        shape = np.broadcast_shapes(values.shape[:-1], np.shape(index))
        rivals = np.broadcast_to(values.astype(dtype, copy=False), (*shape, values.shape[-1]))
        at = np.broadcast_to(np.maximum(index, 0), shape)[..., None]
        found = np.take_along_axis(rivals, at, -1)[..., 0]
        return found if are_flags else np.where(index < 0, np.array(missing, dtype), found)

    variable = _whole_along(variable, over)
    if winner.chunks is not None and not variable.chunks:  # dask cannot choose the chunks of text
        variable = variable.chunk(-1)
    found = xr.apply_ufunc(
        take,
        variable,
        winner,
        input_core_dims=[[over], []],
        dask="parallelized",
        output_dtypes=[dtype],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    found.attrs = dict(variable.attrs)
    return found.transpose(*winner.dims, ...)
