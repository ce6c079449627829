"""Results go back into a copy of the user's workbook, which loses nothing."""

import datetime
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without

STUDY = {"inputs": without(WATER_MAIN, "flow", "length")}
SHEET = "xl/worksheets/sheet2.xml"
DAY = datetime.datetime(2024, 5, 6)
ROWS = [
    ["Unit 200: line list"],
    [],
    ["Line", "Area", "Flow", "Length", "Date"],
    [None, None, "L/s", "m"],
    ["A", 100, 50, 100, DAY],
    ["B", None, "=C5/2", 200],
    ["Subtotal", None, None, 300],
    [],
    ["idle", 100, 0, 10],
    ["D", 200, 10, 50],
]


def edit(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def workbook(path, title="Bob's & list", rows=ROWS, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    book.active.append(["Cover", "=1+1"])
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    if rows is ROWS:
        sheet.merge_cells("B5:B6")
        sheet.auto_filter.ref, sheet.print_area = "A4:E10", "A1:E10"
        sheet["E3"].font = Font(bold=True)
        sheet.column_dimensions.group("E", "Z", hidden=False)
        chart = BarChart()
        chart.add_data(Reference(sheet, 3, 5, 3, 6))
        book.active.add_chart(chart)
    book.active = 1
    book.save(path)

    def calculated(parts):
        parts[SHEET] = re.sub(
            rb"(C5/2</f>)<v ?/>|(C5/2</f>)<v></v>", rb"\1\2<v>25</v>", parts[SHEET]
        )

    edit(path, calculated)
    return path


def column(path, title, sheet="Bob's & list", header=3):
    (cells,) = (
        x for x in openpyxl.load_workbook(path)[sheet].columns if x[header - 1].value == title
    )
    return {cell.row: cell.value for cell in cells[header:] if cell.value is not None}


def bores(**rows):
    return {
        int(row[1:]): pytest.approx(float(ps.optimize(**WATER_MAIN | {"flow": flow}).diameter))
        for row, flow in rows.items()
    }


def test_the_copy_keeps_everything_and_has_the_results_beside_their_rows(tmp_path, said):
    source, out = workbook(tmp_path / "a.xlsx", epoch=CALENDAR_MAC_1904), tmp_path / "b.xlsx"
    sized = ps.size_lines(source, STUDY, out=out, where={"Area": 100})
    assert column(out, "diameter [m]") == bores(r5=0.05, r6=0.025)
    assert column(out, "flags") == {9: "idle"}
    book = openpyxl.load_workbook(out)
    assert book.sheetnames == ["Lines", "Sheet", "Bob's & list", "Summary"]
    sheet = book.active
    assert [list(row[:5]) for row in sheet.values] == [(row + [None] * 5)[:5] for row in ROWS]
    assert sheet["F3"].font.bold and sheet.print_area.endswith("$A$1:$E$10")
    assert sheet.auto_filter.ref == f"A4:{sheet.cell(1, sheet.max_column).column_letter}10"
    assert openpyxl.load_workbook(out, data_only=True)[sheet.title]["C6"].value == 25
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(out) as after:
        changed = {name for name in before.namelist() if before.read(name) != after.read(name)}
    bookkeeping = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
    assert changed == {SHEET, "xl/styles.xml", *bookkeeping}
    plain = pd.read_excel(out)
    assert list(plain.columns) == list(sized.columns) and plain["Date"][0] == DAY
    told = " ".join(str(x) for row in book["Summary"].values for x in row if x)
    assert all(words in told for words in ("Totals for 2 of 3 lines", "no flow", "as a total"))


def test_a_second_run_replaces_the_results_and_keeps_what_the_user_added(tmp_path, said):
    first, second, third = (tmp_path / f"{name}.xlsx" for name in "bcd")
    before = ps.size_lines(workbook(tmp_path / "a.xlsx"), STUDY, out=first)
    book = openpyxl.load_workbook(first)
    sheet, width = book.active, book.active.max_column
    sheet["C6"], sheet["F7"] = 25, "=SUM(F5:F6)"
    sheet.cell(3, width + 1, "Remark"), sheet.cell(5, width + 1, "mine")
    book.save(first)
    after = ps.size_lines(first, STUDY, out=second, where={"Area": 200})
    assert "earlier run" in said() and set(after.columns) == {*before.columns, "Remark"}
    assert column(second, "diameter [m]") == {7: "=SUM(F5:F6)", **bores(r10=0.01)}
    assert column(second, "Remark") == {5: "mine"}
    again = openpyxl.load_workbook(second)
    assert again.sheetnames == book.sheetnames and again.active.max_column == width + 1
    assert pd.read_excel(second)["Line"].tolist() == ["D"]
    costed = ps.size_lines(second, STUDY | {"task": "evaluate"}, out=third, where={"Area": 200})
    assert costed["total_cost [1/year]"][0] == pytest.approx(after["total_cost [1/year]"][0])


def test_a_sheet_of_our_name_stays_and_a_size_stays_text(tmp_path, said):
    rows = [["Line", "flow [L/s]", "length [m]"], ["A", 50, 100]]
    source, out = workbook(tmp_path / "a.xlsx", "lines", rows), tmp_path / "b.xlsx"
    ps.size_lines(source, STUDY | {"catalogue": ps.Catalogue(["=1+1"], [0.2])}, out=out)
    book = openpyxl.load_workbook(out)
    assert book.sheetnames[0] == "Lines (2)" and "called 'Lines' already" in said()
    assert [x.data_type for x in book["lines"][2] if x.value == "=1+1"] == ["s"]


def test_prefixed_tags_cells_with_no_place_and_macros(tmp_path, said):
    def foreign(parts):
        parts[SHEET] = re.sub(rb' r="\w+"', b"", parts[SHEET])
        for name in (SHEET, "xl/styles.xml", "xl/workbook.xml"):
            parts[name] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts[name]).replace(
                b"xmlns=", b"xmlns:x="
            )
        link = b'<Relationship Id="m" Type="a/vbaProject" Target="vbaProject.bin"/></Rel'
        links = "xl/_rels/workbook.xml.rels"
        parts[links], parts["xl/vbaProject.bin"] = parts[links].replace(b"</Rel", link), b"\0"

    rows = [["Line", "flow [L/s]", "length [m]"], ["A", 50, 100]]
    edit(source := workbook(tmp_path / "a.xlsm", "List", rows), foreign)
    ps.size_lines(source, STUDY, out=(out := tmp_path / "b.xlsx"))
    assert column(out, "diameter [m]", "List", 1) == bores(r2=0.05)
    assert "no macros" in said() and "xl/vbaProject.bin" not in zipfile.ZipFile(out).namelist()


def test_a_workbook_that_cannot_be_added_to_says_so(tmp_path, said):
    rows = [["Line", "flow [L/s]", *[f"note {k}" for k in range(495)]], ["A", 50]]
    ps.size_lines(workbook(tmp_path / "a.xlsx", "List", rows), STUDY, out=tmp_path / "b.xlsx")
    assert "is no copy" in said()
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").sheetnames == ["Lines", "Summary"]


def test_a_network_goes_back_with_a_turned_link_and_can_be_sized_again(cli, tmp_path):
    rows = [["Scheme"], ["from", "to", "length [m]", "demand [L/s]"]]
    rows += [["C", "B", 300, 2], [], ["tank", "B", 500, 3], ["B", "D", 200, 1]]
    workbook(tmp_path / "a.xlsx", "Pipes", rows)
    study = (
        'catalogue = "schedule 40"\nsource = "tank"\n[inputs]\nsource_head = 30\ndensity = 998\n'
    )
    study += "viscosity = 1e-3\npipe_price = 900\nprice_exponent = 1.3\ncapital_charge = 1\n"
    (tmp_path / "s.toml").write_text(study)
    for source, out in ("a.xlsx", "b.xlsx"), ("b.xlsx", "c.xlsx"):
        ran = cli("network", source, "--study", "s.toml", "--out", out)
        assert ran.code == 0, ran.err
        assert column(out, "carried [m^3/s]", "Pipes", 2) == pytest.approx(
            {3: 2e-3, 5: 6e-3, 6: 1e-3}
        )
        book = openpyxl.load_workbook(out)
        assert book.sheetnames == ["Links", "Sheet", "Pipes", "Totals", "Summary"]
        assert book["Summary"]["A1"].value == ran.out.splitlines()[0]


def test_the_plant_list_reads_the_same_from_its_copy(tmp_path, said):
    study, out = EXAMPLES / "plant.toml", tmp_path / "b.xlsx"
    sized = ps.size_lines(EXAMPLES / "data/plant_lines.xlsx", study, out=out)
    pd.testing.assert_frame_equal(ps.size_lines(out, study), sized)


def test_a_plain_result_that_the_user_has_added_to_is_theirs(tmp_path, said):
    first, second = tmp_path / "a.xlsx", tmp_path / "b.xlsx"
    ps.size_lines(pd.DataFrame({"flow": [0.01], "length": [1.0]}), STUDY, out=first)
    book = openpyxl.load_workbook(first)
    book["Lines"]["A2"] = 0.05
    book.create_sheet("Notes").append(["mine"])
    book.save(first)
    ps.size_lines(first, STUDY, out=second)
    assert column(second, "diameter [m]", "Lines", 1) == bores(r2=0.05)
    assert openpyxl.load_workbook(second).sheetnames == ["Lines (2)", "Lines", "Summary", "Notes"]


def test_results_are_shown_to_four_figures_and_the_users_numbers_as_they_were(tmp_path, said):
    ps.size_lines(workbook(tmp_path / "a.xlsx"), STUDY, out=tmp_path / "b.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "b.xlsx").active
    shown = {title.value: x.number_format for title, x in zip(sheet[3], sheet[5], strict=True)}
    assert shown["diameter [m]"] == "#,##0.0000"
    assert shown["reynolds"] == "#,##0"
    assert shown["Flow"] == "General"
