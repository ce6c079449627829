"""Steps that turn a model's inputs into the coefficients of the one cost that all share:

    head(D) = static_head + (friction_loss f / D + fitting_loss) / D⁴
    cost(D) = pipe_rate price(D) + head_rate max(head, 0) / (1 - station_loss / D⁴)

with Re = reynolds_scale / D. Rates are money a year.
"""

import math

from .lanes import Block, Parts, lane
from .simd_math import INF, at_least, at_most, exprel, log, log1p, pick
from .steps import step

_VELOCITY_HEAD = 8 / math.pi**2  # V² / 2 = this Q² / D⁴
FINEST_BORE = 1e-9


@step
def reynolds_scale(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.reynolds_scale = (4 / math.pi) * p.flow * p.density / p.viscosity


@step
def kinematic_reynolds_scale(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.reynolds_scale = (4 / math.pi) * p.flow / p.kinematic_viscosity


@step
def line_constants(block: Block, count: int, parts: Parts) -> None:
    """Apart from `losses`, because flow is swept far more often than any of these."""
    for i in range(count):
        p = lane(block, i)
        p.wall_share = _VELOCITY_HEAD / p.gravity * (1.0 + p.minor_loss_fraction) * p.length
        p.fitting_share = _VELOCITY_HEAD / p.gravity * p.fittings_k


@step
def losses(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.friction_loss = p.flow * p.flow * p.wall_share
        p.fitting_loss = p.flow * p.flow * p.fitting_share


@step
def power_per_head(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.power_per_head = p.density * p.flow * p.lift_rate


@step
def head_rate(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.head_rate = p.power_per_head * (p.energy_rate + p.pump_rate)


@step
def station_loss(block: Block, count: int, parts: Parts) -> None:
    """The share of one pump's head that its fittings take, times D⁴."""
    for i in range(count):
        p = lane(block, i)
        velocity_head = _VELOCITY_HEAD * p.flow * p.flow / p.gravity
        loss = p.station_k * velocity_head * p.power_per_head / p.pump_power
        p.station_loss = loss
        p.singular_diameter = math.sqrt(math.sqrt(loss)) * (1.0 + 1e-10)


@step
def capital_recovery(block: Block, count: int, parts: Parts) -> None:
    """i / (1 - (1 + i)^-n), in a form that stays exact as i goes to 0."""
    for i in range(count):
        p = lane(block, i)
        growth = log1p(p.interest_rate)
        p.capital_charge = exprel(growth) / (p.lifetime * exprel(-p.lifetime * growth))


@step
def energy_level(block: Block, count: int, parts: Parts) -> None:
    """The geometric series of escalating, discounted bills, over that of level ones."""
    for i in range(count):
        p = lane(block, i)
        discount = -log1p(p.interest_rate)
        net = log1p(p.energy_escalation) + discount
        escalating = exprel(p.lifetime * net) / exprel(net)
        p.level = escalating / (exprel(p.lifetime * discount) / exprel(discount))


@step
def energy_rate(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.energy_rate = p.billing_factor * p.hours * p.energy_price * p.level * 1e-3


@step
def pipe_rate(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        installed = (1.0 + p.installation_factor) * p.price_factor * p.length
        p.pipe_rate = (p.capital_charge + p.maintenance_rate) * installed


@step
def pump_rate(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.pump_rate = (p.capital_charge + p.maintenance_rate) * p.pump_price * 1e-3


_FOOT, _POUND, _HORSEPOWER_KW = 0.3048, 0.45359237, 0.7456998715822702
# 0.000189 Q^2.84 rho^0.84 mu^0.16 / (4.84 D^4.84) a foot, in ft³/s, lb/ft³, cP and ft, over the
# hydraulic power a metre that the power law gives in SI.
_GENEREAUX_PER_WATT = (
    (0.000189 / 4.84)
    * _FOOT ** (4.84 - 3 * 2.84 - 1)
    * (_FOOT**3 / _POUND) ** 0.84
    * 1000**0.16
    / (0.16 * (math.pi / 4) ** 0.16 * _VELOCITY_HEAD)
)


@step
def genereaux_charge(block: Block, count: int, parts: Parts) -> None:
    """Z + (a + b)(1 - Φ)."""
    for i in range(count):
        p = lane(block, i)
        p.capital_charge = p.return_rate + p.pipe_charge * (1.0 - p.tax_rate)


@step
def genereaux_energy_rate(block: Block, count: int, parts: Parts) -> None:
    """Y K [(1 + M)(1 - Φ) + Z M / (a' + b')], with M written out so that K may be 0."""
    for i in range(count):
        p = lane(block, i)
        after_tax = 1.0 - p.tax_rate
        pump = p.efficiency * p.pump_price * (_HORSEPOWER_KW / 17.9)
        energy = p.hours * (1 / 24) * p.energy_price * after_tax
        yearly = energy + pump * (p.pump_charge * after_tax + p.return_rate)
        p.energy_rate = _GENEREAUX_PER_WATT * yearly


@step
def log_reference(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.log_reference = log(p.reference_diameter)


@step
def log_break(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.log_break = log(p.price_break_diameter)


@step
def bore_limits(block: Block, count: int, parts: Parts) -> None:
    """The bores that the limits on velocity and diameter leave."""
    for i in range(count):
        p = lane(block, i)
        swept = (4 / math.pi) * p.flow
        fastest = math.sqrt(swept / p.max_velocity)
        slowest = pick(p.min_velocity > 0.0, math.sqrt(swept / p.min_velocity), INF)
        p.narrowest = at_least(at_least(fastest, p.min_diameter), p.singular_diameter)
        p.widest = at_most(slowest, p.max_diameter)
