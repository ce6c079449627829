"""An input that only some entries sweep, and what is told of a result of `best`."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import pipesweep as ps

LINE = {"density": 998, "viscosity": 1e-3, "efficiency": 0.7, "capital_charge": 0.07}
LINE |= {"hours": 6000, "energy_price": 0.1, "price_exponent": 1.3}
FLOWS, PRICES = [0.01, 0.03, 0.05], [600, 900, 1200]
STEEL = {"catalogue": "schedule 40", "pipe_price": 900}
PE = {"catalogue": "schedule 80", "roughness": 1e-5}
RIVALS = {"steel": STEEL, "PE": PE | {"pipe_price": PRICES}}
STUDY = {"inputs": LINE | {"flow": FLOWS}, "alternatives": RIVALS, "block_points": 2}
FACTOR = {"price_factor": {"distribution": "lognormal", "mean": 1, "sd": 0.1}}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return ps.run(STUDY, tmp_path_factory.mktemp("entries") / "rivals.zarr")


def test_a_sweep_in_one_entry_is_an_axis_along_which_the_others_repeat(result):
    steel = ps.optimize(**LINE, **ps.grid(flow=FLOWS), **STEEL).total_cost
    pe = ps.optimize(**LINE, **ps.grid(flow=FLOWS, pipe_price=PRICES), **PE).total_cost
    costs = result.total_cost.transpose("alternative", "flow", "pipe_price").values
    assert costs[0] == approx(np.repeat(steel.values[:, None], 3, 1), rel=1e-12)
    assert costs[1] == approx(pe.values, rel=1e-12)
    summaries = json.loads(result.attrs["pipesweep_summary"]).values()
    assert sorted(each["watched"] for each in summaries) == [3, 9]


def test_an_entry_may_fix_what_the_study_sweeps(result):
    swept = ps.grid(flow=FLOWS, pipe_price=PRICES)
    called = ps.optimize(**LINE, **swept, alternatives={"steel": STEEL, "PE": PE})
    assert called.total_cost.values == approx(result.total_cost.values, rel=1e-12)


def test_an_entry_alone_loses_the_axis_of_its_rival(result, tmp_path):
    ps.export(result, tmp_path / "steel.csv", at={"alternative": "steel"})
    assert len(pd.read_csv(tmp_path / "steel.csv")) == len(FLOWS)


def test_ranges_give_the_price_at_which_two_materials_break_even():
    study = {"inputs": LINE | {"flow": 0.03}, "alternatives": RIVALS}
    ranges = ps.size_ranges(study, "pipe_price", best=True)
    price = ranges[ranges.alternative == "steel"]["from"].min()
    steel = ps.optimize(**LINE, flow=0.03, **STEEL).total_cost
    pe = ps.optimize(**LINE, flow=0.03, **PE, pipe_price=price).total_cost
    assert float(pe) == approx(float(steel), rel=1e-9)


def test_the_winners_are_reported_and_exported_with_no_false_warning(result, tmp_path):
    chosen = ps.best(result).compute()
    wins = int((chosen.alternative == "PE").sum())
    assert 4 < wins < 9
    page = ps.report(chosen, tmp_path / "best.html").read_text(encoding="utf-8")
    assert f"Best alternative: PE, in {wins} of 9 cases" in page and "is NaN" not in page
    ps.export(chosen, tmp_path / "best.nc")
    back = xr.load_dataset(tmp_path / "best.nc")
    assert back.alternative.values.tolist() == chosen.alternative.values.tolist()


def test_a_sampled_store_is_reported_and_narrowed_while_lazy(tmp_path):
    study = {"inputs": LINE | FACTOR | {"flow": 0.03}, "sampling": {"samples": 64}}
    study |= {"alternatives": RIVALS}
    stored = ps.run(study, tmp_path / "sampled.zarr")
    alone = ps.simulate(**study["inputs"], **STEEL, samples=64).robust_cost
    assert stored.robust_cost.sel(alternative="steel").values == approx([float(alone)] * 3)
    chosen = ps.best(ps.best(stored, "pipe_price"))
    assert chosen.alternative.values.item() == "PE" and float(chosen.pipe_price) == 600
    assert ps.size_names(chosen).values.item().startswith("NPS")
    page = ps.report(stored.sel(alternative="steel"), tmp_path / "steel.html")
    assert "Buy NPS" in page.read_text(encoding="utf-8")


def test_a_column_that_switches_rows_off_is_named():
    duty = pd.DataFrame({"share": [0.5, 0.5], "flow_factor": [1, 0.5], "Running": ["yes", "no"]})
    with pytest.warns(ps.InputWarning, match="not used: 'Running'"):
        ps.optimize(**LINE, flow=0.03, pipe_price=900, duty=duty)


def test_a_mean_of_sizes_is_not_named(result, tmp_path):
    mean = result.sel(alternative="PE").compute().mean("flow", keep_attrs=True)
    with pytest.raises(ps.InputError, match="between two"):
        ps.export(mean, tmp_path / "mean.csv")


def test_dask_arrays_cross_with_a_sweep_in_one_entry(result):
    flow = ps.grid(flow=FLOWS)["flow"].rename(flow="line").chunk()
    rivals = {"steel": STEEL, "PE": PE | ps.grid(pipe_price=PRICES)}
    lazy = ps.optimize(**LINE, flow=flow, alternatives=rivals).total_cost
    assert lazy.chunks and lazy.values == approx(result.total_cost.values, rel=1e-12)


@pytest.mark.parametrize("shared", [{}, FACTOR])
def test_a_price_may_be_uncertain_beside_a_price_list_and_the_rest_is_drawn_alike(shared):
    listed = {"catalogue": ps.Catalogue([*"abc"], [0.1, 0.2, 0.3], [30, 90, 200])}
    unsure = STEEL | {"pipe_price": {"distribution": "uniform", "low": 600, "high": 1200}}
    line = LINE | shared | {"flow": 0.03, "samples": 1024, "keep_samples": True}
    both = ps.simulate(**line, alternatives={"steel": unsure, "listed": listed})
    nominal = {n: x for n, x in LINE.items() if n != "price_exponent"} | {"flow": 0.03}
    costs = [ps.optimize(**LINE, flow=0.03, **STEEL), ps.optimize(**nominal, **listed)]
    assert both.robust_cost.values == approx([float(x.total_cost) for x in costs], rel=1e-3)
    if shared:
        steel, other = both.price_factor_samples.values
        assert (steel == other).all() and steel.std() > 0.09


def test_a_footer_says_whose_each_distribution_is():
    rough = {"roughness": {"distribution": "uniform", "low": 1e-5, "high": 1e-3}}
    smooth = {"hazen_williams_c": {"distribution": "uniform", "low": 130, "high": 150}}
    line = LINE | STEEL | ps.grid(flow=FLOWS)
    both = ps.simulate(**line, samples=64, alternatives={"old": rough, "new": smooth})
    said = " ".join(" ".join(x.get_text() for x in ps.charts.design(both).texts).split())
    assert "1 mm) for old" in said and "high 150) for new" in said and "no effect" not in said
