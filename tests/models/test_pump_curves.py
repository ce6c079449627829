"""Operating points against known values, brute force and EPANET."""

import numpy as np
import pandas as pd
import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

import pipesweep as ps
from brute_force import LAWS
from cases import WATER_MAIN, without
from pump_cases import CURVE, PUMPED, PumpedLine

BORES = [0.1, 0.15, 0.2, 0.25, 0.3, 0.4]
SIZES = pd.DataFrame({"name": list("ABCDEF"), "inner diameter [m]": BORES})
INFEASIBLE = 1


def test_fixed_speed():
    found = ps.evaluate(**PUMPED, diameter=[0.15, 0.2, 0.25, 0.3])
    assert found.status.values.tolist() == [INFEASIBLE, 0, 0, 0]
    assert found.total_cost[1:].values == pytest.approx([25427.31, 24980.81, 26777.56], abs=0.006)
    flows = [0.0551214, 0.0691264, 0.0746386]
    assert found.operating_flow[1:].values == pytest.approx(flows, abs=6e-8)
    assert found["head"][1:].values == pytest.approx([37.6954, 31.3931, 27.9849], abs=6e-5)
    assert found.running_hours[1:].values == pytest.approx(300 / np.array(flows), rel=2e-6)


def test_a_drive():
    found = ps.evaluate(**PUMPED, speed_drive=True, diameter=[0.15, 0.2, 0.25, 0.3])
    assert found.status.values.tolist() == [INFEASIBLE, 0, 0, 0]
    assert found.total_cost[1:].values == pytest.approx([24500.05, 23867.11, 25778.45], abs=0.006)
    assert found.speed[1:].values == pytest.approx([0.955390, 0.878590, 0.854551], abs=6e-7)


def random_case(seed):
    rng = np.random.default_rng(seed)
    count, pumps = rng.integers(2, 9), int(rng.integers(1, 4))
    flows = np.sort(rng.uniform(0.01, 0.1, count)) / pumps
    flows[0], flows[-1] = rng.choice([0, 0, 0.009]) / pumps, 0.11 / pumps
    drops = rng.uniform(0, 1, count) * (rng.random(count) < 0.8)
    heads = 60 - 55 * np.cumsum(drops) / (drops.sum() + 0.1)
    curve = {"flow": flows, "head": heads, "efficiency": rng.uniform(0.3, 0.85, count)}
    case = PUMPED | {"pump_curve": curve, "pumps": pumps, "speed_drive": bool(seed % 2)}
    case |= {"flow": rng.uniform(0.015, 0.04), "static_head": rng.uniform(-3, 30), "lifetime": 6}
    case |= {"viscosity": rng.choice([1e-3, 1e-3, 0.05, 0.1, 0.6]), "energy_carbon": 0.3}
    hill = {"chainage": [0, 200, 500, 700, 1000], "elevation": [0, -9, *rng.uniform(5, 35, 3)]}
    options = [
        {"fittings": {"elbow_90": 9, "globe_valve": 2}, "fittings_k": 3},
        {"duty": [{"share": 2}, {"share": 3, "flow_factor": 0.6, "energy_price_factor": 0.5}]},
        {"flow_growth": rng.uniform(-0.02, 0.05), "energy_escalation": 0.03},
        {"roughness_growth": 2e-4},
        {"pump_price": 300, "price_per_pump": 4000, "maintenance_rate": 0.02},
        {"max_velocity": rng.uniform(1, 3), "max_head": rng.uniform(35, 60)},
        {"pressure_rating": rng.uniform(6e5, 12e5), "wave_speed": 350},
        {"profile": hill, "min_pressure_head": 2},
    ]
    for option in options:
        case |= option if rng.random() < 0.4 else {}
    case["friction"] = rng.choice([*LAWS, "colebrook", "hazen_williams"])
    if case["friction"] in ("hazen_williams", "power_law"):
        case = without(case, "roughness", "roughness_growth")
        case |= {"hazen_williams_c": 130} if case["friction"] == "hazen_williams" else {}
    return without(case, "length", "static_head") if "profile" in case else case


@pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")
@pytest.mark.parametrize("seed", range(60))
def test_every_size_against_brute_force(seed):
    case = random_case(seed)
    names = ["total_cost", "operating_flow", "head", "power", "speed", "peak_pressure", "emissions"]
    found = ps.evaluate(**case, diameter=BORES, outputs=names)
    found = found.broadcast_like(found.status)
    expected = [PumpedLine(**case).at(bore) for bore in BORES]
    for k, right in enumerate(expected):
        is_allowed = not found.status[k] & INFEASIBLE
        assert is_allowed == bool(right and right["is_allowed"]), k
        if right is None:
            assert np.isnan(found.total_cost[k])
        for name in names if right else ():
            assert float(found[name][k]) == pytest.approx(right[name], rel=2e-8), (k, name)
    costs = [x["total_cost"] if x and x["is_allowed"] else np.inf for x in expected]
    best = ps.optimize(**case, catalogue=SIZES)
    if min(costs) == np.inf:
        assert best.status & INFEASIBLE and np.isnan(best["size"])
    else:
        assert best["size"] == np.argmin(costs)
        assert float(best.total_cost) == pytest.approx(min(costs), rel=2e-8)


@pytest.mark.parametrize("friction", LAWS)
def test_the_point_lies_on_both_curves_in_every_regime(friction):
    rng = np.random.default_rng(1)
    cases = {"viscosity": 10 ** rng.uniform(-3.5, 0.5, 20_000), "friction": friction}
    cases |= {
        "diameter": rng.uniform(0.03, 0.3, 20_000),
        "static_head": rng.uniform(18, 48, 20_000),
    }
    found = ps.evaluate(**without(PUMPED, "roughness") | cases)
    flows = found.operating_flow.values
    needed = ps.evaluate(**without(WATER_MAIN, "roughness") | cases | {"flow": flows})["head"]
    assert ((found.reynolds > 2000) & (found.reynolds < 4000)).sum() > 500
    np.testing.assert_allclose(needed, np.interp(flows, CURVE["flow"], CURVE["head"]), rtol=1e-10)
    for k in range(0, 20_000, 4001):  # whatever its neighbours need
        own = {name: x if name == "friction" else x[k] for name, x in cases.items()}
        assert ps.evaluate(**without(PUMPED, "roughness") | own).operating_flow == flows[k]


def in_epanet(path, bore, pumps, speed, law, wall):
    """The flow in L/s, the head and the power in kW."""
    points = list(zip(*CURVE.values(), strict=True))
    text = [
        "[RESERVOIRS]\nlow 0\nhigh 25\n[JUNCTIONS]\nJ 0 0",
        f"[PIPES]\nmain J high 1000 {1000 * bore} {wall} 4\n[PUMPS]",
        *(f"P{k} low J HEAD H SPEED {speed!r}" for k in range(pumps)),
        "[CURVES]",
        *(f"H {1000 * flow} {head}" for flow, head, _ in points),
        *(f"E {1000 * flow} {100 * efficiency}" for flow, _, efficiency in points),
        "[ENERGY]",
        *(f"PUMP P{k} EFFIC E" for k in range(pumps)),
        f"[OPTIONS]\nUNITS LPS\nHEADLOSS {law}\nVISCOSITY 1.002004e-6\nSPECIFIC GRAVITY 0.998",
        "ACCURACY 1e-8\n[END]",
    ]
    path.write_text("\n".join(text))
    toolkit = EpanetAPI(use_project=True)
    toolkit.createproject()
    toolkit.open(str(path), str(path.with_suffix(".rpt")), "")
    toolkit.solveH()
    flow = toolkit.getlinkvalue(toolkit.getlinkindex("main"), En.EN_FLOW)
    head = toolkit.getnodevalue(toolkit.getnodeindex("J"), En.EN_HEAD)
    power = pumps * toolkit.getlinkvalue(toolkit.getlinkindex("P0"), En.EN_ENERGY)
    toolkit.close()
    toolkit.deleteproject()
    return flow, head, power


