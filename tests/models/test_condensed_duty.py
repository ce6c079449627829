"""Condensed flows and years, against the same cases solved directly."""

import warnings

import numpy as np
import pytest

import pipesweep as ps
from cases import WATER_MAIN

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")

LINE = {n: x for n, x in WATER_MAIN.items() if n != "roughness"} | {"lifetime": 25.0}
COUNT = 400


def duty_of(kind, rng, rows=300):
    flows = {
        "clusters": rng.choice([0.2, 0.55, 1.0], rows) * (1 + 1e-11 * rng.random(rows)),
        "wide": 10 ** rng.uniform(-4, 0, rows),
        "three": np.array([1.0, 0.7, 0.5]),
    }.get(kind, rng.uniform(0.15, 1, rows))
    duty = {"flow_factor": flows, "share": rng.random(flows.size) ** 3}
    if kind == "mixed":
        duty["share"][rng.random(rows) < 0.3] = 0
        duty["energy_price_factor"] = rng.normal(1, 0.6, rows)
        duty["efficiency"] = [x if x > 0.6 else None for x in rng.uniform(0.3, 0.9, rows)]
    return duty


def growth_of(kind, rng):
    if kind == "steady":
        return {}
    growth = {
        "flow_growth": rng.choice([0, 1e-9, 0.02, -0.02, 0.07], COUNT) * rng.uniform(0.8, 1, COUNT),
        "lifetime": rng.choice([1.0, 4.0, 5.0, 25.0, 47.0], COUNT),
        "interest_rate": rng.choice([0, 0.06, 0.5], COUNT),
    }
    return growth | ({"roughness_growth": rng.choice([0, 1e-4], COUNT)} if kind == "ages" else {})


def kinked_cases(duty, inputs, rng):
    """At a bore of 0.2 m, each kink lies among the flows, or a hair from one or from an end."""
    factors = np.sort(duty["flow_factor"])

    def somewhere():
        ends = rng.choice(factors[[0, -1]], COUNT)
        near = np.where(rng.random(COUNT) < 0.3, ends, rng.choice(factors, COUNT))
        return 0.05 * near * (1 + rng.choice([-1, 1], COUNT) * 10 ** rng.uniform(-12, -0.3, COUNT))

    reynolds = rng.choice([2000, 4000, 4000, 3e4, 1e6], COUNT)
    cases = LINE | inputs | {"viscosity": 4 * somewhere() * 998 / (np.pi * 0.2 * reynolds)}
    steady = {name: x for name, x in cases.items() if "growth" not in name}
    loss = ps.evaluate(**steady | {"flow": somewhere()}, diameter=0.2)["head"].values
    paid = np.min(duty.get("energy_price_factor", 1)) >= 0
    return cases | {"static_head": loss * rng.choice([-1, 0, 1], COUNT), "duty": duty}, paid


def assert_alike(call, **inputs):
    results = []
    for direct in (False, True):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            results.append((call(**inputs, direct=direct), [str(x.message) for x in said]))
    (found, said), (exact, said_directly) = results
    assert said == said_directly
    for name in exact.data_vars:
        # At a downhill kink the head is a difference of equal numbers, so it is only rounding.
        slack = 1e-10 * np.abs(inputs.get("static_head", 0)) * (name == "energy_cost")
        error = np.abs(found[name].values.astype(float) - exact[name].values)
        assert (np.isnan(found[name]) == np.isnan(exact[name])).all(), name
        assert not (error > 1e-9 * np.abs(exact[name].values) + slack).any(), name
    return found, exact


