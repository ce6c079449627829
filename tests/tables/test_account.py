"""Every column is used or named as not used, and no advice chooses for the user."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without

CASES = Path(__file__).parents[1] / "data" / "cases"
STUDY = {"inputs": without(WATER_MAIN, "flow")}
UNPRICED = without(WATER_MAIN, "pipe_price", "price_exponent")
OF_A_NETWORK = without(WATER_MAIN, "flow")
READERS = {
    "lines": ({"Flow (L/s)": [50, 20]}, lambda x, **say: ps.size_lines(x, STUDY, **say)),
    "prices": ({"Size": ["a", "b"], "ID (mm)": [90, 110]}, ps.read_catalogue),
    "links": (
        {"From": ["S", "A"], "To": ["A", "B"], "Demand (L/s)": [2, 1]},
        lambda x, **say: ps.size_network(x, "schedule 40", **OF_A_NETWORK, **say),
    ),
    "duty": (
        {"share": [1, 1], "flow_factor": [1, 0.5]},
        lambda x, **say: ps.optimize(**WATER_MAIN, duty={"file": x, **say}),
    ),
}


@pytest.mark.parametrize("kind", READERS)
def test_numbers_that_no_reader_takes_are_named_in_one_line(kind, said, tmp_path):
    columns, read = READERS[kind]
    quiet = {"Sr. No.": 1, "Rev": 2, "Cost code": 7, "Remarks": "new", "#Check": 3, "Old": 4}
    pd.DataFrame(columns | quiet).to_csv(path := tmp_path / "list.csv", index=False)
    read(path, columns={"ignore": ["Old"]})
    assert said() == ""
    wide = {f"Survey {k} (m)": 1.5 for k in range(40)}
    pd.DataFrame(columns | wide).to_csv(path, index=False)
    read(path)
    line = said().removeprefix(str(path))
    assert "not used: 'Survey 0 (m)'" in line and "and 34 more" in line
    assert "\n" not in line and len(line) < 200


def test_a_lifetime_in_a_price_list_is_read(said):
    assert ps.read_catalogue(CASES / "prices_lifetime.csv").lifetime == (25, 80) and said() == ""


def test_an_input_that_the_catalogue_overrides_is_named_only_if_it_always_does(said):
    def buy(walls):
        sizes = ps.Catalogue(["a", "b"], [0.2, 0.3], [100, 200], walls)
        ps.optimize(**UNPRICED | {"roughness": "1 mm"}, catalogue=sizes)
        return said()

    assert buy([1e-5, None]) == ""
    assert "roughness has no effect, because every size" in buy([1e-5, 1e-5])


def test_an_input_that_every_line_replaces_is_named(said):
    ps.size_lines(
        pd.DataFrame({"flow": [0.05, 0.02], "length": [10, None]}), {"inputs": WATER_MAIN}
    )
    assert "The study's flow has no effect, because every line" in said()
    assert "length has no effect" not in said()


def test_the_examples_raise_no_warning(said):
    ps.size_lines(EXAMPLES / "data" / "farm_links.csv", EXAMPLES / "farm.toml")
    for path in (EXAMPLES / "data").glob("*prices.csv"):
        ps.read_catalogue(path)
    assert said() == ""


def prices(path, **say):
    sizes = ps.read_catalogue(path, **say)
    return [*sizes.diameters, *(sizes.prices or ()), *(sizes.roughness or ())]


def lines(path, **say):
    return ps.size_lines(path, STUDY, **say)["diameter [m]"].tolist()


def links(path, **say):
    return ps.size_network(path, "schedule 40", **OF_A_NETWORK, **say).flow.values.tolist()


# A list, and the same list with nothing left to ask.
UNCLEAR = [
    (prices, "Size,OD (mm),Sch40Wall\na,60.3,0.154", "Size,OD (mm),wall (in)\na,60.3,0.154"),
    (prices, "Size,Bore\na,4", "Size,Bore (in)\na,4"),
    (prices, "Size,Clear,Weight\na,4,9", "Size,Bore (in)\na,4"),
    (prices, "Size,Bore (in),Price\na,4,9", "Size,Bore (in),Price ($/m)\na,4,9"),
    (prices, "Bore (mm),Length,Price\n90,12,60", "Bore (mm),Price per 12 m\n90,60"),
    (prices, "Bore (mm),Annual cost\n90,6", "Bore (mm),Price ($/ft)\n90,6"),
    (prices, "Bore (mm),Annual cost ($/ft/yr)\n90,6", "Bore (mm),Price ($/ft)\n90,6"),
    (prices, "Bore (mm),Roughness\n90,100", "Bore (mm),Roughness (um)\n90,100"),
    (prices, "Bore (mm),Material\n90,PVC", "Bore (mm),Roughness\n90,PVC"),
    (lines, "Tag,Duty,Floor\na,800,3", "Flow (gpm)\n800"),
    (lines, "Flow (L/s),Lenght\n50,300", "Flow (L/s),Length (ft)\n50,300"),
    (lines, "Flow (L/s),Lenght (ft)\n50,300", "Flow (L/s),Length (ft)\n50,300"),
    (lines, "Flow (L/s),Gravity\n50,3.5", "Flow (L/s),API gravity\n50,3.5"),
    (lines, "Flow (L/s),Efficiency\n50,65", "Flow (L/s),Efficiency (%)\n50,65"),
    (lines, "Flow (furlongs)\n50", "Flow (L/s)\n50"),
    (links, "From,To,Draw,Floor\nS,A,30,2", "From,To,Demand (gpm)\nS,A,30"),
]


@pytest.mark.parametrize("read, unclear, meant", UNCLEAR)
def test_pasted_advice_gives_the_right_result_or_another_refusal(
    read, unclear, meant, said, tmp_path
):
    (path := tmp_path / "list.csv").write_text(meant)
    right, before = read(path), len(said())
    path.write_text(unclear)
    try:
        read(path)
        message = said()[before:]
    except ps.InputError as error:
        message = str(error)
    advice = re.findall(r'columns\]: (\w+ = (?:\{.*?\}|".*?"))', message)
    assert advice
    for line in advice:
        try:
            assert read(path, columns=tomllib.loads(line)) == approx(right)
        except ps.InputError as error:
            assert "in place of the dots" in str(error)


def test_walls_in_inches_are_not_taken_for_millimetres():
    path, wall = CASES / "advice_mm.csv", {"title": "Sch40Wall"}
    with pytest.raises(ps.InputError, match="no such pipe has a wall under 0.3 mm"):
        ps.read_catalogue(path, columns={"wall": wall | {"unit": "mm"}})
    sizes = ps.read_catalogue(path, columns={"wall": wall | {"unit": "in"}})
    steel = ps.read_catalogue("schedule 40")
    first = steel.names.index("NPS 2")
    assert sizes.diameters == approx(steel.diameters[first : first + 5], abs=3e-5)
    assert sizes.outer_diameters == approx(steel.outer_diameters[first : first + 5])


def test_a_title_may_run_into_its_unit(said):
    table = pd.DataFrame({"DN no.": [50, 80], "ODmm": [60.3, 88.9], "Wallmm": [4, 5], "PNbar": 16})
    sizes = ps.read_catalogue(table)
    assert (sizes.names, sizes.pressure_rating) == (("50", "80"), (16e5, 16e5))
    assert sizes.diameters == approx([0.0523, 0.0789]) and said() == ""


def test_spare_dimensions_check_the_bore(said):
    table = pd.DataFrame({"ID (mm)": [96.8, 110], "OD (mm)": [110, 160], "Wall (mm)": [6.6, 9.5]})
    assert ps.read_catalogue(table).outer_diameters == approx([0.11, 0.16])
    assert "row 1: the bore that is used does not agree" in said()


def test_outer_diameters_are_described_only_where_they_matter():
    sizes = ps.read_catalogue("schedule 40")
    assert ps.Catalogue(**sizes.describe()) == sizes != sizes.with_outside()
    assert ps.Catalogue(**sizes.with_outside().describe()).outer_diameters == sizes.outer_diameters


def test_a_bore_of_nothing_is_left_out(said):
    sizes = ps.read_catalogue(pd.DataFrame({"ID (in)": [0, 36], "Price ($/ft)": [0, 93.5]}))
    assert sizes.diameters == approx([0.9144]) and "row 0: a bore of 0 is no pipe" in said()
