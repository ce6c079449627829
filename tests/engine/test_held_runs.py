"""Runs of prices that a limit holds are not solved, and no result shows it."""

import numpy as np
import pytest

import pipesweep as ps
from cases import WATER_MAIN
from pipesweep.engine import grids, held_runs, spreading

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")

OIL = WATER_MAIN | {"viscosity": 0.03}  # its optima cross Re 2000 and 4000
FLOWS, PRICES = np.geomspace(2e-4, 0.2, 120), np.linspace(0.04, 0.4, 131)
BOTH = {"min_velocity": 0.9, "max_velocity": 1.1}
GRIDS = {
    "both limits": (BOTH, {"flow": FLOWS, "energy_price": PRICES}),
    "falling prices first": (BOTH, {"pipe_price": 5000 * PRICES[::-1], "flow": FLOWS}),
    "shuffled prices": (
        {"max_velocity": 0.8},
        {"flow": FLOWS, "energy_price": np.random.default_rng(1).permutation(PRICES)},
    ),
    "some with no bore": (
        BOTH | {"max_pressure_drop": 4e5},
        {"flow": FLOWS, "energy_price": PRICES, "density": [800.0, 950.0]},
    ),
}


@pytest.mark.parametrize(("limits", "axes"), GRIDS.values(), ids=GRIDS)
def test_held_runs_change_no_result(monkeypatch, limits, axes):
    monkeypatch.setattr(grids, "_LEAST_SPREAD", 2)
    monkeypatch.setattr(spreading, "_POINTS_A_NODE", 1)
    inputs = OIL | limits | ps.grid(**axes)
    monkeypatch.setattr(held_runs, "_FEWEST_CASES", np.inf)
    all_solved = ps.optimize(**inputs)

    found, runs = [], held_runs._Runs
    monkeypatch.setattr(held_runs, "_Runs", lambda *parts: found.append(1) or runs(*parts))
    monkeypatch.setattr(held_runs, "_FEWEST_CASES", 1)
    monkeypatch.setattr(held_runs, "_MOST_LOOSE", 1.0)
    quick, direct = ps.optimize(**inputs), ps.optimize(**inputs, direct=True)
    assert found
    assert quick.equals(all_solved)
    for name, values in direct.items():
        np.testing.assert_allclose(quick[name], values, rtol=1e-9, atol=0, err_msg=name)
