"""Rows that give their inputs in the same way, joined with the study into one problem."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set
from typing import Any

import numpy as np

from ..catalogue.sizes import Catalogue
from ..common.errors import InputError
from ..common.text import count_of
from ..inputs.checks import Value, checked, is_uncertain
from ..inputs.routing import routed
from ..inputs.subjects.heat import HEAT
from ..inputs.variable import Choice, names_in
from ..inputs.variables import FLOWS, INPUTS, OUTPUTS, Is, inputs_that
from ..models.base import HAZEN_WILLIAMS, Model
from ..models.consistency import check_known
from ..models.own_tables import AMONG_INPUTS, TABLES
from ..models.posing import with_fittings
from ..studies.document import read_study_problem
from ..studies.overriding import AS_HEADS, not_replaced
from ..tables.problems import Problems, say
from ..tables.quantities import Quantities, require_filled
from ..tables.statements import IGNORE
from ..tables.table import Table
from .line_list import Group
from .phases import PROPERTIES, STATE, Kind, in_rows

_OF_ONE_PHASE = inputs_that(Is.PROPERTY | Is.ONE_PHASE)
_MAY_BE_EMPTY = inputs_that(Is.STATE | Is.SPARSE)
_AMBIENT = "ambient_temperature"
_FLOW_CURES = {
    "gas": "Give a gas as a mass or a standard volume, in kg/h, Nm3/h or scfm.",
    "liquid": "Give a volume or a mass.",
}


class SharedInputs:
    """[inputs] are for the study's own model, and for the other as far as they suit it.

    [gas] adds to them for gas lines.
    """

    def __init__(self, document: Mapping[str, Any], model: Model) -> None:
        if not isinstance(gas := document.get("gas", {}), Mapping):
            raise InputError("gas must be a table of inputs. Start it with the line [gas].")
        self.model, self.settings = model, {**document, "gas": None}
        self.inputs, self.gas = with_fittings(document["inputs"]), with_fittings(gas)
        self.is_mixed = False  # whether the lines are of several kinds
        self._left: dict[str, None] = {}  # of inputs, for lines of the other model

    def of_kind(self, kind: Kind) -> tuple[dict[str, Any], dict[str, Any]]:
        """The settings, and the inputs that hold numbers."""
        model, inputs = kind.model, dict(self.inputs)
        own = self.gas if model.phase == "gas" else {}
        settings = self.settings | {"model": model.name, "fluid": kind.fluid}
        shared_fluid = inputs.pop("fluid", None)
        settings |= {name: inputs.pop(name, None) for name in AMONG_INPUTS if name != "fluid"}
        if model is not self.model:
            for name in list(inputs):
                check_known(self.model, name)
                if name in _OF_ONE_PHASE or name not in model.inputs:
                    del inputs[name]
                    if name not in (*PROPERTIES, *STATE, *own):
                        self._left[name] = None
            for name in TABLES:
                if settings[name] is not None and name not in model.tables:
                    settings[name] = self._left[name] = None
            if "pump_curve" not in model.tables:
                settings["speed_drive"] = None
            if (
                str(settings.get("friction")).lower().startswith("hazen")
                and HAZEN_WILLIAMS not in model.frictions
            ):
                settings["friction"] = None
        if self.is_mixed and kind.is_suction:  # a curve is for the lines that pumps feed
            settings |= {"pump_curve": None, "speed_drive": None}
            inputs = {n: x for n, x in inputs.items() if n not in ("pumps", "price_per_pump")}
        if self.is_mixed or (kind.fluid is None) != (shared_fluid is None):
            # They are there for other lines, or the list replaces them.
            moot = [name for name in (*STATE, *PROPERTIES) if not kind.takes(name)]
            moot += kind.of_other_lines
            inputs = {name: value for name, value in inputs.items() if name not in moot}
        inputs |= {n: x for n, x in own.items() if n not in PROPERTIES or kind.takes(n)}
        if self.is_mixed and settings.get("outputs") is not None:
            settings["outputs"] = _offered(settings["outputs"], kind)
        return settings, routed(inputs, model.inputs)

    def finish(self, models: Collection[Model]) -> None:
        """Tell of what some lines could not use."""
        if self.gas and not any(model.phase == "gas" for model in models):
            say("[gas] is not used, since no line is known as a gas.")
        if self._left:
            other = "liquid" if self.model.phase == "gas" else "gas"
            cure = "under [gas], or in a column" if other == "gas" else "in a column"
            say(
                f"The {other} lines do not take the study's "
                f"{', '.join(self._left)}. Give their own limits {cure}."
            )


def _offered(outputs: Any, kind: Kind) -> list[Any]:
    """Without those that only other lines have."""
    model = kind.model
    ours = {*model.outputs, *model.on_request, "size", "status"}
    ours.update(model.fluid_properties if kind.fluid else ())
    asked = [outputs] if isinstance(outputs, str) else list(outputs)
    return [name for name in asked if name in ours or name not in OUTPUTS]


class Joiner:
    """A cell replaces the study's input of that name, and its alternatives."""

    def __init__(self, table: Table, read: Mapping[str, Quantities], study: SharedInputs) -> None:
        self.table, self.read, self.study = table, read, study
        self._filled: dict[str, list[int]] = defaultdict(list)  # from the study
        self._without_heat: list[int] = []
        self._lacking: dict[str, list[int]] = defaultdict(list)
        self._idle: dict[str, list[int]] = defaultdict(list)  # cells that a line's model ignores
        # The study's inputs that suit some line, and those of them that one takes.
        self._offered = dict.fromkeys(name for name in study.inputs if name in PROPERTIES)
        self._taken: set[str] = set()

    def group(self, rows: np.ndarray, kind: Kind, catalogue: Catalogue | None) -> Group | None:
        """None if cells are lacking, which `finish` then tells."""
        model = kind.model
        cells = {name: x.values[rows] for name, x in self.read.items() if kind.takes(name)}
        own = {name: values for name, values in cells.items() if not np.isnan(values[0])}
        self._refuse_rivals(rows, own, model.choices + model.choices_if_priced)
        choices = model.choices + model.choices_if_priced + AS_HEADS
        self._note_idle(rows, kind, own)
        settings, inputs = self.study.of_kind(kind)
        stated = not_replaced(inputs, own, choices)
        for name in [name for name in stated if name in cells and name not in own]:
            if _single(name, stated[name]) is None:
                del stated[name]
        if _AMBIENT in cells and _AMBIENT not in {*own, *stated}:  # only other lines lose heat
            stated = {name: x for name, x in stated.items() if name not in HEAT.names}
            self._without_heat += rows.tolist()
        self._offered |= dict.fromkeys(inputs)
        self._taken.update(stated.keys() - own.keys())
        empty = [name for name in cells if name not in own and not INPUTS[name].is_limit]
        if not self._is_whole(rows, model, empty, {*stated, *own}, choices):
            return None
        # The first line stands for all, with its unit so that it raises no doubt.
        typical = {name: _with_unit(name, values[0]) for name, values in own.items()}
        try:
            problem, given = read_study_problem(
                settings | {"catalogue": catalogue}, stated | typical
            )
        except InputError as error:
            which = "" if len(rows) == len(self.table) else f", {self.table.rows_in_words(rows)}"
            what = f", as {model.name} lines" if model is not self.study.model else ""
            raise InputError(
                f"{error} (From {self.table.source}{which}{what}: {', '.join(own)}.)"
            ) from None
        values: dict[str, Value] = {}
        for name, value in given.items():
            if (found := own[name] if name in own else _single(name, value)) is None:
                raise InputError(
                    f"{name} is swept or uncertain in the study, and a line takes one value. "
                    f"Give one, or add a column {name} to the line list."
                )
            values[name] = found
        group = Group(rows, problem, values)
        if kind.fluid:  # a refusal then names the line that boils or condenses
            end = next((name for name in values if name.endswith("let_pressure")), "pressure")
            if problem.is_suction and "suction_pressure" in values and "pressure" not in values:
                end = "suction_pressure"
            look_up = getattr(kind.fluid, model.phase)
            in_rows(self.table, rows, look_up, values.get("temperature"), group.input(end))
        return group

    def _note_idle(self, rows: np.ndarray, kind: Kind, own: Collection[str]) -> None:
        for name, read in self.read.items():
            if kind.takes(name) or name in (*STATE, *PROPERTIES, "npsh_margin"):
                continue
            given = rows[np.nan_to_num(read.values[rows]) != 0]
            if name not in FLOWS:
                self._idle[name] += given.tolist()
            elif given.size and not set(own) & set(FLOWS):
                raise InputError(
                    f"{self.table.where(read.column, int(given[0]))}: the {kind.model.name} model "
                    f"takes no {name}. {_FLOW_CURES[kind.model.phase]}"
                )

    def _refuse_rivals(
        self, rows: np.ndarray, own: Collection[str], choices: Collection[Choice]
    ) -> None:
        for choice in choices:
            begun = [name for way in choice for name in [n for n in way if n in own][:1]]
            if len(begun) > 1:
                second = self.read[begun[1]].column
                raise InputError(
                    f"{self.table.source}, {self.table.rows_in_words(rows)}: {begun[0]} and "
                    f"{begun[1]} are alternatives. Fill one cell a row, or "
                    f"{self.table.to_paste(IGNORE, second)}"
                )

    def _is_whole(
        self,
        rows: np.ndarray,
        model: Model,
        empty: list[str],
        known: set[str],
        choices: Collection[Choice],
    ) -> bool:
        is_whole = True
        for name in empty:
            ways = [way for choice in choices if name in names_in(choice) for way in choice]
            rivals = known.intersection(n for way in ways if name not in way for n in way)
            is_needed = name in model.defaults or name in names_in(*model.choices)
            if name in known or (rivals and not rivals & self.read.keys()):
                self._filled[name] += rows.tolist()
            elif is_needed and not rivals and name not in _MAY_BE_EMPTY and _bears(name, known):
                self._lacking[name] += rows.tolist()
                is_whole = False
        return is_whole

    def tell_of_replaced(self) -> None:
        if names := [name for name in self._offered if name not in self._taken]:
            say(
                f"The study's {', '.join(names)} {'have' if names[1:] else 'has'} no effect, "
                f"because every line of {self.table.source} has its own."
            )

    def finish(self, problems: Problems) -> None:
        """Tell of the empty cells, once for each column."""
        table = self.table
        for name, rows in self._lacking.items():
            gaps = np.isin(np.arange(len(table)), rows)
            with problems.gathering():
                cure = f"Fill it in, or give {name} in the study."
                require_filled(table, self.read[name].column, gaps, cure)
        filled = {self.read[name].column: rows for name, rows in self._filled.items()}
        for column, rows in filled.items():
            cells, first = count_of(len(rows), "empty cell"), table.row(min(rows))
            say(f"{table.where(column)}: the study's value fills {cells}, from {first}.")
        if self._without_heat:
            say(
                f"{table.where(self.read[_AMBIENT].column)} is empty in "
                f"{table.rows_in_words(sorted(self._without_heat))}, so no heat is counted there."
            )
        for name, rows in self._idle.items():
            if rows:
                say(
                    f"{table.where(self.read[name].column)} is not used in "
                    f"{table.rows_in_words(sorted(rows))}, whose model has no input {name}."
                )


def _bears(name: str, known: Set[str]) -> bool:
    """Whether it would have an effect on a line with these inputs."""
    if name in HEAT.names and _AMBIENT not in known:
        return False
    if name == "surface_coefficient":
        return known.isdisjoint(("burial_depth", "heat_loss_coefficient"))
    return not INPUTS[name].needs or INPUTS[name].needs in known


def _with_unit(name: str, value: float) -> Any:
    unit = INPUTS[name].unit
    return float(value) if unit == "1" else f"{float(value)!r} {unit}"


def _single(name: str, value: Any) -> float | None:
    if isinstance(value, Mapping) or is_uncertain(value):
        return None
    converted = checked(value, INPUTS[name])
    return converted if isinstance(converted, float) else None