@pytest.mark.parametrize("speed_drive", [False, True])
@pytest.mark.parametrize(("bore", "pumps"), [(0.2, 1), (0.3, 1), (0.25, 2), (0.3, 3)])
@pytest.mark.parametrize(
    ("law", "wall", "inputs", "tolerance"),
    [
        ("D-W", 0.045, {"friction": "swamee_jain"}, 5e-4),  # EPANET's gravity is 0.08 % above ours
        ("H-W", 140, {"hazen_williams_c": 140, "roughness": None}, 1e-4),
    ],
)
def test_epanet_finds_the_same_point(
    tmp_path, bore, pumps, speed_drive, law, wall, inputs, tolerance
):
    inputs = PUMPED | inputs | {"fittings_k": 4, "pumps": pumps, "speed_drive": speed_drive}
    ours = ps.evaluate(
        **inputs, diameter=bore, outputs=["operating_flow", "head", "power", "speed"]
    )
    flow, head, power = in_epanet(tmp_path / "a.inp", bore, pumps, float(ours.speed), law, wall)
    assert flow == pytest.approx(1000 * float(ours.operating_flow), rel=tolerance)
    assert head == pytest.approx(float(ours["head"]), rel=tolerance)
    if not speed_drive:  # at a lower speed, EPANET lowers the efficiency too
        assert power == pytest.approx(float(ours.power) / 1000, rel=2e-3)


def test_a_pump_that_cannot_lift_or_that_runs_out_has_no_point():
    found = ps.evaluate(**PUMPED | {"static_head": [48, 60, 5]}, diameter=0.4)
    assert (found.status == INFEASIBLE).all()
    assert found[["operating_flow", "head", "total_cost"]].to_array().isnull().all()


@pytest.mark.parametrize("speed_drive", [False, True])
def test_dense_grids_and_long_duties_are_solved_directly(speed_drive):
    import xarray as xr

    case = PUMPED | {"speed_drive": speed_drive, "outputs": ["total_cost"]}
    heads = xr.DataArray(np.linspace(5, 45, 600), dims="static_head")
    bores = xr.DataArray(np.linspace(0.15, 0.4, 500), dims="diameter")
    prices = xr.DataArray(np.linspace(0.02, 0.4, 500), dims="energy_price")
    hourly = {"flow_factor": np.random.default_rng(0).uniform(0.3, 1, 300)}
    for call, more in [
        (ps.evaluate, {"static_head": heads, "diameter": bores}),
        (ps.optimize, {"static_head": heads, "energy_price": prices, "catalogue": SIZES}),
        (ps.evaluate, {"duty": hourly, "diameter": BORES}),
    ]:
        xr.testing.assert_equal(call(**case | more), call(**case | more, direct=True))


def test_a_pump_priced_as_a_sum_is_bought_again_and_maintained():
    inputs = {"pumps": 2, "price_per_pump": "9000 EUR", "pump_life": 12, "maintenance_rate": 0.01}
    parts = ["pipe_capital_cost", "pump_capital_cost", "replacement_cost", "maintenance_cost"]
    outputs = [*parts, "energy_cost", "total_cost", "pump_investment", "diameter"]
    found = ps.optimize(**WATER_MAIN, **inputs, outputs=outputs)
    plain = ps.optimize(**WATER_MAIN, maintenance_rate=0.01)
    charge = 0.06 / (1 - 1.06**-30)
    later = 18_000 * charge * (1.06**-12 + 1.06**-24)
    assert found.pump_investment == 18_000
    assert float(found.replacement_cost) == pytest.approx(later)
    assert float(found.diameter) == pytest.approx(float(plain.diameter), rel=1e-8)
    assert float(found.total_cost - plain.total_cost) == pytest.approx(
        18_000 * (charge + 0.01) + later
    )
    assert sum(float(found[x]) for x in (*parts, "energy_cost")) == pytest.approx(found.total_cost)


def test_carbon_is_priced_without_the_tariff_or_its_rise():
    case = PUMPED | {"flow_growth": 0.005, "energy_escalation": 0.03, "diameter": 0.25}
    duty = [{"energy_price_factor": 2}, {"flow_factor": 0.5}]
    found = ps.evaluate(**case, duty=duty, energy_carbon=0.4, carbon_price=100)
    flat = case | {"energy_escalation": 0, "energy_price": 0.04, "duty": [{}, {"flow_factor": 0.5}]}
    assert float(found.carbon_cost) == pytest.approx(float(ps.evaluate(**flat).energy_cost))
