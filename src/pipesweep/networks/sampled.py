"""The solver of a branched network under samples.

Each range of samples finds the best design for each. A point then picks some of all those, however
the ranges were cut, tries them on the samples, and chooses one to build.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipesweep_kernels import flags

from ..engine.blocks import Region, plan_blocks
from ..inputs.variables import INPUTS, OUTPUTS, Variable
from ..models.problem import SIZE_AXIS
from ..store.layout import Coordinate
from ..studies.solver import SAMPLE_AXIS, Field, Partial, Results, length_of
from ..studies.study import Study
from ..uncertainty.tally import mean_and_error, moments_of
from .cases import Cases
from .designs import Designs
from .network import Network
from .solver import BLOCK_CELLS, BLOCK_LINKS, CELLS_AT_ONCE, NetworkSolver, blanked
from .variables import BY_LINK, LINK_AXIS, OF_THE_WHOLE

_MOST_TRIED = 256
_DRAWN_AT_ONCE = 2**12
_KEPT = ("total_cost", "head", "gap", "status")  # of each sample


@dataclass(frozen=True)
class Candidates:
    """Designs on (design, part, link), where the parts are the first size and, with `split`, the
    second and its share."""

    parts: np.ndarray

    @classmethod
    def of(cls, designs: Designs, served: np.ndarray, split: bool) -> "Candidates":
        parts = designs[: 3 if split else 1]
        return cls(np.stack([part[served] for part in parts], axis=1))

    @classmethod
    def joined(cls, groups: list["Candidates"]) -> "Candidates":
        return cls(np.concatenate([group.parts for group in groups]))

    def __len__(self) -> int:
        return len(self.parts)

    def take(self, which: np.ndarray) -> "Candidates":
        return Candidates(self.parts[which])

    @property
    def designs(self) -> Designs:
        if self.parts.shape[1] == 1:
            return Designs.whole(self.parts[:, 0])
        first, second = (self.parts[:, k].astype(np.int16) for k in (0, 1))
        return Designs(first, second, self.parts[:, 2].copy())


def _stoutness(designs: Designs, network: Network) -> np.ndarray:
    """The volume of each design's pipes, with the links weighted a little to tell designs apart."""
    areas, lengths = np.square(network.catalogue.diameters), network.links.column("length", 1.0)
    area = areas[designs.first] + designs.share * (areas[designs.second] - areas[designs.first])
    marks = 1 + 1e-4 * np.random.default_rng(0).random(len(lengths))
    return np.ascontiguousarray(area * (lengths * marks)).sum(axis=-1)


