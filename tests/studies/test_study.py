import codecs

import numpy as np
import pytest

import pipesweep as ps
from cases import EXAMPLES, SMALL_GRID, WATER_MAIN, span, toml_of, write_study
from pipesweep.studies.study import load_study


def test_ranges_and_lists_become_si_axes():
    inputs = {"flow": span("1 L/s", "100 L/s", 3, "log"), "length": ["1 km", 500]}
    axes = load_study({"inputs": WATER_MAIN | inputs}).axes
    np.testing.assert_allclose(axes["flow"].values, [1e-3, 1e-2, 1e-1], rtol=1e-15)
    assert axes["length"].values.tolist() == [1000, 500]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, save):
    inputs = SMALL_GRID | {"density": "998 kg/m³", "roughness": "45 µm"}
    (tmp_path / "saved.toml").write_bytes(save(toml_of(inputs)))
    clean = load_study(write_study(tmp_path / "clean.toml", inputs))
    assert load_study(tmp_path / "saved.toml").to_dict() == clean.to_dict()


@pytest.mark.parametrize(
    ("inputs", "settings", "says"),
    [
        ({}, {"frction": "churchill"}, "Did you mean 'friction'"),
        ({}, {"flow": 1}, r"Move it below the line \[inputs\]"),
        ({"friction": "churchill"}, {}, "Move it above the first table"),
        ({}, {"task": "evaluate"}, "needs either a diameter or a catalogue"),
        ({}, {"dtype": "int8"}, "Unknown dtype"),
        ({}, {"codec": "zip"}, "Unknown codec"),
        ({}, {"sampling": {"samples": 64}}, "needs an input with a distribution"),
        ({"flow": []}, {}, "flow is empty"),
        ({"flow": [1, 1]}, {}, "flow lists 1 twice"),
        ({"flow": span(1, 2, 0)}, {}, "count of flow must be"),
        ({"flow": span(1, 2, 2.5)}, {}, "count of flow must be"),
        ({"flow": span(1, 2, 10**15)}, {}, "values of flow needs .* of memory"),
        ({"flow": span(0, 2, 5, "log")}, {}, "log spacing cannot reach"),
        ({"flow": {"from": 1, "to": 2}}, {}, "flow lacks count"),
        ({"flow": {"from": 1, "to": 2, "cuont": 3}}, {}, "Did you mean 'count'"),
        ({"efficiency": span(0.5, 75, 3)}, {}, "efficiency must be"),
    ],
)
def test_a_bad_study_is_refused_before_any_work(tmp_path, inputs, settings, says):
    study = write_study(tmp_path / "study.toml", WATER_MAIN | inputs, **settings)
    with pytest.raises(ps.InputError, match=says):
        ps.run(study, tmp_path / "out.zarr")
    assert not (tmp_path / "out.zarr").exists()


@pytest.mark.parametrize("content", [b"[inputs]\nflow = 50 L/s\n", bytes(range(256))])
def test_what_is_not_toml_is_refused(tmp_path, content):
    (tmp_path / "study.toml").write_bytes(content)
    with pytest.raises(ps.InputError, match="study.toml is not valid TOML"):
        load_study(tmp_path / "study.toml")


def test_a_study_copied_from_a_web_page_reads_the_same(tmp_path):
    original = EXAMPLES / "least_cost.toml"
    pasted = original.read_text("utf-8").replace(" = ", "\xa0=\xa0")
    (tmp_path / "pasted.toml").write_text(f"```toml\n{pasted}```\n", "utf-8")
    assert load_study(tmp_path / "pasted.toml").to_dict() == load_study(original).to_dict()
