"""Polynomials through Chebyshev's nodes, on the cells of a grid: check them, and spread them.

Each axis is cut into pieces, and a cell is one piece of each. A piece has its ends among its nodes,
or is a single point. A spread value is one fixed chain of operations on its own cell's nodes, so
its bits do not depend on which other points are asked for. BLAS would not promise that.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .calls import call, compiled
from .jit import inline
from .lanes import BLOCK, Block, Parts, bytes_at, floats_at, integers_at, shift
from .simd_math import INF, at_least, at_most, pick

MOST_NODES = 32
UNSURE, SOUND, ZERO = 0, 1, 2  # the verdicts on a cell

_WIDE = 32  # values in one pass. Arrays that are read have this much room after their end.
_LINES = 4  # along the last axis, that share each load of the weights
_TAIL = 2e-10  # the most for a line's last two coefficients, as a share of its least value
_SPAN = 20.0  # an error spreads over its cell, so a line counts as at most this times the least
_NOISE, _CLEAR, _FAR = 2e-8, 1e-7, 1 / 3  # of a margin
_CONSTANT, _SMOOTH, _SIGNED = range(3)

# Row n has the n nodes, from -1 to 1.
NODES = np.zeros((MOST_NODES + 1, MOST_NODES))
for _count in range(2, MOST_NODES + 1):
    NODES[_count, :_count] = [-math.cos(math.pi * k / (_count - 1)) for k in range(_count)]


class Cuts(NamedTuple):
    """Where the pieces of an axis start, and where the last ends."""

    nodes: np.ndarray
    points: np.ndarray


def _roomy(*shape: int) -> np.ndarray:
    """It starts on a cache line, since a vector that straddles two takes twice as long to load."""
    size = math.prod(shape)
    room = np.empty(size + _WIDE + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + size].reshape(shape)


@inline
def _pitch(points: int) -> int:
    return (points + 7) & -8


@inline
def _tail(cell: Block, size: int, count: int, step: int, nodes: Block, least: float) -> float:
    """The most that the last two coefficients of a line along one axis are of its values."""
    worst = 0.0
    for outer in range(0, size, count * step):
        for inner in range(step):
            line = shift(cell, outer + inner)
            first, end = line[0], line[(count - 1) * step]
            last = next_last = 0.5 * (end - first)
            for k in range(count - 2, 0, -1):
                rise = line[k * step] - first
                last, next_last = rise - last, rise * nodes[k] - next_last
            scale = at_most(at_most(abs(first), abs(end)), _SPAN * least)
            worst = at_least(worst, (abs(last) + 2.0 * abs(next_last)) / ((count - 1) * scale))
    return worst


@inline
def _bulge(cell: Block, size: int, count: int, step: int, nodes: Block) -> float:
    """The furthest that a node lies from the chord of its neighbours along one axis."""
    worst = 0.0
    for k in range(1, count - 1):
        share = (nodes[k] - nodes[k - 1]) / (nodes[k + 1] - nodes[k - 1])
        for outer in range(k * step, size, count * step):
            for inner in range(step):
                here = shift(cell, outer + inner)
                chord = here[-step] + share * (here[step] - here[-step])
                worst = at_least(worst, abs(here[0] - chord))
    return worst


@inline
def _locate(index: int, axes: int, layout: Parts, counts: Parts, places: Parts) -> int:
    """Write a cell's count of nodes along each axis, and each node's place. Return how many."""
    size, stride = 1, 1
    places[0] = 0
    for back in range(axes):
        axis = axes - 1 - back
        pieces, starts = layout[2 * axis], integers_at(layout[2 * axis + 1])
        piece, index = index % pieces, index // pieces
        counts[axis] = starts[piece + 1] - starts[piece]
        for i in range(size):
            places[i] += starts[piece] * stride
        for k in range(1, counts[axis]):
            for i in range(size):
                places[k * size + i] = places[i] + k * stride
        size, stride = size * counts[axis], stride * starts[pieces]
    return size


def _judge(
    values_at: int, verdicts_at: int, cells: int, layout_at: int, room: int, nodes: int, test: int
) -> None:
    values, verdicts, layout = floats_at(values_at), bytes_at(verdicts_at), integers_at(layout_at)
    axes, largest = layout[0], layout[1]
    cell, places = floats_at(room), shift(integers_at(room), largest)
    counts = shift(places, largest)
    for index in range(cells):
        if verdicts[index] == UNSURE:
            continue
        size = _locate(index, axes, shift(layout, 2), counts, places)
        low, high, gaps = INF, -INF, 0
        for i in range(size):
            value = cell[i] = values[places[i]]
            low, high, gaps = at_most(low, value), at_least(high, value), gaps + (value != value)
        least, most = at_least(low, -high), at_least(high, -low)  # below 0 if the signs differ
        verdict = UNSURE
        if gaps:
            verdict = UNSURE
        elif test == _SIGNED and most < _NOISE:
            verdict = ZERO
        elif least > _FAR if test == _SIGNED else low == high:
            verdict = SOUND
        elif test != _CONSTANT and least > 0.0 and most < INF:
            rough, step = 0.0, size
            for axis in range(axes):
                count = counts[axis]
                step //= count
                own = shift(floats_at(nodes), count * MOST_NODES)
                if test == _SIGNED:
                    rough += _bulge(cell, size, count, step, own)
                elif count > 1:
                    rough = at_least(rough, _tail(cell, size, count, step, own, least))
            holds = rough <= _TAIL if test == _SMOOTH else least - rough > _CLEAR
            verdict = SOUND if holds else UNSURE
        verdicts[index] = verdict


class Judge:
    """Verdicts on the cells that are `asked` about, from values at the nodes. Others are UNSURE."""

    def __init__(self, cuts: Sequence[Cuts]) -> None:
        self._cuts, self._shape = cuts, tuple(int(each.nodes[-1]) for each in cuts)
        largest = math.prod(int(np.diff(each.nodes).max()) for each in cuts)
        axes = (x for each in cuts for x in (each.nodes.size - 1, each.nodes.ctypes.data))
        self._layout = np.array([len(cuts), largest, *axes], np.int64)
        self._room = np.empty(2 * largest + len(cuts))

    def _judged(self, values: Any, asked: np.ndarray, test: int) -> np.ndarray:
        verdicts = asked.astype(np.uint8, order="C")
        values = np.ascontiguousarray(np.broadcast_to(values, self._shape), np.float64)
        call(_judge, values, verdicts, verdicts.size, self._layout, self._room, NODES, test)
        return verdicts

    def constant(self, values: Any, asked: np.ndarray) -> np.ndarray:
        return self._judged(values, asked, _CONSTANT) == SOUND

    def smooth(self, values: Any, asked: np.ndarray) -> np.ndarray:
        """Where the values are constant, or of one sign and fitted by their polynomial."""
        return self._judged(values, asked, _SMOOTH) == SOUND

    def signed(self, margin: Any, asked: np.ndarray) -> np.ndarray:
        """SOUND where a margin keeps clear of 0, even between nodes; ZERO where it stays there.

        Between two nodes, a parabola dips a quarter as far as the allowance that is made for it.
        """
        if np.min(margin) > _FAR or np.max(margin) < -_FAR:
            return asked.astype(np.uint8)
        return self._judged(margin, asked, _SIGNED)


def _weigh(
    places_at: int, weights_at: int, pieces: int, node_cuts: int, point_cuts: int, nodes_at: int
) -> None:
    places, weights = floats_at(places_at), floats_at(weights_at)
    starts, ends = integers_at(node_cuts), integers_at(point_cuts)
    pitch = _pitch(ends[pieces])
    for piece in range(pieces):
        count = starts[piece + 1] - starts[piece]
        nodes = shift(floats_at(nodes_at), count * MOST_NODES)
        for point in range(ends[piece], ends[piece + 1]):
            total, sign = 0.0, 1.0
            for k in range(count):
                distance = places[point] - nodes[k]
                half = pick((k == 0) | (k == count - 1), 0.5, 1.0)
                weight = half * sign / pick(distance == 0.0, 1e-100, distance)
                weights[k * pitch + point], total, sign = weight, total + weight, -sign
            for k in range(count):
                weights[k * pitch + point] /= total
            weights[point] = 1.0


def weights_at(places: np.ndarray, cuts: Cuts) -> np.ndarray:
    """As (node, point), by the barycentric formula, for places from -1 to 1 in their pieces.

    The first node has the weight 1, since the others will hold their differences from it.
    """
    weights = _roomy(MOST_NODES, _pitch.py_func(places.size))
    call(_weigh, places, weights, cuts.nodes.size - 1, *cuts, NODES)
    return weights


def _mix_lines(builder: Any, lines: Sequence[tuple[Any, Any]], *walk: Any) -> None:
    """For each (target, numbers), with one load of each row."""
    step, rows, pitch, count = walk
    vector, word = ir.VectorType(ir.DoubleType(), _WIDE), ir.IntType(32)
    fused = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{_WIDE}f64"
    )
    totals = [cgutils.alloca_once_value(builder, vector([0.0] * _WIDE)) for _ in lines]
    with cgutils.for_range(builder, count) as loop:
        start = builder.gep(rows, [builder.mul(loop.index, pitch)])
        row = builder.load(builder.bitcast(start, vector.as_pointer()), align=8)
        for (_, numbers), total in zip(lines, totals, strict=True):
            number = builder.load(builder.gep(numbers, [builder.mul(loop.index, step)]))
            copies = builder.insert_element(vector(ir.Undefined), number, word(0))
            copies = builder.shuffle_vector(copies, copies, ir.VectorType(word, _WIDE)([0] * _WIDE))
            builder.store(builder.call(fused, [copies, row, builder.load(total)]), total)
    for (target, _), total in zip(lines, totals, strict=True):
        builder.store(builder.load(total), builder.bitcast(target, vector.as_pointer()), align=8)


@intrinsic
def _mix(_: Any, target: Any, numbers: Any, step: Any, rows: Any, pitch: Any, count: Any) -> Any:
    """target[j] = the sum over k < count of numbers[k step] rows[k pitch + j], for j < `_WIDE`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _mix_lines(builder, [arguments[:2]], *arguments[2:])

    return types.void(BLOCK, BLOCK, types.int64, BLOCK, types.int64, types.int64), generate


