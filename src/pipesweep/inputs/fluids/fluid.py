"""A named fluid: its properties as a liquid or a gas, and the states that it refuses."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...common.errors import InputError
from ..variable import ATMOSPHERE
from . import refusals

if TYPE_CHECKING:
    from .substances import Pure, Solution

Phase = Literal["liquid", "gas"]

_ROOM_TEMPERATURE = 293.15
_ROUNDING = 0.05  # K: so little below saturation is saturation, rounded
_WHOLE_DEGREE = 0.5  # K: the same, either way, for steam that is said to be saturated
_SLACK = 1e-9  # K: 0 °C is within data that start at 273.15 K, however it was converted
_DENSE_UP_TO = 1.2  # of the critical temperature
_MARGIN = 1.0  # K: a blend's dew point overshoots its critical temperature by less


@dataclass(frozen=True)
class Fluid:
    """Temperatures are in K and pressures in Pa absolute, as floats or arrays that broadcast."""

    name: str
    library_name: str
    share: float | None = None  # of what is dissolved in water
    phase: Phase | None = None  # if the name says

    @property
    def library(self) -> str:
        from importlib.metadata import version

        return f"CoolProp {version('CoolProp')}"

    @property
    def is_saturated_by_default(self) -> bool:
        return self.name in ("steam", "saturated steam")

    @property
    def molar_mass(self) -> float:
        return self._as_gas().molar_mass

    def usual_phase(self, temperature: float | None, pressure: float | None) -> Phase:
        """The phase that is meant. Water is a liquid even if it boils, which is then refused."""
        if self.phase or self.library_name == "Water":
            return self.phase or "liquid"
        if temperature is None or math.isnan(temperature):
            temperature = _ROOM_TEMPERATURE
        if pressure is None or math.isnan(pressure):
            pressure = ATMOSPHERE
        dew = _limits_at(self._substance(), float(pressure))[2]
        return "liquid" if temperature < dew - _ROUNDING else "gas"

    def liquid(self, temperature: Any, pressure: Any) -> dict[str, Any]:
        """Density and viscosity."""
        if self.phase == "gas":
            raise InputError(f"fluid {self.name!r} is not a liquid. {refusals.AS_GAS}")
        if temperature is None:
            raise InputError(refusals.no_temperature(self))
        known = self._substance()
        if not _plainly("liquid", known, temperature, pressure):
            freezing, boiling, _ = self._limits(pressure)
            low = np.maximum(freezing, known.coldest - _SLACK)
            high = np.minimum(boiling, known.hottest + _SLACK)
            why = functools.partial(refusals.not_liquid, self, known)
            _require_within(low, high, why, temperature, pressure)
            temperature = np.clip(temperature, known.coldest, known.hottest)
        values = self._found(known.liquid(temperature, pressure), temperature, pressure)
        return _named(("density", "viscosity"), *values)

    def gas(self, temperature: Any, pressure: Any) -> dict[str, Any]:
        """Z, viscosity, the ideal gas's ratio of heat capacities, and the temperature of those."""
        known = self._as_gas()
        names = ("compressibility_factor", "viscosity", "heat_capacity_ratio", "temperature")
        if temperature is None or self.name == "saturated steam":
            return _named(names, *self._saturated(temperature, pressure))
        if _plainly("gas", known, temperature, pressure):
            dew: Any = np.zeros(np.shape(pressure))  # so that the shape is the same either way
        else:
            freezing, _, dew = self._limits(pressure)
            low = np.maximum(freezing, dew - _ROUNDING)
            why = functools.partial(refusals.not_gas, self, known)
            _require_within(low, known.hottest, why, temperature, pressure)
        temperature = np.maximum(temperature, dew)
        values = self._found(known.gas(temperature, pressure), temperature, pressure)
        return _named(names, *values, temperature)

    def thermal(self, phase: Phase, temperature: Any, pressure: Any) -> dict[str, Any]:
        """The heat capacity at a state that is in `phase`; for steam, also where it condenses."""
        known = self._substance()
        temperature = np.clip(temperature, known.coldest, known.hottest)
        capacity = known.heat_capacity[phase](temperature, pressure)
        found = _named(("heat_capacity",), *self._found(capacity, temperature, pressure))
        if phase == "liquid" or self.library_name != "Water":
            return found
        water = self._as_gas()
        wet = np.clip(pressure, water.triple_pressure * 1.01, water.critical_pressure * 0.999)
        condensing = water.limits(pressure)[2], water.latent_heat(wet)[0]
        return found | _named(("dew_point", "latent_heat"), *condensing)

    def boiling(self, temperature: Any) -> dict[str, Any]:
        """The vapour pressure, or NaN where the library has none."""
        return _named(("vapour_pressure",), *self._substance().vapour_pressure(temperature))

    def is_dense(self, temperature: Any, pressure: Any) -> Any:
        """Above the critical pressure, and too near the critical temperature to act as a gas."""
        known = self._as_gas()
        is_near = temperature < _DENSE_UP_TO * known.critical_temperature
        return is_near & (pressure > known.critical_pressure)

    def compressibility_at(self, temperature: Any, pressure: Any) -> Any:
        """Z, or NaN where the fluid is not a gas or the library has no value."""
        if self.phase == "liquid":
            return _plain(np.full(np.broadcast(temperature, pressure).shape, np.nan))
        known = self._as_gas()
        if not _plainly("gas", known, temperature, pressure):
            covered = (pressure > 0) & (pressure <= known.most_pressure)
            pressure = np.where(covered, pressure, np.nan)
            freezing, _, dew = known.limits(pressure)
            low = np.maximum(freezing, dew - _ROUNDING)
            is_dry = (temperature >= low) & (temperature <= known.hottest)
            temperature = np.where(is_dry, np.maximum(temperature, dew), np.nan)
        return _plain(known.gas(temperature, pressure)[0])

    def _substance(self) -> "Pure | Solution":
        from .substances import solution, substance

        if self.share is None:
            return substance(self.library_name)
        return solution(self.library_name, self.share)

    def _as_gas(self) -> "Pure":
        from .substances import substance

        if self.phase == "liquid":
            raise InputError(f"fluid {self.name!r} is not a gas. {refusals.AS_LIQUID}")
        return substance(self.library_name)

    def _limits(self, pressure: Any) -> np.ndarray:
        """The temperatures of freezing, boiling and condensing."""
        known = self._substance()
        why = functools.partial(refusals.pressure_out_of_range, self, known)
        _require_within(math.ulp(0), known.most_pressure, why, pressure)
        return self._found(known.limits(pressure), None, pressure)

    def _saturated(self, temperature: Any, pressure: Any) -> Any:
        if not self.is_saturated_by_default:
            raise InputError(refusals.no_temperature(self))
        known = self._as_gas()
        why = functools.partial(refusals.never_saturated, known)
        _require_within(known.triple_pressure, known.critical_pressure, why, pressure)
        values = self._found(known.saturated(pressure), None, pressure)
        if temperature is None:
            return values
        dew, why = values[3], functools.partial(refusals.not_saturated, known)
        _require_within(dew - _WHOLE_DEGREE, dew + _WHOLE_DEGREE, why, temperature, pressure)
        return [np.where(np.isnan(temperature), np.nan, row) for row in values]

    def _found(self, values: np.ndarray, temperature: Any, pressure: Any) -> np.ndarray:
        """Return `values`, unless the library failed at a state that was asked for."""
        if values.size and math.isnan(values[0].min()):
            given = 0.0 if temperature is None else temperature
            failed = np.isnan(values[0]) & ~np.isnan(given + pressure)
            if failed.any():
                given, pressure = _first(failed, given, pressure)
                at = None if temperature is None else given
                raise InputError(refusals.library_failed(self, at, pressure))
        return values


