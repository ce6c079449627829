"""Every Python route reads an input alike, and a result is held to its own study."""

import tempfile
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesweep as ps

LINE = {"density": 998, "viscosity": 1e-3, "efficiency": 0.7, "capital_charge": 0.07}
LINE |= {"energy_price": 0.1, "hours": 4000, "pipe_price": 900, "price_exponent": 1.3}
LINKS = pd.DataFrame({"from": ["S"], "to": ["A"], "demand [L/s]": [20]})
SPREAD = {"price_factor": {"distribution": "uniform", "low": 0.9, "high": 1.1}, "samples": 64}
METRES = {"m": 1.0, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}
QUANTITY = pint.get_application_registry().Quantity
LABELS = ["B", "A", "C"]


def labelled(data, unit=None):
    return xr.DataArray(data, {"line": LABELS}, "line", attrs={"units": unit} if unit else {})


def series(values, unit):
    column = pd.Series(values, LABELS)
    column.attrs["units"] = unit
    return column


KINDS = {
    "text": lambda x, unit: [f"{v!r} {unit}" for v in x],
    "array of text": lambda x, unit: np.array([f"{v!r} {unit}" for v in x]),
    "array in SI": lambda x, unit: np.array(x) * METRES[unit],
    "masked array": lambda x, unit: np.ma.array(x) * METRES[unit],
    "quantity": lambda x, unit: QUANTITY(np.array(x), unit),
    "list of quantities": lambda x, unit: [QUANTITY(v, unit) for v in x],
    "list of DataArrays": lambda x, unit: list(labelled(x, unit)),
    "Series": series,
    "Series of text": lambda x, unit: pd.Series([f"{v!r} {unit}" for v in x], LABELS),
    "DataArray": labelled,
    "DataArray of objects": lambda x, unit: labelled(np.array(x, object), unit),
    "DataArray of a quantity": lambda x, unit: labelled(QUANTITY(np.array(x), unit)),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=2, deadline=None)
@given(
    st.lists(st.integers(50, 900), min_size=3, max_size=3, unique=True), st.sampled_from([*METRES])
)
def test_every_route_reads_an_array_alike(kind, millimetres, unit):
    metres = np.array(millimetres) / 1000
    value = KINDS[kind]((metres / METRES[unit]).tolist(), unit)
    line, sized = LINE | {"flow": 0.02}, {"catalogue": "schedule 40"}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.InputWarning)  # of such short lines
        results = [
            ps.optimize(**line, **sized, length=value),
            ps.run({"inputs": line | {"length": value}, **sized}, f"{folder}/x.zarr").compute(),
            ps.simulate(**line, **sized, **SPREAD, length=value).rename(
                total_cost_nominal="total_cost"
            ),
            ps.size_network(LINKS, **LINE, **sized, length=value),
        ]
        alone = [float(ps.optimize(**line, **sized, length=x).total_cost) for x in metres]
    for result in results:
        np.testing.assert_allclose(result["length"], metres, rtol=1e-12)
        np.testing.assert_allclose(result.total_cost, alone, rtol=1e-9)
        if isinstance(value, pd.Series | xr.DataArray):
            assert result["line" if "line" in result.coords else "case"].values.tolist() == LABELS
    catalogue = ps.Catalogue(LABELS, value)
    assert dict(zip(catalogue.names, catalogue.diameters, strict=True)) == pytest.approx(
        dict(zip(LABELS, metres, strict=True))
    )


@pytest.mark.parametrize("columns", [labelled, series])
def test_run_pairs_arrays_on_one_axis(columns, tmp_path):
    pair = {"flow": columns([10, 50, 50], "L/s"), "length": columns([1, 2, 3], "km")}
    stored, called = (
        ps.run({"inputs": LINE | pair}, tmp_path / "x.zarr"),
        ps.optimize(**LINE, **pair),
    )
    assert stored.total_cost.dims == called.total_cost.dims
    np.testing.assert_array_equal(stored.total_cost, called.total_cost)
    np.testing.assert_allclose(stored["flow"], [0.01, 0.05, 0.05])
    with pytest.raises(ps.InputError, match="different study.*length"):
        ps.run({"inputs": LINE | pair | {"length": columns([1, 2, 4], "km")}}, tmp_path / "x.zarr")


