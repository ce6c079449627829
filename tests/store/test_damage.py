"""Damage is noticed and named, and what a user does with xarray is no damage."""

import os
import pickle
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr
import zarr

import pipesweep as ps
from cases import ROOT, SMALL_GRID, WATER_MAIN, files_of
from pipesweep.store.location import Folder, locate
from pipesweep.studies.study import Study
from processes import PATIENCE

STUDY = {"inputs": SMALL_GRID, "outputs": ["diameter", "head"], "block_points": 30}
SAMPLED = {
    "inputs": WATER_MAIN
    | {
        "flow": [0.02, 0.05],
        "energy_price": {"distribution": "lognormal", "mean": 0.1, "sd": 0.03},
    },
    "outputs": ["diameter"],
    "block_points": 2**15,
    "sampling": {"samples": 2**16, "keep_samples": True, "decision": False},
}
pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")


def rot(path):
    """Change a bit, and neither the size nor the time."""
    before, content = path.stat(), bytearray(path.read_bytes())
    content[9] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def cut(path):
    path.write_bytes(path.read_bytes()[:9])


@pytest.mark.parametrize("key", ["diameter/c.1.0", "flow/c.0"])
@pytest.mark.parametrize("harm", [os.unlink, cut, rot])
def test_reading_names_the_file_and_the_cure(cli, store, key, harm):
    ps.run(STUDY, store)
    clean = files_of(store)
    harm(store / key)
    words = f"{key} is {'lost' if harm is os.unlink else 'altered'}. To mend it"
    with pytest.raises(ps.InputError, match=words):
        ps.open_result(store).load()
    for command in (("export", store), ("chart", "map", store), ("report", store)):
        out = {"export": "a.csv", "chart": "a.png", "report": "a.html"}[command[0]]
        ran = cli(*command, "--out", out)
        assert (ran.code, words in ran.err, os.path.exists(out)) == (2, True, False), ran.err
    unseen = harm is rot and key != "flow/c.0"
    assert list(ps.status(store, verify=unseen).damaged) == [key]
    ps.run(STUDY, store)
    assert files_of(store) == clean


def test_damage_to_a_store_of_format_1_is_noticed(store):
    shutil.copytree(ROOT / "tests/data/format_1/grid.zarr", store)
    (store / "diameter/c.0.0").unlink()
    assert ps.status(store).damaged == {"diameter/c.0.0": "lost"}
    with pytest.raises(ps.InputError, match="diameter/c.0.0 is lost"):
        ps.open_result(store).load()


@pytest.mark.parametrize(
    ("study", "name"),
    [
        (STUDY, "diameter"),
        (STUDY | {"task": "evaluate", "inputs": SMALL_GRID | {"diameter": [0.1, 0.2]}}, "head"),
        (SAMPLED, "diameter_quantile"),
        (SAMPLED, "diameter_samples"),
        (SAMPLED, "energy_price_samples"),
    ],
)
def test_reading_one_value_takes_one_chunk_and_its_receipt(store, monkeypatch, study, name):
    outputs = {"outputs": ["head"]} if "task" in study else {}
    array = ps.run(study | outputs, store)[name]
    read, get = [], Folder.get
    monkeypatch.setattr(Folder, "get", lambda self, key: read.append(key) or get(self, key))
    assert array[(-1,) * array.ndim].values > 0
    assert len(read) <= 3, read


def test_damaged_sums_are_computed_again_before_they_are_added(store, tmp_path):
    ps.run(SAMPLED, store, part="0/2")
    rot(store / "partial/ends/c.0.0.0")
    ps.run(SAMPLED, store, part="1/2")
    ps.run(SAMPLED, tmp_path / "clean.zarr")
    assert files_of(store) == files_of(tmp_path / "clean.zarr")


@pytest.mark.parametrize(
    "keys", [["zarr.json"], ["progress/zarr.json"], ["zarr.json", "progress/zarr.json"]]
)
def test_an_emptied_root_is_mended_or_overwritten(store, keys):
    ps.run(STUDY, store)
    clean = files_of(store)
    for key in keys:
        (store / key).write_bytes(b"")
    if len(keys) > 1:
        with pytest.raises(ps.InputError, match="lost the record.*--overwrite"):
            ps.run(STUDY, store)
    ps.run(STUDY, store, overwrite=len(keys) > 1)
    assert files_of(store) == clean


