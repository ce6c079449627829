"""A liquid line whose flow changes through the year and over the years, as its wall ages.

`flow` and `wall` are those of the hardest period, which the pump is bought for. The energy is paid
on `mean_head`: the head of each period, weighted by its flow, its hours and its tariff.
"""

from dataclasses import replace

from ..machine.formulas import product, weighted_sum
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, exprel, fma, log, log1p, pick
from ..machine.steps import Step, sequence, step
from .few_flows import few_flows
from .few_years import in_runs, year_rule
from .flow_panels import Panels
from .line import Line, Trait
from .loss_equation import any_root
from .losses import Losses
from .newton import make_trial
from .periods import Periods, every_flow, over_years

declare_rows("mean_head period_sum", pump_share=0.0)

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


def with_duty(
    line: Line,
    losses: Losses,
    periods: Periods,
    panels: Panels | None = None,
    *,
    condense_years: bool = False,
) -> Line:
    """Without `panels` and `condense_years`, friction is solved for every flow of every year."""

    def over_the_life(*, slopes: bool) -> Step:
        if panels:
            year = few_flows(periods, panels, law, slopes=slopes)
        else:
            year = every_flow(periods, law.with_slopes if slopes else law.value, slopes=slopes)
        if condense_years:
            return over_years(year, in_runs(year, law, periods["period_flow"][0]))
        return over_years(year)

    law, costs = losses.law, periods["period_flow"] ** _COST_POWER
    shares = {
        "input_efficiency_ratio": float(costs @ periods["period_weight"]),
        "peak_efficiency": float(costs @ periods["period_own_weight"]),
    }
    saving = sequence(line.saving, over_the_life(slopes=True), _blend_saving)
    values = over_the_life(slopes=False)
    mean_head = sequence(make_trial("diameter"), *losses.fittings_at_trial(), values, _keep_mean)
    steady = (each for each in line.hydraulics if "burden" not in each.writes)
    mean_power = product("mean_power", "power_per_head", "mean_head")
    rule = [year_rule] if condense_years else []
    return replace(
        line,
        saving=saving,
        root=any_root(law, saving, near=0.12, tolerance=1e-6, guards=[_below_last_kink]),
        hydraulics=(*steady, mean_head, _burden, mean_power),
        bounds=(*line.bounds, *rule, weighted_sum("period_sum", shares), _start_weight),
        billed_power="mean_power",
        traits=line.traits & (Trait.ROOT_IS_MINIMUM | Trait.NO_KINK | Trait.NO_LOSS_LIMITS),
    )
