"""Expectations by quadrature over the quantile function, and whether they exist."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from lifedist.distributions import support
from lifedist.distributions.chain import Chain
from lifedist.distributions.special import log_logistic_density, log_softplus, softplus

_NEGLIGIBLE = 23  # a term this far below the largest, in logarithms, is 1e-10 of it
FAR = 1e15  # the log x at which a tail has its limiting form
SAME_POWER = 1 - 1e-12  # a ratio of powers that differs from 1 only by rounding

# The hazard's limit, from its logarithm at these values of |log x|, and at FAR.
_NEAR, _FURTHER = 1e3, 1e5
_POWER_SHOWS = 2e3  # at FAR, rounding and powers of log x stay below this
_LEVEL = 1e-9  # a smaller change between two points is rounding
_SAME_RATE = 1e-12  # so is a smaller gap between the logarithms of two rates

# The quadrature, in y = asinh(log-odds) and in the logarithms of its terms.
_FIRST_STEP = 1 / 16
_REACHES = (12, 33)  # the second is for a moment that only just exists
_OUT_OF_SIGHT = 60  # a term this far below the total cannot touch its last digit
_BEYOND_A_DOUBLE = 1e4  # a total with such a logarithm is 0 or infinite, however exact
_MOST_HALVINGS = 12  # of the step; a smooth integrand needs two or three
_CONVERGED = 1e-11  # the change in the total from one halving
_ROUNDING = 1e-8  # a smaller change that has ceased to shrink is the integrand's noise
_ACCEPTED = 1e-6  # after the last halving, a larger change is an error

# Log-odds beyond which an incomplete moment holds nothing, or all of a finite moment.
_NOTHING_BELOW, _ALL_ABOVE = -1e6, 1e4

# A tail is too steep to subtract log x from t if its log-odds are beyond the first.
# So is one beyond the second, if the logarithm of its slope is high and steady.
_FARTHEST_ODDS, _FAR_ODDS = 1e9, 40
_HIGH_LOG_SLOPE, _STEADY_GROWTH = 7, 1e-5
_MOST_BEND = 1e3  # log-odds over which that growth is followed; beyond, nothing weighs

# The mode.
_MODE_GRID = np.sinh(np.linspace(-7, 7, 1401))  # log-odds, densest in the centre
_OFF_AN_END = 1e-9  # nearer to an end of the support, log x has too few digits left
_POLE_MASS = 1e-12  # a pole at 0 counts only if it passes the peak above this quantile
_SAME_HEIGHT = 1e-11  # log densities that differ less are level
_MODE_TOLERANCE = 1e-9  # as a share of the two cells of the grid around the peak


def tail_index(chain: Chain, side: int) -> np.ndarray:
    """The power of x with which F rises from 0 (side -1) or S falls to 0 (side 1).

    It is the limit of dz/dt. The chain works in t = log x, so it can be evaluated
    at t = 1e15, far beyond any x that a double holds.
    """
    return np.exp(chain.forward(np.asarray(side * FAR))[1])


def log_hazard(chain: Chain, t: np.ndarray) -> np.ndarray:
    z, log_slope = chain.forward(t)
    return (log_slope - t) - softplus(-z)


def log_hazard_limit(chain: Chain, side: int) -> np.ndarray:
    """The limit of the log hazard at x = 0 (side -1) or at infinity (side 1)."""
    near, far, farthest = (
        log_hazard(chain, np.asarray(side * t)) for t in (_NEAR, _FURTHER, FAR)
    )
    # A power of x shows at the farthest point. Without one, rounding spoils that
    # point, and the nearer ones tell a power of log x from a constant.
    drift = log_hazard(chain, np.asarray(side * 2 * _FURTHER)) - far
    trend = np.where(abs(farthest) > _POWER_SHOWS, farthest, drift)
    limit = np.where(abs(near - far) < _LEVEL, near, far)
    return np.where(abs(trend) < _LEVEL, limit, trend * np.inf)


def _without_lost_tails(
    y: np.ndarray, log_terms: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Drop NaN from both ends, if the terms had become negligible before it began."""
    known = np.flatnonzero(~np.isnan(log_terms))
    if len(known) in (0, len(y)):
        return y, log_terms
    negligible = log_terms < log_terms[known].max() - _NEGLIGIBLE
    first = known[0] if negligible[known[0]] else 0
    last = known[-1] if negligible[known[-1]] else len(y)
    return y[first : last + 1], log_terms[first : last + 1]


