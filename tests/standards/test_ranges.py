"""Ranges against closed forms, and against costing every size at many points."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

import pipesweep as ps
from cases import EXAMPLES, GAS_MAIN, WATER_MAIN, without
from drawn import AWKWARD, BORES, clashes, part, words
from pipesweep.studies.document import read_document

LINE = without(WATER_MAIN, "pipe_price", "price_exponent")
FLOWS = {"flow": [0.002, 0.3]}
MATERIALS = EXAMPLES / "materials.toml"
GPM = 60 / 3.785411784e-3


def ranges(catalogue=AWKWARD, along=None, line=LINE, settings=(), **changes):
    return ps.size_ranges(
        {"catalogue": catalogue, "inputs": line | changes, **dict(settings)}, along
    )


def cheapest(catalogue, **inputs):
    costed = ps.evaluate(catalogue=catalogue, **inputs)
    costs = costed.total_cost.where(costed.status & 1 == 0).fillna(np.inf).values
    return np.where(np.isfinite(costs).any(-1), np.array(catalogue.names)[costs.argmin(-1)], "")


def assert_true(table, catalogue, along, inputs):
    starts, ends = table["from"].to_numpy(), table["to"].to_numpy()
    assert (starts[1:] == ends[:-1]).all()
    assert (starts[0], ends[-1]) == (min(inputs[along]), max(inputs[along]))
    assert (table["size"].to_numpy()[1:] != table["size"].to_numpy()[:-1]).all()
    near = np.outer(starts[1:], [1 - 1e-10, 1 + 1e-10]).ravel()
    points = np.r_[near, np.random.default_rng(0).uniform(starts[0], ends[-1], 3000)]
    said = table["size"].to_numpy()[np.searchsorted(starts, points) - 1]
    assert list(said) == list(cheapest(catalogue, **inputs | {along: points}))


@pytest.mark.parametrize(
    ("along", "changes"),
    [
        ("flow", FLOWS),
        ("flow", FLOWS | {"max_velocity": 1.0, "min_velocity": 0.7}),
        ("viscosity", {"viscosity": [1e-3, 5.0]}),
        ("energy_price", {"energy_price": [0.0, 2.0]}),
        ("static_head", {"static_head": [-90.0, 30.0], "max_head": 25.0}),
    ],
)
def test_ranges_are_those_of_brute_force(along, changes):
    table = ranges(along=along, **changes)
    assert len(table) > 2
    assert_true(table, AWKWARD, along, LINE | changes)


def test_a_gas_has_ranges_too():
    sizes = ps.Catalogue(list("ABCD"), [0.2, 0.3, 0.45, 0.6])
    inputs = GAS_MAIN | {"mass_flow": [1.0, 60.0]}
    table = ranges(sizes, line=without(inputs, "model"), settings={"model": "gas"})
    assert_true(table, sizes, "mass_flow", inputs)


@pytest.mark.parametrize("example", ["genereaux", "pump_spacing"])
def test_the_other_models_have_ranges(example):
    study, bores = read_document(EXAMPLES / f"{example}.toml"), np.geomspace(0.02, 2, 12)
    along = next(name for name in ("flow", "mass_flow") if name in study["inputs"])
    sizes, ends = ps.Catalogue(range(12), bores), [0.01, 3.0]
    table = ps.size_ranges({**study, "catalogue": sizes, "inputs": study["inputs"] | {along: ends}})
    assert len(table) > 3
    assert (table["velocity_from"] < table["velocity_to"]).all()


def test_borders_and_ends_follow_the_closed_form():
    """With f = 0.16 Re^-0.16, the energy cost is k Q^2.84 / D^4.84."""
    table = ranges(line=without(LINE, "roughness"), settings={"friction": "power_law"}, **FLOWS)
    bores, charge = np.array(BORES), 0.06 / (1 - 1.06**-30)
    drop = 0.16 * (4 * 998 / math.pi / 1e-3) ** -0.16 * 8 * 998 / math.pi**2 / bores**4.84
    even = (charge * np.diff(AWKWARD.prices) / -np.diff(drop * 6 * 0.12 / 0.7)) ** (1 / 2.84)
    assert table["to"][:-1].to_numpy() == pytest.approx(even, rel=1e-11)
    for end in ("from", "to"):
        flows = table[end].to_numpy()
        assert table[f"velocity_{end}"].to_numpy() == pytest.approx(4 * flows / math.pi / bores**2)
        assert table[f"gradient_{end}"].to_numpy() == pytest.approx(drop * flows**1.84)


def test_a_size_may_never_win_or_win_over_a_hair():
    def sizes(price):
        return ps.Catalogue(["A", "B", "C"], [0.1, 0.15, 0.2], [44, price, 108])

    even = ranges(sizes(500), **FLOWS)
    assert list(even["size"]) == ["A", "C"]
    costs = ps.evaluate(**LINE | {"flow": even["to"][0]}, catalogue=sizes(80))
    per_price = float(costs.capital_cost[1]) / 80
    tied = 80 + float(costs.total_cost[0] - costs.total_cost[1]) / per_price
    table = ranges(sizes(tied * (1 - 1e-8)), **FLOWS)
    assert list(table["size"]) == ["A", "B", "C"]
    assert table["to"][1] / table["from"][1] - 1 < 1e-6


def test_a_narrow_window_between_two_limits_is_found():
    table = ranges(**FLOWS, min_velocity=1.0, max_velocity=1.000001)
    won = table[table["size"] != ""]
    assert won["from"].to_numpy() == pytest.approx(math.pi / 4 * np.array(BORES) ** 2, rel=1e-10)
    assert set(table["note"][table["size"] == ""]) == {"no size meets the limits"}


def test_a_size_that_dips_below_the_winner_between_two_points_of_the_scan_wins_there():
    """A rough pipe's excess over a smooth, narrower one is least at one flow."""

    def sizes(price):
        return ps.Catalogue(["smooth", "rough"], [0.2, 0.21], [100, price], [0, 2e-3])

    def excess(flow, price=100):
        costs = ps.evaluate(**line | {"flow": flow}, catalogue=sizes(price)).total_cost.values
        return costs[1] - costs[0]

    line = without(LINE, "roughness") | {"viscosity": 0.005}
    dip = minimize_scalar(excess, bounds=(0.001, 0.02), options={"xatol": 1e-12})
    price = brentq(lambda price: excess(dip.x, price) + 1e-7, 99, 101, xtol=1e-13)
    table = ranges(sizes(price), line=line, flow=[0.0005, 0.3])
    assert list(table["size"]) == ["smooth", "rough", "smooth"]
    assert table["from"][1] < dip.x < table["to"][1] < 1.002 * table["from"][1]


