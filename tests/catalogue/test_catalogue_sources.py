"""Price lists, standard series, materials and the price fit."""

import json
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from scipy.stats import linregress

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without

GALVANIZED = EXAMPLES / "data" / "galvanized_prices.csv"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "prices.csv").write_text(text, encoding="utf-8")
        return ps.read_catalogue(tmp_path / "prices.csv")

    return read


def test_csv_xlsx_and_dataframe_give_one_catalogue(tmp_path):
    listed, frame = ps.read_catalogue(GALVANIZED), pd.read_csv(GALVANIZED)
    assert (listed.names[0], listed.diameters[0], listed.prices[0]) == ("DN15", 0.016, 2.07)
    assert (listed.names[-1], listed.diameters[-1], listed.prices[-1]) == ("DN250", 0.2618, 47.222)
    frame.to_excel(tmp_path / "prices.xlsx", index=False)
    for source in (tmp_path / "prices.xlsx", frame[::-1], frame.set_index("name"), listed):
        assert ps.read_catalogue(source) == listed


def test_a_list_in_us_units_with_fractions(read):
    listed = read(
        'Size,OD (in),Wall thickness (in),Price per ft ($)\n1½",1.9,⅛,$3.05\n2",2 3/8,0.154,4\n'
    )
    assert listed.names == ('1½"', '2"')
    assert listed.diameters == approx([1.65 * 0.0254, 2.067 * 0.0254])
    assert listed.prices == approx([3.05 / 0.3048, 4 / 0.3048])
    assert listed.currency == "$"


def test_id_is_a_bore_only_with_a_unit(read):
    listed = read("ID,ID [mm],price [1/m]\n7,50,3\n")
    assert (listed.names, listed.diameters) == (("7",), (0.05,))


def test_roughness_is_a_number_a_material_or_empty(read):
    listed = read("name,bore [mm],roughness [mm]\na,50,0.1\nb,60,Cast iron\nc,70,\nd,80,3 um\n")
    assert listed.prices is None
    assert listed.roughness == approx([1e-4, 2.59e-4, np.nan, 3e-6], nan_ok=True)


def test_sizes_without_names_take_their_bores(read):
    assert read("bore [in],price [1/ft]\n2,3\n").names == ("50.8 mm",)


def test_a_dataframe_may_hold_bare_metres_but_not_bare_millimetres():
    frame = pd.DataFrame({"name": ["a", "b"], "inner_diameter": [0.05, 0.1], "price": [1, 2]})
    assert ps.read_catalogue(frame).diameters == (0.05, 0.1)
    with pytest.raises(ps.InputError, match="100 has no unit"):
        ps.read_catalogue(frame.assign(inner_diameter=[50, 100]))


