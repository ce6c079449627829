"""Label results: their attributes, their axes and the study that made them."""

import json
import math
from collections.abc import Container, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import __version__
from ..engine.pages import aligned_empty
from ..inputs.arrays import Labelled, is_lazy
from ..inputs.checks import compact
from ..inputs.doubts import warn
from ..inputs.variables import VARIABLES
from ..models.drives import in_own_words
from ..models.own_tables import TABLES
from ..models.problem import Problem

STUDY_ATTRIBUTE = "pipesweep_study"
VERSION_ATTRIBUTE = "pipesweep_version"
SUMMARY_ATTRIBUTE = "pipesweep_summary"
AS_STORED = "pipesweep_as_stored"  # in the encoding of a store that no user's code has held
_FEWEST_STREAMED = 2**16  # cases: fewer stay in cache, where a plain copy is quick


def attrs_of(name: str, problem: Problem | None) -> dict[str, Any]:
    variable = VARIABLES[name]
    if problem and problem.pays_for_losses:
        variable = in_own_words(problem).worded(variable)
    attrs = variable.attrs
    if name == "size" and problem and problem.catalogue:
        attrs["names"] = list(problem.catalogue.names)
    return attrs


def names_in(attrs: Mapping[Any, Any]) -> list[str]:
    """The names of the sizes, if any. NetCDF gives a list of one name back as plain text."""
    names = attrs.get("names", [])
    return [names] if isinstance(names, str) else list(names)


def study_attrs(description: Mapping[str, Any]) -> dict[str, Any]:
    """What a result carries so that it can be understood and repeated."""
    attrs = {VERSION_ATTRIBUTE: __version__, STUDY_ATTRIBUTE: _as_json(description)}
    if description["catalogue"]:
        attrs["names"] = description["catalogue"]["names"]
    return attrs


def _as_json(description: Mapping[str, Any]) -> str:
    """A long table takes longer to write than to solve, so it brings its own text."""
    if not any(hasattr(description.get(name), "json") for name in TABLES):
        return json.dumps(description)
    texts = {k: getattr(x, "json", None) or json.dumps(x) for k, x in description.items()}
    return "{" + ", ".join(f"{json.dumps(key)}: {text}" for key, text in texts.items()) + "}"


def input_coords(inputs: Labelled, names: Iterable[str], outputs: Container[str]) -> dict[Any, Any]:
    """The labels that came with the inputs, and each of the named arrays that can be one."""
    coords = {
        name: labels if isinstance(labels, xr.IndexVariable) else labels.copy()
        for name, labels in inputs.coords.items()
        if name not in outputs
    }
    if lost := [n for n in inputs.coords if n not in coords and n not in inputs.arrays]:
        warn([f"The labels {lost[0]!r} are left out, since an output has that name. Rename them."])
    for name in names:
        array = inputs.arrays[name]
        if array.dims == (name,):
            is_label = not is_lazy(array)  # an index would compute it
        else:
            is_label = name not in inputs.sizes and name not in outputs
        if is_label:
            data = array.data if inputs.is_own(name) else _apart(array.data)
            coords[name] = xr.Variable(array.dims, data, VARIABLES[name].attrs, fastpath=True)
    return coords


def copies_to_make(inputs: Labelled, names: Iterable[str]) -> dict[str, Any]:
    """The flat data, and room for them, of those arrays that the kernels can copy as they read."""
    if math.prod(inputs.sizes.values()) < _FEWEST_STREAMED:
        return {}
    arrays = {name: inputs.arrays[name].data for name in names if not inputs.is_own(name)}
    return {
        name: (data.reshape(-1), aligned_empty((data.size,)))
        for name, data in arrays.items()
        if data.flags.c_contiguous and not _is_frozen(data)
    }


def _is_frozen(values: np.ndarray) -> bool:
    return values.base is None and not values.flags.writeable


def _apart(values: Any) -> Any:
    """Values that a later change to the user's array cannot reach."""
    if not isinstance(values, np.ndarray) or _is_frozen(values):
        return values
    own = compact(values).copy("K")
    return own if own.shape == values.shape else np.broadcast_to(own, values.shape)
