"""Tables as others made them: stated columns, picked rows, totals, and all problems at once."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from pytest import approx

import pipesweep as ps
from cases import WATER_MAIN, without, write_study

STUDY = {"inputs": WATER_MAIN}
NO_FLOW = {"inputs": without(WATER_MAIN, "flow")}
UNPRICED = without(WATER_MAIN, "pipe_price", "price_exponent")
COST = "total_cost [1/year]"
MIXED = """Size,Material,PN,Licht,Net
110,PE100,10,96.8,12
110,PE100,16,90.0,17
110,PVC,10,99.4,11
250,PE100,10,220.4,60
250,PVC,10,226.2,POA
"""
MEANINGS = {"inner_diameter [mm]": "Licht", "price": {"title": "net", "unit": "EUR/m"}}


@pytest.fixture
def file(tmp_path):
    def file(text, name="list.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


def alone(**changes):
    return float(ps.optimize(**{**WATER_MAIN, **changes}).total_cost)


def test_columns_are_stated_and_rows_are_picked(file, said):
    def names(**where):
        return ps.read_catalogue(file(MIXED), columns=MEANINGS, where=where).names

    assert names() == ("110 PN16 PE100", "110 PN10 PE100", "110 PN10 PVC", "250 PN10 PE100")
    assert "for want of a price: row 6" in said()
    assert names(material="pe 100") == ("110 PN16", "110 PN10", "250 PN10")
    assert names(material="PE*", PN="PN10") == names(Material="PE100", pressure_rating=10.0)
    assert names(size=[110], PN=16) == ("110",)
    listed = ps.read_catalogue(pd.read_csv(file(MIXED)), columns=MEANINGS, where={"PN": 16})
    assert (listed.diameters, listed.prices, listed.currency) == ((0.09,), (17,), "EUR")
    assert listed.pressure_rating == (16e5,)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"where": {"material": "PE"}}, "has no 'PE'.*Choose from: 'PE100', 'PVC'"),
        ({"where": {"colour": "blue"}}, "no column 'colour'.*'Size', 'Material'"),
        ({"where": "PE"}, "where must be a table"),
        ({"columns": {"prize": "Net"}}, "Did you mean 'price'"),
        ({"columns": {"price": "Gross"}}, "has no column 'Gross'"),
        ({"columns": {"price": {"name": "Net"}}}, "Choose from: title, unit"),
        ({"columns": {"price": 5}}, "give the title of price as text"),
        ({"columns": {"price": "Net", "wall": "Net"}}, "'Net' twice"),
        ({"columns": MEANINGS | {"price": {"title": "Net", "unit": "kg"}}}, "wrong dimension"),
    ],
)
def test_a_wrong_statement_is_refused(file, said, options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.read_catalogue(file(MIXED), **{"columns": MEANINGS} | options)


def test_a_study_and_the_commands_take_columns_and_where(cli, file):
    file(MIXED, "prices.csv"), file("No,Duty,Area\n1,5,a\n2,50,a\n3,7,b\n", "lines.csv")
    study = write_study(file("", "study.toml"), without(UNPRICED, "flow"), catalogue="prices.csv")
    tables = """
