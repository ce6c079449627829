"""The checker's table and the payback, against cash flows worked out year by year."""

import math
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import brentq

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, without
from mains import PE
from pipesweep.answers.voice import Voice
from pipesweep.answers.whole_life import whole_life_answer
from pipesweep.solving.one_case import solve_one
from pipesweep.solving.present_values import Pipes, first_and_last_year
from pump_cases import PUMPED

LIFE = WATER_MAIN | {
    "fixed_price": 40.0,
    "static_head": 12.0,
    "pump_price": 1500.0,
    "pump_life": 12.0,
    "salvage_fraction": 0.2,
    "maintenance_rate": 0.01,
    "pipe_carbon": 1500.0,
    "energy_carbon": 0.4,
    "carbon_price": 150.0,
}
HOT = {"temperature": 363.15, "ambient_temperature": 283.15, "heat_loss_coefficient": 0.3}
GROWING = {"flow_growth": 0.015, "roughness_growth": 2e-5, "energy_escalation": 0.02}
PERIODS = [(0.3, 1.0, 1.5), (0.7, 0.5, 0.8)]  # share, flow and tariff


def flags(inputs):
    return [f"--{name.replace('_', '-')}={value}" for name, value in inputs.items()]


def hydraulics(x, bore, year, part=1.0):
    flow = part * x["flow"] * (1 + x.get("flow_growth", 0)) ** (year - 1)
    wall = x["roughness"] + x.get("roughness_growth", 0) * (year - 1)
    speed = flow / (math.pi / 4 * bore**2)
    reynolds = x["density"] * speed * bore / x["viscosity"]
    root = brentq(lambda r: r + 2 * math.log10(wall / bore / 3.7 + 2.51 * r / reynolds), 1, 30)
    head = x.get("static_head", 0) + x["length"] / bore * (speed / root) ** 2 / (2 * 9.80665)
    return flow, head, x["density"] * 9.80665 * flow * head / x["efficiency"] / 1000


def cash_flow(x, bore, periods=((1, 1, 1),), is_new=True):
    """What each column pays at the end of the years 0 to n."""
    n = int(x["lifetime"])
    names = ["Pipe", "Pumps", "Replacements", "Salvage", "Maintenance", "Energy", "Carbon", "Heat"]
    paid = {name: np.zeros(n + 1) for name in names}
    pipe = is_new * x["length"] * (x["pipe_price"] * bore ** x["price_exponent"] + x["fixed_price"])
    pump = x["pump_price"] * max(hydraulics(x, bore, year)[2] for year in (1, n))
    paid["Pipe"][0], paid["Pumps"][0] = pipe, pump
    paid["Replacements"][int(x["pump_life"]) : n : int(x["pump_life"])] = pump
    paid["Salvage"][n] = -x["salvage_fraction"] * pipe
    paid["Maintenance"][1:] = x["maintenance_rate"] * (pipe + pump)
    paid["Carbon"][0] = is_new * x["carbon_price"] * x["pipe_carbon"] * bore**2 * x["length"] / 1000
    if "heat_price" in x:
        paid["Heat"][1:] = x["heat_price"] * x["hours"] * 0.3 * 80 * x["length"] / 1000
    for year in range(1, n + 1):
        for share, part, tariff in periods:
            drawn = share * x["hours"] * hydraulics(x, bore, year, part)[2]
            rise = (1 + x.get("energy_escalation", 0)) ** (year - 1)
            paid["Energy"][year] += drawn * tariff * x["energy_price"] * rise
            paid["Carbon"][year] += drawn * x["energy_carbon"] * x["carbon_price"] / 1000
    return paid


def discounted(paid, rate=0.06):
    return paid / (1 + rate) ** np.arange(paid.size)


def tables_of(inputs, **settings):
    case = solve_one(inputs, **settings)
    tables = whole_life_answer(case, Voice.of_problem(case.problem, "si", None)).tables
    return case, *([dict(zip(t.header, row, strict=True)) for row in t.rows] for t in tables)


def assert_adds_up(case, rows):
    for row in rows:
        *parts, total = (x for title, x in row.items() if title not in ("", "Size", BORE))
        assert sum(x.value for x in parts) == pytest.approx(total.value, rel=1e-10)
        assert sum(int(x.text.replace(",", "").replace(".", "")) for x in parts) == int(
            total.text.replace(",", "").replace(".", "")
        )
        assert "Other" not in row
    (best,) = (row for row in rows if row[""] == "cheapest")
    assert best["Total"].value == pytest.approx(case.answer["present_value"], rel=1e-12)


BORE = "Inner diameter [mm]"


