"""What to buy, how sure that is, and which input matters most, in plain lines."""

import numpy as np
import xarray as xr

from pipesweep_kernels import flags

from ..common.errors import InputError
from ..common.text import percent, share
from ..inputs.variables import LIMITS
from .information import factor_label, worth_knowing
from .result import Result
from .sampling_error import (
    deciding_count,
    is_beyond,
    sampling_error,
    sampling_error_over_grid,
    to_its_error,
    unproved_reliability,
)
from .wording import capitalised

_IN_HINDSIGHT = {"diameter": "the best diameter", "total_cost": "the cost of the best pipe"}
_INFORMATION = "Value of information: knowing the future before buying would save {}."
_LEAST_SAVING = 1e-6  # of the cost; less is rounding, in a float32 store
_LEAST_SWING = 1e-9  # of the nominal value; less is rounding


def describe_decision(result: xr.Dataset, units: str = "si") -> list[str]:
    """The verdict on a sampled result: in full for one grid point, as ranges for several.

    `units` is "si" or "us".
    """
    told = Result(result, units)
    if not told.is_sampled:
        raise InputError("This result has no uncertain inputs, so it holds no decision.")
    return verdict(told)


def verdict(result: Result) -> list[str]:
    status, is_single = result.data["status"], result.points == 1
    if (status.values & flags.NOT_COMPUTED).any():
        return ["The study is unfinished, so there is no verdict yet."]
    if is_single and int(result.value("status")) & flags.MISSING_INPUT:
        return ["An input is missing, so there is no verdict."]
    if result.optimizes and (result.data["infeasible_count"] == result.sampling.samples).all():
        return ["No pipe is feasible in any sample. Loosen the limits."]
    lines = []
    if "robust_diameter" in result.data:
        lines += (_at_one_point if is_single else _over_grid)(result)
        lines += worth_knowing(result)
    return [*lines, *_infeasible(result), *_what_matters(result)]


def _option(result: Result, k: int, article: str = "a") -> str:
    """A size by its name, or a candidate by its bore."""
    if result.voice.sizes:
        return result.voice.size(k)
    return (
        f"{article} bore of {result.voice.amount('diameter', result.row('candidate_diameter')[k])}"
    )


def _limits_of(result: Result) -> list[str]:
    problem = result.study.problem
    return [name for name in LIMITS if name in (*problem.given, *problem.listed)]


def _limit_in_words(result: Result) -> str:
    """A result counts the breaches of all limits together, so a rating is named only if alone."""
    if _limits_of(result) == ["pressure_rating"]:
        return "the pressure rating"
    return "a limit"


def reliability_beyond_samples(result: Result) -> list[str]:
    """A line, if no pipe that was chosen could have been shown to be as reliable as asked."""
    if "robust_diameter" not in result.data or not _limits_of(result):
        return []
    count, sampling = deciding_count(result), result.sampling
    if not is_beyond(sampling, count) or result.data["robust_diameter"].isnull().all():
        return []
    return unproved_reliability(sampling, count, 0.0)


def _at_one_point(result: Result) -> list[str]:
    sampling, voice = result.sampling, result.voice
    if np.isnan(result.value("robust_diameter")):
        return _nothing_to_buy(result)
    cost, value = result.value("robust_cost"), result.value("perfect_information_value")
    bore, count = to_its_error(result, "robust_diameter", "diameter"), deciding_count(result)
    pipe = f"a bore of {bore}"
    if voice.sizes:
        pipe = f"{voice.size(result.value('robust_size'))} ({bore} bore)"
    limited = bool(_limits_of(result))
    among = f" that meets the limits with {percent(sampling.reliability)} probability"
    if is_beyond(sampling, count):
        among = " that meets the limits in enough of these samples"
    lines = [
        f"Buy {pipe}. Its expected cost, {to_its_error(result, 'robust_cost', 'total_cost')}, is "
        f"the least of any {'size' if voice.sizes else 'bore'}{among * limited}.",
        *what_decided(result),
        *_cannot_carry(result),
        *sampling_error(result),
        *(_how_sure_of_size if voice.sizes else _how_sure_of_bore)(result),
    ]
    if limited:
        breach = result.value("robust_breach_probability")
        part = share(breach) if breach else "none"
        lines.append(f"It breaks {_limit_in_words(result)} in {part} of {count:,} samples.")
        lines += unproved_reliability(sampling, count, breach)
    saving = "nothing"
    if value > 1e-9 * cost:
        saving = f"{voice.amount('total_cost', value, 3)} ({share(min(value / cost, 1))})"
    return [*lines, _INFORMATION.format(saving)]