def test_with_growth_a_lifetime_changes_in_whole_years():
    table = ranges(along="lifetime", lifetime=[1, 60], flow_growth=0.03)
    years = np.arange(1, 61)
    said = table["size"].to_numpy()[np.searchsorted(table["from"], years, "right") - 1]
    assert list(said) == list(cheapest(AWKWARD, **LINE | {"lifetime": years, "flow_growth": 0.03}))


def test_each_alternative_and_the_best_of_them_agree_with_a_run(store):
    result = ps.run(MATERIALS, store).compute()
    for table, run in (
        (ps.size_ranges(MATERIALS), result),
        (ps.size_ranges(result, best=True), ps.best(result)),
    ):
        found = ps.size_names(run).to_dataframe().reset_index()
        joined = found.merge(table, on=["alternative", "energy_price"])
        joined = joined[joined["flow"].between(joined["from"], joined["to"])]
        assert len(joined) == len(found)
        assert list(joined["size"]) == list(joined["size_name"])
    assert list(table.columns[:5]) == ["energy_price", "alternative", "size", "from", "to"]
    one = ps.size_ranges(store, at={"alternative": "Iron", "energy_price": 0.3})
    assert set(zip(one["alternative"], one["energy_price"], strict=True)) == {("Iron", 0.3)}


