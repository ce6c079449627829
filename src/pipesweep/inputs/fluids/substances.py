"""What CoolProp knows of a substance, as tables. Importing this module takes seconds."""

import functools
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np
from numpy.typing import ArrayLike

from .tables import Table

Values = tuple[float, ...]
_FAILURES = (ValueError, RuntimeError)
# Pure ice melts at 273.1525 K and 1 atm. Dissolved air lowers that to the ice point, 0 °C.
_DISSOLVED_AIR = 0.003
_BY_STATE = {"arguments": 2, "x_bits": 5, "splits": 6}
_ENTROPY_ZERO, _ENTHALPY_ZERO = 100.0, 2e4  # a table's values must be positive


class Solute(NamedTuple):
    molar_mass: float  # kg/mol
    gravity: float | None = None  # if the share is by volume


# CoolProp's solutions in water. The molar mass of sea salt is the mean of its ions'.
_SOLUTES = {
    "MITSW": Solute(0.0314),
    "MEG": Solute(0.06207),
    "MPG": Solute(0.07609),
    "AEG": Solute(0.06207, 1.115),
    "APG": Solute(0.07609, 1.038),
}


def _table(
    lock: Any, function: Callable[..., Values], count: int, **layout: int
) -> Callable[..., np.ndarray]:
    """A table of `function`, which uses a state that `lock` guards, with NaN where it fails."""

    def guarded(*state: float) -> Values:
        with lock, suppress(*_FAILURES):
            values = function(*state)
            if all(0 < value < math.inf for value in values):
                return values
        return (math.nan,) * count

    if count > 1:
        return Table(guarded, count=count, **layout)
    twice = Table(
        lambda *state: guarded(*state) * 2, count=2, **layout
    )  # a table holds two to four
    return lambda *state: twice(*state)[:1]


class Pure:
    """A fluid with an equation of state. Its tables take K and Pa.

    `limits` gives the temperatures of freezing, boiling and condensing at a pressure. Above the
    critical pressure the last two are the critical temperature. `liquid` gives density and
    viscosity; `gas` gives Z, viscosity and the ideal gas's ratio of heat capacities. `saturated`
    gives those three and the temperature, for the vapour at its dew point. `caloric` gives the
    gas's molar entropy, enthalpy and heat capacity over R, the first two from an arbitrary zero.
    """

    def __init__(self, name: str) -> None:
        self._state = state = coolprop.AbstractState("HEOS", name)
        self._lock = threading.RLock()
        self._name = name
        self.molar_mass, self.gas_constant = state.molar_mass(), state.gas_constant()
        self.coldest, self.hottest, self.most_pressure = 0.0, state.Tmax(), state.pmax()
        self.triple_temperature = state.Tmin()
        self.triple_pressure = state.keyed_output(coolprop.iP_triple)
        self.critical_temperature, self.critical_pressure = state.T_critical(), state.p_critical()
        table = functools.partial(_table, self._lock)
        self.limits = table(self._limits, arguments=1, count=3, x_bits=3, splits=16)
        self.liquid = table(self._liquid, arguments=2, count=2, x_bits=5, splits=6)
        self.gas = table(self._gas, arguments=2, count=3, x_bits=5, splits=6)
        self.saturated = table(self._saturated, arguments=1, count=4, x_bits=3, splits=16)
        self.heat_capacity = {
            phase: table(functools.partial(self._heat_capacity, code), **_BY_STATE, count=1)
            for phase, code in (("liquid", coolprop.iphase_liquid), ("gas", coolprop.iphase_gas))
        }
        self.caloric = table(self._caloric, **_BY_STATE, count=3)
        self.latent_heat = table(self._latent_heat, arguments=1, count=1, x_bits=3, splits=16)
        self.vapour_pressure = table(self._boiling, arguments=1, count=1, x_bits=5, splits=12)

    def has_viscosity(self) -> bool:
        with self._lock:
            try:
                self._flash(self.critical_temperature * 1.01, 1e5, coolprop.iphase_gas)
                self._state.viscosity()
            except _FAILURES as error:
                return "not available" not in str(error)
        return True

    def _limits(self, pressure: float) -> Values:
        state, freezing = self._state, self.triple_temperature
        if pressure <= self.triple_pressure:
            return freezing, freezing, freezing
        with suppress(*_FAILURES):  # a melting line may start a little above the triple point
            if state.has_melting_line():
                freezing = state.melting_line(coolprop.iT, coolprop.iP, pressure)
        freezing -= _DISSOLVED_AIR if self._name == "Water" else 0
        if pressure >= self.critical_pressure:
            return freezing, self.critical_temperature, self.critical_temperature
        return freezing, self._saturation(pressure, 0), self._saturation(pressure, 1)

    def _saturation(self, pressure: float, quality: int) -> float:
        """Go to the boiling point (quality 0) or the dew point (1), and return its temperature."""
        self._state.unspecify_phase()
        self._state.update(coolprop.PQ_INPUTS, pressure, quality)
        return self._state.T()

    def _flash(self, temperature: float, pressure: float, phase: Any) -> None:
        """Go to a state, in `phase` even past boiling or freezing, so a patch can span those."""
        state = self._state
        state.unspecify_phase()
        other = coolprop.iphase_gas if phase == coolprop.iphase_liquid else coolprop.iphase_liquid
        try:
            state.update(coolprop.PT_INPUTS, pressure, temperature)
            found = state.phase() != other
        except _FAILURES:
            found = False
        state.specify_phase(phase)
        if not found:
            state.update(coolprop.PT_INPUTS, pressure, temperature)

    def _liquid(self, temperature: float, pressure: float) -> Values:
        self._flash(temperature, pressure, coolprop.iphase_liquid)
        return self._state.rhomass(), self._state.viscosity()

    def _gas(self, temperature: float, pressure: float) -> Values:
        self._flash(temperature, pressure, coolprop.iphase_gas)
        return self._as_gas(temperature, pressure)

    def _saturated(self, pressure: float) -> Values:
        temperature = self._saturation(pressure, 1)
        return (*self._as_gas(temperature, pressure), temperature)

    def _heat_capacity(self, phase: Any, temperature: float, pressure: float) -> Values:
        self._flash(temperature, pressure, phase)
        return (self._state.cpmass(),)

    def _caloric(self, temperature: float, pressure: float) -> Values:
        self._flash(temperature, pressure, coolprop.iphase_gas)
        state = self._state
        constant = state.gas_constant()
        entropy, enthalpy = state.smolar() / constant, state.hmolar() / constant
        return entropy + _ENTROPY_ZERO, enthalpy + _ENTHALPY_ZERO, state.cpmolar() / constant

    def _latent_heat(self, pressure: float) -> Values:
        self._saturation(pressure, 0)
        liquid = self._state.hmass()
        self._saturation(pressure, 1)
        return (self._state.hmass() - liquid,)

    def _boiling(self, temperature: float) -> Values:
        self._state.unspecify_phase()
        self._state.update(coolprop.QT_INPUTS, 0, temperature)
        return (self._state.p(),)

    def _as_gas(self, temperature: float, pressure: float) -> Values:
        state = self._state
        heat_capacity, constant = state.cp0molar(), state.gas_constant()
        factor = pressure / (state.rhomolar() * constant * temperature)
        return factor, state.viscosity(), heat_capacity / (heat_capacity - constant)


