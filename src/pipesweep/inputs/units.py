"""Quantities as pipe engineers type them: one number and one unit, to and from SI."""

import functools
import re
from typing import Any

from ..common.errors import InputError, choose_folded
from . import spelling
from .money import currency, split_currency
from .spelling import Reading, tidy
from .variables import INPUTS, Variable
from .vocabulary import API_GRAVITY

_GROUPED = r"[1-9]\d{0,2}(?P<mark>[, '’])\d{3}(?:(?P=mark)\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}"
_QUANTITY = re.compile(
    r"(?P<prefix>[^\d\s.,+-]{1,7}?(?: ?\$|(?<=[a-z])\.)?)?? ?(?P<number>[-+]?"
    rf"(?:(?:{_GROUPED})(?![\d,])(?:\.\d+)?|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:nan|inf(?:inity)?)\b))"
    r" ?(?P<unit>.*)",
    re.IGNORECASE,
)
_INCHES = re.compile(
    r"""(?:(\d{1,3})[ -])?(\d\d?)[/⁄](2|4|8|16|32|64) ?(in\.?|inch|inches|"|′′|”)"""
)
# Units that the trades also write before the number.
_LEADING = {
    "density": re.compile(r"(?i)(sg|s\.g\.|api)[ =:]*([\d.]+)"),
    "pressure_rating": re.compile(r"(?i)(pn)[ -]?([\d.]+)(?: bar)?"),
    "hazen_williams_c": re.compile(r"(?i)c()[ =:]*([\d.]+)"),
}
_WATER_AT_60F = 999.016


def _is_api(unit: str, variable: Variable) -> bool:
    return variable.name == "density" and bool(API_GRAVITY.fullmatch(tidy(unit)))


@functools.lru_cache(maxsize=4096)
def fits(unit: str, variable: Variable) -> bool:
    """Whether the variable takes this unit."""
    try:
        return _is_api(unit, variable) or spelling.read(unit, variable) is not None
    except InputError:
        return False


def inputs_taking(unit: str) -> list[str]:
    """The inputs that take this unit, in the order of their declarations."""
    names = [name for name, variable in INPUTS.items() if fits(unit, variable)]
    if fits(unit, INPUTS["slope"]) and not re.search("%|‰|cent|pct|^1?$", unit):
        # m/km and h/day are plain numbers too, but no efficiency is written so.
        times = re.search(r"(?i)\b(?:h|hrs?|hours?|d|days?)\b", unit)
        meant = ("pumping_hours", "hours") if times else ("slope", "max_head_gradient")
        return [name for name in meant if name in names]
    return names


@functools.lru_cache(maxsize=1024)
def _reading(unit: str, variable: Variable) -> Reading:
    fault = f"{unit!r} has the wrong dimension for {variable.meaning}"
    try:
        if reading := spelling.read(unit, variable):
            return reading
    except spelling.Ambiguous as error:
        raise InputError(f"{variable.name}: {error}.") from None
    except InputError as error:
        if not inputs_taking(unit):
            fault = str(error).rstrip(".")
    raise InputError(f"{variable.name}: {fault}. {_cure(unit, variable)}")


def _cure(unit: str, variable: Variable) -> str:
    if cure := spelling.known_cure(tidy(unit), variable):
        return cure
    is_pressure = variable.kind in ("absolute", "gauge")
    if is_pressure and not variable.relatives and fits(unit, INPUTS["length"]):
        return f"For a head of water, write mH2O or ftH2O. {_example(variable)}"
    if variable.relatives:
        others = [name for name in variable.relatives if fits(unit, INPUTS[name])][:2]
        others = others[:1] if "flow" in variable.name else others
    else:
        others = inputs_taking(unit)
    example = _example(variable)
    if not 0 < len(others) <= 3:
        return example
    return f"Give it as {' or '.join(others)}, or {example[0].lower()}{example[1:]}"


def _example(variable: Variable) -> str:
    if variable.unit == "1":
        return f"Give a plain number{' or a percentage' if variable.high <= 10 else ''}."
    units = dict.fromkeys((variable.unit, *(variable.shown or ())))
    return f"Use a unit such as {' or '.join(units)}."


def factor(unit: str, variable: Variable) -> float:
    """What a step of one `unit` is in the variable's own unit."""
    return _reading(unit, variable).scale


