"""A grid, its uncertain inputs and the way to sample them, all checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..engine.grids import Grid
from ..inputs.variables import INPUTS
from ..models.base import BAND
from ..solving.advice import watched
from ..studies.samples.reading import NEGLIGIBLE, read_distribution
from ..studies.samples.sampler import Sampler
from ..studies.samples.settings import read_sampling
from .support import check_whole_years, in_one_phase

SWING_LEVELS = (0.05, 0.95)


class Experiment:
    def __init__(
        self, grid: Grid, uncertain: Mapping[str, Any], sampling: Mapping[str, Any]
    ) -> None:
        if not uncertain:
            raise InputError(
                "No input has a distribution. Give one, such as "
                'energy_price={"distribution": "lognormal", "mean": 0.12, "sd": 0.03}.'
            )
        self.grid, self.problem = grid, grid.problem
        # In the order of their declaration, so that the order of a file's lines changes nothing.
        self.inputs = tuple(name for name in INPUTS if name in uncertain)
        read = {name: read_distribution(uncertain[name], INPUTS[name]) for name in self.inputs}
        distributions = {name: pair[0] for name, pair in read.items()}
        check_whole_years(grid, distributions)
        distributions = in_one_phase(grid, distributions)
        self._described = {name: pair[1] for name, pair in read.items()}
        self.sampling = read_sampling(sampling, self.inputs)
        self.sampler = Sampler(distributions, self.sampling)
        self.medians = {name: float(d.quantiles(0.5)[0]) for name, d in distributions.items()}
        self.swing_values = np.array([d.quantiles(*SWING_LEVELS) for d in distributions.values()])
        lowest = {name: d.quantiles(NEGLIGIBLE) for name, d in distributions.items()}
        self.problem.check_has_minimum({**grid.values, **lowest})

        optimizing = self.problem.task == "optimize"
        # The outputs that get swings and indices, which come first among those with statistics.
        self.targets = ("diameter", "total_cost") if optimizing else ("total_cost",)
        others = (n for n in self.problem.outputs if n not in ("size", "diameter", "status"))
        self.outputs = tuple(dict.fromkeys([*self.targets, *others]))
        self.pipe_outputs = tuple(n for n in self.outputs if n not in BAND)  # of any given pipe
        ends = {n: d.quantiles(NEGLIGIBLE, 1 - NEGLIGIBLE) for n, d in distributions.items()}
        self.watched = watched(self.problem, {**grid.values, **ends})
        self.decides = optimizing and self.sampling.decision
        # How many catalogue sizes there are to choose among.
        self.sizes = len(self.problem.catalogue or ()) if self.decides else 0

    def describe(self, description: Mapping[str, Any]) -> dict[str, Any]:
        """The description of the certain part of the study, made whole."""
        return {
            **description,
            "inputs": dict(sorted({**description["inputs"], **self._described}.items())),
            "outputs": [*self.outputs, "status"],
            "sampling": self.sampling.describe(),
        }
