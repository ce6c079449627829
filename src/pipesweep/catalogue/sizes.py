"""A list of the pipe sizes on sale."""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..common.errors import InputError, choose
from ..inputs.checks import to_si
from ..inputs.variables import INPUTS, Is, inputs_that

MOST_SIZES = 1000
BY_SIZE = inputs_that(Is.BY_SIZE)
_OUTER = "outer_diameter"


@dataclass(frozen=True, init=False)
class Catalogue:
    """Pipe sizes, kept in SI and in order of bore. Values may be given with units.

    Without `prices` (per metre) the model's own price law applies. Each size may have its own
    `roughness`, `pressure_rating` (gauge), `hazen_williams_c` or `wave_speed`: keywords here, and
    attributes after. Where one is absent or NaN, the input of that name applies. One bore may be
    listed in several classes. `outer_diameters` serve the loss of heat.
    """

    names: tuple[str, ...]
    diameters: tuple[float, ...]
    prices: tuple[float, ...] | None
    _own: tuple[tuple[str, tuple[float, ...]], ...]  # the items of `by_size`
    currency: str | None = field(compare=False)  # if the price list names one
    outer_diameters: tuple[float, ...] | None = field(compare=False)  # NaN where unknown
    _outside: tuple[float, ...] | None = field(repr=False)  # see `with_outside`

    def __init__(
        self,
        names: Iterable[Any],
        diameters: Any,
        prices: Any = None,
        roughness: Any = None,
        *,
        currency: str | None = None,
        outer_diameters: Any = None,
        **by_size: Any,
    ) -> None:
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError("A Catalogue takes a list of names. For a file, use read_catalogue.")
        labels = [str(name.item() if hasattr(name, "dims") else name) for name in names]
        if not 1 <= len(labels) <= MOST_SIZES:
            raise InputError(f"A catalogue must list 1 to {MOST_SIZES} sizes, not {len(labels)}.")
        columns = {"diameters": diameters, "prices": prices, "roughness": roughness, **by_size}
        _check_labels(labels, {"names": names, **columns, "outer_diameters": outer_diameters})
        bores = _column(labels, diameters, "diameter")
        order = sorted(range(len(labels)), key=bores.__getitem__)

        def in_order(given: Any, name: str) -> tuple[float, ...]:
            column = _column(labels, given, name)
            return tuple(column[k] for k in order)

        own = {choose("column of a Catalogue:", name, BY_SIZE): x for name, x in by_size.items()}
        own["roughness"] = roughness
        vars(self).update(
            names=tuple(labels[k] for k in order),
            diameters=tuple(sorted(bores)),
            prices=None if prices is None else in_order(prices, "pipe_price"),
            _own=tuple((n, in_order(own[n], n)) for n in BY_SIZE if own.get(n) is not None),
            currency=currency,
            outer_diameters=None if outer_diameters is None else in_order(outer_diameters, _OUTER),
            _outside=None,
        )
        for name, bore, outer in zip(
            self.names, self.diameters, self.outer_diameters or (), strict=False
        ):
            if outer < bore:
                raise InputError(f"Catalogue size {name!r}: its outer diameter is under its bore.")

    def with_outside(self) -> "Catalogue":
        """A copy for a study in which outer diameters matter: they are compared and described."""
        marked = copy.copy(self)
        vars(marked)["_outside"] = self.outer_diameters
        return marked

    def __getattr__(self, name: str) -> tuple[float, ...] | None:
        if name not in BY_SIZE:
            raise AttributeError(f"A Catalogue has no attribute {name!r}.")
        return self.by_size.get(name)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def by_size(self) -> dict[str, tuple[float, ...]]:
        """The columns that stand in for inputs, by the input's name."""
        return dict(self._own)

    def _repr_html_(self) -> str:
        """A table in a notebook."""
        import pandas as pd

        columns = {
            "bore [m]": self.diameters,
            f"price [{self.currency or 1}/m]": self.prices,
            **{f"{name} [{INPUTS[name].unit}]": column for name, column in self.by_size.items()},
        }
        return pd.DataFrame({t: x for t, x in columns.items() if x}, self.names).to_html()

    def describe(self) -> dict[str, Any]:
        """The list as JSON data, from which `Catalogue(**data)` makes it again."""
        columns = self.by_size | ({"outer_diameters": self._outside} if self._outside else {})
        return {
            "names": list(self.names),
            "diameters": list(self.diameters),
            "prices": self.prices and list(self.prices),
            "roughness": None,  # stored studies have this key always, and the others only if used
            **{
                name: [None if math.isnan(value) else value for value in column]
                for name, column in columns.items()
            },
        }


def _check_labels(names: list[str], columns: dict[str, Any]) -> None:
    """Columns pair up by position, so their own labels must not say otherwise."""
    labelled = {n: x for n, x in columns.items() if hasattr(x, "iloc") or hasattr(x, "indexes")}
    if not labelled:
        return
    from ..inputs.arrays import require_same_labels

    require_same_labels(labelled)
    for quantity, column in labelled.items():
        for index in [column.index] if hasattr(column, "iloc") else column.indexes.values():
            own = [str(label) for label in index]
            if index.dtype.kind not in "iu" and own != names and set(own) == set(names):
                raise InputError(
                    f"The labels of {quantity} are the catalogue's names in another order. "
                    "Align them first."
                )


def _column(names: list[str], given: Any, quantity: str) -> list[float]:
    variable = (
        INPUTS["diameter"].like(_OUTER, "outer diameter")
        if quantity == _OUTER
        else INPUTS[quantity]
    )
    values = to_si(given, variable)
    if isinstance(values, float) or values.shape != (len(names),):
        raise InputError(
            f"The catalogue has {len(names)} names. Give a flat list of as many for {quantity}."
        )
    column = []
    for name, value in zip(names, values.tolist(), strict=True):
        if quantity in (*BY_SIZE, _OUTER) and math.isnan(value):
            column.append(math.nan)  # one object, so that equal lists compare equal
        elif variable.least <= value <= variable.high:
            column.append(value)
        else:
            raise InputError(
                f"Catalogue size {name!r}: {quantity} must be {variable.range_in_words}, "
                f"not {value}."
            )
    return column