@pytest.mark.parametrize(
    "text, message",
    [
        ("name,inner_diameter,price\na,0.5,3", "row 2, column 'inner_diameter': 0.5 has no unit"),
        ("name,bore [mm],roughness\na,50,0.045", "column 'roughness': 0.045 has no unit"),
        ("name,bore [in],price\na,2,3", "per foot or per metre"),
        ("name,bore [mm],price [1/kg]\na,2,3", r"column 'price \[1/kg\]'.*wrong dimension"),
        ("name,outer_diameter [mm],price\na,50,3", "gives no bore"),
        ("name,diameter [in],wall [in],price\na,2,0.1,3", "gives no bore"),
        (
            "name,od [mm],wall [mm],price\na,50,2,3\nb,50,25,3",
            "row 3, column 'wall.*fill the outer",
        ),
        ("name,bore [mm],price\na,50,3\nb,60,", "row 3, column 'price': the cell is empty"),
        (
            "name,bore [mm],price\na,50,3\nb,60,dear",
            "row 3, column 'price': 'dear' is not a number",
        ),
        ("name,bore [mm],price\na,50,-3", "row 2, column 'price': price must be at least 0"),
        ("name,bore [mm],price\na,50,3\na,60,4", "row 3, column 'name': 'a' is the name in row 2"),
        ("name,bore [mm],price\n,50,3\nb,60,4", "row 2, column 'name': the size has no name"),
        ("name,bore [mm],price\na,50,$3\nb,60,4 €", "row 3.*in EUR, and the column is in \\$"),
        ("name,bore [mm],prise\na,50,3", "column 'prise': did you mean price"),
        ("name,bore [mm],price,rougness [mm]\na,50,3,1", "did you mean roughness"),
        ("name,bore [mm],price,cost\na,50,3,1", "'price' and 'cost' both give price"),
        ("name,bore [mm],roughness\na,50,cast irn", "row 2.*Did you mean 'cast iron'"),
        ("name,bore [mm]\n" + "a,1\n" * 1001, "1,001 sizes, over the limit of 1,000"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_list_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ps.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text, warning",
    [
        ("name,diameter [mm],price [1/m]\na,50,3", "taken as the inner diameter"),
        ("name,bore [mm],price [$]\na,50,3", "taking money/m"),
        ("name,bore [mm],price [1/m]\na,50,0", "a price of 0"),
        ("name,bore [mm],Net\na,50,3", "not used: 'Net'"),
        ("name,bore [mm],material\na,50,PVC", 'roughness = "material"'),
    ],
)
def test_an_assumption_is_said(read, said, text, warning):
    assert read(text).diameters == (0.05,)
    assert warning in said()


@pytest.mark.parametrize(
    "series, name, inches",  # bores from ASME B36.10M, B36.19M and ASTM D1785
    [
        ("schedule 40", "NPS 2", 2.067),
        ("Sch. 40", "NPS 1-1/2", 1.610),
        ("SCH80", "NPS 4", 3.826),
        ("schedule 10S", "NPS 6", 6.357),
        ("XS", "NPS 12", 11.75),
        ("PVC schedule 80", "NPS 1/2", 0.546),
    ],
)
def test_standard_series(series, name, inches):
    sizes = ps.read_catalogue(series)
    assert sizes.prices is None
    assert sizes.diameters[sizes.names.index(name)] == approx(inches * 0.0254, abs=6e-5)


def test_a_series_is_priced_by_the_power_law():
    best = ps.optimize(**WATER_MAIN, catalogue="schedule 40")
    costs = ps.evaluate(**WATER_MAIN, diameter=ps.read_catalogue("schedule 40").diameters)
    assert best.attrs["names"][int(best["size"])] == "NPS 10"
    assert float(best.total_cost) == approx(float(costs.total_cost.min()), rel=1e-12)
    assert "DN50" in ps.read_catalogue("BS 1387 medium").names


@pytest.mark.parametrize(
    "source, message",
    [
        ("schedule 41", "neither a file nor a standard series.*40, 5, 10"),
        ("absent.csv", "Cannot read the price list absent.csv"),
        (0.1, "not float"),
    ],
)
def test_an_unknown_source_is_refused(source, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**WATER_MAIN, catalogue=source)


def test_readers_and_fluids_load_only_when_needed():
    code = (
        "import sys, pipesweep.models.posing as p\n"
        "assert not {'fluids', 'pipesweep.tables'} & set(sys.modules)\n"
        f"p.as_catalogue({str(GALVANIZED)!r})\n"
        "print(sorted({'fluids', 'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("[]\n", "")


@pytest.mark.parametrize(
    "material, feet",  # Moody's chart
    [
        ("steel", 0.00015),
        ("Commercial Steel", 0.00015),
        ("galvanised iron", 0.0005),
        ("cast-iron", 0.00085),
        ("drawn tubing", 0.000005),
        ("PVC", 0.000005),
        ("concrete", 0.001),
    ],
)
def test_roughness_by_material(material, feet):
    wall = ps.grid(roughness=[material, "1 mm"])["roughness"].values[0]
    assert wall == approx(feet * 0.3048, rel=0.02)
    inputs = without(WATER_MAIN, "roughness")
    by_name, by_number = (ps.optimize(**inputs, roughness=r) for r in (material, wall))
    assert by_name.diameter == by_number.diameter


def test_an_unknown_material_is_never_guessed():
    with pytest.raises(ps.InputError, match="'bamboo' is no known material"):
        ps.optimize(**{**WATER_MAIN, "roughness": "bamboo"})


def test_the_fit_is_a_regression_of_logarithms():
    listed, fit = ps.read_catalogue(GALVANIZED), ps.fit_prices(GALVANIZED, "100 mm")
    bores, prices = np.array(listed.diameters), np.array(listed.prices)
    line = linregress(np.log(bores / 0.1), np.log(prices))
    errors = np.exp(line.intercept) * (bores / 0.1) ** line.slope / prices - 1
    assert (fit.price_exponent, fit.r_squared) == approx((line.slope, line.rvalue**2))
    assert fit.errors == approx(errors)
    assert (fit.rms_error, fit.max_error) == approx(
        (np.sqrt(np.mean(errors**2)), abs(errors).max())
    )


def test_a_fitted_law_feeds_optimize():
    bores = np.array([0.1, 0.2, 0.4])
    fit = ps.fit_prices(ps.Catalogue(range(3), bores, 900 * bores**1.3), "1 in")
    assert float(ps.optimize(**WATER_MAIN | fit.inputs).diameter) == approx(0.2316278, abs=1e-7)


@pytest.mark.parametrize(
    "catalogue, message",
    [
        ("schedule 40", "no prices"),
        (ps.Catalogue(["a", "b"], [0.1, 0.1], [1, 2]), "two or more diameters"),
        (ps.Catalogue(["a", "b"], [0.1, 0.2], [1, 0]), "'b' costs 0"),
    ],
)
def test_a_list_without_a_law_is_refused(catalogue, message):
    with pytest.raises(ps.InputError, match=message):
        ps.fit_prices(catalogue)


def test_fit_prints_lines_for_a_study(cli):
    arguments = ("fit", EXAMPLES / "data" / "farm_pvc_prices.csv", "--reference-diameter", "1 mm")
    law = tomllib.loads(cli(*arguments).out.split("\n\n")[0])
    expected = {"pipe_price": 13.64, "price_exponent": 0.730, "reference_diameter": 0.001}
    assert law == approx(expected, rel=1e-3)
    assert json.loads(cli(*arguments, "--json").out)["pipe_price"] == approx(13.64, rel=1e-3)


def test_a_catalogue_of_labelled_arrays_takes_their_units_and_labels():
    def array(values, units, labels="ab"):
        return xr.DataArray(values, {"pipe_name": list(labels)}, attrs={"units": units})

    bores = array([4, 6], "in")
    sizes = ps.Catalogue(bores.pipe_name, bores, array([3, 5], "$/ft"))
    assert sizes.names == ("a", "b")
    assert sizes.diameters == pytest.approx([0.1016, 0.1524])
    assert sizes.prices == pytest.approx([3 / 0.3048, 5 / 0.3048])
    with pytest.raises(ps.InputError, match="label"):
        ps.Catalogue(["a", "b"], array([4, 6], "in"), array([5, 3], "$/ft", "ba"))
    with pytest.raises(ps.InputError, match="label"):
        ps.Catalogue(["a", "b"], array([6, 4], "in", "ba"))
