"""Solve a dense grid at nodes, and spread the results over the cells that pass every check.

Large cells are tried first, then small ones, and what is left is solved case by case. The verdict
on an output in a cell rests on that cell's nodes alone, whatever else is asked for.
"""

import functools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pipesweep_kernels.machine.chebyshev import (
    SOUND,
    ZERO,
    Judge,
    compile_kernels,
    over_points,
    spread,
)
from pipesweep_kernels.machine.program import dtype_of

from ..inputs.checks import Value
from ..models.problem import Problem
from ..models.seams import Seam, seams_of, smooth_inputs, smooth_outputs
from .blocks import Region, cut, cut_all
from .pieces import FEWEST_NODES, Pieces, Stretch
from .shortcut import Arrays, Shortcut

_POINTS_A_NODE, _POINTS_A_FINE_NODE = 16, 50
_POINTS_A_CELL = 1024
_MOST_CUT = 0.6  # of a large cell: if seams would spoil more, its small ones are not tried
_GAS_BENDING = 2.5  # it goes from a small drop to a large one within a few octaves
_LEAST_LINES = 32  # along an axis: its weights cost about as much as solving a few
_MOST_KEPT, _MOST_KEPT_NODES = 16, 2**15
_WORTH_A_CALL = 2**14  # points that could be solved in the time that one more call takes

Level = dict[int, Pieces]  # by axis
Cells = dict[str, np.ndarray]  # a mask for each output


class Spreader(Shortcut):
    @property
    def _served(self) -> Collection[str]:
        return smooth_outputs(self._problem)

    @property
    def pays(self) -> bool:
        # Along an axis that friction does not follow, each case is cheap already.
        if not (self._names and self._served and self._is_whole(self._problem.friction_inputs)):
            return False
        nodes = self._count(self._coarse, "node_count")
        return bool(self._coarse) and nodes * _POINTS_A_NODE <= self._points

    def compile_kernels(self) -> None:
        compile_kernels()

    @functools.cached_property
    def _kept(self) -> dict[tuple, dict[str, Value]]:
        return {}

    def _count(self, level: Level, what: str) -> int:
        sizes = enumerate(self._shape)
        return math.prod(getattr(level[k], what) if k in level else n for k, n in sizes)

    @functools.cached_property
    def _coarse(self) -> Level:
        bending = _GAS_BENDING if self._problem.model.phase == "gas" else 1.0
        level = {
            axis: Pieces.coarsest(np.ravel(self._values[name]), bending)
            for axis, name in self._names.items()
            if name in smooth_inputs(self._problem)
            and FEWEST_NODES < self._shape[axis] <= self._points // _LEAST_LINES
        }
        return {axis: pieces for axis, pieces in level.items() if pieces.spans}

    @functools.cached_property
    def _fine(self) -> Level:
        """The smallest pieces whose nodes are still a small part of the work."""
        level, widths = self._coarse, {k: pieces.widest for k, pieces in self._coarse.items()}
        while any(widths.values()):
            axis = max(widths, key=widths.__getitem__)
            finer = level | {axis: level[axis].halved(0.8 * widths[axis])}
            nodes, cells = self._count(finer, "node_count"), self._count(finer, "count")
            needed = max(nodes * _POINTS_A_FINE_NODE, cells * _POINTS_A_CELL / self._effort)
            if needed > self._points:
                widths[axis] = 0.0
            else:
                level, widths[axis] = finer, finer[axis].widest
        return level

    def _fill(self, region: Region, out: Arrays, heeds_head: bool) -> None:
        values = cut_all(self._values, region)
        orders = {
            axis: order
            for axis in self._coarse
            if (order := _order(np.ravel(values[self._names[axis]]))) is not None
        }
        for axis, order in orders.items():
            values[self._names[axis]] = np.take(values[self._names[axis]], order, axis)
        ordered = {name: np.empty(x.shape, x.dtype) for name, x in out.items() if orders}
        self._solve_sorted(values, ordered or out, heeds_head)
        for name, result in ordered.items():
            for axis, order in orders.items():
                result = result.take(np.argsort(order), axis)
            out[name][...] = result

    def _solve_sorted(self, values: dict[str, Value], out: Arrays, heeds_head: bool) -> None:
        shape = next(iter(out.values())).shape
        last = _Survey(self._problem, self._stretches(self._coarse, values, shape))
        surveys, left = [last], dict.fromkeys(out, np.ones(last.cells, bool))
        left = last.run(self._at_nodes(last, values, left, heeds_head), left)
        if left and self._fine is not self._coarse:
            halves = {k: x.count / self._coarse[k].count for k, x in self._fine.items()}
            hopeful = last.share_cut(halves) < _MOST_CUT
            if (hopeful & _any(left)).any():
                coarse = last
                last = _Survey(self._problem, self._stretches(self._fine, values, shape))
                left = {name: coarse.refined(cells, last) for name, cells in left.items()}
                tried = coarse.refined(hopeful, last)
                left = last.run(self._at_nodes(last, values, left, heeds_head), left, tried)
                surveys.append(last)
        for name in out:
            if dtype_of(name) is not np.float64:
                codes = sum(each.refined(each.codes(name), last) for each in surveys)
                _fill(np.asarray(codes, dtype_of(name)), last, out[name])
        # Boxes may take in cells that passed, so those are written afterwards.
        for box in last.boxes(_any(left), self._effort) if left else ():
            region = last.region(box)
            failed = {n: cut(out[n], region) for n, cells in left.items() if cells[box].any()}
            self._directly(cut_all(values, region), failed, heeds_head)
        for survey in surveys:
            for name, cells in survey.passed.items():
                if dtype_of(name) is np.float64 and cells.any():
                    spread(survey.solved[name], survey.cuts, survey.weights, cells, out[name])

    def _stretches(self, level: Level, values: Mapping[str, Value], shape: Sequence[int]) -> list:
        return [
            level[axis].stretch(np.ravel(values[self._names[axis]]))
            if axis in level
            else Stretch.of_points(size)
            for axis, size in enumerate(shape)
        ]

    def _at_nodes(
        self, survey: "_Survey", values: Mapping[str, Value], asked: Cells, heeds_head: bool
    ) -> dict[str, Value]:
        """The inputs, the outputs and the rows of their seams."""
        moved, rank = dict(values), len(self._shape)
        for axis, stretch in enumerate(survey.stretches):
            if stretch.nodes is not None:
                shape = [-1 if k == axis else 1 for k in range(rank)]
                moved[self._names[axis]] = stretch.nodes.reshape(shape)
        known = {**self._problem.defaults, **moved}
        known.pop("static_head", None)  # with a delivery head, that row is more than the input
        rows = {row for seam in _seams(self._problem, asked) for row in seam.rows} - known.keys()
        wanted = sorted({*asked, *rows, "diameter", "status", *["head"] * heeds_head})
        problem = self._problem.with_outputs(*wanted)
        nodes, points = (math.prod(int(x[k][-1]) for x in survey.cuts) for k in range(2))
        if nodes * _POINTS_A_NODE <= points or nodes > _MOST_KEPT_NODES:
            return known | problem.solve(moved, self._gaps)
        # A block that is small beside its cells shares them with the next.
        key = (*wanted, *(np.asarray(moved[name]).tobytes() for name in self._shapes))
        if (solved := self._kept.get(key)) is None:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            self._kept[key] = solved = problem.solve(moved, self._gaps)
        return known | solved


