"""Tables of links in, and the command's words, tables and EPANET files out."""

import shutil

import numpy as np
import pandas as pd
import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

import pipesweep as ps
from cases import EXAMPLES, without, write_study
from network_cases import FARM, FARM_LINKS, FARM_PRICES, WATER, size_farm

STUDY = EXAMPLES / "farm_network.toml"


def links_of(text, **columns):
    rows = [pair.split("-") for pair in text.split()]
    table = pd.DataFrame(rows, columns=["from", "to"], index=range(2, len(rows) + 2))
    return table.assign(**{"length": 100.0, "demand": 0.002, **columns})


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (links_of("S-A A-B S-B"), "row 4, column 'demand': row 3 gives the demand of 'B' already"),
        (links_of("S-A X-Y Y-Z Z-X"), "No open pipe leads from a source to 'X', 'Y', 'Z'"),
        (links_of("S-A A-B R-B"), "second source.*'S', 'R'"),
        (links_of("S-A A-B a-C"), "row 4: no link feeds 'a', .* not connected to 'S'.*mean 'A'"),
        (links_of("S-A A-A"), "row 3: the link goes from 'A' to itself"),
        (links_of("-S S-A"), "row 2, column 'from': the cell is empty"),
        (links_of("S-A A-B", name="P"), "row 2, row 3: both links are called 'P'"),
        (links_of("S-A").drop(columns="to"), "has no column 'to'"),
        (links_of("S-A").drop(columns="length"), "needs a column such as 'length"),
        (links_of("S-A").drop(columns="demand"), "needs a column such as 'demand"),
        (links_of("S-A", demand=0), "no water leaves the source 'S'"),
        (links_of("S-A A-B", demand=[1e-3, -1e-3]), "row 3, column 'demand'"),
        (links_of("S-A A-B", length=[5, np.nan]), "row 3, column 'length': the cell is empty"),
        (links_of("S-A A-B", elevation=[np.nan, 1]), "row 2, column 'elevation': the cell is"),
        (links_of("S-A", elevation=1, static_head=1), "both elevation and static_head"),
        (links_of("S-A", x=1), "needs a column such as 'y'"),
        (links_of("S-A", energy_price=1), "column 'energy_price'.*one value for the whole"),
        (links_of("S-A", elevaton=3), "did you mean elevation"),
    ],
)
def test_a_bad_table_is_refused_with_its_rows(links, message):
    with pytest.raises(ps.InputError, match=message):
        size_farm(links)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flow": 0.1}, "takes no input flow"),
        ({"static_head": 5}, "takes no input static_head"),
        ({"duty": [{"share": 1}]}, "takes no input duty"),
        ({"flow_growth": 0.02}, "takes no input flow_growth"),
        ({"delivery_pressure": "2 bar"}, "as min_pressure_head"),
        ({"wave_speed": 300}, "takes no input wave_speed"),
        ({"model": "gas"}, "cannot take the gas model"),
        ({"task": "evaluate"}, "existing_diameter"),
        ({"catalogue": None}, "needs a catalogue"),
        ({"catalogue": "schedule 40"}, "pipe_price"),
        ({"hours": None}, "also needs hours"),
        ({"max_head": -1}, "at least 0"),
        ({"sorce_head": 1}, "Did you mean 'source_head'"),
        ({"split": "yes"}, "true or false"),
        ({"samples": 64}, "samples needs an input with a distribution"),
        ({"length": [10, 20]}, "the table gives every link its own"),
        ({"outputs": ["reynolds"]}, "Unknown output of a network"),
        ({"density": None}, "Missing inputs"),
    ],
)
def test_what_a_network_cannot_take_is_refused_by_name(changes, message):
    with pytest.raises(ps.InputError, match=message):
        size_farm(**changes)


