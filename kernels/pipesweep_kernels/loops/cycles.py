"""A set of short independent loops, which keeps the loop equations sparse."""

import numpy as np

from ..machine.jit import array_kernel


@array_kernel
def short_loops(
    ends: np.ndarray,
    start: np.ndarray,
    touching: np.ndarray,
    usable: np.ndarray,
    chords: np.ndarray,
    found: np.ndarray,
) -> int:
    """Close each chord by the shortest way over the tree and the chords before it.

    A node's links are `touching[start[node]:start[node + 1]]`, and `usable` marks the tree.
    Fills `found` with rows (loop, link, direction), and returns how many; or -1 if they overflow.
    """
    nodes, count = start.size - 1, 0
    seen, via, queue = np.full(nodes, -1), np.full(nodes, -1), np.full(nodes, -1)
    for loop in range(chords.size):
        chord = chords[loop]
        goal, origin = ends[chord, 0], ends[chord, 1]
        seen[origin], via[origin], queue[0] = loop, chord, origin
        taken, queued = 0, 1
        while seen[goal] != loop:
            node, taken = queue[taken], taken + 1
            for place in range(start[node], start[node + 1]):
                link = touching[place]
                other = ends[link, 0] + ends[link, 1] - node
                if usable[link] and seen[other] != loop:
                    seen[other], via[other], queue[queued] = loop, link, other
                    queued += 1
        node, link = goal, -1
        while link != chord:
            if count == len(found):
                return -1
            link = via[node]
            found[count, 0], found[count, 1] = loop, link
            found[count, 2] = 1 if ends[link, 1] == node else -1
            node, count = ends[link, 0] + ends[link, 1] - node, count + 1
        usable[chord] = True
    return count
