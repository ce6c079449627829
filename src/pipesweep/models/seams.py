"""Where a problem's outputs stop being smooth, so that a grid is never interpolated across there.

Each seam is where a margin is 0. On a cell where all keep clear of that, but for the one condition
that sets the bore, an optimum at the nodes is the optimum between them too.

Only what is named here is trusted. A problem with any other input, setting or model, and any other
output, is solved case by case. To join, an input brings its seams.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from pipesweep_kernels.friction import HAZEN_WILLIAMS, LAWS
from pipesweep_kernels.friction.hazen_williams import WATER_DENSITIES, WATER_VISCOSITIES
from pipesweep_kernels.friction.law import LAMINAR_UP_TO, TURBULENT_FROM
from pipesweep_kernels.sizing import cautions

from ..inputs.fittings import FITTINGS
from ..inputs.variables import ATMOSPHERE
from .base import BAND, Definition
from .cautions import head_can_warn
from .problem import Problem, problem_of

_MODELS = ("lifecycle", "gas", "pump_spacing", "genereaux")
_LAWS = ("colebrook", "swamee_jain", "brkic_praks", "power_law", "churchill", "hazen_williams")
_SETTINGS = "task given model friction outputs preset spacing_rule fluid duty"
# The output that each limit bounds.
_LIMITED = {
    "min_diameter": "diameter",
    "max_diameter": "diameter",
    "min_velocity": "velocity",
    "max_velocity": "velocity",
    "max_mach": "mach",
    "max_head": "head",
    "max_head_loss": "head_loss",
    "max_pressure_drop": "pressure_drop",
    "max_pressure_gradient": "pressure_gradient",
}
_LIMITS = frozenset([*_LIMITED, "max_head_gradient", "pressure_rating"])
_LIFTS = frozenset(["static_head", "slope", "delivery_head", "delivery_pressure"])
_WITH_OWN_SEAMS = """
    max_head_gradient pressure_rating suction_pressure small_price_exponent price_break_diameter
    flow_growth"""
_WITHOUT_SEAMS = """
    flow mass_flow people use_per_head pumping_hours density specific_volume compressibility
    viscosity kinematic_viscosity temperature pressure roughness roughness_growth hazen_williams_c
    gravity length fittings_k minor_loss_fraction efficiency hours energy_price energy_escalation
    billing_factor pump_price pipe_price price_exponent reference_diameter price_factor
    installation_factor interest_rate lifetime capital_charge maintenance_rate diameter
    cost_tolerance wave_speed standard_flow molar_mass gas_gravity heat_capacity_ratio
    compressibility_factor inlet_pressure outlet_pressure pump_power power_cost wall_ratio
    pipe_specific_weight pipe_cost_per_weight fittings_length tax_rate return_rate pipe_charge
    pump_charge compressor_stages pump_life salvage_fraction linear_price pipe_carbon energy_carbon
    carbon_price carbon_exponent fixed_price"""
_INPUTS = _LIFTS.union(_LIMITED, FITTINGS, _WITH_OWN_SEAMS.split(), _WITHOUT_SEAMS.split())
_OUTPUTS = """
    diameter total_cost capital_cost energy_cost present_value velocity reynolds friction_factor
    head power motor_power pump_spacing pressure_gradient pressure_drop peak_pressure mach
    inlet_pressure outlet_pressure diameter_low diameter_high status cautions
    discharge_temperature pipe_investment pump_investment pipe_capital_cost pump_capital_cost
    replacement_cost salvage_cost maintenance_cost carbon_cost emissions embodied_carbon
    operating_carbon"""
PRICES = frozenset(
    ["energy_price", "power_cost", "pump_price", "pipe_price", "price_factor", "carbon_price"]
)


@dataclass(frozen=True)
class Seam:
    """`margin` takes the values of `rows`. It lies from -1 to 1, and is NaN where all is unsure."""

    rows: tuple[str, ...]
    margin: Callable[..., Any]
    outputs: tuple[str, ...] = ()  # those that it concerns, if not all
    binds: bool = False  # an optimum may lie on it


def _apart(one: Any, other: Any) -> Any:
    other = np.minimum(other, 1e300)
    return (one - other) / (np.abs(one) + np.abs(other))


def _at(row: str, *levels: float, outputs: tuple[str, ...] = ()) -> Iterator[Seam]:
    for level in levels:
        if 0 < level < math.inf:
            yield Seam((row,), functools.partial(_apart, other=level), outputs)


def _is_known(problem: Problem, *more_settings: str) -> bool:
    settings = (*_SETTINGS.split(), *more_settings)
    if any(getattr(problem, x.name) for x in fields(Definition) if x.name not in settings):
        return False
    is_listed = problem.known.union(problem.listed) <= _INPUTS
    return is_listed and problem.model.name in _MODELS and problem.friction in _LAWS


def smooth_outputs(problem: Problem) -> frozenset[str]:
    """The outputs of which every seam is known."""
    if not _is_known(problem):
        return frozenset()
    # Python amends the cautions of a named gas.
    is_reviewed = problem.fluid and problem.model.phase == "gas"
    return frozenset(_OUTPUTS.split()) - ({"cautions"} if is_reviewed else set())


def smooth_inputs(problem: Problem) -> frozenset[str]:
    """Those that may take values between the given ones. A fluid's tables have seams of theirs."""
    counted = ("pump_life", "lifetime") if "pump_life" in problem.given else ()
    stepped = ("compressor_stages", *counted, *problem.whole_inputs)
    return problem.given.difference(problem.state_inputs, stepped)


