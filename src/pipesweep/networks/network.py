"""A network, posed: its links, and the problems of one line that cost its pipes and its pump."""

import functools
from collections.abc import Mapping, Set
from importlib import import_module
from typing import Any

from ..catalogue.sizes import Catalogue
from ..common.errors import InputError
from ..inputs.subjects.heat import HEAT
from ..inputs.variables import INPUTS, Is, inputs_that
from ..models.posing import pose, settings_of
from ..models.problem import Problem
from .designs import MAX_STATES
from .links import Links
from .variables import OF_A_LINK, OF_THE_LIFE, OF_THE_PUMP, OWN_DEFAULTS, PUMP, REFUSED, SCALING

NO_PUMP = {"efficiency": 1.0, "hours": 0.0, "energy_price": 0.0}
FREE_PIPE = {"pipe_price": 0.0, "price_exponent": 1.0}
_OF_NEW_PIPES = set(inputs_that(Is.OF_NEW_PIPES))


def without_ratings(catalogue: Catalogue, *more: str) -> Catalogue:
    """The model of one line cannot know the pressure that a link of a network bears."""
    kept = catalogue.describe().items()
    unrated = {name: x for name, x in kept if name not in (*OWN_DEFAULTS, *REFUSED, *more)}
    return Catalogue(**unrated, currency=catalogue.currency)


class Network:
    """Immutable and picklable. `shared` names the inputs that are no column."""

    is_looped = is_of_a_file = False

    def __init__(
        self,
        links: Links,
        shared: Set[str],
        settings: Mapping[str, Any],
        split: bool,
        max_states: int = MAX_STATES,
    ) -> None:
        self.links, self.shared, self.split = links, frozenset(shared), split
        self.max_states = max_states
        self.catalogue: Catalogue = settings["catalogue"]
        if "ambient_temperature" in shared:
            self.catalogue = self.catalogue.with_outside()
        self._settings = {**settings, "catalogue": without_ratings(self.catalogue)}
        self.given = self.shared | (links.columns.keys() & set(OF_A_LINK))
        self.is_pumped = bool(self.shared & set(PUMP))
        self.is_rated = "pressure_rating" in {*self.given, *self.catalogue.by_size}
        self._of_a_line = (self.given | {"flow", *NO_PUMP}) - OWN_DEFAULTS.keys()
        unpumped = self._of_a_line - set(OF_THE_PUMP) | NO_PUMP.keys()
        whole = self._pose(self._of_a_line)
        self.life_outputs = tuple(name for name in OF_THE_LIFE if name in whole.shown)
        # A price on carbon needs emissions, and a pipe's heat is lost for hours of its own.
        drawn = {"energy_carbon"} if "carbon_price" in shared else set()
        unpumped |= drawn | ({"heat_hours"} if "heat_price" in shared else set())
        if "heat_price" in shared and shared.isdisjoint(("heat_hours", "hours")):
            raise InputError("heat_price needs heat_hours, since there is no pump. Give that.")
        self.new_pipes = self._pose(unpumped)
        self.old_pipes = None
        if links.existing.size:
            if "heat_loss_coefficient" in set(whole.listed) - self.given:
                raise InputError(
                    "The catalogue does not cover existing pipes. Give their heat_loss_coefficient."
                )
            try:
                self.old_pipes = self._pose_free_pipe(unpumped - _OF_NEW_PIPES)
            except InputError as error:
                raise InputError(f"The catalogue does not cover existing pipes. {error}") from None
        self.scaling = self.shared & set(SCALING) - links.columns.keys()
        if self.life_outputs or "lifetime" in whole.listed:  # then nothing scales all costs alike
            self.scaling = frozenset()
        of_pipes = {*OF_A_LINK, *_OF_NEW_PIPES, *HEAT.names, *["temperature"] * (not whole.fluid)}
        lift = self._of_a_line - of_pipes | {"length", "static_head", *self.scaling, *drawn}
        self.lift = self._pose_free_pipe(lift, friction=None).with_outputs(
            "power", "capital_cost", "energy_cost", "carbon_cost", "operating_carbon"
        )

    @classmethod
    def described(cls, study: Mapping[str, Any]) -> "Network":
        """The inverse of `describe`."""
        if "loops" in study:  # by name, since it is built on this
            return import_module("..loops.network", __package__).LoopedNetwork.described(study)
        links = Links.described(study["network"])
        return cls(links, study["inputs"].keys(), settings_of(study), study["split"])

    def _pose(self, given: Set[str], **changes: Any) -> Problem:
        return pose("evaluate", given, **self._settings | changes)

    def _pose_free_pipe(self, given: Set[str], **changes: Any) -> Problem:
        pricing = set(self.new_pipes.model.pricing_options)
        names = {*given, "diameter", *FREE_PIPE} - pricing
        return self._pose(names, catalogue=None, **changes)

    @functools.cached_property
    def asking(self) -> frozenset[str]:
        """The inputs that change only the source's head, or the price of head against that of
        pipes. One search serves all their values."""
        names = {*OF_THE_PUMP, *self.scaling, "source_head"}
        if "heat_price" in self.shared and "heat_hours" not in self.shared:
            names.discard("hours")
        return frozenset(names - {"source_head", "max_head"} if self.is_rated else names)

    def default(self, name: str) -> float:
        """For an empty cell. One that has no default is empty only where it is never read."""
        none = 0.0 if INPUTS[name].kind == "count" else 1.0
        return self.new_pipes.model.defaults.get(name, none)

    @property
    def cells(self) -> int:
        """Of one table of links and sizes."""
        return len(self.links) * len(self.catalogue)

    def describe(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """The resolved study as JSON data."""
        line = self._pose(self._of_a_line).describe(inputs)
        own = {name: OWN_DEFAULTS[name] for name in ("source_head", "demand_factor")}
        if self.given.isdisjoint(("min_pressure_head", "min_node_pressure")):
            own["min_pressure_head"] = 0.0
        idle = {*REFUSED, *self.shared, *(() if self.is_pumped else OF_THE_PUMP)}
        return line | {
            "task": "optimize",
            "catalogue": self.catalogue.describe(),
            "defaults": {n: x for n, x in (line["defaults"] | own).items() if n not in idle},
            "split": self.split,
            "network": self.links.describe(),
        }
