"""Quick ways to the root of `loss_equation`. What they leave goes to its search.

Each reads `for_slope` as its number, and clears `pending` where it has written `root`.

Under Colebrook's law the bore and the friction factor are found together, with no inner solution.
Let x = ln D, n = `exponent` and f = LOG_TO_DARCY / w². The law times D, and the equation, are

    F = x - w - ln(rough + smooth) = 0    rough = wall / 3.7,  smooth = w viscous D²
    G = ln(terms / w²) - (5 + n) x = 0    terms = LOG_TO_DARCY wall_term g + minor_term D w²

With below = w (rough + smooth) + smooth, the slopes of F give

    Δw / w      = F both_share                     both_share   = (rough + smooth) / below
    d ln w / dx = both_share - 2 smooth_share      smooth_share = smooth / below

The first is Newton's step in w at a fixed bore. The second is `half_slope`, h = (s + t) / 2, so
g = 5 + 2 h. Along F = 0, Newton's step in x is G `move_gain`, where

    terms / move_gain = (5 + n) terms - (minor_term + minor_rise) D w²
                        + 2 LOG_TO_DARCY wall_term (h g - dh/dx)

and dh/dx drops out where g is 1.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..friction.law import LAMINAR_UP_TO, LOG_TO_DARCY, TURBULENT_FROM, VISCOUS, Law
from ..machine.formulas import fill
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, floats_at, lane, run
from ..machine.simd_math import (
    INF,
    NAN,
    at_least,
    exp,
    fma,
    log,
    log_ratio,
    pick,
    polynomial,
    rough_exp,
    rough_log,
    short_log_ratio,
)
from ..machine.single import in_single
from ..machine.steps import Step, number_at, sequence, step, with_number
from .newton import approach, exp_of_trial

declare_rows("laminar_log quick_w viscous both_share smooth_share saving_terms half_slope")
declare_rows("move_gain w_change start_log")

_CLEAR_OF_BRIDGE = 1.001 * TURBULENT_FROM
_ROUGHEST = 0.1
_LOG_LAMINAR = math.log(LAMINAR_UP_TO)
_LOG_UNDER_64 = 4.0
_EXP_SERIES = (1.0, 1.0, 1 / 2, 1 / 6)


@step
def viscous(p: Lane) -> None:
    p.viscous = (1 / VISCOUS) / p.reynolds_scale


@step
def _first_bore(p: Lane, for_slope: float) -> None:
    """The wider of the roots that the wall, with f = 0.019, and the fittings have alone."""
    weight = fma(for_slope, 0.075, 0.019)
    p.move_gain = 1.0 / (5.0 + p.exponent)
    by_fittings = rough_log(p.minor_term) / (4.0 + p.exponent)
    p.log_trial = at_least(rough_log(weight * p.wall_term) * p.move_gain, by_fittings)
    p.trial_diameter = rough_exp(p.log_trial)
    p.minor_rise = 0.0


@step
def _second_bore(block: Block, count: int, parts: Parts) -> None:
    """w from F with 8 for w in `smooth`, the bore from G with h = 0, and w from F again."""
    weight = LOG_TO_DARCY * fma(number_at(parts), 4.0, 1.0)
    for i in range(count):
        p = lane(block, i)
        bore = p.trial_diameter
        w = p.log_trial - rough_log(fma(8.0 * p.viscous * bore, bore, p.wall * (1 / 3.7)))
        terms = fma(p.minor_term * bore, w * w, weight * p.wall_term)
        p.log_trial, p.quick_w = (rough_log(terms) - rough_log(w * w)) * p.move_gain, w
    for i in range(count):
        p = lane(block, i)
        bore = exp(p.log_trial)
        both = fma(p.quick_w * p.viscous * bore, bore, p.wall * (1 / 3.7))
        p.trial_diameter, p.quick_w = bore, p.log_trial - rough_log(both)


@inline
def _shares(p: Lane) -> tuple[float, float, float]:
    """rough + smooth, `both_share` and `smooth_share`."""
    w, bore = p.quick_w, p.trial_diameter
    smooth = w * p.viscous * bore * bore
    both = fma(p.wall, 1 / 3.7, smooth)
    inverse = 1.0 / fma(w, both, smooth)
    return both, both * inverse, smooth * inverse


@inline
def _gain(p: Lane, for_slope: float, both: float, smooth: float, w_change: float) -> None:
    """Move w by that fraction, and write h, the terms and `move_gain` there."""
    w = p.quick_w
    half_slope = fma(smooth, -2.0, both)
    by_w = fma(half_slope, fma(w, smooth, 1.0), smooth)  # -dh / d ln w
    bend = fma(half_slope, fma(w, half_slope, -smooth) - by_w, -both)  # dh/dx
    half_slope = fma(-by_w, w_change, half_slope)
    w = fma(w, w_change, w)
    loss, scale = LOG_TO_DARCY * p.wall_term, p.trial_diameter * w * w
    wall = loss * fma(for_slope, fma(half_slope, 2.0, 4.0), 1.0)
    terms = fma(p.minor_term, scale, wall)
    tilt = fma(half_slope, wall, -for_slope * loss * bend)
    fall = fma(5.0 + p.exponent, terms, fma(-scale, p.minor_term + p.minor_rise, tilt + tilt))
    p.quick_w, p.half_slope, p.saving_terms, p.move_gain = w, half_slope, terms, terms / fall


@step
def _newton(block: Block, count: int, parts: Parts) -> None:
    """A step in w at this bore; then, at the new w, a step in the bore that w follows."""
    for_slope = number_at(parts)
    for i in range(count):
        p = lane(block, i)
        both, p.both_share, p.smooth_share = _shares(p)
        p.w_change = (p.log_trial - p.quick_w - log(both)) * p.both_share
    for i in range(count):
        p = lane(block, i)
        _gain(p, for_slope, p.both_share, p.smooth_share, p.w_change)
    for i in range(count):
        p = lane(block, i)
        w = p.quick_w
        move = fma(-5.0 - p.exponent, p.log_trial, log_ratio(p.saving_terms, w * w)) * p.move_gain
        p.log_trial += move
        p.quick_w = fma(w * p.half_slope, move, w)
        p.trial_diameter *= polynomial(move, _EXP_SERIES)


@step
def _fresh_gain(block: Block, count: int, parts: Parts) -> None:
    for_slope = number_at(parts)
    for i in range(count):
        p = lane(block, i)
        _, p.both_share, p.smooth_share = _shares(p)
    for i in range(count):
        p = lane(block, i)
        _gain(p, for_slope, p.both_share, p.smooth_share, 0.0)


@step
def _exact_log(p: Lane) -> None:
    p.log_trial = short_log_ratio(p.trial_diameter, 1.0)


@step
def _exact_w(p: Lane) -> None:
    """`_newton` again, in three steps with exact residuals. The bore is exact, so needs no exp."""
    w, bore = p.quick_w, p.trial_diameter
    both = fma(w * p.viscous * bore, bore, p.wall * (1 / 3.7))
    p.residual = w + short_log_ratio(both, bore)


@step
def _exact_saving(p: Lane, for_slope: float) -> None:
    """ln(terms / w²), with both times `below`: g below = 5 below + 2 (rough - smooth)."""
    w, bore = fma(-p.residual * p.both_share, p.quick_w, p.quick_w), p.trial_diameter
    smooth, rough = w * p.viscous * bore * bore, p.wall * (1 / 3.7)
    below = fma(w, rough + smooth, smooth)
    wall = fma(for_slope, fma(4.0, below, 2.0 * (rough - smooth)), below)
    below *= w * w
    top = fma(LOG_TO_DARCY * p.wall_term, wall, p.minor_term * bore * below)
    p.saving_terms = short_log_ratio(top, below)


@step
def _exact_bore(p: Lane, tolerance: float) -> None:
    bore = p.trial_diameter
    misfit = fma(-5.0 - p.exponent, p.log_trial, p.saving_terms)
    move = misfit * p.move_gain
    turbulent = (p.reynolds_scale > _CLEAR_OF_BRIDGE * bore) & (p.wall < _ROUGHEST * bore)
    # A case outside float32's range fails here too, by its residuals or by NaN.
    close = fma(abs(p.residual), 0.5, abs(misfit)) < tolerance
    p.root = fma(bore, fma(0.5 * move, move, move), bore)
    p.pending = pick(turbulent & close & (p.move_gain > 0.05), 0.0, p.pending)


def colebrook_root(for_slope: bool, minor: Sequence[Step]) -> Step:
    """A Newton step on the bore and the friction factor in float32, and one in float64."""
    newton, gain = with_number(_newton, for_slope), with_number(_fresh_gain, for_slope)
    # A step from residuals within the tolerance leaves an error below 1e-10. Terms that follow the
    # bore bend the equation more, so they take a second step in float32.
    again, tolerance = ([*minor, newton, exp_of_trial], 2e-5) if minor else ([], 1.6e-4)
    start = [*rough_bore(for_slope, minor), *again, *minor, newton, *minor, gain]
    return _corrected(start, for_slope, minor, tolerance)


def moving_colebrook_root(first: Sequence[Step], posed: Sequence[Step]) -> Step:
    """`colebrook_root` for a slope, where `posed` writes the equation anew at each trial.

    The start comes from a tangent at another bore, so it takes a second step in float32.
    """
    newton, gain = with_number(_newton, True), with_number(_fresh_gain, True)
    start = [*first, *rough_bore(True), *posed, newton, exp_of_trial, *posed, newton, *posed, gain]
    return _corrected(start, True, posed, 2e-5)


def _corrected(
    start: Sequence[Step], for_slope: bool, posed: Sequence[Step], tolerance: float
) -> Step:
    finish = (_exact_w, with_number(_exact_saving, for_slope), with_number(_exact_bore, tolerance))
    found = ("trial_diameter", "quick_w", "both_share", "move_gain")
    return sequence(in_single(sequence(*start), found), _exact_log, *posed, *finish)


@step
def _last_stride(p: Lane, tolerance: float) -> None:
    move = p.residual / p.steepness
    p.root = fma(p.trial_diameter, fma(0.5 * move, move, move), p.trial_diameter)
    p.start_log = pick(abs(move) < 0.1, p.log_trial + move, NAN)
    p.pending = pick((p.smooth != 0.0) & (move * move < 0.01 * tolerance), 0.0, p.pending)


@step
def resume(p: Lane) -> None:
    """Start a search where `newton_root` stopped, if that seemed near."""
    near = (p.pending != 0.0) & (p.start_log == p.start_log)
    p.log_trial = pick(near, p.start_log, p.log_trial)


def rough_bore(for_slope: bool, minor: Sequence[Step] = ()) -> list[Step]:
    """Write `log_trial` within about 2 % of the root under Colebrook's law."""
    return [with_number(_first_bore, for_slope), *minor, with_number(_second_bore, for_slope)]


