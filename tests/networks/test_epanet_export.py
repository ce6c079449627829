"""What EPANET itself shows of a design that we wrote."""

import pandas as pd
import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

import pipesweep as ps
from network_cases import FARM_PRICES


def test_the_liquids_pressure_the_pumps_power_and_names_in_any_script(tmp_path):
    nodes = ["水塔", "Насос 1", "गाँव"]
    links = pd.DataFrame({"from": nodes[:-1], "to": nodes[1:], "length": 200.0, "demand": 0.009})
    inputs = {"density": 1200, "viscosity": 1e-3, "efficiency": 0.6, "hours": 4000}
    inputs |= {"energy_price": 0.2, "capital_charge": 0.1, "min_pressure_head": 15}
    out = tmp_path / "brine.inp"
    best = ps.size_network(links, FARM_PRICES, **inputs, out=out, file_units="us")
    toolkit = EpanetAPI(use_project=True)
    toolkit.createproject()
    toolkit.open(str(out), str(tmp_path / "brine.rpt"), "")
    toolkit.solveH()
    psi = toolkit.getnodevalue(toolkit.getnodeindex("水塔"), En.EN_PRESSURE)
    kilowatts = toolkit.getlinkvalue(toolkit.getlinkindex("pump"), En.EN_ENERGY)
    assert toolkit.getnodeindex("Насос_1") and toolkit.getnodeindex("गाँव")
    toolkit.close()
    toolkit.deleteproject()
    pascals = 1200 * 9.80665 * float(best["head"])
    assert psi == pytest.approx(pascals / 6894.757, rel=2e-3)
    assert kilowatts == pytest.approx(pascals * 0.018 / 0.6 / 1000, rel=2e-3)
