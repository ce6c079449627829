"""The costs that rise with the bore D, in money a year:

    rising(D) = pipe_rate price(D) + the sum of the `Term`s
    price(D)  = pipe_price (D / reference_diameter)^price_exponent

Below a break the price follows another power, and a price list replaces it.
"""

from dataclasses import dataclass

from ..machine.formulas import copy, fill, product, weighted_sum
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.loops import while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, fma, log, log_ratio, pick
from ..machine.steps import Step, sequence, step
from .newton import exp_of_trial, make_trial

declare_rows("pipe_price price_exponent small_price_exponent price_break_diameter")
declare_rows("reference_diameter log_reference log_break main_scale small_scale")
declare_rows("trial_price trial_shape trial_exponent unit_price")
declare_rows("term_cost term_slope term_bend price_power price_slope refining tangent_root")
declare_rows(added_cost=0.0, trial_added=0.0, added_slope=0.0, added_bend=0.0)

_TRIAL_SUMS = ("trial_added", "added_slope", "added_bend")
_FIRST_LOG_BORE = -1.5
_STEEPEST = 10.0  # of a tangent's exponent
_MOST_TANGENTS = 60


@dataclass(frozen=True)
class Term:
    """A yearly cost beside the pipe's price. It is never negative, and its slope grows with D.

    At `trial_diameter`, whose logarithm is `log_trial`, `step` writes `term_cost`, and its first
    and second derivatives against ln D, `term_slope` and `term_bend`.
    """

    row: str  # where its value at `diameter` goes
    step: Step
    is_capital: bool = True  # else it joins `total_cost` alone


@step
def _log_reference(p: Lane) -> None:
    """`main_scale` turns `pipe_price` into that of a bore of 1 m, times the exponent."""
    p.log_reference = log(p.reference_diameter)
    p.main_scale = p.price_exponent * exp(-p.price_exponent * p.log_reference)


@step
def _log_break(p: Lane) -> None:
    p.log_break = log(p.price_break_diameter)
    change = (p.price_exponent - p.small_price_exponent) * p.log_break
    p.small_scale = p.small_price_exponent * exp(change - p.price_exponent * p.log_reference)


@step
def _plain(p: Lane) -> None:
    p.trial_exponent = p.price_exponent
    p.trial_shape = exp(p.price_exponent * (p.log_trial - p.log_reference))


@step
def _with_break(p: Lane) -> None:
    under = at_most(p.log_trial - p.log_break, 0.0)
    change = (p.small_price_exponent - p.price_exponent) * under
    p.trial_exponent = pick(under < 0.0, p.small_price_exponent, p.price_exponent)
    power = fma(p.price_exponent, p.log_trial - p.log_reference, change)
    p.trial_shape = exp(power)


@step
def _add_term(p: Lane) -> None:
    p.trial_added += p.term_cost
    p.added_slope += p.term_slope
    p.added_bend += p.term_bend


@inline
def _tangent(p: Lane, power: float, price_slope: float) -> None:
    """Pose the power of D that has the value and the slope of rising′(D) at the trial.

    The price's part of rising′ is price_slope D^power, so without terms this is that part.
    """
    x = p.log_trial
    slope = price_slope * exp(power * x) + p.added_slope
    extra = pick(slope > 0.0, (p.added_bend - power * p.added_slope) / slope, 0.0)
    extra = at_most(at_least(extra, -power), _STEEPEST)
    p.exponent = power + extra
    at_one_metre = price_slope * exp(-extra * x) + p.added_slope * exp(-p.exponent * x)
    p.saving_scale = p.head_rate / at_one_metre


@step
def tangent_at_trial(p: Lane) -> None:
    at_one_metre = p.trial_price * exp(-p.trial_exponent * p.log_trial)
    _tangent(p, p.trial_exponent, p.trial_exponent * p.pipe_rate * at_one_metre)


