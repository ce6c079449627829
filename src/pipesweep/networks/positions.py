"""Where to draw each node. Arrays are over the links' ends, with the source last."""

import numpy as np

from .one_case import OneCase


def node_positions(case: OneCase) -> tuple[np.ndarray, np.ndarray]:
    """The table's x and y. Else the distance from the source, and a row for each branch."""
    links, parent = case.links, case.links.tree.parent
    if "x" not in links.columns:
        is_end = ~np.isin(np.arange(len(links)), parent)
        # A node's largest branch comes last, so it runs straight on.
        row = links.tree.gather(np.cumsum(is_end).astype(float), max)
        return np.r_[case.distance, 0.0], np.r_[row, row.max()]
    # The source has no row, so it goes a link's length beyond its neighbour, away from the rest.
    places = links.columns["x"] + 1j * links.columns["y"]
    inner, heads = parent >= 0, places[parent < 0]
    scales = np.abs(places - places[parent])[inner] / case.length[inner]
    reach = case.length[0] * (np.median(scales) if scales.size else 1.0)
    away = places[0] - places.mean() or -1.0
    source = heads.mean() if heads.size > 1 else places[0] + reach * away / abs(away)
    return np.r_[places.real, source.real], np.r_[places.imag, source.imag]
