"""Hazen-Williams, fittings, limits, duty and gas, against the plain optimum and against SciPy."""

import math

import numpy as np
import pytest
from fluids.compressible import isentropic_work_compression, isothermal_gas
from fluids.friction import Clamond
from scipy.optimize import minimize_scalar

import pipesweep as ps
from workloads import GAS_MAIN, log_uniform, turbulent_cases

pytestmark = pytest.mark.usefixtures("one_core")
POINTS = 1_000_000
CASES = turbulent_cases(POINTS)
FITTINGS = {"fittings": {"elbow_90": 6, "globe_valve": 1, "check_valve": 1}}
_rng = np.random.default_rng(5)
GAS = GAS_MAIN | {name: CASES[name] for name in ("roughness", "energy_price", "pipe_price")}
GAS |= {
    "mass_flow": log_uniform(_rng, 1, 100, POINTS),
    "compressibility_factor": _rng.uniform(0.8, 1, POINTS),
    "outlet_pressure": _rng.uniform(1e6, 6e6, POINTS),
}


def ours(cases=CASES, **settings):
    return ps.optimize(**cases, **settings, outputs=["diameter"], workers=1)


def first(cases, count):
    return {name: x[:count] if np.ndim(x) else x for name, x in cases.items()}


def test_hazen_williams(race):
    cases = CASES | {"roughness": None, "hazen_williams_c": _rng.uniform(100, 150, POINTS)}
    race("Hazen-Williams against Colebrook", lambda: ours(cases), ours, within=1, points=POINTS)


@pytest.mark.parametrize(
    "extras",
    [
        FITTINGS,
        {"max_pressure_gradient": 30.0},
        {"max_pressure_drop": 3e4},
        FITTINGS | {"max_pressure_gradient": 30.0},
        FITTINGS | {"max_pressure_drop": 3e4},
    ],
    ids=" ".join,
)
def test_fittings_and_pressure_limits(race, extras):
    work = f"{' and '.join(extras)} against the plain optimum"
    race(work, lambda: ours(CASES | extras), ours, within=2, points=POINTS)


def test_duty(race):
    duty = [{"share": 2}, {"share": 3, "flow_factor": 0.7}, {"share": 1, "flow_factor": 0.5}]
    cases = first(CASES, 50_000) | {"lifetime": 25, "flow_growth": 0.02, "duty": duty}
    work = "3 periods over 25 years of growth against one period"
    race(work, lambda: ours(cases), ours, within=15, points=50_000, peer_points=POINTS)


def test_gas_against_liquid(race):
    gas = lambda: ours(GAS)  # noqa: E731
    race("a gas optimum against a liquid one", gas, ours, within=4, points=POINTS)


def scipy_gas_optimum(case):
    """`fluids` finds the inlet's pressure. Its bounds are as tight as the cases allow."""
    z, k, temperature = (
        case["compressibility_factor"],
        case["heat_capacity_ratio"],
        case["temperature"],
    )
    flow, outlet, length = case["mass_flow"], case["outlet_pressure"], case["length"]
    per_pressure = case["molar_mass"] / (z * 8.31446261815324 * temperature)
    rate = case["interest_rate"]
    pipe = case["pipe_price"] * length * rate / (1 - (1 + rate) ** -case["lifetime"])
    energy = flow / case["molar_mass"] * case["hours"] * case["energy_price"] / 1000

    def cost(log_bore):
        bore = math.exp(log_bore)
        f = Clamond(4 * flow / (math.pi * bore * case["viscosity"]), case["roughness"] / bore)
        loss = (4 * flow / (math.pi * bore**2)) ** 2 / per_pressure * f * length / bore
        inlet = math.sqrt(outlet**2 + loss)
        for _ in range(3):  # quicker than its own search for a pressure, and as exact here
            carried = isothermal_gas(inlet * per_pressure, f, inlet, outlet, length, bore)
            inlet = math.sqrt(outlet**2 + (inlet**2 - outlet**2) * (flow / carried) ** 2)
        work = isentropic_work_compression(temperature, k, z, outlet, inlet, eta=case["efficiency"])
        return pipe * bore ** case["price_exponent"] + energy * work

    centre = math.log(0.1 * flow**0.45)
    bounds, close = (centre - 1.0, centre + 1.0), {"xatol": 1e-8}
    return math.exp(minimize_scalar(cost, bounds=bounds, method="bounded", options=close).x)


def test_gas_against_scipy(race):
    cases = [{n: float(x[k]) if np.ndim(x) else x for n, x in GAS.items()} for k in range(200)]
    peer = lambda: list(map(scipy_gas_optimum, cases))  # noqa: E731
    np.testing.assert_allclose(peer(), ours(first(GAS, 200)).diameter, rtol=1e-6)
    work = "a gas optimum against scipy over fluids.compressible"
    race(work, lambda: ours(GAS), peer, faster=2000, points=POINTS, peer_points=200)
