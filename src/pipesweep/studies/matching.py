"""Whether a result still holds what its study gives: `xr.concat` and edits keep the attributes."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .. import __version__
from ..common.errors import InputError
from ..inputs.arrays import Labelled
from ..models.problem import SIZE_AXIS
from ..solving.broadcast import of_sizes, solve
from ..solving.datasets import AS_STORED, VERSION_ATTRIBUTE
from ..solving.variants import description_of, swept_axes

if TYPE_CHECKING:
    from .study import Study

_IN_MEMORY, _LAZY = 4096, 6  # cases solved again; each lazy one may cost a chunk
_MOST_OUTPUTS, _MOST_LINKS, _MOST_VARIANTS = 4, 300, 16
_PARTS = ("capital_cost", "energy_cost")
_TELLING = ("size", "diameter", *_PARTS, "total_cost")
_TOLERANCE = 1e-4  # above float32 and any change of solver


def check_matches(result: xr.Dataset, study: "Study") -> None:
    """Solve some cases again, and refuse a result that differs. A masked value is no difference."""
    if any(name not in result.variables for name in study.varied):
        sizes = result.variables.get(SIZE_AXIS)
        if sizes is not None and sizes._in_memory and (sizes.values % 1 > 0).any():
            raise _stale("it has a size between two of its catalogue's, as a mean would")
        return
    if study.uncertain or study.network:  # whose cases cannot all be solved again
        _check_axes(result, study)
    names = [n for n in _telling(study) if n in result.data_vars and n not in study.varied]
    if set(_PARTS) <= set(names):  # they vouch for the study, so the total may be a user's own
        names = [name for name in names if name in _TELLING[:-1]]
    stored = {name: result.variables[name] for name in names[:_MOST_OUTPUTS]}
    # Another release's results may since have been corrected.
    if not stored or result.attrs.get(VERSION_ATTRIBUTE) != __version__:
        return
    if _is_as_stored(result) and not any(x._in_memory for x in stored.values()):
        return
    keys = list(study.variants[0].at) if study.variants else []
    keys += [SIZE_AXIS] * bool(study.task == "evaluate" and study.catalogue)
    if any(key not in result.variables for key in keys):
        return
    arrays = stored | {name: result.variables[name] for name in (*study.varied, *keys)}
    is_lazy = not all(x._in_memory for x in arrays.values())
    count = 2 if study.network else _LAZY if is_lazy else _IN_MEMORY // study.problem.effort
    cases = _some_cases(arrays, max(count, 2))
    places = [(x.at, x.study) for x in study.variants] or [({}, study)]
    for at, own in places[:: -(-len(places) // _MOST_VARIANTS)]:
        is_own = np.any([~np.isnan(cases[name]) for name in stored], axis=0)
        for axis, label in at.items():
            is_own &= cases[axis] == label
        if is_own.any():
            _compare({name: x[is_own] for name, x in cases.items()}, list(stored), own)


def _is_as_stored(result: xr.Dataset) -> bool:
    if not isinstance(mark := result.encoding.get(AS_STORED), str):
        return bool(mark)
    from ..store.fingerprint import fingerprint  # which imports dask

    return mark == fingerprint(result)


def _telling(study: "Study") -> list[str]:
    """The variables that can be worked out again, with the most telling first."""
    if study.network:
        is_small = len(study.network.links) <= _MOST_LINKS
        is_quick = is_small and not study.uncertain and not study.network.is_looped
        return ["total_cost"] if is_quick else []
    if study.uncertain:
        return ["total_cost_nominal", "diameter_nominal"]
    shared = [n for n in study.outputs if all(n in each.outputs for each in study.each)]
    return [name for name in dict.fromkeys([*_TELLING, *shared]) if name in {*shared} - {"status"}]


def _check_axes(result: xr.Dataset, study: "Study") -> None:
    known = {dim for name in study.varied for dim in result[name].dims}
    known.update(study.named_axes, [SIZE_AXIS], swept_axes(description_of(result)))
    for dim in result["status"].dims if "status" in result else ():
        if dim not in known and result.sizes[dim] > 1:
            raise _stale(f"its study has no axis {dim!r}")


def _some_cases(arrays: dict[str, xr.Variable], count: int) -> dict[str, np.ndarray]:
    """All cases if there are few. Else some that spread over every axis, from end to end."""
    sizes = {dim: n for array in arrays.values() for dim, n in array.sizes.items()}
    if np.prod([*sizes.values()], dtype=float) <= count:
        return {name: x.compute().set_dims(sizes).values.ravel() for name, x in arrays.items()}
    shuffled = np.random.default_rng(0).permutation
    at = {}
    for dim, size in sizes.items():
        steps = np.linspace(0, size - 1, count).round().astype(int)
        at[dim] = xr.Variable("probe", [0, *shuffled(steps[1:-1]), size - 1])
    picked = {n: x.to_base_variable().isel(at, missing_dims="ignore") for n, x in arrays.items()}
    return {name: np.broadcast_to(x.values, count) for name, x in picked.items()}


def _compare(cases: dict[str, np.ndarray], names: list[str], study: "Study") -> None:
    arrays = {name: cases[name].astype(float) for name in study.varied}
    solved = _solve_network(study, arrays) if study.network else _solve(study, arrays, cases, names)
    digits = study.storage.digits if study.storage else None
    # An input that is also an output is stored rounded, and the error grows through the model.
    tolerance = max(_TOLERANCE, 10.0 ** (1 - digits) if digits else 0)
    for name, again in solved.items():
        held, again = np.broadcast_arrays(cases[name], again)
        differs = ~np.isnan(held) & ~np.isclose(held, again, rtol=tolerance, atol=1e-9)
        if differs.any():
            k = int(differs.argmax())
            raise _stale(f"it has a {name} of {held[k]:.5g} where its study gives {again[k]:.5g}")


def _solve(
    study: "Study", arrays: dict[str, Any], cases: dict[str, np.ndarray], names: list[str]
) -> dict[str, np.ndarray]:
    outputs = [name.removesuffix("_nominal") for name in names]
    problem, values = study.problem.with_outputs(*outputs), study.fixed | study.medians | arrays
    if problem.by_size:
        positions = np.nan_to_num(cases[SIZE_AXIS]).astype(int)
        if positions.max() >= len(study.catalogue or ()):
            raise _stale("it has more sizes than its study's catalogue")
        values |= of_sizes(problem, positions)
    solved = solve(problem, values)
    return {name: solved[output] for name, output in zip(names, outputs, strict=True)}


def _solve_network(study: "Study", arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Only where the design is proved best: the result's may have come from a shorter search."""
    cases = Labelled(dict(study.fixed))
    for name, values in arrays.items():
        cases.add_array(name, xr.Variable("probe", values))
    again = replace(study, cases=cases, outputs=("total_cost", "gap", "status"))
    solver = import_module("..networks.swept", __package__).SweptNetwork(again)
    found = solver.solve(tuple(slice(0, n) for n in again.shape), range(1), again.outputs)
    return {} if (found["gap"] > 0).any() else {"total_cost": np.ravel(found["total_cost"])}


def _stale(fault: str) -> InputError:
    return InputError(
        f"This Dataset no longer matches its study: {fault}. xr.concat and edits keep the first "
        "result's attributes. Use each result as it was returned, or compare them in one study, "
        "with alternatives or scenarios."
    )
