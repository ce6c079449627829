"""The one formatter: a study's variables by name, in its units, currency and model's words."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ..common.text import number, share
from ..inputs.variables import OUTPUTS, Variable
from ..models import DEFAULT_MODEL, MODELS
from ..models.base import Model
from ..models.drives import in_own_words
from ..models.problem import Problem
from ..networks.variables import COLUMNS, NETWORK_OUTPUTS
from . import amounts
from .answer import Cell, Column, Figure
from .wording import name_of, plain, variable_for

if TYPE_CHECKING:  # one case is told without xarray
    from ..studies.study import Study

_OF_A_NETWORK = COLUMNS | NETWORK_OUTPUTS
_LEAST_HEAD = 1e-6  # metres; a head that is met exactly is 0, not 1e-15


@dataclass(frozen=True)
class Voice:
    system: str = "si"
    currency: str | None = None
    model: Model = MODELS[DEFAULT_MODEL]
    friction: str = ""
    sizes: Sequence[str] = ()  # the catalogue's names
    of_network: bool = False
    is_purchase: bool = False  # costs are the price of the pipes, paid once
    names_warnings: bool = False  # each is led by the name that scripts know it by
    most_rows: int = 30  # of a table of lines or links

    @classmethod
    def of(cls, study: "Study", system: str = "si") -> "Voice":
        of_network = study.network is not None
        is_yearly = study.inputs.get("maintenance_rate") or "efficiency" in study.inputs
        return replace(
            cls.of_problem(study.problem, system, study.currency),
            sizes=study.catalogue.names if study.catalogue else (),
            of_network=of_network,
            is_purchase=of_network and study.fixed.get("capital_charge") == 1 and not is_yearly,
        )

    @classmethod
    def of_problem(cls, problem: Problem, system: str, currency: str | None) -> "Voice":
        sizes = problem.catalogue.names if problem.catalogue else ()
        return cls(system, currency, in_own_words(problem), problem.friction, sizes)

    def variable(self, name: str, attrs: Mapping[str, Any] | None = None) -> Variable:
        """`attrs` describe a name that is not ours, such as a user's own axis."""
        is_own = self.of_network and name in _OF_A_NETWORK
        variable = _OF_A_NETWORK[name] if is_own else variable_for(name, attrs)
        if self.is_purchase and variable.unit == OUTPUTS["total_cost"].unit and is_own:
            variable = OUTPUTS["present_value"].like("present_value", "price of the pipes")
        return amounts.priced(self.model.worded(variable), self.currency)

    def name(self, name: str) -> str:
        """As it stands inside a sentence."""
        return name_of(self.variable(name))

    def label(self, name: str) -> str:
        """As it stands beside its unit, which says "per year"."""
        variable = self.variable(name)
        title = (
            variable.row[1]
            if variable.row and name in OUTPUTS
            else variable.label.removesuffix(" a year")
        )
        return self.model.row_titles.get(name, title)

    def unit(self, name: str) -> str:
        return amounts.unit_of(self.variable(name), self.system)

    def title(self, name: str, label: str = "") -> str:
        """Of a column, such as 'Total cost [EUR per year]'."""
        return f"{label or self.label(name)} [{self.unit(name)}]".removesuffix(" []")

    def shown(self, name: str, values: Any) -> Any:
        return amounts.in_units(values, self.variable(name), self.system)

    def size(self, position: float, otherwise: str = "none") -> str:
        """Its whole name: this is what the user orders."""
        return otherwise if math.isnan(position) else plain(self.sizes[int(position)])

    def cell(self, name: str, value: float, digits: int = 4) -> Cell:
        if name.endswith("size"):
            return self.size(value)
        is_nought = self.variable(name).kind == "head" and abs(value) < _LEAST_HEAD
        converted = float(self.shown(name, 0.0 if is_nought else float(value)))
        return Figure(converted, "infinite" if math.isinf(value) else number(converted, digits))

    def column(self, name: str, values: Iterable[float], label: str = "") -> Column:
        return Column(self.title(name, label), [self.cell(name, value) for value in values])

    def amount(self, name: str, value: float, digits: int = 4) -> str:
        """A result with its unit, such as '231.0 mm'."""
        return f"{self.cell(name, value, digits)} {self.unit(name)}".strip()

    def stated(self, name: str, value: float, digits: int = 6) -> str:
        """An input with its unit and no trailing zeros, such as '50 L/s'."""
        return amounts.amount(value, self.variable(name), self.system, digits)

    def span(self, name: str, low: float, high: float, digits: int = 4) -> str:
        if name.endswith("size"):
            return " to ".join(dict.fromkeys(map(self.size, (low, high))))
        return amounts.span(low, high, self.variable(name), self.system, digits)


def share_cell(fraction: float) -> Figure:
    return Figure(float(fraction), share(float(fraction)))


def excess_cell(fraction: float) -> Figure:
    """By how much one thing is above another, such as '+6.0 %'."""
    return Figure(float(fraction), "-" if math.isnan(fraction) else f"{100 * fraction:+,.1f} %")


def count_column(title: str, counts: Iterable[int]) -> Column:
    return Column(title, [Figure(int(count), f"{count:,}") for count in counts])
