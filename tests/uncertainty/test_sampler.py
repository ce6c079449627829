import numpy as np
import pytest
from scipy import stats

import pipesweep as ps
from pipesweep.studies.samples.sampler import direction_numbers, unit_points
from pipesweep.studies.samples.settings import Sampling
from pipesweep_kernels.sampling.draws import random_points, sobol_points
from pipesweep_kernels.sampling.sums import REPLICATES
from sampled_cases import UNSURE_MAIN, uniform


def test_unscrambled_points_are_those_of_scipy():
    reference = stats.qmc.Sobol(100, scramble=False)
    expected = reference.fast_forward(2**20 - 100).random(200)
    for coordinate in range(100):
        found, directions = np.empty((200, 1)), direction_numbers(coordinate).reshape(-1, 1)
        sobol_points(directions, np.zeros(1, np.uint64), 2**20 - 100, found)
        np.testing.assert_array_equal(found[:, 0] - 2.0**-53, expected[:, coordinate])


def test_random_points_are_splitmix64():
    found = np.empty(2)
    random_points(np.uint64(0), found)
    published = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]  # the first two outputs from state 0
    np.testing.assert_allclose(found, [word / 2**64 for word in published], rtol=0, atol=2e-16)


@pytest.mark.parametrize("start", [0, 2**32, 2**49])
def test_each_replicate_puts_one_point_in_every_cell(start):
    x, y, far = (
        unit_points(Sampling(seed=3), k, start, 1024 * REPLICATES).reshape(-1, REPLICATES)
        for k in (0, 1, 40)
    )
    for cells in ((x * 32).astype(int) * 32 + (y * 32).astype(int), (far * 1024).astype(int)):
        assert (np.sort(cells, axis=0) == np.arange(1024)[:, None]).all()


@pytest.mark.parametrize("sampler", ["sobol", "random"])
@pytest.mark.parametrize("start", [0, 2**32 - 500, 2**45 + 3])
def test_a_sample_depends_only_on_the_seed_and_its_number(sampler, start):
    sampling = Sampling(sampler=sampler, seed=5)
    whole = unit_points(sampling, 2, start, 1000)
    np.testing.assert_array_equal(unit_points(sampling, 2, start + 777, 100), whole[777:877])
    for other in (
        unit_points(Sampling(sampler=sampler, seed=6), 2, start, 1000),
        unit_points(sampling, 3, start, 1000),
        unit_points(sampling, 2, start + 2**32, 1000),
    ):
        assert not np.isin(other, whole).any()
    assert stats.kstest(whole, "uniform").pvalue > 1e-3


def test_samples_ignore_the_order_of_inputs_their_number_and_sensitivity():
    few = ps.simulate(**UNSURE_MAIN, samples=100, keep_samples=True)
    backwards = dict(reversed(UNSURE_MAIN.items()))
    many = ps.simulate(**backwards, samples=300, keep_samples=True, sensitivity=True)
    np.testing.assert_array_equal(few.diameter_samples, many.diameter_samples[:100])


@pytest.mark.parametrize("rank", [-0.7, 1.0])
def test_rank_correlations_hold_and_leave_each_distribution_alone(rank):
    inputs = UNSURE_MAIN | {"hours": uniform(2000, 8000)}
    pairs = [["energy_price", "flow", rank]]
    result = ps.simulate(**inputs, correlations=pairs, keep_samples=True, samples=2**15)
    columns = [result[f"{name}_samples"].values for name in ("flow", "energy_price", "hours")]
    expected = [[1, rank, 0], [rank, 1, 0], [0, 0, 1]]
    np.testing.assert_allclose(stats.spearmanr(columns, axis=1).statistic, expected, atol=3e-3)
    assert stats.kstest(columns[0], stats.lognorm(0.25, scale=0.05).cdf).statistic < 3e-3
    assert stats.kstest(columns[1], stats.uniform(0.05, 0.2).cdf).statistic < 3e-3


PAIR = ["flow", "energy_price"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"correlations": [[*PAIR, 0.9], ["flow", "hours", 0.9], ["hours", PAIR[1], -0.9]]},
            "flow, hours, energy_price are impossible",
        ),
        ({"correlations": [[*PAIR, 0.5]], "second_order": True}, "only for independent"),
        ({"correlations": [[*PAIR, 1.5]]}, "from -1 to 1"),
        ({"correlations": [[*PAIR, 0.5], [*PAIR[::-1], 0.2]]}, "twice"),
        ({"correlations": [["flow", "flow", 0.5]]}, "itself"),
        ({"correlations": [["flow", "density", 0.5]]}, "Unknown uncertain input"),
        ({"correlations": [*PAIR, 0.5]}, "must be a list of"),
        ({"samples": 3}, "at least 16"),
        ({"samples": 1e30}, "at most"),
        ({"samples": 2**40, "keep_samples": True}, "memory"),
        ({"seed": -1}, "seed must"),
        ({"sampler": "lhs"}, "sobol, random"),
        ({"quantiles": [5, 95]}, "from 0 to 1"),
        ({"reliability": 95}, "'95 %'"),
        ({"confidence": 1}, "between 0 and 1"),
        ({"sensitivity": "yes"}, "true or false"),
        ({"sensitivity": False, "second_order": True}, "needs sensitivity"),
        ({"sample": 100}, "Did you mean 'samples'"),
        ({"hours": {"values": [0, 1000]}}, "hours is 0"),
        ({"hours": stats.poisson(2)}, "hours is 0"),
        ({"hours": {"mean": 1000, "sd": 10}}, "names no distribution"),
        ({"hours": 6000, "flow": 0.05, "energy_price": 0.1}, "No input has a distribution"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ps.InputError, match=message):
        ps.simulate(**UNSURE_MAIN | {"hours": uniform(2000, 8000)} | settings)
