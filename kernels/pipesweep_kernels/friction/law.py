"""What a friction law is, and the bridge from a turbulent one to the laminar law.

A law has a step for its value and a step for its slopes. The first turns `law_reynolds` and
`law_roughness` into `law_friction`, and leaves in rows of its own what the second needs. With f
the Darcy factor, Re the Reynolds number, r the relative roughness and D the bore
(`trial_diameter`) at a fixed flow, the second gives

    reynolds_slope   s = d ln f / d ln Re
    roughness_slope  t = d ln f / d ln r
    cross_slope      d s / d ln r, which the laminar bridge needs
    bend             d (s + t) / d ln D, which must be exact above Re 8000: one step may rely on it
"""

import math
from dataclasses import dataclass
from typing import Any

from ..machine.lanes import Block, Lane, Parts, declare_rows, lane, run
from ..machine.simd_math import INF, LN2, exp, fma, log, pick
from ..machine.steps import Step, sequence, step

declare_rows("trial_diameter law_reynolds law_roughness law_flow law_friction")
declare_rows("log_unit_friction")
declare_rows("reynolds_slope roughness_slope cross_slope bend")
declare_rows("bridge_reynolds bridge_rise bridge_log_friction")

LAMINAR_UP_TO, TURBULENT_FROM = 2000.0, 4000.0
LOG_TO_DARCY = (math.log(10.0) / 2) ** 2  # f = this / w**2, where w is minus a natural logarithm
VISCOUS = math.log(10.0) / 5.02


@step
def _bridge(block: Block, count: int, parts: Parts) -> None:
    """Below Re 4000, replace the law's value there by the cubic Hermite or by 64.0 / Re."""
    for i in range(count):
        p = lane(block, i)
        p.bridge_reynolds = log(p.law_reynolds * (1.0 / LAMINAR_UP_TO)) * (1.0 / LN2)
        p.bridge_rise = log(p.law_friction * (LAMINAR_UP_TO / 64.0)) * (1.0 / LN2)
    for i in range(count):
        # Both ln Re and ln f are in octaves from the laminar end, where the slope is -1.
        p = lane(block, i)
        x, rise = p.bridge_reynolds, p.bridge_rise
        s, t, cross = p.reynolds_slope, p.roughness_slope, p.cross_slope
        c2, c3 = 3.0 * rise + 2.0 - s, s - 1.0 - 2.0 * rise
        t2, t3 = 3.0 * t * (1.0 / LN2) - cross, cross - 2.0 * t * (1.0 / LN2)
        slope = fma(x, fma(x, 3.0 * c3, 2.0 * c2), -1.0)
        bend = -fma(x, 6.0 * c3, 2.0 * c2) * (1.0 / LN2) - 2.0 * x * fma(x, 3.0 * t3, 2.0 * t2)
        laminar, turbulent = p.law_reynolds <= LAMINAR_UP_TO, p.law_reynolds >= TURBULENT_FROM
        p.bridge_log_friction = LN2 * x * fma(x, fma(x, c3, c2), -1.0)
        p.reynolds_slope = pick(turbulent, s, pick(laminar, -1.0, slope))
        p.roughness_slope = pick(turbulent, t, pick(laminar, 0.0, LN2 * x * x * fma(x, t3, t2)))
        p.bend = pick(turbulent, p.bend, pick(laminar, 0.0, bend))
    for i in range(count):
        p = lane(block, i)
        reynolds = p.law_reynolds
        slow = pick(
            reynolds <= LAMINAR_UP_TO,
            64.0 / reynolds,
            64.0 / LAMINAR_UP_TO * exp(p.bridge_log_friction),
        )
        p.law_friction = pick(reynolds >= TURBULENT_FROM, p.law_friction, slow)


def _unless_turbulent(block: Block, count: int, parts: Parts) -> None:
    slow = 0
    for i in range(count):
        slow += not lane(block, i).law_reynolds >= TURBULENT_FROM
    if slow:
        run(parts[0], block, count)


@dataclass(frozen=True)
class Law:
    """A friction law over all regimes, and the range that its authors state."""

    value: Step
    with_slopes: Step
    reynolds_range: tuple[float, float] = (0.0, INF)
    roughness_range: tuple[float, float] = (0.0, INF)
    range_starts: float = TURBULENT_FROM  # below this Re the law is not in use
    is_bridged: bool = False  # exactly 64.0 / Re in laminar flow
    # If f = f₁ D^power in turbulent flow: the step for `log_unit_friction`, ln f₁, and the power.
    monomial: tuple[Step, float] | None = None
    only_water: Step | None = None  # if the law is for water: the step for `unlike_water`
    flow_slope: Step | None = None  # for d ln f / d ln flow, if the slopes do not give that as s

    @property
    def with_flow_slope(self) -> Step:
        """The value, and as `reynolds_slope` its slope against the flow in one bore."""
        return sequence(self.value, self.flow_slope) if self.flow_slope else self.with_slopes

    @property
    def uses_roughness(self) -> bool:
        return "law_roughness" in self.value.reads


def bridged(value: Step, slopes: Step, **traits: Any) -> Law:
    return Law(
        sequence(value, step(_unless_turbulent, sequence(slopes, _bridge))),
        sequence(value, slopes, step(_unless_turbulent, _bridge)),
        is_bridged=True,
        **traits,
    )


@step
def _keep_gaps(p: Lane) -> None:
    p.law_friction = fma(0.0, p.law_roughness, p.law_friction)


def friction_with_gaps(law: Law) -> Step:
    """The law's value, but NaN for a NaN roughness even where the law ignores it."""
    return sequence(law.value, _keep_gaps)
