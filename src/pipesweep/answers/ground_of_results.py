"""The ground's part in the answer of a result that holds one case."""

import numpy as np

from ..studies.best import allowed_cost
from .answer import Answer
from .ground import ground_answer
from .result import Result
from .variants import axis_of_choice, in_words, parts_of

_SAMPLED_BY_REACH = (
    "Each sample has its own classes by reach, so the costs and the reliability are those of the "
    "nominal size, and of no one schedule. Before ordering, size the classes for the design flow."
)


def ground_of(result: Result) -> Answer:
    """A sampled study's pipe is told with the uncertain inputs at their medians."""
    study, data = result.study, result.data
    if result.voice.of_network or not study.problem.profile or not result.optimizes:
        return Answer()
    answer = Answer(
        warnings=[_SAMPLED_BY_REACH] * (result.is_sampled and study.problem.class_by_reach)
    )
    pipe = "robust_" * result.is_sampled + ("size" if study.catalogue else "diameter")
    if result.points != 1 or pipe not in data or data[pipe].size != 1:
        return answer
    values = study.fixed | study.medians | {name: result.value(name) for name in study.varied}
    told = ground_answer(study.problem, values, result.value(pipe), result.voice)
    if result.is_sampled and told.lines:
        told.lines[0] = f"With each uncertain input at its median: {told.lines[0]}"
    return answer + told


def ground_of_winner(result: Result) -> Answer:
    """Its warnings are among those of all the entries."""
    axis = axis_of_choice(result.data)
    if not axis or all(each.network or not each.problem.profile for each in result.study.each):
        return Answer()
    costs = allowed_cost(result.data)
    if costs.size != result.data.sizes[axis] or np.isnan(costs.values).all():
        return Answer()
    winner = result.data[axis].values[np.nanargmin(costs.values)]
    at, part = next((at, part) for at, part in parts_of(result) if at[axis] == winner)
    told = ground_of(part)
    if told.lines:
        told.lines[0] = f"{in_words(at)}: {told.lines[0]}"
    return Answer(lines=told.lines, tables=told.tables)