[columns]
inner_diameter = { title = "Licht", unit = "mm" }
price = { title = "Net", unit = "EUR/m" }
flow = { title = "Duty", unit = "L/s" }
[where]
material = "PE100"
"""
    study.write_text(study.read_text() + tables)
    ran = cli("lines", "lines.csv", "--study", study, "--where", "Area=a", "--out", "out.csv")
    assert ran.code == 0 and pd.read_csv("out.csv")["size"].tolist() == ["110 PN10", "250 PN10"]
    stated = ["--column", "inner_diameter [mm]=Licht", "--column", "price [EUR/m]=Net"]
    assert "250 " in cli("fit", "prices.csv", *stated, "--where", "material=PE100").out
    options = [f"--{name.replace('_', '-')}={value}" for name, value in UNPRICED.items()]
    ran = cli("size", "--catalogue", "prices.csv", *stated, "--where", "PN=10", *options)
    assert ran.code == 0 and "250 PE100" in ran.out
    assert "takes NAME=TITLE" in cli("fit", "prices.csv", "--column", "Net").err


def test_columns_that_are_named_as_not_used_can_be_stated(file, said):
    path = file("line,Peak flow (L/s),Head (m),Syrup (cP),Erosion limit (ft/s)\na,20,12,40,2\n")
    path.write_text(path.read_text().replace("line,", "length [m],").replace("a,", "1000,"))
    assert ps.size_lines(path, STUDY)[COST][0] == approx(alone())
    stated = {
        "flow": "Peak flow",
        "static_head": "Head",
        "viscosity": "Syrup",
        "max_velocity": "Erosion limit",
    }
    before, sized = said(), ps.size_lines(path, STUDY | {"columns": stated})
    meant = alone(flow=0.02, static_head=12, viscosity=0.04, max_velocity=0.6096)
    assert sized[COST][0] == approx(meant)
    assert before.count("not used") == said().count("not used") == 1


def test_a_stated_column_displaces_another_and_ignore_silences_one(file, said):
    path = file("Flow (L/s),Flow max (L/s),Head (m),lenght\n5,50,3,1\n")
    columns = {"flow": "Flow max", "ignore": ["Head (m)", "lenght"]}
    assert (ps.size_lines(path, NO_FLOW, columns=columns)[COST][0], said()) == (approx(alone()), "")


def test_all_problems_are_told_in_one_run(file):
    rows = "name,flow [L/s],lenght [m],efficiency,density [kg]\na,x,1,75,1\nb,#REF!,1,0.7,1\n"
    with pytest.raises(ps.InputError, match="There are 5 problems") as refusal:
        ps.size_lines(file(rows), STUDY)
    for part in ("did you mean length", "'x' is not", "spreadsheet error", "75 per cent", "'kg'"):
        assert part in str(refusal.value)
    with pytest.raises(ps.InputError, match="(?s)3 problems.*row 2.*row 3.*row 2"):
        ps.read_catalogue(file("name,bore [mm],price [1/m]\na,x,-1\nb,y,2\n"))


@pytest.mark.parametrize(
    "text",
    [
        "Flow (gpm),Flow (lb/h)\n100,\n,50000\n",
        "Flow (gpm),Mass flow (lb/h)\n100,-\nn/a,50000\n",
        "Flow\n100 gpm\n50000 lb/h\n",
        "Flow (gpm)\n100\n50000 lb/hr\n",
        "Flow,Unit\n100,gpm\n50000,lb/h\n",
        "Flow units,Unit,Flow\ngpm,CDU,100\nlb/h,FCC,50000\n",
        "Line,Flow,\n,gpm,lb/h\na,100,\nb,,50000\n",
    ],
)
def test_some_lines_in_gpm_and_others_in_pounds(file, said, text):
    expected = [alone(flow="100 gpm"), alone(flow=None, mass_flow="50000 lb/h")]
    assert (ps.size_lines(file(text), NO_FLOW)[COST].tolist(), said()) == (approx(expected), "")


def test_a_reversed_line_is_sized_from_its_other_end(file):
    sized = ps.size_lines(file("flow [L/s],static head [m]\n50,5\n-50,5\nNNF,5\n"), STUDY)
    expected = [alone(static_head=5), alone(static_head=-5), np.nan]
    assert sized[COST].tolist() == approx(expected, nan_ok=True)
    assert sized["flags"].tolist() == ["", "reversed", "idle"]


def test_totals_headings_and_repeated_titles_are_no_lines(file, said):
    text = """Line,Flow (L/s),Length (m)
Zone 1
a,12,400
b,30,900
Zone 1 total,42,1300
Line,Flow (L/s),Length (m)
Sump pump,5,100
c,5,50
,10,150
Total flow to works,52,70
Grand total,104,"1,520.0"
* lengths are scaled
"""
    sized = ps.size_lines(file(text), STUDY)
    assert sized["Line"].tolist() == ["a", "b", "Sump pump", "c", "Total flow to works"]
    assert "a heading or a note: rows 2, 6, 12" in said() and "a total: rows 5, 9, 11" in said()
    assert "'Total flow to works' counts as a row of its own" in said()


@pytest.mark.parametrize(
    "text, name, bore, price",
    [
        ("Size,Diameter,,Price\n,outer,inner,\n,mm,mm,EUR/m\nA,110,96.8,12", "A", 0.0968, 12),
        ("OD (mm),Wall (mm),€/m\n110,6.6,12", "110", 0.0968, 12),
        ("DN (mm),SDR,Price (€/m)\n110,SDR 11,12", "110", 0.09, 12),
        ('Dimension,Price (€/m)\n"110 x 6,6",12', "110 x 6,6", 0.0968, 12),
        ('NPS,Schedule,$/ft\n"1-1/2""",40,3.048', '1-1/2"', 0.04094, 10),
        ("DN,Sch,Price (€/m)\n100,XS,12", "100", 0.09718, 12),
        ("Item,ID (in),Unit,Unit price ($)\nA,2,LF,3.048", "A", 0.0508, 10),
    ],
)
def test_ways_to_give_a_bore_and_a_price(file, said, text, name, bore, price):
    listed = ps.read_catalogue(file(text))
    assert (listed.names, listed.diameters, listed.prices) == (
        (name,),
        approx([bore], abs=5e-5),
        approx([price]),
    )


