"""A list of the pipe sizes on sale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import InputError
from .variables import INPUTS

MOST_SIZES = 1000


@dataclass(frozen=True, init=False)
class Catalogue:
    """Pipe sizes in SI, kept in order of bore.

    Without `prices` (per metre) the model's own price law applies. Where `roughness` is absent
    or NaN, the input `roughness` applies.
    """

    names: tuple[str, ...]
    diameters: tuple[float, ...]
    prices: tuple[float, ...] | None
    roughness: tuple[float, ...] | None

    def __init__(
        self,
        names: Sequence[str],
        diameters: Sequence[float],
        prices: Sequence[float] | None = None,
        roughness: Sequence[float] | None = None,
    ) -> None:
        if not 1 <= len(names) <= MOST_SIZES:
            raise InputError(f"A catalogue must list 1 to {MOST_SIZES} sizes, not {len(names)}.")
        columns = {
            "diameters": _column(names, diameters, "diameter"),
            "prices": None if prices is None else _column(names, prices, "pipe_price"),
            "roughness": None if roughness is None else _column(names, roughness, "roughness"),
            "names": [str(name) for name in names],
        }
        order = sorted(range(len(names)), key=list(diameters).__getitem__)
        for field, values in columns.items():
            object.__setattr__(self, field, values and tuple(values[k] for k in order))

    def __len__(self) -> int:
        return len(self.names)

    def describe(self) -> dict[str, Any]:
        """The list as JSON data, from which `Catalogue(**data)` makes it again."""
        walls = self.roughness and [None if math.isnan(wall) else wall for wall in self.roughness]
        prices = self.prices and list(self.prices)
        return {
            "names": list(self.names),
            "diameters": list(self.diameters),
            "prices": prices,
            "roughness": walls,
        }


def _column(names: Sequence[str], values: Sequence[Any], quantity: str) -> list[float]:
    variable = INPUTS[quantity]
    if len(values) != len(names):
        raise InputError(f"The catalogue has {len(names)} names but {len(values)} of {quantity}.")
    column = []
    for name, value in zip(names, values, strict=True):
        if quantity == "roughness" and (value is None or math.isnan(value)):
            column.append(math.nan)  # one object, so that equal lists compare equal
        elif variable.least <= value <= variable.high:
            column.append(float(value))
        else:
            raise InputError(
                f"Catalogue size {name!r}: {quantity} must be {variable.range_in_words}, "
                f"not {value}."
            )
    return column


def as_catalogue(source: Any, folder: Path | None = None) -> Catalogue | None:
    """Whatever `catalogue=` takes, as a Catalogue. A relative path starts at `folder`."""
    if source is None or isinstance(source, Catalogue):
        return source
    raise InputError("catalogue must be a Catalogue.")
