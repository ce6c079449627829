"""Four years that stand for a run of many, while the flow grows and the wall does not age.

Flows and discounted weights are both geometric, so one Gauss rule serves every run of the same
length. It is worked out for each case from the first eight moments of its weights, and used only if
it gives them back. A case whose flows meet a kink in any year is summed year by year.
"""

import math

import numpy as np

from ..friction.law import Law
from ..machine.formulas import fill
from ..machine.jit import inline
from ..machine.lanes import Block, Lane, Parts, declare_rows, lane, run
from ..machine.loops import for_each, when_any, while_any
from ..machine.simd_math import at_least, at_most, exp, exprel, fma, log, log1p, pick
from ..machine.steps import Step, sequence, step, with_number
from .few_flows import transition
from .periods import MOST_YEARS, OVER_ONE_IN_FLOAT64, age, head_of, load_period

NODES = 4
_FLOWS = [f"run_flow_{k}" for k in range(NODES)]
_WEIGHTS = [f"run_weight_{k}" for k in range(NODES)]
declare_rows(" ".join([*_FLOWS, *_WEIGHTS, *(f"moment_{k}" for k in range(2 * NODES))]))
declare_rows("runs run_years run_growth run_discount least_growth")
declare_rows("runs_left start_flow start_of_run node_flow node_weight")
_ROUGH = {row: [f"rough_{row}_0", f"rough_{row}_1"] for row in ("node_flow", "node_weight")}
declare_rows(" ".join(row for rows in _ROUGH.values() for row in rows))

# Of the logarithm of the flow, over one run. The rule's remainder is then under 2e-10.
_WIDEST_RUN = 0.5
_POLISHES = 8


@step
def _plan_runs(p: Lane) -> None:
    """`node_flow` follows the flow from -1 to 1 over a run, with a first stride `start_flow`."""
    years, rate = np.floor(p.later_years + 1.0), log1p(p.flow_growth)
    runs = np.ceil(years / (np.floor(at_most(_WIDEST_RUN / abs(rate), 1e3)) + 1.0))
    length = np.floor(years / runs)
    pays = (length > NODES) & (length <= MOST_YEARS) & (p.roughness_growth == 0.0)
    p.runs, p.run_years = pick(pays, runs, 0.0), pick(pays, length, 0.0)
    p.run_growth, p.run_discount = exp(length * rate), exp(length * log(p.yearly_weight))
    p.start_flow = 2.0 * exprel(rate) / ((length - 1.0) * exprel((length - 1.0) * rate))
    p.least_growth = exp(-p.later_years * abs(rate))
    p.node_flow, p.node_weight, p.runs_left = -1.0, 1.0, p.run_years
    p.moment_0, p.moment_1, p.moment_2, p.moment_3 = 0.0, 0.0, 0.0, 0.0
    p.moment_4, p.moment_5, p.moment_6, p.moment_7 = 0.0, 0.0, 0.0, 0.0


@step
def _add_moments(p: Lane) -> None:
    """Power is flow times head, so the flow joins the weight."""
    x, mass = pick(p.runs_left > 0.0, p.node_flow, 0.0), pick(p.runs_left > 0.0, p.node_weight, 0.0)
    square, growth = x * x, 1.0 + p.flow_growth
    fourth = mass * square * square
    p.moment_0 += mass
    p.moment_1 += mass * x
    p.moment_2 += mass * square
    p.moment_3 += mass * square * x
    p.moment_4 += fourth
    p.moment_5 += fourth * x
    p.moment_6 += fourth * square
    p.moment_7 += fourth * square * x
    p.node_flow = fma(x + 1.0, growth, p.start_flow - 1.0)
    p.node_weight = mass * p.yearly_weight * growth
    p.runs_left = at_least(p.runs_left - 1.0, 0.0)


@inline
def _rough_rule(p: Lane, middle: float, half: float) -> None:
    """The rule of two years, which errs by 1e-5 and so serves to start a search."""
    rise = p.flow_growth / p.start_flow
    early, late = fma(middle - half + 1.0, rise, 1.0), fma(middle + half + 1.0, rise, 1.0)
    later = (p.moment_1 - (middle - half) * p.moment_0) / (2.0 * half)
    p.rough_node_flow_0, p.rough_node_weight_0 = early, (p.moment_0 - later) / early
    p.rough_node_flow_1, p.rough_node_weight_1 = late, later / late


