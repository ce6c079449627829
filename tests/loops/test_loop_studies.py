"""Looped networks swept, sampled, stored and reported."""

import numpy as np
import pytest
from scipy import stats

import pipesweep as ps
from looped_cases import EN, opened, pipes_on_sale, town

ASKED = {"catalogue": pipes_on_sale(), "capital_charge": 1, "trials": 3000}
SCATTER = {"distribution": "lognormal", "mean": 1, "sd": 0.4}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "town.inp").write_text(town(4, streets=0.6, demand=3))
    return tmp_path / "town.inp"


def study_of(path, **inputs):
    keys = {"network": str(path), "catalogue": ASKED["catalogue"], "trials": 3000, "seed": 3}
    return keys | {"inputs": {"capital_charge": 1, **inputs}}


def test_a_sweep_in_parts_has_each_point_s_own_design(path, tmp_path):
    study = study_of(path, min_pressure_head=[20, 30, 45], demand_factor=[1, 1.5])
    for part in ("1/2", "0/2"):
        swept = ps.run(study, tmp_path / "swept.zarr", part=part)
    alone = ps.size_network(path, **ASKED, seed=3, min_pressure_head=30, demand_factor=1.5)
    assert (swept["size"].sel(min_pressure_head=30, demand_factor=1.5) == alone["size"]).all()
    costs = swept.total_cost.transpose("min_pressure_head", ...).values
    assert costs[0, 0] < costs[1, 0] < costs[1, 1] and np.isnan(costs[2]).all()
    path.unlink()  # the store holds the network
    page = ps.report(tmp_path / "swept.zarr", tmp_path / "swept.html").read_text()
    assert page.count("<img") == 4 and "own design costs" in page and "[JUNCTIONS]" not in page


def test_the_chance_of_holding_when_each_node_s_demand_is_uncertain(path, tmp_path):
    keys = ASKED | {"min_pressure_head": 30, "samples": 512, "reliability": 0.9}
    best = ps.size_network(path, **keys, node_demand_factor=SCATTER, out=tmp_path / "sized.inp")
    factors = stats.lognorm(np.sqrt(np.log(1.16)), scale=1.16**-0.5).rvs((3000, 16), 1)
    with opened(tmp_path / "sized.inp") as project:
        base, fails = [project("getbasedemand", k + 1, 1) for k in range(16)], []
        for demands in base * factors:
            for k, demand in enumerate(demands.tolist()):
                project("setbasedemand", k + 1, 1, demand)
            fails.append(project.pressures() < 30)
    breach = float(best.robust_breach_probability)
    assert 0 < breach <= 0.1 and breach == pytest.approx(np.any(fails, 1).mean(), abs=0.04)
    assert best.node_breach_probability[:16].values == pytest.approx(np.mean(fails, 0), abs=0.04)
    assert best.design_breach_probability[0] > 0.2 and best.design_cost[0] < best.robust_cost
    given = ps.size_network(tmp_path / "sized.inp", **keys, keep="all", node_demand_factor=SCATTER)
    assert float(given.least_breach_probability) == breach


def test_a_shared_factor_fails_just_where_epanet_does(path, tmp_path):
    factor = {"distribution": "uniform", "low": 0.5, "high": 1.5}
    study = study_of(path, min_pressure_head=30, demand_factor=factor, price_factor=factor)
    best = ps.run(study | {"sampling": {"samples": 64, "reliability": 0.8}}, tmp_path / "s.zarr")
    with opened(path) as project:
        bores = 1000 * best.robust_diameter.values
        next(project.every_design(dict(zip(project.links, bores[:, None], strict=True))))
        fails, price = [], 0.02 * bores**1.45 @ project.of_links(EN.EN_LENGTH)
        for factor in np.linspace(0.5, 1.5, 201).tolist():
            project("setoption", EN.EN_DEMANDMULT, factor)
            fails.append(project.pressures().min() < 30)
    assert float(best.robust_breach_probability) == pytest.approx(np.mean(fails), abs=0.06)
    assert float(best.robust_cost) == pytest.approx(price, 0.02)
    assert "Designs tried" in ps.report(best, tmp_path / "sampled.html").read_text()


def test_alternatives_are_each_searched(path):
    lists = {"all": {"catalogue": pipes_on_sale()}, "few": {"catalogue": pipes_on_sale([99, 300])}}
    both = ps.size_network(path, **ASKED, min_pressure_head=30, alternatives=lists)
    alone = ps.size_network(path, **ASKED | lists["few"], min_pressure_head=30)
    assert float(both.total_cost.sel(alternative="few")) == float(alone.total_cost)


def test_the_maps_show_the_design_and_what_fails(path):
    path.write_text(path.read_text().partition("[COORDINATES]")[0])
    best = ps.size_network(path, **ASKED, min_pressure_head=30)
    by_gid = {each.get_gid(): each for each in ps.charts.sizes(best).axes[0].collections}
    for size, count in zip(*np.unique(best["size"], return_counts=True), strict=True):
        assert len(by_gid[f"size {size:g}"].get_paths()) == count
    (dots,) = ps.charts.pressures(best).findobj(lambda each: each.get_gid() == "pressures")
    assert np.array(dots.get_array()) == pytest.approx(best.pressure_head[:16].values)
    with pytest.warns(ps.InputWarning):
        failed = ps.size_network(path, **ASKED, min_pressure_head=40)
    (rings,) = [x for x in ps.charts.pressures(failed).axes[0].lines if x.get_label() == "fails"]
    assert len(rings.get_xdata()) == np.count_nonzero(failed.shortfall) > 0
    with pytest.raises(ps.InputError, match="Draw sizes or pressures"):
        ps.charts.tree(best)
