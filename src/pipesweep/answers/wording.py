"""Variables, settings and users' own text in words."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..common.text import count_of, share
from ..inputs.variables import INPUTS, OUTPUTS, VARIABLES, Variable
from .amounts import amount, span, spread_of

if TYPE_CHECKING:  # one case is told without xarray
    from ..studies.study import Study

NAMED = 5  # of the lines, links or nodes that a sentence is about
_STATISTICS = {
    "mean": "expected {}",
    "sd": "standard deviation of {}",
    "stderr": "standard error of the mean {}",
    "quantile": "quantile of {}",
    "nominal": "{} at the median inputs",
}
_NAMES = {
    "lifecycle": "Life-cycle",
    "pump_spacing": "Pump-spacing",
    "swamee_jain": "Swamee–Jain",
    "brkic_praks": "Brkić–Praks",
    "power_law": "Power-law",
    "hazen_williams": "Hazen–Williams",
}
_DECISIONS = {
    name: OUTPUTS[like].like(name, meaning)
    for name, like, meaning in [
        ("robust_diameter", "diameter", "diameter to buy"),
        ("robust_cost", "total_cost", "expected cost a year of the pipe to buy"),
        ("expected_cost", "total_cost", "expected cost a year"),
        ("expected_regret", "total_cost", "expected regret a year"),
        ("perfect_information_value", "total_cost", "value of information a year"),
    ]
}


def variable_for(name: str, attrs: Mapping[str, Any] | None = None) -> Variable:
    """What a variable of any result measures, be it a statistic or a user's own axis."""
    if known := VARIABLES.get(name) or _DECISIONS.get(name):
        return known
    output, _, statistic = name.removeprefix("robust_").rpartition("_")
    if output in OUTPUTS and statistic in _STATISTICS:
        meaning = _STATISTICS[statistic].format(OUTPUTS[output].meaning)
        meaning += " of the pipe to buy" * name.startswith("robust_")
        return OUTPUTS[output].like(name, meaning)
    attrs = attrs or {}
    if name.endswith("_probability"):
        return Variable(name, "1", str(attrs.get("long_name", name)), ("%", "%"))
    meaning = attrs.get("long_name", name.replace("_", " "))
    return Variable(name, str(attrs.get("units", "1")), plain(meaning, 70))


def plain(text: Any, longest: int | None = None) -> str:
    """A user's text on one line, without control characters. Only a chart should shorten it."""
    kept = "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in str(text))
    kept = " ".join(kept.split())
    if longest is None or len(kept) <= longest:
        return kept
    return f"{kept[: longest - 13]}…{kept[-12:]}"  # the sizes of one list differ at the end


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def name_of(variable: Variable) -> str:
    """Its short name in words, as it stands inside a sentence."""
    return variable.short or variable.meaning


def in_words(sentence: str) -> str:
    """One of our own sentences for a client, who does not know the inputs by their keys."""

    def named(key: re.Match[str]) -> str:
        return f"the {name_of(INPUTS[key[0]])}" if key[0] in INPUTS else key[0]

    return capitalised(re.sub(r"\b[a-z]+(_[a-z0-9]+)+\b", named, sentence))


def proper_name(setting: str) -> str:
    """Of a model or a friction law."""
    return _NAMES.get(setting) or capitalised(setting.replace("_", " "))


def subject(variable: Variable, study: "Study", sizes: bool) -> str:
    """What a chart of this output shows, to begin its title."""
    if sizes:
        return "Size to buy" if study.sampling else "Cheapest size"
    if variable.name == "diameter" and study.task == "optimize":
        return "Economic diameter"
    return capitalised(variable.meaning)


def listing(heading: str, items: list[str]) -> list[str]:
    """One note, or none for no items. A line never breaks inside a short item."""
    whole = (item.replace(" ", "\xa0") if len(item) < 70 else item for item in items)
    return [f"{heading}: {'; '.join(whole)}."] if items else []


def some_of(named: Sequence[str], total: int) -> str:
    return ", ".join(named) + (f" and {total - len(named):,} more" if total > len(named) else "")


def distribution(described: Mapping[str, Any], variable: Variable, system: str) -> str:
    """Such as 'uniform (low 40 L/s, high 60 L/s)'."""
    kind = described["distribution"]
    if kind == "discrete":
        values, weights = described["values"], described["weights"]
        if len(values) > 6:
            return (
                f"discrete ({len(values)} values, {span(values[0], values[-1], variable, system)})"
            )
        parts = [
            f"{amount(x, variable, system)} in {share(w)}"
            for x, w in zip(values, weights, strict=True)
        ]
    elif kind in ("scipy", "table"):
        if kind == "table":
            kind = f"{count_of(described['rows'], 'row')} of a table"
        else:
            kind = f"scipy {plain(described['name'])}"
        parts = [
            f"quartiles {', '.join(amount(x, variable, system) for x in described['quartiles'])}"
        ]
    else:
        kinds = {"sd": spread_of(variable), "sigma": Variable("sigma", "1", "sigma")}
        parts = [
            f"{key} {amount(x, kinds.get(key, variable), system)}"
            for key, x in described.items()
            if key != "distribution"
        ]
    return f"{kind} ({', '.join(parts)})"


def settings_of(study: "Study") -> str:
    problem = study.problem
    parts = [
        f"{proper_name(problem.model.name)} model",
        f"{proper_name(problem.friction)} friction",
    ]
    if problem.fluid:
        parts.append(plain(problem.fluid.name, 60))
    parts += [table.in_words for table in problem.tables.values()]
    parts += ["class by reach"] * problem.class_by_reach
    parts += ["speed drive"] * problem.speed_drive + ["penstock"] * bool(problem.drive)
    parts += ["suction line"] * problem.is_suction
    chosen = {"preset": problem.preset, "spacing rule": problem.spacing_rule}
    parts += [f"{key} {name.replace('_', ' ')}" for key, name in chosen.items() if name]
    if study.catalogue:
        parts.append(f"catalogue of {count_of(len(study.catalogue), 'size')}")
    return ", ".join(parts)


def fluid_notes(study: "Study", system: str) -> list[str]:
    """Where a named fluid's properties came from, and what they are if it has one state."""
    if not (fluid := study.problem.fluid):
        return []
    source = f"Properties of {plain(fluid.name, 60)} from {study.fluid_library}"
    found = [
        f"{name_of(INPUTS[name])} {amount(value, INPUTS[name], system)}"
        for name, value in study.fluid_properties.items()
        if name not in study.inputs
    ]
    return listing(source, found) or [f"{source}."]
