"""The rules of thumb against the life-cycle optimum, over a line list."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..catalogue.sizes import Catalogue
from ..common.errors import InputError, choose
from ..common.text import count_of
from ..inputs.checks import Value, checked
from ..inputs.variables import FLAGS, OUTPUTS, Variable
from ..models.problem import Problem
from ..studies.document import StudySource
from .agreement import GRADED, STATISTICS, agreement, grade
from .line_list import Group, LineList
from .reading import load_lines
from .rules import ARGUMENTS, RULES, hours_a_day, rule_diameter

log = logging.getLogger("pipesweep")
RuleChoice = Iterable[str] | Mapping[str, Mapping[str, Any]] | None

_DESCRIBED = {
    variable.name: variable
    for variable in (
        replace(OUTPUTS["diameter"], meaning="diameter by the rule"),
        Variable("bought_diameter", "m", "bore that is costed: the next size up in a catalogue"),
        Variable("head_loss", "m", "head lost to friction and fittings"),
        OUTPUTS["total_cost"],
        Variable("excess_cost", "1/year", "total cost a year above that of the optimum"),
        OUTPUTS["status"],
        Variable("standard_diameter", "m", "diameter of the life-cycle optimum"),
        Variable("standard_head_loss", "m", "head loss of the life-cycle optimum"),
        Variable("standard_cost", "1/year", "total cost a year of the life-cycle optimum"),
        Variable("excess_fraction", "1", "total excess cost over the total cost of the optimum"),
        Variable("rank", "1", "rank by excess cost, with rules that break a limit last"),
        Variable("pmare_rank", "1", "rank by per cent mean absolute relative error"),
        *STATISTICS.values(),
        *(Variable(f"{n}_grade", "1", f"grade of {STATISTICS[n].meaning}") for n in GRADED),
    )
}


def compare_rules(lines: Any, study: StudySource, *, rules: RuleChoice = None) -> xr.Dataset:
    """What each rule of thumb would cost on each line, and how well it agrees with the optimum.

    `lines` and `study` are as for `size_lines`. `rules` lists the rules to compare, or maps each
    to constants of its own: {"bresse": {"k": 1.2}}. With a catalogue a rule is costed at the next
    size up, while the statistics take its diameter as it is. docs/rules.md lists the result.
    """
    return compare(load_lines(lines, study), rules)


def compare(lines: LineList, rules: RuleChoice = None) -> xr.Dataset:
    rivalled = (
        g for g in lines.groups if g.problem.model.rivals_rules and g.problem.task == "optimize"
    )
    lines = replace(lines, groups=tuple(rivalled))
    if not lines.groups:
        raise InputError(
            "The rules are compared with the life-cycle optimum. "
            'Use a study with model = "lifecycle" and task = "optimize".'
        )
    chosen = _chosen(rules)
    best = lines.solve(lambda problem: problem.with_outputs("diameter", "head_loss", "total_cost"))
    sized = ~np.isnan(best["diameter"])
    if not sized.any():
        raise InputError("No line can meet the limits, so there is nothing to compare. Relax one.")
    if not sized.all():
        left_out = count_of(int((~sized).sum()), "infeasible, idle or gas line")
        log.warning("The totals and statistics of the rules leave out %s.", left_out)
    inputs = _rule_inputs(lines)
    costed = [_cost(lines, rule_diameter(rule, **inputs, **own)) for rule, own in chosen.items()]
    by_both = {name: np.stack([one[name] for one in costed]) for name in costed[0]}
    by_both["excess_cost"] = by_both["total_cost"] - best["total_cost"]
    by_line = {
        "standard_diameter": best["diameter"],
        "standard_head_loss": best["head_loss"],
        "standard_cost": best["total_cost"],
    }
    by_rule = _scores(
        {name: x[:, sized] for name, x in by_both.items()},
        {name: x[sized] for name, x in best.items()},
    )
    groups = {("rule", "line"): by_both, ("line",): by_line, ("rule",): by_rule}
    return xr.Dataset(
        {
            name: (dims, values, _DESCRIBED[name].attrs)
            for dims, group in groups.items()
            for name, values in group.items()
        },
        {"rule": np.array(list(chosen), object), "line": np.array(lines.names(), object)},
    )


def _chosen(rules: RuleChoice) -> dict[str, dict[str, Any]]:
    if not isinstance(rules, Mapping):
        names = RULES if rules is None else [rules] if isinstance(rules, str) else rules
        rules = {choose("rule", name, RULES): {} for name in names}
    if not rules or not all(isinstance(own, Mapping) for own in rules.values()):
        raise InputError("rules takes a list of names, or constants as in {'bresse': {'k': 1.2}}.")
    chosen: dict[str, dict[str, Any]] = {}
    for rule, own in rules.items():
        known = RULES[choose("rule", rule, RULES)].constants
        names = [choose(f"constant of {rule}:", name, known) for name in own]
        chosen[rule] = {name: checked(own[name], ARGUMENTS[name]) for name in names}
    return chosen


def _rule_inputs(lines: LineList) -> dict[str, np.ndarray]:
    def density(group: Group) -> Value:
        if group.problem.fluid:
            return group.solve(group.problem.with_outputs("density"))["density"]
        volume = group.problem.given & {"specific_volume", "compressibility"}
        return 1 / group.input(min(volume)) if volume else group.input("density")

    def flow(group: Group) -> Value:
        given, value = group.problem.given, group.input
        if "people" in given:
            return value("people") * value("use_per_head") * 24 / value("pumping_hours")
        return value("flow") if "flow" in given else value("mass_flow") / density(group)

    def pumping_hours(group: Group) -> Value:
        is_yearly = "hours" in group.problem.given
        return hours_a_day(group.input("hours")) if is_yearly else group.input("pumping_hours")

    inputs = {"flow": lines.by_line(flow), "density": lines.by_line(density)}
    if all("hours" in group.problem.given for group in lines.groups):
        return inputs | {"hours": lines.input("hours")}
    return inputs | {"pumping_hours": lines.by_line(pumping_hours)}


def _next_size_up(catalogue: Catalogue, diameters: np.ndarray) -> np.ndarray:
    """Positions in the list: the largest bore if none is wide enough; the cheapest of equals."""
    bores = np.array(catalogue.diameters)
    order = np.lexsort(np.array([catalogue.prices or catalogue.diameters, bores]))
    return order[np.searchsorted(bores, np.minimum(diameters * (1 - 1e-12), bores[-1]))]


def _cost(lines: LineList, diameters: np.ndarray) -> dict[str, np.ndarray]:
    def costing(problem: Problem) -> Problem:
        return problem.at_diameters("head_loss", "total_cost", "status")

    if lines.catalogue is None:
        pipe = {"diameter": np.maximum(diameters, OUTPUTS["diameter"].least)}
    else:
        pipe = {}
        for group in lines.groups:
            assert group.problem.catalogue
            positions = _next_size_up(group.problem.catalogue, np.nan_to_num(diameters[group.rows]))
            for name, column in costing(group.problem).by_size.items():
                pipe.setdefault(name, np.full(len(lines), np.nan))[group.rows] = column[positions]
    solved = lines.solve(costing, **pipe)
    solved["status"][diameters * (1 - 1e-12) > pipe["diameter"]] |= FLAGS["catalogue_edge"].mask
    return {
        "diameter": diameters,
        "bought_diameter": pipe["diameter"],
        "head_loss": solved["head_loss"],
        "total_cost": solved["total_cost"],
        "status": solved["status"],
    }


def _scores(
    rules: Mapping[str, np.ndarray], best: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    statistics = agreement(rules["diameter"], best["diameter"])
    excess = rules["excess_cost"].sum(axis=1)
    breaks_a_limit = (rules["status"] & FLAGS["infeasible"].mask).any(axis=1)
    return {
        "excess_fraction": excess / (best["total_cost"].sum() or np.nan),
        "rank": _ranks(breaks_a_limit, excess, statistics["pmare"]),
        "pmare_rank": _ranks(statistics["pmare"]),
        **statistics,
        **{
            f"{name}_grade": np.array([grade(name, x) for x in statistics[name].tolist()], object)
            for name in GRADED
        },
    }


def _ranks(*keys: np.ndarray) -> np.ndarray:
    """1 for the least by the first key; later keys break ties."""
    return np.argsort(np.lexsort(keys[::-1])) + 1
