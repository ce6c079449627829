"""One case of a looped network: its limits in each loading, and EPANET's verdict on a design.

A design is the position of each link's choice among its `Options`. All is in the layout's order.
"""

import copy
import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pipesweep_kernels.loops import arrays as at

from ..common.errors import InputError
from ..inputs.subjects.network import NODE_LIMITS, OF_LOOPS
from ..inputs.variables import LIMITS, Is, inputs_that
from ..networks.cases import Cases
from ..networks.variables import OF_THE_PUMP, OWN_DEFAULTS, SCALING
from .brief import Loading
from .layout import Layout
from .network import LoopedNetwork
from .options import Options, given_options, options_of
from .planning import forest
from .snapshot import Snapshots, Solved
from .table_text import table_text, unlimited_nodes
from .toolkit import EN

ROUNDING = 1e-7  # of a head in metres, or of a flow as a share of its limit
OF_DEMANDS_AND_LIMITS = {"demand_factor", *OF_LOOPS, *NODE_LIMITS}
# Those that leave a table's network in EPANET as it is.
_OF_OPTIONS = {*OF_THE_PUMP, *SCALING, *LIMITS, *inputs_that(Is.OF_NEW_PIPES), "pipe_price"}
_ONCE = {"demand_factor": 1.0, "node_demand_factor": 1.0}  # so that the price of head is for 1 m³/s


class Breaches(NamedTuple):
    """By how much each limit is broken, on (loading, node) or (loading, link). It is negative
    where there is some to spare."""

    lacking: np.ndarray  # head
    excess: np.ndarray
    fast: np.ndarray  # as a share of the limit
    slow: np.ndarray
    bursting: np.ndarray


@dataclass(frozen=True)
class Verdict:
    """A design in each loading."""

    heads: np.ndarray  # with the lift
    flows: np.ndarray
    lift: float
    breaches: Breaches

    @property
    def holds(self) -> bool:
        return all(breach.max() <= ROUNDING for breach in self.breaches)


