"""Values as people read them: in SI or US units, and in the study's currency if it names one."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from ..common.text import number
from ..inputs import units
from ..inputs.variables import Variable

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class _Priced(Variable):
    currency: str = ""
    __hash__ = Variable.__hash__


def priced(variable: Variable, currency: str | None) -> Variable:
    """The variable, such that `shown` names the currency if it is an amount of money."""
    if not currency or not variable.has_currency:
        return variable
    fields = {name: getattr(variable, name) for name in Variable.__dataclass_fields__}
    return _Priced(**fields, currency=currency)


def shown(values: Any, variable: Variable, system: str = "si") -> tuple[Any, str]:
    """Values in the unit that people read, and a label for it, such as 'EUR per year'."""
    is_spread = variable.name.endswith(("_sd", "_stderr"))
    converted, unit = units.shown(values, variable, system, difference=is_spread)
    return converted, f"{variable.currency} {unit}".strip() if type(variable) is _Priced else unit


def spread_of(variable: Variable) -> Variable:
    """An sd of the variable, which takes no offset: 5 K is 5 °C."""
    return replace(variable, name=f"{variable.name}_sd")


def in_si(values: Any, variable: Variable, system: str) -> Any:
    """The inverse of `shown`."""
    zero, step = (shown(0.0, variable, system)[0], shown(1.0, spread_of(variable), system)[0])
    return (values - zero) / step


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def figure(value: float, digits: int = 4) -> str:
    """A number without trailing zeros."""
    if value and math.isfinite(value) and not 1e-5 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        leading = f"{figure(float(mantissa), digits)}×"
        return ("" if leading == "1×" else leading) + power_of_ten(int(exponent))
    return re.sub(r"\.0*$|(\.\d*[1-9])0+$", r"\1", number(value, digits)).replace("-", "−")


def in_units(values: Any, variable: Variable, system: str) -> Any:
    return shown(values, variable, system)[0]


def unit_of(variable: Variable, system: str) -> str:
    return shown(1.0, variable, system)[1]


def amount(value: float, variable: Variable, system: str, digits: int = 4) -> str:
    """A value with its unit, such as '50 L/s'."""
    converted, unit = shown(value, variable, system)
    plural = "s" if unit == "year" and converted != 1 else ""
    return f"{figure(converted, digits)} {unit}{plural}".strip()


def span(low: float, high: float, variable: Variable, system: str, digits: int = 4) -> str:
    """A range with its unit, such as '1 to 500 L/s'."""
    first = figure(in_units(low, variable, system), digits)
    last = amount(high, variable, system, digits)
    return last if last.split(" ")[0] == first else f"{first} to {last}"
