"""A law as a numba function of two numbers: its own steps, run on one lane of a block on the stack.

The compiler inlines them all, so the block dissolves into registers.
"""

import functools
from typing import Any

import numba
from llvmlite import ir
from numba import int32
from numba.core import cgutils
from numba.extending import intrinsic

from ..machine.jit import OPTIONS, inline
from ..machine.lanes import BLOCK, Block, integers_at, lane, offset
from ..machine.simd_math import NAN
from ..machine.steps import Step
from ..machine.sweep import Bounds
from .law import TURBULENT_FROM, Law, _unless_turbulent


def _in_turn(first: Any, then: Any) -> Any:
    @inline
    def both(block: Block) -> None:
        first(block)
        then(block)

    return both


def _on_one_lane(step: Step) -> Any:
    if step.members != (step,):
        return functools.reduce(_in_turn, map(_on_one_lane, step.members))
    is_bridge = step.function is _unless_turbulent
    body = _on_one_lane(step.parts[0]) if is_bridge else inline(step.function)

    def if_slow(block: Block) -> None:
        if lane(block, 0).law_reynolds < TURBULENT_FROM:
            body(block)

    def always(block: Block) -> None:
        body(block, int32(1), integers_at(0))  # a count in int64 would be made a whole group

    return inline(if_slow if is_bridge else always)


@functools.cache
def as_function(law: Law, reynolds_range: Bounds, roughness_range: Bounds) -> Any:
    value = _on_one_lane(law.value)
    size = 1 + max(map(offset, {"law_roughness", *law.value.reads, *law.value.writes}))
    (slowest, fastest), (smoothest, roughest) = reynolds_range, roughness_range

    @intrinsic
    def new_block(_: Any) -> Any:
        return BLOCK(), lambda c, builder, *_: cgutils.alloca_once(builder, ir.DoubleType(), size)

    @numba.njit(nogil=True, **OPTIONS)
    def friction_factor(reynolds: float, relative_roughness: float) -> float:
        if not (slowest <= reynolds <= fastest and smoothest <= relative_roughness <= roughest):
            return NAN
        block = new_block()
        p = lane(block, 0)
        p.law_reynolds, p.law_roughness = reynolds, relative_roughness
        value(block)
        return p.law_friction

    return friction_factor
