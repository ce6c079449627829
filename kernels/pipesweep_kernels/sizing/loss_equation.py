"""The loss equation, whose root is both an optimum and the bore that just meets a limit:

    wall_term f g + minor_term D = D^(5 + exponent)

`for_slope`, g is 5 + s + t, and this is the zero slope of a liquid line's cost. Otherwise g is 1
and the exponent 0, and it says that the losses are what a limit allows. `minor_term` may follow the
bore. In logarithms the equation is nearly a straight line, so Newton's method is quick.
"""

import math
from collections.abc import Sequence

from ..friction.colebrook import COLEBROOK
from ..friction.law import Law
from ..machine.formulas import copy, fill, quotient
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.loops import when_any
from ..machine.simd_math import (
    INF,
    NAN,
    at_least,
    at_most,
    exp,
    fma,
    log,
    pick,
    rough_exp,
    rough_log,
)
from ..machine.single import in_single
from ..machine.steps import Step, number_at, sequence, step, with_number
from . import shortcuts
from .newton import above_singular, friction_at_trial, law_is_smooth, search, wall_exponent

declare_rows("wall_term minor_term minor_rise fixed_term laminar_term sized_term surge_term taper")
declare_rows("exponent saving_scale root slow searching allowed", start_weight=1.0)

_LOG_SLOW = math.log(3000.0)  # a guess below this Re may belong to a laminar root
SAFE_SIDE = 1.0 + 1e-10  # puts a bore found from a limit just on the wide side of it


@step
def taper(p: Lane) -> None:
    p.taper = exp(-0.3 * p.log_trial)


@step
def _minor_term(p: Lane) -> None:
    """`minor_rise` is the term's slope against ln D."""
    bore = p.trial_diameter
    laminar, sized = p.laminar_term * bore, p.sized_term * p.taper
    surge = p.surge_term * bore * bore
    p.minor_term = p.fixed_term + laminar + sized + surge
    p.minor_rise = fma(sized, -0.3, fma(surge, 2.0, laminar))


@step
def _misfit(block: Block, count: int, parts: Parts) -> None:
    for_slope = number_at(parts)
    for i in range(count):
        p = lane(block, i)
        wall, exponent = p.wall_term * p.law_friction, wall_exponent(p)
        weight = fma(for_slope, exponent - 1.0, 1.0)
        terms = fma(wall, weight, p.minor_term * p.trial_diameter)
        minor_fall = fma(4.0, p.minor_term, -p.minor_rise) * p.trial_diameter
        fall = fma(wall, fma(weight, exponent, -for_slope * p.bend), minor_fall)
        p.residual, p.steepness = terms, p.exponent + fall / terms
        p.smooth = pick(law_is_smooth(p), 1.0, 0.0)
    for i in range(count):
        p = lane(block, i)
        p.residual = fma(-5.0 - p.exponent, p.log_trial, log(p.residual))


@step
def _guess(block: Block, count: int, parts: Parts) -> None:
    """A start within about 2 % in turbulent flow, from rough logarithms."""
    weight = fma(number_at(parts), 4.0, 1.0)
    for i in range(count):
        p = lane(block, i)
        reach = 1.0 / (5.0 + p.exponent)
        x = rough_log(0.02 * weight * p.wall_term) * reach
        p.log_trial, p.steepness = at_most(at_least(x, -100.0), 100.0), reach
    for i in range(count):
        p = lane(block, i)
        x, log_reynolds = p.log_trial, rough_log(p.reynolds_scale)
        viscous = rough_exp(at_most(x - log_reynolds, -8.0))
        w = rough_log(fma(at_most(p.wall * rough_exp(-x), 1.0), 0.27, 15.0 * viscous))
        terms = fma(p.minor_term * rough_exp(x), w * w, 1.32 * weight * p.wall_term)
        start = (rough_log(terms) - rough_log(w * w)) * p.steepness
        # With nothing to save the narrowest pipe wins, and with nothing to pay the widest.
        solvable = (p.wall_term > 1e-200) & (p.wall_term < 1e200)
        p.log_trial = pick(solvable, start, pick(p.wall_term > 1.0, INF, -INF))
        p.searching = p.pending
        p.pending = pick(solvable, p.pending, 0.0)
        p.slow = pick(log_reynolds - start < _LOG_SLOW, p.pending, 0.0)
        p.below, p.above, p.minor_rise = -INF, INF, 0.0


@step
def _take_root(p: Lane) -> None:
    p.root = pick(p.searching != 0.0, exp(p.log_trial), p.root)


def _searched(law: Law, for_slope: bool, rounds: Sequence[Step], *, exact_laminar: bool) -> Step:
    start = [with_number(_guess, for_slope)]
    if law.range_starts:
        laminar = shortcuts.laminar_root(for_slope, is_exact=exact_laminar and law.is_bridged)
        start.append(when_any("slow", laminar))
    return when_any("pending", *start, when_any("pending", *rounds), _take_root)


