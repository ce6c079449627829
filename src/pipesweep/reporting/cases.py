"""Which cases a page tells: the whole study, and the one that `at` picks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..answers.answer import Answer
from ..answers.case import case_answer, sizes_compared
from ..answers.elasticities import elasticities
from ..answers.grid import told_outputs
from ..answers.inputs import MOST_LINKS
from ..answers.result import Result
from ..answers.results import answer_of
from ..answers.tables import value_table
from ..answers.whole_life import whole_life_answer
from ..answers.wording import in_words
from ..charts.view import View
from ..common.errors import InputError
from ..engine.blocks import slabs
from ..inputs.variables import OUTPUTS
from ..models.base import BAND
from ..models.existing import costs_no_capital
from ..models.problem import SIZE_AXIS
from ..networks.solver import summary_of as network_summary
from ..solving.one_case import solve_case
from ..studies.summary import merge_notes, note_block

_POINTS_AT_ONCE = 2**20
_AT_MEDIANS = "The uncertain inputs are at their medians."


def answers_of(whole: View, point: View) -> tuple[Answer | None, Answer]:
    """The answer over the whole study if it has several cases, and that for one case."""
    point.hold_all_but(SIZE_AXIS)
    several = whole.case_count > point.case_count
    if whole.voice.of_network:
        return _of_a_network(whole) if several else None, _of_a_network(point)
    case = _sampled_case(point) if whole.is_sampled else _solved_case(point)
    if whole.study.uncertain and not whole.is_sampled:  # the result of `swings`
        return None, case + Answer(lines=[_AT_MEDIANS])
    if not several:
        return None, case
    if whole.is_sampled:  # the study's own warnings cover the samples of this point
        return answer_of(whole), replace(case, warnings=[])
    data, summary = whole.data, whole.summary
    if "status" not in data:
        data = data.assign(status=(whole.axes, whole.status(*whole.axes)))
    if summary.get("watched") != whole.case_count:
        summary = _summary_of(whole, told_outputs(whole))
    return answer_of(Result(data, whole.system, summary, whole.study)), case


def _summary_of(whole: View, names: list[str]) -> dict[str, Any]:
    """What a run would have noted of just these cases, slab by slab."""
    axes, notes = whole.axes, []
    plan = slabs([whole.data.sizes[axis] for axis in axes], _POINTS_AT_ONCE)
    for index in range(plan.count):
        piece = whole.part(dict(zip(axes, plan.region(index), strict=True)))
        notes.append(note_block({name: piece.data[name].values for name in names} | piece.codes()))
    return merge_notes(notes)


def _solved_case(point: View) -> Answer:
    """One point, solved again. Only the sizes of an `evaluate` may still be an axis."""
    problem, voice = point.problem(), point.voice
    inputs = {name: float(np.ravel(x)[0]) for name, x in point.inputs(*point.axes).items()}
    if missing := [name for name, x in inputs.items() if math.isnan(x)]:
        return Answer(f"No answer: the {voice.name(missing[0])} is missing")
    if point.axes:
        table = sizes_compared(problem, inputs, math.nan, voice)
        return Answer("Cost of each size", tables=[table])
    inputs |= {n: float(x[int(point.read(SIZE_AXIS))]) for n, x in problem.by_size.items()}
    try:
        case = solve_case(problem, inputs)
    except InputError as error:
        return Answer(in_words(str(error)))
    answer = case_answer(case, voice) + whole_life_answer(case, voice) + elasticities(point)
    if math.isnan(case.answer["diameter"]):
        answer.headline = in_words(answer.headline)  # it names the limits
    return answer


def _sampled_case(point: View) -> Answer:
    answer = answer_of(point)
    is_old = "robust_diameter" in point.data and "robust_diameter_mean" not in point.data
    if is_old and not math.isnan(point.value("robust_diameter")):
        # Release 0.1.0 kept no statistics of the pipe to buy.
        names = [name for name in OUTPUTS if name in point.voice.model.outputs and name not in BAND]
        solved = {name: float(x) for name, x in point.solve_bought(names, ()).items()}
        caption = "The pipe to buy, with each uncertain input at its median"
        answer.tables.insert(0, value_table(caption, solved, point.voice))
    return answer + _whole_life_of_bought(point)


def _whole_life_of_bought(point: View) -> Answer:
    """The checker's table around the pipe to buy, with the uncertain inputs at their medians."""
    if "robust_diameter" not in point.data or math.isnan(point.value("robust_diameter")):
        return Answer()
    problem = point.problem().at_diameters()
    pipe = {"diameter": point.value("robust_diameter")}
    if problem.by_size:
        pipe = {n: float(x[int(point.value("robust_size"))]) for n, x in problem.by_size.items()}
    case = solve_case(problem, point.inputs() | pipe)
    called = "to keep" if costs_no_capital(problem, case.values) else "to buy"
    tables = whole_life_answer(case, point.voice, called=called).tables
    return Answer(tables=[replace(x, note=f"{x.note} {_AT_MEDIANS}".strip()) for x in tables])


def _of_a_network(view: View) -> Answer:
    result = Result(view.data, view.system, network_summary(view.data), view.study)
    result.voice = replace(result.voice, most_rows=MOST_LINKS)
    return answer_of(result)
