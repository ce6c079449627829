"""The solver of a line under samples.

A tile takes all its samples at once. Where one point has too many for that, each range of them
leaves its sums and sketches, which are then added up.
"""

import copy
import dataclasses
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.sampling.sketch import BINS

from ..common.scratch import Scratch
from ..engine.blocks import Region, plan_blocks
from ..studies.solver import Partial, Results, Solver
from ..studies.study import Study
from .experiment import Experiment
from .fields import own_axes, result_fields, sample_fields
from .points import CASES_AT_ONCE, Points
from .reduction import (
    COUNTED_FLAGS,
    Reduction,
    joined,
    points_at_once,
    sketches_per_point,
    sums_dtype,
)
from .sensitivity import solves_per_sample
from .tally import LEAF, Sketches, add_in_pairs

# In optima. The largest takes a second or two, so a run still stops soon when it is told to.
_LEAST_BLOCK, _LARGEST_BLOCK = 2**21, 2**24
_BLOCKS_WANTED = 128
_POINT_OVERHEAD = 2**11
_LARGEST_RANGE = 2**31  # its counts are stored in 32 bits
_PARTIAL = ("partial/sums", "partial/counts", "partial/ends")


def _cut(experiment: Experiment, block_points: int | None) -> tuple[int, int]:
    """The points and the samples of one block."""
    sampling = experiment.sampling
    effort = experiment.problem.effort
    per_sample = effort * (solves_per_sample(experiment) + experiment.sizes // 3)
    per_point = sampling.samples * per_sample + _POINT_OVERHEAD
    if experiment.decides and not experiment.sizes:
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
        self._scratch, self.solves = Scratch(), solves_per_sample(experiment)
        tile, self.span = _cut(experiment, study.block_points)
        self.plan = plan_blocks(study.shape, tile)
        self.fields = result_fields(experiment) | sample_fields(experiment)
        self.axes = own_axes(experiment, self.fields)
        self.recorded = {"outputs": [*experiment.outputs, "status"]}

    @property
    def partials(self) -> dict[str, Partial]:
        if self.ranges == 1:
            return {}
        rows = sketches_per_point(self.experiment)
        partials = (
            Partial({"sum": sums_dtype(self.experiment).itemsize // 8}),
            Partial({"sketch": rows, "sketch_bin": BINS}, "uint32", 0, "zstd"),
            Partial({"sketch": rows, "end": 2}, codec="none"),
        )
        return dict(zip(_PARTIAL, partials, strict=True))

    def memory(self, results: int) -> int:
        experiment = self.experiment
        rows = 2 * len(experiment.outputs) + 7 * len(experiment.inputs) + 20
        subset = experiment.sampling.decision_samples * (
            experiment.decides and not experiment.sizes
        )
        sketches = 3 * BINS * points_at_once(experiment) * sketches_per_point(experiment)
        costs = experiment.sizes * points_at_once(experiment) * min(self.span, LEAF)
        drawn = (len(experiment.inputs) + 16) * subset
        return 8 * (rows * CASES_AT_ONCE + drawn + sketches + costs) + 3 * results

    def warm_up(self) -> None:
        trial = copy.copy(self.experiment)
        trial.sampling = dataclasses.replace(trial.sampling, samples=64, decision_samples=64)
        first = Points.of(trial.grid, (slice(0, 1),) * len(self.plan.shape))
        reduction = Reduction(trial, first, Scratch())
        reduction.results(reduction.add(0, 64))

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        experiment, points = self.experiment, Points.of(self.experiment.grid, tile)
        step, parts = points_at_once(experiment), []
        for first in range(0, points.count, step):
            some = points.take(slice(first, first + step))
            reduction = Reduction(experiment, some, self._scratch)
            sums = reduction.add(samples.start, samples.stop)
            if self.ranges == 1:
                found = reduction.results(sums)
            else:
                state = (sums, reduction.sketches.counts, reduction.sketches.ends)
                found = dict(zip(_PARTIAL, state, strict=True))
            kept = joined(reduction.kept, axis=1) if reduction.kept else {}
            parts.append(found | {f"{name}_samples": values for name, values in kept.items()})
        drawn = self.drawn(experiment.sampler, samples, wanted)
        return joined(parts) | drawn | {"swing_value": experiment.swing_values}

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        experiment = self.experiment
        reduction = Reduction(experiment, Points.of(experiment.grid, point), self._scratch)

        def partial_sums() -> Iterator[np.ndarray]:
            for partial in ranges:
                sums, counts, ends = partial.values()
                reduction.sketches.merge(Sketches(counts.astype(np.int64), ends.copy()))
                yield sums.copy()

        totals = add_in_pairs(partial_sums())
        return reduction.results(totals) | {"swing_value": experiment.swing_values}

    def note(self, results: Results) -> dict[str, Any]:
        counts = zip(COUNTED_FLAGS, results["flag_count"].sum(axis=0), strict=True)
        notes: dict[str, Any] = {"flags": {name: int(count) for name, count in counts if count}}
        if self.experiment.sampling.sensitivity:
            totals = {name: results[f"{name}_sobol_total"] for name in self.experiment.targets}
            gaps = results["flag_count"][:, COUNTED_FLAGS.index("missing_input")] > 0
            notes["refused"] = {
                n: int((np.isnan(t[:, 0]) & ~gaps).sum()) for n, t in totals.items()
            }
            notes["constant"] = {n: int((t == 0).all(axis=1).sum()) for n, t in totals.items()}
        return notes

    def summarise(self, notes: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
        merged = {kind: Counter[str]() for kind in ("flags", "refused", "constant")}
        for note in notes:
            for kind, counts in note.items():
                merged[kind].update(counts)
        return {kind: dict(+counts) for kind, counts in merged.items()}
