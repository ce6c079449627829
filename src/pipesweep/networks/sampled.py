"""The job that samples a network's inputs.

A block of the first phase finds the best design for each of a range of samples at one point of the
grid. The second phase has a block for each point: it adds those up, tries some of the designs on
the samples, and chooses one to build.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pipesweep_kernels import flags

from ..common.errors import InputError
from ..engine.blocks import plan_blocks
from ..inputs.variables import INPUTS, OUTPUTS, Variable
from ..models.problem import SIZE_AXIS
from ..solving.datasets import study_attrs
from ..store.layout import ArraySpec, Coordinate, Layout
from ..store.ledger import Chunk
from ..store.reading import study_of
from ..studies.grid_notes import merge_notes
from ..studies.samples.reading import NEGLIGIBLE, read_distribution
from ..studies.samples.sampler import Sampler
from ..studies.samples.settings import SAMPLING_KEYS, read_sampling
from .candidates import Candidates
from .cases import Cases
from .designs import Designs
from .fields import (
    BLOCK_CELLS,
    BLOCK_LINKS,
    CELLS_AT_ONCE,
    blanked,
    link_coordinate,
    search_memory,
    spec_of,
    warm_up,
)
from .overview import describe_result, summary_of
from .study import NetworkStudy, check_values
from .variables import BY_LINK, LINK_AXIS, OF_THE_WHOLE

SAMPLES = 2**12  # by default: each is a search of the whole network
_MOST_SAMPLES = 2**26  # their costs are kept, for exact quantiles
_MOST_TRIED = 256
_KEYS = (
    *("samples", "seed", "sampler", "correlations", "quantiles", "keep_samples"),
    *("reliability", "decision_samples"),
)
_KEPT = ("total_cost", "head", "gap", "status")  # of each sample


def _fields(study: NetworkStudy, keep_samples: bool) -> dict[str, tuple[Variable, tuple[str, ...]]]:
    """Each result, with the axes that it has beyond the grid's."""
    fields = {}

    def add(name: str, like: Variable | None, meaning: str, *axes: str) -> None:
        variable = (
            replace(like, name=name, meaning=meaning) if like else Variable(name, "1", meaning)
        )
        fields[name] = variable, axes

    for name in ("size", "diameter", *["second_size", "second_length"] * study.network.split):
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
            add(f"{name}_samples", output, meaning, "sample")
    add("infeasible_count", None, "samples with no design that meets the limits")
    add("gap", OF_THE_WHOLE["gap"], "largest share of its cost by which a sample may be beaten")
    add("status", OUTPUTS["status"], "status flags of the design to build, at the median inputs")
    return fields


