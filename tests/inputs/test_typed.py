"""What engineers type, through the public routes: the right pipe, a warning, or a refusal."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, toml_of, without
from pipesweep.inputs.doubts import doubt, doubts
from pipesweep.inputs.money import study_currency
from pipesweep.inputs.routing import input_for, routed
from pipesweep.inputs.units import inputs_taking
from pipesweep.inputs.variables import INPUTS

pytestmark = pytest.mark.filterwarnings("error::pipesweep.InputWarning")
MAIN = WATER_MAIN | {"flow": "8 L/s"}


def millimetres(**changes):
    return 1e3 * float(ps.optimize(**MAIN | changes).diameter)


def options(inputs):
    return [f"--{name.replace('_', '-')}={x}" for name, x in inputs.items() if x is not None]


def test_c_in_a_demand_is_a_person():
    town = {"flow": None, "people": 4000, "pumping_hours": "16 h", "use_per_head": "135 l/c/d"}
    assert millimetres(**town) == pytest.approx(107.5, abs=0.05)


def test_c_before_a_dollar_is_canada():
    found = millimetres(flow="50 L/s", energy_price="0.12 C$/kWh")
    assert found == pytest.approx(231.6, abs=0.05)


@pytest.mark.parametrize(
    ("name", "typed", "cure", "expected"),
    [
        ("flow", "3 Mm3/year", "3 million m3/year", 311.2),
        ("mass_flow", "2 Mt/year", "2 million t/year", 258.5),
    ],
)
def test_a_capital_m_is_refused_with_a_cure_that_works(name, typed, cure, expected):
    with pytest.raises(ps.InputError, match="ambiguous.*million"):
        millimetres(**{"flow": None, name: typed})
    assert millimetres(**{"flow": None, name: cure}) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("name", "typed", "plain"),
    [
        ("viscosity", "0.001 kg/ms", 0.001),
        ("energy_price", "8 Rs/kWh", "8 /kWh"),
        ("energy_price", "12 cents", 0.12),
        ("length", "1,200 m", 1200),
        ("pipe_price", "$900/100 ft", 900 / 30.48),
        ("static_head", "20 mH2O", 20),
        ("friction", "COLEBROOK", "colebrook"),
        ("friction", "Swamee-Jain", "swamee_jain"),
        ("model", "Lifecycle", "lifecycle"),
        ("roughness", "ductile iron", 1.22e-4),
        ("roughness", "stainless steel", 3e-5),
        ("roughness", "PE100", 1.52e-6),
    ],
)
def test_trade_spellings_give_the_answer_of_the_plain_value(name, typed, plain):
    found, expected = (ps.optimize(**MAIN | {name: value}) for value in (typed, plain))
    assert float(found.total_cost) == pytest.approx(float(expected.total_cost), rel=1e-12)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"viscosity": "32 cSt"}, "Give it as kinematic_viscosity"),
        ({"flow": "5000 lb/h"}, "Give it as mass_flow"),
        ({"pumping_hours": 16}, "as hours, such as '16 h/day'"),
    ],
)
def test_the_command_names_the_input_that_takes_it(cli, change, says):
    ran = cli("size", *options(MAIN | change))
    assert ran.code == 2
    assert says in ran.err


def test_a_bare_roughness_stays_si_and_warns_at_the_callers_line():
    with pytest.warns(ps.InputWarning, match="0.0015 is 1.5 mm; for 0.0015 mm, write") as caught:
        assert millimetres(roughness=0.0015) == pytest.approx(113.8, abs=0.05)
    assert [warning.filename for warning in caught] == [__file__]
    assert millimetres(roughness="0.0015 mm") == pytest.approx(97.6, abs=0.05)
    assert millimetres(roughness="0.0015 m") == pytest.approx(113.8, abs=0.05)


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("flow", 50, "50 L/s"),
        ("viscosity", 1, "1 cP"),
        ("energy_price", 12, "12 c/kWh"),
        ("density", 62.4, "62.4 lb/ft3"),
        ("density", 0.85, "0.85 SG"),
        ("max_diameter", 200, "200 mm"),
        ("hours", 16, "16 h/day"),
    ],
)
def test_an_implausible_bare_number_warns_and_its_unit_silences_that(name, value, meant):
    with pytest.warns(ps.InputWarning, match=f"^{name} {value} is .*; for {meant}"):
        bare = millimetres(**{name: value})
    assert millimetres(**{name: f"{value} {INPUTS[name].unit}"}) == bare


@pytest.mark.parametrize("name", ["static_head", "fittings_k", "max_head"])
def test_what_belongs_to_a_whole_line_warns_with_no_length(name):
    with pytest.warns(ps.InputWarning, match=f"no length, so {name} is set against 1 m"):
        millimetres(length=None, **{name: 20})
    assert millimetres(length=None, static_head=0) == pytest.approx(millimetres(**{name: None}))


def test_each_route_warns_once(cli, tmp_path):
    inputs = MAIN | {"roughness": 0.0015}
    (tmp_path / "study.toml").write_text(toml_of(inputs | {"hours": [3000, 6000]}))
    size = cli("size", "--json", *options(inputs))
    assert json.loads(size.out)["diameter"] == pytest.approx(0.1138, abs=5e-5)
    for ran, in_summary in ((size, 0), (cli("run", "study.toml"), 1)):
        assert ran.code == 0
        assert ran.err.count("for 0.0015 mm, write the unit") == 1  # before any work is done
        assert ran.out.count("for 0.0015 mm, write the unit") == in_summary
    with pytest.warns(ps.InputWarning) as caught:
        ps.evaluate(**inputs, diameter=0.1)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "flow",
    [
        "50",
        np.int64(50),
        [50, 60],
        range(50, 90, 10),
        np.full((300, 300), 50.0),
        pd.Series([50.0, np.nan]),
        {"from": 50, "to": 100, "count": 5},
        {"distribution": "normal", "mean": 50, "sd": 1},
        scipy.stats.norm(50, 3),
    ],
    ids=lambda flow: type(flow).__name__,
)
def test_bare_numbers_are_found_in_any_container(flow):
    (said,) = doubts(MAIN | {"flow": flow})
    assert said.startswith("flow 50 is 50 m³/s; for 50 L/s")


def test_one_stray_in_a_long_column_is_found():
    column = np.full(1000, 0.05)
    assert doubt(INPUTS["flow"], column) is None
    column[500] = 50
    assert "for 50 L/s" in doubt(INPUTS["flow"], column)


@pytest.mark.parametrize(
    "change",
    [
        {"flow": 2.0},
        {"flow": np.geomspace(1e-4, 100, 200)},
        {"roughness": np.geomspace(1e-6, 1e-2, 50)},
        {"roughness": [0.0, 1.5e-6, 1e-3, 3e-3]},
        {"viscosity": 0.5, "density": 920},
        {"viscosity": 1.8e-5, "density": 1.2},
        {"energy_price": {"distribution": "normal", "mean": 0.12, "sd": 0.001}},
        {"static_head": "20 mH2O"},
        {"temperature": 293.15, "delivery_pressure": 2e5, "interest_rate": 0},
        {"viscosity": 1.2e-5, "inlet_pressure": "70 bar"},
        {"viscosity": "0.018 cP", "outlet_pressure": "7 barg", "suction_pressure": "1 bara"},
    ],
)
def test_ordinary_input_never_warns(change):
    assert doubts(MAIN | change) == []


def test_the_examples_never_warn():
    from pipesweep.studies.document import read_document

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the files that they name have their own tests
        studies = {path.name: read_document(path) for path in EXAMPLES.glob("*.toml")}
    found = {name: doubts(x["inputs"]) for name, x in studies.items() if not x.get("network")}
    assert found
    assert not any(found.values()), found


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"temperature": 20}, "is -253.15 °C; for 20 degC"),
        ({"delivery_pressure": 2}, "is 2 Pa; for 2 bar"),
        ({"viscosity": None, "inlet_pressure": "7 bar"}, "absolute; as gauge it would be 14 %"),
        ({"viscosity": None, "outlet_pressure": ["100 psi"]}, "Write psi(a) or psi(g)"),
        ({"viscosity": 0.018, "inlet_pressure": 7e5}, "for 0.018 cP"),
        ({"viscosity": "1,002 cP"}, "read as 1002 cP"),
        ({"length": "1.200 m"}, "or 1200 if the point groups thousands"),
        ({"static_head": "20 mH2O", "density": 850}, "which is not water"),
    ],
)
def test_other_doubts(change, says):
    (said,) = doubts(MAIN | change)
    assert says in said


@pytest.mark.parametrize(
    ("energy", "pipe", "expected"),
    [
        (0.12, 900, None),
        ("12 c/kWh", "900 EUR/m", "EUR"),
        ("$0.12/kWh", "900 CAD/m", "CAD"),
        ("0.12 C$/kWh", "CAD 900/m", "CAD"),
        ("8 INR/kWh", "Rs. 900/m", "INR"),
        ("12 p/kWh", "£900/m", "GBP"),
        ({"from": "$0.1/kWh", "to": "$0.2/kWh", "count": 3}, 900, "$"),
    ],
)
def test_one_currency_by_sign_or_code(energy, pipe, expected):
    assert study_currency({"energy_price": energy, "pipe_price": pipe}) == expected


@pytest.mark.parametrize(
    ("energy", "pipe"),
    [
        ("0.12 USD/kWh", "C$900/m"),
        ("0.12 USD/kWh", "900 AUD/m"),
        ("12 p/kWh", "900 €/m"),
        ("1 JPY/kWh", "900 CNY/m"),
        (["0.1 /kWh", "$0.2/kWh"], "900 EUR/m"),
        (np.array(["0.1 EUR/kWh"]), "$900/m"),
    ],
)
def test_two_currencies_are_refused(energy, pipe):
    with pytest.raises(ps.InputError, match="energy_price is in .* and pipe_price is in"):
        ps.optimize(**MAIN | {"energy_price": energy, "pipe_price": pipe})


@pytest.mark.parametrize(
    ("name", "value", "taker"),
    [
        ("max_pressure_gradient", "10 m/km", "max_head_gradient"),
        ("max_pressure_gradient", "ft/100 ft", "max_head_gradient"),
        ("max_pressure_gradient", ["1 %", "4 ft/100 ft"], "max_head_gradient"),
        ("max_pressure_gradient", "1 bar/km", "max_pressure_gradient"),
        ("max_pressure_drop", {"from": "5 m", "to": "30 ft", "count": 3}, "max_head_loss"),
        ("max_head_loss", "2 psi", "max_pressure_drop"),
        ("delivery_pressure", [0, "20 m"], "delivery_head"),
        ("delivery_pressure", "20 mH2O", "delivery_pressure"),
        ("delivery_pressure", np.array([1e5, 2e5]), "delivery_pressure"),
        ("flow", "5 kg/s", "flow"),
    ],
)
def test_a_head_goes_to_the_input_that_takes_heads(name, value, taker):
    assert input_for(name, value) == taker
    assert list(routed({"length": 1, name: value})) == ["length", taker]


@pytest.mark.parametrize(
    ("inputs", "known", "says"),
    [
        ({"delivery_pressure": ["2 bar", "20 m"]}, INPUTS, "mixes a pressure and a head"),
        ({"delivery_pressure": [2e5, "20 m"]}, INPUTS, "mixes a pressure and a head"),
        ({"max_pressure_drop": "5 m", "max_head_loss": 4}, INPUTS, "both heads"),
        ({"max_pressure_drop": "5 m"}, without(INPUTS, "max_head_loss"), "such as bar or psi"),
    ],
)
def test_what_cannot_be_routed_is_refused(inputs, known, says):
    with pytest.raises(ps.InputError, match=says):
        routed(inputs, known)


def test_the_inputs_that_take_a_unit():
    assert inputs_taking("cSt") == ["kinematic_viscosity"]
    assert inputs_taking("lb/h") == ["mass_flow"]
    assert inputs_taking("m/km") == ["slope", "max_head_gradient"]
    assert inputs_taking("furlongz") == []
