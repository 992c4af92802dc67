"""Entropies, inequality and weighted moments of a chain, and whether they exist."""

import numpy as np

from lifedist.distributions import support
from lifedist.distributions.chain import Chain
from lifedist.distributions.expectation import (
    FAR,
    SAME_POWER,
    diverges,
    log_expectation,
    log_mean,
    tail_index,
)
from lifedist.distributions.special import log_logistic_density, softplus

_NEAR_SHANNON = 1e-5  # within this of order 1, Rényi's formula is nearly 0/0
_ROUNDING = 1e-9  # of a tail index, which must not lift an exact 1 above 1


def _log_pdf(chain: Chain, z: np.ndarray) -> np.ndarray:
    """The log density at the log-odds z, even where x would round to an end."""
    low, high = support.ends(chain)
    inner = support.opened(chain)
    v = inner.inverse(z)
    log_dx_dv = v if high == np.inf else np.log(high - low) + log_logistic_density(v)
    logs = log_logistic_density(z) + inner.forward(v)[1] - log_dx_dv
    return np.where(np.isinf(v), np.nan, logs)


def _has_logarithmic_tail(chain: Chain, side: int) -> bool:
    """Whether a tail is so heavy that even the mean of v, such as log X, diverges."""
    return bool(FAR * tail_index(support.opened(chain), side) <= 1 + _ROUNDING)


def entropy(chain: Chain) -> float:
    upwards = np.inf if support.ends(chain)[1] == np.inf else -np.inf
    unbounded = [
        size
        for side, size in ((-1, -np.inf), (1, upwards))
        if _has_logarithmic_tail(chain, side)
    ]
    if unbounded:
        return sum(unbounded)
    centre = _log_pdf(chain, np.zeros(()))

    # The quadrature takes positive integrands, and y = (e^s - e^-s) / 2 at s = asinh y.
    def spread(z: np.ndarray) -> np.ndarray:
        return np.arcsinh(_log_pdf(chain, z) - centre)

    above, below = log_mean(spread), log_mean(lambda z: -spread(z))
    return (np.exp(below) - np.exp(above)) / 2 - centre


def _power_of_density_diverges(chain: Chain, order: float) -> bool:
    """At a tail of index k, f is like d^(k - 1) near an end, or else x^(-k - 1)."""
    lower, upper = (tail_index(support.opened(chain), side) for side in (-1, 1))
    bounded = support.ends(chain)[1] < np.inf
    if order < 1:
        return not bounded and bool(upper * SAME_POWER <= 1 / order - 1)
    index = min(lower, upper) if bounded else lower
    return bool(index * SAME_POWER <= 1 - 1 / order)


def renyi_entropy(chain: Chain, order: float) -> float:
    if order == 0:
        low, high = support.ends(chain)
        return np.log(high - low)
    if order == 1:
        return entropy(chain)
    if _power_of_density_diverges(chain, order):
        return np.inf if order < 1 else -np.inf
    edge = 1 + np.copysign(_NEAR_SHANNON, order - 1)
    if abs(order - 1) < _NEAR_SHANNON and not _power_of_density_diverges(chain, edge):
        share = (order - 1) / (edge - 1)
        return (1 - share) * entropy(chain) + share * _renyi_integral(chain, edge)
    return _renyi_integral(chain, order)


def _renyi_integral(chain: Chain, order: float) -> float:
    def improved(guess: float) -> float:
        excess = log_mean(lambda z: (order - 1) * (_log_pdf(chain, z) + guess))
        return guess + excess / (1 - order)

    # The quadrature refines only a mean that is near the range of a double.
    return improved(improved(-float(_log_pdf(chain, np.zeros(())))))


def lorenz(chain: Chain, p: float) -> float:
    if not 0 <= p <= 1 or diverges(chain, 1):
        return np.nan
    if p in (0, 1):
        return p
    middle = chain.inverse(np.zeros(()))
    part = log_expectation(chain, lambda t: t - middle, -1, np.log(p) - np.log1p(-p))
    whole = log_expectation(chain, lambda t: t - middle)
    return p * np.exp(np.minimum(part - whole, 0))


def gini(chain: Chain) -> float:
    """E[(X - median) (2F - 1)] / E[X], whose integrand has one sign."""
    if diverges(chain, 1):
        return np.nan
    middle = chain.inverse(np.zeros(()))

    def log_product(z: np.ndarray) -> np.ndarray:
        u = chain.inverse(z) - middle
        return np.maximum(u, 0) + np.log(-np.expm1(-abs(u)) * np.tanh(abs(z) / 2))

    whole = log_expectation(chain, lambda t: t - middle)
    return np.exp(np.minimum(log_mean(log_product) - whole, 0))


def probability_weighted_moment(
    chain: Chain, order: float, r: float, s: float
) -> float:
    if diverges(chain, order / (1 + (s if order > 0 else r))):
        return np.inf

    def log_product(z: np.ndarray) -> np.ndarray:
        log_power = order * chain.inverse(z) if order else 0.0
        return log_power - r * softplus(-z) - s * softplus(z)

    return np.exp(log_mean(log_product))
