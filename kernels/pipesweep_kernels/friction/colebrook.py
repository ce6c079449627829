"""Colebrook's law, solved to rounding, for Re from 4000 and r up to 0.05:

    1 / √f = -2 log10(r / 3.7 + 2.51 / (Re √f))

Colebrook, J. Inst. Civil Eng. 11(4), 1939, 133-156.
"""

from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, at_least, fma, log_ratio, polynomial, rough_log
from ..machine.steps import sequence, step
from .law import LOG_TO_DARCY, TURBULENT_FROM, VISCOUS, bridged

declare_rows("colebrook_a colebrook_w colebrook_v colebrook_misfit inverse_w")
_LOG_SERIES = tuple(1 / k for k in range(2, 7))


@step
def _start(p: Lane) -> None:
    """Solve w = ln(v / (a + w)), with v = Re ln10 / 5.02 and a = v r / 3.7, by one logarithm."""
    v = at_least(p.law_reynolds, TURBULENT_FROM) * VISCOUS
    a = v * p.law_roughness * (1 / 3.7)
    log_v = rough_log(v)
    p.colebrook_a = a
    p.colebrook_w = log_v - rough_log(a + log_v - rough_log(a + 6.5))
    p.colebrook_v = v


@step
def _misfit(p: Lane) -> None:
    p.colebrook_misfit = p.colebrook_w + log_ratio(p.colebrook_a + p.colebrook_w, p.colebrook_v)


@step
def _finish(p: Lane) -> None:
    """Shrinking y = a + w by a fraction t clears the misfit if t + q (t²/2 + t³/3 + ...) = e.

    Revert that series, then polish by one Newton step.
    """
    y = p.colebrook_a + p.colebrook_w
    q = 1.0 / (1.0 + y)
    e = p.colebrook_misfit * q
    qe = q * e
    t = fma(-qe * e, fma(e, fma(q, -0.5, 1 / 3), 0.5), e)
    qt = q * t
    excess = fma(qt * t, polynomial(t, _LOG_SERIES), t - e)
    p.colebrook_w = fma(fma(excess, 1.0 - qt, -t), y, p.colebrook_w)
    inverse = 1.0 / p.colebrook_w
    p.inverse_w = inverse
    p.law_friction = LOG_TO_DARCY * inverse * inverse


@step
def _slopes(p: Lane) -> None:
    a, w = p.colebrook_a, p.colebrook_w
    q = 1.0 / (1.0 + a + w)
    s, qa = -2.0 * q, q * a
    t = 2.0 * qa * p.inverse_w
    p.reynolds_slope = s
    p.roughness_slope = t
    p.cross_slope = s * qa * (q - 1.0)
    p.bend = (s + t) * fma(q, q * (w - a), fma(qa, 2.0, -0.5 * t)) - 2.0 * t


COLEBROOK = bridged(
    sequence(_start, _misfit, _finish),
    _slopes,
    reynolds_range=(4e3, INF),
    roughness_range=(0.0, 0.05),
)
