"""The cheapest design, against the farm's known values, enumeration and HiGHS."""

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from network_cases import (
    FARM,
    FARM_LINKS,
    GRAVITY,
    WATER,
    Program,
    farm_program,
    frame_of,
    gravity_scheme,
    hazen_williams,
    random_network,
    size_farm,
    subtree_sums,
    wall_loss,
)
from pipesweep.answers.network import reasons
from pipesweep.answers.voice import Voice
from pipesweep.networks.one_case import OneCase

quiet = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")


def test_the_farm():
    best = size_farm()
    assert float(best.total_cost) == pytest.approx(144_350.20, abs=0.005)
    assert float(best.total_cost) == pytest.approx(farm_program().by_highs(), rel=1e-7)
    assert float(best["head"]) == pytest.approx(20.8186, abs=5e-5)
    inches = [5, 1.5, 5, 1.5, 5, 1.5, 5, 2, 2, 4, 5, 1.5, 4, 3, 4]
    assert (best.diameter / 0.0254).values == pytest.approx(inches)
    assert [best.names[int(k)] for k in best["size"]] == [f"{x} in" for x in inches]
    assert list(best.link.values[:3]) == ["A-B", "B-1", "B-C"]
    assert (int(best.status), float(best.gap)) == (0, 0)
    assert float(best.power) == pytest.approx(1000 * GRAVITY * 0.018 * 20.8186 / 0.75, rel=1e-5)
    assert float(best.energy_cost) == pytest.approx(float(best.power) / 1000 * 2920 * 2.65)
    assert float(best.capital_cost + best.energy_cost) == pytest.approx(float(best.total_cost))
    table = pd.read_csv(FARM_LINKS)
    loss = 1.1 * wall_loss(best.flow, table["length [m]"].values, best.diameter, 8.04e-7, 1.5e-6)
    assert best.head_loss.values == pytest.approx(loss.values, rel=1e-12)
    way = best.head_loss.sel(link=["A-B", "B-C", "C-2"]).sum()
    assert float(best.pressure_head.sel(link="C-2")) == pytest.approx(best["head"] - way - 0.89)
    assert float(best.pressure_head.min()) == pytest.approx(0, abs=1e-9)


def test_the_farm_split():
    best = size_farm(split=True)
    assert float(best.total_cost) == pytest.approx(142_009.77, abs=0.005)
    assert float(best.total_cost) == pytest.approx(farm_program().by_highs(split=True), rel=1e-7)
    assert float(best["head"]) == pytest.approx(20.5726, abs=5e-5)
    two = best.second_length > 0
    assert two.any() and (two == best.second_size.notnull()).all()
    assert (best.second_size[two] < best["size"][two]).all()


def check_design(result, program, expected, tolerance):
    if np.isinf(expected):
        assert int(result.status) & 1 and np.isnan(result.total_cost)
        assert result["size"].isnull().all() and result.link_status.any()
        return
    assert float(result.total_cost) == pytest.approx(expected, rel=tolerance)
    assert float(result.gap) == 0 and int(result.status) & 1 == program.overloaded
    if "second_size" not in result:  # the sizes named are those that cost this much
        names = [f"n{up}-n{k}" for k, up in enumerate(program.parent)]
        sizes = result["size"].sel(link=names).fillna(0).values.astype(int)
        assert program.total(sizes) == pytest.approx(expected, rel=tolerance)


@quiet
def test_tiny_trees_match_enumeration():
    possible = 0
    for seed in range(150):
        keywords, program = random_network(seed, links=1 + seed % 6, sizes=2 + seed % 4)
        possible += np.isfinite(expected := program.enumerated())
        check_design(ps.size_network(**keywords), program, expected, 1e-10)
    assert 100 < possible < 150


@quiet
@pytest.mark.parametrize(("split", "links", "seeds"), [(False, 20, 12), (True, 150, 20)])
def test_larger_trees_match_highs(split, links, seeds):
    possible = 0
    for seed in range(seeds):
        keywords, program = random_network(seed, links, sizes=8)
        possible += np.isfinite(expected := program.by_highs(split))
        check_design(ps.size_network(**keywords, split=split), program, expected, 1e-7)
    assert possible > seeds / 2


