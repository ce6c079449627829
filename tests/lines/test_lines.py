"""Line lists: each row is sized as `optimize` sizes it alone, and nothing of the list is lost."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without

LINKS, FARM = EXAMPLES / "data" / "farm_links.csv", EXAMPLES / "farm.toml"
STUDY = {"inputs": WATER_MAIN}
COST = "total_cost [1/year]"


@pytest.fixture
def size(tmp_path):
    def size(text, study=STUDY, **options):
        (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
        return ps.size_lines(tmp_path / "lines.csv", study, **options)

    return size


def alone(**changes):
    return float(ps.optimize(**{**WATER_MAIN, **changes}).total_cost)


def test_columns_override_the_study_and_others_pass_through(size):
    sized = size("Tag,Flow (m3/h),Notes,length [km]\n007,180,a,1\nP-2,36,,0.25\n")
    assert sized.columns.tolist() == [
        *["Tag", "Flow (m3/h)", "Notes", "length [km]", "diameter [m]", COST],
        *["capital_cost [1/year]", "energy_cost [1/year]", "velocity [m/s]", "reynolds"],
        *["friction_factor", "head [m]", "power [W]", "status", "flags"],
    ]
    assert sized.iloc[:, :4].values.tolist() == [["007", 180, "a", 1], ["P-2", 36, "", 0.25]]
    assert sized["diameter [m]"][0] == approx(0.2316278, abs=1e-7)
    assert sized[COST].tolist() == approx([12321.0257, alone(flow=0.01, length=250)])


def test_a_dataframe_keeps_its_index_and_columns_and_is_not_changed(tmp_path):
    frame = pd.DataFrame(
        {
            "flow": [0.05, 0.01],
            "roughness": ["steel", "PVC"],
            "laid": pd.to_datetime(["2020", None]),
        },
        index=pd.Index(["b", "a"], name="line"),
    )
    before = frame.copy()
    sized = ps.size_lines(frame, STUDY, out=tmp_path / "out.xlsx")
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(sized[frame.columns], before)
    assert sized[COST].tolist() == approx([alone(), alone(flow=0.01, roughness=1.52e-6)])
    assert pd.read_excel(tmp_path / "out.xlsx")["line"].tolist() == ["b", "a"]


def test_an_empty_row_of_a_dataframe_is_not_lost_silently(said):
    sized = ps.size_lines(pd.DataFrame({"flow": [0.05, np.nan, 0.01]}), STUDY)
    assert sized.index.tolist() == [0, 2]
    assert "1 empty row, from row 1" in said()


def test_a_line_whose_cells_look_like_titles_is_no_header(size):
    sized = size("Kind,Service,flow [L/s]\nHose,Suction,5\nPipe,Discharge,50\n")
    assert sized["Service"].tolist() == ["Suction", "Discharge"]


def test_a_long_list_keeps_its_order():
    flow = np.random.default_rng(1).uniform(0.001, 1, 150_000)
    study = {**STUDY, "outputs": ["diameter"]}
    sized = ps.size_lines(pd.DataFrame({"flow": flow}), study)
    assert sized.columns.tolist() == ["flow", "diameter [m]", "status", "flags"]
    assert np.array_equal(
        sized["diameter [m]"], ps.optimize(**WATER_MAIN | {"flow": flow}).diameter
    )


@pytest.mark.parametrize(
    "text, changes",
    [
        ("mass_flow [t/h]\n36", {"flow": 10 / 998}),
        ("Flow rate (gpm),Length ft\n100,1000", {"flow": "100 gpm", "length": 304.8}),
        ("flow_L_per_s,static head in m\n5,-3", {"flow": 0.005, "static_head": -3}),
        ("flow [L/s]\n2 m3/h", {"flow": 2 / 3600}),
        ("flow [L/s]\n2,5", {"flow": 0.0025}),
        ("efficiency [%],interest_rate [-]\n80,5%", {"efficiency": 0.8, "interest_rate": 0.05}),
        ("energy price (c/kWh),hours [h/day]\n20,8", {"energy_price": 0.2, "hours": 2922}),
        ("capital_charge\n0.1", {"capital_charge": 0.1, "interest_rate": None, "lifetime": None}),
        ("people,use_per_head [L/day],pumping_hours\n1950,250,2.5", {"flow": 195 / 3600}),
        ("max_diameter [in]\n6", {"max_diameter": 0.1524}),
    ],
)
def test_ways_to_give_an_input(size, text, changes):
    assert size(text)[COST].tolist() == approx([alone(**changes)], rel=1e-12)


def test_an_empty_cell_takes_the_study_s_value_or_no_limit(size, said):
    sized = size("flow [L/s],length [m],max_velocity [m/s]\n10,,\n10,5,0.5\n")
    expected = [alone(flow=0.01), alone(flow=0.01, length=5, max_velocity=0.5)]
    assert sized[COST].tolist() == approx(expected)
    assert sized["flags"].tolist() == ["", "at_limit"]
    assert "the study's value fills 1 empty cell, from row 2" in said()


def test_a_percentage_cell_of_a_workbook_is_not_divided_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in (["efficiency [%]"], [0.8], [80]):
        book.active.append(row)
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "lines.xlsx")
    sized = ps.size_lines(tmp_path / "lines.xlsx", STUDY)
    assert sized[COST].tolist() == approx([alone(efficiency=0.8)] * 2)


def test_other_models_and_evaluate(size):
    inputs = {"density": "62.4 lb/ft3", "viscosity": "1 cP"}
    study = {"model": "genereaux", "preset": "stainless_steel_1998", "inputs": inputs}
    assert size("flow [cfs]\n0.557", study)["diameter [m]"][0] == approx(2.532 * 0.0254, rel=1e-4)
    spaced = size("flow [m3/s]\n1.2", EXAMPLES / "pump_spacing.toml")
    assert spaced["pump_spacing [m]"][0] == approx(2576.2, abs=0.05)
    costed = size("bore [mm]\n231.6278\n300", {**STUDY, "task": "evaluate"})
    assert costed[COST][0] == approx(12321.0257) and costed[COST][1] > costed[COST][0]


@pytest.mark.parametrize(
    "title, name",
    [
        ("lenght [m]", "length"),
        ("flwo", "flow"),
        ("static haed [m]", "static_head"),
        ("Max velocty (m/s)", "max_velocity"),
        ("viscocity [cP]", "viscosity"),
    ],
)
def test_a_nearly_right_title_is_refused_until_it_is_set_aside(size, title, name):
    with pytest.raises(ps.InputError, match=f"did you mean {name}\\?"):
        size(f"density [kg/m3],{title}\n998,5")
    assert size(f"density [kg/m3],#{title}\n998,5")[COST][0] == approx(alone())


def test_usual_columns_of_a_line_list_pass_through(size, said):
    titles = "Line No,From,To,Service,Temperature [C],Pressure [bar],Diameter (mm),Rev,Year,Spec"
    sized = size(f"{titles},flow [L/s]\n{'1,' * 10}50")
    assert sized.columns[:10].tolist() == titles.split(",")
    assert "not used: 'Service', 'Temperature [C]', 'Pressure [bar]', 'Diameter (mm)'," in said()


@pytest.mark.parametrize(
    "text, warning",
    [
        ("flow\n0.05", "taking m^3/s"),
        ("flow [L/s],Peak flow\n50,70", "not used: 'Peak flow'"),
        ("flow [L/s],Tees,Strainers,Valve size\n50,2,1,4", "not used: 'Tees', 'Strainers'"),
        (
            "flow [L/s],Start elev. (m),End level\n50,2,9",
            "not used: 'Start elev. (m)', 'End level'",
        ),
        ("flow [L/s],Service\n50,Plant air", "'Plant air' sounds like a gas"),
        ("tag,flow [L/s],length [m]\n,-,-----\na,50,1000", "a heading or a note: row 2"),
        ("flow [L/s],material\n50,PVC", 'roughness = "material"'),
        ("flow [L/s],catalogue\n50,x.csv", "the study sets it for all lines"),
        ('flow [L/s],length [m]\n50.0,"1,000"', "1,000 is read as thousands"),
        ("density,1200\nflow [L/s],length [m]\n50,1000", "Not read: 1 row above it"),
    ],
)
def test_what_is_assumed_or_unused_is_said(size, said, text, warning):
    assert size(text)[COST].tolist() == approx([alone()])
    assert warning in said()


@pytest.mark.parametrize(
    "text, changes, message",
    [
        ("length [m]\n5\n-5", {}, r"row 3, column 'length \[m\]': length must be above 0"),
        ("flow [L/s]\n0\n0", {}, "row 2.*flow is 0, so pumping is free"),
        ("energy_price\n0.1\n0", {}, "row 3.*energy_price is 0, so pumping is free"),
        ("flow [kg]\n5", {}, r"column 'flow \[kg\]'.*wrong dimension"),
        ("efficiency\n75", {}, "For 75 per cent write 0.75"),
        ("efficiency [%]\n0.75", {}, "row 2.*0.75 % is ambiguous"),
        ("max_diameter\n200", {}, "200 has no unit"),
        ("flow [L/s],length [m]\n5,", {"length": None}, "row 2.*empty.*give length in the study"),
        ("name,flow [L/s],length [m]\na,5,1\nb,-,-", {}, "row 3: the cells.*all empty"),
        ("flow [L/s],mass_flow [kg/s]\n5,5", {}, "flow and mass_flow are alternatives"),
        ("flow [L/s],slope\n5,0.01", {}, "lifecycle model has no input slope"),
        ("length [m]\n5", {"flow": None}, r"Missing inputs. Give flow.*lines.csv: length"),
        ("a,b\n1,2", {}, "no column named after an input.*'a', 'b'"),
        ("flow [L/s]\n5", {"hours": [1000, 2000]}, "hours is swept or uncertain"),
        ("pipe_price [€/m]\n5", {"energy_price": "0.1 $/kWh"}, "Convert all prices"),
    ],
)
def test_a_bad_list_or_study_is_refused(size, text, changes, message):
    with pytest.raises(ps.InputError, match=message):
        size(text, {"inputs": {**WATER_MAIN, **changes}})


def test_a_column_may_replace_a_swept_input(size):
    study = {"inputs": {**WATER_MAIN, "flow": {"from": 0.01, "to": 1, "count": 5}}}
    assert size("flow [L/s]\n50", study)[COST][0] == approx(alone())


def test_the_catalogue_s_currency_must_be_the_study_s(size):
    prices = pd.DataFrame({"name": ["a"], "bore [mm]": [200], "price [EUR/m]": [100]})
    inputs = without(WATER_MAIN, "pipe_price", "price_exponent") | {"energy_price": "0.1 $/kWh"}
    with pytest.raises(ps.InputError, match="the catalogue is in EUR and energy_price is in \\$"):
        size("flow [L/s]\n50", {"catalogue": prices, "inputs": inputs})


FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "#N/A", '1½"', "007"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_text_stays_text_in_what_is_written(tmp_path, suffix):
    frame = pd.DataFrame({"=note": FORMULAS, "level": "-5.5", "flow": 0.05})
    study = {**STUDY, "catalogue": ps.Catalogue(["=cmd()"], [0.2])}
    ps.size_lines(frame, study, out=tmp_path / f"out{suffix}")
    if suffix == ".csv":
        rows = list(csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig"))))
        notes = ["'=note", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", *FORMULAS[4:]]
        assert [row[0] for row in rows] == notes
        assert rows[1][1:4] == ["-5.5", "0.05", "'=cmd()"]
    else:
        rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows)
        assert [row[0].value for row in rows] == ["=note", *FORMULAS]
        assert [cell.value for cell in rows[1][1:4]] == [-5.5, 0.05, "=cmd()"]
        assert {cell.data_type for row in rows for cell in row} == {"s", "n"}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_sized_list_can_be_sized_again(cli, suffix):
    assert cli("lines", LINKS, "--study", FARM, "--out", f"a{suffix}", "--compare-rules").code == 0
    ran = cli("lines", f"a{suffix}", "--study", FARM, "--out", "b.csv")
    again = pd.read_csv("b.csv")
    assert (ran.code, ran.err) == (0, "")
    assert again["size"].tolist() == again["given_size"].tolist()
    assert again[COST].tolist() == approx(again[f"given_{COST}"].tolist())


def test_the_command_prints_totals_and_writes_the_lines(cli):
    ran = cli("lines", LINKS, "--study", FARM, "--out", "sized.csv")
    printed = " ".join(ran.out.split())
    assert (ran.code, ran.err) == (0, "")
    assert "Total cost 146,269 per year" in printed and "5 in 6 520.7" in printed
    sized = pd.read_csv("sized.csv")
    pd.testing.assert_frame_equal(sized.iloc[:, :4], pd.read_csv(LINKS))
    assert sized["size"][:2].tolist() == ["5 in", "1.5 in"]
    assert "AB 5 in 5.000" in " ".join(
        cli("lines", LINKS, "--study", FARM, "--units=us").out.split()
    )


def test_an_infeasible_line_stays_in_the_list_and_out_of_the_totals(cli, tmp_path):
    text = "name,flow [m3/s],length [m],max_velocity [m/s]\nAB,0.018,70,\nhuge,5,10,2\n"
    (tmp_path / "lines.csv").write_text(text)
    printed = " ".join(cli("lines", "lines.csv", "--study", FARM, "--out", "out.csv").out.split())
    assert "Totals for 1 of 2 lines: Length 70.00 m" in printed
    assert "infeasible on 1 line (huge)" in printed
    row = pd.read_csv("out.csv").iloc[1]
    assert row["flags"] == "infeasible" and row[["size", COST]].isna().all()


def test_no_file_is_replaced_unasked(cli, tmp_path):
    (tmp_path / "out.csv").write_text("mine")
    arguments = ("lines", LINKS, "--study", FARM, "--out")
    assert cli(*arguments, "out.csv").code == cli(*arguments, "out.txt").code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert cli(*arguments, "out.csv", "--overwrite").code == 0
    assert len(pd.read_csv("out.csv")) == 15


def test_bare_hours_that_may_be_those_of_a_day_are_doubted(size, said):
    assert size("flow [L/s],Hours\n50,16")[COST][0] == approx(alone(hours="16 h"))
    assert "for 16 h/day" in said()
