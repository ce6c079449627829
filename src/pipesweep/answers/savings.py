"""The saving and the payback of each alternative, where one of them is an existing pipe."""

import copy
import math
from collections.abc import Iterable

import numpy as np

from ..models.existing import costs_no_capital
from ..models.posing import pose
from ..solving.one_case import solve_case
from ..solving.present_values import Pipes, has_present_values
from ..solving.variants import ALTERNATIVE_AXIS, At
from .answer import Answer
from .result import Result
from .whole_life import saving_answer
from .wording import plain

_MOST_COMPARISONS = 6


def savings(parts: Iterable[tuple[At, Result]]) -> Answer:
    """One for each scenario. Swept inputs are held mid-sweep, uncertain ones at their median."""
    groups: dict[tuple, dict[str, Result]] = {}
    for at, part in parts:
        if ALTERNATIVE_AXIS in at and not part.study.network:
            others = tuple(str(x) for axis, x in at.items() if axis != ALTERNATIVE_AXIS)
            groups.setdefault(others, {})[str(at[ALTERNATIVE_AXIS])] = part
    answers = [_compared(group, at) for at, group in list(groups.items())[:_MOST_COMPARISONS]]
    return sum(answers, Answer())


def _compared(parts: dict[str, Result], scenario: tuple[str, ...]) -> Answer:
    old = [n for n, x in parts.items() if costs_no_capital(x.study.problem, x.study.fixed)]
    if not old or not all(has_present_values(x.study.problem) for x in parts.values()):
        return Answer()
    parts = {name: _mid_sweep(part) for name, part in parts.items()}
    pipes = {name: pipe for name, part in parts.items() if (pipe := _pipe_of(part))}
    costs = {name: pipe.solve("total_cost")["total_cost"].item() for name, pipe in pipes.items()}
    new = sorted((n for n in pipes if n not in old and costs[n] == costs[n]), key=costs.__getitem__)
    if not new or old[0] not in pipes:
        return Answer()
    first = parts[old[0]]
    held = [
        f"{first.voice.name(n)} {first.voice.stated(n, first.value(n), 4)}"
        for n in first.study.varied
    ]
    where = [*map(plain, scenario), *held, *["median inputs"] * bool(first.study.uncertain)]
    called = plain(old[0]) + (f" ({', '.join(where)})" if where else "")
    return saving_answer({name: pipes[name] for name in new}, pipes[old[0]], first.voice, called)


def _mid_sweep(part: Result) -> Result:
    held = copy.copy(part)
    axes = {dim for name in part.study.varied for dim in part.data[name].dims}
    held.data = part.data.isel({dim: (part.data.sizes[dim] - 1) // 2 for dim in axes})
    return held


def _pipe_of(part: Result) -> Pipes | None:
    """The pipe of a result with one case; none if it has no answer."""
    study, problem = part.study, part.study.problem
    values = study.fixed | study.medians | {name: part.value(name) for name in study.varied}
    if np.isnan(list(values.values())).any():
        return None
    if costs_no_capital(problem, values) or "diameter" in values:
        return Pipes.of(problem, values, [values.get("diameter", 0)])
    if problem.task == "evaluate":  # it enters with its best size
        problem = pose("optimize", problem.given, **problem.settings)
    name = "size" if problem.catalogue else "diameter"
    if f"robust_{name}" in part.data and study.task == "optimize":
        own = part.value(f"robust_{name}")
    else:
        own = solve_case(problem, values).answer[name]
    return None if math.isnan(own) else Pipes.of(problem, values, [own])