class Case:
    """`values` are the shared inputs, as floats."""

    def __init__(self, network: LoopedNetwork, values: Mapping[str, Any]) -> None:
        self.network, self.brief = network, network.brief
        self.values = OWN_DEFAULTS | dict(values)
        self.costs = Cases(network, self.values | _ONCE)
        self.weight = float(np.ravel(self.costs.weight)[0])
        file = network.file
        text = file.text if file else table_text(network, self.costs)
        self.layout = layout = Layout(text, file.name if file else "the table of links")
        self.link_names = layout.link_names if file else network.links.rows["name"]
        self._optional = np.isin(network.links.rows["name"], self.brief.optional)
        self._minor = layout.minor
        self.options = self._options()
        self.widest = self.options.counts - 1
        self.snapshots = self.open_snapshots()
        self._read_loadings()
        self._extra = np.array([self._extra_demand(loading) for loading in self.brief.cases])
        self.demands = self.demands_at(self.values)
        self.snapshots.demands = self.demands
        self._is_limited = np.array([self._limited(k) for k in range(len(self.demands))])
        self.low, self.high = self.limits_at(self.values)

    def _read_loadings(self) -> None:
        """What EPANET makes of the file in each, with the widest pipes."""
        bores = self.options.pick(self.options.bores, self.widest)
        found: list[tuple[np.ndarray, ...]] = []
        for each in self.snapshots:
            each.solve(bores)
            if self.layout.valves.size and not found:
                self._minor = each.throttles()
                self.options = self._options()
            levels = each.project.nodes(EN.EN_HEAD) * each.project.length
            found.append((each.gates(), each.curves(), levels, each.demands()))
        self.gates, self.curves, self.levels, self._drawn = map(np.array, zip(*found, strict=True))

    @property
    def room(self) -> float:
        """The most that a table's pump of free head may add. A file's pumps are its own."""
        is_free = self.network.is_pumped and not self.network.is_of_a_file
        return self.values["max_head"] if is_free else 0.0

    def _options(self) -> Options:
        is_of_a_file = self.network.is_of_a_file
        return options_of(self.costs, self.layout, self._optional, self._minor, is_of_a_file)

    def at(self, changes: Mapping[str, Any]) -> "Case":
        """With other values of some inputs. If EPANET's network stays as it is, the new case
        shares its snapshots, which must be given its demands before they solve it."""
        values, reach = self.values | dict(changes), changes.keys() - OF_DEMANDS_AND_LIMITS
        if not self.network.is_of_a_file and reach - _OF_OPTIONS:
            return Case(self.network, values)
        other = copy.copy(self)
        other.values, other.demands = values, self.demands_at(values)
        other.low, other.high = self.limits_at(values)
        if reach:
            other.costs = Cases(self.network, values | _ONCE)
            other.options = other._options()
        return other

    def tightened(self, by: Breaches) -> "Case":
        """With each limit drawn in."""
        other, table = copy.copy(self), self.options.table.copy()
        other.low, other.high = self.low + by.lacking, self.high - by.excess
        table[..., at.TOP_FLOW] /= 1 + by.fast.max(axis=0)[:, None]
        table[..., at.LEAST_FLOW] *= 1 + by.slow.max(axis=0)[:, None]
        table[..., at.BEARS] -= by.bursting.max(axis=0)[:, None]
        other.options = replace(self.options, table=table)
        return other

    def as_given(self) -> "Case | None":
        """With the file's own design as the only one, if it has one that can be priced."""
        if not self.network.is_of_a_file or not self.widest.any():
            return None
        if (options := given_options(self.costs, self.layout, self._optional)) is None:
            return None
        other = copy.copy(self)
        other.options, other.widest = options, np.zeros_like(self.widest)
        return other

    def open_snapshots(self) -> Snapshots:
        """A thread needs its own."""
        names, cases = np.array(self.link_names), self.brief.cases
        loadings = [(own.time, np.flatnonzero(np.isin(names, own.closed))) for own in cases]
        return Snapshots(self.layout, loadings)

    def _extra_demand(self, loading: Loading) -> np.ndarray:
        extra = [loading.extra_demand.get(node, 0.0) for node in self.network.nodes.names]
        return np.array(extra) / self.layout.project.rounding

    def demands_at(self, values: Mapping[str, Any]) -> np.ndarray:
        """On (loading, node). `node_demand_factor` may be an array on the nodes."""
        factors = np.array([[loading.demand_factor] for loading in self.brief.cases])
        shared = values["demand_factor"] * values["node_demand_factor"]
        return self._drawn * factors * shared + self._extra

    def _limited(self, loading: int) -> np.ndarray:
        """The nodes whose pressure counts: all junctions, but for idle ones that are shut off."""
        layout, names = self.layout, self.network.nodes.names
        weights = np.where(self.gates[loading].all(axis=1), np.inf, 1.0)
        is_reached = np.zeros(len(names), bool)
        is_reached[forest(layout.ends, weights, ~layout.is_junction)[0]] = True
        joined = forest(layout.ends, np.ones(weights.size), ~layout.is_junction)[0]
        is_joined = joined.size == len(names)
        dry = np.flatnonzero(~is_reached & ((self.demands[loading] != 0) | (not is_joined)))
        if dry.size:
            named = [*self.brief.loadings][loading : loading + 1]
            where = "".join(f" in the loading {name!r}" for name in named if is_joined)
            listed = ", ".join(repr(names[k]) for k in dry[:5]) + " and more" * (dry.size > 5)
            raise InputError(
                f"No open pipe leads from a source to {listed}{where}, so no design can serve "
                "them. Open a pipe, or add one."
            )
        return is_reached & layout.is_junction & ~unlimited_nodes(self.network)

    @functools.cached_property
    def _own_limits(self) -> tuple[np.ndarray, np.ndarray]:
        column = self.network.nodes.column
        return (
            np.fmax(column("min_pressure_head"), column("min_node_pressure") / self.weight),
            np.fmin(column("max_pressure_head"), column("max_node_pressure") / self.weight),
        )

    def _least(self, values: Mapping[str, Any], loading: Loading) -> float:
        """The pressure head that a node needs, unless it has its own limit."""
        scales = {"min_pressure_head": 1.0, "min_node_pressure": self.weight}
        own = {name: x for name in scales if (x := getattr(loading, name)) is not None}
        given = own or {name: values[name] for name in scales if name in self.network.shared}
        return max((value / scales[name] for name, value in given.items()), default=0.0)

    def limits_at(self, values: Mapping[str, Any]) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest heads allowed, on (loading, node), with the margin."""
        least = np.array([[self._least(values, loading)] for loading in self.brief.cases])
        most = min(values["max_pressure_head"], values["max_node_pressure"] / self.weight)
        (own_least, own_most), ground = self._own_limits, self.layout.ground
        low = ground + np.where(np.isnan(own_least), least, own_least) + values["margin"]
        high = ground + np.where(np.isnan(own_most), most, own_most) - values["margin"]
        return np.where(self._is_limited, low, -np.inf), np.where(self._is_limited, high, np.inf)

    def pipes_of(self, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bore and the wall of each link."""
        options = self.options
        return options.pick(options.bores, design), options.pick(options.walls, design)

    def solve(self, design: np.ndarray, as_the_file_asks: bool = False) -> Solved | None:
        """By EPANET, on (loading, ...); None if it finds no balance in some loading."""
        pipes = self.pipes_of(design)
        found = [each.solve(*pipes, as_the_file_asks=as_the_file_asks) for each in self.snapshots]
        return None if None in found else Solved(*map(np.array, zip(*found, strict=True)))

    def judge(self, design: np.ndarray, solved: Solved | None) -> Verdict | None:
        if solved is None:
            return None
        lift = float(np.clip((self.low - solved.heads).max(), 0.0, self.room))
        heads, flows = solved.heads + lift, np.abs(solved.flows)
        chosen = self.options.pick(self.options.table, design)
        least = np.where(self.gates[..., 0] > 0, 0.0, chosen[:, at.LEAST_FLOW])
        pressure = (heads - self.layout.ground)[:, self.layout.ends].max(axis=2)
        breaches = Breaches(
            self.low - heads,
            heads - self.high,
            flows / chosen[:, at.TOP_FLOW] - 1,
            1 - np.divide(flows, least, out=np.full(flows.shape, np.inf), where=least > 0),
            pressure - chosen[:, at.BEARS],
        )
        return Verdict(heads, solved.flows, lift, breaches)

    def verdict(self, design: np.ndarray, as_the_file_asks: bool = False) -> Verdict | None:
        """EPANET's, from a fresh start: at a fine accuracy, or at the file's own."""
        return self.judge(design, self.solve(design, as_the_file_asks=as_the_file_asks))

    @functools.cached_property
    def outward(self) -> np.ndarray:
        """Of each link: 1 if it points away from a tank, and -1 if to one."""
        is_tank = (self.layout.node_kinds == EN.EN_TANK)[self.layout.ends].astype(float)
        return is_tank[:, 0] - is_tank[:, 1]

    @property
    def head_price(self) -> float:
        """The cost of pumping 1 m³/s by a metre, all the running time."""
        return float(np.ravel(self.costs.price_of_head)[0]) * self.layout.project.rounding

    def pumped(self, verdict: Verdict, demands: np.ndarray | None = None) -> tuple[float, float]:
        """The pumps' mean head, and their flow times head, both over the running time."""
        shares, pumps = self.brief.shares, self.layout.pumps
        if self.room:
            flow = shares @ (self.demands if demands is None else demands).sum(axis=1)
            return verdict.lift, verdict.lift * flow
        flows = np.maximum(verdict.flows[:, pumps], 0.0)
        gains = np.maximum(np.diff(verdict.heads[:, self.layout.ends[pumps]])[..., 0], 0.0)
        own, work = flows.sum(axis=1), (flows * gains).sum(axis=1)
        heads = np.divide(work, own, out=np.zeros(own.size), where=own > 0)
        return shares @ heads, shares @ (heads * np.maximum(own + verdict.flows @ self.outward, 0))

    def pipe_cost(self, design: np.ndarray) -> float:
        return float(self.options.pick(self.options.table[..., at.PRICE], design).sum())

    def cost(self, design: np.ndarray, verdict: Verdict) -> float:
        return self.pipe_cost(design) + self.head_price * self.pumped(verdict)[1]
