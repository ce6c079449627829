"""Variants run as one job, and each gives what it gives alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from pipesweep.batch.choosing import job_for, load_job
from pipesweep.batch.running import run_job
from pipesweep.store.location import locate
from pipesweep.studies.job import run_in_memory
from pipesweep.studies.study import Study, Variant

SHARED = {"density": 998, "viscosity": 1e-3, "efficiency": 0.7, "capital_charge": 0.07}
SHARED |= {"hours": [3000, 6000], "energy_price": 0.12, "roughness": 1e-5}
PRICE = {"energy_price": {"distribution": "lognormal", "mean": 0.12, "sd": 0.03}}
LINKS = pd.DataFrame(
    {"from": ["S", "A"], "to": ["A", "B"], "length [m]": [800, 400], "demand [L/s]": [20, 5]}
)
MATERIALS = {
    "PE": (ps.Catalogue([*"abc"], [0.1, 0.2, 0.3], [30, 90, 200]), 1e-5),
    "iron": (ps.Catalogue([*"abcde"], [0.08, 0.15, 0.22, 0.3, 0.4], [50, 80, 120, 190, 300]), 2e-4),
}
LINE = SHARED | {"flow": 0.05}
STUDIES = {
    "grid": {"inputs": LINE, "block_points": 1},
    "sampled": {"inputs": LINE | PRICE, "sampling": {"samples": 256, "keep_samples": True}},
    "in ranges": {"inputs": LINE | PRICE, "sampling": {"samples": 40_000}, "block_points": 2**15},
    "network": {"inputs": SHARED, "network": LINKS},
    "sampled network": {
        "inputs": SHARED | PRICE,
        "network": LINKS,
        "sampling": {"samples": 100},
        "block_points": 64,
    },
}


@pytest.mark.parametrize("kind", STUDIES)
def test_each_variant_gives_what_it_gives_alone(kind, tmp_path):
    keys = STUDIES[kind]
    jobs = {
        name: load_job(keys | {"catalogue": sizes, "inputs": keys["inputs"] | {"roughness": wall}})
        for name, (sizes, wall) in MATERIALS.items()
    }
    variants = {
        name: Variant(jobs[name].study.system, {"roughness": wall})
        for name, (_, wall) in MATERIALS.items()
    }
    study = replace(jobs["PE"].study, variants=variants)
    ledger = run_job(job_for(study), locate(tmp_path / "both.zarr")).ledger
    both = ps.open_result(tmp_path / "both.zarr").compute()
    assert Study.of(both).variant("iron").catalogue == MATERIALS["iron"][0]
    assert Study.from_dict(study.to_dict()).to_dict() == study.to_dict()
    for name, job in jobs.items():
        alone, summary = run_in_memory(job)
        assert ledger.summary[name] == summary
        for output, values in alone.items():
            together = both[output].sel(alternative=name).values
            np.testing.assert_array_equal(together[tuple(map(slice, values.shape))], values)