@pytest.mark.parametrize(
    "title, cells, bars",
    [
        ("Class", ("PN10", "PN 16"), [10, 16]),
        ("Rating", ("PN10", "PN16"), [10, 16]),
        ("Pressure rating (psi)", ("145.038", ""), [10, np.nan]),
        ("Pressure rating", ("Class 150", "300#"), None),
        ("Pressure rating", ("10", "16"), None),
        ("Class", ("10 kg/cm2", "1.6 MPa"), [9.80665, 16]),
        ("Max W.P. (psi)", ("145.038", "232.06"), [10, 16]),
        ("Pressure Class", ("235", "305"), None),
        ("Rating (m)", ("60", "100"), None),
        ("Safe load (psi)", ("235", "305"), None),
    ],
)
def test_a_rating_is_read_or_said_to_be_unused(file, said, title, cells, bars):
    text = f"Size,ID (mm),$/m,{title}\na,90,5,{cells[0]}\nb,100,6,{cells[1]}"
    ratings = ps.read_catalogue(file(text)).pressure_rating
    assert ratings == (bars and approx(1e5 * np.array(bars), rel=1e-5, nan_ok=True))
    assert (repr(title) in said()) == (bars is None)


def test_one_title_over_several_subtitles(file, said):
    text = "Tag,Flow,,,Length,Exit\n,Min,Normal,Max,\n,m3/h,m3/h,m3/h,m\na,90,180,200,1000,V-1"
    assert ps.size_lines(file(text), STUDY)[COST].tolist() == approx([alone()])
    assert "not used: 'Flow Min [m3/h]', 'Flow Max [m3/h]'" in said()


def test_the_price_of_a_whole_pipe_is_not_taken_for_that_of_a_metre(file):
    with pytest.raises(ps.InputError, match="may be that of a whole pipe"):
        ps.read_catalogue(file("ID (mm),Length (m),Price ($)\n100,6,60"))


@pytest.mark.parametrize(
    "series, name, inches",  # OD less two walls, from ASTM F714, D2241 and AWWA C900
    [
        ("PE SDR 11", "NPS 4", 4.5 - 2 * 0.409),
        ("HDPE DR 13.5", "NPS 6", 6.625 - 2 * 0.491),
        ("PVC SDR 21", "NPS 2", 2.375 - 2 * 0.113),
        ("C900 DR 18", "NPS 8", 9.05 - 2 * 0.503),
        ("AWWA C900 DR18", "NPS 16", 17.4 - 2 * 0.967),
        ("SDR 11.0 HDPE pipe", "NPS 4", 4.5 - 2 * 0.409),
        ("Sch 80 PVC", "NPS 2", 2.375 - 2 * 0.218),
        ("schedule 10S stainless steel", "NPS 2", 2.375 - 2 * 0.109),
        ("CPVC schedule 80", "NPS 2", 2.375 - 2 * 0.218),
    ],
)
def test_plastic_series_by_people_s_names(series, name, inches):
    sizes = ps.read_catalogue(series)
    assert sizes.diameters[sizes.names.index(name)] == approx(inches * 0.0254, abs=6e-5)


def test_an_unknown_ratio_gets_those_of_its_family():
    with pytest.raises(ps.InputError, match="one of its ratios: 14, 18, 21, 25, 32.5, 41, 51"):
        ps.read_catalogue("C900 DR 17")
    with pytest.raises(ps.InputError, match="the series of PE are in inch sizes"):
        ps.read_catalogue("PE100 SDR 17")


