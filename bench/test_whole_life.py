"""Trench prices, carbon and heat, against the plain optimum.

`against_release.py` shows that a study with none of them is no slower.
"""

import pytest

import pipesweep as ps
from workloads import turbulent_cases

pytestmark = pytest.mark.usefixtures("one_core")
POINTS = 1_000_000
CASES = turbulent_cases(POINTS)
TRENCH = {"linear_price": 250.0, "fixed_price": 60.0}
CARBON = {"pipe_carbon": 1500.0, "energy_carbon": 0.4, "carbon_price": 200.0}
HEAT = {"temperature": 363.15, "ambient_temperature": 283.15, "heat_price": 0.05}
HEAT |= {"insulation_thickness": 0.05, "insulation_conductivity": 0.035, "insulation_price": 900.0}
SOIL = {"burial_depth": 2.0, "soil_conductivity": 1.5}


def ours(**more):
    return ps.optimize(**CASES, **more, outputs=["diameter"], workers=1)


@pytest.mark.parametrize(
    ("work", "more", "within"),
    [
        ("trench prices and carbon", TRENCH | CARBON, 2),
        ("heat loss in air", HEAT, 3),
        ("heat loss in soil", HEAT | SOIL, 3),
    ],
    ids=["carbon", "air", "soil"],
)
def test_against_the_plain_optimum(race, work, more, within):
    work = f"{work} against the plain optimum"
    race(work, lambda: ours(**more), ours, within=within, points=POINTS)
