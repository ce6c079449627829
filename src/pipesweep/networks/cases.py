"""Many cases of one network: each link's losses and costs, the pump's, and a design's results.

Cases lie on (table, query). A table has its own losses and costs; its queries differ only in the
inputs that `Network.asking` names. Links are in the tree's order.
"""

import functools
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels import flags
from pipesweep_kernels.networks import heads

from ..inputs.checks import Value
from ..inputs.routing import OTHER_FORM
from ..models.problem import Problem
from .designs import Designs, Solution, best_designs, from_source
from .network import FREE_PIPE, NO_PUMP, Network
from .variables import BY_LINK, OWN_DEFAULTS

_ROUNDING = 1e-9  # metres
_BLOCKED = 1e30  # the loss of a bore narrower than its own roughness
_INFEASIBLE = np.uint8(flags.INFEASIBLE)
_OF_FLOW = flags.LAMINAR | flags.TRANSITIONAL | flags.OUTSIDE_FRICTION_RANGE
# A line that only lifts, by a metre.
_ONE_METRE = {"static_head": 1.0, "length": 1e-12, "diameter": 1e3, **FREE_PIPE}
_NO_DRIVE = NO_PUMP | {"energy_carbon": 0.0}
_PIPE_ALONE = {"pipe_price": 1.0, "pump_price": 0.0}