@pytest.mark.parametrize(
    ("more", "periods", "catalogue"),
    [
        (HOT | {"heat_price": 0.05}, None, None),
        (GROWING, PERIODS, "schedule 40"),
        ({"flow_growth": -0.02}, None, None),
    ],
)
def test_each_column_is_that_of_a_cash_flow(more, periods, catalogue):
    x, keys = LIFE | more, ("share", "flow_factor", "energy_price_factor")
    duty = periods and [dict(zip(keys, period, strict=True)) for period in periods]
    case, costs, years = tables_of(x, duty=duty, catalogue=catalogue)
    assert len(costs) == 5
    assert_adds_up(case, costs)
    for row, running in zip(costs, years, strict=True):
        bore = row[BORE].value / 1000
        for title, paid in cash_flow(x, bore, periods or [(1, 1, 1)]).items():
            found = row[title].value if title in row else 0
            assert found == pytest.approx(discounted(paid).sum(), rel=1e-7), title
        told = [cell.value for title, cell in running.items() if title not in ("Size", BORE)]
        ends = (1, 30) if "flow_growth" in x else (1,)
        right = np.array([hydraulics(x, bore, year) for year in ends]) * [1000, 1, 1]
        assert told == pytest.approx(right.ravel(), rel=1e-8)


def test_a_size_with_half_the_life_is_bought_twice():
    sizes = ps.Catalogue(["a", "b"], [0.2, 0.25], [100, 150], lifetime=[15, 30])
    case, costs, _ = tables_of(without(WATER_MAIN, "pipe_price", "price_exponent"), catalogue=sizes)
    assert_adds_up(case, costs)
    assert [row["Pipe"].value for row in costs] == [1e5, 1.5e5]
    assert [row["Pipe's own life"].value for row in costs] == pytest.approx([1e5 / 1.06**15, 0])


def test_a_capital_charge_capitalises_the_bills():
    x = without(WATER_MAIN, "interest_rate", "lifetime") | {"capital_charge": 0.1, "length": 1.0}
    case, costs, _ = tables_of(x)
    assert_adds_up(case, costs)
    for row in costs:
        bill = hydraulics(x, row[BORE].value / 1000, 1)[2] * 6000 * 0.12
        assert row["Energy"].value == pytest.approx(10 * bill)


def test_a_gas_main_buys_compressors():
    case, costs, years = tables_of(without(GAS_MAIN, "model") | {"pump_price": 900}, model="gas")
    assert_adds_up(case, costs)
    annuity = sum(1.06**-year for year in range(1, 31))
    for row, running in zip(costs, years, strict=True):
        power = running["Power [kW]"].value
        assert row["Compressors"].value == pytest.approx(900 * power)
        assert row["Energy"].value == pytest.approx(power * 8000 * 0.08 * annuity)


def test_a_pipe_that_would_stick_out_of_the_ground_is_told_so(cli):
    buried = without(HOT, "heat_loss_coefficient") | {"burial_depth": 0.14, "soil_conductivity": 1}
    ran = cli("size", *flags(WATER_MAIN | buried), "--catalogue", "schedule 40", "--table")
    assert "breaks the burial depth" in ran.out and "cannot carry" not in ran.out


def test_size_writes_the_saving_and_the_payback(cli):
    x = LIFE | GROWING
    ran = cli(
        "size", *flags(x), "--existing-diameter=220 mm", "--existing-roughness=1 mm", "--out=a.xlsx"
    )
    assert ran.code == 0, ran.err
    rows = list(openpyxl.load_workbook("a.xlsx")["Whole life"].values)
    found = rows[next(k for k, row in enumerate(rows) if row[0] == "Extra outlay") + 1]
    new = cash_flow(x, float(ps.optimize(**x).diameter))
    old = cash_flow(x | {"roughness": 1e-3}, 0.22, is_new=False)
    saved = sum(old.values()) - sum(new.values())

    def repaid(flows):
        balance = flows.cumsum()
        year = np.flatnonzero(balance < 0)[-1]
        return year - balance[year] / flows[year + 1]

    present = discounted(saved).sum()
    right = [-saved[0], present * 0.06 / (1 - 1.06**-30), present]
    assert found[:5] == pytest.approx([*right, repaid(saved), repaid(discounted(saved))], rel=1e-6)
    assert f"pays back in {repaid(saved):.1f} years" in " ".join(ran.out.split())


OLD = {"existing_diameter": "150 mm", "roughness": "1 mm"}


def test_an_existing_pipe_costs_no_capital_in_any_study():
    x = LIFE | {"pump_price": 0.0, "min_diameter": 0.16}
    right = sum(cash_flow(x | {"roughness": 1e-3}, 0.15, is_new=False).values())
    right = discounted(right).sum() * 0.06 / (1 - 1.06**-30)
    swept = ps.optimize(**x | ps.grid(pipe_price=[500, 900]), alternatives={"old": OLD, "new": {}})
    given = ps.evaluate(**x, alternatives={"old": OLD, "new": {"diameter": 0.25}})
    for result in (swept, given):
        old = result.sel(alternative="old")
        assert old.total_cost.values == pytest.approx(right) and not old.status.any()
    x["pipe_price"] = {"distribution": "uniform", "low": 500, "high": 900}
    sampled = ps.simulate(
        **x, samples=64, catalogue="schedule 40", alternatives={"old": OLD, "new": {}}
    )
    assert sampled.robust_cost.sel(alternative="old").item() == pytest.approx(right)


