"""Lines of which only the losses cost: a pump's suction line, and a turbine's penstock.

Each is a liquid line with no `static_head`, whose `max_head_loss` is the head that it has to spare.
`rise` is the height of its far end.
"""

from dataclasses import replace

from ..machine.formulas import largest
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import at_least
from ..machine.steps import sequence, step
from .line import Line
from .liquid import aim_rating

declare_rows("npsh_required npsh_margin still_npsh spare_loss surface_head")

_ATMOSPHERE = 101325.0


@step
def suction(p: Lane) -> None:
    p.still_npsh = (p.suction_pressure - p.vapour_pressure) / p.weight - p.surface_head
    p.spare_loss = p.still_npsh - p.npsh_required - p.npsh_margin


@step
def standing_suction(p: Lane) -> None:
    """The highest gauge pressure at rest, as the fall that would give it."""
    gauge = (p.suction_pressure - _ATMOSPHERE) / p.weight
    p.rise = -(gauge + at_least(-p.surface_head, 0.0))


@step
def _peak_pressure(p: Lane) -> None:
    standing = at_least(p.delivery_head, -p.rise)
    p.peak_pressure = p.weight * standing + p.density * p.wall_wave_speed * p.velocity


def without_lift(line: Line, *, rated: bool) -> Line:
    """No pump feeds it, so its pressure is highest at rest. `line` must know of no rating."""
    *bounds, needed = line.bounds
    if rated:
        needed = sequence(needed, aim_rating, largest("needed_bore", "needed_bore", "rated_bore"))
    steps = (_peak_pressure if "peak_pressure" in x.writes else x for x in line.hydraulics)
    return replace(line, bounds=(*bounds, needed), hydraulics=tuple(steps))
