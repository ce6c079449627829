"""A safeguarded Newton search, in ln D, for the root of a falling residual in every lane.

A lane stops on its own test and never moves again, so its answer does not depend on its
neighbours. When few lanes are left they are gathered in the spare block, so that hard cases
still run in full vectors.
"""

from collections.abc import Sequence

from ..friction.law import Law
from ..machine.formulas import copy
from ..machine.jit import inline
from ..machine.lanes import (
    BLOCK_SIZE,
    GROUP,
    Block,
    Lane,
    Parts,
    check_movable,
    declare_rows,
    integers_at,
    offset,
    run,
    shift,
)
from ..machine.loops import gather, row_list, while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, fma, log, pick
from ..machine.single import in_single
from ..machine.steps import Step, rows_of, sequence, step, with_number

declare_rows("log_trial residual steepness smooth pending below above origin")
declare_rows("last_log last_residual last_steepness last_smooth")

_TOLERANCE = 2e-10  # on a Newton step, where nothing is known of the residual's shape
_SMOOTH_FROM = 8000.0  # above this Re every law is free of kinks and sharp bends
_SMOOTH_ROUGHNESS = 0.05
_LONGEST_STEP = 4.0
_BISECT_FROM = 10
_MOST_ROUNDS = 150
_MOST_ROUGH_ROUNDS = 5


@step
def _load_trial(p: Lane) -> None:
    inverse = 1.0 / p.trial_diameter
    p.law_reynolds = p.reynolds_scale * inverse
    p.law_roughness = at_most(p.wall * inverse, 1.0)


def _with_flow(law: Law) -> list[Step]:
    return [copy("law_flow", "flow")] if "law_flow" in law.value.reads else []


def law_value(law: Law) -> Step:
    return sequence(*_with_flow(law), law.value)


def friction_at_trial(law: Law) -> Step:
    """The law's value and slopes at `trial_diameter`."""
    return sequence(_load_trial, *_with_flow(law), law.with_slopes)


@inline
def law_is_smooth(p: Lane) -> bool:
    return (p.law_reynolds > _SMOOTH_FROM) & (p.law_roughness < _SMOOTH_ROUGHNESS)


@inline
def wall_exponent(p: Lane) -> float:
    """Minus d ln(f / D⁵) / d ln D."""
    return 5.0 + p.reynolds_slope + p.roughness_slope


@step
def exp_of_trial(p: Lane) -> None:
    p.trial_diameter = exp(p.log_trial)


@step
def log_of_trial(p: Lane) -> None:
    p.log_trial = log(p.trial_diameter)


def make_trial(row: str) -> Step:
    """Make the bores in `row` the trial."""
    return sequence(copy("trial_diameter", row), log_of_trial)


@step
def above_singular(p: Lane) -> None:
    """Keep a search above the bore at which the line stops carrying the flow."""
    floor = pick(p.singular_diameter > 0.0, log(p.singular_diameter), -INF)
    p.below = at_least(p.below, floor)
    inside = at_most(floor + 0.1, 0.5 * (floor + p.above))
    p.log_trial = pick((p.pending != 0.0) & (p.log_trial <= floor + 1e-3), inside, p.log_trial)


@inline
def _limited(move: float) -> float:
    return at_most(at_least(move, -_LONGEST_STEP), _LONGEST_STEP)


@step
def _rough_move(p: Lane, near: float) -> None:
    x, move = p.log_trial, _limited(p.residual / at_least(p.steepness, 0.1))
    moving = (p.pending != 0.0) & (move == move)
    p.log_trial = pick(moving, at_least(x + move, 0.5 * (x + p.below)), x)
    p.pending = pick(moving & (abs(move) > near), 1.0, 0.0)


def approach(residual: Step, near: float, start: Sequence[Step] = ()) -> Step:
    """In float32: `start`, and Newton's steps on `log_trial` until one is shorter than `near`."""
    round_ = (exp_of_trial, residual, with_number(_rough_move, near))
    rounds = while_any("pending", *round_, most=_MOST_ROUGH_ROUNDS)
    return in_single(sequence(*start, rounds), ["log_trial"])


