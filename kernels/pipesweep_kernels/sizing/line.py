"""What the searches know of a pipeline. Every kind has the cost, in money a year,

    cost(D) = rising(D) + head_rate burden(D)

`rising` holds the first part. For a liquid the burden is the head that is pumped.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto

from ..friction.law import Law
from ..machine.formulas import copy, plus_product, product, quotient, weighted_sum
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, pick
from ..machine.steps import Step, sequence, step
from .loss_equation import rough_root
from .rising import Rising, Start

declare_rows("burden trial_burden saving saving_fall breach trial_cost")
declare_rows(needed_bore=0.0, rated_bore=0.0, kink_bore=INF)

OVER_LIMIT, OVER_RATING = 1.0, 2.0  # the bits of `breach`
SLACK = 1e-12  # a limit met to rounding is met


@inline
def cost_of(p: Lane, price: float, added: float, burden: float) -> float:
    return p.pipe_rate * price + added + p.head_rate * burden


@inline
def trial_slope(p: Lane) -> float:
    """Of the cost against ln D, after `Line.trial_cost`."""
    saving = pick(p.trial_burden > 0.0, p.head_rate * p.saving, 0.0)
    return p.trial_exponent * p.pipe_rate * p.trial_price + p.added_slope - saving


@step
def _trial_cost(p: Lane) -> None:
    p.trial_cost = cost_of(p, p.trial_price, p.trial_added, p.trial_burden)


class Trait(Flag):
    """What a shortcut may rely on. A line that declares nothing takes the general searches."""

    NONE = 0
    ROOT_IS_MINIMUM = auto()  # the cost has one minimum, and `root` finds it
    NO_KINK = auto()  # the burden never reaches 0
    NO_LOSS_LIMITS = auto()  # each limit is on the bore, and needs no friction
    COVERS_HEAD = auto()  # the burden is at least the head of `flow`, less any named fittings
    PLAIN = auto()  # it is just that head, and `max_head` is the only limit on the losses
    STEADY = auto()  # the burden is the head of one flow, so `steady_start` serves


@dataclass(frozen=True)
class Line:
    law: Law
    # At `trial_diameter`: `trial_burden`; `saving`, minus its slope against ln D, as if a kink
    # at no burden were not there; `saving_fall`, minus the slope of ln(saving); and `smooth`.
    saving: Step
    # Where `pending`: the `root` of saving_scale saving = D^exponent.
    root: Step
    # `needed_bore`, the least that the limits on losses allow, and `rated_bore`, that of the
    # rating alone; and `kink_bore`, from which there is no burden.
    bounds: tuple[Step, ...]
    # From `diameter` and `friction_factor` to `burden`, `power` and the other outputs.
    hydraulics: tuple[Step, ...]
    check: Step  # `breach` and `limit_flags` at `diameter`
    constants: dict[str, float] = field(default_factory=dict)  # the rows that need no step here
    billed_power: str = "power"
    # Where they differ from that: the plain mean over the life, and the discounted one.
    drawn_power: str | None = None
    charged_power: str | None = None
    traits: Trait = Trait.NONE
    steady_start: Start = rough_root
    rising: Rising = field(default_factory=Rising)
    # For a limit that is no mere least bore: the step that then moves `diameter` to where it holds.
    amend: "Callable[[Line], Step] | None" = None

    def trial_cost(self) -> Step:
        return sequence(self.saving, self.rising.at_trial(), _trial_cost)

    def balanced(self, *, below_break: bool = False) -> Step:
        """Write the `root` at which a wider pipe saves what it adds."""
        start = self.steady_start if Trait.STEADY in self.traits else rough_root
        return self.rising.balanced(self.root, start, below_break=below_break)

    def accounts(self, *, buys_pump: bool, others: Sequence[str] = ()) -> list[Step]:
        """The cost at `diameter`, split as users see it: `pump_rate` is capital, not energy.

        `others` are the rows of the running costs that are neither energy nor a `Term`.
        """
        bought = [term.row for term in self.rising.terms if term.is_capital]
        running = [term.row for term in self.rising.terms if not term.is_capital]
        steps: list[Step] = []

        def with_terms(row: str, terms: list[str]) -> str:
            if terms:
                steps.append(weighted_sum(f"{row}_and_terms", dict.fromkeys([row, *terms], 1.0)))
            return f"{row}_and_terms" if terms else row

        steps.append(product("pipe_cost", "pipe_rate", "unit_price"))
        pipe = with_terms("pipe_cost", bought)
        pump = plus_product("capital_cost", pipe, "pump_rate", "power")
        steps.append(pump if buys_pump else copy("capital_cost", pipe))
        rest = with_terms("capital_cost", [*running, *others])
        return [
            *steps,
            product("energy_cost", "energy_rate", self.billed_power),
            plus_product("total_cost", rest, "energy_rate", self.billed_power),
            quotient("present_value", "total_cost", "capital_charge"),
        ]
