"""A gas in isothermal flow, whose burden is the compressor's work over a² = Z R T / M.

With y the square of the other end's pressure over the given one's, the flow obeys

    y - 1 - unit_loss / D⁴ ln y = direction loss(D)

where `direction` is 1 if the outlet's pressure is given and -1 if the inlet's is. `loss` is that of
`losses`, with unit_loss / D⁴ = (G a / p)² as its velocity head. The flow is choked unless both y
and 1 are above that.
"""

import math
from collections.abc import Set

from ..machine.formulas import copy, product
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.loops import while_any
from ..machine.simd_math import (
    NAN,
    at_least,
    at_most,
    exp,
    exprel,
    fma,
    log,
    log1p,
    log_ratio,
    pick,
    rough_log,
)
from ..machine.steps import sequence, step
from . import gas_limits
from .line import Line, Trait
from .loss_equation import any_root
from .losses import Losses, loss_at_bore, pressure_gradient

declare_rows("mass_flow molar_mass temperature compressibility_factor heat_capacity_ratio")
declare_rows("given_pressure suction_pressure direction sound_speed work_exponent")
declare_rows("follows_line speed_square excess solving trial_log_ratio log_pressure_ratio")
declare_rows("other_pressure pressure_drop mach start_loss start_move", base_lift=0.0)
declare_rows("compressor_stages stage_exponent discharge_temperature")

GAS_CONSTANT = 8.31446261815324
_MOST_ROUNDS = 60


@step
def sound_speed(p: Lane) -> None:
    square = p.compressibility_factor * GAS_CONSTANT * p.temperature / p.molar_mass
    p.sound_speed = math.sqrt(square)


@step
def _reynolds_scale(p: Lane) -> None:
    p.reynolds_scale = (4 / math.pi) * p.mass_flow / p.viscosity


@step
def _losses(p: Lane) -> None:
    speed = (4 / math.pi) * p.mass_flow * p.sound_speed / p.given_pressure
    p.unit_loss = speed * speed
    p.friction_loss = p.unit_loss * (1.0 + p.minor_loss_fraction) * p.length
    p.fitting_loss = p.unit_loss * p.fittings_k
    p.gradient_loss = 0.5 * p.unit_loss * p.given_pressure


@step
def stage_exponent(p: Lane) -> None:
    """Of the whole pressure ratio, in the rise of an ideal gas's temperature through one stage."""
    p.stage_exponent = (1.0 - 1.0 / p.heat_capacity_ratio) / p.compressor_stages


@step
def power_per_head(p: Lane) -> None:
    p.power_per_head = p.mass_flow * p.sound_speed * p.sound_speed / p.efficiency


@step
def _base_lift(p: Lane) -> None:
    p.base_lift = log_ratio(p.given_pressure, p.suction_pressure)


@inline
def _begin(p: Lane, loss: float, inverse: float) -> None:
    """The tangent at y = 1. The equation is convex, so Newton's steps fall from it to the root.

    Near choking the tangent is so far out that a step from it would lose the root in rounding.
    """
    p.speed_square = p.unit_loss * (inverse * inverse) * (inverse * inverse)
    p.residual = p.direction * loss
    start = at_most(p.residual / (1.0 - p.speed_square), fma(100.0, loss, 100.0))
    p.excess = pick(p.speed_square < 1.0, start, NAN)
    p.solving = 1.0


@step
def _begin_at_trial(p: Lane) -> None:
    _begin(p, p.trial_loss, 1.0 / p.trial_diameter)


@step
def _begin_at_bore(p: Lane) -> None:
    _begin(p, loss_at_bore(p), p.inverse_diameter)


@step
def _improve(block: Block, count: int, parts: Parts) -> None:
    """`excess` is y - 1, which keeps the digits of a small drop."""
    for i in range(count):
        p = lane(block, i)
        p.steepness = log1p(p.excess)
    for i in range(count):
        p = lane(block, i)
        excess, speed = p.excess, p.speed_square
        margin = (1.0 + excess) - speed
        shrink = (fma(-speed, p.steepness, excess) - p.residual) / margin  # of y
        live, flows = p.solving != 0.0, margin > 0.0
        p.excess = pick(live, pick(flows, fma(-shrink, 1.0 + excess, excess), NAN), excess)
        left = speed * shrink * shrink
        p.solving = pick(
            live & flows & (shrink > 0.0) & (left > 1e-14 * margin * abs(p.steepness)), 1.0, 0.0
        )


@step
def _log_ratio(p: Lane) -> None:
    """ln(p_in / p_out)."""
    flows = 1.0 + p.excess > p.speed_square
    p.trial_log_ratio = pick(flows, 0.5 * p.direction * log1p(p.excess), NAN)


_PRESSURES = sequence(while_any("solving", _improve, most=_MOST_ROUNDS), _log_ratio)


@inline
def _lift(p: Lane, log_ratio_of_ends: float) -> float:
    return fma(p.follows_line, log_ratio_of_ends, p.base_lift)


