"""A likelihood-ratio test says when its models are not nested, and only then."""

import pytest

import lifedist as ld

BEARINGS = ld.datasets.load("ball_bearings")
MOTORS = ld.datasets.frame("motorettes")


@pytest.mark.parametrize(
    ("null", "full"),
    [
        ("exponential", "gamma"),
        ("exponential", "gompertz"),
        ("weibull", "burr_xii"),
        ("weibull", "weibull_threshold"),
        ("lognormal", "generalized_gamma"),
    ],
)
def test_a_member_or_a_limit_is_tested_without_a_warning(null, full):
    fits = ld.fit(BEARINGS, null), ld.fit(BEARINGS, full)
    assert ld.lr_test(*fits, replicates=3)["df"] == 1


@pytest.mark.parametrize(
    ("full", "fixed"),
    [("lognormal", None), ("loglogistic", None), ("exponentiated_weibull", {"a": 3})],
)
def test_a_family_that_lacks_the_null_is_named(full, fixed):
    fits = ld.fit(BEARINGS, "exponential"), ld.fit(BEARINGS, full, fixed=fixed)
    with pytest.warns(RuntimeWarning, match="not seem to be nested") as caught:
        ld.lr_test(*fits, replicates=3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("kind", ["aft", "ph"])
def test_regressions_of_two_families(kind):
    def regress(family):
        formula = "value ~ temperature"
        return ld.regress(formula, MOTORS, family, kind=kind, event="event")

    null = regress("exponential")
    assert ld.lr_test(null, regress("weibull"), replicates=0)["df"] == 1
    with pytest.warns(RuntimeWarning, match="not seem to be nested") as caught:
        ld.lr_test(null, regress("lognormal"), replicates=0)
    assert caught[0].filename == __file__