def test_likely_slips_are_doubted():
    with pytest.warns(ps.InputWarning, match="no source_head"):
        size_farm(links_of("S-A A-B", elevation=[310.0, 320.0]))
    with pytest.warns(ps.InputWarning, match="'A-B' carries more than 'S-A'"):
        size_farm(links_of("S-A A-B", flow=[0.002, 0.005]).drop(columns="demand"))


def test_empty_cells_take_the_shared_value_or_no_limit():
    table = links_of("S-A A-B", min_pressure_head=[np.nan, 3], max_velocity=[0.3, np.nan])
    result = size_farm(table, min_pressure_head=12)
    assert result.pressure_head[0].item() == pytest.approx(12) and 3 <= result.pressure_head[1] < 12
    assert result.velocity[0] <= 0.3 < result.velocity[1]


def words(ran):
    assert ran.code == 0, ran.err
    return " ".join(ran.out.split())


def test_the_command_says_what_to_buy_and_why(cli):
    said = words(cli("network", FARM_LINKS, "--study", STUDY))
    assert "The optimal design for 15 links costs 144,350 per year" in said
    assert "The pump at A lifts 18.00 L/s by 20.82 m" in said
    assert "would cost 150,377 per year. Sizing them together saves 6,026 per year, or 4 %" in said
    assert "1.5 in 4 183.0" in said  # 38 + 43.3 + 89.7 + 12 metres
    best = size_farm()
    assert f"Node {best.link[best.pressure_head.argmin('link')].item()[-1]}," in said
    assert "lifts 285.3 gpm by 68.30 ft" in words(cli("network", "--study", STUDY, "--units=us"))


def test_an_impossible_network_says_why_and_writes_nothing(cli, tmp_path):
    study = write_study(tmp_path / "s.toml", FARM | {"max_head": 9}, catalogue=str(FARM_PRICES))
    said = words(cli("network", FARM_LINKS, "--study", study))
    assert "No design serves" in said and "5 nodes cannot be served" in said and "I lacks" in said
    ran = cli("network", FARM_LINKS, "--study", study, "--out", "sized.csv")
    assert ran.code == 2 and "not written" in ran.err and not (tmp_path / "sized.csv").exists()


def test_other_commands_do_not_pass_over_a_network(cli, tmp_path):
    assert "of a network" in cli("lines", EXAMPLES / "data/farm_links.csv", "--study", STUDY).err
    swept = FARM | {"hours": [1000, 2000]}
    study = write_study(tmp_path / "s.toml", swept, catalogue=str(FARM_PRICES))
    assert "hours is swept" in cli("network", FARM_LINKS, "--study", study).err


@pytest.mark.parametrize("name", ["sized.csv", "sized.xlsx"])
def test_the_sized_table_keeps_its_rows_and_can_be_sized_again(cli, tmp_path, name):
    table = pd.read_csv(FARM_LINKS).assign(note="=1+1")[::-1]
    table.to_csv(tmp_path / "links.csv", index=False)
    words(cli("network", "links.csv", "--study", STUDY, "--split", "--out", name))
    sized = pd.read_csv(name) if name.endswith("csv") else pd.read_excel(name)
    best = size_farm(table, split=True)
    assert list(sized["to"]) == list(table["to"]) and sized["note"][0].lstrip("'") == "=1+1"
    assert list(sized["size"]) == [best.names[int(k)] for k in best["size"]]
    for output in ("diameter", "second_length", "head_loss", "pressure_head"):
        assert sized[f"{output} [m]"].values == pytest.approx(best[output].values, abs=1e-12)
    again = cli("network", name, "--study", STUDY, "--split")
    assert "costs 142,010" in words(again) and not again.err


def test_an_input_is_never_the_output(cli, tmp_path):
    shutil.copy(FARM_LINKS, "links.csv")
    ran = cli("network", "links.csv", "--study", STUDY, "--out", "links.csv", "--overwrite")
    assert ran.code == 2 and "is the input" in ran.err
    with pytest.raises(ps.InputError, match="is the input"):
        size_farm("links.csv", out="links.csv", overwrite=True)
    assert (tmp_path / "links.csv").read_bytes() == FARM_LINKS.read_bytes()