@inline
def _work(p: Lane, log_ratio_of_ends: float) -> float:
    """(r^m - 1) / m, for the compressor's pressure ratio r. Below 0, it has nothing to do."""
    lift = _lift(p, log_ratio_of_ends)
    return lift * exprel(p.work_exponent * lift)


@step
def discharge_temperature(p: Lane) -> None:
    """Of each stage. All that the machine loses warms the gas."""
    rise = exp(p.stage_exponent * at_least(_lift(p, p.log_pressure_ratio), 0.0)) - 1.0
    p.discharge_temperature = p.temperature * (1.0 + rise / p.efficiency)


@step
def _saving(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.trial_burden = _work(p, p.trial_log_ratio)
    for i in range(count):
        p = lane(block, i)
        y, speed, work = 1.0 + p.excess, p.speed_square, p.trial_burden
        expansion = 8.0 * speed * p.trial_log_ratio
        top, inverse = p.saving + expansion, 1.0 / (y - speed)
        rate = top * inverse  # minus the slope of 2 ln(p_in / p_out)
        top_fall = fma(p.saving, p.saving_fall, 4.0 * fma(speed, rate, expansion)) / top
        p.saving_fall = top_fall + fma(
            fma(-p.direction * y, rate, 4.0 * speed), inverse, 0.5 * p.work_exponent * rate
        )
        p.saving = 0.5 * p.follows_line * rate * fma(p.work_exponent, work, 1.0)
        p.trial_burden = at_least(work, 0.0)
        p.smooth = pick((speed < 0.05 * y) & (speed < 0.05) & (y > 0.3), p.smooth, 0.0)


@step
def _allow_for_density(block: Block, count: int, parts: Parts) -> None:
    """Towards the inlet the gas is denser, which divides the saving by (1 + loss)^(1 - m/2).

    Three Newton steps, with the friction factor held, move the start by that.
    """
    for i in range(count):
        p = lane(block, i)
        p.start_loss = fma(p.exponent, p.log_trial, -rough_log(2.5 * p.saving_scale))
        p.start_move = 0.0
    for _ in range(3):
        for i in range(count):
            p = lane(block, i)
            loss = exp(fma(p.start_move, -5.0, p.start_loss))
            power = fma(p.work_exponent, -0.5, 1.0)
            excess = fma(5.0 + p.exponent, p.start_move, power * log(1.0 + loss))
            slope = fma(5.0 + p.exponent, 1.0 + loss, -5.0 * power * loss)
            p.start_move -= excess * (1.0 + loss) / slope
    for i in range(count):
        p = lane(block, i)
        p.log_trial += p.start_move


@step
def _burden(p: Lane) -> None:
    p.burden = at_least(_work(p, p.log_pressure_ratio), 0.0)


@step
def _other_end(p: Lane) -> None:
    change = p.direction * p.log_pressure_ratio
    p.other_pressure = p.given_pressure * exp(change)
    p.pressure_drop = p.given_pressure * p.log_pressure_ratio * exprel(change)


@step
def _velocity(p: Lane) -> None:
    outlet = pick(p.direction > 0.0, fma(0.0, p.other_pressure, p.given_pressure), p.other_pressure)
    flux = (4 / math.pi) * p.mass_flow * p.inverse_diameter * p.inverse_diameter
    p.velocity = flux * p.sound_speed * p.sound_speed / outlet


@step
def _mach(p: Lane) -> None:
    p.mach = p.velocity / (p.sound_speed * math.sqrt(p.heat_capacity_ratio))


def gas_line(losses: Losses, given: Set[str]) -> Line:
    from_outlet, has_suction = "outlet_pressure" in given, "suction_pressure" in given
    follows = float(from_outlet or not has_suction)  # else both of the compressor's ends are given
    direction = 1.0 if from_outlet else -1.0
    coefficients = [
        _reynolds_scale,
        _losses,
        *losses.coefficients(),
    ]
    saving = sequence(losses.at_trial(), _begin_at_trial, _PRESSURES, _saving)
    hydraulics = (
        *losses.at_bore(),
        sequence(_begin_at_bore, _PRESSURES, copy("log_pressure_ratio", "trial_log_ratio")),
        _burden,
        product("power", "power_per_head", "burden"),
        _other_end,
        copy("inlet_pressure" if from_outlet else "outlet_pressure", "other_pressure"),
        _velocity,
        _mach,
        pressure_gradient,
    )
    return Line(
        law=losses.law,
        saving=saving,
        root=any_root(losses.law, saving, 1e-3, 1e-9, start=[_allow_for_density] * from_outlet),
        bounds=(*coefficients, *[_base_lift] * has_suction, *gas_limits.bounds(losses, given)),
        hydraulics=hydraulics,
        check=gas_limits.check,
        constants={"direction": direction, "follows_line": follows, "start_weight": 0.5 * follows},
        traits=Trait.ROOT_IS_MINIMUM,
    )
