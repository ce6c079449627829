"""Resuming what another release began."""

import json
import shutil
import tomllib

import pytest

import pipesweep as ps
from cases import ROOT, SMALL_GRID, files_of, write_study
from pipesweep.models.problem import Problem
from pipesweep.studies.job import Job
from pipesweep.studies.study import Study

KEPT = ROOT / "tests/data/format_1"
STUDY = {"inputs": SMALL_GRID, "outputs": ["diameter"], "block_points": 30}


@pytest.fixture
def half(store):
    return shutil.copytree(KEPT / "half.zarr", store)


def described(monkeypatch, change):
    describe = Study.to_dict
    monkeypatch.setattr(Study, "to_dict", lambda self: change(describe(self)))


def test_both_releases_are_named_and_recorded(cli, half):
    ran = cli("run", KEPT / "half.toml", "--out", half)
    assert f"has blocks from pipesweep 0.1.0. Going on with {ps.__version__}." in ran.err
    assert f"Written by pipesweep 0.1.0 and {ps.__version__}." in cli("status", half).out
    assert ps.open_result(half).pipesweep_releases == f"0.1.0 {ps.__version__}"


def test_remarks_new_defaults_and_rounding_make_no_other_study(half, monkeypatch):
    def later(study):
        study["inputs"]["viscosity"] *= 1 + 2e-16
        notes = {"currency": "EUR", "doubts": ["a"], "fluid_library": "CoolProp 9", "unused": None}
        return study | notes | {"defaults": study["defaults"] | {"new_input": 0.0}}

    described(monkeypatch, later)
    ps.run(KEPT / "half.toml", half)
    assert ps.status(half, verify=True).complete


def test_another_currency_is_another_study(store):
    euros, dollars = (SMALL_GRID | {"pipe_price": f"900 {code}/m"} for code in ("EUR", "USD"))
    ps.run(STUDY | {"inputs": euros}, store, part="0/2")
    with pytest.raises(ps.InputError, match='currency was "EUR" and is now "USD"'):
        ps.run(STUDY | {"inputs": dollars}, store)


def test_a_changed_value_is_shown_without_the_noise_of_its_unit(store):
    ps.run(STUDY | {"inputs": SMALL_GRID | {"efficiency": "70 %"}}, store, part="0/2")
    with pytest.raises(ps.InputError, match="efficiency was 0.7 and is now 0.4. Choose"):
        ps.run(STUDY | {"inputs": SMALL_GRID | {"efficiency": "40 %"}}, store)


def test_a_unit_that_was_misread_is_not_mixed(half):
    root = json.loads((half / "zarr.json").read_text())
    study = root["attributes"]["pipesweep_study"]
    root["attributes"]["pipesweep_study"] = study.replace('price": 0.12', 'price": 0.0012')
    (half / "zarr.json").write_text(json.dumps(root))
    with pytest.raises(ps.InputError, match="energy_price was 0.0012.*0.1.0 read them differently"):
        ps.run(KEPT / "half.toml", half)


def test_a_rating_that_was_ignored_is_not_mixed(store):
    shutil.copytree(KEPT / "half_sampled.zarr", store)
    study = tomllib.loads((KEPT / "half_sampled.toml").read_text())
    sizes = ps.read_catalogue(KEPT / "prices.csv").describe() | {"pressure_rating": [1e6] * 4}
    with pytest.raises(ps.InputError, match="pressure_rating was absent.*must not be mixed"):
        ps.run(study | {"catalogue": ps.Catalogue(**sizes)}, store)


@pytest.mark.parametrize(("change", "mixes"), [(1e-9, True), (1e-5, False)])
def test_a_corrected_result_is_found_by_computing_a_block_again(half, monkeypatch, change, mixes):
    def corrected(self, block, ledger):
        chunks, notes = compute(self, block, ledger)
        next(chunk for chunk in chunks if chunk.array == "total_cost").values[...] *= 1 + change
        return chunks, notes

    compute, before = Job.compute, files_of(half / "progress")
    monkeypatch.setattr(Job, "compute", corrected)
    if mixes:
        assert ps.run(KEPT / "half.toml", half).diameter.notnull().all()
        return
    with pytest.raises(ps.InputError, match="0.1.0, whose total_cost differs.*--overwrite"):
        ps.run(KEPT / "half.toml", half)
    assert files_of(half / "progress") == before


@pytest.mark.parametrize(("change", "mixes"), [(1e-9, True), (1e-5, False)])
def test_a_correction_is_found_among_a_points_samples(store, monkeypatch, change, mixes):
    def corrected(self, values, *more, **options):
        return solve(self, {**values, "length": values["length"] * (1 + change)}, *more, **options)

    solve = Problem.solve
    shutil.copytree(KEPT / "half_sampled.zarr", store)
    monkeypatch.setattr(Problem, "solve", corrected)
    if mixes:
        assert ps.run(KEPT / "half_sampled.toml", store).diameter_histogram.sum() == 65536
        return
    with pytest.raises(ps.InputError, match="0.1.0, whose range of results differs"):
        ps.run(KEPT / "half_sampled.toml", store)


def test_blocks_of_a_later_release_are_not_joined(cli, store, tmp_path):
    study = write_study(tmp_path / "s.toml", SMALL_GRID, block_points=30)
    ps.run(study, store, part="0/2")
    (next(store.glob("progress/*/")) / "release.10.0.0").touch()
    ran = cli("run", study, "--out", store)
    assert (ran.code, "10.0.0" in ran.err, "Upgrade" in ran.err) == (2, True, True)


def test_a_refusal_shows_where_two_long_lists_differ(store):
    flows = [round(0.01 + 0.001 * k, 3) for k in range(60)]
    ps.run(STUDY | {"inputs": SMALL_GRID | {"flow": flows}}, store, part="0/2")
    changed = r"flow had 60 entries and now has 61, and flow\[50\] was 0.06 and is now 0.0595"
    with pytest.raises(ps.InputError, match=changed):
        ps.run(STUDY | {"inputs": SMALL_GRID | {"flow": sorted([*flows, 0.0595])}}, store)
