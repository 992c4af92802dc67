"""The steps that only particular baselines and generators need."""

import numpy as np
from scipy import special

from lifedist.autodiff.symbols import Value
from lifedist.distributions import incomplete
from lifedist.distributions.special import (
    expit,
    log1p_deficit,
    log_exprel_negative,
    log_logistic_density,
    log_normal_cdf,
    log_normal_hazard,
    log_softplus,
    normal_log_odds,
    softplus,
    times_expit,
)
from lifedist.distributions.steps import Step

_LEAST_RATE = 1e-17  # a smaller Poisson rate changes no digit, and 0 would give 0/0
_SERIES_FROM = 1e3  # times the gamma's shape plus ten; three terms are then exact


def _power_tail_from(shape: Value) -> Value:
    """The -log probability beyond which a gamma or beta tail is an exact power."""
    return 1e3 + 80 * shape


def poisson(lam: Value) -> Step:
    """F' = (1 - exp(-lam F)) / (1 - exp(-lam)), for every real lam.

    A negative lam mirrors a positive one. Working with |lam| keeps every
    exponent negative, so that nothing large cancels.
    """
    rate, side = abs(lam), np.copysign(1.0, lam)
    whole = log_exprel_negative(rate)

    def forward(z: Value) -> tuple[Value, Value]:
        lower = log_exprel_negative(rate, z)
        upper = log_exprel_negative(rate, -z)
        tilt = side * times_expit(rate, side * z)
        return z + (lower - upper) + tilt, whole - lower - upper

    def inverse(z: Value) -> Value:
        z, a = side * z, np.maximum(rate, _LEAST_RATE)
        log_mass = np.log(-np.expm1(-a))
        lower = log_mass - np.logaddexp(-z, -a)
        upper = log_mass + (a - softplus(z))
        return side * (log_softplus(lower) - log_softplus(upper))

    def log_density(z: Value) -> Value:
        return log_logistic_density(z) - rate * expit(side * z) - whole

    return Step(forward, inverse, log_density, closed_form=("poisson", lam))


def transmute(a: Value) -> Step:
    """F' = F (1 + a S) and S' = S (1 - a F), as sums of positive terms."""

    def forward(z: Value) -> tuple[Value, Value]:
        log_cdf, log_sf = -softplus(-z), -softplus(z)
        early, late = np.log1p(a) + log_sf, np.log1p(-a) + log_cdf
        lower, upper = np.logaddexp(log_cdf, early), np.logaddexp(log_sf, late)
        return z + (lower - upper), np.logaddexp(early, late) - lower - upper

    return Step(forward, closed_form=("transmute", a))


def mix_in_gamma(log_odds: Value) -> Step:
    """From log w to log(w - log(1 + c w)), where logit c is given.

    That is the log cumulative hazard of a mixture of an exponential and, with
    weight c, a gamma distribution of shape 2: Lindley's and Garima's form. Its
    inverse is Lambert's W, whose argument underflows, so it is found numerically.
    """
    log_weight, weight, rest = -softplus(-log_odds), expit(log_odds), expit(-log_odds)

    def forward(u: Value) -> tuple[Value, Value]:
        v = u + log_weight
        log_ratio = np.log(rest + weight * log1p_deficit(v))
        return u + log_ratio, np.log(rest + weight * expit(v)) - log_ratio

    return Step(forward, closed_form=("mix_in_gamma", log_odds))


def power_times_exponential(b: Value, lam: Value) -> Step:
    """From log x to log(x^b exp(lam x))."""
    log_b, log_lam = np.log(b), np.log(lam)

    def forward(t: Value) -> tuple[Value, Value]:
        return b * t + np.exp(log_lam + t), log_b + softplus(log_lam + t - log_b)

    def inverse(v: Value) -> Value:
        # w = lam x / b solves w + log w = v / b + log(lam / b).
        w = special.wrightomega(v / b + (log_lam - log_b))
        return np.where(w < 1, v / b - w, np.log(w) - (log_lam - log_b))

    return Step(forward, inverse)


def log_normal_density(v: Value) -> Value:
    return -(v * v + np.log(2 * np.pi)) / 2


def normal_forward(v: Value) -> tuple[Value, Value]:
    slope = log_normal_hazard(abs(v)) - log_normal_cdf(abs(v))
    return normal_log_odds(v), slope


def normal_inverse(z: Value) -> Value:
    v = np.copysign(special.ndtri_exp(-softplus(abs(z))), z)
    # SciPy's value loses digits far out and near 0; a Newton step restores them.
    image, log_slope = normal_forward(v)
    return np.where(np.isfinite(image), v - (image - z) * np.exp(-log_slope), v)


# From a standard normal variable to its log-odds.
normal = Step(
    normal_forward, normal_inverse, log_normal_density, closed_form=("normal",)
)


def gamma(a: Value) -> Step:
    """From log x to the log-odds of the gamma distribution with shape a."""
    log_a = np.log(a)

    def log_density(u: Value) -> Value:
        return incomplete.gamma_log_density(u, log_a)

    def forward(u: Value) -> tuple[Value, Value]:
        z = incomplete.gamma_log_odds(u, log_a)
        slope = log_density(u) - log_logistic_density(z)
        # Far out that difference cancels, and the asymptotic forms are exact.
        edge = np.log(_SERIES_FROM * (a + 10))
        r = np.exp(-np.maximum(u, edge))
        series = (a - 1) * r * (1 + (a - 2) * r * (1 + (a - 3) * r))
        slope = np.where(u > edge, u - np.log1p(series), slope)
        return z, np.where(a * u < -_power_tail_from(a), log_a, slope)

    return Step(forward, None, log_density, closed_form=("gamma", a))


def beta(a: Value, b: Value) -> Step:
    """From logit x to the log-odds of the beta distribution with shapes a and b."""
    log_a, log_b = np.log(a), np.log(b)

    def log_density(z: Value) -> Value:
        return incomplete.beta_log_density(z, a, b)

    def forward(z: Value) -> tuple[Value, Value]:
        image = incomplete.beta_log_odds(z, log_a, log_b)
        slope = log_density(z) - log_logistic_density(image)
        # Far out that difference cancels, and the tails are exact powers.
        slope = np.where(b * z > _power_tail_from(b), log_b, slope)
        return image, np.where(a * z < -_power_tail_from(a), log_a, slope)

    return Step(forward, None, log_density, closed_form=("beta", a, b))