def newton_root(start: Sequence[Step], residual: Step, near: float, tolerance: float) -> Step:
    """For any residual: `approach`, and one step in float64. See `search` for the tolerance."""
    unbounded = (fill("below", -INF), fill("above", INF))
    rough = approach(residual, near, (*unbounded, *start))
    return sequence(rough, exp_of_trial, residual, with_number(_last_stride, tolerance))


def _monomial_root(block: Block, count: int, parts: Parts) -> None:
    numbers = floats_at(parts[0])
    weight, order, least_reynolds = numbers[0], numbers[1], numbers[2]
    for i in range(count):
        p = lane(block, i)
        p.log_trial = (log(weight * p.wall_term) + p.log_unit_friction) / (order + p.exponent)
    for i in range(count):
        p = lane(block, i)
        p.root = exp(p.log_trial)
        plain = (p.minor_term == 0.0) & (p.wall_term > 1e-200) & (p.wall_term < 1e200)
        p.pending = pick(plain & (p.reynolds_scale >= least_reynolds * p.root), 0.0, p.pending)


def monomial_root(law: Law, for_slope: bool) -> Step:
    """With f = f₁ D^power and no fittings, g is 5 - power, and the root has the closed form

    D^(5 - power + exponent) = wall_term f₁ g
    """
    assert law.monomial
    at_unit_bore, power = law.monomial
    numbers = np.array([5.0 - power if for_slope else 1.0, 5.0 - power, law.range_starts])
    return sequence(at_unit_bore, step(_monomial_root, numbers))


