"""A slow, smooth function as polynomial patches, each built when first needed and then checked.

The cells are fixed, and a patch depends on its cell alone. So a value never depends on what else
was asked, and results are the same byte for byte however a study is cut into blocks.
"""

import functools
import math
import threading
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from pipesweep_kernels.machine.patches import (
    NO_PATCH,
    OCTAVES,
    UNBUILT,
    WIDTH,
    X_TERMS,
    Y_TERMS,
    evaluate_patches,
)

# Elasticities need the first. The second is for where the function has a kink or is noisy.
_AIM, _ENOUGH = 1e-10, 1e-8
_SPLITS_FOR_AIM = 2

Span = tuple[float, float]


class Table:
    """`function` of one or two positive numbers, which gives `count` values, or NaN in them all.

    An octave of the first argument starts as 2**`x_bits` cells. A cell that no patch fits is split,
    and after `splits` of those its points go to the function itself.
    """

    def __init__(
        self,
        function: Callable[..., Sequence[float]],
        *,
        arguments: int,
        count: int,
        x_bits: int,
        splits: int,
    ) -> None:
        if not 2 <= count <= WIDTH:
            raise ValueError(f"a table holds 2 to {WIDTH} functions, not {count}")
        self._function = function if arguments == 2 else lambda x, _: function(x)
        self._flat = arguments == 1
        self._count, self._x_bits, self._splits = count, x_bits, splits
        self._lock = threading.Lock()
        self._depths: dict[int, int] = {}  # of the links below the roots, by place
        # Replaced and never changed, since kernels read them without the lock. Patch 0 is idle.
        self._tree = (
            np.full(OCTAVES * (OCTAVES << x_bits), UNBUILT, np.int32),
            np.zeros(X_TERMS * Y_TERMS * WIDTH),
        )

    def __call__(self, x: ArrayLike, y: ArrayLike = 1.0) -> np.ndarray:
        """The values along a new first axis, before the shape that x and y broadcast to."""
        if np.ndim(y) == 0:
            values = self._rows(np.reshape(x, (1, -1)), np.reshape(y, 1))
            return values.reshape(self._count, *np.shape(x))
        shape = np.broadcast_shapes(np.shape(x), np.shape(y))
        y = np.reshape(y, (1,) * (len(shape) - np.ndim(y)) + np.shape(y))
        # The axes of y go first, since the kernel is quickest while y stays the same.
        order = sorted(range(len(shape)), key=lambda axis: y.shape[axis] == 1)
        turned = np.broadcast_to(x, shape).transpose(order)
        if not turned.size:
            return np.empty((self._count, *shape))
        values = self._rows(turned.reshape(y.size, -1), y.ravel())
        back = (1 + order.index(axis) for axis in range(len(shape)))
        return np.ascontiguousarray(values.reshape(-1, *turned.shape).transpose(0, *back))

    def _rows(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        out, missed = np.empty((self._count, *x.shape)), np.empty((x.size, 2), np.int64)
        misses = evaluate_patches(*self._tree, self._x_bits, _fixed(x), _fixed(y), out, missed)
        if misses:
            index, places = missed[:misses].T
            x, y = x.ravel()[index], y[index // x.shape[1]]
            if places.max() < 0:
                found = self._directly(x, y)
            else:
                places, first = np.unique(places, return_index=True)
                self._build(places[places >= 0], x[first[places >= 0]], y[first[places >= 0]])
                found = self._rows(x[:, None], y)[..., 0]
            out.reshape(self._count, -1)[:, index] = found
        return out

    def _directly(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        points, back = np.unique(np.column_stack([x, y]), axis=0, return_inverse=True)
        return np.array([self._function(*point) for point in points.tolist()])[back.ravel()].T

    def _build(self, places: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> None:
        """Fill the links at `places`, given a point in the cell of each."""
        with self._lock:
            links, patches = self._tree[0].copy(), [self._tree[1]]
            numbered, end = patches[0].size // (X_TERMS * Y_TERMS * WIDTH), links.size
            for place, x, y in zip(places.tolist(), xs.tolist(), ys.tolist(), strict=True):
                if links[place] != UNBUILT:  # another thread came first
                    continue
                depth = self._depths.get(place, 0)
                tolerance = _AIM if depth < _SPLITS_FOR_AIM else _ENOUGH
                patch = self._fit(_span(x, self._x_bits + depth), _span(y, depth), tolerance)
                if patch is not None:
                    links[place] = numbered + len(patches) - 1
                    patches.append(patch.ravel())
                elif depth == self._splits:
                    links[place] = NO_PATCH
                else:
                    links[place] = -end
                    self._depths |= dict.fromkeys(range(end, end + 4), depth + 1)
                    end += 4
            quarters = np.full(end - links.size, UNBUILT, np.int32)
            self._tree = np.concatenate([links, quarters]), np.concatenate(patches)

    def _fit(self, x_span: Span, y_span: Span, tolerance: float) -> np.ndarray | None:
        """The patch through Chebyshev's nodes, if it holds between them and along its edges."""
        y_terms = 1 if self._flat else Y_TERMS
        x_checks = chebyshev.chebpts2(X_TERMS + 1)
        y_checks = np.zeros(1) if self._flat else chebyshev.chebpts2(Y_TERMS + 1)
        values = self._sample(
            x_span, chebyshev.chebpts1(X_TERMS), y_span, chebyshev.chebpts1(y_terms)
        )
        if values is None:
            return None
        middle = values[X_TERMS // 2, y_terms // 2]  # taken out, to keep rounding small
        powers = np.einsum("ai,ijf->ajf", _to_powers(X_TERMS), values - middle)
        powers = np.einsum("bj,ajf->abf", _to_powers(y_terms), powers)
        powers[0, 0] += middle
        fitted = np.moveaxis(polynomial.polygrid2d(x_checks, y_checks, powers), 0, -1)
        for row, x in zip(fitted, x_checks[:, None], strict=True):
            true = self._sample(x_span, x, y_span, y_checks)
            if true is None or (abs(row - true) > tolerance * abs(true)).any():
                return None
        patch = np.zeros((X_TERMS, Y_TERMS, WIDTH))
        patch[:, :y_terms, : self._count] = powers
        return patch

    def _sample(
        self, x_span: Span, across: np.ndarray, y_span: Span, up: np.ndarray
    ) -> np.ndarray | None:
        """The function on a grid of places in a cell, or None if it fails at any."""
        values = []
        for x in (x_span[0] + x_span[1] * across).tolist():
            for y in (y_span[0] + y_span[1] * up).tolist():
                values.append(self._function(x, y))
                if math.isnan(values[-1][0]):
                    return None
        return np.reshape(values, (across.size, up.size, self._count))


def _span(value: float, bits: int) -> Span:
    """The middle and half width of the cell of `value`, with 2**bits cells to an octave."""
    width = math.ldexp(1.0, math.frexp(value)[1] - 1 - bits)
    return (math.floor(value / width) + 0.5) * width, width / 2


@functools.cache
def _to_powers(terms: int) -> np.ndarray:
    """The matrix from values at Chebyshev's nodes to the coefficients of powers."""
    return np.linalg.inv(polynomial.polyvander(chebyshev.chebpts1(terms), terms - 1))


def _fixed(values: np.ndarray) -> np.ndarray:
    """A contiguous, read-only view, since the kernel must see one signature only."""
    view = np.ascontiguousarray(values, np.float64).view()
    view.flags.writeable = False
    return view
