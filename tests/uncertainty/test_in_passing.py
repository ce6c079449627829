"""Outputs that are tallied as they pass give the bits of those that are stored first."""

import numpy as np
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.uncertainty.tally import LEAF, Sketches
from sampled_cases import SIZES, UNSURE_MAIN, uniform

PEAKED = {"distribution": "triangular", "low": 4000, "mode": 6000, "high": 7000}
CUT_NORMAL = {"distribution": "normal", "mean": 990, "sd": 20, "low": 995}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    "more",
    [
        pytest.param({}, id="any bore"),
        pytest.param({"hours": PEAKED, "density": CUT_NORMAL}, id="other distributions"),
        pytest.param({"sampler": "random"}, id="drawn beforehand"),
        pytest.param({"static_head": uniform(-9, 3)}, id="signs and zeros"),
        pytest.param({"catalogue": SIZES, **ps.grid(pipe_price=[700.0, 900.0])}, id="two points"),
        pytest.param({"catalogue": SIZES, "roughness": uniform(1e-4, 0.151)}, id="some are NaN"),
    ],
)
def test_the_results_are_those_of_stored_outputs(more, monkeypatch):
    passes, add = [], Sketches.add_in_passing
    monkeypatch.setattr(Sketches, "add_in_passing", lambda *x: passes.append(1) or add(*x))
    study = UNSURE_MAIN | more | {"samples": 3 * LEAF + 99}
    stored = ps.simulate(**study, keep_samples=True)
    assert not passes
    passed = ps.simulate(**study)
    assert passes
    xr.testing.assert_equal(passed, stored[list(passed.data_vars)])
    np.testing.assert_allclose(passed.head_mean, stored.head_samples.mean("sample"), rtol=1e-12)
