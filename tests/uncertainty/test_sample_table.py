"""One's own futures, as a table."""

import pickle
import tomllib
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN, without
from pipesweep.inputs.variables import FLAGS
from pipesweep.studies.samples import table as tables
from sampled_cases import SIZES, uniform

LINE = without(WATER_MAIN, "flow", "energy_price")
FLOW, PRICE = "flow [L/s]", "energy_price [EUR/kWh]"


def futures(rows):
    """Sorted, so that the first rows are not typical."""
    demand, tariff = np.random.default_rng(1).normal(size=(2, rows))
    demand.sort()
    columns = {FLOW: 50 * np.exp(0.25 * demand), PRICE: 0.12 * np.exp(0.2 * (tariff - demand))}
    return pd.DataFrame(columns).round(6)


def as_inputs(table):
    columns = {"flow": table[FLOW].values / 1000, "energy_price": table[PRICE].values}
    return LINE | {name: xr.DataArray(x, dims="row") for name, x in columns.items()}


def saved(table, path, **options):
    table.to_csv(path, index=False, **options)
    return path


def study_of(source, **keys):
    return {"inputs": LINE, "sampling": {"sample_table": source}, **keys}


@pytest.mark.parametrize("rows", [1, 3, 40_000])
def test_every_row_counts_once_in_the_statistics_and_the_bore(rows):
    table = futures(rows)
    result = ps.simulate(**LINE, sample_table=table, keep_samples=True)
    optima = ps.optimize(**as_inputs(table))
    np.testing.assert_allclose(result.diameter_samples, optima.diameter, rtol=1e-12)
    assert result.total_cost_mean == pytest.approx(float(optima.total_cost.mean()), rel=1e-12)

    def at(bore):
        return ps.evaluate(**as_inputs(table), diameter=bore)

    best = optimize.minimize_scalar(lambda bore: float(at(bore).total_cost.mean()), (0.2, 0.3))
    assert result.robust_diameter == pytest.approx(best.x, rel=1e-6)
    assert result.robust_cost == pytest.approx(best.fun, rel=1e-10)
    assert result.robust_velocity_mean == pytest.approx(float(at(best.x).velocity.mean()), rel=1e-5)
    assert "EUR per year" in ps.describe_decision(result)[0]


def test_sizes_regret_and_reliability_are_those_of_brute_force():
    table, limit = futures(3000), {"max_velocity": 1.4, "catalogue": SIZES}
    result = ps.simulate(**LINE, **limit, sample_table=table)
    every = ps.evaluate(**as_inputs(table), **limit)
    met = every.status & FLAGS["infeasible"].mask == 0
    regret = (every.total_cost - every.total_cost.where(met).min("size")).where(met).mean("row")
    np.testing.assert_allclose(result.expected_regret, regret, rtol=1e-9)
    costs = every.total_cost.mean("row").where(met.mean("row") >= 0.95)
    assert result.robust_size == np.nanargmin(costs)
    assert "ignores the correlations among the table's" in "".join(ps.describe_decision(result))


def test_other_inputs_may_have_distributions():
    inputs = LINE | {"hours": uniform(2000, 8000), "efficiency": uniform(0.6, 0.8)}
    pair, table = [["hours", "efficiency", 0.8]], futures(2000)
    result = ps.simulate(**inputs, sample_table=table, correlations=pair, keep_samples=True)
    np.testing.assert_allclose(result.flow_samples, table[FLOW] / 1000, rtol=1e-15)
    ranks = np.corrcoef([result[f"{n}_samples"] for n in ("hours", "efficiency", "flow")])
    assert ranks[0, 1:] == pytest.approx([0.8, 0], abs=0.06)


@pytest.mark.parametrize(
    "options",
    [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "lineterminator": "\r\n"}, {"quoting": 1}],
    ids=str,
)
def test_a_long_file_is_read_as_its_dataframe(tmp_path, options):
    table = futures(70_000)
    table.insert(0, "name", "a future")
    path = saved(table, tmp_path / "futures.csv", **options)
    assert tables.SampleTable(path).checksums == tables.SampleTable(table).checksums


