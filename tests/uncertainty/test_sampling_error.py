"""A verdict claims only what its samples show."""

import numpy as np
import pytest
import xarray as xr
from scipy import optimize, stats

import pipesweep as ps
from cases import WATER_MAIN
from pipesweep.uncertainty import futures
from sampled_cases import LOGNORMAL_MAIN, SIZES, UNSURE_MAIN, drawn, lognormal, uniform

WILD = WATER_MAIN | {"flow": lognormal(0.03, 1.5)}


def verdict(result):
    return "\n".join(ps.describe_decision(result))


def by_quadrature(**pipes):
    scores = np.linspace(-8, 12, 4001)
    weights = xr.DataArray(stats.norm.pdf(scores) * (scores[1] - scores[0]), dims="z")
    flows = xr.DataArray(0.03 * np.exp(1.5 * scores), dims="z")
    return (ps.evaluate(**WATER_MAIN | {"flow": flows}, **pipes).total_cost * weights).sum("z")


def test_a_heavy_tail_gets_the_bore_of_quadrature_and_more_samples_lessen_its_error():
    best = optimize.minimize_scalar(lambda d: float(by_quadrature(diameter=d)), (0.8, 0.9))
    assert (best.x, best.fun) == pytest.approx((0.855, 66_654), rel=3e-3)
    few, many = (ps.simulate(**WILD, samples=n, seed=3) for n in (2**13, 2**18))
    for result in (few, many):
        assert abs(result.robust_diameter - best.x) < 4 * result.robust_diameter_stderr
        assert abs(result.robust_cost - best.fun) < 4 * result.robust_cost_stderr + 1e-5 * best.fun
    assert many.robust_diameter_stderr < min(few.robust_diameter_stderr / 4, 1e-4)
    assert many.robust_cost_stderr < few.robust_cost_stderr / 4
    assert "mm in its bore and ±" in verdict(many) and "over 262,144 samples" in verdict(many)


def test_a_heavy_tail_gets_the_size_of_quadrature():
    sizes = ps.Catalogue(list("abcde"), [0.5, 0.7, 0.85, 1.0, 1.2])
    result, costs = ps.simulate(**WILD, catalogue=sizes), by_quadrature(catalogue=sizes)
    assert result.robust_size == costs.values.argmin()
    np.testing.assert_allclose(result.expected_cost, costs, rtol=2e-3)


@pytest.mark.parametrize("sampler", ["sobol", "random"])
@pytest.mark.parametrize(
    "more", [{}, {"max_velocity": 1.2}, {"catalogue": SIZES}, {"decision_samples": 256}], ids=str
)
def test_the_stated_error_is_the_scatter_among_seeds(sampler, more):
    names = ["robust_cost", *["robust_diameter"] * ("catalogue" not in more)]
    inputs = UNSURE_MAIN | more | {"sampler": sampler, "samples": 1024, "outputs": ["diameter"]}
    runs = [ps.simulate(**inputs, seed=seed) for seed in range(24)]
    for name in names:
        stated = np.sqrt(np.mean([run[f"{name}_stderr"] ** 2 for run in runs]))
        assert 0.55 < stated / np.std([run[name] for run in runs], ddof=1) < 1.8, name


def test_more_samples_decide_only_where_the_first_leave_doubt():
    sure, unsure = (
        ps.simulate(**UNSURE_MAIN, samples=2**17, sampler=kind, keep_samples=True)
        for kind in ("sobol", "random")
    )
    assert (sure.deciding_count, unsure.deciding_count) == (2**15, 2**17)
    costs = ps.evaluate(**drawn(unsure, UNSURE_MAIN), diameter=unsure.robust_diameter).total_cost
    assert unsure.robust_cost == pytest.approx(float(costs.mean()), rel=1e-12)
    asked = ps.simulate(**UNSURE_MAIN, samples=2**17, sampler="random", decision_samples=4096)
    assert asked.deciding_count == 4096


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_velocity": 1.2},
        {"min_velocity": 1.0, "reliability": 0.9},
        {"max_velocity": 1.2, "reliability": 1},
        {"max_velocity": 1.2, "max_diameter": 0.3},
        {"max_velocity": 1.0, "min_velocity": 0.9},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*cannot show")
def test_samples_that_stream_decide_as_those_that_are_held(limits, monkeypatch):
    held = ps.simulate(**UNSURE_MAIN, **limits, samples=1000)
    monkeypatch.setattr(futures, "CASES_AT_ONCE", 256)
    streamed = ps.simulate(**UNSURE_MAIN, **limits, samples=1000)
    for name in ("robust_diameter", "expected_cost", "breach_probability", "expected_regret"):
        np.testing.assert_allclose(streamed[name], held[name], 1e-6, err_msg=name)


def test_a_rough_bore_is_told_with_few_digits():
    result = ps.simulate(**WILD, samples=256)
    assert "this error is itself rough" in verdict(result)
    assert f"Buy a bore of {round(1000 * float(result.robust_diameter), -1):.0f} mm" in verdict(
        result
    )


def test_sizes_that_the_samples_cannot_tell_apart_are_named():
    bore = float(ps.simulate(**UNSURE_MAIN).robust_diameter)
    twins = ps.Catalogue(["under", "over"], [bore * 0.999, bore * 1.001])
    assert "cannot tell it from" in verdict(
        ps.simulate(**UNSURE_MAIN, catalogue=twins, samples=1024)
    )
    assert "cannot tell" not in verdict(ps.simulate(**UNSURE_MAIN, catalogue=SIZES, samples=1024))


@pytest.mark.parametrize("more", [{}, {"catalogue": SIZES}, ps.grid(hours=[2000, 6000])], ids=len)
def test_a_reliability_beyond_the_sample_count_is_not_claimed(more):
    inputs = UNSURE_MAIN | more | {"max_velocity": 2.0, "samples": 1024}
    with pytest.warns(UserWarning, match="cannot show a reliability of 99.99 %"):
        told = verdict(ps.simulate(**inputs, reliability=0.9999))
    assert "they show 99.7 %" in told  # 0.05 ** (1 / 1024)
    assert "with 99.99 % probability" not in told
    assert "cannot show" not in verdict(ps.simulate(**inputs))


def test_a_swing_is_said_to_ignore_correlations():
    inputs = LOGNORMAL_MAIN | {"hours": uniform(4000, 8000), "samples": 256}
    linked = ps.simulate(**inputs, correlations=[["flow", "energy_price", 0.6]])
    assert "ignores the correlations" in verdict(linked)
    assert "correlations" not in verdict(ps.simulate(**inputs))
