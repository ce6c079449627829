"""Charts of results with alternatives and scenarios, against a call for each entry."""

import base64
import re

import numpy as np
import pytest

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without
from drawn import clashes, part, parts, parts_like, words
from network_cases import FARM, FARM_LINKS, FARM_PRICES

LINE = without(WATER_MAIN, "pipe_price", "price_exponent")
ENTRIES = {
    "_PE $x$": {"catalogue": ps.Catalogue(["d1", "d2", "d3"], [0.1, 0.2, 0.3], [40, 100, 260])},
    "Iron": {"catalogue": ps.Catalogue(["DN150", "DN300"], [0.15, 0.3], [90, 170]), "lifetime": 40},
    "Gold": {"catalogue": ps.Catalogue(["G"], [0.2], [9000])},
}
SWEEP = ps.grid(flow=np.geomspace(0.004, 0.15, 8), energy_price=[0.05, 0.12, 0.3])
SCENARIOS = {"low": {"hours": 2000}, "high": {"hours": 8000}}


@pytest.fixture(scope="module")
def result():
    return ps.optimize(**LINE | SWEEP, alternatives=ENTRIES)


def costs(**inputs):
    return np.array([ps.optimize(**LINE | own | inputs).total_cost for own in ENTRIES.values()])


def test_a_map_parts_the_alternatives_where_they_cost_the_same(result):
    figure = ps.charts.map(result)
    regions = parts_like(figure, "winner-")
    assert list(regions) == ["0", "1"]
    for k, region in regions.items():
        litres, price = region.get_path().vertices.T
        each = costs(flow=litres / 1e3, energy_price=price)
        assert each[int(k)] == pytest.approx(each.min(axis=0), rel=1e-5)
    for said in ("_PE $x$ d1", "Iron DN300", "never the cheapest: Gold", "lifetime 40 years"):
        assert said in words(figure)
    assert clashes(figure) == []


@pytest.mark.parametrize("by", [None, "energy_price"])
def test_a_design_chart_marks_where_each_wins(result, by):
    chosen = {"values": [0.12]} if by else {}
    figure = ps.charts.design(result, by=by, **chosen)
    for k, name in enumerate(list(ENTRIES)[:2]):
        litres, bores = np.concatenate([x.get_xydata() for x in parts(figure, f"wins-{name}")]).T
        assert (costs(flow=litres / 1e3).argmin(axis=0) == k).all()
        own = ps.optimize(**LINE | ENTRIES[name] | {"flow": litres / 1e3})
        assert bores == pytest.approx(1e3 * own.diameter.values)
    assert "DN300" in words(figure)


def test_a_chart_of_one_case_takes_the_cheapest_or_the_one_asked_for(result):
    at = {"flow": 0.15, "energy_price": 0.12}
    least = costs(**at)
    figure, asked = (
        ps.charts.cost(result, at=at),
        ps.charts.cost(result, at=at | {"alternative": "Gold"}),
    )
    assert "The cheapest: alternative Iron" in words(figure)
    assert part(figure, "optimum").get_ydata() == pytest.approx(least[1])
    assert part(asked, "optimum").get_ydata() == pytest.approx(least[2])


def test_the_result_of_best_can_be_drawn(result):
    best = ps.best(result)
    assert "Iron DN300" in words(ps.charts.map(best))
    assert parts(ps.charts.map(best, output="margin"), "contours")
    assert parts(ps.charts.design(best), "wins-Iron")
    assert part(ps.charts.cost(best), "optimum").get_ydata() == pytest.approx(
        best.total_cost[3, 1].item()
    )
    assert parts(ps.charts.moody(best), "cases")


def test_each_scenario_has_its_own_curve():
    inputs = without(WATER_MAIN, "hours") | {"flow": SWEEP["flow"]}
    result = ps.optimize(**inputs, scenarios=SCENARIOS)
    figure = ps.charts.design(result)
    for k, own in enumerate(SCENARIOS.values()):
        litres, bores = part(figure, f"curve-{k}").get_xydata().T
        exact = ps.optimize(**inputs | own | {"flow": litres / 1e3}).diameter.values
        assert bores == pytest.approx(1e3 * exact)
    assert "scenario low" in words(ps.charts.moody(result))


def test_an_axis_of_materials_keeps_their_names(store):
    inputs = WATER_MAIN | {"flow": [0.01, 0.05, 0.1], "roughness": ["cast iron", "PE"]}
    result = ps.run({"inputs": inputs}, store)
    for figure in (ps.charts.design(result), ps.charts.map(result)):
        assert "cast iron" in words(figure) and "PE" in words(figure)


@pytest.mark.filterwarnings("ignore:.*never varies")
def test_sampled_alternatives_have_every_chart():
    price = {"distribution": "lognormal", "mean": 0.12, "sd": 0.04}
    inputs = LINE | ps.grid(flow=[0.005, 0.03, 0.15], hours=[2000, 8000]) | {"energy_price": price}
    result = ps.simulate(**inputs, alternatives=ENTRIES, samples=256, sensitivity=True)
    for kind in ("cost", "regret", "distribution", "tornado", "sobol", "information"):
        assert "The cheapest: alternative" in words(getattr(ps.charts, kind)(result))
    assert "Iron DN300" in words(ps.charts.map(result))
    assert parts(ps.charts.design(result), "wins-Iron")


def test_a_networks_charts_take_one_scenario(store):
    inputs = without(FARM, "hours") | {"energy_price": [1.0, 2.0]}
    study = {"network": FARM_LINKS, "catalogue": FARM_PRICES, "scenarios": SCENARIOS}
    result = ps.run(study | {"inputs": inputs}, store)
    assert "scenario high" in words(ps.charts.tree(result, at={"scenario": "high"}))
    drawn = part(ps.charts.sweep(result), "total_cost").get_ydata()
    assert drawn == pytest.approx(result.total_cost.sel(scenario="low").values)


def test_a_nomograph_refuses_alternatives():
    with pytest.raises(ps.InputError, match="one pipe in one scenario"):
        ps.nomograph(EXAMPLES / "materials.toml")


def test_the_report_shows_where_each_wins(result, tmp_path):
    page = ps.report(result.isel(energy_price=1), tmp_path / "a.html").read_text("utf-8")
    pictures = [base64.b64decode(x).decode() for x in re.findall(r"base64,([^\"]+)", page)]
    assert any("Iron is cheapest" in picture for picture in pictures)
    assert "A chart is left out" not in page
