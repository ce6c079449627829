"""The ranges and flags of a result, noted tile by tile."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..solving.cautions import count_warnings


def finite_range(values: np.ndarray) -> list[float] | None:
    ends = [np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)]
    if np.isinf(ends).any():
        return finite_range(np.where(np.isinf(values), np.nan, values))
    return None if np.isnan(ends[0]) else [float(end) for end in ends]


def ranges_of(results: Mapping[Any, Any], names: Iterable[str]) -> dict[str, list[float]]:
    return {name: ends for name in names if (ends := finite_range(np.asarray(results[name])))}


def note_block(results: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """`status` has a value for every case of the block. `cautions` may repeat along an axis."""
    notes: dict[str, Any] = {
        "ranges": ranges_of(results, (n for n in results if n not in ("status", "cautions"))),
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