@pytest.mark.parametrize("content", [b"", b'{"attributes": {"che'])
def test_a_damaged_record_alone_may_be_overwritten_but_not_among_others_arrays(store, content):
    (store / "progress").mkdir(parents=True)
    (store / "progress/zarr.json").write_bytes(content)
    zarr.create_array(store / "theirs", shape=(1,), dtype="f8")
    with pytest.raises(ps.InputError, match="never replaced"):
        ps.run(STUDY, store, overwrite=True)
    shutil.rmtree(store / "theirs")
    with pytest.raises(ps.InputError, match="lost the record"):
        ps.run(STUDY, store)
    ps.run(STUDY, store, overwrite=True)
    assert ps.status(store, verify=True).complete


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("consolidated", [None, False])
def test_a_user_may_add_a_variable(store, whole, consolidated):
    # Some chunks are all NaN, and xarray deletes those when it writes them back.
    study = STUDY | {"inputs": SMALL_GRID | {"max_diameter": 0.1, "max_velocity": 2}}
    before = ps.run(study, store).load()
    assert before.diameter[-8:].isnull().all()
    mine = xr.Dataset({"inches": before.diameter / 0.0254}, attrs={"author": "me"})
    saved = before.assign(mine).assign_attrs(mine.attrs) if whole else mine
    saved.to_zarr(store, mode="a", consolidated=consolidated)
    assert ps.status(store, verify=True).complete
    for after in ps.open_result(store).load(), ps.run(study, store), xr.open_zarr(store):
        xr.testing.assert_equal(after, before.assign(mine))
        assert (Study.of(after).to_dict(), after.author) == (Study.of(before).to_dict(), "me")
    ps.open_result(store).chunk(flow=3).to_zarr(store.with_name("copy.zarr"))


def test_format_1_takes_a_variable_that_brings_the_stores_attributes(store):
    result = ps.open_result(shutil.copytree(ROOT / "tests/data/format_1/grid.zarr", store)).load()
    mine = xr.Dataset({"inches": result.diameter / 0.0254})
    mine.assign_attrs(result.attrs).to_zarr(store, mode="a")
    assert ps.status(store, verify=True).complete
    xr.testing.assert_equal(ps.open_result(store), result.assign(mine))
    mine.to_zarr(store, mode="a")
    with pytest.raises(ps.InputError, match="xarray.open_zarr may still read.*you have added"):
        ps.open_result(store)
    xr.testing.assert_equal(xr.open_zarr(store), result.assign(mine))


@pytest.mark.parametrize("study", [STUDY, STUDY | {"digits": 3}, SAMPLED])
def test_a_result_may_be_rechunked_saved_and_sent(store, tmp_path, study):
    result, copy = ps.run(study, store), tmp_path / "copy.zarr"
    result.chunk(flow=-1).chunk(flow=1 if study is SAMPLED else 7).to_zarr(copy)
    xr.testing.assert_equal(xr.open_zarr(copy), pickle.loads(pickle.dumps(result)))
    with pytest.raises(ps.InputError, match="not a pipesweep store"):
        ps.run(study, copy, overwrite=True)


def test_a_store_that_is_slow_to_answer_holds_up_no_other(store, tmp_path, monkeypatch):
    def slow(self, key):
        if self.folder == store and key.endswith("summary") and not asked.is_set():
            asked.set()
            assert answered.wait(PATIENCE)
        return get(self, key)

    get, asked, answered = Folder.get, threading.Event(), threading.Event()
    ps.run(STUDY, store)
    other = shutil.copytree(store, tmp_path / "other.zarr")
    monkeypatch.setattr(Folder, "get", slow)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(ps.status, store)
        assert asked.wait(PATIENCE) and ps.status(other).complete
        answered.set()
        assert waiting.result().complete


def test_an_open_result_never_shows_the_study_that_replaced_it(store):
    old = ps.run(STUDY, store)
    ps.run(STUDY | {"inputs": SMALL_GRID | {"hours": 100}}, store, overwrite=True)
    with pytest.raises(ps.InputError, match="replaced by another study"):
        old.load()


def test_a_strangers_partial_file_is_kept(store):
    store.mkdir()
    (store / "film.partial").write_text("mine")
    with pytest.raises(ps.InputError, match="not a pipesweep store"):
        ps.run(STUDY, store)
    (store / "film.partial").rename(store.with_name("film"))
    ps.run(STUDY, store, part="0/2")
    store.with_name("film").rename(store / "film.partial")
    ps.run(STUDY, store)
    ps.run(STUDY, store, overwrite=True)
    assert (store / "film.partial").read_text() == "mine"


def test_a_default_of_zarr_format_2_changes_nothing(store, tmp_path):
    with zarr.config.set({"default_zarr_format": 2}):
        result = ps.run(STUDY, store).load()
    assert result.equals(ps.run(STUDY, tmp_path / "clean.zarr"))
    assert files_of(store) == files_of(tmp_path / "clean.zarr")


@pytest.mark.parametrize("start", ["file://", "file://localhost", "file:", "local://"])
def test_a_file_url_is_its_absolute_path(tmp_path, start):
    assert locate(f"{start}{tmp_path}/a%20b.zarr").folder == tmp_path / "a b.zarr"
