"""The head that a line with a pump's curve needs at each flow."""

from collections.abc import Mapping

import numpy as np

from ..inputs.variables import Is, inputs_that
from .problem import Problem, problem_of


def system_heads(
    problem: Problem,
    values: Mapping[str, float],
    pipes: Mapping[str, np.ndarray],
    flows: np.ndarray,
) -> np.ndarray:
    """As (pipe, flow), with the oldest wall. `pipes` has `diameter` and a size's other rows."""
    driven = problem_of(problem.but_for(speed_drive=True))  # which gives just the flow asked for
    name = next(name for name in inputs_that(Is.FLOW_FACTOR) if name in values)
    worth = driven.with_outputs("needed_flow").solve({**values, name: 1.0})["needed_flow"]
    columns = {row: x[:, None] for row, x in pipes.items()}
    asked = {**values, **columns, name: flows[None, :] / worth}
    heads = driven.at_diameters("head").solve(asked)["head"]
    return np.broadcast_to(heads, (pipes["diameter"].size, flows.size))
