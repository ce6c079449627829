"""Which limit a pipe breaks, and at which bore each limit begins to hold.

Each limit is judged by the kernels with the others out of reach, so no model is restated here.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE
from pipesweep_kernels.sizing.pump_line import OFF_CURVE, TOO_WEAK

from ..inputs.variables import HUGE, INPUTS, LIMITS, Is, inputs_that
from ..models.problem import Problem

CANNOT_CARRY = "flow"  # in place of a limit's name: the pipe is choked, or has no bore left
RATING, _LISTED_RATING = "pressure_rating", "listed_pressure_rating"
BOUNDS = (*LIMITS, "burial_depth")  # a pipe must also stay below the ground
# Further keys, which tell why a pipe that a pump's curve drives cannot carry the flow.
PUMP_FAULTS = {"the pump gives too little": TOO_WEAK, "the pump runs off its curve": OFF_CURVE}
CAPS_THE_BORE = inputs_that(Is.CAP)
_SCAN = np.geomspace(1e-4, 1e2, 256)


def loosened(values: Mapping[str, Any], limits: Iterable[str]) -> dict[str, Any]:
    """The values with these limits out of reach, and the sizes' own ratings with the rating."""
    loose = {n: INPUTS[n].low if n.startswith("min_") else INPUTS[n].high for n in limits}
    if "npsh_required" in loose:
        loose["npsh_required"] = -HUGE  # even a pump that needs none may not be fed
    if RATING in loose:
        loose[_LISTED_RATING] = loose[RATING]
    return {name: loose.get(name, value) for name, value in values.items()}


def limits_broken(problem: Problem, values: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """For each limit, the pipes that break it. `values` are one case, with a row of pipes."""
    costed = problem.at_diameters("status")
    limits = [name for name in BOUNDS if name in values or name in problem.listed]

    def broken(kept: str | None) -> np.ndarray:
        loose = loosened(values, (name for name in limits if name != kept))
        status = np.asarray(costed.solve(loose)["status"], np.uint8)
        return np.broadcast_to(status & INFEASIBLE > 0, np.shape(values["diameter"]))

    anyway = broken(None)
    found = {CANNOT_CARRY: anyway} | {name: broken(name) & ~anyway for name in limits}
    if problem.pump_curve:
        faults = problem.at_diameters("pump_fault").solve(values)["pump_fault"]
        found |= {words: anyway & (faults == code) for words, code in PUMP_FAULTS.items()}
    return found


def limit_bores(problem: Problem, values: Mapping[str, float]) -> dict[str, float]:
    """The bore from which each limit of one case is broken, to about 1e-8."""
    found = {}
    for name in (name for name in LIMITS if name in values):
        bores = _SCAN[::-1] if name in CAPS_THE_BORE else _SCAN
        for _ in range(4):
            breaking = np.flatnonzero(limits_broken(problem, {**values, "diameter": bores})[name])
            if not breaking.size or breaking[-1] == bores.size - 1:
                break
            found[name] = float(bores[breaking[-1]])
            bores = np.linspace(found[name], bores[breaking[-1] + 1], _SCAN.size)
    return found
