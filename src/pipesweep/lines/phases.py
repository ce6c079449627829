"""What flows in each line: a liquid or a gas, known by its name or by its properties."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipesweep_kernels.sizing.cautions import LIGHTEST_LIQUID

from ..common.errors import InputError
from ..inputs.checks import to_si
from ..inputs.doubts import doubts, warn
from ..inputs.fluids import Fluid, named_fluid
from ..inputs.subjects.gas import AIR_MOLAR_MASS, ENDS, MOLAR_MASSES
from ..inputs.subjects.liquid import DENSITIES, VISCOSITIES
from ..inputs.variable import fraction
from ..inputs.variables import ATMOSPHERE, INPUTS, Is, by_name, inputs_that
from ..models import DEFAULT_MODEL, MODELS, Model
from ..models.consistency import HEAT_INPUTS
from ..models.drives import not_of_this_line
from ..tables.numerals import is_blank, is_numeral, own_unit
from ..tables.problems import Problems, say
from ..tables.quantities import Quantities, read_quantities
from ..tables.statements import IGNORE
from ..tables.table import Column, Table

SHARES = by_name(
    *(fraction(f"{part}_fraction", f"share of {part}", high=1) for part in ("vapour", "liquid"))
)
PROPERTIES, STATE = inputs_that(Is.PROPERTY), inputs_that(Is.STATE)
_NPSH, _OF_SUCTION = "npsh_required", inputs_that(Is.SUCTION)
_PRESSURES = ("pressure", *ENDS)
_PHASES = {
    "liquid": re.compile(r"l|liq\w*\.?"),
    "gas": re.compile(r"[gv]|gas\w*|vap\w*\.?|steam"),
    "mixed": re.compile(
        r".*(?:two|2|multi).?phase.*|mixed|2p|[lgv] ?[/+&] ?[lgv]|liq.*[/+&].*|.*[/+&] ?liq.*"
    ),
}
_SERVICE = {"service", "contents", "product", "fluid", "media", "substance"}
_SOUNDS_LIKE_GAS = re.compile(
    r"(?i)(?!.*(?:water|oil|condensate|liq))"
    r".*\b(?:steam|air|(?:bio|syn|off)?gas|vapou?r|nitrogen|oxygen|hydrogen|n2|o2|h2|ia)\b"
)
# How far a gas's own cell may be from what its name gives, and be the same but for rounding.
_AGREEMENT = {
    "molar_mass": 0.02,
    "compressibility_factor": 0.02,
    "heat_capacity_ratio": 0.05,
    "viscosity": 0.15,
}
_GAS_MODEL = next(model for model in MODELS.values() if model.phase == "gas")


@dataclass(frozen=True)
class Kind:
    """The model of some lines, and their fluid if its name gives their properties."""

    model: Model
    fluid: Fluid | None
    carries_heat: bool = False
    is_suction: bool = False

    @property
    def of_other_lines(self) -> tuple[str, ...]:
        """The inputs of discharge lines if these are suction lines, and the reverse."""
        return not_of_this_line(self.is_suction) if _NPSH in self.model.inputs else ()

    def takes(self, name: str) -> bool:
        if self.fluid and name in PROPERTIES:
            return False
        if name in self.of_other_lines:
            return False
        is_moot = name in STATE and not self.fluid and self.model.phase == "liquid"
        is_moot &= name not in _OF_SUCTION
        is_moot &= not (self.carries_heat and name == "temperature")
        return name in self.model.inputs and not is_moot


def models_beside(model: Model) -> tuple[Model, Model]:
    """Those for a list's liquid and gas lines. The papers' own models size every line."""
    liquid = MODELS[DEFAULT_MODEL]
    return (liquid, _GAS_MODEL) if model in (liquid, _GAS_MODEL) else (model, model)


class Phases:
    """Find the kind of each line. `read` gains the state of those that need one."""

    def __init__(
        self,
        table: Table,
        read: dict[str, Quantities],
        model: Model,
        inputs: Mapping[str, Any],
        gas_inputs: Mapping[str, Any],
        spared: np.ndarray,
    ) -> None:
        self.table, self.read, self.spared = table, read, spared
        self.gas_by_default = model.phase == "gas"
        self.inputs, self.gas_inputs = inputs, gas_inputs
        self.liquid_model, self.gas_model = models_beside(model)
        self.has_own = self._filled(*DENSITIES) & self._filled(*VISCOSITIES)

    def kinds(self) -> tuple[list[Kind], np.ndarray]:
        """The kinds, and for each line the position of its own."""
        services = self._services()
        carries_heat = self._filled(*HEAT_INPUTS) | bool(self.inputs.keys() & HEAT_INPUTS)
        is_suction = self._filled(_NPSH) | (self.inputs.get(_NPSH) is not None)
        with Problems() as problems:
            phases = self._phases(problems)
            fluids, codes = self._fluids(phases, problems)
            is_named = codes > 0
            may_be_gas = np.array([(x and x.usual_phase(1e3, 1e5)) == "gas" for x in fluids])
            is_due = (is_named & (~self.has_own | may_be_gas[codes])) | (phases == "gas")
            is_due |= self.gas_by_default & (phases == "")
            self._read_state(is_due, carries_heat, is_suction, problems)
        gases = self._carry_gas(phases, fluids, codes)
        for column in services:
            if (rows := np.flatnonzero(self._pass_for_liquid(column) & ~gases)).size:
                say(
                    f"{self.table.where(column)}: {column.labels()[rows[0]]!r} sounds like a gas, "
                    f"but the study's liquid is sized in {self.table.rows_in_words(rows)}. To "
                    f"size each by its name, {self.table.to_paste('fluid', column)}"
                )
        self._move_pressures(gases)
        needs_gas = self._needs_gas(fluids, codes, gases & is_named)
        is_named &= needs_gas | self._needs_liquid(fluids, codes, ~gases)
        codes = 8 * np.where(is_named, codes, 0) + 4 * gases + 2 * carries_heat + is_suction
        models = (self.liquid_model, self.gas_model)
        kinds = itertools.product(fluids, models, (False, True), (False, True))
        return [Kind(model, fluid, *traits) for fluid, model, *traits in kinds], codes

    def _services(self) -> list[Column]:
        """Columns that may name the fluids. One does, if nothing else says what flows."""
        if self.table.find("fluid"):
            return []
        found = [
            c
            for c in self.table.columns
            if c.is_free and c.words & _SERVICE and c.sample and not c.is_numeric
        ]
        is_said = self._study_has_properties() or self.inputs.get("fluid") is not None
        if found and not is_said and not self.table.find(*PROPERTIES):
            found[0].name = "fluid"
            return []
        return found

    def _pass_for_liquid(self, column: Column) -> np.ndarray:
        """Which lines sound like a gas, and would get the properties of the study's liquid."""
        labels = column.labels()
        sounding = {label for label in set(labels) if _SOUNDS_LIKE_GAS.match(label[:200])}
        is_liquid = self.inputs.get("fluid") is not None or (
            self._or_study("density") > LIGHTEST_LIQUID
        )
        rows = np.array([label in sounding for label in labels]) & ~self._filled(*DENSITIES)
        return rows & is_liquid & ~self.spared

    def _values(self, name: str) -> np.ndarray:
        return self.read[name].values if name in self.read else np.full(len(self.table), np.nan)

    def _filled(self, *names: str) -> np.ndarray:
        return np.any([~np.isnan(self._values(name)) for name in names], axis=0)

    def _or_study(self, *names: str, of_gas: bool = False) -> np.ndarray:
        """The first of these that a line has, in a cell or else in the study."""
        found = np.full(len(self.table), np.nan)
        inputs = {**self.inputs, **self.gas_inputs} if of_gas else self.inputs
        stated = [inputs.get(name) for name in names]
        singles = (to_si(x, INPUTS[n]) for n, x in zip(names, stated, strict=True) if _is_single(x))
        for values in (*map(self._values, names), *singles):
            found = np.where(np.isnan(found), values, found)
        return found

    def _set(self, name: str, rows: np.ndarray, values: Any, like: Quantities) -> None:
        changed = self._values(name).copy()
        changed[rows] = values
        self.read[name] = replace(self.read.get(name, like), values=changed)

    def _phases(self, problems: Problems) -> np.ndarray:
        """Each line's "liquid", "gas" or "", as far as the list says."""
        phases = np.where(self._filled("standard_flow"), "gas", "").astype("U6")
        if (column := self.table.find("phase")) and self.gas_model.phase == "gas":
            labels = [label.lower() for label in column.labels()]
            meant = {
                label: next((name for name, rule in _PHASES.items() if rule.fullmatch(label)), "")
                for label in set(labels)
            }
            stated = np.array([meant[label] for label in labels], dtype="U6")
            phases = np.where(stated == "", phases, stated)
            self._refuse_mixed(phases == "mixed", column, problems)
        if column := self.table.find("vapour_fraction", "liquid_fraction"):
            share = read_quantities(self.table, column).values
            share = share if column.name == "vapour_fraction" else 1 - share
            self._refuse_mixed((share > 0) & (share < 1), column, problems)
            phases = np.where(
                phases == "", np.select([share == 0, share == 1], ["liquid", "gas"], ""), phases
            )
        return phases

    def _refuse_mixed(self, rows: np.ndarray, column: Column, problems: Problems) -> None:
        if (mixed := np.flatnonzero(rows & ~self.spared)).size:
            problems.add(
                f"{self.table.source}, {self.table.rows_in_words(mixed)}: no model sizes "
                f"two-phase flow. Pick the other lines by their {column.title!r}, with where."
            )

    def _fluids(
        self, phases: np.ndarray, problems: Problems
    ) -> tuple[list[Fluid | None], np.ndarray]:
        """None and the fluids that are named, and for each line the position of its own."""
        shared = self.inputs.get("fluid")
        fluids: list[Fluid | None] = [None, *([] if shared is None else [named_fluid(shared)])]
        codes = np.full(len(self.table), len(fluids) - 1)
        if (column := self.table.find("fluid")) is None:
            return fluids, codes
        # Names are looked up only if they can matter, since the library is slow to import.
        has_pressure = self.table.find(*_PRESSURES) or self.gas_inputs.keys() & _PRESSURES
        matters = ~self.has_own | (phases == "gas") | bool(has_pressure or self.gas_by_default)
        labels, positions = np.unique(np.array(column.labels(), dtype=object), return_inverse=True)
        unknown, sounding = np.zeros(len(self.table), dtype=bool), self._pass_for_liquid(column)
        is_lacking = ~self._has_properties(phases) & ~self.spared
        for position in np.unique(positions[matters]):
            rows = positions == position
            if is_blank(label := labels[position]):
                continue
            try:
                fluid = named_fluid(label)
            except InputError as error:
                codes[rows] = 0
                lacking = rows & is_lacking
                if lacking.any() and (sounding[lacking].any() or not self._study_has_properties()):
                    problems.add(f"{self.table.where(column, int(lacking.argmax()))}: {error}")
                else:
                    unknown |= lacking
                continue
            fluids += [fluid] * (fluid not in fluids)
            codes[rows] = fluids.index(fluid)
        self._say_unused(column, unknown, "the name is unknown")
        return fluids, codes

    def _has_properties(self, phases: np.ndarray) -> np.ndarray:
        stated = [c for name in MOLAR_MASSES if (c := self.table.find(name))]
        has_mass = [np.array([is_numeral(cell) for cell in column.cells]) for column in stated]
        gases = (phases == "gas") | (self.gas_by_default & (phases == ""))
        is_described = np.any([self._filled("density"), *has_mass], axis=0)
        return self.has_own | (gases & is_described)

    def _study_has_properties(self) -> bool:
        return any(self.inputs.get(name) is not None for name in PROPERTIES)

    def _say_unused(self, column: Column | None, rows: np.ndarray, why: str) -> None:
        if column and rows.any():
            where = self.table.rows_in_words(np.flatnonzero(rows))
            say(
                f"{self.table.where(column)}: {why} in {where}, so the study's properties apply "
                f"there. If that is right, {self.table.to_paste(IGNORE, column)}"
            )

    def _read_state(
        self, due: np.ndarray, carries_heat: np.ndarray, is_suction: np.ndarray, problems: Problems
    ) -> None:
        for column in self.table.columns:
            rows = due | (carries_heat & (column.name == "temperature"))
            if column.name in _OF_SUCTION:
                rows = is_suction | (due & (column.name in self.gas_model.inputs))
            if column.name in STATE and rows.any():
                # A line that is idle, or has its own properties, can do without a cell such as AMB
                is_number = np.array([is_numeral(cell) for cell in column.cells])
                some = column.only((rows & (is_number | ~(self.has_own | self.spared))).tolist())
                with problems.gathering():
                    self.table.check_single(column)
                    if some.sample:
                        found = read_quantities(self.table, some)
                        self.read[column.name] = replace(found, column=column, cells=column.cells)

    def _carry_gas(
        self, phases: np.ndarray, fluids: list[Fluid | None], codes: np.ndarray
    ) -> np.ndarray:
        if self.gas_model.phase != "gas":
            return np.zeros(len(self.table), dtype=bool)
        gases = np.where(phases == "", self.gas_by_default, phases == "gas")
        states = np.nan_to_num([self._or_study("temperature"), self._or_study(*_PRESSURES)]).T
        first = 1 if self.inputs.get("fluid") is None else 2  # the study's own follows its model
        for code, fluid in enumerate(fluids):
            rows = (codes == code) & (phases == "")
            if fluid and code >= first and rows.any():
                distinct, positions = np.unique(states[rows], axis=0, return_inverse=True)
                found = [fluid.usual_phase(t or None, p or None) == "gas" for t, p in distinct]
                gases[rows] = np.array(found)[positions]
        density = self.read.get("density")
        if density and density.column.unit.lower() == "sg":  # of a gas, that is against air
            rows = gases & ~self._filled(*MOLAR_MASSES)
            self._set("gas_gravity", rows, density.values[rows] / 1000, density)
            return gases
        # Without its state, a gas that has a density is sized as if it kept it.
        is_stated = self._filled(*_PRESSURES) | bool(self.gas_inputs.keys() & _PRESSURES)
        is_stated &= (codes > 0) | self._filled(*MOLAR_MASSES)
        is_stated &= self._filled("mass_flow", "standard_flow")
        stays = self.has_own & ~is_stated & ~self._filled("standard_flow")
        return gases & (self.gas_by_default | ~stays)

    def _move_pressures(self, gases: np.ndarray) -> None:
        """A line's `pressure` is a gas's at its inlet, and a liquid's may be given as that."""
        if "pressure" in self.read:
            rows = gases & self._filled("pressure") & ~self._filled(*ENDS)
            self._set("inlet_pressure", rows, self._values("pressure")[rows], self.read["pressure"])
        if "inlet_pressure" in self.read:
            rows, inlet = ~gases & ~self._filled("pressure"), self.read["inlet_pressure"]
            self._set("pressure", rows, inlet.values[rows], inlet)
        for name in self.read.keys() & ENDS:
            column, rows = self.read[name].column, gases & self._filled(name)
            if not rows.any():
                continue
            row = int(np.where(rows, self._values(name), np.inf).argmin())
            lowest = column.labels()[row]
            unit = "" if own_unit(lowest) else column.units[row] if column.units else column.unit
            if unit or own_unit(lowest):
                doubted = doubts({name: f"{lowest} {unit}".strip()}, gas=True)
                warn(f"{self.table.where(column)}: {message}" for message in doubted)

    def _needs_gas(
        self, fluids: list[Fluid | None], codes: np.ndarray, is_named: np.ndarray
    ) -> np.ndarray:
        """Which gases are as their names say. Cells that differ win; the name fills the rest."""
        density = self.read.get("density")
        rows = np.flatnonzero(is_named & self._filled("density"))
        if density and rows.size and density.column.unit.lower() != "sg":
            say(
                f"{self.table.where(density.column)} is not used in "
                f"{self.table.rows_in_words(rows)}, where the gas's name and state give it."
            )
        temperature = self._or_study("temperature", of_gas=True)
        pressure = self._or_study(*ENDS, of_gas=True)
        stated = is_named & self._filled(*_AGREEMENT, "gas_gravity") & ~np.isnan(pressure)
        own = {name: self._values(name) for name in _AGREEMENT}
        own["molar_mass"] = np.fmax(own["molar_mass"], AIR_MOLAR_MASS * self._values("gas_gravity"))
        differs = np.zeros(len(self.table), dtype=bool)
        for code, is_known in itertools.product(np.unique(codes[stated]), (True, False)):
            is_due = stated & ~self.spared & (codes == code) & (np.isnan(temperature) != is_known)
            if not (rows := np.flatnonzero(is_due)).size or not (fluid := fluids[code]):
                continue
            state = temperature[rows] if is_known else None, pressure[rows]
            named = in_rows(self.table, rows, fluid.gas, *state) | {"molar_mass": fluid.molar_mass}
            for name, tolerance in _AGREEMENT.items():
                differs[rows] |= np.abs(own[name][rows] / named[name] - 1) > tolerance
            like = self.read[next(name for name in PROPERTIES if name in self.read)]
            for name, values in named.items():
                gaps = differs[rows] & np.isnan(own.get(name, temperature)[rows])
                if gaps.any():
                    self._set(name, rows[gaps], np.broadcast_to(values, rows.shape)[gaps], like)
        return is_named & ~differs

    def _needs_liquid(
        self, fluids: list[Fluid | None], codes: np.ndarray, is_liquid: np.ndarray
    ) -> np.ndarray:
        """Which lines take both properties from the name. It also gives one that is lacking."""
        lacks = is_liquid & (codes > 0) & ~self.has_own
        temperature = self._or_study("temperature")
        if self._study_has_properties() and self.inputs.get("fluid") is None:
            stays = lacks & np.isnan(temperature)
            self._say_unused(self.table.find("fluid"), stays, "there is no temperature")
            lacks &= ~stays
        is_partial = lacks & self._filled(*DENSITIES, *VISCOSITIES)
        pressure = np.nan_to_num(self._or_study("pressure"), nan=ATMOSPHERE)
        for code in np.unique(codes[is_partial & ~np.isnan(temperature)]):
            rows, fluid = is_partial & (codes == code) & ~np.isnan(temperature), fluids[code]
            assert fluid is not None
            found = in_rows(
                self.table, np.flatnonzero(rows), fluid.liquid, temperature[rows], pressure[rows]
            )
            like = self.read[next(name for name in PROPERTIES if name in self.read)]
            for names in (DENSITIES, VISCOSITIES):
                gaps = rows & ~self._filled(*names)
                self._set(names[0], gaps, found[names[0]][gaps[rows]], like)
        return lacks & ~is_partial


def _is_single(value: Any) -> bool:
    return isinstance(value, str | float | int)


def in_rows(table: Table, rows: np.ndarray, look_up: Any, *state: Any) -> Any:
    """A fluid's properties in some lines, or its refusal with the first row that it holds for."""
    try:
        return look_up(*state)
    except InputError as error:
        if len(rows) == 1 or not any(isinstance(x, np.ndarray) for x in state):
            raise InputError(f"{table.source}, {table.row(rows[0])}: {error}") from None
        for half in (slice(len(rows) // 2), slice(len(rows) // 2, None)):
            parts = (x[half] if isinstance(x, np.ndarray) else x for x in state)
            in_rows(table, rows[half], look_up, *parts)
        raise
