"""Scenarios as the rows of a table, against one call for each row."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.batch.choosing import load_job
from pipesweep.studies.study import Study

LINE = {"efficiency": 0.7, "capital_charge": 0.07, "pipe_price": 900, "price_exponent": 1.3}
LINE |= {"hours": 4000, "fluid": "water", "temperature": 293.0}
WALLS = {"smooth": {"roughness": 1e-5}, "rough": {"roughness": 1e-3, "catalogue": "schedule 40"}}
NUMBERS = "name,flow [L/s],energy price [/MWh]\n007,10,60\nbase,50,120\n=high,80,300\n"
MIXED = """\
scenario,flow [L/s],fluid,max velocity [m/s],energy_price [/kWh]
a,10,,,0.1
b,20,ethanol,,0.2
c,30,,0.5,0.1
d,40,ethanol,,0.3
e,50,,,0.2
"""
MIXED_ROWS = {
    "a": {"flow": 0.01, "energy_price": 0.1},
    "b": {"flow": 0.02, "energy_price": 0.2, "fluid": "ethanol"},
    "c": {"flow": 0.03, "energy_price": 0.1, "max_velocity": 0.5},
    "d": {"flow": 0.04, "energy_price": 0.3, "fluid": "ethanol"},
    "e": {"flow": 0.05, "energy_price": 0.2},
}


def table(tmp_path, text):
    (path := tmp_path / "cases.csv").write_text(text)
    return path


def test_rows_that_differ_only_in_numbers_are_one_paired_axis(tmp_path):
    study = {"inputs": LINE | {"length": [100, 1000]}, "scenarios": table(tmp_path, NUMBERS)}
    assert not load_job(study).study.variants
    stored = ps.run(study, tmp_path / "x.zarr")
    assert stored.scenario.values.tolist() == ["007", "base", "=high"]
    assert stored.total_cost.dims == ("scenario", "length")
    alone = ps.optimize(
        **LINE, length=1000, flow=[0.01, 0.05, 0.08], energy_price=[0.06, 0.12, 0.3]
    )
    np.testing.assert_allclose(stored.total_cost.sel(length=1000), alone.total_cost, rtol=1e-12)
    np.testing.assert_allclose(xr.open_zarr(tmp_path / "x.zarr").coords["flow"], alone.flow)


@pytest.mark.parametrize("route", ["call", "store"])
def test_rows_of_several_kinds_keep_their_order(route, tmp_path):
    named = {"scenarios": table(tmp_path, MIXED), "alternatives": WALLS}
    if route == "call":
        result = ps.optimize(**LINE, **named, length=[100, 1000])
    else:
        study = {"inputs": LINE | {"length": [100, 1000]}, "block_points": 2, **named}
        result = ps.run(study, tmp_path / "x.zarr").compute()
    for name, row in MIXED_ROWS.items():
        for wall, entry in WALLS.items():
            alone = ps.optimize(**LINE | row, **entry, length=[100, 1000])
            part = result.sel(scenario=name, alternative=wall)
            np.testing.assert_allclose(part.total_cost, alone.total_cost, rtol=1e-12)
            assert Study.of(part).problem.fluid == Study.of(alone).problem.fluid


@pytest.mark.parametrize("block_points", [None, 2**14])
def test_rows_cross_with_samples(block_points, tmp_path):
    factor = {"price_factor": {"distribution": "lognormal", "mean": 1, "sd": 0.1}}
    study = {"inputs": LINE | factor, "scenarios": table(tmp_path, MIXED)}
    study |= {"sampling": {"samples": 2**15}, "block_points": block_points}
    result = ps.run(study | {"catalogue": "schedule 40"}, tmp_path / "x.zarr").compute()
    for name in "cd":
        alone = ps.simulate(
            **LINE | MIXED_ROWS[name], **factor, catalogue="schedule 40", samples=2**15
        )
        assert result.robust_cost.sel(scenario=name) == pytest.approx(float(alone.robust_cost))


def test_rows_cross_with_a_network():
    links = pd.DataFrame({"from": ["S"], "to": ["A"], "length [m]": [800], "demand [L/s]": [20]})
    rows = pd.DataFrame(
        {"demand_factor": [1, 2], "energy_price": [0.1, 0.3]}, index=["now", "then"]
    )
    result = ps.size_network(links, **LINE, catalogue="schedule 40", scenarios=rows)
    alone = ps.size_network(links, "schedule 40", **LINE, demand_factor=2, energy_price=0.3)
    assert result.total_cost.sel(scenario="then") == alone.total_cost


def test_a_row_with_no_numbers_is_the_study_itself(tmp_path):
    line = LINE | {"flow": "20 L/s", "energy_price": 0.1}
    with pytest.warns(ps.InputWarning, match="the study's value fills 1 empty cell"):
        result = ps.optimize(**line, scenarios=table(tmp_path, "name,flow [L/s]\nbase,\nmore,30\n"))
    alone = ps.optimize(**line | {"flow": [0.02, 0.03]})
    np.testing.assert_allclose(result.diameter, alone.diameter, rtol=1e-12)


def test_a_changed_table_is_refused_on_resume(tmp_path):
    study = {"inputs": LINE, "scenarios": table(tmp_path, NUMBERS), "block_points": 1}
    ps.run(study, tmp_path / "x.zarr", part="0/2")
    for old, new, what in [("80", "81", "flow"), ("base", "mid", "scenario")]:
        table(tmp_path, NUMBERS.replace(old, new))
        with pytest.raises(ps.InputError, match=f"different study.*{what}"):
            ps.run(study, tmp_path / "x.zarr")
    table(tmp_path, NUMBERS)
    assert ps.run(study, tmp_path / "x.zarr").diameter.notnull().all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("50,120", "-50,120", "row 3, column 'flow .L/s.': flow must be"),
        ("50,120", "lots,120", "row 3, column 'flow"),
        ("50,120", ",120", "row 3, column 'flow .L/s.': the cell is empty"),
        ("base", "007", "row 3: the name '007' is used twice"),
        ("base", "", "row 3.*Give each scenario a name"),
    ],
)
def test_a_bad_row_is_named(old, new, message, tmp_path):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**LINE, scenarios=table(tmp_path, NUMBERS.replace(old, new)))


def test_a_column_that_an_alternative_also_sets_is_refused(tmp_path):
    with pytest.raises(ps.InputError, match="flow is set on two axes"):
        ps.optimize(**LINE, scenarios=table(tmp_path, NUMBERS), alternatives={"a": {"flow": 1}})
