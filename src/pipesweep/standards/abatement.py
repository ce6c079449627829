"""Cost against emissions: the pipes that no other beats in both, and what a tonne avoided costs."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipesweep_kernels.flags import INFEASIBLE

from ..models.existing import costs_no_capital
from ..models.posing import pose
from ..models.problem import Problem
from ..solving.present_values import Pipes

_BORES = 1.07 ** np.arange(-3, 25)  # over the cheapest


class Option(NamedTuple):
    rival: str
    size: str  # none without a catalogue
    diameter: float
    cost: float  # a year, with no price on carbon
    emissions: float  # kg a year
    total_cost: float


def counts_carbon(problem: Problem) -> bool:
    return "emissions" in problem.model.on_request and "emissions" not in problem.absent_outputs


def options_of(rival: str, problem: Problem, values: Mapping[str, float]) -> list[Option]:
    """One case's sizes that meet the limits; or bores from the cheapest to past the cleanest."""
    which: Sequence[float] | np.ndarray
    if problem.catalogue:
        which = np.arange(len(problem.catalogue))
    elif costs_no_capital(problem, values):
        which = [values["diameter"]]
    else:
        values = {name: x for name, x in values.items() if name != "diameter"}
        problem = pose("optimize", values, **problem.settings).with_outputs("diameter")
        unpriced = values | dict.fromkeys(values.keys() & {"carbon_price"}, 0.0)
        cheapest, best = (float(problem.solve(x)["diameter"]) for x in (unpriced, values))
        which = np.unique([*cheapest * _BORES, best])
        which = which[np.isfinite(which)]
    if not len(which):
        return []
    wanted = ("diameter", "total_cost", "carbon_cost", "emissions", "status")
    bore, total, carbon, emissions, status = map(
        Pipes.of(problem, values, which).solve(*wanted).__getitem__, wanted
    )
    names = problem.catalogue.names if problem.catalogue else [""] * len(which)
    return [
        Option(rival, names[k], bore[k], total[k] - carbon[k], emissions[k], total[k])
        for k in np.flatnonzero((status & INFEASIBLE == 0) & np.isfinite(total))
    ]


def front_of(options: Sequence[Option]) -> list[Option]:
    """From the cheapest to the cleanest."""
    front: list[Option] = []
    for option in sorted(options, key=lambda x: (x.cost, x.emissions)):
        if option.emissions < (front[-1].emissions if front else math.inf):
            front.append(option)
    return front


def cost_a_tonne(start: Option, end: Option) -> float:
    return 1000 * (end.cost - start.cost) / (start.emissions - end.emissions)
