"""Room for large results. Fresh pages cost a quarter as much as solving their cases."""

import math
import weakref
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

_HUGE_PAGE, _CACHE_LINE = 2**21, 64
_MOST_SPARE = 128 * 2**20  # bytes that are kept from results that are gone, for a call like theirs

_spare: deque[memoryview] = deque()


def aligned_empty(shape: tuple[int, ...], dtype: Any = np.float64) -> np.ndarray:
    """It starts on a cache line; and a large one fills huge pages from end to end.

    The small pages at the ends of NumPy's own take longer to fault in than all that lies between.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < _HUGE_PAGE:
        return _aligned(size, _CACHE_LINE).view(dtype).reshape(shape)
    pages = _pages(size + -size % _HUGE_PAGE)
    root = np.frombuffer(pages, np.uint8, size)  # every view of it keeps it alive
    weakref.finalize(root, _keep, pages).atexit = False
    return root.view(dtype).reshape(shape)


def _aligned(size: int, unit: int) -> np.ndarray:
    room = np.empty(size + unit, np.uint8)
    start = -room.ctypes.data % unit
    return room[start : start + size]


def _pages(size: int) -> memoryview:
    """No lock, since a finalizer may run anywhere: whoever pops spare pages has them alone."""
    with suppress(IndexError):
        for _ in range(len(_spare)):
            if (pages := _spare.popleft()).nbytes == size:
                return pages
            _spare.append(pages)
    _spare.clear()  # they served another kind of call
    return _aligned(size, _HUGE_PAGE).data


def _keep(pages: memoryview) -> None:
    if sum(each.nbytes for each in _spare.copy()) + pages.nbytes <= _MOST_SPARE:
        _spare.append(pages)
