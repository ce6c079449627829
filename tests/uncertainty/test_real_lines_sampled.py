"""Fluids, fittings, pressures, ratings, duties and gases under uncertainty, against brute force."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pipesweep as ps
from cases import EXAMPLES, GAS_MAIN, WATER_MAIN, without
from pipesweep.inputs.variables import FLAGS
from pipesweep.studies.study import read_call
from pipesweep.uncertainty.experiment import Experiment
from sampled_cases import SIZES, UNSURE_MAIN, UNSURE_STATIONS, drawn, lognormal, uniform

INFEASIBLE = FLAGS["infeasible"].mask
DUTY = [{"share": 2, "energy_price_factor": 1.5}, {"share": 1, "flow_factor": 0.5}]
WATER = without(WATER_MAIN, "density", "viscosity") | {"fluid": "water", "temperature": 320.0}
HAZEN = without(WATER_MAIN, "roughness") | {"friction": "hazen_williams", "hazen_williams_c": 130.0}
FITTED = WATER | {"length": 40.0, "elbow_90": 6, "globe_valve": 1, "pressure": 3e5}
GROWING = WATER_MAIN | {"duty": DUTY, "flow_growth": 0.02, "roughness_growth": 2e-5, "lifetime": 8}
RATED = WATER_MAIN | {"delivery_pressure": 2e5, "pressure_rating": 6e5, "wave_speed": 400.0}
DROP = WATER_MAIN | {"max_pressure_drop": 3e4, "max_pressure_gradient": 60.0}
HEADS = {"delivery_head": 20.0, "max_head_loss": 3.0, "max_head_gradient": 0.004}
BY_VOLUME = {"standard_flow": 25.0, "gas_gravity": 0.6, "max_mach": 0.02, "suction_pressure": 5e5}
METERED = without(GAS_MAIN, "mass_flow", "molar_mass") | BY_VOLUME
STEAM = without(GAS_MAIN, "molar_mass", "compressibility_factor", "heat_capacity_ratio") | {
    "fluid": "steam",
    "mass_flow": 2.0,
    "length": 300.0,
    "inlet_pressure": 1e6,
    "max_pressure_drop": 5e4,
}
STEAM = without(STEAM, "viscosity", "temperature", "outlet_pressure")
STEAM = without(STEAM, "efficiency", "hours", "energy_price")
NEARLY_CHOKED = STEAM | {"max_pressure_drop": 6e5, "mass_flow": lognormal(2.0, 0.2)}
CLASSES = without(WATER_MAIN, "pipe_price", "price_exponent") | {
    "catalogue": EXAMPLES / "data/pe_prices.csv",
    "length": 6000.0,
    "static_head": uniform(60, 90),
    "flow": lognormal(0.06, 0.15),
    "wave_speed": uniform(100, 300),
}


def spread(inputs, *names, sigma=0.1):
    return inputs | {name: lognormal(inputs[name], sigma) for name in names}


UNSURE = {
    "fluid": FITTED | {"temperature": uniform(280, 370), "pressure": uniform(2e5, 9e5)},
    "fittings": FITTED | {"elbow_90": {"values": [2, 6, 12]}, "globe_valve": stats.poisson(1)},
    "hazen_williams": spread(HAZEN, "flow") | {"hazen_williams_c": uniform(100, 150)},
    "growth": spread(GROWING, "flow_growth", "roughness_growth") | {"lifetime": {"values": [5, 9]}},
    "rating": spread(RATED, "delivery_pressure", "pressure_rating", "wave_speed"),
    "drop": spread(DROP, "max_pressure_drop", "max_pressure_gradient", "flow"),
    "gas": spread(GAS_MAIN, "mass_flow", "compressibility_factor", "outlet_pressure", "molar_mass")
    | {"heat_capacity_ratio": uniform(1.2, 1.4), "temperature": uniform(275, 310)},
    "heads": spread(WATER_MAIN | HEADS, *HEADS),
    "metered gas": spread(METERED, *BY_VOLUME, sigma=0.05),
    "steam": spread(STEAM, "mass_flow", "inlet_pressure"),
    "choking": NEARLY_CHOKED,
}
WIDE_LIST = ps.Catalogue([f"size {k}" for k in range(16)], np.geomspace(0.04, 0.8, 16))


@pytest.mark.parametrize("inputs", UNSURE.values(), ids=UNSURE)
def test_no_bore_of_a_scan_beats_the_choice(inputs):
    result = ps.simulate(**inputs, samples=128, keep_samples=True)
    futures = drawn(result, inputs)
    optima = ps.optimize(**futures)
    assert result.diameter_mean == pytest.approx(float(optima.diameter.mean()), rel=1e-12)
    ratios = np.concatenate([[1], np.geomspace(0.6, 1.6, 60), np.geomspace(0.999, 1.001, 20)])
    scan = ps.evaluate(**futures, diameter=result.robust_diameter * xr.DataArray(ratios, dims="k"))
    cost = scan.total_cost.mean("sample", skipna=False)
    breach = (scan.status & INFEASIBLE).mean("sample")
    assert breach[0] <= 0.05 and result.robust_breach_probability == breach[0]
    assert result.robust_cost == pytest.approx(float(cost[0]), rel=1e-12)
    assert cost[0] <= cost[breach <= 0.05].min() * (1 + 1e-9)
    around = ps.evaluate(**futures, diameter=result.candidate_diameter)
    np.testing.assert_allclose(
        result.expected_cost, around.total_cost.mean("sample", skipna=False), rtol=1e-9
    )
    np.testing.assert_array_equal(
        result.breach_probability, (around.status & INFEASIBLE).mean("sample")
    )


LISTED = {name: inputs | {"catalogue": WIDE_LIST} for name, inputs in UNSURE.items()} | {
    "classes": CLASSES,
    "stations": UNSURE_STATIONS | {"catalogue": ps.Catalogue(list("abcd"), [0.3, 0.8, 1.1, 1.5])},
    "genereaux": {"model": "genereaux", "preset": "carbon_steel_2008", "catalogue": SIZES}
    | {"flow": lognormal(0.05, 0.3), "density": 998.0, "viscosity": 1e-3},
    "own walls": without(UNSURE_MAIN, "pipe_price", "price_exponent")
    | {
        "catalogue": ps.Catalogue(list("abc"), [0.2, 0.2, 0.3], [90, 95, 170], [1e-3, np.nan, 1e-5])
    },
    "prices only": spread(WATER_MAIN, "energy_price", "price_exponent") | {"catalogue": SIZES},
}


@pytest.mark.parametrize("inputs", LISTED.values(), ids=LISTED)
def test_the_table_of_sizes_is_that_of_costing_each(inputs):
    result = ps.simulate(**inputs, samples=200, keep_samples=True)
    every = ps.evaluate(**drawn(result, inputs))
    cost, status = (
        x.transpose("sample", "size").values for x in xr.broadcast(every.total_cost, every.status)
    )
    met = status & INFEASIBLE == 0
    allowed = np.where(met, cost, np.inf)
    regret = np.ma.masked_array(cost - allowed.min(axis=1)[:, None], ~met).mean(axis=0)
    np.testing.assert_array_equal(result.size_samples, allowed.argmin(axis=1))
    np.testing.assert_allclose(result.expected_cost, cost.mean(axis=0), rtol=1e-12)
    np.testing.assert_allclose(result.expected_regret, regret.filled(np.nan), rtol=1e-9)
    np.testing.assert_array_equal(result.breach_probability, (~met).mean(axis=0))
    assert result.robust_size == np.nanargmin(np.where(met.mean(0) >= 0.95, cost.mean(0), np.nan))
    best = ps.optimize(**drawn(result, inputs))
    np.testing.assert_array_equal(result.status_samples, best.status)


def test_a_size_that_chokes_in_any_sample_has_no_cost_and_is_not_bought():
    bores = np.geomspace(0.06, 0.14, 30)
    catalogue = ps.Catalogue([f"size {k}" for k in range(30)], bores)
    result = ps.simulate(**NEARLY_CHOKED, catalogue=catalogue, samples=512, keep_samples=True)
    every = ps.evaluate(**drawn(result, NEARLY_CHOKED), catalogue=catalogue)
    chokes = every.outlet_pressure.isnull().any("sample")
    assert (chokes & (result.breach_probability <= 0.05)).any()
    for name in ("expected_cost", "cost_p95"):
        np.testing.assert_array_equal(result[name].isnull(), chokes)
    assert result.robust_size == chokes.argmin("size")
    reliable = int(((every.status & INFEASIBLE).mean("sample") <= 0.05).argmax("size"))
    assert f"size {reliable} meets the limits in 9" in ps.describe_decision(result)[1]


def test_the_verdict_tells_when_a_choking_tail_decided_the_bore():
    def verdict(**bounds):
        flow = {"mass_flow": NEARLY_CHOKED["mass_flow"] | bounds}
        result = ps.simulate(**NEARLY_CHOKED | flow, samples=1024)
        return " ".join(ps.describe_decision(result))

    assert "cannot carry the flow at all" in verdict()
    assert "cannot carry" not in verdict(high=2.2)


def test_a_sampled_pressure_that_is_also_an_output_is_kept_on_a_grid():
    inputs = spread(GAS_MAIN, "outlet_pressure") | ps.grid(mass_flow=[10.0, 20.0])
    result = ps.simulate(**inputs, samples=64, keep_samples=True)
    optima = ps.optimize(**drawn(result, inputs))
    np.testing.assert_allclose(
        result.inlet_pressure_samples, optima.inlet_pressure.transpose("mass_flow", "sample")
    )
    assert result.outlet_pressure_samples.dims == ("sample",)


@pytest.mark.parametrize("name", ["fluid", "fittings", "hazen_williams", "growth", "rating", "gas"])
def test_total_indices_are_those_of_a_double_loop(name):
    inputs = UNSURE[name]
    result = ps.simulate(
        **inputs, samples=4096, sensitivity=True, keep_samples=True, decision=False
    )
    futures, variance = drawn(result, inputs), float(result.diameter_sd) ** 2
    for moved in result["input"].values:
        others = {n: x[:256] if isinstance(x, xr.DataArray) else x for n, x in futures.items()}
        inner = xr.DataArray(
            np.quantile(futures[moved], (np.arange(48) + 0.5) / 48, method="nearest"), dims="inner"
        )
        within = ps.optimize(**others | {moved: inner}).diameter.var("inner").mean()
        found = float(result.diameter_sobol_total.sel(input=moved))
        assert found == pytest.approx(float(within) / variance, rel=0.15, abs=0.002)


NAMED_GAS = without(GAS_MAIN, "molar_mass", "compressibility_factor", "heat_capacity_ratio")
CERTAIN = {
    "fluid": FITTED,
    "hazen_williams": HAZEN,
    "growth": GROWING,
    "rating": RATED,
    "drop": DROP,
    "gas": GAS_MAIN | {"suction_pressure": 5e5, "elbow_90": 40},
    "named gas": without(NAMED_GAS, "viscosity") | {"fluid": "natural gas"},
    "heads": WATER_MAIN | HEADS,
    "metered gas": METERED,
    "steam": STEAM,
}


@pytest.mark.parametrize("inputs", CERTAIN.values(), ids=CERTAIN)
def test_elasticities_are_those_of_optima_either_side(inputs):
    result = ps.elasticities(**inputs)
    for name in result["input"].values:
        step = np.log(9 / 7) / 2 if name == "lifetime" and "flow_growth" in inputs else 1e-4
        sides = inputs[name] * np.exp([-step, step]) if step == 1e-4 else [7, 9]
        moved = ps.optimize(**inputs | {name: sides})
        for target in ("diameter", "total_cost"):
            expected = np.diff(np.log(moved[target]))[0] / (2 * step)
            found = float(result[f"{target}_elasticity"].sel(input=name))
            assert found == pytest.approx(expected, abs=1e-5 if step == 1e-4 else 5e-3), name


def normal(mean, sd):
    return {"distribution": "normal", "mean": mean, "sd": sd}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (WATER | {"temperature": normal("80 degC", "5 degC")}, "temperature reaches.*boil.*99.9"),
        (WATER | {"temperature": uniform("-2 degC", "20 degC")}, "temperature reaches.*freez"),
        (WATER | {"temperature": stats.norm(285, 5)}, "temperature reaches.*freez"),
        (WATER | {"temperature": 380, "pressure": uniform(1e5, 9e5)}, "pressure reaches.*boil"),
        (WATER | {"temperature": uniform(300, 360), "pressure": [1e5, 3e4]}, "reaches.*boil"),
        (WATER | {"temperature": 380, "flow": uniform(0.04, 0.06)}, "^(?!The dist).*boil"),
        (STEAM | {"temperature": uniform(440, 520)}, "temperature reaches.*conden"),
        (GROWING | {"lifetime": uniform(20, 30)}, "whole years.*discrete"),
        (GROWING | {"lifetime": {"values": [20, 25.5], "weights": [1e4, 1]}}, "whole years"),
    ],
)
def test_what_some_sample_could_not_be_is_refused_before_the_run(inputs, message):
    with pytest.raises(ps.InputError, match=message):
        call = read_call("optimize", inputs)
        Experiment(call)


def test_a_negligible_tail_that_would_freeze_is_never_drawn():
    call = read_call("optimize", WATER | {"temperature": normal("20 degC", "4 degC")})
    temperature = Experiment(call).sampler.distributions["temperature"]
    coldest, middle, warm = temperature.quantiles(2.0**-53, 0.5, stats.norm.cdf(1))
    assert coldest > 273.16
    assert (middle, warm) == pytest.approx((293.15, 297.15), abs=1e-4)


def test_a_temperature_at_the_end_of_its_range_has_no_elasticity():
    with pytest.raises(ps.InputError, match=r"temperature has no elasticity.*0\.001 %"):
        ps.elasticities(**WATER | {"fluid": "sea water", "temperature": "0 degC"})
