"""What knowing one input before buying would save, and which pipe would then be bought.

In each slice of the input, the best pipe is that of least mean cost among those that meet
`reliability` there. What it saves over the pipe to buy, averaged over the slices, is the expected
value of partial perfect information. As for perfect information, the futures in which the pipe to
buy breaks a limit are left out of a saving, since no price is put on a breach.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from pipesweep_kernels.sampling.sums import add_by_slice, moments_by_slice
from pipesweep_kernels.sizing.every_size import cost_rows

from ..inputs.variables import OUTPUTS, Is, inputs_that
from ..models.problem import SIZE_AXIS
from ..solving.datasets import attrs_of
from ..studies.solver import Field, field_of
from .experiment import Experiment
from .futures import Run, Samples, hindsight_outputs
from .points import Points
from .slices import cut
from .tally import LEAF, rank_of

_RUNG, _RUNG_AT_KINKS = 0.1, 0.025  # in ln D, of the ladder of bores costed in every sample
_MOST_RUNGS = 96
_ZOOMS = 5  # each looks four times closer between two rungs
_FITTING_ROUNDS = 6
_MONEY = OUTPUTS["total_cost"].unit


def information_fields(experiment: Experiment) -> Iterator[tuple[str, Field]]:
    by_slice = "input", "slice"
    yield "information_value", field_of("value a year of knowing the input", _MONEY, "input")
    attrs = {"long_name": "edges of each input's slices, in its own SI unit"}
    yield "slice_edges", Field(("input", "slice_edge"), attrs, along=(), exact=True)
    yield "slice_probability", field_of("share of the samples in the slice", "1", *by_slice)
    exact = bool(experiment.sizes)  # then a bore names a size
    yield "slice_diameter", field_of("best diameter in the slice", "m", *by_slice, exact=exact)
    yield "slice_saving", field_of("its saving a year over the pipe to buy", _MONEY, *by_slice)
    yield "slice_saving_stderr", field_of("standard error of that saving", _MONEY, *by_slice)
    meaning = "probability that the pipe to buy breaks a limit in the slice"
    yield "slice_breach_probability", field_of(meaning, "1", *by_slice)
    if experiment.sizes:
        attrs = attrs_of(SIZE_AXIS, experiment.problem) | {"long_name": "best size in the slice"}
        yield "slice_size", Field(by_slice, attrs)


def slice_edges(experiment: Experiment) -> np.ndarray:
    """A group has no values of its own."""
    slices = experiment.slices
    none = np.full(slices.count + 1, np.nan)
    factors = experiment.factors.items()
    return np.array([slices.edges[name] if (name,) == own else none for name, own in factors])


def information(
    experiment: Experiment, points: Points, decision: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The results at each point; NaN where there is no pipe to buy."""
    shape = points.count, len(experiment.factors), experiment.slices.count
    names = ("probability", "diameter", "saving", "saving_stderr", "breach_probability")
    results = {f"slice_{name}": np.full(shape, np.nan) for name in names}
    results["information_value"] = np.full(shape[:2], np.nan)
    bought = decision["robust_size" if experiment.sizes else "robust_diameter"]
    for k in np.flatnonzero(~np.isnan(bought)):
        sliced = _SlicedPoint(experiment, points.take(slice(k, k + 1)))
        with np.errstate(divide="ignore", invalid="ignore"):
            found = sliced.sizes(int(bought[k])) if experiment.sizes else sliced.bores(bought[k])
        (pipes, (met, saved, squares)), counts = found, sliced.counts
        some, saved_if_any = np.maximum(met, 1), np.fmax(saved, 0.0)
        error = np.sqrt(np.fmax(squares - saved**2 / some, 0.0) / np.maximum(met - 1, 1) / some)
        figures = pipes, saved_if_any / some, error, 1 - met / np.maximum(counts, 1)
        for name, values in zip(names[1:], figures, strict=True):
            results[f"slice_{name}"][k] = np.where(counts > 0, values, np.nan)
        results["slice_probability"][k] = counts / experiment.slices.size
        results["information_value"][k] = saved_if_any.sum(axis=1) / np.maximum(met.sum(axis=1), 1)
    if not experiment.sizes:
        return results
    best = results["slice_diameter"]  # as yet positions in the catalogue
    listed = np.append(experiment.problem.at_diameters().by_size["diameter"], np.nan)
    bores = listed[np.nan_to_num(best, nan=-1).astype(np.intp)]
    return results | {"slice_size": best, "slice_diameter": bores}


