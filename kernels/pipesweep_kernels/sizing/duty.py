"""A liquid line whose flow changes through the year and over the years, as its wall ages.

`flow` and `wall` are those of the hardest period, which the pump is bought for. The energy is paid
on `mean_head`: the head of each period, weighted by its flow, its hours and its tariff. Carbon
knows no tariff: it is charged on `charged_head`, discounted, and emitted on the plain `drawn_head`.
"""

from dataclasses import dataclass, replace

from ..friction.law import Law
from ..machine.formulas import copy, product, weighted_sum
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

declare_rows("mean_head period_sum carbon_share charged_head drawn_head mixed_head", pump_share=0.0)
declare_rows("billed_head_sum billed_saving_sum billed_fall_sum billed_smooth")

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
    rates = p.pump_rate + p.energy_rate + p.carbon_rate
    p.pump_share = pick(p.pump_rate == 0.0, 0.0, p.pump_rate / rates)


@step
def _carbon_share(p: Lane) -> None:
    """Of the running cost of a watt."""
    running = p.energy_rate + p.carbon_rate
    p.carbon_share = pick(p.carbon_rate == 0.0, 0.0, p.carbon_rate / running)


@step
def _without_escalation(p: Lane) -> None:
    p.year_discount = 1.0 / (1.0 + p.interest_rate)


@step
def _years_alike(p: Lane) -> None:
    p.year_weight, p.year_discount = 1.0 / (p.later_years + 1.0), 1.0


@step
def _keep_billed(p: Lane) -> None:
    p.billed_head_sum, p.billed_saving_sum = p.head_sum, p.saving_sum
    p.billed_fall_sum, p.billed_smooth = p.fall_sum, p.all_smooth


@step
def _mix_sums(p: Lane) -> None:
    carbon, energy = p.carbon_share, 1.0 - p.carbon_share
    p.head_sum = fma(carbon, p.head_sum, energy * p.billed_head_sum)
    p.saving_sum = fma(carbon, p.saving_sum, energy * p.billed_saving_sum)
    p.fall_sum = fma(carbon, p.fall_sum, energy * p.billed_fall_sum)
    p.all_smooth *= p.billed_smooth


@step
def _mix_heads(p: Lane) -> None:
    p.mixed_head = fma(p.carbon_share, p.charged_head, (1.0 - p.carbon_share) * p.mean_head)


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
def _where_defined(p: Lane) -> None:
    p.head_sum = pick(p.diameter >= p.wall, p.head_sum, NAN)


@step
def _burden(p: Lane) -> None:
    p.burden = fma(1.0 - p.pump_share, p.mixed_head, p.pump_share * at_least(p.head, 0.0))


@step
def _below_last_kink(p: Lane) -> None:
    """Beyond it nothing is saved, and a search would have no slope to follow."""
    p.above = pick(p.kink_bore < INF, log(p.kink_bore) - 3e-10, INF)
    p.log_trial = pick(p.pending != 0.0, at_most(p.log_trial, p.above), p.log_trial)


@dataclass(frozen=True)
class Flows:
    """The flows of a year with their weights, and the panels that condense them, if any do."""

    periods: Periods
    panels: Panels | None = None

    def summed(self, law: Law, *, slopes: bool) -> Step:
        if self.panels:
            return few_flows(self.periods, self.panels, law, slopes=slopes)
        return every_flow(self.periods, law.with_slopes if slopes else law.value, slopes=slopes)


def with_duty(
    line: Line,
    losses: Losses,
    billed: Flows,
    drawn: Flows | None = None,
    *,
    grows: bool,
    condense_years: bool,
    charges_carbon: bool = False,
) -> Line:
    """`drawn` has the weights without the tariff, where carbon needs a sum of its own."""
    law, periods = losses.law, billed.periods

    def over_billed(*, slopes: bool) -> Step:
        year = billed.summed(law, slopes=slopes)
        runs = [in_runs(year, law, periods["period_flow"][0])] if condense_years else []
        return over_years(year, *runs)

    def over_drawn(weigh: Step, *, slopes: bool) -> Step:
        return over_years((drawn or billed).summed(law, slopes=slopes), *[weigh] * grows)

    def mean(name: str, summed: Step) -> tuple[Step, Step]:
        at_bore = (make_trial("diameter"), *losses.fittings_at_trial(), summed, _where_defined)
        power = product(f"{name}_power", "power_per_head", f"{name}_head")
        return sequence(*at_bore, copy(f"{name}_head", "head_sum")), power

    sums, means = [over_billed(slopes=True)], [*mean("mean", over_billed(slopes=False))]
    bounds = [year_rule] if condense_years else []
    if drawn:
        means += mean("drawn", over_drawn(_years_alike, slopes=False))
        means += mean("charged", over_drawn(_without_escalation, slopes=False))
    if drawn and charges_carbon:
        sums += [_keep_billed, over_drawn(_without_escalation, slopes=True), _mix_sums]
        means.append(_mix_heads)
        bounds.append(_carbon_share)
    else:
        means.append(copy("mixed_head", "mean_head"))
    costs = periods["period_flow"] ** _COST_POWER
    shares = {
        "input_efficiency_ratio": float(costs @ periods["period_weight"]),
        "peak_efficiency": float(costs @ periods["period_own_weight"]),
    }
    saving = sequence(line.saving, *sums, _blend_saving)
    steady = (each for each in line.hydraulics if "burden" not in each.writes)
    return replace(
        line,
        saving=saving,
        root=any_root(law, saving, near=0.12, tolerance=1e-6, guards=[_below_last_kink]),
        hydraulics=(*steady, *means, _burden),
        bounds=(*line.bounds, *bounds, weighted_sum("period_sum", shares), _start_weight),
        billed_power="mean_power",
        drawn_power="drawn_power" if drawn else None,
        charged_power="charged_power" if drawn else None,
        traits=line.traits & (Trait.ROOT_IS_MINIMUM | Trait.NO_KINK | Trait.NO_LOSS_LIMITS),
    )
