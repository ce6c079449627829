"""A store is resumed in its own blocks, and a new one is cut by the work that is really done."""

import shutil

import numpy as np
import pytest

import pipesweep as ps
from cases import ROOT, SMALL_GRID, span
from pipesweep.batch.choosing import load_job

# Release 0.2 wrote part 0/2 of this study, in two blocks of 30 × 40.
HALF = ROOT / "tests/data/hourly_0_2.zarr"
STUDY = {
    "outputs": ["diameter"],
    "duty": [{"share": 1, "flow_factor": 1 - hour / 1024} for hour in range(512)],
    "inputs": {
        "flow": span(0.02, 0.2, 60),
        "energy_price": span(0.05, 0.2, 40),
        "density": 998.0,
        "viscosity": 1e-3,
        "length": 1000.0,
        "efficiency": 0.7,
        "hours": 6000.0,
        "pipe_price": 900.0,
        "price_exponent": 1.3,
        "interest_rate": 0.06,
        "lifetime": 30.0,
    },
}


def test_a_store_that_was_cut_by_the_full_sum_resumes(store, tmp_path):
    shutil.copytree(HALF, store)
    theirs = (store / "diameter/c.0.0").read_bytes()
    resumed, new = ps.run(STUDY, store), ps.run(STUDY, tmp_path / "new.zarr")
    assert (resumed.diameter.data.chunksize, new.diameter.data.chunksize) == ((30, 40), (60, 40))
    assert (store / "diameter/c.0.0").read_bytes() == theirs
    assert ps.status(store, verify=True).complete
    np.testing.assert_allclose(resumed.diameter, new.diameter, rtol=1e-9)
    assert ps.run(STUDY, store, overwrite=True).diameter.data.chunksize == (60, 40)


def test_another_study_is_still_refused(store):
    shutil.copytree(HALF, store)
    with pytest.raises(ps.InputError, match="hours was 6000.0 and is now 5000.0. "):
        ps.run(STUDY | {"inputs": STUDY["inputs"] | {"hours": 5000.0}}, store)


def test_block_points_that_cannot_apply_are_told(store, caplog):
    study = {"inputs": SMALL_GRID, "outputs": ["diameter"], "block_points": 30}
    ps.run(study, store, part="0/2")
    chunks = ps.run(study | {"block_points": 7}, store).diameter.data.chunksize
    assert chunks == load_job(study).plan.block_shape
    assert "keeps the blocks that it has" in caplog.text
