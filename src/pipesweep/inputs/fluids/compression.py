"""The work to compress a real gas, in the form that the kernels take:

    work = work_scale (r^work_exponent - 1) / work_exponent      J/kg, for the pressure ratio r

The two numbers are fitted to the isentropic rise of enthalpy at two ratios. The first is the one
that the given pressures fix, and the second leaves room for what the line loses.
"""

from typing import Any

import numpy as np
from scipy.special import exprel

from ...common.errors import InputError
from .fluid import Fluid
from .substances import Pure, substance

_LEAST_LIFT, _LINE_LIFT = 0.02, 0.7  # logarithms of pressure ratios
_MOST_ROUNDS = 40
_CLOSE = 1e-6  # in ln T; the error left in the rise is its square


def fitted_work(
    fluid: Fluid, temperature: Any, inlet: Any, outlet: Any, suction: Any, stages: Any
) -> dict[str, Any]:
    """Pressures that were not given are None. Without a suction's, it is the outlet's."""
    given = inlet if outlet is None else outlet
    stages = 1.0 if stages is None else stages
    if suction is None and outlet is not None:
        suction = outlet
    near = _LEAST_LIFT
    if suction is not None:
        try:
            fluid.gas(temperature, suction)
        except InputError as error:
            raise InputError(f"At the compressor's suction, {error}") from None
        near = np.maximum(np.log(given / suction), near)
    lifts = near, near + _LINE_LIFT
    works = [
        _work(fluid, temperature, given * np.exp(-x) if suction is None else suction, x, stages) / x
        for x in lifts
    ]
    exponent = _exponent(np.log(works[1] / works[0]), *lifts)
    found = {"work_scale": works[0] / exprel(exponent * near), "work_exponent": exponent}
    return {name: x if np.ndim(x) else float(x) for name, x in found.items()}


def _exponent(growth: Any, near: Any, far: Any) -> Any:
    """The m at which ln(exprel(m far) / exprel(m near)) is `growth`. That is nearly straight."""

    def grown(exponent: Any) -> Any:
        return np.log(exprel(exponent * far) / exprel(exponent * near))

    exponent = np.clip(2 * growth / (far - near), -0.9, 3)
    for _ in range(5):
        here = grown(exponent)
        slope = (grown(exponent + 1e-4) - here) * 1e4
        exponent = np.clip(exponent + (growth - here) / slope, -0.9, 3)
    return exponent


def _work(fluid: Fluid, temperature: Any, suction: Any, lift: Any, stages: Any) -> Any:
    """Through stages of equal ratios, each of which starts at `temperature`."""
    known, total, each = substance(fluid.library_name), 0.0, lift / stages
    for stage in range(int(np.ceil(np.nanmax(stages, initial=1)))):
        start = suction * np.exp(np.minimum(stage, stages - 1) * each)
        total = total + np.clip(stages - stage, 0, 1) * _rise(known, temperature, start, each)
    return total * known.gas_constant / known.molar_mass


def _rise(known: Pure, temperature: Any, pressure: Any, lift: Any) -> Any:
    """The isentropic rise of molar enthalpy over R. Beyond the library's data, an ideal gas's."""
    pressure = np.minimum(pressure, known.most_pressure)
    temperature = np.maximum(temperature, known.limits(pressure)[2])  # a cooler leaves it dry
    entropy, enthalpy, _ = known.caloric(temperature, pressure)
    factor, _, ratio = known.gas(temperature, pressure)
    power = (1 - 1 / ratio) * lift
    ideal = factor * temperature * lift * exprel(power)
    end, hot = pressure * np.exp(lift), temperature * np.exp(power)
    for _ in range(_MOST_ROUNDS):
        end_entropy, end_enthalpy, capacity = known.caloric(hot, end)
        move = (entropy - end_entropy) / capacity
        if not (moving := np.abs(move) > _CLOSE).any():
            break
        hot = np.where(moving, np.maximum(hot * np.exp(np.clip(move, -0.1, 0.1)), temperature), hot)
    rise = end_enthalpy - enthalpy + hot * (entropy - end_entropy)
    return np.where((np.abs(move) < 0.01) & (rise > 0), rise, ideal)
