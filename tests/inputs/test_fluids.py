"""Fluids' properties against CoolProp and published values, and the states that are refused."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp import __version__ as COOLPROP
from CoolProp.CoolProp import PropsSI
from numpy.testing import assert_allclose, assert_array_equal

from pipesweep.common.errors import InputError
from pipesweep.inputs.fluids import named_fluid
from pipesweep.inputs.fluids.substances import Pure
from pipesweep.inputs.fluids.tables import Table

needs_8 = pytest.mark.skipif(COOLPROP.startswith("7."), reason="these data came with CoolProp 8")

ATMOSPHERE = 101325.0
WATER, STEAM, AIR = map(named_fluid, ("water", "steam", "air"))


def states(temperatures, pressures, count=200):
    random = np.random.default_rng(7)
    return random.uniform(*temperatures, count), random.uniform(*pressures, count)


@pytest.mark.parametrize(
    ("name", "in_coolprop", "temperatures", "pressures"),
    [
        ("water", "Water", (273.16, 373.1), (ATMOSPHERE, 3e5)),
        ("water", "Water", (280, 600), (1.5e7, 1.6e7)),
        ("sea water", "INCOMP::MITSW[0.035]", (273.15, 372), (ATMOSPHERE, 1e6)),
        ("30% ethylene glycol", "INCOMP::MEG[0.3]", (259, 373), (ATMOSPHERE, 1e6)),
        ("50% propylene glycol", "INCOMP::MPG[0.5]", (242, 373), (ATMOSPHERE, 1e6)),
        ("40% ethylene glycol by volume", "INCOMP::AEG[0.4]", (250, 373), (ATMOSPHERE, 1e6)),
        pytest.param(
            "pure propylene glycol",
            "PropyleneGlycol",
            (280, 350),
            (ATMOSPHERE, 1.3e5),
            marks=needs_8,
        ),
        ("ethanol", "Ethanol", (220, 351), (ATMOSPHERE, 1.3e5)),
        ("ammonia", "Ammonia", (200, 300), (1.1e6, 2e6)),
        ("liquid nitrogen", "Nitrogen", (64, 77), (ATMOSPHERE, 2e5)),
        ("CO2", "CO2", (230, 300), (1e7, 1.5e7)),
    ],
)
def test_liquids_against_coolprop(name, in_coolprop, temperatures, pressures):
    t, p = states(temperatures, pressures)
    found = named_fluid(name).liquid(t, p)
    assert_allclose(found["density"], PropsSI("D", "T", t, "P", p, in_coolprop), rtol=1e-7)
    assert_allclose(found["viscosity"], PropsSI("V", "T", t, "P", p, in_coolprop), rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "in_coolprop", "temperatures", "pressures"),
    [
        ("air", "Air", (250, 450), (1e5, 2e6)),
        ("natural gas", "Methane", (270, 320), (2e6, 1.5e7)),
        ("hydrogen", "Hydrogen", (260, 320), (1e7, 7e7)),
        ("steam", "Water", (530, 800), (1e6, 4e6)),
        ("CO2", "CO2", (288, 330), (1e6, 5e6)),
        ("CO2", "CO2", (308, 312), (8e6, 8.3e6)),
    ],
)
def test_gases_against_coolprop(name, in_coolprop, temperatures, pressures):
    t, p = states(temperatures, pressures)
    fluid = named_fluid(name)
    found = fluid.gas(t, p)
    z, viscosity, cp, r = PropsSI(
        ["Z", "V", "Cp0molar", "gas_constant"], "T", t, "P", p, in_coolprop
    ).T
    assert_allclose(found["compressibility_factor"], z, rtol=1e-7)
    assert_allclose(found["viscosity"], viscosity, rtol=1e-7)
    assert_allclose(found["heat_capacity_ratio"], cp / (cp - r), rtol=1e-7)
    assert_array_equal(found["temperature"], t)
    assert_array_equal(fluid.compressibility_at(t, p), found["compressibility_factor"])
    assert fluid.molar_mass == PropsSI("M", in_coolprop)


def test_saturated_steam_against_coolprop():
    p = np.geomspace(700, 2.2e7, 300)
    found = STEAM.gas(None, p)
    t, moles, viscosity = PropsSI(["T", "Dmolar", "V"], "P", p, "Q", 1, "Water").T
    z = p / (moles * PropsSI("gas_constant", "Water") * t)
    assert_allclose(found["temperature"], t, rtol=1e-7)
    assert_allclose(found["compressibility_factor"], z, rtol=1e-7)
    assert_allclose(found["viscosity"], viscosity, rtol=1e-7)


def test_published_values():
    # IAPWS-95's check values, and the reference viscosity of water at 20 °C.
    assert WATER.liquid(300, 99241.8352)["density"] == pytest.approx(996.556, rel=1e-8)
    assert WATER.liquid(500, 10.0003858e6)["density"] == pytest.approx(838.025, rel=1e-8)
    assert WATER.liquid(293.15, ATMOSPHERE)["viscosity"] == pytest.approx(1.0016e-3, rel=1e-5)
    for given, t, p, density in [(500, 500, 99967.9423, 0.435), (None, 450, 932203.564, 4.8120036)]:
        found = STEAM.gas(given, p)
        assert found["temperature"] == pytest.approx(t, rel=1e-8)
        z = found["compressibility_factor"]
        assert p / (z * 461.51805 * t) == pytest.approx(density, rel=1e-7)


def test_a_rounded_saturation_temperature_is_saturation():
    saturated = STEAM.gas(None, 1e6)
    assert STEAM.gas(453.0, 1e6) == pytest.approx(saturated, rel=1e-7)
    assert named_fluid("saturated steam").gas(453.15, 1e6) == saturated


@pytest.mark.parametrize("name", ["water", "sea water"])
def test_zero_celsius_is_liquid(name):
    assert 999 < named_fluid(name).liquid((32 + 459.67) / 1.8, ATMOSPHERE)["density"] < 1029


@pytest.mark.parametrize(
    ("name", "phase", "temperature", "pressure", "message"),
    [
        ("water", "liquid", 373.15, ATMOSPHERE, r"boil: it does so at 99\.97 °C \(211\.95 °F\)"),
        ("water", "liquid", 272, ATMOSPHERE, r"freeze: it does so at 0 °C \(32 °F\)"),
        ("water", "liquid", 20, ATMOSPHERE, "write '20 degC'"),
        ("water", "liquid", [300, 400, 420], [1e5, 2e5, 9e5], r"126\.85 °C.*boil.* 120\.21 °C"),
        ("water", "liquid", 300, [1e5, 2e3], r"boil: it does so at 17\.49 °C"),
        ("water", "liquid", 290, [1e5, 9e8], "freeze"),
        ("water", "liquid", 300, 5, "is no liquid"),
        ("water", "liquid", 300, 0, "above zero"),
        ("water", "liquid", 300, 1e10, "pressure's unit"),
        ("water", "liquid", None, 1e5, "needs a temperature"),
        pytest.param(
            "sea water", "liquid", 268, ATMOSPHERE, r"freeze: it does so at -1\.9", marks=needs_8
        ),
        ("sea water", "liquid", 375, ATMOSPHERE, r"boil: it does so at about 100\.5"),
        ("30% MEG", "liquid", 250, ATMOSPHERE, r"freeze: it does so at -14\.\d+ °C"),
        ("30% MEG", "liquid", 380, 5e5, "outside the data"),
        ("air", "liquid", 293, 1e5, 'is a gas.*model = "gas"'),
        ("steam", "liquid", 293, 1e5, 'model = "gas"'),
        ("steam", "gas", 423.15, 1e6, r"condense.* 179\.88 °C.*leave it out"),
        ("steam", "gas", None, 3e7, "saturated only from"),
        ("saturated steam", "gas", 473.15, 1e6, r"is at 179\.88 °C"),
        ("superheated steam", "gas", None, 1e6, "needs a temperature"),
        ("CO2", "gas", 288, [1e6, 6e6], r"60 bar absolute would condense.* 21\.98 °C"),
        ("CO2", "gas", 288, 1e7, r"is a liquid.* 30\.98 °C"),
        ("air", "gas", 5000, 1e5, "outside the data"),
        ("sea water", "gas", 400, 1e5, 'model = "lifecycle"'),
    ],
)
def test_refused_states(name, phase, temperature, pressure, message):
    state = [np.array(v) if isinstance(v, list) else v for v in (temperature, pressure)]
    with pytest.raises(InputError, match=message):
        getattr(named_fluid(name), phase)(*state)


def test_compressibility_is_nan_where_there_is_no_gas():
    z = named_fluid("CO2").compressibility_at(288.0, np.array([2e6, 6e6, 0, -1, np.nan, np.inf]))
    assert z[0] == pytest.approx(PropsSI("Z", "T", 288, "P", 2e6, "CO2"), rel=1e-7)
    assert np.isnan(z[1:]).all()


@pytest.mark.parametrize(
    "properties",
    [WATER.liquid, named_fluid("30% MEG").liquid, AIR.gas],
    ids=["water", "MEG", "air"],
)
def test_a_grid_equals_its_single_cases_and_keeps_gaps(properties):
    t, p = np.array([274, 300, np.nan, 340]), np.array([1e5, np.nan, 7e5])
    grid, turned = properties(t[:, None], p), properties(t, p[:, None])
    for name, values in grid.items():
        assert_array_equal(values, [[properties(a, b)[name] for b in p] for a in t])
        assert_array_equal(values, turned[name].T)
        assert_array_equal(np.isnan(values), np.isnan(t[:, None] + p))
    assert properties(t[:0], 1e5)["viscosity"].shape == (0,)
    assert pickle.loads(pickle.dumps(properties))(300, 1e5) == properties(300, 1e5)


def test_a_value_depends_on_no_other_state_order_or_thread():
    t, p = states((288, 330), (2e6, 5e6), 400)
    at_once, in_blocks = Pure("CarbonDioxide").gas(t, p), Pure("CarbonDioxide")
    blocks = np.split(np.arange(400)[::-1], 40)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda block: in_blocks.gas(t[block], p[block]), blocks))
    assert_array_equal(np.hstack(found)[:, ::-1], at_once)


def test_a_million_temperatures_make_few_calls(monkeypatch):
    calls, flash = [], Pure._flash
    monkeypatch.setattr(Pure, "_flash", lambda *arguments: calls.append(flash(*arguments)))
    density = Pure("Water").liquid(np.linspace(274, 372, 10**6), ATMOSPHERE)[0]
    assert density.max() == pytest.approx(999.975, abs=1e-3)
    assert 0 < len(calls) < 3000


def test_a_table_holds_across_a_kink_a_hole_and_the_ends_of_its_range():
    def function(x, y):
        return (np.nan,) * 2 if 5.1 < x < 5.3 else (1 + abs(x - 3.3) * y, np.sqrt(x + y))

    x, y = states((2, 6), (1, 2), 500)
    x[:2] = 1e-9, 1e30
    table = Table(function, arguments=2, count=2, x_bits=2, splits=3)
    assert_allclose(table(x, y).T, list(map(function, x, y)), rtol=1e-7)
