"""Named axes, against the same work as separate studies."""

import shutil

import numpy as np
import pandas as pd

import pipesweep as ps

LINE = {"density": 998, "viscosity": 1e-3, "length": 1000, "efficiency": 0.7, "hours": 6000}
LINE |= {"price_exponent": 1.3, "interest_rate": 0.06}
OUTPUTS = ["diameter", "total_cost"]
MATERIALS = {
    "PE": {"roughness": 1.5e-6, "pipe_price": 700, "lifetime": 50},
    "iron": {"roughness": 1e-4, "pipe_price": 900, "lifetime": 80},
    "steel": {"roughness": 4.5e-5, "pipe_price": 800, "lifetime": 30},
}


def test_three_alternatives_in_a_call(race):
    axes = ps.grid(flow=np.geomspace(1e-3, 1, 2000), energy_price=np.linspace(0.05, 0.3, 1000))
    keys = LINE | axes | {"outputs": OUTPUTS}
    race(
        "three alternatives, against three calls",
        lambda: ps.optimize(**keys, alternatives=MATERIALS),
        lambda: [ps.optimize(**keys, **entry) for entry in MATERIALS.values()],
        within=1.1,
    )


def test_three_alternatives_in_a_store(race, tmp_path):
    inputs = LINE | {"flow": {"from": 1e-3, "to": 1, "count": 4000, "spacing": "log"}}
    inputs["energy_price"] = {"from": 0.05, "to": 0.3, "count": 2000}
    study = {"outputs": OUTPUTS, "inputs": inputs}

    def apart():
        for name, entry in MATERIALS.items():
            ps.run(study | {"inputs": inputs | entry}, tmp_path / f"{name}.zarr")

    race(
        "three alternatives, against three studies",
        lambda: ps.run(study | {"alternatives": MATERIALS}, tmp_path / "all.zarr"),
        apart,
        within=1.1,
        rounds=5,
        tidy=lambda: [shutil.rmtree(path) for path in tmp_path.iterdir()],
    )


def test_a_million_scenarios(race):
    random, rows = np.random.default_rng(0), 10**6
    columns = {
        "flow": random.uniform(0.01, 0.1, rows),
        "energy_price": random.uniform(0.05, 0.3, rows),
    }
    table, keys = pd.DataFrame(columns), LINE | MATERIALS["PE"]
    race(
        "a table of a million scenarios, against its columns as arrays",
        lambda: ps.optimize(**keys, scenarios=table),
        lambda: ps.optimize(**keys, **columns),
        within=float("inf"),
        rounds=3,
    )
