"""Costly cases in slices, so that Ctrl-C never waits long for a kernel."""

import threading
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any

import numpy as np

Rows = Mapping[str, Any]

LEAST_EFFORT = 256  # below it, whole blocks are quick enough
_WORK = 2**20  # solutions of friction for one cost of a slice
_GROUP = 16

# Only the main thread gets Ctrl-C. It sets this event for the threads that work for it.
STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


def in_slices(
    program: Callable[..., dict[str, Any]],
    rows: Rows,
    out: Mapping[str, np.ndarray] | None,
    bounds: Rows,
    effort: int,
) -> dict[str, Any]:
    """Call a `Program`, on slices of the longest axis if each case takes much `effort`."""
    if (stop := STOP.get()) and stop.is_set():
        raise KeyboardInterrupt
    if effort < LEAST_EFFORT:
        return program(rows, out, bounds)
    shape = np.broadcast_shapes(*(x.shape for x in rows.values() if isinstance(x, np.ndarray)))
    length, cases = max(shape, default=1), int(np.prod(shape))
    size = max(_WORK * length // (effort * _GROUP * max(cases, 1)), 1) * _GROUP
    if length <= size:
        return program(rows, out, bounds)
    axis = shape.index(length)

    def cut(value: Any, start: int) -> Any:
        if np.ndim(value) == 0 or value.shape[axis] == 1:
            return value
        return value[(*[slice(None)] * axis, slice(start, start + size))]

    parts = [
        in_slices(program, {name: cut(x, start) for name, x in rows.items()}, None, bounds, 1)
        for start in range(0, length, size)
    ]
    solved = {}
    for name, first in parts[0].items():
        solved[name] = first
        if np.ndim(first) and first.shape[axis] > 1:
            # A last slice of one case comes back as a number.
            last = [*first.shape[:axis], length - size * (len(parts) - 1), *first.shape[axis + 1 :]]
            rest = np.broadcast_to(np.asarray(parts[-1][name], first.dtype), last)
            solved[name] = np.concatenate([*(part[name] for part in parts[:-1]), rest], axis)
        if out and name in out:
            np.copyto(out[name], solved[name], casting="unsafe")
            solved[name] = out[name]
    return solved
