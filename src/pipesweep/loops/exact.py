"""A layout without loops has fixed flows, so the search of a tree finds its optimum."""

import numpy as np
import scipy.sparse as sp

from pipesweep_kernels.loops import arrays as at

from ..networks.designs import best_designs, from_source
from ..networks.tree import tree_of
from .walker import Model, Walker

# Limits on the integer programme, which Ctrl-C cannot stop. They are counts, so results repeat.
_MOST_HEADS, _MOST_BRANCHES = 150, 500
_ABSURD = 1e4  # metres lost in one link


def exact_design(model: Model) -> np.ndarray | None:
    """The optimum under some of the limits is that of the whole, if it meets the others too.
    None if there is no such proof."""
    plan, task, case = model.plan, model.task, model.case
    if plan.core or plan.sources > 1 or model.by_toolkit:
        return None
    starts, ends = list(map(str, plan.parent[1:])), list(map(str, range(1, plan.parent.size)))
    tree = tree_of(starts, ends, "The network", str)
    nodes = tree.order + 1
    links, walker, losses = plan.feeder[nodes], Walker(model, 0), []
    for option in range(task.options.shape[1]):
        walker.take(np.minimum(option, case.widest))
        walker.solve()
        losses.append(walker.state.links[:, at.LOSS, links] * plan.way[nodes])
    loss, options = np.stack(losses, axis=2), task.options[links]
    flows = np.abs(walker.state.links[:, at.FLOW, links, None])
    breaks = (flows > options[..., at.TOP_FLOW]) | (flows < options[..., at.LEAST_FLOW])
    breaks = breaks.any(axis=0) | (np.arange(loss.shape[2]) >= task.counts[links, None])
    cost = np.where(breaks, np.inf, options[..., at.PRICE])
    if np.isinf(cost).all(axis=1).any():
        return None
    level = walker.state.heads[:, 0]
    queries = np.array([[[head, task.room, task.lift_price]] for head in level])
    gain = -np.minimum(loss.min(axis=2), 0.0)  # of a pump, or where water runs towards the source
    need = np.maximum(task.low[:, nodes] - from_source(tree.parent, gain), -1e6, order="C")
    lifted = np.ascontiguousarray(loss + gain[..., None])
    costs = np.array([cost] * len(loss))
    solution = best_designs(tree.parent, need, lifted, costs, queries, False)
    if not solution.served.all():
        return None
    for loading in np.flatnonzero(solution.gap[:, 0] == 0):
        design = np.zeros(links.size, np.int64)
        design[model.links[links]] = solution.designs.first[loading, 0]
        walker.take(design)
        if walker.solve() == 0:
            own_lift = max((task.low - walker.state.heads)[loading].max(), 0.0)
            if own_lift >= walker.state.found[0] - 1e-6:  # no other loading asks more of the pump
                return design
    if need.size > _MOST_HEADS:
        return None
    limits = (x[:, nodes] - level[:, None] for x in (task.low, task.high))
    if (sizes := _for_all_loadings(task, tree.parent, loss, cost, *limits)) is None:
        return None
    design = sizes[np.argsort(model.links[links])]
    walker.take(design)
    return design if walker.solve() == 0 else None


def _for_all_loadings(
    task: at.Task,
    parent: np.ndarray,
    loss: np.ndarray,
    cost: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> np.ndarray | None:
    """Where no one loading decides. The unknowns are whether each link has each size, and the
    lift. `low` and `high` are heads above the source's."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to load, and seldom needed

    link, size = np.nonzero(np.isfinite(cost) & (np.abs(loss).max(axis=0) < _ABSURD))
    on_the_way = np.eye(parent.size)
    for node in np.flatnonzero(parent >= 0):
        on_the_way[node] += on_the_way[parent[node]]
    lost = (on_the_way[:, link] * loss[:, None, link, size]).reshape(low.size, link.size)
    heads = sp.csr_array(np.c_[-lost, np.ones(low.size)])
    one_size = sp.csr_array(np.c_[np.eye(parent.size)[:, link], np.zeros(parent.size)])
    found = milp(
        np.r_[cost[link, size], task.lift_price],
        integrality=np.r_[np.ones(link.size), 0],
        bounds=Bounds(0, np.r_[np.ones(link.size), task.room]),
        constraints=[LinearConstraint(heads, low.ravel(), high.ravel()), (one_size, 1, 1)],
        options={"mip_rel_gap": 0, "node_limit": _MOST_BRANCHES},
    )
    return size[found.x[:-1] > 0.5] if found.status == 0 else None
