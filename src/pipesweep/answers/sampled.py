"""The answer for a sampled study: the pipe to buy first, and hindsight as hindsight."""

import numpy as np
import xarray as xr

from ..common.text import count_of, percent
from ..inputs.variables import FLAGS, OUTPUTS
from ..models.problem import SIZE_AXIS
from ..studies.summary import finite_range
from .answer import Answer, Column, Table
from .case import period_note
from .decision import reliability_beyond_samples, verdict
from .grid import range_headline
from .information import information_table
from .result import Result
from .sampling_error import to_its_error
from .tables import NEIGHBOURS, range_tables, size_table
from .voice import share_cell
from .warnings import counted_warnings

_OF_ANY_PIPE = ("infeasible", "missing_input")
_BOUGHT, _OWN = "robust_", ""  # what leads the names of a pipe's statistics


def _headline(result: Result) -> Answer:
    data, voice = result.data, result.voice
    if "robust_diameter" in data and data["robust_diameter"].isnull().all():
        return Answer("No pipe can be recommended")
    if _is_by_size(result):
        return Answer("Expected cost of each size")
    leads = ["robust_size", "robust_diameter", *["diameter_mean"] * result.optimizes]
    leads = [name for name in (*leads, "total_cost_mean") if name in data]
    if result.points > 1 or not leads:
        means = [f"{name}_mean" for name in _outputs(result, _OWN)]
        ranges = {n: ends for n in leads or means if (ends := finite_range(data[n].values))}
        return Answer(range_headline(result, ranges))
    if "robust_diameter" not in data:
        words = "Mean of the best bores in hindsight" if "diameter" in leads[0] else "Expected cost"
        return Answer(f"{words}: {voice.amount(leads[0], result.value(leads[0]))}")
    size = f"{voice.size(result.value('robust_size'))}, " if voice.sizes else ""
    bore = to_its_error(result, "robust_diameter", "diameter")
    return Answer(f"Pipe to buy: {size}bore {bore}")


def _verdict(result: Result) -> Answer:
    return Answer(lines=[*verdict(result), *filter(None, [period_note(result.study.problem)])])


def _outputs(result: Result, pipe: str) -> list[str]:
    return [name for name in OUTPUTS if f"{pipe}{name}_mean" in result.data]


def _pipe_to_buy(result: Result) -> Answer:
    if "robust_diameter" not in result.data or result.data["robust_diameter"].isnull().all():
        return Answer()
    samples, subset = result.sampling.samples, result.sampling.decision_samples
    extent = f"{'the first ' * (subset < samples)}{count_of(subset, 'sample')}"
    return _statistics(result, _BOUGHT, f"The pipe to buy, over {extent}")


def _hindsight(result: Result) -> Answer:
    whose = "In hindsight, with each sample's own best pipe" if result.optimizes else "The pipe"
    return _statistics(result, _OWN, f"{whose}, over {count_of(result.sampling.samples, 'sample')}")


def _statistics(result: Result, pipe: str, caption: str) -> Answer:
    """In full for one grid point, and the ranges of the means for several."""
    names, voice = _outputs(result, pipe), result.voice
    if result.points > 1:
        means = {name: result.data[f"{pipe}{name}_mean"].values for name in names}
        ranges = {name: ends for name, x in means.items() if (ends := finite_range(x))}
        caption += f": the means at {result.points:,} grid points"
        return Answer(tables=range_tables(caption, ranges, voice))
    spreads = {} if pipe == _BOUGHT else {"stderr": ("± error", 2), "sd": ("SD", 4)}
    rows = [
        [
            voice.label(name),
            voice.cell(name, result.value(f"{pipe}{name}_mean")),
            *(
                voice.cell(f"{name}_{kind}", result.value(f"{name}_{kind}"), digits)
                for kind, (_, digits) in spreads.items()
            ),
            *(voice.cell(name, x) for x in result.row(f"{pipe}{name}_quantile")),
            voice.unit(name),
        ]
        for name in names
        if (pipe, name) != (_BOUGHT, "diameter")
    ]
    titles = [title for title, _ in spreads.values()]
    header = ["", "Mean", *titles, *map(percent, result.row("quantile")), "Unit"]
    return Answer(tables=[Table(caption, header, rows)] if rows else [])


def _is_by_size(result: Result) -> bool:
    """Whether this is one point of an `evaluate`, with all its sizes."""
    axes = [axis for axis, length in result.data["status"].sizes.items() if length > 1]
    return axes == [SIZE_AXIS] and "total_cost_mean" in result.data


def _cost_of_each_size(result: Result) -> Answer:
    if not _is_by_size(result):
        return Answer()
    sizes = result.voice.column("size", result.row(SIZE_AXIS))
    costs = result.voice.column("expected_cost", result.row("total_cost_mean"))
    return Answer(tables=[Table.of(f"Over {result.sampling.samples:,} samples", sizes, costs)])


