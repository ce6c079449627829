"""Steps that turn a model's inputs into the coefficients of `losses` and of the cost in `line`.

Re = reynolds_scale / D. Rates are money a year.
"""

import math

from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.simd_math import INF, at_least, at_most, exprel, log1p, pick
from ..machine.steps import step

declare_rows("flow density viscosity kinematic_viscosity roughness length gravity static_head")
declare_rows("fittings_k minor_loss_fraction efficiency price_factor slowest_flow")
declare_rows("interest_rate lifetime energy_escalation capital_charge maintenance_rate", level=1.0)
declare_rows("installation_factor hours energy_price billing_factor pump_price")
declare_rows("min_velocity max_velocity min_diameter max_diameter max_head narrowest widest")
declare_rows("missing missing_design", singular_diameter=0.0)
declare_rows("reynolds_scale pipe_rate energy_rate head_rate power_per_head", pump_rate=0.0)
declare_rows("wall_share fitting_share lift_rate installed_length")

VELOCITY_HEAD = 8 / math.pi**2  # V² / 2 = this Q² / D⁴


@step
def reynolds_scale(p: Lane) -> None:
    p.reynolds_scale = (4 / math.pi) * p.flow * p.density / p.viscosity


@step
def kinematic_reynolds_scale(p: Lane) -> None:
    p.reynolds_scale = (4 / math.pi) * p.flow / p.kinematic_viscosity


@step
def line_constants(p: Lane) -> None:
    """Apart from `losses`, because flow is swept far more often than any of these."""
    p.wall_share = VELOCITY_HEAD / p.gravity * (1.0 + p.minor_loss_fraction) * p.length
    p.fitting_share = VELOCITY_HEAD / p.gravity * p.fittings_k


@step
def losses(p: Lane) -> None:
    p.friction_loss = p.flow * p.flow * p.wall_share
    p.fitting_loss = p.flow * p.flow * p.fitting_share


@step
def power_per_head(p: Lane) -> None:
    p.power_per_head = p.density * p.flow * p.lift_rate


@step
def head_rate(p: Lane) -> None:
    p.head_rate = p.power_per_head * (p.energy_rate + p.pump_rate + p.carbon_rate)


@step
def unit_loss(p: Lane) -> None:
    p.unit_loss = VELOCITY_HEAD / p.gravity * p.flow * p.flow


@inline
def _recovery(interest_rate: float, growth: float, lifetime: float) -> float:
    """i / (1 - (1 + i)^-n), in a form that stays exact as i goes to 0. `growth` is ln(1 + i)."""
    ratio = pick(abs(interest_rate) < 1e-150, 1.0, interest_rate / growth)
    return ratio / (lifetime * exprel(-lifetime * growth))


@step
def capital_recovery(block: Block, count: int, parts: Parts) -> None:
    """In two loops: one would mostly wait for its own results."""
    for i in range(count):
        p = lane(block, i)
        p.capital_charge = log1p(p.interest_rate)
    for i in range(count):
        p = lane(block, i)
        p.capital_charge = _recovery(p.interest_rate, p.capital_charge, p.lifetime)


@step
def own_recovery(p: Lane) -> None:
    p.own_charge = _recovery(p.interest_rate, log1p(p.interest_rate), p.own_lifetime)


@step
def energy_level(p: Lane) -> None:
    """The geometric series of escalating, discounted bills, over that of level ones."""
    discount = -log1p(p.interest_rate)
    net = log1p(p.energy_escalation) + discount
    escalating = exprel(p.lifetime * net) / exprel(net)
    p.level = escalating / (exprel(p.lifetime * discount) / exprel(discount))


@step
def energy_rate(p: Lane) -> None:
    p.energy_rate = p.billing_factor * p.hours * p.energy_price * p.level * 1e-3


@inline
def _installed(p: Lane) -> float:
    return (1.0 + p.installation_factor) * p.price_factor * p.length


@step
def installed_length(p: Lane) -> None:
    p.installed_length = _installed(p)


@step
def pipe_rate(p: Lane) -> None:
    p.pipe_rate = (p.capital_charge + p.maintenance_rate) * _installed(p)


@step
def own_pipe_rate(p: Lane) -> None:
    """With salvage, and for a size that has a lifetime of its own."""
    p.own_pipe_rate = (p.own_charge * (1.0 - p.own_salvage) + p.maintenance_rate) * _installed(p)


@step
def pump_rate(p: Lane) -> None:
    charge = p.capital_charge * (1.0 + p.replacements)
    p.pump_rate = (charge + p.maintenance_rate) * p.pump_price * 1e-3


@step
def bore_limits(p: Lane) -> None:
    """The bores that the limits on velocity and diameter leave."""
    swept, least_swept = (4 / math.pi) * p.flow, (4 / math.pi) * p.slowest_flow
    fastest = math.sqrt(swept / p.max_velocity)
    slowest = pick(p.min_velocity > 0.0, math.sqrt(least_swept / p.min_velocity), INF)
    p.narrowest = at_least(at_least(fastest, p.min_diameter), p.singular_diameter)
    p.widest = at_most(slowest, p.max_diameter)
