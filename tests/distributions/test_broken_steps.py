"""A user's step that gives NaN, or no slope, never leads to a plausible number."""

import numpy as np
import pytest
from scipy import stats

import lifedist as ld
from lifedist.distributions.steps import Step, expit

CALLS = [
    *(
        (name, 0.5)
        for name in ["pdf", "cdf", "sf", "hazard", "cumhazard", "ppf", "isf"]
    ),
    *((name, 0.5) for name in ["mgf", "mean_residual_life", "mean_inactivity_time"]),
    *((name,) for name in ["rvs", "mean", "std", "skewness", "median", "mode"]),
    ("pdf", 0),
    ("hazard", np.inf),
    ("incomplete_moment", 1, 1),
]


@ld.generator()
def alpha_power(alpha):
    def forward(z):
        g = expit(z)
        f = (alpha**g - 1) / (alpha - 1)
        slope = np.log(alpha) / (alpha - 1) * alpha**g * g * (1 - g) / (f * (1 - f))
        return np.log(f / (1 - f)), np.log(slope)

    return [Step(forward)]


@ld.generator()
def identity_up_to(end):
    return [Step(lambda z: (z + 0 * np.log(end - z), 0.0))]


@pytest.mark.parametrize("outer", [[], ["poisson"], ["gamma"]])
def test_nan_stays_nan_in_every_function(outer):
    family = ld.compose("weibull", alpha_power, *outer)
    dist = family(**dict.fromkeys(family.param_names, 1.0))
    for name, *arguments in CALLS:
        assert np.isnan(getattr(dist, name)(*arguments)), name


def test_nan_spoils_only_what_depends_on_it():
    family, peer = ld.compose("weibull", identity_up_to), stats.weibull_min(2)
    dist = family(shape=2, scale=1, end=1)
    np.testing.assert_allclose(
        dist.ppf([0.1, 0.7, 0.8]), [*peer.ppf([0.1, 0.7]), np.nan]
    )
    assert np.isnan([dist.mean(), dist.mode(), dist.cdf(1e200)]).all()
    assert family(shape=2, scale=1, end=100).mean() == pytest.approx(peer.mean())


def test_a_fit_of_nan_is_an_error():
    family = ld.compose("weibull", alpha_power)
    with pytest.raises(ValueError, match="NaN"):
        ld.fit(ld.datasets.load("carbon_fibres"), family, fixed={"alpha": 1})
    family = ld.compose("weibull", identity_up_to)
    with pytest.raises(ValueError, match="NaN"):
        ld.fit(ld.datasets.load("carbon_fibres"), family, fixed={"end": 3})


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_step_without_a_slope_is_an_error(n):
    @ld.generator()
    def no_slope(c):
        return [Step(lambda z: c * z)]

    family, p = ld.compose("exponential", no_slope), np.linspace(0.2, 0.8, n)
    dist = family(rate=1, c=2)
    for call in (dist.cdf, dist.pdf, dist.ppf, lambda x: ld.fit(x, family)):
        with pytest.raises(TypeError, match="logarithm of its slope"):
            call(p)