@inline
def _surely_laminar(p: Lane) -> bool:
    """Even the wall alone, with f = 64 / Re, needs a bore at which the flow is laminar."""
    scale = rough_log(p.reynolds_scale)
    least = rough_log(p.wall_term) - scale + _LOG_UNDER_64
    return least > (4.0 + p.exponent) * (scale + 0.1 - _LOG_LAMINAR)


def unless_laminar(block: Block, count: int, parts: Parts) -> None:
    """Skip its part, a way to turbulent roots, in a block that has none."""
    laminar = 0
    for i in range(count if _surely_laminar(lane(block, 0)) else 0):
        laminar += _surely_laminar(lane(block, i))
    if laminar < count:
        run(parts[0], block, count)


def _laminar_root(block: Block, count: int, parts: Parts) -> None:
    weight, is_exact = floats_at(parts[0])[0], parts[1] != 0
    for i in range(count):
        p = lane(block, i)
        terms = fma(weight / p.reynolds_scale, p.wall_term, p.minor_term)
        p.laminar_log = log(terms) / (4.0 + p.exponent)
    for i in range(count):
        p = lane(block, i)
        wanted, x = p.slow != 0.0, p.laminar_log
        laminar = wanted & (log(p.reynolds_scale) - x <= _LOG_LAMINAR)
        p.log_trial = pick(laminar, x, pick(wanted, at_least(p.log_trial, x), p.log_trial))
        p.pending = pick(laminar & is_exact, 0.0, p.pending)


def laminar_root(for_slope: bool, *, is_exact: bool) -> Step:
    """Write `log_trial` in the lanes marked `slow`. If not exact, it is a start.

    With f = 64 / Re, g is 4, and D^(4 + exponent) = 64 g wall_term / reynolds_scale + minor_term.
    """
    return step(_laminar_root, np.array([256.0 if for_slope else 64.0]), is_exact)
