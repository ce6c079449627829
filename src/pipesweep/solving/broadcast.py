"""Solve a posed problem again, at points of the caller's own choosing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.program import dtype_of

from ..models.problem import Problem


def solve(problem: Problem, values: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Solve for checked inputs that broadcast as in NumPy. Every output has the full shape."""
    shape = np.broadcast_shapes(*map(np.shape, values.values()))
    flat = {
        name: np.broadcast_to(value, shape).astype(float).ravel()
        if np.ndim(value)
        else float(value)
        for name, value in values.items()
    }
    gaps = frozenset(name for name, value in flat.items() if np.isnan(value).any())
    solved = problem.solve(flat, gaps)
    size = int(np.prod(shape))
    return {
        name: np.broadcast_to(np.asarray(x, dtype_of(name)), size).reshape(shape)
        for name, x in solved.items()
    }


def of_sizes(problem: Problem, sizes: Any) -> dict[str, Any]:
    """The inputs that stand for these positions in the catalogue of an `evaluate` problem."""
    return {name: column[sizes] for name, column in problem.by_size.items()}
