"""Mains over a profile: the worked case, seeded ones, and their cost found point by point."""

import itertools
import math

import mpmath
import numpy as np

import pipesweep as ps
from brute_force import friction
from cases import ROOT

GRAVITY = 9.80665
HILL = {
    "profile": {
        "chainage": [0, 1500, 3000, 4200, 5500, 7000],
        "elevation": [100, 92, 140, 185, 150, 165],
    },
    "min_pressure_head": 3,
    "delivery_head": 2,
}
WATER = {"density": 998, "viscosity": 1e-3, "hours": 6000}
BY_LAW = WATER | HILL | {"flow": 0.05, "roughness": 4.5e-5, "efficiency": 0.7}
BY_LAW |= {"energy_price": 0.12, "interest_rate": 0.06, "lifetime": 30}
BY_LAW |= {"pipe_price": 900, "price_exponent": 1.3}
PE = WATER | HILL | {"flow": 0.06, "roughness": 1.52e-6, "efficiency": 0.75}
PE |= {"energy_price": 0.15, "interest_rate": 0.05, "lifetime": 25}
PE["catalogue"] = ROOT / "tests/data/cases/pe_classes.csv"


def seeded_main(rng, points, *, periods=False):
    chainage = np.append(0, np.cumsum(rng.uniform(100, 1500, points - 1))) + rng.uniform(0, 500)
    elevation = 100 + np.cumsum(rng.normal(rng.uniform(-8, 8), 18, points))
    case = WATER | {
        "profile": {"chainage": chainage, "elevation": elevation},
        "flow": rng.uniform(0.02, 0.12),
        "roughness": rng.uniform(0, 2e-4),
        "efficiency": 0.75,
        "energy_price": 10 ** rng.uniform(-1.5, -0.3),
        "interest_rate": 0.05,
        "lifetime": 4 if periods else 25,
        "source_head": elevation[0] + rng.choice([-3, 0, 40]),
        "min_pressure_head": rng.choice([0.0, 3, 20]),
        "delivery_head": rng.uniform(0, 15),
        "fittings_k": rng.uniform(0, 30),
        "wave_speed": rng.choice([0.0, 0, 30, 300]),
    }
    if periods:
        duty = {"share": [1, 2], "flow_factor": [1, 0.4], "energy_price_factor": [0.5, 1.2]}
        case |= {"duty": duty, "flow_growth": 0.06, "roughness_growth": 2e-5, "pump_price": 400}
    return case


def seeded_list(rng):
    """Three sizes in three classes. Now and then a stronger class is the cheaper."""
    rows = [
        (f"{outer} PN{rating}", outer * (1 - 2 / sdr) / 1e3, outer**2 / sdr / 45 + 30, rating * 1e5)
        for outer in (225, 280, 355)
        for rating, sdr in ((6, 26), (10, 17), (16, 11))
    ]
    names, bores, prices, ratings = zip(*rows, strict=True)
    prices = prices * rng.uniform(1 - rng.choice([0.0, 0.35]), 1, len(rows))
    return ps.Catalogue(names, bores, prices, pressure_rating=ratings)


def _periods(case):
    """Each as its flow, its roughness and its yearly cost for a watt; the hardest is the last."""
    duty = case.get("duty", {"share": [1], "flow_factor": [1], "energy_price_factor": [1]})
    rows = sorted(zip(duty["flow_factor"], duty["share"], duty["energy_price_factor"], strict=True))
    grows, interest = "flow_growth" in case, case["interest_rate"]
    for year in range(case["lifetime"] if grows else 1):
        weight = _recovery(case) / (1 + interest) ** (year + 1) if grows else 1
        wall = case["roughness"] + year * case.get("roughness_growth", 0)
        for factor, share, tariff in rows:
            bill = case["hours"] * share / sum(duty["share"]) * case["energy_price"] * tariff / 1e3
            flow = case["flow"] * factor * (1 + case.get("flow_growth", 0)) ** year
            yield flow, wall, weight * bill


def _recovery(case):
    return case["interest_rate"] / (1 - (1 + case["interest_rate"]) ** -case["lifetime"])


def walk(case, bores, prices, kinds):
    """Cost, head and peak pressures, for rows of `kinds` that give each reach one of the bores."""
    x, z = (np.array(case["profile"][name], float) for name in ("chainage", "elevation"))
    source, lengths, bores = case.get("source_head", z[0]), np.diff(x), np.asarray(bores)
    needed = z + case["min_pressure_head"]
    needed[0], needed[-1] = source, z[-1] + case["delivery_head"]
    cost, peak = _recovery(case) * (np.asarray(prices)[kinds] * lengths).sum(1), -np.inf
    for flow, wall, rate in _periods(case):
        speed = flow / (math.pi / 4 * bores**2)
        reynolds = speed * bores * case["density"] / case["viscosity"]
        flows = zip(reynolds, wall / bores, strict=True)
        factor = [friction(mpmath.fp, "colebrook", *each) for each in flows]
        slope = (
            (factor / bores + case.get("fittings_k", 0) / lengths.sum()) * speed**2 / 2 / GRAVITY
        )
        lost = np.pad(np.cumsum(slope[kinds] * lengths, 1), ((0, 0), (1, 0)))
        level = (needed + lost).max(1)
        head = np.maximum(level[:, None] - lost, max(source, z.max())) - z
        surge = case.get("wave_speed", 0) * speed[kinds] / GRAVITY
        peak = np.maximum(peak, np.maximum(head[:, 1:], head[:, :-1]) + surge)
        power = case["density"] * GRAVITY * flow * (level - source) / case["efficiency"]
        cost = cost + rate * power
    cost = cost + _recovery(case) * case.get("pump_price", 0) * power / 1e3
    return cost, level - source, peak * case["density"] * GRAVITY


def try_every_choice(case, catalogue, by_reach):
    """The least cost of all that hold, or NaN."""
    lengths, least = np.diff(case["profile"]["chainage"]), math.inf
    groups = {}
    for k, name in enumerate(catalogue.names):
        groups.setdefault(name.split()[0] if by_reach else name, []).append(k)
    shortest = min(case.get("min_reach", 0), lengths.sum() - 1e-6)
    for group in groups.values():
        kinds = np.array(list(itertools.product(group, repeat=lengths.size)))
        cost, head, peak = walk(case, catalogue.diameters, catalogue.prices, kinds)
        holds = (peak <= np.array(catalogue.pressure_rating)[kinds]).all(1)
        holds &= head <= case.get("max_head", math.inf)
        run = np.zeros(len(kinds))
        for r, length in enumerate(lengths):
            ends = kinds[:, r] != kinds[:, r + 1] if r + 1 < lengths.size else np.ones_like(holds)
            run += length
            holds &= ~ends | (run >= shortest)
            run[ends] = 0
        least = min(least, cost[holds].min(initial=math.inf))
    return least if least < math.inf else math.nan
