"""Up to four smooth functions of positive x and y, as polynomials on a tree of cells.

A float's leading bits name its cell and the rest are its place there, so no logarithm or search
is needed. A root cell is an octave of y by 1/2**x_bits of an octave of x. A link says what a cell
holds: the number of its patch, `UNBUILT`, `NO_PATCH`, or minus the place of its quarters' links.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.core import cgutils
from numba.extending import intrinsic

from .jit import array_kernel, inline
from .simd_math import bits, from_bits

X_TERMS, Y_TERMS, WIDTH = 8, 6, 4  # a patch's shape: powers of x, powers of y, functions
FIRST_OCTAVE, OCTAVES = -6, 40
UNBUILT, NO_PATCH = 0, -1

_FIRST_EXPONENT = 1023 + FIRST_OCTAVE
_FRACTION = (1 << 52) - 1
_TWO = 1024 << 52


def _horner(terms: int) -> Any:
    """f(array, start, x): WIDTH polynomials in one vector, their terms from array[start] on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, start, x = arguments
        vector = ir.VectorType(ir.DoubleType(), WIDTH)
        lanes = [ir.IntType(32)(lane) for lane in range(WIDTH)]
        fused = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{WIDTH}f64"
        )
        data = context.make_array(signature.args[0])(context, builder, array).data
        first = builder.bitcast(builder.gep(data, [start]), vector.as_pointer())
        spread = vector(ir.Undefined)
        for lane in lanes:
            spread = builder.insert_element(spread, x, lane)
        total = None
        for power in reversed(range(terms)):
            term = builder.load(builder.gep(first, [ir.IntType(32)(power)]), align=8)
            total = term if total is None else builder.call(fused, [total, spread, term])
        values = [builder.extract_element(total, lane) for lane in lanes]
        return context.make_tuple(builder, signature.return_type, values)

    def typer(_: Any, array: Any, start: Any, x: Any) -> Any:
        return types.UniTuple(types.float64, WIDTH)(array, types.int64, types.float64), generate

    return intrinsic(typer)


_in_x, _in_y = _horner(X_TERMS), _horner(Y_TERMS)


@inline
def _place(word: int, used: int) -> float:
    """Where a float lies in its cell, from -1 to 1, if `used` bits of its fraction name that."""
    return from_bits(((word << used) & _FRACTION) | _TWO) - 3.0


@array_kernel
def evaluate_patches(
    links: np.ndarray,
    patches: np.ndarray,
    x_bits: int,
    x: np.ndarray,
    y: np.ndarray,
    out: np.ndarray,
    missed: np.ndarray,
) -> int:
    """Write the functions at x[j, i] and y[j] to out[:, j, i], two to four of them.

    Returns how many points had no patch. Each has a row of `missed`: its flat index, and the place
    of its link if that is unbuilt, or else -1.
    """
    # Each patch keeps its polynomial in x for the last y, so a repeated y costs nothing.
    count = patches.size // (X_TERMS * Y_TERMS * WIDTH)
    last_y = np.full(count, math.nan)
    kept = np.empty(count * X_TERMS * WIDTH)
    functions, misses = out.shape[0], 0
    for j in range(uint64(x.shape[0])):
        y_here = y[j]
        y_word = bits(y_here)
        row = (y_word >> 52) - _FIRST_EXPONENT
        columns = OCTAVES << x_bits if 0 <= row < OCTAVES else 0
        for i in range(uint64(x.shape[1])):
            x_word = bits(x[j, i])
            column = (x_word >> (52 - x_bits)) - (_FIRST_EXPONENT << x_bits)
            place, link, depth = row * columns + column, NO_PATCH, 0
            if uint64(column) < uint64(columns):
                link = links[uint64(place)]
            while link < NO_PATCH:
                depth += 1
                right, upper = (x_word >> (52 - x_bits - depth)) & 1, (y_word >> (52 - depth)) & 1
                place = right + 2 * upper - link
                link = links[uint64(place)]
            if link <= UNBUILT:
                for function in range(functions):
                    out[function, j, i] = math.nan
                if not (math.isnan(x[j, i]) or math.isnan(y_here)):
                    missed[misses, 0] = j * uint64(x.shape[1]) + i
                    missed[misses, 1] = place if link == UNBUILT else -1
                    misses += 1
                continue
            first = link * X_TERMS * WIDTH
            if last_y[uint64(link)] != y_here:
                last_y[uint64(link)] = y_here
                up = _place(y_word, depth)
                for power in range(X_TERMS):
                    start = first + power * WIDTH
                    terms = _in_y(patches, start * Y_TERMS, up)
                    for function in range(WIDTH):
                        kept[uint64(start + function)] = terms[function]
            values = _in_x(kept, first, _place(x_word, x_bits + depth))
            out[0, j, i], out[1, j, i] = values[0], values[1]
            if functions > 2:
                out[2, j, i] = values[2]
            if functions > 3:
                out[3, j, i] = values[3]
    return misses