def log_mean(log_function: Callable[[np.ndarray], np.ndarray]) -> float:
    """log E[function(W)] for a standard logistic W.

    With w = sinh(y) the integrand decays doubly exponentially and is smooth, so
    each halving of the trapezoidal rule's step about doubles its digits.
    """

    def log_terms(y: np.ndarray) -> np.ndarray:
        w = np.sinh(y)
        return log_function(w) + log_logistic_density(w) + np.log(np.cosh(y))

    step = _FIRST_STEP
    for reach in _REACHES:
        y = np.arange(-reach, reach, step)
        y, terms = _without_lost_tails(y, log_terms(y))
        total = special.logsumexp(terms) + np.log(step)
        if max(terms[0], terms[-1]) < total - _OUT_OF_SIGHT:
            break
    if not abs(total) <= _BEYOND_A_DOUBLE:  # or NaN
        return total
    relevant = y[~(terms < total - _OUT_OF_SIGHT)]
    low, high, change = relevant[0] - 0.5, relevant[-1] + 0.5, np.inf
    for _ in range(_MOST_HALVINGS):
        middles = np.arange(low, high, step) + step / 2
        between = special.logsumexp(_without_lost_tails(middles, log_terms(middles))[1])
        previous, change = change, abs(between + np.log(step) - total)
        total = np.logaddexp(total, between + np.log(step)) - np.log(2)
        step /= 2
        at_rounding_error = previous < _ROUNDING and previous / 4 < change < _ROUNDING
        if (
            change < _CONVERGED
            or at_rounding_error
            or not abs(total) <= _BEYOND_A_DOUBLE
        ):
            return total
    if not change < _ACCEPTED:
        raise ArithmeticError("the quadrature of this expectation did not converge")
    return total


def log_expectation(
    chain: Chain,
    log_function: Callable[[np.ndarray], np.ndarray],
    side: int = 1,
    cut: float = -np.inf,
) -> float:
    """log E[function(log X)], given that X lies on `side` of the log-odds `cut`.

    The variable of integration is the log-odds of the conditional distribution.
    """
    log_inside, log_outside = -softplus(side * cut), -softplus(-side * cut)

    def at_log_odds(w: np.ndarray) -> np.ndarray:
        behind = np.logaddexp(log_outside, log_inside - softplus(-w))
        ahead = log_inside - softplus(w)
        return log_function(chain.inverse(side * (behind - ahead)))

    return log_mean(at_log_odds)


def diverges(chain: Chain, order: float) -> bool:
    if order == 0:
        return False
    return bool(abs(order) >= tail_index(chain, 1 if order > 0 else -1) * SAME_POWER)


def moment(chain: Chain, order: float) -> float:
    if diverges(chain, order):
        return np.inf
    return np.exp(log_expectation(chain, lambda t: order * t))


def incomplete_moment(chain: Chain, order: float, x: float) -> float:
    if x <= 0:
        return 0.0
    z = np.inf if x == np.inf else float(chain.forward(np.log(x))[0])
    if z == np.inf:
        return moment(chain, order)
    if order < 0 and diverges(chain, order):
        return np.inf
    if z < _NOTHING_BELOW:
        return 0.0
    if z > _ALL_ABOVE and not diverges(chain, order):
        return moment(chain, order)
    return np.exp(log_expectation(chain, lambda t: order * t, -1, z) - softplus(-z))


def distance_moment(chain: Chain, order: float, x: float, side: int) -> float:
    """E[|X - x| ** order], given X > x (side 1) or X <= x (side -1)."""
    if order == 0:
        return 1.0
    if side > 0 and diverges(chain, order):
        return np.inf
    if x == -np.inf:
        return np.inf if side > 0 else np.nan
    if x <= 0:
        if side < 0:
            return 0.0 if x == 0 else np.nan
        return np.exp(
            log_expectation(chain, lambda t: order * np.logaddexp(t, np.log(-x)))
        )
    if x == np.inf:
        log_rate = log_hazard_limit(chain, 1) if side > 0 else -np.inf
        return np.exp(special.gammaln(order + 1) - order * log_rate)
    return np.exp(_log_distance_moment(chain, order, np.log(x), side))


