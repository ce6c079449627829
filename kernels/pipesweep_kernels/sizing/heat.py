"""Heat lost through the insulation of a pipe, in air or buried. For a metre, in K m / W:

    R = ln(Do / Dp) / (2π k) + 1 / (π Do h)                    in air
    R = ln(Do / Dp) / (2π k) + acosh(2 z / Do) / (2π k_soil)   buried, with its axis at depth z

Dp is the bore plus `outer_gap`, and Do = Dp + 2 t. The loss is not convex in the bore. But each
part of R falls with D, and its slope against ln D shrinks no faster than 1 / D. That is slower
than any saving of friction does, so the cost keeps one minimum.
"""

import math

from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import NAN, at_least, at_most, fma, log, log_ratio, pick
from ..machine.steps import step
from .known_bore import set_breach
from .line import OVER_LIMIT, OVER_RATING

declare_rows("insulation_thickness burial_depth lagging_scale outer_scale heat_rate deepest_bore")
declare_rows("mean_temperature ambient_temperature return_temperature temperature_gap heat_load")
declare_rows("heat_capacity heat_loss heat_flow cooling dew_point latent_heat condensate")
declare_rows("given_conductance", outer_gap=0.0)

_JUST_BURIED = 1 - 1e-9  # Do / 2z


@inline
def _conductance(p: Lane, pipe: float, inverse: float, outer: tuple[float, float, float]) -> None:
    """Write 1 / R and its slopes. `outer` is that resistance, and its two against ln Do."""
    bore, thickness = p.trial_diameter, 2.0 * p.insulation_thickness
    inner_share, share = bore / pipe, bore * inverse  # d ln Dp / d ln D, and that of Do
    lagging_fall = p.lagging_scale * inner_share * thickness * inverse
    resistance = fma(p.lagging_scale, log_ratio(pipe + thickness, pipe), outer[0])
    fall = fma(-outer[1], share, lagging_fall)
    outer_bend = share * fma(outer[2], share, outer[1] * (1.0 - share))
    bend = fma(lagging_fall, inner_share + share - 1.0, outer_bend)
    conductance = 1.0 / resistance
    rise = fall * conductance
    p.term_cost, p.term_slope = conductance, conductance * rise
    p.term_bend = conductance * fma(2.0 * rise, rise, -bend * conductance)


@step
def in_air(p: Lane) -> None:
    pipe = p.trial_diameter + p.outer_gap
    inverse = 1.0 / fma(2.0, p.insulation_thickness, pipe)
    film = p.outer_scale * inverse
    _conductance(p, pipe, inverse, (film, -film, film))


@step
def buried(p: Lane) -> None:
    """Where the pipe would break the surface, the loss goes on along its tangent, for searches."""
    pipe = p.trial_diameter + p.outer_gap
    outside = fma(2.0, p.insulation_thickness, pipe)
    inverse, reach = 1.0 / outside, 0.5 * outside / p.burial_depth
    sunk = at_most(reach, _JUST_BURIED)
    root = math.sqrt((1.0 - sunk) * (1.0 + sunk))
    fall = p.outer_scale / root
    soil = p.outer_scale * log((1.0 + root) / sunk)
    _conductance(p, pipe, inverse, (soil, -fall, -fall * sunk * sunk / (root * root)))
    p.term_cost = fma(p.term_slope, reach - sunk, p.term_cost)


@step
def deepest_bore(p: Lane) -> None:
    p.deepest_bore = 2.0 * fma(p.burial_depth, _JUST_BURIED, -p.insulation_thickness)


@inline
def _sticks_out(p: Lane) -> bool:
    return fma(2.0, p.insulation_thickness, p.diameter + p.outer_gap) >= 2.0 * p.burial_depth


@step
def unless_above_ground(p: Lane) -> None:
    p.heat_loss = pick(_sticks_out(p), NAN, p.heat_loss)


@step
def check_depth(p: Lane) -> None:
    over = (p.breach == OVER_LIMIT) | (p.breach > OVER_RATING) | _sticks_out(p)
    set_breach(p, over, pick(p.breach >= OVER_RATING, OVER_RATING, 0.0))


@step
def temperature_gap(p: Lane) -> None:
    p.temperature_gap = abs(p.mean_temperature - p.ambient_temperature)


@step
def flow_for_load(p: Lane) -> None:
    spread = abs(p.temperature - p.return_temperature)
    p.mass_flow = pick(spread > 0.0, p.heat_load / (p.heat_capacity * spread), NAN)


@step
def cooling(p: Lane) -> None:
    """The change towards the ambient temperature, which it cannot pass."""
    change = p.heat_loss / (p.heat_flow * p.heat_capacity)
    p.cooling = at_most(pick(p.heat_loss == 0.0, 0.0, change), p.temperature_gap)


@step
def condensing(p: Lane) -> None:
    """Steam first loses its superheat, and then condenses at its dew point."""
    capacity, superheat = p.heat_flow * p.heat_capacity, at_least(p.temperature - p.dew_point, 0.0)
    lost = pick(p.temperature > p.ambient_temperature, p.heat_loss, 0.0 * p.heat_loss)
    p.cooling = at_most(lost / capacity, superheat)
    p.condensate = at_most(at_least(lost - capacity * superheat, 0.0) / p.latent_heat, p.heat_flow)
