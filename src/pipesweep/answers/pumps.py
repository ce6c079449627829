"""What a case says of its pump's curve, its suction or its turbine."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.sizing.pump_line import OFF_CURVE, TOO_WEAK

from ..models.problem import Problem
from ..models.pump_curve import PumpCurve
from ..solving.broadcast import solve
from .answer import Table
from .voice import Voice

_FAULTS = {TOO_WEAK: "the pump gives too little", OFF_CURVE: "the pump runs off its curve"}
_MOST_POINTS = 30


def pump_faults(problem: Problem, values: Mapping[str, Any]) -> list[str]:
    """For each size of the catalogue, why the pump does not suit it; empty where it does."""
    if not problem.pump_curve:
        return [""] * len(problem.catalogue or ())
    sizes = problem.at_diameters("pump_fault")
    faults = solve(sizes, {**values, **sizes.by_size})["pump_fault"]
    return [_FAULTS.get(fault, "") for fault in np.atleast_1d(faults).tolist()]


def why_none_suits(problem: Problem, values: Mapping[str, Any], voice: Voice) -> str:
    """Why a case has no answer, if its pump or its levels alone explain that."""
    if problem.pump_curve:
        faults = set(pump_faults(problem, values))
        if faults == {_FAULTS[TOO_WEAK]}:
            return (
                "the pump gives too little in every size. Choose a larger pump or more pumps, or "
                "list wider sizes."
            )
        if "" not in faults:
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
