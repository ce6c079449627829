"""A liquid line whose pumps follow a curve. Its burden is a power, in watts.

At fixed speed the `flow` is found for each bore, and the pumps run until they have delivered
`needed_flow` for `hours`. With a drive they give the flow of each period, at the speed s with
s² H(flow / s) = head. The cost has corners and gaps along the bore, so the line declares no trait.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..machine.formulas import copy, largest, product, quotient
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import for_each
from ..machine.simd_math import NAN, at_least, at_most, fma, pick
from ..machine.steps import Step, sequence, step
from .coefficients import VELOCITY_HEAD
from .known_bore import exceeds, set_breach
from .line import OVER_LIMIT, OVER_RATING, Line, Trait
from .loss_equation import taper
from .losses import Losses
from .newton import make_trial
from .periods import head_of, load_period, over_years
from .pump_curve import Curve

declare_rows("needed_flow pump_flow pump_fault reynolds_a_flow least_good_flow most_good_flow")
declare_rows("point_head point_efficiency point_power point_fault point_speed sought_flow")
declare_rows("period_share year_billed year_drawn escalation mean_power drawn_power charged_power")
declare_rows(years_fault=0.0, far_surplus=0.0, top_flow=0.0, top_pressure=0.0)

TOO_WEAK, OFF_CURVE = 1.0, 2.0  # the values of `pump_fault`
FAR_FROM_BEST = 8192  # the bit of `cautions`
LEAST_GOOD, MOST_GOOD = 0.7, 1.2  # of the flow of best efficiency: the usual preferred region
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
def _is_far(p: Lane, flow: float) -> bool:
    return (flow < p.least_good_flow) | (flow > p.most_good_flow)


@step
def _at_full_speed(p: Lane) -> None:
    flow = p.pumps * p.point_flow
    p.point_power = p.weight * flow * p.point_head / p.point_efficiency
    short = pick(flow < p.sought_flow * (1.0 - _HAIR), TOO_WEAK, 0.0)
    p.point_fault = pick(flow > 0.0, pick(p.point_head == p.point_head, short, OFF_CURVE), TOO_WEAK)


@step
def _operating_flow(p: Lane) -> None:
    p.flow = pick(p.pump_flow > 0.0, fma(0.0, p.head, p.pumps * p.pump_flow), NAN)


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
def _keep_tops(p: Lane) -> None:
    """A new pipe passes more than an old one, so its velocity and its surge are higher."""
    flow = p.pumps * p.point_flow
    surge = p.density * p.wall_wave_speed * (4 / math.pi) * flow / (p.diameter * p.diameter)
    highest = at_least(at_least(p.point_head, p.delivery_head), -p.rise)
    p.top_flow = at_least(p.top_flow, flow)
    p.top_pressure = at_least(p.top_pressure, fma(p.weight, highest, surge))


@step
def _blended_burden(p: Lane) -> None:
    bought = fma(p.pump_rate, p.power, p.carbon_rate * p.charged_power)
    p.burden = fma(p.energy_rate, p.mean_power, bought) / at_least(p.head_rate, 1e-300)


@step
def _check_pumps(p: Lane) -> None:
    fastest = (4 / math.pi) * p.top_flow / (p.diameter * p.diameter)
    over = (p.breach == OVER_LIMIT) | (p.breach > OVER_RATING) | (p.pump_fault != 0.0)
    over |= exceeds(fastest, p.max_velocity)
    set_breach(p, over, pick(p.breach >= OVER_RATING, OVER_RATING, 0.0))


@step
def add_far_from_best(p: Lane) -> None:
    is_far = (_is_far(p, p.pump_flow) | (p.far_surplus > 0.0)) & (p.power > 0.0)
    p.cautions = p.cautions + pick(is_far, FAR_FROM_BEST, 0.0)


def _system_of(losses: Losses) -> list[Step]:
    named = [make_trial("diameter"), taper, _named_system]
    return [_system, *named * losses.named_fittings]


def _full_speed(curve: Curve) -> list[Step]:
    return [curve.head("point_head"), curve.efficiency("point_efficiency"), _at_full_speed]


def _slowed(curve: Curve) -> list[Step]:
    met = [_aim_speed, curve.meet(), _met_if_pumping]
    return [*met, curve.efficiency("point_efficiency"), _at_its_speed]


def _kept(**rows: str) -> list[Step]:
    return [copy(row, f"point_{name}") for row, name in rows.items()]


def operating_flow(curve: Curve, losses: Losses) -> list[Step]:
    """From `diameter` to the `flow` and the `head` of pumps at fixed speed."""
    found = sequence(*_system_of(losses), curve.operating_point(losses.law))
    head = sequence(copy("point_flow", "pump_flow"), curve.head("head"))
    return [sequence(found, *_kept(pump_flow="flow")), head, _operating_flow]


def _over_life(losses: Losses, *year: Step, before: tuple[Step, ...] = ()) -> Step:
    start = (make_trial("diameter"), *losses.fittings_at_trial(), _open_sums, *before)
    return sequence(*start, over_years(sequence(*year, _add_year)))


def _at_fixed_speed(
    curve: Curve, losses: Losses, periods: Mapping[str, np.ndarray] | None, *, ages: bool
) -> list[Step]:
    point = [copy("point_flow", "pump_flow"), copy("sought_flow", "needed_flow")]
    kept = _kept(power="power", operating_efficiency="efficiency", peak_fault="fault")
    hardest = sequence(*point, *_full_speed(curve), *kept)
    if periods is None:
        time = quotient("running_share", "needed_flow", "flow")
        return [hardest, time, product("mean_power", "power", "running_share")]
    # Every period of a year is pumped at one point, so only its volume counts.
    volumes = {
        row: np.array([periods[row] @ periods["period_flow"]])
        for row in ("period_weight", "period_share")
    }
    year = [_load_year, *_full_speed(curve), _part_time, for_each(volumes, _add_period)]
    if not ages:
        return [hardest, _over_life(losses, *year, before=(point[0],))]
    found = curve.operating_point(losses.law)
    before = (*_system_of(losses), _no_tops)
    return [hardest, _over_life(losses, found, *year, _keep_tops, before=before)]


def _with_drive(
    curve: Curve, losses: Losses, periods: Mapping[str, np.ndarray] | None
) -> list[Step]:
    point = [copy("point_head", "head"), copy("sought_flow", "flow")]
    kept = _kept(power="power", operating_efficiency="efficiency", peak_fault="fault")
    hardest = sequence(*point, *_slowed(curve), *kept, *_kept(speed="speed", pump_flow="flow"))
    if periods is None:
        return [hardest, copy("mean_power", "power")]
    period = (load_period, losses.law.value, _load_demand, *_slowed(curve), _add_period)
    return [hardest, _over_life(losses, for_each(periods, *period))]


def with_pumps(
    line: Line,
    losses: Losses,
    curve: Curve,
    periods: Mapping[str, np.ndarray] | None,
    *,
    has_drive: bool,
    ages: bool,
    buys_power: bool,
) -> Line:
    """`periods` has a `period_weight` with the tariff, and a `period_share` without.

    `buys_power` says that a watt costs more than its energy. `head_rate` is the cost of one.
    """
    replaced = {"burden", "power"} if has_drive else {"burden", "power", "head"}
    steps = [each for each in line.hydraulics if not each.writes & replaced]
    if has_drive:
        steps += _with_drive(curve, losses, periods)
    else:
        steps += _at_fixed_speed(curve, losses, periods, ages=ages)
    if periods is None:
        steps += [copy("charged_power", "mean_power"), copy("drawn_power", "mean_power")]
    if ages and not has_drive:
        peak = next(each for each in steps if "peak_pressure" in each.writes)
        steps.remove(peak)
        steps.append(sequence(peak, largest("peak_pressure", "peak_pressure", "top_pressure")))
    # The oldest pipe need not pass the greatest flow, if the flow shrinks.
    steps.append(copy("pump_fault", "peak_fault" if periods is None else "years_fault"))
    return replace(
        line,
        hydraulics=(*steps, _blended_burden if buys_power else copy("burden", "mean_power")),
        check=sequence(line.check, _check_pumps),
        billed_power="mean_power",
        drawn_power="drawn_power",
        charged_power="charged_power",
        traits=Trait.NONE,
    )
