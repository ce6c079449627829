"""The friction laws, each as a step for its value and a step for its slopes.

A value step turns `law_reynolds` and `law_roughness` into `law_friction`, and leaves in
`law_a` to `law_e` what its slope step needs. With f the Darcy factor, Re the Reynolds number,
r the relative roughness and D the bore at a fixed flow, a slope step gives

    reynolds_slope   s = d ln f / d ln Re
    roughness_slope  t = d ln f / d ln r
    cross_slope      d s / d ln r, which the laminar bridge needs
    bend             d (s + t) / d ln D, which only speeds up the search and may be approximate
"""

import math

from .jit import inline
from .lanes import Block, Parts, lane
from .simd_math import at_least, exp, fma, log, log_ratio, pick, polynomial, rough_log
from .steps import sequence, step

TURBULENT_FROM = 4000.0
_LN10 = math.log(10.0)
LOG_TO_DARCY = (_LN10 / 2) ** 2  # f = this / w**2, where w is minus a natural logarithm
VISCOUS = _LN10 / 5.02
_LOG_SERIES = tuple(1 / k for k in range(2, 7))


@step
def _colebrook_start(block: Block, count: int, parts: Parts) -> None:
    """Solve w = ln(v / (a + w)), with v = Re ln10 / 5.02 and a = v r / 3.7, by one logarithm."""
    for i in range(count):
        p = lane(block, i)
        v = at_least(p.law_reynolds, TURBULENT_FROM) * VISCOUS
        a = v * p.law_roughness * (1 / 3.7)
        log_v = rough_log(v)
        p.law_a = a
        p.law_b = log_v - rough_log(a + log_v - rough_log(a + 6.5))
        p.law_c = v


