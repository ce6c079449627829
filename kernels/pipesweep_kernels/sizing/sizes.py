"""The cheapest size of a catalogue, found by costing every one.

A size is costed by the steps that `evaluate` runs. Friction, burden and price are tabulated by size
in steps of their own, so a sweep of prices does not solve friction again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import flags
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import Column, for_each, look_up
from ..machine.simd_math import INF, NAN, at_least, at_most, pick
from ..machine.steps import Step, following, leading_to, sequence, step
from .line import OVER_RATING, Line, cost_of

declare_rows("size position best_cost least_cost unrated_cost at_edge band_first band_last")
declare_rows("pressure_rating hazen_williams_c wave_speed")
declare_rows("listed_roughness listed_pressure_rating listed_hazen_williams_c listed_wave_speed")


@inline
def size_cost(p: Lane) -> float:
    return cost_of(p, p.unit_price, p.added_cost, p.burden)


@step
def no_winner(p: Lane) -> None:
    p.best_cost, p.least_cost, p.unrated_cost, p.size = INF, INF, INF, NAN


@step
def compete(p: Lane) -> None:
    """Let the size at `position` compete. Of equals the narrower wins.

    `best_cost` is the least within all limits, `unrated_cost` within all but the rating.
    """
    cost = size_cost(p)
    cheaper = (cost < p.best_cost) | ((cost == p.best_cost) & (p.position < p.size))
    better = (p.breach == 0.0) & cheaper
    p.size = pick(better, p.position, p.size)
    p.best_cost = pick(better, cost, p.best_cost)
    p.least_cost = at_most(p.least_cost, cost)
    p.unrated_cost = at_most(p.unrated_cost, pick(p.breach == OVER_RATING, cost, INF))


@step
def close(p: Lane) -> None:
    p.size = pick(p.missing_design == 0.0, p.size, NAN)
    p.limit_flags = pick(p.least_cost < p.best_cost, flags.AT_LIMIT, 0.0)
    p.rating_decided = pick((p.unrated_cost < p.best_cost) & (p.size >= 0.0), 1.0, 0.0)


@step
def _flag_edge(p: Lane) -> None:
    raised = p.limit_flags + p.at_edge * flags.CATALOGUE_EDGE
    p.limit_flags = pick(p.size >= 0.0, raised, flags.INFEASIBLE)


@step
def _open_band(p: Lane) -> None:
    p.target_cost = p.best_cost * (1.0 + p.cost_tolerance)
    p.band_first, p.band_last = 0.0 * p.size * p.cost_tolerance, 1e9 + p.size * p.cost_tolerance


@step
def _narrow_band(p: Lane) -> None:
    cost = size_cost(p)
    outside = ~((p.breach == 0.0) & (cost <= p.target_cost))
    first = pick(outside & (p.position < p.size), p.position + 1.0, NAN)
    last = pick(outside & (p.position > p.size), p.position - 1.0, NAN)
    p.band_first, p.band_last = at_least(p.band_first, first), at_most(p.band_last, last)


@dataclass(frozen=True)
class Sizes:
    """A list of sizes, and the steps that lead from one of them to its burden, breach and price."""

    line: Line
    columns: Mapping[str, np.ndarray]  # `diameter`, and the other rows that the list gives
    at_edge: np.ndarray
    steps: Sequence[Step]

    def __len__(self) -> int:
        return len(self.at_edge)

    def rows(self, quantity: str) -> list[str]:
        return [f"{quantity}_of_size_{k}" for k in range(len(self))]

    def body(self, *results: str, given: Sequence[str] = ()) -> Step:
        """The steps for `results` that must run anew for each size."""
        return sequence(*leading_to(following(self.steps, self.columns), results, given))

    def look_up(self, position: str, rows: frozenset[str]) -> list[Step]:
        """Load each lane's own size, as far as `rows` need it."""
        return [look_up(row, position, x) for row, x in self.columns.items() if row in rows]

    def tabulate(self, *results: str, given: Sequence[str] = ()) -> Step:
        body = self.body(*results, given=given)
        columns: dict[str, Column] = {r: x for r, x in self.columns.items() if r in body.reads}
        columns |= {row: self.rows(row) for row in given}
        return for_each(columns, body, keep={row: self.rows(row) for row in results})

    @property
    def prices(self) -> Column:
        return self.columns.get("unit_price", self.rows("unit_price"))

    @property
    def rising(self) -> dict[str, Column]:
        """The rows of `size_cost` that rise with the bore, by size."""
        added = {"added_cost": self.rows("added_cost")} if self.line.rising.terms else {}
        return {"unit_price": self.prices, **added}

    def tabulate_rising(self) -> list[Step]:
        tables = [self.tabulate("added_cost")] if self.line.rising.terms else []
        if "unit_price" in self.columns:
            return tables
        prices = self.tabulate("unit_price", given=["price_shape"])
        return [*tables, self.tabulate("price_shape"), prices]

    def over_tables(self, *steps: Step, keep: Mapping[str, Sequence[str]] | None = None) -> Step:
        tables = {row: self.rows(row) for row in ("burden", "breach")}
        position = np.arange(len(self), dtype=np.float64)
        return for_each({"position": position, **self.rising, **tables}, *steps, keep=keep)

    def flagged(self, *search: Step) -> Step:
        """The search, and then `limit_flags` for its `size`."""
        return sequence(*search, look_up("at_edge", "size", self.at_edge), _flag_edge)

    def cheapest(self) -> Step:
        return self.flagged(no_winner, self.over_tables(compete), close)

    def band(self) -> Step:
        """Write the ends of the unbroken run of allowed sizes within `cost_tolerance`."""
        bores = self.columns["diameter"]
        ends = [look_up("diameter_low", "band_first", bores)]
        ends.append(look_up("diameter_high", "band_last", bores))
        return sequence(_open_band, self.over_tables(_narrow_band), *ends)
