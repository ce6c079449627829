"""One set of warnings, on every route. Expected counts come from the stored outputs."""

import re
import warnings

import numpy as np
import pytest

import pipesweep as ps
from cases import WATER_MAIN, as_options, span, without, write_study
from drawn import part, words
from pipesweep.answers.result import Result
from pipesweep.answers.results import answer_of
from pipesweep.studies.summary import merge_notes

AIR = WATER_MAIN | {"density": 1.2, "viscosity": 1.8e-5, "flow": 0.5, "pipe_price": 9e4}
USD = {"energy_price": "0.12 USD/kWh"}


def said(text):
    return " ".join(text.split())


def expected_counts(inputs, task):
    swept = ps.grid(**{name: x for name, x in inputs.items() if isinstance(x, list)})
    result = getattr(ps, task)(**inputs | swept)
    speed, head = (
        result[name].broadcast_like(result.status).transpose(*result.status.dims)
        for name in ("velocity", "head")
    )
    is_gas = (result.density if "density" in swept else inputs["density"]) < 300 + 0 * speed
    loss = head - (result.static_head if "static_head" in swept else 0)
    found = {
        "fast_liquid": ~is_gas & (speed > 3),
        "slow_liquid": ~is_gas & (speed < 0.5),
        "fast_gas": is_gas & (speed > 30),
        "gas_expands": is_gas & (9.81 * loss > 0.1 * 287 * 293),
        "gravity_fed": head <= 0,
    }
    return {name: int(where.sum()) for name, where in found.items()}, result.status.size


PRICES = np.geomspace(10, 1e6, 11).tolist()


@pytest.mark.parametrize(
    ("task", "swept", "raises"),
    [
        ("optimize", {"pipe_price": PRICES, "length": [10, 100, 1e3]}, 2),
        ("optimize", {"pipe_price": PRICES, "density": [1.2, 998], "static_head": [-90, 0]}, 5),
        ("evaluate", {"diameter": [0.1, 0.2, 0.5], "pipe_price": PRICES, "length": [1, 9]}, 2),
    ],
)
@pytest.mark.parametrize("outputs", [["diameter"], ["total_cost", "head"]])
def test_run_counts_each_warning_whatever_is_stored(cli, tmp_path, task, swept, raises, outputs):
    inputs = WATER_MAIN | swept
    study = write_study(tmp_path / "s.toml", inputs, task=task, outputs=outputs, block_points=7)
    text = said(cli("run", study).out)
    counts, cases = expected_counts(inputs, task)
    assert np.count_nonzero(list(counts.values())) == raises
    for name, count in counts.items():
        assert (f"{name} in {count} of {cases} cases" in text) if count else (name not in text)
    assert "cautions" not in ps.open_result("s.zarr")


def test_size_and_run_give_a_gas_the_same_advice(cli, tmp_path):
    sized = said(cli("size", *as_options(AIR)).out)
    ran = said(cli("run", write_study(tmp_path / "s.toml", AIR, outputs=["diameter"])).out)
    for advice in ("is high for a gas", 'Use model = "gas"'):
        assert advice in sized
        assert advice in ran


def test_an_ordinary_line_and_one_held_at_a_threshold_raise_no_caution(cli, tmp_path):
    ordinary = WATER_MAIN | {"flow": span(0.005, 0.5, 9)}
    assert "No warnings." in cli("run", write_study(tmp_path / "a.toml", ordinary)).out
    held = without(ordinary, "pipe_price") | {"pipe_price": 1e6, "max_velocity": 3}
    ran = cli("run", write_study(tmp_path / "b.toml", held))
    assert "at_limit in 9 of 9" in ran.out
    assert "fast_liquid" not in ran.out


def test_blocks_of_the_first_release_are_left_out_of_the_share():
    old = {"ranges": {}, "flags": {"laminar": 5}}
    new = {"ranges": {}, "flags": {}, "cautions": {"slow_liquid": 5}, "watched": 10}
    grid = ps.optimize(**WATER_MAIN | {"length": np.arange(1.0, 21)})
    laminar, slow, unchecked = answer_of(Result(grid, summary=merge_notes([old, new]))).warnings
    assert unchecked.startswith("An earlier release")
    assert laminar.startswith("In 5 of 20 cases (25 %)")
    assert slow.startswith("In 5 of 10 cases checked (50 %)")


UNSURE = {"flow": {"distribution": "uniform", "low": 0.04, "high": 0.06}}
DOUBT = "oughness 0.0015 is 1.5 mm; for 0.0015 mm, write the unit."