def test_a_workbook_and_cells_with_units_are_read(tmp_path):
    table = futures(50)
    table.to_excel(tmp_path / "futures.xlsx", index=False)
    own_units = table.assign(flow=[f"{x} L/s" for x in table[FLOW]]).drop(columns=FLOW)
    for source in (tmp_path / "futures.xlsx", own_units):
        np.testing.assert_allclose(
            tables.SampleTable(source).read(0, 50)["flow"], table[FLOW] / 1e3
        )


@pytest.fixture(scope="module")
def lines():
    return futures(70_000).to_csv(index=False).splitlines()


@pytest.mark.parametrize("row", [5, 30_000, 69_999])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-3,0.1", "flow must be"),
        (",0.1", "the cell is empty"),
        ("lots,0.1", "not a number"),
        ("nan,0.1", "flow"),
        ("50,0,1", "3 cells"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, line, message, lines):
    (path := tmp_path / "futures.csv").write_text(
        "\n".join([*lines[: row + 1], line, *lines[row + 2 :]])
    )
    with pytest.raises(ps.InputError, match=f"^[^\n]*row {row + 2}[,:][^\n]*{message}[^\n]*$"):
        tables.SampleTable(path)


def test_a_bad_row_of_a_dataframe_is_named():
    table = futures(5000)
    table.loc[4000, PRICE] = np.nan
    with pytest.raises(ps.InputError, match="row 4000, column .energy_price.*empty"):
        ps.simulate(**LINE, sample_table=table)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"samples": 1024}, "each of the 20 rows"),
        ({"decision_samples": 16}, "each of the 20 rows"),
        ({"flow": uniform(0.04, 0.06)}, "flow is a column"),
        ({"flow": [0.04, 0.06]}, "flow is a column"),
        ({"correlations": [["flow", "energy_price", 0.5]]}, "rows stay whole"),
        ({"second_order": True}, "only for independent"),
        ({"sensitivity": True}, "at least 32 rows"),
        ({"sample_table": futures(20).assign(probability=np.arange(20) / 190)}, "equally likely"),
        ({"sample_table": futures(20).assign(fluid="water")}, "use scenarios"),
        ({"sample_table": pd.DataFrame({"x": [1.0]})}, "no column named after an input"),
        ({"sample_table": "missing.csv"}, "Cannot read the sample table"),
        ({"sample_table": pd.DataFrame({FLOW: [5, 0], PRICE: 0.1})}, "future 2 of 2: flow is 0"),
        ({"sample_table": 5}, "must be the path"),
    ],
)
def test_what_a_table_cannot_do_is_refused(more, message):
    with pytest.raises(ps.InputError, match=message):
        ps.simulate(**LINE | {"sample_table": futures(20)} | more)


def test_a_scenario_may_replace_a_column():
    table, scenarios = futures(100), {"as listed": {"hours": 6000}, "small": {"flow": 0.01}}
    both = ps.simulate(**LINE, sample_table=table, scenarios=scenarios)
    listed = ps.simulate(**LINE, sample_table=table)
    small = ps.simulate(**LINE, sample_table=table.drop(columns=FLOW), flow=0.01)
    np.testing.assert_allclose(both.robust_cost, [listed.robust_cost, small.robust_cost], 1e-12)


