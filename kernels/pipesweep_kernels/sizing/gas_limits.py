"""The bores at which a gas line chokes, and at which it just meets each limit. See `gas`."""

import math
from collections.abc import Set

from ..machine.formulas import copy, fill, largest
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, at_least, at_most, exp, fma, log, log1p, pick
from ..machine.steps import Step, sequence, step
from .known_bore import exceeds, set_breach
from .line import OVER_RATING
from .loss_equation import SAFE_SIDE
from .losses import Losses
from .newton import approach, search

declare_rows("max_mach max_pressure_drop speed_cap speed_bore speed_scale aimed_drop aimed_minor")
declare_rows("aimed_loss", slowest_bore=INF)

ATMOSPHERE = 101325.0


@step
def _highest_speed(p: Lane) -> None:
    by_mach = p.max_mach * math.sqrt(p.heat_capacity_ratio)
    p.speed_cap = at_most(at_most(p.max_velocity / p.sound_speed, by_mach), 1.0)


@step
def _lowest_speed(p: Lane) -> None:
    p.speed_cap = at_most(p.min_velocity / p.sound_speed, 1.0)


@step
def _bore_at_given_end(p: Lane) -> None:
    """Where the gas moves at `speed_cap` times the choking speed."""
    p.speed_scale = p.unit_loss / (p.speed_cap * p.speed_cap)
    p.speed_bore = math.sqrt(math.sqrt(p.speed_scale)) * SAFE_SIDE


@step
def _aim_outlet(p: Lane) -> None:
    p.below, p.above = 0.25 * log(p.speed_scale), INF
    p.log_trial = at_least(0.2 * log(0.02 * p.friction_loss), p.below + 0.01)
    p.pending = pick((p.speed_scale > 0.0) & (p.speed_scale < INF), 1.0, 0.0)
    p.searching = p.pending


@step
def _outlet_misfit(p: Lane) -> None:
    """The flow's equation, with the y at which the outlet has that speed."""
    square, cap = p.trial_diameter * p.trial_diameter, p.speed_cap * p.speed_cap
    y = p.speed_scale / (square * square)
    rest = fma(-cap, log(y), 1.0)
    total = fma(y, rest, p.trial_loss)
    p.steepness = fma(4.0 * y, rest - cap, p.saving) / total
    p.residual, p.smooth = log(total), 0.0


@step
def _clear_of_floor(p: Lane) -> None:
    p.log_trial = at_least(p.log_trial, p.below)


@step
def _take_outlet(p: Lane) -> None:
    p.speed_bore = pick(p.searching != 0.0, exp(p.log_trial) * SAFE_SIDE, p.speed_bore)


def _bore_at_speed(target: str, speed: Step, losses: Losses, from_outlet: bool) -> Step:
    steps = [speed, _bore_at_given_end]
    if not from_outlet:
        misfit = sequence(losses.at_trial(), _outlet_misfit)
        steps += [_aim_outlet, approach(misfit, 1e-3), _clear_of_floor]
        steps += [search(misfit), _take_outlet]
    return sequence(*steps, copy(target, "speed_bore"))


@step
def _aim_drop(p: Lane) -> None:
    """With both pressures known, the flow's equation is the loss equation."""
    change = p.direction * p.aimed_drop / p.given_pressure
    free = (p.aimed_drop == INF) | (change <= -1.0)
    p.aimed_loss = pick(free, INF, pick(p.aimed_drop < 0.0, -1.0, abs(change * (2.0 + change))))
    p.aimed_minor = fma(2.0 * p.unit_loss, abs(log1p(change)), p.fitting_loss)


@step
def _unless_choked(p: Lane) -> None:
    """A line that chokes before it has lost so much is not held by that limit."""
    outlet = at_most(1.0 + p.direction * p.aimed_drop / p.given_pressure, 1.0)
    square = p.root * p.root * outlet
    p.root = pick(square * square < p.unit_loss, 0.0, p.root)


def _bore_at_drop(target: str, drop: Step, losses: Losses) -> Step:
    found = losses.bore_for("speed_bore", "aimed_loss", minor_term="aimed_minor")
    return sequence(drop, _aim_drop, found, _unless_choked, copy(target, "root"))


@step
def _drop_at_rating(p: Lane) -> None:
    room = p.wall_rating + ATMOSPHERE - p.given_pressure
    holds = ~exceeds(p.given_pressure - ATMOSPHERE, p.wall_rating)
    p.aimed_drop = pick((p.direction < 0.0) & holds, INF, room)


@step
def _drop_at_suction(p: Lane) -> None:
    p.aimed_drop = p.suction_pressure - p.given_pressure


@step
def _widest(p: Lane) -> None:
    p.widest = at_most(p.max_diameter, p.slowest_bore * (1.0 - 2e-10))


@step
def check(p: Lane) -> None:
    inlet = at_least(p.given_pressure, p.other_pressure)
    over = (p.diameter < p.wall) | (p.other_pressure != p.other_pressure)
    over |= exceeds(p.min_diameter, p.diameter) | exceeds(p.diameter, p.max_diameter)
    over |= exceeds(p.velocity, p.max_velocity) | exceeds(p.min_velocity, p.velocity)
    over |= exceeds(p.mach, p.max_mach) | exceeds(p.pressure_drop, p.max_pressure_drop)
    over |= exceeds(p.pressure_gradient, p.max_pressure_gradient)
    set_breach(p, over, pick(exceeds(inlet - ATMOSPHERE, p.wall_rating), OVER_RATING, 0.0))


@step
def _just_above(p: Lane) -> None:
    """So that an optimum which the search ran down to choking is flagged as held there."""
    p.narrowest = at_least(p.singular_diameter * SAFE_SIDE, p.min_diameter)


def bounds(losses: Losses, given: Set[str]) -> list[Step]:
    """`Line.bounds`, with `singular_diameter`, `narrowest` and `widest`."""
    from_outlet = "outlet_pressure" in given
    choking = fill("speed_cap", 1.0)
    steps = [_bore_at_speed("singular_diameter", choking, losses, from_outlet), _just_above]
    needed = {}
    if given & {"max_velocity", "max_mach"}:
        needed["fastest_bore"] = _bore_at_speed("fastest_bore", _highest_speed, losses, from_outlet)
    if "max_pressure_drop" in given:
        drop = copy("aimed_drop", "max_pressure_drop")
        needed["drop_bore"] = _bore_at_drop("drop_bore", drop, losses)
    if "max_pressure_gradient" in given:
        needed["gradient_bore"] = losses.gradient_bore("max_pressure_gradient")
    if "pressure_rating" in given:
        needed["rated_bore"] = _bore_at_drop("rated_bore", _drop_at_rating, losses)
    if needed:
        steps += [*needed.values(), largest("needed_bore", *needed)]
    if "min_velocity" in given:
        steps.append(_bore_at_speed("slowest_bore", _lowest_speed, losses, from_outlet))
    if from_outlet and "suction_pressure" in given:
        steps.append(_bore_at_drop("kink_bore", _drop_at_suction, losses))
    return [*steps, _widest]
