"""A liquid line over a ground profile. With u the loss of the whole line, and s the share of its
length up to a point,

    head = max(elevation + needed + s u, over the later points) - source_head,   and at least 0
    peak = weight (max(source_head + head - s u, highest level) - elevation) + density wave_speed V

The head is convex in u, with a kink wherever another point takes over. So the cost keeps one
minimum, which a search must bracket.
"""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from ..friction.law import Law
from ..machine.formulas import copy, fill
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import for_each, when_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, fma, log1p, pick
from ..machine.steps import Step, sequence, step
from .duty import Flows
from .ground_rating import off_the_hump, rated_bore
from .hulls import Hull
from .line import Line, Trait
from .liquid import liquid_line
from .loss_equation import any_root
from .losses import Losses, loss_at_bore
from .newton import make_trial
from .periods import (
    Periods,
    add_saving,
    age,
    first_year,
    load_period,
    over_years,
    wall_of,
    weight_of,
)

declare_rows("source_head min_pressure_head way_need standing_head governing_chainage")
declare_rows("highest_level lowest_level first_chainage end_level")
# Of the flow and the bore at hand:
declare_rows("line_loss line_speed line_head line_share line_pressure line_peak may_be_higher")
declare_rows("summit_level summit_share dip_level dip_share sought_level")
declare_rows("asked_year asked_flow asked_ratio asked_loss asked_surge")

_KEPT_TRAITS = Trait.ROOT_IS_MINIMUM | Trait.COVERS_HEAD | Trait.NO_LOSS_LIMITS
SCHEDULED = ("head", "mean_head", "charged_head", "drawn_head", "head_loss", "peak_pressure")


@step
def levels(p: Lane) -> None:
    p.rise = p.end_level - p.source_head
    p.way_need = p.min_pressure_head - p.source_head
    p.standing_head = at_least(p.source_head, p.highest_level) - p.lowest_level


@step
def _at_bore(p: Lane) -> None:
    p.line_loss, p.line_speed = loss_at_bore(p), p.velocity


@step
def _at_trial(p: Lane) -> None:
    p.line_loss = p.trial_loss
    p.line_speed = (4 / math.pi) * p.flow / (p.trial_diameter * p.trial_diameter)


@step
def _in_period(p: Lane) -> None:
    ratio = p.period_ratio
    p.line_loss = fma(wall_of(p, p) + p.unit_minor, ratio, p.unit_laminar) * ratio
    p.line_speed = (4 / math.pi) * p.law_flow * p.trial_inverse * p.trial_inverse


@step
def _lift(p: Lane) -> None:
    """`line_share` is that of the point that governs."""
    way = fma(p.summit_share, p.line_loss, p.summit_level + p.way_need)
    end = fma(0.0, p.way_need, p.static_head + p.line_loss)
    p.line_head = at_least(at_least(end, way), 0.0)
    p.line_share = pick(way > end, p.summit_share, 1.0)


@step
def _press(p: Lane) -> None:
    """`line_pressure` is the highest head of the running line, which is `-dip_share` along it."""
    p.line_pressure = fma(p.dip_share, p.line_loss, p.source_head + p.line_head + p.dip_level)
    surge = p.density * p.wall_wave_speed * p.line_speed
    p.line_peak = fma(p.weight, at_least(p.line_pressure, p.standing_head), surge)


@step
def _take_head(p: Lane) -> None:
    p.head = p.line_head
    governing = fma(p.line_share, p.length, p.first_chainage)
    p.governing_chainage = pick(p.line_head > 0.0, governing, NAN)


@step
def _take_saving(p: Lane) -> None:
    p.trial_burden, p.saving, p.smooth = p.line_head, p.line_share * p.saving, 0.0


@step
def _seek_level(p: Lane) -> None:
    p.sought_level = p.line_head - p.way_need


@step
def _loss_within(p: Lane) -> None:
    """The greatest loss that `line_head` overcomes."""
    way = (p.sought_level - p.summit_level) / p.summit_share
    p.line_loss = pick(p.line_head < 0.0, -INF, at_most(p.line_head - p.static_head, way))


@step
def _add_value(p: Lane) -> None:
    p.head_sum = fma(weight_of(p, p), p.line_head, p.head_sum)


@step
def _add_slopes(p: Lane) -> None:
    weight = pick(p.line_head > 0.0, weight_of(p, p) * p.period_ratio * p.line_share, 0.0)
    add_saving(p, p, weight, wall_of(p, p))


@step
def _doubt_peak(p: Lane) -> None:
    """Behind a summit a smaller flow has the higher grade line, but not above what that needs."""
    p.may_be_higher = pick(p.line_pressure < p.standing_head + p.min_pressure_head, 1.0, 0.0)
    p.trial_peak = p.line_peak


@step
def _raise_peak(p: Lane) -> None:
    p.trial_peak = at_least(p.trial_peak, pick(p.may_be_higher != 0.0, p.line_peak, -INF))