@step
def _orthogonal_quartic(p: Lane) -> None:
    """By Chebyshev's algorithm. Its lower coefficients wait in the rows of the weights."""
    a0 = p.moment_1 / p.moment_0
    s1, s2 = p.moment_2 - a0 * p.moment_1, p.moment_3 - a0 * p.moment_2
    s3, s4 = p.moment_4 - a0 * p.moment_3, p.moment_5 - a0 * p.moment_4
    s5, s6 = p.moment_6 - a0 * p.moment_5, p.moment_7 - a0 * p.moment_6
    a1, b1 = s2 / s1 - a0, s1 / p.moment_0
    t2, t3 = s3 - a1 * s2 - b1 * p.moment_2, s4 - a1 * s3 - b1 * p.moment_3
    t4, t5 = s5 - a1 * s4 - b1 * p.moment_4, s6 - a1 * s5 - b1 * p.moment_5
    a2, b2 = t3 / t2 - s2 / s1, t2 / s1
    u3, u4 = t4 - a2 * t3 - b2 * s3, t5 - a2 * t4 - b2 * s4
    a3, b3 = u4 / u3 - t3 / t2, u3 / t2
    square_1, square_0 = -a0 - a1, a0 * a1 - b1
    _rough_rule(p, -0.5 * square_1, math.sqrt(0.25 * square_1 * square_1 - square_0))
    cubic_2, cubic_1 = square_1 - a2, square_0 - a2 * square_1 - b2
    cubic_0 = b2 * a0 - a2 * square_0
    p.run_weight_3, p.run_weight_2 = cubic_2 - a3, cubic_1 - a3 * cubic_2 - b3
    p.run_weight_1 = cubic_0 - a3 * cubic_1 - b3 * square_1
    p.run_weight_0 = -a3 * cubic_0 - b3 * square_0
    p.run_flow_0, p.run_flow_1, p.run_flow_2, p.run_flow_3 = -0.9, -0.4, 0.3, 0.85


@inline
def _nearer_root(p: Lane, x: float, a: float, b: float, c: float) -> float:
    """Weierstrass's step for the root near x, where the others are near a, b and c."""
    cubic = fma(fma(x + p.run_weight_3, x, p.run_weight_2), x, p.run_weight_1)
    return x - fma(cubic, x, p.run_weight_0) / ((x - a) * (x - b) * (x - c))


@step
def _polish(p: Lane) -> None:
    a, b, c, d = p.run_flow_0, p.run_flow_1, p.run_flow_2, p.run_flow_3
    a = _nearer_root(p, a, b, c, d)
    b = _nearer_root(p, b, a, c, d)
    c = _nearer_root(p, c, a, b, d)
    d = _nearer_root(p, d, a, b, c)
    p.run_flow_0, p.run_flow_1, p.run_flow_2, p.run_flow_3 = a, b, c, d


@inline
def _mass_at(p: Lane, x: float, a: float, b: float, c: float) -> float:
    """The weighted sum of the cubic that is 1 at x, and 0 at a, b and c."""
    higher = p.moment_3 - (a + b + c) * p.moment_2
    lower = (a * b + a * c + b * c) * p.moment_1 - a * b * c * p.moment_0
    return (higher + lower) / ((x - a) * (x - b) * (x - c))


