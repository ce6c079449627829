"""One input at a time moves to its 5th and 95th percentile, with the others at their medians."""

import numpy as np

from .experiment import Experiment
from .points import Points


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
