"""The statistics and warnings of the one pipe that a sampled study chooses."""

import shutil

import numpy as np
import pytest

import pipesweep as ps
from cases import ROOT, WATER_MAIN
from pipesweep.answers.result import Result
from pipesweep.answers.results import answer_of
from pipesweep.answers.sampled import sampled_warnings
from pipesweep.answers.text import as_text
from pipesweep.uncertainty.tally import LEAF
from sampled_cases import SIZES, UNSURE_MAIN, UNSURE_STATIONS, drawn, lognormal, uniform

OUTPUTS = ["diameter", "total_cost", "energy_cost", "velocity"]


def warned(result):
    return {name: n for name, n in result.warning_count.to_series().items() if n}


@pytest.mark.parametrize(
    ("inputs", "output"),
    [
        (UNSURE_MAIN | {"max_velocity": 1.1}, "head"),
        (UNSURE_MAIN | {"max_velocity": 1.1, "catalogue": SIZES}, "head"),
        (UNSURE_STATIONS | {"slope": uniform(0, 1e-3)}, "pump_spacing"),
    ],
)
def test_the_statistics_are_those_of_the_chosen_pipe_in_every_sample(inputs, output):
    names = [*OUTPUTS, output]
    result = ps.simulate(**inputs, outputs=names, samples=1024, keep_samples=True)
    futures = drawn(result, inputs) | {"catalogue": None}
    pipe = ps.evaluate(**futures, diameter=float(result.robust_diameter))
    assert (result.robust_diameter_quantile == result.robust_diameter).all()
    assert result.robust_total_cost_mean == result.robust_cost
    for name in names[1:]:
        exact = np.quantile(pipe[name], result["quantile"], method="inverted_cdf")
        assert result[f"robust_{name}_mean"] == pytest.approx(float(pipe[name].mean()), rel=1e-9)
        np.testing.assert_allclose(result[f"robust_{name}_quantile"], exact, rtol=1e-2)
    assert abs(result[f"robust_{output}_mean"] / result[f"{output}_mean"] - 1) > 0.01


def test_each_grid_point_has_its_own_pipe_and_none_has_no_statistics():
    axes = ps.grid(max_velocity=[0.1, 1.0, 5.0])
    result = ps.simulate(**UNSURE_MAIN, **axes, catalogue=SIZES, samples=1024)
    mean_flow = 0.05 * np.exp(0.25**2 / 2)
    speeds = mean_flow / (np.pi / 4 * result.robust_diameter**2)
    np.testing.assert_allclose(result.robust_velocity_mean, speeds, rtol=1e-3)
    assert np.isnan(speeds[0]) and speeds[1] < speeds[2]
    assert result.robust_total_cost_quantile[0].isnull().all()
    assert "Reliability decided, not cost, at 1 of 3" in " ".join(ps.describe_decision(result))


def test_warnings_count_the_samples_of_the_pipe_to_buy_and_not_of_hindsight():
    inputs = WATER_MAIN | {"flow": lognormal(0.05, 0.8)}
    result = ps.simulate(**inputs, samples=1024, keep_samples=True)
    speeds = result.flow_samples / (np.pi / 4 * result.robust_diameter**2)
    slow, fast = int((speeds < 0.5).sum()), int((speeds > 3).sum())
    assert warned(result) == {"fast_liquid": fast, "slow_liquid": slow}
    assert 0.5 < result.velocity_samples.min() < result.velocity_samples.max() < 3
    assert sampled_warnings(Result(result))[1].startswith(
        f"In {slow} of 1,024 samples of the pipe to buy"
    )


@pytest.mark.parametrize("block_points", [LEAF, 4 * LEAF])
def test_a_given_pipe_is_warned_of_however_the_samples_are_cut(block_points, store):
    inputs = WATER_MAIN | {"diameter": 0.1, "flow": uniform(0, 6 * np.pi / 4 * 0.1**2)}
    study = {"task": "evaluate", "outputs": [], "block_points": block_points, "inputs": inputs}
    result = ps.run(study | {"sampling": {"samples": 2 * LEAF}}, store)
    assert warned(result)["fast_liquid"] == pytest.approx(LEAF / 2, abs=16)
    assert "of 32,768 samples checked (50 %)" in " ".join(sampled_warnings(Result(result)))


@pytest.mark.parametrize("catalogue", [None, SIZES])
def test_the_verdict_says_when_reliability_decided(catalogue):
    def told(**limits):
        result = ps.simulate(**UNSURE_MAIN, **limits, catalogue=catalogue, samples=1024)
        return " ".join(ps.describe_decision(result))

    assert "Reliability decided, not cost" in told(max_velocity=1.1)
    assert "where 5 % is allowed" in told(max_velocity=1.1)
    assert "A limit decided, not cost" in told(min_diameter=0.29)
    assert "decided" not in told(max_velocity=3) + told()


def test_a_store_of_the_first_release_says_what_it_lacks(store):
    shutil.copytree(ROOT / "tests/data/format_1/sampled.zarr", store)
    told = " ".join(as_text(answer_of(Result(ps.open_result(store)))).split())
    assert "In hindsight, with" in told and "The pipe to buy," not in told
    assert "lacks the statistics of the pipe to buy" in told
