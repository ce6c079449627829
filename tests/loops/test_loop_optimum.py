"""The search against trying every design in EPANET."""

import os
import signal
import threading
import time

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from looped_cases import EN, opened, pipes_on_sale, town

BORES = np.array([80, 125, 200])
PRICES = pipes_on_sale(BORES)
ASKED = {"min_pressure_head": 30, "capital_charge": 1, "trials": 4000}


def written(tmp_path, text):
    (path := tmp_path / "town.inp").write_text(text)
    return path


def cheapest(path, holds, choices=None, more=lambda project: 0.0):
    """The least cost over every design, by EPANET."""
    with opened(path) as project:
        pipes = [name for name in project.links if name[0] in "SP"]
        choices = {name: own for name in pipes if len(own := (choices or {}).get(name, BORES))}
        lengths = project.of_links(EN.EN_LENGTH)[[project.links.index(name) for name in choices]]
        return min(
            0.02 * design**1.45 @ lengths + more(project)
            for design in project.every_design(choices)
            if holds(project, design)
        )


def cost(*arguments, **keys):
    return float(ps.size_network(*arguments, **ASKED | keys).total_cost)


def has_pressure(project, _):
    return project.pressures().min() >= 30


@pytest.mark.parametrize("seed", range(4))
def test_the_best_of_every_design_is_found(seed, tmp_path):
    keys = {"law": ("H-W", "D-W")[seed % 2], "sources": 1 + seed // 2, "seed": seed}
    path = written(tmp_path, town(3, 2, streets=1, demand=7, **keys))
    assert cost(path, PRICES) == pytest.approx(cheapest(path, has_pressure), 1e-9)


def test_limits_by_node_on_velocity_and_on_rating_and_a_margin(tmp_path):
    path = written(tmp_path, town(3, 2, streets=1, demand=6))

    def holds(project, design):
        pressures, speeds = project.pressures(), project.of_links(EN.EN_VELOCITY)
        return (
            (pressures >= np.r_[[20.5] * 5, 25.5]).all()
            and pressures[2] <= 32.5
            and speeds.max() <= 1.5
            and (design[0] != 125 or pressures[0] <= 3e5 / 9806.65)
        )

    nodes = pd.DataFrame(
        {"node": ["J5", "J2"], "min pressure [m]": [25, None], "max pressure [m]": [None, 33]}
    )
    keys = {"min_pressure_head": 20, "max_velocity": 1.5, "margin": "50 cm", "nodes": nodes}
    assert cost(path, PRICES, **keys) == pytest.approx(cheapest(path, holds), 1e-9)
    classes = ps.Catalogue(
        ["80 PN4", "80 PN10", "200"],
        [0.08, 0.08, 0.2],
        [10, 12, 40],
        pressure_rating=["3.5 bar", "10 bar", "10 bar"],
    )
    with pytest.warns(ps.InputWarning, match="With no demand, the pressure may pass the rating"):
        best = ps.size_network(path, classes, **ASKED | {"min_pressure_head": 10})
    lines = [line.split() for line in path.read_text().splitlines() if line[:1] in ("S", "P")]
    borne = 9806.65 * np.array([best.pressure_head.sel(node=line[1:3]).max() for line in lines])
    sizes = best["size"].values
    assert (borne[sizes == 0] <= 3.5e5).all() and (borne[sizes == 1] > 3.5e5).all()
    assert {0, 1} <= set(sizes)


def test_a_limit_on_the_gradient_and_a_least_velocity(tmp_path):
    path = written(tmp_path, town(3, 2, streets=1, demand=6).replace(" 120 0.5", " 120 0"))

    def holds(project, design):
        is_served, speeds = has_pressure(project, design), project.of_links(EN.EN_VELOCITY)
        wall = (
            project.of_links(EN.EN_HEADLOSS) - project.of_links(EN.EN_MINORLOSS) * speeds**2 / 19.63
        )
        slopes = wall / project.of_links(EN.EN_LENGTH)
        return is_served and slopes.max() <= 0.012 and speeds.min() >= 0.25

    found = cost(path, PRICES, max_head_gradient="12 m/km", min_velocity=0.25)
    assert found == pytest.approx(cheapest(path, holds), 1e-9) and found > cost(path, PRICES)


def test_kept_and_optional_pipes(tmp_path):
    path = written(tmp_path, town(3, 2, streets=1, demand=7))
    choices = {"S0": [], "P0": [], "P4": [0, *BORES], "P5": [0, *BORES]}
    keys = {"keep": ["S0", "P0"], "optional": ["P4", "P5"], "out": tmp_path / "sized.inp"}
    best = ps.size_network(path, PRICES, **ASKED, **keys)
    assert float(best.total_cost) == pytest.approx(cheapest(path, has_pressure, choices), 1e-9)
    assert best.diameter.sel(link=["S0", "P0"]).values == pytest.approx([0.3, 0.15])
    assert (best.diameter == 0).any() and not best.flow.where(best.diameter == 0, 0).any()
    with opened(keys["out"]) as project:
        assert project.pressures() == pytest.approx(best.pressure_head[:6].values, abs=1e-5)


def test_every_loading_is_met(tmp_path):
    text = town(3, 2, streets=1, demand=3, PATTERNS="1 0.5 1 2", TIMES="Pattern Timestep 6:00")
    path = written(tmp_path, text)
    loadings = {
        "peak": {"time": "12:00", "demand_factor": 1.1},
        "fire": {"time": "6 h", "extra_demand": {"J5": "20 L/s"}, "min_pressure_head": 15},
        "repair": {"time": 6, "closed": "P0"},
    }
    with opened(path) as project:
        base = project("getbasedemand", 6, 1)

    def holds(project, _):
        met = []
        for hour, factor, fire, status, least in (
            (12, 1.1, 0, 1, 30),
            (6, 1, 20, 1, 15),
            (6, 1, 0, 0, 30),
        ):
            project("settimeparam", EN.EN_PATTERNSTART, 3600 * hour)
            project("setoption", EN.EN_DEMANDMULT, factor)
            project("setbasedemand", 6, 1, base + fire)
            project("setlinkvalue", 2, EN.EN_INITSTATUS, status)
            met.append(project.pressures().min() >= least)
        return all(met)

    best = ps.size_network(path, PRICES, **ASKED, loadings=loadings)
    assert float(best.total_cost) == pytest.approx(cheapest(path, holds), 1e-9)
    assert best.pressure_head.dims == ("loading", "node")
    assert float(best.flow.sel(loading="repair", link="P0")) == 0
    with pytest.warns(ps.InputWarning, match="peak at 12:00, at 4 times that"):
        ps.size_network(path, PRICES, **ASKED)


def test_the_energy_of_a_file_s_pump_counts(tmp_path):
    well = {"RESERVOIRS": "Well 5", "PUMPS": "U Well J5 HEAD c", "CURVES": "c 20 50"}
    path = written(tmp_path, town(3, 2, streets=1, demand=7, **well))
    running = {"energy_price": 0.9, "hours": 8000, "efficiency": 0.75}

    def energy(project):
        flow, gain = (abs(project.of_links(x)[-1]) for x in (EN.EN_FLOW, EN.EN_HEADLOSS))
        return 9.80665 * flow / 1000 * gain / 0.75 * 8000 * 0.9

    best = ps.size_network(path, PRICES, **ASKED, **running)
    assert float(best.total_cost) == pytest.approx(cheapest(path, has_pressure, more=energy), 1e-6)
    assert float(best.energy_cost) > float(best.capital_cost)


@pytest.mark.parametrize("is_pumped", [False, True])
def test_a_tree_in_a_file_is_proved(is_pumped, tmp_path):
    text = town(4, 2, streets=0, demand=4)
    if is_pumped:
        text = town(4, 2, streets=0, demand=4, JUNCTIONS="Out 5", PUMPS="U R0 Out POWER 15")
        text = text.replace("R0 60", "R0 10").replace("S0 R0", "S0 Out")
    path = written(tmp_path, text)
    best = ps.size_network(path, PRICES, **ASKED | {"trials": 1})
    assert float(best.gap) == 0
    assert float(best.total_cost) == pytest.approx(cheapest(path, has_pressure), 1e-9)


def test_a_tree_is_proved_where_no_one_loading_decides(tmp_path):
    path, fires = written(tmp_path, town(3, 2, streets=0, seed=1)), range(6)
    loadings = {f"fire {k}": {"extra_demand": {f"J{k}": "20 L/s"}} for k in fires}

    def holds(project, design):
        met = []
        for k in fires:
            base = project("getbasedemand", k + 1, 1)
            project("setbasedemand", k + 1, 1, base + 20)
            met.append(has_pressure(project, design))
            project("setbasedemand", k + 1, 1, base)
        return all(met)

    keys = ASKED | {"trials": 1, "loadings": loadings, "price_factor": [1, 2], "workers": 2}
    best = ps.size_network(path, PRICES, **keys)
    assert not best.gap.any()
    assert best.total_cost.values / [1, 2] == pytest.approx(cheapest(path, holds), 1e-9)


def test_a_seed_gives_one_design_on_any_workers(tmp_path):
    path = written(tmp_path, town(8, sources=2))
    keys = ASKED | {"catalogue": pipes_on_sale(), "trials": 20_000}
    one, same, other = (
        ps.size_network(path, **keys, seed=seed, workers=workers)
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    assert one.identical(same) and float(one.spread) != float(other.spread)
    assert float(one.gap) > 0 and 0 < float(one.spread) < 0.1


def test_the_file_s_diameters_are_no_start(tmp_path):
    keys = ASKED | {"catalogue": pipes_on_sale()}
    first = ps.size_network(written(tmp_path, town(8)), **keys, out=tmp_path / "sized.inp")
    again = ps.size_network(tmp_path / "sized.inp", **keys)
    assert (first["size"] == again["size"]).all()
    assert float(again.given_cost) == pytest.approx(float(first.total_cost))


def test_ctrl_c_keeps_the_best_design(tmp_path):
    path, keys = written(tmp_path, town(8)), ASKED | {"catalogue": pipes_on_sale()}
    ps.size_network(path, **keys)

    def interrupt():
        while not any(thread.name.startswith("search") for thread in threading.enumerate()):
            time.sleep(0.01)
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.warns(ps.InputWarning, match="interrupted"):
        best = ps.size_network(path, **keys | {"trials": 1e9}, out=tmp_path / "sized.inp")
    assert float(best.total_cost) < float(best.given_cost)
    with opened(tmp_path / "sized.inp", accuracy=None) as project:
        assert project.pressures().min() >= 30


def test_without_a_design_the_failing_nodes_are_named(tmp_path):
    path = written(tmp_path, town(3, 2, streets=1, demand=7))
    with opened(path) as project:
        next(project.every_design(dict.fromkeys(project.links, [200])))
        lack = np.maximum(39 - project.pressures(), 0)
    with pytest.warns(ps.InputWarning, match=f"With the widest pipes.* J{lack.argmax()} lacks"):
        best = ps.size_network(path, PRICES, **ASKED | {"min_pressure_head": 39})
    assert np.isnan(best.total_cost) and int(best.status) == 1
    assert best.shortfall.values[:6] == pytest.approx(lack, abs=1e-5) and not lack.all()
