"""Condensed flows and years, against the sum over every period."""

import numpy as np

import pipesweep as ps
from workloads import turbulent_cases

COUNT = 16_384
CASES = turbulent_cases(COUNT) | {"outputs": ["diameter"], "workers": 1}


def against_direct(race, work, cases, **target):
    race(work, lambda: ps.optimize(**cases), lambda: ps.optimize(**cases, direct=True), **target)


def hourly():
    return {"flow_factor": np.random.default_rng(1).uniform(0.15, 1, 8760)}


def test_an_hourly_year(race):
    work = "an hourly duty against every hour"
    against_direct(race, work, CASES | {"duty": hourly()}, faster=100, points=COUNT, rounds=3)


def test_an_hourly_year_with_kinks(race):
    cases = CASES | {"duty": hourly(), "viscosity": 30 * CASES["viscosity"], "static_head": -1.0}
    work = "an hourly duty, viscous and downhill, against every hour"
    against_direct(race, work, cases, faster=10, points=COUNT, rounds=1)


def test_years_of_growth(race):
    duty = [{"share": 2}, {"share": 3, "flow_factor": 0.7}, {"share": 1, "flow_factor": 0.5}]
    cases = CASES | {"duty": duty, "lifetime": 25, "flow_growth": 0.02}
    against_direct(
        race, "3 periods over 25 years against every year", cases, faster=3.5, points=COUNT
    )
