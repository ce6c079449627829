"""Steps that every kind of line shares at a known diameter.

They are many and small so that each output varies only along the axes it depends on.
"""

import numpy as np

from .. import flags
from ..friction.law import LAMINAR_UP_TO, TURBULENT_FROM, Law
from ..machine.formulas import product
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, floats_at, lane
from ..machine.simd_math import NAN, at_most, pick
from ..machine.steps import Step, sequence, step
from .line import OVER_LIMIT, SLACK
from .newton import law_value

declare_rows("diameter wall velocity reynolds relative_roughness friction_factor power")
declare_rows("motor_power inverse_diameter limit_flags status")


@step
def _inverse_diameter(p: Lane) -> None:
    p.inverse_diameter = 1.0 / p.diameter


@step
def _load_law(p: Lane) -> None:
    p.trial_diameter = p.diameter
    p.law_reynolds = p.reynolds
    p.law_roughness = at_most(p.relative_roughness, 1.0)


@step
def _keep_friction(p: Lane) -> None:
    defined = (p.reynolds > 0.0) & (p.relative_roughness <= 1.0)
    p.friction_factor = pick(defined, p.law_friction, NAN)


def friction(law: Law) -> list[Step]:
    """From `diameter` to `reynolds` and `friction_factor`."""
    return [
        _inverse_diameter,
        product("reynolds", "reynolds_scale", "inverse_diameter"),
        product("relative_roughness", "wall", "inverse_diameter"),
        sequence(_load_law, law_value(law), _keep_friction),
    ]


@step
def motor_power(p: Lane) -> None:
    p.motor_power = p.power * pick(p.power <= 6200.0, 1.3, pick(p.power < 34e3, 1.2, 1.1))


@inline
def outside_bores(p: Lane) -> bool:
    too_narrow = (p.diameter * (1.0 + SLACK) < p.narrowest) | (p.diameter < p.wall)
    return too_narrow | (p.diameter * (1.0 - SLACK) > p.widest)


@inline
def exceeds(value: float, limit: float) -> bool:
    return value > limit + SLACK * abs(limit)


@inline
def set_breach(p: Lane, over_limit: bool, rating_bit: float) -> None:
    p.breach = pick(over_limit, OVER_LIMIT, 0.0) + rating_bit
    p.limit_flags = pick(p.breach != 0.0, flags.INFEASIBLE, 0.0)


def _status(block: Block, count: int, parts: Parts) -> None:
    ends = floats_at(parts[0])
    starts, slowest, fastest, smoothest, roughest = ends[0], ends[1], ends[2], ends[3], ends[4]
    for i in range(count):
        p = lane(block, i)
        reynolds, roughness = p.reynolds, p.relative_roughness
        outside = (reynolds < slowest) | (reynolds > fastest) | (p.unlike_water != 0.0)
        outside |= (roughness < smoothest) | (roughness > roughest)
        slow = pick(reynolds <= LAMINAR_UP_TO, flags.LAMINAR, flags.TRANSITIONAL)
        found = p.limit_flags + pick(reynolds < TURBULENT_FROM, slow, 0.0)
        found += pick(outside & (reynolds >= starts), flags.OUTSIDE_FRICTION_RANGE, 0.0)
        p.status = pick(p.missing == 0.0, found, flags.MISSING_INPUT)


def status(law: Law) -> Step:
    ends = np.array([law.range_starts, *law.reynolds_range, *law.roughness_range], np.float64)
    return step(_status, ends)
