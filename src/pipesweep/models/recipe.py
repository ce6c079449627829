"""The steps and fixed rows that a model's inputs lead to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # so that `--help` starts without numba
    from pipesweep_kernels.machine.steps import Step
    from pipesweep_kernels.sizing.rising import Term


@dataclass(frozen=True)
class Lookup:
    """Rows that Python works out from some inputs, before the kernels run."""

    inputs: tuple[str, ...]
    rows: tuple[str, ...]
    find: Callable[..., Mapping[str, Any]]  # from the inputs in order; None for one not given

    def joined(self, other: "Lookup") -> "Lookup":
        """Both in one. `other` sees the rows that this one finds."""
        inputs = tuple(dict.fromkeys((*self.inputs, *other.inputs)))

        def find(*values: Any) -> Mapping[str, Any]:
            known = dict(zip(inputs, values, strict=True))
            for each in (self, other):
                known |= each.find(*(known[name] for name in each.inputs))
            return known

        return Lookup(inputs, (*self.rows, *other.rows), find)


@dataclass(frozen=True)
class Review:
    """What Python adds to the outputs after the kernels have run."""

    needs: tuple[str, ...]  # rows to solve for as well
    amend: Callable[[Mapping[str, Any], dict[str, Any]], None]  # takes the input rows and results


@dataclass
class Recipe:
    """Steps in order, the rows that are fixed, and inputs whose row has another name."""

    steps: "list[Step]" = field(default_factory=list)
    constants: dict[str, float] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    terms: "list[Term]" = field(default_factory=list)  # rising costs beside the price of the pipe
    # Steps that may follow a size's own columns, and those that follow its hydraulics.
    by_size: "list[Step]" = field(default_factory=list)
    at_bore: "list[Step]" = field(default_factory=list)
    # Each refuses values that do not belong together. It may get only some of the inputs.
    checks: list[Callable[[Mapping[str, Any]], None]] = field(default_factory=list)
    lookup: Lookup | None = None
    review: Review | None = None
    effort: int = 1  # about how many times friction is solved for one cost

    def add(self, *steps: "Step", **constants: float) -> None:
        self.steps += steps
        self.constants.update(constants)
