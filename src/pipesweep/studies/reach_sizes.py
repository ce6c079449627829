"""The output `reach_size`, which has an axis of its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..engine.resources import require_memory
from ..inputs.checks import Value
from ..models.problem import Problem
from ..models.profile import REACH_AXIS
from .study import Study
from .variants import by_entries

REACH_SIZE = "reach_size"


def count_reaches(problem: Problem) -> int:
    """0 unless each is given a class of its own."""
    is_chosen = problem.class_by_reach and problem.task == "optimize"
    return len(problem.profile) - 1 if is_chosen and problem.profile else 0


def reach_attrs(problem: Problem | None) -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": "position in the catalogue of each reach", "units": "1"}
    if problem and problem.catalogue:
        attrs["names"] = list(problem.catalogue.names)
    return attrs


def reach_sizes(problem: Problem, values: Mapping[str, Value], sizes: Any = None) -> np.ndarray:
    from ..models.reaches import ByReach

    assert isinstance(problem, ByReach)
    return problem.reach_sizes(values, sizes)


def reach_variable(study: Study, sizes: xr.Variable) -> xr.Variable:
    """For a Python call that has found these sizes. An entry with fewer reaches ends in NaN."""
    most = max(count_reaches(each.problem) for each in study.each)
    named = {axis: len(names) for axis, names in study.named_axes.items()}
    lengths = named | dict(zip(study.dims, study.shape, strict=True))
    chosen = sizes.set_dims(lengths).values.reshape(-1, *study.shape)
    cure = "Thin the profile, or run it as a study, which streams to disk."
    require_memory(8 * chosen.size * most, f"reach_size for {chosen.size:,} points", cure)
    laid = np.full((*chosen.shape, most), np.nan)
    if not study.variants:
        laid[0] = reach_sizes(study.problem, study.grid().values, chosen[0])
    for slot, group in enumerate(by_entries(study.variants) if study.variants else ()):
        for variant in (study.variants[k] for k in group):
            found = variant.within(tuple(slice(0, n) for n in study.shape))
            if found and (count := count_reaches(variant.study.problem)):
                own = variant.study.problem, variant.study.grid().values, chosen[slot][found[1]]
                laid[slot][(*found[1], slice(count))] = reach_sizes(*own)
    return xr.Variable([*lengths, REACH_AXIS], laid.reshape(*lengths.values(), most))
