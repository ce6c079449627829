"""A class for each reach, against trying every choice and against EPANET."""

import math
import pickle

import numpy as np
import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

import pipesweep as ps
from mains import GRAVITY, PE, seeded_list, seeded_main, try_every_choice, walk
from pipesweep.solving.long_section import long_section
from pipesweep.solving.one_case import solve_one

BY_REACH = PE | {"class_by_reach": True}


@pytest.mark.parametrize("wave_speed", [None, 300])
def test_the_worked_schedule(wave_speed):
    best = ps.optimize(**BY_REACH, wave_speed=wave_speed)
    assert best.reach_size.dims == ("reach",)
    laid = [best.attrs["names"][int(size)] for size in best.reach_size]
    assert laid == ["280 PN16"] * 2 + ["280 PN10"] * 3
    assert float(best.total_cost) == pytest.approx(141_706.13, abs=0.005)
    assert float(best["head"]) == pytest.approx(113.759, abs=5e-4)


@pytest.mark.parametrize("periods", [False, True])
def test_the_schedule_is_that_of_trying_every_choice(periods):
    rng, mixed = np.random.default_rng(7), 0
    for k in range(30 if periods else 60):
        case, sizes = seeded_main(rng, rng.integers(2, 9), periods=periods), seeded_list(rng)
        case |= {"min_reach": rng.choice([0.0, 900, 2000]), "max_head": rng.choice([60.0, 1e3])}
        best = ps.optimize(**case, catalogue=sizes, class_by_reach=True)
        least = try_every_choice(case, sizes, True)
        assert float(best.total_cost) == pytest.approx(least, rel=1e-10, nan_ok=True), k
        if math.isnan(least):
            assert best.reach_size.isnull().all() and best.status == 1
            continue
        laid = best.reach_size.values.astype(int)
        cost, head, peak = walk(case, sizes.diameters, sizes.prices, laid[None])
        told = [float(best[name]) for name in ("total_cost", "head", "peak_pressure")]
        assert told == pytest.approx([cost[0], head[0], peak.max()], rel=1e-10, abs=1e-9)
        mixed += len(set(laid)) > 1
    assert mixed > 5


def test_one_class_throughout_has_every_whole_life_term():
    more = {"fixed_price": 40, "energy_carbon": 0.3, "carbon_price": 90, "pipe_carbon": 300}
    more |= {"flow_growth": 0.01, "energy_escalation": 0.02, "pump_price": 500, "pump_life": 10}
    duty = {"flow_factor": [1, 0.5], "energy_price_factor": [1, 2], "efficiency": [None, 0.6]}
    ours = ps.optimize(**BY_REACH | more, duty=duty, min_reach="7 km")
    theirs = ps.optimize(**PE | more, duty=duty)
    for name in theirs:
        assert float(ours[name]) == pytest.approx(float(theirs[name]), rel=1e-10), name


def test_a_long_survey_keeps_its_runs_long_and_its_pressures_low():
    x = np.linspace(0, 9000, 20_000)
    z = 100 + x / 150 + 25 * np.sin(x / 700) + np.random.default_rng(1).normal(0, 0.05, x.size)
    case = BY_REACH | {"profile": {"chainage": x, "elevation": z}, "wave_speed": 200}
    laid = ps.optimize(**case, min_reach=400).reach_size.values.astype(int)
    changes = np.flatnonzero(np.diff(laid)) + 1
    assert changes.size > 1 and np.diff(x[[0, *changes, -1]]).min() >= 400 - 1e-6
    sizes = ps.read_catalogue(PE["catalogue"])
    peak = walk(case, sizes.diameters, sizes.prices, laid[None])[2]
    assert (peak <= np.array(sizes.pressure_rating)[laid]).all()


def test_a_worker_gets_the_same_problem():
    inputs = {name: x for name, x in BY_REACH.items() if name != "catalogue"}
    case = solve_one(inputs, catalogue=PE["catalogue"])
    sent = pickle.loads(pickle.dumps(case.problem))
    assert sent.solve(case.values)["total_cost"] == pytest.approx(141_706.13, abs=0.005)


def test_pressures_are_those_of_epanet(tmp_path):
    inputs = {name: x for name, x in BY_REACH.items() if name != "catalogue"}
    case = solve_one(inputs | {"fittings_k": 35}, catalogue=PE["catalogue"], friction="swamee_jain")
    main = long_section(case.problem, case.values, case.pipe)
    bores = np.array(case.problem.catalogue.diameters)[main.sizes.astype(int)]
    rows = ["[RESERVOIRS]", f"n0 {100 + case.answer['head']}", "[JUNCTIONS]"]
    rows += [f"n{k} {main.elevation[k]} {60 * (k == 5)}" for k in range(1, 6)] + ["[PIPES]"]
    for k, (length, bore) in enumerate(zip(np.diff(main.chainage), bores, strict=True)):
        rows.append(f"p{k} n{k} n{k + 1} {length} {1e3 * bore} 0.00152 {35 * length / 7000}")
    viscosity = 1e-3 / 998 / (1.1e-5 * 0.3048**2)
    rows += ["[OPTIONS]", "Units LPS", "Headloss D-W", f"Viscosity {viscosity}", "[END]"]
    (tmp_path / "main.inp").write_text("\n".join(rows))
    toolkit = EpanetAPI(use_project=True)
    toolkit.createproject()
    toolkit.open(str(tmp_path / "main.inp"), str(tmp_path / "main.rpt"), "")
    toolkit.solveH()
    nodes = [toolkit.getnodeindex(f"n{k}") for k in range(1, 6)]
    theirs = [toolkit.getnodevalue(node, En.EN_PRESSURE) for node in nodes]
    toolkit.close()
    toolkit.deleteproject()
    np.testing.assert_allclose((main.grade - main.elevation)[1:], theirs, atol=0.04)
    assert case.answer["peak_pressure"] / (998 * GRAVITY) == pytest.approx(
        max(case.answer["head"], *theirs), abs=0.04
    )
