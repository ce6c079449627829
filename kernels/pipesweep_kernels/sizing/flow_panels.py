"""A tree of panels over the flows of a duty, each with a few flows that stand for all of its own.

They are the Gauss rule of the panel's weights, which sums a polynomial of degree 11 in the flow
exactly. So the static head, the fittings and laminar friction are exact, and only the wall's loss
in faster flow is approximated. Each sign of price and each kind of efficiency gets a rule, since a
Gauss rule needs weights of one sign. The smallest panels keep their own flows.
"""

from dataclasses import dataclass

import numpy as np

from .periods import Periods

NODES = 6
# Where the friction law is smooth, a panel whose least flow is this share of its largest errs by
# under 1e-10: the rule's remainder for flow^1.75, with the worst weights.
WIDE = 0.36
EXACT = 2.0  # the `evenness` of a panel that keeps its own flows
_SMALLEST = 8
_WEIGHTS = ("period_weight", "period_own_weight")


@dataclass(frozen=True)
class Panels:
    """Each panel is followed by its two halves, depth first."""

    # A row a panel: the positions of its first flow and past its last, of the next panel that is
    # not within it, and of its first node and past its last.
    links: np.ndarray
    # A row a panel: its least and largest flow, and its evenness: their ratio, or 0 with no rule.
    spans: np.ndarray
    nodes: np.ndarray  # a row a node: its flow and its two weights

    def widest(self) -> Periods:
        """The fewest flows that stand for all, where the head is smooth throughout."""
        chosen, k = [], 0
        while k < len(self.links):
            if self.spans[k, 2] >= WIDE:
                chosen.append(self.nodes[self.links[k, 3] : self.links[k, 4]])
                k = self.links[k, 2]
            else:
                k += 1
        return dict(zip(("period_flow", *_WEIGHTS), np.concatenate(chosen).T, strict=True))


def panels_of(periods: Periods) -> Panels:
    flows = periods["period_flow"]
    weights = np.stack([periods[name] for name in _WEIGHTS], axis=1)
    first, end = np.array([0]), np.array([flows.size])
    levels = []
    while first.size:
        small = end - first <= _SMALLEST
        levels.append(_own_flows(flows, weights, first[small], end[small]))
        first, end = first[~small], end[~small]
        if first.size:
            levels.append(_rules(flows, weights, first, end))
        middle = np.searchsorted(flows, np.sqrt(flows[first]) * np.sqrt(flows[end - 1]))
        middle = np.clip(middle, first + 1, end - 1)
        first, end = np.r_[first, middle], np.r_[middle, end]
    first, end, evenness, counts, nodes = map(np.concatenate, zip(*levels, strict=True))
    order, node_end = np.lexsort((-end, first)), np.cumsum(counts)
    after = np.searchsorted(first[order], end)
    links = np.stack([first, end, after, node_end - counts, node_end], axis=1)
    spans = np.stack([flows[first], flows[end - 1], evenness], axis=1)
    return Panels(links[order].astype(np.int64), spans[order], nodes)


def _members(first: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For the flows of these panels in a row: the panel of each, and its position in the duty."""
    sizes = end - first
    panel = np.repeat(np.arange(sizes.size), sizes)
    return panel, np.arange(panel.size) + (end - np.cumsum(sizes))[panel]


def _own_flows(
    flows: np.ndarray, weights: np.ndarray, first: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, ...]:
    _, members = _members(first, end)
    nodes = np.column_stack([flows[members], weights[members]])
    return first, end, np.full(first.size, EXACT), end - first, nodes


def _rules(
    flows: np.ndarray, weights: np.ndarray, first: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, ...]:
    panel, members = _members(first, end)
    least, largest = flows[first], flows[end - 1]
    points = (flows[members] - least[panel]) / (largest - least)[panel]
    holds = np.ones(first.size, bool)
    rules: list[np.ndarray] = [np.zeros((first.size, 0, 3))]
    for column in (0, 1):
        for sign in (1.0, -1.0):
            # Power is flow times head, so the flow joins the weight.
            masses = np.maximum(sign * weights[members, column], 0.0) * flows[members]
            if masses.any():
                at, mass, is_sound = _gauss(points, masses, panel)
                rule = np.zeros((*at.shape, 3))
                rule[..., 0] = least[:, None] + at * (largest - least)[:, None]
                rule[..., 1 + column] = sign * mass / rule[..., 0]
                rules.append(rule)
                holds &= is_sound
    nodes = np.concatenate(rules, axis=1)
    used = nodes[..., 1:].any(axis=2)
    return first, end, np.where(holds, least / largest, 0.0), used.sum(axis=1), nodes[used]


def _gauss(points: np.ndarray, masses: np.ndarray, panel: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each panel, by Lanczos's method: nodes in 0 to 1, their masses, and whether they hold."""
    starts = np.flatnonzero(np.diff(panel, prepend=-1))

    def summed(terms: np.ndarray) -> np.ndarray:
        return np.add.reduceat(terms, starts)

    total = summed(masses)
    jacobi = np.zeros((total.size, NODES, NODES))
    last, vector = np.zeros_like(points), np.sqrt(masses / np.where(total, total, 1.0)[panel])
    for k in range(NODES):
        jacobi[:, k, k] = summed(points * vector**2)
        if k + 1 < NODES:
            rest = (points - jacobi[panel, k, k]) * vector - last
            norm = np.sqrt(summed(rest**2))
            norm[norm < 1e-9] = 0.0  # the panel has no more flows with a weight
            jacobi[:, k + 1, k] = norm
            last, vector = norm[panel] * vector, rest / np.where(norm, norm, np.inf)[panel]
    at, vectors = np.linalg.eigh(jacobi)
    at, mass = np.clip(at, 0.0, 1.0), total[:, None] * vectors[:, 0] ** 2
    degree = 2 * NODES - 1
    error = summed(masses * (2 * points - 1) ** degree) - (mass * (2 * at - 1) ** degree).sum(1)
    return at, mass, np.abs(error) <= 1e-12 * total