class _SlicedPoint:
    """One grid point. Its arrays are (input or group, slice)."""

    def __init__(self, experiment: Experiment, point: Points) -> None:
        self.experiment, self.point, self.slices = experiment, point, experiment.slices
        problem, samples = experiment.problem, self.slices.samples
        if experiment.chooses_bore or experiment.sampling.groups:
            wanted = ("diameter", "total_cost") if experiment.sizes else hindsight_outputs(problem)
            self.hindsight = Run.of(samples, point.solve(problem.with_outputs(*wanted), samples))
        self.labels = np.array(list(map(self._labels, experiment.factors.values())))
        self.counts = np.array([np.bincount(x, minlength=self.slices.count) for x in self.labels])
        self.needed = rank_of(experiment.sampling.reliability, self.counts)

    def _labels(self, members: tuple[str, ...]) -> np.ndarray:
        """A group is sliced along the sum of its inputs' effects on ln D, fitted in turns."""
        labels = [self.slices.labels[name] for name in members]
        if len(labels) == 1:
            return labels[0]
        logs = np.log(self.hindsight.optima[0])
        rest = np.nan_to_num(logs - np.nanmean(logs))
        effects = np.zeros((len(labels), self.slices.count))
        for _ in range(_FITTING_ROUNDS):
            for own, effect in zip(labels, effects, strict=True):
                counts = np.maximum(np.bincount(own, minlength=effect.size), 1)
                step = np.bincount(own, rest, effect.size) / counts
                effect += step
                rest -= step[own]
        fitted = np.sum([effect[own] for own, effect in zip(labels, effects, strict=True)], axis=0)
        return cut(fitted, self.slices.count)[1]

    def _add(self, values: np.ndarray, run: slice, sums: np.ndarray) -> None:
        add_by_slice(values, np.ascontiguousarray(self.labels[:, run]), sums)

    def _savings(self, compare: Callable[[slice, Samples], tuple]) -> np.ndarray:
        """The count, sum and sum of squares of the savings where the pipe to buy meets the limits.

        `compare` gives those samples of a run, and each (input, sample)'s saving.
        """
        sums = np.zeros((3, *self.counts.shape))
        for run, samples in self.slices.runs(LEAF):
            meets, savings = compare(run, samples)
            moments_by_slice(savings, meets, np.ascontiguousarray(self.labels[:, run]), sums)
        return sums

    def sizes(self, bought: int) -> tuple[np.ndarray, np.ndarray]:
        """The best size's position, and its `_savings`."""
        problem = self.experiment.problem.with_outputs(*cost_rows(self.experiment.sizes))

        def costs_and_breaches(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
            signed = np.concatenate([x[0] for x in self.point.solve(problem, samples).values()])
            return np.abs(signed), np.signbit(signed) | np.isnan(signed)

        totals, breaches = np.zeros((2, *self.counts.shape, self.experiment.sizes))
        for run, samples in self.slices.runs(LEAF):
            costs, broken = costs_and_breaches(samples)
            self._add(costs, run, totals)
            if broken.any():
                self._add(broken.astype(np.float64), run, breaches)
        allowed = (breaches <= (self.counts - self.needed)[..., None]) & np.isfinite(totals)
        is_any = allowed.any(axis=-1)
        best = np.where(is_any, np.where(allowed, totals, np.inf).argmin(axis=-1), bought)

        def compare(run: slice, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
            costs, broken = costs_and_breaches(samples)
            own = np.take_along_axis(best, self.labels[:, run], axis=1)
            return ~broken[bought], costs[bought] - np.take_along_axis(costs, own, axis=0)

        return np.where(is_any, best, np.nan), self._savings(compare)

    def _has_kinks(self) -> bool:
        """At a price break, or where a line that falls needs no more head."""
        values = {**self.point.values, **self.slices.edges}
        falls = any(np.min(values.get(name, 0.0)) < 0 for name in inputs_that(Is.RISE))
        return falls or "small_price_exponent" in values

    def _from_ladder(self, bought: float, narrowest: np.ndarray, widest: np.ndarray) -> np.ndarray:
        """The best bores, between the rungs of a ladder that is costed in every sample."""
        ends = np.log([np.nanmin(self.hindsight.optima), np.nanmax(self.hindsight.optima)])
        low, high = min(ends[0] - np.log(bought), 0.0), max(ends[1] - np.log(bought), 0.0)
        step = max(_RUNG_AT_KINKS if self._has_kinks() else _RUNG, (high - low) / _MOST_RUNGS)
        rungs = np.arange(np.floor(low / step) - 2, np.ceil(high / step) + 3)
        ladder, costs = bought * np.exp(step * rungs), np.zeros((*self.counts.shape, rungs.size))
        for run, samples in self.slices.runs(LEAF):
            self._add(self._costs(samples, ladder[:, None]), run, costs)
        places = (np.log(end / ladder[0]) / step for end in (narrowest, widest))
        best = ladder[0] * np.exp(step * _lowest(np.log(costs), *places))
        return np.where(narrowest <= widest, np.clip(best, narrowest, widest), np.nan)

    def _costs(self, samples: Mapping[str, np.ndarray], bores: np.ndarray) -> np.ndarray:
        costing = self.experiment.problem.at_diameters("bore_cost")
        return self.point.solve(costing, {**samples, "diameter": bores[None]})["bore_cost"][0]

    def bores(self, bought: float) -> tuple[np.ndarray, np.ndarray]:
        """The best bore, and its `_savings`, for which it is costed anew."""
        narrowest, widest = self._limits()
        best, one = self._from_ladder(bought, narrowest, widest), np.array([[bought]])
        known, meets = np.nan_to_num(best, nan=bought), ~np.isnan(self.hindsight.least_cost[0])
        if self.hindsight.limits:
            meets = self.hindsight.allows(one, np.array([0]))[0, 0]

        def compare(run: slice, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
            bores = np.full((1 + len(best), meets[run].size), bought)
            for own, by_slice, labels in zip(bores[1:], known, self.labels, strict=True):
                by_slice.take(labels[run], out=own, mode="clip")
            costs = self._costs(samples, bores)
            return meets[run], np.subtract(costs[0], costs[1:], out=bores[1:])

        sums = self._savings(compare)
        is_still_best = ~(sums[1] > 0) & (narrowest <= bought) & (bought <= widest)
        return np.where(is_still_best, bought, best), sums

    def _limits(self) -> tuple[np.ndarray, np.ndarray]:
        """The narrowest and the widest bore that enough of each slice's samples allow."""
        if not self.hindsight.limits:
            return np.zeros(self.counts.shape), np.full(self.counts.shape, np.inf)
        ranks = np.cumsum(self.counts, axis=1) - self.counts + self.needed - 1

        def ranked(values: np.ndarray) -> np.ndarray:
            rising = np.argsort(values)
            by_slice = np.argsort(self.labels[:, rising], axis=1, stable=True)
            return values[rising[np.take_along_axis(by_slice, ranks.clip(max=values.size - 1), 1)]]

        narrowest, widest = self.hindsight.limits
        return ranked(narrowest[0]), -ranked(-widest[0])


def _lowest(curves: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Where, from `first` to `last`, cubics through values at 0, 1, 2 and so on are least."""
    top = curves.shape[-1] - 1
    first, last = (np.nan_to_num(end).clip(0, top)[..., None] for end in (first, last))
    place = np.nan_to_num(curves, nan=np.inf).argmin(axis=-1)[..., None].astype(np.float64)
    for zoom in range(_ZOOMS):
        tried = np.clip(np.clip(place, first, last) + np.linspace(-1, 1, 9) / 4**zoom, first, last)
        left = np.clip(tried.astype(np.intp), 1, top - 2)
        before, start, end, after = (np.take_along_axis(curves, left + k, -1) for k in range(-1, 3))
        square, cube = (before + end) / 2 - start, (after - before + 3 * (start - end)) / 6
        t = tried - left
        values = start + t * (end - start - square - cube + t * (square + t * cube))
        # Beside a rung at which some sample chokes, the cubic is unknown.
        values = np.where(tried == np.rint(tried), _at_rungs(curves, tried), values)
        place = np.take_along_axis(
            tried, np.nan_to_num(values, nan=np.inf).argmin(-1)[..., None], -1
        )
    return place[..., 0]


def _at_rungs(curves: np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.take_along_axis(curves, places.astype(np.intp), -1)
