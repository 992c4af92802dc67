"""What users of SciPy's frozen distributions do, with SciPy as the reference."""

import datetime
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import lifedist as ld

W = ld.family("weibull")(shape=2, scale=10)
TWINS = [
    (W, stats.weibull_min(2, scale=10)),
    (ld.family("gamma")(shape=0.5, scale=3), stats.gamma(0.5, scale=3)),
    (ld.family("lognormal")(mu=1, sigma=0.5), stats.lognorm(0.5, scale=np.e)),
]


@pytest.mark.parametrize(("ours", "theirs"), TWINS)
def test_interval_support_and_stats(ours, theirs):
    levels = [0, 0.5, 0.95, 1, np.nan]
    assert_allclose(ours.interval(levels), theirs.interval(levels))
    assert ours.support() == theirs.support()
    assert_allclose(ours.stats(), theirs.stats())
    for moments in ("mvsk", "k", "sm"):
        assert_allclose(ours.stats(moments), theirs.stats(moments), strict=True)
    with pytest.raises(ValueError, match="from 0 to 1"):
        ours.interval(95)


def test_they_broadcast():
    ours = ld.family("weibull")(shape=[1, 2], scale=3)
    theirs = stats.weibull_min([1, 2], scale=[3, 3])
    assert_array_equal(ours.support(), theirs.support(), strict=True)
    assert_allclose(ours.stats("mvsk"), theirs.stats("mvsk"))
    assert_allclose(ours.interval([[0.5], [0.9]]), theirs.interval([[0.5], [0.9]]))


@pytest.mark.parametrize(("ours", "theirs"), TWINS[:2])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"func": math.log},
        {"func": lambda x: x * x, "lb": 2, "ub": 7, "epsrel": 1e-9},
        {"lb": 4, "conditional": True},
        {"lb": 7, "ub": 2},
    ],
)
def test_expect(ours, theirs, arguments):
    assert_allclose(ours.expect(**arguments), theirs.expect(**arguments), rtol=1e-7)


def test_expect_finds_the_mass_in_any_unit_and_in_a_far_tail():
    for rate in (1e-12, 1e12):
        dist = ld.family("exponential")(rate=rate)
        assert_allclose(dist.expect(lambda x: x * x), 2 / rate**2)
        assert_allclose(dist.expect(lb=2000 / rate, conditional=True), 2001 / rate)
    assert W.expect(lambda x: x - 5 * np.sqrt(np.pi)) == pytest.approx(0, abs=1e-9)
    assert W.expect(lambda x: x > 5) == pytest.approx(np.exp(-0.25))


def test_an_expectation_that_does_not_exist_is_not_passed_off():
    heavy = ld.family("loglogistic")(shape=1, scale=1)
    assert heavy.expect() == np.inf
    with pytest.warns(integrate.IntegrationWarning, match="may not exist"):
        heavy.expect(lambda x: x)


def test_draws_follow_the_global_seed():
    def draws(seed):
        np.random.seed(seed)  # noqa: NPY002
        return W.rvs(2)

    assert_array_equal(draws(0), draws(0))
    assert_array_equal(draws(0), W.rvs(2, np.random.RandomState(0)))
    assert not np.any(draws(0) == draws(1))
    with pytest.raises(ValueError, match="a seed must be"):
        W.rvs(2, "abc")


@pytest.mark.parametrize(
    "times",
    [
        pd.to_timedelta([1, 2], unit="D"),
        pd.Series(pd.to_datetime(["2020-01-01"], utc=True)),
        np.timedelta64(3, "h"),
        [np.timedelta64(3, "ns"), 1.5],
        datetime.timedelta(days=1),
    ],
)
def test_dates_and_durations_are_refused(times):
    for method in (W.sf, W.pdf, W.hazard, W.ppf, W.mean_residual_life):
        with pytest.raises(TypeError, match=r"duration|timedelta"):
            method(times)
