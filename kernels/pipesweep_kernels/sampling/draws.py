"""Sobol and random points, and the inverse distribution functions that turn points into inputs.

Every array is flat and contiguous. A function of one array works in place.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import int32, int64, uint32, uint64
from numba.extending import intrinsic

from ..machine.jit import array_kernel, inline
from ..machine.lanes import LANES, Block, floats_at, shift
from ..machine.simd_math import (
    at_least,
    at_most,
    bits,
    exp,
    fma,
    from_bits,
    log,
    pick,
    polynomial,
    unmasked,
)

# Wichura's PPND16 (Applied Statistics 37, 1988, algorithm AS 241), lowest power first.
# fmt: off
_CENTRE_TOP = (
    3.3871328727963666080, 1.3314166789178437745e2, 1.9715909503065514427e3,
    1.3731693765509461125e4, 4.5921953931549871457e4, 6.7265770927008700853e4,
    3.3430575583588128105e4, 2.5090809287301226727e3)
_CENTRE_BOTTOM = (
    1.0, 4.2313330701600911252e1, 6.8718700749205790830e2,
    5.3941960214247511077e3, 2.1213794301586595867e4, 3.9307895800092710610e4,
    2.8729085735721942674e4, 5.2264952788528545610e3)
_TAIL_TOP = (
    1.42343711074968357734, 4.63033784615654529590, 5.76949722146069140550,
    3.64784832476320460504, 1.27045825245236838258, 2.41780725177450611770e-1,
    2.27238449892691845833e-2, 7.74545014278341407640e-4)
_TAIL_BOTTOM = (
    1.0, 2.05319162663775882187, 1.67638483018380384940,
    6.89767334985100004550e-1, 1.48103976427480074590e-1, 1.51986665636164571966e-2,
    5.47593808499534494600e-4, 1.05075007164441684324e-9)
_FAR_TOP = (
    6.65790464350110377720, 5.46378491116411436990, 1.78482653991729133580,
    2.96560571828504891230e-1, 2.65321895265761230930e-2, 1.24266094738807843860e-3,
    2.71155556874348757815e-5, 2.01033439929228813265e-7)
_FAR_BOTTOM = (
    1.0, 5.99832206555887937690e-1, 1.36929880922735805310e-1,
    1.48753612908506148525e-2, 7.86869131145613259100e-4, 1.84631831751005468180e-5,
    1.42151175831644588870e-7, 2.04426310338993978564e-15)
# fmt: on
GOLDEN_STEP = 0x9E3779B97F4A7C15
_RUN = 1024
_LAST_BELOW_ONE = 1.0 - 2.0**-53


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set. One must be."""
    return uint64(uint64), lambda c, b, s, args: b.cttz(args[0], ir.IntType(1)(1))


@inline
def unit_of(word: int) -> float:
    """The middle of one of 2**52 cells of (0, 1), so never 0 or 1."""
    return from_bits((word >> uint64(12)) | uint64(0x3FF0000000000000)) - _LAST_BELOW_ONE


@array_kernel
def random_points(state: int, out: np.ndarray) -> None:
    """SplitMix64 (Steele, Lea and Flood, 2014). Its state is a counter, so it can jump ahead."""
    for i in range(out.size):
        word = uint64(state) + uint64(i + 1) * uint64(GOLDEN_STEP)
        word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
        out[i] = unit_of(word ^ (word >> uint64(31)))


@array_kernel
def sobol_points(directions: np.ndarray, shifts: np.ndarray, first: int, out: np.ndarray) -> None:
    """Points from `first` on, in Gray code order, of one coordinate of several sequences.

    `directions` is (bit, sequence), and `out` is (point, sequence).
    """
    words, gray = shifts.copy(), first ^ (first >> 1)
    for bit in range(63):
        if gray >> bit & 1:
            for k in range(words.size):
                words[k] ^= directions[bit, k]
    for point in range(out.shape[0]):
        row, direction = out[point], directions[lowest_bit(uint64(first + point + 1))]
        for k in range(words.size):
            word = words[k]
            row[k] = unit_of(word)
            words[k] = word ^ direction[k]


@inline
def _gather_tails(run: Block, size: int, places: Block, tails: Block) -> int:
    """Only one value in seven needs a logarithm. List those, and return how many they are."""
    count = 0
    for first in range(0, size, 64):
        part, outer = shift(run, first), uint64(0)
        for i in range(min(size - first, 64)):
            outer |= uint64(abs(part[i] - 0.5) > 0.425) << uint64(i)
        while outer:
            place = first + int64(lowest_bit(outer))
            places[count], tails[count] = from_bits(uint64(place)), run[place]
            count, outer = count + 1, outer & (outer - uint64(1))
    return count


