"""Lines of which only the losses cost, against known values and brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

import pipesweep as ps
from brute_force import QUICK, Line
from cases import GAS_MAIN, WATER_MAIN, without, write_study
from pump_cases import CURVE

SUCTION = WATER_MAIN | {"length": 40, "fittings_k": 6, "static_head": -1.5}
SUCTION |= {"vapour_pressure": 70e3, "npsh_required": 3}
PENSTOCK = WATER_MAIN | {"flow": 3, "length": 600, "static_head": -120, "efficiency": 0.88}
PENSTOCK |= {"hours": 5000, "energy_price": 0.09, "pipe_price": 2500, "price_exponent": 1.5}
PENSTOCK |= {"drive": "turbine"}
WEIGHT = 998 * 9.80665
BORES = np.geomspace(0.08, 0.6, 12)
SIZES = pd.DataFrame({"name": list("ABCDEFGHIJKL"), "inner diameter [m]": BORES})


@pytest.mark.parametrize(
    ("inputs", "bore", "cost", "status"),
    [
        (SUCTION, 0.2763220, "641.045", 0),
        (SUCTION | {"npsh_required": 4}, 0.3030981, "655.102", 4),
        (PENSTOCK, 1.0924836, "161451.70", 0),
    ],
)
def test_known_optima(inputs, bore, cost, status):
    best = ps.optimize(**inputs)
    assert float(best.diameter) == pytest.approx(bore, abs=6e-8)
    assert f"{float(best.total_cost):.{len(cost.partition('.')[2])}f}" == cost
    assert best.status == status


@pytest.mark.parametrize("seed", range(24))
def test_against_brute_force(seed):
    rng, is_turbine = np.random.default_rng(seed), seed % 2
    line = WATER_MAIN | {"length": rng.uniform(10, 200), "lifetime": 8, "wave_speed": 400}
    line |= {"viscosity": rng.choice([1e-3, 0.3]), "pipe_price": 10 ** rng.uniform(2.5, 4)}
    duty = [{"share": 1, "efficiency": 0.8}, {"share": 2, "flow_factor": 0.5}][
        :: 1 - seed % 3 % 2 * 2
    ]
    for option in ({"fittings": {"elbow_90": 5}}, {"duty": duty}, {"flow_growth": 0.03}):
        line |= option if rng.random() < 0.5 else {}
    level = rng.uniform(-4, -1) if is_turbine else rng.uniform(-3, 3)
    own = {"npsh_required": 3, "vapour_pressure": 4e4, "suction_pressure": 1.2e5}
    spare, standing, same = 8e4 / WEIGHT - level - 3.5, 18675 + WEIGHT * max(-level, 0), dict(line)
    if is_turbine:
        own, spare, standing = (
            {"drive": "turbine", "delivery_head": 0.5},
            -level - 0.5,
            -WEIGHT * level,
        )
        same["efficiency"] = 1 / 0.7
        same["duty"] = [
            x | {"efficiency": 1 / x.get("efficiency", 0.7)} for x in line.get("duty", [{}])
        ]
    rating, plain = standing + rng.uniform(3e5, 9e5), Line(QUICK, **same)

    def margin(bore):
        found = plain.hardest(bore)
        peak = standing + 998 * 400 * found["velocity"]
        return min(spare - found["head"], rating - peak)

    least = brentq(margin, 0.02, 3, xtol=1e-14)
    free = minimize_scalar(plain.cost, bounds=(0.02, 3), options={"xatol": 1e-10}).x
    inputs = line | own | {"static_head": level, "pressure_rating": rating}
    best = ps.optimize(**inputs)
    assert float(best.diameter) == pytest.approx(max(least, free), rel=1e-6)
    right = plain.at(float(best.diameter))
    assert float(best.total_cost) == pytest.approx(right["total_cost"], rel=1e-7)
    assert float(best.peak_pressure) == pytest.approx(standing + 998 * 400 * right["velocity"])
    if is_turbine:
        flow = right["velocity"] * np.pi / 4 * float(best.diameter) ** 2
        generated = WEIGHT * flow * (spare - right["head"]) * (0.8 if "duty" in line else 0.7)
        assert float(best.net_head) == pytest.approx(spare - right["head"], abs=1e-9)
        assert float(best.generated_power) == pytest.approx(generated, abs=1e-5)
    else:
        assert float(best.npsh_available) == pytest.approx(spare + 3.5 - right["head"])
    costs = [plain.cost(bore) if bore >= least else np.inf for bore in BORES]
    assert ps.optimize(**inputs, catalogue=SIZES)["size"] == np.argmin(costs)


def test_a_named_liquid_has_its_own_vapour_pressure_unless_one_is_given():
    line = without(SUCTION, "density", "viscosity", "vapour_pressure") | {"diameter": 0.3}
    line |= {"fluid": "water", "temperature": "120 degC", "suction_pressure": "2.5 bara"}
    for given, boiling in ((None, 198_674), (2.2e5, 2.2e5)):  # IAPWS-95 at 120 °C
        found = ps.evaluate(**line, vapour_pressure=given)
        still = (2.5e5 - boiling) / (943.1 * 9.80665) + 1.5
        assert float(found.npsh_available + found["head"]) == pytest.approx(still, rel=2e-4)


def test_what_cannot_be_fed_or_has_no_fall_is_infeasible_and_says_why(cli):
    for inputs, why in [
        (SUCTION | {"static_head": 4}, "the NPSH available is 4.30 m short"),
        (PENSTOCK | {"static_head": 120}, "the turbine has no fall"),
    ]:
        assert ps.optimize(**inputs).status == 1
        options = [f"--{name.replace('_', '-')}={x}" for name, x in inputs.items()]
        assert why in " ".join(cli("size", *options).out.split())


def test_a_penstock_is_not_told_as_a_pump(cli, tmp_path):
    told = cli("size", *(f"--{name.replace('_', '-')}={x}" for name, x in PENSTOCK.items())).out
    ps.report(ps.optimize(**PENSTOCK), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8").partition("The resolved study")[0]
    for text in (told, page):
        assert all(words in text for words in ("Net head", "Power generated", "Generation lost"))
        assert not any(words in text for words in ("Pump head", "Motor", "drawn", "of pump"))
    assert "116.8" in told and "3,018" in told


def test_suction_and_discharge_lines_stand_in_one_list(tmp_path, said):
    (tmp_path / "lines.csv").write_text(
        "Line,Length (m),Static head (m),Sum K,NPSHr (ft),Vapor pressure (psia),"
        "Suction pressure (psig)\n"
        f"suction,40,-1.5,6,{4 / 0.3048},{70e3 / 6894.757293},\n"
        "discharge,1000,0,0,,10.15,\n"
        "starved,40,3,6,13,10.15,\n"
        "from a drum,40,3,6,13,10.15,20\n"
    )
    inputs = without(WATER_MAIN, "length") | {"npsh_margin": 0.5, "max_head": 90}
    sized = ps.size_lines(tmp_path / "lines.csv", write_study(tmp_path / "s.toml", inputs))
    bores = [0.3030981, 0.2316278, np.nan, 0.2763220]
    assert sized["diameter [m]"].tolist() == pytest.approx(bores, abs=1e-7, nan_ok=True)
    assert sized["npsh_available [m]"][:2].tolist() == pytest.approx([4.5, np.nan], nan_ok=True)
    assert sized["flags"].tolist() == ["at_limit", "", "infeasible", ""]
    assert not said()


def test_a_vapour_pressure_that_no_line_needs_is_said_to_be_unused(said):
    lines = pd.DataFrame({"flow [L/s]": [50, 20], "vapour pressure [kPa]": [3, 4]})
    assert ps.size_lines(lines, {"inputs": without(WATER_MAIN, "flow")})["flags"].eq("").all()
    assert "vapour pressure" in said()


def test_a_sampled_suction_line_is_bought_wide_enough():
    spread = {"vapour_pressure": {"distribution": "uniform", "low": 71e3, "high": 81e3}}
    found = ps.simulate(**SUCTION | spread, samples=4096, reliability=0.9)
    at_the_quantile = ps.optimize(**SUCTION | {"vapour_pressure": 80e3})
    assert at_the_quantile.status == 4
    assert float(found.robust_diameter) == pytest.approx(float(at_the_quantile.diameter), rel=3e-3)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (without(SUCTION, "vapour_pressure"), "npsh_required needs vapour_pressure"),
        (without(SUCTION, "npsh_required"), "vapour_pressure needs npsh_required"),
        (WATER_MAIN | {"suction_pressure": 2e5}, "suction_pressure needs npsh_required"),
        (SUCTION | {"delivery_head": 3}, "delivery_head belongs to a discharge line"),
        (SUCTION | {"drive": "turbine"}, "belong to different lines"),
        (PENSTOCK | {"pump_curve": CURVE}, "belong to different lines"),
        (PENSTOCK | {"pump_price": 100}, "pump_price belongs to a pump"),
        (without(PENSTOCK, "static_head"), "A turbine needs a fall"),
        (PENSTOCK | {"outputs": ["motor_power"]}, "motor_power needs"),
        (WATER_MAIN | {"outputs": ["net_head"]}, 'net_head needs drive = "turbine"'),
        (GAS_MAIN | {"drive": "turbine"}, "gas model takes no drive"),
        (GAS_MAIN | {"npsh_required": 3}, "npsh_required is not an input of the gas model"),
        (
            without(PENSTOCK, "length", "static_head")
            | {"profile": {"chainage": [0, 600], "elevation": [120, 0]}},
            "and profile do not go together",
        ),
    ],
)
def test_what_does_not_belong_is_refused_by_name(inputs, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**inputs)


def test_the_result_names_a_head_that_is_only_lost():
    names = [ps.optimize(**x)["head"].long_name for x in (PENSTOCK, SUCTION, WATER_MAIN)]
    assert names == ["head lost", "head lost", "pump head"]
