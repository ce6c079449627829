"""The band of diameters whose cost is within `cost_tolerance` of the optimum's."""

from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, log, pick
from ..machine.steps import Step, sequence, step
from .line import Line, trial_slope
from .newton import above_singular, make_trial, search
from .optimum import least_bore

declare_rows("cost_tolerance target_cost side diameter_low diameter_high")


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
    """Write `diameter_low` and `diameter_high`, cut to the limits."""
    cost = line.trial_cost()
    edge = search(sequence(cost, _cost_misfit))
    low = sequence(_aim_low, above_singular, edge)
    return sequence(make_trial("diameter"), cost, low, _aim_high, edge, _take_high)
