"""One pipe over a profile, against the worked case and a walk from point to point."""

import math

import numpy as np
import pytest

import pipesweep as ps
from mains import BY_LAW, GRAVITY, PE, seeded_list, seeded_main, try_every_choice, walk
from pipesweep.models.posing import read_problem
from pipesweep.models.seams import smooth_outputs, straight_outputs

LAW = {"pipe_price": 900, "price_exponent": 1.3}


def by_law(case, bores):
    bores = np.atleast_1d(bores)
    kinds = np.arange(bores.size)[:, None].repeat(len(case["profile"]["chainage"]) - 1, 1)
    cost, head, peak = walk(
        case, bores, 900 * bores**1.3 + case.get("linear_price", 0) * bores, kinds
    )
    return cost, head, peak.max(1)


def test_the_summit_and_the_end_govern_together():
    best = ps.optimize(**BY_LAW)
    assert float(best.diameter) == pytest.approx(0.2141588, abs=5e-8)
    assert float(best.total_cost) == pytest.approx(121_882.60, abs=0.005)
    assert float(best["head"]) == pytest.approx(119.5, rel=1e-9)  # 88 + 0.6 u = 67 + u


@pytest.mark.parametrize(
    ("wave_speed", "size", "cost", "head"),
    [(None, "355 PN10", 142_936.02, 94.299), (300, "280 PN16", 151_496.31, 116.173)],
)
def test_the_worked_list(wave_speed, size, cost, head):
    best = ps.optimize(**PE, wave_speed=wave_speed)
    assert best.attrs["names"][int(best["size"])] == size
    assert float(best.total_cost) == pytest.approx(cost, abs=0.005)
    assert float(best["head"]) == pytest.approx(head, abs=5e-4)
    assert float(best.governing_chainage) == pytest.approx(4200)


@pytest.mark.parametrize("periods", [False, True])
def test_no_allowed_bore_is_cheaper_near_or_far(periods):
    rng, limited = np.random.default_rng(5), 0
    for k in range(20 if periods else 50):
        case = seeded_main(rng, rng.integers(2, 12), periods=periods) | LAW
        case["linear_price"] = 200.0 * (k % 3 == 0)
        free = float(ps.optimize(**case).diameter)
        _, head, peak = by_law(case, free)
        case["pressure_rating"] = rating = max(peak[0] * rng.uniform(0.9, 1.02), 1e4)
        case["max_head"] = most = head[0] * rng.choice([0.97, 2]) + 1e-3
        best = ps.optimize(**case)
        bores = free * np.geomspace(0.3, 30, 120)
        if not math.isnan(found := float(best.diameter)):
            bores = np.append(bores, found * np.array([0.99, 1.01, 1 - 1e-6, 1 + 1e-6, 1]))
        cost, head, peak = by_law(case, bores)
        holds = (peak <= rating * (1 + 1e-11)) & (head <= most + 1e-9)
        if math.isnan(found):
            assert not holds.any(), k
            continue
        limited += found != free
        assert holds[-1] and cost[-1] <= cost[holds].min() * (1 + 1e-10), k
        told = [float(best[name]) for name in ("total_cost", "head", "peak_pressure")]
        assert told == pytest.approx([cost[-1], head[-1], peak[-1]], rel=1e-9, abs=1e-7)
    assert limited > 5


def test_behind_a_summit_a_wider_pipe_bears_more():
    """The dip's pressure is 20 + 100 - u / 2, so a rating of 110 m asks for a loss of 20 m."""
    profile = {"chainage": [0, 1000, 6000, 10_000], "elevation": [95, 100, 0, 10]}
    case = BY_LAW | {"profile": profile, "min_pressure_head": 20, "energy_price": "40 /kWh"}
    best = ps.optimize(**case, pressure_rating=110 * 998 * GRAVITY, outputs=["pressure_drop"])
    assert float(best.pressure_drop) == pytest.approx(20 * 998 * GRAVITY, rel=1e-9)
    assert ps.optimize(**case, outputs=["pressure_drop"]).pressure_drop < best.pressure_drop


@pytest.mark.parametrize("periods", [False, True])
def test_the_cheapest_size_is_that_of_trying_each(periods):
    rng = np.random.default_rng(6)
    for _ in range(30):
        case, sizes = seeded_main(rng, rng.integers(2, 9), periods=periods), seeded_list(rng)
        found = float(ps.optimize(**case, catalogue=sizes).total_cost)
        assert found == pytest.approx(try_every_choice(case, sizes, False), rel=1e-10, nan_ok=True)


def test_a_smooth_hill_of_100_000_points():
    x = np.linspace(0, 9000, 100_000)
    case = BY_LAW | {"profile": {"chainage": x, "elevation": 100 - 60 * np.sin(x / 1300)}}
    bores = np.geomspace(0.12, 0.6, 9)
    found = ps.evaluate(**case, diameter=bores)
    for name, right in zip(
        ("total_cost", "head", "peak_pressure"), by_law(case, bores), strict=True
    ):
        np.testing.assert_allclose(found[name], right, rtol=1e-10)


def test_a_straight_profile_is_a_static_head_with_every_term():
    more = {"fixed_price": 40, "energy_carbon": 0.3, "carbon_price": 90, "pipe_carbon": 300}
    more["wave_speed"] = 300
    more |= {"flow_growth": 0.01, "duty": {"flow_factor": [1, 0.5]}, "fittings": {"elbow_90": 9}}
    case = BY_LAW | more | {"profile": [(0, 10), (400, 14), (2000, 30)], "min_pressure_head": 0}
    level = case | {"profile": None, "min_pressure_head": None, "length": 2000, "static_head": 20}
    ours, theirs = ps.optimize(**case), ps.optimize(**level)
    for name in ("diameter", "total_cost", "head", "emissions", "peak_pressure"):
        assert float(ours[name]) == pytest.approx(float(theirs[name]), rel=1e-8)


def test_nothing_is_interpolated_or_condensed_across_a_kink():
    for case in (BY_LAW, PE):
        inputs = {name: x for name, x in case.items() if name != "catalogue"}
        problem = read_problem("optimize", inputs, catalogue=case.get("catalogue"))[0]
        assert not smooth_outputs(problem) and not straight_outputs(problem)
    duty = {"flow_factor": np.linspace(0.2, 1.6, 90)}
    case = BY_LAW | {"duty": duty, "flow_growth": 0.02, "flow": [0.03, 0.05]}
    assert ps.optimize(**case).equals(ps.optimize(**case, direct=True))


def test_a_missing_input_gives_no_size():
    best = ps.optimize(**PE | {"min_pressure_head": [3, math.nan]})
    assert np.isnan(best["size"]).values.tolist() == [False, True]
