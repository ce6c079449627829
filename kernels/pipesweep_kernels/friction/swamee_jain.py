"""Swamee and Jain's explicit law, for Re from 5e3 to 1e8 and r from 1e-6 to 1e-2:

    f = 0.25 / log10(r / 3.7 + 5.74 / Re^0.9)²

Swamee and Jain, J. Hydraulics Div. 102(5), 1976, 657-664.
"""

from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.simd_math import at_least, exp, fma, log
from ..machine.steps import step
from .law import LOG_TO_DARCY, TURBULENT_FROM, bridged

declare_rows("swamee_log_reynolds swamee_sum swamee_inverse_log")


@step
def _value(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.swamee_log_reynolds = log(at_least(p.law_reynolds, TURBULENT_FROM))
    for i in range(count):
        p = lane(block, i)
        p.swamee_sum = fma(exp(-0.9 * p.swamee_log_reynolds), 5.74, p.law_roughness * (1 / 3.7))
    for i in range(count):
        p = lane(block, i)
        inverse = -1.0 / log(p.swamee_sum)
        p.swamee_inverse_log = inverse
        p.law_friction = LOG_TO_DARCY * inverse * inverse


@step
def _slopes(p: Lane) -> None:
    rough_share, inverse = p.law_roughness * (1 / 3.7) / p.swamee_sum, p.swamee_inverse_log
    s, t = -1.8 * (1.0 - rough_share) * inverse, 2.0 * rough_share * inverse
    mixing = rough_share * (1.0 - rough_share) * inverse
    p.reynolds_slope = s
    p.roughness_slope = t
    p.cross_slope = 1.8 * mixing * (1.0 - inverse)
    p.bend = -7.22 * mixing - 0.5 * (s + t) * (s + t)


SWAMEE_JAIN = bridged(_value, _slopes, reynolds_range=(5e3, 1e8), roughness_range=(1e-6, 1e-2))
