"""Entropies, inequality, weighted moments and reliability, against closed forms."""

from functools import cache

import numpy as np
import pytest
from enrolled import REGISTERED, ordinary, over
from numpy import inf, nan
from scipy import integrate, special, stats

import lifedist as ld

WEIBULL, LOMAX, LOGNORMAL = map(ld.family, ["weibull", "lomax", "lognormal"])
SHAPES = np.array([0.05, 0.6, 1, 3.5, 400])


def close(ours, expected, rtol=1e-9, atol=0):
    np.testing.assert_allclose(ours, expected, rtol=rtol, atol=atol)


@pytest.fixture(autouse=True)
def no_warning():
    with np.errstate(all="raise"):
        yield


@cache
def beta_on(low, high):
    cdf = f"betainc(a, b, (x - {low}) / {high - low})"
    return ld.define(cdf=cdf, support=(low, high))


@pytest.mark.parametrize("scale", [1e-100, 2, 1e100])
def test_weibull(scale):
    k, dist = SHAPES, WEIBULL(shape=SHAPES, scale=scale)
    close(dist.entropy(), np.euler_gamma * (1 - 1 / k) + np.log(scale / k) + 1)
    close(dist.gini(), 1 - 2 ** (-1 / k))
    p = np.array([[1e-9], [0.3], [1 - 1e-9]])
    close(dist.lorenz(p), special.gammainc(1 + 1 / k, -np.log1p(-p)))
    mean = scale * special.gamma(1 + 1 / k)
    close(dist.probability_weighted_moment(1, s=2), mean / 3 ** (1 + 1 / k))
    close(dist.probability_weighted_moment(1, r=1), mean * (1 - 2 ** (-1 - 1 / k)))
    below_median = special.gammainc(1 + 1 / k, np.log(2))
    close(dist.mean_deviation("median"), mean * (1 - 2 * below_median))
    at_mean = special.gamma(1 + 1 / k) ** k
    gap = -np.expm1(-at_mean) - special.gammainc(1 + 1 / k, at_mean)
    close(dist.mean_deviation(), 2 * mean * gap)


@pytest.mark.parametrize("order", [1e-3, 0.5, 1.01, 2, 2.499, 2.5, 50, 1e6])
def test_renyi_entropy_with_a_pole_at_zero(order):
    k = SHAPES
    power = (order * (k - 1) + 1) / k
    integral = special.gammaln(power) - power * np.log(order)
    expected = np.where(power > 1e-9, np.log(3 / k) + integral / (1 - order), -inf)
    close(WEIBULL(shape=k, scale=3).renyi_entropy(order), expected)


def test_renyi_entropy_passes_smoothly_through_shannons():
    orders = 1 + np.array([-1e-4, -1e-6, -1e-14, 1e-14, 9e-6, 2e-5])
    dist = ld.family("exponential")(rate=1)
    close(dist.renyi_entropy(orders), np.log(orders) / (orders - 1))
    close(dist.renyi_entropy([0, 1, nan]), [inf, 1, nan])


def test_heavy_tails():
    dist, a = LOMAX(shape=[0.25, 1, 1.001, 3], scale=2), np.array([0.25, 1, 1.001, 3])
    close(dist.entropy(), np.log(2 / a) + 1 + 1 / a)
    close(dist.gini(), [nan, nan, 1.001 / 1.002, 3 / 5])
    close(dist.lorenz(0.5)[:3], [nan, nan, 1.001 * (1 - 0.5 ** (1 / 1001)) - 0.0005])
    close(dist.mean_deviation("median")[:2], inf)
    close(dist.mean_deviation()[[0, 1, 3]], [inf, inf, 2 * (2 / 3) ** 2])
    finite = 2 * np.log(np.sqrt(2 * a[2:]) / ((a[2:] - 1) / 2))
    close(dist.renyi_entropy(0.5), [inf, inf, *finite])
    # The integral of x S(x) f(x) is half the mean of the lesser of two lifetimes.
    close(dist.probability_weighted_moment(1, s=1), [inf, *(1 / (2 * a[1:] - 1))])
    close(dist.probability_weighted_moment(-1, s=5), inf)
    exponential = ld.family("exponential")(rate=1)
    close(exponential.probability_weighted_moment(-1, r=1), np.log(2))


def test_entropy_of_tails_that_fall_as_powers_of_log_x():
    upper = ld.define(sf="(1 + log(1 + x))**-a")
    lower = ld.define(cdf="(1 + log(1 + 1/x))**-a")
    both = ld.define(cdf="1/2 + atan(log(x) / a) / pi")
    close(upper(a=[0.5, 1]).entropy(), inf)
    close(lower(a=[0.5, 1]).entropy(), -inf)
    close(both(a=1).entropy(), nan)
    # log(1 + X) is Lomax, and adds its mean to its own entropy.
    close(upper(a=3).entropy(), 1 + 1 / 3 - np.log(3) + 1 / 2)
    close(upper(a=3).renyi_entropy(0.9), inf)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (2, 5)])
