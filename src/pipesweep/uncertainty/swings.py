"""One input at a time moves to its 5th and 95th percentile, with the others at their medians."""

from collections.abc import Collection

import numpy as np

from ..engine.blocks import Region, slabs
from ..inputs.variables import OUTPUTS
from ..studies.solver import Axes, Field, Results, Solver, field_of, labels
from ..studies.study import Study
from .experiment import SWING_LEVELS, Experiment
from .points import CASES_AT_ONCE, Points


def swing_fields(experiment: Experiment) -> dict[str, Field]:
    levels = " and ".join(f"{100 * level:g}th" for level in SWING_LEVELS)
    meaning = f"each input at its {levels} percentile"
    attrs = {"long_name": f"{meaning}, in its own SI unit"}
    dims = tuple(swing_axes(experiment))
    fields = {"swing_value": Field(dims, attrs, along=(), exact=True)}
    for name in experiment.targets:
        of, unit = OUTPUTS[name].meaning, OUTPUTS[name].unit
        fields[f"{name}_nominal"] = field_of(f"{of} with every input at its median", unit)
        fields[f"{name}_swing"] = field_of(f"{of} with {meaning}", unit, *dims)
    return fields


def swing_axes(experiment: Experiment) -> Axes:
    axis = "uncertain_input" if experiment.sampling.groups else "input"
    return {axis: labels(*experiment.inputs), "bound": labels("low", "high")}


def swings_at(experiment: Experiment, points: Points) -> dict[str, np.ndarray]:
    inputs = len(experiment.inputs)
    cases = {name: np.full(2 * inputs + 1, median) for name, median in experiment.medians.items()}
    for k, name in enumerate(experiment.inputs):
        cases[name][2 * k : 2 * k + 2] = experiment.swing_values[k]
    solved = points.solve(experiment.problem.with_outputs(*experiment.targets), cases)
    results = {}
    for name, values in solved.items():
        results[f"{name}_nominal"] = values[:, 0, -1]
        results[f"{name}_swing"] = values[:, 0, :-1].reshape(-1, inputs, 2)
    return results


class SwungLine(Solver):
    """The swings alone."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.experiment = experiment = Experiment(study)
        self.fields, self.axes = swing_fields(experiment), swing_axes(experiment)
        self.plan = slabs(study.shape, CASES_AT_ONCE // len(experiment.inputs))
        self.recorded = {"outputs": [*experiment.outputs, "status"]}

    def memory(self, results: int) -> int:
        return 4 * results

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        found = swings_at(self.experiment, Points.of(self.experiment.grid, tile))
        return found | {"swing_value": self.experiment.swing_values}
