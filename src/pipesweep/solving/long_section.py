"""The levels and pressures of one pipe along the whole of its profile."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..models.period_losses import period_losses, rows_at_bore
from ..models.problem import Problem
from ..models.reaches import ByReach

_MOST_WORK = 20_000_000  # points times periods; beyond it, periods are taken evenly by their loss
_LEVEL_WITH = 1e-6  # metres


@dataclass(frozen=True)
class LongSection:
    """Levels are in metres. What may jump between reaches has two columns, for the ends of each."""

    chainage: np.ndarray
    elevation: np.ndarray
    needed: np.ndarray  # the least level of the grade line; at the pump, that of the source
    grade: np.ndarray  # in the hardest period
    standing: float  # the level when the pump is off
    highest: np.ndarray  # in any period, with surge
    sizes: np.ndarray  # by reach, as are the next three; NaN without a catalogue
    velocity: np.ndarray
    surge: np.ndarray
    rating: np.ndarray  # as head
    weight: float  # of the liquid

    @property
    def head(self) -> float:
        return float(self.grade[0] - self.needed[0])

    @property
    def governing(self) -> np.ndarray:
        """The points that have no head to spare. At a kink of the cost there are two."""
        return np.flatnonzero(self.grade[1:] - self.needed[1:] < _LEVEL_WITH) + 1

    @property
    def pressure(self) -> np.ndarray:
        """The peak, as head."""
        return self.highest - at_ends(self.elevation)

    @property
    def lowest(self) -> np.ndarray:
        """The grade line after a sudden stop of the pump."""
        return at_ends(self.grade) - self.surge[:, None]

    @property
    def runs(self) -> list[slice]:
        """The reaches of each run of one class."""
        changes = np.flatnonzero(np.abs(np.diff(self.sizes)) > 0) + 1
        ends = [0, *changes.tolist(), self.sizes.size]
        return [slice(*pair) for pair in zip(ends, ends[1:], strict=False)]

    def hardest_point(self, run: slice = slice(0, None)) -> tuple[int, float]:
        """The point of the highest pressure in some reaches, and that pressure in Pa."""
        pressure = self.pressure[run]
        reach, end = divmod(int(pressure.argmax()), 2)
        return run.start + reach + end, float(pressure.max()) * self.weight


def at_ends(by_point: np.ndarray) -> np.ndarray:
    return np.column_stack([by_point[:-1], by_point[1:]])


def long_section(problem: Problem, values: Mapping[str, Any], pipe: float) -> LongSection:
    """Of one case. `pipe` is a position in the catalogue, or a bore if there is none."""
    profile = problem.profile
    assert profile
    given = {name: x for name, x in values.items() if name in problem.given}
    sizes = np.full(len(profile) - 1, pipe if problem.catalogue else np.nan)
    if isinstance(problem, ByReach):
        sizes = problem.reach_sizes(given, pipe)
    laid, kinds = np.unique(np.nan_to_num(sizes).astype(int), return_inverse=True)
    columns = problem.size_columns or {"diameter": np.array([pipe])}
    given |= {name: column[laid][None, :, None] for name, column in columns.items()}
    losses = period_losses(problem, given)
    slopes, surges = (
        np.reshape(x, (laid.size, -1)) for x in np.broadcast_arrays(losses.slope, losses.surge)
    )
    facts = ("source_head", "min_pressure_head", "delivery_head", "weight")
    rows = rows_at_bore(problem, given, *facts, "wall_rating", "velocity")
    source, on_the_way, at_the_end, weight = (float(np.ravel(rows[name])[0]) for name in facts)
    needed = profile.elevation + on_the_way
    needed[0], needed[-1] = source, profile.elevation[-1] + at_the_end
    standing, lengths = max(source, float(profile.elevation.max())), np.diff(profile.chainage)

    def grade_line(period: int) -> np.ndarray:
        lost = np.append(0.0, np.cumsum(slopes[kinds, period] * lengths))
        return (needed + lost).max() - lost

    def by_reach(name: str) -> np.ndarray:
        return np.broadcast_to(np.ravel(rows[name]), laid.size)[kinds]

    periods = np.argsort(slopes[0])
    count = min(periods.size, 2000, max(_MOST_WORK // len(profile), 2))
    highest = np.full((kinds.size, 2), -np.inf)
    for period in periods[np.linspace(0, periods.size - 1, count).round().astype(int)]:
        level = at_ends(np.maximum(grade_line(period), standing)) + surges[kinds, period, None]
        np.maximum(highest, level, out=highest)
    return LongSection(
        profile.chainage,
        profile.elevation,
        needed,
        grade_line(0),
        standing,
        highest,
        sizes,
        by_reach("velocity"),
        surges[kinds, 0],
        by_reach("wall_rating") / weight,
        weight,
    )
