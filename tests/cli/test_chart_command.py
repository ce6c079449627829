"""What all charts share: fixed axes, files, the command, and leaving the user's state alone."""

import inspect
import io
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without
from drawn import AWKWARD, AWKWARD_NAMES, part, words
from pipesweep.inputs.variables import INPUTS

AXES = {
    "flow": {"from": 0.01, "to": 0.08, "count": 8},
    "energy_price": [0.06, 0.12, 0.24],
    "density": [800, 900, 998],
}
STUDY = {"inputs": without(WATER_MAIN, *AXES) | AXES, "block_points": 8}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("charts") / "main.zarr"
    ps.run(STUDY, out=path)
    return path


def test_a_chart_states_the_value_really_used_and_every_fixed_input(store):
    text = words(ps.charts.cost(store, at={"density": "0.99 kg/L", "flow": "50 L/s"}))
    assert "At density 998 kg/m³, volume flow 50 L/s. Held mid-sweep: energy price 0.12 per" in text
    assert "Optimum 231.6 mm" in text
    stated = ["viscosity 1 cP", "efficiency 70 %", "line 1,000 m", "static head 0 m"]
    assert all(item in text for item in [*stated, *(INPUTS[n].label.lower() for n in WATER_MAIN)])


@pytest.mark.parametrize("lazily", [str, ps.open_result])
def test_only_the_slice_drawn_is_read(store, tmp_path, lazily):
    copy = shutil.copytree(store, tmp_path / "copy.zarr")
    expected = ps.open_result(store).diameter.sel(density=800, energy_price=0.24).values
    spoiled = [path for path in copy.glob("*/c.*.*.*") if not path.name.endswith(".0")]
    assert spoiled
    for path in spoiled:
        path.write_bytes(b"unreadable")
    figure = ps.charts.design(lazily(copy), at={"density": 800})
    assert part(figure, "curve-2").get_ydata() == pytest.approx(1e3 * expected)
    with pytest.raises((ValueError, RuntimeError)):
        ps.charts.design(lazily(copy), at={"density": 998})


def test_blocks_not_yet_computed_are_marked(tmp_path):
    unfinished = ps.run(STUDY, out=tmp_path / "x.zarr", part="0/2")
    assert "not computed" in words(ps.charts.map(unfinished, "flow", "density"))
    with pytest.raises(ps.InputError, match="unfinished"):
        ps.charts.map(tmp_path / "x.zarr")


def test_the_command_writes_each_format_and_says_what_it_chose(cli, store, tmp_path):
    ran = cli("chart", "design", store)
    assert ran.out == (
        "Wrote main-design.png: Economic diameter against volume flow. "
        "Held mid-sweep: density 900 kg/m³.\n"
    )
    assert Image.open(tmp_path / "main-design.png").width > 1200
    options = ["--x", "density", "--y", "flow", "--output", "head", "--units", "us"]
    assert cli("chart", "map", store, *options, "--out", "map.svg").code == 0
    assert "Pump head [ft]" in (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert cli("chart", "moody", "--friction", "churchill", "--out", "moody.pdf").code == 0
    assert (tmp_path / "moody.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["design", "--at", "densty=900"], "Choose from: "),
        (["design", "--x", "speed"], "Choose from: flow, energy_price, density."),
        (["design", "--x", "hours"], "hours is fixed"),
        (["design", "--x", "flow", "--by", "flow"], "Choose from: energy_price, density."),
        (["design", "--values", "7"], "energy_price=7 is not on the axis"),
        (["design", "--values", "0.06:0.2"], "Give single values"),
        (["design", "--output", "colour"], "Unknown output"),
        (["design", "--y", "flow"], "does not take --y"),
        (["design", "--out", "x.jpg"], ".png, .svg, .pdf"),
        (["design", "--out", "kept.png"], "--overwrite"),
        (["map", "--at", "flow=0.05", "density=900"], "needs two swept inputs"),
        (["cost", "--at", "density=5"], "runs from 800 to 998"),
        (["moody", "--friction", "darcy"], "colebrook"),
        (["sobol"], "needs a sampled study"),
        (["pie"], "Unknown chart"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, store, tmp_path, arguments, message):
    (tmp_path / "kept.png").write_text("mine")
    ran = cli("chart", arguments[0], store, *arguments[1:])
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.png": "mine"}


@pytest.mark.parametrize("kind", sorted(set(ps.charts.KINDS) - {"rules"}))
def test_every_chart_of_a_result_shows_the_shared_keywords_and_takes_no_others(kind):
    draw = getattr(ps.charts, kind)
    last = list(inspect.signature(draw).parameters.values())[-5:]
    shared = [("at", None), ("units", "si"), ("footer", True), ("ax", None), ("figsize", None)]
    assert [(p.name, p.default) for p in last] == shared
    assert {p.kind for p in last} == {inspect.Parameter.KEYWORD_ONLY}
    with pytest.raises(TypeError, match="unit"):
        draw(None, unit="us")


def test_what_is_not_a_result_is_refused():
    result = ps.optimize(**WATER_MAIN | ps.grid(flow=[0.01, 0.02]))
    with pytest.raises(ps.InputError, match="Cannot draw a DataArray"):
        ps.charts.design(result.diameter)
    with pytest.raises(ps.InputError, match="lost its values of flow"):
        ps.charts.cost(result.isel(flow=0, drop=True))
    with pytest.raises(ps.InputError, match="si, us"):
        ps.charts.cost(result, units="imperial")


def test_names_stay_text_whatever_the_users_settings():
    inputs = without(WATER_MAIN, "pipe_price", "price_exponent")
    result, image = ps.optimize(**inputs | {"flow": 0.02}, catalogue=AWKWARD), io.BytesIO()
    mine = {"text.usetex": True, "axes.facecolor": "black", "svg.fonttype": "path"}
    with matplotlib.rc_context(mine):
        before = matplotlib.rcParams.copy()
        figure = ps.charts.cost(result)
        figure.savefig(image, format="svg")
        assert dict.__eq__(matplotlib.rcParams, before)
    assert figure.axes[0].get_facecolor() == (1, 1, 1, 1)
    texts = [element.text for element in ElementTree.fromstring(image.getvalue()).iter()]
    assert all(name.rstrip("\x07") in texts for name in AWKWARD_NAMES)


def test_bands_of_a_map_darken_steadily_for_grey_print(store):
    bands = ps.charts.map(store).axes[0].collections[0].get_facecolor()
    assert len(bands) > 5
    assert (np.diff(bands[:, :3] @ [0.2126, 0.7152, 0.0722]) < 0).all()


def test_the_readme_pictures_are_made_without_pyplot(tmp_path):
    script = (
        "import runpy, sys; sys.argv.pop(0); runpy.run_path(sys.argv[0]); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "readme_pictures.py", tmp_path]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)})
    sizes = {path.name: path.stat().st_size for path in tmp_path.iterdir()}
    others = {"scaling.png", "section.png"}  # a benchmark and an example in the manual draw these
    assert (
        set(sizes) == {path.name for path in (EXAMPLES.parent / "docs/images").iterdir()} - others
    )
    assert all(20_000 < size < 150_000 for size in sizes.values())
