"""The costs that rise with the bore D, in money a year:

    rising(D) = pipe_rate price(D) + the sum of the `Term`s
    price(D)  = pipe_price (D / reference_diameter)^price_exponent

Below a break the price follows another power, and a price list replaces it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..machine.formulas import copy, fill, product, weighted_sum
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane, row_at
from ..machine.loops import when_any, while_any
from ..machine.simd_math import INF, NAN, at_least, at_most, exp, fma, log, log_ratio, pick
from ..machine.steps import Step, sequence, step
from .newton import exp_of_trial, make_trial

declare_rows("pipe_price price_exponent small_price_exponent price_break_diameter")
declare_rows("reference_diameter log_reference log_break main_scale small_scale")
declare_rows("trial_price trial_shape trial_exponent unit_price")
declare_rows("term_cost term_slope term_bend price_power price_slope refining tangent_root")
declare_rows("tangent_log tangent_below tangent_above tangent_move", unit_rate=1.0)
declare_rows(added_cost=0.0, trial_added=0.0, added_slope=0.0, added_bend=0.0)

_FIRST_LOG_BORE = -1.5
_FIRST_BORE = math.exp(_FIRST_LOG_BORE)
_STEEPEST = 10.0  # of a tangent's exponent
_MOST_TANGENTS = 120
_CLOSE = 2e-10  # in ln D

# From the steps that write a first trial, and the one that poses the tangent at any trial.
Start = Callable[[Sequence[Step], Step], Step]


@dataclass(frozen=True)
class Term:
    """A yearly cost beside the pipe's price: an amount, times the row `rate`.

    At `trial_diameter`, whose logarithm is `log_trial`, `step` writes the amount in `term_cost`,
    and its first and second derivatives against ln D, `term_slope` and `term_bend`. The cost has
    one minimum if the slope is never negative, and falls no faster than 1 / D. A term that exists
    only for listed sizes needs no slopes.
    """

    row: str  # where its cost at `diameter` goes
    step: Step
    is_capital: bool = True  # else it joins `total_cost` alone
    rate: str = "unit_rate"


def amount_at_bore(row: str, amount: Step) -> Step:
    """Write what the step of a `Term` gives at `diameter`."""
    return sequence(make_trial("diameter"), amount, copy(row, "term_cost"))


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


def _first_term(block: Block, count: int, parts: Parts) -> None:
    rate = row_at(block, parts[0])
    for i in range(count):
        p, each = lane(block, i), rate[i]
        p.trial_added = each * p.term_cost
        p.added_slope, p.added_bend = each * p.term_slope, each * p.term_bend


def _add_term(block: Block, count: int, parts: Parts) -> None:
    rate = row_at(block, parts[0])
    for i in range(count):
        p, each = lane(block, i), rate[i]
        p.trial_added = fma(each, p.term_cost, p.trial_added)
        p.added_slope = fma(each, p.term_slope, p.added_slope)
        p.added_bend = fma(each, p.term_bend, p.added_bend)


@inline
def _tangent(p: Lane, power: float, price_slope: float) -> None:
    """As `_pose_tangent`, but without terms it is exactly the price's part, price_slope D^power."""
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
def _pose_tangent(block: Block, count: int, parts: Parts) -> None:
    """Pose the power of D that has the value and the slope of rising′(D) at the trial."""
    for i in range(count):
        p = lane(block, i)
        p.term_slope = p.price_slope * exp(p.price_power * p.log_trial)
    for i in range(count):
        p = lane(block, i)
        inverse = 1.0 / (p.term_slope + p.added_slope)
        exponent = fma(p.price_power, p.term_slope, p.added_bend) * inverse
        p.exponent = at_most(at_least(0.0, exponent), _STEEPEST)
        p.saving_scale = p.head_rate * inverse * exp(p.exponent * p.log_trial)


@step
def _open_search(p: Lane) -> None:
    """Start at `log_trial` if that is a likely bore. `tangent_root` stays where none is pending."""
    x = p.log_trial
    p.log_trial = pick(abs(x) < 12.0, x, _FIRST_LOG_BORE)
    p.refining, p.tangent_root = p.pending, pick(p.pending != 0.0, NAN, p.root)
    p.tangent_log, p.tangent_move = p.log_trial, INF
    p.tangent_below, p.tangent_above = -INF, INF


