"""Links between named nodes, checked to be one tree and put in the kernels' order."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..common.errors import InputError

_ROWS_NAMED = 8


@dataclass(frozen=True)
class Tree:
    order: np.ndarray  # the table's row of each link, depth first, the largest branch last
    parent: np.ndarray  # in that order, the link that feeds each; -1 at the source

    def in_rows(self, values: np.ndarray) -> np.ndarray:
        """Values on (..., link), back in the table's order."""
        rows = np.empty_like(values)
        rows[..., self.order] = values
        return rows

    def gather(self, values: np.ndarray, join: Callable[[float, float], float]) -> np.ndarray:
        """Each link's value, joined with those of all the links beyond it."""
        joined, parent = [*values.tolist(), 0.0], self.parent.tolist()
        for k in reversed(range(len(parent))):
            joined[parent[k]] = join(joined[parent[k]], joined[k])
        return np.array(joined[:-1])

    def path_to(self, link: int) -> list[int]:
        """The links from the source to the end of this one."""
        path = [link]
        while self.parent[path[-1]] >= 0:
            path.append(int(self.parent[path[-1]]))
        return path[::-1]


def tree_of(
    starts: Sequence[str], ends: Sequence[str], source: str, row: Callable[[int], str]
) -> Tree:
    """Of links with no loop, refuse all but one tree. `source` and `row` name them in messages."""

    def refusal(rows: Iterable[int], reason: str) -> InputError:
        listed = sorted(rows)
        more = f" and {len(listed) - _ROWS_NAMED:,} more" if listed[_ROWS_NAMED:] else ""
        return InputError(f"{source}, {', '.join(map(row, listed[:_ROWS_NAMED]))}{more}: {reason}")

    feeder: dict[str, int] = {}
    for k, end in enumerate(ends):
        if (other := feeder.setdefault(end, k)) != k:
            raise refusal(
                [other, k],
                f"both links feed {end!r}, and the network is in several pieces. Check the "
                "nodes' spelling, or add the missing link.",
            )
    above = [feeder.get(start, -1) for start in starts]
    below: list[list[int]] = [[] for _ in range(len(above) + 1)]
    for k, up in enumerate(above):
        below[up].append(k)
    reached = list(below[-1])
    for k in reached:
        reached += below[k]
    weight = [1] * len(below)
    for k in reversed(reached):
        weight[above[k]] += weight[k]
    pieces: dict[str, int] = {}
    for k in below[-1]:
        pieces[starts[k]] = pieces.get(starts[k], 0) + weight[k]
    if len(pieces) > 1:
        main, stray = sorted(pieces, key=lambda node: -pieces[node])[:2]
        lookalike = next((end for end in ends if _folded(end) in map(_folded, (main, stray))), None)
        hint = f" Did you mean {lookalike!r}?" if lookalike else ""
        raise refusal(
            (k for k in below[-1] if starts[k] == stray),
            f"no link feeds {stray!r}, so it is a second source, or not connected to {main!r}. "
            f"Check the spelling, add the missing link, or give a column source_head.{hint}",
        )
    order, pending = [], [-1]
    while pending:
        order.append(pending.pop())
        pending += sorted(below[order[-1]], key=weight.__getitem__)[::-1]
    rows = np.array(order[1:], dtype=np.int64)
    place = np.full(len(below), -1, dtype=np.int64)
    place[rows] = np.arange(rows.size)
    return Tree(rows, place[np.array(above)[rows]])


def _folded(node: str) -> str:
    return node.casefold().replace(" ", "").removesuffix(".0")
