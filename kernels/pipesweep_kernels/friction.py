"""Friction in all regimes: a turbulent law, the laminar law and the bridge between them."""

from dataclasses import dataclass
from typing import Any

from . import friction_laws as laws
from .friction_laws import TURBULENT_FROM
from .lanes import Block, Parts, lane, run
from .simd_math import INF, LN2, exp, fma, log, pick
from .steps import Step, sequence, step

LAMINAR_UP_TO = 2000.0


@step
def _bridge(block: Block, count: int, parts: Parts) -> None:
    """Below Re 4000, replace the law's value there by the cubic Hermite or by 64 / Re."""
    for i in range(count):
        p = lane(block, i)
        p.law_a = log(p.law_reynolds * (1 / LAMINAR_UP_TO)) * (1 / LN2)
        p.law_b = log(p.law_friction * (LAMINAR_UP_TO / 64)) * (1 / LN2)
    for i in range(count):
        # Both ln Re and ln f are in octaves from the laminar end, where the slope is -1.
        p = lane(block, i)
        x, rise = p.law_a, p.law_b
        s, t, cross = p.reynolds_slope, p.roughness_slope, p.cross_slope
        c2, c3 = 3.0 * rise + 2.0 - s, s - 1.0 - 2.0 * rise
        t2, t3 = 3.0 * t * (1 / LN2) - cross, cross - 2.0 * t * (1 / LN2)
        slope = fma(x, fma(x, 3.0 * c3, 2.0 * c2), -1.0)
        bend = -fma(x, 6.0 * c3, 2.0 * c2) * (1 / LN2) - 2.0 * x * fma(x, 3.0 * t3, 2.0 * t2)
        laminar, turbulent = p.law_reynolds <= LAMINAR_UP_TO, p.law_reynolds >= TURBULENT_FROM
        p.law_a = LN2 * x * fma(x, fma(x, c3, c2), -1.0)
        p.reynolds_slope = pick(turbulent, s, pick(laminar, -1.0, slope))
        p.roughness_slope = pick(turbulent, t, pick(laminar, 0.0, LN2 * x * x * fma(x, t3, t2)))
        p.bend = pick(turbulent, p.bend, pick(laminar, 0.0, bend))
    for i in range(count):
        p = lane(block, i)
        reynolds = p.law_reynolds
        slow = pick(reynolds <= LAMINAR_UP_TO, 64.0 / reynolds, 64 / LAMINAR_UP_TO * exp(p.law_a))
        p.law_friction = pick(reynolds >= TURBULENT_FROM, p.law_friction, slow)


def _unless_turbulent(block: Block, count: int, parts: Parts) -> None:
    slow = 0
    for i in range(count):
        slow += not lane(block, i).law_reynolds >= TURBULENT_FROM
    if slow:
        run(parts[0], block, count)


def _if_slow(body: Step) -> Step:
    return Step(_unless_turbulent, body.reads | {"law_reynolds"}, body.writes, (body,))


@dataclass(frozen=True)
class Law:
    """A friction law over all regimes, and the range that its authors state."""

    value: Step
    with_slopes: Step
    reynolds_range: tuple[float, float] = (0.0, INF)
    roughness_range: tuple[float, float] = (0.0, INF)
    range_starts: float = TURBULENT_FROM  # below this Re the law is not in use
    is_bridged: bool = False  # exactly 64 / Re in laminar flow

    @property
    def uses_roughness(self) -> bool:
        return "law_roughness" in self.value.reads


def _bridged(value: Step, slopes: Step, **ranges: Any) -> Law:
    return Law(
        sequence(value, _if_slow(sequence(slopes, _bridge))),
        sequence(value, slopes, _if_slow(_bridge)),
        is_bridged=True,
        **ranges,
    )


LAWS = {
    "colebrook": _bridged(
        laws.colebrook,
        laws.colebrook_slopes,
        reynolds_range=(4e3, INF),
        roughness_range=(0.0, 0.05),
    ),
    "swamee_jain": _bridged(
        laws.swamee_jain,
        laws.swamee_jain_slopes,
        reynolds_range=(5e3, 1e8),
        roughness_range=(1e-6, 1e-2),
    ),
    "brkic_praks": _bridged(
        laws.brkic_praks,
        laws.brkic_praks_slopes,
        reynolds_range=(4e3, 1e8),
        roughness_range=(0.0, 0.05),
    ),
    "power_law": _bridged(laws.power_law, laws.power_law_slopes),
    "churchill": Law(laws.churchill, sequence(laws.churchill, laws.churchill_slopes)),
}
GENEREAUX_LAW = Law(
    laws.genereaux,
    sequence(laws.genereaux, laws.genereaux_slopes),
    reynolds_range=(TURBULENT_FROM, INF),
    range_starts=0.0,
)


@step
def _keep_gaps(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        p = lane(block, i)
        p.law_friction = fma(0.0, p.law_roughness, p.law_friction)


def friction_with_gaps(law: Law) -> Step:
    """The law's value, but NaN for a NaN roughness even where the law ignores it."""
    return sequence(law.value, _keep_gaps)
