import math

import numpy as np
import pytest
from scipy import special, stats

import pipesweep as ps
from pipesweep.inputs.variables import INPUTS
from pipesweep.studies.samples.reading import read_distribution
from pipesweep.studies.samples.settings import read_sampling
from pipesweep_kernels.sampling.draws import normal_scores

TAILS = np.geomspace(2.0**-53, 0.5, 400)
LEVELS = np.concatenate([TAILS, np.linspace(0.001, 0.999, 1501), 1 - TAILS])


def table(kind, **parameters):
    return {"distribution": kind, **parameters}


def read(given, name="static_head"):
    return read_distribution(given, INPUTS[name])[0]


def test_normal_scores_match_scipy_far_into_both_tails():
    levels = np.concatenate([LEVELS, np.geomspace(1e-290, 1e-16, 200)])
    scores = levels.copy()
    normal_scores(scores)
    np.testing.assert_allclose(scores, special.ndtri(levels), rtol=1e-14)


@pytest.mark.parametrize(
    ("given", "reference"),
    [
        (table("uniform", low=-2, high=5), stats.uniform(-2, 7)),
        (table("loguniform", low=0.01, high=30), stats.loguniform(0.01, 30)),
        (table("triangular", low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
        (table("triangular", low=1, mode=1, high=5), stats.triang(0, 1, 4)),
        (table("triangular", low=1, mode=5, high=5), stats.triang(1, 1, 4)),
        (table("pert", low=1, mode=2, high=5), stats.beta(2, 4, 1, 4)),
        (table("pert", low=1, mode=1, high=5), stats.beta(1, 5, 1, 4)),
        (table("normal", mean=3, sd=2), stats.norm(3, 2)),
        (table("normal", mean=3, sd=2, low=2, high=9), stats.truncnorm(-0.5, 3, 3, 2)),
        (table("normal", mean=3, sd=2, low=15, high=16), stats.truncnorm(6, 6.5, 3, 2)),
        (table("lognormal", median=3, sigma=0.7), stats.lognorm(0.7, scale=3)),
        (table("uniform", low="1 ft", high="1 km"), stats.uniform(0.3048, 999.6952)),
        (stats.gamma(3, scale=2), stats.gamma(3, scale=2)),
        (stats.Normal(mu=3, sigma=2), stats.norm(3, 2)),
    ],
)
def test_quantiles_match_scipy(given, reference):
    distribution = read(given)
    found = distribution.from_units(LEVELS.copy())
    np.testing.assert_allclose(found, reference.ppf(LEVELS), rtol=1e-9, atol=1e-12)
    scores = np.linspace(-4, 4, 81)
    expected = reference.ppf(special.ndtr(scores))
    np.testing.assert_allclose(distribution.from_scores(scores), expected, rtol=1e-9, atol=1e-12)


def test_a_lognormal_has_the_mean_and_sd_that_were_asked():
    values = read(table("lognormal", mean=3, sd=1)).from_units((np.arange(10**6) + 0.5) / 10**6)
    assert (values.mean(), values.std()) == pytest.approx((3, 1), rel=1e-4)


def test_a_truncated_lognormal_is_a_truncated_normal_in_the_logarithm():
    found = read(table("lognormal", median=1, sigma=1, low=0.5, high=4)).from_units(LEVELS.copy())
    expected = stats.truncnorm(math.log(0.5), math.log(4)).ppf(LEVELS)
    np.testing.assert_allclose(np.log(found), expected, atol=1e-12)


@pytest.mark.parametrize("count", [1, 3, 200])
def test_listed_values_come_with_their_weights(count):
    values, weights = np.arange(count, 0, -1.0), np.arange(1, count + 1)
    total = weights.sum()
    drawn = read({"values": list(values), "weights": list(weights)}).from_units(
        (np.arange(total) + 0.5) / total
    )
    assert [np.count_nonzero(drawn == value) for value in values] == list(weights)


def test_a_value_of_no_weight_is_never_drawn():
    distribution = read({"values": ["1 m", "2 m", "3 m"], "weights": [0, 1, 0]})
    assert set(distribution.from_units(LEVELS.copy())) == {2.0}


@pytest.mark.parametrize("given", [table("normal", mean=0.7, sd=0.05), stats.norm(0.7, 0.05)])
def test_a_negligible_tail_is_cut_off_so_that_no_sample_leaves_the_range(given):
    values = read(given, "efficiency").from_units(LEVELS.copy())
    assert values.min() > 0 and values.max() <= 1
    assert np.count_nonzero(values == 1) < 30  # clipping would put all beyond 6 sd there


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("efficiency", table("normal", mean=0.9, sd=0.1), "16 %.*high = 1"),
        ("efficiency", table("lognormal", mean=0.9, sd=0.1), "high = 1"),
        ("efficiency", table("uniform", low=0.5, high=1.2), "high of efficiency"),
        ("efficiency", table("normal", mean=70, sd=5), "'70 %'"),
        ("efficiency", stats.norm(0.9, 0.1), "16 %.*truncate"),
        ("flow", table("normal", mean=1, sd=0.5), "low = 0"),
        ("flow", table("normal", mean=1), "lacks sd"),
        ("flow", table("normal", mean=1, sd=0), "sd must be above 0"),
        ("flow", table("normal", mean=1, sd=math.nan), "finite"),
        ("flow", table("normal", mean=[1, 2], sd=1), "one finite number"),
        ("flow", table("normal", mean=1, sd=0.01, low=50), "almost nothing"),
        ("flow", table("normal", mean="1 kg", sd=0.1), "wrong dimension"),
        ("flow", table("normal", mean=1, std=0.1), "Did you mean 'sd'"),
        ("flow", table("lognorm", mean=1, sd=0.1), "Did you mean 'lognormal'"),
        ("flow", table("lognormal", mean=1, sigma=0.1), "either mean and sd"),
        ("flow", table("lognormal", median=0, sigma=0.1), "above 0"),
        ("flow", table("uniform", low=2, high=1), "below high"),
        ("flow", table("loguniform", low=0, high=1), "above 0"),
        ("flow", table("pert", low=1, mode=3, high=2), "mode"),
        ("flow", {"values": [1, 2], "weights": [1]}, "2 values and 1 weights"),
        ("flow", {"values": [1, 2], "weights": [1, -1]}, "weights must"),
        ("flow", {"values": [1, -2]}, "at least 0"),
        ("flow", {"values": []}, "empty"),
        ("flow", {"weights": [1]}, "lacks values"),
        ("flow", stats.lognorm, "cannot draw"),
        ("flow", stats.lognorm(-1), "cannot draw"),
        ("flow", stats.lognorm([1, 2]), "cannot draw"),
        ("density", table("normal", mean="30 API", sd="2 API"), "sd cannot be in API"),
    ],
)
def test_bad_distributions_are_refused_by_name(name, given, message):
    with pytest.raises(ps.InputError, match=message) as raised:
        read(given, name)
    assert name in str(raised.value)


@pytest.mark.parametrize(("sd", "kelvin"), [("5 degC", 5.0), ("9 degF", 5.0), ("5 K", 5.0)])
def test_an_sd_is_a_difference_and_takes_no_offset(sd, kelvin):
    given = table("normal", mean="40 degC", sd=sd)
    found = read(given, "temperature").quantiles(0.5, special.ndtr(1.0))
    np.testing.assert_allclose(found, [313.15, 313.15 + kelvin], rtol=1e-12)


def test_names_are_read_in_any_case_and_stored_in_one():
    given = table("Log-Normal", median=1, sigma=0.1)
    assert read_distribution(given, INPUTS["flow"])[1]["distribution"] == "lognormal"
    assert read_sampling({"sampler": "Sobol"}, ["flow"]).sampler == "sobol"