@step
def _go_to_root(p: Lane) -> None:
    """A tangent's root lies on the side of the true one. Halve the bracket if steps stay long."""
    x, live = p.tangent_log, p.refining != 0.0
    move = log(p.root) - x
    below, above = pick(move > 0.0, x, p.tangent_below), pick(move < 0.0, x, p.tangent_above)
    stray = (x + move <= below) | (x + move >= above) | (abs(move) > 0.5 * p.tangent_move)
    halve = stray & (above - below < INF) & (abs(move) > _CLOSE)
    next_log = pick(halve, 0.5 * (below + above), x + move)
    is_bore = (p.root > 0.0) & (p.root < INF)
    p.tangent_root = pick(live, pick(halve & is_bore, exp(next_log), p.root), p.tangent_root)
    p.refining = pick(is_bore & (abs(next_log - x) > _CLOSE), p.refining, 0.0)
    p.tangent_below, p.tangent_above = below, above
    p.tangent_move = pick(halve, below - above, abs(move))
    p.log_trial, p.tangent_log = next_log, next_log
    p.last_log, p.last_residual = p.exponent, p.saving_scale


@step
def _judge_root(p: Lane) -> None:
    """A root stands if the tangent that it was found with is still true there."""
    error = fma(p.last_log - p.exponent, p.log_trial, log_ratio(p.saving_scale, p.last_residual))
    stands = (abs(error) < 1e-9) & (p.tangent_move > 0.0)
    p.tangent_move = abs(p.tangent_move)  # it is negative after a halving, which is no root
    p.refining = pick(stands, 0.0, p.refining)
    p.pending = p.refining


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


@inline
def _price(p: Lane, exponent: float, scale: float, wanted: float) -> None:
    """The price's part of rising′(D) is price_slope D^price_power."""
    p.price_power, p.price_slope = exponent, scale * p.pipe_rate * p.pipe_price
    p.pending = pick(p.missing_design == 0.0, wanted, 0.0)


@step
def _main_price(p: Lane) -> None:
    _price(p, p.price_exponent, p.main_scale, 1.0)


@step
def _small_price(p: Lane) -> None:
    _price(p, p.small_price_exponent, p.small_scale, p.use_small)


@dataclass(frozen=True)
class Rising:
    has_break: bool = False
    terms: tuple[Term, ...] = ()

    coefficients = (_log_reference, _log_break)

    @property
    def _shape(self) -> Step:
        return _with_break if self.has_break else _plain

    def _terms_at_trial(self) -> list[Step]:
        steps = []
        for k, term in enumerate(self.terms):
            add = step(_add_term if k else _first_term, term.rate)
            steps += [term.step, add.using([term.rate])]
        return steps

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
        steps = []
        for term in self.terms:
            amount = f"{term.row}_amount"
            steps += [amount_at_bore(amount, term.step), product(term.row, term.rate, amount)]
        total = weighted_sum("added_cost", {term.row: 1.0 for term in self.terms})
        return [*steps, total] if self.terms else []

    def balanced(self, root: Step, start: Start, *, below_break: bool = False) -> Step:
        """Write `root`, at which a wider pipe saves what it adds, by one power of the price.

        `Line.root` balances the saving against one power of D. A sum is replaced by its tangent
        in logarithms, and then by the tangent at that root, which is Newton's method. `start` comes
        first, and may leave nothing pending.
        """
        if not self.terms:
            return sequence(_pose_small if below_break else _pose_main, root)
        tangent = sequence(*self._terms_at_trial(), _pose_tangent)
        at_log = sequence(exp_of_trial, tangent)
        rounds = (root, _go_to_root, at_log, _judge_root)
        search = (_open_search, at_log, while_any("refining", *rounds, most=_MOST_TANGENTS))
        first = [fill("log_trial", _FIRST_LOG_BORE), fill("trial_diameter", _FIRST_BORE)]
        return sequence(
            _small_price if below_break else _main_price,
            start(first, tangent),
            when_any("pending", *search, _take_tangent_root),
        )