def test_scenarios_by_name_or_in_a_table_are_as_separate_studies():
    hours, line = {"low": 2000, "high": 8000}, without(LINE, "hours") | FLOWS
    rows = pd.DataFrame({"scenario": list(hours), "hours": hours.values()})
    for scenarios in ({name: {"hours": x} for name, x in hours.items()}, rows):
        table = ranges(line=line, settings={"scenarios": scenarios})
        for name, x in hours.items():
            own = table[table["scenario"] == name]["to"].to_numpy()
            assert own == pytest.approx(ranges(**FLOWS, hours=x)["to"].to_numpy(), rel=1e-11)


def test_rows_of_several_kinds_keep_their_order_and_are_picked_by_name(store):
    rows = pd.DataFrame(
        {"hours": [2e3, 4e3, 8e3], "friction": ["colebrook", "churchill", "colebrook"]}
    )
    study = {"catalogue": AWKWARD, "scenarios": rows, "inputs": without(LINE, "hours") | FLOWS}
    alone = ranges(hours=4e3, flow=[0.01, 0.05], settings={"friction": "churchill"})
    for source in (study, ps.run(study, store)):
        assert list(ps.size_ranges(source)["scenario"].unique()) == [0, 1, 2]
        one = ps.size_ranges(source, at={"scenario": 1, "flow": "10 L/s:50 L/s"})
        assert one["to"].to_numpy() == pytest.approx(alone["to"].to_numpy(), rel=1e-11)


def test_an_axis_of_materials_keeps_their_names():
    table = ranges(**FLOWS, roughness=["PE", "cast iron"])
    assert list(table["material"].unique()) == ["PE", "cast iron"]


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({}, "list of its lowest and highest"),
        (FLOWS | {"along": "hours"}, "choose from: flow"),
        (FLOWS | {"catalogue": None, "line": WATER_MAIN}, "a catalogue"),
        (FLOWS | {"hours": {"distribution": "uniform", "low": 2e3, "high": 4e3}}, "is uncertain"),
    ],
)
def test_what_has_no_ranges_is_refused(changes, cure):
    with pytest.raises(ps.InputError, match=cure):
        ranges(**changes)


def test_the_command_writes_a_workbook_a_table_and_a_chart(cli, tmp_path):
    table, options = ps.size_ranges(MATERIALS, best=True), ("--best", "--units", "us", "--out")
    ran = cli("ranges", MATERIALS, *options, "a.xlsx", "--chart", "a.svg")
    assert ran.code == 0 and "From [gpm]" in ran.out
    assert "DN400" in (tmp_path / "a.svg").read_text()
    assert openpyxl.load_workbook("a.xlsx").sheetnames == ["Standard", "List", "Basis"]
    assert cli("ranges", MATERIALS, *options, "a.csv").code == 0
    for read in (pd.read_excel("a.xlsx", "List").rename(columns=str.lower), pd.read_csv("a.csv")):
        assert list(read["size"]) == list(table["size"])
        assert read["from [gpm]"].to_numpy() == pytest.approx(GPM * table["from"].to_numpy())
    assert cli("ranges", MATERIALS, *options, "a.csv").code == 2


def test_the_chart_has_a_bar_for_each_range_and_hatches_the_rest():
    study = {"catalogue": AWKWARD, "inputs": LINE | FLOWS | {"max_velocity": 2.0}}
    figure, table = ps.charts.ranges(study), ps.size_ranges(study)
    starts = sorted(bar.get_x() for bar in figure.axes[0].patches)
    assert starts == pytest.approx(1e3 * table["from"].to_numpy())
    assert part(figure, "gap").get_x() == pytest.approx(2e3 * math.pi / 4 * 0.3**2)
    assert "$5 pipe $" in words(figure) and clashes(figure) == []
