"""What a case says of its pump's curve, its suction or its turbine."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..models.problem import Problem
from ..models.pump_curve import PumpCurve
from ..solving.limits import PUMP_FAULTS, limits_broken
from .answer import Table
from .voice import Voice

_MOST_POINTS = 30


def pump_fault(broken: Mapping[str, np.ndarray], pipe: int) -> str:
    """Why the pump does not suit a pipe, from `limits_broken`; empty if it does."""
    return next((words for words in PUMP_FAULTS if words in broken and broken[words][pipe]), "")


def why_none_suits(problem: Problem, values: Mapping[str, Any], voice: Voice) -> str:
    """Why a case has no answer, if its pump or its levels alone explain that."""
    if problem.pump_curve:
        broken = limits_broken(problem, {**values, **problem.size_columns})
        is_weak, is_off = (broken[words] for words in PUMP_FAULTS)
        if is_weak.all():
            return (
                "the pump gives too little in every size. Choose a larger pump or more pumps, or "
                "list wider sizes."
            )
        if (is_weak | is_off).all():
            return (
                "the pump gives too little, or runs off its curve, in every size. Choose another "
                "pump, or give more of its curve."
            )
    elif problem.pays_for_losses:
        spare = float(problem.with_outputs("spare_loss").solve(values)["spare_loss"])
        if spare <= 0 and problem.drive:
            return "the turbine has no fall. Give the fall as a static_head below 0."
        if spare <= 0:
            return (
                f"even with no losses, the NPSH available is {voice.amount('head', -spare, 3)} "
                "short of that required, with its margin. Lower the pump, raise "
                "suction_pressure, or cool the liquid."
            )
    return ""


def curve_table(curve: PumpCurve, voice: Voice) -> Table:
    top, caption = slice(_MOST_POINTS), "Curve of one pump"
    if len(curve) > _MOST_POINTS:
        caption += f": the first {_MOST_POINTS} of {len(curve):,} points"
    return Table.of(
        caption,
        voice.column("flow", curve.flow[top], "Flow"),
        voice.column("head", curve.head[top], "Head"),
        voice.column("efficiency", curve.efficiency[top]),
    )
