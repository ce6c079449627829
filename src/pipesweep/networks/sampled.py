"""The solver of a branched network under samples.

Each range of samples finds the best design for each, and offers some of those. A point then tries
the designs on the samples, and chooses one to build.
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
from .cases import Cases
from .designs import Designs
from .network import Network
from .solver import BLOCK_CELLS, BLOCK_LINKS, CELLS_AT_ONCE, NetworkSolver, blanked
from .variables import BY_LINK, LINK_AXIS, OF_THE_WHOLE

_MOST_TRIED = 256
_KEPT = ("total_cost", "head", "gap", "status")  # of each sample


@dataclass(frozen=True)
class Candidates:
    """Designs on (design, part, link), where the parts are the first size and, with `split`, the
    second and its share. `counts` says in how many samples each was the best."""

    parts: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, designs: Designs, served: np.ndarray, split: bool) -> "Candidates":
        parts = designs[: 3 if split else 1]
        return cls(np.stack([part[served] for part in parts], axis=1), np.ones(served.sum()))

    @classmethod
    def joined(cls, groups: list["Candidates"]) -> "Candidates":
        parts = np.concatenate([group.parts for group in groups])
        return cls(parts, np.concatenate([group.counts for group in groups]))

    def __len__(self) -> int:
        return len(self.counts)

    def take(self, which: np.ndarray) -> "Candidates":
        return Candidates(self.parts[which], self.counts[which])

    @property
    def designs(self) -> Designs:
        if self.parts.shape[1] == 1:
            return Designs.whole(self.parts[:, 0])
        first, second = (self.parts[:, k].astype(np.int16) for k in (0, 1))
        return Designs(first, second, self.parts[:, 2].copy())

    def distinct(self) -> "Candidates":
        if not len(self):
            return self
        rows = self.parts.reshape(len(self), -1)
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        return Candidates(self.parts[first], np.bincount(same, self.counts))

    def thinned(self, most: int, network: Network) -> "Candidates":
        """At most `most`: the commonest, and a spread from the leanest to the stoutest.

        The spread is closest among the stoutest, which a high reliability needs.
        """
        if len(pool := self.distinct()) <= most:
            return pool
        designs, areas = pool.designs, np.square(network.catalogue.diameters)
        area = areas[designs.first] + designs.share * (areas[designs.second] - areas[designs.first])
        stoutest = np.argsort(
            -(area * network.links.column("length", 1.0)).sum(axis=1), stable=True
        )
        quarter = max(most // 4, 1)
        ranks = np.r_[
            np.geomspace(1, len(pool), quarter) - 1,
            np.linspace(0, len(pool) - 1, most - 2 * quarter + 1)[1:],
        ]
        commonest = np.argsort(-pool.counts, stable=True)[:quarter]
        return pool.take(np.union1d(stoutest[ranks.round().astype(int)], commonest))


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
    def offered(self) -> int:
        """The designs that one range puts forward."""
        return min(max(4 * self.tried // self.ranges, 2), self.tried, self.span)

    @property
    def partials(self) -> dict[str, Partial]:
        links, parts = len(self.network.links), 3 if self.network.split else 1
        return {
            "partial/samples": Partial({"kept": len(_KEPT), SAMPLE_AXIS: self.span}),
            "partial/wins": Partial({LINK_AXIS: links, SIZE_AXIS: len(self.network.catalogue)}),
            "partial/designs": Partial({"design": self.offered, "part": parts, LINK_AXIS: links}),
            "partial/counts": Partial({"design": self.offered}),
        }

    def memory(self, results: int) -> int:
        pool = 48 * len(self.network.links) * max(self.span, 10 * self.tried)
        return self.search_memory() + 100 * self.sampling.samples + pool

    def _cases(self, point: dict[str, float], start: int, stop: int, most: int) -> Iterator[Cases]:
        drawn = self.sampler.draw(start, stop - start)
        for first in range(0, stop - start, most):
            some = {name: x[first : first + most] for name, x in drawn.items()}
            turned = {name: x[None] if self.one_table else x[:, None] for name, x in some.items()}
            yield Cases(self.network, point | turned)

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        network, kept, groups = self.network, [], []
        for cases in self._cases(self.first_of(tile), samples.start, samples.stop, self.at_once):
            solution = cases.solve()
            found = cases.results(solution, _KEPT)
            kept.append([values.ravel() for values in found.values()])
            groups.append(Candidates.of(solution.designs, solution.served, network.split))
        best = Candidates.joined(groups).distinct()
        designs, sizes = best.designs, len(network.catalogue)
        places, wins = np.arange(len(network.links)) * sizes, np.zeros(network.cells)
        for size, share in ((designs.first, 1 - designs.share), (designs.second, designs.share)):
            weights = share * best.counts[:, None]
            wins += np.bincount((places + size).ravel(), weights.ravel(), network.cells)
        offered = best.thinned(self.offered, network)
        left = np.concatenate(kept, axis=1), wins.reshape(-1, sizes), offered.parts, offered.counts
        return dict(zip(self.partials, left, strict=True))

    def _gathered(self, ranges: Iterator[Results]) -> tuple[np.ndarray, np.ndarray, Candidates]:
        """The samples, wins and candidates of all a point's ranges."""
        network, kept, groups = self.network, [], []
        wins = np.zeros((len(network.links), len(network.catalogue)))
        for partial in ranges:
            samples, won, designs, counts = partial.values()
            kept.append(samples)
            wins += won
            groups.append(Candidates(designs, counts).take(counts > 0))
            if sum(map(len, groups)) > 8 * self.tried:
                groups = [Candidates.joined(groups).thinned(4 * self.tried, network)]
        candidates = Candidates.joined(groups).thinned(self.tried, network)
        return np.concatenate(kept, axis=1)[:, : self.sampling.samples], wins, candidates

    def _trials(self, point: dict[str, float], designs: Designs) -> Iterator[dict[str, np.ndarray]]:
        """`Cases.trials` on (sample, design), for the samples that decide."""
        most = min(self.at_once, CELLS_AT_ONCE // _MOST_TRIED * 4)
        for cases in self._cases(point, 0, self.sampling.decision_samples, most):
            found = cases.trials(designs)
            yield {name: x.reshape(-1, x.shape[2]) for name, x in found.items()}

    def _choose(self, point: dict[str, float], candidates: Candidates) -> dict[str, Any]:
        found: dict[str, Any] = {"designs_tried": len(candidates), "status": flags.INFEASIBLE}
        if not len(candidates):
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
        heads = np.concatenate([trial["head"] for trial in self._trials(point, design)])
        median = Cases(self.network, point | self.study.medians)
        built = median.results(median.given(design), [*BY_LINK, "status"])
        return found | {
            **{f"robust_{name}": built[name][0, 0] for name in BY_LINK},
            "robust_cost": costs[best] / count,
            "robust_breach_probability": breaches[best] / count,
            "robust_head_quantile": np.quantile(heads, self.sampling.quantiles),
            "status": built["status"].item() & ~flags.INFEASIBLE,
        }

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        links, missing = self.network.links, self.within(point)[1]
        kept, wins, candidates = self._gathered(ranges)
        samples = dict(zip(_KEPT, kept, strict=True))
        served = ~np.isnan(samples["total_cost"])
        found = self._choose(self.first_of(point), candidates)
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
