import math

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN
from pipesweep.inputs.variables import FLAGS
from sampled_cases import (
    LOGNORMAL_MAIN,
    POWER_LAW,
    SIGMAS,
    SIZES,
    UNSURE_MAIN,
    UNSURE_STATIONS,
    drawn,
    lognormal,
    uniform,
)

INFEASIBLE = FLAGS["infeasible"].mask


def verdict(result):
    return "\n".join(ps.describe_decision(result))


def test_with_only_the_price_uncertain_buy_for_the_mean_price():
    price = {"distribution": "lognormal", "mean": 0.12, "sd": 0.06}
    result, best = ps.simulate(**WATER_MAIN | {"energy_price": price}), ps.optimize(**WATER_MAIN)
    assert result.robust_diameter == pytest.approx(0.2316278, rel=3e-5)
    assert result.robust_cost == pytest.approx(float(best.total_cost), rel=3e-5)
    assert result.diameter_mean < 0.99 * result.robust_diameter


def test_lognormal_inputs_give_the_exact_choice_and_value_of_information():
    result = ps.simulate(**LOGNORMAL_MAIN, samples=2**18)
    # The mean cost is the cost at the mean of each price and of flow^2.84.
    powers = {"flow": 2.84, "energy_price": 1, "pipe_price": 1}
    means = {k: WATER_MAIN[k] * math.exp(powers[k] * s**2 / 2) for k, s in SIGMAS.items()}
    best = ps.optimize(**POWER_LAW | means)
    assert result.robust_diameter == pytest.approx(float(best.diameter), rel=5e-4)
    assert result.robust_cost == pytest.approx(float(best.total_cost), rel=5e-4)
    saving = float(best.total_cost - result.total_cost_mean)
    assert result.perfect_information_value == pytest.approx(saving, rel=1e-2)
    curve = ps.evaluate(**POWER_LAW | means, diameter=result.candidate_diameter).total_cost
    np.testing.assert_allclose(result.expected_cost, curve, rtol=3e-3)
    np.testing.assert_allclose(
        result.expected_cost - result.total_cost_mean, result.expected_regret
    )


@pytest.mark.parametrize("reliability", [0.9, 0.999])
def test_a_binding_velocity_limit_sizes_for_that_percentile_of_flow(reliability):
    result = ps.simulate(**UNSURE_MAIN, max_velocity=1.0, reliability=reliability, samples=2**19)
    flow = stats.lognorm(0.25, scale=0.05).ppf(reliability)
    assert result.robust_diameter == pytest.approx(math.sqrt(4 * flow / math.pi), rel=5e-4)
    assert 1 - reliability - 1e-4 < result.robust_breach_probability <= 1 - reliability


@pytest.mark.parametrize(
    "inputs",
    [
        UNSURE_MAIN,
        UNSURE_MAIN | {"max_head": 8, "static_head": uniform(0, 5)},
        UNSURE_MAIN | {"min_velocity": 1.1},
        UNSURE_MAIN | {"min_velocity": 0.45, "max_velocity": 1.2},
        UNSURE_MAIN | {"max_velocity": 1.6, "max_diameter": 0.26},
        UNSURE_MAIN | {"static_head": -15},
        UNSURE_MAIN | {"energy_price": 0.0, "min_diameter": 0.1},
        UNSURE_MAIN | {"small_price_exponent": 0.4, "price_break_diameter": 0.26},
        UNSURE_MAIN | {"small_price_exponent": 2.5, "price_break_diameter": 0.235},
        UNSURE_MAIN | {"small_price_exponent": 2.5, "price_break_diameter": 0.24},
        # A rare low flow lets its limit go; a rare high floor pulls the choice below all optima.
        WATER_MAIN | {"flow": {"values": [0.005, 0.05], "weights": [3, 97]}, "min_velocity": 1},
        WATER_MAIN | {"min_diameter": uniform(0.0, 0.235), "pipe_price": {"values": [900]}},
        UNSURE_STATIONS,
        UNSURE_STATIONS | {"spacing_rule": "frozen", "slope": 5e-5, "flow": lognormal(1.2, 0.001)},
    ],
)
def test_no_bore_of_a_fine_scan_beats_the_choice(inputs):
    result = ps.simulate(**inputs, samples=512, keep_samples=True)
    ratios = np.concatenate([[1], np.geomspace(0.5, 2, 600), np.geomspace(0.999, 1.001, 20)])
    bores = xr.DataArray(float(result.robust_diameter) * ratios, dims="bore")
    scan = ps.evaluate(**drawn(result, inputs), diameter=bores)
    cost = scan.total_cost.mean("sample", skipna=False)
    breach = (scan.status & INFEASIBLE).mean("sample")
    assert breach[0] <= 0.05 and result.robust_breach_probability == breach[0]
    assert result.robust_cost == pytest.approx(float(cost[0]), rel=1e-12)
    assert cost[0] <= cost[breach <= 0.05].min() * (1 + 1e-9)