@quiet
def test_one_search_answers_every_price_and_source_head():
    for seed in range(25):
        keywords, program = random_network(seed, links=5, sizes=4)
        axes = {"source_head": [-10.0, 12, 30, 70]}
        if "energy_price" in keywords:
            axes["energy_price"], keywords["pump_price"] = [0.0, 0.05, 2.0], 0.0
        result = ps.size_network(**keywords | ps.grid(**axes))
        kilowatts = GRAVITY * keywords["links"].demand.sum() / 0.7
        for index in np.ndindex(result.status.shape):
            case = result.isel(dict(zip(result.status.dims, index, strict=True)))
            program.source = float(case.source_head)
            program.price = kilowatts * 3000 * float(case.get("energy_price", 0))
            check_design(case, program, program.enumerated(), 1e-10)


def chain(links):
    rng = np.random.default_rng(3)
    parent, length = np.arange(links) - 1, rng.uniform(30, 400, links)
    demand, bores = rng.uniform(2e-3, 6e-3, links), np.geomspace(0.06, 0.6, 12)
    loss = wall_loss(subtree_sums(parent, demand)[:, None], length[:, None], bores)
    catalogue = ps.Catalogue(range(12), bores, 2000 * bores**1.7)
    keywords = {"links": frame_of(parent, length=length, demand=demand), "catalogue": catalogue}
    program = Program(parent, np.zeros(links), loss, np.outer(length, catalogue.prices), 40.0)
    return {**keywords, **WATER, "capital_charge": 1, "source_head": 40}, program


def test_a_search_that_runs_out_of_states_gives_a_sound_design_and_a_true_gap():
    keywords, program = chain(40)
    best = float(ps.size_network(**keywords).total_cost)
    assert best == pytest.approx(program.by_highs(), rel=1e-7)
    for states in (1, 300):
        with pytest.warns(ps.InputWarning, match="not proved optimal"):
            found = ps.size_network(**keywords, max_states=states)
        cost, gap = float(found.total_cost), float(found.gap)
        assert program.total(found["size"].values.astype(int)) == pytest.approx(cost)
        assert 0 < gap < 0.05 and cost * (1 - gap) <= best <= cost * (1 + 1e-12)


def test_a_chain_longer_than_any_recursion_allows():
    links = 5000
    table = frame_of(np.arange(links) - 1, length=10.0, flow=0.01)
    catalogue = ps.Catalogue(["a", "b"], [0.1, 0.15], [1, 2])
    narrow, wide = wall_loss(0.01, 10.0, np.array(catalogue.diameters))
    head = 1234.5 * narrow + (links - 1234.5) * wide
    best = ps.size_network(table, catalogue, **WATER, capital_charge=1, source_head=head)
    assert (int((best["size"] == 0).sum()), float(best.gap)) == (1234, 0)


@pytest.mark.parametrize("friction", ["swamee_jain", "brkic_praks", "power_law", "churchill"])
@pytest.mark.filterwarnings("ignore:roughness has no effect")
def test_every_friction_law_gives_the_losses_of_one_line(friction):
    best, table = size_farm(friction=friction), pd.read_csv(FARM_LINKS)
    line = FARM | {"pipe_price": 1, "price_exponent": 1, "length": table["length [m]"].values}
    alone = ps.evaluate(
        **line, friction=friction, flow=best.flow.values, diameter=best.diameter.values
    )
    assert best.head_loss.values == pytest.approx(alone["head"].values, rel=1e-13)


FORK = pd.DataFrame(
    {
        "from": ["S", "A", "A"],
        "to": ["A", "B", "C"],
        "length": [500.0, 300, 400],
        "demand": [0.0, 0.01, 0.02],
        "elevation": [60.0, 10, 70],
    }
)
CLASSES = ps.Catalogue(
    ["100 PN6", "100 PN10", "200 PN6", "200 PN10"],
    [0.1, 0.1, 0.2, 0.2],
    [10, 16, 30, 48],
    pressure_rating=["6 bar", "10 bar"] * 2,
)
PUMP = {"efficiency": 0.7, "hours": 4000, "energy_price": 0.1}


