"""A layout without loops has fixed flows, so the search of a tree finds its optimum."""

import numpy as np

from pipesweep_kernels.loops import arrays as at

from ..networks.designs import best_designs, from_source
from ..networks.tree import tree_of
from .walker import Model, Walker


def exact_design(model: Model) -> np.ndarray | None:
    """The optimum for one loading's least pressures, and all loadings' limits on flow. It is the
    optimum of the whole if it meets the other limits too. None if there is no such proof."""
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
    loss = np.ascontiguousarray(loss + gain[..., None])
    costs = np.array([cost] * len(loss))
    solution = best_designs(tree.parent, need, loss, costs, queries, False)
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
    return None
