"""The solver of a line under samples.

A tile takes all its samples at once. Where one point has too many for that, each range of them
leaves its sums and sketches, which are then added up.
"""

import copy
import dataclasses
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.sampling.drawing_step import drawing_of
from pipesweep_kernels.sampling.in_passing import tally_of
from pipesweep_kernels.sampling.sketch import BINS

from ..common.scratch import Scratch
from ..engine.blocks import Region, plan_blocks
from ..inputs.variables import INPUTS, OUTPUTS
from ..models.problem import SIZE_AXIS
from ..solving.datasets import attrs_of
from ..store.layout import Coordinate
from ..studies.solver import SAMPLE_AXIS, Axes, Field, Partial, Results, Solver, field_of, labels
from ..studies.study import Study
from .bore_to_buy import CANDIDATE_RATIOS
from .experiment import Experiment
from .information import information_fields, slice_edges
from .pipe_to_buy import FIRST_WARNINGS, PIPE_WARNINGS
from .points import CASES_AT_ONCE, Points, joined
from .reduction import COUNTED_FLAGS, Reduction, leaves_at_once, sums_dtype
from .slices import slice_count
from .swings import swing_axes, swing_fields
from .tally import LEAF, Sketches, add_in_pairs

# In optima. The largest takes a second or two, so a run still stops soon when it is told to.
_LEAST_BLOCK, _LARGEST_BLOCK = 2**21, 2**24
_BLOCKS_WANTED = 128
_POINT_OVERHEAD = 2**11
_LARGEST_RANGE = 2**31  # its counts are stored in 32 bits
_MOST_SKETCHES = 512
_PARTIAL = ("partial/sums", "partial/counts", "partial/ends")
_MORE_SUMS = "partial/more_sums"  # apart, since stores of earlier releases lack them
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
    orders = {"first": ("first-order", "input")}
    if experiment.swaps:
        orders["total"] = ("total", "input")
    if experiment.sampling.second_order:
        orders["second"] = ("second-order", "input", "other_input")
    level = f"{100 * experiment.sampling.confidence:g} % confidence interval"
    for target, (order, (kind, *dims)) in itertools.product(experiment.indexed, orders.items()):
        name = f"{target}_sobol_{order}"
        meaning = f"{kind} Sobol index of {OUTPUTS[target].meaning}"
        yield name, field_of(meaning, "1", *dims)
        yield f"{name}_interval", field_of(f"{level} of the {meaning}", "1", *dims, "bound")


def _decision(experiment: Experiment) -> Iterator[tuple[str, Field]]:
    axis = SIZE_AXIS if experiment.sizes else "candidate"
    yield "robust_diameter", field_of("diameter of least expected cost", "m")
    yield "robust_cost", field_of("expected cost a year of that diameter", _MONEY)
    yield "robust_cost_stderr", field_of("standard error of that cost", _MONEY)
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
        meaning = "standard error of the expected cost above that of the pipe to buy"
        yield "excess_cost_stderr", field_of(meaning, _MONEY, axis)
        yield "best_probability", field_of("probability of being the best size", "1", axis)
    else:
        yield "candidate_diameter", field_of("inner diameter", "m", axis)
        yield "robust_diameter_stderr", field_of("standard error of that diameter", "m")
        yield "deciding_count", field_of("samples that chose the diameter", "1", exact=True)
    if experiment.informs:
        yield from information_fields(experiment)


def _result_fields(experiment: Experiment) -> dict[str, Field]:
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
        "further_warning_count": field_of(
            "decision samples that raised each further warning", "1", "further_warning", exact=True
        ),
        "status": Field((), OUTPUTS["status"].attrs),
    }


def _sample_fields(experiment: Experiment) -> dict[str, Field]:
    """What `keep_samples` adds."""
    if not experiment.sampling.keep_samples:
        return {}
    fields = {
        n: Field((SAMPLE_AXIS,), INPUTS[n].attrs, (), by_range=True) for n in experiment.inputs
    }
    for name in experiment.kept_outputs:
        fields[name] = Field((SAMPLE_AXIS,), attrs_of(name, experiment.problem), by_range=True)
    return {f"{name}_samples": field for name, field in fields.items()}


