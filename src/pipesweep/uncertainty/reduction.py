"""Draw, solve and reduce samples for a few grid points, and turn the totals into results."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE, MISSING_INPUT
from pipesweep_kernels.sampling.drawing_step import DRAW_ROW
from pipesweep_kernels.sampling.sums import COUNT
from pipesweep_kernels.sizing.every_size import cost_rows

from ..common.scratch import Scratch
from ..inputs.variables import FLAGS
from .bore_to_buy import best_bores
from .experiment import Experiment
from .futures import hindsight_outputs
from .information import information
from .pipe_to_buy import (
    FIRST_WARNINGS,
    PIPE_WARNINGS,
    best_size,
    chosen_pipe,
    count_by_point,
    count_true,
    sum_sizes,
    sums_without_breach,
)
from .points import CASES_AT_ONCE, Points
from .sensitivity import indices, sliced_indices, sum_effects, sums_shape
from .swings import swings_at
from .tally import LEAF, MOMENTS, Sketches, add_in_pairs, mean_sd_stderr, tallying

_LEAVES_UNSTORED = 32  # at once, where only `status` takes memory
_CELLS_AT_ONCE = 5 * 2**20
COUNTED_FLAGS = tuple(name for name in FLAGS if name != "not_computed")
_MASKS = np.array([FLAGS[name].mask for name in COUNTED_FLAGS], dtype=np.uint8)
_passing = Scratch()  # for what one run of leaves needs. New pages would slow every call


def sums_dtype(experiment: Experiment) -> np.dtype:
    """All that is summed for one point. It is float64 throughout, so totals add as flat rows."""
    shapes = {
        "outputs": (len(experiment.outputs), *MOMENTS),
        "flags": (len(COUNTED_FLAGS),),
        "effects": (len(experiment.targets), *sums_shape(experiment)),
        "size_costs": (experiment.sizes, *MOMENTS),
        "sizes": (experiment.sizes, 3),
        "more_effects": (
            len(experiment.indexed[len(experiment.targets) :]),
            *sums_shape(experiment),
        ),
    }
    return np.dtype([(name, "f8", shape) for name, shape in shapes.items() if math.prod(shape)])


def leaves_at_once(experiment: Experiment, points: int) -> int:
    """As many as leave the outputs and the cost of every size within the last cache."""
    return min(CASES_AT_ONCE, _CELLS_AT_ONCE // experiment.sketches_per_point) // (points * LEAF)


class Reduction:
    """Its sketches have the rows (output, point), then (size, point)."""

    def __init__(self, experiment: Experiment, points: Points, scratch: Scratch) -> None:
        """`scratch` is this reduction's alone, for as long as it is in use."""
        self._scratch = scratch
        self.experiment, self.points, self._dtype = experiment, points, sums_dtype(experiment)
        self.sketches = Sketches.empty(experiment.sketches_per_point * points.count, scratch)
        self._rows = len(experiment.outputs) * points.count
        self._problem = experiment.problem.with_outputs(*experiment.kept_outputs)
        # Sums are taken about the nominal values, so that a small variance keeps its digits.
        nominal = points.solve(self._problem, experiment.medians)
        centres = np.concatenate([nominal[name].ravel() for name in experiment.outputs])
        self._centres = np.where(np.isfinite(centres), centres, 0.0)
        self.kept: list[dict[str, np.ndarray]] = []
        # With no pipe to choose, the warnings are counted as the first samples pass.
        self._to_watch = 0 if experiment.decides else experiment.sampling.decision_samples
        self._watched, self._warned = 0, np.zeros((points.count, len(PIPE_WARNINGS)))
        self._hindsight: dict[str, np.ndarray] = {}  # the first leaf, if the decision needs no more

    def add(self, start: int, stop: int) -> np.ndarray:
        """Take in the samples of a range that starts at a whole leaf, and return their sums."""
        return add_in_pairs(self._leaves(start, stop))

    def _leaves(self, start: int, stop: int) -> Iterator[np.ndarray]:
        """The sums of each leaf. Several are drawn and solved at once, which spares Python."""
        while start < stop:
            # The first leaf may have more outputs, and the decision draws it again.
            is_apart = not start and not self.experiment.sizes
            leaves = 0 if is_apart else (stop - start) // LEAF
            if not (found := leaves and self._in_passing(start, leaves)):
                found = list(self._from_arrays(start, self._drawn(start, leaves, stop - start)))
            yield from found
            start += len(found) * LEAF

    def _drawn(self, start: int, leaves: int, count: int = LEAF) -> dict[str, np.ndarray]:
        """At most so many leaves, or else one of up to `count` samples, as (1, leaf, sample)."""
        leaves = max(min(leaves, leaves_at_once(self.experiment, self.points.count)), 1)
        drawn = self.experiment.sampler.draw(start, leaves * min(count, LEAF), scratch=_passing)
        return {name: values.reshape(1, leaves, -1) for name, values in drawn.items()}

    def _in_passing(self, start: int, leaves: int) -> list[np.ndarray] | None:
        """The sums of some of these leaves, with no output stored; None if that does not serve."""
        experiment, sketches, rows = self.experiment, self.sketches, self._rows
        if experiment.needs_arrays or start < self._to_watch:
            return None
        names = (*experiment.outputs, *cost_rows(experiment.sizes))
        best = ("size", "best_cost") if experiment.sizes else ()
        # Several points share what is drawn beforehand.
        drawing = experiment.sampler.in_kernel(start) if self.points.count == 1 else None
        if drawing and (problem := tallying(self._problem, experiment.inputs, names, *best)):
            shape = 1, min(leaves, CASES_AT_ONCE // LEAF if best else _LEAVES_UNSTORED), LEAF
            samples = {DRAW_ROW: np.broadcast_to(float(drawing.state.ctypes.data), shape)}
        elif problem := tallying(self._problem, (), names, *best):
            samples = self._drawn(start, leaves)
        else:
            return None
        before = sketches.copy(_passing)
        centres = np.append(self._centres, np.zeros(len(sketches.ends) - rows))
        solved, moments = sketches.add_in_passing(problem, self.points, samples, centres, _passing)
        if not np.isfinite(moments).all() or (sketches.ends[rows:, 0] <= 0).any():
            sketches.counts[:], sketches.ends[:] = before.counts, before.ends
            experiment.needs_arrays = True  # the bits are the same either way
            return None
        found = []
        for k, own in enumerate(moments):
            leaf = {name: values[:, k : k + 1] for name, values in solved.items()}
            sizes = (own[rows:], sums_without_breach(own[rows:], leaf)) if best else ()
            found.append(self._packed(own[:rows], leaf["status"], *sizes).view(np.float64))
        return found

    def _from_arrays(self, start: int, samples: Mapping[str, np.ndarray]) -> Iterator[np.ndarray]:
        """The sums of each leaf, from stored rows: its outputs, and then its costs."""
        experiment, problem, points = self.experiment, self._problem, self.points
        _, leaves, count = next(iter(samples.values())).shape
        names = (*experiment.outputs, *cost_rows(experiment.sizes))
        scratch = _passing if leaves * points.count == 1 else self._scratch  # which is not kept
        rows = scratch.empty("outputs", (leaves, len(names), points.count, count), np.float64)
        subset = experiment.bore_samples[0]
        deciding = experiment.chooses_bore and not start and subset <= count
        also = (
            hindsight_outputs(problem)
            if deciding
            else experiment.watched * (self._to_watch > start)
        )
        if experiment.sizes:
            also = ("best_cost", *names)
        if also:
            problem = problem.with_outputs(*dict.fromkeys([*problem.outputs, *also]))
        solved = points.solve(
            problem, samples, dict(zip(names, rows.transpose(1, 2, 0, 3), strict=True))
        )
        if deciding:
            self._hindsight = {name: solved[name][..., :subset].copy() for name in also}
        for k in range(leaves):
            own = {name: values[0, k] for name, values in samples.items()}
            leaf = {name: values[:, k : k + 1] for name, values in solved.items()}
            yield self._sums(start + k * count, own, leaf, rows[k])

    def _sums(self, start: int, samples: Mapping, solved: Mapping, table: np.ndarray) -> np.ndarray:
        experiment, points, count = self.experiment, self.points, table.shape[-1]
        values, costs = table.reshape(-1, count)[: self._rows], table[len(experiment.outputs) :]
        if (watching := min(self._to_watch - start, count)) > 0:
            self._warned += count_by_point(solved, watching)
            self._watched += watching
        if experiment.sampling.keep_samples:
            self.kept.append({name: solved[name][:, 0].copy() for name in self._problem.outputs})
        moments = self.sketches[: self._rows].add(values, self._centres)
        if moments[:, COUNT].sum() < values.size:  # some are not finite, and more will be
            experiment.needs_arrays = True
        sizes = sum_sizes(costs, solved, self.sketches[self._rows :]) if experiment.sizes else ()
        sums = self._packed(moments, solved["status"], *sizes)
        if experiment.swaps:
            sets = samples, experiment.sampler.draw(start, count, second=True)
            rows = slice(len(experiment.indexed) * points.count)
            with np.errstate(invalid="ignore"):  # an output may be infinite
                effects = sum_effects(experiment, points, sets, values[rows], self._centres[rows])
            sums["effects"], more = np.split(effects, [len(experiment.targets)], axis=1)
            if more.size:
                sums["more_effects"] = more
        return sums.view(np.float64)

    def _packed(self, moments: np.ndarray, status: np.ndarray, *of_sizes: np.ndarray) -> np.ndarray:
        """A leaf's sums by point, but for the effects, from arrays with the sketches' rows."""
        sums = np.zeros(self.points.count, self._dtype)
        for name, rows in zip(
            ("outputs", "size_costs", "sizes"), (moments, *of_sizes), strict=False
        ):
            sums[name] = rows.reshape(-1, sums.size, *rows.shape[1:]).swapaxes(0, 1)
        for k in np.flatnonzero(_MASKS & np.bitwise_or.reduce(status, axis=None)):
            sums["flags"][:, k] = count_true(status[:, 0] & _MASKS[k])
        return sums

    def results(self, totals: np.ndarray) -> dict[str, np.ndarray]:
        """Every result, with the points on its first axis, from the sums over all samples."""
        experiment, sums = self.experiment, totals.view(self._dtype)
        results = self._statistics(sums["outputs"]) | swings_at(experiment, self.points)
        if experiment.indexed:
            results |= self._indices(sums)
        status = np.bitwise_or.reduce((sums["flags"] > 0) * _MASKS, axis=1)
        if experiment.decides:
            decision = self._decision(sums, results)
            missing = status & MISSING_INPUT != 0
            for array in decision.values():
                array[missing] = np.nan
            status[np.isnan(decision["robust_diameter"]) & ~missing] |= INFEASIBLE
            results |= decision | chosen_pipe(experiment, self.points, decision)
            if experiment.informs:
                results |= information(experiment, self.points, decision)
        else:
            results["warning_count"] = self._warning_count()
        infeasible = sums["flags"][:, COUNTED_FLAGS.index("infeasible")]
        counts = {"infeasible_count": infeasible, "flag_count": sums["flags"], "status": status}
        warned = np.split(results["warning_count"], [FIRST_WARNINGS], axis=1)
        counts["warning_count"], counts["further_warning_count"] = map(np.copy, warned)
        return results | counts

    def _indices(self, sums: np.ndarray) -> dict[str, np.ndarray]:
        experiment = self.experiment
        results: dict[str, np.ndarray] = {}
        if not experiment.swaps:
            return sliced_indices(experiment, self.points)
        parts = [sums[name] for name in sums.dtype.names or () if name.endswith("effects")]
        effects, centres = np.concatenate(parts, 1), self._centres.reshape(-1, self.points.count)
        for k, output in enumerate(experiment.indexed):
            found = indices(experiment, effects[:, k], centres[k])
            results |= {f"{output}_{name}": array for name, array in found.items()}
        return results

    def _warning_count(self) -> np.ndarray:
        if self._watched < self._to_watch:  # other blocks took the samples, and stored only sums
            again = Reduction(self.experiment, self.points, Scratch())
            again.add(0, self._to_watch)
            return again._warned
        return self._warned

    def _statistics(self, by_point: np.ndarray) -> dict[str, np.ndarray]:
        experiment = self.experiment
        sampling, outputs = experiment.sampling, experiment.outputs
        sums, sketches = by_point.swapaxes(0, 1).reshape(-1, *MOMENTS), self.sketches[: self._rows]
        arrays = (
            *mean_sd_stderr(sums, self._centres, sketches.ends, sampling.sampler == "random"),
            *sketches.quantiles(sampling.quantiles, sums),
            *sketches.histograms(sampling.bins),
        )
        kinds = ("mean", "sd", "stderr", "quantile", "quantile_error", "histogram", "bin_edges")
        results = {
            f"{name}_{kind}": part
            for kind, array in zip(kinds, arrays, strict=True)
            for name, part in zip(outputs, np.split(array, len(outputs)), strict=True)
        }
        if experiment.problem.task == "optimize" and experiment.problem.catalogue:
            _snap_to_list(results, np.array(experiment.problem.catalogue.diameters))
        return results

    def _decision(self, sums: np.ndarray, results: Mapping) -> dict[str, np.ndarray]:
        experiment = self.experiment
        if experiment.sizes:
            sketches = self.sketches[self._rows :]
            return best_size(experiment, self.points, sums["size_costs"], sums["sizes"], sketches)
        hindsight = self._hindsight, results["total_cost_mean"], results["total_cost_stderr"]
        return best_bores(experiment, self.points, *hindsight)


def _snap_to_list(results: dict[str, np.ndarray], bores: np.ndarray) -> None:
    """A quantile of the diameter is a listed bore: exactly so, if its bound holds only one."""
    found, errors = results["diameter_quantile"], results["diameter_quantile_error"]
    bores = np.unique(bores)
    first = np.searchsorted(bores, (found - errors) * (1 - 1e-15))
    alone = np.searchsorted(bores, (found + errors) * (1 + 1e-15), side="right") == first + 1
    found[alone], errors[alone] = bores[first[alone]], 0.0
