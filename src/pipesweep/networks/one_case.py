"""One design out of a result, worked out again in full, with the reasons for it."""

import copy
import functools
from typing import Any

import numpy as np
import xarray as xr

from ..common.errors import InputError
from ..studies.study import Study
from .cases import Cases
from .designs import Designs, Solution, from_source
from .variables import LINK_AXIS, NETWORK_OUTPUTS

_TIE = 1e-6  # metres
# A whole curve takes about this many links and states, which is a few seconds at most.
_CURVE_LINKS, _CURVE_STATES = 30_000, 2**26


class StoredCase:
    """The design in a result of one case; of a sampled one, the design to build at the median
    inputs."""

    found: dict[str, Any]  # every output, worked out again

    def __init__(self, result: xr.Dataset, study: Study | None = None) -> None:
        self.study = study = study or Study.of(result)
        assert study.network
        self.network, self.links = study.network, study.network.links
        self.is_sampled = study.sampling is not None
        self.values = study.fixed | study.medians
        varied, lead = study.inputs.keys() - self.values.keys(), "robust_" * self.is_sampled
        needed = {"status", "gap", f"{lead}size", *varied}
        if result.sizes.get(LINK_AXIS) != len(self.links) or not needed <= result.variables.keys():
            raise InputError(
                "This Dataset has lost links or variables. Use a result as it was returned, or "
                "select from its other axes without drop=True."
            )
        data = result.squeeze(result["status"].dims).sel({LINK_AXIS: self.links.rows["name"]})
        self.data = data.compute()
        for name in varied:
            self.values[name] = value = float(self.data[name])
            if np.isnan(value):
                raise InputError(f"{name} is missing in this case. Choose another with --at.")
        self.gap, self.lead = float(self.data["gap"]), lead
        self.has_design = not np.isnan(self.data["robust_cost" if lead else "gap"].item())


class OneCase(StoredCase):
    """Of a tree. Values by link are in the tree's order."""

    def __init__(self, result: xr.Dataset, study: Study | None = None) -> None:
        super().__init__(result, study)
        self.cases = Cases(self.network, self.values)
        self.solution = self._stored(self.lead)
        self.found = self.results(self.solution)

    def _stored(self, lead: str) -> Solution:
        def stored(name: str) -> np.ndarray:
            return self.data[lead + name].values[self.links.tree.order].astype(float)

        first = np.nan_to_num(stored("size"))
        design = Designs.whole(first)
        if self.network.split:
            second = np.where(np.isnan(stored("second_size")), first, stored("second_size"))
            share = np.nan_to_num(stored("second_length")) / self.length
            design = Designs(design.first, second.astype(np.int16), share)
        solution = self.cases.given(design, self.gap)
        solution.served[...] = self.has_design
        return solution

    def results(self, solution: Solution) -> dict[str, Any]:
        return {n: x[0, 0] for n, x in self.cases.results(solution, NETWORK_OUTPUTS).items()}

    def by_link(self, name: str) -> np.ndarray:
        return np.broadcast_to(self.cases.by_link(name), (1, len(self.links)))[0]

    @property
    def length(self) -> np.ndarray:
        return self.by_link("length")

    @property
    def source_head(self) -> float:
        return self.cases.source.item()

    @property
    def source_flow(self) -> float:
        return self.links.source_flow * self.values.get("demand_factor", 1.0)

    @functools.cached_property
    def distance(self) -> np.ndarray:
        """From the source to the end of each link."""
        return from_source(self.cases.parent, self.length)

    @functools.cached_property
    def critical(self) -> int:
        """The link whose end has the least pressure to spare; of several, the farthest."""
        spare = self.found["pressure_head"] - self.by_link("min_pressure_head")
        if not self.has_design:
            spare = -self.found["shortfall"]
        return int(np.argmax(np.where(spare <= spare.min() + _TIE, self.distance, -1)))

    def each_alone(self) -> dict[str, Any]:
        """The `total_cost` and `head` of the sizes that each link would get alone, and whether
        they break a limit.

        With a pump, a link alone pays for lifting its own flow. By gravity, it takes the cheapest
        size that keeps to the slope available to every node beyond it.
        """
        cases, links = self.cases, self.links
        cost, loss = cases.cost[0], cases.loss[0]
        if self.network.is_pumped:
            rise = links.elevation - links.start_elevation(self.source_head)
            price = cases.price_of_head * links.flow / links.source_flow
            sizes = (cost + price[:, None] * np.maximum(rise[:, None] + loss, 0)).argmin(axis=1)
        else:
            slope = links.tree.gather((self.source_head - cases.need[0]) / self.distance, min)
            within = np.where(loss <= (slope * self.length)[:, None], cost, np.inf)
            widest = np.where(np.isinf(cost), np.inf, loss).argmin(axis=1)
            sizes = np.where(np.isinf(within).all(axis=1), widest, within.argmin(axis=1))
        trial = cases.trials(Designs.whole(sizes[None]))
        return {name: values.item() for name, values in trial.items()}

    def pipes_by_head(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Pump heads around this design's, the least yearly cost of the pipes with each, and the
        largest gap. By gravity, the heads are levels of the source."""
        cases, pumped, links = self.cases, self.network.is_pumped, len(self.links)
        base = self.source_head if pumped else 0.0
        own = self.source_head + self.found["head"] - base
        low = float(cases.least_levels().max()) - base
        low = max(low, 0.0) if pumped else low
        high = min(own + max(1.5 * (own - low), 1.0), cases.room.item() if pumped else np.inf)
        count = int(np.clip(_CURVE_LINKS // links, 12, 300))
        heads = np.unique(np.r_[np.linspace(low + _TIE, high, count), own])
        network = copy.copy(self.network)
        network.max_states = _CURVE_STATES // count
        if pumped:
            queries = np.zeros((1, heads.size, 3))
            queries[0, :, 0] = base + heads
            cases = Cases(network, self.values)
            solution = cases.solve(queries)
        else:
            levels = heads[None] if "source_head" in network.asking else heads[:, None]
            cases = Cases(network, self.values | {"source_head": levels})
            solution = cases.solve()
        pipes = np.where(solution.served, solution.designs.mix(cases.price).sum(axis=2), np.nan)
        return heads, pipes.ravel(), float(solution.gap.max())