def _own_axes(experiment: Experiment, fields: dict[str, Field]) -> Axes:
    """The labels, or just the length, of each axis that these fields add to the grid."""
    sampling, slices = experiment.sampling, slice_count(experiment.sliced_samples)
    axes: Axes = {
        "quantile": Coordinate(np.array(sampling.quantiles), {"long_name": "probability"}),
        "bin": sampling.bins,
        "edge": sampling.bins + 1,
        **swing_axes(experiment),
        "input": labels(*experiment.factors),
        "other_input": labels(*experiment.factors),
        "slice": slices,
        "slice_edge": slices + 1,
        "flag": labels(*COUNTED_FLAGS),
        "warning": labels(*PIPE_WARNINGS[:FIRST_WARNINGS]),
        "further_warning": labels(*PIPE_WARNINGS[FIRST_WARNINGS:]),
        "candidate": CANDIDATE_RATIOS.size,
        SIZE_AXIS: Coordinate(np.arange(experiment.sizes), attrs_of(SIZE_AXIS, experiment.problem)),
        SAMPLE_AXIS: sampling.samples,
    }
    return {dim: axes[dim] for field in fields.values() for dim in field.dims}


def _cut(experiment: Experiment, block_points: int | None) -> tuple[int, int]:
    """The points and the samples of one block."""
    sampling = experiment.sampling
    effort = experiment.problem.effort
    per_sample = effort * (experiment.solves_per_sample + experiment.sizes // 3)
    per_point = sampling.samples * per_sample + _POINT_OVERHEAD
    if experiment.chooses_bore:
        per_point += 8 * effort * sampling.decision_samples
    if block_points is None:
        largest = _LEAST_BLOCK if sampling.keep_samples else _LARGEST_BLOCK
        work = min(max(experiment.grid.points * per_point // _BLOCKS_WANTED, _LEAST_BLOCK), largest)
        points, samples = work // per_point, work // per_sample
        if experiment.grid.points >= _BLOCKS_WANTED // 4:  # enough blocks without a second phase
            samples = largest // per_sample
    else:
        points, samples = block_points // sampling.samples, block_points
    if sampling.samples <= min(max(samples, LEAF), _LARGEST_RANGE):
        return max(points, 1), sampling.samples
    # A power of 2, so that each range is a whole branch of the tree along which sums are added.
    return 1, min(1 << max(samples, LEAF).bit_length() - 1, _LARGEST_RANGE)


class SampledLine(Solver):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.experiment = experiment = Experiment(study)
        self._scratch, self.solves = Scratch(), experiment.solves_per_sample
        tile, self.span = _cut(experiment, study.block_points)
        self.plan = plan_blocks(study.shape, tile)
        by_cases = CASES_AT_ONCE // min(experiment.sampling.samples, LEAF)
        self._at_once = max(min(by_cases, _MOST_SKETCHES // experiment.sketches_per_point), 1)
        self.fields = _result_fields(experiment) | _sample_fields(experiment)
        self.axes = _own_axes(experiment, self.fields)
        self.recorded = {"outputs": [*experiment.outputs, "status"]}
        dtype = sums_dtype(experiment)
        self._more_sums = (
            dtype["more_effects"].itemsize // 8 if "more_effects" in (dtype.names or ()) else 0
        )
        self._first_sums = dtype.itemsize // 8 - self._more_sums

    @property
    def partials(self) -> dict[str, Partial]:
        if self.ranges == 1:
            return {}
        rows = self.experiment.sketches_per_point
        partials = (
            Partial({"sum": self._first_sums}),
            Partial({"sketch": rows, "sketch_bin": BINS}, "uint32", 0, "zstd"),
            Partial({"sketch": rows, "end": 2}, codec="none"),
        )
        more = {_MORE_SUMS: Partial({"more_sum": self._more_sums})} if self._more_sums else {}
        return dict(zip(_PARTIAL, partials, strict=True)) | more

    def memory(self, results: int) -> int:
        experiment = self.experiment
        rows = 2 * len(experiment.outputs) + 7 * len(experiment.inputs) + 20
        subset = min(experiment.bore_samples[1], CASES_AT_ONCE) * experiment.chooses_bore
        subset += experiment.sliced_samples * experiment.sampling.sensitivity
        sketches = 3 * BINS * self._at_once * experiment.sketches_per_point
        at_once = max(self._at_once, leaves_at_once(experiment, 1))
        costs = experiment.sizes * at_once * min(self.span, LEAF)
        drawn = (len(experiment.inputs) + 16) * subset
        return 8 * (rows * CASES_AT_ONCE + drawn + sketches + costs) + 3 * results

    def warm_up(self) -> None:
        trial, few = copy.copy(self.experiment), min(self.experiment.sampling.samples, 64)
        trial.sampling = dataclasses.replace(trial.sampling, samples=few, decision_samples=few)
        first = Points.of(trial.grid, (slice(0, 1),) * len(self.plan.shape))
        reduction = Reduction(trial, first, Scratch())
        reduction.results(reduction.add(0, few))
        if self.experiment.sampling.samples > LEAF and not trial.needs_arrays:
            for step in (tally_of(()), drawing_of(())):
                _ = step.address

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        experiment, points = self.experiment, Points.of(self.experiment.grid, tile)
        parts = []
        for _, some in points.groups(self._at_once):
            reduction = Reduction(experiment, some, self._scratch)
            sums = reduction.add(samples.start, samples.stop)
            if self.ranges == 1:
                found = reduction.results(sums)
            else:
                sums, more = np.split(sums, [self._first_sums])  # there is one point
                state = (sums, reduction.sketches.counts, reduction.sketches.ends)
                found = dict(zip(_PARTIAL, state, strict=True)) | {_MORE_SUMS: more}
            kept = joined(reduction.kept, axis=1) if reduction.kept else {}
            parts.append(found | {f"{name}_samples": values for name, values in kept.items()})
        drawn = self.drawn(experiment.sampler, samples, wanted)
        return joined(parts) | drawn | self._of_the_inputs(wanted)

    def _of_the_inputs(self, wanted: Collection[str]) -> Results:
        edges = {"slice_edges": slice_edges(self.experiment)} if "slice_edges" in wanted else {}
        return edges | {"swing_value": self.experiment.swing_values}

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        experiment = self.experiment
        reduction = Reduction(experiment, Points.of(experiment.grid, point), self._scratch)

        def partial_sums() -> Iterator[np.ndarray]:
            for partial in ranges:
                sums, counts, ends = (partial[name] for name in _PARTIAL)
                reduction.sketches.merge(Sketches(counts.astype(np.int64), ends.copy()))
                yield np.append(sums, partial.get(_MORE_SUMS, np.full(self._more_sums, np.nan)))

        totals = add_in_pairs(partial_sums())
        return reduction.results(totals) | self._of_the_inputs(wanted)

    def note(self, results: Results) -> dict[str, Any]:
        counts = zip(COUNTED_FLAGS, results["flag_count"].sum(axis=0), strict=True)
        notes: dict[str, Any] = {"flags": {name: int(count) for name, count in counts if count}}
        if self.experiment.sampling.sensitivity:
            order = "total" if self.experiment.swaps else "first"
            found = {name: results[f"{name}_sobol_{order}"] for name in self.experiment.indexed}
            gaps = results["flag_count"][:, COUNTED_FLAGS.index("missing_input")] > 0
            notes["refused"] = {
                n: int((np.isnan(found[n][:, 0]) & ~gaps).sum()) for n in self.experiment.targets
            }
            notes["constant"] = {n: int((x == 0).all(axis=1).sum()) for n, x in found.items()}
        return notes

    def summarise(self, notes: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
        merged = {kind: Counter[str]() for kind in ("flags", "refused", "constant")}
        for note in notes:
            for kind, counts in note.items():
                merged[kind].update(counts)
        return {kind: dict(+counts) for kind, counts in merged.items()}
