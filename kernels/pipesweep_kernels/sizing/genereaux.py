"""The rates of the Genereaux equation, and the friction that is built into it."""

import math

from ..friction.law import TURBULENT_FROM, Law
from ..friction.power_law import power_law
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, fma
from ..machine.steps import sequence, step
from .coefficients import VELOCITY_HEAD

declare_rows("tax_rate return_rate pipe_charge pump_charge fittings_length fittings_stretch")

_FOOT, _POUND, _HORSEPOWER_KW = 0.3048, 0.45359237, 0.7456998715822702
# 0.000189 Q^2.84 rho^0.84 mu^0.16 / (4.84 D^4.84) a foot, in ft³/s, lb/ft³, cP and ft, over the
# hydraulic power a metre that the power law gives in SI.
_GENEREAUX_PER_WATT = (
    (0.000189 / 4.84)
    * _FOOT ** (4.84 - 3 * 2.84 - 1)
    * (_FOOT**3 / _POUND) ** 0.84
    * 1000**0.16
    / (0.16 * (math.pi / 4) ** 0.16 * VELOCITY_HEAD)
)


@step
def charge(p: Lane) -> None:
    """Z + (a + b)(1 - Φ)."""
    p.capital_charge = p.return_rate + p.pipe_charge * (1.0 - p.tax_rate)


@step
def energy_rate(p: Lane) -> None:
    """Y K [(1 + M)(1 - Φ) + Z M / (a' + b')], with M written out so that K may be 0."""
    after_tax = 1.0 - p.tax_rate
    pump = p.efficiency * p.pump_price * (_HORSEPOWER_KW / 17.9)
    energy = p.hours * (1 / 24) * p.energy_price * after_tax
    yearly = energy + pump * (p.pump_charge * after_tax + p.return_rate)
    p.energy_rate = _GENEREAUX_PER_WATT * yearly


# The Genereaux equation rounds 3.84 / 4.84 to 0.794; its cost must carry the same rounding.
_GENEREAUX_FITTINGS = 0.794 * 4.84 / 3.84


@step
def _friction(p: Lane) -> None:
    """The power law at every Reynolds number, with fittings as extra length of pipe."""
    stretch = fma(_GENEREAUX_FITTINGS * p.fittings_length, p.trial_diameter, 1.0)
    p.fittings_stretch = stretch
    p.law_friction = power_law(p.law_reynolds) * stretch


@step
def _slopes(p: Lane) -> None:
    straight_share = 1.0 / p.fittings_stretch
    p.reynolds_slope = -0.16
    p.roughness_slope = straight_share - 1.0  # the fittings' term stands in for roughness
    p.bend = straight_share * (straight_share - 1.0)


LAW = Law(
    _friction, sequence(_friction, _slopes), reynolds_range=(TURBULENT_FROM, INF), range_starts=0.0
)
