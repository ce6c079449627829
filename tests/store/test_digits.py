import numpy as np
import pytest
import xarray as xr

import pipesweep as ps
from cases import SMALL_GRID, WATER_MAIN, files_of, span, without, write_study

TARIFF = {"distribution": "lognormal", "mean": 0.12, "sd": 0.03}


@pytest.mark.parametrize("digits", range(1, 7))
def test_every_result_keeps_its_digits_and_no_more(store, tmp_path, digits):
    inputs = SMALL_GRID | {"static_head": [-30.0, 0.0], "max_head": 5.0, "max_diameter": 0.4}
    study = {"inputs": inputs, "block_points": 100}  # so that chunks at the edges are padded
    exact = ps.run(study, tmp_path / "exact.zarr").load()
    ps.run(study | {"digits": digits}, store)
    rounded = xr.open_zarr(store).load()
    assert 0 < exact.diameter.isnull().sum() < exact.diameter.size
    xr.testing.assert_allclose(rounded, exact, rtol=10.0**-digits, atol=0)
    xr.testing.assert_identical(rounded.status, exact.status)
    for name in rounded.data_vars.keys() - {"status"}:
        spare = 23 - int(np.ceil(digits * np.log2(10)))
        assert not (rounded[name].values.view(np.uint32) % 2**spare).any()


def test_sizes_their_bores_and_counts_stay_exact(store, tmp_path):
    bores = np.linspace(0.01, 0.9, 777)
    sizes = ps.Catalogue(range(777), bores, 900 * bores**1.3)
    inputs = without(SMALL_GRID, "pipe_price", "price_exponent")
    study = {"inputs": inputs, "catalogue": sizes}
    rounded, exact = ps.run(study | {"digits": 1}, store), ps.run(study, tmp_path / "exact.zarr")
    assert exact["size"].max() > 256
    xr.testing.assert_equal(rounded[["size", "diameter"]], exact[["size", "diameter"]])
    study = {"inputs": WATER_MAIN | {"energy_price": TARIFF}, "catalogue": "schedule 40"}
    study["sampling"] = {"samples": 1024}
    rounded = ps.run(study | {"digits": 2}, store, overwrite=True)
    exact = ps.run(study, tmp_path / "exact.zarr", overwrite=True)
    names = ["robust_size", "robust_diameter", "total_cost_histogram", "flag_count"]
    xr.testing.assert_equal(rounded[names], exact[names])
    xr.testing.assert_allclose(rounded, exact, rtol=1e-2, atol=0)


@pytest.mark.parametrize("counts", [(400, 300), (401, 301)])
def test_four_digits_take_a_fifth_of_the_bytes(store, tmp_path, counts):
    axes = {"flow": span(2e-3, 2, counts[0]), "energy_price": span(0.04, 0.4, counts[1])}
    study = {"inputs": WATER_MAIN | axes}
    ps.run(study, tmp_path / "exact.zarr")
    ps.run(study | {"digits": 4}, store)
    exact, rounded = (sum(map(len, files_of(p).values())) for p in (tmp_path / "exact.zarr", store))
    assert exact > 5 * rounded


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"digits": 7}, "from 1 to 6"),
        ({"digits": 0}, "whole number"),
        ({"digits": 4, "dtype": "float64"}, "Leave out dtype"),
        ({"digits": 4, "inputs": WATER_MAIN | {"length": 1e30, "pipe_price": 1e20}}, "outside"),
    ],
)
def test_digits_that_cannot_be_kept_are_refused(store, keys, words):
    with pytest.raises(ps.InputError, match=words):
        ps.run({"inputs": WATER_MAIN} | keys, store)


def test_a_dry_run_suggests_digits_only_for_a_large_study_without_them(cli, tmp_path):
    large = WATER_MAIN | {"flow": span(0.01, 1, 10**4), "hours": span(1000, 8000, 10**4)}
    studies = [(large, {}), (large, {"digits": 4}), (SMALL_GRID, {})]
    said = [cli("run", write_study(tmp_path / "s.toml", i, **k), "--dry-run") for i, k in studies]
    assert ["digits = 4" in ran.out for ran in said] == [True, False, False]


def test_a_catalogues_quantiles_of_the_bore_are_not_rounded(store):
    flow = {"distribution": "lognormal", "mean": 0.05, "sd": 0.02}
    study = {"inputs": WATER_MAIN | {"flow": flow}, "catalogue": "schedule 40", "digits": 2}
    found = ps.run(study | {"sampling": {"samples": 256}}, store).diameter_quantile.values
    assert set(found) <= set(ps.read_catalogue("schedule 40").diameters)


def test_float32_refuses_what_it_would_store_as_infinity(store):
    inputs = WATER_MAIN | {"flow": [0.01, 0.05], "pipe_price": 1e29, "length": 1e14}
    with pytest.raises(ps.InputError, match="exceeds 3e38.*leave out dtype"):
        ps.run({"inputs": inputs | {"diameter": 1}, "task": "evaluate", "dtype": "float32"}, store)