@intrinsic
def _mix_many(
    _: Any, target: Any, points: Any, numbers: Any, nodes: Any, rows: Any, pitch: Any, count: Any
) -> Any:
    """`_mix` for `_LINES` lines of so many points and nodes: at once, if registers hold them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, points, numbers, nodes, *walk = arguments
        lines = [(target, numbers)]
        while len(lines) < _LINES:
            lines.append((builder.gep(lines[-1][0], [points]), builder.gep(lines[-1][1], [nodes])))
        together = _LINES if "+avx512f" in context.codegen().magic_tuple()[2] else 1
        for first in range(0, _LINES, together):
            _mix_lines(builder, lines[first : first + together], nodes.type(1), *walk)

    return types.void(*[BLOCK, types.int64] * 3, types.int64), generate


@inline
def _mix_row(
    out: Block, length: int, numbers: Block, step: int, rows: Block, pitch: int, count: int
) -> None:
    """`_mix` for any length from `_WIDE` up. The last pass overlaps the one before."""
    for start in range(0, length, _WIDE):
        j = min(start, length - _WIDE)
        _mix(shift(out, j), numbers, step, shift(rows, j), pitch, count)


@inline
def _spread_piece(
    out: Block,
    points: int,
    after: int,
    values: Block,
    count: int,
    weights: Block,
    pitch: int,
    room: Block,
) -> None:
    """Vectors run along the axis itself if few values follow each point, and else along those."""
    along = after < 8
    lines, length = (after, points) if along else (points, after)
    line_step, stride = (1, after) if along else (after, 1)
    numbers, step = (values, after) if along else (weights, pitch)
    rows, row_pitch = (weights, pitch) if along else (values, after)
    for line in range(lines):
        target, own = shift(out, line * line_step), shift(numbers, line)
        if stride == 1 and length >= _WIDE:
            _mix_row(target, length, own, step, rows, row_pitch, count)
            continue
        for start in range(0, length, _WIDE):
            _mix(room, own, step, shift(rows, start), row_pitch, count)
            for j in range(min(_WIDE, length - start)):
                target[(start + j) * stride] = room[j]


def _take_differences(values_at: int, before: int, after: int, pieces: int, node_cuts: int) -> None:
    """From each piece's first node. They keep a constant exact, even if it is infinite."""
    starts = integers_at(node_cuts)
    for outer in range(before):
        for piece in range(pieces):
            first = shift(floats_at(values_at), (outer * starts[pieces] + starts[piece]) * after)
            for j in range(after):
                base = first[j]
                for place in range(j + after, (starts[piece + 1] - starts[piece]) * after, after):
                    first[place] = pick(first[place] == base, 0.0, first[place] - base)


