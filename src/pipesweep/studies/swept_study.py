"""A study: a problem with fixed inputs, swept axes and uncertain inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.errors import InputError, choose_folded, unknown, whole_number
from ..engine.grids import Grid
from ..engine.resources import require_memory
from ..inputs.checks import Value, check_range, checked, is_uncertain, to_si
from ..inputs.doubts import recorded
from ..inputs.variables import INPUTS, Variable
from ..models.problem import SIZE_AXIS, Problem
from .document import Document, StudySource, read_document, read_study_problem
from .storage import Storage, read_storage

_RANGE_KEYS = ("from", "to", "count", "spacing")


@dataclass(frozen=True)
class Axis:
    values: np.ndarray
    description: Any  # JSON data: the range or the list, in SI


@dataclass(frozen=True)
class Study:
    problem: Problem
    fixed: Mapping[str, float]
    axes: Mapping[str, Axis]
    uncertain: Mapping[str, Any]  # as the user gave them: tables or scipy.stats distributions
    sampling: Mapping[str, Any]
    storage: Storage
    elasticities: bool = False
    remarks: Mapping[str, Any] = field(default_factory=dict)  # the currency, and doubts

    @property
    def dims(self) -> tuple[str, ...]:
        return (*self.axes, *([SIZE_AXIS] if self.problem.by_size else []))

    def grid(self) -> Grid:
        """The fixed and swept inputs, on the axes `dims`."""
        columns = {name: (k, axis.values) for k, (name, axis) in enumerate(self.axes.items())}
        columns |= {name: (len(self.axes), values) for name, values in self.problem.by_size.items()}
        shape = [1] * len(self.dims)
        values: dict[str, Value] = dict(self.fixed)
        for name, (position, column) in columns.items():
            shape[position] = column.size
            values[name] = column.reshape([-1 if k == position else 1 for k in range(len(shape))])
        gaps = frozenset(name for name, axis in self.axes.items() if np.isnan(axis.values).any())
        input_axes = {name: (position,) for name, (position, _) in columns.items()}
        return Grid(self.problem, tuple(shape), values, input_axes, gaps)

    def describe(self) -> dict[str, Any]:
        """The resolved study as JSON data, but for its uncertain inputs."""
        swept = {name: axis.description for name, axis in self.axes.items()}
        return {
            **self.problem.describe(dict(sorted({**self.fixed, **swept}.items()))),
            "axes": list(self.axes),
            **self.storage.describe(),
            **({"elasticities": True} if self.elasticities else {}),
            **self.remarks,
        }


def load_study(source: StudySource) -> Study:
    """Read and check a study file, or a mapping with the same keys."""
    with recorded() as doubts:  # those about its files too
        document = read_document(source)
    return study_of_document(document, doubts)


def with_doubts(remarks: Mapping[str, Any], doubts: Sequence[str]) -> dict[str, Any]:
    return {**remarks, **({"doubts": list(dict.fromkeys(doubts))} if doubts else {})}


def study_of_document(document: Document, doubts: Sequence[str]) -> Study:
    """`doubts` are those that reading the document raised."""
    with recorded() as more:
        problem, inputs = read_study_problem(document, document["inputs"])
    remarks = with_doubts(inputs.remarks, [*doubts, *more])
    fixed, axes, uncertain = sort_inputs(inputs)
    if document["sampling"] and not uncertain:
        raise InputError(
            "[sampling] needs an input with a distribution. Add one, or remove the table."
        )
    certain: dict[str, Value] = {**fixed, **{name: axis.values for name, axis in axes.items()}}
    problem.check_has_minimum(certain)
    if not uncertain:
        problem.check_states(certain)
    elastic = document.get("elasticities", False)
    if not isinstance(elastic, bool):
        raise InputError(f"elasticities must be true or false, not {elastic!r}.")
    if elastic and uncertain:
        raise InputError(
            f"{next(iter(uncertain))} has a distribution, and elasticities hold at one point. "
            "Leave out elasticities: a sampled study stores swings, and Sobol indices on request."
        )
    return Study(
        problem,
        fixed,
        axes,
        uncertain,
        document["sampling"],
        read_storage(document),
        elastic,
        remarks,
    )


def sort_inputs(
    inputs: Mapping[str, Any],
) -> tuple[dict[str, float], dict[str, Axis], dict[str, Any]]:
    """A study's inputs as those that are fixed, swept and uncertain."""
    fixed, axes, uncertain = {}, {}, {}
    for name, value in inputs.items():
        if is_uncertain(value):
            uncertain[name] = value
        elif isinstance(value, Mapping):
            axes[name] = _range_axis(value, INPUTS[name])
        elif isinstance(converted := checked(value, INPUTS[name]), float):
            fixed[name] = converted
        else:
            axes[name] = _list_axis(converted, name)
    return fixed, axes, uncertain


def _list_axis(values: np.ndarray, name: str) -> Axis:
    if values.ndim != 1:
        raise InputError(f"{name} is a nested list. Give a flat list of values.")
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size < values.size:
        raise InputError(f"{name} lists {distinct[counts.argmax()]:g} twice. Give each value once.")
    return Axis(np.array(values), [None if math.isnan(x) else x for x in values.tolist()])


def _range_axis(table: Mapping[str, Any], variable: Variable) -> Axis:
    name = variable.name
    for key in table:
        if key not in _RANGE_KEYS:
            raise unknown(f"key in the range of {name}:", key, (*_RANGE_KEYS, "distribution"))
    if missing := [key for key in _RANGE_KEYS[:3] if key not in table]:
        raise InputError(
            f"The range of {name} lacks {' and '.join(missing)}. Give from, to and count."
        )
    first, last = to_si(table["from"], variable), to_si(table["to"], variable)
    if not isinstance(first, float) or not isinstance(last, float):
        raise InputError(f"The range of {name} needs one value each for from and to.")
    check_range(first, variable)
    check_range(last, variable)
    count = whole_number(f"The count of {name}", table["count"])
    spacing = choose_folded(f"spacing of {name}", table.get("spacing", "linear"), ("linear", "log"))
    if (count == 1) != (first == last):
        raise InputError(
            f"{name} cannot go from {first:g} to {last:g} with a count of {count}. "
            "Give two different ends and a count of 2 or more, or a single value."
        )
    if spacing == "log" and not first * last > 0:
        raise InputError(f"{name}: log spacing cannot reach or cross 0. Use linear spacing.")
    require_memory(32 * count, f"The {count:,} values of {name}", "Lower its count.")
    values = (np.geomspace if spacing == "log" else np.linspace)(first, last, count)
    return Axis(values, {"from": first, "to": last, "count": count, "spacing": spacing})
