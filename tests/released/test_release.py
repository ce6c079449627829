"""What the releases offered and stored keeps working."""

import runpy
import shutil
from pathlib import Path

import pytest
import xarray as xr

import pipesweep as ps
from cases import ROOT

KEPT = ROOT / "tests/data"
FORMAT_2 = [f"format_2/{name}" for name in ("sampled", "digits", "network", "sampled_network")]
WHOLE = ["format_1/grid", "format_1/sampled", "format_1/elastic", *FORMAT_2]
HALF = {name: name for name in ("format_1/half", "format_1/half_sampled")}
HALF |= {name: name.replace("/", "/half_") for name in FORMAT_2}


@pytest.mark.parametrize("program", ["program.py", "program_0_2.py"])
def test_a_program_that_uses_each_public_call(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(Path(__file__).with_name(program)))["health"].complete


@pytest.mark.parametrize("name", WHOLE)
def test_a_kept_store_opens_whole_verifies_and_reports(name, store, cli):
    shutil.copytree(KEPT / f"{name}.zarr", store)
    assert ps.status(store, verify=True).complete
    kept, fresh = ps.open_result(store).load(), ps.run(KEPT / f"{name}.toml", "fresh.zarr")
    assert set(kept.variables) == set(xr.open_zarr(store).variables)
    xr.testing.assert_allclose(kept, fresh[list(kept.data_vars)], rtol=1e-7, atol=1e-8)
    assert "Nothing was left" in cli("run", KEPT / f"{name}.toml", "--out", store).out
    assert cli("report", store, "--out", "report.html").code == 0


@pytest.mark.parametrize("name", HALF)
def test_a_half_finished_store_resumes(name, store, tmp_path):
    shutil.copytree(KEPT / f"{HALF[name]}.zarr", store)
    assert not ps.status(store, verify=True).complete
    resumed = ps.run(KEPT / f"{name}.toml", store)
    fresh = ps.run(KEPT / f"{name}.toml", tmp_path / "fresh.zarr")
    assert ps.status(store, verify=True).complete
    xr.testing.assert_allclose(resumed, fresh[list(resumed.data_vars)], rtol=1e-7, atol=1e-8)
