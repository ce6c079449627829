"""What a study asks of a looped network beyond its inputs: loadings, optional pipes, the budget."""

import dataclasses
import datetime
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.errors import InputError, choose, nearest, whole_number
from ..inputs.checks import checked, is_uncertain
from ..inputs.doubts import doubt, warn
from ..inputs.routing import routed
from ..inputs.variables import INPUTS, Variable
from ..networks.variables import COLUMNS
from .layout import Layout

_TIME = Variable("time", "h", "time from the start of the file's patterns", high=8784)
_SHARE = Variable("share", "1", "share of the pumps' running time", high=1)
_NUMBERS = {
    "demand_factor": dataclasses.replace(INPUTS["demand_factor"], above_low=False),
    "min_pressure_head": INPUTS["min_pressure_head"],
    "min_node_pressure": INPUTS["min_node_pressure"],
    "share": _SHARE,
}
_PEAKED = 1.02  # a demand that rises by less is taken as steady


@dataclass(frozen=True)
class Loading:
    """One case that a design must meet. None stands for the study's own value."""

    demand_factor: float = 1.0
    time: float = 0.0  # seconds
    extra_demand: Mapping[str, float] = field(default_factory=dict)
    closed: tuple[str, ...] = ()
    min_pressure_head: float | None = None
    min_node_pressure: float | None = None
    share: float | None = None


@dataclass(frozen=True)
class Brief:
    optional: tuple[str, ...] = ()
    loadings: Mapping[str, Loading] = field(default_factory=dict)  # none, if none is named
    trials: int | None = None
    seed: int = 0

    @classmethod
    def described(cls, data: Mapping[str, Any]) -> "Brief":
        """The inverse of `describe`."""
        loadings = {
            own["name"]: Loading(**{key: x for key, x in own.items() if key != "name"})
            for own in data["loadings"]
        }
        return cls(tuple(data["optional"]), loadings, data["trials"], data["seed"])

    def describe(self) -> dict[str, Any]:
        loadings = [
            {"name": name, **dataclasses.asdict(own), "closed": list(own.closed)}
            for name, own in self.loadings.items()
        ]
        return vars(self) | {"optional": list(self.optional), "loadings": loadings}

    @property
    def cases(self) -> list[Loading]:
        return [*self.loadings.values()] or [Loading()]

    @property
    def shares(self) -> np.ndarray:
        """Of the pumps' running time. Unless some are given, the first loading has it all."""
        given = np.array([loading.share or 0.0 for loading in self.cases])
        return given if given.any() else np.eye(given.size)[0]


def known_name(key: str, noun: str, name: Any, known: Collection[str]) -> str:
    """One of the network's names. A number stands for its digits."""
    text = f"{name:.15g}" if isinstance(name, float) else str(name).strip()
    if text not in known:
        folded = {other.lower(): other for other in known}
        match = nearest(text, folded)
        cure = f"Did you mean {folded[match]!r}?" if match else "Check its spelling."
        raise InputError(f"{key} names the {noun} {text!r}, which the network lacks. {cure}")
    return text


def read_names(key: str, noun: str, given: Any, names: Collection[str]) -> tuple[str, ...]:
    """One name, a list of them, or "all"; in the network's order."""
    known = set(names)
    if given is None or given is False:
        return ()
    if given is True or (isinstance(given, str) and given == "all" and given not in known):
        return tuple(names)
    if isinstance(given, Mapping):
        raise InputError(f"{key} takes a list of names, not a table.")
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    chosen = {known_name(key, noun, name, known) for name in listed}
    return tuple(name for name in names if name in chosen)


def one_number(where: str, value: Any, variable: Variable) -> float:
    try:
        is_table = isinstance(value, Mapping) or is_uncertain(value)
        if is_table or not isinstance(number := checked(value, variable), float):
            raise InputError(f"{variable.name} takes one value here.")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    warn(f"{where}: {text}" for text in [doubt(variable, value)] if text)
    return number


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds / 60), 60))