def _passed_over(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """Each option's expected cost if it is below the choice's, else NaN; and its breaches."""
    axis = "size" if result.voice.sizes else "candidate"
    costs, breaches = result.array("expected_cost", axis), result.array("breach_probability", axis)
    is_cheaper = costs < (1 - _LEAST_SAVING) * result.array("robust_cost")[..., None]
    is_riskier = breaches > result.array("robust_breach_probability")[..., None]
    return np.where(is_cheaper & is_riskier, costs, np.nan), breaches


def what_decided(result: Result) -> list[str]:
    """For one grid point: why a cheaper pipe was passed over, if one was."""
    costs, breaches = (x.ravel() for x in _passed_over(result))
    if np.isnan(costs).all():
        return []
    names, possible = result.voice.sizes, ~np.isnan(costs) & (breaches < 1)
    # The size that came nearest to being allowed. Bores come as near as one likes: the cheapest.
    ranks = np.where(possible, breaches if names else costs, np.nan) if possible.any() else costs
    k = int(np.nanargmin(ranks))
    saving, limit = share(1 - costs[k] / result.value("robust_cost")), _limit_in_words(result)
    why = f"decided, not cost: {_option(result, k)} would cost {saving} less, but breaks"
    if not possible.any():
        broken = "one" if limit == "a limit" else "it"
        return [f"{capitalised(limit)} {why} {broken} in every sample."]
    often, allowed = share(breaches[k]), percent(1 - result.sampling.reliability)
    return [f"Reliability {why} {limit} in {often} of the samples, where {allowed} is allowed."]


def _cannot_carry(result: Result) -> list[str]:
    """If the next narrower pipe is reliable enough, and lost only by choking in a few samples."""
    names, breaches = result.voice.sizes, result.row("breach_probability")
    chosen = int(result.value("robust_size")) if names else breaches.size // 2
    reliable = result.sampling.allows(breaches)
    lost = (np.isnan(result.row("expected_cost")) & reliable)[:chosen]
    if not lost[-1:].any():
        return []
    k = int(lost.argmax())
    rival = _option(result, k, "A")
    return [
        f"{rival} meets the limits in {share(1 - breaches[k])} of the samples, but in some it "
        "cannot carry the flow at all, so it has no expected cost. To let it compete, bound the "
        "distributions with low and high."
    ]


def _how_sure_of_size(result: Result) -> list[str]:
    chosen, shares = int(result.value("robust_size")), result.row("best_probability")
    names = result.voice.sizes
    line = f"In hindsight it is the best size in {share(shares[chosen])} of the samples"
    others = np.where(np.arange(shares.size) == chosen, 0, shares)
    if others.any():
        line += f", and {result.voice.size(int(others.argmax()))} in {share(others.max())}"
    high = result.voice.amount("total_cost", result.row("cost_p95")[chosen])
    lines = [f"{line}. In 95 % it costs at most {high}."]
    if len(names) > 1 and chosen in (0, len(names) - 1):
        end = "largest" if chosen else "smallest"
        lines.append(f"It is the {end} size listed, so one beyond the list may be cheaper.")
    return lines


def _how_sure_of_bore(result: Result) -> list[str]:
    levels, bores = result.row("quantile"), result.row("diameter_quantile")
    if levels.size < 2:
        spread = result.voice.amount("diameter", result.value("diameter_sd"))
        return [f"The best bore in hindsight has an sd of {spread}."]
    low, high = (result.voice.amount("diameter", bore) for bore in bores[[0, -1]])
    span = f"is {low}" if low == high else f"lies between {low} and {high}"
    samples = "feasible samples" if result.value("infeasible_count") else "samples"
    part = percent(levels[-1] - levels[0])
    return [f"In {part} of the {samples} the best bore in hindsight {span}."]


def _nothing_to_buy(result: Result) -> list[str]:
    names, breaches = result.voice.sizes, result.row("breach_probability")
    reliability = result.sampling.reliability
    if result.sampling.allows(breaches).any():
        return [
            "No pipe has an expected cost: in some samples it cannot carry the flow at all. "
            "Narrow the distributions."
        ]
    kind = "size" if names else "bore"
    line = f"No {kind} meets the limits with {percent(reliability)} probability."
    if (breaches < 1).any():
        k = int(np.nanargmin(breaches))
        nearest = _option(result, k, "A")
        line += f" {nearest} meets them in {share(1 - breaches[k])} of the samples."
    return [f"{line} Loosen the limits, or lower reliability."]


def _over_grid(result: Result) -> list[str]:
    names = result.voice.sizes
    choices = result.array("robust_size" if names else "robust_diameter")
    found, lines = ~np.isnan(choices), []
    if found.any():
        ends = choices[found].min(), choices[found].max()
        low, high = (result.voice.amount("size" if names else "diameter", end) for end in ends)
        span = low if low == high else f"from {low} to {high}"
        lines.append(f"Buy {span}, {'at every' if low == high else 'depending on the'} grid point.")
        lines += [*sampling_error_over_grid(result), *reliability_beyond_samples(result)]
        costs, breaches = _passed_over(result)
        if held := np.count_nonzero((~np.isnan(costs) & (breaches < 1)).any(axis=-1)):
            lines.append(
                f"Reliability decided, not cost, at {held:,} of {found.size:,} grid points: a "
                "cheaper pipe breaks a limit too often."
            )
        if names:
            shares = result.array("best_probability", "size")[found]
            least = shares[np.arange(len(shares)), choices[found].astype(int)].min()
            lines.append(
                f"In hindsight that is the best size in at least {share(least)} of the samples."
            )
        saved = (result.array("perfect_information_value") / result.array("robust_cost"))[found]
        most = float(np.clip(np.nanmax(saved, initial=0), 0, 1).round(9))
        saving = f"at most {share(most)} of the cost" if most else "nothing"
        lines.append(_INFORMATION.format(saving))
    if unmet := np.count_nonzero(~found & (result.array("status") & flags.MISSING_INPUT == 0)):
        lines.append(
            f"At {unmet:,} of {found.size:,} grid points no pipe meets the limits with "
            f"{percent(result.sampling.reliability)} probability."
        )
    return lines


def _infeasible(result: Result) -> list[str]:
    counts = result.array("infeasible_count")
    if not counts.any():
        return []
    part = share(counts.mean() / result.sampling.samples)
    some = f"{counts.sum():,.0f} of the samples ({part})"
    if not result.optimizes:
        return [f"The pipe breaks a limit in {some}."]
    return [f"No pipe is feasible in {some}. The statistics in hindsight leave those out."]


def _what_matters(result: Result) -> list[str]:
    lines, by_swings = [], False
    firsts = result.data.get("total_cost_sobol_first")
    if firsts is not None and firsts.isnull().all():
        lines.append("Infeasible samples rule out Sobol indices, so swings rank the inputs.")
    for name, words in (_IN_HINDSIGHT if result.optimizes else {"total_cost": "the cost"}).items():
        if f"{name}_swing" not in result.data:
            continue
        weights, axis, order = _weights(result, name)
        known, by_swings = weights[np.isfinite(weights).all(axis=1)], by_swings or not order
        if not known.size:
            lines.append(f"Infeasible cases hide which input matters most to {words}.")
        elif not known.any():
            lines.append(
                f"No input changes {words}: it never varies, and its Sobol indices are zero."
                if order
                else f"No input changes {words} on its own, from its 5th to its 95th percentile."
            )
        else:
            wins = np.bincount(known[known.any(axis=1)].argmax(axis=1))
            k = int(wins.argmax())
            if len(weights) > 1:
                why = f" at {wins[k]:,} of {len(weights):,} grid points"
            elif order:
                why = f": its {order} Sobol index is {share(min(known[0, k], 1))}"
            else:
                ends = result.array(f"{name}_swing", axis, "bound").reshape(-1, 2)[k]
                low, high = (result.voice.amount(name, end) for end in ends)
                why = f": from its 5th to its 95th percentile, that goes from {low} to {high}"
            leader = str(result.row(axis)[k])
            label = factor_label(result, leader) if order else result.voice.label(leader)
            lines.append(f"{label} matters most to {words}{why}.")
    return [*lines, *_dependence(result, by_swings)] if lines else []


def _dependence(result: Result, by_swings: bool) -> list[str]:
    """How inputs that move together bear on their ranking."""
    sampling = result.sampling
    if len(result.study.uncertain) < 2 or not (sampling.correlations or sampling.sample_table):
        return []
    if by_swings:
        cure = "" if sampling.sensitivity else " Set sensitivity for indices that count them."
        among = " among the table's columns" if sampling.sample_table else ""
        return [f"A swing moves one input alone, so it ignores the correlations{among}.{cure}"]
    shared = "An index counts what an input tells of those that move with it, so indices overlap."
    return [shared] if sampling.dependence else []


def _weights(result: Result, name: str) -> tuple[np.ndarray, str, str]:
    """The weights at each point, their axis, and their order of Sobol index, or none for swings."""
    for key, order in (("total", "total"), ("first", "first-order")):
        if f"{name}_sobol_{key}" in result.data:
            weights = result.array(f"{name}_sobol_{key}", "input")
            if np.isfinite(weights).any():
                return weights.reshape(-1, weights.shape[-1]), "input", order
    axis = "uncertain_input" if result.sampling.groups else "input"
    swings = result.array(f"{name}_swing", axis, "bound").reshape(-1, result.data.sizes[axis], 2)
    sizes = np.abs(swings[..., 1] - swings[..., 0])
    return np.where(sizes <= _LEAST_SWING * np.abs(swings[..., 0]), 0.0, sizes), axis, ""
