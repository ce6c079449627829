"""What a study's samples can show, and what they cannot."""

import math

import numpy as np

from ..common.text import percent, share
from ..studies.samples.settings import Sampling
from .result import Result

FEW_BREACHES = 10
_CONFIDENCE = 0.95
_ROUGH = 0.01  # of a bore or a cost
_ERRORS_APART = 2.0  # two costs that are nearer than this may lie either way round


def reliability_shown(count: int, breach: float) -> float:
    """Clopper and Pearson's lower bound on the probability of meeting the limits."""
    from scipy.special import betaincinv

    broken = round(breach * count)
    return float(betaincinv(count - broken, broken + 1, 1 - _CONFIDENCE)) if broken < count else 0.0


def is_beyond(sampling: Sampling, count: int) -> bool:
    """Whether so many samples could not show the reliability, even with no breach."""
    return reliability_shown(count, 0.0) < sampling.reliability


def unproved_reliability(sampling: Sampling, count: int, breach: float) -> list[str]:
    """A line, if too few of `count` samples may break the limits to judge the reliability by."""
    wanted = sampling.reliability
    if count * (1 - wanted) >= FEW_BREACHES or reliability_shown(count, breach) >= wanted:
        return []
    line = (
        f"{count:,} samples are too few, and cannot show a reliability of {percent(wanted)}: with "
        f"{percent(_CONFIDENCE)} confidence they show {share(reliability_shown(count, breach))}."
    )
    if wanted == 1:
        return [line]
    needed = f"at least {round(FEW_BREACHES / (1 - wanted)):,}"
    if sampling.sample_table:
        return [f"{line} That takes {needed} rows."]
    key = "samples" if count == sampling.samples else "decision_samples"
    return [f"{line} Raise {key} to {needed}."]


def deciding_count(result: Result) -> int:
    """The samples on which the pipe to buy was chosen; of several points, the least number."""
    if result.voice.sizes:
        return result.sampling.samples
    counts = result.data.get("deciding_count")
    if counts is None or counts.isnull().all():
        return result.sampling.decision_samples
    return int(counts.min())


def to_its_error(result: Result, name: str, kind: str) -> str:
    """A result of one point. A rough one ends at the first digit that its standard error moves."""
    value = result.value(name)
    error = result.value(f"{name}_stderr") if f"{name}_stderr" in result.data else math.nan
    if not error > _ROUGH * value > 0:
        return result.voice.amount(kind, value)
    shown, unsure = (result.voice.shown(kind, x) for x in (value, error))
    digits = max(math.floor(math.log10(shown)) - math.floor(math.log10(unsure)) + 1, 2)
    return result.voice.amount(kind, value * float(f"{shown:.{digits}g}") / shown, digits)


def sampling_error(result: Result) -> list[str]:
    """Of the pipe to buy at one point. Stores of earlier releases hold none."""
    if "robust_cost_stderr" not in result.data:
        return []
    errors = []
    for name, kind, words in (("diameter", "diameter", "bore"), ("cost", "total_cost", "cost")):
        if (error := result.data.get(f"robust_{name}_stderr")) is not None and error.notnull():
            is_nought = error.values.item() < 1e-9 * result.value(f"robust_{name}")
            amount = result.voice.amount(kind, 0.0 if is_nought else error.values.item(), 2)
            errors.append(f"± {amount} in its {words}")
    if not errors:
        return []
    over = f"{deciding_count(result):,} {'rows' if result.sampling.sample_table else 'samples'}"
    line = f"Sampling error: {' and '.join(errors)} (the standard error, over {over})."
    return [line, *(_close_rival(result) if result.voice.sizes else _rough_bore(result))]


def _more(result: Result) -> str:
    return "Add rows" if result.sampling.sample_table else "Raise samples"


def _rough_bore(result: Result) -> list[str]:
    if not result.value("robust_diameter_stderr") > _ROUGH * result.value("robust_diameter"):
        return []
    bound = "" if result.sampling.sample_table else ", or bound the distributions with low and high"
    return [
        "So few futures decide the bore that this error is itself rough, and a more extreme one "
        f"could move it further. {_more(result)}{bound}."
    ]


def _close_rival(result: Result) -> list[str]:
    excess = result.row("expected_cost") - result.value("robust_cost")
    errors = result.row("excess_cost_stderr")
    is_reliable = result.sampling.allows(result.row("breach_probability"))
    close = np.flatnonzero(is_reliable & (excess >= 0) & (excess < _ERRORS_APART * errors))
    if not close.size:
        return []
    k = close[excess[close].argmin()]
    more, error = (result.voice.amount("total_cost", x[k], 2) for x in (excess, errors))
    return [
        f"The samples cannot tell it from {result.voice.size(k)}, which costs {more} more, "
        f"± {error}. {_more(result)} to choose between them."
    ]


def sampling_error_over_grid(result: Result) -> list[str]:
    errors = [
        f"{share(float(ratios.max()))} of the {words}"
        for name, words in (("robust_diameter", "bore"), ("robust_cost", "cost"))
        if f"{name}_stderr" in result.data
        and (ratios := result.data[f"{name}_stderr"] / result.data[name]).notnull().any()
    ]
    return (
        [f"Sampling error: at most {' and '.join(errors)} (the standard error)."] if errors else []
    )