def clamped_outputs(problem: Problem, values: Mapping[str, Any]) -> frozenset[str]:
    """Those that are the free optimum's, or else those of the bore at which a limit holds it.

    A price break may give a second minimum, and downhill a limit may bind at the kink itself.
    """
    is_liquid = problem.task == "optimize" and problem.model.name == "lifecycle"
    if not (is_liquid and problem.given & _LIMITS) or "small_price_exponent" in problem.known:
        return frozenset()
    if head_can_warn(values) or any(np.min(values[name]) < 0 for name in problem.given & _LIFTS):
        return frozenset()
    decided = ["cautions"] * ("pressure_rating" in problem.given)
    return smooth_outputs(problem).difference(BAND, decided)


@functools.lru_cache(maxsize=64)
def without_limits(problem: Problem) -> Problem:
    posed = Definition(**{x.name: getattr(problem, x.name) for x in fields(Definition)})
    return problem_of(replace(posed, given=problem.given - _LIMITS, outputs=("diameter",)))


def straight_outputs(problem: Problem) -> frozenset[str]:
    """Those that are straight lines in each of `PRICES`, while a catalogue's choice stays."""
    if problem.task != "optimize" or not _is_known(problem, "catalogue"):
        return frozenset()
    return frozenset(["size", *_OUTPUTS.split()]).difference(BAND)


@functools.lru_cache(maxsize=64)
def seams_of(problem: Problem) -> tuple[Seam, ...]:
    """Those of all outputs. An optimum must lie on just one of those that bind."""
    found = [*_of_the_bore(problem), *_of_limits(problem), *_of_warnings(problem)]
    if problem.task == "optimize":
        found.append(Seam(("balance",), lambda x: x / (2 + np.abs(x)), binds=True))
        found += (seam for edge in BAND for seam in _of_the_band(problem, edge))
    return (*found, *_at("power", 6200.0, 34e3, outputs=("motor_power",)))


def _of_the_bore(problem: Problem) -> Iterator[Seam]:
    yield from _at("reynolds", LAMINAR_UP_TO, TURBULENT_FROM)
    yield from _at("relative_roughness", 1.0)
    yield Seam(("diameter", "singular_diameter"), lambda bore, least: _apart(bore, least + 1e-9))
    if problem.known & _LIFTS:
        yield Seam(("head", "static_head"), lambda all, lift: _apart(all - lift, -lift), binds=True)
    if {"suction_pressure", "outlet_pressure"} <= problem.known:
        yield Seam(("inlet_pressure", "suction_pressure"), _apart, binds=True)
    yield from _of_price_and_periods(problem, "diameter", ())


def _of_price_and_periods(problem: Problem, bore: str, outputs: tuple[str, ...]) -> Iterator[Seam]:
    if "small_price_exponent" in problem.known:
        rows = (bore, "price_break_diameter", "price_exponent", "small_price_exponent")
        fall = 3.0 if problem.model.phase == "liquid" else 0.0
        yield Seam(rows, functools.partial(_beyond_break, fall), outputs)
    if problem.has_periods:
        flows = [x for x in problem.duty.flow_factor if x > 0] if problem.duty else [1.0]
        growth = ("flow_growth", "later_years")
        needs = (bore, "reynolds_scale", "static_head", *growth)
        yield Seam(needs, functools.partial(_periods_alike, min(flows) / max(flows)), outputs)


def _beyond_break(fall: float, bore: Any, at: Any, main: Any, small: Any) -> Any:
    """Near the break there may be a minimum on each side. The saving falls at least as D^-fall."""
    reach = np.abs(np.log(small / main)) / (fall + np.minimum(small, main))
    distance = np.log(bore / at)
    return np.where(np.abs(distance) > reach, np.tanh(distance - np.sign(distance) * reach), np.nan)


