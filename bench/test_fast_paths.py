"""Dense grids against `np.full` and against solving every case; a prepared case against scipy."""

import math

import numpy as np
import pytest

import pipesweep as ps
from peer_fluids import scipy_optimum
from workloads import GAS_MAIN, WATER_MAIN

PRICES = np.linspace(0.04, 0.4, 200)
LIQUIDS = WATER_MAIN | ps.grid(
    flow=np.geomspace(2e-3, 2, 250), density=np.linspace(700, 1200, 80), energy_price=PRICES
)
GASES = GAS_MAIN | ps.grid(
    mass_flow=np.geomspace(1, 100, 250),
    outlet_pressure=np.linspace(1e6, 6e6, 80),
    energy_price=PRICES,
)
FITTINGS = {"elbow_90": 6, "globe_valve": 1, "check_valve": 1}
GRIDS = {
    "liquids": LIQUIDS | {"outputs": ["diameter"]},
    "liquids, all outputs": LIQUIDS,
    "gas lines": GASES | {"outputs": ["diameter"]},
    "fittings and a limit": LIQUIDS
    | {"fittings": FITTINGS, "max_pressure_drop": 1e5, "outputs": ["diameter"]},
    "schedule 40": LIQUIDS | {"catalogue": "schedule 40", "outputs": ["diameter"]},
}


@pytest.mark.parametrize("peer", ["np.full", "direct"])
@pytest.mark.parametrize("name", GRIDS)
def test_a_dense_grid(name, peer, race, one_core):
    def solve(**more):
        return ps.optimize(**GRIDS[name], **more, workers=1)

    result = solve()
    np.testing.assert_allclose(result.diameter, solve(direct=True).diameter, rtol=1e-9)
    arrays, points = [(x.shape, x.dtype) for x in result.values()], result.diameter.size
    work = f"250 × 80 × 200, interpolated, {name}: against {peer}"
    if peer == "direct":
        race(work, solve, lambda: solve(direct=True), points=points, rounds=7)
        return

    def fill():
        return [np.full(shape, 1, dtype) for shape, dtype in arrays]

    race(work, solve, fill, within=math.inf, points=points, rounds=7)


def test_a_prepared_case(race, one_core):
    cases = [WATER_MAIN | {"flow": flow} for flow in np.geomspace(2e-3, 2, 200).tolist()]
    fixed = {name: x for name, x in WATER_MAIN.items() if name not in ("flow", "energy_price")}
    solve = ps.prepare("flow", "energy_price", **fixed, outputs=["diameter"])

    def ours():
        return [solve(case["flow"], case["energy_price"]).diameter for case in cases]

    def peer():
        return [scipy_optimum(case) for case in cases]

    np.testing.assert_allclose(ours(), peer(), rtol=1e-6)
    race("a prepared case: minimize_scalar over fluids", ours, peer, faster=10, points=len(cases))
