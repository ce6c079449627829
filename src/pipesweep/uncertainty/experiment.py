"""What a sampled study of a line solves and decides, with its distributions checked."""

import functools
from collections.abc import Mapping

import numpy as np

from ..common.errors import InputError
from ..engine.grids import Grid
from ..models.base import BAND, GROWTH
from ..models.posing import pose
from ..solving.cautions import watched
from ..studies.samples.distributions import LEAST_PROBABILITY, Discrete, Distribution, Trimmed
from ..studies.samples.reading import NEGLIGIBLE
from ..studies.samples.sampler import Sampler
from ..studies.samples.settings import Sampling
from ..studies.study import Study
from .slices import MOST_SLICED, Slices

SWING_LEVELS = (0.05, 0.95)
_MOST_DECIDING = 2**24  # samples, unless asked: one block takes them all
_DECIDING_SHARE = 64  # one sample in so many always decides, which costs a few per cent
_LEAST_WEIGHTED = 2**10
_HEAVY_SHARE, _HEAVY_TIMES = 0.005, 100  # one sample's share of a sum, and its ratio to the mean


class Experiment:
    def __init__(self, study: Study) -> None:
        if not study.uncertain:
            raise InputError(
                "No input has a distribution. Give one, such as "
                'energy_price={"distribution": "lognormal", "mean": 0.12, "sd": 0.03}, or '
                "a sample_table."
            )
        self.grid = grid = study.grid()
        self.problem, self.inputs = grid.problem, tuple(study.uncertain)
        self.sampling = study.sampling or Sampling()
        _check_whole_years(grid, study.distributions)
        self.sampler = Sampler(_in_one_phase(grid, study.distributions), self.sampling)
        self.medians = self.sampler.medians
        self.swing_values = np.array([*self.sampler.quantiles(*SWING_LEVELS).values()])
        _check_rows(grid, study.distributions)
        self.problem.check_has_minimum({**grid.values, **self.sampler.quantiles(NEGLIGIBLE)})

        optimizing = self.problem.task == "optimize"
        # The outputs that get swings, which come first among those with statistics.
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

        self.factors = self.sampling.factors(self.inputs)
        self.indexed = self._indexed() if self.sampling.sensitivity else ()
        # Independent inputs are swapped between two sets of samples, and others only sliced.
        self.swaps = self.sampling.sensitivity and not self.sampling.dependence
        self.informs = self.sampling.sensitivity and self.decides
        swapped = len(self.factors) * (1 + self.sampling.second_order)
        self.solves_per_sample = 2 + swapped if self.swaps else 1
        # Whether outputs are stored before they are tallied. One that is not finite sets it too.
        may_breach = bool(self.sizes) and self.problem.is_bounded
        self.needs_arrays = self.swaps or self.sampling.keep_samples or may_breach

    def _indexed(self) -> tuple[str, ...]:
        """The outputs that get indices: all, if the study names its own."""
        problem = self.problem
        usual = pose(problem.task, problem.given, **problem.settings).outputs
        return self.targets if problem.outputs == usual else self.outputs

    @property
    def bore_samples(self) -> tuple[int, int]:
        """The samples that choose a bore; and the most that do if the first leave it in doubt."""
        sampling = self.sampling
        if sampling.decision_samples != sampling.usual_decision_samples:
            return sampling.decision_samples, sampling.decision_samples
        most = min(sampling.samples, _MOST_DECIDING)
        first = min(sampling.samples // _DECIDING_SHARE, most)
        return max(first, sampling.decision_samples), max(most, sampling.decision_samples)

    def needs_tails(self, largest_share: np.ndarray, count: int) -> np.ndarray:
        """Where one of `count` samples makes up so much of a mean that rarer ones must matter.

        A table has no futures but its rows.
        """
        can_weigh = self.sampler.table is None and count >= _LEAST_WEIGHTED
        return can_weigh & (largest_share > max(_HEAVY_SHARE, _HEAVY_TIMES / count))

    @property
    def sliced_samples(self) -> int:
        sampling = self.sampling
        return min(sampling.decision_samples if self.swaps else sampling.samples, MOST_SLICED)

    @functools.cached_property
    def slices(self) -> Slices:
        return Slices(self.sampler.typical(self.sliced_samples))


def _check_rows(grid: Grid, distributions: Mapping[str, Distribution]) -> None:
    """Name the future of a sample table that has no optimum."""
    for name, column in distributions.items():
        if table := getattr(column, "table", None):
            try:
                grid.problem.check_has_minimum({name: column.quantiles(0.0)})
            except InputError as error:
                place = f"future {table.lowest[name] + 1:,} of {table.rows:,}"
                raise InputError(f"The sample table, {place}: {error}") from None


def _check_whole_years(grid: Grid, distributions: Mapping[str, Distribution]) -> None:
    growth, lifetime = grid.problem.given & GROWTH, distributions.get("lifetime")
    if growth and lifetime:
        probes = lifetime.quantiles(*np.linspace(0, 1, 1002)[1:-1])
        if (table := getattr(lifetime, "table", None)) and "lifetime" not in table.whole:
            raise InputError(f"{min(growth)} needs a lifetime in whole years. Round that column.")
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
        if all(hasattr(each, "table") for each in states.values()):
            raise InputError(f"Some rows of the sample table reach too far. {error}") from None
        raise InputError(
            f"The distribution of {' or '.join(states)} reaches too far: narrow it, or bound it "
            f"with low and high. {error}"
        ) from None
    try:
        check(LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
    except InputError:
        states = {name: Trimmed(each, NEGLIGIBLE) for name, each in states.items()}
    return {**distributions, **states}