def solved_by_epanet(path):
    """Each node's head and elevation and each link's flow, in the file's units, by ID."""
    toolkit = EpanetAPI(use_project=True, ignore_error_codes=[6])  # a pressure a hair below 0
    toolkit.createproject()
    toolkit.open(str(path), str(path.with_suffix(".rpt")), "")
    toolkit.solveH()
    nodes, links = (range(1, toolkit.getcount(n) + 1) for n in (En.EN_NODECOUNT, En.EN_LINKCOUNT))
    pressures = {
        toolkit.getnodeid(k): toolkit.getnodevalue(k, En.EN_HEAD)
        - toolkit.getnodevalue(k, En.EN_ELEVATION)
        for k in nodes
    }
    flows = {toolkit.getlinkid(k): toolkit.getlinkvalue(k, En.EN_FLOW) for k in links}
    toolkit.close()
    toolkit.deleteproject()
    return pressures, flows


@pytest.mark.parametrize(
    ("options", "litre", "metre"),
    [([], 1, 1), (["--split"], 1, 1), (["--file-units=us"], 15.850323, 1 / 0.3048)],
)
def test_epanet_solves_the_farm_as_we_do(cli, tmp_path, options, litre, metre):
    study = write_study(
        tmp_path / "s.toml",
        FARM | {"fittings_k": 2},
        catalogue=str(FARM_PRICES),
        friction="swamee_jain",
    )
    words(cli("network", FARM_LINKS, "--study", study, "--out", "farm.inp", *options))
    best = size_farm(friction="swamee_jain", fittings_k=2, split="--split" in options)
    pressures, flows = solved_by_epanet(tmp_path / "farm.inp")
    names = best.link.values
    assert [flows[name] / litre for name in names] == pytest.approx(1000 * best.flow.values, 1e-5)
    assert pressures["A"] / metre == pytest.approx(float(best["head"]), rel=1e-5)
    # EPANET's gravity is 0.08 % above ours.
    theirs = [pressures[name[-1]] / metre for name in names]
    assert theirs == pytest.approx(best.pressure_head.values, abs=1e-3 * float(best["head"]))


def test_epanet_agrees_closely_with_hazen_williams(tmp_path):
    inputs = {"roughness": None, "minor_loss_fraction": None, "hazen_williams_c": 140}
    best = size_farm(**inputs, split=True, out=tmp_path / "farm.inp")
    pressures, _ = solved_by_epanet(tmp_path / "farm.inp")
    theirs = [pressures[name[-1]] for name in best.link.values]
    assert theirs == pytest.approx(best.pressure_head.values, abs=3e-5 * float(best["head"]))


def test_epanet_takes_any_names_smooth_walls_and_still_links(tmp_path):
    nodes = ["Tank; [main]", "a b", "a_b", "A_B", "é" * 40, "é" * 41, "水", '"q"']
    table = pd.DataFrame({"from": nodes[:-1], "to": nodes[1:], "length": 200.0})
    table = table.assign(demand=[2e-3] * 6 + [0], x=range(7), y=0.0, existing_diameter=np.nan)
    table.loc[1, "existing_diameter"] = 0.11
    inputs = without(WATER, "roughness") | {"roughness": 0, "capital_charge": 1, "source_head": 30}
    best = ps.size_network(
        table, FARM_PRICES, **inputs, friction="swamee_jain", out=tmp_path / "odd.inp"
    )
    pressures, flows = solved_by_epanet(tmp_path / "odd.inp")
    assert len(pressures) == 8 and len(flows) == 7
    assert pressures["a_b"] == pytest.approx(best.pressure_head.values[1], abs=0.03)
    assert list(pressures.values())[:7] == pytest.approx(best.pressure_head.values, abs=0.03)
