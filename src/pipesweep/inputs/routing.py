"""Which input takes a value, where a pressure may also be given as a head."""

from collections.abc import Container
from typing import Any

from ..common.errors import InputError
from . import units
from .raw_values import UnitText, parts
from .variables import INPUTS

HEADS = {name: variable.as_head for name, variable in INPUTS.items() if variable.as_head}
OTHER_FORM = HEADS | {head: pressure for pressure, head in HEADS.items()}


def routed(inputs: dict[str, Any], known: Container[str] = INPUTS) -> dict[str, Any]:
    """The inputs, each under the name that takes its unit. `known` are those of the model."""
    if OTHER_FORM.keys().isdisjoint(inputs):
        return inputs
    found: dict[str, Any] = {}
    for name, value in inputs.items():
        if value is None:
            continue
        taker = input_for(name, value)
        if name in known and taker not in known:
            shown = " or ".join(INPUTS[name].shown or ())
            raise InputError(f"{name}: this model takes it only in a unit such as {shown}.")
        if taker in found:
            kind = "heads" if taker in HEADS.values() else "pressures"
            raise InputError(
                f"{taker} and {OTHER_FORM[taker]} are both {kind}. Give only one of them."
            )
        found[taker] = value
    return found


def input_for(name: str, value: Any) -> str:
    """The input that takes `value`, which was given for `name`. It may be a unit alone.

    A head is of the line's own liquid, so it cannot be converted to a pressure here.
    """
    if name not in OTHER_FORM or isinstance(value, float | int):
        return name
    takers: dict[str, Any] = {}
    for part in parts(value):
        if isinstance(part, str):
            takers.setdefault(_taker(name, part), part)
        elif not isinstance(part, float | int) or (part and part == part):
            takers.setdefault(name, part)  # zero and NaN are the same in any unit
    if len(takers) > 1:
        first, second = (f"{part!r}"[:40] for part in takers.values())
        raise InputError(
            f"{name} mixes a pressure and a head: {first} and {second}. Give all its values as "
            "one or the other, each with its unit."
        )
    return next(iter(takers), name)


def _taker(name: str, text: str) -> str:
    unit = text.strip()
    if not isinstance(text, UnitText) and not unit[:1].isalpha() and unit not in ("%", "‰"):
        unit = units.split(text, INPUTS[name])[1] if any(map(str.isdigit, unit)) else unit
    if unit.lower() in ("", "nan", "inf") or units.fits(unit, INPUTS[name]):
        return name
    if units.fits(unit, INPUTS[OTHER_FORM[name]]):
        return OTHER_FORM[name]
    units.factor(unit, INPUTS[name])  # it raises, and names the input that takes this unit
    return name