def _spread(
    values_at: int,
    out_at: int,
    wanted_at: int,
    before: int,
    after: int,
    pieces: int,
    node_cuts: int,
    point_cuts: int,
    weights_at: int,
    room_at: int,
) -> None:
    starts, ends, room = integers_at(node_cuts), integers_at(point_cuts), floats_at(room_at)
    pitch, grouped = _pitch(ends[pieces]), before - before % _LINES
    for piece in range(pieces):
        if after > 1 or wanted_at or ends[piece + 1] - ends[piece] < _WIDE:
            grouped = 0
    for outer in range(0, grouped, _LINES):
        values = shift(floats_at(values_at), outer * starts[pieces])
        out = shift(floats_at(out_at), outer * ends[pieces])
        for piece in range(pieces):
            own, count = shift(values, starts[piece]), starts[piece + 1] - starts[piece]
            for start in range(ends[piece], ends[piece + 1], _WIDE):
                j = min(start, ends[piece + 1] - _WIDE)
                weights = shift(floats_at(weights_at), j)
                _mix_many(shift(out, j), ends[pieces], own, starts[pieces], weights, pitch, count)
    for outer in range(grouped, before):
        for piece in range(pieces):
            if wanted_at and not bytes_at(wanted_at)[outer * pieces + piece]:
                continue
            values = shift(floats_at(values_at), (outer * starts[pieces] + starts[piece]) * after)
            count = starts[piece + 1] - starts[piece]
            out = shift(floats_at(out_at), (outer * ends[pieces] + ends[piece]) * after)
            weights = shift(floats_at(weights_at), ends[piece])
            points = ends[piece + 1] - ends[piece]
            _spread_piece(out, points, after, values, count, weights, pitch, room)


