"""What a line's own cells say of its pressure, its gas, its phase and its wall."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import pipesweep as ps
from cases import WATER_MAIN, without

CASES = Path(__file__).parents[1] / "data" / "cases"
STEEL = {"catalogue": "schedule 40", "inputs": without(WATER_MAIN, "flow")}


def test_a_few_kilopascals_may_be_gauge(said):
    kitchen = pd.read_csv(CASES / "gas_kpa.csv")
    gauge = kitchen.rename(columns={"Pressure (kPa)": "Pressure (kPag)"})
    assert ps.size_lines(gauge, CASES / "gas.toml")["size"][0] == "NPS 2"
    assert "absolute" not in said()
    ps.size_lines(kitchen, CASES / "gas.toml")
    assert "'2.75 kPa' is read as absolute" in said()
    ps.size_lines(kitchen.assign(**{"Pressure (kPa)": "30 mbar"}), CASES / "gas.toml")
    assert "'30 mbar' is read as absolute" in said()


def test_a_named_gas_takes_its_own_gravity():
    sized = ps.size_lines(CASES / "gas_gravity.csv", CASES / "gas_gravity.toml")
    assert sized["size"].tolist() == ["NPS 5", "NPS 5"]


def test_cells_that_agree_with_the_name_change_nothing():
    line = {"Fluid": "nitrogen", "Flow (kg/h)": 900, "Temp (C)": 20, "Pressure (barg)": 5}
    table = pd.DataFrame(line | {"Length (m)": 0.1, "MW": [None, 28.0, 42.0]})
    speeds = ps.size_lines(table, CASES / "gas.toml").eval("`velocity [m/s]` * `diameter [m]` ** 2")
    assert speeds[1] == speeds[0] and speeds[2] == approx(speeds[0] * 28 / 42, rel=0.01)


def test_a_flashed_line_is_refused():
    with pytest.raises(ps.InputError, match="row 3: no model sizes two-phase flow"):
        ps.size_lines(CASES / "two_phase.csv", CASES / "gas.toml")
    feed = ps.size_lines(CASES / "two_phase.csv", CASES / "gas.toml", where={"Vapour Fraction": 0})
    inputs = tomllib.loads((CASES / "gas.toml").read_text())["inputs"]
    line = {"mass_flow": 10, "length": 100, "density": 610, "viscosity": 2e-4}
    assert (
        feed["diameter [m]"][0] == ps.optimize(catalogue="schedule 40", **inputs, **line).diameter
    )


def test_each_line_has_its_own_schedule(said):
    table = pd.DataFrame({"Flow (L/s)": 50, "Sch": [80, 40, None, "XXS", "Sch 160"]})
    sized = ps.size_lines(table, STEEL)
    for row, schedule in enumerate(("80", "40", "40", "XXS", "160")):
        alone = ps.optimize(**WATER_MAIN, catalogue=f"schedule {schedule}")
        name = alone.attrs["names"][int(alone["size"])] + f" Sch {schedule}" * (schedule != "40")
        assert (sized["size"][row], sized["diameter [m]"][row]) == (name, alone.diameter)
    bought = ps.compare_rules(table, STEEL, rules="bresse").bought_diameter.values[0]
    assert bought[0] in ps.read_catalogue("schedule 80").diameters and said() == ""
    ps.size_lines(table, STEEL | {"catalogue": "PE SDR 11"})
    assert "'Sch' is not used" in said()
    with pytest.raises(ps.InputError, match="'45' is no steel schedule"):
        ps.size_lines(table.assign(Sch=45), STEEL)


def test_a_line_that_loses_heat_takes_its_temperature(said):
    heat = {"heat_loss_coefficient": "0.5 W/mK", "heat_price": 0.05}
    study = {"inputs": STEEL["inputs"] | heat | {"ambient_temperature": "10 C"}}
    sized = ps.size_lines(pd.DataFrame({"Flow (L/s)": 50, "Temp (°C)": [90, 50]}), study)
    assert sized["heat_loss [W]"].tolist() == approx([0.5 * 1000 * 80, 0.5 * 1000 * 40])
    assert "not used" not in said()


def test_hot_and_cold_lines_stand_in_one_list(said):
    units = {"temperature": "K", "ambient_temperature": "K", "insulation_thickness": "m"}
    units |= {"insulation_conductivity": "W/(m K)", "insulation_price": "1/m^3"}
    units |= {"heat_loss_coefficient": "W/(m K)", "surface_coefficient": "W/(m^2 K)"}
    hot = {"temperature": 350, "ambient_temperature": 283}
    bare = hot | {"surface_coefficient": 8}
    lagged = bare | {"insulation_thickness": 0.04, "insulation_conductivity": 0.035}
    rows = [{}, bare, lagged | {"insulation_price": 700}, hot | {"heat_loss_coefficient": 0.3}]
    listed = pd.DataFrame(rows).rename(columns=lambda name: f"{name} [{units[name]}]")
    listed["flow [L/s]"] = 50
    study = {"inputs": without(WATER_MAIN, "flow") | {"heat_price": 0.03}}
    alone = [ps.optimize(**WATER_MAIN, **x, **{"heat_price": 0.03} if x else {}) for x in rows]
    costs = ps.size_lines(listed, study).filter(like="total_cost").squeeze().tolist()
    assert costs == approx([float(x.total_cost) for x in alone])
    assert "so no heat is counted there" in said()
    listed.loc[2, "insulation_thickness [m]"] = None
    with pytest.raises(ps.InputError, match="the cell is empty"):
        ps.size_lines(listed, study)
