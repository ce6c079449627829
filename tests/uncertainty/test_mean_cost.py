"""The series that stands for the mean cost, against costing every candidate in every sample."""

import numpy as np
import pytest
import xarray as xr
from scipy import optimize

import pipesweep as ps
from pipesweep.inputs.variables import FLAGS
from pipesweep.uncertainty.futures import Futures
from sampled_cases import UNSURE_MAIN, UNSURE_STATIONS, drawn, lognormal, uniform

SMOOTH = [
    UNSURE_MAIN,
    UNSURE_MAIN | {"static_head": 80, "fittings_k": 30, "price_exponent": uniform(1, 1.8)},
    UNSURE_MAIN | {"viscosity": "1 Pa s"},
]
OTHERS = [
    UNSURE_MAIN | {"static_head": -15},
    UNSURE_MAIN | {"static_head": {"values": [-0.6, 0], "weights": [1, 255]}},  # one kink, far out
    UNSURE_MAIN | {"viscosity": lognormal(0.06, 0.3)},
    UNSURE_MAIN | {"max_velocity": 2.0, "min_velocity": 0.4},
    UNSURE_MAIN | {"max_velocity": 2.0, "max_diameter": 0.23},  # some samples are infeasible
    UNSURE_MAIN | {"flow": lognormal(0.05, 1.2)},
    UNSURE_STATIONS,
]


@pytest.mark.parametrize("inputs", SMOOTH + OTHERS)
def test_the_candidates_and_the_minimum_are_those_of_brute_force(inputs):
    result = ps.simulate(**inputs, samples=256, keep_samples=True, reliability=0.5)
    futures = drawn(result, inputs)
    every = ps.evaluate(**futures, diameter=result.candidate_diameter)
    met = every.status & FLAGS["infeasible"].mask == 0
    regret = (every.total_cost - result.total_cost_samples).where(met).mean("sample")
    cost = every.total_cost.mean("sample", skipna=False)
    np.testing.assert_allclose(result.expected_cost, cost, rtol=1e-10)
    np.testing.assert_allclose(result.expected_regret, regret, rtol=1e-8)
    np.testing.assert_array_equal(result.breach_probability, (~met).mean("sample"))

    def slope(bore):
        sides = xr.DataArray(bore * np.exp([-1e-6, 1e-6]), dims="side")
        return np.diff(ps.evaluate(**futures, diameter=sides).total_cost.mean("sample"))[0]

    robust = float(result.robust_diameter)
    least = min(optimize.brentq(slope, robust / 1.2, robust * 1.2), inputs.get("max_diameter", 9))
    assert robust == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize("inputs", SMOOTH)
def test_a_smooth_study_costs_sixteen_bores(inputs, monkeypatch):
    costed, costs = [], Futures.costs
    monkeypatch.setattr(Futures, "costs", lambda *args: costed.append(args[1].size) or costs(*args))
    ps.simulate(**inputs, samples=256)
    assert sum(costed) == 16  # the series, the bore to buy, and one on each side for its error


def test_a_point_gets_the_same_bits_beside_rough_smooth_and_missing_ones():
    heads = [0.0, -15.0, np.nan, 40.0, -3.0]
    inputs = UNSURE_MAIN | {"max_velocity": 2.0, "samples": 256}
    together = ps.simulate(**inputs, **ps.grid(static_head=heads))
    names = ["robust_diameter", "expected_cost", "expected_regret", "breach_probability"]
    for k, head in enumerate(heads):
        alone = ps.simulate(**inputs, **ps.grid(static_head=[head]))
        xr.testing.assert_equal(together[names].isel(static_head=[k]), alone[names])
