"""A liquid line whose flow changes through the year and over the years, as its wall ages.

`flow` and `wall` are those of the hardest period, which the pump is bought for. The energy is paid
on `mean_head`: the head of each period, weighted by its flow, its hours and its tariff.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..machine.formulas import product, weighted_sum
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane
from ..machine.loops import for_each, while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, exprel, fma, log, log1p, pick
from ..machine.steps import Step, sequence, step
from .line import Line, Trait
from .loss_equation import any_root
from .losses import Losses
from .newton import law_is_smooth, make_trial, wall_exponent

declare_rows("flow_growth roughness_growth")
declare_rows(later_years=0.0, peak_growth=1.0, first_weight=1.0, yearly_weight=1.0)
declare_rows("period_flow period_weight period_own_weight peak_efficiency")
declare_rows("year_flow year_weight years_left years_open period_ratio trial_inverse")
declare_rows("unit_wall unit_minor unit_saving unit_fall unit_laminar")
declare_rows("head_sum saving_sum fall_sum all_smooth mean_head period_sum")
declare_rows(input_efficiency_ratio=0.0, pump_share=0.0)

_MOST_YEARS = 501
_COST_POWER = 2.85


@step
def growth(p: Lane) -> None:
    p.later_years = at_least(p.lifetime - 1.0, 0.0)
    p.peak_growth = at_least(exp(p.later_years * log1p(p.flow_growth)), 1.0)


@step
def discounting(p: Lane) -> None:
    p.first_weight = p.capital_charge / (1.0 + p.interest_rate)
    p.yearly_weight = (1.0 + p.energy_escalation) / (1.0 + p.interest_rate)


@step
def pump_share(p: Lane) -> None:
    p.pump_share = pick(p.pump_rate == 0.0, 0.0, p.pump_rate / (p.pump_rate + p.energy_rate))


@step
def _start_weight(p: Lane) -> None:
    """The burden over the hardest period's losses, if a period's cost were a power of its flow."""
    rate = fma(_COST_POWER, log1p(p.flow_growth), log(p.yearly_weight))
    years = (p.later_years + 1.0) * exprel((p.later_years + 1.0) * rate) / exprel(rate)
    first = p.first_weight * p.period_sum * exp(-_COST_POWER * log(p.peak_growth))
    p.start_weight = at_most(
        1e3, at_least(fma(1.0 - p.pump_share, first * years, p.pump_share), 1e-6)
    )


@step
def _first_year(block: Block, count: int, parts: Parts) -> None:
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
        p.years_left, p.years_open = p.later_years, 1.0
        p.head_sum, p.saving_sum, p.fall_sum, p.all_smooth = 0.0, 0.0, 0.0, 1.0


@step
def _age(p: Lane) -> None:
    wall = at_least(fma(-p.roughness_growth, at_least(p.years_left, 0.0), p.wall), 0.0)
    p.law_roughness = at_most(wall * p.trial_inverse, 1.0)


@step
def _next_year(p: Lane) -> None:
    """A part of a year counts in part, so that the cost has a slope against the lifetime."""
    p.years_open = pick(p.years_left > 0.0, 1.0, 0.0)
    p.year_flow *= pick(p.years_left > 0.0, 1.0 + p.flow_growth, 1.0)
    p.year_weight *= p.yearly_weight * at_least(at_most(p.years_left, 1.0), 0.0)
    p.years_left -= 1.0


@step
def _load_period(p: Lane) -> None:
    p.period_ratio = p.period_flow * p.year_flow
    p.law_reynolds = p.reynolds_scale * p.trial_inverse * p.period_ratio
    p.law_flow = p.flow * p.period_ratio


@inline
def _add_head(p: Lane) -> tuple[float, float]:
    """Return the period's weight if it is pumped, and its wall's loss over its flow squared."""
    ratio = p.period_ratio
    share = fma(p.period_weight, p.input_efficiency_ratio, p.period_own_weight * p.peak_efficiency)
    weight = share * p.year_weight * ratio
    wall = pick(p.unit_wall == 0.0, 0.0, p.unit_wall * p.law_friction)
    head = fma(fma(wall + p.unit_minor, ratio, p.unit_laminar), ratio, p.static_head)
    p.head_sum = fma(weight, at_least(head, 0.0), p.head_sum)
    return pick(head > 0.0, weight * ratio, 0.0), wall


@step
def _add_value(p: Lane) -> None:
    _add_head(p)


@step
def _add_with_slopes(p: Lane) -> None:
    weight, wall = _add_head(p)
    ratio, exponent = p.period_ratio, wall_exponent(p)
    saving = fma(fma(wall, exponent, p.unit_saving), ratio, 3.0 * p.unit_laminar)
    fall = fma(wall, fma(exponent, exponent, -p.bend), p.unit_fall)
    p.saving_sum = fma(weight, saving, p.saving_sum)
    p.fall_sum = fma(weight, fma(fall, ratio, 9.0 * p.unit_laminar), p.fall_sum)
    p.all_smooth = pick(law_is_smooth(p) | (p.years_open == 0.0), p.all_smooth, 0.0)


@step
def _blend_saving(p: Lane) -> None:
    """Downhill, each period has a kink, which the search must bracket."""
    pump, energy = pick(p.trial_burden > 0.0, p.pump_share * p.saving, 0.0), 1.0 - p.pump_share
    saving = fma(energy, p.saving_sum, pump)
    fall = fma(energy, p.fall_sum, pump * p.saving_fall)
    p.saving, p.saving_fall = saving, pick(saving > 0.0, fall / saving, 5.0)
    p.trial_burden = fma(energy, p.head_sum, p.pump_share * p.trial_burden)
    p.smooth = pick(p.static_head >= 0.0, p.all_smooth * p.smooth, 0.0)


@step
def _keep_mean(p: Lane) -> None:
    p.mean_head = pick(p.diameter >= p.wall, p.head_sum, NAN)


@step
def _burden(p: Lane) -> None:
    p.burden = fma(1.0 - p.pump_share, p.mean_head, p.pump_share * at_least(p.head, 0.0))


@step
def _below_last_kink(p: Lane) -> None:
    """Beyond it nothing is saved, and a search would have no slope to follow."""
    p.above = pick(p.kink_bore < INF, log(p.kink_bore) - 3e-10, INF)
    p.log_trial = pick(p.pending != 0.0, at_most(p.log_trial, p.above), p.log_trial)


def with_duty(line: Line, losses: Losses, periods: Mapping[str, np.ndarray]) -> Line:
    """`periods` has `period_flow`, `period_weight` and `period_own_weight` for each flow."""

    def over_the_life(*steps: Step) -> Step:
        year = (_age, for_each(periods, _load_period, *steps), _next_year)
        return sequence(_first_year, while_any("years_open", *year, most=_MOST_YEARS))

    law, costs = losses.law, periods["period_flow"] ** _COST_POWER
    shares = {
        "input_efficiency_ratio": float(costs @ periods["period_weight"]),
        "peak_efficiency": float(costs @ periods["period_own_weight"]),
    }
    saving = sequence(line.saving, over_the_life(law.with_slopes, _add_with_slopes), _blend_saving)
    values = over_the_life(law.value, _add_value)
    mean_head = sequence(make_trial("diameter"), *losses.fittings_at_trial(), values, _keep_mean)
    steady = (each for each in line.hydraulics if "burden" not in each.writes)
    mean_power = product("mean_power", "power_per_head", "mean_head")
    return replace(
        line,
        saving=saving,
        root=any_root(law, saving, near=0.12, tolerance=1e-6, guards=[_below_last_kink]),
        hydraulics=(*steady, mean_head, _burden, mean_power),
        bounds=(*line.bounds, weighted_sum("period_sum", shares), _start_weight),
        billed_power="mean_power",
        traits=line.traits & (Trait.ROOT_IS_MINIMUM | Trait.NO_KINK | Trait.NO_LOSS_LIMITS),
    )
