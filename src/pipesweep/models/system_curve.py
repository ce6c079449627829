"""The head that a line needs at each flow, whatever drives it."""

from collections.abc import Mapping

import numpy as np

from ..inputs.subjects.pumps import PUMP_SETS
from ..inputs.variable import names_in
from .posing import pose
from .problem import Problem

_ANY_PUMP = {"efficiency": 1.0, "hours": 1.0}


def system_heads(
    problem: Problem,
    values: Mapping[str, float],
    pipes: Mapping[str, np.ndarray],
    flows: np.ndarray,
) -> np.ndarray:
    """As (pipe, flow), with the oldest wall. `pipes` has `diameter` and a size's other rows."""
    of_flow = next(names_in(x) for x in problem.model.choices if "flow" in names_in(x))
    left_out = {*of_flow, *PUMP_SETS.names, "pump_life", "flow_growth"}
    inputs = {name: x for name, x in values.items() if name not in left_out} | _ANY_PUMP
    given = {*inputs, "flow", *["diameter"] * (problem.catalogue is None)}
    settings = problem.settings | {"pump_curve": None, "speed_drive": None, "duty": None}
    plain = pose("evaluate", given, **settings).with_outputs("head")
    columns = {name: x[:, None] for name, x in pipes.items()}
    heads = plain.solve({**inputs, **columns, "flow": flows[None, :]})["head"]
    return np.broadcast_to(heads, (pipes["diameter"].size, flows.size))