def solve(law: Law, *, for_slope: bool, follows_bore: bool) -> Step:
    """Write `root` where `pending`. If `follows_bore`, the four parts of `minor_term` are posed."""
    minor = [taper, _minor_term] if follows_bore else []
    misfit = sequence(friction_at_trial(law), *minor, with_number(_misfit, for_slope))
    near, tolerance = (0.06, 1e-6) if for_slope else (0.02, 3e-8)
    posed = [copy("fixed_term", "minor_term")] if follows_bore else []
    rounds = [search(misfit, tolerance)]
    if law is COLEBROOK:
        quick = shortcuts.colebrook_root(for_slope, minor)
    elif law.monomial and not follows_bore:
        quick = shortcuts.monomial_root(law, for_slope)
    else:
        start = shortcuts.rough_bore(for_slope, minor)
        quick = shortcuts.newton_root(start, misfit, near, tolerance)
        posed, rounds = [*posed, fill("minor_rise", 0.0)], [shortcuts.resume, *rounds]
    if law.is_bridged and not (follows_bore or law.monomial):
        quick = step(shortcuts.unless_laminar, quick)
    rest = _searched(law, for_slope, rounds, exact_laminar=not follows_bore)
    return sequence(*posed, quick, rest)


@step
def _aim_slope(p: Lane) -> None:
    p.wall_term = p.saving_scale * p.friction_loss
    p.minor_term = 4.0 * p.saving_scale * p.fitting_loss


@step
def _aim_fittings(p: Lane) -> None:
    p.laminar_term = 3.0 * p.saving_scale * p.laminar_loss
    p.sized_term, p.surge_term = 4.3 * p.saving_scale * p.sized_loss, 0.0


def steady_root(law: Law, named_fittings: bool) -> Step:
    """`Line.root` where the burden is the losses of one flow."""
    aim = [_aim_slope, _aim_fittings] if named_fittings else [_aim_slope]
    return sequence(*aim, solve(law, for_slope=True, follows_bore=named_fittings))


def moving_root(named_fittings: bool, first: Sequence[Step], tangent: Step) -> Step:
    """The shortcut of `steady_root` under Colebrook's law, where `tangent` poses each step anew.

    `first` writes the trial at which to pose it first. What is still `pending` has a start.
    """
    minor = [_aim_fittings, copy("fixed_term", "minor_term"), taper, _minor_term] * named_fittings
    posed = [tangent, _aim_slope, *minor]
    return shortcuts.moving_colebrook_root([*first, *posed], posed)


def rough_root(first: Sequence[Step], tangent: Step) -> Step:
    """Like `moving_root` for any burden, but it only starts `log_trial`."""
    posed = [tangent, _aim_like_steady]
    start = sequence(*first, *posed, *shortcuts.rough_bore(True, posed))
    return sequence(in_single(start, ["log_trial"]), fill("root", NAN))


@step
def balance(p: Lane) -> None:
    """ln(saving / extra rising cost) of a slightly wider pipe."""
    saving = at_least(p.saving_scale * p.saving, 1e-290)
    p.residual = fma(-p.exponent, p.log_trial, log(saving))
    p.steepness = p.exponent + p.saving_fall


@step
def _aim_like_steady(p: Lane) -> None:
    scale = p.saving_scale * p.start_weight
    p.wall_term, p.minor_term = scale * p.friction_loss, 4.0 * scale * p.fitting_loss
    p.searching, p.start_log = pick(p.wall_term > 0.0, p.pending, 0.0), NAN


def any_root(
    law: Law,
    saving: Step,
    near: float,
    tolerance: float,
    start: Sequence[Step] = (),
    guards: Sequence[Step] = (),
) -> Step:
    """`Line.root` for any burden. It starts as if that were `start_weight` times the losses.

    `start` may improve on that. `guards` keep the search where the saving has a slope.
    """
    residual, inside = sequence(saving, balance), [above_singular, *guards]
    first = [*shortcuts.rough_bore(True), *start, *inside]
    quick = shortcuts.newton_root(first, residual, near, tolerance)
    rounds = [shortcuts.resume, *inside, search(residual, tolerance)]
    rest = _searched(law, True, rounds, exact_laminar=False)
    return sequence(_aim_like_steady, when_any("searching", quick), rest)


@step
def _aim_limit(p: Lane) -> None:
    p.pending = pick((p.allowed > 0.0) & (p.allowed < INF), 1.0, 0.0)
    p.exponent = 0.0


@step
def _take_limit(p: Lane) -> None:
    hopeless = (p.allowed < 0.0) | ((p.allowed == 0.0) & (p.friction_loss > 0.0))
    solved = (p.allowed > 0.0) & (p.allowed < INF)
    p.root = pick(solved, p.root * SAFE_SIDE, pick(hopeless, INF, 0.0))


def bore_for(target: str, law: Law, allowed: str, **losses: str) -> Step:
    """Write the least bore whose losses are within the row `allowed`; INF if there is none.

    `losses` names the row for `wall_term`, and those for any of `minor_term`, `laminar_term`,
    `sized_term` and `surge_term`, before they are divided by `allowed`.
    """
    terms = ["wall_term", "minor_term"]
    if follows_bore := not losses.keys() <= set(terms):
        terms += ["laminar_term", "sized_term", "surge_term"]
    posed = [quotient(t, losses[t], "allowed") if t in losses else fill(t, 0.0) for t in terms]
    root = solve(law, for_slope=False, follows_bore=follows_bore)
    found = sequence(_aim_limit, when_any("pending", *posed, root), _take_limit)
    return sequence(copy("allowed", allowed), found, copy(target, "root"))
