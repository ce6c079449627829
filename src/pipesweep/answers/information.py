"""What knowing each input would save, and where the pipe to buy is then the wrong one."""

import numpy as np

from ..common.text import share
from .answer import Answer, Column, Table
from .result import Result
from .wording import plain

_WRONG = 0.01  # of the expected cost. Where any bore is on sale, some other is always a hair better
_LEAST_VALUE = 1e-9  # of it; less is rounding
_MOST_PARTS = 3
_ERRORS_APART = 3.5  # among so many slices, some come out smaller by chance
_BRIDGED = 0.05  # of the futures: a narrower gap between two like parts is the samples' noise


def factor_label(result: Result, name: str) -> str:
    """Of an entry on the axis `input`, which may be a group that the user named."""
    is_group = name in dict(result.sampling.groups)
    return f"The group {plain(name)}" if is_group else result.voice.label(name)


def _in_sentence(result: Result, name: str) -> str:
    is_group = name in dict(result.sampling.groups)
    return f"the group {plain(name)}" if is_group else result.voice.name(name)


def _of_input(result: Result, name: str, k: int) -> np.ndarray:
    return result.data[name].isel(input=k).values.ravel()


def _where(result: Result, k: int, slices: np.ndarray, shares: np.ndarray) -> str:
    """The part of the input's range that these slices span."""
    part, edges = (
        f"{share(min(shares[slices].sum(), 1))} of the futures",
        _of_input(result, "slice_edges", k),
    )
    if np.isnan(edges).any():
        return f"in {part}"
    name = str(result.row("input")[k])
    low, high = (result.voice.stated(name, edges[j], 4) for j in (slices[0], slices[-1] + 1))
    ends = [f"above {low}"] * bool(shares[: slices[0]].any())
    ends += [f"up to {high}"] * bool(shares[slices[-1] + 1 :].any())
    return f"{' and '.join(ends) or 'throughout'} ({part})"


def _better(result: Result, k: int, slices: np.ndarray, shares: np.ndarray) -> str:
    """The pipes that are best in these slices, and why."""
    kind = "size" if result.voice.sizes else "diameter"
    best = _of_input(result, f"slice_{kind}", k)[slices]
    if np.isnan(best).all():
        return "no pipe is reliable"
    pipes = "a bore of " * (kind == "diameter") + result.voice.span(kind, best.min(), best.max(), 3)
    saving = np.average(_of_input(result, "slice_saving", k)[slices], weights=shares[slices])
    if not saving:
        return f"the limits need {pipes}"
    return f"{pipes} would save {result.voice.amount('total_cost', saving, 3)}"


def _is_shown(result: Result, k: int, slices: np.ndarray, shares: np.ndarray) -> bool:
    """Whether, in these slices together, the saving or the risk stands out of the noise."""
    saving, error, breach = (
        _of_input(result, f"slice_{name}", k)[slices] * shares[slices]
        for name in ("saving", "saving_stderr", "breach_probability")
    )
    part, allowed = shares[slices].sum(), 1 - result.sampling.reliability
    scatter = np.sqrt(part * allowed * (1 - allowed) / result.sampling.decision_samples)
    is_risky = breach.sum() > part * allowed + _ERRORS_APART * scatter
    return is_risky or saving.sum() > _ERRORS_APART * np.linalg.norm(error)


def wrong_parts(result: Result, k: int) -> list[str]:
    """At one point, each part of an input's range in which another pipe should be bought."""
    shares, savings = (_of_input(result, f"slice_{n}", k) for n in ("probability", "saving"))
    kind = "size" if result.voice.sizes else "diameter"
    best, bought = _of_input(result, f"slice_{kind}", k), result.value(f"robust_{kind}")
    if result.voice.sizes:
        is_wrong = best != bought
    else:
        is_risky = (savings == 0) & ~np.isclose(best, bought, rtol=1e-3)
        is_wrong = is_risky | (savings > _WRONG * result.value("robust_cost"))
    sides = np.where(is_wrong, np.nan_to_num(np.sign(best - bought), nan=2), 0)
    runs: list[list[int]] = []
    for j in np.flatnonzero((shares > 0) & (sides != 0)).tolist():
        last = runs[-1][-1] if runs else None
        if last is None or sides[last] != sides[j] or shares[last + 1 : j].sum() > _BRIDGED:
            runs.append([])
        runs[-1].append(j)
    shown = [run for run in map(np.array, runs) if _is_shown(result, k, run, shares)]
    largest = sorted(shown, key=lambda slices: -shares[slices].sum())[:_MOST_PARTS]
    told = [
        f"{_where(result, k, slices, shares)}, where {_better(result, k, slices, shares)}"
        for slices in sorted(largest, key=min)
    ]
    return told + ["in other, smaller parts"] * (len(shown) > _MOST_PARTS)


def worth_knowing(result: Result) -> list[str]:
    """The verdict's line on the input whose forecast is worth most."""
    if "information_value" not in result.data:
        return []
    names = result.row("input")
    values = result.array("information_value", "input").reshape(-1, names.size)
    shares = values / result.array("robust_cost").reshape(-1, 1)
    if not np.isfinite(shares).any():
        return []
    if not (leading := shares[(shares > _LEAST_VALUE).any(axis=1)]).size:
        return ["Knowing any one input before buying would save nothing."]
    wins = np.bincount(leading.argmax(axis=1))
    k = int(wins.argmax())
    lead = f"Best worth knowing before buying is {_in_sentence(result, str(names[k]))}"
    if result.points > 1:
        return [
            f"{lead}, at {wins[k]:,} of {result.points:,} grid points. It would save at most "
            f"{share(leading[:, k].max())} of the cost."
        ]
    line = f"{lead}: that alone would save {result.voice.amount('total_cost', values[0, k], 3)}."
    if parts := wrong_parts(result, k):
        line += f" The pipe to buy is the wrong one {'; and '.join(parts)}."
    return [line]


def information_table(result: Result) -> Answer:
    if "information_value" not in result.data or result.points > 1:
        return Answer()
    values, voice = result.row("information_value"), result.voice
    if np.isnan(values).all():
        return Answer()
    names, savings, parts = [], [], []
    for k in np.argsort(-values, stable=True):
        told = wrong_parts(result, k) or ["nowhere that the samples show"]
        is_nought = values[k] < _LEAST_VALUE * result.value("robust_cost")
        names += [factor_label(result, str(result.row("input")[k])), *[""] * len(told[1:])]
        savings += [
            voice.cell("total_cost", 0.0 if is_nought else values[k], 3),
            *[""] * len(told[1:]),
        ]
        parts += told
    wrong = f"A bore counts as wrong where another saves over {share(_WRONG)} of the expected cost."
    table = Table.of(
        "Knowing one input before buying",
        Column("Input", names),
        Column(voice.title("total_cost", "Saves"), savings),
        Column("Where the pipe to buy is the wrong one", parts),
        note="" if voice.sizes else wrong,
    )
    return Answer(tables=[table])
