"""Where to draw the nodes and links of a looped network."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from .layout import Layout
from .planning import forest

_PIVOTS = 40


def _by_distances(layout: Layout) -> np.ndarray:
    """Places that keep the distances along the pipes, by classical scaling on a few nodes."""
    count, lengths = len(layout.places), layout.length + 0.1 * layout.length[layout.pipes].mean()
    graph = sp.csr_array((lengths, tuple(layout.ends.T.astype(np.int32))), (count, count))
    pivots = np.linspace(0, count - 1, min(count, _PIVOTS)).astype(int)
    apart = dijkstra(graph, False, pivots)
    squares = np.minimum(apart, 1.2 * apart[apart < np.inf].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, scales, axes = np.linalg.svd(centred, full_matrices=False)
    return axes[:2].T * np.sqrt(scales[:2])


def node_places(layout: Layout) -> tuple[np.ndarray, str]:
    """x and y of each node, and a note if they are not all the user's own."""
    places = layout.places.copy()
    is_placed = np.isfinite(places).all(axis=1)
    if is_placed.all() and np.ptp(places, axis=0).any():
        return places, ""
    order, parent, _ = forest(layout.ends, np.ones(len(layout.ends)), is_placed | ~is_placed.any())
    if 2 * is_placed.sum() < is_placed.size or order.size < is_placed.size or is_placed.all():
        return _by_distances(layout), "The nodes lack coordinates, so the map is only a sketch."
    middle, step = places[is_placed].mean(axis=0), 0.06 * np.ptp(places[is_placed], axis=0).max()
    for node in order[~is_placed[order]]:
        away = places[parent[node]] - middle + 1e-9
        places[node] = places[parent[node]] + step * away / np.hypot(*away)
    return places, "A node without coordinates is drawn beside its neighbour."


def link_paths(layout: Layout, places: np.ndarray, with_bends: bool) -> list[np.ndarray]:
    return [
        np.array([start, *(layout.bends(link) if with_bends else ()), end])
        for link, (start, end) in enumerate(places[layout.ends])
    ]
