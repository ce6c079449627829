"""Fluids, fittings and pressures by line, and lists that hold both liquids and gases."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without

COST, BORE = "total_cost [1/year]", "diameter [m]"
NO_FLUID = without(WATER_MAIN, "density", "viscosity")
MONEY = without(NO_FLUID, "flow", "length")
GAS_MAIN = {
    "length": 80e3, "roughness": 4.5e-5, "efficiency": 0.75, "hours": 8000, "energy_price": 0.08,
    "pipe_price": 1500, "price_exponent": 1.3, "interest_rate": 0.06, "lifetime": 30,
}  # fmt: skip


@pytest.fixture
def size(tmp_path):
    def size(text, inputs=WATER_MAIN, **study):
        (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
        return ps.size_lines(tmp_path / "lines.csv", {"inputs": inputs, **study})

    return size


def alone(inputs=WATER_MAIN, **changes):
    return approx(float(ps.optimize(**inputs | changes).total_cost), rel=1e-9)


@pytest.mark.parametrize(
    "text, bore, cost",  # from a scan of the cost
    [
        ("Hazen-Williams C\n140", 0.2336969, 12515.780),
        ("Fluid,Temp (°C)\nHot water,80", 0.2279296, 12016.633),
        ("Delivery pressure (bar)\n2", 0.2316278, 22606.740),
        ("L (m),90° elbows,Globe valves,Check valves,Tee run\n30,6,1,1,", 0.2979116, 528.658),
        ("L (m),Fittings\n30,elbow_90=6; globe valve=1; check_valve=1", 0.2979116, 528.658),
        ("Max dP (Pa/m)\n30", 0.2564424, 12689.865),
        ("Flow growth (%),Roughness growth (mm/year)\n2,0.02", 0.2729235, 15131.684),
    ],
)
def test_columns_of_real_lines(size, text, bore, cost):
    (line,) = size(text).to_dict("records")
    assert (line[BORE], line[COST]) == (approx(bore, abs=1e-7), approx(cost, abs=1e-3))


def test_a_price_list_s_classes_decide():
    inputs = {
        "flow": 0.06, "length": 6000, "static_head": 95, "density": 998, "viscosity": 1e-3,
        "roughness": 1.52e-6, "efficiency": 0.75, "hours": 6000, "energy_price": 0.15,
        "interest_rate": 0.05, "lifetime": 25,
    }  # fmt: skip
    prices = Path(__file__).parents[1] / "data" / "lists" / "pe_classes.csv"
    lines = pd.DataFrame({"flow": [0.06, 0.06], "wave_speed": [None, 300]})
    sized = ps.size_lines(lines, {"catalogue": prices, "inputs": inputs})
    assert sized["size"].tolist() == ["400 PN10", "315 PN16"]
    assert sized[COST].tolist() == approx([148412.7, 153872.9], abs=0.05)


def test_a_limit_is_a_pressure_or_a_head_cell_by_cell(size):
    inputs = WATER_MAIN | {"max_pressure_gradient": "1 m/km"}
    sized = size("Tag,Max gradient\na,30 Pa/m\nb,2 m/km\nc,\n", inputs)
    limits = ("30 Pa/m", "2 m/km", "1 m/km")
    assert sized[COST].tolist() == [alone(max_pressure_gradient=limit) for limit in limits]


def test_a_line_s_own_numbers_come_before_its_fluid(size, said):
    text = """Fluid,Temp (C),Pressure (barg),SG,Visc (cP)
Water,150,10,,
Crude oil,AMB,ATM,0.86,12
Water,60,,1.1,
,40,,,
"""
    warm = ps.optimize(**NO_FLUID, fluid="water", temperature="60 C")
    assert size(text, NO_FLUID | {"fluid": "sea water"})[COST].tolist() == [
        alone(NO_FLUID, fluid="water", temperature="150 C", pressure="10 barg"),
        alone(density=860, viscosity=0.012),
        alone(density=1100, viscosity=float(warm.viscosity)),
        alone(NO_FLUID, fluid="sea water", temperature="40 C"),
    ]
    assert said() == ""


@pytest.mark.parametrize(
    "text, warning",
    [
        ("Fluid,Temp (C),L (m)\nCWS,30,1000", "the name is unknown in row 2, so the study's"),
        ("Fluid,L (m)\nWater,1000", "there is no temperature in row 2, so the study's"),
    ],
)
def test_a_fluid_that_cannot_be_used_is_said(size, said, text, warning):
    assert size(text)[COST].tolist() == [alone()]
    assert warning in said()


def test_a_gas_line_is_sized_by_the_gas_model(size, said):
    text = """Phase,Flow,Unit,kg/m3,cP,MW,Z factor,Cp/Cv,Temp (C),Outlet pressure (bara)
V,20,kg/s,,0.012,18,0.9,1.3,15,20
L,50,L/s,998,1,,,,15,20
"""
    sized = size(text, GAS_MAIN)
    assert sized[BORE][0] == approx(0.4142721, abs=1e-7)
    assert sized[COST].tolist() == [
        approx(3801821.4, abs=0.05),
        alone(GAS_MAIN, flow=0.05, density=998, viscosity=1e-3),
    ]
    assert sized["inlet_pressure [Pa]"].tolist() == approx([3220162, float("nan")], nan_ok=True)
    assert sized["head [m]"].isna().tolist() == [True, False] and said() == ""


def test_the_state_of_a_named_fluid_decides_its_model(size, said):
    text = """Fluid,Flow (kg/h),Temp (C),Pressure (barg),Length (m),Lift (m)