class Solution:
    """A solution in water, whose properties do not depend on pressure."""

    most_pressure = critical_temperature = math.inf
    triple_pressure = 0.0

    def __init__(self, name: str, share: float) -> None:
        self._state = state = coolprop.AbstractState("INCOMP", name)
        solute = _SOLUTES[name]
        (state.set_volu_fractions if solute.gravity else state.set_mass_fractions)([share])
        self.coldest, self.hottest = state.Tmin(), state.Tmax()
        self._freezing = state.keyed_output(coolprop.iT_freeze)
        lock = threading.Lock()
        self._table = _table(lock, self._liquid, arguments=1, count=2, x_bits=5, splits=20)
        self._capacity = _table(lock, self._cp, arguments=1, count=1, x_bits=5, splits=20)
        self.heat_capacity = {"liquid": lambda temperature, _: self._capacity(temperature)}
        moles = share * (solute.gravity or 1) / solute.molar_mass
        self._water_share = 1 / (1 + moles * substance("Water").molar_mass / (1 - share))

    def limits(self, pressure: ArrayLike) -> np.ndarray:
        """As `Pure.limits`. CoolProp has no boiling point for glycols, so it is Raoult's."""
        limits = substance("Water").limits(np.divide(pressure, self._water_share))
        limits[0] = self._freezing
        return limits

    def liquid(self, temperature: ArrayLike, pressure: ArrayLike) -> np.ndarray:
        values = self._table(temperature)
        if np.ndim(pressure) == 0 and not np.isnan(pressure):
            return values
        return np.stack([np.where(np.isnan(pressure), np.nan, row) for row in values])

    def _liquid(self, temperature: float) -> Values:
        self._state.update(coolprop.PT_INPUTS, 1e6, temperature)  # too high for boiling
        return self._state.rhomass(), self._state.viscosity()

    def _cp(self, temperature: float) -> Values:
        self._liquid(temperature)
        return (self._state.cpmass(),)

    def vapour_pressure(self, temperature: ArrayLike) -> np.ndarray:
        return self._water_share * substance("Water").vapour_pressure(temperature)


@functools.cache
def substance(name: str) -> Pure:
    return Pure(name)


@functools.lru_cache(maxsize=64)
def solution(name: str, share: float) -> Solution:
    return Solution(name, share)


def pure_fluids() -> dict[str, list[str]]:
    """CoolProp's name for each fluid, and its other names."""
    names = sorted(coolprop.get_global_param_string("FluidsList").split(","))
    return {name: list(filter(None, coolprop.get_aliases(name))) for name in names}
