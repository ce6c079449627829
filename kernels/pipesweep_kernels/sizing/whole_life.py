"""The trench, what is salvaged or bought again, and carbon. Each amount is that of a metre."""

import numpy as np

from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import exp, exprel, fma, log, log1p
from ..machine.steps import step

declare_rows("pump_life salvage_fraction own_lifetime own_charge own_salvage")
declare_rows("own_pipe_rate extra_pipe_rate price_at_no_bore price_a_bore")
declare_rows("pipe_carbon carbon_exponent log_carbon_bore embodied_rate")
declare_rows("price_of_pumps pump_set_rate")
declare_rows(replacements=0.0, carbon_rate=0.0)

# A pump that falls due in the last hours of the life is not bought. So rounding adds none, and the
# cost has a slope where the life is a multiple of the pump's.
_NEARLY_ALL = 1 - 1.2e-5


@step
def replacements(p: Lane) -> None:
    """The present value of the later pumps, over the price of one: a geometric series."""
    later = np.ceil(_NEARLY_ALL * p.lifetime / p.pump_life) - 1.0
    discount = -p.pump_life * log1p(p.interest_rate)
    p.replacements = exp(discount) * later * exprel(later * discount) / exprel(discount)


@step
def pump_set_rate(p: Lane) -> None:
    p.pump_set_rate = p.capital_charge * (1.0 + p.replacements) + p.maintenance_rate


@step
def pump_sets(p: Lane) -> None:
    """Pumps that are priced as a sum cost the same at every bore."""
    p.term_cost, p.term_slope, p.term_bend = p.price_of_pumps, 0.0, 0.0


@step
def salvage(p: Lane) -> None:
    """The present value of what is returned, over the price of the pipe."""
    p.own_salvage = p.salvage_fraction * exp(-p.own_lifetime * log1p(p.interest_rate))


@step
def laying(p: Lane) -> None:
    """The part of the price that is a straight line in the bore: the trench and the insulation."""
    rise = p.price_a_bore * p.trial_diameter
    p.term_cost, p.term_slope, p.term_bend = p.price_at_no_bore + rise, rise, rise


@step
def log_carbon_bore(p: Lane) -> None:
    """Apart from the price law's, which a priced list does without."""
    p.log_carbon_bore = log(p.reference_diameter)


@step
def embodied(p: Lane) -> None:
    power = p.carbon_exponent
    mass = p.pipe_carbon * exp(fma(power, p.log_trial, -power * p.log_carbon_bore))
    p.term_cost, p.term_slope, p.term_bend = mass, power * mass, power * power * mass
