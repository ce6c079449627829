"""Mains over a profile in studies, samples, commands, charts and reports."""

import json

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from cases import EXAMPLES
from mains import BY_LAW, GRAVITY, HILL, PE
from pipesweep.solving.datasets import STUDY_ATTRIBUTE

FLOWS = [0.03, 0.06, 0.09, 0.9]
INPUTS = {name: x for name, x in PE.items() if name != "catalogue"}


def test_a_store_resumes_and_holds_what_the_call_gives(tmp_path):
    study = {"catalogue": PE["catalogue"], "class_by_reach": True, "block_points": 2}
    study["inputs"] = INPUTS | {"flow": FLOWS, "min_reach": [0, 3500]}
    ps.run(study, tmp_path / "main.zarr", part="0/2")
    stored = ps.run(study, tmp_path / "main.zarr")
    called = ps.optimize(**PE | ps.grid(flow=FLOWS, min_reach=[0, 3500]), class_by_reach=True)
    for name in ("size", "total_cost", "reach_size"):
        np.testing.assert_array_equal(stored[name].transpose(*called[name].dims), called[name])
    study["inputs"]["profile"] = HILL["profile"] | {"elevation": [100, 92, 140, 186, 150, 165]}
    with pytest.raises(ps.InputError, match="profile"):
        ps.run(study, tmp_path / "main.zarr")


def test_routes_and_class_by_reach_as_alternatives():
    around = {"profile": [(0, 100), (5000, 120), (9000, 165)], "class_by_reach": True}
    entries = {"one class": {}, "by reach": {"class_by_reach": True}, "around": around}
    both = ps.optimize(**PE | ps.grid(flow=FLOWS[:2]), alternatives=entries)
    for name, entry in entries.items():
        alone, own = ps.optimize(**PE | entry), both.sel(alternative=name, flow=0.06)
        assert own.total_cost == alone.total_cost
        assert own.reach_size.dropna("reach").values.tolist() == list(alone.get("reach_size", []))
    assert ps.best(both).reach_size.dims == ("flow", "reach")


@pytest.mark.parametrize("case", [BY_LAW, PE, PE | {"class_by_reach": True}])
def test_the_mean_cost_of_samples(case):
    """Of two equally likely flows, whatever is bought."""
    flow = {"distribution": "discrete", "values": [0.05, 0.06]}
    found = ps.simulate(**case | {"flow": flow}, samples=64)
    bought = {} if "catalogue" in case else {"diameter": float(found.robust_diameter)}
    costs = ps.evaluate(**case | ps.grid(flow=[0.05, 0.06]), **bought).total_cost.mean("flow")
    if not bought:
        costs = costs.isel(size=int(found.robust_size))
    assert float(found.robust_cost) == pytest.approx(float(costs), rel=1e-9)


def test_a_study_without_a_profile_records_nothing_of_one():
    level = BY_LAW | {"profile": None, "min_pressure_head": None, "length": 7000}
    text = ps.optimize(**level).attrs[STUDY_ATTRIBUTE]
    assert not [word for word in ("profile", "reach", "source_head", "chainage") if word in text]


def test_size_prints_the_schedule_and_the_lengths(cli, tmp_path):
    pd.DataFrame(HILL["profile"]).add_suffix(" [m]").to_csv(tmp_path / "hill.csv", index=False)
    options = [f"--{n.replace('_', '-')}={x}" for n, x in (PE | {"profile": "hill.csv"}).items()]
    words = " ".join(cli("size", *options, "--class-by-reach").out.split())
    assert "The head is set by the high point at chainage 4,200 m (level 185.0 m)" in words
    assert "0 3,000 280 PN16" in words and "3,000 7,000 280 PN10" in words
    assert "280 PN16 1 3,000 280 PN10 1 4,000" in words
    answer = json.loads(cli("size", *options, "--class-by-reach", "--json").out)
    assert answer["reach_size"] == [10, 10, 11, 11, 11]


def test_the_long_section_draws_what_was_solved():
    best = ps.optimize(**PE, wave_speed=300, class_by_reach=True)
    lines = {line.get_gid(): line.get_xydata() for line in ps.charts.section(best).axes[0].lines}
    assert lines["ground"][:, 1].tolist() == HILL["profile"]["elevation"]
    assert lines["grade"][[0, 3], 1] == pytest.approx([213.759, 188], abs=5e-4)
    assert np.ptp(lines["peak"][:, 1]) * 998 * GRAVITY == pytest.approx(float(best.peak_pressure))
    assert lines["rating 11"][0] == pytest.approx([3000, 140 + 1e6 / (998 * GRAVITY)])
    with pytest.raises(ps.InputError, match="needs a profile"):
        ps.charts.section(ps.optimize(**BY_LAW | dict.fromkeys(HILL)))


def test_the_report_of_the_hill_main(tmp_path):
    result = ps.run(EXAMPLES / "hill_main.toml", tmp_path / "hill.zarr")
    page = ps.report(result, tmp_path / "hill.html").read_text("utf-8")
    for words in ("Schedule", "Pipe to buy", "Long section: 315 PN16", "Profile, of 91 points"):
        assert words in page
    assert "left out" not in page
