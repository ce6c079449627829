"""The variables of a sampled result: their axes beyond the grid's, and their attributes."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..inputs.variables import INPUTS, OUTPUTS
from ..models.problem import SIZE_AXIS
from ..solving.datasets import attrs_of
from ..store.layout import Coordinate
from ..studies.solver import SAMPLE_AXIS, Axes, Field, field_of, labels
from .bore_to_buy import CANDIDATE_RATIOS
from .experiment import Experiment
from .pipe_to_buy import PIPE_WARNINGS
from .reduction import COUNTED_FLAGS, kept_outputs
from .swings import swing_axes, swing_fields

_MONEY = OUTPUTS["total_cost"].unit


def _statistics(name: str) -> Iterator[tuple[str, Field]]:
    of, unit = OUTPUTS[name].meaning, OUTPUTS[name].unit
    yield f"{name}_mean", field_of(f"mean {of}", unit)
    yield f"{name}_sd", field_of(f"standard deviation of {of}", unit)
    yield f"{name}_stderr", field_of(f"standard error of the mean {of}", unit)
    yield f"{name}_quantile", field_of(f"quantile of {of}", unit, "quantile")
    yield f"{name}_quantile_error", field_of("bound on the quantile's error", unit, "quantile")
    yield f"{name}_histogram", field_of(f"samples by {of}", "1", "bin", exact=True)
    yield f"{name}_bin_edges", field_of(of, unit, "edge", exact=True)


def _indices(experiment: Experiment) -> Iterator[tuple[str, Field]]:
    orders: dict[str, tuple[str, ...]]
    orders = {"first": ("first-order", "input"), "total": ("total", "input")}
    if experiment.sampling.second_order:
        orders["second"] = ("second-order", "input", "other_input")
    level = f"{100 * experiment.sampling.confidence:g} % confidence interval"
    for target, (order, (kind, *dims)) in itertools.product(experiment.targets, orders.items()):
        name, meaning = (
            f"{target}_sobol_{order}",
            f"{kind} Sobol index of {OUTPUTS[target].meaning}",
        )
        yield name, field_of(meaning, "1", *dims)
        yield f"{name}_interval", field_of(f"{level} of the {meaning}", "1", *dims, "bound")


def _decision(experiment: Experiment) -> Iterator[tuple[str, Field]]:
    axis = SIZE_AXIS if experiment.sizes else "candidate"
    yield "robust_diameter", field_of("diameter of least expected cost", "m")
    yield "robust_cost", field_of("expected cost a year of that diameter", _MONEY)
    yield "robust_breach_probability", field_of("probability that it breaks a limit", "1")
    yield "perfect_information_value", field_of("expected value of perfect information", _MONEY)
    for name in experiment.pipe_outputs:
        of, unit = f"{OUTPUTS[name].meaning} of the pipe to buy", OUTPUTS[name].unit
        yield f"robust_{name}_mean", field_of(f"mean {of}", unit)
        yield f"robust_{name}_quantile", field_of(f"quantile of {of}", unit, "quantile")
    yield "expected_cost", field_of("expected cost a year", _MONEY, axis)
    yield "expected_regret", field_of("expected cost above that of the optimum", _MONEY, axis)
    yield "breach_probability", field_of("probability of breaking a limit", "1", axis)
    if experiment.sizes:
        attrs = attrs_of(SIZE_AXIS, experiment.problem)
        yield "robust_size", Field((), attrs | {"long_name": "size of least expected cost"})
        yield "cost_p95", field_of("95th percentile of the cost a year", _MONEY, axis)
        yield "best_probability", field_of("probability of being the best size", "1", axis)
    else:
        yield "candidate_diameter", field_of("inner diameter", "m", axis)


def result_fields(experiment: Experiment) -> dict[str, Field]:
    fields = dict(_decision(experiment)) if experiment.decides else {}
    for name in experiment.outputs:
        fields.update(_statistics(name))
    if experiment.sampling.sensitivity:
        fields.update(_indices(experiment))
    return {
        **fields,
        **swing_fields(experiment),
        "infeasible_count": field_of("infeasible samples", "1", exact=True),
        "flag_count": field_of("samples that raised each flag", "1", "flag", exact=True),
        "warning_count": field_of(
            "decision samples that raised each warning", "1", "warning", exact=True
        ),
        "status": Field((), OUTPUTS["status"].attrs),
    }


def sample_fields(experiment: Experiment) -> dict[str, Field]:
    """What `keep_samples` adds."""
    if not experiment.sampling.keep_samples:
        return {}
    fields = {
        n: Field((SAMPLE_AXIS,), INPUTS[n].attrs, (), by_range=True) for n in experiment.inputs
    }
    for name in kept_outputs(experiment):
        fields[name] = Field((SAMPLE_AXIS,), attrs_of(name, experiment.problem), by_range=True)
    return {f"{name}_samples": field for name, field in fields.items()}


def own_axes(experiment: Experiment, fields: dict[str, Field]) -> Axes:
    """The labels, or just the length, of each axis that these fields add to the grid."""
    sampling = experiment.sampling
    axes: Axes = {
        "quantile": Coordinate(np.array(sampling.quantiles), {"long_name": "probability"}),
        "bin": sampling.bins,
        "edge": sampling.bins + 1,
        **swing_axes(experiment),
        "other_input": labels(*experiment.inputs),
        "flag": labels(*COUNTED_FLAGS),
        "warning": labels(*PIPE_WARNINGS),
        "candidate": CANDIDATE_RATIOS.size,
        SIZE_AXIS: Coordinate(np.arange(experiment.sizes), attrs_of(SIZE_AXIS, experiment.problem)),
        SAMPLE_AXIS: sampling.samples,
    }
    return {dim: axes[dim] for field in fields.values() for dim in field.dims}
