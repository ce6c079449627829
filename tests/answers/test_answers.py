"""Every kind of result writes sizes, money and shares alike, and keeps its numbers."""

import re

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from cases import WATER_MAIN, as_options, without, write_study
from pipesweep.answers.answer import Figure
from pipesweep.answers.result import Result
from pipesweep.answers.results import answer_of
from pipesweep.answers.text import as_text
from pipesweep.common.text import percent, share
from sampled_cases import UNSURE_MAIN

LONG = "HDPE PE100 SDR11 pressure pipe, black with blue stripes, {} mm"
MAIN = without(WATER_MAIN, "pipe_price", "price_exponent") | {"energy_price": "0.12 EUR/kWh"}
SHARED = without(MAIN, "flow", "length")
UNSURE = {"distribution": "uniform", "low": "0.11 EUR/kWh", "high": "0.13 EUR/kWh"}
COMMANDS = {
    "size": ["size", "--catalogue", "sizes.csv", *as_options(MAIN)],
    "grid": ["run", "grid.toml"],
    "sampled": ["run", "sampled.toml"],
    "lines": ["lines", "lines.csv", "--study", "shared.toml", "--compare-rules"],
    "network": ["network", "links.csv", "--study", "shared.toml"],
    "split network": ["network", "links.csv", "--study", "shared.toml", "--split"],
    "sampled network": ["network", "links.csv", "--study", "unsure.toml"],
}


@pytest.mark.parametrize("kind", COMMANDS)
def test_each_kind_prints_whole_size_names_the_currency_and_no_raw_label(cli, tmp_path, kind):
    bores = [150, 250, 400]
    sizes = {"name": list(map(LONG.format, bores)), "diameter [mm]": bores, "price": [80, 150, 280]}
    pd.DataFrame(sizes).to_csv("sizes.csv", index=False)
    (tmp_path / "lines.csv").write_text("name,flow [L/s],length [m]\na,50,1000\nb,45,500\n")
    (tmp_path / "links.csv").write_text("from,to,length [m],demand [L/s]\nA,B,1000,50\n")
    for name, inputs in {
        "grid": MAIN | {"hours": [5000, 6000]},
        "sampled": MAIN | {"energy_price": UNSURE},
        "shared": SHARED,
        "unsure": SHARED | {"energy_price": UNSURE},
    }.items():
        write_study(tmp_path / f"{name}.toml", inputs, catalogue="sizes.csv")
    ran = cli(*COMMANDS[kind])
    assert ran.code == 0, ran.err
    text = " ".join(ran.out.split())
    assert text.count("HDPE") == len(re.findall(LONG.format(r"\d+"), text)) > 0
    assert text.count("per year") == text.count("EUR per year") > 0
    assert "a year" not in text
    assert not re.search(r"total_cost|capital_cost|head_loss|pressure_head|robust_", text)


@pytest.mark.parametrize(
    ("fraction", "text"),
    [
        (0.925, "92.5 %"),
        (0.04, "4 %"),
        (0.00024, "0.024 %"),
        (0.9999, "99.99 %"),
        (1e-9, "under 0.001 %"),
        (1 - 1e-9, "over 99.999 %"),
        (1, "100 %"),
    ],
)
def test_a_share_is_never_rounded_to_all_or_none(fraction, text):
    assert share(fraction) == text


def test_a_reliability_reads_the_same_for_a_line_and_a_network():
    settings = {"reliability": 0.925, "samples": 64, "max_velocity": 3}
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "length [m]": [900], "demand [L/s]": [50]})
    shared = without(WATER_MAIN, "flow", "length") | {"energy_price": UNSURE}
    line = ps.simulate(**UNSURE_MAIN, **settings)
    network = ps.size_network(links, "schedule 40", **shared, **settings)
    assert "with 92.5 % probability" in ps.describe_decision(line)[0]
    assert "in 92.5 % of 64" in answer_of(Result(network, summary={"flags": {}})).lines[0]
    assert percent(0.99925) == "99.925 %"


def test_cells_keep_their_numbers_in_the_unit_shown(store):
    result = ps.run({"inputs": WATER_MAIN | {"flow": [0.01, 0.05]}}, store)
    (table,) = answer_of(Result(result, "us")).tables
    _, low, high, unit = table.rows[0]
    assert isinstance(low, Figure) and unit == "in"
    assert [low.value, high.value] == pytest.approx(result.diameter.values / 0.0254, rel=1e-12)


def test_one_case_tells_its_elasticities(store):
    study = {"inputs": WATER_MAIN, "friction": "power_law", "elasticities": True}
    answer = answer_of(Result(ps.run(study, store)))
    flow = next(row for row in answer.tables[1].rows if row[0] == "Volume flow")
    assert np.isclose(flow[1].value, 2.84 / (4.84 + WATER_MAIN["price_exponent"]))
    assert "Elasticities" in as_text(answer)
