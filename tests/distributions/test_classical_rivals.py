"""The classical rivals: their corners, their limits and their fits.

As registered families they also take every generic test in this folder.
"""

import numpy as np
import pytest
from enrolled import extreme, ordinary, seeded
from numpy.testing import assert_allclose
from scipy import optimize, stats
from test_derivatives import check_family
from test_tails import check_functions, check_quantiles

import lifedist as ld

SCIPY = {
    "lomax": lambda shape, scale: stats.lomax(shape, scale=scale),
    "burr_xii": lambda c, k, scale: stats.burr12(c, k, scale=scale),
    "generalized_gamma": lambda shape, scale, k: stats.gengamma(k, shape, scale=scale),
    "exponentiated_weibull": lambda shape, scale, a: stats.exponweib(
        a, shape, scale=scale
    ),
    "birnbaum_saunders": lambda shape, scale: stats.fatiguelife(shape, scale=scale),
    "inverse_gaussian": lambda mu, lam: stats.invgauss(mu / lam, scale=lam),
}
OWN_STEPS = ["modified_weibull", "birnbaum_saunders", "inverse_gaussian"]


def test_earlier_families_keep_their_places():
    names = ld.families()
    assert names.index("inverse_rayleigh") == 17
    assert names.index("topp_leone_poisson_inverse_weibull") == 35


@pytest.mark.parametrize("name", OWN_STEPS)
@pytest.mark.parametrize("seed", range(1, 5))
def test_more_extreme_parameters(name, seed):
    family = ld.family(name)
    dist = family(**extreme(family, seeded(family, seed)))
    check_functions(dist, ulps=4)
    check_quantiles(dist)


@pytest.mark.parametrize("lam", [1e-12, 1e-3, 0.05, 1, 400, 1e6])
def test_inverse_gaussian_where_its_formula_cancels_or_overflows(lam):
    family = ld.family("inverse_gaussian")
    log_odds = np.array([-1e4, -30, -1.7, -1.6, 0, 2, 5, 9, 20, 60, 1200, 1400, 1e6])
    check_functions(family(mu=1, lam=lam), log_odds)
    check_family(family, {"mu": 1, "lam": max(lam, 1e-3)}, q=(1e-20, 1 - 1e-12))


@pytest.mark.parametrize("name", OWN_STEPS)
def test_exact_derivatives_under_a_generator(name):
    family = ld.compose(name, "odd_log_logistic")
    check_family(family, ordinary(family))


def test_hazards_level_off():
    fatigue = ld.family("birnbaum_saunders")(shape=0.5, scale=3)
    passage = ld.family("inverse_gaussian")(mu=2, lam=5)
    assert_allclose(fatigue.hazard([0, 1e300, np.inf]), [0, 2 / 3, 2 / 3], rtol=1e-9)
    assert_allclose(passage.hazard([0, 1e300, np.inf]), [0, 5 / 8, 5 / 8], rtol=1e-9)
    assert_allclose(passage.mgf([0.4, 0.7]), [np.e, np.inf])
    assert_allclose(passage.stats("mv"), [2, 8 / 5])


@pytest.mark.parametrize("name", SCIPY)
def test_censored_fit_is_the_maximum_of_scipys_likelihood(name):
    family = ld.family(name)
    truth = ordinary(family)
    life = SCIPY[name](**truth).rvs(300, random_state=1)
    end = np.quantile(life, 0.9)
    result = ld.fit(ld.Sample(np.minimum(life, end), life <= end), name)

    def minus_llf(logs):
        theirs = SCIPY[name](*np.exp(logs))
        return -theirs.logpdf(life[life <= end]).sum() - 30 * theirs.logsf(end)

    best = optimize.minimize(minus_llf, np.log(list(truth.values())))
    assert result.status == "interior"
    assert result.llf == pytest.approx(-best.fun, abs=1e-5)
    assert_allclose(result.params, np.exp(best.x), rtol=5e-3)


def test_inverse_gaussian_fit_has_a_closed_form():
    x = ld.datasets.load("carbon_fibres").time
    expected = [x.mean(), 1 / np.mean(1 / x - 1 / x.mean())]
    assert_allclose(ld.fit(x, "inverse_gaussian").params, expected, rtol=1e-7)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_modified_weibull_fit_does_not_depend_on_the_unit(unit):
    x = ld.datasets.load("aarset_devices").time

    def minus_llf(logs):
        a, b, lam = np.exp(logs)
        cumhazard = a * x**b * np.exp(lam * x)
        return np.sum(cumhazard - np.log(cumhazard * (b / x + lam)))

    a, b, lam = np.exp(optimize.minimize(minus_llf, [-3, -1, -4]).x)
    result = ld.fit(x * unit, "modified_weibull")
    assert_allclose(result.params, [a / unit**b, b, lam / unit], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("lomax", "exponential"),
        ("burr_xii", "weibull"),
        ("generalized_gamma", "lognormal"),
        ("exponentiated_weibull", "inverse_weibull"),
        ("modified_weibull", "weibull"),
    ],
)
def test_a_boundary_fit_names_its_limit(name, limit):
    if name in ("lomax", "burr_xii"):
        x = ld.datasets.load("glass_fibres")
    else:
        x = np.exp(stats.gamma(3, scale=0.3).ppf((np.arange(40) + 0.5) / 40))
    result = ld.fit(x, name)
    assert (result.status, result.limit) == ("boundary", limit)
    # The two that need a scale of 0 stop where a double gives out.
    slow = name in ("generalized_gamma", "exponentiated_weibull")
    assert result.llf == pytest.approx(ld.fit(x, limit).llf, abs=0.2 if slow else 1e-4)