@pytest.mark.parametrize(
    ("flow", "length"),
    [
        (pd.Series([0.01, 0.05], [*"AB"]), xr.DataArray([100, 900], {"case": [*"BA"]})),
        (
            pd.Series([0.01, 0.05], pd.Index([*"AB"], name="x")),
            xr.DataArray([100, 900], {"x": [*"BA"]}),
        ),
        (pd.DataFrame([[0.01], [0.05]], [*"AB"]), pd.DataFrame([[100], [900]], [*"BA"])),
        (pd.DataFrame({"A": [0.01], "B": [0.05]}), pd.Series([100, 900], [*"BA"])),
    ],
)
def test_labels_in_another_order_are_refused(flow, length):
    with pytest.raises(ps.InputError, match="flow and length have different"):
        ps.optimize(**LINE, flow=flow, length=length)


@pytest.mark.parametrize("attrs", [{}, {"units": "m^3/s"}])
def test_a_mask_in_a_dask_array_is_a_missing_case(attrs):
    flows = da.from_array(np.ma.array([0.01, 0.05], mask=[False, True]), 1)
    for flow in (xr.DataArray(flows, attrs=attrs), flows):
        assert np.isnan(ps.optimize(**LINE, flow=flow).diameter.values).tolist() == [False, True]


@pytest.mark.parametrize("wrap", [lambda x: x, xr.DataArray, lambda x: ps.grid(flow=x)["flow"]])
@pytest.mark.parametrize("call", [ps.optimize, ps.elasticities])
def test_a_result_does_not_change_with_its_input(call, wrap):
    flows = np.array([0.01, 0.05])
    result = call(**LINE, flow=wrap(flows))
    flows[:] = 1
    assert result["flow"].values.tolist() == [0.01, 0.05]


def test_a_unit_or_a_label_that_is_not_used_is_named():
    with pytest.warns(ps.InputWarning, match="unit in the title 'length .km.' is not used"):
        ps.optimize(**LINE, flow=0.02, length=pd.Series([200.0, 300.0], name="length [km]"))
    with pytest.warns(ps.InputWarning, match="labels 'velocity' are left out"):
        ps.optimize(
            **LINE, flow=labelled([0.1, 0.2, 0.3]).assign_coords(velocity=("line", [1, 2, 3]))
        )


CALLS = {
    "line": lambda **keys: ps.optimize(flow=[0.01, 0.05], **keys),
    "sampled": lambda **keys: ps.simulate(flow=[0.01, 0.05], **SPREAD, **keys),
    "network": lambda **keys: ps.size_network(LINKS, demand_factor=[1, 2], **keys),
}


@pytest.mark.parametrize("kind", CALLS)
@pytest.mark.parametrize("change", [{"hours": 8000}, {"catalogue": "schedule 80"}])
def test_results_of_two_studies_that_were_joined_are_refused(kind, change, tmp_path):
    keys = LINE | {"length": 1000, "catalogue": "schedule 40"}
    first, second = CALLS[kind](**keys), CALLS[kind](**keys | change)
    options = {"data_vars": "all", "coords": "different", "compat": "equals", "join": "outer"}
    both = xr.concat([first, second], pd.Index(["a", "b"], name="study"), **options)
    for mixed in (both, both.sel(study="b"), xr.concat([first, second], "case", **options)):
        with pytest.raises(ps.InputError, match="no longer matches its study"):
            ps.report(mixed, tmp_path / "page.html")
        with pytest.raises(ps.InputError, match="no longer matches its study"):
            ps.size_names(mixed)
    assert (ps.size_names(both.sel(study="a")).values == ps.size_names(first).values).all()


def test_an_edited_input_is_refused_and_a_selection_is_not(tmp_path):
    study = {"inputs": LINE | {"flow": {"from": 0.01, "to": 0.1, "count": 50}}, "digits": 2}
    result = ps.run(study | {"catalogue": "schedule 40"}, tmp_path / "x.zarr")
    names = ps.size_names(result).values
    assert ps.size_names(result.isel(flow=[3, 1])).values.tolist() == [names[3], names[1]]
    assert ps.size_names(result.where(result.flow > 0.05)).values[[0, -1]].tolist() == [
        "",
        names[-1],
    ]
    with pytest.raises(ps.InputError, match="no longer matches its study"):
        ps.charts.design(result.assign_coords(flow=result.flow * 2))
