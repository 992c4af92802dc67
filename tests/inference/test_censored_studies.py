"""Simulation studies under censoring, and their Cramér-Rao bounds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifedist as ld

EXPONENTIAL = ld.family("exponential")
UNIT, WEIBULL = EXPONENTIAL(rate=1), ld.family("weibull")(shape=1.5, scale=2)
N = 40


@pytest.mark.parametrize(
    ("plan", "failures"),
    [
        ({"censor_at": 0.7}, N * stats.expon.cdf(0.7)),
        ({"censor_at": np.inf}, N),
        ({"censor_after": 12}, 12),
        ({"censor_after": 0.55}, 22),
        ({"censor_after": 0.51}, 21),
        ({"censor_after": N}, N),
        ({"censor_by": EXPONENTIAL(rate=3)}, N / 4),
        ({"censor_by": EXPONENTIAL(rate=1), "censor_at": 1}, N * (1 - np.e**-2) / 2),
        (
            {"censor_by": ld.family("lognormal")(mu=0, sigma=1e-6)},
            N * stats.expon.cdf(1),
        ),
        (
            {"censor_at": 0.7, "censor_after": 20},
            stats.binom(N, stats.expon.cdf(0.7)).expect(lambda d: np.minimum(d, 20)),
        ),
    ],
    ids=str,
)
def test_exponential_information_is_the_expected_number_of_failures(plan, failures):
    line = ld.simulate(UNIT, N, 500, **plan).iloc[0]
    assert line["cramer_rao"] == pytest.approx(1 / failures, rel=1e-9)
    assert line["censored"] == pytest.approx(1 - failures / N, abs=0.015)


def test_type_two_estimate_has_its_known_law():
    r = 12  # the estimate is r over a gamma variable of shape r
    line = ld.simulate(UNIT, N, 4000, censor_after=r).iloc[0]
    assert abs(line["bias"] - 1 / (r - 1)) < 3 * line["bias_se"]
    assert abs(line["mse"] - (r + 2) / (r - 1) / (r - 2)) < 3 * line["mse_se"]


def test_type_one_bound_against_the_scores_of_scipys_weibull():
    def score(function, x, h=1e-5):
        def at(shape, scale):
            return getattr(stats.weibull_min, function)(x, shape, scale=scale)

        return np.array(
            [at(1.5 + h, 2) - at(1.5 - h, 2), at(1.5, 2 + h) - at(1.5, 2 - h)]
        ) / (2 * h)

    def square(x):
        return np.outer(*[score("logpdf", x)] * 2) * stats.weibull_min.pdf(x, 1.5, 0, 2)

    information = integrate.quad_vec(square, 0, 1.8, epsrel=1e-7)[0]
    information += np.outer(*[score("logsf", 1.8)] * 2) * np.exp(-(0.9**1.5))
    study = ld.simulate(WEIBULL, N, 2, censor_at=1.8)
    assert_allclose(study["cramer_rao"], np.diag(np.linalg.inv(information)) / N, 1e-6)


@pytest.mark.parametrize(
    "plan", [{"censor_after": 0.4}, {"censor_by": EXPONENTIAL(rate=0.6)}], ids=str
)
def test_large_samples_attain_the_bound(plan):
    study = ld.simulate(WEIBULL, 500, 600, **plan)
    assert np.all(abs(study["mse"] - study["cramer_rao"]) < 3.5 * study["mse_se"])
    assert np.all(abs(study["coverage"] - 0.95) < 0.03)


def test_a_plan_with_no_known_bound_shows_none():
    study = ld.simulate(UNIT, N, 50, censor_after=5, censor_by=UNIT)
    assert np.isnan(study["cramer_rao"]).all()
    assert_allclose(study["censored"], 1 - 5 / N)


@pytest.mark.parametrize("start", ["truth", "search"])
def test_a_limit_that_never_acts_changes_nothing(start):
    complete = ld.simulate(WEIBULL, [10, 20], 20, start=start)
    late = ld.simulate(WEIBULL, [10, 20], 20, start=start, censor_at=1e3)
    pd.testing.assert_frame_equal(late.drop(columns="censored"), complete)


@pytest.mark.parametrize("end", [1e-9, 0.1])
def test_samples_without_a_failure_are_counted_as_failed(end):
    line = ld.simulate(UNIT, 5, 400, censor_at=end).iloc[0]
    assert line["failed"] / 400 == pytest.approx(np.exp(-5 * end), abs=0.07)


def test_bound_on_a_bounded_support():
    dist = ld.define(sf="(1 - x/5)**b", support=(0, 5))(b=2)
    assert_allclose(ld.simulate(dist, N, 2)["cramer_rao"], 4 / N, 1e-8)
    assert_allclose(ld.simulate(dist, N, 2, censor_at=9)["cramer_rao"], 4 / N, 1e-8)
    assert_allclose(ld.simulate(dist, N, 2, censor_after=8)["cramer_rao"], 4 / 8, 1e-8)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"censor_at": 0}, "one positive time"),
        ({"censor_at": np.nan}, "one positive time"),
        ({"censor_at": [1, 2]}, "one positive time"),
        ({"censor_at": np.timedelta64(3, "h")}, "one positive time"),
        ({"censor_after": 1.0}, "whole number of failures, or a share"),
        ({"censor_after": 0}, "whole number of failures, or a share"),
        ({"censor_after": True}, "whole number of failures, or a share"),
        ({"censor_after": 11}, "11 failures, but a sample has 10 units"),
        ({"censor_by": 0.2}, "censor_by must be one of lifedist's distributions"),
        ({"censor_by": EXPONENTIAL(rate=[1, 2])}, "censor_by needs one value"),
        ({"censor_at": 1, "method": "mps"}, "needs complete samples"),
    ],
)
def test_bad_plans(plan, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ld.simulate(UNIT, [20, 10], 5, **plan)
