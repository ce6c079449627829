"""The optimum of a study over the box that its swept inputs span."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..answers.voice import Voice
from ..catalogue.price_fit import fit_prices
from ..common.errors import InputError
from ..inputs.variables import INPUTS, Is, inputs_that
from ..models.posing import pose
from ..models.problem import Problem
from ..solving.broadcast import solve
from ..studies.study import Study

_LATTICE_POINTS = {2: 41, 3: 15, 4: 8}
_SCATTERED_POINTS = 2**16


@dataclass(frozen=True)
class Range:
    """A swept input in SI, with a coordinate from 0 to 1 in which its effect is nearly even."""

    low: float
    high: float

    @property
    def _origin(self) -> float | None:
        if self.low < 0:
            return None
        return 0.0 if self.low > 0 else -0.05 * self.high

    def fraction(self, values: Any) -> Any:
        if self._origin is None:
            return (values - self.low) / (self.high - self.low)
        first, last = self.low - self._origin, self.high - self._origin
        return np.log((values - self._origin) / first) / np.log(last / first)

    def value(self, fractions: Any) -> Any:
        if self._origin is None:
            values = self.low + fractions * (self.high - self.low)
        else:
            first, last = self.low - self._origin, self.high - self._origin
            values = self._origin + first * (last / first) ** fractions
        return np.clip(values, self.low, self.high)


@dataclass(frozen=True)
class Box:
    """A problem with a continuous diameter, and the ranges of its swept inputs."""

    study: Study
    voice: Voice
    held: dict[str, float]  # the fixed inputs, and those swept over a single value
    problem: Problem
    fixed: dict[str, float]  # those, and what stands in for a catalogue
    ranges: Mapping[str, Range]

    def narrowed(self, name: str, to: Range) -> "Box":
        return replace(self, ranges={**self.ranges, name: to})

    def cases(self, fractions: np.ndarray) -> dict[str, np.ndarray]:
        """The inputs at points of the unit cube, which are the rows of `fractions`."""
        columns = zip(self.ranges.items(), fractions.T, strict=True)
        return {name: extent.value(column) for (name, extent), column in columns}

    def lattice(self, fineness: int = 1) -> np.ndarray:
        """Evenly spaced points of the unit cube, its corners among them."""
        count = len(self.ranges)
        steps = np.linspace(0, 1, fineness * (_LATTICE_POINTS[count] - 1) + 1)
        return np.stack(np.meshgrid(*[steps] * count, indexing="ij"), axis=-1).reshape(-1, count)

    def survey(self) -> np.ndarray:
        """A fine lattice, and random points for what lies between its rows."""
        scattered = np.random.default_rng(0).random((_SCATTERED_POINTS, len(self.ranges)))
        return np.vstack([self.lattice(2), scattered])

    def optimum(self, cases: Mapping[str, Any]) -> dict[str, np.ndarray]:
        return solve(self.problem, {**self.fixed, **cases})


def box_of(study: Study, system: str) -> Box:
    """Check that a study suits a nomograph. A catalogue gives way to its smooth price law."""
    problem = study.problem
    if problem.task != "optimize":
        raise InputError('A nomograph finds the optimum diameter. Set task = "optimize".')
    if study.uncertain:
        name = next(iter(study.uncertain))
        raise InputError(
            f"A nomograph cannot take the distribution of {name}. Give it a range or one value."
        )
    held, ranges = dict(study.fixed), {}
    for name, axis in study.axes.items():
        values = axis.values[~np.isnan(axis.values)]
        if not values.size:
            raise InputError(f"{name} has no value but NaN. Give it a number or a range.")
        if values.size == 1:
            held[name] = float(values[0])
        else:
            ranges[name] = Range(float(values.min()), float(values.max()))
    if len(ranges) not in _LATTICE_POINTS:
        swept = f"{len(ranges)}: {', '.join(ranges)}" if ranges else "none"
        cure = "Give some a single value." if len(ranges) > 4 else "Give more inputs a range."
        raise InputError(
            f"A nomograph needs two, three or four swept inputs, and this study has {swept}. {cure}"
        )
    if whole := ranges.keys() & set(problem.whole_inputs):
        raise InputError(
            f"With growth a {min(whole)} is whole years, so it cannot be a scale. "
            "Give it one value."
        )
    fixed = held | _in_place_of_catalogue(problem, set(ranges))
    settings = {name: x for name, x in problem.settings.items() if name != "catalogue"}
    smooth = pose("optimize", [*fixed, *ranges], **settings)
    smooth.check_has_minimum(fixed | {name: extent.low for name, extent in ranges.items()})
    smooth = smooth.with_outputs("diameter", "velocity", "status")
    return Box(study, Voice.of(study, system), held, smooth, fixed, ranges)


def _in_place_of_catalogue(problem: Problem, swept: set[str]) -> dict[str, float]:
    catalogue, inputs = problem.catalogue, {}
    if catalogue is None:
        return {}
    for name in set(inputs_that(Is.WALL)).intersection(problem.listed):
        if np.isfinite(column := catalogue.by_size[name]).all():
            if name in swept:
                raise InputError(
                    f"{name} has no effect, because the catalogue lists it. Leave it out."
                )
            inputs[name] = float(np.median(column))
    if catalogue.prices is None:
        return inputs
    if not problem.model.takes_price_law:
        raise InputError(
            f"A nomograph needs a price for every diameter, and {problem.model.name} cannot take "
            "one from a priced catalogue. Use a catalogue without prices."
        )
    law = fit_prices(catalogue)
    if not INPUTS["price_exponent"].low <= law.price_exponent <= INPUTS["price_exponent"].high:
        raise InputError(
            f"The catalogue's prices go as the bore to the power {law.price_exponent:.2g}, "
            "which gives no economic diameter. Check the prices."
        )
    return inputs | law.inputs
