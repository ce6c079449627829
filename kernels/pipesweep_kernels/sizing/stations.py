"""A liquid line with equal pumping stations, whose own fittings take a share of their head:

burden(D) = max(static_head + losses, 0) / (1 - station_loss / D⁴)
"""

import math
from dataclasses import replace

from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, NAN, fma, pick
from ..machine.steps import sequence, step
from . import liquid
from .coefficients import VELOCITY_HEAD
from .line import Line, Trait
from .loss_equation import SAFE_SIDE, any_root

declare_rows("pump_power station_k station_loss coupling pump_spacing")


@step
def station_loss(p: Lane) -> None:
    velocity_head = VELOCITY_HEAD * p.flow * p.flow / p.gravity
    loss = p.station_k * velocity_head * p.power_per_head / p.pump_power
    p.station_loss = loss
    p.singular_diameter = math.sqrt(math.sqrt(loss)) * SAFE_SIDE


@inline
def _pumped_share(p: Lane, inverse_bore: float) -> float:
    square = inverse_bore * inverse_bore
    return 1.0 - p.station_loss * square * square


@step
def _saving(p: Lane) -> None:
    """`coupling` is 1 for the true slope, and 0 to hold the spacing still while differentiating."""
    head, own = p.trial_burden, p.saving
    lost = 1.0 / _pumped_share(p, 1.0 / p.trial_diameter) - 1.0
    saving = fma(4.0 * head, lost, own)
    fall = own * p.saving_fall + 4.0 * lost * (
        pick(head > 0.0, own, 0.0) + 4.0 * head * (1.0 + lost)
    )
    p.saving_fall = fall / saving + 4.0 * p.coupling * lost
    p.saving = saving * fma(p.coupling, lost, 1.0)
    p.trial_burden = fma(head, lost, head)
    p.smooth = pick((lost >= 0.0) & (lost < 0.5) & (p.static_head >= 0.0), p.smooth, 0.0)


@step
def _head(p: Lane) -> None:
    """The head of all the stations on `length`, and the distance between two of them."""
    head, share = liquid.settled_head(p), _pumped_share(p, p.inverse_diameter)
    total = pick(share > 0.0, pick(head > 0.0, head / share, head), NAN)
    p.head = total
    spacing = p.length * p.pump_power / (p.power_per_head * total)
    p.pump_spacing = pick(total <= 0.0, INF, spacing)


def with_stations(line: Line) -> Line:
    saving = sequence(line.saving, _saving)
    return replace(
        line,
        saving=saving,
        root=any_root(line.law, saving, near=3e-3, tolerance=3e-9),
        hydraulics=(liquid.velocity, _head, liquid.burden, liquid.power),
        traits=line.traits & Trait.COVERS_HEAD,  # the frozen rule's root is not the minimum
    )
