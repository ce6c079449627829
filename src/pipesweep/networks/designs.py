"""The kernels' view of a network: tables in, designs out. Links are in the tree's own order."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipesweep_kernels.networks import heads, solve

MAX_STATES = 2**25  # of 10 bytes each, in one search
SEARCH_BYTES = 10 * MAX_STATES + 2**27  # with the fronts that wait on its stack


class Designs(NamedTuple):
    """Positions in the catalogue on (..., link). `second` takes `share` of a link's length."""

    first: np.ndarray
    second: np.ndarray
    share: np.ndarray

    @classmethod
    def whole(cls, sizes: np.ndarray) -> "Designs":
        """One size a link."""
        return cls(sizes.astype(np.int16), sizes.astype(np.int16), np.zeros(sizes.shape))

    def pick(self, table: np.ndarray, second: bool = False) -> np.ndarray:
        """For designs on (table, query, link), their entries of a (table, link, size) array."""
        tables, links, _ = table.shape
        sizes = self.second if second else self.first
        return table[np.arange(tables)[:, None, None], np.arange(links), sizes]

    def mix(self, table: np.ndarray) -> np.ndarray:
        """`pick`, with each of two sizes counting by its length."""
        own = self.pick(table)
        return own + self.share * (self.pick(table, True) - own) if self.share.any() else own


@dataclass(frozen=True)
class Solution:
    designs: Designs  # on (table, query, link)
    served: np.ndarray  # on (table, query); where False, the design means nothing
    gap: np.ndarray
    states: np.ndarray  # kept by all the searches of each table


def best_designs(
    parent: np.ndarray,
    need: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    queries: np.ndarray,
    split: bool,
    max_states: int = MAX_STATES,
) -> Solution:
    """Solve each table of (link, size) for each of its queries, as the kernels define them."""
    cases = queries.shape[:2]
    shape = (*cases, parent.size)
    first, second, share = np.zeros(shape, np.int16), np.zeros(shape, np.int16), np.zeros(shape)
    served, gap, states = np.zeros(cases, bool), np.zeros(cases), np.zeros(len(loss))
    problem = (parent, need, loss, cost, queries, max_states)
    found = (first, second, share, np.zeros(shape), served)
    solve.solve_split(*problem, *found)
    solve.close_gaps(*problem, *found, split, gap, states)
    designs = Designs(first, second, share) if split else Designs.whole(first)
    return Solution(designs, served, gap, states)


def from_source(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum of (..., link) values on the way from the source to the end of each link."""
    sums = np.array(values, dtype=float, order="C")
    heads.sum_from_source(parent, sums.reshape(-1, parent.size))
    return sums
