"""Files as people save them give the clean file's result, or a message that names the cause."""

import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import pipesweep as ps
from pipesweep.inputs.variables import INPUTS
from pipesweep.tables import sheets, workbooks
from pipesweep.tables.numerals import read_numeral

CLEAN = 'name,inner_diameter [mm],price [1/m]\n1½",40.9,12.5\nØ 2,52.5,1234.5\n'
EXPECTED = ps.Catalogue(['1½"', "Ø 2"], [40.9 * 1e-3, 52.5 * 1e-3], [12.5, 1234.5])
HEADER = ["name", "inner_diameter [mm]", "price [1/m]"]
ROWS = [HEADER, ['1½"', 40.9, 12.5], ["Ø 2", 52.5, 1234.5]]


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        path = tmp_path / "list.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return ps.read_catalogue(path)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new) if "sheet1" in name else content)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    assert read(CLEAN, encoding) == EXPECTED


@pytest.mark.parametrize(
    "name, encoding",
    [
        ("Rurociąg główny", "cp1250"),
        ("Труба стальная", "cp1251"),
        ("İçme suyu hattı", "cp1254"),
        ("镀锌钢管", "gbk"),
        ("鍍鋅鋼管", "big5"),
        ("亜鉛めっき鋼管", "cp932"),
        ("아연 도금 강관", "cp949"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_said(read, said, name, encoding):
    assert read(f"name,bore [mm]\n{name},50\n", encoding).names == (name,)
    assert f"a guess: {encoding}" in said()


def test_a_stray_byte_in_utf8(read):
    assert read(CLEAN.encode().replace("Ø".encode(), b"\xd8")) == EXPECTED


SAVED_AS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "an empty first column": "," + CLEAN.replace("\n", "\n,"),
    "a title": "Price list; PVC, 2024\nName,ACME\nPrice\n\n" + CLEAN,
    "a row of groups": "Pipe,,Cost\n" + CLEAN,
    "a code fence": f"```csv\n{CLEAN}```\n",
    "capitals": CLEAN.replace("name,inner_diameter", "NAME,INNER DIAMETER"),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "camel case": CLEAN.replace("inner_diameter ", "innerDiameter"),
    "units as suffixes": CLEAN.replace(" [mm]", "_mm").replace(" [1/m]", "_per_m"),
    "units after commas": CLEAN.replace(",", ";")
    .replace(" [mm]", ", mm")
    .replace(" [1/m]", ", €/m"),
    "a row of units": CLEAN.replace(" [mm],price [1/m]", ",price\n,(mm),$/m"),
    "a row that repeats the units": CLEAN.replace("[1/m]", "[1/m]\n-,mm,$"),
    "units in the cells": CLEAN.replace(" [mm]", "")
    .replace(".9", ".9 mm")
    .replace("52.5", "52.5mm"),
    "quotes": CLEAN.replace('1½"', '"1½"""').replace("1234.5", '"1,234.50"'),
    "dollars": CLEAN.replace("12.5", "$12.50").replace("1234.5", '"US$ 1,234.50"'),
    "euros": 'name;bore [mm];price [EUR/m]\n1½";40,9;12,50 €\nØ 2;52,5;1.234,50 €\n',
    "spaced thousands": 'name;bore [mm];price [zł/m]\n1½";40,9;12,5 zł\nØ 2;52,5;1\u202f234,5\n',
    "swiss thousands": CLEAN.replace("1234.5", "CHF 1'234.50"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("12.5", "1.250e1"),
    "full-width digits": CLEAN.replace("40.9", "４０．９"),
    "terminal colours": CLEAN.replace("Ø 2", "\x1b[32mØ 2\x1b[0m\0"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_ways_of_saving(read, way):
    assert read(SAVED_AS[way]) == EXPECTED


@pytest.mark.parametrize(
    "rows, prices",
    [
        ("a;50;1,234\nb;60;2,5", [1.234, 2.5]),  # the column shows its decimal mark
        ("a;50;1,234\nb;60;2.5", [1234, 2.5]),
        ("a;50;1.234\nb;60;2,5", [1234, 2.5]),
        ("a;50;1,234\nb;60;1,234,567", [1234, 1234567]),
        ("a;50;1.234\nb;60;1.234.567", [1234, 1234567]),
        ("a;50;1,234\nb;60;0,125", [1.234, 0.125]),
        ("a;50,5;1,234", [1.234]),  # another column does
        ("a;50,5;1.234", [1234]),
        ("a;50.5;1,234", [1234]),
        ("a\t50\t1.234", [1.234]),
        ("a;50;₹1,23,456", [123456]),
        ("a;50;12,-", [12]),
    ],
)
def test_three_digits_after_a_mark_are_settled_by_the_other_numbers(read, rows, prices):
    header = ("\t" if "\t" in rows else ";").join(HEADER)
    assert read(f"{header}\n{rows}").prices == approx(prices)


@pytest.mark.parametrize(
    "rows, message",
    [
        ('a,50,7\nb,60,"1,234"', r"row 3, column 'price \[1/m\]': '1,234' is ambiguous"),
        ("a;50;1.234", "row 2.*'1.234' is ambiguous"),
        ("a;50;1,5\nb;60;1.5\nc;70;1,234", "row 4.*ambiguous"),
        ("a,50,12,5", "row 2: 4 cells stand under 3 titles"),
        ('"a,50,1\nb,60,2\n3",70,3', "row 2: a quotation mark opens a cell"),
        ("a,50,(5)", "price must be at least 0.*not -5"),
        ("a,50,#DIV/0!", "spreadsheet error"),
        ("a,50,=1+1", "formula with no saved value"),
        ("a,50 kg,1", r"row 2, column 'inner_diameter \[mm\]'.*wrong dimension"),
        (",in,$/m\na,2,1", "row 2.*'in' is not a number"),
        ("a,50,1e999", "price must be"),
        ("", "no rows below its header"),
        *[
            (f"a;50;{cell}", "row 2.*is not a number")
            for cell in [
                "nan",
                "inf",
                "1_0",
                "1.2.3",
                "1,23,4",
                "3-4",
                "2*3",
                "10²",
                "10/3",
                "~5",
                "--5",
                ">5",
            ]
        ],
    ],
)
def test_a_doubtful_cell_is_named(read, rows, message):
    header = (";" if ";" in rows else ",").join(HEADER)
    with pytest.raises(ps.InputError, match=message):
        read(f"{header}\n{rows}")


@pytest.mark.parametrize(
    "content, message",
    [
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"%PDF-1.7\n", "neither text nor a workbook"),
        (b'name,bore [mm]\n"' + b"x" * 200_000, "row 2: a cell does not end"),
        (b"name,bore [mm]\n" + b"a," * 600, "over the limit of 1,048,576 rows, 500 columns"),
        (b"name,bore [mm]\n" + b"a,1\n" * 1_048_700, "over the limit of 1,048,576 rows"),
        (b" " * 10_000_001, "over the limit of 10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_or_huge_file_is_refused(read, content, message):
    with pytest.raises(ps.InputError, match=message):
        read(content)


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]))
def test_any_grouped_price_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_numeral(text, INPUTS["pipe_price"], None).value == cents / 100


@given(st.text("0123456789.,'-+ eE$€/½²m", max_size=10), st.sampled_from([None, ".", ","]))
def test_any_cell_is_a_number_or_an_input_error(text, decimal):
    try:
        numeral = read_numeral(text, INPUTS["pipe_price"], decimal)
    except ps.InputError:
        return
    assert isinstance(numeral.value, float) and any(char.isnumeric() for char in text)


def test_the_sheet_with_the_list_is_found(tmp_path):
    titled = [["ACME prices"], [], *([None, *row] for row in ROWS)]
    path = workbook(tmp_path / "b.xlsx", Notes=[["Valid until", "June"]], PVC=titled, Empty=[])
    assert ps.read_catalogue(path) == EXPECTED


def test_of_two_lists_one_must_be_named(tmp_path):
    path = workbook(tmp_path / "b.xlsx", Steel=ROWS[:2], PVC=ROWS)
    with pytest.raises(ps.InputError, match="sheets 'Steel', 'PVC'. Name one"):
        ps.read_catalogue(path)
    with pytest.raises(ps.InputError, match="Choose from: Steel, PVC"):
        ps.read_catalogue(f"{path}#Iron")
    assert ps.read_catalogue(f"{path}#PVC") == EXPECTED


def test_a_formula_gives_its_saved_value_and_never_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "b.xlsx", PVC=[*ROWS[:2], ["Ø 2", 52.5, "=2469/2"]])
    with pytest.raises(ps.InputError, match="row 3.*'=2469/2' is a formula with no saved value"):
        ps.read_catalogue(path)
    rewrite_sheet(path, b"<f>2469/2</f>", b"<f>2469/2</f><v>1234.5</v>")
    assert ps.read_catalogue(path) == EXPECTED


def test_rows_beyond_a_wrongly_stated_extent_are_read(tmp_path):
    path = workbook(tmp_path / "b.xlsx", PVC=ROWS)
    rewrite_sheet(path, b'ref="A1:C3"', b'ref="A1:C2"')
    assert ps.read_catalogue(path) == EXPECTED


@pytest.mark.parametrize(
    "cell, message", [(datetime.date(2024, 1, 2), "a date or time"), (True, "True is not a number")]
)
def test_a_typed_cell_that_is_no_number(tmp_path, cell, message):
    with pytest.raises(ps.InputError, match=f"row 2.*{message}"):
        ps.read_catalogue(workbook(tmp_path / "b.xlsx", PVC=[HEADER, ["a", cell, 1]]))


def test_a_huge_workbook_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.delattr(workbooks, "ExcelReader")
    for filler, message in [
        (b"<row><c><v>1</v></c></row>" * (sheets.MOST_ROWS + 100), "over the limit"),
        (b" " * 50_000_000, "unpacks to more than"),
    ]:
        path = workbook(tmp_path / "b.xlsx", PVC=ROWS)
        rewrite_sheet(path, b"</sheetData>", filler + b"</sheetData>")
        with pytest.raises(ps.InputError, match=message):
            ps.read_catalogue(path)