def _worth_trying(stoutness: np.ndarray, most: int) -> np.ndarray:
    """At most `most` samples with different designs: the commonest, and a spread of the others.

    The spread is closest among the stoutest, which a high reliability needs.
    """
    served = np.flatnonzero(~np.isnan(stoutness))
    _, first, counts = np.unique(-stoutness[served], return_index=True, return_counts=True)
    if first.size <= most:
        return served[first]
    quarter = max(most // 4, 1)
    ranks = np.r_[
        np.geomspace(1, first.size, quarter) - 1,
        np.linspace(0, first.size - 1, most - 2 * quarter + 1)[1:],
    ]
    commonest = np.argsort(-counts, stable=True)[:quarter]
    return served[first[np.union1d(ranks.round().astype(int), commonest)]]


def _variables(split: bool, keep_samples: bool) -> list[tuple[Variable, tuple[str, ...]]]:
    """Each result, with the axes that it has beyond the grid's."""
    variables = []

    def add(name: str, like: Variable | None, meaning: str, *axes: str) -> None:
        variables.append(
            (replace(like or Variable(name, "1", ""), name=name, meaning=meaning), axes)
        )

    for name in ("size", "diameter", *["second_size", "second_length"] * split):
        meaning = f"{BY_LINK[name].meaning}, in the design to build"
        add(f"robust_{name}", BY_LINK[name], meaning, LINK_AXIS)
    cost, head = OUTPUTS["total_cost"], OUTPUTS["head"]
    add("robust_cost", cost, "expected cost a year of the design to build")
    add("robust_cost_stderr", cost, "standard error of that cost")
    add("robust_head_quantile", head, "quantile of the pump head that it needs", "quantile")
    add("robust_breach_probability", None, "share of samples in which it breaks a limit")
    add("least_breach_probability", None, "the least such share among the designs tried")
    add("designs_tried", None, "designs tried on the samples")
    add("best_probability", None, "share of samples in which a size is best", LINK_AXIS, SIZE_AXIS)
    for output in (cost, head):
        name, meaning = output.name, f"{output.meaning} of each sample's best design"
        add(f"{name}_mean", output, f"mean {meaning}")
        add(f"{name}_sd", output, f"standard deviation of the {meaning}")
        add(f"{name}_quantile", output, f"quantile of the {meaning}", "quantile")
        if keep_samples:
            add(f"{name}_samples", output, meaning, SAMPLE_AXIS)
    add("infeasible_count", None, "samples with no design that meets the limits")
    add("gap", OF_THE_WHOLE["gap"], "largest share of its cost by which a sample may be beaten")
    add("status", OUTPUTS["status"], "status flags of the design to build, at the median inputs")
    return variables


class SampledNetwork(NetworkSolver):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.sampler, self.sampling = study.samples, study.samples.sampling
        network, links, keeps = self.network, len(self.network.links), self.sampling.keep_samples
        self.plan = plan_blocks(study.shape, 1)
        # If no uncertain input changes a link's losses or costs, one table serves many samples.
        self.one_table = study.uncertain.keys() <= network.asking
        self.at_once = max(
            CELLS_AT_ONCE * 4 // links if self.one_table else CELLS_AT_ONCE // network.cells, 1
        )
        span = max(BLOCK_LINKS // links if self.one_table else BLOCK_CELLS // network.cells, 1)
        self.span = min(study.block_points or span, study.sample_count)
        self.tried = min(max(BLOCK_LINKS // links, 16), _MOST_TRIED)
        self.fields = {x.name: self.field(x, *dims) for x, dims in _variables(network.split, keeps)}
        for name in study.uncertain if keeps else ():
            self.fields[f"{name}_samples"] = Field((SAMPLE_AXIS,), INPUTS[name].attrs, along=())
        sizes, levels = np.arange(len(network.catalogue)), np.array(self.sampling.quantiles)
        self.axes |= {
            SIZE_AXIS: Coordinate(sizes, self.field(OUTPUTS["size"]).attrs),
            "quantile": Coordinate(levels, {"long_name": "probability", "units": "1"}),
            SAMPLE_AXIS: study.sample_count,
        }
        self.recorded = {"medians": study.medians}

    @property
    def partials(self) -> dict[str, Partial]:
        links, sizes = len(self.network.links), len(self.network.catalogue)
        return {
            "partial/samples": Partial({"kept": len(_KEPT), SAMPLE_AXIS: self.span}),
            "partial/wins": Partial({LINK_AXIS: links, SIZE_AXIS: sizes}),
            "partial/stoutness": Partial({SAMPLE_AXIS: self.span}),
        }

    def memory(self, results: int) -> int:
        pool = 48 * len(self.network.links) * max(self.span, 10 * self.tried)
        return self.search_memory() + 100 * self.sampling.samples + pool

    def _cases(self, point: dict[str, float], drawn: Results, most: int) -> Iterator[Cases]:
        for first in range(0, next(iter(drawn.values())).size, most):
            some = {name: x[first : first + most] for name, x in drawn.items()}
            turned = {name: x[None] if self.one_table else x[:, None] for name, x in some.items()}
            yield Cases(self.network, point | turned)

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        network, kept, stoutness = self.network, [], []
        sizes, drawn = len(network.catalogue), self.sampler.draw(samples.start, len(samples))
        places, wins = np.arange(len(network.links)) * sizes, np.zeros(network.cells)
        for cases in self._cases(self.first_of(tile), drawn, self.at_once):
            solution = cases.solve()
            kept.append([values.ravel() for values in cases.results(solution, _KEPT).values()])
            best = Candidates.of(solution.designs, solution.served, network.split).designs
            stoutness.append(np.full(solution.served.size, math.nan))
            stoutness[-1][solution.served.ravel()] = _stoutness(best, network)
            for size, share in ((best.first, 1 - best.share), (best.second, best.share)):
                weights = np.broadcast_to(share, size.shape).ravel()
                wins += np.bincount((places + size).ravel(), weights, network.cells)
        left = np.concatenate(kept, axis=1), wins.reshape(-1, sizes), np.concatenate(stoutness)
        return dict(zip(self.partials, left, strict=True))

    def _gathered(self, point: Region, ranges: Iterator[Results]) -> list[np.ndarray]:
        """The samples, wins and stoutness of all a point's ranges."""
        kept, stoutness, every = [], [], range(self.sampling.samples)
        wins = np.zeros((len(self.network.links), len(self.network.catalogue)))
        for start, partial in zip(every[:: self.span], ranges, strict=True):
            own = every[start : start + self.span]
            if "partial/stoutness" not in partial:  # an earlier release began the store
                partial = self.solve(point, own, ())
            kept.append(partial["partial/samples"][:, : len(own)])
            stoutness.append(partial["partial/stoutness"][: len(own)])
            wins += partial["partial/wins"]
        return [np.concatenate(kept, axis=1), wins, np.concatenate(stoutness)]

    def _candidates(self, point: dict[str, float], stoutness: np.ndarray) -> Candidates | None:
        """The designs to try, found again from their samples."""
        if not (chosen := _worth_trying(stoutness, self.tried)).size:
            return None
        drawn = {name: np.empty(chosen.size) for name in self.study.uncertain}
        for run in np.unique(chosen // _DRAWN_AT_ONCE).tolist():
            inside, start = chosen // _DRAWN_AT_ONCE == run, run * _DRAWN_AT_ONCE
            for name, values in self.sampler.draw(start, _DRAWN_AT_ONCE).items():
                drawn[name][inside] = values[chosen[inside] - start]
        solutions = (cases.solve() for cases in self._cases(point, drawn, self.at_once))
        return Candidates.joined(
            [Candidates.of(x.designs, x.served, self.network.split) for x in solutions]
        )

    def _trials(self, point: dict[str, float], designs: Designs) -> Iterator[dict[str, np.ndarray]]:
        """`Cases.trials` on (sample, design), for the samples that decide."""
        most = min(self.at_once, CELLS_AT_ONCE // _MOST_TRIED * 4)
        for cases in self._cases(point, self.sampler.draw(0, self.sampling.decision_samples), most):
            found = cases.trials(designs)
            yield {name: x.reshape(-1, x.shape[2]) for name, x in found.items()}

    def _choose(self, point: dict[str, float], stoutness: np.ndarray) -> dict[str, Any]:
        candidates = self._candidates(point, stoutness)
        found: dict[str, Any] = {"designs_tried": len(candidates or ()), "status": flags.INFEASIBLE}
        if not candidates:
            return found
        costs, breaches = np.zeros((2, len(candidates)))
        for trial in self._trials(point, candidates.designs):
            costs += trial["total_cost"].sum(axis=0)
            breaches += trial["breaks"].sum(axis=0)
        count = self.sampling.decision_samples
        found["least_breach_probability"] = breaches.min() / count
        reliable = np.flatnonzero(breaches <= (1 - self.sampling.reliability) * count + 1e-9)
        if not reliable.size:
            return found
        best = reliable[costs[reliable].argmin()]
        design = candidates.take(np.array([best])).designs
        trials = [[x["head"][:, 0], x["total_cost"][:, 0]] for x in self._trials(point, design)]
        heads, own_costs = np.concatenate(trials, axis=1)
        error = mean_and_error(moments_of(own_costs[None]), self.sampling.sampler == "random")[1]
        median = Cases(self.network, point | self.study.medians)
        built = median.results(median.given(design), [*BY_LINK, "status"])
        return found | {
            **{f"robust_{name}": built[name][0, 0] for name in BY_LINK},
            "robust_cost": costs[best] / count,
            "robust_cost_stderr": error[0],
            "robust_breach_probability": breaches[best] / count,
            "robust_head_quantile": np.quantile(heads, self.sampling.quantiles),
            "status": built["status"].item() & ~flags.INFEASIBLE,
        }

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        links, missing = self.network.links, self.within(point)[1]
        kept, wins, stoutness = self._gathered(point, ranges)
        samples = dict(zip(_KEPT, kept, strict=True))
        served = ~np.isnan(samples["total_cost"])
        found = self._choose(self.first_of(point), stoutness)
        found["infeasible_count"] = np.count_nonzero(samples["status"] % 2)
        if served.any():
            wins[links.existing] = math.nan
            found |= {"best_probability": wins / served.sum(), "gap": samples["gap"][served].max()}
            for name in ("total_cost", "head"):
                values = samples[name][served]
                found[f"{name}_mean"] = values.mean()
                found[f"{name}_sd"] = values.std(ddof=min(values.size - 1, 1))
                found[f"{name}_quantile"] = np.quantile(values, self.sampling.quantiles)
                found[f"{name}_samples"] = samples[name]
        results = self.drawn(self.sampler, range(self.sampling.samples), wanted)
        for name, field in self.fields.items():
            if field.along is None:
                values = np.asarray(found.get(name, math.nan))
                if LINK_AXIS in field.dims and values.ndim:
                    values = links.tree.in_rows(values.T).T
                own = [length_of(self.axes[dim]) for dim in field.dims]
                results[name] = blanked(
                    name, np.broadcast_to(values, (*missing.shape, *own)), missing
                )
        return results