def _periods_alike(least: float, bore: Any, scale: Any, lift: Any, growth: Any, years: Any) -> Any:
    """Each period has seams of its own, unless all are pumped, and all turbulent or all laminar."""
    slowest = scale / bore * least * np.exp(-years * np.abs(np.log1p(growth)))
    margin = np.maximum(_apart(slowest, TURBULENT_FROM), -_apart(scale / bore, LAMINAR_UP_TO))
    return np.where((margin > 0) & (lift >= 0), margin, np.nan)


def _of_limits(problem: Problem) -> Iterator[Seam]:
    for limit in sorted(problem.known & _LIMITED.keys()):
        if limit == "min_velocity" and problem.has_periods:
            rows = ("velocity", "peak_growth", limit)
            yield Seam(rows, lambda speed, growth, least: _apart(speed / growth, least), binds=True)
        else:
            yield Seam((_LIMITED[limit], limit), _apart, binds=True)
    if "max_head_gradient" in problem.known:
        rows = ("pressure_gradient", "weight", "max_head_gradient")
        yield Seam(rows, lambda gradient, weight, most: _apart(gradient / weight, most), binds=True)
    is_rated = "pressure_rating" in problem.known
    if is_rated:
        above = ATMOSPHERE if problem.model.phase == "gas" else 0.0
        peak = (problem.model.peak, "pressure_rating")
        yield Seam(peak, lambda peak, rating: _apart(peak - above, rating), binds=True)
    if "peak_pressure" in problem.model.on_request:
        yield Seam(
            ("head", "delivery_head", "rise"),
            lambda head, delivery, rise: _apart(head, np.maximum(delivery, -rise)),
            () if is_rated else ("peak_pressure",),
        )


def _of_the_band(problem: Problem, edge: str) -> Iterator[Seam]:
    own = (edge,)
    for bound in ("least_diameter", "greatest_diameter", "kink_bore"):
        yield Seam((edge, bound), _apart, own)
    for level in (LAMINAR_UP_TO, TURBULENT_FROM):
        yield Seam(("reynolds_scale", edge), lambda x, bore, at=level: _apart(x / bore, at), own)
    yield from _of_price_and_periods(problem, edge, own)


def _of_warnings(problem: Problem) -> Iterator[Seam]:
    law, status, warned = LAWS.get(problem.friction, HAZEN_WILLIAMS), ("status",), ("cautions",)
    ends = set(law.reynolds_range) - {TURBULENT_FROM}
    yield from _at("reynolds", *ends, outputs=status)
    yield from _at("relative_roughness", *law.roughness_range, outputs=status)
    if law.only_water:
        yield from _at("density", *WATER_DENSITIES, outputs=status)
        for level in WATER_VISCOSITIES:
            yield Seam(
                ("flow", "reynolds_scale"),
                lambda flow, scale, at=level: _apart(4 / math.pi * flow / scale, at),
                status,
            )
    past = cautions.PAST
    yield from _at("velocity", cautions.FASTEST_GAS * past, outputs=warned)
    if problem.model.phase == "gas":
        rows = ("velocity", "sound_speed")
        yield Seam(rows, lambda speed, top: _apart(speed, cautions.CHOKING_SHARE * top), warned)
        if problem.is_driven:
            yield Seam(("discharge_temperature", "temperature"), _overheating, warned)
        return
    speeds = cautions.SLOWEST_LIQUID / past, cautions.FASTEST_LIQUID * past
    yield from _at("velocity", *speeds, outputs=warned)
    yield from _at("density", cautions.LIGHTEST_LIQUID, outputs=warned)
    if "head" in problem.model.outputs:
        yield Seam(("density", "head", "static_head"), _expansion, warned)
    has_end = problem.given & {"pressure", "delivery_pressure", "delivery_head"}
    if problem.fluid and has_end and "delivery_pressure" in problem.model.inputs:
        yield Seam(("end_pressure", "vapour_pressure"), _apart, warned)


def _overheating(discharge: Any, suction: Any) -> Any:
    return _apart(discharge, np.maximum(suction + cautions.LEAST_RISE, cautions.HOTTEST_DISCHARGE))


def _expansion(density: Any, head: Any, lift: Any) -> Any:
    is_light = density < cautions.LIGHTEST_LIQUID
    return np.where(is_light, _apart(head - lift, cautions.TENTH_OF_AIR), 1.0)
