"""The functions of `simd_math` in float32, for starting values. They do not heed NaN or inf."""

import math

from numba import float32, int32

from .jit import inline
from .simd_math import at_least, at_most, fma, polynomial, reinterpret

_LN2, _PER_LN2 = float32(math.log(2.0)), float32(1 / math.log(2.0))
_HALF_OCTAVE = 0x00400000
_ROUNDER = float32(1.5 * 2**23 + 127)
# Chebyshev fits of 2 atanh(s) / s for s² < 0.04, and of 2**x from -1/2 to 1/2.
_ATANH = tuple(map(float32, (2.0000006, 0.66639753, 0.41776354)))
_EXP2 = tuple(
    map(float32, (1.0000001, 0.69314719, 0.24022107, 0.055503571, 0.0096760319, 0.0013390863))
)
_ROUGH_SCALE, _ROUGH_ZERO = float32(math.log(2.0) / 2**23), float32(-126.957 * math.log(2.0))
_ROUGH_BITS, _ROUGH_ONE = float32(2**23 / math.log(2.0)), float32(126.957 * 2**23)

bits, from_bits = reinterpret(float32, int32), reinterpret(int32, float32)


@inline
def log_ratio(top: float, bottom: float) -> float:
    """Within 2e-7, and the rounding of the result."""
    octaves = int32(int32(bits(top) - bits(bottom) + _HALF_OCTAVE) >> 23)
    near = from_bits(int32(bits(top) - int32(octaves << 23)))
    s = (near - bottom) / (near + bottom)
    return fma(float32(octaves), _LN2, s * polynomial(s * s, _ATANH))


@inline
def log(x: float) -> float:
    return log_ratio(x, float32(1.0))


@inline
def exp(x: float) -> float:
    """Within 3e-7, for |x| < 87."""
    shifted = fma(x, _PER_LN2, _ROUNDER)
    rest = fma(x, _PER_LN2, _ROUNDER - shifted)
    return polynomial(rest, _EXP2) * from_bits(int32(bits(shifted) << 23))


@inline
def rough_log(x: float) -> float:
    return fma(float32(bits(x)), _ROUGH_SCALE, _ROUGH_ZERO)


@inline
def rough_exp(x: float) -> float:
    word = fma(x, _ROUGH_BITS, _ROUGH_ONE)
    return from_bits(int32(at_least(float32(0.0), at_most(float32(2e9), word))))