@step
def _finish_rule(p: Lane) -> None:
    a, b, c, d = p.run_flow_0, p.run_flow_1, p.run_flow_2, p.run_flow_3
    wa, wb = _mass_at(p, a, b, c, d), _mass_at(p, b, a, c, d)
    wc, wd = _mass_at(p, c, a, b, d), _mass_at(p, d, a, b, c)
    error = abs(wa * a**4 + wb * b**4 + wc * c**4 + wd * d**4 - p.moment_4)
    error += abs(wa * a**5 + wb * b**5 + wc * c**5 + wd * d**5 - p.moment_5)
    error += abs(wa * a**6 + wb * b**6 + wc * c**6 + wd * d**6 - p.moment_6)
    error += abs(wa * a**7 + wb * b**7 + wc * c**7 + wd * d**7 - p.moment_7)
    inside = at_least(at_least(abs(a), abs(b)), at_least(abs(c), abs(d))) <= 1.0
    holds = (error < 1e-11 * p.moment_0) & inside
    p.runs = pick(holds, p.runs, 0.0)
    rise = p.flow_growth / p.start_flow
    p.run_flow_0, p.run_flow_1 = fma(a + 1.0, rise, 1.0), fma(b + 1.0, rise, 1.0)
    p.run_flow_2, p.run_flow_3 = fma(c + 1.0, rise, 1.0), fma(d + 1.0, rise, 1.0)
    p.run_weight_0, p.run_weight_1 = wa / p.run_flow_0, wb / p.run_flow_1
    p.run_weight_2, p.run_weight_3 = wc / p.run_flow_2, wd / p.run_flow_3


# Writes `runs`, which may be 0, and the rule of one run, relative to its first year.
year_rule = sequence(
    _plan_runs,
    while_any("runs_left", _add_moments, most=MOST_YEARS),
    _orthogonal_quartic,
    *[_polish] * _POLISHES,
    _finish_rule,
)


@step
def _at_least_flow(p: Lane) -> None:
    p.start_flow, p.start_of_run = p.year_flow, p.year_weight
    p.year_flow, p.node_weight = p.least_growth, 0.0
    p.runs_left = pick(p.static_head < 0.0, p.runs, 0.0)


@step
def _head_of_least(p: Lane) -> None:
    p.node_weight = head_of(p, p)[0]


@step
def _open_runs(p: Lane, turbulent_from: float) -> None:
    is_pumped = (p.static_head >= 0.0) | (p.node_weight > 0.0)
    p.runs_left = pick(is_pumped & (p.law_reynolds >= turbulent_from), p.runs, 0.0)


@step
def _enter_node(p: Lane) -> None:
    is_open = p.runs_left > 0.0
    p.years_open = pick(is_open, 1.0, 0.0)
    p.year_flow = p.start_flow * pick(is_open, p.node_flow, 1.0)
    p.year_weight = pick(is_open, p.start_of_run * p.node_weight, 0.0)


@step
def _next_run(p: Lane) -> None:
    is_open = p.runs_left > 0.0
    p.years_left -= pick(is_open, p.run_years, 0.0)
    p.start_flow *= pick(is_open & (p.years_left > -1.0), p.run_growth, 1.0)
    p.start_of_run *= pick(is_open, p.run_discount, 1.0)
    p.runs_left = at_least(p.runs_left - 1.0, 0.0)


@step
def _after_runs(p: Lane) -> None:
    p.years_open = pick(p.years_left <= -1.0, 0.0, 1.0)
    p.year_flow = p.start_flow
    p.year_weight = p.start_of_run * at_least(at_most(p.years_left + 1.0, 1.0), 0.0)


def _by_precision(block: Block, count: int, parts: Parts) -> None:
    """Run the first step, or in a twin the second."""
    lane(block, 0).node_flow = 1.0  # a step has a twin only if it takes a lane
    run(parts[0 if OVER_ONE_IN_FLOAT64 > 1.0 else 1], block, count)


def in_runs(year: Step, law: Law, least_flow: float) -> Step:
    """For `over_years`: sum as many of the first years as `year_rule` stands for."""
    rules = ({"node_flow": _FLOWS, "node_weight": _WEIGHTS}, _ROUGH)
    nodes = step(_by_precision, *(for_each(rule, _enter_node, year) for rule in rules))
    return sequence(
        age,
        _at_least_flow,
        fill("period_flow", least_flow),
        load_period,
        when_any("runs_left", law.value, _head_of_least),
        with_number(_open_runs, transition(law)[1]),
        while_any("runs_left", nodes, _next_run, most=MOST_YEARS),
        _after_runs,
    )
