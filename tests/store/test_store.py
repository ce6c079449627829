import json
import shutil
import warnings

import numpy as np
import pytest
import xarray as xr

import pipesweep as ps
from cases import ROOT, SMALL_GRID, WATER_MAIN, files_of, span, without, write_study
from pipesweep.inputs.variables import FLAGS
from pipesweep.studies.study import Study

STUDY = {"inputs": SMALL_GRID, "block_points": 30}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.zarr"
    ps.run(STUDY, path, workers=1)
    return files_of(path)


def in_memory(result, call=ps.optimize, **options):
    return call(**WATER_MAIN | ps.grid(**{n: result[n].values for n in result.dims}), **options)


def test_plain_xarray_opens_a_store_without_warnings(store):
    ps.run(STUDY, store)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = xr.open_zarr(store).load()
    xr.testing.assert_equal(result, in_memory(result))
    assert all({"units", "long_name"} <= set(v.attrs) for v in result.variables.values())
    assert result.status.dtype == np.uint8
    assert len(result.status.flag_masks) == len(result.status.flag_meanings.split())
    assert (result.pipesweep_version, result.pipesweep_format) == (ps.__version__, 2)
    assert Study.of(result).defaults["gravity"] == 9.80665


def test_evaluate_stores_each_output_on_its_own_axes(store):
    inputs = SMALL_GRID | {"diameter": span(0.1, 0.5, 5)}
    result = ps.run({"task": "evaluate", "inputs": inputs, "block_points": 4}, store)
    expected = in_memory(result, ps.evaluate)
    assert set(result.friction_factor.dims) == {"flow", "diameter"}
    xr.testing.assert_equal(result, expected.transpose(*result.total_cost.dims))


def test_a_study_of_one_case(store):
    assert float(ps.run({"inputs": WATER_MAIN}, store).diameter) == pytest.approx(0.2316278)


@pytest.mark.parametrize("codec", ["none", "lz4", "zstd"])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_storage_choices(store, dtype, codec):
    result = ps.run(STUDY | {"dtype": dtype, "codec": codec}, store)
    assert result.diameter.dtype == dtype
    np.testing.assert_array_equal(result.diameter, in_memory(result).diameter.astype(dtype))
    assert ps.status(store, verify=True).complete
    assert ps.run(STUDY | {"dtype": dtype.title(), "codec": codec.upper()}, store).equals(result)


def test_workers_and_the_order_of_parts_change_no_byte(store, tmp_path, clean):
    ps.run(STUDY, tmp_path / "threads.zarr", workers=3)
    for part in (2, 0, 2, 1):
        ps.run(STUDY, store, part=(part, 3))
    assert files_of(store) == files_of(tmp_path / "threads.zarr") == clean


def test_an_unfinished_store_is_never_taken_for_a_result(store):
    ps.run(STUDY, store, part="1/3")
    with pytest.raises(ps.InputError, match="is unfinished"):
        ps.open_result(store)
    plain = xr.open_zarr(store).load()
    missing = plain.status == FLAGS["not_computed"].mask
    assert 0 < missing.sum() < missing.size
    xr.testing.assert_equal(plain.diameter.isnull(), missing)
    xr.testing.assert_equal(ps.open_result(store, allow_unfinished=True), plain)
    assert ps.status(store).missing_parts == {3: [0, 2]}


def test_a_block_that_is_all_nan_counts_as_done(store):
    result = ps.run(STUDY | {"inputs": SMALL_GRID | {"static_head": 9, "max_head": 1}}, store)
    assert (result.status == FLAGS["infeasible"].mask).all()
    assert ps.status(store, verify=True).complete


def test_a_rerun_computes_only_what_is_missing(store, clean):
    ps.run(STUDY, store, part="0/2")
    before = {path: path.stat().st_ino for path in store.glob("diameter/c*")}
    ps.run(STUDY, store)
    assert before == {path: path.stat().st_ino for path in before} != {}
    assert files_of(store) == clean


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "key",
    ["diameter/c.2.0", "status/c.0.0", "flow/c.0", "head/zarr.json", "zarr.json"]
    + ["progress/*/c.1", "progress/zarr.json"],
)
@pytest.mark.parametrize(
    "harm", [lambda path: path.unlink(), lambda p: p.write_bytes(p.read_bytes()[:9]), flip_a_bit]
)
def test_verify_finds_damage_and_the_next_run_mends_it(store, clean, key, harm):
    ps.run(STUDY, store)
    key = next(store.glob(key)).relative_to(store).as_posix()
    harm(store / key)
    assert list(ps.status(store, verify=True).damaged) == [key]
    with pytest.raises(ps.InputError, match="is unfinished"):
        ps.open_result(store)
    ps.run(STUDY, store)
    assert files_of(store) == clean


