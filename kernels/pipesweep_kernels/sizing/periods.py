"""The sums of a liquid line's head and its slopes over every flow of every year.

A sum runs inside `over_years`, and adds the flows of the year at `year_flow` and `year_weight`.
"""

from collections.abc import Mapping

import numpy as np

from ..machine.jit import inline
from ..machine.lanes import GROUP, Block, Lane, Parts, declare_rows, lane, run, shift
from ..machine.loops import for_each, while_any
from ..machine.simd_math import at_least, at_most, fma, pick
from ..machine.steps import Step, sequence, step
from .newton import law_is_smooth, wall_exponent

declare_rows("flow_growth roughness_growth")
declare_rows(later_years=0.0, peak_growth=1.0, first_weight=1.0, yearly_weight=1.0)
declare_rows("period_flow period_weight period_own_weight peak_efficiency")
declare_rows("year_flow year_weight year_discount years_left years_open period_ratio trial_inverse")
declare_rows("unit_wall unit_minor unit_saving unit_fall unit_laminar")
declare_rows("head_sum saving_sum fall_sum all_smooth", input_efficiency_ratio=0.0)

# For each flow, in rising order: `period_flow`, `period_weight` and `period_own_weight`.
Periods = Mapping[str, np.ndarray]

MOST_YEARS = 501
OVER_ONE_IN_FLOAT64 = 1.0 + 1e-10  # by which a step knows that it is not its own twin


@step
def first_year(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        inverse = 1.0 / p.trial_diameter
        fourth = (inverse * inverse) * (inverse * inverse)
        fixed, sized = p.fitting_loss * fourth, p.trial_sized * fourth
        p.trial_inverse, p.unit_wall = inverse, p.friction_loss * fourth * inverse
        p.unit_minor, p.unit_laminar = fixed + sized, p.trial_laminar * fourth
        p.unit_saving, p.unit_fall = fma(sized, 4.3, 4.0 * fixed), fma(sized, 4.3**2, 16.0 * fixed)
    for i in range(count):
        p = lane(block, i)
        p.year_flow, p.year_weight = 1.0 / p.peak_growth, p.first_weight
        p.years_left, p.years_open, p.year_discount = p.later_years, 1.0, p.yearly_weight
        p.head_sum, p.saving_sum, p.fall_sum, p.all_smooth = 0.0, 0.0, 0.0, 1.0


@step
def age(p: Lane) -> None:
    wall = at_least(fma(-p.roughness_growth, at_least(p.years_left, 0.0), p.wall), 0.0)
    p.law_roughness = at_most(wall * p.trial_inverse, 1.0)


@step
def _next_year(p: Lane) -> None:
    """A part of a year counts in part, so that the cost has a slope against the lifetime."""
    p.years_open = pick(p.years_left > 0.0, 1.0, 0.0)
    p.year_flow *= pick(p.years_left > 0.0, 1.0 + p.flow_growth, 1.0)
    p.year_weight *= p.year_discount * at_least(at_most(p.years_left, 1.0), 0.0)
    p.years_left -= 1.0


@step
def load_period(p: Lane) -> None:
    p.period_ratio = p.period_flow * p.year_flow
    p.law_reynolds = p.reynolds_scale * p.trial_inverse * p.period_ratio
    p.law_flow = p.flow * p.period_ratio


@inline
def wall_of(p: Lane, period: Lane) -> float:
    """The wall's loss in the case `p`, over the period's flow squared."""
    return pick(p.unit_wall == 0.0, 0.0, p.unit_wall * period.law_friction)


@inline
def weight_of(p: Lane, period: Lane) -> float:
    own = period.period_own_weight * p.peak_efficiency
    share = fma(period.period_weight, p.input_efficiency_ratio, own)
    return share * p.year_weight * period.period_ratio


@inline
def head_of(p: Lane, period: Lane) -> tuple[float, float]:
    """The head of the case `p` in a period, and its `wall_of`.

    The period and its friction may lie in another lane.
    """
    ratio, wall = period.period_ratio, wall_of(p, period)
    return fma(fma(wall + p.unit_minor, ratio, p.unit_laminar), ratio, p.static_head), wall


@inline
def add_head(p: Lane, period: Lane) -> tuple[float, float]:
    """Return the period's weight if it is pumped, and the second result of `head_of`."""
    ratio, weight = period.period_ratio, weight_of(p, period)
    head, wall = head_of(p, period)
    p.head_sum = fma(weight, at_least(head, 0.0), p.head_sum)
    return pick(head > 0.0, weight * ratio, 0.0), wall


@inline
def add_slopes(p: Lane, period: Lane) -> None:
    weight, wall = add_head(p, period)
    add_saving(p, period, weight, wall)


@inline
def add_saving(p: Lane, period: Lane, weight: float, wall: float) -> None:
    ratio, exponent = period.period_ratio, wall_exponent(period)
    saving = fma(fma(wall, exponent, p.unit_saving), ratio, 3.0 * p.unit_laminar)
    fall = fma(wall, fma(exponent, exponent, -period.bend), p.unit_fall)
    p.saving_sum = fma(weight, saving, p.saving_sum)
    p.fall_sum = fma(weight, fma(fall, ratio, 9.0 * p.unit_laminar), p.fall_sum)
    p.all_smooth = pick(law_is_smooth(period) | (p.years_open == 0.0), p.all_smooth, 0.0)


@step
def _add_value(p: Lane) -> None:
    add_head(p, p)


@step
def _add_with_slopes(p: Lane) -> None:
    add_slopes(p, p)


def every_flow(periods: Periods, friction: Step, *, slopes: bool) -> Step:
    return for_each(periods, load_period, friction, _add_with_slopes if slopes else _add_value)


def _where_open(block: Block, count: int, parts: Parts) -> None:
    """Run a step on each group of lanes that has years left, or on all if many have."""
    open_lanes = 0
    for i in range(count):
        open_lanes += lane(block, i).years_open != 0.0
    if 3 * GROUP * open_lanes > count:
        run(parts[0], block, count)
    elif open_lanes:
        stride = GROUP if OVER_ONE_IN_FLOAT64 > 1.0 else GROUP // 2  # a twin's lanes are narrower
        for group in range(count // GROUP):
            open_lanes = 0
            for i in range(group * GROUP, (group + 1) * GROUP):
                open_lanes += lane(block, i).years_open != 0.0
            if open_lanes:
                run(parts[0], shift(block, group * stride), GROUP)


def over_years(year: Step, *before: Step) -> Step:
    """Run `year` for each year. The steps `before` may sum some, or weigh them otherwise."""
    one_by_one = while_any("years_open", age, year, _next_year, most=MOST_YEARS)
    return sequence(first_year, *before, step(_where_open, one_by_one) if before else one_by_one)