def _time(where: str, given: Any, layout: Layout | None) -> float:
    if layout is None:
        raise InputError(f"{where}: a table has no patterns, so no time. Give a demand_factor.")
    times, demands = layout.demand_by_time
    if given == "peak":
        return float(times[demands.argmax()])
    text = str(given) if isinstance(given, str | datetime.time) else ""
    if match := re.fullmatch(r"\s*(\d+):([0-5]\d)(?::([0-5]\d))?\s*", text):
        hours = sum(int(part or 0) / 60**k for k, part in enumerate(match.groups()))
    else:
        hours = one_number(where, given, _TIME)
    if 3600 * hours > (last := max(2 * times[-1] - times[-2:][0], layout.duration, 86400)):
        raise InputError(
            f"{where}: the time {clock(3600 * hours)} is past the end of {layout.name}, at "
            f'{clock(last)}. Give hours from its start, such as "19:00", or "peak".'
        )
    return float(round(3600 * hours))


def _loading(
    name: str, given: Any, junctions: Collection[str], links: Collection[str], layout: Layout | None
) -> Loading:
    where = f"The loading {name!r}"
    if not isinstance(given, Mapping):
        raise InputError(f"{where} must be a table, such as {{'demand_factor': 1.8}}.")
    found: dict[str, Any] = {}
    for key, value in routed({key: x for key, x in given.items() if x is not None}).items():
        choose(f"key of the loading {name!r}:", key, Loading.__dataclass_fields__)
        if key == "time":
            found[key] = _time(where, value, layout)
        elif key == "closed":
            found[key] = read_names(f"{where}, in closed,", "link", value, links)
        elif key == "extra_demand":
            if not isinstance(value, Mapping):
                raise InputError(f"{where}: give extra_demand by node, as {{'J7': '25 L/s'}}.")
            found[key] = {
                known_name(where, "junction", node, junctions): one_number(
                    where, x, COLUMNS["demand"]
                )
                for node, x in value.items()
            }
        else:
            found[key] = one_number(where, value, _NUMBERS[key])
    return Loading(**found)


def read_brief(
    document: Mapping[str, Any],
    pipes: Collection[str],
    junctions: Collection[str],
    layout: Layout | None,
) -> Brief:
    """`layout` is that of an EPANET file. A table has none."""
    given = document.get("loadings") or {}
    if not isinstance(given, Mapping):
        raise InputError(
            "loadings must be tables by name, such as {'peak': {'demand_factor': 1.8}}; in a study "
            "file, [loadings.peak]."
        )
    links = layout.link_names if layout else pipes
    loadings = {str(n): _loading(n, x, junctions, links, layout) for n, x in given.items()}
    shares = [own.share for own in loadings.values() if own.share is not None]
    if shares and not math.isclose(sum(shares), 1, abs_tol=1e-3):
        raise InputError(f"The shares of the loadings add up to {sum(shares):g}. Make that 1.")
    if shares and document["inputs"].get("energy_price") is None:
        warn(["The loadings' share has no effect without an energy_price."])
    if layout and not loadings and "demand_factor" not in document["inputs"]:
        times, demands = layout.demand_by_time
        if demands.max() > _PEAKED * demands[0]:
            rise = f", at {demands.max() / demands[0]:.3g} times that" if demands[0] else ""
            warn([
                f"The pipes are sized for the demands at the start of {layout.name}, which peak at "
                f"{clock(times[demands.argmax()])}{rise}. To size for the peak, give "
                'loadings={"peak": {"time": "peak"}}.'
            ])  # fmt: skip
    trials, seed = document.get("trials"), document.get("seed")
    return Brief(
        read_names("optional", "pipe", document.get("optional"), pipes),
        loadings,
        None if trials is None else whole_number("trials", trials),
        0 if seed is None else whole_number("seed", seed, 0),
    )
