"""Who wins: `best` against brute force, and as `run` and the report tell it."""

import html
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.cli import main

LINE = {"density": 998, "viscosity": 1e-3, "efficiency": 0.7, "hours": 4000, "length": 1000}
LINE |= {"interest_rate": 0.06, "max_velocity": 2.0}
PE = ps.Catalogue(["0110", "0200", "0315"], [0.1, 0.2, 0.3], [30, 90, 260])
IRON = ps.Catalogue([*"abcde"], [0.08, 0.15, 0.22, 0.3, 0.4], [50, 80, 120, 190, 300])
MATERIALS = {
    "PE": {"catalogue": PE, "roughness": 1e-5, "lifetime": 50},
    "iron": {"catalogue": IRON, "roughness": 2e-4, "lifetime": 80},
}
FLOWS = [0.005, 0.04, 0.1, 0.2, 0.5]  # only iron can carry the fourth, and nothing the last
STUDY = """\
[inputs]
flow = "40 L/s"
density = 998
viscosity = "1 cP"
efficiency = 0.7
hours = 4000
length = 1000
interest_rate = 0.06
energy_price = 0.1
[alternatives.PE]
catalogue = "pe.csv"
roughness = "PE"
lifetime = 50
[alternatives."<b>Steel"]
catalogue = "schedule 40"
pipe_price = 900
price_exponent = 1.3
lifetime = 30
"""


def text_of(result, tmp_path, **keywords):
    page = ps.report(result, tmp_path / "page.html", overwrite=True, **keywords).read_text()
    assert "<b>" not in page
    body = page[page.index("<body>") : page.index('<section id="charts">')]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.mark.parametrize("route", ["call", "store"])
def test_best_is_the_cheapest_of_the_separate_calls(route, tmp_path):
    line = LINE | {"energy_price": 0.1, "flow": FLOWS}
    study = {"inputs": line, "alternatives": MATERIALS, "block_points": 2}
    result = (
        ps.run(study, tmp_path / "x.zarr")
        if route == "store"
        else ps.optimize(**line, alternatives=MATERIALS)
    )
    chosen = ps.best(result)
    names = ps.size_names(chosen)
    assert bool(chosen.margin.chunks) == bool(names.chunks) == (route == "store")
    chosen, names = chosen.compute(), names.values
    for k, flow in enumerate(FLOWS):
        apart = {n: ps.optimize(**line | {"flow": flow}, **x) for n, x in MATERIALS.items()}
        ranked = sorted((float(x.total_cost), n) for n, x in apart.items() if x.total_cost > 0)
        assert len(ranked) == [2, 2, 2, 1, 0][k]
        (cost, name), (second, _) = [*ranked, (np.nan, ""), (np.nan, "")][:2]
        assert chosen.alternative[k] == name
        np.testing.assert_equal(chosen.total_cost.values[k], cost)
        np.testing.assert_allclose(chosen.margin[k], second / cost - 1, rtol=1e-9)
        assert names[k] == (name and apart[name].names[int(apart[name]["size"])])
    assert set(chosen.alternative.values) == {"PE", "iron", ""}


def test_best_of_every_size_of_every_alternative_is_the_optimum():
    keys = LINE | {"energy_price": 0.1, "flow": FLOWS, "alternatives": MATERIALS}
    searched, chosen = ps.best(ps.optimize(**keys)), ps.best(ps.best(ps.evaluate(**keys), "size"))
    np.testing.assert_allclose(chosen.total_cost, searched.total_cost, rtol=1e-12)
    assert ps.size_names(chosen).values.tolist() == ps.size_names(searched).values.tolist()


def test_best_along_numbers_gives_the_winning_value():
    bores = np.linspace(0.1, 0.4, 301)
    line = LINE | {"energy_price": 0.1, "flow": 0.05, "pipe_price": 900, "price_exponent": 1.3}
    chosen = ps.best(ps.evaluate(**line, lifetime=30, **ps.grid(diameter=bores)), "diameter")
    exact = ps.optimize(**line, lifetime=30)
    assert float(chosen.diameter) == pytest.approx(float(exact.diameter), abs=1e-3)
    with pytest.raises(ps.InputError, match="one case"):
        ps.best(exact)


def test_a_sampled_result_is_judged_by_the_pipe_to_buy(tmp_path):
    price = {"distribution": "lognormal", "mean": 0.1, "sd": 0.05}
    result = ps.simulate(**LINE, flow=0.04, energy_price=price, samples=256, alternatives=MATERIALS)
    chosen = ps.best(result)
    assert chosen.robust_cost == result.robust_cost.min()
    assert chosen.margin == pytest.approx(float(result.robust_cost.max() / chosen.robust_cost - 1))
    told = f"Best alternative: {chosen.alternative.item()}, {ps.size_names(chosen).item()}, bore"
    assert told in text_of(result, tmp_path)


def test_run_and_the_report_name_the_winner_and_its_margin(tmp_path, capsys):
    (tmp_path / "pe.csv").write_text("name,inner diameter [mm],price [/m]\n0200,200,60\n")
    (tmp_path / "study.toml").write_text(STUDY)
    main(["run", str(tmp_path / "study.toml"), "--out", str(store := tmp_path / "x.zarr")])
    pe, steel = ps.open_result(store).total_cost.values
    margin = f"The runner-up, <b>Steel, costs {100 * (steel / pe - 1):.3g} % more."
    for told in (capsys.readouterr().out, text_of(store, tmp_path)):
        assert "Best alternative: PE, 0200, bore 200.0 mm" in told and margin in told
    assert "Catalogue of PE" in (told := text_of(store, tmp_path, at={"alternative": "<b>Steel"}))
    assert "NPS" in told[told.index("One case in full") : told.index("What differs")]


@pytest.mark.parametrize("kind", ["line", "every size", "network", "table"])
def test_one_alternative_reports_as_it_would_alone(kind, tmp_path):
    line, call = LINE | {"energy_price": 0.1, "flow": 0.04}, ps.optimize
    if kind == "every size":
        call = ps.evaluate
    elif kind == "network":
        links = pd.DataFrame({"from": ["S"], "to": ["A"], "demand [L/s]": [1e3 * line.pop("flow")]})
        line, call = line | {"links": links}, ps.size_network
    elif kind == "table":
        line["scenarios"] = pd.DataFrame(
            {"flow": [line.pop("flow"), 0.05], "friction": ["", "churchill"]}
        )
    result = call(**line, alternatives=MATERIALS)
    assert "Best alternative: " in text_of(result, tmp_path)
    told = text_of(result.sel(alternative="PE"), tmp_path)
    alone = text_of(call(**line, **MATERIALS["PE"]), tmp_path)
    assert re.sub(r"(At )?alternative PE[.,] |, alternative PE|PE, ", "", told).replace(
        "At ", ""
    ) == alone.replace("At ", "")


def test_alternatives_run_on_a_cluster(tmp_path):
    rows = pd.DataFrame({"energy_price": [0.1, 0.2, 0.3], "friction": ["", "churchill", ""]})
    study = {"inputs": LINE | {"flow": FLOWS}, "alternatives": MATERIALS, "scenarios": rows}
    there = ps.run(study, tmp_path / "there.zarr", scheduler="local", workers=1)
    xr.testing.assert_identical(there, ps.run(study, tmp_path / "here.zarr"))
