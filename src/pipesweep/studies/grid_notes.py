"""The ranges and flags of a grid, noted block by block and put into words."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..common.text import number, table
from ..inputs.variables import OUTPUTS
from ..models.problem import Problem
from ..solving.advice import count_warnings, counted_warnings, warning_lines
from ..solving.amounts import currency_of, priced, shown


def finite_range(values: np.ndarray) -> list[float] | None:
    ends = [np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)]
    if np.isinf(ends).any():
        return finite_range(np.where(np.isinf(values), np.nan, values))
    return None if np.isnan(ends[0]) else [float(end) for end in ends]


def note_block(results: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """`status` has a value for every case of the block. `cautions` may repeat along an axis."""
    ranges = {n: finite_range(x) for n, x in results.items() if n not in ("status", "cautions")}
    found = {name: ends for name, ends in ranges.items() if ends}
    notes: dict[str, Any] = {
        "ranges": found,
        "flags": count_warnings({"status": results["status"]}),
    }
    if "cautions" in results:
        cases = results["status"].size
        notes["cautions"] = count_warnings({"cautions": results["cautions"]}, cases)
        notes["watched"] = cases
    return notes


def merge_notes(notes: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Blocks stored by release 0.1.0 counted no cautions, so `watched` is the cases that did."""
    ranges: dict[str, list[float]] = {}
    flags: Counter[str] = Counter()
    cautions: Counter[str] = Counter()
    cases = 0
    for note in notes:
        flags.update(note["flags"])
        cautions.update(note.get("cautions", {}))
        cases += note.get("watched", 0)
        for name, (low, high) in note["ranges"].items():
            known = ranges.setdefault(name, [low, high])
            known[:] = min(known[0], low), max(known[1], high)
    return {"ranges": ranges, "flags": dict(flags), "cautions": dict(cautions), "watched": cases}


def grid_warnings(
    summary: Mapping[str, Any],
    points: int,
    system: str = "si",
    named: bool = False,
    friction: str = "",
) -> list[str]:
    checked = summary.get("watched", 0)
    noun = "cases" if checked == points else "cases checked"
    return [
        *counted_warnings(summary["flags"], points, "cases", system, named, friction),
        *counted_warnings(summary.get("cautions", {}), checked, noun, system, named),
    ]


def describe_grid(
    problem: Problem, summary: Mapping[str, Any], points: int, remarks: Mapping[str, Any]
) -> list[str]:
    rows: list[tuple[str, ...]] = []
    for name in problem.outputs:
        ends = name not in problem.idle_outputs and summary["ranges"].get(name)
        if ends and name == "size" and problem.catalogue:
            low, high = (problem.catalogue.names[int(end)] for end in ends)
            rows.append((name, low, "to", high, ""))
        elif ends:
            values, unit = shown(np.array(ends), priced(OUTPUTS[name], currency_of(remarks)))
            rows.append((name, number(values[0]), "to", number(values[1]), unit))
    heading, align = "Ranges found:", "<><><"
    if points == 1:
        heading, align, rows = "Found:", "<><", [(row[0], *row[3:]) for row in rows]
    ranges = [heading, *table(rows, align)] if rows else []
    warnings = [
        *remarks.get("doubts", ()),
        *grid_warnings(summary, points, named=True, friction=problem.friction),
    ]
    if summary.get("watched", 0) < points:
        warnings.append(
            "An earlier release computed some cases, and did not check their velocities. "
            "`pipesweep report` does."
        )
    return [*ranges, *(warning_lines(warnings) or ["No warnings."])]
