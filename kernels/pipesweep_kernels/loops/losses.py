"""The head lost in a link and its slope with the flow, as EPANET 2.3 computes them.

Hazen-Williams   r |q|^0.852 q
Chezy-Manning    r |q| q
Darcy-Weisbach   f r |q| q,  f = 64 / Re up to Re 2000, Swamee-Jain from 4000, a cubic between
"""

import math

import numpy as np

from ..machine.simd_math import at_least, exp, fma, pick, short_log_ratio
from .arrays import (
    AHEAD,
    BACK,
    DARCY_WEISBACH,
    FLOW,
    HAZEN_WILLIAMS,
    LOSS,
    MINOR,
    RESISTANCE,
    REYNOLDS,
    ROUGHNESS,
    SLOPE,
    helper,
    kernel,
)

_TRICKLE = 1e-9  # m³/s; it keeps a slope above 0 in still water
_QUARTER_LN10_SQUARED = math.log(10.0) ** 2 / 4
_LAMINAR_END = 64 / 2000


@helper
def _darcy(reynolds: float, roughness: float) -> tuple[float, float]:
    """f, and Re df/dRe. `roughness` is the relative one over 3.7."""
    smooth = 5.74 * exp(-0.9 * short_log_ratio(at_least(reynolds, 4000.0), 1.0))
    inner = roughness + smooth
    log = short_log_ratio(inner, 1.0)
    shared = 1.0 / (log * inner * reynolds)  # one division serves three
    inverse, laminar = shared * inner * reynolds, 64.0 * shared * log * inner
    f = _QUARTER_LN10_SQUARED * inverse * inverse
    slope = 1.8 * f * smooth * shared * reynolds
    # Hermite's cubic in t, from 0 at Re 2000 to 1 at 4000.
    t = fma(reynolds, 1 / 2000, -1.0)
    square = 3.0 * f - 0.5 * slope - _LAMINAR_END
    cube = 0.5 * slope - 2.0 * f + _LAMINAR_END
    between = fma(t, fma(t, fma(t, cube, square), -_LAMINAR_END), _LAMINAR_END)
    bend = (1.0 + t) * fma(t, fma(3.0 * t, cube, 2.0 * square), -_LAMINAR_END)
    return (
        pick(t < 0.0, laminar, pick(t < 1.0, between, f)),
        pick(t < 0.0, -laminar, pick(t < 1.0, bend, slope)),
    )


@helper
def link_loss(
    law: int, q: float, r: float, minor: float, roughness: float, reynolds: float, gate: float
) -> tuple[float, float]:
    """The loss and its slope. `reynolds` is Re over the flow, and `gate` a linear loss."""
    size = abs(q) + _TRICKLE
    if law == HAZEN_WILLIAMS:
        wall = r * exp(0.852 * short_log_ratio(size, 1.0))
        slope = 1.852 * wall
    elif law == DARCY_WEISBACH:
        f, change = _darcy(reynolds * size, roughness)
        wall, slope = r * size * f, r * size * fma(2.0, f, change)
    else:
        wall, slope = r * size, 2.0 * r * size
    fittings = minor * size
    return (wall + fittings + gate) * q, fma(2.0, fittings, slope) + gate


@helper
def _by_law(law: int, rows: np.ndarray, first: int, stop: int) -> None:
    for link in range(np.uint64(first), np.uint64(stop)):
        q = rows[FLOW, link]
        gate = pick(q > 0.0, rows[AHEAD, link], rows[BACK, link])
        wall = rows[RESISTANCE, link], rows[MINOR, link], rows[ROUGHNESS, link]
        found = link_loss(law, q, wall[0], wall[1], wall[2], rows[REYNOLDS, link], gate)
        rows[LOSS, link], rows[SLOPE, link] = found


@kernel
def find_losses(law: int, rows: np.ndarray, first: int, stop: int) -> None:
    """For a range of links. Each law has a loop of its own, without a branch, so it vectorises."""
    if law == HAZEN_WILLIAMS:
        _by_law(HAZEN_WILLIAMS, rows, first, stop)
    elif law == DARCY_WEISBACH:
        _by_law(DARCY_WEISBACH, rows, first, stop)
    else:
        _by_law(-1, rows, first, stop)


@helper
def find_gains(pumps: np.ndarray, curves: np.ndarray, rows: np.ndarray) -> None:
    """A pump's loss is its gain, negated. Below its least flow the curve goes on as a line."""
    for pump in range(pumps.size):
        link, power = pumps[pump], curves[pump, 2]
        q = rows[FLOW, link]
        on_curve = max(q, curves[pump, 3])
        fall = curves[pump, 1] * on_curve**power
        slope = power * fall / on_curve
        gate = rows[AHEAD, link] if q > 0.0 else rows[BACK, link]
        rows[LOSS, link] = fall - curves[pump, 0] + slope * (q - on_curve) + gate * q
        rows[SLOPE, link] = slope + gate + _TRICKLE