@pytest.mark.parametrize(
    ("flows", "years", "more"),
    [
        ("even", "steady", {}),
        ("mixed", "steady", {"fittings": {"elbow_90": 40}, "pump_price": 300}),
        ("clusters", "steady", {"roughness": 0.0}),
        ("wide", "steady", {"roughness": 5e-3}),
        ("three", "grows", {"roughness": 0.0}),
        ("three", "ages", {}),
        ("mixed", "ages", {}),
        ("even", "grows", {"friction": "churchill"}),
        ("even", "grows", {"hazen_williams_c": np.linspace(90, 150, COUNT)}),
    ],
)
def test_condensed_cases_equal_direct_ones(flows, years, more):
    rng = np.random.default_rng(len(flows + years))
    duty = duty_of(flows, rng, 300 if years == "steady" else 100)
    cases, paid = kinked_cases(duty, more | growth_of(years, rng), rng)
    found, exact = assert_alike(ps.evaluate, **cases, diameter=0.2)
    assert (found.energy_cost != exact.energy_cost).any()  # so something was condensed
    assert_alike(ps.optimize, **cases, catalogue=ps.Catalogue(list("abcd"), [0.15, 0.2, 0.25, 0.4]))
    if not paid:
        cases["static_head"] = np.abs(cases["static_head"])
    assert_alike(ps.optimize, **cases, outputs=["diameter", "total_cost"])


def test_a_case_does_not_depend_on_its_neighbours():
    rng = np.random.default_rng(5)
    cases, _ = kinked_cases(duty_of("even", rng, 100), growth_of("grows", rng), rng)
    together = ps.optimize(**cases)
    for some in (rng.permutation(COUNT)[:37], [3], [11]):
        apart = ps.optimize(**{n: x[some] if np.ndim(x) else x for n, x in cases.items()})
        for name in ("diameter", "total_cost"):
            np.testing.assert_array_equal(apart[name], together[name][some])


def test_samples_equal_direct_ones():
    duty = duty_of("even", np.random.default_rng(2), 100)
    flow = {"distribution": "lognormal", "median": 0.002, "sigma": 1.0}
    inputs = LINE | {"flow": flow, "flow_growth": 0.02, "duty": duty, "samples": 256}
    found, exact = (ps.simulate(**inputs, direct=direct) for direct in (False, True))
    for name in ("diameter_mean", "total_cost_mean"):
        np.testing.assert_allclose(found[name], exact[name], rtol=1e-9)


def test_one_case_with_an_hourly_year_and_growth():
    duty = {"flow_factor": np.random.default_rng(1).uniform(0.15, 1, 8760)}
    assert_alike(ps.optimize, **LINE, duty=duty, flow_growth=0.02, outputs=["diameter"])


@pytest.mark.parametrize("rows", [3, 80])
def test_carbon_knows_no_tariff(rows):
    rng, years = np.random.default_rng(rows), np.arange(25)[:, None]
    flows, prices = rng.uniform(0.3, 1, rows), rng.uniform(0.2, 2, rows)
    line = LINE | {"static_head": 5.0, "energy_carbon": 0.4, "carbon_price": 200.0}
    case = line | {"flow_growth": 0.02, "energy_escalation": 0.03, "pump_price": 300}
    case["duty"] = {"flow_factor": flows, "energy_price_factor": prices}
    bore = ps.optimize(**case).diameter.item()
    outputs = ["total_cost", "emissions", "carbon_cost", "energy_cost"]
    found = ps.evaluate(**case, diameter=bore * np.array([1 - 1e-5, 1, 1 + 1e-5]), outputs=outputs)
    assert found.total_cost.values.argmin() == 1
    each = ps.evaluate(
        **line | {"flow": (0.05 * flows * 1.02**years).ravel()}, diameter=bore, outputs=outputs
    )
    emitted, charged, billed = (
        each[name].values.reshape(25, rows) for name in ("emissions", "carbon_cost", "energy_cost")
    )
    discount = 1.06**-years / (1.06**-years).sum()
    expected = {
        "emissions": emitted.mean(),
        "carbon_cost": (discount * charged).sum() / rows,
        "energy_cost": (discount * 1.03**years * prices * billed).sum() / rows,
    }
    for name, value in expected.items():
        assert found[name].values[1] == pytest.approx(value, rel=1e-9)
