"""Looped networks with many loadings, on a cluster, and with what might be ignored in silence."""

import numpy as np
import psutil
import pytest
from distributed import Client

import pipesweep as ps
from looped_cases import EN, opened, pipes_on_sale, town
from pipesweep.loops import toolkit

ASKED = {"catalogue": pipes_on_sale(), "min_pressure_head": 20, "capital_charge": 1, "trials": 60}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "town.inp").write_text(town(3, streets=1, demand=3))
    return tmp_path / "town.inp"


def swept(path):
    inputs = {"capital_charge": 1, "min_pressure_head": [20, 30]}
    return {"network": str(path), "catalogue": ASKED["catalogue"], "trials": 300, "inputs": inputs}


@pytest.mark.parametrize("more", [{}, {"VALVES": "V J0 J4 100 PRV 35"}])
def test_many_loadings_take_turns_in_one_project(path, tmp_path, monkeypatch, more):
    more = more | {"PATTERNS": "1 0.5 1.5 1", "CONTROLS": "LINK P0 OPEN AT TIME 0"}
    path.write_text(town(3, streets=1, demand=3, **more))
    cases = [(pipe, hour) for pipe in range(12) for hour in range(3)]
    loadings = {
        f"{pipe} {hour}": {"closed": f"P{pipe}", "time": hour, "extra_demand": {f"J{hour}": 0.004}}
        for pipe, hour in cases
    }
    files, start = [], toolkit.Project.start

    def counting(project):
        files.append(sum(x.path.endswith("report.txt") for x in psutil.Process().open_files()))
        start(project)

    monkeypatch.setattr(toolkit.Project, "start", counting)
    best = ps.size_network(path, **ASKED, loadings=loadings, out=tmp_path / "sized.inp")
    assert max(files) - files[0] < len(cases) / 2
    for (pipe, hour), ours in zip(cases, best.pressure_head.values, strict=True):
        with opened(tmp_path / "sized.inp") as project:
            project("deletecontrol", 1)
            project("setlinkvalue", project.links.index(f"P{pipe}") + 1, EN.EN_INITSTATUS, 0.0)
            project("settimeparam", EN.EN_PATTERNSTART, 3600 * hour)
            project("adddemand", hour + 1, 4 / [0.5, 1.5, 1][hour], "1", "")
            assert ours[:9] == pytest.approx(project.pressures(), abs=1e-3)
    assert best.pressure_head[:, :9].min() >= 20


def test_a_diameter_that_stays_keeps_its_spelling(path, tmp_path):
    path.write_text(path.read_text().replace(" 150 120 ", " 150.00 120 "))
    ps.size_network(path, **ASKED | {"catalogue": pipes_on_sale([150])}, out=tmp_path / "out.inp")
    assert (tmp_path / "out.inp").read_text() == path.read_text().replace("300 300", "300 150")


def test_what_has_no_effect_is_told(path, tmp_path):
    with pytest.warns(ps.InputWarning, match="max_states has no effect"):
        ps.size_network(path, **ASKED, max_states=9)
    with pytest.warns(ps.InputWarning, match="keeps its own units"):
        ps.size_network(path, **ASKED, file_units="us", out=tmp_path / "out.inp")
    with pytest.raises(ps.InputError, match="All alternatives share the network's keep"):
        ps.size_network(path, **ASKED, alternatives={"old": {"keep": "all"}, "new": {}})


def test_a_sweep_shows_its_progress(path, capsys):
    ps.size_network(path, **ASKED, demand_factor=[1, 2], progress=True, workers=1)
    assert "2 of 2 blocks" in capsys.readouterr().err


def test_a_suction_that_fails_is_named_as_one(path):
    pumped = {"JUNCTIONS": "In 10 0", "RESERVOIRS": "Well 12", "PIPES": "W Well In 10 200 120"}
    path.write_text(town(3, **pumped, PUMPS="Pump In J8 HEAD C", CURVES="C 5 50"))
    with pytest.warns(ps.InputWarning) as told:
        ps.size_network(path, **ASKED)
    assert any('nodes={"In": {"min_pressure_head": 0}}' in str(x.message) for x in told)
    assert ps.size_network(path, **ASKED, nodes={"In": {"min_pressure_head": 0}}).total_cost > 0


def test_a_table_says_what_it_leaves_out_and_never_crosses_links_with_nodes(path, tmp_path, caplog):
    result = ps.run(swept(path), tmp_path / "swept.zarr")
    ps.export(result, tmp_path / "sizes.csv")
    assert [x.levelname for x in caplog.records if "pressure_head" in x.getMessage()] == ["WARNING"]
    with pytest.raises(ps.InputError, match="two files"):
        ps.export(result, tmp_path / "both.csv", outputs=["flow", "pressure_head"])


def test_a_cluster_finds_the_same_designs(path, tmp_path):
    local = {"processes": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(**local, protocol="tcp", n_workers=1, threads_per_worker=2) as own:
        there = ps.run(swept(path), tmp_path / "there.zarr", scheduler=own)
    assert there["size"].equals(ps.run(swept(path), tmp_path / "here.zarr")["size"])


def test_trench_and_carbon_are_in_the_cost(path):
    life = {"interest_rate": 0.05, "lifetime": 40, "capital_charge": None, "fixed_price": 30}
    carbon = {"pipe_carbon": 40, "reference_diameter": 0.2, "carbon_price": 500}
    best = ps.size_network(path, **ASKED | life | carbon)
    with opened(path) as project:
        lengths, bores = project.of_links(EN.EN_LENGTH), best.diameter.values
    a_metre = 0.02 * (1000 * bores) ** 1.45 + 30 + 0.5 * 40 * np.square(bores / 0.2)
    assert float(best.total_cost) == pytest.approx(a_metre @ lengths * 0.05 / (1 - 1.05**-40))
