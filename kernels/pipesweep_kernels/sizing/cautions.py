"""The bits of `cautions`: what an engineer should know of an answer, beyond its `status`.

The thresholds are common design practice, not limits of a model. A case with no answer has NaN
for its velocity and head, so it raises nothing.
"""

from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import at_least, pick
from ..machine.steps import step

declare_rows("cautions usual_speed gas_below vapour_pressure end_pressure")

FAST_LIQUID, SLOW_LIQUID, FAST_GAS, GAS_EXPANDS, GRAVITY_FED = 1, 2, 4, 8, 16
RATING_DECIDED, NEAR_CHOKING, Z_DRIFTS = 32, 64, 128
HOT_DISCHARGE, DENSE_PHASE, WOULD_BOIL, COOLS, CONDENSES = 256, 512, 1024, 2048, 4096

LIGHTEST_LIQUID = 300.0
FASTEST_LIQUID, SLOWEST_LIQUID, FASTEST_GAS = 3.0, 0.5, 30.0
CHOKING_SHARE, MOST_DRIFT = 0.7, 0.05  # of the speed at which a gas chokes; of its Z
HOTTEST_DISCHARGE, LEAST_RISE = 473.15, 50.0  # K; a gas that comes hot is no fault of the ratio
MOST_COOLING = 0.1  # of the difference from the ambient temperature
PAST = 1 + 1e-6  # a velocity that a limit holds at a threshold has not passed it
TENTH_OF_AIR = 0.1 * 287.0 * 293.0 / 9.81  # a tenth of the pressure of air at 20 °C, as head


@inline
def _by_speed(p: Lane) -> float:
    slow = (p.velocity > 0.0) & (p.velocity < SLOWEST_LIQUID / PAST)
    liquid = pick(p.velocity > FASTEST_LIQUID * PAST, FAST_LIQUID, pick(slow, SLOW_LIQUID, 0.0))
    gas = pick(p.velocity > FASTEST_GAS * PAST, FAST_GAS, 0.0)
    return pick(p.density < p.gas_below, gas, liquid)


@step
def by_speed(p: Lane) -> None:
    p.cautions = _by_speed(p)


@step
def by_speed_and_head(p: Lane) -> None:
    expands = (p.density < p.gas_below) & (p.head - p.static_head > TENTH_OF_AIR)
    falls = (p.head <= 0.0) & (p.velocity > 0.0)
    p.cautions = _by_speed(p) + pick(expands, GAS_EXPANDS, 0.0) + pick(falls, GRAVITY_FED, 0.0)


@step
def of_a_gas(p: Lane) -> None:
    fast = pick(p.velocity > p.usual_speed * PAST, FAST_GAS, 0.0)
    p.cautions = fast + pick(p.velocity > CHOKING_SHARE * p.sound_speed, NEAR_CHOKING, 0.0)


@step
def add_discharge(p: Lane) -> None:
    hottest = at_least(p.temperature + LEAST_RISE, HOTTEST_DISCHARGE)
    p.cautions = p.cautions + pick(p.discharge_temperature > hottest, HOT_DISCHARGE, 0.0)


@step
def add_boiling(p: Lane) -> None:
    boils = (p.end_pressure < p.vapour_pressure) & (p.velocity >= 0.0)
    p.cautions = p.cautions + pick(boils, WOULD_BOIL, 0.0)


@step
def add_cooling(p: Lane) -> None:
    cools = p.cooling > MOST_COOLING * p.temperature_gap
    p.cautions = p.cautions + pick(cools, COOLS, 0.0)


@step
def add_condensate(p: Lane) -> None:
    p.cautions = p.cautions + pick(p.condensate > 0.0, CONDENSES, 0.0)


@step
def add_rating(p: Lane) -> None:
    p.cautions = p.cautions + RATING_DECIDED * p.rating_decided
