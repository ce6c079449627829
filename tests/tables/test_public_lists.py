"""Faults met in public price lists and line lists, each with its right value."""

import tomllib
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import pipesweep as ps

LISTS = Path(__file__).parents[1] / "data" / "lists"
SHARED = {
    "density": 998, "viscosity": "1 cP", "efficiency": 0.7, "hours": 6000, "energy_price": 0.12,
    "interest_rate": 0.06, "lifetime": 30,
}  # fmt: skip
STUDY = {"inputs": SHARED | {"pipe_price": 900, "price_exponent": 1.3}}
COST = "total_cost [1/year]"


def buy(name, **changes):
    best = ps.optimize(catalogue=LISTS / name, flow="8 L/s", length=1000, **SHARED | changes)
    return best.attrs["names"][int(best["size"])], float(best.total_cost)


def test_k_is_the_roughness():
    assert buy("prices_k_mm.csv") == ("A125", approx(4350, abs=0.5))


def test_a_diameter_beside_an_sdr_is_the_outer_one():
    assert buy("prices_sdr.csv") == ("140", approx(1963, abs=0.5))
    assert ps.read_catalogue(LISTS / "prices_sdr.csv").diameters[3] == approx(0.140 * 9 / 11)


def test_two_currencies_are_refused_and_two_names_of_one_are_not():
    with pytest.raises(ps.InputError, match="catalogue is in CAD and energy_price is in USD"):
        buy("prices_cad.csv", energy_price="0.12 USD/kWh")
    assert buy("prices_rupees.csv", energy_price="8 INR/kWh") == buy(
        "prices_rupees.csv", energy_price=8
    )


def test_the_maker_s_names_are_kept():
    listed = ps.read_catalogue(LISTS / "prices_type_names.csv")
    assert listed.names[listed.diameters.index(approx(0.0994))] == "110_PVC_PN10"


@pytest.mark.parametrize(
    "name, names, bores, prices, warning",
    [
        ("costs", ("80", "100"), [0.0825, 0.1071], [310, 390], ""),
        ("series_first", ("99.4 mm", "126.6 mm"), [0.0994, 0.1266], [8, 12], ""),
        ("bare_metres", ("DN25", "DN50", "DN100"), [0.0273, 0.0545, 0.1071], [20, 31, 55], "m."),
    ],
)
def test_lists_that_are_read(said, name, names, bores, prices, warning):
    listed = ps.read_catalogue(LISTS / f"prices_{name}.csv")
    assert (listed.names, listed.diameters, listed.prices) == (names, approx(bores), approx(prices))
    assert said().partition("whole unit; taking ")[2] == warning and bool(said()) == bool(warning)


def pasted(message):
    """The mapping that a message offers, as a study file would hold it."""
    return tomllib.loads(str(message).rpartition("columns]: ")[2])


def test_a_roughness_of_140_is_a_c_factor():
    with pytest.raises(ps.InputError, match="140 looks like a Hazen-Williams C"):
        buy("prices_c_factor.csv")
    title = "Roughness"
    listed = ps.read_catalogue(
        LISTS / "prices_c_factor.csv", columns={"hazen_williams_c [1]": title}
    )
    assert (listed.hazen_williams_c, listed.roughness) == ((140, 140, 140), None)


def test_a_yearly_price_is_annualised_once():
    with pytest.raises(ps.InputError, match="is a yearly price.*capital_charge = 1") as refusal:
        buy("prices_yearly.csv")
    listed = ps.read_catalogue(LISTS / "prices_yearly.csv", columns=pasted(refusal.value))
    inputs = SHARED | {"interest_rate": None, "lifetime": None, "capital_charge": 1}
    costs = ps.evaluate(catalogue=listed, flow="8 L/s", length=1000, **inputs)
    assert costs.capital_cost.values == approx([7000, 9000])


def test_a_subtotal_is_no_line(said):
    sized = ps.size_lines(LISTS / "lines_subtotal.csv", STUDY)
    assert sized[COST].sum() == approx(10279, abs=0.5)
    assert "left out as a total: row 4" in said()


def test_a_list_s_own_titles_are_read(said):
    (line,) = ps.size_lines(LISTS / "lines_own_titles.csv", STUDY).to_dict("records")
    assert (line["diameter [m]"], line[COST]) == (approx(0.2198, abs=5e-5), approx(11627, abs=0.5))
    assert said().startswith("The study's density, viscosity, efficiency have no effect")
    assert "\n" not in said()


@pytest.mark.parametrize("name", ["snake_units", "units_row"])
def test_units_wherever_they_stand(name):
    alone = ps.optimize(**STUDY["inputs"], flow=40 / 3600, length=100)
    assert ps.size_lines(LISTS / f"lines_{name}.csv", STUDY)[COST][0] == approx(alone.total_cost)


def test_an_idle_line_is_flagged_and_the_other_sized():
    sized = ps.size_lines(LISTS / "lines_idle.csv", STUDY)
    alone = ps.optimize(**STUDY["inputs"], flow=0.012, length=400)
    assert sized[COST].tolist() == approx([float(alone.total_cost), float("nan")], nan_ok=True)
    assert sized["flags"].tolist() == ["", "idle"]


def test_an_existing_bore_passes_through(said):
    sized = ps.size_lines(LISTS / "lines_existing_bore.csv", STUDY)
    alone = ps.optimize(**STUDY["inputs"], flow=0.012, length=400)
    assert sized["Inner Diameter [m]"][0] == "0.2" and "not used: 'Inner Diameter [m]'" in said()
    assert sized["diameter [m]"][0] == approx(alone.diameter)


def test_air_gets_the_warning_that_size_gives(cli, tmp_path):
    text = "\n".join(f"{name} = {value!r}" for name, value in STUDY["inputs"].items())
    (tmp_path / "study.toml").write_text(f"[inputs]\n{text}")
    printed = " ".join(cli("lines", LISTS / "lines_air.csv", "--study", "study.toml").out.split())
    assert "gas_expands on 1 line (A-1): a gas would lose" in printed
    assert "sized independently" in printed and "pipesweep network" in printed
    assert "gas_expands" in ps.size_lines(LISTS / "lines_air.csv", STUDY)["cautions"][0]


def test_a_merged_cell_counts_for_each_row(tmp_path):
    book = openpyxl.Workbook()
    rows = [
        ["line", "flow [L/s]", "viscosity [cP]"],
        ["a", 8, 900],
        ["b", 8],
        ["c", 8],
        ["d", 8, 2],
    ]
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("C2:C4")
    book.save(tmp_path / "lines.xlsx")
    alone = ps.optimize(**STUDY["inputs"] | {"flow": 0.008, "viscosity": ["900 cP"] * 3 + ["2 cP"]})
    assert ps.size_lines(tmp_path / "lines.xlsx", STUDY)[COST].values == approx(alone.total_cost)


@pytest.mark.parametrize("cell", ["(2.5)", "2.5-"])
def test_an_accountant_s_minus(tmp_path, cell):
    (tmp_path / "lines.csv").write_text(f"flow [L/s],length [m],static head [m]\n8,1000,{cell}\n")
    sized = ps.size_lines(tmp_path / "lines.csv", STUDY)
    alone = ps.optimize(**STUDY["inputs"], flow=0.008, length=1000, static_head=-2.5)
    assert (sized["static head [m]"][0], sized[COST][0]) == (-2.5, approx(alone.total_cost))