def _plainly(phase: Phase, known: "Pure | Solution", temperature: Any, pressure: Any) -> bool:
    """Whether the extremes alone show all states to be in `phase`, which spares a check of each.

    Boiling and dew points rise with pressure, and a freezing point peaks at an end of any range.
    """
    (coldest, hottest), (least, most) = _extremes(temperature), _extremes(pressure)
    if not 0 < least <= most <= known.most_pressure:
        return False
    (freezing, boiling, _), (pressed, _, dew) = _limits_at(known, least), _limits_at(known, most)
    lows = (known.coldest, freezing, pressed, dew if phase == "gas" else 0)
    highs = (known.hottest, boiling if phase == "liquid" else math.inf)
    return all(coldest > t + _MARGIN for t in lows) and all(hottest < t - _MARGIN for t in highs)


@functools.lru_cache(maxsize=256)
def _limits_at(known: "Pure | Solution", pressure: float) -> tuple[float, ...]:
    return tuple(known.limits(pressure).tolist())


def _extremes(values: Any) -> tuple[float, float]:
    array = np.asarray(values)
    return (float(array.min()), float(array.max())) if array.size else (math.nan, math.nan)


def _require_within(low: Any, high: Any, why: Callable[..., str], *state: Any) -> None:
    """Refuse the first state whose first part is outside its bounds. NaN is not."""
    outside = (state[0] < low) | (state[0] > high)
    if np.any(outside):
        raise InputError(why(*_first(outside, *state)))


def _first(where: Any, *arrays: Any) -> list[float]:
    where, *spread = np.broadcast_arrays(where, *arrays)
    return [float(array.flat[where.argmax()]) for array in spread]


def _plain(values: Any) -> Any:
    return values if np.ndim(values) else float(values)


def _named(names: tuple[str, ...], *values: Any) -> dict[str, Any]:
    return dict(zip(names, map(_plain, values), strict=True))