@step
def _colebrook_misfit(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_c = p.law_b + log_ratio(p.law_a + p.law_b, p.law_c)


@step
def _colebrook_finish(block: Block, count: int, parts: Parts) -> None:
    """Shrinking y = a + w by a fraction t clears the misfit if t + q (t²/2 + t³/3 + ...) = e.

    Revert that series, then polish by one Newton step.
    """
    for i in range(count):
        p = lane(block, i)
        y = p.law_a + p.law_b
        q = 1.0 / (1.0 + y)
        e = p.law_c * q
        qe = q * e
        t = fma(-qe * e, fma(e, fma(q, -0.5, 1 / 3), 0.5), e)
        qt = q * t
        excess = fma(qt * t, polynomial(t, _LOG_SERIES), t - e)
        p.law_b = fma(fma(excess, 1.0 - qt, -t), y, p.law_b)
        inverse = 1.0 / p.law_b
        p.law_c = inverse
        p.law_friction = LOG_TO_DARCY * inverse * inverse


colebrook = sequence(_colebrook_start, _colebrook_misfit, _colebrook_finish)


@step
def colebrook_slopes(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        a, w = p.law_a, p.law_b
        q = 1.0 / (1.0 + a + w)
        s, qa = -2.0 * q, q * a
        t = 2.0 * qa * p.law_c
        p.reynolds_slope = s
        p.roughness_slope = t
        p.cross_slope = s * qa * (q - 1.0)
        p.bend = (s + t) * fma(q, q * (w - a), fma(qa, 2.0, -0.5 * t)) - 2.0 * t


@step
def swamee_jain(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_a = log(at_least(p.law_reynolds, TURBULENT_FROM))
    for i in range(count):
        p = lane(block, i)
        p.law_a = fma(exp(-0.9 * p.law_a), 5.74, p.law_roughness * (1 / 3.7))
    for i in range(count):
        p = lane(block, i)
        inverse = -1.0 / log(p.law_a)
        p.law_b = inverse
        p.law_friction = LOG_TO_DARCY * inverse * inverse


@step
def swamee_jain_slopes(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        rough_share, inverse = p.law_roughness * (1 / 3.7) / p.law_a, p.law_b
        s, t = -1.8 * (1.0 - rough_share) * inverse, 2.0 * rough_share * inverse
        mixing = rough_share * (1.0 - rough_share) * inverse
        p.reynolds_slope = s
        p.roughness_slope = t
        p.cross_slope = 1.8 * mixing * (1.0 - inverse)
        p.bend = -7.22 * mixing - 0.5 * (s + t) * (s + t)


@step
def brkic_praks(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        reynolds = at_least(p.law_reynolds, TURBULENT_FROM)
        p.law_a = reynolds * p.law_roughness * (1 / 8.0878)
        p.law_b = log(reynolds * VISCOUS)
    for i in range(count):
        p = lane(block, i)
        p.law_c = log(p.law_a + p.law_b)
    for i in range(count):
        p = lane(block, i)
        c, x = p.law_c, 1.0 / (p.law_a + p.law_b)
        inverse = 1.0 / fma(x, fma(c - 2.3849, x, 1.0119 * c), p.law_b - c)
        p.law_d = x
        p.law_e = inverse
        p.law_friction = inverse * inverse * (1 / 0.8686**2)


@step
def brkic_praks_slopes(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        # The bracket of the law is B + G(A + B); `first` and `second` are G' and G''.
        p = lane(block, i)
        a, c, x, inverse = p.law_a, p.law_c, p.law_d, p.law_e
        first = x * (-1.0 + x * (1.0119 * (1.0 - c) + x * (5.7698 - 2.0 * c)))
        second = x * x * (1.0 + x * (1.0119 * (2.0 * c - 3.0) + x * (6.0 * c - 19.3094)))
        s, t = -2.0 * inverse * fma(first, a + 1.0, 1.0), -2.0 * inverse * first * a
        both = fma(a, 2.0, 1.0)
        p.reynolds_slope = s
        p.roughness_slope = t
        p.cross_slope = -2.0 * inverse * a * fma(second, a + 1.0, first) + 0.5 * s * t
        p.bend = 2.0 * inverse * (second * both * both + 4.0 * first * a) - 0.5 * (s + t) * (s + t)


@inline
def _power_law(reynolds: float) -> float:
    return 0.16 * exp(-0.16 * log(reynolds))


@step
def power_law(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_friction = _power_law(at_least(p.law_reynolds, TURBULENT_FROM))


@step
def power_law_slopes(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.reynolds_slope = -0.16
        p.roughness_slope = 0.0
        p.cross_slope = 0.0
        p.bend = 0.0


# The Genereaux equation rounds 3.84 / 4.84 to 0.794; its cost must carry the same rounding.
_GENEREAUX_FITTINGS = 0.794 * 4.84 / 3.84


@step
def genereaux(block: Block, count: int, parts: Parts) -> None:
    """The power law at every Reynolds number, with fittings as extra length of pipe."""
    for i in range(count):
        p = lane(block, i)
        stretch = fma(_GENEREAUX_FITTINGS * p.fittings_length, p.trial_diameter, 1.0)
        p.law_a = stretch
        p.law_friction = _power_law(p.law_reynolds) * stretch


@step
def genereaux_slopes(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        straight_share = 1.0 / p.law_a
        p.reynolds_slope = -0.16
        p.roughness_slope = straight_share - 1.0  # the fittings' term stands in for roughness
        p.bend = straight_share * (straight_share - 1.0)


_CHURCHILL_LAMINAR_BELOW = 100.0  # there it is 64 / Re to 1e-49, and its powers would overflow
_LN7 = math.log(7.0)


@inline
def _fourth_power(x: float) -> float:
    square = x * x
    return square * square


@step
def churchill(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_a = log(at_least(p.law_reynolds, _CHURCHILL_LAMINAR_BELOW))
    for i in range(count):
        p = lane(block, i)
        p.law_a = fma(p.law_roughness, 0.27, exp(fma(p.law_a, -0.9, 0.9 * _LN7)))
    for i in range(count):
        p = lane(block, i)
        p.law_b = -log(p.law_a)
    for i in range(count):
        p = lane(block, i)
        laminar = 8.0 / p.law_reynolds
        capped = pick(laminar > 8 / _CHURCHILL_LAMINAR_BELOW, 8 / _CHURCHILL_LAMINAR_BELOW, laminar)
        a = _fourth_power(_fourth_power(2.457 * p.law_b))
        both = a + _fourth_power(_fourth_power(capped * (37530 / 8)))
        scale = both * math.sqrt(both)
        p.law_c = both
        p.law_d = fma(_fourth_power(capped * capped * capped), scale, 1.0)
        p.law_e = scale
        p.law_friction = 8.0 * laminar
    for i in range(count):
        p = lane(block, i)
        p.law_e = log_ratio(p.law_d, p.law_e)
    for i in range(count):
        p = lane(block, i)
        creeping = p.law_reynolds < _CHURCHILL_LAMINAR_BELOW
        p.law_friction = pick(creeping, p.law_friction, 8.0 * exp(p.law_e * (1 / 12)))


@step
def churchill_slopes(block: Block, count: int, parts: Parts) -> None:
    """Gives s + t as `reynolds_slope`: with no bridge, nothing needs them apart."""
    for i in range(count):
        p = lane(block, i)
        rough_share, inverse = 0.27 * p.law_roughness / p.law_a, 1.0 / p.law_b
        a_share = _fourth_power(_fourth_power(2.457 * p.law_b)) / p.law_c
        turbulent_share = 1.0 / p.law_d
        growth = fma(rough_share, 1.9, -0.9) * inverse
        blend = fma(a_share, growth - 1.0, 1.0)
        growth_change = -3.61 * rough_share * (1.0 - rough_share) * inverse - growth * growth
        blend_change = a_share * fma(
            16.0 * (1.0 - a_share), (growth - 1.0) * (growth - 1.0), growth_change
        )
        rise = fma(blend, 2.0, 1.0)
        p.reynolds_slope = fma(turbulent_share, rise, -1.0)
        p.roughness_slope = 0.0
        p.bend = turbulent_share * (
            2.0 * blend_change - 12.0 * (1.0 - turbulent_share) * rise * rise
        )
