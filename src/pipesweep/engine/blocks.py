"""Cut a grid into blocks. A plan stores nothing per block, so its size costs no memory."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Region = tuple[slice, ...]


@dataclass(frozen=True)
class BlockPlan:
    shape: tuple[int, ...]
    block_shape: tuple[int, ...]

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(-(-n // b) for n, b in zip(self.shape, self.block_shape, strict=True))

    @property
    def count(self) -> int:
        return math.prod(self.counts)

    def region(self, index: int) -> Region:
        """The slices of block `index`; blocks are numbered in C order."""
        slices = []
        for size, step in zip(reversed(self.shape), reversed(self.block_shape), strict=True):
            index, position = divmod(index, -(-size // step))
            slices.append(slice(position * step, min(size, (position + 1) * step)))
        return tuple(reversed(slices))


def plan_blocks(shape: Sequence[int], points: int, cut_first: Iterable[int] = ()) -> BlockPlan:
    """Blocks of at most `points` points, as near to cubes as the grid allows.

    Cubes keep a slice along any axis cheap to read. The axes in `cut_first` are cut to single
    steps before any other is cut, so that work which depends only on them is never repeated.
    """
    block = list(shape)
    for axes in (list(cut_first), range(len(shape))):
        others = math.prod(size for axis, size in enumerate(block) if axis not in axes)
        room = max(points // others, 1)
        by_size = sorted(axes, key=lambda axis: (block[axis], axis))
        for done, axis in enumerate(by_size):
            edge = max(int(room ** (1 / (len(by_size) - done)) + 1e-9), 1)
            pieces = -(-block[axis] // edge)
            block[axis] = -(-block[axis] // pieces)  # even pieces, so the last is not a sliver
            room = max(room // block[axis], 1)
    return BlockPlan(tuple(shape), tuple(block))


def slabs(shape: Sequence[int], points: int, cut_first: Iterable[int] = ()) -> BlockPlan:
    """Like `plan_blocks`, but cut along the leading axes, so that blocks lie in long runs."""
    block = list(shape)
    for axis in (*cut_first, *range(len(block))):
        block[axis] = max(min(points // (math.prod(block) // block[axis]), block[axis]), 1)
    return BlockPlan(tuple(shape), tuple(block))


def shape_of(region: Region) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in region)


def cut(array: np.ndarray, region: Region) -> np.ndarray:
    """The part of a broadcastable array that serves a region."""
    return array[
        tuple(slice(None) if n == 1 else part for n, part in zip(array.shape, region, strict=True))
    ]


def cut_all(values: Mapping[str, Any], region: Region) -> dict[str, Any]:
    return {n: cut(x, region) if isinstance(x, np.ndarray) else x for n, x in values.items()}


def owns(region: Region, axes: Collection[int]) -> bool:
    """Whether this block is the one to write a result that varies only along `axes`."""
    return all(part.start == 0 for axis, part in enumerate(region) if axis not in axes)
