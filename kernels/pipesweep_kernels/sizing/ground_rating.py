"""The bores whose peak pressure over a profile is within the rating.

The peak mostly falls as the bore grows, so the rating is a least bore. But behind a summit that
governs, less loss leaves more pressure, by `min_pressure_head` at most. An optimum on that hump is
moved to the nearest bore on either side that holds, whichever is cheaper.
"""

from .. import flags
from ..machine.formulas import copy, fill
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import when_any, while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, log, pick
from ..machine.steps import Step, sequence, step
from .known_bore import exceeds
from .line import Line
from .loss_equation import SAFE_SIDE
from .newton import make_trial, search
from .optimum import least_bore

declare_rows("trial_peak resting_peak is_rated on_hump marching stride broken_bore held_bore")
declare_rows("wider_bore wider_cost")

_FIRST_STRIDE, _LENGTHENING = 0.004, 1.1  # in ln D
_WIDEST, _CLOSE, _MOST_STRIDES = 1e3, 1e-12, 200


@step
def _falling_peak(p: Lane) -> None:
    """The peak without the hump: that of a dip counts only if it lies before what governs."""
    share = pick(p.line_head > 0.0, p.line_share, 0.0) + p.dip_share
    runs = (share >= 0.0) & (p.line_pressure > p.standing_head)
    surge = p.density * p.wall_wave_speed * p.line_speed
    p.trial_peak = p.weight * pick(runs, p.line_pressure, p.standing_head) + surge
    p.steepness = pick(runs, p.weight * share * p.saving, 0.0) + 2.0 * surge


@step
def _aim(p: Lane) -> None:
    p.resting_peak = p.trial_peak
    p.is_rated = pick((p.trial_peak < p.wall_rating) & (p.wall_rating < INF), 1.0, 0.0)
    p.is_rated = pick(p.friction_loss > 0.0, p.is_rated, 0.0)
    p.pending, p.below, p.above = p.is_rated, -INF, INF
    p.log_trial = 0.5 * log(p.flow)


@step
def _misfit(p: Lane) -> None:
    excess = at_least(p.trial_peak - p.resting_peak, 1e-200)
    p.residual = log(excess / (p.wall_rating - p.resting_peak))
    p.steepness, p.smooth = at_most(at_least(p.steepness / excess, 2.0), 50.0), 0.0


@step
def _take_rated(p: Lane) -> None:
    unsought = pick(p.resting_peak >= p.wall_rating, INF, 0.0)
    p.rated_bore = pick(p.is_rated != 0.0, exp(p.log_trial) * SAFE_SIDE, unsought)


def rated_bore(at_rest: Step, at_trial: Step) -> Step:
    """Both steps write the rows of the line at hand: with no flow, and at `trial_diameter`."""
    found = search(sequence(at_trial, _falling_peak, _misfit))
    return sequence(at_rest, fill("saving", 0.0), _falling_peak, _aim, found, _take_rated)


@step
def _find_hump(p: Lane) -> None:
    p.on_hump = pick(exceeds(p.trial_peak, p.wall_rating), 1.0, 0.0)


@step
def _set_out(p: Lane) -> None:
    p.marching, p.broken_bore, p.held_bore = p.on_hump, p.diameter, NAN


@step
def _next_bore(p: Lane) -> None:
    """Stride until a bore holds, and then bisect."""
    further = at_most(at_least(p.broken_bore * exp(p.stride), least_bore(p)), p.widest)
    middle = 0.5 * (p.held_bore + p.broken_bore)
    p.trial_diameter = pick(p.held_bore > 0.0, middle, at_most(further, _WIDEST))
    p.log_trial = log(p.trial_diameter)


@step
def _judge_bore(p: Lane) -> None:
    bore, live, holds = p.trial_diameter, p.marching != 0.0, p.trial_peak <= p.wall_rating
    moved = abs(bore - p.broken_bore) > _CLOSE * bore
    p.held_bore = pick(live & holds, bore, p.held_bore)
    p.broken_bore = pick(live & ~holds, bore, p.broken_bore)
    p.marching, p.stride = pick(live & moved, 1.0, 0.0), p.stride * _LENGTHENING


@step
def _take_cheaper(p: Lane) -> None:
    is_wider = (p.wider_cost < p.trial_cost) | (p.held_bore != p.held_bore)
    bore = pick(is_wider, p.wider_bore, p.held_bore)
    moved = pick(bore > 0.0, flags.AT_LIMIT, flags.INFEASIBLE)
    p.diameter = pick(p.on_hump != 0.0, bore, p.diameter)
    p.limit_flags = pick(p.on_hump != 0.0, moved, p.limit_flags)


def off_the_hump(line: Line, peak: Step) -> Step:
    """Amend `diameter` and `limit_flags`. `peak` writes `trial_peak` at `trial_diameter`."""

    def nearest(stride: float) -> Step:
        march = while_any("marching", _next_bore, peak, _judge_bore, most=_MOST_STRIDES)
        cost = (make_trial("held_bore"), line.trial_cost())
        return sequence(fill("stride", stride), _set_out, march, *cost)

    keep = (copy("wider_bore", "held_bore"), copy("wider_cost", "trial_cost"))
    both = (nearest(_FIRST_STRIDE), *keep, nearest(-_FIRST_STRIDE), _take_cheaper)
    return sequence(make_trial("diameter"), peak, _find_hump, when_any("on_hump", *both))