def test_files_in_us_units(cli, file):
    study = write_study(file("", "study.toml"), NO_FLOW["inputs"])
    arguments = ("lines", file("flow [L/s]\n50\n"), "--study", study, "--compare-rules", "--out")
    assert cli(*arguments, "si.csv", "--units", "us").code == 0
    assert cli(*arguments, "us.xlsx", "--file-units", "us").code == 0
    si, us = pd.read_csv("si.csv").iloc[0], pd.read_excel("us.xlsx").iloc[0]
    for name, unit, us_unit, worth in [
        ("diameter", "m", "in", 0.0254),
        ("velocity", "m/s", "ft/s", 0.3048),
        ("power", "W", "hp", 745.69987),
        ("abnt_head_loss", "m", "ft", 0.3048),
    ]:
        assert us[f"{name} [{us_unit}]"] * worth == approx(si[f"{name} [{unit}]"])
    again = cli("lines", "us.xlsx", "--study", study)
    assert (again.code, again.err) == (0, "")


def test_no_input_is_ever_the_output(cli, file, tmp_path):
    pd.DataFrame({"flow [L/s]": [5]}).to_excel(
        tmp_path / "book.xlsx", sheet_name="Pipes", index=False
    )
    prices = file("bore [mm],price [1/m]\n100,5\n", "prices.csv")
    study = write_study(tmp_path / "study.toml", UNPRICED, catalogue="prices.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for out in (tmp_path / "book.xlsx", prices):
        ran = cli("lines", "book.xlsx#Pipes", "--study", study, "--out", out, "--overwrite")
        assert ran.code == 2 and "is the input" in ran.err
        with pytest.raises(ps.InputError, match="is the input"):
            ps.size_lines("book.xlsx#Pipes", study, out=out, overwrite=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_what_xml_cannot_hold_is_left_out_of_a_workbook(tmp_path):
    frame = pd.DataFrame({"name\ufffe": ["a\uffffb\x01"], "flow": [0.05]})
    ps.size_lines(frame, STUDY, out=tmp_path / "out.xlsx")
    assert pd.read_excel(tmp_path / "out.xlsx")["name"].tolist() == ["ab"]


def rows_of(cell, count):
    return "".join(f'<row r="{k}">{cell.format(k)}</row>' for k in range(3, count + 3))


@pytest.mark.parametrize(
    "rows, merged, outcome",
    [
        ('<row r="2000000000"><c r="B2000000000"><v>60</v></c></row>', "", "row 2000000000"),
        (rows_of('<c r="XFD{}" s="0"/>', 20_000), "", None),
        (rows_of('<c r="XFD{}"><v>1</v></c>', 1), "", "over the limit"),
        (rows_of('<c r="A{}" t="s"><v>0</v></c>', 5_000), "", "10 MB of text"),
        (rows_of('<c r="SF{}"><v>1</v></c>', 21_000), "", "over the limit"),
        ("<row>" + "<c/>" * 3_000_000 + "</row>", "", "more than a real workbook"),
        ("", '<mergeCells><mergeCell ref="D2:XFD1048576"/></mergeCells>', None),
        ("", '<mergeCells><mergeCell ref="A1:A9"/><mergeCell ref="A2:A9"/></mergeCells>',
         "damaged"),
        (f'<row r="3" note="{"x" * 1_200_000}"/>', "", "more than a real workbook"),
    ],
    ids=[
        "far row", "far empty cells", "far cell", "long text", "wide", "empty cells", "merged",
        "merged twice", "long tag",
    ],
)  # fmt: skip
def test_limits_hold_for_what_a_workbook_unfolds_to(tmp_path, said, rows, merged, outcome):
    book = openpyxl.Workbook()
    for row in (["name", "bore [mm]", "price [1/m]"], ["a", 50, 3]):
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "list.xlsx", "w", zipfile.ZIP_DEFLATED) as swollen,
    ):
        for name in plain.namelist():
            xml = plain.read(name).decode().replace("</sheetData>", f"{rows}</sheetData>{merged}")
            part = f'<Override PartName="/xl/long.xml" ContentType="{SHARED_STRINGS}"/></Types>'
            swollen.writestr(name, xml.replace("</Types>", part))
        text = "x" * 30_000
        swollen.writestr(
            "xl/long.xml", f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{text}</t></si></sst>'
        )
    if outcome is None:
        assert ps.read_catalogue(tmp_path / "list.xlsx").diameters == (0.05,)
    else:
        with pytest.raises(ps.InputError, match=outcome):
            ps.read_catalogue(tmp_path / "list.xlsx")
