"""The steps and fixed rows that a model's inputs lead to, and the parts that models share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pipesweep_kernels.friction import HAZEN_WILLIAMS, LAWS
from pipesweep_kernels.friction.law import Law
from pipesweep_kernels.machine.formulas import weighted_sum
from pipesweep_kernels.machine.steps import Step
from pipesweep_kernels.sizing import coefficients as co
from pipesweep_kernels.sizing.losses import Losses
from pipesweep_kernels.sizing.rising import Term

from ..inputs.fittings import FITTINGS
from .base import Definition

_INCH = 0.0254


@dataclass(frozen=True)
class Lookup:
    """Rows that Python works out from some inputs, before the kernels run."""

    inputs: tuple[str, ...]
    rows: tuple[str, ...]
    find: Callable[..., Mapping[str, Any]]  # from the inputs in order; None for one not given


@dataclass(frozen=True)
class Review:
    """What Python adds to the outputs after the kernels have run."""

    needs: tuple[str, ...]  # rows to solve for as well
    amend: Callable[[Mapping[str, Any], dict[str, Any]], None]  # takes the input rows and results


@dataclass
class Recipe:
    """Steps in order, the rows that are fixed, and inputs whose row has another name."""

    steps: list[Step] = field(default_factory=list)
    constants: dict[str, float] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    terms: list[Term] = field(default_factory=list)  # rising costs beside the price of the pipe
    lookup: Lookup | None = None
    review: Review | None = None
    effort: int = 1  # about how many times friction is solved for one cost

    def add(self, *steps: Step, **constants: float) -> None:
        self.steps += steps
        self.constants.update(constants)


def add_losses(recipe: Recipe, posed: Definition, law: Law | None = None) -> Losses:
    """Sum the named fittings' constants; the part that follows nothing joins `fittings_k`."""
    named = {name: FITTINGS[name] for name in posed.given if name in FITTINGS}
    if named:
        recipe.rows["fittings_k"] = "other_fittings_k"
        fixed = {"other_fittings_k": 1.0, **{name: x.ki for name, x in named.items()}}
        recipe.add(
            weighted_sum("fittings_k", fixed),
            weighted_sum("laminar_k", {name: x.k1 for name, x in named.items()}),
            weighted_sum("sized_k", {name: x.ki * x.kd * _INCH**0.3 for name, x in named.items()}),
        )
    return Losses(law or LAWS.get(posed.friction, HAZEN_WILLIAMS), bool(named))


def add_capital_charge(recipe: Recipe, posed: Definition) -> None:
    if "interest_rate" in posed.known:
        recipe.add(co.capital_recovery)


def add_rates(recipe: Recipe, posed: Definition, *, level: bool = False) -> None:
    """The yearly cost of pipe, power and burden. If `level`, escalation is counted elsewhere."""
    if "energy_escalation" in posed.known and not level:
        recipe.add(co.energy_level)
    else:
        recipe.add(level=1.0)
    if "pump_price" in posed.known:
        recipe.add(co.pump_rate)
    else:
        recipe.add(pump_rate=0.0)
    recipe.add(co.energy_rate, co.pipe_rate, co.head_rate)
