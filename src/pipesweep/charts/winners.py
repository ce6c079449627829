"""Where each alternative wins, and with which size, on a design chart or a map."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pipesweep_kernels.flags import INFEASIBLE

from ..answers.wording import plain
from ..catalogue.sizes import MOST_SIZES
from ..solving.variants import KIND
from .fitting import text_size
from .labels import as_fractions, label_near
from .page import BACKING, INK, tints
from .size_regions import SizeFinder, draw_regions, name_regions
from .view import LONGEST_NAME, View

_PIPES = MOST_SIZES + 1  # a pipe's number is its rival's times this, plus its size, plus 1


class Outcome(NamedTuple):
    """`each` and `statuses` have the rivals on their first axis. The rest are the winner's."""

    each: np.ndarray
    statuses: np.ndarray
    pipe: np.ndarray  # NaN where none is feasible
    values: np.ndarray
    status: np.ndarray

    @property
    def rival(self) -> np.ndarray:
        return self.pipe // _PIPES


class Rivals:
    """The variants that are left in a view, of which the cheapest wins."""

    def __init__(self, view: View) -> None:
        self.views, self.names = [], []
        for at, own in view.each_variant():
            free = [x for axis, x in at.items() if axis != KIND and view.data[axis].ndim]
            self.views.append(own)
            self.names.append(", ".join(plain(name, LONGEST_NAME) for name in free))

    def can_solve(self, output: str, *axes: str) -> bool:
        return all(
            own.can_solve_along(*axes) and output in {"diameter", *own.study.outputs}
            for own in self.views
        )

    def outcome(self, output: str, dims: Sequence[str], **along: np.ndarray) -> Outcome:
        """As stored, or solved again at the values in `along`."""
        found = [_own_outcome(own, output, dims, along) for own in self.views]
        each, sizes, costs, statuses = map(np.array, zip(*found, strict=True))
        first = np.nan_to_num(costs, nan=np.inf).argmin(axis=0)
        values, size, cost, status = (
            np.take_along_axis(x, first[None], 0)[0] for x in (each, sizes, costs, statuses)
        )
        is_won = np.isfinite(cost)
        pipe = np.where(is_won, first * _PIPES + np.nan_to_num(size, nan=-1) + 1, np.nan)
        status = np.where(is_won, status, np.bitwise_or.reduce(statuses))
        return Outcome(each, statuses, pipe, np.where(is_won, values, np.nan), status)

    def size_name(self, pipe: float) -> str:
        rival, size = divmod(int(pipe), _PIPES)
        return self.views[rival].size_name(size - 1) if size else ""

    def pipe_name(self, pipe: float) -> str:
        """With its alternative, so that no reader depends on the colours."""
        name, size = self.names[int(pipe) // _PIPES], self.size_name(pipe)
        return size if name in size else f"{name} {size}".strip()


def _own_outcome(view: View, output: str, dims: Sequence[str], along: dict[str, Any]) -> tuple:
    """The output, the size, the cost if it is feasible, and the status."""
    if along:
        sized = ["size"] * bool(view.catalogue and view.optimizes)
        found = view.solve(dict.fromkeys([output, "total_cost", "status", *sized]), dims, **along)
        cost = np.where(found["status"] & INFEASIBLE, np.nan, found["total_cost"])
        return found[output], found.get("size", np.nan * cost), cost, found["status"]
    cost, name = view.allowed_cost(*dims), "robust_size" if view.study.uncertain else "size"
    size = view.read(name, *dims) if name in view.data.data_vars else np.nan * cost
    values = view.bores_of(size) if view.shows_sizes(output) else view.read(output, *dims)
    return values, size, cost, view.status(*dims)


def winners_key(labels: dict[int, str]) -> list[Any]:
    return [Patch(fc=tints(k, 1)[0], ec=INK, lw=0.6, label=labels[k]) for k in sorted(labels)]


def draw_winners(
    axes: Axes,
    x: np.ndarray,
    y: np.ndarray,
    pipes: np.ndarray,
    finder: SizeFinder | None,
    filled: bool,
) -> list[int]:
    """Outline each rival's region, and return those that win. `filled` shades its sizes too."""
    won = np.unique(pipes[np.isfinite(pipes)])
    rivals, counts = np.unique(won.astype(int) // _PIPES, return_counts=True)
    if filled and won.size:
        fills = np.concatenate([tints(k, n) for k, n in zip(rivals, counts, strict=True)])
        draw_regions(axes, x, y, pipes, finder, fills, "pipe", lw=0.4)

    def find_rival(across: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert finder
        pipe, status = finder(across, up)
        return pipe // _PIPES, status

    by_rival = finder and find_rival
    draw_regions(axes, x, y, pipes // _PIPES, by_rival, ["none"] * rivals.size, "winner", lw=1.6)
    return rivals.tolist()


def name_winners(
    axes: Axes, x: np.ndarray, y: np.ndarray, pipes: np.ndarray, rivals: Rivals, sized: bool
) -> None:
    if sized:
        name_regions(axes, x, y, pipes, rivals.pipe_name)
    else:
        name_regions(axes, x, y, pipes // _PIPES, lambda k: rivals.names[int(k)])


class Stretch(NamedTuple):
    """The part of one curve along which one pipe wins."""

    curve: int
    points: slice
    rival: str
    colour: int
    size: str


def stretches_of(rivals: Rivals, pipes: np.ndarray, curve: int | None) -> list[Stretch]:
    """On this curve, or else each on its rival's own."""
    cuts = np.r_[0, np.flatnonzero(np.diff(np.nan_to_num(pipes, nan=-1))) + 1, pipes.size]
    found = []
    for start, stop in zip(cuts[:-1], cuts[1:], strict=True):
        if np.isfinite(pipe := pipes[start]):
            k = int(pipe) // _PIPES
            place = k if curve is None else curve
            found.append(
                Stretch(place, slice(start, stop), rivals.names[k], k, rivals.size_name(pipe))
            )
    return found


def mark_stretches(axes: Axes, lines: list, stretches: list[Stretch]) -> list[Any]:
    """A band of the winner's colour behind the curve. Returns the legend's entries."""
    for curve, points, rival, colour, _ in stretches:
        x, y = lines[curve].get_xydata()[points].T
        style: dict[str, Any] = {
            "lw": 7,
            "solid_capstyle": "butt",
            "zorder": 1.9,
            "gid": f"wins-{rival}",
        }
        style |= {"marker": "s" if x.size == 1 else "", "transform": lines[curve].get_transform()}
        axes.plot(x, y, color=tints(colour, 1)[0], **style)
    return winners_key({x.colour: f"{x.rival} is cheapest" for x in stretches})


def name_stretches(axes: Axes, lines: list, stretches: list[Stretch]) -> None:
    """The size that wins, beside each stretch where there is room: the longest first."""
    ends = [lines[x.curve].get_xydata()[x.points][[0, -1]] for x in stretches]
    lengths = [np.ptp(as_fractions(axes, pair)[:, 0]) for pair in ends]
    named = set()
    for k in np.argsort(lengths)[::-1]:
        rival, size = stretches[k].rival, stretches[k].size
        if size and (rival, size) not in named:
            middle = axes.transData.inverted().transform(axes.transData.transform(ends[k]).mean(0))
            sides = [(0, 1), (-1, 1), (0, -1), (1, -1)]
            if label_near(axes, size, middle, sides, size=text_size(7.5), bbox=BACKING):
                named.add((rival, size))