def compile_kernels() -> None:
    for function in (_weigh, _judge, _take_differences, _spread):
        compiled(function)


def over_points(by_cell: np.ndarray, cuts: Sequence[Cuts], axes: Sequence[int]) -> np.ndarray:
    """Repeat each cell's entry for its points along these axes."""
    for axis in reversed(axes):
        by_cell = by_cell.repeat(np.diff(cuts[axis].points), axis)
    return by_cell


def spread(
    at_nodes: Any,
    cuts: Sequence[Cuts],
    weights: Sequence[np.ndarray | None],
    cells: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write the polynomials to `out` in these `cells`. An axis with no weights has only nodes."""
    values = _roomy(*(int(each.nodes[-1]) for each in cuts))
    values[...] = at_nodes
    *axes, last = (axis for axis, table in enumerate(weights) if table is not None)
    for axis in (*axes, last):
        around = math.prod(values.shape[:axis]), math.prod(values.shape[axis + 1 :])
        call(_take_differences, values, *around, cuts[axis].nodes.size - 1, cuts[axis].nodes)
    for axis in (*axes, last):
        touched = np.asarray(cells.any(tuple(range(axis + 1, out.ndim)), keepdims=True))
        in_place = axis == last and out.flags.c_contiguous and bool((cells == touched).all())
        shape = (*out.shape[: axis + 1], *values.shape[axis + 1 :])
        target = out if in_place else _roomy(*shape)
        wanted = (
            0 if touched.all() else np.ascontiguousarray(over_points(touched, cuts, range(axis)))
        )
        sizes = math.prod(shape[:axis]), math.prod(shape[axis + 1 :]), cuts[axis].nodes.size - 1
        call(_spread, values, target, wanted, *sizes, *cuts[axis], weights[axis], np.empty(_WIDE))
        values = target
    if values is not out:
        np.copyto(out, values, where=over_points(cells, cuts, range(out.ndim)))
