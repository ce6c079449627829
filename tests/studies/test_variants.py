"""Alternatives and scenarios run as one job, and each gives what it gives alone."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.batch.choosing import load_job
from pipesweep.solving.variants import settled
from pipesweep.studies.job import run_in_memory
from pipesweep.studies.study import Study

SHARED = {"density": 998, "viscosity": 1e-3, "efficiency": 0.7, "capital_charge": 0.07}
SHARED |= {"hours": [3000, 6000]}
FLOW = {"distribution": "lognormal", "mean": 0.05, "sd": 0.01}
FACTOR = {"price_factor": {"distribution": "lognormal", "mean": 1, "sd": 0.1}}
LINKS = pd.DataFrame(
    {"from": ["S", "A"], "to": ["A", "B"], "length [m]": [800, 400], "demand [L/s]": [20, 5]}
)
PE = ps.Catalogue(["110", "200", "315"], [0.1, 0.2, 0.3], [30, 90, 200])
IRON = ps.Catalogue([*"abcde"], [0.08, 0.15, 0.22, 0.3, 0.4], [50, 80, 120, 190, 300])
MATERIALS = {
    "PE": {"catalogue": PE, "roughness": 1e-5},
    "iron": {"catalogue": IRON, "hazen_williams_c": 120},
}
PRICES = {"low": {"energy_price": 0.06}, "high": {"energy_price": 0.3}}
LINE = SHARED | {"flow": 0.05}
STUDIES = {
    "grid": {"inputs": LINE, "block_points": 1},
    "every size": {"inputs": LINE, "task": "evaluate", "block_points": 4},
    "elasticities": {"inputs": LINE, "elasticities": True},
    "sampled": {"inputs": LINE | FACTOR, "sampling": {"samples": 256, "keep_samples": True}},
    "in ranges": {"inputs": LINE | FACTOR, "sampling": {"samples": 40_000}, "block_points": 2**15},
    "network": {"inputs": SHARED, "network": LINKS},
    "sampled network": {
        "inputs": SHARED | FACTOR,
        "network": LINKS,
        "sampling": {"samples": 100},
        "block_points": 64,
    },
}


def assert_same(part, alone):
    part = settled(part)
    assert set(part.data_vars) == set(alone.data_vars)
    for name, values in alone.items():
        own = part[name].sel({d: alone[d].values for d in values.dims if d in alone.indexes})
        own, values = xr.broadcast(own.reset_coords(drop=True), values.reset_coords(drop=True))
        np.testing.assert_array_equal(own.values, values.values, err_msg=name)


@pytest.mark.parametrize("kind", STUDIES)
def test_each_variant_of_a_study_gives_what_it_gives_alone(kind, tmp_path):
    keys = STUDIES[kind]
    study = keys | {"alternatives": MATERIALS, "scenarios": PRICES}
    ps.run(study, tmp_path / "all.zarr", part="1/2")
    whole = ps.run(study, tmp_path / "all.zarr").compute()
    assert whole.status.dims[:2] == ("alternative", "scenario")
    described = load_job(study).study.to_dict()
    assert Study.from_dict(described).to_dict() == described
    for material, price in itertools.product(MATERIALS, PRICES):
        own = MATERIALS[material] | PRICES[price]
        apart = keys | {"catalogue": own.pop("catalogue"), "inputs": keys["inputs"] | own}
        alone = run_in_memory(load_job(apart))[0]
        part = whole.sel(alternative=material, scenario=price)
        assert_same(part, alone)
        assert Study.of(part).to_dict()["inputs"] == Study.of(alone).to_dict()["inputs"]
        assert (
            ps.size_names(whole).sel(alternative=material, scenario=price).values[..., :3]
            == ps.size_names(alone).values[..., :3]
        ).all()


@pytest.mark.parametrize("call", [ps.optimize, ps.evaluate, ps.elasticities, ps.simulate])
def test_each_variant_of_a_call_gives_what_it_gives_alone(call):
    line = LINE | ({"flow": FLOW, "samples": 128} if call is ps.simulate else {})
    whole = call(**line, alternatives=MATERIALS, scenarios=PRICES)
    for material, price in itertools.product(MATERIALS, PRICES):
        alone = call(**line, **MATERIALS[material], **PRICES[price])
        assert_same(whole.sel(alternative=material, scenario=price), alone)


def test_dask_inputs_give_a_lazy_result_for_all_alternatives():
    flows = xr.DataArray([0.01, 0.05, 0.1], dims="line")
    keys = LINE | {"alternatives": MATERIALS, "scenarios": PRICES}
    lazy = ps.optimize(**keys | {"flow": flows.chunk(2)})
    assert lazy.diameter.chunks
    xr.testing.assert_equal(lazy.compute(), ps.optimize(**keys | {"flow": flows}))


def test_an_entry_replaces_what_the_study_gives_in_another_way():
    law = {"pipe_price": 900, "price_exponent": 1.3, "energy_price": 0.1}
    entries = {
        "as it is": {},
        "listed": {"catalogue": PE},
        "warm": {"fluid": "water", "temperature": 330, "mass_flow": 40},
    }
    whole = ps.optimize(**LINE, **law, alternatives=entries)
    rest = {k: x for k, x in LINE.items() if k not in ("density", "viscosity", "flow")}
    assert_same(whole.sel(alternative="as it is"), ps.optimize(**LINE, **law))
    assert_same(
        whole.sel(alternative="listed"), ps.optimize(**LINE, energy_price=0.1, catalogue=PE)
    )
    assert_same(whole.sel(alternative="warm"), ps.optimize(**rest, **law, **entries["warm"]))
    assert whole.density.sel(alternative="listed") == 998


def test_an_input_that_every_entry_replaces_is_named_once():
    with pytest.warns(ps.InputWarning, match="own energy_price is not used") as caught:
        result = ps.optimize(**LINE, energy_price=0.1, catalogue=PE, scenarios=PRICES)
    assert len(caught) == 1 and Study.of(result).doubts == (str(caught[0].message),)


def test_lists_of_fluids_and_catalogues_are_axes(tmp_path):
    line = {k: x for k, x in LINE.items() if k not in ("density", "viscosity")}
    line |= {"temperature": 293, "energy_price": 0.1, "pipe_price": 900, "price_exponent": 1.3}
    axes = {"fluid": ["water", "ethanol"], "catalogue": ["schedule 40", "schedule 80"]}
    called = ps.optimize(**line, **axes)
    stored = ps.run({"inputs": line, **axes}, tmp_path / "x.zarr")
    for fluid, catalogue in itertools.product(*axes.values()):
        alone = ps.optimize(**line, fluid=fluid, catalogue=catalogue)
        assert_same(called.sel(fluid=fluid, catalogue=catalogue), alone)
        np.testing.assert_array_equal(
            stored.total_cost.sel(fluid=fluid, catalogue=catalogue), alone.total_cost
        )


def test_an_axis_of_materials_keeps_their_names(tmp_path):
    line, walls = LINE | {"energy_price": 0.1, "catalogue": PE, "hours": 4000}, ["PE", "cast iron"]
    stored = {"catalogue": line.pop("catalogue"), "inputs": line | {"roughness": walls}}
    for result in (
        ps.optimize(**line, catalogue=PE, roughness=walls),
        ps.optimize(**line, catalogue=PE, **ps.grid(roughness=walls)),
        ps.run(stored, tmp_path / "x.zarr"),
    ):
        assert result.coords["material"].values.tolist() == walls


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"alternatives": {}}, "at least one name"),
        ({"alternatives": {" ": {}}}, "visible text"),
        ({"alternatives": {1: {}, "1": {}}}, "'1' twice"),
        ({"alternatives": {"a": 3}}, "must be a table of inputs"),
        ({"alternatives": {"a": {"lifetme": 3}}}, "Did you mean 'lifetime'.*alternative 'a'"),
        ({"alternatives": {"a": {}, "b": {"flow": -1}}}, "flow must be.*alternative 'b'"),
        ({"alternatives": {"a": {"fluid": ["water", "ethanol"]}}}, "an entry takes one"),
        ({"alternatives": {"a": {}, "b": {"hours": [10, 20]}}}, "hours is swept over other"),
        ({"alternatives": {"a": {"energy_price": 1}}, "scenarios": PRICES}, "set on two axes"),
        ({"alternatives": MATERIALS, "catalogue": [PE, IRON]}, "catalogue is set on two axes"),
        ({"catalogue": ["schedule 40"] * 2}, "twice"),
        (
            {"scenarios": {"a": {"energy_price": "1 EUR/kWh"}, "b": {"energy_price": "1 GBP/kWh"}}},
            "two currencies",
        ),
    ],
)
def test_bad_entries_are_refused(keys, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**LINE | {"energy_price": 0.1, "catalogue": PE} | keys)


def test_alternatives_share_their_samples_though_one_has_an_uncertain_input_of_its_own():
    line = LINE | {"flow": FLOW, "hours": 4000, "energy_price": 0.1, "catalogue": PE}
    entries = {"firm": {}, "same": {"price_factor": 1.0}, "unsure": FACTOR}
    result = ps.simulate(**line, samples=256, keep_samples=True, alternatives=entries)
    assert (result.flow_samples == result.flow_samples.sel(alternative="firm")).all()
    firm = result.sel(alternative="firm")
    again = ps.optimize(**line | {"flow": firm.flow_samples.values})
    np.testing.assert_allclose(firm.total_cost_samples, again.total_cost, rtol=1e-12)
    assert firm.robust_cost == result.robust_cost.sel(alternative="same")
    assert_same(
        result.sel(alternative="unsure"),
        ps.simulate(**line, **FACTOR, samples=256, keep_samples=True),
    )
