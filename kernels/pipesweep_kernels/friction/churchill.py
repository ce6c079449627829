"""Churchill's law, which holds in all regimes:

    f = 8 [(8 / Re)^12 + (A + B)^-1.5]^(1/12)
    A = [2.457 ln(1 / ((7 / Re)^0.9 + 0.27 r))]^16,   B = (37530 / Re)^16

Churchill, Chemical Engineering 84(24), 1977, 91-92.
"""

import math

from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.simd_math import at_least, exp, fma, log, log_ratio, pick
from ..machine.steps import sequence, step
from .law import Law

declare_rows("churchill_log_reynolds churchill_sum churchill_log churchill_both")
declare_rows("churchill_top churchill_bottom churchill_log_ratio")
_LAMINAR_BELOW = 100.0  # there it is 64.0 / Re to 1e-49, and its powers would overflow
_LN7 = math.log(7.0)


@inline
def _fourth_power(x: float) -> float:
    square = x * x
    return square * square


@step
def _value(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.churchill_log_reynolds = log(at_least(p.law_reynolds, _LAMINAR_BELOW))
    for i in range(count):
        p = lane(block, i)
        p.churchill_sum = fma(
            p.law_roughness, 0.27, exp(fma(p.churchill_log_reynolds, -0.9, 0.9 * _LN7))
        )
    for i in range(count):
        p = lane(block, i)
        p.churchill_log = -log(p.churchill_sum)
    for i in range(count):
        p = lane(block, i)
        laminar = 8.0 / p.law_reynolds
        capped = pick(laminar > 8.0 / _LAMINAR_BELOW, 8.0 / _LAMINAR_BELOW, laminar)
        a = _fourth_power(_fourth_power(2.457 * p.churchill_log))
        both = a + _fourth_power(_fourth_power(capped * (37530 / 8)))
        scale = both * math.sqrt(both)
        p.churchill_both = both
        p.churchill_top = fma(_fourth_power(capped * capped * capped), scale, 1.0)
        p.churchill_bottom = scale
        p.law_friction = 8.0 * laminar
    for i in range(count):
        p = lane(block, i)
        p.churchill_log_ratio = log_ratio(p.churchill_top, p.churchill_bottom)
    for i in range(count):
        p = lane(block, i)
        creeping = p.law_reynolds < _LAMINAR_BELOW
        p.law_friction = pick(creeping, p.law_friction, 8.0 * exp(p.churchill_log_ratio * (1 / 12)))


@step
def _slopes(p: Lane) -> None:
    """Gives s + t as `reynolds_slope`: with no bridge, nothing needs them apart."""
    rough_share, inverse = 0.27 * p.law_roughness / p.churchill_sum, 1.0 / p.churchill_log
    a_share = _fourth_power(_fourth_power(2.457 * p.churchill_log)) / p.churchill_both
    turbulent_share = 1.0 / p.churchill_top
    growth = fma(rough_share, 1.9, -0.9) * inverse
    blend = fma(a_share, growth - 1.0, 1.0)
    growth_change = -3.61 * rough_share * (1.0 - rough_share) * inverse - growth * growth
    blend_change = a_share * fma(
        16.0 * (1.0 - a_share), (growth - 1.0) * (growth - 1.0), growth_change
    )
    rise = fma(blend, 2.0, 1.0)
    p.reynolds_slope = fma(turbulent_share, rise, -1.0)
    p.roughness_slope = 0.0
    p.bend = turbulent_share * (2.0 * blend_change - 12.0 * (1.0 - turbulent_share) * rise * rise)


@step
def _flow_slope(p: Lane) -> None:
    growth = 0.9 * (0.27 * p.law_roughness / p.churchill_sum - 1.0) / p.churchill_log
    a_share = _fourth_power(_fourth_power(2.457 * p.churchill_log)) / p.churchill_both
    p.reynolds_slope = fma(2.0 * a_share, growth - 1.0, 3.0) / p.churchill_top - 1.0


CHURCHILL = Law(_value, sequence(_value, _slopes), flow_slope=_flow_slope)
