"""Elementary functions in forms that neither overflow nor cancel, with derivatives."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from lifedist.autodiff.symbols import Value, operand, smooth

_NEGLIGIBLE = -40.0  # exp of this is lost when added to 1
_TINY = 1e-300  # stands in for 0 in a quotient whose limit there is finite
# Where a closed form cancels, and its series, cut after a few terms, is the more exact.
_EXPREL_SERIES_BELOW = 0.02
_DEFICIT_SERIES_BELOW = 3e-4
_HAZARD_SERIES_ABOVE = 50


def _logistic_parts(z: Value) -> tuple[Value, Value, Value]:
    """Return exp(-|z|), the logistic CDF and the logistic density."""
    small = np.exp(-abs(z))
    larger = 1 / (1 + small)
    return small, np.maximum(small, np.sign(z)) * larger, small * larger * larger


def _log1p(small: Value) -> Value:
    """log(1 + small) for 0 <= small <= 1, in half the time that numpy.log1p takes."""
    rounded = 1 + small
    return np.log(rounded) + (small - (rounded - 1)) / rounded


@smooth
def softplus(z: Value) -> Iterator[Value]:
    """log(1 + exp(z)). At the log-odds z, this is -log S, and at -z it is -log F."""
    small, cdf, density = _logistic_parts(z)
    yield np.maximum(z, 0) + _log1p(small)
    yield cdf
    yield density


@smooth
def expit(z: Value) -> Iterator[Value]:
    """1 / (1 + exp(-z)). At the log-odds z, this is F, and at -z it is S."""
    _, cdf, density = _logistic_parts(z)
    yield cdf
    yield density
    yield density * (1 - 2 * cdf)


@smooth
def log_logistic_density(z: Value) -> Iterator[Value]:
    """log(F S) at the log-odds z."""
    small, cdf, density = _logistic_parts(z)
    yield -2 * _log1p(small) - abs(z)
    yield 1 - 2 * cdf
    yield -2 * density


@smooth
def log_softplus(z: Value) -> Iterator[Value]:
    """log(log(1 + exp(z))), the log cumulative hazard at the log-odds z."""
    _, cdf, _ = _logistic_parts(z)
    cumhazard, far = softplus(z), z < _NEGLIGIBLE
    yield np.where(far, z, np.log(cumhazard))
    slope = np.where(far, 1.0, cdf / cumhazard)
    yield slope
    yield slope * (expit(-z) - slope)


@smooth
def log_softplus_log_slope(z: Value) -> Iterator[Value]:
    """The logarithm of the derivative of `log_softplus`."""
    _, cdf, density = _logistic_parts(z)
    yield -softplus(-z) - log_softplus(z)
    slope = np.where(z < _NEGLIGIBLE, 1.0, cdf / softplus(z))
    yield expit(-z) - slope
    yield -(density + slope * (expit(-z) - slope))


def _cumhazard_parts(u: Value) -> tuple[Value, Value, Value, Value]:
    """At u = log H: H, log(F/H), H/F and H S/F, with H no less than negligible."""
    u = np.maximum(u, _NEGLIGIBLE)
    cumhazard = np.exp(u)
    cdf = -np.expm1(-cumhazard)
    slope = cumhazard / cdf
    return cumhazard, np.log(cdf) - u, slope, slope - cumhazard


@smooth
def log_cdf_over_cumhazard(u: Value) -> Iterator[Value]:
    """log((1 - exp(-H)) / H) at u = log H."""
    _, log_ratio, slope, excess = _cumhazard_parts(u)
    yield log_ratio
    yield excess - 1
    yield excess * (1 - slope)


@smooth
def log_expm1_exp(u: Value) -> Iterator[Value]:
    """log(exp(H) - 1), the log-odds at u = log H. The inverse of `log_softplus`."""
    cumhazard, log_ratio, slope, excess = _cumhazard_parts(u)
    yield (u + log_ratio) + cumhazard
    yield slope
    yield slope * (1 - excess)


@smooth
def _log_exprel_negative(x: Value) -> Iterator[Value]:
    x = np.maximum(x, _TINY)
    cdf = -np.expm1(-x)
    yield np.log(cdf / x)
    near, odds, square = x < _EXPREL_SERIES_BELOW, (1 - cdf) / cdf, x * x
    yield np.where(near, x * (1 / 12 - square / 720) - 0.5, odds - 1 / x)
    yield np.where(
        near, 1 / 12 - square * (1 / 240 - square / 6048), 1 / square - odds / cdf
    )


def times_expit(rate: Value, z: Value) -> Value:
    """rate * expit(z), in logarithms if a derivative would square a huge rate."""
    log_rate = operand(rate, np.exp)
    return rate * expit(z) if log_rate is None else np.exp(log_rate - softplus(-z))


def log_exprel_negative(rate: Value, z: Value = None) -> Value:
    """log((1 - exp(-x)) / x) at x = rate * expit(z), or at x = rate >= 0."""
    log_rate = operand(rate, np.exp)
    if log_rate is None:
        return _log_exprel_negative(rate if z is None else rate * expit(z))
    # A second derivative in x underflows beyond 1e154; one in log x does not.
    return log_cdf_over_cumhazard(log_rate if z is None else log_rate - softplus(-z))


@smooth
def log1p_deficit(v: Value) -> Iterator[Value]:
    """1 - log(1 + y) / y at v = log y."""
    y = np.exp(v)
    series = y * (1 / 2 - y * (1 / 3 - y * (1 / 4 - y / 5)))
    deficit = np.where(y < _DEFICIT_SERIES_BELOW, series, 1 - softplus(v) / y)
    yield deficit
    _, cdf, density = _logistic_parts(v)
    yield cdf - deficit
    yield density - (cdf - deficit)


def normal_hazard_parts(v: Value) -> tuple[Value, Value, Value]:
    """The normal hazard h, h - v and its derivative, which cancel for large v."""
    hazard = np.sqrt(2 / np.pi) / special.erfcx(v / np.sqrt(2))
    far, r = v > _HAZARD_SERIES_ABOVE, 1 / (v * v)
    excess = np.where(far, (1 - r * (2 - r * (10 - 74 * r))) / v, hazard - v)
    bend = np.where(far, -r * (1 - r * (6 - r * (50 - 518 * r))), hazard * excess - 1)
    return hazard, excess, bend


@smooth
def log_normal_hazard(v: Value) -> Iterator[Value]:
    """The log hazard of the standard normal distribution, for v >= 0."""
    hazard, excess, bend = normal_hazard_parts(v)
    yield np.log(hazard)
    yield excess
    yield bend


@smooth
def log_normal_cdf(v: Value) -> Iterator[Value]:
    """The log CDF of the standard normal distribution."""
    yield special.log_ndtr(v)
    hazard, excess, _ = normal_hazard_parts(-v)
    yield hazard
    yield -hazard * excess


@smooth
def normal_log_odds(v: Value) -> Iterator[Value]:
    """The log-odds of the standard normal distribution, which vanishes with v."""
    central = 2 * np.arctanh(special.erf(v / np.sqrt(2)))
    yield np.where(abs(v) < 1, central, special.log_ndtr(v) - special.log_ndtr(-v))
    upper, upper_excess, _ = normal_hazard_parts(v)
    lower, lower_excess, _ = normal_hazard_parts(-v)
    yield upper + lower
    yield upper * upper_excess - lower * lower_excess