@step
def _ask_period(p: Lane) -> None:
    """A year below 0 stands for the hardest period."""
    year = at_most(p.asked_year, np.ceil(p.later_years))
    p.year_flow = pick(year < 0.0, 1.0, p.year_flow * exp(year * log1p(p.flow_growth)))
    p.years_left = pick(year < 0.0, 0.0, p.later_years - year)
    p.period_flow = p.asked_flow


@step
def _tell_period(p: Lane) -> None:
    p.asked_ratio = p.period_ratio
    p.asked_loss = pick(p.diameter >= p.wall, p.line_loss, NAN)
    p.asked_surge = p.wall_wave_speed * p.line_speed / p.gravity


def asked_period(losses: Losses) -> Step:
    """The loss and the surge, as heads, at `diameter` in `asked_year`, for `asked_flow`."""
    posed = (make_trial("diameter"), *losses.fittings_at_trial(), first_year, _ask_period, age)
    return sequence(*posed, load_period, losses.law.value, _in_period, _tell_period)


@dataclass(frozen=True)
class Ground:
    summits: Hull  # of the points between the ends: elevation + s u
    dips: Hull  # of all points: -(elevation + s u)

    @property
    def lift(self) -> Step:
        """From `line_loss` to `line_head`."""
        return sequence(self.summits.line_at("line_loss", "summit_level", "summit_share"), _lift)

    @property
    def press(self) -> Step:
        """From those two to `line_peak`."""
        return sequence(self.dips.line_at("line_loss", "dip_level", "dip_share"), _press)

    def loss_within(self, target: str, head: Step) -> Step:
        """Write the greatest loss that the `line_head` of the step `head` overcomes."""
        line = self.summits.line_reaching("sought_level", "summit_level", "summit_share")
        return sequence(head, _seek_level, line, _loss_within, copy(target, "line_loss"))

    def each_period(self, periods: Periods, friction: Step, *steps: Step) -> Step:
        return for_each(periods, load_period, friction, _in_period, self.lift, *steps)


@dataclass(frozen=True, kw_only=True)
class FlowsOverGround(Flows):
    """Every flow is solved, since each summit puts a kink among them."""

    ground: Ground

    def summed(self, law: Law, *, slopes: bool) -> Step:
        if slopes:
            return self.ground.each_period(self.periods, law.with_slopes, _add_value, _add_slopes)
        return self.ground.each_period(self.periods, law.value, _add_value)


def _swapped(steps: Sequence[Step], by_row: Mapping[str, Step]) -> tuple[Step, ...]:
    """The steps, with another in place of each that writes one of these rows."""
    return tuple(next((x for row, x in by_row.items() if row in s.writes), s) for s in steps)


def ground_line(losses: Losses, given: Set[str], ground: Ground, periods: Periods | None) -> Line:
    """`given` is as for `liquid_line`. The peak pressure is the highest of all `periods`."""
    level = liquid_line(losses, given | {"static_head"}, optimizing=False)
    has_band = "min_pressure_head" in given  # in which more loss means less pressure
    highest, at_bore = [copy("trial_peak", "line_peak")], []
    if periods and has_band:
        year = ground.each_period(periods, losses.law.value, ground.press, _raise_peak)
        highest = [_doubt_peak, when_any("may_be_higher", over_years(year))]
        at_bore = [make_trial("diameter"), *losses.fittings_at_trial()]
    hardest = sequence(losses.at_trial(), _at_trial, ground.lift, ground.press)
    peak = (*at_bore, _at_bore, copy("line_head", "head"), ground.press, *highest)
    hydraulics = {
        "head": sequence(_at_bore, ground.lift, _take_head),
        "peak_pressure": sequence(*peak, copy("peak_pressure", "trial_peak")),
    }
    at_rest = sequence(fill("line_loss", 0.0), fill("line_speed", 0.0), ground.lift, ground.press)
    bounds = {
        "fall": ground.loss_within("fall", fill("line_head", 0.0)),
        "spare_head": ground.loss_within("spare_head", copy("line_head", "max_head")),
        "rated_bore": rated_bore(at_rest, hardest),
    }
    saving = sequence(losses.at_trial(), _at_trial, ground.lift, _take_saving)
    peak_at_trial = sequence(hardest, *highest)
    has_hump = has_band and "pressure_rating" in given
    return replace(
        level,
        saving=saving,
        root=any_root(losses.law, saving, near=0.12, tolerance=1e-6),
        bounds=_swapped(level.bounds, bounds),
        hydraulics=_swapped(level.hydraulics, hydraulics),
        traits=level.traits & _KEPT_TRAITS,
        amend=(lambda line: off_the_hump(line, peak_at_trial)) if has_hump else None,
    )


def scheduled(line: Line) -> Line:
    """The line of one class in a main of several, whose heads are the rows `scheduled_...`."""
    given = (copy(row, f"scheduled_{row}") for row in SCHEDULED)
    own = tuple(each for each in line.hydraulics if each.writes.isdisjoint(SCHEDULED))
    return replace(line, bounds=(*line.bounds, *given), hydraulics=own, traits=Trait.NONE)
