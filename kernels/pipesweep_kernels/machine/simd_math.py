"""Logarithm and exponential from bit operations and polynomials.

libm's versions are opaque calls that stop LLVM vectorising a loop. These inline, and use
only operations that SSE2, AVX2, AVX-512 and NEON all have.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types, uint64
from numba.extending import intrinsic

from .jit import inline

NAN, INF = math.nan, math.inf
LN2 = math.log(2.0)
_LN2_HEAD = 0.6931471803691238  # its low bits are zero, so k * head is exact
_LN2_TAIL = 1.9082149292705877e-10
_TWO_52 = 2.0**52
_TWO_52_BITS = 0x4330000000000000
# Chebyshev fits of (2 atanh(s) / s - 2) / s² for s² < 0.04, and (e**x - 1 - x) / x² to ±0.347.
_ATANH = (
    0.6666666666666694,
    0.39999999999335556,
    0.2857142883604555,
    0.22222182776674482,
    0.18184610246294064,
    0.15283703752403147,
    0.1511848710872457,
)
_SHORT_ATANH = (
    2.0000000002229466,
    0.6666665559027068,
    0.4000153876636115,
    0.2848448875556167,
    0.24350326994444135,
)  # of 2 atanh(s) / s
_EXP = (
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662399,
    0.008333333333329484,
    0.001388888891728396,
    0.00019841269865091555,
    2.4801521186860744e-05,
    2.7557265861784396e-06,
    2.762014031259617e-07,
    2.51014709588459e-08,
)
_ROUNDER = 1.5 * _TWO_52 + 1023.0  # adding it leaves a rounded, biased exponent in the low bits


def _precision(*kinds: Any) -> Any:
    return types.float32 if all(kind == types.float32 for kind in kinds) else types.float64


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [a.type], kind), [a, b, c])


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, in one instruction where the CPU has one."""
    real = _precision(a, b, c)
    return real(real, real, real), lambda context, builder, sig, args: _fused(builder, *args)


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """Sum of coefficients[k] * x**k by Estrin's scheme; for a few terms, by Horner's."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        power = args[0]
        terms = [builder.extract_value(args[1], k) for k in range(len(coefficients))]
        while len(terms) > 1 and len(coefficients) <= 5:
            terms[-2:] = [_fused(builder, terms[-1], power, terms[-2])]
        while len(terms) > 1:
            pairs = zip(terms[0::2], terms[1::2], strict=False)
            odd_one = terms[-1:] if len(terms) % 2 else []
            terms = [_fused(builder, high, power, low) for low, high in pairs] + odd_one
            power = builder.fmul(power, power)
        return terms[0]

    return coefficients.dtype(coefficients.dtype, coefficients), generate


def reinterpret(given: Any, wanted: Any) -> Any:
    """The function that reads the bits of one kind of number as the other kind."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(wanted))

    return intrinsic(lambda _, x: (wanted(given), generate))


bits, from_bits = reinterpret(types.float64, uint64), reinterpret(uint64, types.float64)


@intrinsic
def pick(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` without a branch."""
    real = _precision(yes, no)
    return real(types.boolean, real, real), lambda c, builder, sig, args: builder.select(*args)


def _bound(comparison: str, real: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x, limit = args
        return builder.select(builder.fcmp_ordered(comparison, limit, x), limit, x)

    return real(real, real), generate


@intrinsic
def at_least(_: Any, x: Any, floor: Any) -> Any:
    """The larger of the two. A NaN in `x` stays; a NaN floor is no floor."""
    return _bound(">", _precision(x, floor))


@intrinsic
def at_most(_: Any, x: Any, ceiling: Any) -> Any:
    """The smaller of the two. A NaN in `x` stays; a NaN ceiling is no ceiling."""
    return _bound("<", _precision(x, ceiling))


@inline
def _octaves_apart(top: float, bottom: float) -> tuple[float, float]:
    """How many, and `top` moved by as many to within a factor 1.5 of `bottom`."""
    apart = bits(top) - bits(bottom) + uint64(0x0008000000000000)
    near = from_bits(bits(top) - (apart & uint64(0xFFF0000000000000)))
    biased = (apart >> uint64(52)) ^ uint64(_TWO_52_BITS + 2048)
    return from_bits(biased) - (_TWO_52 + 2048.0), near


@inline
def log_ratio(top: float, bottom: float) -> float:
    """ln(top / bottom) for positive normal floats, with one division. NaN or inf gives NaN."""
    octaves, near = _octaves_apart(top, bottom)
    s = fma(top + bottom, 0.0, near - bottom) / (near + bottom)
    square = s * s
    return fma(octaves, LN2, fma(s * square, polynomial(square, _ATANH), s + s))


@inline
def short_log_ratio(top: float, bottom: float) -> float:
    """`log_ratio` within 5e-12, for a residual. It does not heed a NaN or inf in `top`."""
    octaves, near = _octaves_apart(top, bottom)
    s = (near - bottom) / (near + bottom)
    return fma(s, polynomial(s * s, _SHORT_ATANH), octaves * LN2)


@inline
def log(x: float) -> float:
    """ln(x) for a positive normal float, within 2 ulp."""
    return log_ratio(x, 1.0)


@inline
def exp(x: float) -> float:
    """e**x within 2 ulp; 0 below -709 and inf above 710."""
    x = at_most(at_least(x, -709.0), 710.0)
    shifted = fma(x, 1 / LN2, _ROUNDER)
    octaves = shifted - _ROUNDER
    rest = fma(octaves, -_LN2_TAIL, fma(octaves, -_LN2_HEAD, x))
    scale = from_bits(bits(shifted) << uint64(52))
    return (1.0 + fma(rest * rest, polynomial(rest, _EXP), rest)) * scale


@inline
def log1p(x: float) -> float:
    """ln(1 + x), accurate near 0."""
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded


@inline
def exprel(x: float) -> float:
    """(e**x - 1) / x, accurate near 0."""
    return pick(abs(x) < 0.34, fma(x, polynomial(x, _EXP), 1.0), (exp(x) - 1.0) / x)


@inline
def rough_log(x: float) -> float:
    """ln(x) within 0.03, for starting values: a float's bits are nearly its logarithm."""
    fixed_point = from_bits((bits(x) >> uint64(12)) | uint64(_TWO_52_BITS))
    return fma(fixed_point, LN2 / 2.0**40, -(2.0**12 + 1022.957) * LN2)


@inline
def rough_exp(x: float) -> float:
    """The inverse of `rough_log`, for |x| < 700."""
    return from_bits(bits(fma(x, 2.0**40 / LN2, _TWO_52 + 1022.957 * 2.0**40)) << uint64(12))


@inline
def unmasked(x: float) -> float:
    """x, or 0 for -0. LLVM turns a bare `y = pick(c, x, y)` into a masked store, which is as slow
    as six plain ones on AMD's CPUs."""
    return x + 0.0
