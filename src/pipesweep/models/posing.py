"""Check that settings and the names of inputs make a problem."""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..catalogue.sizes import Catalogue
from ..catalogue.sources import as_catalogue
from ..common.errors import InputError, choose, choose_folded
from ..inputs.doubts import doubts, recorded, warn
from ..inputs.fittings import read_fittings
from ..inputs.fluids import named_fluid
from ..inputs.money import study_currency
from ..inputs.routing import routed
from ..inputs.variables import FLOWS, INPUTS, OUTPUTS
from . import DEFAULT_MODEL, MODELS, TASKS
from .base import BAND, HAZEN_WILLIAMS, Definition
from .consistency import check_names
from .drives import DRIVES
from .duty_table import Duty
from .ground import without_length
from .own_tables import AMONG_INPUTS, TABLES, read_table
from .problem import Problem, problem_of
from .reaches import ByReach

SETTINGS = (
    *("model", "friction", "catalogue", "outputs", "preset", "spacing_rule"),
    *AMONG_INPUTS,
    "direct",
)
_SWITCHES = ("direct", "class_by_reach", "speed_drive")
# What reads each setting that is more than a name. Its result must be hashable.
_READERS: dict[str, Callable[[Any], Any]] = {
    "fluid": named_fluid,
    **{name: functools.partial(read_table, name) for name in TABLES},
    "catalogue": as_catalogue,
}


class Given(dict[str, Any]):
    """Inputs as a user gave them. `remarks` is what their SI values will no longer tell."""

    remarks: dict[str, Any]  # `currency` and `doubts`, if there are any; a result keeps them


def read_problem(task: str, inputs: Mapping[str, Any], **settings: Any) -> tuple[Problem, Given]:
    """The problem that a user's inputs pose, and those of them that hold numbers to convert."""
    given = with_fittings(inputs)
    for name in given.keys() & AMONG_INPUTS:
        if settings.get(name) is not None:
            raise InputError(f"{name} is given twice. Give it once.")
        settings[name] = given.pop(name)
    model = MODELS[choose_folded("model", settings.get("model", DEFAULT_MODEL), MODELS)]
    given = routed(given, model.inputs)
    doubted = doubts({**given, "profile": settings.get("profile")})
    with recorded() as of_tables:
        tables = {n: read_table(n, settings[n]) for n in TABLES if settings.get(n) is not None}
        if "duty" in tables:
            given |= _from_series(tables["duty"], given)
        if "profile" in tables:
            given = without_length(tables["profile"], given)
        problem = pose(task, given, **settings | tables)
    currencies = {"the catalogue": problem.catalogue, **{f"the {n}": x for n, x in tables.items()}}
    currency = study_currency(given, {n: x.currency for n, x in currencies.items() if x})
    doubted = [*doubted, *problem.unused]
    warn(doubted)
    doubted += of_tables
    read = Given(given)
    read.remarks = {key: x for key, x in (("currency", currency), ("doubts", doubted)) if x}
    return problem, read


def _from_series(duty: Duty, given: Mapping[str, Any]) -> dict[str, float]:
    """The inputs that a duty's flows and prices stand for. One that is given scales its series."""
    levels = {}
    for name, level in duty.levels.items():
        is_price = name == "energy_price"
        rival = next((n for n in ([name] if is_price else (*FLOWS, "people")) if n in given), None)
        if rival is None:
            levels[name] = level
            continue
        series, measure = ("prices", "mean") if is_price else ("flows", "peak")
        own = f"{level:.4g} {INPUTS[name].unit.replace('1/', 'a ')}"
        warn(
            [
                f"The duty's {series} are scaled, so that their {measure} is the one set by "
                f"{rival}. Their own is {own}; leave {rival} out to use them as they are."
            ]
        )
    return levels


def with_fittings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs that are not None, with each count of `fittings` as an input of its own."""
    inputs = {name: value for name, value in given.items() if value is not None}
    if "fittings" not in inputs:
        return inputs
    counts = read_fittings(inputs["fittings"])
    for name in counts.keys() & inputs.keys():
        raise InputError(f"{name} is given both alone and in fittings. Give one count.")
    return {name: x for name, x in inputs.items() if name != "fittings"} | counts


def settings_of(study: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that `pose` takes, but for the outputs, from what `Problem.describe` gave."""
    settings = {name: study.get(name) for name in SETTINGS if name != "outputs"}
    return settings | {"catalogue": study["catalogue"] and Catalogue(**study["catalogue"])}


