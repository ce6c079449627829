"""Operating points against a root-finder, and the other lines of a pump or a turbine."""

import math
from bisect import bisect

import numpy as np
from fluids.friction import Clamond
from scipy.optimize import brentq

import pipesweep as ps
from workloads import turbulent_cases

FLOWS, HEADS = [0, 0.03, 0.05, 0.07, 0.09], [48, 45, 40, 31, 18]
CURVE = {"flow": FLOWS, "head": HEADS, "efficiency": [0.05, 0.62, 0.76, 0.78, 0.66]}
FIXED = {"flow": 0.03, "density": 998.0, "viscosity": 1e-3, "roughness": 4.5e-5, "hours": 6000}
FIXED |= {"energy_price": 0.12, "pipe_price": 900, "price_exponent": 1.3, "capital_charge": 0.07}
COUNT, PEER_COUNT = 2**20, 2000
RNG = np.random.default_rng(0)
LINES = {
    "diameter": RNG.uniform(0.15, 0.35, COUNT),
    "length": RNG.uniform(300, 3000, COUNT),
    "static_head": RNG.uniform(20, 35, COUNT),
}


def by_brentq(bore, length, lift):
    """With the quickest exact Colebrook of `fluids`, and no NumPy in the loop."""
    area, rough = math.pi / 4 * bore**2, FIXED["roughness"] / bore
    reynolds, loss = 998e3 * bore / area, length / bore / (2 * 9.80665 * area**2)

    def spare(flow):
        k = bisect(FLOWS, flow, 1, len(FLOWS) - 1)
        share = (flow - FLOWS[k - 1]) / (FLOWS[k] - FLOWS[k - 1])
        head = HEADS[k - 1] + share * (HEADS[k] - HEADS[k - 1])
        return head - lift - Clamond(reynolds * flow, rough) * loss * flow * flow

    return brentq(spare, 1e-3, FLOWS[-1], xtol=1e-13)


def test_operating_points(race):
    some = np.column_stack(list(LINES.values()))[:PEER_COUNT].tolist()

    def ours():
        return ps.evaluate(**FIXED, **LINES, pump_curve=CURVE, outputs=["operating_flow"])

    def peer():
        return [by_brentq(*line) for line in some]

    np.testing.assert_allclose(ours().operating_flow[:PEER_COUNT], peer(), rtol=1e-9)
    work = "operating points against brentq over fluids"
    race(work, ours, peer, faster=1000, points=COUNT, peer_points=PEER_COUNT)


def test_a_suction_line_keeps_the_shortcuts(race):
    cases = turbulent_cases(COUNT) | {"outputs": ["diameter"], "workers": 1}
    race(
        "a suction line against a line whose loss is limited",
        lambda: ps.optimize(**cases, npsh_required=3, vapour_pressure=2e3),
        lambda: ps.optimize(**cases, max_head_loss=6.6),
        within=1.3,
        points=COUNT,
    )