def test_the_report_has_the_table_and_the_payback(tmp_path):
    x = WATER_MAIN | ps.grid(hours=[2000, 6000, 8000])
    result = ps.optimize(**x, alternatives={"Keep": OLD, "Relay": {}})
    page = ps.report(result, tmp_path / "a.html").read_text("utf-8")
    bore = float(ps.optimize(**WATER_MAIN).diameter)
    bills = [
        hydraulics(WATER_MAIN | {"roughness": k}, d, 1)[2] * 720
        for k, d in ((1e-3, 0.15), (4.5e-5, bore))
    ]
    assert f"pays back in {9e5 * bore**1.3 / (bills[0] - bills[1]):.1f} years" in page
    assert "Present value of 1,000 m of line" in page


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"existing_diameter": 0.15}, "under .alternatives.Existing."),
        ({"alternatives": {"a": OLD | {"pipe_price": 3}}}, "pipe_price has no effect beside"),
        ({"alternatives": {"a": {"existing_diameter": [0.1, 0.2]}}}, "takes one value"),
        ({"alternatives": {"a": {"existing_diameter": -1}}}, "existing_diameter must"),
    ],
)
def test_a_misplaced_existing_pipe_is_refused(more, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**WATER_MAIN | more)


def test_a_pump_curve_with_its_price_as_a_sum():
    case, costs, years = tables_of(
        PUMPED | {"price_per_pump": 8000, "pump_life": 12}, catalogue="schedule 40"
    )
    assert_adds_up(case, costs)
    later = 8000 * (1.06**-12 + 1.06**-24)
    assert {(x["Pumps"].value, x["Replacements"].text) for x in costs} == {(8000, f"{later:,.0f}")}
    annuity = sum(1.06**-year for year in range(1, 31))
    for row, running in zip(costs, years, strict=True):  # it runs until the volume is pumped
        hours = 6000 * 50 / running["Flow [L/s]"].value
        bill = running["Power [kW]"].value * hours * 0.12
        assert row["Energy"].value == pytest.approx(bill * annuity) or "cannot" in row[""]


def test_by_reach_a_row_is_a_nominal_size_with_its_schedule():
    settings = {name: PE[name] for name in ("profile", "catalogue")}
    case, costs, _ = tables_of(without(PE, *settings), **settings, class_by_reach=True)
    assert_adds_up(case, costs)
    rows = {row["Size"]: row for row in costs}
    assert list(rows) == ["225 PN16", "250 PN16", "280 PN16", "315 PN16", "355 PN10"]
    price = pd.read_csv(PE["catalogue"], index_col="Size")["Price (EUR/m)"]
    laid = 3000 * price["280 PN16"] + 4000 * price["280 PN10"]
    assert rows["280 PN16"]["Pipe"].value == pytest.approx(laid)
    assert rows["355 PN10"]["Pipe"].value == pytest.approx(7000 * price["355 PN10"])


def test_the_flow_is_right_in_a_size_whose_own_class_is_not_laid():
    settings = {name: PE[name] for name in ("profile", "catalogue")}
    case = solve_one(without(PE, *settings), **settings, class_by_reach=True)
    every = Pipes.of(case.problem, case.values, range(len(case.problem.catalogue)))
    assert first_and_last_year(every)[0]["flow"] == pytest.approx(0.06)


@pytest.mark.parametrize("catalogue", [None, "schedule 40"])
def test_a_sampled_report_has_the_table_of_the_pipe_to_buy(catalogue, tmp_path, monkeypatch):
    monkeypatch.setattr("pipesweep.reporting.page.pictures_of", lambda *_: [])
    unsure = {"flow": {"distribution": "uniform", "low": 0.03, "high": 0.07}}
    result = ps.simulate(**WATER_MAIN | unsure, catalogue=catalogue, samples=64)
    page = ps.report(result, tmp_path / "r.html").read_text("utf-8")
    (row,) = (x for x in page.split("<tr") if ">to buy<" in x)
    paid = cash_flow(LIFE | {"static_head": 0}, float(result.robust_diameter))
    energy = float(re.findall(r">([\d,.]+)<", row)[-2].replace(",", ""))
    assert energy == pytest.approx(discounted(paid["Energy"]).sum(), abs=1)


def test_the_workbook_has_room_for_the_unit_of_a_title(cli, tmp_path):
    cli("size", *flags(WATER_MAIN), "--table", "--out", tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").worksheets[0]
    title = next(cell for row in sheet for cell in row if cell.value == BORE)
    assert sheet.row_dimensions[title.row].height >= 3 * 15
    assert title.font.name == sheet.cell(title.row + 1, title.column).font.name
