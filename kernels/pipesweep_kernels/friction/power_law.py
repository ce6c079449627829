"""A power law for turbulent flow in commercial steel, which ignores roughness:

    f = 0.16 Re^-0.16

It is Genereaux's Fanning factor 0.04 Re^-0.16, as in Leonardo J. Sci. 14, 2009, 112-123.
"""

import math

from ..machine.jit import inline
from ..machine.lanes import Lane
from ..machine.simd_math import at_least, exp, fma, log
from ..machine.steps import step
from .law import TURBULENT_FROM, bridged

_LOG_FACTOR = math.log(0.16)


@inline
def power_law(reynolds: float) -> float:
    return 0.16 * exp(-0.16 * log(reynolds))


@step
def _value(p: Lane) -> None:
    p.law_friction = power_law(at_least(p.law_reynolds, TURBULENT_FROM))


@step
def _slopes(p: Lane) -> None:
    p.reynolds_slope = -0.16
    p.roughness_slope = 0.0
    p.cross_slope = 0.0
    p.bend = 0.0


@step
def _at_unit_bore(p: Lane) -> None:
    p.log_unit_friction = fma(log(p.reynolds_scale), -0.16, _LOG_FACTOR)


POWER_LAW = bridged(_value, _slopes, monomial=(_at_unit_bore, 0.16))