@step
def _first_move(p: Lane, smooth_tolerance: float) -> None:
    close = 0.01 * smooth_tolerance
    x, residual = p.log_trial, p.residual
    below, above = pick(residual > 0.0, x, p.below), pick(residual < 0.0, x, p.above)
    move = residual / at_least(p.steepness, 1e-9)
    proposal = x + _limited(move)
    stray = (proposal < below) | (proposal > above)
    p.below, p.above = below, above
    p.last_log, p.last_residual = x, residual
    p.last_steepness, p.last_smooth = p.steepness, p.smooth
    p.log_trial = pick(p.pending != 0.0, pick(stray, 0.5 * (below + above), proposal), x)
    p.pending = pick((p.smooth != 0.0) & (move * move < close) & ~stray, 0.0, p.pending)


@step
def _next_move(p: Lane, smooth_tolerance: float) -> None:
    """Newton's step, with the slope corrected by the secant through the last point."""
    x, residual, steepness = p.log_trial, p.residual, p.steepness
    below, above = pick(residual > 0.0, x, p.below), pick(residual < 0.0, x, p.above)
    travelled = x - p.last_log
    fall = fma(0.5 * travelled, steepness - p.last_steepness, p.last_residual - residual)
    secant = (abs(travelled) > 1e-11) & (fall * travelled > 0.0)
    move = residual * pick(secant, travelled, 1.0) / pick(secant, fall, at_least(steepness, 1e-9))
    # On a smooth residual the error left is below 1e-3 times the product of the last two moves.
    smooth = (p.smooth != 0.0) & (p.last_smooth != 0.0)
    span = at_least(abs(travelled), 30.0 * abs(move))
    close = (abs(move) < _TOLERANCE) & (abs(residual) < 1e-6)
    converged = close | (smooth & (abs(move) * span < smooth_tolerance))
    proposal = x + _limited(move)
    stray = ~((proposal > below) & (proposal < above)) & ~converged & (above - below < INF)
    proposal = pick(stray, 0.5 * (below + above), proposal)
    finished = converged | (above - below < 1e-13) | (proposal != proposal)
    p.below, p.above = below, above
    p.last_log, p.last_residual = x, residual
    p.last_steepness, p.last_smooth = steepness, p.smooth
    p.log_trial = pick(p.pending != 0.0, proposal, x)
    p.pending = pick(finished, 0.0, p.pending)


_PENDING, _TRIAL, _ORIGIN = offset("pending"), offset("log_trial"), offset("origin")
_BELOW, _ABOVE = offset("below"), offset("above")


def _search(block: Block, count: int, parts: Parts) -> None:
    measure, first_move, next_move, carried = parts[0], parts[1], parts[2], integers_at(parts[3])
    current, packed = block, False
    for round_ in range(_MOST_ROUNDS + 1):
        left = 0
        for i in range(count):
            left += current[_PENDING + i] != 0.0
        if round_ >= _BISECT_FROM and round_ % 2 == 0:  # Newton is crawling: halve the bracket
            for i in range(count):
                middle = 0.5 * (current[_BELOW + i] + current[_ABOVE + i])
                if current[_PENDING + i] != 0.0 and (abs(middle) < INF or round_ == _MOST_ROUNDS):
                    current[_TRIAL + i] = NAN if round_ == _MOST_ROUNDS else middle
        done = left == 0 or round_ == _MOST_ROUNDS
        sparse = 2 * left <= count and count > GROUP
        if packed and (done or sparse):
            for i in range(count):
                block[_TRIAL + int(current[_ORIGIN + i])] = current[_TRIAL + i]
        if done:
            return
        if sparse:
            for i in range(0 if packed else count):
                block[_ORIGIN + i] = i
            spare = shift(block, -BLOCK_SIZE)
            count = gather(current, count, _PENDING, spare, carried)
            current, packed = spare, True
        run(measure, current, count)
        run(next_move if round_ else first_move, current, count)


def search(residual: Step, smooth_tolerance: float = 0.0) -> Step:
    """Move `log_trial` to the root of `residual` in the lanes where `pending` is set.

    The root lies between `below` and `above`, which may be infinite. At `trial_diameter`,
    `residual` writes that row, `steepness`, minus its slope, and `smooth`, where that slope is
    exact and bends gently. A lane that does not converge ends as NaN.
    """
    measure = sequence(exp_of_trial, residual)
    first, later = (with_number(move, smooth_tolerance) for move in (_first_move, _next_move))
    reads, writes = rows_of([measure, first, later])
    check_movable(reads | writes)
    carried = row_list(sorted({"origin", *rows_of([measure, later])[0]}))
    return Step(_search, reads, writes, (measure, first, later, carried))
