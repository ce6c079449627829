"""The answer for one case: what `pipesweep size` prints, and a report shows in full."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..common.text import percent, share
from ..inputs.variables import ATMOSPHERE, OUTPUTS
from ..models.problem import Problem
from ..solving.cautions import raised
from ..solving.limits import BOUNDS, CANNOT_CARRY, RATING, limits_broken, loosened
from ..solving.one_case import Case, close_sizes, solve_sizes
from ..solving.present_values import Pipes
from .answer import Answer, Table, gather
from .pumps import pump_fault, why_none_suits
from .tables import COST_PARTS, NEIGHBOURS, size_table, value_table
from .voice import Voice, excess_cell
from .warnings import meaning
from .whole_life import AS_SCHEDULES, breach, nominal_rivals
from .wording import capitalised

_EITHER_SIDE = np.array([1 - 1e-5, 1 + 1e-5])
BY_REACH = ", with weaker classes where they hold"
_OF_THE_STRONGEST = "Velocity and friction are those of the strongest class."


def case_answer(case: Case, voice: Voice) -> Answer:
    return gather((_headline, _design_flow, _ground, _outputs, _sizes, _warnings), case, voice)


def _headline(case: Case, voice: Voice) -> Answer:
    """The answer and its band, or why there is none."""
    found = case.answer
    if math.isnan(found["diameter"]):
        return Answer(_why_infeasible(case, voice))
    bore = voice.amount("diameter", found["diameter"])
    if case.problem.task == "evaluate":
        if math.isnan(found["total_cost"]):
            why = "does not suit the pump" if case.problem.pump_curve else "cannot carry the flow"
            return Answer(f"A diameter of {bore} {why}")
        cost = voice.amount("total_cost", found["total_cost"])
        return Answer(f"Total cost: {cost} at a diameter of {bore}")
    within = f"Within {percent(case.input('cost_tolerance'))} of its cost"
    if case.problem.catalogue:
        near = close_sizes(case.problem, case.values, int(found["size"]))
        others = ", ".join(map(voice.size, near)) or "no other size"
        lead = f"Cheapest size: {voice.size(found['size'])}, bore {bore}"
        lead += BY_REACH * case.problem.class_by_reach
        return Answer(lead, [f"{within}: {others}"])
    low, high = (voice.amount("diameter", found[f"diameter_{end}"]) for end in ("low", "high"))
    band = f"{low} to {high}" if low != high else f"only {low}"
    return Answer(f"Economic diameter: {bore}", [f"{within}: {band}"])


def _why_infeasible(case: Case, voice: Voice) -> str:
    problem = case.problem
    if why := why_none_suits(problem, case.values, voice):
        return f"Infeasible: {why}"
    limits = [f"{n} {voice.stated(n, case.values[n], 4)}" for n in BOUNDS if n in case.values]
    if "pressure_rating" in problem.listed:
        limits.append("its own pressure rating")
    lead = f"Infeasible: no {'size in the catalogue' if problem.catalogue else 'diameter'}"
    pipes = {**case.values, **problem.size_columns}
    if problem.catalogue and limits_broken(problem, pipes)[CANNOT_CARRY].all():
        return f"{lead} can carry the flow. Check it, or list wider sizes."
    if limits:
        return f"{lead} meets all the limits ({', '.join(limits)}). Relax one."
    return f"{lead} gives a least cost. Check the flow, the prices and their units."


def period_note(problem: Problem) -> str:
    """Which period the hydraulics belong to, if there are several."""
    note = "Velocity, pressures and power are those of the hardest period; costs cover all."
    return note if problem.has_periods else ""


def _design_flow(case: Case, voice: Voice) -> Answer:
    """The flow of the hardest period, where growth or a duty makes it other than the input."""
    problem, found = case.problem, case.answer
    if not problem.has_periods or math.isnan(found["diameter"]):
        return Answer()
    flow = Pipes.chosen(case).flow().item()
    if problem.pump_curve:
        flow = float(problem.with_outputs("needed_flow").solve(case.values)["needed_flow"])
    said = f"Design flow: {voice.amount('flow', flow)}"
    growth = case.values.get("flow_growth", 0.0)
    if growth > 0:
        said += f", reached in year {case.input('lifetime'):g}"
    elif growth < 0:
        said += ", in the first year"
    elif math.isclose(flow, case.values.get("flow", 0.0)):
        return Answer()
    return Answer(lines=[said])


def _ground(case: Case, voice: Voice) -> Answer:
    if not case.problem.profile:
        return Answer()
    from .ground import ground_answer

    return ground_answer(case.problem, case.values, case.pipe, voice)


def _outputs(case: Case, voice: Voice) -> Answer:
    if math.isnan(case.answer["diameter"]):
        return Answer()
    caption = f"For {voice.stated('length', case.input('length'))} of line"
    values = {name: case.answer[name] for name in case.problem.told if name in case.answer}
    notes = [period_note(case.problem), _OF_THE_STRONGEST * case.problem.class_by_reach]
    return Answer(tables=[value_table(caption, values, voice, " ".join(filter(None, notes)))])


def _sizes(case: Case, voice: Voice) -> Answer:
    if "size" not in case.answer:
        return Answer()
    return Answer(tables=[sizes_compared(case.problem, case.values, case.answer["size"], voice)])


def sizes_compared(problem: Problem, values: Mapping, winner: float, voice: Voice) -> Table:
    """The winner, its neighbours, its nearest allowed rivals and the cheapest; or all sizes."""
    usual = [loss] if (loss := problem.model.usual_loss) else COST_PARTS
    own = [name for name in problem.shown if name not in ("best_flow_ratio", "governing_chainage")]
    has_head = bool(problem.pump_curve or problem.profile)
    names = ["diameter", "velocity", *(own or usual), *["head"] * has_head, "total_cost"]
    solved, broken = solve_sizes(problem, values, names)
    costs = solved["total_cost"]
    is_shown = ~(np.abs(np.arange(costs.size) - winner) > NEIGHBOURS)
    is_shown[np.nan_to_num(costs, nan=math.inf).argmin()] = True
    least = 0.0
    if not math.isnan(winner):
        is_shown[close_sizes(problem, values, int(winner))] = True
        is_shown[_allowed_rivals(costs, broken, int(winner))] = True
        least = costs[int(winner)]
    if problem.class_by_reach and not math.isnan(winner):
        is_shown = nominal_rivals(problem, values, int(winner))

    def remark(k: int) -> str:
        excess = str(excess_cell(costs[k] / least - 1)) if least else ""
        return "cheapest" if k == winner else breach(broken, k, voice) or excess

    sizes = np.flatnonzero(is_shown)
    figures = [voice.column(name, solved[name][sizes]) for name in names]
    table = size_table(sizes, figures, list(map(remark, sizes.tolist())), voice)
    return replace(table, note=AS_SCHEDULES) if problem.class_by_reach else table


def _allowed_rivals(costs: np.ndarray, broken: Mapping[str, np.ndarray], winner: int) -> list[int]:
    """Of the sizes that break no limit: the next on each side, and the next cheapest."""
    allowed = np.setdiff1d(np.flatnonzero(~np.any(list(broken.values()), axis=0)), winner)
    cheapest = allowed[np.argsort(costs[allowed], kind="stable")[:NEIGHBOURS]]
    return [*allowed[allowed < winner][-1:], *allowed[allowed > winner][:1], *cheapest]


def _warnings(case: Case, voice: Voice) -> Answer:
    """Where a limit decided, exact sentences replace the general ones; an empty one drops it."""
    found = {**case.answer, "cautions": case.cautions}
    said = {n: f"{capitalised(meaning(n, voice, found['velocity']))}." for n in raised(found)}
    if "infeasible" in said and case.problem.pump_curve and case.problem.task == "evaluate":
        pipe = {**case.values, "diameter": np.array([found["diameter"]])}
        if fault := pump_fault(limits_broken(case.problem, pipe), 0):
            said["infeasible"] = f"{capitalised(fault)} in this pipe."
    if "at_limit" in said:
        said |= (_bound_size if case.problem.catalogue else _bound_bore)(case, voice)
    return Answer(warnings=list(filter(None, said.values())))


def _bound_size(case: Case, voice: Voice) -> dict[str, str]:
    problem, answer = case.problem, case.answer
    solved, broken = solve_sizes(problem, case.values, ["total_cost"])
    costs = solved["total_cost"]
    cheaper = (costs < answer["total_cost"]) & ~broken.pop(CANNOT_CARRY)
    savings = 1 - costs / answer["total_cost"]

    def rival(among: np.ndarray) -> tuple[int, str]:
        """The cheapest; but where narrower is always cheaper, the one that came nearest."""
        ranks = np.where(among, savings, np.nan)
        k = int(np.nanargmax(ranks) if problem.is_driven else np.nanargmin(ranks))
        return k, f"decided the size: {voice.size(k)} would cost {share(savings[k])} less"

    weak = cheaper & broken.get(RATING, False)
    others = np.any([np.zeros_like(cheaper), *(x for n, x in broken.items() if n != RATING)], 0)
    said = {"at_limit": ""}
    if (weak & ~others).any():
        k, saving = rival(weak & ~others)
        borne = voice.amount("peak_pressure", _peak_pressures(case)[k])
        said["rating_decided"] = (
            f"{_subject([RATING], voice)} {saving}, but would have to bear {borne}."
        )
    strong = cheaper & ~weak
    if strong.any() or (cheaper.any() and "rating_decided" not in said):
        k, saving = rival(strong if strong.any() else cheaper)
        names = [name for name, where in broken.items() if where[k]]
        said["at_limit"] = f"{_subject(names, voice)} {saving}, but breaks {_them(names)}."
    if not cheaper.any() and problem.pump_curve:
        k = int(np.nanargmin(costs))
        return {
            "at_limit": f"{voice.size(k)} would cost less, but the pump gives too little in it."
        }
    return said if cheaper.any() else {}


def _peak_pressures(case: Case) -> np.ndarray:
    name = case.problem.model.peak
    zero = ATMOSPHERE if OUTPUTS[name].kind == "absolute" else 0
    return solve_sizes(case.problem, case.values, [name])[0][name] - zero


def _bound_bore(case: Case, voice: Voice) -> dict[str, str]:
    problem, values, answer = case.problem, case.values, case.answer
    broken = limits_broken(problem, {**values, "diameter": answer["diameter"] * _EITHER_SIDE})
    if broken.pop(CANNOT_CARRY).any():
        return {"at_limit": "A narrower pipe would be cheaper, but could not carry the flow."}
    names = [name for name, where in broken.items() if where.any()]
    if not names:
        return {}
    free = problem.with_outputs("diameter", "total_cost").solve(loosened(values, names))
    said = f"{_subject(names, voice)} decided the diameter"
    if free["total_cost"] < answer["total_cost"] and problem.is_driven:
        bore = voice.amount("diameter", float(free["diameter"]))
        saving = share(1 - float(free["total_cost"]) / answer["total_cost"])
        said += f": without {_them(names)}, {bore} would cost {saving} less"
    return {"at_limit": f"{said}.", **({"rating_decided": ""} if RATING in names else {})}


def _subject(names: list[str], voice: Voice) -> str:
    return "The " + " and the ".join(map(voice.name, names))


def _them(names: list[str]) -> str:
    return "them" if names[1:] else "it"
