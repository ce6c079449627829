"""Where a pump runs on its curve, whose points are joined by straight lines.

Flows are those of one pump. Each search meets the curve with a parabola, in closed form, so the
curve's corners cost no accuracy and no iterations.
"""

from dataclasses import dataclass

import numpy as np

from ..friction.law import Law
from ..machine.formulas import copy, fill
from ..machine.lanes import Block, Lane, Parts, declare_rows, floats_at, lane
from ..machine.loops import while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, fma, pick, rough_exp, rough_log
from ..machine.single import entry_of, in_single
from ..machine.steps import Step, sequence, step, with_number
from .ground import Ground
from .newton import law_is_smooth

declare_rows("pumps system_wall system_minor system_laminar system_reynolds")
declare_rows("square_term linear_term level_term segment_head segment_slope met_flow")
declare_rows("point_flow point_value")

_MOST_ROUNDS = 120
# On the last move. Where the friction is smooth, it leaves an error of a twentieth of its square.
_SMOOTH_TOLERANCE, _TOLERANCE = 3e-5, 1e-11


def _meet(block: Block, count: int, parts: Parts) -> None:
    """`met_flow`, where the curve is level_term + linear_term q + square_term q².

    The first and the last segment run on beyond the curve's ends.
    """
    flows, heads, slopes = parts[1], parts[2], parts[3]
    slope = entry_of(slopes, 0)
    start = entry_of(heads, 0) - slope * entry_of(flows, 0)
    for i in range(count):
        p = lane(block, i)
        p.segment_head, p.segment_slope = start, slope
    for k in range(1, parts[0]):
        flow, head, slope = entry_of(flows, k), entry_of(heads, k), entry_of(slopes, k)
        start = head - slope * flow
        for i in range(count):
            p = lane(block, i)
            beyond = fma(fma(p.square_term, flow, p.linear_term), flow, p.level_term) < head
            p.segment_head = pick(beyond, start, p.segment_head)
            p.segment_slope = pick(beyond, slope, p.segment_slope)
    for i in range(count):
        p = lane(block, i)
        spare, half = p.segment_head - p.level_term, 0.5 * (p.linear_term - p.segment_slope)
        root = spare / (half + np.sqrt(fma(p.square_term, spare, half * half)))
        p.met_flow = pick(spare <= 0.0, 0.0, root)


def _read_off(block: Block, count: int, parts: Parts) -> None:
    """`point_value` at `point_flow`, or NaN off the curve."""
    flows, values, slopes = floats_at(parts[1]), floats_at(parts[2]), floats_at(parts[3])
    first, last = flows[0] * (1.0 - 1e-9), flows[parts[0]] * (1.0 + 1e-9)
    flow, value, slope = flows[0], values[0], slopes[0]
    for i in range(count):
        p = lane(block, i)
        p.point_value = pick(p.point_flow >= first, fma(slope, p.point_flow - flow, value), NAN)
    for k in range(1, parts[0] + 1):
        flow, value, slope = flows[k], values[k], slopes[k]
        if k == parts[0]:
            flow, value = last, NAN
        for i in range(count):
            p = lane(block, i)
            past = p.point_flow - flow
            p.point_value = pick(past > 0.0, fma(slope, past, value), p.point_value)


@step
def _rough_system(p: Lane) -> None:
    """Swamee and Jain's factor at `point_flow`, from rough logarithms."""
    reynolds = p.system_reynolds * at_least(p.point_flow, 1e-12)
    w = rough_log(fma(p.law_roughness, 0.27, 5.74 * rough_exp(-0.9 * rough_log(reynolds))))
    is_laminar = reynolds < 2500.0
    wall = (
        p.system_wall * pick(is_laminar, 64.0, 1.325) / pick(is_laminar, p.system_reynolds, w * w)
    )
    p.square_term = p.system_minor + pick(is_laminar, 0.0, wall)
    p.linear_term = p.system_laminar + pick(is_laminar, wall, 0.0)
    p.level_term = p.static_head


@step
def _start(p: Lane) -> None:
    """A guess never decides that there is no flow."""
    p.point_flow = pick((p.met_flow > 0.0) & (p.met_flow < INF), p.met_flow, 1e-3)
    p.law_reynolds = p.system_reynolds * p.point_flow


