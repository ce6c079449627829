"""EPANET files in and out, tables with loops, and what is refused."""

import re

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from looped_cases import opened, pipes_on_sale, town

ASKED = {"catalogue": pipes_on_sale(), "min_pressure_head": 30, "capital_charge": 1, "trials": 1500}
WATER = {"density": 1000, "kinematic_viscosity": 1.0219e-6, "hazen_williams_c": 120}
RING = pd.DataFrame(
    {
        "from": ["R", "A", "A", "B", "C"],
        "to": ["A", "B", "C", "D", "D"],
        "length [m]": [900, 500, 700, 600, 300],
        "elevation [m]": [20, 15, 18, 12, None],
        "demand [L/s]": [3, 8, 5, 9, None],
    }
)


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8-sig", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r")]
)
def test_only_the_diameters_change(encoding, ending, tmp_path):
    text = town(3, TAGS="LINK P1 150", OPTIONS=f"Hydraulics Save {tmp_path / 'saved'}")
    text = text.replace("[PIPES]\n", "[Pipes] ; Straße\n;P1 J0 J1 1 150 1\n").replace("J4", "Jé4")
    text = text.replace(" 150 120 0.5", "\t150\t120 0.5 ; 150 mm").replace("\n", ending) + "\0\0"
    (tmp_path / "town.INP").write_bytes(text.encode(encoding))
    best = ps.size_network(tmp_path / "town.INP", **ASKED, out=tmp_path / "sized.inp")
    sized = (tmp_path / "sized.inp").read_bytes().decode(encoding).split(ending)
    for old, new in zip(text.split(ending), sized, strict=True):
        if new != old:
            found = f"{1000 * float(best.diameter.sel(link=old.split()[0])):g}"
            assert new == re.sub(r"^((?:\S+\s+){4})\S+", rf"\g<1>{found}", old)
    assert sized != text.split(ending) and "Jé4" in best.node and not (tmp_path / "saved").exists()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (town(2, PIPES="X J0 Nowhere 1 1 1"), {}, "Error 203.*Nowhere.* in line 18: 'X J0 Nowhere"),
        (town(2, JUNCTIONS="Alone 0"), {}, "EPANET refuses town.inp.*Alone"),
        ("from,to\n1,2\n", {}, "EPANET refuses town.inp"),
        (town(2), {"keep": ["p1"]}, "keep names the pipe 'p1'.*Did you mean 'P1'"),
        (town(2), {"keep": "P1", "optional": "P1"}, "both kept and optional"),
        (town(2), {"roughness": 1e-4}, "takes no roughness"),
        (town(2), {"fluid": "water"}, "takes no fluid"),
        (town(2), {"split": True}, "leave split out"),
        (town(2), {"energy_price": 1, "hours": 99, "efficiency": 1}, "has no pump"),
        (town(2), {"nodes": {"J9": {"min_pressure_head": 1}}}, "names the node 'J9'"),
        (town(2), {"loadings": {"a": {"close": "P1"}}}, "Did you mean 'closed'"),
        (town(2), {"loadings": {"a": {"closed": "S0"}}}, "source to 'J0'.* in the loading 'a'"),
        (town(2), {"loadings": {"a": {"time": 7200}}}, "past the end of town.inp"),
        (town(2), {"loadings": {"a": {"extra_demand": {"R0": 1}}}}, "the junction 'R0'"),
        (town(2), {"loadings": {"a": {"demand_factor": [1, 2]}}}, "takes one value here"),
        (town(2), {"trials": 0}, "trials must be a whole number"),
        (town(2), {"min_diameter": 2}, "No size lies between"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_is_named(text, keys, message, tmp_path):
    (tmp_path / "town.inp").write_text(text)
    with pytest.raises(ps.InputError, match=message):
        ps.size_network(tmp_path / "town.inp", **ASKED | keys)


def test_a_table_is_sized_as_the_same_network_in_a_file_is(tmp_path):
    (tmp_path / "ring.inp").write_text(
        "[JUNCTIONS]\nA 20 3\nB 15 8\nC 18 5\nD 12 9\n[RESERVOIRS]\nR 62\nS 55\n[PIPES]\n"
        "1 R A 900 1 120\n2 A B 500 1 120\n3 A C 700 1 120\n4 B D 600 1 120\n5 C D 300 1 120\n"
        "6 S D 2000 1 120\n7 A B 500 80 120\n[OPTIONS]\nUnits LPS\n"
    )
    more = pd.DataFrame({"from": ["S", "A"], "to": ["D", "B"], "length [m]": [2000, 500]})
    table = pd.concat([RING, more], ignore_index=True)
    table["source_head [m]"] = [62, *[None] * 4, 55, None]
    table["existing_diameter [mm]"] = [*[None] * 6, 80]
    with pytest.warns(ps.InputWarning, match="a second 'A-B' is taken as a parallel pipe"):
        ours = ps.size_network(table, **ASKED, **WATER, out=tmp_path / "us.inp", file_units="us")
    theirs = ps.size_network(tmp_path / "ring.inp", **ASKED, keep=7)
    assert float(ours.total_cost) == pytest.approx(float(theirs.total_cost))
    assert ours.flow.values == pytest.approx(theirs.flow.values, abs=1e-8)
    with opened(tmp_path / "us.inp") as project:
        assert 0.3048 * project.pressures() == pytest.approx(ours.pressure_head[:4], abs=1e-3)


def test_a_sized_table_can_be_sized_again(tmp_path):
    keys = ASKED | WATER | {"source_head": 62, "loadings": {"a": {}, "b": {"closed": "A-B"}}}
    first = ps.size_network(RING, **keys, out=tmp_path / "sized.xlsx")
    again = ps.size_network(f"{tmp_path}/sized.xlsx#Links", **keys)
    assert float(again.total_cost) == float(first.total_cost)
    nodes = pd.read_excel(tmp_path / "sized.xlsx", "Nodes")
    assert nodes["pressure_head in b [m]"].values == pytest.approx(first.pressure_head[1])


@pytest.mark.parametrize("setting", [0, 12])
def test_a_valve_parts_a_main_into_two_that_are_sized_alone(setting):
    main = {"from": list("RABC"), "to": list("ABCD"), "length": 800.0, "demand": 0.004}
    main = pd.DataFrame(main | {"elevation": [160, 150, 120, 105]})
    keys = ASKED | WATER | {"min_pressure_head": 10}
    valved = main.assign(valve_setting=[None, setting, None, None])
    whole = ps.size_network(valved, **keys, source_head=185)
    del keys["trials"]
    upper = ps.size_network(main[:2].assign(demand=[0.004, 0.012]), **keys, source_head=185)
    lower = ps.size_network(main[2:], **keys, source_head=150 + setting)
    assert float(whole.total_cost) == pytest.approx(float(upper.total_cost + lower.total_cost))
    assert float(whole.pressure_head.sel(node="B")) == pytest.approx(setting, abs=1e-5)


def test_a_pump_of_free_head_against_a_sweep_of_the_source():
    keys = ASKED | WATER | {"capital_charge": 0.1}
    best = ps.size_network(
        RING, **keys, source_head=30, efficiency=0.7, hours=4000, energy_price=0.1
    )
    a_metre = 9.80665 * 0.025 / 0.7 * 4000 * 0.1
    assert float(best.energy_cost) == pytest.approx(a_metre * float(best["head"]), 1e-6)
    assert float(best.pressure_head[:4].min()) == pytest.approx(30, abs=1e-6)
    heads = float(best["head"]) + np.array([-4, -2, 0.001, 2, 5, 15])
    totals = ps.size_network(RING, **keys, source_head=30 + heads).total_cost + a_metre * heads
    assert float(totals.min()) == pytest.approx(float(best.total_cost), 1e-4)


def test_carbon_and_heat_count_as_they_do_in_a_tree():
    keys = (
        ASKED | WATER | {"source_head": 30, "efficiency": 0.7, "hours": 4000, "energy_price": 0.1}
    )
    keys |= {"energy_carbon": 0.4, "carbon_price": 0.3, "trials": None, "capital_charge": 0.1}
    keys |= {"temperature": 353, "ambient_temperature": 283, "heat_price": 0.02}
    keys |= {"insulation_thickness": 0.03, "insulation_conductivity": 0.04}
    tree, looped = (ps.size_network(RING[:4], **keys, margin=margin) for margin in (None, 0))
    assert float(looped.gap) == 0 and (tree["size"] == looped["size"]).all()
    for name in (
        "total_cost",
        "capital_cost",
        "energy_cost",
        "carbon_cost",
        "emissions",
        "heat_cost",
    ):
        assert float(looped[name]) == pytest.approx(float(tree[name]), 1e-3)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (RING.assign(flow=0.01), {}, "the flows follow from the sizes"),
        (RING.fillna(13), {}, "row 3 gives the elevation of 'D' already"),
        (RING.replace({"from": {"C": "c"}}).assign(source_head=None), {}, "no link feeds 'R', 'c'"),
        (RING, {"keep": "A-B"}, "has no bore"),
        (RING, {"loadings": {"a": {"time": 3}}}, "a table has no patterns"),
        (RING, {"fittings": "elbow_90=2"}, "Give fittings_k"),
    ],
)
def test_a_bad_table_with_loops_is_named(table, keys, message):
    with pytest.raises(ps.InputError, match=message):
        ps.size_network(table, **ASKED | WATER | keys, source_head=60)
