"""Hazen and Williams's law, for water in turbulent flow. The head lost in a metre is

    10.66683 (Q / C)^1.852 / D^4.871

which is the form of EPANET 2.2's manual (4.727 in feet). It has no laminar branch. Here it is the
Darcy factor that gives the same loss. It depends on the flow and C, not on Re and roughness.
"""

import math

from ..machine.formulas import fill
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.simd_math import INF, exp, fma, log, log_ratio, pick
from ..machine.steps import sequence, step
from .law import TURBULENT_FROM, Law

declare_rows("wall_c", unlike_water=0.0)

_FACTOR = 10.66683 * math.pi**2 / 8
# Water from 3 to 75 °C, and sea water.
WATER_VISCOSITIES = _THINNEST, _THICKEST = 0.38e-6, 1.9e-6
WATER_DENSITIES = _LIGHTEST, _HEAVIEST = 950.0, 1100.0


@step
def _value(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_friction = fma(log_ratio(p.wall_c, p.law_flow), 0.148, 0.129 * log(p.trial_diameter))
    for i in range(count):
        p = lane(block, i)
        p.law_friction = exp(p.law_friction) * (_FACTOR * p.gravity / (p.wall_c * p.wall_c))


@step
def _slopes(p: Lane) -> None:
    p.reynolds_slope, p.roughness_slope, p.bend = -0.129, 0.0, 0.0


@step
def _at_unit_bore(p: Lane) -> None:
    scale = log_ratio(_FACTOR * p.gravity, p.wall_c * p.wall_c)
    p.log_unit_friction = fma(log_ratio(p.wall_c, p.flow), 0.148, scale)


@step
def _unlike_water(p: Lane) -> None:
    kinematic = (4 / math.pi) * p.flow / p.reynolds_scale
    odd = (kinematic < _THINNEST) | (kinematic > _THICKEST)
    p.unlike_water = pick(odd | (p.density < _LIGHTEST) | (p.density > _HEAVIEST), 1.0, 0.0)


HAZEN_WILLIAMS = Law(
    _value,
    sequence(_value, _slopes),
    reynolds_range=(TURBULENT_FROM, INF),
    range_starts=0.0,
    monomial=(_at_unit_bore, 0.129),
    only_water=_unlike_water,
    flow_slope=fill("reynolds_slope", -0.148),
)
