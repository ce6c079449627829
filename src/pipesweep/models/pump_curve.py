"""A pump's curve: its head and its efficiency against its flow, joined by straight lines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..common.errors import InputError
from ..inputs.variable import Usual
from ..inputs.variables import INPUTS, OUTPUTS

MOST_POINTS = 1000
COLUMNS = {
    "flow": INPUTS["flow"],
    "head": replace(OUTPUTS["head"], usual=Usual(0, 1e4, "ft")),
    "efficiency": replace(INPUTS["efficiency"], above_low=False),
}


@dataclass(frozen=True)
class PumpCurve:
    """Make one with `read_pump_curve`. It is that of one pump, and its flows rise."""

    flow: tuple[float, ...]
    head: tuple[float, ...]
    efficiency: tuple[float, ...]
    currency = None

    def __len__(self) -> int:
        return len(self.flow)

    @property
    def in_words(self) -> str:
        return f"pump curve of {len(self)} points"

    @property
    def best_flows(self) -> tuple[float, float]:
        """The first and the last flow at which the efficiency is highest."""
        best = np.array(self.flow)[np.equal(self.efficiency, max(self.efficiency))]
        return float(best[0]), float(best[-1])

    def describe(self) -> dict[str, list[float]]:
        """The table as JSON data, from which `read_pump_curve` makes it again."""
        return {name: list(getattr(self, name)) for name in COLUMNS}


def curve_of(
    source: str, columns: Mapping[str, np.ndarray], row: Callable[[int], str]
) -> PumpCurve:
    """From the `COLUMNS` in SI, in any order. `source` and `row` name a place in messages."""
    if not 2 <= columns["flow"].size <= MOST_POINTS:
        raise InputError(
            f"{source} needs from 2 to {MOST_POINTS:,} points, and has {columns['flow'].size:,}."
        )
    for name in ("flow", "head"):
        for index in np.flatnonzero(np.isnan(columns[name])).tolist():
            raise InputError(f"{source}, {row(index)}: the {name} is missing. Fill it in.")
    order = np.argsort(columns["flow"], kind="stable")
    flow, head, efficiency = (columns[name][order] for name in COLUMNS)
    for k in np.flatnonzero(np.diff(flow) == 0):
        raise InputError(
            f"{source}, {row(order[k])} and {row(order[k + 1])}: one flow is there twice. Give "
            "each flow once, and one curve a table; where picks one impeller of several."
        )
    if (rises := np.flatnonzero(np.diff(head) > 0)).size:
        k = rises[-1]
        raise InputError(
            f"{source}: the head rises with the flow from {row(order[k])} to {row(order[k + 1])}, "
            "so the pump may meet the line twice, and hunt between the two. Check those rows, or "
            f"keep only the falling part of the curve, from {row(order[k + 1])} on."
        )
    if head[0] == 0:
        raise InputError(f"{source} has no head at any flow. Give the pump's head.")
    efficiency = _filled(flow, efficiency)
    for k in np.flatnonzero(np.isnan(efficiency) | (efficiency == 0) & (flow * head > 0)):
        raise InputError(
            f"{source}, {row(order[k])}: the efficiency is missing or 0. Give one above 0, or "
            "leave the point out."
        )
    if not efficiency.any():
        raise InputError(f"{source} has no efficiency above 0. Add a point between its ends.")
    return PumpCurve(*(tuple(x.tolist()) for x in (flow, head, efficiency)))


def _filled(flow: np.ndarray, efficiency: np.ndarray) -> np.ndarray:
    """Makers leave it out at shut-off, where it is 0, and between the points that they mark."""
    efficiency = np.where(np.isnan(efficiency) & (flow == 0), 0.0, efficiency)
    if not (known := ~np.isnan(efficiency)).any():
        return efficiency
    return np.interp(flow, flow[known], efficiency[known], left=np.nan, right=np.nan)