def convert(values: Any, unit: str, variable: Variable) -> Any:
    """A number or array in `unit`, in the variable's own unit. An empty unit means its own."""
    unit = unit.strip()
    if not unit:
        return values
    if _is_api(unit, variable):
        if isinstance(values, float) and values <= -131.5:
            raise InputError(f"density: {values:g} API is no density. Give one above -131.5.")
        return 141.5 * _WATER_AT_60F / (131.5 + values)
    scale, offset = _reading(unit, variable)
    values = values if scale == 1.0 else values * scale
    return values + offset if offset else values


def split(text: str, variable: Variable) -> tuple[float, str]:
    """One number and its unit, which may be empty."""
    plain = tidy(text)
    if variable.name in _LEADING and (led := _LEADING[variable.name].fullmatch(plain)):
        plain = f"{led[2]} {led[1]}".strip()
    elif inches := _INCHES.fullmatch(tidy(re.sub("(?=[¼-¾⅛-⅞])", " ", text))):
        whole, above, below = (int(x or 0) for x in inches.groups()[:3])
        if above < below:
            return whole + above / below, "in"
    match = _QUANTITY.fullmatch(plain)
    # NFKC would turn 10² into 102 and 1½ into 11⁄2.
    if match and not re.match(r"\D*[\d.,]+[²³¹⁰⁴-⁹]|.*[¼-¾⅐-⅞]|\W*[²³¹⁰⁴-⁹]", text):
        prefix, unit = match["prefix"] or "", match["unit"]
        if prefix and currency(prefix) and not split_currency(prefix)[0]:
            if not variable.is_money:
                raise InputError(
                    f"{variable.name}: money has the wrong dimension for {variable.meaning}. "
                    f"{_example(variable)}"
                )
            prefix = ""
        glued_one = re.match(r"1/(?!\d)", unit) and f" {unit}" in plain
        fraction = re.match(r"/ ?\d", unit) and not variable.is_money
        if not prefix and not fraction and (glued_one or not re.match(r"[\d,.*^+-]", unit)):
            return float(re.sub("[, '’]", "", match["number"])), unit
    cure = "Write one number and one unit, with no arithmetic"
    if "," in text:
        cure = "Write the number with a decimal point; a comma may only group thousands"
    cure = spelling.known_cure(plain, variable) or f"{cure}. {_example(variable)}"
    raise InputError(f"{variable.name}: cannot read {text[:100]!r}. {cure}")


@functools.lru_cache(maxsize=1024)
def parse(text: str, variable: Variable) -> float:
    """The value of text such as '50 L/s', in the variable's own unit."""
    return convert(*split(text, variable), variable)


def parse_difference(text: str, variable: Variable) -> float:
    """As `parse`, for a spread: 5 °C is 5 K, and 1 barg is 1 bar."""
    value, unit = split(text, variable)
    if _is_api(unit, variable):
        raise InputError(f"{variable.name}: an sd cannot be in {unit}. Give it in {variable.unit}.")
    return value * factor(unit, variable) if unit else value


def from_pint(quantity: Any, variable: Variable) -> Any:
    """The magnitude of a pint quantity, from any registry, in the variable's own unit."""
    for target, worth in ((variable.unit, 1.0), *variable.also):
        wanted = "dimensionless" if target == "1" else target
        if quantity.is_compatible_with(wanted):
            return quantity.m_as(wanted) * worth if worth != 1.0 else quantity.m_as(wanted)
    unit = format(quantity.units, "D")
    if variable.kind == "head" and fits(unit, variable):  # a column of water
        return convert(quantity.magnitude, unit, variable)
    raise InputError(
        f"{variable.name}: {unit} has the wrong dimension for {variable.meaning}. "
        f"{_cure(unit, variable)}"
    )


def unit_system(units: Any) -> str:
    return choose_folded("units", units, ("si", "us"))


def shown(
    values: Any, variable: Variable, system: str = "si", difference: bool = False
) -> tuple[Any, str]:
    """Values in the unit that people read, "si" or "us", and a label for it ('' if none).

    A `difference`, such as an sd, takes no offset.
    """
    unit = variable.shown_unit(system)
    label = unit.replace("^2", "²").replace("^3", "³").replace("*", " ").replace("1/", "per ")
    scale, offset = _reading(unit, variable)
    if offset and not difference:
        values = values - offset
    return values / scale, "" if unit == "1" else label


def in_file_units(
    values: Any, variable: Variable, system: str = "si", difference: bool = False
) -> tuple[Any, str]:
    """Values as a file holds them, and their unit in ASCII: unchanged for "si", or in "us" units.

    Fractions stay fractions.
    """
    unit = variable.shown_unit("us")
    if system == "si" or unit in ("%", variable.unit):
        return values, variable.unit
    return shown(values, variable, "us", difference)[0], unit.replace("°", "deg")
