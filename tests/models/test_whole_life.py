"""Trench prices, renewals, carbon and heat, against their equations written out in NumPy."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from ht.conduction import R_cylinder, S_isothermal_pipe_to_plane, cylindrical_heat_transfer
from scipy.optimize import brentq

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, without

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")  # extremes, on purpose

WARM = {"temperature": 363.15, "ambient_temperature": 283.15, "heat_price": 0.05}
HOT = WARM | {"insulation_conductivity": 0.035, "insulation_price": 900.0}
LAGGED = HOT | {"insulation_thickness": 0.05}
SOIL = {"burial_depth": 1.2, "soil_conductivity": 1.5}
TRENCH = {"pipe_price": 1200.0, "price_exponent": 2.0, "linear_price": 250.0, "fixed_price": 60.0}
RENEWED = {"pump_price": 1500.0, "pump_life": 12, "salvage_fraction": 0.2, "maintenance_rate": 0.01}
CARBON = {"pipe_carbon": 1500.0, "energy_carbon": 0.4}
EVERYTHING = TRENCH | RENEWED | CARBON | LAGGED | {"carbon_price": 200.0}
PARTS = [f"{x}_cost" for x in ("pipe_capital", "pump_capital", "replacement", "salvage")]
PARTS += [f"{x}_cost" for x in ("maintenance", "energy", "carbon", "heat")]
PLAIN = {*WATER_MAIN, *GAS_MAIN, "friction", "elbow_90", "static_head"}


def recovery(rate, years):
    return rate / (1 - (1 + rate) ** -years)


def by_hand(x, bore, own=None):
    """Each part of the cost. Only the power comes from the product, without any of these inputs."""
    own, rate, years = own or {}, x["interest_rate"], x["lifetime"]
    plain = {name: value for name, value in x.items() if name in PLAIN}
    plain = plain if "model" in x else without(plain, "temperature")
    power = ps.evaluate(**plain, diameter=bore, outputs=["power"]).power.values / 1000
    life, thick = own.get("lifetime", years), x.get("insulation_thickness", 0.0)
    pipe = own.get("outer", bore)
    price = own.get("price", x["pipe_price"] * bore ** x["price_exponent"])
    price = price + x.get("linear_price", 0) * bore + x.get("fixed_price", 0)
    price = price + x.get("insulation_price", 0) * np.pi * thick * (pipe + thick)
    laid = price * x["length"] * x.get("price_factor", 1) * (1 + x.get("installation_factor", 0))
    pump, charge = x.get("pump_price", 0) * power, recovery(rate, life)
    later = sum(
        (k * x.get("pump_life", np.inf) < years) * (1 + rate) ** -(k * x.get("pump_life", 0))
        for k in range(1, 30)
    )
    carbon = own.get("carbon", x.get("pipe_carbon", 0) * bore ** x.get("carbon_exponent", 2))
    embodied, operating = carbon * x["length"], x.get("energy_carbon", 0) * power * x["hours"]
    loss = 0.0
    if "ambient_temperature" in x:
        outside = pipe + 2 * thick
        resistance = np.log(outside / pipe) / (2 * np.pi * x.get("insulation_conductivity", 1))
        if "burial_depth" in x:
            depth = 2 * x["burial_depth"] / outside
            soil = np.arccosh(np.where(depth > 1, depth, np.nan))
            resistance = resistance + soil / (2 * np.pi * x["soil_conductivity"])
        else:
            resistance = resistance + 1 / (np.pi * outside * x.get("surface_coefficient", 10))
        conductance = own.get("u", x.get("heat_loss_coefficient", 1 / resistance))
        loss = x["length"] * abs(x["temperature"] - x["ambient_temperature"]) * conductance
    parts = (
        charge * laid,
        recovery(rate, years) * pump,
        recovery(rate, years) * pump * later,
        -charge * laid * x.get("salvage_fraction", 0) * (1 + rate) ** -life,
        x.get("maintenance_rate", 0) * (laid + pump),
        power * x["hours"] * x["energy_price"],
        x.get("carbon_price", 0) * (charge * embodied + operating) / 1000,
        loss * x.get("heat_hours", x["hours"]) * x.get("heat_price", 0) / 1000,
    )
    found = {"total_cost": sum(parts), "emissions": embodied / life + operating, "heat_loss": loss}
    return found | dict(zip(PARTS, parts, strict=True))


@pytest.mark.parametrize(
    ("more", "diameter", "total", "others"),
    [
        (TRENCH, 0.2293569, 15794.197, {}),
        (RENEWED, 0.2373058, 14025.385, {}),
        (CARBON, 0.2316278, 12321.026, {"emissions": 11200.61}),
        (CARBON | {"carbon_price": 200}, 0.2443052, 15036.262, {"emissions": 9522.98}),
        (HOT | {"insulation_thickness": 0.025}, 0.1959218, 35513.340, {"heat_loss": 68786.2}),
        (HOT | {"insulation_thickness": 0.075}, 0.2085753, 26598.632, {"heat_loss": 31339.8}),
        (LAGGED | SOIL, 0.2079847, 27067.491, {"heat_loss": 38532.8}),
    ],
)
def test_values_from_a_scan_of_the_cost(more, diameter, total, others):
    found = ps.optimize(**WATER_MAIN | more)
    assert found.diameter == pytest.approx(diameter, abs=6e-8)
    assert found.total_cost == pytest.approx(total, abs=6e-4)
    for name, value in others.items():
        assert found[name] == pytest.approx(value, rel=2e-6)


def test_the_best_thickness():
    sold = [0.025, 0.05, 0.075, 0.1, 0.15, 0.2]
    found = ps.optimize(**WATER_MAIN | HOT, insulation_thickness=sold)
    assert sold[found.total_cost.values.argmin()] == 0.075


def mixed(seed, count, kind):
    rng = np.random.default_rng(seed)

    def spread(low, high, zeros=0.0):
        return np.exp(rng.uniform(np.log(low), np.log(high), count)) * (rng.random(count) >= zeros)

    base = GAS_MAIN | {"mass_flow": spread(0.1, 100)} if kind == "gas" else WATER_MAIN
    x = base | {
        "price_exponent": spread(0.3, 3),
        "pipe_price": spread(10, 1e4),
        "linear_price": spread(1, 1e4, 0.3),
        "fixed_price": spread(1, 1e3, 0.3),
        "installation_factor": spread(0.1, 3),
        "interest_rate": spread(0.01, 0.2),
        "pump_price": spread(100, 1e4),
        "pump_life": spread(3, 50),
        "salvage_fraction": spread(0.01, 1, 0.3),
        "pipe_carbon": spread(10, 1e5, 0.3),
        "carbon_exponent": spread(0.5, 4),
        "energy_carbon": spread(0.01, 1),
        "carbon_price": spread(1, 1e3, 0.2),
        "ambient_temperature": spread(250, 400),
        "temperature": spread(280, 500),
        "insulation_thickness": spread(1e-3, 0.3, 0.2),
        "insulation_conductivity": spread(0.02, 1),
        "insulation_price": spread(100, 1e4),
        "heat_price": spread(1e-3, 1, 0.1),
    }
    if kind != "gas":
        x |= {"flow": spread(1e-6, 5), "viscosity": spread(3e-4, 0.1)}
    if kind == "buried":
        depth = x["insulation_thickness"] + spread(0.02, 2)
        return x | {"burial_depth": depth, "soil_conductivity": spread(0.3, 3)}
    x["surface_coefficient"] = spread(2, 100)
    return x | {"elbow_90": 40} if kind == "fittings" else x


def columns(x):
    return {name: value[:, None] if np.ndim(value) else value for name, value in x.items()}


@pytest.mark.parametrize("kind", ["air", "buried", "fittings", "gas"])
def test_mixed_terms_against_brute_force(kind):
    x = mixed(7, 600, kind)
    found = ps.optimize(**x, outputs=["diameter", "total_cost", "emissions", "heat_loss", *PARTS])
    bore, x = found.diameter.values[:, None], columns(x)
    at_optimum = by_hand(x, bore)
    free = found.status.values & 4 == 0
    assert free.mean() > 0.7 and not np.isnan(bore).any()
    for name, values in at_optimum.items():
        np.testing.assert_allclose(found[name][free], values[free, 0], rtol=1e-6, err_msg=name)
    np.testing.assert_allclose(sum(found[name] for name in PARTS), found.total_cost, rtol=1e-12)
    scan = by_hand(x, np.geomspace(1e-4, 20, 700)[None])["total_cost"]
    assert (found.total_cost <= np.nanmin(scan, axis=1) * (1 + 1e-9)).all()
    # Newton's step from five points, whose own error is near 1e-10.
    h = 2e-4
    a, b, c, d, e = by_hand(x, bore * np.exp(h * np.arange(-2, 3)))["total_cost"].T
    error = (8 * (d - b) - (e - a)) / (12 * h) / ((b + d - 2 * c) / h**2)
    is_clear = free & ~np.isnan(by_hand(x, bore * np.array([0.97, 1.03]))["total_cost"]).any(axis=1)
    assert is_clear.mean() > 0.6 and np.abs(error[is_clear]).max() < 1e-8


def test_an_optimum_just_under_the_ground():
    x = WATER_MAIN | LAGGED | SOIL | {"burial_depth": 0.11, "insulation_conductivity": 0.2}

    def slope(bore):
        return np.diff(by_hand(x, bore * np.array([1 - 1e-7, 1 + 1e-7]))["total_cost"]).item()

    found = ps.optimize(**x, outputs=["diameter", "diameter_high"])
    assert found.diameter == pytest.approx(brentq(slope, 0.1, 0.12 - 1e-7, xtol=1e-13), rel=1e-8)
    assert found.diameter <= found.diameter_high <= 0.12
    held = ps.optimize(**without(x, "heat_price"))
    assert held.diameter == pytest.approx(0.12) and held.status & 4
    wide = ps.evaluate(**x, diameter=[0.1, 0.13])
    assert list(wide.status.values & 1) == [0, 1] and np.isnan(wide.heat_loss[1])


BORES = np.geomspace(0.02, 1.2, 24)


@pytest.mark.parametrize("listed", ["nothing", "prices", "all", "coefficients"])
def test_a_catalogue_against_every_size(listed):
    rng = np.random.default_rng(3)
    x, own, keywords = mixed(11, 400, "buried"), {}, {}
    if listed != "nothing":
        own["price"] = keywords["prices"] = 900 * BORES**1.3 * rng.uniform(0.8, 1.2, BORES.size)
    if listed in ("all", "coefficients"):
        own["lifetime"] = keywords["lifetime"] = rng.uniform(10, 100, BORES.size)
        own["carbon"] = keywords["pipe_carbon"] = 2e3 * BORES ** rng.uniform(1.5, 2, BORES.size)
        own["outer"] = keywords["outer_diameters"] = 1.15 * BORES
    if listed == "coefficients":
        own["u"] = keywords["heat_loss_coefficient"] = 0.1 + BORES
        x = {n: v for n, v in x.items() if not n.startswith(("insulation", "burial", "soil"))}
    given = without(x, "pipe_price", "price_exponent") if own else x
    catalogue = ps.Catalogue(range(BORES.size), BORES, **keywords)
    table = by_hand(columns(x), BORES[None], own)
    best = np.nan_to_num(table["total_cost"], nan=np.inf).argmin(axis=1)
    fits = ~np.isnan(table["total_cost"]).all(axis=1)
    for band in ([], ["diameter_low"]):  # the band needs the cost of every size
        names = ["total_cost", "emissions", "heat_loss", *PARTS]
        found = ps.optimize(**given, catalogue=catalogue, outputs=[*names, *band])
        np.testing.assert_array_equal(found["size"], np.where(fits, best, np.nan))
        for name in names:
            expected = np.broadcast_to(table[name], (len(best), BORES.size))[fits, best[fits]]
            np.testing.assert_allclose(found[name][fits], expected, rtol=1e-9, err_msg=name)


def test_the_resistances_are_those_of_ht():
    x = WATER_MAIN | LAGGED | {"diameter": 0.2}
    layers = cylindrical_heat_transfer(363.15, 283.15, 1e30, 10.0, 0.2, [0.05], [0.035])
    assert ps.evaluate(**x).heat_loss == pytest.approx(1000 * layers["Q"], rel=1e-12)
    soil = 1 / (1.5 * S_isothermal_pipe_to_plane(0.3, 1.2))
    expected = 1000 * 80 / (R_cylinder(0.2, 0.3, 0.035, 1) + soil)
    assert ps.evaluate(**x | SOIL).heat_loss == pytest.approx(expected, rel=1e-12)


def test_a_makers_coefficient_adds_a_constant():
    found = ps.optimize(**WATER_MAIN | WARM, heat_loss_coefficient="0.4 W/(m K)")
    assert found.heat_loss == pytest.approx(0.4 * 80 * 1000)
    assert found.diameter == pytest.approx(float(ps.optimize(**WATER_MAIN).diameter), rel=1e-9)


LOAD = without(WATER_MAIN, "flow") | {"heat_load": 8e6, "return_temperature": 323.15}


def test_a_heat_load_is_a_flow_that_loses_heat_at_the_mean_temperature():
    found = ps.optimize(**LOAD | LAGGED, heat_capacity=4190)
    flow = 8e6 / (4190 * 40)
    same = ps.optimize(**WATER_MAIN | LAGGED | {"flow": flow / 998, "temperature": 343.15})
    assert found.load_flow == pytest.approx(flow)
    assert found.total_cost == pytest.approx(float(same.total_cost), rel=1e-12)
    assert found.temperature_drop == pytest.approx(float(same.heat_loss) / (flow * 4190))


def test_a_named_fluid_has_its_own_heat_capacity():
    from CoolProp.CoolProp import PropsSI

    found = ps.optimize(**without(LOAD, "density", "viscosity"), fluid="water", temperature=363.15)
    capacity = PropsSI("C", "T", 343.15, "P", 101325, "Water")
    assert found.load_flow == pytest.approx(8e6 / (capacity * 40), rel=1e-7)


def test_steam_condenses_once_its_superheat_is_gone():
    from CoolProp.CoolProp import PropsSI

    line = {"model": "gas", "fluid": "steam", "inlet_pressure": 11e5, "mass_flow": 1.0}
    line |= {"length": 300, "diameter": 0.125, "pipe_price": 900, "price_exponent": 1.3}
    line |= {"capital_charge": 0.1, **without(LAGGED, "temperature"), "heat_hours": 8000}
    wet, dry = ps.evaluate(**line), ps.evaluate(**line, temperature=560.0)
    latent = np.diff(PropsSI("H", "P", 11e5, "Q", [0, 1], "Water")).item()
    assert wet.condensate == pytest.approx(float(wet.heat_loss) / latent, rel=1e-7)
    assert wet.heat_cost == pytest.approx(float(wet.heat_loss) * 8 * 0.05)
    assert wet.temperature_drop == pytest.approx(0, abs=1e-5) and dry.condensate == 0
    capacity = PropsSI("C", "T", 560, "P", 11e5, "Water")
    assert dry.temperature_drop == pytest.approx(float(dry.heat_loss) / capacity, rel=1e-7)


def test_elasticities_of_every_input():
    x = WATER_MAIN | EVERYTHING | {"pump_life": 10.0}  # whose third replacement is just not due
    found = ps.elasticities(**x).diameter_elasticity
    for name in (*EVERYTHING, "flow"):
        sides = np.exp([0, 1e-3, 2e-3]) if name == "pump_life" else np.exp([-1e-3, 0, 1e-3])
        bores = np.log(ps.optimize(**x | {name: x[name] * sides}).diameter.values)
        assert found.sel(input=name) == pytest.approx((bores[2] - bores[0]) / 2e-3, abs=1e-4), name


def test_a_case_does_not_depend_on_its_neighbours():
    x = mixed(5, 40, "buried")
    together = ps.optimize(**x, outputs=["diameter"]).diameter
    cases = ({n: v[k] if np.ndim(v) else v for n, v in x.items()} for k in range(40))
    xr.testing.assert_equal(
        together, together.copy(data=[ps.optimize(**one).diameter for one in cases])
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (LAGGED | SOIL | {"burial_depth": 0.04}, "does not fit under a burial_depth"),
        ({"carbon_price": 80}, "no emissions to price"),
        ({"pump_life": 12}, "needs pump_price"),
        ({"heat_price": 0.05}, "without ambient_temperature"),
        ({"ambient_temperature": 283.0}, "needs temperature"),
        (LAGGED | SOIL | {"surface_coefficient": 5}, "alternatives"),
        (LAGGED | {"heat_loss_coefficient": 0.3}, "gives the whole loss"),
        (LOAD | {"flow": None, "temperature": 323.15, "heat_capacity": 4190}, "are equal"),
        (LOAD | {"flow": None, "temperature": 363.15}, "needs heat_capacity"),
        ({"outputs": ["emissions"]}, "needs pipe_carbon or energy_carbon"),
        ({"model": "genereaux", "fixed_price": 1}, "fixed_price is not an input"),
    ],
)
def test_bad_input(more, words):
    with pytest.raises(ps.InputError, match=words):
        ps.optimize(**WATER_MAIN | more)


@pytest.mark.parametrize(
    "more",
    [
        {"flow_growth": 0.02, "energy_escalation": 0.02},
        {"duty": [{"share": 1, "energy_price_factor": 2}, {"share": 2, "flow_factor": 0.5}]},
        {"small_price_exponent": 3, "price_break_diameter": 0.3},
        {"roughness": None, "hazen_williams_c": 130},
        {"pipe_price": 0.0},
        {"energy_price": 0.0, "pump_price": 0.0},
    ],
    ids=" ".join,
)
def test_other_kinds_of_line_find_the_least_of_their_cost(more):
    x = WATER_MAIN | EVERYTHING | more
    found = ps.optimize(**x, outputs=["diameter", "total_cost", *PARTS])
    near = float(found.diameter) * np.exp([-3e-5, 0, 3e-5])
    low, least, high = ps.evaluate(**x, diameter=near).total_cost.values
    assert abs(3e-5 * (high - low) / (2 * (low + high - 2 * least))) < 1e-8
    assert sum(found[name] for name in PARTS) == pytest.approx(least, rel=1e-12)


def test_a_line_list_has_its_own_loads_and_insulation():
    lines = pd.DataFrame({"heat load [kW]": [5000, 200], "insulation thickness [mm]": [50, 25]})
    shared = without(LOAD | HOT, "heat_load") | {"heat_capacity": 4190}
    found = ps.size_lines(lines, {"inputs": shared})
    alone = ps.optimize(**shared, heat_load=[5e6, 2e5], insulation_thickness=[0.05, 0.025])
    np.testing.assert_allclose(found["heat_loss [W]"], alone.heat_loss, rtol=1e-12)
