"""The continuous diameter of least cost, and the band of those that cost little more.

The cost has one minimum, where the saving of a wider pipe equals what it adds, or one on each
side of a price break. Every limit is a least or a greatest bore, so the answer is that root,
brought to the kink and within those bores.
"""

from .. import flags
from ..machine.formulas import copy
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import when_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, log, pick
from ..machine.steps import Step, sequence, step
from . import loss_equation
from .line import SLACK, Line, Trait, trial_slope
from .newton import above_singular, make_trial, search
from .rising import tangent_at_trial

declare_rows("other_diameter other_flags other_cost use_small compare")
declare_rows("least_diameter", rating_decided=0.0)
declare_rows("cost_tolerance target_cost side diameter_low diameter_high")

_FINEST_BORE = 1e-9
_HAIR = 3e-10  # a bore found by a search is this close to the true one


@inline
def _floor(p: Lane) -> float:
    """No bore is narrower than its roughness."""
    return at_least(p.wall, _FINEST_BORE)


@inline
def least_bore(p: Lane) -> float:
    """The narrowest bore that meets every limit, or NaN."""
    fixed, needed = at_least(p.narrowest, _floor(p)), p.needed_bore
    possible = (fixed * (1.0 - SLACK) <= p.widest) & (needed * (1.0 - _HAIR) <= p.widest)
    return pick(possible & (needed < INF), at_least(at_most(needed, p.widest), fixed), NAN)


@step
def least_diameter(p: Lane) -> None:
    p.least_diameter = least_bore(p)


@step
def _settle(p: Lane) -> None:
    free = pick(p.root >= p.kink_bore * (1.0 - 2.0 * _HAIR), p.kink_bore, p.root)
    least = least_bore(p)
    bore = at_least(at_most(free, p.widest), least)
    found = (least > 0.0) & (bore > _floor(p)) & (bore < INF) & (p.missing_design == 0.0)
    p.diameter = pick(found, bore, NAN)
    p.limit_flags = pick(found, pick(bore != free, flags.AT_LIMIT, 0.0), flags.INFEASIBLE)


@step
def _settle_freely(p: Lane) -> None:
    found = (p.root > _floor(p)) & (p.root < INF) & (p.missing_design == 0.0)
    p.diameter, p.limit_flags = pick(found, p.root, NAN), pick(found, 0.0, flags.INFEASIBLE)


@step
def _above_break(p: Lane) -> None:
    """A price that steepens at the break keeps one minimum; one that flattens may give two."""
    two_minima = p.small_price_exponent > p.price_exponent
    p.compare = pick(two_minima, 1.0, 0.0)
    p.use_small = pick(two_minima | (p.root < p.price_break_diameter), 1.0, 0.0)
    p.root = at_least(p.root, p.price_break_diameter)


@step
def _below_break(p: Lane) -> None:
    p.root = at_most(p.root, p.price_break_diameter)
    p.other_diameter, p.other_flags = p.diameter, p.limit_flags
    p.other_cost, p.trial_cost = 0.0, 0.0


@step
def _take_cheaper(p: Lane) -> None:
    """The minimum below the break may be no bore at all, if the wall is rougher than that."""
    loses = (p.other_cost <= p.trial_cost) | (p.diameter != p.diameter)
    back = (p.use_small == 0.0) | ((p.compare != 0.0) & loses)
    p.diameter = pick(back, p.other_diameter, p.diameter)
    p.limit_flags = pick(back, p.other_flags, p.limit_flags)


@step
def rating_decided(p: Lane) -> None:
    held = (p.limit_flags == flags.AT_LIMIT) & (p.diameter == p.rated_bore)
    p.rating_decided = pick(held, 1.0, 0.0)


def optimum(line: Line, *, limited: bool) -> Step:
    """Write `diameter` and `limit_flags`. `limited` says that some limit was given."""
    root = line.balanced()
    if not line.rising.has_break:
        free = Trait.ROOT_IS_MINIMUM | Trait.NO_KINK | Trait.NO_LOSS_LIMITS in line.traits
        return sequence(root, _settle_freely if free and not limited else _settle)
    cost, small_root = line.trial_cost(), line.balanced(below_break=True)
    other = sequence(make_trial("other_diameter"), cost, copy("other_cost", "trial_cost"))
    both_costs = when_any("compare", other, make_trial("diameter"), cost)
    small = (small_root, _below_break, _settle, both_costs, _take_cheaper)
    return sequence(root, _above_break, _settle, when_any("use_small", *small))


def balance(line: Line) -> Step:
    """Write `balance`, the zero-slope residual at `diameter`."""
    posed = sequence(make_trial("diameter"), line.rising.at_trial(), tangent_at_trial)
    return sequence(posed, line.saving, loss_equation.balance, copy("balance", "residual"))


@step
def _aim_low(p: Lane) -> None:
    target = p.trial_cost * (1.0 + p.cost_tolerance)
    rises = (p.head_rate * p.friction_loss > 0.0) & (target > 0.0)
    p.target_cost, p.side = target, 1.0
    p.pending = pick(rises, 1.0, 0.0)
    p.below, p.above = -INF, p.log_trial
    p.log_trial = pick(rises, p.log_trial - 0.06, -INF)


@step
def _aim_high(p: Lane) -> None:
    bore = at_most(at_least(exp(p.log_trial), least_bore(p)), p.diameter)
    p.diameter_low = pick(p.target_cost > 0.0, bore, NAN)
    p.side = -1.0
    p.pending = pick(p.target_cost > 0.0, 1.0, 0.0)
    p.below, p.above = log(p.diameter), INF
    p.log_trial = p.below + 0.06


@step
def _take_high(p: Lane) -> None:
    bore = at_least(at_most(exp(p.log_trial), p.widest), p.diameter)
    p.diameter_high = pick(p.target_cost > 0.0, bore, NAN)


@step
def _cost_misfit(p: Lane) -> None:
    p.steepness = -p.side * trial_slope(p) / p.trial_cost
    p.residual = p.side * log(p.trial_cost / p.target_cost)


def band(line: Line) -> Step:
    """Write `diameter_low` and `diameter_high`: within `cost_tolerance`, and cut to the limits."""
    cost = line.trial_cost()
    edge = search(sequence(cost, _cost_misfit))
    low = sequence(_aim_low, above_singular, edge)
    return sequence(make_trial("diameter"), cost, low, _aim_high, edge, _take_high)
