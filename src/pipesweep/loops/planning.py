"""The order of a layout's nodes, links and loops that the kernels work in."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from pipesweep_kernels.loops.arrays import Plan, Rows
from pipesweep_kernels.loops.cycles import short_loops


def forest(
    ends: np.ndarray, weights: np.ndarray, is_source: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shortest ways from the sources: the nodes that they reach, from near to far, and of
    each node its parent and the link from there. A link of infinite weight is not used."""
    count, (low, high) = is_source.size, np.sort(ends, axis=1).T.astype(np.int64)
    by_weight = np.argsort(weights, stable=True)[: np.count_nonzero(weights < np.inf)]
    pairs, first = np.unique((low * count + high)[by_weight], return_index=True)
    links = by_weight[first]  # of parallel ones, the lightest
    joined = low[links].astype(np.int32), high[links].astype(np.int32)
    graph = sp.csr_array((weights[links], joined), (count, count))
    far, parent, _ = csgraph.dijkstra(graph, False, np.flatnonzero(is_source), True, min_only=True)
    fed = np.flatnonzero(parent >= 0)
    feeder = np.zeros(count, np.int64)
    keys = np.minimum(fed, parent[fed]) * count + np.maximum(fed, parent[fed])
    feeder[fed] = links[np.searchsorted(pairs, keys)]
    order = np.argsort(far, stable=True)[: np.count_nonzero(far < np.inf)]
    return order, np.maximum(parent, 0), feeder


def _rows(matrix: sp.sparray) -> Rows:
    rows = sp.csr_array(matrix)
    rows.sort_indices()
    return Rows(rows.indptr.astype("u4"), rows.indices.astype("u4"), rows.data.astype("f8"))


def _loops(ends: np.ndarray, depth: np.ndarray, tree: np.ndarray) -> sp.csr_array:
    """On (loop, link), 1 or -1. `ends` has all the sources as one node."""
    usable = np.zeros(len(ends), bool)
    usable[tree] = True
    chords = np.flatnonzero(~usable)
    chords = chords[np.argsort(depth[ends[chords]].max(axis=1), stable=True)]
    start = np.r_[0, np.cumsum(np.bincount(ends.ravel(), minlength=depth.size))]
    touching, room = np.argsort(ends.ravel(), stable=True) // 2, 8 * len(ends)
    while True:
        found = np.empty((room, 3), np.int64)
        if (count := short_loops(ends, start, touching, usable.copy(), chords, found)) >= 0:
            loop, link, way = found[:count].T
            return sp.csr_array((way.astype(float), (loop, link)), (chords.size, len(ends)))
        room *= 4


def _pattern(coupled: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Where each column of the factors starts, and the row of each entry."""
    lower = sp.triu(coupled, format="csr")
    columns: list[np.ndarray] = []
    children: list[list[np.ndarray]] = [[] for _ in range(lower.shape[0])]
    for j, inherited in enumerate(children):
        own = lower.indices[lower.indptr[j] : lower.indptr[j + 1]]
        columns.append(rows := np.unique(np.concatenate([own, *inherited])))
        if rows.size > 1:
            children[rows[1]].append(rows[1:])
    start = np.cumsum([0, *map(len, columns)])
    return start, np.concatenate([np.zeros(0, np.int64), *columns])


def _least_fill(loops: sp.csr_array) -> np.ndarray:
    """An order of the loops that keeps the factors sparse: SuperLU's minimum degree."""
    if not loops.shape[0]:
        return np.zeros(0, np.int64)
    coupled = sp.csc_array(abs(loops) @ abs(loops).T + sp.eye_array(loops.shape[0]))
    coupled.indices, coupled.indptr = coupled.indices.astype("i4"), coupled.indptr.astype("i4")
    options = {"SymmetricMode": True}
    return np.argsort(splu(coupled, "MMD_AT_PLUS_A", 0.0, options=options).perm_c)


def plan_of(ends: np.ndarray, is_source: np.ndarray) -> tuple[Plan, np.ndarray, np.ndarray]:
    """The plan of a connected layout, and the layout's number of each of its nodes and links."""
    nodes, parent, feeder = forest(ends, np.ones(len(ends)), is_source)
    sources, place = int(is_source.sum()), np.argsort(nodes)
    ends, parent, feeder = place[ends], place[parent[nodes]], feeder[nodes]
    loops = _loops(np.where(ends < sources, 0, ends), np.arange(nodes.size), feeder[sources:])
    loops = loops[_least_fill(loops)]
    is_looped = np.bincount(loops.indices, minlength=len(ends)) > 0
    links = np.lexsort((ends.max(axis=1), ~is_looped))
    ends, feeder, loops = ends[links], np.argsort(links)[feeder], loops[:, links]
    column, row = _pattern(abs(loops) @ abs(loops).T)
    owner = np.repeat(np.arange(column.size - 1), np.diff(column))
    below = np.flatnonzero(row != owner)
    below = below[np.argsort(row[below], stable=True)]
    left = np.r_[0, np.cumsum(np.bincount(row[below], minlength=column.size - 1))]
    plan = Plan(
        sources,
        int(is_looped.sum()),
        np.ascontiguousarray(ends, "u4"),
        parent.astype("u4"),
        feeder.astype("u4"),
        np.where(ends[feeder, 1] == np.arange(nodes.size), 1.0, -1.0),
        _rows(loops),
        _rows(loops.T),
        _rows(_terms(loops, row, owner)),
        column.astype("u4"),
        row.astype("u4"),
        Rows(left.astype("u4"), below.astype("u4"), owner[below].astype("u4")),
    )
    return plan, nodes, links


def _terms(loops: sp.csr_array, row: np.ndarray, column: np.ndarray) -> sp.coo_array:
    """On (entry of the factors, link): the product of the link's directions in the two loops."""
    count, shared = loops.shape[0], sp.coo_array(sp.tril(abs(loops) @ abs(loops).T))
    entries = np.searchsorted(
        column * count + row, shared.col.astype(np.int64) * count + shared.row
    )
    terms = sp.coo_array(loops[shared.row] * loops[shared.col])
    return sp.coo_array((terms.data, (entries[terms.row], terms.col)), (row.size, loops.shape[1]))
