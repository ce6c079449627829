"""Tables of links as surveyors and water engineers write them."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pipesweep as ps
from network_cases import FARM_LINKS, size_farm

CASES = Path(__file__).parents[1] / "data" / "cases"
INPUTS = tomllib.loads((CASES / "net.toml").read_text())["inputs"]
VILLAGE = {"From": ["Tank", "Cross"], "To": ["Cross", "Ridge"], "Length (m)": [300, 200]}
LEVELS, DEMANDS = {"Elevation (m)": [25, 38]}, {"Demand (L/s)": [2, 1]}


def size(links, **more):
    links = CASES / links if isinstance(links, str) else pd.DataFrame(links)
    return ps.size_network(links, "schedule 40", **INPUTS | more)


def links_of(text, **columns):
    starts, ends = zip(*(pair.split("-") for pair in text.split()), strict=True)
    return {"from": starts, "to": ends, "length": 100.0, **columns}


def test_reduced_levels_are_read(said):
    assert float(size("net_levels.csv")["head"]) == approx(46.95, abs=0.005)
    assert said() == ""


@pytest.mark.parametrize(
    "title",
    [
        "R.L. (m)",
        "GL (mAOD)",
        "Altitude [m a.s.l.]",
        "RLm",
        "NGL m AHD",
        "Cota (msnm)",
        "Geländehöhe [m ü. NN]",
        "Z (m)",
        "Côte TN (m NGF)",
        "Quota (m s.l.m.)",
        "Отметка (m)",
        "地面标高 (m)",
        "Invert level (m)",
    ],
)
def test_titles_of_levels(title, said):
    assert float(size(VILLAGE | DEMANDS | {title: [25, 38]})["head"]) == approx(46.95, abs=0.005)
    assert said() == ""


def test_levels_under_an_unknown_title_are_named_in_the_report(cli):
    pd.DataFrame(VILLAGE | DEMANDS | {"Spot hgt": [25, 38]}).to_csv("net.csv", index=False)
    ran = cli("network", "net.csv", "--study", CASES / "net.toml", "--out", "net.html")
    assert "not used: 'Spot hgt'" in ran.err and "Spot hgt" in Path("net.html").read_text()


def test_a_tank_is_known_by_name_and_a_peak_factor_is_read(said):
    with pytest.raises(ps.InputError, match="one source and no valves"):
        size("net_unread.csv")
    peaked = size("net_unread.csv", columns={"ignore": ["Node type"]})
    assert peaked.flow.values == approx([0.009, 0.003]) and said() == ""
    assert float(peaked.total_cost) == approx(
        size(VILLAGE | LEVELS | DEMANDS, demand_factor=3).total_cost
    )


def test_people_draw_their_use_beside_any_other_demand(said):
    people = {"Population": [864, 432], "Demand (L/s)": [np.nan, 1]}
    own = size(VILLAGE | people | {"LPCD": [100, 200], "Peak factor": [2, np.nan]})
    shared = size(VILLAGE | people, use_per_head="100 L/day", peak_factor=2)
    assert own.flow.values == approx([0.004, 0.002]) and shared.flow.values == approx(
        [0.005, 0.003]
    )
    assert said() == ""
    with pytest.raises(ps.InputError, match="people need a use_per_head"):
        size(VILLAGE | people)
    with pytest.raises(ps.InputError, match="needs a column people"):
        size(VILLAGE | DEMANDS, use_per_head="100 L/day")


def test_a_least_pressure_is_a_head_of_the_liquid(said):
    heads = np.array([2e5, 3e5]) / (998 * 9.80665)
    assert heads[0] == approx(20.44, abs=0.005)
    meant = size(VILLAGE | LEVELS | DEMANDS | {"Min pressure (m)": heads})
    mixed = size(VILLAGE | LEVELS | DEMANDS | {"Min pressure": [f"{heads[0]} m", "300 kPa"]})
    for found in (size("net_min_pressure.csv"), mixed):
        assert float(found["head"]) == approx(float(meant["head"]))
    swept = size("net_min_pressure.csv", density=[800, 1200])
    assert swept.pressure_head.sel(link="A-B").values == approx(
        3e5 / 9.80665 / np.array([800, 1200])
    )
    shared = size(VILLAGE | LEVELS | DEMANDS, min_pressure_head="3 bar")
    assert float(shared.pressure_head[1]) == approx(heads[1]) and said() == ""


def test_links_written_towards_the_source(said):
    found = size("net_direction.csv")
    lengths = {"length": [300, 200, 150], "flow [L/s]": [6, 5, 1]}
    meant = size(links_of("Works-Joint Joint-Farm Joint-Mill", **lengths))
    assert found.equals(meant)
    assert "rows 2, 3, 4: written against the flow" in said() and "source, 'Works'" in said()


@pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")
@pytest.mark.parametrize("seed", range(4))
def test_any_links_may_be_turned(seed):
    links = pd.read_csv(FARM_LINKS, dtype={"from": str, "to": str})
    turned = np.random.default_rng(seed).random(len(links)) < 0.4
    turned[0] = not seed  # the flows cannot tell which end of the heaviest link is the source
    links.loc[turned, ["from", "to"]] = links.loc[turned, ["to", "from"]].values
    links.loc[turned, "static_head [m]"] *= -1
    if seed % 2:
        links.loc[turned, "flow [L/s]"] *= -1
    assert size_farm(links, source=None if seed else "A").equals(size_farm())


def test_a_source_that_nothing_tells_is_asked_for():
    links = links_of("A-B C-B", demand=[0.002, 0.001])
    with pytest.raises(ps.InputError, match="second source, or some links.*source = "):
        size(links)
    with pytest.warns(ps.InputWarning, match="demand of its far end"):
        assert size(links, source="A").flow.values == approx([0.003, 0.001])
    with pytest.raises(ps.InputError, match="second source.*'Well1', 'Well2'"):
        size(links_of("Well1-A A-B B-C Well2-C", demand=0.001))
    with pytest.raises(ps.InputError, match="level is that of its near end"):
        size(links_of("Tank-A A-B C-B", demand=0.001, elevation=[3, 9, 9]))


def test_an_input_that_every_link_replaces_is_named(said):
    pipes = ps.Catalogue(["a", "b"], [0.05, 0.1], roughness=[1e-5, 1e-5])
    old = pd.DataFrame(VILLAGE | DEMANDS | {"Existing bore (mm)": [80, np.nan]})
    ps.size_network(old, pipes, **INPUTS, roughness="1 mm")
    assert said() == ""
    size(VILLAGE | DEMANDS, length=50)
    assert "length has no effect, because every row" in said()