def _log_distance_moment(chain: Chain, order: float, log_x: float, side: int) -> float:
    z, log_slope = chain.forward(np.asarray(log_x))
    # The growth of the log slope for each unit of log-odds, going outwards.
    ahead = chain.forward(log_x + 2 * side * np.exp(-log_slope))[1]
    growth = np.nan_to_num(ahead - log_slope) / 2

    def log_distance(t: np.ndarray) -> np.ndarray:
        return order * (np.maximum(t, log_x) + np.log(-np.expm1(-abs(t - log_x))))

    def log_distance_from_slope(w: np.ndarray) -> np.ndarray:
        bend = growth * np.minimum(softplus(w), _MOST_BEND) / 2
        log_gap = log_softplus(w) - log_slope - bend
        gap = np.exp(log_gap)
        log_ratio = (side > 0) * gap + np.log(special.exprel(-gap))
        return order * (log_x + log_gap + log_ratio)

    # In a steep tail t - log x cancels, but there the slope barely changes.
    steady = log_slope > _HIGH_LOG_SLOPE and abs(growth) < _STEADY_GROWTH
    if side * z > _FARTHEST_ODDS or (side * z > _FAR_ODDS and steady):
        return log_mean(log_distance_from_slope)
    return log_expectation(chain, log_distance, side, float(z))


def _log_central_moment(chain: Chain, order: float) -> tuple[float, float]:
    """The logarithm of a central moment's size, and its sign."""
    if order == 0:
        return 0.0, 1.0
    if diverges(chain, 1):
        return np.inf, np.nan if order % 2 else 1.0
    if order == 1:
        return -np.inf, 1.0
    if diverges(chain, order):
        return np.inf, 1.0
    halves = _log_halves(chain, order, log_expectation(chain, lambda t: t))
    return special.logsumexp(halves, b=[1, (-1) ** order], return_sign=True)


def _log_halves(chain: Chain, order: float, centre: float) -> list[float]:
    """log E[|X - x| ** order], from above and from below x = exp(centre)."""
    z = chain.forward(np.asarray(centre))[0]
    above = _log_distance_moment(chain, order, centre, 1) - softplus(z)
    below = _log_distance_moment(chain, order, centre, -1) - softplus(-z)
    return [above, below]


def deviation_from_mean(chain: Chain) -> float:
    if diverges(chain, 1):
        return np.inf
    return np.exp(_log_halves(chain, 1, log_expectation(chain, lambda t: t))).sum()


def deviation_from_median(chain: Chain) -> float:
    if diverges(chain, 1):
        return np.inf
    return np.exp(_log_halves(chain, 1, float(chain.inverse(np.zeros(()))))).sum()


def central_moment(chain: Chain, order: float) -> float:
    log_size, sign = _log_central_moment(chain, order)
    return sign * np.exp(log_size)


def std(chain: Chain) -> float:
    return np.exp(_log_central_moment(chain, 2)[0] / 2)


def standardised_moment(chain: Chain, order: float) -> float:
    log_size, sign = _log_central_moment(chain, order)
    return sign * np.exp(log_size - order / 2 * _log_central_moment(chain, 2)[0])


def mgf(chain: Chain, s: float) -> float:
    if s == 0 or s == -np.inf:
        return float(s == 0)
    if s > 0 and np.log(s) >= log_hazard_limit(chain, 1) - _SAME_RATE:
        return np.inf
    return np.exp(log_expectation(chain, lambda t: s * np.exp(t)))


def mode(chain: Chain) -> float:
    def log_pdf(t: np.ndarray) -> np.ndarray:
        return chain.log_density(t) - t

    odds, (first, last) = _MODE_GRID, support.ends(chain)
    inside = np.log(first) + _OFF_AN_END, np.log(last) - _OFF_AN_END
    grid = np.clip(chain.inverse(odds), *inside)
    heights = log_pdf(grid)
    if log_hazard_limit(chain, -1) == np.inf:
        with_mass = odds > np.log(_POLE_MASS)
        grid, heights = grid[with_mass], heights[with_mass]
    if np.isnan(heights[abs(odds[-len(heights) :]) < _NEGLIGIBLE]).any():
        return np.nan
    peak = int(np.nanargmax(heights))
    if heights[0] >= heights[peak] - _SAME_HEIGHT:
        return first
    if last < np.inf and heights[-1] >= heights[peak] - _SAME_HEIGHT:
        return last
    low, high = grid[peak - 1], grid[min(peak + 1, len(grid) - 1)]
    share = optimize.minimize_scalar(
        lambda s: -log_pdf(low + s * (high - low)),
        bounds=(0, 1),
        options={"xatol": _MODE_TOLERANCE},
    ).x
    return np.exp(low + share * (high - low))
