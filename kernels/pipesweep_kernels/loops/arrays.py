"""The arrays that these kernels share, and how the kernels are compiled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..machine.jit import array_kernel, inline

# What an option makes of a link. A state has the same rows for the options chosen, and then more.
RESISTANCE, MINOR, ROUGHNESS, REYNOLDS, TOP_FLOW, LEAST_FLOW, BEARS, AHEAD, BACK = range(9)
PRICE = 9  # the last column of an option
FLOW, LOSS, SLOPE = range(9, 12)
ROWS = 12
HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)  # as EPANET numbers them
SHUT = 1e8 / 0.3048**2  # m of loss for each m³/s through a closed link, as in EPANET
UNBALANCED = 1e12  # the breach of a design whose flows are not found


class Rows(NamedTuple):
    """A sparse matrix: row i is `value[start[i]:start[i + 1]]`, in the columns `place`."""

    start: np.ndarray
    place: np.ndarray
    value: np.ndarray


class Plan(NamedTuple):
    """A layout, and the pattern of the factors L D Lᵀ of its loop equations."""

    sources: int
    core: int  # the links that lie in loops
    ends: np.ndarray  # on (link, 2)
    parent: np.ndarray  # of each node
    feeder: np.ndarray  # the link from its parent
    way: np.ndarray  # 1 if that link points to the node, else -1
    loops: Rows  # on (loop, link)
    members: Rows  # the transpose
    terms: Rows  # on (entry of the factors, link)
    column: np.ndarray  # where each column of the factors starts, with its diagonal
    row: np.ndarray  # of each entry
    left: Rows  # for each row, its entries left of the diagonal, and their columns


class Task(NamedTuple):
    """The choices, limits and prices of one case."""

    law: int
    options: np.ndarray  # on (link, option, column), in order of bore
    counts: np.ndarray  # of each link's options
    free: np.ndarray  # the links that have a choice
    near: np.ndarray  # on (link, 8): some of those that lie beside it
    gates: np.ndarray  # on (loading, link, 2): SHUT where water may not go ahead, or back
    low: np.ndarray  # on (loading, node): the heads allowed
    high: np.ndarray
    ground: np.ndarray
    pumps: np.ndarray  # their links
    curves: np.ndarray  # on (loading, pump, 4): a, b, n and q0 of the gain a - b qⁿ, for q > q0
    outlets: np.ndarray  # the links of tanks
    outward: np.ndarray  # 1 if such a link points away from its tank, else -1
    tariff: np.ndarray  # of each loading: the cost of pumping 1 m³/s by a metre
    room: float  # the most that a pump of free head may add at the one source
    lift_price: float  # of a metre of that
    limits_links: bool  # whether any flow or rating is limited
    outside: int  # the address of a function that solves a state in place of these kernels, or 0


class State(NamedTuple):
    """A design, and its flows and heads in each loading."""

    choice: np.ndarray
    links: np.ndarray  # on (loading, row, link)
    heads: np.ndarray  # on (loading, node), without the lift
    drive: np.ndarray  # on (loading, loop): the fall between the fixed heads at its ends
    held: np.ndarray  # on (loading, link): a valve holds the head beyond it
    factors: np.ndarray
    work: np.ndarray  # on (2, loop)
    found: np.ndarray  # the lift, and the cost of all pumping


def kernel(function: Callable[..., Any]) -> Any:
    """An `array_kernel` that allocates nothing. Counting references would treble its time."""
    compiled = array_kernel(function)
    compiled.targetoptions["_nrt"] = False
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """The same, dissolved into its caller."""
    compiled = inline(function)
    compiled.targetoptions["_nrt"] = False
    return compiled


def routine(function: Callable[..., Any]) -> Any:
    """A `kernel` that only other kernels call."""
    compiled = helper(function)
    compiled.targetoptions["forceinline"] = False
    return compiled


def summing(compiled: Any) -> Any:
    """Let sums be taken in any order, so that they vectorise. The order is fixed by compiling."""
    compiled.targetoptions["fastmath"] = {"reassoc", "nsz", "nnan", "contract"}
    return compiled


@helper
def row_times(matrix: Rows, i: int, x: np.ndarray) -> float:
    total, entry, end = 0.0, matrix.start[i], matrix.start[i + 1]
    while entry != end:  # rows are short, and a counted loop would be unrolled at a loss
        total += matrix.value[entry] * x[matrix.place[entry]]
        entry = np.uint32(entry + 1)
    return total
