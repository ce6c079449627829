"""A pump's curve as users give it, and through studies, samples, lists, words and pictures."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from cases import EXAMPLES, GAS_MAIN, WATER_MAIN, without, write_study
from drawn import clashes, part, parts
from network_cases import size_farm
from pipesweep.models.pump_reading import read_pump_curve
from pump_cases import CURVE, PUMPED, PumpedLine

BORES = [0.15, 0.2, 0.25, 0.3, 0.4]
SIZES = pd.DataFrame({"name": list("ABCDE"), "inner diameter [m]": BORES})
LISTED = PUMPED | {"catalogue": SIZES}


@pytest.mark.parametrize(
    ("text", "litre", "metre"),
    [
        ("Q [l/s];H [m];Eta [%]\n60;30,5;70\n0;50;\n40;40;80\n20;48;", 1, 1),
        (
            "Capacity (US gpm),TDH (ft),Eff. (%)\n0,50,0\n20,48,40\n40,40,80\n60,30.5,70",
            0.0630902,
            0.3048,
        ),
        (
            "Pump 80-200\n\nFlow,Head,Efficiency\nm3/h,m,%\n0,50,-\n20,48,40\n40,40,80\n60,30.5,70",
            1 / 3.6,
            1,
        ),
    ],
)
def test_makers_tables(tmp_path, text, litre, metre):
    (tmp_path / "pump.csv").write_text(text)
    curve = read_pump_curve(tmp_path / "pump.csv")
    assert curve.flow == pytest.approx(np.array([0, 0.02, 0.04, 0.06]) * litre, rel=1e-6)
    assert curve.head == pytest.approx(np.array([50, 48, 40, 30.5]) * metre)
    assert curve.efficiency == pytest.approx([0, 0.4, 0.8, 0.7])
    assert read_pump_curve(curve.describe()) == curve


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flow": [0, 0.03, 0.05, 0.03, 0.09]}, "row 2 and row 4: one flow is there twice"),
        ({"head": [44, 45, 40, 31, 18]}, "rises with the flow from row 1 to row 2.*from row 2 on"),
        ({"head": [48, None, 40, 31, 18]}, "row 2: the head is missing"),
        ({"efficiency": [0, 0.6, 0, 0.7, 0.6]}, "row 3: the efficiency is missing or 0"),
        ({"efficiency": [0, 0.6, 0.7, 0.7, None]}, "row 5: the efficiency is missing or 0"),
        ({"efficiency": [5, 62, 76, 78, 66]}, "pump_curve: efficiency"),
        ({"head": [48, 45]}, "for every point"),
        ({"flow": [1], "head": [1], "efficiency": [1]}, "needs from 2"),
    ],
)
def test_bad_curves(change, message):
    with pytest.raises(ps.InputError, match=message):
        ps.evaluate(**PUMPED | {"pump_curve": CURVE | change}, diameter=0.2)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (PUMPED, "pump_curve needs a catalogue"),
        (LISTED | {"pumps": 1.5}, "pumps must be a whole number"),
        (LISTED | {"duty": [{"efficiency": 0.7}]}, "both give the efficiency"),
        (WATER_MAIN | {"speed_drive": True}, "speed_drive needs pump_curve"),
        (WATER_MAIN | {"pumps": 2}, "pumps needs pump_curve or price_per_pump"),
        (GAS_MAIN | {"pump_curve": CURVE}, "gas model takes no pump_curve"),
    ],
)
def test_what_does_not_belong_is_refused_by_name(inputs, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**inputs)


@pytest.mark.parametrize(
    "given",
    [
        *({"pump_curve": CURVE}, {"speed_drive": True}, {"price_per_pump": 900}),
        *({"drive": "turbine"}, {"npsh_required": 3}),
    ],
    ids=lambda given: next(iter(given)),
)
def test_a_network_refuses_each(given):
    with pytest.raises(ps.InputError, match=next(iter(given))):
        size_farm(**given)


def test_an_efficiency_beside_a_curve_is_said_to_be_idle(said):
    found = ps.evaluate(**PUMPED, efficiency=0.5, diameter=0.25)
    assert float(found.total_cost) == pytest.approx(24980.81)
    assert "efficiency has no effect, because pump_curve" in said()


def test_a_study_that_uses_none_of_this_records_none_of_it():
    study = ps.optimize(**WATER_MAIN, drive="pump", speed_drive=False).attrs["pipesweep_study"]
    assert study == ps.optimize(**WATER_MAIN).attrs["pipesweep_study"]
    assert not any(word in study for word in ("pump_curve", "pumps", "drive", "npsh", "suction"))


def test_a_sweep_is_stored_with_its_curve(tmp_path, store):
    pd.DataFrame(CURVE).set_axis(["Q [m3/s]", "H [m]", "efficiency"], axis=1).to_csv(
        tmp_path / "pump.csv", index=False
    )
    inputs = without(PUMPED, "pump_curve") | {"pumps": [1, 2], "static_head": [20, 25, 30]}
    settings = {"pump_curve": "pump.csv", "speed_drive": True, "catalogue": "schedule 40"}
    stored = ps.run(write_study(tmp_path / "s.toml", inputs, **settings), store)
    axes = ps.grid(pumps=[1, 2], static_head=[20, 25, 30])
    called = ps.optimize(**inputs | settings | axes | {"pump_curve": CURVE})
    xr.testing.assert_equal(stored.speed.transpose(*called.speed.dims), called.speed)
    assert json.loads(stored.attrs["pipesweep_study"])["pump_curve"] == CURVE


def test_pump_and_pipe_are_chosen_together(store):
    result = ps.run(EXAMPLES / "pump_choice.toml", store)
    best = ps.best(result, over="alternative")
    assert (best.alternative, ps.size_names(best)) == ("B with a drive", "d250")
    assert ps.size_names(result).sel(alternative="A") == "d315"  # in d250 it gives too little


def test_an_entrys_curve_replaces_the_shared_efficiency(said):
    offers = {"any": {}, "fixed": {"pump_curve": CURVE}}
    offers["slowed"] = {"pump_curve": CURVE, "speed_drive": True, "price_per_pump": 1000}
    found = ps.optimize(**WATER_MAIN, static_head=25, catalogue=SIZES, alternatives=offers)
    costs = [24980.81, 23867.11 + 1000 * 0.06 / (1 - 1.06**-30)]
    assert found.total_cost[1:].values == pytest.approx(costs, abs=0.006)
    assert not said()


def test_a_table_of_scenarios_switches_the_drive():
    table = pd.DataFrame({"name": ["off", "on"], "speed_drive": ["no", "TRUE"]})
    found = ps.optimize(**LISTED, scenarios=table)
    assert found.total_cost.values == pytest.approx([24980.81, 23867.11], abs=0.006)


@pytest.mark.parametrize("speed_drive", [False, True])
def test_samples_buy_a_pipe_in_which_the_pump_neither_starves_nor_runs_out(speed_drive):
    case = PUMPED | {"speed_drive": speed_drive, "length": 600}
    level = {"distribution": "uniform", "low": 3, "high": 33}
    found = ps.simulate(
        **case | {"static_head": level}, catalogue=SIZES, samples=256, keep_samples=True
    )
    lines = [PumpedLine(**case | {"static_head": x}) for x in found.static_head_samples.values]
    points = [[line.at(bore) for bore in BORES] for line in lines]
    costs = np.array(
        [[x["total_cost"] if x and x["is_allowed"] else np.inf for x in row] for row in points]
    )
    breaches = np.isinf(costs).mean(axis=0)
    assert 0 < breaches[-1] < 1
    assert found.breach_probability.values == pytest.approx(breaches)
    assert found.total_cost_samples.values == pytest.approx(costs.min(axis=1))
    assert found.robust_size == 1 and not breaches[1]
    assert float(found.robust_cost) == pytest.approx(costs[:, 1].mean())


def test_size_says_why_a_size_fails_and_warns_far_from_the_best(cli, tmp_path):
    (tmp_path / "p.csv").write_text("Q (L/s),H (m),Eff (%)\n0,48,5\n30,45,80\n50,40,76\n75,28,60")
    SIZES.to_csv(tmp_path / "sizes.csv", index=False)
    options = [f"--{n.replace('_', '-')}={x}" for n, x in without(PUMPED, "pump_curve").items()]
    told = cli("size", *options, "--pump-curve=p.csv", "--catalogue=sizes.csv").out
    remarks = {line.split()[0]: line for line in told.splitlines() if line.startswith("  ")}
    assert remarks["A"].endswith("the pump gives too little")
    assert "far from its best efficiency" in told
    told = cli("size", *options, "--pump-curve=p.csv", "--catalogue=sizes.csv", "--length=500").out
    assert "the pump runs off its curve" in told


@pytest.mark.parametrize(("share", "warns"), [(1, False), (20, True)])
def test_a_drive_warns_if_most_energy_is_drawn_far_from_the_best(share, warns):
    duty = [{"share": 1}, {"share": share, "flow_factor": 0.4}]
    study = {"inputs": PUMPED | {"duty": duty, "speed_drive": True}, "catalogue": SIZES[2:]}
    sized = ps.size_lines(pd.DataFrame({"length [m]": [1000]}), study)
    assert ("far_from_best" in str(sized.get("cautions"))) == warns


@pytest.mark.parametrize("figsize", [None, (3.5, 4)])
def test_the_chart_shows_the_curves_that_meet_at_the_answer(figsize):
    result = ps.optimize(**LISTED, pumps=2, roughness_growth=2e-5)
    figure = ps.charts.pump(result, figsize=figsize)
    flow, head = 1000 * float(result.operating_flow), float(result["head"])
    assert part(figure, "optimum").get_xydata()[0] == pytest.approx([flow, head])
    for line in (part(figure, "pump"), parts(figure, "system")[int(result["size"])]):
        assert np.interp(flow, *line.get_xydata().T) == pytest.approx(head, rel=1e-4)
    assert clashes(figure) == []


def test_the_chart_draws_any_result_that_has_a_curve():
    uncertain = {"static_head": {"distribution": "uniform", "low": 22, "high": 28}}
    for result in (
        ps.evaluate(**PUMPED | ps.grid(diameter=[0.2, 0.3], flow=[0.03, 0.04])),
        ps.evaluate(**PUMPED, diameter=[0.2, 0.3], speed_drive=True),
        ps.evaluate(**LISTED),
        ps.optimize(**LISTED | {"static_head": 60}),
        ps.simulate(**LISTED | uncertain, samples=64),
    ):
        assert parts(ps.charts.pump(result), "system")
    with pytest.raises(ps.InputError, match="needs a pump_curve"):
        ps.charts.pump(ps.optimize(**WATER_MAIN))


@pytest.mark.parametrize("speed_drive", [False, True])
def test_the_long_section_follows_the_operating_point(speed_drive):
    from pipesweep.solving.long_section import long_section
    from pipesweep.solving.one_case import solve_one

    hill = {"chainage": [0, 200, 600, 1000], "elevation": [0, -9, 27, 15]}
    inputs = without(LISTED, "length", "static_head", "catalogue") | {"profile": hill}
    inputs |= {"roughness_growth": 3e-5, "duty": [{}, {"flow_factor": 0.6}], "wave_speed": 300}
    case = solve_one(inputs, catalogue=SIZES, speed_drive=speed_drive)
    section = long_section(case.problem, case.values, case.answer["size"])
    assert section.head == pytest.approx(case.answer["head"])
    assert section.hardest_point()[1] == pytest.approx(case.answer["peak_pressure"])