def test_a_changed_study_is_refused_with_what_differs(store, clean):
    ps.run(STUDY, store)
    changed = STUDY | {"inputs": SMALL_GRID | {"hours": 5000}}
    with pytest.raises(ps.InputError, match="hours was 6000.0 and is now 5000.0"):
        ps.run(changed, store)
    assert files_of(store) == clean
    assert Study.of(ps.run(changed, store, overwrite=True)).fixed["hours"] == 5000


def test_a_changed_price_list_is_refused(store, tmp_path):
    inputs = without(SMALL_GRID, "pipe_price", "price_exponent")
    study = write_study(tmp_path / "study.toml", inputs, catalogue="prices.csv")
    prices = "name,inner_diameter [mm],price [1/m]\nsmall,100,40\nlarge,300,{}\n"
    (tmp_path / "prices.csv").write_text(prices.format(150))
    ps.run(study, store)
    (tmp_path / "prices.csv").write_text(prices.format(160))
    with pytest.raises(ps.InputError, match="prices large was 150.0 and is now 160.0"):
        ps.run(study, store)


def test_comments_units_and_spelled_out_defaults_are_no_change(store, tmp_path, clean):
    ps.run(STUDY, store, part="0/2")
    inputs = SMALL_GRID | {"viscosity": "1 cP", "gravity": 9.80665}
    study = write_study(tmp_path / "study.toml", inputs, block_points=30)
    study.write_text("# a remark\n" + study.read_text())
    ps.run(study, store, workers=2)
    assert files_of(store) == clean


@pytest.mark.parametrize("kind", ["file", "folder", "other zarr"])
def test_only_a_pipesweep_store_is_ever_replaced(tmp_path, store, kind):
    if kind == "file":
        store.write_text("notes")
    elif kind == "folder":
        store.mkdir()
        (store / "notes.txt").write_text("notes")
    else:
        xr.Dataset({"x": 1}).to_zarr(store, consolidated=False)
    before = files_of(tmp_path)
    with pytest.raises(ps.InputError, match="not a pipesweep store"):
        ps.run(STUDY, store, overwrite=True)
    assert files_of(tmp_path) == before


def test_a_study_too_large_for_the_disk_is_refused_with_its_size(store):
    axes = dict.fromkeys(("flow", "efficiency", "energy_price"), span(0.1, 1, 10**5))
    with pytest.raises(ps.InputError, match="needs 9.* PB of disk"):
        ps.run({"inputs": WATER_MAIN | axes, "outputs": ["diameter"]}, store)
    assert not store.exists()


def test_an_unknown_format_version_is_refused(store):
    ps.run(STUDY, store)
    root = json.loads((store / "zarr.json").read_text())
    root["attributes"]["pipesweep_format"] = 99
    (store / "zarr.json").write_text(json.dumps(root))
    for use in (ps.open_result, ps.status, lambda path: ps.run(STUDY, path)):
        with pytest.raises(ps.InputError, match="format version 99.*Upgrade pipesweep"):
            use(store)


def test_a_kept_store_of_format_1_opens_verifies_and_resumes(store):
    kept = ROOT / "tests/data/format_1"
    shutil.copytree(kept / "grid.zarr", store)
    assert ps.status(store, verify=True).complete
    result = ps.open_result(store).load()
    assert result.diameter.sel(viscosity=[1e-3, 0.09, 0.5], static_head=0).values == pytest.approx(
        [0.2316278, 0.2637816, 0.3220299], abs=5e-8
    )
    (store / "diameter/c.0.0").unlink()
    assert not ps.status(store, verify=True).complete
    xr.testing.assert_allclose(ps.run(kept / "grid.toml", store), result, rtol=1e-9)
