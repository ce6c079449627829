"""Large inputs are copied as the kernels read them, into pages that may be used again."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from cases import WATER_MAIN
from pipesweep.engine import pages
from pipesweep.inputs.arrays import convert
from pipesweep.inputs.variables import INPUTS
from pipesweep_kernels.machine import copying


@pytest.mark.parametrize("count, workers", [(2**16 + 3, 1), (300_007, 1), (300_007, 3)])
@pytest.mark.parametrize("form", ["plain", "strided", "a gap", "series", "square"])
def test_a_later_change_reaches_no_coordinate(count, workers, form):
    rng = np.random.default_rng(1)
    flows, prices = rng.uniform(0.01, 1, 2 * count), rng.uniform(0.05, 0.3, count + 1)[1:]
    flows = flows[::2] if form == "strided" else flows[:count]
    if form == "a gap":
        flows[-5] = np.nan
    if form == "square":
        flows, prices = (x[: count // 7 * 7].reshape(7, -1) for x in (flows, prices))
    before = {"flow": flows.copy(), "energy_price": prices.copy()}
    given = {"flow": pd.Series(flows, copy=False) if form == "series" else flows}
    result = ps.optimize(**WATER_MAIN | given | {"energy_price": prices}, workers=workers)
    flows[...] = prices[...] = -1
    for name, values in before.items():
        np.testing.assert_array_equal(result[name], values)


def test_the_kernels_make_the_copy_but_for_its_ends():
    flows, copy = np.linspace(0.01, 1, 1003), pages.aligned_empty((1003,))
    solve, copy[:] = ps.prepare("flow", **WATER_MAIN | {"flow": None}), 0
    with copying.copying([(flows, copy)], 3, 1003):
        solve(flows[3:])
        np.testing.assert_array_equal(np.flatnonzero(copy), range(8, 1000))
    np.testing.assert_array_equal(copy, [0, 0, 0, *flows[3:]])


def test_only_what_conversion_made_counts_as_our_own():
    flows = np.linspace(1, 2, 5)

    def is_own(value):
        return convert({"flow": value}, INPUTS).is_own("flow")

    def labelled(unit):
        return xr.DataArray(flows, attrs={"units": unit})

    assert all(map(is_own, [flows.tolist(), flows.astype("f4"), labelled("L/s")]))
    shared = [flows, flows[::-1], labelled("m3/s"), pd.Series(flows, copy=False), flows.data]
    assert not any(map(is_own, [*shared, pd.Series(flows, dtype="Float64")]))


def test_pages_are_used_again_only_when_no_view_of_them_is_left():
    pages._spare.clear()
    view = pages.aligned_empty((600, 500))[0, :2]
    address, other = view.ctypes.data, pages.aligned_empty((300_000,))
    assert other.ctypes.data != address
    del view
    assert pages.aligned_empty((300_000,)).ctypes.data == address
    arrays = [pages.aligned_empty((2**22,)) for _ in range(6)]
    arrays.clear()
    assert sum(each.nbytes for each in pages._spare) == pages._MOST_SPARE


@pytest.mark.parametrize("workers", [1, 2])
def test_an_input_is_copied_whole_beside_an_axis_of_sizes(workers):
    flows = np.linspace(0.01, 0.1, 2**17)
    sizes = ps.Catalogue(["DN200", "DN250", "DN300"], [0.2, 0.25, 0.3])
    line = WATER_MAIN | {"flow": flows, "catalogue": sizes}
    result = ps.evaluate(**line, outputs=["velocity"], workers=workers)
    np.testing.assert_array_equal(result.flow, flows)
    np.testing.assert_allclose(result.velocity.isel(size=0), flows / (np.pi * 0.01))