@pytest.mark.parametrize(
    "limits", [{}, {"max_velocity": 1.3}, {"max_head": 9, "min_velocity": 0.5}]
)
def test_the_table_of_sizes_is_that_of_costing_each_size_in_each_sample(limits):
    inputs = UNSURE_MAIN | limits | {"catalogue": SIZES}
    result = ps.simulate(**inputs, samples=40_000, keep_samples=True, reliability=0.9)
    every = ps.evaluate(**drawn(result, inputs))
    cost, met = every.total_cost.values, (every.status & INFEASIBLE == 0).values
    allowed = np.where(met, cost, np.inf)
    wins = np.bincount(allowed.argmin(axis=1)[met.any(axis=1)], minlength=len(SIZES))
    regret = np.ma.masked_array(cost - allowed.min(axis=1)[:, None], ~met).mean(axis=0)
    np.testing.assert_allclose(result.expected_cost, cost.mean(axis=0), rtol=1e-12)
    np.testing.assert_allclose(result.cost_p95, np.quantile(cost, 0.95, axis=0), rtol=1e-3)
    np.testing.assert_array_equal(result.best_probability, wins / 40_000)
    np.testing.assert_array_equal(result.breach_probability, (~met).mean(axis=0))
    np.testing.assert_allclose(result.expected_regret, regret.filled(np.nan), rtol=1e-10)
    choice = np.where(met.mean(axis=0) >= 0.9, cost.mean(axis=0), np.inf).argmin()
    assert (result.robust_size, result.robust_diameter) == (choice, SIZES.diameters[choice])
    assert result.perfect_information_value == result.expected_regret[choice]
    assert f"Buy {SIZES.names[choice]} " in verdict(result)


@pytest.mark.parametrize("catalogue", [None, SIZES])
def test_nothing_is_recommended_when_no_pipe_is_reliable_enough(catalogue):
    limits = {"min_velocity": 0.9, "max_velocity": 1.5}
    result = ps.simulate(**UNSURE_MAIN, **limits, catalogue=catalogue, samples=1024)
    assert np.isnan(result.robust_diameter) and np.isnan(result.robust_cost)
    assert result.status & INFEASIBLE
    assert "meets the limits with 95 % probability" in verdict(result)
    assert "Buy" not in verdict(result)


def test_the_verdict_admits_what_the_samples_cannot_show():
    assert "too few" not in verdict(ps.simulate(**UNSURE_MAIN, max_velocity=1, samples=1000))
    hopeless = ps.simulate(**UNSURE_MAIN, max_velocity=0.1, max_diameter=0.05, samples=100)
    assert verdict(hopeless).startswith("No pipe is feasible in any sample")


def test_the_verdict_covers_a_grid_or_one_point_of_it():
    result = ps.simulate(**UNSURE_MAIN | ps.grid(hours=[500, 6000]), catalogue=SIZES, samples=1024)
    assert "Buy from DN150 to DN250" in verdict(result)
    assert "Volume flow matters most to the cost of the best pipe at 2 of 2 grid points" in verdict(
        result
    )
    assert "Buy DN150 (150.0 mm bore)" in verdict(result.sel(hours=500))
    assert "smallest size listed" in verdict(result.sel(hours=[500]))
    with pytest.raises(ps.InputError, match="no uncertain inputs"):
        ps.describe_decision(ps.optimize(**WATER_MAIN))


def test_the_verdict_speaks_us_units_on_request():
    sized = ps.simulate(**UNSURE_MAIN | {"hours": 500}, catalogue=SIZES, samples=1024)
    assert f"Buy DN150 ({150 / 25.4:.3f} in bore)" in ps.describe_decision(sized, "us")[0]
    free = " ".join(ps.describe_decision(ps.simulate(**UNSURE_MAIN, samples=1024), units="US"))
    assert " in and " in free
    assert " mm" not in free


def test_the_example_leads_with_what_to_buy_and_labels_hindsight(cli):
    ran = cli("run", EXAMPLES / "rising_main_uncertain.toml")
    verdict, to_buy, sizes, _, hindsight, warnings = ran.out.split("\n", 2)[2].split("\n\n")
    assert ran.code == 0
    assert verdict.startswith("Pipe to buy: DN200")  # the published choice at the stated tariff
    assert "\nBuy DN200" in verdict and sizes.startswith("Sizes compared")
    assert "Energy price matters most to the cost" in verdict
    assert to_buy.startswith("The pipe to buy") and "diameter" not in to_buy
    assert hindsight.startswith("In hindsight") and warnings == "No warnings.\n"
