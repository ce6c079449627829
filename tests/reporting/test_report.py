"""The HTML report, as text and in a browser."""

import base64
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from importlib import metadata
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import pipesweep as ps
from cases import EXAMPLES, ROOT, WATER_MAIN, without
from drawn import AWKWARD, AWKWARD_NAMES
from pipesweep.reporting import page
from sampled_cases import SIZES, UNSURE_MAIN

TITLE = "</title><script>document.title = 'taken'</script> <i>Main</i>"
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


class Document(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.sections, self.section = [], {None: ""}, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "section":
            self.section = dict(attrs)["id"]

    def handle_data(self, data):
        joined = f"{self.sections.get(self.section, '')} {data}"
        self.sections[self.section] = " ".join(joined.split())

    @property
    def images(self):
        return [attrs for tag, attrs in self.tags if tag == "img"]


def read(path):
    return Document(path.read_text(encoding="utf-8"))


@pytest.fixture
def text_of(tmp_path, monkeypatch):
    """The sections of a report, without waiting for its charts."""
    monkeypatch.setattr(page, "pictures_of", lambda *arguments: [])

    def write(result, **options):
        return read(ps.report(result, tmp_path / "report.html", overwrite=True, **options)).sections

    return write


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    swept = {"flow": [0.005, 0.02, 0.05, 0.5], "energy_price": [0.06, 0.12, 0.24]}
    inputs = without(WATER_MAIN, "pipe_price", "price_exponent") | swept | {"max_velocity": 3}
    ps.run({"catalogue": AWKWARD, "inputs": inputs}, out=folder / "main.zarr")
    return ps.report(folder / "main.zarr", folder / "report.html", title=TITLE)


def test_the_answer_comes_first_then_inputs_warnings_charts_and_versions(report):
    document = read(report)
    sections = document.sections
    assert list(sections) == [None, "answer", "inputs", "warnings", "charts", "versions"]
    assert sections["answer"].startswith("Answer Cheapest size: <b>DN80</b> to DN250")
    assert "Dynamic viscosity 1 cP" in sections["inputs"]
    assert "5 L/s; 20 L/s; 50 L/s; 500 L/s swept" in sections["inputs"]
    assert "In 3 of 12 cases (25 %) the limits are not met" in sections["warnings"]
    titles = ["Yearly cost against", "Cheapest size against", "Cheapest size by", "Moody diagram"]
    assert all(image["alt"].startswith(t) for image, t in zip(document.images, titles, strict=True))
    for library in ("numba", "numpy", "xarray"):
        assert f"{library} {metadata.version(library)}" in sections["versions"]
    assert f"computed the result {ps.__version__}" in sections["versions"]


def test_names_stay_text_and_nothing_is_linked(report):
    document = read(report)
    assert not {"b", "i", "script"} & {tag for tag, _ in document.tags}
    assert all(name in document.sections["inputs"] for name in AWKWARD_NAMES)
    links = [attrs[key] for _, attrs in document.tags for key in ("src", "href") if key in attrs]
    assert all(link.startswith(("data:", "#")) for link in links)
    chart = ElementTree.fromstring(base64.b64decode(document.images[0]["src"].partition(",")[2]))
    assert set(AWKWARD_NAMES[:4]) <= {element.text for element in chart.iter()}


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not on PATH")
def test_in_chromium_it_shows_its_charts_and_requests_nothing(report, tmp_path):
    command = [
        BROWSER,
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        f"--user-data-dir={tmp_path / 'profile'}",
        f"--log-net-log={tmp_path / 'network.json'}",
        f"--screenshot={tmp_path / 'page.png'}",
        *("--window-size=1000,5000", "--enable-logging=stderr", "--dump-dom", report.as_uri()),
    ]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    shown = Document(ran.stdout)
    assert shown.sections[None].count(TITLE) == 2  # in the tab and as the heading
    assert not {"b", "i", "script"} & {tag for tag, _ in shown.tags}
    assert "$5 pipe $" in shown.sections["answer"]
    assert ":CONSOLE" not in ran.stderr  # where a load that the page's policy blocks is logged
    events = json.loads((tmp_path / "network.json").read_text(encoding="utf-8"))["events"]
    requests = [event["params"] for event in events if "initiator" in event.get("params", {})]
    assert [request for request in requests if request["initiator"] != "not an origin"] == []
    pixels = np.asarray(Image.open(tmp_path / "page.png").convert("RGB")).astype(int)
    vermilion = (np.abs(pixels - [0xD5, 0x5E, 0x00]).max(axis=2) < 12).sum()
    assert vermilion > 300  # only the charts use it


def test_one_case_is_told_in_full_with_advice(text_of):
    sections = text_of(ps.optimize(**WATER_MAIN), units="us")
    assert f"Economic diameter: {0.2316278 / 0.0254:.3f} in" in sections["answer"]
    assert "Total cost 12,321 per year" in sections["answer"]
    assert "Length of the line 3,280.84 ft" in sections["inputs"]
    assert sections["warnings"] == "Warnings None."
    assert (
        "the flow is laminar"
        in text_of(ps.optimize(**WATER_MAIN | {"viscosity": 0.5}))["warnings"].lower()
    )
    assert (
        "Infeasible" in text_of(ps.optimize(**WATER_MAIN, max_diameter=0.1, max_head=1))["answer"]
    )


def test_evaluate_gives_the_cost_and_says_when_a_limit_is_broken(text_of):
    sections = text_of(ps.evaluate(**WATER_MAIN, diameter=0.2316278, max_velocity=1))
    assert "Total cost: 12,321 per year at a diameter of 231.6 mm" in sections["answer"]
    assert "limits are not met" in sections["warnings"]


def test_a_part_of_a_store_gets_its_own_ranges_and_at_picks_the_case(text_of, tmp_path):
    study = {"inputs": WATER_MAIN | {"viscosity": [1e-3, 0.09, 0.5]}}
    result = ps.run(study, out=tmp_path / "x.zarr")
    whole = text_of(result, at={"viscosity": "500 cP"})["answer"]
    assert "Economic diameter: 231.6 to 322 mm" in whole
    assert "At viscosity 500 cP. Economic diameter: 322.0 mm" in whole
    sections = text_of(result.isel(viscosity=[0, 1]))
    assert "Economic diameter: 231.6 to 263.8 mm" in sections["answer"]
    assert "In 1 of 2 cases (50 %) the flow is transitional" in sections["warnings"]
    assert "laminar" not in sections["warnings"]


def test_a_chart_that_cannot_be_drawn_is_named_and_the_rest_is_written(tmp_path):
    result = ps.optimize(**WATER_MAIN | {"flow": [0.01, np.nan, 0.05], "length": [1, 2, 3]})
    document = read(ps.report(result, tmp_path / "report.html"))
    assert "No answer: the volume flow is missing" in document.sections["answer"]
    assert "A chart is left out. Flow is missing" in document.sections["charts"]
    assert len(document.images) == 1


def test_the_command_reports_a_sampled_store_with_its_own_charts(cli, tmp_path):
    assert cli("run", EXAMPLES / "rising_main_uncertain.toml", "--out", "main.zarr").code == 0
    assert cli("report", "main.zarr").out == "Wrote main.html.\n"
    document = read(tmp_path / "main.html")
    assert "Pipe to buy: DN200, bore 209.1 mm" in document.sections["answer"]
    assert "pert (low 1,500, mode 1,950, high 3,000)" in document.sections["inputs"]
    assert "seed 1" in document.sections["inputs"]
    firsts = [image["alt"].split()[0] for image in document.images]
    assert firsts == ["Expected", "Spread", "Which", "What", "How", "Moody"]

    before = (tmp_path / "main.html").read_bytes()
    for arguments, message in [
        (["main.zarr"], "--overwrite"),
        (["main.zarr", "--overwrite", "--at", "flow=1"], "Unknown axis"),
        (["main.zarr", "--out", "main.pdf"], ".html"),
        (["absent.zarr"], "does not exist"),
    ]:
        ran = cli("report", *arguments)
        assert (ran.code, message in ran.err) == (2, True)
    assert (tmp_path / "main.html").read_bytes() == before


def charts_of(document):
    """The text of each chart."""
    drawings = (base64.b64decode(image["src"].partition(",")[2]) for image in document.images)
    return [" ".join(" ".join(ElementTree.fromstring(svg).itertext()).split()) for svg in drawings]


def test_a_sampled_report_describes_the_pipe_to_buy_in_a_clients_words(tmp_path):
    result = ps.simulate(**UNSURE_MAIN, max_velocity=1.1, catalogue=SIZES, samples=1024)
    document = read(ps.report(result, tmp_path / "report.html"))
    answer, drawn = document.sections["answer"], charts_of(document)
    assert "Pipe to buy: DN300" in answer and "Reliability decided, not cost: DN250" in answer
    heads = [f"Pump head {float(result[n]):.3f}" for n in ("robust_head_mean", "head_mean")]
    order = ["The pipe to buy, over", heads[0], "In hindsight, with", heads[1]]
    assert sorted(order, key=answer.index) == order
    assert "Buy DN300" in drawn[0] and all("hindsight" in text for text in drawn[1:-1])
    client = " ".join([answer, document.sections["inputs"], document.sections["warnings"], *drawn])
    assert re.findall(r"\b[a-z]+_[a-z]+\b", client) == []
    assert client.count("998 kg/m³") == 1


def test_a_sampled_grid_gives_the_ranges_of_the_pipes_to_buy(text_of):
    result = ps.simulate(**UNSURE_MAIN | ps.grid(hours=[20, 6000]), samples=256)
    sections = text_of(result)
    low, high = np.sort(result.robust_velocity_mean)
    assert f"Velocity {low:.3f} {high:.3f} m/s" in sections["answer"]
    fast = int(result.warning_count.sel(warning="fast_liquid").sum())
    assert f"In {fast} of 512 samples of the pipe to buy" in sections["warnings"]


def test_a_store_of_the_first_release_shows_the_pipe_to_buy_at_the_medians(text_of):
    kept = ps.open_result(ROOT / "tests/data/format_1/sampled.zarr")
    answer = text_of(kept)["answer"]
    assert answer.index("at its median") < answer.index("In hindsight, with")


@pytest.mark.parametrize("stored", [False, True])
def test_a_grid_is_warned_of_its_velocities_in_memory_as_in_a_store(text_of, store, stored):
    inputs = WATER_MAIN | {"energy_price": [1e-4, 1e-3, 0.12]}
    assert (ps.optimize(**inputs).velocity > 3).sum() == 2
    study = {"outputs": ["diameter"], "inputs": inputs}
    result = ps.run(study, store) if stored else ps.optimize(**inputs, outputs=["diameter"])
    assert "In 2 of 3 cases (66.7 %) the velocity is high" in text_of(result)["warnings"]


def test_a_flat_line_becomes_a_sentence_and_the_cost_is_drawn_instead(tmp_path):
    result = ps.optimize(**WATER_MAIN | {"static_head": [0, 50, 100]})
    document = read(ps.report(result, tmp_path / "report.html"))
    assert "Economic diameter: no change with the static head." in document.sections["charts"]
    assert document.images[1]["alt"].startswith("Total cost a year against static head")
