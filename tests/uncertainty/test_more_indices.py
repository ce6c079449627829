"""Indices of groups, of inputs that depend on each other, and of any output."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipesweep as ps
from cases import WATER_MAIN, without
from sampled_cases import LOGNORMAL_MAIN, POWER_LAW, POWERS, SIGMAS, SIZES, uniform

MONEY = {"money": ["energy_price", "pipe_price"]}
NAMES = list(SIGMAS)


def closed_form(output, correlation):
    """ln X = Σ a z, so the index of z is expm1(cov(ln X, z)²) / expm1(var ln X)."""
    a = np.array([POWERS[output][name] * SIGMAS[name] for name in NAMES])
    return np.expm1((correlation @ a) ** 2) / np.expm1(a @ correlation @ a)


def linked(normal):
    matrix = np.eye(3)
    matrix[0, 1] = matrix[1, 0] = normal
    return matrix


def test_groups_agree_with_salib():
    sample = pytest.importorskip("SALib.sample.sobol").sample
    analyze = pytest.importorskip("SALib.analyze.sobol").analyze
    bounds = {"flow": (0.02, 0.1), "energy_price": (0.03, 0.3), "pipe_price": (400, 1600)}
    bounds["hours"] = (1000, 8000)
    problem = {"num_vars": 4, "names": [*bounds], "bounds": [*bounds.values()]}
    problem["groups"] = ["flow", "money", "money", "hours"]
    cases = dict(zip(bounds, sample(problem, 2**13, seed=1).T.copy(), strict=True))
    costs = ps.optimize(**WATER_MAIN | cases).total_cost.values
    theirs = analyze(problem, costs, num_resamples=2, seed=1)
    unsure = {name: uniform(*ends) for name, ends in bounds.items()}
    ours = ps.simulate(**WATER_MAIN | unsure, groups=MONEY, second_order=True, samples=2**14)
    assert list(ours["input"].values) == ["money", "flow", "hours"]
    ours = ours.sel(input=["flow", "money", "hours"])
    np.testing.assert_allclose(ours.total_cost_sobol_first, theirs["S1"], atol=3e-3)
    np.testing.assert_allclose(ours.total_cost_sobol_total, theirs["ST"], atol=3e-3)
    pair = ours.total_cost_sobol_second.sel(input="flow", other_input="money")
    assert pair == pytest.approx(theirs["S2"][0, 1], abs=3e-3)
    assert ours.total_cost_swing.dims == ("uncertain_input", "bound")


def test_a_group_may_hold_correlated_inputs():
    pair = [["flow", "energy_price", 0.5]]
    result = ps.simulate(**LOGNORMAL_MAIN, correlations=pair, groups={"use": pair[0][:2]})
    alone = closed_form("total_cost", linked(2 * np.sin(np.pi / 12)))[2]
    assert result.total_cost_sobol_total.sel(input="use") == pytest.approx(1 - alone, abs=3e-3)


@pytest.mark.parametrize("rank", [0.7, -0.6])
def test_correlated_inputs_have_the_first_order_indices_of_the_closed_form(rank):
    pair = [["flow", "energy_price", rank]]
    result = ps.simulate(**LOGNORMAL_MAIN, correlations=pair, sensitivity=True).sel(input=NAMES)
    assert "diameter_sobol_total" not in result
    for output in POWERS:
        exact = closed_form(output, linked(2 * np.sin(np.pi * rank / 6)))
        np.testing.assert_allclose(result[f"{output}_sobol_first"], exact, atol=2e-3)
    assert "first-order Sobol index" in "".join(ps.describe_decision(result))


def test_a_sorted_table_has_them_too_within_their_intervals():
    scores = np.random.default_rng(2).multivariate_normal(np.zeros(3), linked(0.6), 40_000)
    columns = {
        n: WATER_MAIN[n] * np.exp(SIGMAS[n] * z) for n, z in zip(NAMES, scores.T, strict=True)
    }
    table = pd.DataFrame(columns).sort_values("pipe_price")
    inputs = without(POWER_LAW, *NAMES) | {"sensitivity": True, "confidence": 0.999}
    result = ps.simulate(**inputs, sample_table=table).sel(input=NAMES)
    for output in POWERS:
        low, high = result[f"{output}_sobol_first_interval"].values.T
        exact = closed_form(output, linked(0.6))
        assert ((low < exact) & (exact < high) & (high - low < 0.06)).all()


@pytest.mark.parametrize("more", [{}, {"correlations": [["flow", "pipe_price", 1e-9]]}], ids=len)
def test_any_output_that_is_asked_for_has_indices(more):
    inputs = LOGNORMAL_MAIN | more | {"sensitivity": True, "decision": False}
    result = ps.simulate(**inputs, outputs=["velocity"]).sel(input=NAMES)
    a = np.array([((n == "flow") - 2 * POWERS["diameter"][n]) * SIGMAS[n] for n in NAMES])
    np.testing.assert_allclose(
        result.velocity_sobol_first, np.expm1(a**2) / np.expm1(a @ a), atol=3e-3
    )
    assert "velocity_sobol_first" not in ps.simulate(**inputs, samples=64)


@pytest.mark.parametrize(
    "sampling",
    [{"groups": MONEY}, {"sensitivity": True, "correlations": [[*NAMES[:2], 0.5]]}],
    ids=len,
)
def test_no_bit_depends_on_the_blocks(tmp_path, sampling):
    study = {
        "inputs": without(LOGNORMAL_MAIN, "friction") | {"hours": [3000, 6000]},
        "outputs": ["velocity"],
    }
    study |= {"sampling": {"samples": 2**15 + 100, **sampling}, "catalogue": SIZES}
    whole = ps.run(study, tmp_path / "whole.zarr")
    xr.testing.assert_equal(whole, ps.run(study | {"block_points": 2**15}, tmp_path / "cut.zarr"))
    assert whole.velocity_sobol_first.notnull().all() and whole.information_value.notnull().all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"groups": ["flow"]}, "a name and a list"),
        ({"groups": {"": ["flow"]}}, "a name and a list"),
        ({"groups": {"a": []}}, "a name and a list"),
        ({"groups": {"a": ["hours"]}}, "uncertain input in the group 'a'"),
        ({"groups": {"a": ["flow"], "b": ["flow"]}}, "lists flow twice"),
        ({"groups": {"flow": ["pipe_price"]}}, "has the name of an input"),
        ({"groups": MONEY, "sensitivity": False}, "groups needs sensitivity"),
        ({"groups": MONEY, "correlations": [[*NAMES[:2], 0.5]]}, "in one group"),
    ],
)
def test_bad_groups_are_refused(settings, message):
    with pytest.raises(ps.InputError, match=message):
        ps.simulate(**LOGNORMAL_MAIN, **settings)