def unreliable(result: Result) -> np.ndarray:
    """At one grid point, the sizes or candidate bores that `reliability` rules out."""
    breaches = result.row("breach_probability")
    return ~(result.sampling.allows(breaches) | np.isnan(breaches))


def _sizes_compared(result: Result) -> Answer:
    catalogue = result.study.catalogue
    if not catalogue or "cost_p95" not in result.data or result.points > 1:
        return Answer()
    voice, sizes, chosen = result.voice, result.row(SIZE_AXIS), result.value("robust_size")
    costs, wins = result.row("expected_cost"), result.row("best_probability")
    risky = unreliable(result)
    near = ~(np.abs(sizes - chosen) > NEIGHBOURS) | (wins >= 0.01)
    rivals = np.flatnonzero(~risky & (sizes != chosen) & np.isfinite(costs))
    near[rivals[np.argsort(costs[rivals])[:1]]] = True  # in another class, it may be far away
    figures = [
        voice.column("diameter", np.array(catalogue.diameters)[sizes[near]]),
        voice.column("expected_cost", costs[near]),
        Column("95th percentile", voice.column("total_cost", result.row("cost_p95")[near]).cells),
        Column("Breaks a limit", list(map(share_cell, result.row("breach_probability")[near]))),
        Column("Best in hindsight", list(map(share_cell, wins[near]))),
    ]
    remarks = np.where(sizes == chosen, "buy", np.where(risky, "too risky", ""))
    return Answer(tables=[size_table(sizes[near], figures, remarks[near].tolist(), voice)])


def _counts(counts: xr.DataArray, axis: str) -> tuple[dict[str, int], int]:
    """Summed over the grid; and at how many of its points they were counted."""
    rows = counts.transpose(..., axis).values.reshape(-1, counts.sizes[axis])
    totals = dict(zip(counts[axis].values, map(int, np.nansum(rows, axis=0)), strict=True))
    return totals, int(np.count_nonzero(~np.isnan(rows[:, 0])))


def sampled_warnings(result: Result) -> list[str]:
    """With a decision, those of the pipe to buy; without one, those of each sample's pipe."""
    data, voice = result.data, result.voice
    samples, subset = result.sampling.samples, result.sampling.decision_samples
    flags, points = _counts(data["flag_count"], "flag")
    is_checked = "warning" in data.dims
    checked, checked_points = _counts(data["warning_count"], "warning") if is_checked else ({}, 0)
    if "further_warning" in data.dims:
        checked |= _counts(data["further_warning_count"], "further_warning")[0]
    noun = "samples in hindsight" if "robust_diameter" in data else "samples"
    checked_noun = "samples" if subset == samples else "samples checked"
    if checked and "robust_diameter" in data:
        flags, noun = {name: flags[name] for name in _OF_ANY_PIPE}, "samples"
        checked_noun = "samples of the pipe to buy"
    else:
        checked = {name: count for name, count in checked.items() if name not in flags}
    status = np.nan_to_num(data["status"].values).astype(np.uint8)
    unfinished = int(np.count_nonzero(status & FLAGS["not_computed"].mask))
    return [
        *counted_warnings(flags, samples * points, noun, voice),
        *counted_warnings(checked, subset * checked_points, checked_noun, voice),
        *counted_warnings({"not_computed": unfinished}, status.size, "grid points", voice),
    ]


def _warnings(result: Result) -> Answer:
    warnings = sampled_warnings(result)
    if "warning_count" not in result.data:
        warnings.append(
            "An earlier release began this store, so it lacks the statistics of the pipe to buy, "
            "and velocities were not checked. Run with --overwrite for both."
        )
    return Answer(warnings=warnings)


def sobol_warnings(result: Result) -> list[str]:
    """Why some Sobol indices are zero or NaN, and a reliability that the samples cannot show."""

    def where(count: int) -> str:
        return f" at {count:,} of {result.points:,} grid points" if result.points > 1 else ""

    warnings = [
        f"The {result.voice.label(name).lower()} never varies{where(count)}, so its Sobol indices "
        "are stored as zeros."
        for name, count in result.summary["constant"].items()
    ]
    if refused := result.summary["refused"]:
        warnings.append(
            f"The Sobol indices are refused, and stored as NaN{where(max(refused.values()))}, "
            "because some samples are infeasible. Loosen the limits, or narrow the distributions."
        )
    return [*warnings, *reliability_beyond_samples(result)]


SECTIONS = (
    _headline,
    _verdict,
    _cost_of_each_size,
    _pipe_to_buy,
    _sizes_compared,
    information_table,
    _hindsight,
    _warnings,
)