@pytest.mark.parametrize("kind", [{"flow": [0.04, 0.05]}, UNSURE])
def test_a_doubt_and_the_currency_reach_run_and_the_report(cli, tmp_path, monkeypatch, kind):
    monkeypatch.setattr("pipesweep.reporting.page.pictures_of", lambda *arguments: [])
    inputs = WATER_MAIN | kind | {"roughness": 0.0015, "energy_price": "0.12 €/kWh"}
    settings = {"sampling": {"samples": 64}} if kind is UNSURE else {}
    ran = said(cli("run", write_study(tmp_path / "s.toml", inputs, **settings)).out)
    assert cli("report", "s.zarr", "--out", "r.html").code == 0
    for text in (ran, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert DOUBT in text
        assert "EUR per year" in text
    assert "No warnings" not in ran


def test_a_python_result_keeps_its_doubts_and_currency_for_its_charts():
    with pytest.warns(ps.InputWarning):
        result = ps.optimize(**WATER_MAIN | {"roughness": 0.0015, "pipe_price": "£900/m"})
    text = words(ps.charts.cost(result))
    assert DOUBT in text
    assert "Cost a year [GBP]" in text


def test_size_names_the_currency(cli):
    assert "12,321 USD per year" in said(cli("size", *as_options(WATER_MAIN | USD)).out)


def test_writing_a_unit_resumes_a_store_but_another_currency_does_not(cli, tmp_path):
    def run(changes):
        return cli("run", write_study(tmp_path / "s.toml", WATER_MAIN | changes))

    run(USD | {"roughness": 0.0015})
    again = run({"roughness": "0.0015 m"})
    assert "Nothing was left to compute" in again.out
    assert "No warnings" in again.out
    other = run({"roughness": 0.0015, "energy_price": "0.12 CAD/kWh"})
    assert other.code == 2
    assert 'currency was "USD" and is now "CAD"' in other.err


@pytest.mark.parametrize("kind", ["design", "map", "moody"])
def test_a_chart_counts_the_warnings_that_run_does(kind):
    swept = {"pipe_price": PRICES, "flow": [0.01, 0.05, 0.1]}
    counts, cases = expected_counts(WATER_MAIN | swept, "optimize")
    result = ps.optimize(**WATER_MAIN | ps.grid(**swept), outputs=["diameter"])
    text = words(getattr(ps.charts, kind)(result))
    for name, word in (("fast_liquid", "high"), ("slow_liquid", "low")):
        assert re.search(
            rf"In {counts[name]} of {cases} cases drawn \S+ %\) the velocity is {word}", text
        )


def test_the_report_does_not_doubt_a_number_that_had_its_unit(tmp_path, monkeypatch):
    monkeypatch.setattr("pipesweep.reporting.page.pictures_of", lambda *arguments: [])
    result = ps.optimize(**WATER_MAIN | {"roughness": "1.5 mm"})
    with warnings.catch_warnings(action="error"):
        page = ps.report(result, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "write the unit" not in page


def test_the_band_leaves_out_a_dear_class_between_two_cheap_sizes(cli, tmp_path):
    rows = [("A", 0.22, 125), ("dear", 0.225, 160), ("B", 0.23, 133), ("C", 0.24, 141)]
    lines = ["size,bore [m],price [1/m]", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "p.csv").write_text("\n".join(lines))
    inputs = without(WATER_MAIN, "pipe_price", "price_exponent") | {"catalogue": "p.csv"}
    costs = ps.evaluate(**inputs).total_cost.values
    assert (costs / costs[2] < 1.01).tolist() == [True, False, True, True]
    assert "Within 1 % of its cost: A, C\n" in cli("size", *as_options(inputs)).out
    marked = part(ps.charts.cost(ps.optimize(**inputs)), "band").get_xdata()
    assert marked == pytest.approx([220, 240])


def test_an_axis_of_grid_keeps_its_doubt_and_its_currency():
    with pytest.warns(ps.InputWarning, match="flow 10 is 10 m³/s; for 10 L/s"):
        ps.grid(flow=[10, 50])
    prices = ps.grid(energy_price=["0.12 EUR/kWh", "240 EUR/MWh"])
    result = ps.optimize(**WATER_MAIN | prices)
    assert result.diameter[0] == pytest.approx(0.2316278)
    assert '"currency": "EUR"' in result.attrs["pipesweep_study"]
    with pytest.raises(ps.InputError, match="one currency"):
        ps.optimize(**WATER_MAIN | prices | {"pipe_price": "900 USD/m"})


def test_size_names_the_limit_that_decided_and_what_it_costs(cli):
    inputs = WATER_MAIN | {"max_velocity": 0.8, "min_diameter": 0.1}
    held = float(ps.evaluate(**WATER_MAIN, diameter=(0.2 / np.pi / 0.8) ** 0.5).total_cost)
    assert (
        "The highest velocity allowed decided the diameter: without it, 231.6 mm would cost "
        f"{100 * (1 - 12321.026 / held):.1f} % less."
    ) in said(cli("size", *as_options(inputs)).out)
    listed = said(cli("size", *as_options(inputs), "--catalogue=schedule 40").out)
    assert re.search(
        r"The highest velocity allowed decided the size: NPS 10\b.* but breaks it", listed
    )