@step
def _open(p: Lane) -> None:
    p.below, p.above, p.last_residual, p.pending = 0.0, INF, INF, 1.0


@step
def load_flow(p: Lane) -> None:
    p.trial_diameter, p.law_flow = p.diameter, p.pumps * p.point_flow


@step
def _tangent_system(p: Lane) -> None:
    """The parabola that touches the line's own curve at `point_flow`, and that never falls."""
    wall, flow = p.system_wall * p.law_friction, p.point_flow
    slope = at_least(p.reynolds_slope, -1.0)
    falls, rises = at_most(slope, 0.0), 0.5 * at_least(slope, 0.0)
    p.square_term = fma(wall, 1.0 + falls + rises, p.system_minor)
    p.linear_term = fma(-falls * wall, flow, p.system_laminar)
    p.level_term = fma(-rises * wall * flow, flow, p.static_head)


@step
def _loss_of_parabola(p: Lane) -> None:
    flow = p.point_flow
    p.line_loss = fma(fma(p.square_term, flow, p.linear_term), flow, p.level_term - p.static_head)


@step
def _up_to_summit(p: Lane) -> None:
    """Only the share of the loss that lies before the governing point adds to the head."""
    flow = p.point_flow
    p.square_term, p.linear_term = p.line_share * p.square_term, p.line_share * p.linear_term
    p.level_term = p.line_head - fma(p.square_term, flow, p.linear_term) * flow


@step
def _move(p: Lane, smooth_tolerance: float) -> None:
    """Go to the meeting, unless that leaves the bracket or closes it too slowly."""
    flow, met = p.point_flow, p.met_flow
    below, above = pick(met > flow, flow, p.below), pick(met < flow, flow, p.above)
    move, tolerance = abs(met - flow), pick(law_is_smooth(p), smooth_tolerance, _TOLERANCE)
    goes_on = (move > tolerance * flow) & (met > 0.0)
    strays = (met <= below) | (met >= above) | (move > 0.5 * p.last_residual)
    met = pick(goes_on & strays & (above < INF), 0.5 * (below + above), met)
    is_open = p.pending != 0.0
    p.below, p.above, p.last_residual = below, above, move
    p.point_flow = pick(is_open, met, flow)
    p.law_reynolds = pick(is_open & (met > 0.0), p.system_reynolds * met, p.law_reynolds)
    p.pending = pick(goes_on & (above - below > 1e-14 * flow), p.pending, 0.0)


@dataclass(frozen=True)
class Curve:
    """Flows rise, and heads never do."""

    flows: np.ndarray
    heads: np.ndarray
    efficiencies: np.ndarray

    def _segments(self, values: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
        slopes = np.append(np.diff(values) / np.diff(self.flows), 0.0)
        return len(self.flows) - 1, self.flows, values, slopes

    def meet(self) -> Step:
        return step(_meet, *self._segments(self.heads))

    def head(self, row: str) -> Step:
        """Write it at `point_flow`."""
        return sequence(step(_read_off, *self._segments(self.heads)), copy(row, "point_value"))

    def efficiency(self, row: str) -> Step:
        read = step(_read_off, *self._segments(self.efficiencies))
        return sequence(read, copy(row, "point_value"))

    def operating_point(self, law: Law, ground: Ground | None) -> Step:
        """Write the `point_flow` at full speed, for the `system_` rows and `law_roughness`.

        It is 0 if the pump cannot lift the liquid, and may lie beyond an end of the curve.
        """
        meet = self.meet()
        first = fill("point_flow", float(self.flows[self.efficiencies.argmax()]))
        load = [load_flow] if law.with_flow_slope.reads & load_flow.writes else []
        if ground:  # another point may take over within the last move
            meet = sequence(_loss_of_parabola, ground.lift, _up_to_summit, meet)
        move = with_number(_move, _TOLERANCE if ground else _SMOOTH_TOLERANCE)
        round_ = (*load, law.with_flow_slope, _tangent_system, meet)
        rough = (_rough_system, meet, _start)
        guess = in_single(sequence(first, *rough, *rough, *round_), ["met_flow"])
        rounds = while_any("pending", *round_, move, most=_MOST_ROUNDS)
        return sequence(guess, _start, _open, rounds)
