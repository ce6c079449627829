"""A liquid line whose pumps follow a curve. Its burden is a power, in watts.

At fixed speed the `flow` is found for each bore, and the pumps run until they have delivered
`needed_flow` for `hours`. With a drive they give the flow of each period, at the speed s with
s² H(flow / s) = head. The cost has corners and gaps along the bore, so the line declares no trait.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..machine.formulas import copy, largest, product, quotient
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import for_each
from ..machine.simd_math import NAN, at_least, at_most, fma, pick
from ..machine.steps import Step, sequence, step
from .coefficients import VELOCITY_HEAD
from .ground import Ground
from .known_bore import exceeds, set_breach
from .line import OVER_LIMIT, OVER_RATING, Line, Trait
from .loss_equation import taper
from .losses import Losses
from .newton import make_trial
from .periods import head_of, load_period, over_years
from .pump_curve import Curve, load_flow

declare_rows("needed_flow pump_flow pump_head pump_fault")
declare_rows("reynolds_a_flow least_good_flow most_good_flow")
declare_rows("point_head point_efficiency point_power point_fault point_speed sought_flow")
declare_rows("period_share year_billed year_drawn escalation mean_power drawn_power charged_power")
declare_rows(years_fault=0.0, far_surplus=0.0, top_flow=0.0, top_pressure=0.0)

TOO_WEAK, OFF_CURVE = 1.0, 2.0  # the values of `pump_fault`
FAR_FROM_BEST = 8192  # the bit of `cautions`
LEAST_GOOD, MOST_GOOD = 0.7, 1.2  # of the flow of best efficiency: the usual preferred region
_OF_THE_HARDEST = {"power": "power", "operating_efficiency": "efficiency"}
_HAIR = 1e-10  # a flow that is met to the search's accuracy is met


@step
def reynolds_a_flow(p: Lane) -> None:
    p.reynolds_a_flow = (4 / math.pi) / p.kinematic_viscosity


@step
def _system(p: Lane) -> None:
    """The loss at the flow q of one pump is (wall f + minor) q² + laminar q."""
    inverse = 1.0 / p.diameter
    scale = p.pumps * inverse * inverse
    p.system_wall = p.wall_share * scale * scale * inverse
    p.system_minor, p.system_laminar = p.fitting_share * scale * scale, 0.0
    p.system_reynolds = p.reynolds_a_flow * p.pumps * inverse
    p.law_roughness = pick(p.wall * inverse > 1.0, NAN, p.wall * inverse)


@step
def _named_system(p: Lane) -> None:
    scale = p.pumps / (p.diameter * p.diameter)
    unit = VELOCITY_HEAD / p.gravity * scale * scale
    p.system_minor = fma(unit * p.sized_k, p.taper, p.system_minor)
    p.system_laminar = unit * p.laminar_k / p.system_reynolds


@inline
def _speed_at(p: Lane, flow: float) -> float:
    return (4 / math.pi) * flow / (p.diameter * p.diameter)


@inline
def _is_far(p: Lane, flow: float) -> bool:
    return (flow < p.least_good_flow) | (flow > p.most_good_flow)


@step
def _at_full_speed(p: Lane) -> None:
    flow = p.pumps * p.point_flow
    p.point_efficiency = fma(0.0, p.point_head, p.point_efficiency)
    p.point_power = p.weight * flow * p.point_head / p.point_efficiency


@step
def _fault_at_full_speed(p: Lane) -> None:
    flow = p.pumps * p.point_flow
    short = pick(flow < p.sought_flow * (1.0 - _HAIR), TOO_WEAK, 0.0)
    p.point_fault = pick(flow > 0.0, pick(p.point_head == p.point_head, short, OFF_CURVE), TOO_WEAK)


@step
def _operating_flow(p: Lane) -> None:
    p.pump_head = pick(p.pump_flow > 0.0, p.point_head, NAN)
    p.flow = fma(0.0, p.pump_head, p.pumps * p.pump_flow)


@step
def _aim_speed(p: Lane) -> None:
    """The points of like efficiency lie on a parabola through the origin."""
    flow = p.sought_flow / p.pumps
    p.square_term, p.linear_term, p.level_term = p.point_head / (flow * flow), 0.0, 0.0


@step
def _met_if_pumping(p: Lane) -> None:
    p.point_flow = pick((p.point_head <= 0.0) | (p.sought_flow == 0.0), NAN, p.met_flow)


@step
def _at_its_speed(p: Lane) -> None:
    """Where gravity does the work, the pumps stand."""
    stands = (p.point_head <= 0.0) | (p.sought_flow == 0.0)
    is_on_curve = p.point_efficiency == p.point_efficiency
    speed = p.sought_flow / (p.pumps * p.point_flow)
    fault = pick(speed > 1.0 + _HAIR, TOO_WEAK, pick(is_on_curve, 0.0, OFF_CURVE))
    p.point_speed = pick(stands, 0.0, pick(is_on_curve, speed, NAN))
    p.point_power = pick(stands, 0.0, p.weight * p.sought_flow * p.point_head / p.point_efficiency)
    p.point_fault = pick(stands, 0.0, fault)


@step
def _open_sums(p: Lane) -> None:
    p.mean_power, p.drawn_power, p.charged_power = 0.0, 0.0, 0.0
    p.year_billed, p.year_drawn, p.escalation = 0.0, 0.0, 1.0
    p.years_fault, p.far_surplus = 0.0, 0.0


@step
def _load_demand(p: Lane) -> None:
    p.sought_flow, p.point_head = p.law_flow, head_of(p, p)[0]


@inline
def _part_of_year(p: Lane) -> float:
    return at_least(at_most(p.years_left + 1.0, 1.0), 0.0)


@step
def _add_period(p: Lane) -> None:
    """`far_surplus` is above 0 if most of the energy is drawn far from the best efficiency."""
    drawn = p.period_share * p.point_power
    p.year_billed = fma(p.period_weight, p.point_power, p.year_billed)
    p.year_drawn += drawn
    p.far_surplus += _part_of_year(p) * pick(_is_far(p, p.point_flow), drawn, -drawn)
    p.years_fault = at_least(p.years_fault, p.point_fault)


@step
def _load_year(p: Lane) -> None:
    p.sought_flow = p.needed_flow * p.year_flow


@step
def _part_time(p: Lane) -> None:
    """The mean power of pumps that run only until they have delivered `sought_flow`."""
    p.point_power *= p.sought_flow / (p.pumps * p.point_flow)


@step
def _add_year(p: Lane) -> None:
    p.mean_power = fma(p.year_weight, p.year_billed, p.mean_power)
    p.charged_power = fma(p.year_weight / p.escalation, p.year_drawn, p.charged_power)
    p.drawn_power = fma(_part_of_year(p) / (p.later_years + 1.0), p.year_drawn, p.drawn_power)
    p.year_billed, p.year_drawn = 0.0, 0.0
    p.escalation *= pick(p.years_left > 0.0, 1.0 + p.energy_escalation, 1.0)


@step
def _no_tops(p: Lane) -> None:
    p.top_flow, p.top_pressure = 0.0, 0.0


@step
def _loss_at_point(p: Lane) -> None:
    flow, square = p.point_flow, fma(p.system_wall, p.law_friction, p.system_minor)
    p.line_loss = fma(square, flow, p.system_laminar) * flow
    p.line_speed = _speed_at(p, p.pumps * flow)


@step
def _peak_at_point(p: Lane) -> None:
    surge = p.density * p.wall_wave_speed * _speed_at(p, p.pumps * p.point_flow)
    p.line_peak = fma(p.weight, at_least(at_least(p.point_head, p.delivery_head), -p.rise), surge)


@step
def _keep_tops(p: Lane) -> None:
    """A new pipe passes more than an old one, so its velocity and its surge are higher."""
    p.top_flow = at_least(p.top_flow, p.pumps * p.point_flow)
    p.top_pressure = at_least(p.top_pressure, p.line_peak)


@step
def _ask_year(p: Lane) -> None:
    years_left = pick(p.asked_year < 0.0, 0.0, at_least(p.later_years - p.asked_year, 0.0))
    p.law_roughness = fma(-p.roughness_growth, years_left, p.wall) / p.diameter


@step
def _tell_year(p: Lane) -> None:
    p.asked_loss, p.asked_surge = p.line_loss, p.wall_wave_speed * p.line_speed / p.gravity


@step
def _blended_burden(p: Lane) -> None:
    bought = fma(p.pump_rate, p.power, p.carbon_rate * p.charged_power)
    p.burden = fma(p.energy_rate, p.mean_power, bought) / at_least(p.head_rate, 1e-300)


@step
def _check_pumps(p: Lane) -> None:
    over = (p.breach == OVER_LIMIT) | (p.breach > OVER_RATING) | (p.pump_fault != 0.0)
    over |= exceeds(_speed_at(p, p.top_flow), p.max_velocity)
    set_breach(p, over, pick(p.breach >= OVER_RATING, OVER_RATING, 0.0))


@step
def add_far_from_best(p: Lane) -> None:
    is_far = (_is_far(p, p.pump_flow) | (p.far_surplus > 0.0)) & (p.power > 0.0)
    p.cautions = p.cautions + pick(is_far, FAR_FROM_BEST, 0.0)


def _kept(**rows: str) -> list[Step]:
    return [copy(row, f"point_{name}") for row, name in rows.items()]


@dataclass(frozen=True)
class Pumps:
    """`periods` has each flow's `period_weight`, with the tariff, and `period_share`, without."""

    curve: Curve
    losses: Losses
    ground: Ground | None
    periods: Mapping[str, np.ndarray] | None
    has_drive: bool
    ages: bool

    def _system(self) -> list[Step]:
        named = [make_trial("diameter"), taper, _named_system]
        return [_system, *named * self.losses.named_fittings]

    def _found(self) -> Step:
        return self.curve.operating_point(self.losses.law, self.ground)

    def _loss(self) -> Step:
        return sequence(load_flow, self.losses.law.value, _loss_at_point)

    def _full_speed(self) -> list[Step]:
        return [self.curve.efficiency("point_efficiency"), _at_full_speed]

    def _slowed(self) -> list[Step]:
        met = [_aim_speed, self.curve.meet(), _met_if_pumping]
        return [*met, self.curve.efficiency("point_efficiency"), _at_its_speed]

    def operating_flow(self) -> list[Step]:
        """From `diameter` to the `flow` at fixed speed."""
        found = sequence(*self._system(), self._found(), *_kept(pump_flow="flow"))
        head = (copy("point_flow", "pump_flow"), self.curve.head("point_head"))
        return [found, sequence(*head, _operating_flow)]

    def asked_year(self) -> Step:
        """Like `ground.asked_period`, at fixed speed: all periods of a year have one flow."""
        return sequence(*self._system(), _ask_year, self._found(), self._loss(), _tell_year)

    def _over_life(self, before: Sequence[Step], *year: Step) -> Step:
        start = (make_trial("diameter"), *self.losses.fittings_at_trial(), _open_sums, *before)
        return sequence(*start, over_years(sequence(*year, _add_year)))

    def _at_fixed_speed(self) -> list[Step]:
        point = copy("point_flow", "pump_flow")
        asked = copy("sought_flow", "needed_flow")
        known = (point, copy("point_head", "pump_head"))
        hardest = [
            sequence(*known, *self._full_speed(), *_kept(**_OF_THE_HARDEST)),
            sequence(*known, asked, _fault_at_full_speed, *_kept(peak_fault="fault")),
        ]
        if not (periods := self.periods):
            time = quotient("running_share", "needed_flow", "flow")
            return [*hardest, time, product("mean_power", "power", "running_share")]
        # Every period of a year is pumped at one point, so only its volume counts.
        rows = ("period_weight", "period_share")
        volumes = {row: np.array([periods[row] @ periods["period_flow"]]) for row in rows}
        year = [
            _load_year,
            self.curve.head("point_head"),
            *self._full_speed(),
            _fault_at_full_speed,
        ]
        year += [_part_time, for_each(volumes, _add_period)]
        if not self.ages:
            return [*hardest, self._over_life([point], *year)]
        ground = self.ground
        peak = [self._loss(), ground.lift, ground.press] if ground else [_peak_at_point]
        before = [*self._system(), _no_tops]
        return [*hardest, self._over_life(before, self._found(), *year, *peak, _keep_tops)]

    def _with_drive(self) -> list[Step]:
        point = [copy("point_head", "head"), copy("sought_flow", "flow")]
        kept = _kept(**_OF_THE_HARDEST, peak_fault="fault", speed="speed", pump_flow="flow")
        hardest = sequence(*point, *self._slowed(), *kept)
        if not self.periods:
            return [hardest, copy("mean_power", "power")]
        friction, pumped = self.losses.law.value, (*self._slowed(), _add_period)
        if self.ground:
            asked = [copy("point_head", "line_head"), copy("sought_flow", "law_flow")]
            year = self.ground.each_period(self.periods, friction, *asked, *pumped)
        else:
            year = for_each(self.periods, load_period, friction, _load_demand, *pumped)
        return [hardest, self._over_life([], year)]

    def line(self, line: Line, *, buys_power: bool) -> Line:
        """`head_rate` is the cost of a watt. `buys_power` says that not all of it is energy."""
        steps = [each for each in line.hydraulics if each.writes.isdisjoint(("burden", "power"))]
        if not (self.has_drive or self.ground):  # this spares a solution of friction
            steps = [copy("head", "pump_head") if "head" in x.writes else x for x in steps]
        steps += self._with_drive() if self.has_drive else self._at_fixed_speed()
        if not self.periods:
            steps += [copy("charged_power", "mean_power"), copy("drawn_power", "mean_power")]
        if self.ages and not self.has_drive:
            peak = next(each for each in steps if "peak_pressure" in each.writes)
            steps.remove(peak)
            steps.append(sequence(peak, largest("peak_pressure", "peak_pressure", "top_pressure")))
        # The oldest pipe need not pass the greatest flow, if the flow shrinks.
        steps.append(copy("pump_fault", "years_fault" if self.periods else "peak_fault"))
        return replace(
            line,
            hydraulics=(*steps, _blended_burden if buys_power else copy("burden", "mean_power")),
            check=sequence(line.check, _check_pumps),
            billed_power="mean_power",
            drawn_power="drawn_power",
            charged_power="charged_power",
            traits=Trait.NONE,
        )
