"""`prepare` against `optimize`, and the friction laws inside numba code."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, without
from pipesweep.models.base import FRICTION_LAWS

FIXED = without(WATER_MAIN, "flow", "energy_price")
NAMED = without(WATER_MAIN, "density", "viscosity") | {"fluid": "water", "temperature": 300.0}


@pytest.mark.parametrize(
    "line, names",
    [
        (WATER_MAIN, ["flow", "energy_price"]),
        (WATER_MAIN | {"catalogue": "schedule 40", "max_velocity": 1.0}, ["pipe_price", "flow"]),
        (WATER_MAIN | {"diameter": 0.2, "max_velocity": 1.0}, ["diameter"]),
        (WATER_MAIN | {"diameter": 0.2}, ["hours"]),
        (WATER_MAIN | {"cost_tolerance": 0.01}, ["cost_tolerance"]),
        (WATER_MAIN | {"static_head": -9.0, "delivery_head": 2.0}, ["static_head"]),
        (WATER_MAIN | {"flow_growth": 0.02}, ["flow_growth", "flow"]),
        (GAS_MAIN, ["outlet_pressure", "mass_flow"]),
        (NAMED, ["flow"]),
        (NAMED, ["temperature"]),
    ],
)
def test_floats_and_arrays_give_the_bits_of_the_full_call(line, names):
    solve = ps.prepare(*names, **without(line, *names))
    columns = {name: line[name] * np.array([1.0, 0.95, 1.1, 1.0]) for name in names}
    expected = (ps.evaluate if "diameter" in line else ps.optimize)(**line | columns)
    together = solve(*columns.values())
    singly = [solve(*case) for case in zip(*(x.tolist() for x in columns.values()), strict=True)]
    assert set(expected) <= set(together._fields)
    for name in expected:
        values = np.broadcast_to(expected[name], 4)
        np.testing.assert_array_equal(getattr(together, name), values, name)
        np.testing.assert_array_equal([getattr(each, name) for each in singly], values, name)


def test_the_tuple_has_the_outputs_in_the_order_asked_and_knows_its_status():
    outputs = ["total_cost", "diameter"]
    solve = ps.prepare("flow", "energy_price", **FIXED, max_velocity=1, outputs=outputs)
    cost, diameter = found = solve(0.05, 0.12)
    assert diameter == pytest.approx(np.sqrt(0.2 / np.pi)) and cost > 1e4
    assert found.status == 4 and type(found.status) is int and type(cost) is float
    assert solve("50 L/s", energy_price=0.12) == pytest.approx(found)
    assert solve([[0.05], [np.nan]], [0.1, 0.25, 0.3]).status.tolist() == [[4, 0, 0], [2, 2, 2]]
    again, kept = pickle.loads(pickle.dumps((solve, found)))
    assert again(0.05, 0.12) == kept == found and kept.status == 4


def test_threads_do_not_mix_their_cases():
    solve, flows = ps.prepare("flow", "energy_price", **FIXED), np.geomspace(1e-5, 2, 4000)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda flow: solve(flow, 0.12).diameter, flows))
    np.testing.assert_array_equal(found, solve(flows, 0.12).diameter)


@pytest.mark.parametrize(
    "values, words",
    [
        ((-1.0, 0.12), "flow must be"),
        ((np.nan, 0.12), "flow must be"),
        ((0.05, 0), "energy_price is 0"),
        ((True, 0.12), "flow: cannot use"),
        ((10**400, 0.12), "flow: cannot use"),
        (([0.05, -1], 0.12), "at index 1"),
        (([0.05, 0.1], [0.1, 0.2, 0.3]), "do not pair up"),
        ((np.ones((5, 2)),), "takes flow, energy_price"),
    ],
)
def test_a_bad_value_is_refused_and_leaves_no_trace(values, words):
    solve = ps.prepare("flow", "energy_price", **FIXED)
    with pytest.raises(ps.InputError, match=words):
        solve(*values)
    assert solve(0.05, 0.12).diameter == ps.optimize(**WATER_MAIN).diameter


@pytest.mark.parametrize(
    "names, more, words",
    [
        ((), {}, "Name the inputs"),
        (("flow", "energy_price", "flow"), {}, "given twice"),
        (("flow", "energy_price", "hours"), {}, "given twice"),
        (("flow", "energy_prise"), {}, "energy_price"),
        (("flow", "friction"), {}, "cannot vary"),
        (("flow",), {"energy_price": [0.1, 0.2]}, "several values"),
        (("flow",), {"energy_price": 0}, "energy_price is 0"),
        (("flow",), {}, "Missing inputs"),
    ],
)
def test_a_bad_problem_is_refused_at_once(names, more, words):
    with pytest.raises(ps.InputError, match=words):
        ps.prepare(*names, **FIXED | more)


def test_growth_still_needs_whole_years():
    solve = ps.prepare("lifetime", **without(WATER_MAIN, "lifetime"), flow_growth=0.02)
    with pytest.raises(ps.InputError, match="whole years"):
        solve(20.5)


@pytest.mark.parametrize("method", FRICTION_LAWS)
def test_a_law_in_numba_code_is_the_law(method):
    law = ps.friction_law(method)

    @numba.njit
    def each(reynolds, roughness, out):
        for k in range(out.size):
            out[k] = law(reynolds[k], roughness[k])

    reynolds, found = np.geomspace(10, 1e9, 300), np.empty(300)
    roughness = np.random.default_rng(1).choice([0, 1e-6, 1e-3, 0.05, 1], 300)
    each(reynolds, roughness, found)
    np.testing.assert_array_equal(found, ps.friction_factor(reynolds, roughness, method))
    assert np.isnan([law(*bad) for bad in ((0.0, 0.0), (1e5, -1e-3), (1e5, np.nan))]).all()
    assert "alloca [" not in (code := law.inspect_llvm(law.signatures[0])), "a block on the stack"
    assert "alloca double, i" not in code