Propane,9000,20,15,500,5
Propane,9000,20,3,500,5
Steam,9000,,8,500,
Air,NNF,,,,
"""
    inputs = MONEY | {"max_velocity": 3}
    sized = size(text, inputs, gas={"max_velocity": 20}, outputs=["total_cost", "head", "mach"])
    line = MONEY | {"mass_flow": 2.5, "length": 500}
    propane, gas = {"fluid": "propane", "temperature": "20 C"}, {"model": "gas", "max_velocity": 20}
    assert sized[COST][:3].tolist() == [
        alone(line, **propane, pressure="15 barg", static_head=5, max_velocity=3),
        alone(line, **propane, **gas, inlet_pressure="3 barg"),
        alone(line, fluid="steam", **gas, inlet_pressure="8 barg"),
    ]
    assert sized["flags"][3] == "idle"
    assert said().endswith("is not used in row 3, whose model has no input static_head.")


def test_a_liquid_s_velocity_limit_does_not_bind_a_gas(size, said):
    text = "Fluid,Flow (scfm),Temp (F),Pressure (psi),Length (ft)\nAir,500,70,100,800"
    air = {"fluid": "air", "temperature": "70 F", "inlet_pressure": "100 psia", "length": "800 ft"}
    sized = size(text, MONEY | {"max_velocity": 1})
    assert sized[COST].tolist() == [alone(MONEY, model="gas", standard_flow="500 scfm", **air)]
    assert "not take the study's max_velocity" in said() and "is read as absolute" in said()


def test_the_specific_gravity_of_a_gas_is_against_air(size):
    text = "Flow (MMSCFD),SG,Visc (cP),Temp (F),Inlet pressure (psig)\n50,0.65,0.011,60,800"
    gas = {"gas_gravity": 0.65, "viscosity": 1.1e-5, "heat_capacity_ratio": 1.3}
    state = {"standard_flow": "50 MMSCFD", "temperature": "60 F", "inlet_pressure": "800 psig"}
    sized = size(text, GAS_MAIN, gas={"heat_capacity_ratio": 1.3})
    assert sized[COST].tolist() == [alone(GAS_MAIN, model="gas", **gas, **state)]


@pytest.mark.parametrize(
    "text, message",
    [
        ("Fluid,Temp (C)\nWater,20\nWater,30\nWater,120", "row 4: .*boil"),
        ("Fluid,Temp (C)\nWatter,20", "row 2, column 'Fluid': Unknown fluid.*'water'"),
        ("Fluid,L (m)\nWater,20", "Missing inputs. Give temperature"),
        ("Fluid,Flow (cfm),Temp (C),P (barg)\nAir,20,20,7", "row 2.*takes no flow.*scfm"),
        ("Fluid,Flow (kg/s),Temp (C)\nAir,2,20", "Give inlet_pressure or.*as gas lines"),
        ("Phase,Flow (kg/s)\nL,2\nV/L,2", "row 3: no model sizes two-phase"),
        ("Fluid,Temp (C),Elbows\nWater,20,-1", "row 2, column 'Elbows'.*must be from 0"),
    ],
)
def test_a_line_that_cannot_be_sized_is_named(size, text, message):
    with pytest.raises(ps.InputError, match=message):
        size(text, NO_FLUID)


def test_rules_are_compared_on_the_liquid_lines():
    compared = ps.compare_rules(EXAMPLES / "data" / "plant_lines.xlsx", EXAMPLES / "plant.toml")
    assert compared["standard_cost"].notnull().values.tolist() == [True] * 5 + [False] * 3
    flow = 60000 * 0.45359237 / 3600 / 952.5  # water at 227 °F, from steam tables
    assert float(compared["diameter"].sel(rule="bresse")[2]) == approx(1.5 * flow**0.5, rel=1e-3)


def test_the_plant_s_lines_keep_their_limits_in_us_units(said):
    sized = ps.size_lines(
        EXAMPLES / "data" / "plant_lines.xlsx", EXAMPLES / "plant.toml", file_units="us"
    )
    running = sized[~sized["flags"].str.contains("idle")]
    assert len(running) == 7
    limits = running["Max dP [psi/100 ft]"]
    assert (running["pressure_gradient [psi/100 ft]"] <= limits).all()
    bore = running["diameter [in]"][0]
    assert running["velocity [ft/s]"][0] == approx(0.408498 * 1200 / bore**2, rel=1e-5)


def test_only_a_limit_gives_an_idle_line_a_size(size):
    text = "Flow (L/s),Hours,Max vel (m/s),Min dia (mm)\n50,6000,,\n0,6000,2,\n0,6000,,50\n50,0,2,"
    sized = size(f"{text}\n50,0,,\n", catalogue="schedule 40")
    assert sized["size"].fillna("").tolist() == ["NPS 10", "", "NPS 2", "NPS 8", ""]
    assert sized["flags"].tolist() == ["", *["idle"] * 4]


def test_a_service_names_the_fluid_if_nothing_else_does(size, said):
    text = "Service,Flow (kg/s),Temp (°C),Pressure (bara)\nCooling water,50,80,3\nSteam (sat.),2,,9"
    water = {"flow": None, "mass_flow": 50, "temperature": "80 °C", "pressure": 3e5}
    steam = {"flow": None, "mass_flow": 2, "inlet_pressure": "9 bara", "model": "gas"}
    assert size(text, without(NO_FLUID, "flow"))[COST].tolist() == [
        alone(NO_FLUID, fluid="water", **water),
        alone(NO_FLUID, fluid="saturated steam", **steam),
    ]
    assert said() == ""


def test_an_unknown_gas_never_gets_the_properties_of_the_study_s_liquid(size):
    with pytest.raises(ps.InputError, match="row 3.*Unknown fluid 'Fuel gas'"):
        size("Fluid,Flow (kg/s)\nGas oil,50\nFuel gas,2")
