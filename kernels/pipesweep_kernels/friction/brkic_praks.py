"""Brkić and Praks's explicit law, for Re from 4e3 to 1e8 and r up to 0.05:

    1 / √f = 0.8686 [B - C + 1.0119 C / (A + B) + (C - 2.3849) / (A + B)²]
    A = Re r / 8.0878,   B = ln(Re ln10 / 5.02),   C = ln(A + B)

Brkić and Praks, Mathematics 7(1), 2019, 34.
"""

from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.simd_math import at_least, fma, log
from ..machine.steps import step
from .law import TURBULENT_FROM, VISCOUS, bridged

declare_rows("brkic_a brkic_b brkic_c brkic_inverse_sum brkic_inverse_bracket")


@step
def _value(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        reynolds = at_least(p.law_reynolds, TURBULENT_FROM)
        p.brkic_a = reynolds * p.law_roughness * (1 / 8.0878)
        p.brkic_b = log(reynolds * VISCOUS)
    for i in range(count):
        p = lane(block, i)
        p.brkic_c = log(p.brkic_a + p.brkic_b)
    for i in range(count):
        p = lane(block, i)
        c, x = p.brkic_c, 1.0 / (p.brkic_a + p.brkic_b)
        inverse = 1.0 / fma(x, fma(c - 2.3849, x, 1.0119 * c), p.brkic_b - c)
        p.brkic_inverse_sum = x
        p.brkic_inverse_bracket = inverse
        p.law_friction = inverse * inverse * (1 / 0.8686**2)


@step
def _slopes(p: Lane) -> None:
    # The bracket of the law is B + G(A + B); `first` and `second` are G' and G''.
    a, c, x, inverse = p.brkic_a, p.brkic_c, p.brkic_inverse_sum, p.brkic_inverse_bracket
    first = x * (-1.0 + x * (1.0119 * (1.0 - c) + x * (5.7698 - 2.0 * c)))
    second = x * x * (1.0 + x * (1.0119 * (2.0 * c - 3.0) + x * (6.0 * c - 19.3094)))
    s, t = -2.0 * inverse * fma(first, a + 1.0, 1.0), -2.0 * inverse * first * a
    both = fma(a, 2.0, 1.0)
    p.reynolds_slope = s
    p.roughness_slope = t
    p.cross_slope = -2.0 * inverse * a * fma(second, a + 1.0, first) + 0.5 * s * t
    p.bend = 2.0 * inverse * (second * both * both + 4.0 * first * a) - 0.5 * (s + t) * (s + t)


BRKIC_PRAKS = bridged(_value, _slopes, reynolds_range=(4e3, 1e8), roughness_range=(0.0, 0.05))