@pytest.mark.parametrize("catalogue", [None, SIZES], ids=["any bore", "sizes"])
def test_the_decision_counts_the_trench_carbon_and_heat(catalogue):
    more = {"linear_price": 250, "fixed_price": 60, "pipe_carbon": 1500, "energy_carbon": 0.4}
    more |= {
        "carbon_price": 200,
        "temperature": 363,
        "ambient_temperature": 283,
        "heat_price": 0.05,
    }
    more |= {
        "insulation_conductivity": 0.035,
        "insulation_thickness": 0.05,
        "insulation_price": 900,
    }
    table = futures(200)
    result = ps.simulate(**LINE, **more, catalogue=catalogue, sample_table=table)
    pipes = {"catalogue": catalogue} if catalogue else {"diameter": result.candidate_diameter}
    costs = ps.evaluate(**as_inputs(table), **more, **pipes).total_cost.mean("row")
    np.testing.assert_allclose(result.expected_cost, costs, rtol=1e-9)
    assert result.robust_cost == pytest.approx(float(costs.min()), rel=1e-9)


def test_what_is_not_used_is_said():
    with pytest.warns(ps.InputWarning, match="sample_table has a column for each: flow"):
        ps.simulate(**LINE, flow=0.05, sample_table=futures(20))
    with pytest.warns(ps.InputWarning, match="rainfall"):
        ps.simulate(**LINE, sample_table=futures(20).assign(rainfall=np.linspace(0.5, 7, 20) ** 2))


def test_a_changed_table_is_refused_on_resume(tmp_path, store):
    table = futures(70_000)
    study = study_of(saved(table, tmp_path / "futures.csv"), block_points=2**15)
    ps.run(study, store, part="0/2")
    changed = table.copy()
    changed.loc[50_000, FLOW] += 0.001
    saved(changed, tmp_path / "futures.csv")
    with pytest.raises(ps.InputError, match="different study.*sample_table was"):
        ps.run(study, store)
    saved(table, tmp_path / "futures.csv", sep=";")
    xr.testing.assert_equal(
        ps.run(study, store, part="1/2"), ps.simulate(**LINE, sample_table=table)
    )


def test_workers_read_a_long_file_themselves(tmp_path, store, monkeypatch):
    monkeypatch.setattr(tables, "_MOST_HELD", 1000)
    path = saved(futures(40_000), tmp_path / "futures.csv")
    study = study_of(path, block_points=2**15)
    there = ps.run(study, store, scheduler="local", workers=1)
    xr.testing.assert_equal(there, ps.run(study, tmp_path / "here.zarr"))
    sent = pickle.dumps(tables.SampleTable(path))
    assert len(sent) < 30_000
    saved(futures(39_999), path)
    with pytest.raises(ps.InputError, match="has changed since the run began"):
        pickle.loads(sent).read(0, 1)


def test_memory_does_not_grow_with_the_rows():
    peaks = []
    for rows in (2**18 + 1, 2**18 + 1, 2**20):  # the first fills the threads' scratch arrays
        table = futures(rows)
        tracemalloc.start()
        ps.simulate(**LINE, sample_table=table, max_velocity=1.4, outputs=["diameter"], workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 8 * (2**20 - 2**18) / 2  # half of one column


FARM = {
    "network": EXAMPLES / "data/farm_network.csv",
    "catalogue": EXAMPLES / "data/farm_pvc_prices.csv",
}


def test_a_network_takes_a_table(store):
    inputs = tomllib.loads((EXAMPLES / "farm_network.toml").read_text())["inputs"]
    inputs, rng = without(inputs, "energy_price"), np.random.default_rng(0)
    table = pd.DataFrame(
        {"demand_factor": rng.uniform(0.7, 1.3, 80), "energy_price": rng.uniform(0.05, 0.3, 80)}
    )
    result = ps.size_network(*FARM.values(), **inputs, sample_table=table, keep_samples=True)
    each = ps.size_network(*FARM.values(), **inputs, **{n: x.values for n, x in table.items()})
    np.testing.assert_allclose(result.total_cost_samples, each.total_cost, rtol=1e-9)
    stored = ps.run(FARM | {"inputs": inputs, "sampling": {"sample_table": table}}, store)
    np.testing.assert_array_equal(stored.robust_size, result.robust_size)
    assert result.robust_cost > each.total_cost.mean() and result.robust_cost_stderr > 0
