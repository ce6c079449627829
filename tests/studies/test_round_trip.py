import json

import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.batch.choosing import job_for, load_job
from pipesweep.studies.job import run_in_memory
from pipesweep.studies.study import Study

WATER = {"density": 998, "viscosity": "1 cP", "pipe_price": 900, "price_exponent": 1.3}
PUMPED = WATER | {"efficiency": 0.7, "hours": 6000, "energy_price": "0.12 EUR/kWh"}
SHARED = PUMPED | {"capital_charge": 0.07}
LINE = SHARED | {"flow": 0.05}
PRICE = {"energy_price": {"distribution": "lognormal", "mean": 0.12, "sd": 0.03}}
FLOWS = {"flow": {"from": 0.01, "to": 0.1, "count": 3, "spacing": "log"}}
LINKS = pd.DataFrame(
    {"from": ["S", "A"], "to": ["A", "B"], "length [m]": [800, 400], "demand [L/s]": [2, 5]}
)
NETWORK = {"network": LINKS, "catalogue": "schedule 40"}
STUDIES = {
    "grid": {"inputs": LINE | {"hours": [4000, None, 8000]} | FLOWS, "digits": 4},
    "sizes": {"inputs": LINE | FLOWS, "task": "evaluate", "catalogue": "schedule 40"},
    "elastic": {"inputs": LINE | FLOWS, "elasticities": True},
    "sampled": {"inputs": LINE | FLOWS | PRICE, "sampling": {"samples": 64}},
    "network": NETWORK | {"inputs": SHARED | {"demand_factor": [1, 2]}, "split": True},
    "sampled network": NETWORK | {"inputs": SHARED | PRICE, "sampling": {"samples": 64}},
}
CALLS = {
    "one case": lambda: ps.optimize(**LINE),
    "table": lambda: ps.evaluate(**LINE | {"flow": [0.01, 0.02]}, diameter=[0.1, 0.2]),
    "simulate": lambda: ps.simulate(**LINE | PRICE, samples=64),
    "swings": lambda: ps.swings(**LINE | PRICE),
    "elasticities": lambda: ps.elasticities(**LINE),
    "network": lambda: ps.size_network(LINKS, "schedule 40", **SHARED, demand_factor=[1, 2]),
}


def stored(result):
    return json.loads(result.attrs["pipesweep_study"])


@pytest.mark.parametrize("kind", CALLS)
def test_the_study_of_a_call_goes_to_a_dict_and_back(kind):
    result = CALLS[kind]()
    assert Study.of(result).to_dict() == stored(result)


@pytest.mark.parametrize("kind", STUDIES)
def test_a_stored_study_goes_to_a_dict_and_back(kind, tmp_path):
    result = ps.run(STUDIES[kind], tmp_path / "a.zarr")
    study = Study.of(result)
    assert study.to_dict() == stored(result)
    assert (study.network is not None) == ("network" in kind)
    assert (study.sampling is not None) == ("sampled" in kind)
    assert study.dims == result["status"].dims


def test_a_study_that_was_read_back_runs_to_the_same_result():
    job = load_job(STUDIES["sampled"])
    again = job_for(Study.from_dict(json.loads(json.dumps(job.study.to_dict()))))
    xr.testing.assert_identical(run_in_memory(again)[0], run_in_memory(job)[0])


def test_a_study_and_a_call_read_the_unit_of_an_array_alike(tmp_path):
    inputs = LINE | {"flow": xr.DataArray([10.0, 20.0], dims="flow", attrs={"units": "L/s"})}
    expected = ps.optimize(**LINE | {"flow": [0.01, 0.02]}).diameter.values
    for result in ps.run({"inputs": inputs}, tmp_path / "a.zarr"), ps.optimize(**inputs):
        assert result.diameter.values == pytest.approx(expected, rel=1e-12)
