"""pipesweep's own algorithms in JAX, for turbulent flow only and with no check of the input.

Each takes the logarithm to use: XLA's, or the polynomial that pipesweep's kernels use.
"""

import functools
import math
import os

os.environ.setdefault("XLA_FLAGS", "--xla_cpu_prefer_vector_width=512")
import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402

from peer_fluids import coefficients  # noqa: E402

jax.config.update("jax_enable_x64", True)
LN2, LN10 = math.log(2), math.log(10)
_ROUGH_ONE = int(1022.957 * 2**52)


def _bits(x):
    return jax.lax.bitcast_convert_type(x, jnp.int64)


def _from_bits(x):
    return jax.lax.bitcast_convert_type(x, jnp.float64)


def _series(x, terms):
    return functools.reduce(lambda total, term: total * x + term, reversed(terms))


def _rough_log(x):
    return (_bits(x) - _ROUGH_ONE) * (LN2 / 2**52)


def _rough_exp(x):
    return _from_bits((x * (2**52 / LN2)).astype(jnp.int64) + _ROUGH_ONE)


def _polynomial_log(x):
    octaves = (_bits(x) - 0x3FE6A09E667F3BCD) >> 52
    near = _from_bits(_bits(x) - (octaves << 52))
    s = (near - 1) / (near + 1)
    return octaves * LN2 + s * _series(s * s, [2 / (2 * k + 1) for k in range(10)])


LOGARITHMS = {"XLA's log": jnp.log, "our log": _polynomial_log}


def _root(log, reynolds, roughness):
    v = reynolds * (LN10 / 5.02)
    a = v * roughness * (1 / 3.7)
    w = _rough_log(v) - _rough_log(a + _rough_log(v) - _rough_log(a + 6.5))
    y = a + w
    q = 1 / (1 + y)
    e = (w + log(y / v)) * q
    t = e - q * e * e * (0.5 + e * (1 / 3 - 0.5 * q))
    excess = q * t * t * _series(t, [1 / k for k in range(2, 7)]) + t - e
    return a, w + (excess * (1 - q * t) - t) * y


@functools.partial(jax.jit, static_argnums=0)
def colebrook(log, reynolds, roughness):
    return (LN10 / 2) ** 2 / _root(log, reynolds, roughness)[1] ** 2


@functools.partial(jax.jit, static_argnums=0)
def optimum(log, cases):
    """A rough start, then two Newton steps on the logarithm of the zero-slope condition."""
    pipe, pumping, scale = coefficients(cases)
    n, wall = cases["price_exponent"], cases["roughness"]
    worth = pumping / (n * pipe)
    x = _rough_log(0.1 * worth) / (5 + n)
    w = _rough_log(0.27 * wall * _rough_exp(-x) + 15 * _rough_exp(x - _rough_log(scale)))
    x = (_rough_log(6.6 * worth) - _rough_log(w * w)) / (5 + n)
    for _ in range(2):
        inverse = jnp.exp(-x)
        a, w = _root(log, scale * inverse, wall * inverse)
        q = 1 / (1 + a + w)
        s, t = -2 * q, 2 * q * a / w
        bend = (s + t) * (q * q * (w - a) + 2 * q * a - 0.5 * t) - 2 * t
        fall = 5 + s + t
        residual = log(worth * (LN10 / 2) ** 2 * fall / (w * w)) - (5 + n) * x
        x += residual / (n + fall - bend / fall)
    return jnp.exp(x)