def _filled(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Whole and writable, which is the one kind of array that the kernels are compiled for."""
    if isinstance(values, np.ndarray) and values.shape == shape and values.flags.carray:
        return values
    return np.array(np.broadcast_to(values, shape), order="C")


class Cases:
    """`values` are floats or arrays on (table, query), with length 1 where they do not vary."""

    def __init__(self, network: Network, values: Mapping[str, Value]) -> None:
        self.network, self.links, self.parent = network, network.links, network.links.tree.parent
        self.values = OWN_DEFAULTS | dict(values)
        self.shape = np.broadcast_shapes((1, 1), *map(np.shape, self.values.values()))
        by_link = (self.shape[0], len(self.links))
        self.flow = np.atleast_2d(self.values["demand_factor"] * self.links.flow)
        self.need = _filled(self.links.elevation + self.by_link("min_pressure_head"), by_link)
        self.source = np.broadcast_to(self.values["source_head"], self.shape)
        self.room = np.broadcast_to(self.values["max_head"] if network.is_pumped else 0, self.shape)
        self.pump = self._lift()
        # `price` holds at the first value of each input that scales it, and `scale` is the rest.
        self._first = {name: float(np.ravel(values[name])[0]) for name in network.scaling}
        self.scale: Any = 1.0
        if any(np.ndim(values[name]) for name in network.scaling):
            own, first = (self._lift(**_PIPE_ALONE, **x)["capital_cost"] for x in ({}, self._first))
            self.scale = own / first
        self.price_of_head = self.pump["capital_cost"] + self.pump["energy_cost"]
        self.price_of_head = self.price_of_head + self.pump["carbon_cost"]
        # With no pump, a pipe's total is its capital, its carbon and its heat.
        self.loss, self.price, status = self.by_size("head", "total_cost", "status")
        self.status = status.astype(np.uint8, copy=False)
        np.fmin(self.loss, _BLOCKED, out=self.loss)
        self.holds = self._holds() if network.is_rated else None
        breaks = (self.status & flags.INFEASIBLE).astype(bool)
        if self.holds is not None:
            breaks |= self.holds < self._standstill(0.0)[:, :1, None]
        self.cost = np.where(breaks, np.inf, self.price)
        # An existing pipe stays, whatever it breaks.
        self.cost[:, self.links.existing] = np.where(np.arange(self.loss.shape[2]), np.inf, 0.0)

    def by_link(self, name: str) -> Any:
        """An input: a float, or an array on (table, link)."""
        if name == "heat_hours" and name not in self.values:
            return self.values["hours"]
        shared = self.values.get(name, self.network.default(name))
        if name == "min_pressure_head" and "min_node_pressure" in self.network.given:
            return self._least_heads(shared)
        other = OTHER_FORM.get(name, "")
        if other in self.links.columns:  # a link's own limit, in other units
            shared = np.atleast_2d(np.where(np.isnan(self.links.columns[other]), shared, np.inf))
        if name not in self.links.columns:
            return shared
        return np.atleast_2d(self.links.column(name, shared))

    def _least_heads(self, shared: Any) -> np.ndarray:
        """What each node needs, where some of that is given as a pressure."""
        if "min_node_pressure" in self.network.shared:
            as_head = self.values["min_node_pressure"] / self.weight
            has_both = "min_pressure_head" in self.network.shared
            shared = np.maximum(shared, as_head) if has_both else as_head
        own = np.fmax(
            self.links.column("min_pressure_head"),
            self.links.column("min_node_pressure") / self.weight,
        )
        return np.atleast_2d(np.where(np.isnan(own), shared, own))

    def _lift(self, **changes: float) -> dict[str, Value]:
        """The power and costs of each metre of head."""
        flow = self.values["demand_factor"] * self.links.source_flow
        values = _NO_DRIVE | self.values | _ONE_METRE | {"flow": flow} | changes
        return self.network.lift.solve({name: values[name] for name in self.network.lift.given})

    @functools.cached_property
    def weight(self) -> Value:
        """Of the liquid, in N/m³: the power that lifts 1 m³/s by a metre."""
        return self._lift(flow=1.0, efficiency=1.0)["power"]

    def _lines(self, problem: Problem, which: Any, own: Mapping[str, Value]) -> list[Any]:
        values = {**_NO_DRIVE, **self._first, **own}
        for name in problem.given - values.keys():
            value = self.flow if name == "flow" else self.by_link(name)
            if isinstance(value, np.ndarray):
                value = (value[:, which] if value.shape[1] > 1 else value)[..., None]
            values[name] = value
        solved = problem.solve(values)
        return [solved[name] for name in problem.outputs]

    def by_size(self, *outputs: str) -> list[np.ndarray]:
        """Outputs of the model of one line, on (table, link, size)."""
        network, existing = self.network, self.links.existing
        shape, new = (*self.need.shape, len(network.catalogue)), network.new_pipes
        sizes = {name: column[None, None] for name, column in new.by_size.items()}
        solved = self._lines(new.with_outputs(*outputs), slice(None), sizes)
        tables = [_filled(values, shape) for values in solved]
        if network.old_pipes:
            bores = {"diameter": self.links.columns["existing_diameter"][None, existing, None]}
            old = self._lines(network.old_pipes.with_outputs(*outputs), existing, FREE_PIPE | bores)
            for table, values in zip(tables, old, strict=True):
                table[:, existing] = values
        return tables

    def _holds(self) -> np.ndarray:
        """The highest level of still water that each size can bear in each link."""
        links = self.links
        lowest = np.minimum(links.elevation, links.start_elevation(self.source[:, :1]))
        own = np.broadcast_to(self.by_link("pressure_rating"), self.need.shape)[..., None]
        listed = np.array(self.network.catalogue.pressure_rating or [math.nan])
        rating = np.where(np.isnan(listed), own, listed)
        rating[:, links.existing] = own[:, links.existing]
        held = lowest[..., None] + rating / np.atleast_2d(self.weight)[..., None] + _ROUNDING
        return _filled(held, self.loss.shape)

    def _standstill(self, head: Any) -> np.ndarray:
        """The level that the pipes must bear: at max_head if there is one, else at `head`."""
        return self.source + np.where(np.isinf(self.room), head, self.room)

    def solve(self, queries: np.ndarray | None = None) -> Solution:
        """The best designs. `queries` replaces the source's head, max_head and price of head."""
        if queries is None:
            queries = np.empty((*self.shape, 3))
            for k, part in enumerate((self.source, self.room, self.price_of_head / self.scale)):
                queries[..., k] = part
        tables = (self.parent, self.need, self.loss, self.cost)
        return best_designs(*tables, queries, self.network.split, self.network.max_states)

    def given(self, design: Designs, gap: float = 0.0) -> Solution:
        """For a single case, a design that is chosen already, in the form of its solution."""
        parts = (part.reshape(1, 1, -1) for part in design)
        return Solution(Designs(*parts), np.ones((1, 1), bool), np.full((1, 1), gap), np.zeros(1))

    def trials(self, designs: Designs) -> dict[str, np.ndarray]:
        """Of each (design, link) choice, on (table, query, design): the head and total cost, and
        whether it breaks a limit. The pump gives the head that is needed, even above its limit."""
        holds = np.where(self.status & flags.INFEASIBLE, -np.inf, np.inf)
        if self.holds is not None:
            np.minimum(holds, self.holds, out=holds)
        found = np.empty((3, len(self.loss), len(designs.first)))
        heads.try_designs(self.parent, self.need, self.loss, self.price, holds, *designs, found)
        level, pipes, weakest = found[:, :, None]
        source, room = self.source[..., None], self.room[..., None]
        scale, price = (np.atleast_2d(x)[..., None] for x in (self.scale, self.price_of_head))
        head = np.maximum(level - source, 0.0)
        standstill = source + np.where(np.isinf(room), head, room)
        return {
            "head": head * self.network.is_pumped,
            "total_cost": scale * pipes + price * head,
            "breaks": (head > room + 2 * _ROUNDING) | (weakest < standstill),
        }

    def least_levels(self) -> np.ndarray:
        """The head at the source that each node needs, with the least loss in every link."""
        least = np.where(np.isinf(self.cost), np.inf, self.loss).min(axis=2)
        least = np.where(np.isinf(least), self.loss.min(axis=2), least)
        return self.need + from_source(self.parent, least)

    def _link_status(self, designs: Designs, head: np.ndarray) -> np.ndarray:
        status = np.zeros(designs.first.shape, np.uint8)
        bores = np.array(self.network.catalogue.diameters)
        is_widest = bores == bores[-1]  # most networks end in the narrowest, which is no news
        for second in (False, True)[: 1 + self.network.split]:
            status |= designs.pick(self.status, second)
            if self.holds is not None:
                bursts = designs.pick(self.holds, second) < self._standstill(head)[..., None]
                status |= bursts * _INFEASIBLE
            sizes = designs.second if second else designs.first
            at_edge = is_widest[sizes]
            at_edge[..., self.links.existing] = False
            status |= at_edge * np.uint8(flags.CATALOGUE_EDGE)
        status[..., self.links.flow == 0] &= np.uint8(0xFF ^ _OF_FLOW)
        return status

    def results(self, solution: Solution, names: Collection[str]) -> dict[str, np.ndarray]:
        """The named outputs, on (table, query) or (table, query, link)."""
        designs, served = solution.designs, solution.served
        loss = designs.mix(self.loss)
        lost = from_source(self.parent, loss)
        head = np.clip((self.need[:, None] + lost).max(axis=2) - self.source, 0.0, self.room)
        capital = (
            self.scale * designs.mix(self.price).sum(axis=2) + self.pump["capital_cost"] * head
        )
        energy, status = self.pump["energy_cost"] * head, self._link_status(designs, head)
        found: dict[str, Any] = {
            "total_cost": capital + energy,
            "capital_cost": capital,
            "energy_cost": energy,
            "head": head,
            "power": self.pump["power"] * head,
            "gap": solution.gap,
        }
        if self.network.life_outputs:
            found |= self.over_the_life(designs, head, found)
        if not BY_LINK.keys().isdisjoint(names):
            found |= self._pipes_of(designs)
            found["head_loss"] = loss
            found["pressure_head"] = (self.source + head)[..., None] - lost - self.links.elevation
        shortfall = np.zeros(status.shape)
        if not served.all():
            for name, values in found.items():
                found[name] = np.where(
                    served if values.ndim == 2 else served[..., None], values, np.nan
                )
            lack = self.least_levels()[:, None] - (self.source + self.room)[..., None]
            shortfall = np.where(served[..., None] | (lack <= _ROUNDING), 0.0, lack)
            stuck = np.isinf(self.cost.min(axis=2))[:, None] | (shortfall > 0)
            status = np.where(served[..., None], status, stuck * _INFEASIBLE)
        found["status"] = np.bitwise_or.reduce(status, axis=2) | ~served * _INFEASIBLE
        found["flow"] = np.broadcast_to(self.flow[:, None], status.shape)
        found |= {"link_status": status, "shortfall": shortfall}
        return {name: found[name] for name in names if name in found}

    def over_the_life(
        self, designs: Designs, head: np.ndarray, found: Mapping[str, Any], is_built: Any = True
    ) -> dict[str, np.ndarray]:
        """Carbon and heat; and the costs, with theirs taken out of the capital."""
        names = self.network.life_outputs
        tables = zip(names, self.by_size(*names), strict=True)
        # An existing pipe has no emissions of its own.
        own = {name: (designs.mix(np.nan_to_num(x)) * is_built).sum(axis=2) for name, x in tables}
        running = own.get("carbon_cost", 0.0) + own.get("heat_cost", 0.0)
        pumped = {"carbon_cost": "carbon_cost", "emissions": "operating_carbon"}
        for name in own.keys() & pumped:
            own[name] = own[name] + self.pump[pumped[name]] * head
        total = found["total_cost"] + self.pump["carbon_cost"] * head
        return own | {"total_cost": total, "capital_cost": found["capital_cost"] - running}

    def _pipes_of(self, designs: Designs) -> dict[str, np.ndarray]:
        size, existing = designs.first.astype(float), self.links.existing
        bore = np.array(self.network.catalogue.diameters)[designs.first]
        if existing.size:
            size[..., existing] = np.nan
            bore[..., existing] = self.links.columns["existing_diameter"][existing]
        return {
            "size": size,
            "diameter": bore,
            "velocity": 4 / math.pi * self.flow[:, None] / bore**2,
            "second_size": np.where(designs.share > 0, designs.second, np.nan),
            "second_length": designs.share * np.atleast_2d(self.by_link("length"))[:, None],
        }