class SampledNetwork:
    noun = "designs"

    def __init__(self, study: NetworkStudy) -> None:
        self.study, network = study, study.network
        described = self._read_sampling()
        samples, links, sizes = self.sampling.samples, len(network.links), len(network.catalogue)
        self.points, self.cases = study.points, study.points * samples
        self.plan = plan_blocks(study.shape, 1)
        # If no uncertain input changes a link's losses or costs, one table serves many samples.
        self.one_table = study.uncertain.keys() <= network.asking
        self.at_once = max(
            CELLS_AT_ONCE * 4 // links if self.one_table else CELLS_AT_ONCE // network.cells, 1
        )
        span = max(BLOCK_LINKS // links if self.one_table else BLOCK_CELLS // network.cells, 1)
        self.span = min(study.storage.block_points or span, samples)
        self.ranges = -(-samples // self.span)
        self.tried = min(max(BLOCK_LINKS // links, 16), _MOST_TRIED)
        self.offered = min(max(4 * self.tried // self.ranges, 2), self.tried, self.span)
        quantiles = np.array(self.sampling.quantiles)
        own = {LINK_AXIS: links, SIZE_AXIS: sizes, "quantile": quantiles.size, "sample": samples}
        self.fields = _fields(study, self.sampling.keep_samples)
        arrays = {
            name: spec_of(study, variable, self.plan.block_shape, {n: own[n] for n in axes})
            for name, (variable, axes) in self.fields.items()
        }
        for name in self.sampler.distributions if self.sampling.keep_samples else ():
            spec = study.storage.spec(("sample",), (samples,), (samples,), INPUTS[name].attrs)
            arrays[f"{name}_samples"] = spec
        coords = {
            **study.coords,
            LINK_AXIS: link_coordinate(network),
            SIZE_AXIS: Coordinate(
                np.arange(sizes), OUTPUTS["size"].attrs | {"names": list(network.catalogue.names)}
            ),
            "quantile": Coordinate(quantiles, {"long_name": "probability", "units": "1"}),
        }
        description = study.describe(described) | {
            "outputs": ["total_cost", "head", "status"],
            "sampling": {k: x for k, x in self.sampling.describe().items() if k in _KEYS},
            "medians": self.medians,
            "block_shape": [*self.plan.block_shape, self.span],
        }
        phases = (self.points * self.ranges, self.points)
        arrays |= self._partial_specs(phases[0])
        self.layout = Layout(arrays, coords, study_attrs(description), phases)
        pool = 48 * links * max(self.span, 10 * self.tried)
        self.block_memory = search_memory(network) + 100 * samples + pool

    def _read_sampling(self) -> dict[str, Any]:
        """Set up the sampler, and return the distributions as JSON data."""
        study = self.study
        for key in study.sampling:
            if key in SAMPLING_KEYS and key not in _KEYS and study.sampling[key] is not None:
                raise InputError(f"A network takes no {key}. It samples with: {', '.join(_KEYS)}.")
        if study.outputs is not None:
            raise InputError("A sampled network always stores the same results. Leave out outputs.")
        names = [name for name in INPUTS if name in study.uncertain]
        read = {name: read_distribution(study.uncertain[name], INPUTS[name]) for name in names}
        distributions = {name: pair[0] for name, pair in read.items()}
        ends = {name: d.quantiles(NEGLIGIBLE, 1 - NEGLIGIBLE) for name, d in distributions.items()}
        check_values(study.network, {**study.values, **ends})
        self.sampling = read_sampling({"samples": SAMPLES, **study.sampling}, names)
        if self.sampling.samples > _MOST_SAMPLES:
            raise InputError(f"A network takes at most {_MOST_SAMPLES:,} samples. Lower samples.")
        self.sampler = Sampler(distributions, self.sampling)
        self.medians = {name: float(d.quantiles(0.5)[0]) for name, d in distributions.items()}
        return {name: pair[1] for name, pair in read.items()}

    def _partial_specs(self, blocks: int) -> dict[str, ArraySpec]:
        network = self.study.network
        links, parts = len(network.links), 3 if network.split else 1
        axes = {
            "samples": {"kept": len(_KEPT), "sample": self.span},
            "wins": {LINK_AXIS: links, SIZE_AXIS: len(network.catalogue)},
            "designs": {"design": self.offered, "part": parts, LINK_AXIS: links},
            "counts": {"design": self.offered},
        }
        return {
            f"partial/{name}": ArraySpec(
                ("block", *own), (blocks, *own.values()), (1, *own.values()), codec="lz4"
            )
            for name, own in axes.items()
        }

    def _point(self, index: int) -> tuple[dict[str, float], np.ndarray]:
        values, missing = self.study.within(self.plan.region(index))
        return {name: float(np.ravel(x)[0]) for name, x in values.items()}, missing

    def _cases(self, point: dict[str, float], start: int, stop: int, most: int) -> Iterator[Cases]:
        drawn = self.sampler.draw(start, stop - start)
        for first in range(0, stop - start, most):
            some = {name: x[first : first + most] for name, x in drawn.items()}
            turned = {name: x[None] if self.one_table else x[:, None] for name, x in some.items()}
            yield Cases(self.study.network, point | turned)

    def warm_up(self) -> None:
        cases = warm_up(self.study.network, self._point(0)[0] | self.medians)
        cases.trials(Designs.whole(np.zeros((1, len(cases.links)))))

    def compute(self, block: int, ledger: Any) -> tuple[list[Chunk], dict[str, Any]]:
        if block >= self.layout.phases[0]:
            return self._finish(block - self.layout.phases[0], ledger)
        chunks = []
        for name, values in self._search(*divmod(block, self.ranges)).items():
            whole = np.zeros(self.layout.arrays[f"partial/{name}"].chunks)
            whole[0][tuple(map(slice, values.shape))] = values
            chunks.append(Chunk(f"partial/{name}", (block,) + (0,) * values.ndim, whole))
        return chunks, {}

    def _search(self, index: int, part: int) -> dict[str, np.ndarray]:
        network, start = self.study.network, part * self.span
        stop = min(start + self.span, self.sampling.samples)
        kept, groups = [], []
        for cases in self._cases(self._point(index)[0], start, stop, self.at_once):
            solution = cases.solve()
            found = cases.results(solution, _KEPT)
            kept.append([values.ravel() for values in found.values()])
            groups.append(Candidates.of(solution.designs, solution.served, network.split))
        best = Candidates.joined(groups)
        best = best.distinct() if len(best) else best
        designs, sizes = best.designs, len(network.catalogue)
        places, wins = np.arange(len(network.links)) * sizes, np.zeros(network.cells)
        for size, share in ((designs.first, 1 - designs.share), (designs.second, designs.share)):
            weights = share * best.counts[:, None]
            wins += np.bincount((places + size).ravel(), weights.ravel(), network.cells)
        offered = best.thinned(self.offered, network)
        return {
            "samples": np.concatenate(kept, axis=1),
            "wins": wins.reshape(-1, sizes),
            "designs": offered.parts,
            "counts": offered.counts,
        }

    def _gathered(self, index: int, ledger: Any) -> tuple[np.ndarray, np.ndarray, Candidates]:
        """The samples, wins and candidates of all a point's ranges."""
        network, kept, groups = self.study.network, [], []
        wins = np.zeros((len(network.links), len(network.catalogue)))
        for block in range(index * self.ranges, (index + 1) * self.ranges):
            samples, won, designs, counts = (
                ledger.read(name, (block,) + (0,) * (len(spec.shape) - 1))[0]
                for name, spec in self._partial_specs(1).items()
            )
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
        median = Cases(self.study.network, point | self.medians)
        built = median.results(median.given(design), [*BY_LINK, "status"])
        return found | {
            **{f"robust_{name}": built[name][0, 0] for name in BY_LINK},
            "robust_cost": costs[best] / count,
            "robust_breach_probability": breaches[best] / count,
            "robust_head_quantile": np.quantile(heads, self.sampling.quantiles),
            "status": built["status"].item() & ~flags.INFEASIBLE,
        }

    def _finish(self, index: int, ledger: Any) -> tuple[list[Chunk], dict[str, Any]]:
        links, (point, missing) = self.study.network.links, self._point(index)
        kept, wins, candidates = self._gathered(index, ledger)
        samples = dict(zip(_KEPT, kept, strict=True))
        served = ~np.isnan(samples["total_cost"])
        found = self._choose(point, candidates)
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
        chunks, corner = [], tuple(part.start for part in self.plan.region(index))
        for name, (_, axes) in self.fields.items():
            spec, values = self.layout.arrays[name], np.asarray(found.get(name, math.nan))
            if LINK_AXIS in axes and values.ndim:
                values = links.tree.in_rows(values.T).T
            values = blanked(name, np.broadcast_to(values, spec.chunks), missing)
            chunks.append(Chunk(name, corner + (0,) * len(axes), values.astype(spec.dtype)))
        if index == 0 and self.sampling.keep_samples:
            for name, values in self.sampler.draw(0, self.sampling.samples).items():
                dtype = self.layout.arrays[f"{name}_samples"].dtype
                chunks.append(Chunk(f"{name}_samples", (0,), values.astype(dtype)))
        return chunks, summary_of({chunk.array: chunk.values for chunk in chunks})

    def summarise(self, notes: Iterable[dict[str, Any]]) -> dict[str, Any]:
        return merge_notes(filter(None, notes))

    def describe(self, result: xr.Dataset, summary: dict[str, Any]) -> list[str]:
        return describe_result(result, study_of(result), summary)
