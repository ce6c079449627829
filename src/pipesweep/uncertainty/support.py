"""What the distributions' values must be, beyond each input's own range."""

from collections.abc import Mapping

import numpy as np

from ..common.errors import InputError
from ..engine.grids import Grid
from ..models.base import GROWTH
from ..studies.samples.distributions import LEAST_PROBABILITY, Discrete, Distribution, Trimmed
from ..studies.samples.reading import NEGLIGIBLE


def check_whole_years(grid: Grid, distributions: Mapping[str, Distribution]) -> None:
    growth, lifetime = grid.problem.given & GROWTH, distributions.get("lifetime")
    if growth and lifetime:
        probes = lifetime.quantiles(*np.linspace(0, 1, 1002)[1:-1])
        if np.mod(lifetime.values if isinstance(lifetime, Discrete) else probes, 1).any():
            raise InputError(
                f"{min(growth)} needs a lifetime in whole years. Give lifetime a discrete "
                "distribution, such as { values = [20, 25, 30] }."
            )


def in_one_phase(grid: Grid, distributions: Mapping[str, Distribution]) -> dict[str, Distribution]:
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
