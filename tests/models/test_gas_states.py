"""The real gas in the compressor, states that the models do not cover, and two hard corners."""

import mpmath as mp
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, without
from pipesweep.solving.cautions import raised
from pipesweep.solving.one_case import solve_one

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")

PROPERTIES = ("molar_mass", "compressibility_factor", "heat_capacity_ratio", "viscosity")
NAMED = without(GAS_MAIN, *PROPERTIES, "outlet_pressure")
LIQUID = without(WATER_MAIN, "flow", "density", "viscosity")


def isentropic_rise(fluid, temperature, suction, discharge, stages=1):
    pressures, total = np.geomspace(suction, discharge, stages + 1), 0.0
    for low, high in zip(pressures, pressures[1:], strict=False):
        entropy, enthalpy = (PropsSI(x, "T", temperature, "P", low, fluid) for x in "SH")
        total += PropsSI("H", "S", entropy, "P", high, fluid) - enthalpy
    return total


def one_case(inputs):
    return solve_one(without(inputs, "model"), model=inputs.get("model", "lifecycle"))


def warned(inputs):
    return set(raised({"cautions": one_case(inputs).cautions}))


@pytest.mark.parametrize(
    ("fluid", "temperature", "suction", "line", "stages"),
    [
        ("CO2", 313.15, 30e5, 150e5, 1),
        ("CO2", 313.15, 2e5, 110e5, 4),
        ("hydrogen", 293.15, 30e5, 700e5, 1),
        ("hydrogen", 293.15, 30e5, 700e5, 3),
        ("methane", 288.15, 30e5, 70e5, 1),
        ("nitrogen", 300.0, 1e5, 40e5, 2),
    ],
)
@pytest.mark.parametrize("end", ["inlet_pressure", "outlet_pressure"])
def test_power_is_the_isentropic_rise(fluid, temperature, suction, line, stages, end):
    x = NAMED | {"fluid": fluid, "temperature": temperature, end: line, "length": 5e3}
    found = ps.evaluate(**x, diameter=0.3, suction_pressure=suction, compressor_stages=stages)
    inlet = line if end == "inlet_pressure" else float(found.inlet_pressure)
    rise = isentropic_rise(fluid, temperature, suction, inlet, stages)
    assert found.power == pytest.approx(20 * rise / 0.75, rel=1e-6 if inlet == line else 0.01)


@pytest.mark.parametrize("end", [{"inlet_pressure": 70e5}, {"outlet_pressure": 30e5}], ids=str)
@pytest.mark.parametrize("fluid", ["methane", "hydrogen"])
def test_a_compressor_that_makes_up_the_lines_loss(fluid, end):
    flow = {"methane": 21.0, "hydrogen": 7.0}[fluid]
    found = ps.evaluate(**NAMED | end | {"fluid": fluid, "mass_flow": flow}, diameter=0.3)
    inlet, outlet = (float(end.get(n) or found[n]) for n in ("inlet_pressure", "outlet_pressure"))
    assert inlet > 1.4 * outlet
    rise = isentropic_rise(fluid, 288.15, outlet, inlet)
    assert found.power == pytest.approx(flow * rise / 0.75, rel=0.02)


def test_stages_of_an_ideal_gas_and_their_optimum():
    x = GAS_MAIN | {"suction_pressure": 2e5, "compressor_stages": 3}
    found = ps.optimize(**x)
    rise = (float(found.inlet_pressure) / 2e5) ** (0.3 / 1.3 / 3) - 1
    work = 3 * 0.9 * 8.31446261815324 * 288.15 / 0.018 * 1.3 / 0.3 * rise
    assert found.power == pytest.approx(20 * work / 0.75, rel=1e-12)
    assert found.discharge_temperature == pytest.approx(288.15 * (1 + rise / 0.75), rel=1e-12)
    near = ps.evaluate(**x, diameter=float(found.diameter) * np.array([1 - 1e-5, 1 + 1e-5]))
    assert (near.total_cost > found.total_cost).all()
    with pytest.raises(ps.InputError, match="whole number"):
        ps.optimize(**x | {"compressor_stages": 2.5})


