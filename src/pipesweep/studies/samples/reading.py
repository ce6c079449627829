"""From a user's table or scipy.stats object to a checked distribution and its description."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.errors import InputError, choose, choose_folded
from ...common.text import number
from ...inputs.checks import check_range, checked, difference_to_si, to_si
from ...inputs.variables import HUGE, Variable
from ...store.layout import checksum
from .distributions import Discrete, Distribution, Foreign, Normal, Pert, Triangular, Uniform

NEGLIGIBLE = 1e-6  # weight outside an input's range that is cut off without being asked
_LEAST_KEPT = 1e-12

Described = tuple[Distribution, dict[str, Any]]

_KEYS = {
    "uniform": ("low", "high"),
    "loguniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "pert": ("low", "mode", "high"),
    "normal": ("mean", "sd", "low", "high"),
    "lognormal": ("mean", "sd", "median", "sigma", "low", "high"),
    "discrete": ("values", "weights"),
}


def read_distribution(given: Any, variable: Variable) -> Described:
    """The distribution, and JSON data in SI that tells it from any other."""
    if not isinstance(given, Mapping):
        return _foreign(given, variable)
    name = variable.name
    if isinstance(column := given.get("column"), Distribution):  # of a sample table
        return column, column.describe()  # type: ignore[attr-defined]
    kind = choose_folded(f"distribution of {name}:", given.get("distribution", "discrete"), _KEYS)
    table = {key: value for key, value in given.items() if value is not None}
    table.pop("distribution", None)
    for key in table:
        choose(f"key in the {kind} distribution of {name}:", key, _KEYS[kind])
    if kind == "discrete":
        return _discrete(table, variable)
    numbers = {key: _parameter(key, table[key], variable) for key in _KEYS[kind] if key in table}
    if numbers.get("low", -math.inf) >= numbers.get("high", math.inf):
        raise InputError(
            f"{name}: low ({numbers['low']:g}) must be below high ({numbers['high']:g}). "
            "For a value that is certain, give a plain number."
        )
    build: Callable[..., Distribution] = _normal if "normal" in kind else _bounded
    return build(kind, numbers, variable), {"distribution": kind, **numbers}


def _parameter(key: str, given: Any, variable: Variable) -> float:
    name = variable.name
    read = difference_to_si if key == "sd" else to_si
    value = read(given, Variable(f"sigma of {name}", "1", "") if key == "sigma" else variable)
    if not isinstance(value, float) or not abs(value) <= HUGE:
        raise InputError(f"{name}: {key} must be one finite number, not {given!r}.")
    if key in ("sd", "sigma"):
        if value <= 0:
            raise InputError(
                f"{name}: {key} must be above 0, not {value:g}. "
                "For a value that is certain, give a plain number."
            )
    elif not (key == "low" and value == variable.low):  # an open end is never drawn
        check_range(value, replace(variable, name=f"The {key} of {name}"))
    return value


def _require(kind: str, numbers: Mapping[str, Any], name: str, *keys: str) -> None:
    if missing := [key for key in keys if key not in numbers]:
        raise InputError(
            f"The {kind} distribution of {name} lacks {' and '.join(missing)}. "
            f"Give {' and '.join(keys)}."
        )


def _bounded(kind: str, numbers: dict[str, float], variable: Variable) -> Distribution:
    name = variable.name
    _require(kind, numbers, name, *_KEYS[kind])
    low, high = max(numbers["low"], float(variable.least)), numbers["high"]
    if kind == "loguniform" and numbers["low"] <= 0:
        raise InputError(f"{name}: a loguniform needs a low above 0. Raise it, or use uniform.")
    if "mode" not in numbers:
        return Uniform(low, high, kind == "loguniform")
    if not low <= numbers["mode"] <= high:
        raise InputError(
            f"{name}: mode ({numbers['mode']:g}) must lie from low ({numbers['low']:g}) "
            f"to high ({high:g})."
        )
    return (Pert if kind == "pert" else Triangular)(low, numbers["mode"], high)


def _log_parameters(numbers: dict[str, float], name: str) -> tuple[float, float]:
    keys = set(numbers) - {"low", "high"}
    if keys not in ({"mean", "sd"}, {"median", "sigma"}):
        raise InputError(
            f"The lognormal distribution of {name} needs either mean and sd, of the quantity "
            "itself, or median and sigma, the sd of its logarithm. Give one of the two pairs."
        )
    middle = numbers["mean" if "mean" in keys else "median"]
    if middle <= 0:
        raise InputError(f"{name}: a lognormal lies above 0, not at {middle:g}. Use normal.")
    if "sigma" in keys:
        return math.log(middle), numbers["sigma"]
    variance = math.log1p(min(numbers["sd"] / middle, HUGE) ** 2)
    return math.log(middle) - variance / 2, max(math.sqrt(variance), 1 / HUGE)


def _normal(kind: str, numbers: dict[str, float], variable: Variable) -> Distribution:
    name = variable.name
    if kind == "normal":
        _require(kind, numbers, name, "mean", "sd")
        centre, spread = numbers["mean"], numbers["sd"]
    else:
        centre, spread = _log_parameters(numbers, name)
    low, high = numbers.get("low", -math.inf), numbers.get("high", math.inf)
    asked = Normal(centre, spread, low, high, kind == "lognormal")
    if asked.weight < _LEAST_KEPT:
        raise InputError(
            f"{name}: low and high leave almost nothing of the {kind} distribution. "
            "Check their units, or widen them."
        )
    below = 1 - replace(asked, low=max(low, variable.low)).weight / asked.weight
    above = 1 - replace(asked, high=min(high, variable.high)).weight / asked.weight
    if below + above > NEGLIGIBLE:
        ends = (("low", variable.low, below), ("high", variable.high, above))
        cuts = [f"{key} = {end:g}" for key, end, lost in ends if lost > NEGLIGIBLE / 2]
        cure = f"Truncate it with {' and '.join(cuts)}, narrow it, or use a pert."
        raise _strays(variable, below + above, cure)
    return replace(asked, low=float(max(low, variable.least)), high=float(min(high, variable.high)))


def _strays(variable: Variable, weight: float, cure: str) -> InputError:
    return InputError(
        f"{variable.name} must be {variable.range_in_words}, but its distribution puts "
        f"{number(100 * weight, 2)} % of its weight outside that. {cure}"
    )


def _discrete(table: Mapping[str, Any], variable: Variable) -> Described:
    name = variable.name
    _require("discrete", table, name, "values")
    values = np.asarray(checked(table["values"], variable))
    if values.ndim != 1 or np.isnan(values).any():
        raise InputError(f"{name}: values must be a flat list of numbers, with no gaps.")
    given = table.get("weights", np.ones(values.size))
    weights = np.asarray(to_si(given, Variable(f"weights of {name}", "1", "")))
    if weights.shape != values.shape:
        raise InputError(
            f"{name} has {values.size} values and {weights.size} weights. "
            "Give a list with one weight for each value."
        )
    if not ((weights >= 0) & (weights <= HUGE)).all() or not weights.any():
        raise InputError(f"{name}: weights must be finite and at least 0, with one above 0.")
    order = [k for k in np.argsort(values, kind="stable") if weights[k]]
    values, weights = values[order], weights[order]
    description = {"values": values.tolist(), "weights": (weights / weights.sum()).tolist()}
    cumulative = np.cumsum(description["weights"])
    return Discrete(values, cumulative), {"distribution": "discrete", **description}


def _foreign(source: Any, variable: Variable) -> Described:
    whole = Foreign(source, variable.name)
    try:
        whole.quantiles(0.5).item()  # fails if a parameter is an array
        probes = whole.quantiles(*np.linspace(0, 1, 201)[1:-1])
        with np.errstate(all="ignore"):  # some overflow on the way to 0 or 1
            first = float(source.cdf(math.nextafter(variable.least, -math.inf)))
            last = float(source.cdf(variable.high))
            if math.isnan(last):
                last = float(source.cdf(min(variable.high, 1e6 * np.abs(probes).max())))
        usable = bool(np.isfinite([*probes, first, last]).all())
    except (TypeError, ValueError, AttributeError):
        usable = False
    if not usable:
        raise InputError(
            f"{variable.name}: cannot draw from this distribution. Give one of scipy.stats with "
            "one valid number for each parameter, such as scipy.stats.gamma(4, scale=0.03)."
        )
    if (lost := first + 1 - last) > NEGLIGIBLE:
        cure = "Its numbers are in SI. Narrow it, or truncate it with scipy.stats.truncate."
        raise _strays(variable, lost, cure)
    description = {
        "distribution": "scipy",
        "name": str(getattr(getattr(source, "dist", None), "name", type(source).__name__)),
        # Rounded, because the last digits differ between CPUs.
        "quartiles": [float(f"{value:.9g}") for value in probes[49::50]],
        "checksum": checksum(" ".join(f"{value:.9g}" for value in probes).encode()),
    }
    return replace(
        whole, low=variable.least, high=variable.high, first=first, last=last
    ), description
