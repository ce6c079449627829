"""A main with a class for each reach.

A size of the catalogue stands for the cheapest schedule of its own class and the weaker ones of its
nominal size. The kernels cost each class over the whole length, at the schedule's heads. Costs are
linear in those, so the main's are their mean by length.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pipesweep_kernels import flags
from pipesweep_kernels.machine.program import dtype_of
from pipesweep_kernels.machine.sweep import OutOfBounds, all_within
from pipesweep_kernels.sizing import schedules as kernel
from pipesweep_kernels.sizing.cautions import RATING_DECIDED
from pipesweep_kernels.sizing.every_size import cost_rows
from pipesweep_kernels.sizing.line import OVER_RATING

from ..inputs.checks import Value
from ..inputs.variables import HUGE
from .base import BAND, Definition
from .ground import nominal_sizes
from .period_losses import period_count, period_losses, rows_at_bore
from .problem import Problem, problem_of

Arrays = dict[str, np.ndarray]

_AT_ONCE = 2**18  # cases times sizes times periods
_RATING = "listed_pressure_rating"
_FACTS = ("source_head", "min_pressure_head", "delivery_head", "max_head", "max_head_loss")
_HEADS = ("head", "mean_head", "charged_head")  # those that cost
# These are told of the strongest class that is laid, which is the narrowest.
_OF_THE_STRONGEST = frozenset(
    ["diameter", "velocity", "reynolds", "friction_factor", "pressure_gradient"]
    + ["status", "cautions"]
)
_TIE = 1e-12  # a size whose own class is not laid loses to the one that is


class _Cases(NamedTuple):
    """Some cases, as the kernel takes them."""

    values: dict[str, Any]  # along the first two of three axes, with the sizes on the second
    facts: np.ndarray
    of_sizes: np.ndarray
    of_periods: np.ndarray
    rates: np.ndarray
    weights: Arrays
    weight: np.ndarray  # of the liquid
    missing: np.ndarray


class ByReach(Problem):
    def __init__(self, posed: Definition) -> None:
        super().__init__(posed)
        self.depends = dict.fromkeys(self.outputs, self._varying)

    def flagged_by(self, gaps: frozenset[str]) -> frozenset[str]:
        return self._varying

    def one_case(
        self, fixed: Mapping[str, float], names: Sequence[str]
    ) -> Callable[..., tuple | None]:
        return lambda *values: None

    @functools.cached_property
    def _defaults_in_use(self) -> dict[str, float]:
        return self.in_one_class()._defaults_in_use

    def in_one_class(self) -> Problem:
        given = self.given - {"min_reach"}
        return problem_of(replace(self._posed, class_by_reach=False, given=given))

    @functools.cached_property
    def _classes(self) -> list[np.ndarray]:
        """For each size, the positions of those that it may use: its own, then ever weaker."""
        assert self.catalogue and self.catalogue.pressure_rating
        ratings = np.nan_to_num(self.catalogue.pressure_rating, nan=math.inf)
        classes: dict[int, np.ndarray] = {}
        for group in nominal_sizes(self.catalogue):
            ranked = sorted(group, key=lambda k: -ratings[k])
            classes |= {k: np.array(ranked[rank:]) for rank, k in enumerate(ranked)}
        return [classes[k] for k in range(len(classes))]

    def solve(
        self,
        values: Mapping[str, Value],
        gaps: frozenset[str] = frozenset(),
        out: Mapping[str, np.ndarray] | None = None,
        unchecked: Set[str] = frozenset(),
    ) -> dict[str, Value]:
        if not all(all_within(np.asarray(values[n]), *self._safe_range(n)) for n in unchecked):
            raise OutOfBounds
        shape = self._shape_of(values)
        parts = [self._outputs(cases) for cases in self._in_parts(values, shape)]
        solved: dict[str, Value] = {}
        for name in self.outputs:
            found = np.concatenate([part[name] for part in parts]).astype(dtype_of(name))
            if self.task == "optimize":
                found = found.reshape(shape)
            else:
                positions = np.nan_to_num(values["listed_position"]).astype(int)
                found = found[np.arange(len(found)).reshape(shape), positions]
            if out and name in out:
                np.copyto(out[name], found, casting="unsafe")
                solved[name] = out[name]
            else:
                solved[name] = found if found.size != 1 else float(found.item())
        return solved

    def reach_sizes(self, values: Mapping[str, Value], sizes: Any = None) -> np.ndarray:
        """The position of each reach's class, on a last axis: for `sizes`, or the cheapest."""
        assert self.profile
        if sizes is None:
            sizes = self.with_outputs("size").solve(values)["size"]
        shape = np.broadcast_shapes(self._shape_of(values), np.shape(sizes))
        wanted, start = np.broadcast_to(sizes, shape).ravel(), 0
        laid = np.full((wanted.size, len(self.profile) - 1), np.nan)
        for cases in self._in_parts(values, shape):
            own = wanted[start : start + len(cases.facts)]
            for size in np.unique(own[~np.isnan(own)]).astype(int):
                which = np.flatnonzero(own == size)
                choices = np.empty((which.size, laid.shape[1]), np.int64)
                self._schedule(cases, size, which, choices)
                laid[start + which] = self._classes[size][choices]
            start += own.size
        return laid.reshape(*shape, laid.shape[1])

    def _shape_of(self, values: Mapping[str, Value]) -> tuple[int, ...]:
        return np.broadcast_shapes(*(np.shape(x) for n, x in values.items() if n in self.given))

    def _in_parts(self, values: Mapping[str, Value], shape: tuple[int, ...]) -> Iterator[_Cases]:
        sizes: dict[str, Any] = {n: x[None, :, None] for n, x in self.size_columns.items()}
        if np.all(np.asarray(values.get(_RATING, 0.0)) >= HUGE):  # as `limits.loosened` has it
            sizes[_RATING] = HUGE
        flat = {
            name: np.broadcast_to(x, shape).reshape(-1, 1, 1) if np.ndim(x) else x
            for name, x in values.items()
            if name in self.given
        }
        count = math.prod(shape)
        step = max(_AT_ONCE // (len(self._classes) * period_count(self, values)), 1)
        for start in range(0, count, step):
            some = {
                name: np.array(x[start : start + step]) if isinstance(x, np.ndarray) else x
                for name, x in flat.items()
            }
            yield self._posed_cases(some, sizes, min(step, count - start))

    def _posed_cases(self, given: dict[str, Any], sizes: dict[str, Any], count: int) -> _Cases:
        assert self.profile
        values, missing = given | sizes, np.zeros(count, bool)
        for x in given.values():
            missing |= np.isnan(np.ravel(x))
        losses = period_losses(self, values)
        grid = count, len(self._classes)
        periods = np.shape(losses.slope)[-1]
        # The cost with no head, and then with a metre of each kind.
        metres = {f"scheduled_{n}": np.eye(4)[None, None, k] for k, n in enumerate(_HEADS, 1)}
        costs = rows_at_bore(self, values | metres, "total_cost")["total_cost"]
        costs = np.broadcast_to(costs, (*grid, 4))
        by_head = costs[:, :1, 1:] - costs[:, :1, :1]
        weights = {"head": np.eye(1, periods)[None], **losses.weights}
        rates = sum(by_head[..., [k]] * weights.get(n, 0.0) for k, n in enumerate(_HEADS))
        rows = rows_at_bore(self, values, *_FACTS, "weight", "wall_rating")
        unbounded = values | {"scheduled_head": -math.inf}
        is_allowed = rows_at_bore(self, unbounded, "breach")["breach"] == 0

        def stacked(*arrays: Any, shape: tuple[int, ...]) -> np.ndarray:
            return np.stack([np.broadcast_to(x, shape) for x in arrays], 1).astype(float)

        facts = [*(rows[name] for name in _FACTS), given.get("min_reach", 0.0)]
        price, rating = costs[..., :1] / self.profile.length, rows["wall_rating"] / rows["weight"]
        is_allowed = is_allowed & ~missing[:, None, None]
        return _Cases(
            values,
            stacked(*facts, shape=(count, 1, 1))[..., 0, 0],
            stacked(price, rating, is_allowed, shape=(*grid, 1))[..., 0],
            stacked(losses.slope, losses.surge, shape=(*grid, periods)),
            np.broadcast_to(rates, (count, 1, periods))[:, 0],
            weights,
            np.broadcast_to(rows["weight"], (count, 1, 1))[:, 0],
            missing,
        )

    def _schedule(
        self, cases: _Cases, size: int, which: np.ndarray, choices: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """By case: the share of each class, the head of each period, and the kernel's findings."""
        assert self.profile
        classes = self._classes[size]
        given = (
            cases.facts[which],
            cases.of_sizes[:, :, classes][which],
            cases.of_periods[:, :, classes][which],
            cases.rates[which],
        )
        found = tuple(np.zeros((which.size, n)) for n in (classes.size, cases.rates.shape[1], 6))
        ground = self.profile.chainage, self.profile.elevation
        kernel.schedule_size(*ground, *map(np.ascontiguousarray, given), choices, *found)
        return found

    def _outputs(self, cases: _Cases) -> Arrays:
        """By case; and in `evaluate`, by size too."""
        assert self.profile
        count, sizes = len(cases.facts), len(self._classes)
        most = max(map(len, self._classes))
        members = np.array([np.pad(x, (0, most - x.size), "edge") for x in self._classes])
        shares, found = np.zeros((count, sizes, most)), np.empty((count, sizes, 6))
        heads = np.empty((count, sizes, cases.rates.shape[1]))
        choices = np.empty((1, len(self.profile) - 1), np.int64)
        for k, classes in enumerate(self._classes):
            own = self._schedule(cases, k, np.arange(count), choices)
            shares[:, k, : classes.size], heads[:, k], found[:, k] = own
        found[cases.missing], heads[cases.missing] = np.nan, np.nan
        if self.task == "evaluate":
            every = np.broadcast_to(members, shares.shape)
            solved = self._of_schedules(cases, every, shares, heads, found)
            solved["diameter"] = np.broadcast_to(self.size_columns["diameter"], (count, sizes))
            return solved
        costs, breach = found[..., kernel.COST], found[..., kernel.BREACH]
        costs = costs * (1 + _TIE * (shares > 0).argmax(2))
        allowed = np.where(breach == 0, costs, np.inf)
        rows, size = np.arange(count), allowed.argmin(1)
        own = tuple(x[rows, size, None] for x in (shares, heads, found))
        solved = self._of_schedules(cases, members[size, None], *own)
        solved = {name: x[:, 0] for name, x in solved.items()}
        return self._chosen(cases, solved, costs, breach)

    def _of_schedules(
        self,
        cases: _Cases,
        members: np.ndarray,
        shares: np.ndarray,
        heads: np.ndarray,
        found: np.ndarray,
    ) -> Arrays:
        """The outputs of some schedules of each case, which lie along the second axis."""
        own = {
            "peak_pressure": found[..., kernel.PEAK] * cases.weight,
            "governing_chainage": found[..., kernel.GOVERNING],
            "schedule_gap": found[..., kernel.GAP],
        }
        of_the_choice = {"size", "best_cost", *BAND, *cost_rows(len(self._classes))}
        names = {*self.outputs, "status"} - of_the_choice - own.keys()
        given = {
            f"scheduled_{n}": (x * heads).sum(2, keepdims=True) for n, x in cases.weights.items()
        }
        given["scheduled_head_loss"] = found[..., [kernel.LOSS]]
        pipes = {name: column[members] for name, column in self.size_columns.items()}
        solved = rows_at_bore(self, cases.values | given | pipes, *sorted(names))
        strongest = (shares > 0).argmax(2)[..., None]
        for name, values in solved.items():
            each = np.broadcast_to(values, shares.shape)
            if name in _OF_THE_STRONGEST or np.shape(values)[2:] in ((), (1,)):
                own[name] = np.take_along_axis(each, strongest, 2)[..., 0]
            else:
                own[name] = np.where(shares > 0, shares * each, 0.0).sum(2)
        status = own["status"].astype(np.uint8) & ~np.uint8(flags.INFEASIBLE)
        status = status + flags.INFEASIBLE * (found[..., kernel.BREACH] != 0)
        own["status"] = np.where(cases.missing[:, None], flags.MISSING_INPUT, status)
        own["size"] = np.take_along_axis(members, strongest, 2)[..., 0]
        return own

    def _chosen(self, cases: _Cases, best: Arrays, costs: np.ndarray, breach: np.ndarray) -> Arrays:
        """The outputs of `optimize`, from those of the best size and the costs of all."""
        assert self.catalogue
        least = np.where(breach == 0, costs, np.inf).min(1, keepdims=True)
        has_size, is_cheaper = np.isfinite(least[:, 0]), costs < least
        tolerance = np.reshape((self.defaults | cases.values)["cost_tolerance"], (-1, 1))
        is_close = (breach == 0) & (costs <= least * (1 + tolerance))
        bores, groups = self.size_columns["diameter"], nominal_sizes(self.catalogue)
        widest = next(group for group in groups if bores.size - 1 in group)
        status = best.pop("status") + flags.AT_LIMIT * is_cheaper.any(1)
        status = status + flags.CATALOGUE_EDGE * np.isin(best["size"], [*groups[0], *widest])
        decided = (is_cheaper & (breach == OVER_RATING)).any(1)
        cautions = best.pop("cautions", 0) + RATING_DECIDED * decided
        best["diameter_low"] = np.where(is_close, bores, np.inf).min(1)
        best["diameter_high"] = np.where(is_close, bores, 0.0).max(1)
        no_size = np.where(cases.missing, flags.MISSING_INPUT, flags.INFEASIBLE)
        signed = np.where(breach == 0, costs, -costs)
        return {
            **{name: np.where(has_size, x, np.nan) for name, x in best.items()},
            **dict(zip(cost_rows(bores.size), signed.T, strict=True)),
            "best_cost": least[:, 0],
            "status": np.where(has_size, status, no_size),
            "cautions": np.where(has_size, cautions, 0),
        }
