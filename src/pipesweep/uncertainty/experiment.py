"""What a sampled study of a line solves and decides, with its distributions checked."""

from collections.abc import Mapping

import numpy as np

from ..common.errors import InputError
from ..engine.grids import Grid
from ..models.base import BAND, GROWTH
from ..solving.cautions import watched
from ..studies.samples.distributions import LEAST_PROBABILITY, Discrete, Distribution, Trimmed
from ..studies.samples.reading import NEGLIGIBLE
from ..studies.samples.sampler import Sampler
from ..studies.samples.settings import Sampling
from ..studies.study import Study

SWING_LEVELS = (0.05, 0.95)


class Experiment:
    def __init__(self, study: Study) -> None:
        if not study.uncertain:
            raise InputError(
                "No input has a distribution. Give one, such as "
                'energy_price={"distribution": "lognormal", "mean": 0.12, "sd": 0.03}.'
            )
        self.grid = grid = study.grid()
        self.problem, self.inputs = grid.problem, tuple(study.uncertain)
        self.sampling = study.sampling or Sampling()
        _check_whole_years(grid, study.distributions)
        self.sampler = Sampler(_in_one_phase(grid, study.distributions), self.sampling)
        self.medians = self.sampler.medians
        self.swing_values = np.array([*self.sampler.quantiles(*SWING_LEVELS).values()])
        self.problem.check_has_minimum({**grid.values, **self.sampler.quantiles(NEGLIGIBLE)})

        optimizing = self.problem.task == "optimize"
        # The outputs that get swings and indices, which come first among those with statistics.
        self.targets = ("diameter", "total_cost") if optimizing else ("total_cost",)
        others = (n for n in self.problem.outputs if n not in ("size", "diameter", "status"))
        self.outputs = tuple(dict.fromkeys([*self.targets, *others]))
        self.pipe_outputs = tuple(n for n in self.outputs if n not in BAND)  # of any given pipe
        self.watched = watched(self.problem, {**grid.values, **self.sampler.ends})
        self.decides = optimizing and self.sampling.decision
        # How many catalogue sizes there are to choose among.
        self.sizes = len(self.problem.catalogue or ()) if self.decides else 0
        self.chooses_bore = self.decides and not self.sizes
        self.sketches_per_point = len(self.outputs) + self.sizes
        sized = ("size",) if "size" in self.problem.outputs else ()
        self.kept_outputs = (*self.outputs, *sized, "status")  # solved for every sample
        swapped = len(self.inputs) * (1 + self.sampling.second_order)
        self.solves_per_sample = 2 + swapped if self.sampling.sensitivity else 1


def _check_whole_years(grid: Grid, distributions: Mapping[str, Distribution]) -> None:
    growth, lifetime = grid.problem.given & GROWTH, distributions.get("lifetime")
    if growth and lifetime:
        probes = lifetime.quantiles(*np.linspace(0, 1, 1002)[1:-1])
        if np.mod(lifetime.values if isinstance(lifetime, Discrete) else probes, 1).any():
            raise InputError(
                f"{min(growth)} needs a lifetime in whole years. Give lifetime a discrete "
                "distribution, such as { values = [20, 25, 30] }."
            )


def _in_one_phase(grid: Grid, distributions: Mapping[str, Distribution]) -> dict[str, Distribution]:
    """The distributions, so that no sample of a named fluid boils, freezes or condenses.

    As with an input's range, a negligible tail is cut off, and more than that is refused.
    """
    states = {n: d for n, d in distributions.items() if n in grid.problem.state_inputs}

    def check(*levels: float) -> None:
        drawn = {name: each.quantiles(*levels) for name, each in states.items()}
        grid.problem.check_states({**grid.values, **drawn})

    check(0.5)  # a fault here is not one of the spread
    try:
        check(NEGLIGIBLE, 1 - NEGLIGIBLE)
    except InputError as error:
        raise InputError(
            f"The distribution of {' or '.join(states)} reaches too far: narrow it, or bound it "
            f"with low and high. {error}"
        ) from None
    try:
        check(LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
    except InputError:
        states = {name: Trimmed(each, NEGLIGIBLE) for name, each in states.items()}
    return {**distributions, **states}