@step
def _next_tangent(p: Lane) -> None:
    """A root stands if the tangent that it was found with is still true there."""
    exponent, scale = p.exponent, p.saving_scale
    _tangent(p, p.price_power, p.price_slope)
    error = fma(exponent - p.exponent, p.log_trial, log_ratio(p.saving_scale, scale))
    undefined = (p.refining != 0.0) & (p.added_slope != p.added_slope)
    stands = (abs(error) < 1e-10) & (p.tangent_root > 0.0)
    p.tangent_root = pick(undefined, NAN, p.tangent_root)
    p.refining = pick(stands | undefined, 0.0, p.refining)
    p.pending = p.refining


@step
def _go_to_root(p: Lane) -> None:
    p.tangent_root = pick(p.refining != 0.0, p.root, p.tangent_root)
    p.refining = pick((p.root > 0.0) & (p.root < INF), p.refining, 0.0)
    p.log_trial = log(p.root)


@step
def _take_tangent_root(p: Lane) -> None:
    p.root = pick(p.refining != 0.0, NAN, p.tangent_root)


@inline
def _pose(p: Lane, exponent: float, scale: float, wanted: float) -> None:
    p.exponent = exponent
    p.saving_scale = p.head_rate / (scale * p.pipe_rate * p.pipe_price)
    p.pending = pick(p.missing_design == 0.0, wanted, 0.0)


@step
def _pose_main(p: Lane) -> None:
    _pose(p, p.price_exponent, p.main_scale, 1.0)


@step
def _pose_small(p: Lane) -> None:
    _pose(p, p.small_price_exponent, p.small_scale, p.use_small)


@dataclass(frozen=True)
class Rising:
    has_break: bool = False
    terms: tuple[Term, ...] = ()

    coefficients = (_log_reference, _log_break)

    @property
    def _shape(self) -> Step:
        return _with_break if self.has_break else _plain

    def _terms_at_trial(self) -> list[Step]:
        sums = [each for term in self.terms for each in (term.step, _add_term)]
        return [*(fill(row, 0.0) for row in _TRIAL_SUMS), *sums] if self.terms else []

    def at_trial(self) -> Step:
        """Write `trial_price` and its exponent, and `trial_added` with its slope and bend."""
        price = product("trial_price", "pipe_price", "trial_shape")
        return sequence(self._shape, price, *self._terms_at_trial())

    def unit_price(self) -> list[Step]:
        """At `diameter`. In two steps, so that a sweep of `pipe_price` takes no logarithm."""
        return [
            sequence(make_trial("diameter"), self._shape, copy("price_shape", "trial_shape")),
            product("unit_price", "pipe_price", "price_shape"),
        ]

    def added_cost(self) -> list[Step]:
        """Each term at `diameter`, and their sum."""
        each = [
            sequence(make_trial("diameter"), term.step, copy(term.row, "term_cost"))
            for term in self.terms
        ]
        total = weighted_sum("added_cost", {term.row: 1.0 for term in self.terms})
        return [*each, total] if self.terms else []

    def balanced(self, root: Step, *, below_break: bool = False) -> Step:
        """Write `root`, at which a wider pipe saves what it adds, by one power of the price.

        `Line.root` balances the saving against one power of D. A sum is replaced by its tangent
        in logarithms, and then by the tangent at that root. This is Newton's method, and since a
        sum of powers is convex in logarithms, it closes in from the wide side.
        """
        pose, scale = (_pose_small, "small_scale") if below_break else (_pose_main, "main_scale")
        if not self.terms:
            return sequence(pose, root)
        tangent = sequence(exp_of_trial, *self._terms_at_trial(), _next_tangent)
        return sequence(
            pose,
            copy("price_power", "exponent"),
            product("price_slope", "pipe_rate", "pipe_price"),
            product("price_slope", "price_slope", scale),
            copy("refining", "pending"),
            fill("tangent_root", NAN),
            fill("log_trial", _FIRST_LOG_BORE),
            tangent,
            while_any("refining", root, _go_to_root, tangent, most=_MOST_TANGENTS),
            _take_tangent_root,
        )
