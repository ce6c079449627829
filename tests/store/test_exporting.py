import csv
import resource

import cf_units
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from cases import SMALL_GRID, WATER_MAIN, span
from network_cases import size_farm
from pipesweep.batch.exporting import in_units
from pipesweep.inputs.units import in_file_units
from pipesweep.inputs.variables import INPUTS, OUTPUTS
from pipesweep.store.cf_units import cf_attrs
from pipesweep.tables.writing import write_tables
from processes import ended, started

TARIFF = {"distribution": "lognormal", "mean": 0.12, "sd": 0.03}
INCH, FOOT, GPM = 0.0254, 0.3048, 231 * 0.0254**3 / 60


def test_us_units_in_both_kinds_of_file(cli, store):
    result = ps.run({"inputs": SMALL_GRID}, store)
    for name in ("us.csv", "us.nc"):
        assert cli("export", store, "--out", name, "--file-units", "us").code == 0
    table = pd.read_csv("us.csv")
    with xr.open_dataset("us.nc") as file:
        for name, unit, worth in (("diameter", "in", INCH), ("head", "ft", FOOT)):
            np.testing.assert_allclose(
                table[f"{name} [{unit}]"], result[name].values.ravel() / worth
            )
            np.testing.assert_allclose(file[name], result[name].values / worth)
            assert file[name].units == unit
        np.testing.assert_allclose(file.flow, result.flow / GPM)
        np.testing.assert_allclose(
            table[f"flow [{file.flow.usual_units}]"].unique(), result.flow / GPM
        )
        with pytest.raises(ps.InputError):  # it would label inches as metres
            ps.charts.map(file)


def test_statistics_are_converted_and_a_spread_takes_no_offset():
    result = ps.simulate(**WATER_MAIN | {"energy_price": TARIFF}, samples=256)
    result["temperature_mean"] = (), 293.15, {"units": "K"}
    result["temperature_sd"] = (), 5.0, {"units": "K"}
    us = in_units(result, "us")
    assert (float(us.temperature_mean), float(us.temperature_sd)) == pytest.approx((68, 9))
    np.testing.assert_allclose(us.robust_diameter, result.robust_diameter / INCH)
    np.testing.assert_allclose(us.robust_head_quantile, result.robust_head_quantile / FOOT)
    assert not [name for name in us.variables if us[name].attrs.get("units") in ("m", "m/s", "W")]


def test_netcdf_follows_cf_and_keeps_a_lone_size_whole(tmp_path):
    sizes = ps.Catalogue(["DN100"], [0.1])
    ps.export(
        ps.optimize(**WATER_MAIN | ps.grid(flow=[0.01, 0.02]), catalogue=sizes), tmp_path / "a.nc"
    )
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file.Conventions.startswith("CF-")
        assert "_FillValue" not in file["flow"].ncattrs()
    with xr.open_dataset(tmp_path / "a.nc") as reopened:
        ps.export(reopened, tmp_path / "a.csv")
    assert list(pd.read_csv(tmp_path / "a.csv")["size"]) == ["DN100"] * 2


