"""The steps of two laws of the time at which accumulating wear passes a threshold.

The inverse Gaussian is that time for Brownian motion with drift, and the
Birnbaum-Saunders its normal approximation. Both take u = log(x / scale).
"""

from collections.abc import Iterator

import numpy as np

from lifedist.autodiff.symbols import Value, opaque, smooth
from lifedist.distributions.special import (
    expit,
    log_logistic_density,
    normal_hazard_parts,
    softplus,
)
from lifedist.distributions.special_steps import (
    log_normal_density,
    normal_forward,
    normal_inverse,
)
from lifedist.distributions.steps import Step

_FAR = 1e8  # beyond this normal deviate v, the log-odds are v^2 / 2 to rounding
_CLOSE = 0.02  # Mills ratios nearer than this, relatively, are not subtracted
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)  # exact to rounding over that gap


def birnbaum_saunders(shape: Value) -> Step:
    """From u to the log-odds of the normal deviate v = 2 sinh(u / 2) / shape."""

    def deviate(u: Value) -> tuple[Value, Value]:
        log_slope = u / 2 + softplus(-u) - np.log(2 * shape)
        return 2 * np.sinh(u / 2) / shape, log_slope

    def forward(u: Value) -> tuple[Value, Value]:
        v, inner = deviate(u)
        z, outer = normal_forward(v)
        # Far out the normal's slope is |v|, whose logarithm survives its overflow.
        size = np.maximum(abs(u), 1 / _FAR**2)
        log_v = size / 2 + np.log(-np.expm1(-size) / shape)
        return z, inner + np.where(abs(v) > _FAR, log_v, outer)

    def inverse(z: Value) -> Value:
        return 2 * np.arcsinh(shape * normal_inverse(z) / 2)

    def log_density(u: Value) -> Value:
        v, log_slope = deviate(u)
        return log_normal_density(v) + log_slope

    return Step(forward, inverse, log_density, closed_form=("birnbaum_saunders", shape))


def inverse_gaussian(p: Value) -> Step:
    """From u = log(x / mu) to the log-odds, where p = log(lam / mu)."""
    return Step(
        lambda u: (_log_odds(u, p), _log_slope(u, p)),
        None,
        lambda u: (p - u) / 2 + log_normal_density(_deviates(u, p)[0]),
        closed_form=("inverse_gaussian", p),
    )


def _deviates(u: Value, p: Value) -> tuple[Value, Value]:
    """The a and b of F = Phi(a) + exp(2 lam / mu) Phi(-b)."""
    size = 2 * np.exp(p / 2)
    return size * np.sinh(u / 2), size * np.cosh(u / 2)


def _mills(v: np.ndarray) -> np.ndarray:
    """The normal distribution's survival function over its density."""
    return 1 / normal_hazard_parts(v)[0]


def _log_mills_gap(u: np.ndarray, p: np.ndarray) -> np.ndarray:
    """log(R(a) - R(b)) for Mills's ratio R: by the integral of -R' if it cancels."""
    a, b = _deviates(u, p)
    middle, log_half = np.exp((p + u) / 2), (p - u) / 2
    half, total = np.exp(log_half), 0.0
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        hazard, excess, _ = normal_hazard_parts(middle + half * node)
        total = total + weight * excess / hazard
    close = half < _CLOSE * np.maximum(middle, 1)
    return np.where(close, log_half + np.log(total), np.log(_mills(a) - _mills(b)))


def _values(u: np.ndarray, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log-odds and log slope, from F/phi(a) = R(-a) + R(b), S/phi(a) = R(a) - R(b).

    F is under 1/3 where the first is used, and over 1/7 where the second is.
    """
    a, b = _deviates(u, p)
    early, far = a < -1, abs(a) > _FAR
    log_ratio = np.where(early, np.log(_mills(-a) + _mills(b)), _log_mills_gap(u, p))
    log_tail = log_normal_density(a) + log_ratio
    log_rest = np.log(-np.expm1(log_tail))
    z = np.where(early, log_tail - log_rest, log_rest - log_tail)
    far_slope = p + abs(u) + np.log(-np.expm1(-2 * abs(u)) / 2)
    return (
        np.where(far, a * (abs(a) / 2), z),
        np.where(far, far_slope, (p - u) / 2 - log_ratio - log_rest),
    )


def _log_odds_value(u: np.ndarray, p: np.ndarray) -> np.ndarray:
    return _values(u, p)[0]


def _log_slope_value(u: np.ndarray, p: np.ndarray) -> np.ndarray:
    return _values(u, p)[1]


def _partials(u: Value, p: Value) -> tuple[tuple, tuple]:
    """The derivatives of the log-odds z and of the log slope s = log(dz/du).

    With g the density of u, s = log g - log(F S) and dF/dp = g (2 m R(b) - 1), where
    m = (a + b) / 2.
    """
    a, b = _deviates(u, p)
    z, z_u = opaque(_log_odds_value, u, p), np.exp(opaque(_log_slope_value, u, p))
    hazard, excess, _ = normal_hazard_parts(b)
    ratio = (a - excess) / hazard
    ratio_p = np.exp((p + u) / 2) * (1 - b * excess) / hazard
    balance, bend = 2 * expit(z) - 1, 2 * np.exp(log_logistic_density(z))
    z_p = z_u * ratio
    s_u, s_p = balance * z_u - (1 + a * b) / 2, balance * z_p + (1 - a * a) / 2
    z_uu, z_up, z_pp = z_u * s_u, z_u * s_p, z_p * s_p + z_u * ratio_p
    s_second = {
        (0, 0): balance * z_uu + bend * z_u * z_u - (a * a + b * b) / 4,
        (0, 1): balance * z_up + bend * z_u * z_p - a * b / 2,
        (1, 1): balance * z_pp + bend * z_p * z_p - a * a / 2,
    }
    z_second = {(0, 0): z_uu, (0, 1): z_up, (1, 1): z_pp}
    return ((z_u, z_p), z_second), ((s_u, s_p), s_second)


@smooth
def _log_odds(u: Value, p: Value) -> Iterator[Value]:
    yield opaque(_log_odds_value, u, p)
    yield from _partials(u, p)[0]


@smooth
def _log_slope(u: Value, p: Value) -> Iterator[Value]:
    yield opaque(_log_slope_value, u, p)
    yield from _partials(u, p)[1]