def size_fork(links=FORK, catalogue=CLASSES, **inputs):
    result = ps.size_network(links, catalogue, **WATER, capital_charge=0.1, **inputs)
    return result, [None if k != k else result.names[int(k)] for k in result["size"].values]


def test_sizes_bear_the_pressure_at_standstill():
    # 6 bar is 61.18 m of water, and B lies at 10 m.
    assert size_fork(source_head=71.1, min_pressure_head=-50)[1][1] == "100 PN6"
    assert size_fork(source_head=71.3, min_pressure_head=-50)[1][1] == "100 PN10"
    inputs = {**WATER, "capital_charge": 1, "min_pressure_head": -50}
    swept = ps.size_network(FORK, CLASSES, **inputs, source_head=[71.1, 71.3])
    assert list(swept["size"].sel(link="A-B")) == [0, 1]
    with pytest.warns(ps.InputWarning, match=r"No size bears .* 1 link \(A-B\)"):
        assert size_fork(source_head=113)[1] == [None] * 3


def test_with_a_pump_ratings_hold_at_max_head_or_are_checked_afterwards():
    result, sizes = size_fork(source_head=60, **PUMP, max_head=30)
    assert sizes == ["200 PN6", "100 PN10", "200 PN6"] and not int(result.status) & 1
    with pytest.warns(ps.InputWarning, match=r"above the rating in 1 link \(A-B\). Give max_head"):
        result, sizes = size_fork(source_head=60, **PUMP)
    assert sizes[1] == "100 PN6" and 60 + result["head"] - 10 > 61.2
    assert int(result.status) & 1 and list(result.link_status.values & 1) == [0, 1, 0]


PLAIN = ps.Catalogue(["100", "200"], [0.1, 0.2], [10, 30])


def test_an_impossible_network_names_the_nodes_and_the_head_that_they_lack():
    lack = 70 + wall_loss(0.03, 500, 0.2) + wall_loss(0.02, 400, 0.2) - 68
    with pytest.warns(ps.InputWarning, match=f"1 node cannot be served.*C lacks {lack:.3f} m"):
        result, sizes = size_fork(catalogue=PLAIN, source_head=68)
    assert result.shortfall.values == pytest.approx([0, 0, lack]) and sizes == [None] * 3
    with pytest.warns(ps.InputWarning, match=r"No size meets the limits of 1 link \(S-A\)"):
        size_fork(catalogue=PLAIN, source_head=90, max_velocity=0.7)


def test_a_design_flow_replaces_the_sum_for_its_link_alone():
    table = pd.concat([FORK, pd.DataFrame([["C", "D", 50, 0.005, 0]], columns=FORK.columns)])
    table["flow"] = [np.nan, np.nan, 0.022, np.nan]
    result = size_fork(table, PLAIN, source_head=90, demand_factor=2)[0]
    assert result.flow.values == pytest.approx([0.07, 0.02, 0.044, 0.01])


def test_an_existing_pipe_is_free_keeps_its_bore_and_is_flagged_if_it_breaks_a_limit():
    table = FORK.assign(existing_diameter=[0.15, np.nan, np.nan])
    result, sizes = size_fork(table, PLAIN, source_head=200, min_diameter=0.16)
    assert sizes == [None, "200", "200"] and result.diameter[0] == 0.15
    assert float(result.total_cost) == pytest.approx(0.1 * 30 * 700) and not int(result.status) & 1
    with pytest.warns(ps.InputWarning, match=r"breaks a limit .* \(S-A\)"):
        result, sizes = size_fork(table, PLAIN, source_head=200, max_velocity=1.5)
    assert int(result.status) & 1 and sizes == [None, "100", "200"]


def test_a_link_with_no_flow_loses_nothing_and_is_not_called_laminar():
    result, sizes = size_fork(FORK.assign(demand=[0, 0, 0.02]), PLAIN, source_head=90)
    assert (sizes[1], result.head_loss[1], int(result.status) & 16) == ("100", 0, 0)


def test_hazen_williams_matches_highs():
    keywords, program = gravity_scheme("bushy", 25)
    check_design(ps.size_network(**keywords), program, program.by_highs(), 1e-7)