def test_a_hot_discharge_is_told():
    x = NAMED | {"fluid": "hydrogen", "mass_flow": 1.0, "suction_pressure": "1 barg"}
    x |= {"inlet_pressure": "50 barg", "max_pressure_drop": 5e5}
    rise = isentropic_rise("hydrogen", 288.15, 201325, 5101325)
    enthalpy = PropsSI("H", "T", 288.15, "P", 201325, "hydrogen") + rise / 0.75
    real = PropsSI("T", "H", enthalpy, "P", 5101325, "hydrogen")
    assert one_case(x).answer["discharge_temperature"] == pytest.approx(real, rel=0.02)
    assert "hot_discharge" in warned(x)
    assert "hot_discharge" not in warned(x | {"compressor_stages": 3})


def test_a_liquid_that_would_boil_is_told():
    x = LIQUID | {"fluid": "CO2", "temperature": "25 degC", "pressure": "110 barg"}
    x |= {"mass_flow": 63.4, "length": 120e3, "energy_price": 0.05, "pipe_price": 3e3}
    assert one_case(x).answer["pressure_drop"] > 47e5
    assert "would_boil" in warned(x)
    assert "would_boil" not in warned(x | {"max_pressure_drop": "40 bar"})
    assert "would_boil" not in warned(x | {"delivery_pressure": "70 barg"})
    assert "would_boil" in warned(x | {"delivery_pressure": "60 barg"})  # it boils at 64.3 bara
    hot = LIQUID | {"fluid": "water", "flow": 0.05, "temperature": "130 degC", "pressure": "6 bara"}
    assert "would_boil" not in warned(hot)
    assert "would_boil" in warned(hot | {"static_head": 40})
    assert not warned(
        LIQUID | {"fluid": "water", "flow": 0.05, "temperature": 293, "static_head": 90}
    )


def test_a_dense_phase_is_told():
    x = NAMED | {"fluid": "CO2", "temperature": "35 degC", "mass_flow": 63.4, "length": 120e3}
    assert warned(x | {"outlet_pressure": "85 barg"}) & {"dense_phase", "z_drifts"} == {
        "dense_phase"
    }
    assert "dense_phase" in warned(x | {"outlet_pressure": "65 bara"})  # by its inlet
    assert "dense_phase" not in warned(x | {"fluid": "methane", "outlet_pressure": "85 barg"})


def test_lost_heat_is_told():
    bare = WATER_MAIN | {"temperature": 363.0, "ambient_temperature": 283.0, "flow": 5e-4}
    assert "cools" in warned(bare) and "cools" not in warned(bare | {"flow": 0.5})
    steam = NAMED | {"fluid": "steam", "temperature": None, "outlet_pressure": 1e6, "length": 100}
    assert "condenses" in warned(steam | {"ambient_temperature": 283.0})


@pytest.mark.parametrize("roughness", [0.024, 0.026, 0.3])
def test_a_wall_rougher_than_the_price_break_leaves_the_wide_minimum(roughness):
    x = WATER_MAIN | {"flow": 20.0, "roughness": roughness}
    found = ps.optimize(**x, small_price_exponent=2)
    assert found.diameter == pytest.approx(float(ps.optimize(**x).diameter), rel=1e-12)
    assert roughness != 0.026 or found.diameter == pytest.approx(4.508, abs=5e-4)


@pytest.mark.parametrize("length", [1.0, 1e3, 8e4, 3e6])
@pytest.mark.parametrize("above", [3e-10, 1e-7, 1e-4])
def test_the_inlet_pressure_at_the_choking_bore(length, above):
    square = mp.mpf(0.9) * mp.mpf(8.31446261815324) * mp.mpf(288.15) / mp.mpf(0.018)
    choking = mp.sqrt(4 / mp.pi * 20 * mp.sqrt(square) / 2e6)
    bore = float(choking * (1 + above))
    found = ps.evaluate(**GAS_MAIN | {"length": length}, diameter=bore)
    with mp.workdps(40):
        speed = (4 / mp.pi * 20 / mp.mpf(bore) ** 2 / 2e6) ** 2 * square
        loss = speed * float(found.friction_factor) * length / bore
        y = mp.findroot(lambda y: y - 1 - speed * mp.log(y) - loss, 2 + 2 * loss)
    assert found.inlet_pressure == pytest.approx(float(2e6 * mp.sqrt(y)), rel=1e-8)