def test_every_array_of_flags_has_masks_of_its_own_type(tmp_path):
    ps.export(size_farm(), tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file["status"].flag_masks.dtype == file["link_status"].flag_masks.dtype == "uint8"


def test_an_opened_result_is_not_exported_over_its_own_files(store, tmp_path):
    result, saved = ps.run({"inputs": SMALL_GRID}, store), tmp_path / "a.nc"
    with pytest.raises(ps.InputError, match="lies inside the input"):
        ps.export(result, store / "a.csv")
    ps.export(result, saved)
    with xr.open_dataset(saved) as reopened, pytest.raises(ps.InputError, match="is the input"):
        ps.export(reopened, saved, outputs=["head"], overwrite=True)
    xr.testing.assert_equal(xr.load_dataset(saved), result)


def test_a_sampled_export_counts_the_points_of_its_grid(cli, store):
    inputs = WATER_MAIN | {"energy_price": TARIFF, "flow": [0.02, 0.03, 0.05]}
    ps.run({"inputs": inputs, "outputs": ["diameter"], "sampling": {"samples": 256}}, store)
    assert "Wrote 3 points" in cli("export", store, "--out", "all.nc").out


def test_a_netcdf_write_that_fails_says_so_and_keeps_the_old_file(store, tmp_path):
    def cut_files_short():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    ps.run({"inputs": SMALL_GRID | {"hours": span(1000, 8000, 100)}}, store)
    (out := tmp_path / "out.nc").write_text("old")
    with started("export", store, "--out", out, "--overwrite", preexec_fn=cut_files_short) as run:
        code, printed = ended(run)
    assert (code, printed.count("\n"), out.read_text()) == (1, 1, "old"), printed
    assert set(tmp_path.iterdir()) == {store, out}


def test_udunits_reads_every_unit_as_we_mean_it():
    for variable in (INPUTS | OUTPUTS).values():
        amount, unit = in_file_units(300.0, variable, "us")
        si, us = (cf_units.Unit(cf_attrs({"units": u})["units"]) for u in (variable.unit, unit))
        assert us.convert(amount, si) == pytest.approx(300, rel=2e-6), unit
    assert cf_units.Unit(cf_attrs({"units": "1/kWh"})["units"]).convert(
        3.6e6, "1/J"
    ) == pytest.approx(1)


NAMES = ["a;=2+2;", "=1+1", "2030"]


def rivals():
    lists = [ps.Catalogue([f"{name} small", f"{name} large"], [0.1, 0.3]) for name in "ABC"]
    entries = {name: {"catalogue": sizes} for name, sizes in zip(NAMES, lists, strict=True)}
    return ps.optimize(**WATER_MAIN | ps.grid(flow=[0.005, 0.1]), alternatives=entries)


def test_alternatives_and_their_sizes_stay_text_in_every_file(tmp_path):
    result, sizes = rivals(), [f"{name} {size}" for name in "ABC" for size in ("small", "large")]
    for name in ("a.csv", "a.xlsx", "a.nc"):
        ps.export(result, tmp_path / name)
    assert '"a;=2+2;"' in (tmp_path / "a.csv").read_text()
    table = pd.read_csv(tmp_path / "a.csv", dtype={"alternative": str})
    assert list(table["alternative"][::2]) == ["a;=2+2;", "'=1+1", "2030"]
    assert list(table["size"]) == sizes
    columns = {
        x[0].value: x[1:] for x in openpyxl.load_workbook(tmp_path / "a.xlsx").active.columns
    }
    assert [(x.value, x.data_type) for x in columns["alternative"][::2]] == [
        (n, "s") for n in NAMES
    ]
    assert [x.value for x in columns["size"]] == sizes
    assert [x.value for x in columns["diameter [m]"]] == [0.1, 0.3] * 3
    with xr.open_dataset(tmp_path / "a.nc") as file:
        assert (list(file.alternative.values), list(file.size_name.values.flat)) == (NAMES, sizes)
    ps.export(ps.best(result), tmp_path / "best.csv")
    assert list(pd.read_csv(tmp_path / "best.csv")["size"]) == sizes[:2]


def test_a_table_quotes_a_formula_behind_a_semicolon(tmp_path):
    write_tables({"": pd.DataFrame({"name": NAMES[:1], "flow": [1.5]})}, tmp_path / "a.csv", False)
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines(), delimiter=";"))
    assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_a_joined_result_keeps_its_numbers_but_not_the_first_study(tmp_path):
    def joined(*changes):
        return xr.concat([ps.optimize(**WATER_MAIN | own) for own in changes], "trial")

    lists = [{"catalogue": ps.Catalogue([name], [bore])} for name, bore in (("A", 0.2), ("B", 0.3))]
    with pytest.raises(ps.InputError, match="no longer matches"):
        ps.export(joined(*lists), tmp_path / "a.csv")
    both = joined({"hours": 1000}, {"hours": 8000})
    with pytest.raises(ps.InputError, match="no longer matches"):
        ps.charts.cost(both.isel(trial=1))
    ps.export(both, tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as file:
        assert "pipesweep_study" not in file.attrs
        np.testing.assert_array_equal(file.diameter, both.diameter)
