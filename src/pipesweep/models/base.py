"""The declaration of a model, and of one use of it."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal

from ..inputs.subjects.prices import PRICE_LAW, PRICE_LAW_OPTIONS
from ..inputs.variable import Choice, Subject, Variable, names_in
from ..inputs.variables import ATMOSPHERE, INPUTS, LIMITS, OUTPUTS, Is, inputs_that
from . import drives
from .own_tables import TABLES
from .recipe import Recipe

if TYPE_CHECKING:
    import numpy as np

    from ..catalogue.sizes import Catalogue
    from ..inputs.fluids import Fluid
    from .duty_table import Duty
    from .profile import Profile
    from .pump_curve import PumpCurve

TASKS = ("optimize", "evaluate")
FRICTION_LAWS = ("colebrook", "swamee_jain", "brkic_praks", "power_law", "churchill")
HAZEN_WILLIAMS = "hazen_williams"  # not among those, which follow Re and roughness alone
# The input that describes the wall, for the laws where that is not `roughness`.
_WALL_INPUTS = {HAZEN_WILLIAMS: "hazen_williams_c", "power_law": None}
WALLS = inputs_that(Is.WALL)
GROWTH = frozenset(inputs_that(Is.GROWTH))
EXTRAS = ("present_value", "motor_power", "pressure_gradient", "pressure_drop")
COSTS = ("diameter", "total_cost", "capital_cost", "energy_cost", "velocity", "reynolds")
BAND = ("diameter_low", "diameter_high")


@dataclass(frozen=True, eq=False)
class Model:
    """What a model takes and gives. Other modules ask for its traits, never for its name."""

    name: str
    # It imports the kernels when it is called, so that `--help` starts without numba.
    recipe: "Callable[[Definition], Recipe]"
    frictions: tuple[str, ...]  # the first is the default
    subjects: tuple[Subject, ...]  # it takes each whole
    outputs: tuple[str, ...]
    extras: tuple[str, ...] = ()  # outputs on request, beside the band and those of its subjects
    pricing: tuple[str, ...] = PRICE_LAW  # required, unless a priced catalogue replaces them
    pricing_options: tuple[str, ...] = PRICE_LAW_OPTIONS  # optional, and replaced likewise
    choices_if_priced: tuple[Choice, ...] = ()
    own_defaults: Mapping[str, float] = field(default_factory=dict)
    phase: Literal["liquid", "gas"] = "liquid"  # of what it carries
    fluid_properties: tuple[str, ...] = ("density", "viscosity")  # what a named fluid gives
    check: "Callable[[Definition], None] | None" = None  # refusals of its own
    tables: tuple[str, ...] = ()  # those of `own_tables` that it takes
    presets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    spacing_rules: tuple[str, ...] = ()  # the first is the default
    own_friction: bool = False  # its equation has friction built in, so no law's curve fits it
    rivals_rules: bool = False  # the rules of thumb answer the same question
    can_choke: bool = False  # so a bore may be too narrow though no limit is given
    usual_loss: str | None = "head"  # the output by which to compare sizes
    peak: str = "peak_pressure"  # the output that a rating must bear
    uneven: tuple[str, ...] = ()  # outputs that change along the line: told only where limited
    words: Mapping[str, str] = field(default_factory=dict)  # its own, in place of the usual ones
    row_titles: Mapping[str, str] = field(default_factory=dict)  # likewise

    @property
    def takes_price_law(self) -> bool:
        return "pipe_price" in self.pricing

    @functools.cached_property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(choice for subject in self.subjects for choice in subject.choices)

    @functools.cached_property
    def optional_choices(self) -> tuple[Choice, ...]:
        return tuple(choice for subject in self.subjects for choice in subject.optional_choices)

    @functools.cached_property
    def inputs(self) -> tuple[str, ...]:
        """Every input's name, in the order of the declarations."""
        names = {*self.pricing, *self.pricing_options}
        names.update(names_in(*self.choices, *self.choices_if_priced, *self.optional_choices))
        names.update(*(subject.names for subject in self.subjects))
        return tuple(name for name in INPUTS if name in names)

    @functools.cached_property
    def defaults(self) -> Mapping[str, float]:
        asked = names_in(*self.choices)
        declared = {name: INPUTS[name].default for name in self.inputs if name not in asked}
        return {name: x for name, x in declared.items() if x is not None} | dict(self.own_defaults)

    @functools.cached_property
    def on_request(self) -> tuple[str, ...]:
        of_subjects = (x.name for subject in self.subjects for x in subject.outputs)
        return (*self.extras, *BAND, *of_subjects)

    def worded(self, variable: Variable) -> Variable:
        """The variable, or a statistic of one, in this model's words."""
        for usual, own in self.words.items():
            if usual in variable.meaning:
                short = "" if variable.short in usual else variable.short
                meaning = variable.meaning.replace(usual, own)
                variable = replace(variable, meaning=meaning, short=short)
        return variable