def pose(task: str, given: Iterable[str], *, outputs: Any = None, **settings: Any) -> Problem:
    """The problem for these names of inputs, and any of the `SETTINGS`."""
    chosen = {name: value for name, value in settings.items() if value is not None}
    for name in _SWITCHES:
        if not isinstance(is_on := chosen.pop(name, False), bool | np.bool_):
            raise InputError(f"{name} must be true or false, not {is_on!r}.")
        if is_on:
            chosen[name] = True
    if choose_folded("drive", chosen.pop("drive", "pump"), DRIVES) == "turbine":
        chosen["drive"] = "turbine"
    for name in chosen.keys() & _READERS:
        chosen[name] = _READERS[name](chosen[name])
    given = frozenset(given)
    if ("ambient_temperature" in given or "class_by_reach" in chosen) and "catalogue" in chosen:
        chosen["catalogue"] = chosen["catalogue"].with_outside()
    try:
        wanted = (
            (outputs,) if isinstance(outputs, str) else None if outputs is None else tuple(outputs)
        )
        hash((task, wanted, *(x for name, x in chosen.items() if name not in _READERS)))
    except TypeError:
        raise InputError(
            "task, model, friction, preset and spacing_rule each take one name, and outputs a list."
        ) from None
    return _pose(task, given, wanted, **chosen)


@functools.lru_cache(maxsize=256)
def _pose(
    task: str, given: frozenset[str], outputs: tuple[str, ...] | None, **settings: Any
) -> Problem:
    friction, preset, spacing_rule = map(settings.get, ("friction", "preset", "spacing_rule"))
    task = choose_folded("task", task, TASKS)
    model = MODELS[choose_folded("model", settings.get("model", DEFAULT_MODEL), MODELS)]
    if friction is None:
        has_c = "hazen_williams_c" in given and HAZEN_WILLIAMS in model.frictions
        friction = HAZEN_WILLIAMS if has_c else model.frictions[0]
    friction = choose_folded(f"friction law for the {model.name} model", friction, model.frictions)
    if preset is not None and not model.presets:
        owner = next(other.name for other in MODELS.values() if other.presets)
        raise InputError(f"preset belongs to the {owner} model. Set that model, or leave it out.")
    if rules := model.spacing_rules:
        spacing_rule = choose_folded("spacing_rule", spacing_rule or rules[0], rules)
    elif spacing_rule is not None:
        owner = next(other.name for other in MODELS.values() if other.spacing_rules)
        raise InputError(f"spacing_rule belongs to the {owner} model. Leave it out.")
    preset = None if preset is None else choose_folded("preset", preset, model.presets)
    settings.update(model=model, friction=friction, preset=preset, spacing_rule=spacing_rule)
    posed = Definition(task, given, **settings)
    check_names(posed)
    if task == "optimize" and "diameter" in given:
        raise InputError("diameter is what optimize finds. Leave it out, or use evaluate.")
    if task == "evaluate" and ("diameter" in given) == (posed.catalogue is not None):
        raise InputError("evaluate needs either a diameter or a catalogue. Give one of the two.")
    kind = ByReach if posed.class_by_reach else Problem
    return problem_of(replace(posed, outputs=_outputs(posed, outputs)), kind)


def _outputs(posed: Definition, asked: tuple[str, ...] | None) -> tuple[str, ...]:
    model, given = posed.model, posed.given
    sized = ("size",) if posed.catalogue and posed.task == "optimize" else ()
    state = (*model.fluid_properties, "temperature") if posed.fluid else ()
    properties = [name for name in state if name in OUTPUTS and name not in given]
    offered = [*sized, *model.outputs, *model.on_request, *properties, "status"]
    if posed.task == "evaluate":
        offered = [name for name in offered if name not in BAND]
    for name in asked or ():
        if name == "reach_size" and posed.class_by_reach and sized:  # a result always has it
            continue
        if not (name == "size" and posed.catalogue):  # in evaluate, size is the axis
            choose(f"output of {posed.task} with this model", name, offered)
        if needed := posed.absent_outputs.get(name):
            raise InputError(
                f"The output {name} needs {needed}. Give that, or leave the output out."
            )
    if asked is None:
        usual = (name for name in model.outputs if name not in given - {"diameter"})
        asked = (*usual, *posed.shown, *properties)
    return tuple(name for name in offered if name in {*sized, *asked, "status"})