def _seams(problem: Problem, asked: Cells) -> list[Seam]:
    return [x for x in seams_of(problem) if not x.outputs or asked.keys() & x.outputs]


class _Survey:
    """The cells of one level in one block, and which of them pass for each output."""

    def __init__(self, problem: Problem, stretches: Sequence[Stretch]) -> None:
        self._problem, self.stretches = problem, stretches
        self.cuts, self.weights = [x.cuts for x in stretches], [x.weights for x in stretches]
        self.cells = tuple(each.points.size - 1 for each in self.cuts)
        self._judge = Judge(self.cuts)
        self.solved: dict[str, Any] = {}
        self.passed: Cells = {}

    def run(self, at_nodes: dict[str, Value], asked: Cells, tried: Any = True) -> Cells:
        """Return the cells that are still to do."""
        self.solved, seams = at_nodes, _seams(self._problem, asked)
        with np.errstate(all="ignore"):
            sound = self._one_regime(seams, _any(asked) & tried)
            for name, cells in asked.items():
                passing = cells & sound
                for seam in seams:
                    if name in seam.outputs:
                        passing = self._verdicts(seam, passing) == SOUND
                test = self._judge.smooth if dtype_of(name) is np.float64 else self._judge.constant
                is_judged = name == "diameter"
                self.passed[name] = passing if is_judged else test(self.solved[name], passing)
        left = {name: cells & ~self.passed[name] for name, cells in asked.items()}
        return {name: cells for name, cells in left.items() if cells.any()}

    def _one_regime(self, seams: Sequence[Seam], cells: np.ndarray) -> np.ndarray:
        cells = self._judge.smooth(self.solved["diameter"], cells)
        binding = np.zeros(self.cells, int)
        for seam in seams:
            if not seam.outputs:
                verdicts = self._verdicts(seam, cells)
                binding += verdicts == ZERO
                cells = verdicts >= SOUND if seam.binds else verdicts == SOUND
        return cells & (binding == (self._problem.task == "optimize"))

    def _verdicts(self, seam: Seam, cells: np.ndarray) -> np.ndarray:
        if not cells.any():
            return cells
        margin = seam.margin(*(np.asarray(self.solved[row]) for row in seam.rows))
        return self._judge.signed(margin, cells)

    def share_cut(self, pieces: Mapping[int, float]) -> np.ndarray:
        """About what share of each cell a change of flags would spoil, if cut in so many pieces."""
        flags = np.broadcast_to(self.solved["status"], [each.nodes[-1] for each in self.cuts])
        counts = [np.diff(each.nodes) for each in self.cuts]
        changes = np.zeros(flags.shape)
        for axis, count in pieces.items():
            before = np.arange(flags.shape[axis]) - 1
            before[self.cuts[axis].nodes[:-1]] += 1
            weights = (counts[axis] / count).repeat(counts[axis])
            changed = np.moveaxis(flags != flags.take(before, axis), axis, -1)
            changes += np.moveaxis(changed * weights, -1, axis)
        for axis, each in enumerate(self.cuts):
            changes = np.add.reduceat(changes, each.nodes[:-1], axis)
        return changes / functools.reduce(np.multiply.outer, counts)

    def codes(self, flags: str) -> np.ndarray:
        """The flags of each cell that passed, and 0 for the others."""
        if flags not in self.passed:
            return np.zeros(self.cells, np.uint8)
        nodes = np.broadcast_to(self.solved[flags], [each.nodes[-1] for each in self.cuts])
        return nodes[np.ix_(*(each.nodes[:-1] for each in self.cuts))] * self.passed[flags]

    def refined(self, by_cell: np.ndarray, finer: "_Survey") -> np.ndarray:
        if finer is self:
            return by_cell
        pairs = zip(self.cuts, finer.cuts, strict=True)
        parents = (np.searchsorted(x.points, y.points[:-1], "right") - 1 for x, y in pairs)
        return by_cell[np.ix_(*parents)]

    def region(self, box: Region) -> Region:
        pairs = zip(self.cuts, box, strict=True)
        return tuple(slice(x.points.item(own.start), x.points.item(own.stop)) for x, own in pairs)

    def boxes(self, cells: np.ndarray, effort: int) -> Iterator[Region]:
        """A few boxes that hold these cells, and not many other points."""
        sizes = functools.reduce(np.multiply.outer, (np.diff(each.points) for each in self.cuts))
        waste = np.where(cells, 0, sizes * effort)
        todo = [tuple(slice(0, count) for count in self.cells)]
        while todo:
            box = todo.pop()
            spans = zip(box, np.nonzero(cells[box]), strict=True)
            box = tuple(slice(x.start + k.min(), x.start + k.max() + 1) for x, k in spans)
            if waste[box].sum() <= _WORTH_A_CALL:
                yield box
                continue
            mixed = (k for k in range(len(box)) if np.diff(cells[box], axis=k).any())
            axis = max(mixed, key=lambda k: box[k].stop - box[k].start)
            start, stop = box[axis].start, box[axis].stop
            for half in (slice(start, (start + stop) // 2), slice((start + stop) // 2, stop)):
                todo.append((*box[:axis], half, *box[axis + 1 :]))


def _any(masks: Cells) -> np.ndarray:
    return np.logical_or.reduce([*masks.values()])


def _order(points: np.ndarray) -> np.ndarray | None:
    """What sorts them, unless they rise or fall already."""
    is_sorted = (points[1:] >= points[:-1]).all() or (points[1:] <= points[:-1]).all()
    return None if is_sorted else np.argsort(points)


def _fill(codes: np.ndarray, survey: _Survey, out: np.ndarray) -> None:
    if codes.min() == codes.max():
        out.fill(codes.item(0))
        return
    rows, starts = over_points(codes, survey.cuts, range(1, out.ndim)), survey.cuts[0].points
    for row, start, stop in zip(rows, starts, starts[1:], strict=False):
        out[start:stop] = row
