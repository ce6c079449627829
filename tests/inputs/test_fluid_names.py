"""The names of fluids."""

import pickle
import subprocess
import sys

import pytest
from CoolProp import __version__ as COOLPROP
from CoolProp.CoolProp import PropsSI, get_global_param_string

from pipesweep.common.errors import InputError
from pipesweep.inputs.fluids import named_fluid

needs_8 = pytest.mark.skipif(COOLPROP.startswith("7."), reason="these data came with CoolProp 8")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (" Water ", "water"),
        ("H₂O", "water"),
        ("cooling_water", "water"),
        ("Groundwater", "water"),
        ("Seawater", "sea water"),
        ("sea water (3.5 %)", "sea water"),
        ("seawater 42 ppt", "sea water 42 g/kg"),
        ("MEG 30%", "30% ethylene glycol by mass"),
        ("water + ethylene glycol (32,5 wt%)", "32.5% ethylene glycol by mass"),
        ("40 vol% PG", "40% propylene glycol by volume"),
        pytest.param("100% propylene glycol", "pure propylene glycol", marks=needs_8),
        ("compressed air", "air"),
        ("Natural Gas", "natural gas (as methane)"),
        ("water vapor", "steam"),
        ("sat. steam", "saturated steam"),
        ("H2", "hydrogen"),
        ("CO₂", "carbon dioxide"),
        ("supercritical CO2", "carbon dioxide"),
        ("hydrogen sulphide", "hydrogen sulfide"),
        ("R-134a", "R134a"),
        ("R717", "ammonia"),
        ("propane", "n-propane"),
        ("liquid N2", "liquid nitrogen"),
        ("ammonia (vapour)", "ammonia gas"),
    ],
)
def test_a_spelling_gives_a_name_that_reads_back(text, name):
    fluid = named_fluid(text)
    assert fluid.name == name
    assert named_fluid(name) == named_fluid(fluid) == pickle.loads(pickle.dumps(fluid)) == fluid


def test_each_pure_fluid_is_known_or_has_no_viscosity():
    # Propylene glycol is taken for a solution that lacks its share.
    for name in set(get_global_param_string("FluidsList").split(",")) - {"PropyleneGlycol"}:
        try:
            fluid = named_fluid(name)
        except InputError as error:
            assert "has no viscosity" in str(error)
            with pytest.raises(ValueError, match="not available"):
                PropsSI("V", "T", PropsSI("Tcrit", name), "P", 1e3, name)
        else:
            assert fluid.library_name == name
            assert named_fluid(fluid.name) == fluid


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("watr", "Did you mean 'water'"),
        ("hydrogn", "Did you mean 'hydrogen'"),
        ("25% ethylen glykol", "Did you mean '25% ethylene glycol'"),
        ("diesel", "Known are water.*give density and viscosity"),
        ("LPG", "mixture: name 'liquid propane'"),
        ("sewage", "mixture: name 'water'"),
        ("water gas", "Unknown fluid"),
        ("30% methanol", "Unknown fluid"),
        ("Water&Ethanol", "Unknown fluid"),
        ("", "Unknown fluid"),
        ("30% glycol", "must name the glycol"),
        ("propylene glycol", "its share in water"),
        ("100% ethylene glycol", "from 0 to 60 % by mass"),
        ("-30% MEG", "from 0 to 60 %"),
        ("5% MEG by volume", "from 10 to 60 % by volume"),
        ("sea water 35%", "from 0 to 120 g/kg"),
        ("sea water 35", "State salinity"),
        (["water", "air"], "one name"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        named_fluid(text)


@pytest.mark.parametrize(
    ("text", "temperature", "pressure", "phase"),
    [
        ("water", 400, None, "liquid"),
        ("steam", None, 1e6, "gas"),
        ("sea water", None, None, "liquid"),
        ("air", None, None, "gas"),
        ("ethanol", None, None, "liquid"),
        ("propane", 293, 5e5, "gas"),
        ("propane", 293, 1e6, "liquid"),
        ("CO2", 320, 1e7, "gas"),
        ("liquid nitrogen", None, None, "liquid"),
    ],
)
def test_the_phase_that_is_meant(text, temperature, pressure, phase):
    assert named_fluid(text).usual_phase(temperature, pressure) == phase


def test_common_names_do_not_import_coolprop():
    code = """if True:
        import sys
        from pipesweep.inputs.fluids import named_fluid
        for name in ("water", "sea water", "30% MEG", "air", "steam", "natural gas"):
            assert named_fluid(name).library.startswith("CoolProp ")
        assert "CoolProp" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], check=True)
