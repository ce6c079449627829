"""Which node is the source, where the links of a tree are written either way round."""

import re
from collections.abc import Sequence

import numpy as np

from ..common.errors import InputError, choose
from ..common.text import count_of

_A_SOURCE = re.compile(
    r"(?i)(?:[sr]|src|res)[\W\d_]*$|.*(?<![a-z])(?:source|reservoir|tank|tower|well|borehole|"
    r"spring|intake|pump|works|wtp|wtw|supply|quelle|fuente|fonte)(?![a-z])"
)
_MOST_NAMED = 6


class _Walk:
    """The links of a graph as they are met from one node, whichever way they are written."""

    def __init__(self, starts: Sequence[str], ends: Sequence[str], root: str) -> None:
        touching: dict[str, list[tuple[int, str]]] = {}
        for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
            touching.setdefault(start, []).append((row, end))
            touching.setdefault(end, []).append((row, start))
        self.steps: list[tuple[int, str, str]] = []  # a row, its near node and its far one
        self.is_turned = np.zeros(len(starts), dtype=bool)
        queue, seen = [root], {root}
        for near in queue:
            for row, far in touching[near]:
                if far not in seen:
                    seen.add(far)
                    queue.append(far)
                    self.steps.append((row, near, far))
                    self.is_turned[row] = starts[row] != near
        self.is_tree = len(self.steps) == len(starts) and len(seen) == len(touching)
        self.touching, self.root = touching, root

    def turns(self) -> dict[str, int]:
        """For each node, how many links would have to be turned if it were the source."""
        turns = {self.root: int(self.is_turned.sum())}
        for row, near, far in self.steps:
            turns[far] = turns[near] + (-1 if self.is_turned[row] else 1)
        return turns

    def swellings(self, flows: np.ndarray) -> dict[str, int]:
        """For each node, at how many others the flow would grow if it were the source."""
        most = {node: max(flows[k] for k, _ in links) for node, links in self.touching.items()}

        def swells(row: int, node: str) -> int:
            return int(flows[row] * (1 + 1e-9) < most[node])

        found = {self.root: sum(swells(row, far) for row, _, far in self.steps)}
        for row, near, far in self.steps:
            found[far] = found[near] - swells(row, far) + swells(row, near)
        return found


def turned_links(
    starts: Sequence[str], ends: Sequence[str], flows: np.ndarray | None, source: object, table: str
) -> np.ndarray:
    """Which links are written towards the source, which the user may name as `source`.

    None are if the links make no tree. `table` names them in messages.
    """
    nodes = dict.fromkeys((*starts, *ends))
    root = starts[0] if source is None else choose("source node", str(source), nodes)
    is_fed_once = len(set(ends)) == len(ends)
    if (source is None and is_fed_once) or not (walk := _Walk(starts, ends, root)).is_tree:
        return np.zeros(len(starts), dtype=bool)
    if source is None:
        root = _source(walk, set(ends), flows, table)
    return _Walk(starts, ends, root).is_turned


def _source(walk: _Walk, ends: set[str], flows: np.ndarray | None, table: str) -> str:
    """By the flows, else by its name, else by the way that most links are written."""
    turns, count = walk.turns(), len(walk.steps)
    unfed = [node for node in turns if node not in ends]
    outlet = [node for node in turns if turns[node] == count]  # every link runs towards it
    if flows is not None and not np.isnan(flows).any():
        swellings = walk.swellings(flows)
        fitting = ([n for n in nodes if not swellings[n]] for nodes in (unfed, outlet, turns))
        if len(found := next(filter(None, fitting), [])) == 1:
            return found[0]
        likely = found or unfed + outlet
    else:
        likely = unfed + outlet
    if len(named := [node for node in likely if _A_SOURCE.match(node)]) == 1:
        return named[0]
    fewest = min(turns[node] for node in likely)
    best = [node for node in likely if turns[node] == fewest]
    if not named and 2 * fewest > count and outlet and outlet[0] in likely:
        return outlet[0]
    if not named and 3 * fewest <= count and len(best) == 1:
        return best[0]
    shown = ", ".join(map(repr, (named or likely)[:_MOST_NAMED]))
    raise InputError(
        f"{table}: {count_of(len(unfed), 'node')} have no link that feeds them, so there is a "
        f"second source, or some links are written against the flow. If there is one source, "
        f'say which, such as {shown}, with source = "..." at the top of the study. If there are '
        "several, give each its level in a column source_head."
    )