@inline
def _tail_scores(tails: Block, depths: Block, count: int) -> None:
    far = 0
    for k in range(count):
        depths[k] = -log(at_least(at_most(tails[k], 1.0 - tails[k]), 1e-300))
    for k in range(count):
        depths[k] = math.sqrt(depths[k])
        far += depths[k] > 5.0
    for k in range(count):
        x = depths[k] - 1.6
        size = polynomial(x, _TAIL_TOP) / polynomial(x, _TAIL_BOTTOM)
        tails[k] = math.copysign(size, tails[k] - 0.5)
    for k in range(count if far else 0):  # one value in 4e10
        x = depths[k] - 5.0
        size = polynomial(x, _FAR_TOP) / polynomial(x, _FAR_BOTTOM)
        tails[k] = pick(x > 0.0, math.copysign(size, tails[k]), tails[k])


@inline
def score_run(run: Block, size: int, room: Block) -> None:
    """`normal_scores` for at most LANES values, with `room` for three times as many."""
    places, tails, depths = room, shift(room, LANES), shift(room, 2 * LANES)
    count = _gather_tails(run, size, places, tails)
    for i in range(size):
        q = run[i] - 0.5
        r = 0.180625 - q * q
        run[i] = q * polynomial(r, _CENTRE_TOP) / polynomial(r, _CENTRE_BOTTOM)
    padded = (count + 15) & ~15  # whole vectors, since a scalar tail is slow
    for k in range(count, padded):
        tails[k] = 0.01
    _tail_scores(tails, depths, padded)
    for k in range(count):
        run[bits(places[k])] = tails[k]


@array_kernel
def _score_all(values: np.ndarray, room: np.ndarray) -> None:
    for start in range(0, values.size, LANES):
        run = shift(floats_at(values.ctypes.data), start)
        score_run(run, min(values.size - start, LANES), floats_at(room.ctypes.data))


def normal_scores(values: np.ndarray) -> None:
    """The inverse of the standard normal distribution, within a few ulp."""
    assert values.flags.carray and values.dtype == np.float64
    _score_all(values, np.empty(3 * LANES))


@inline
def stretched(x: float, offset: float, scale: float, low: float, high: float) -> float:
    """offset + scale x. The bounds only keep rounding from crossing them."""
    return at_most(at_least(fma(x, scale, offset), low), high)


@inline
def stretched_exp(x: float, offset: float, scale: float, low: float, high: float) -> float:
    """exp(offset + scale x), likewise."""
    return at_most(at_least(exp(fma(x, scale, offset)), low), high)


@inline
def in_triangle(u: float, low: float, mode: float, high: float) -> float:
    """The inverse of the triangular distribution."""
    width = high - low
    rising = u < (mode - low) / width
    reach = math.sqrt(width * pick(rising, u * (mode - low), (1.0 - u) * (high - mode)))
    return at_most(at_least(pick(rising, low + reach, high - reach), low), high)


@array_kernel
def stretch(values: np.ndarray, offset: float, scale: float, low: float, high: float) -> None:
    for i in range(values.size):
        values[i] = stretched(values[i], offset, scale, low, high)


@array_kernel
def stretch_exp(values: np.ndarray, offset: float, scale: float, low: float, high: float) -> None:
    for i in range(values.size):
        values[i] = stretched_exp(values[i], offset, scale, low, high)


@array_kernel
def triangle(values: np.ndarray, low: float, mode: float, high: float) -> None:
    for i in range(values.size):
        values[i] = in_triangle(values[i], low, mode, high)


@array_kernel
def interpolate(values: np.ndarray, reach: float, cubics: np.ndarray) -> None:
    """A piecewise cubic with even steps over ±reach. Each row has the coefficients of a step."""
    steps, places = cubics.shape[0], np.empty(_RUN, np.uint32)
    for start in range(0, values.size, _RUN):
        run = values[start : start + _RUN]
        for i in range(run.size):
            position = (run[i] + reach) * (steps / (2.0 * reach))
            place = int32(at_most(at_least(position, 0.0), steps - 1.0))
            places[i], run[i] = uint32(place), position - place
        for i in range(run.size):
            k, t = places[i], run[i]
            run[i] = fma(t, fma(t, fma(t, cubics[k, 3], cubics[k, 2]), cubics[k, 1]), cubics[k, 0])


@array_kernel
def count_below(edges: np.ndarray, values: np.ndarray, counts: np.ndarray) -> None:
    """How many of 2**k - 1 rising edges lie below each value, by a search with no branch."""
    counts[:] = 0
    step = (edges.size + 1) // 2
    while step:
        for i in range(values.size):
            counts[i] += step * (edges[uint64(counts[i] + step - 1)] < values[i])
        step //= 2


@array_kernel
def choose_among(values: np.ndarray, cumulative: np.ndarray, choices: np.ndarray) -> None:
    """The first of a short list of `choices` whose cumulative weight reaches each value."""
    chosen = np.empty(_RUN)
    for start in range(0, values.size, _RUN):
        run = values[start : start + _RUN]
        chosen[:] = choices[0]
        for k in range(1, choices.size):
            passed, choice = cumulative[k - 1], choices[k]
            for i in range(run.size):
                chosen[i] = unmasked(pick(run[i] > passed, choice, chosen[i]))
        for i in range(run.size):
            run[i] = chosen[i]
