"""A support shorter than the positive numbers, as the first step of a chain."""

from dataclasses import dataclass

import numpy as np

from lifedist.autodiff.symbols import Symbol, Value
from lifedist.distributions.chain import Chain
from lifedist.distributions.special import log_logistic_density, softplus
from lifedist.distributions.steps import Step

POSITIVE = (0.0, np.inf)
# Infinity for a recorded formula: derivatives that hold its square stay finite.
_FAR = 1e100
# Off the support the log slope exceeds this, and log x, so that it outweighs all that
# later steps add. The tail then counts as lighter than any power or exponential.
_STEEP = 1e5
_NEAR_AN_END = 1e3  # at these log-odds and twice them, a density has its limit
_LEVEL = 1e-9  # if its logarithm differs less between them, that limit is finite


@dataclass(frozen=True)
class _Opening(Step):
    """The step from log x to log(x - low), less log(high - x) if high is finite."""

    low: float = 0.0
    high: float = np.inf


def opening(low: float, high: float) -> Step:
    """The step that opens the interval from `low` to `high` out to the real line."""
    log_low, log_high = np.log(low) if low else -np.inf, np.log(high)

    def forward(t: Value) -> tuple[Value, Value]:
        above = -np.expm1(log_low - t) if low else 1.0
        below = -np.expm1(t - log_high) if high < np.inf else 1.0
        return _image(low, high, t, above, below)

    def inverse(v: np.ndarray) -> np.ndarray:
        if high == np.inf:
            return np.logaddexp(log_low, v)
        return np.logaddexp(log_low - softplus(v), log_high - softplus(-v))

    return _Opening(forward, inverse, None, low, high)


def _image(
    low: float, high: float, t: Value, above: Value, below: Value
) -> tuple[Value, Value]:
    """The image and log slope, from above = 1 - low/x and below = 1 - x/high."""
    v, log_slope = t + np.log(above), -np.log(above)
    room = above
    if high < np.inf:
        v = v - np.log(high) - np.log(below)
        log_slope = log_slope + np.log1p(-low / high) - np.log(below)
        room = np.minimum(above, below)
    far, steep = (
        (_FAR, np.nan) if isinstance(t, Symbol) else (np.inf, _STEEP + 2 * abs(t))
    )
    outside = np.where(above > 0, far, -far) if low else far
    return np.where(room <= 0, outside, v), np.where(room <= 0, steep, log_slope)


class Delayed(Chain):
    """The chain of a threshold plus the lifetime whose chain is `base`."""

    def __init__(self, base: Chain, threshold: Value) -> None:
        self.base, self.threshold = base, threshold
        self._log_threshold = log_threshold = np.log(threshold)

        def forward(t: Value) -> tuple[Value, Value]:
            return _image(1.0, np.inf, t, -np.expm1(log_threshold - t), 1.0)

        delay = Step(forward, lambda v: np.logaddexp(log_threshold, v))
        super().__init__([delay, *base.steps])

    def log_odds(self, t: Value) -> Value:
        """Before the threshold they are constant, and no NaN reaches a derivative."""
        begun = t > self._log_threshold
        log_share = np.where(begun, self._log_threshold - t, -1.0)
        z = self.base.log_odds(t + np.log(-np.expm1(log_share)))
        return np.where(begun, z, -_FAR)


def ends(chain: Chain) -> tuple[Value, Value]:
    """The two ends of a chain's support."""
    if isinstance(chain, Delayed):
        low, high = ends(chain.base)
        return low + chain.threshold, high if high == np.inf else high + chain.threshold
    first = chain.steps[0]
    return (first.low, first.high) if isinstance(first, _Opening) else POSITIVE


def opened(chain: Chain) -> Chain:
    """The steps after the opening, which start from its image in place of log x."""
    if isinstance(chain, Delayed):
        return opened(chain.base)
    return chain if ends(chain) == POSITIVE else Chain(chain.steps[1:])


def forward_from(chain: Chain, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`chain.forward(log x)`, with the digits near an end that log x would lose."""
    if isinstance(chain, Delayed):
        begun = x > chain.threshold
        rest = np.where(begun, x - chain.threshold, 1.0)
        z, log_slope = forward_from(chain.base, rest)
        log_slope = log_slope + np.log(x) - np.log(rest)
        return np.where(begun, z, -np.inf), np.where(begun, log_slope, _STEEP)
    low, high = ends(chain)
    if (low, high) != POSITIVE:
        first = Step(lambda t: _image(low, high, t, (x - low) / x, (high - x) / high))
        chain = Chain([first, *chain.steps[1:]])
    return chain.forward(np.log(x))


def with_end_densities(chain: Chain, x: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """Log densities at x, with the limit from inside at each end but 0 and infinity."""
    if isinstance(chain, Delayed):
        # The base's own limit at 0 is not among those, so it is taken here.
        at_zero = (x == chain.threshold) & (ends(chain.base)[0] == 0)
        logs = with_end_densities(chain.base, x - chain.threshold, logs)
        if np.any(at_zero):
            logs = np.where(at_zero, _log_density_at(chain.base, -1), logs)
        return logs
    for side, end in zip((-1, 1), ends(chain), strict=True):
        if 0 < end < np.inf and np.any(x == end):
            logs = np.where(x == end, _log_density_at(chain, side), logs)
    return logs


def _log_density_at(chain: Chain, side: int) -> np.ndarray:
    """Its limit at the lower end (side -1), or at a finite upper end (side 1)."""
    low, high = ends(chain)

    def near_end(v: float) -> np.ndarray:
        z, log_slope = opened(chain).forward(np.asarray(v))
        log_distance = (np.log(high - low) if high < np.inf else 0) - abs(v)
        return log_slope + log_logistic_density(z) - log_distance

    near, nearer = (near_end(side * n * _NEAR_AN_END) for n in (1, 2))
    unbounded = np.where(nearer > near, np.inf, -np.inf)
    return np.where(abs(nearer - near) < _LEVEL, near, unbounded)