@pytest.mark.parametrize(("a", "b"), [(2, 3), (0.6, 4), (3, 0.1), (1, 1)])
def test_bounded_support(low, high, a, b):
    dist, width = beta_on(low, high)(a=a, b=b), high - low
    theirs = stats.beta(a, b, low, width)
    close(dist.entropy(), theirs.entropy(), atol=1e-9)
    for order in (0, 0.4, 2, 3):
        c, d = order * (a - 1) + 1, order * (b - 1) + 1
        integral = special.betaln(c, d) - order * special.betaln(a, b)
        expected = np.log(width) + integral / (1 - order) if min(c, d) > 0 else -inf
        close(dist.renyi_entropy(order), expected, atol=1e-9)
    half = 2 * special.beta(a + b, a + b) / special.beta(a, a) / special.beta(b, b)
    close(dist.gini(), width * half / (a + b) / theirs.mean())
    deviation = 2 * a**a * b**b / special.beta(a, b) / (a + b) ** (a + b + 1)
    close(dist.mean_deviation(), width * deviation)
    part = a / (a + b) * special.betainc(a + 1, b, special.betaincinv(a, b, 0.3))
    close(dist.lorenz(0.3), (0.3 * low + width * part) / theirs.mean())
    x = low + width * np.array([0.01, 0.7])
    close(dist.reversed_hazard(x), theirs.pdf(x) / theirs.cdf(x))
    close(dist.reversed_hazard([low - 1, low, high + 1]), [nan, inf, 0])
    close(ld.stress_strength(dist, dist), 0.5)
    uniform = beta_on(low, high)(a=1, b=1)
    close(ld.stress_strength(dist, uniform), a / (a + b))
    exponential = ld.family("exponential")(rate=1)
    survives = np.exp(-low) * special.hyp1f1(a, a + b, -width)
    close(ld.stress_strength(exponential, dist), survives)
    close(ld.stress_strength(dist, exponential), 1 - survives)


@over(REGISTERED[:5] + REGISTERED[-7:])
def test_against_direct_integration(family):
    dist = family(**ordinary(family))
    edges = np.log(dist.quantile_at_log_odds(np.linspace(-80, 80, 41)))

    def mean_of(function):
        def integrand(t):
            return function(np.exp(t)) * dist.pdf(np.exp(t)) * np.exp(t)

        with np.errstate(all="ignore"):
            return integrate.tanhsinh(integrand, edges[:-1], edges[1:]).integral.sum()

    close(dist.entropy(), -mean_of(dist.logpdf), atol=1e-9)
    power = mean_of(lambda x: dist.pdf(x) ** 0.2)
    close(dist.renyi_entropy(1.2), -5 * np.log(power), atol=1e-8)
    weighted = mean_of(lambda x: x**0.5 * dist.cdf(x) * dist.sf(x) ** 2)
    close(dist.probability_weighted_moment(0.5, 1, 2), weighted)
    stress = WEIBULL(shape=2, scale=dist.median())
    close(ld.stress_strength(dist, stress), mean_of(stress.cdf))


def test_lorenz_curve_at_its_ends():
    dist = LOGNORMAL(mu=700, sigma=30)  # its mean exists, but overflows
    close(dist.lorenz([-0.1, 0, 1, 1.1, nan]), [nan, 0, 1, nan, nan])
    close(dist.lorenz(0.5), special.ndtr(-30))
    close(dist.gini(), 1)


def test_reversed_hazard():
    dist = ld.family("inverse_weibull")(alpha=2, beta=[[0.5], [3]])
    x, beta = np.array([1e-60, 0.01, 2, 1e60]), dist.params["beta"]
    close(dist.reversed_hazard(x), beta / x * (2 / x) ** beta)
    close(dist.reversed_hazard([-1, 0, inf, nan])[0], [nan, inf, 0, nan])
    assert isinstance(WEIBULL(shape=1, scale=1).reversed_hazard(1), float)


def test_stress_strength_whatever_the_spreads_and_however_small():
    sigma, mu = np.array([[1e-6], [0.3], [200]]), np.array([-30, -0.5, 0, 4])
    found = ld.stress_strength(LOGNORMAL(mu=mu, sigma=1), LOGNORMAL(mu=0, sigma=sigma))
    close(found, special.ndtr(mu / np.hypot(1, sigma)))
    heavy = ld.stress_strength(LOMAX(shape=1e-3, scale=1), LOMAX(shape=3e-3, scale=1))
    close(heavy, 0.75)


def test_stress_strength_of_supports_that_do_not_meet():
    small, large = beta_on(0, 1)(a=2, b=2), beta_on(2, 5)(a=2, b=2)
    close([ld.stress_strength(large, small), ld.stress_strength(small, large)], [1, 0])


def test_a_family_without_parameters():
    dist = ld.compose(ld.baselines.exponential.using(rate=1))()
    close([dist.entropy(), dist.gini(), ld.stress_strength(dist, dist)], [1, 0.5, 0.5])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.renyi_entropy(-1), "order must be finite and not negative"),
        (lambda d: d.renyi_entropy([2, inf]), "order must be finite"),
        (lambda d: d.probability_weighted_moment(1, s=-1), "s must be finite and not"),
        (lambda d: d.mean_deviation("medain"), "did you mean 'median'"),
        (lambda d: ld.stress_strength(d, WEIBULL), "stress must be one of lifedist's"),
        (lambda d: ld.stress_strength(stats.expon(), d), "strength must be one of"),
        (
            lambda d: ld.stress_strength(d, WEIBULL(shape=SHAPES, scale=1)),
            r"do not broadcast: strength \(2,\), stress \(5,\)",
        ),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(WEIBULL(shape=[1, 2], scale=1))