@dataclass(frozen=True)
class Definition:
    """All that decides which steps a problem runs."""

    task: str
    given: frozenset[str]
    model: Model
    friction: str
    outputs: tuple[str, ...] = ()
    catalogue: "Catalogue | None" = None
    preset: str | None = None
    spacing_rule: str | None = None
    fluid: "Fluid | None" = None
    duty: "Duty | None" = None
    direct: bool = False  # solve each case and period itself: none interpolated or condensed
    profile: "Profile | None" = None
    class_by_reach: bool = False
    pump_curve: "PumpCurve | None" = None
    speed_drive: bool = False
    drive: str | None = None  # "turbine", if it is no pump

    def but_for(self, **changes: Any) -> "Definition":
        """Like `replace`, which a `Problem` does not take."""
        return Definition(**{x.name: getattr(self, x.name) for x in fields(Definition)} | changes)

    @property
    def tables(self) -> dict[str, Any]:
        """Those of `own_tables` that were given."""
        return {name: table for name in TABLES if (table := getattr(self, name)) is not None}

    @property
    def preset_values(self) -> dict[str, float]:
        values = dict(self.model.presets[self.preset]) if self.preset else {}
        if "pumping_hours" in self.given:
            values.pop("hours", None)
        if self.fluid and self.model.phase == "liquid" and "pressure" not in self.given:
            values["pressure"] = ATMOSPHERE
        if self.profile:
            values |= {"length": self.profile.length}
            values |= {"source_head": float(self.profile.elevation[0])}
        return values

    @property
    def known(self) -> frozenset[str]:
        """The inputs that were given or preset."""
        return self.given.union(self.preset_values)

    @property
    def wall(self) -> str | None:
        """The input by which the friction law knows the wall."""
        return _WALL_INPUTS.get(self.friction, "roughness")

    @property
    def is_driven(self) -> bool:
        """Whether it pays for a pump or a compressor. If not, its pressure is there anyway."""
        is_optional = "energy_price" in names_in(*self.model.optional_choices)
        return "energy_price" in self.given or not is_optional

    @property
    def is_suction(self) -> bool:
        return "npsh_required" in self.given

    @property
    def pays_for_losses(self) -> bool:
        """Whether only its losses cost, and all of them: a suction line or a penstock."""
        return self.is_suction or self.drive is not None

    @property
    def is_bounded(self) -> bool:
        """Whether some bores may be infeasible."""
        if self.pump_curve or self.drive:
            return True
        return self.model.can_choke or not self.given.isdisjoint((*LIMITS, "burial_depth"))

    @property
    def has_periods(self) -> bool:
        return self.duty is not None or not self.given.isdisjoint(GROWTH)

    @property
    def whole_inputs(self) -> tuple[str, ...]:
        """Those that must be whole numbers: growth is counted year by year."""
        return () if self.given.isdisjoint(GROWTH) else ("lifetime",)

    @property
    def shown(self) -> list[str]:
        """The outputs that its inputs switch on."""
        asked = {output for name in (*self.given, *self.listed) for output in INPUTS[name].shows}
        asked |= {"peak_pressure", "governing_chainage"} if self.profile else set()
        asked.update(drives.shown_outputs(self))
        asked -= self.absent_outputs.keys()
        return [name for name in reversed(self.model.on_request) if name in asked]

    @property
    def loses_heat(self) -> bool:
        return "ambient_temperature" in self.given

    @property
    def needs_temperature(self) -> bool:
        """Even if no fluid is named."""
        return self.loses_heat or "heat_load" in self.given

    @property
    def is_lagged(self) -> bool:
        """Whether the pipe's outer diameter matters."""
        return self.loses_heat and "heat_loss_coefficient" not in self.given

    @property
    def given_end(self) -> str:
        """The pressure of a gas line that is known."""
        return "outlet_pressure" if "outlet_pressure" in self.given else "inlet_pressure"

    @property
    def is_steam(self) -> bool:
        return self.model.phase == "gas" and bool(self.fluid and self.fluid.library_name == "Water")

    @property
    def absent_outputs(self) -> dict[str, str]:
        """Those that have no value, and what each needs."""
        has = self.given.union(self.listed)
        emits = not has.isdisjoint(("pipe_carbon", "energy_carbon"))
        has_capacity = "heat_capacity" in has or bool(self.fluid) or self.model.phase == "gas"
        needs = {
            "emissions": (emits, "pipe_carbon or energy_carbon"),
            "heat_loss": (self.loses_heat, "ambient_temperature"),
            "temperature_drop": (
                self.loses_heat and has_capacity,
                "ambient_temperature, and heat_capacity or a named fluid",
            ),
            "condensate": (self.loses_heat and self.is_steam, "ambient_temperature, and steam"),
            "governing_chainage": (bool(self.profile), "a profile"),
            **drives.output_needs(self),
            "load_flow": ("heat_load" in has, "heat_load"),
            "discharge_temperature": (self.is_driven, "efficiency, hours and energy_price"),
        }
        offered = self.model.on_request
        return {name: what for name, (met, what) in needs.items() if not met and name in offered}

    @property
    def idle_outputs(self) -> tuple[str, ...]:
        """Those that are 0, or the same as the total cost, whatever the case."""
        of_a_drive = (name for name, x in OUTPUTS.items() if Is.DRIVE in x.traits)
        has_others = not self.given.isdisjoint(("carbon_price", "heat_price"))
        idle = (name for name in of_a_drive if not (has_others and name == "capital_cost"))
        return () if self.is_driven else tuple(idle)

    @property
    def told(self) -> dict[str, str]:
        """The outputs worth a row in the table of one case, in order, with their titles."""
        optional = (x.name for subject in self.model.subjects for x in subject.outputs)
        idle = {*self.idle_outputs, *self.model.uneven, *optional} - set(self.shown)
        idle.update(self.absent_outputs.keys() & {"motor_power"})
        if "suction_pressure" in self.given and not self.is_suction:
            idle.discard("discharge_temperature")
        if self.given.union(self.listed).isdisjoint(inputs_that(Is.PEAK)) and not self.profile:
            idle.add("peak_pressure")
        rows = sorted((x.row, name) for name, x in OUTPUTS.items() if x.row and name not in idle)
        return {name: self.model.row_titles.get(name, title) for (_, title), name in rows}

    @property
    def listed(self) -> tuple[str, ...]:
        """The inputs of which the catalogue has a value for each size, and that are in use."""
        idle = set(WALLS) - {self.wall}
        if "interest_rate" not in self.given or "salvage_fraction" not in self.model.inputs:
            idle.add("lifetime")
        if not self.loses_heat:
            idle.add("heat_loss_coefficient")
        columns = self.catalogue.by_size if self.catalogue else ()
        return tuple(name for name in columns if name in self.model.inputs and name not in idle)

    def size_without(self, column: str) -> str | None:
        """The name of the first size that has an empty cell there."""
        assert self.catalogue
        cells = zip(self.catalogue.names, self.catalogue.by_size[column], strict=True)
        return next((name for name, value in cells if math.isnan(value)), None)

    @property
    def size_columns(self) -> "dict[str, np.ndarray]":
        """The rows that the catalogue gives, with a value for each size."""
        import numpy as np

        if self.catalogue is None:
            return {}
        columns = {"diameter": self.catalogue.diameters, "unit_price": self.catalogue.prices}
        columns |= {f"listed_{name}": self.catalogue.by_size[name] for name in self.listed}
        if self.is_lagged and (outer := self.catalogue.outer_diameters):
            columns["outer_gap"] = tuple(
                np.nan_to_num(np.subtract(outer, self.catalogue.diameters))
            )
        if self.class_by_reach:
            columns["listed_position"] = tuple(map(float, range(len(self.catalogue))))
        return {row: np.array(values) for row, values in columns.items() if values is not None}