def test_a_tree_too_large_for_highs_matches_a_search_with_no_bounds():
    keywords, program = gravity_scheme("bushy", 1000)
    check_design(ps.size_network(**keywords), program, program.by_fronts(), 1e-10)


def test_a_new_pipe_takes_the_catalogues_c_and_an_existing_one_its_own():
    listed = ps.Catalogue(["100", "200"], [0.1, 0.2], [10, 30], hazen_williams_c=[150, 130])
    inputs = {"density": 1000, "viscosity": 1e-3, "capital_charge": 1, "source_head": 90}
    table = FORK.assign(existing_diameter=[0.25, np.nan, np.nan])
    with pytest.raises(ps.InputError, match="existing pipes.*hazen_williams_c"):
        ps.size_network(table, listed, **inputs, friction="hazen_williams")
    table["hazen_williams_c"] = [90, np.nan, np.nan]
    best = ps.size_network(table, listed, **inputs)
    assert list(best.diameter) == [0.25, 0.1, 0.2]
    loss = hazen_williams(best.flow, FORK.length.values, best.diameter, np.array([90, 150, 130]))
    assert best.head_loss.values == pytest.approx(loss.values, rel=1e-6)


def test_named_fittings_count_only_in_their_own_links():
    table = FORK.assign(fittings=["", "elbow_90=6; gate_valve=2", "exit=1"])
    best = size_fork(table, PLAIN, source_head=90, fittings={"entrance": 1})[0]
    bore, velocity = best.diameter.values, best.velocity.values
    reynolds, size = velocity[1] * bore[1] / 1e-6, (bore[1] / 0.0254) ** 0.3
    darby = 6 * (800 / reynolds + 0.091 * (1 + 4 / size)) + 2 * (
        300 / reynolds + 0.037 * (1 + 3.9 / size)
    )
    minor = (0.5 + np.array([0, darby, 1])) * velocity**2 / (2 * GRAVITY)
    wall = wall_loss(best.flow.values, FORK.length.values, bore)
    assert best.head_loss.values == pytest.approx(wall + minor, rel=1e-10)


def test_limits_on_gradient_and_loss_hold_in_each_link():
    # At 100 mm the links lose 151, 18 and 68 m/km.
    assert size_fork(catalogue=PLAIN, source_head=300)[1] == ["100"] * 3
    for limit in ({"max_pressure_gradient": "50 m/km"}, {"max_pressure_drop": "2 bar"}):
        assert size_fork(catalogue=PLAIN, source_head=300, **limit)[1] == ["200", "100", "200"]
    table = FORK.assign(max_pressure_gradient=[None, "10 m/km", "80 m/km"])
    for shared in ("50 m/km", "490 Pa/m"):
        sizes = size_fork(table, PLAIN, source_head=300, max_pressure_gradient=shared)[1]
        assert sizes == ["200", "200", "100"]
    with pytest.raises(ps.InputError, match="split cannot hold"):
        size_fork(catalogue=PLAIN, source_head=300, max_pressure_drop="2 bar", split=True)


def test_a_named_liquid_gives_its_properties_to_pipes_pump_and_ratings():
    named = {"density": None, "kinematic_viscosity": None, "fluid": "water"}
    limits = {"pressure_rating": "3 bar", "max_head": 31}  # 3 bar is 31.5 m at 80 °C, 30.6 cold
    hot = size_farm(density=971.7904, kinematic_viscosity=3.540507e-4 / 971.7904, **limits)
    with pytest.warns(ps.InputWarning, match="In 1 of 2 cases"):
        swept = size_farm(**named, temperature=[283.15, 353.15], **limits)
    assert float(swept.total_cost[1]) == pytest.approx(float(hot.total_cost), rel=1e-6)
    case = OneCase(swept.isel(case=1))
    assert "pump at A" in " ".join(reasons(case, Voice.of(case.study)))
    for temperature in ("120 degC", {"distribution": "normal", "mean": 360, "sd": 10}):
        with pytest.raises(ps.InputError, match="boil"):
            size_farm(**named, temperature=temperature)
