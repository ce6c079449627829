"""A step that draws inputs straight into their rows. They are those of `draws`, bit for bit."""

from collections.abc import Callable, Sequence

import numpy as np
from numba import uint64

from ..machine.jit import inline
from ..machine.lanes import LANES, Block, Parts, floats_at, integers_at, row_at, shift
from ..machine.loops import row_list
from ..machine.steps import Step
from . import draws
from .draws import in_triangle, lowest_bit, score_run, stretched, stretched_exp, unit_of

DRAW_ROW = "draw_state"  # the address of `Drawing.state`
Map = tuple[Callable[..., None], *tuple[float, ...]]  # a kernel of `draws`, and its numbers
_KERNELS = (draws.normal_scores, draws.stretch, draws.stretch_exp, draws.triangle)
_NORMAL, _STRETCH, _STRETCH_EXP, _TRIANGLE = range(4)
_MAP_SIZE = 5
_POINT, _ROOM, _BY_INPUT = range(3)
_DIRECTIONS, _WORDS, _MAPS, _MAP_COUNT, _INPUT_SIZE = range(5)


class Drawing:
    """Sobol points from the block `first` on. A block is one point of LANES sequences.

    Each input has its directions and shifts, as for `draws.sobol_points`, and then its maps.
    """

    def __init__(
        self, first: int, inputs: Sequence[tuple[np.ndarray, np.ndarray, Sequence[Map]]]
    ) -> None:
        self._kept: list[np.ndarray] = [np.empty(3 * LANES)]
        state, gray = [first, self._kept[0].ctypes.data], first ^ (first >> 1)
        passed = [bit for bit in range(gray.bit_length()) if gray >> bit & 1]
        for directions, shifts, maps in inputs:
            numbers = np.zeros((len(maps), _MAP_SIZE))
            for own, (kernel, *given) in zip(numbers, maps, strict=True):
                own[: 1 + len(given)] = _KERNELS.index(kernel), *given
            arrays = directions, shifts ^ np.bitwise_xor.reduce(directions[passed]), numbers
            state += [*(array.ctypes.data for array in arrays), len(maps)]
            self._kept += arrays
        self.state = np.array(state, np.int64)


@inline
def _apply(numbers: Block, values: Block, room: Block) -> None:
    kind, a, b, c, d = numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]
    if kind == _NORMAL:
        score_run(values, LANES, room)
    elif kind == _STRETCH:
        for i in range(LANES):
            values[i] = stretched(values[i], a, b, c, d)
    elif kind == _STRETCH_EXP:
        for i in range(LANES):
            values[i] = stretched_exp(values[i], a, b, c, d)
    else:
        for i in range(LANES):
            values[i] = in_triangle(values[i], a, b, c)


def _draw(block: Block, count: int, parts: Parts) -> None:
    state, rows = integers_at(int(block[parts[0]])), integers_at(parts[1])
    state[_POINT] += 1
    bit = int(lowest_bit(uint64(state[_POINT])))
    for k in range(rows[0]):
        own, values = shift(state, _BY_INPUT + k * _INPUT_SIZE), row_at(block, rows[k + 1])
        words = integers_at(own[_WORDS])
        direction = shift(integers_at(own[_DIRECTIONS]), bit * LANES)
        for i in range(LANES):
            word = words[i]
            values[i], words[i] = unit_of(uint64(word)), word ^ direction[i]
        for j in range(own[_MAP_COUNT]):
            _apply(shift(floats_at(own[_MAPS]), j * _MAP_SIZE), values, floats_at(state[_ROOM]))


def drawing_of(rows: Sequence[str]) -> Step:
    """The cases must come in whole blocks."""
    return Step(_draw, frozenset([DRAW_ROW]), frozenset(rows), (DRAW_ROW, row_list(rows)))
