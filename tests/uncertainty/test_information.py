"""What knowing one input would save, against the closed form and brute force."""

import numpy as np
import pytest
import xarray as xr

import pipesweep as ps
from pipesweep.answers.information import wrong_parts
from pipesweep.answers.result import Result
from pipesweep.inputs.variables import FLAGS
from sampled_cases import LOGNORMAL_MAIN, SIGMAS, SIZES, UNSURE_MAIN, drawn, uniform

BETA = 1.3 / (1.3 + 4.84)
# The sd of the logarithm of the ratio of pumping's cost to the pipe's, from each input.
SPREADS = SIGMAS | {"flow": 2.84 * SIGMAS["flow"]}


def share_saved(*names):
    return 1 - np.exp(sum(SPREADS[name] ** 2 for name in names) * BETA * (BETA - 1) / 2)


def test_the_value_of_each_input_and_of_a_group_is_that_of_the_closed_form():
    alone = ps.simulate(**LOGNORMAL_MAIN, sensitivity=True)
    for name in SIGMAS:
        share = alone.information_value.sel(input=name) / alone.robust_cost
        assert share == pytest.approx(share_saved(name), rel=0.01, abs=1e-4)  # the slices' noise
    money = ["energy_price", "pipe_price"]
    group = ps.simulate(**LOGNORMAL_MAIN, groups={"money": money}).sel(input="money")
    assert group.information_value / group.robust_cost == pytest.approx(
        share_saved(*money), rel=0.02
    )
    assert group.slice_edges.isnull().all()


@pytest.mark.parametrize("catalogue", [None, SIZES], ids=["any bore", "sizes"])
@pytest.mark.parametrize(
    "more",
    [{}, {"max_velocity": 1.3}, {"static_head": -8, "hours": {"values": [1000, 4000, 8000]}}],
    ids=str,
)
def test_each_slice_gets_the_pipe_of_brute_force(catalogue, more):
    inputs = UNSURE_MAIN | more
    result = ps.simulate(
        **inputs, catalogue=catalogue, samples=1024, sensitivity=True, keep_samples=True
    )
    bores = SIZES.diameters if catalogue else np.geomspace(0.1, 0.45, 1500)
    pipes = xr.DataArray([float(result.robust_diameter), *bores], dims="pipe")
    every = ps.evaluate(**drawn(result, inputs), diameter=pipes, outputs=["total_cost"])
    costs = every.total_cost.transpose("pipe", "sample").values
    meets = every.status.transpose("pipe", "sample").values & FLAGS["infeasible"].mask == 0
    for name in result["input"].values:
        own, saved = result.sel(input=name), 0.0
        slices = np.searchsorted(own.slice_edges[1:-1], result[f"{name}_samples"])
        np.testing.assert_array_equal(
            own.slice_probability, np.bincount(slices, minlength=16) / 1024
        )
        for k in np.unique(slices):
            inside = slices == k
            reliable = meets[:, inside].mean(axis=1) >= 0.95
            best = np.where(reliable, costs[:, inside].mean(axis=1), np.inf).argmin()
            assert own.slice_diameter[k] == pytest.approx(
                float(pipes[best]), rel=0 if catalogue else 0.012
            )
            saved += max((costs[0] - costs[best])[inside & meets[0]].sum(), 0)
        close = 1e-9 if catalogue else 0.03
        assert own.information_value == pytest.approx(saved / meets[0].sum(), rel=close)
        assert own.information_value <= result.perfect_information_value


def test_the_verdict_says_where_the_pipe_is_the_wrong_one():
    flow = {"values": [0.03, 0.05, 0.1], "weights": [1, 2, 1]}
    result = ps.simulate(
        **UNSURE_MAIN | {"flow": flow}, catalogue=SIZES, sensitivity=True, samples=1024
    )
    told = "\n".join(ps.describe_decision(result))
    assert "Buy DN300" in told and "Best worth knowing before buying is volume flow" in told
    assert "wrong one up to 50 L/s (75 % of the futures), where DN200 to DN250 would save" in told


def test_a_point_with_no_pipe_has_no_value_and_spoils_no_other():
    inputs = UNSURE_MAIN | {"max_velocity": 1.5, "samples": 256, "sensitivity": True}
    with pytest.warns(UserWarning, match="refused"):
        both = ps.simulate(**inputs, **ps.grid(max_diameter=[0.05, 1.0]))
    alone = ps.simulate(**inputs, **ps.grid(max_diameter=[1.0]))
    assert both.information_value[0].isnull().all()
    np.testing.assert_array_equal(both.information_value[1], alone.information_value[0])
    assert "at 1 of 2 grid points" in "".join(ps.describe_decision(both))


def test_noise_is_not_told_as_a_part_in_which_the_pipe_is_wrong():
    inputs = UNSURE_MAIN | {"roughness": uniform(4e-5, 4.1e-5), "sampler": "random"}
    bore = float(ps.simulate(**inputs).robust_diameter)
    twins = ps.Catalogue(["under", "over"], [bore * 0.9, bore * 1.12])
    result = ps.simulate(**inputs, catalogue=twins, samples=2048, sensitivity=True)
    assert (result.slice_size.sel(input="roughness") != result.robust_size).any()
    parts = {name: wrong_parts(Result(result), k) for k, name in enumerate(result["input"].values)}
    assert parts["flow"] and not parts["roughness"]
