"""A duty as people have it. Each is compared with the same periods written out as rows."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.cli import main
from pipesweep.models.duty_reading import read_duty

LINE = {
    "length": 1000,
    "density": 998,
    "viscosity": 1e-3,
    "efficiency": 0.7,
    "hours": 8760,
    "capital_charge": 0.08,
    "pipe_price": 900,
    "price_exponent": 1.3,
}
LEVELS = {"flow": 0.05, "energy_price": 0.1}
DAY = [f"2025-03-01 {hour:02}:00" for hour in range(24)]
SERIES = (
    f"timestamp,Flow (L/s),Price (EUR/MWh)\n{DAY[0]},30,80\n{DAY[8]},50,120\n{DAY[16]},40,100\n"
)


def table(title, *columns):
    return "\n".join([title, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "duty.csv").write_text(text)
        return tmp_path / "duty.csv"

    return save


def told(call, *args, **inputs):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return call(*args, **inputs), " ".join(str(x.message) for x in said)


def size(capsys, *more, **inputs):
    options = [f"--{name.replace('_', '-')}={x}" for name, x in (LINE | inputs).items()]
    told(main, ["size", *options, *more])
    return capsys.readouterr()


UNEVEN = [0.3, 1, 0.95, 0.3]
PERIODS = ["00:00-18:00", "18:00-19:00", "19:00-20:00", "20:00-24:00"]


@pytest.mark.parametrize(
    ("text", "millimetres", "warning"),
    [
        (table("timestamp,tariff", DAY[::8], [0.08, 0.12, 0.1]), 235.3, "prices are scaled"),
        (table("timestamp,flow_factor", [DAY[0], *DAY[18:21]], UNEVEN), 165.0, "^$"),
        (table("Period,flow_factor", PERIODS, UNEVEN), 165.0, "^$"),
        (table("Hours,flow_factor", range(1, 25), [1] * 6 + [0.3] * 18), 191.7, "^$"),
        (SERIES, 219.0, "flows are scaled.*peak.*prices are scaled.*mean"),
    ],
)
def test_the_right_bore(saved, text, millimetres, warning):
    found, said = told(ps.optimize, **LINE, **LEVELS, duty=saved(text))
    assert 1e3 * found.diameter.item() == pytest.approx(millimetres, abs=0.05)
    assert re.search(warning, said)


def test_an_empty_cell_is_a_gap(saved):
    path = saved(
        table("timestamp,flow_factor", DAY, ["", "NaN"] * 3 + [1] * 4 + [0.6] * 8 + [0.4] * 6)
    )
    found, said = told(ps.optimize, **LINE, **LEVELS, duty=path)
    assert 1e3 * found.diameter.item() == pytest.approx(199.0, abs=0.05)
    assert "left out for an empty flow or price: rows 2, 3, 4, 5, 6 and 1 more" in said


def test_a_series_stands_for_its_inputs_or_is_scaled_to_them(saved):
    rows = {"flow_factor": [0.6, 1, 0.8], "energy_price_factor": [0.8, 1.2, 1]}
    for given in ({}, {"flow": 0.2}, {"energy_price": 0.3}):
        found, said = told(ps.optimize, **LINE, **given, duty=saved(SERIES))
        expected = ps.optimize(**LINE, **LEVELS | given, duty=rows)
        assert found.total_cost.item() == pytest.approx(expected.total_cost.item(), rel=1e-12)
        assert ("scaled" in said) == ("scaled" in found.pipesweep_study) == bool(given)
    with pytest.raises(ps.InputError, match="one currency"):
        told(ps.optimize, **LINE | {"pipe_price": "900 USD/m"}, duty=saved(SERIES))


@pytest.mark.parametrize(
    ("title", "times", "hours"),
    [
        ("Time", ["06:00", "17:00", "20:00", "23:30"], [11, 3, 3.5, 6.5]),
        ("Time", ["10 pm", "6 am", "5:30 PM"], [8, 11.5, 4.5]),
        ("Time", ["00:00", "18:00", "24:00"], [18, 6, 0]),
        ("Hours", ["22-6", "6-17", "17-22"], [8, 11, 5]),
        ("Band", ["17:00-19:59", "20:00-16:59"], [3, 21]),
        ("From,To", ["17:00,20:00", "20:00,17:00"], [3, 21]),
        ("Date,Time", ["13/03/2025,00:00", "13/03/2025,18:00", "14/03/2025,06:00"], [18, 12, 15]),
        ("When", ["03/13/2025 20:00", "03/13/2025 18:00", "03/13/2025 00:00"], [4, 2, 18]),
        ("When", ["2025-03-30T00:00+01:00", "2025-03-30T18:00+02:00"], [17, 7]),
        ("Date", [45730, 45730.75, 45730.7916667], [18, 1, 5]),
        ("Timestamp", [1741910400, 1741975200], [18, 6]),
        ("Date", ["2025-01-01", "2025-02-01", "2025-03-01", "2025-04-01"], [31, 28, 31, 31]),
    ],
)
def test_how_long_rows_last(saved, title, times, hours):
    duty = read_duty(saved(table(f"{title},flow_factor", times, [1] * len(times))))
    np.testing.assert_allclose(duty.share, np.divide(hours, sum(hours)))


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["01/02/2025", "01/03/2025", "01/07/2025"], "day or the month"),
        (["13/02/2025", "02/14/2025"], "day or the month"),
        ([DAY[0], "soon", DAY[3]], "row 3.*'soon' is not a time"),
        (["17:00", "25:00"], "'25:00' is not a time"),
        ([DAY[0], DAY[5], DAY[5]], "row 4: an earlier row has the same time"),
    ],
)
def test_doubtful_times_are_refused(saved, times, message):
    with pytest.raises(ps.InputError, match=message):
        read_duty(saved(table("timestamp,flow_factor", times, [1] * len(times))))


def test_missing_steps_of_a_regular_series_are_not_filled(saved):
    duty, said = told(read_duty, saved(table("timestamp,flow_factor", DAY[:4] + DAY[9:], [1] * 19)))
    assert len(set(duty.share)) == 1
    assert "lacks 5 steps, from after row 5" in said


def test_starts_under_time_get_no_advice_to_read_them_as_shares(saved):
    _, said = told(read_duty, saved(table("Time (h),flow_factor", [0, 6, 18], [1, 1, 1])))
    assert "only names the periods" in said
    assert "share" not in said


def test_every_python_form_is_one_series(saved):
    expected = read_duty(saved(table("timestamp,flow (L/s)", [DAY[0], DAY[18]], [30, 50])))
    times = pd.to_datetime([DAY[0], DAY[18]])
    for source in (
        pd.Series([30, 50], times, name="Flow (L/s)"),
        pd.DataFrame({"flow": [0.03, 0.05]}, times),
        {"timestamp": times, "flow": xr.DataArray([30, 50], attrs={"units": "L/s"})},
        [{"period": "0:00-18:00", "flow": "30 L/s"}, {"period": "18:00-24:00", "flow": 0.05}],
    ):
        duty = read_duty(source)
        assert duty.share == expected.share == (0.75, 0.25)
        assert duty.flow_factor == pytest.approx((0.6, 1))
        assert duty.levels == pytest.approx({"flow": 0.05})


def test_a_quarter_hourly_year_with_negative_prices(saved):
    rng, times = np.random.default_rng(0), pd.date_range("2024", periods=35_136, freq="15min")
    flows, prices = rng.uniform(10, 50, times.size), rng.normal(90, 60, times.size)
    path = saved(table("timestamp,Flow (L/s),Price (EUR/MWh)", times, flows, prices))
    found = ps.optimize(**LINE, static_head=10, duty=path)
    bores = found.diameter.item() * np.array([0.999, 1, 1.001])
    costs = []
    for bore in bores:
        each = ps.evaluate(**LINE, static_head=10, flow=flows / 1e3, energy_price=1, diameter=bore)
        costs.append(each.capital_cost.item() + np.mean(each.energy_cost.values * prices / 1e3))
    assert found.total_cost.item() == pytest.approx(costs[1], rel=1e-9)
    assert np.argmin(costs) == 1


def test_negative_prices_downhill_need_a_catalogue():
    duty = {"flow": [0.02, 0.05, 0.04], "energy_price": [-0.02, 0.1, 0.1]}
    with pytest.raises(ps.InputError, match="several minima"):
        ps.optimize(**LINE, static_head=-3, duty=duty)


def test_size_maps_the_columns_of_a_duty(saved, capsys):
    path = saved(SERIES.replace("Flow (L/s)", "FT-101"))
    assert "not used: 'FT-101'" in size(capsys, duty=path, flow=0.05).err
    for option in ("--column", "--duty-column"):
        found = json.loads(size(capsys, option, "flow [L/s]=FT-101", "--json", duty=path).out)
        assert found["diameter"] == pytest.approx(0.2190, abs=5e-5)


def test_the_design_flow_is_printed_with_growth(capsys, monkeypatch):
    monkeypatch.delitem(LINE, "capital_charge")
    said = size(capsys, **LEVELS, interest_rate=0.06, lifetime=25, flow_growth=0.02).out
    assert f"Design flow: {50 * 1.02**24:.2f} L/s, reached in year 25" in said


def test_the_sizes_compared_include_allowed_rivals(saved, capsys):
    bores, ratings = np.arange(180, 290, 10), [16, *[4] * 4, 16, *[4] * 4, 16]
    names = [f"P{bore}" for bore in bores]
    path = saved(table("name,inner_diameter (mm),pressure_rating (bar)", names, bores, ratings))
    said = size(capsys, **LEVELS, static_head=60, catalogue=path).out
    assert re.search(r"P180.*%", said)
    assert re.search(r"P280.*%", said)
