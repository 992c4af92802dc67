"""A chain of steps, run forwards to the log-odds and backwards to log x."""

from collections.abc import Iterable

import numpy as np

from lifedist.autodiff.symbols import Value
from lifedist.distributions import steps
from lifedist.distributions.special import log_logistic_density
from lifedist.distributions.steps import Step

HUGE = 1e300  # stands in for an overflow, so that later steps stay finite
LOG_HUGE = 690.0
# Inverting a step; all of these are in asinh of its argument and of its image.
_BRACKET = 700  # holds every double that matters
_MOST_STEPS = 200  # more than bisection alone needs to close that bracket
_SMALL_MISS, _SMALL_MOVE = 1e-9, 1e-7  # after such a Newton step, only rounding is left
_CLOSED = 4e-16  # the relative width of a bracket between neighbouring doubles
_UNDOES = {
    (steps.flip, steps.flip),
    (steps.from_log_cumhazard, steps.to_log_cumhazard),
    (steps.to_log_cumhazard, steps.from_log_cumhazard),
}


class Chain:
    """Steps in order, without those that undo each other."""

    def __init__(self, sequence: Iterable[Step]) -> None:
        self.steps: list[Step] = []
        for step in sequence:
            if self.steps and (self.steps[-1], step) in _UNDOES:
                self.steps.pop()
            else:
                self.steps.append(step)

    def log_odds(self, t: Value) -> Value:
        """z = log(F/S) at t = log x, kept finite for the sake of its derivatives.

        A probability that rounds to 1 then has the derivative 0, not 0 * inf.
        """
        for step in self.steps:
            if step is steps.from_log_cumhazard:
                t = np.minimum(t, LOG_HUGE)
            t = _apply(step, t)[0]
        return t

    def log_density(self, t: Value) -> Value:
        """The log density of log X at t."""
        *inner, last = self.steps
        if last is steps.flip:  # the logistic density is symmetric
            *inner, last = inner
        if last.log_density is not None:
            v, log_slope = _run(inner, t)
            return log_slope + last.log_density(v)
        z, log_slope = _run(self.steps, t)
        return log_slope + log_logistic_density(z)

    def forward(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """z and log(dz/dt) for arrays; the slope survives an overflow of z."""
        v, log_slope, overflow = t, np.float64(0), np.False_
        for step in self.steps:
            v, slope = _apply(step, v)
            log_slope = log_slope + slope
            overflow = overflow | np.isinf(v)
            v = np.clip(v, -HUGE, HUGE)
        overflow = overflow & ~np.isnan(v)
        return np.where(overflow, np.copysign(np.inf, v), v), log_slope + 0 * v

    def inverse(self, z: np.ndarray, *, rough: bool = False) -> np.ndarray:
        """t = log x at which the log-odds are z; if `rough`, fit only for a start."""
        for step in reversed(self.steps):
            inverse = (step.rough_inverse if rough else None) or step.inverse
            z = solve(step, z) if inverse is None else inverse(z)
        return z


def _apply(step: Step, v: Value) -> tuple[Value, Value]:
    """A step's image and log slope. An array of two images must not pass for them."""
    pair = step.forward(v)
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise TypeError(
            "a Step's forward function must return two things: the image of v, and "
            "the logarithm of its slope"
        )
    return pair


def _run(sequence: list[Step], v: Value) -> tuple[Value, Value]:
    log_slope = 0.0
    for step in sequence:
        v, slope = _apply(step, v)
        log_slope = log_slope + slope
    return v, log_slope


def solve(step: Step, image: np.ndarray, start: Value = 0.0) -> np.ndarray:
    """Invert a step by Newton's method inside a bracket.

    Both sides are taken through asinh, which keeps relative accuracy and lets
    bisection cross the whole range of doubles in a few dozen halvings. Where the
    step gives NaN the search turns back, and a root that lies beyond is NaN.
    """
    goal = np.arcsinh(image)
    y = np.zeros(np.shape(_apply(step, np.zeros_like(image))[0]))
    y, low, high = y + np.arcsinh(start), y - _BRACKET, y + _BRACKET
    done = ~np.isfinite(goal + y)
    wall = y + np.nan  # the last place at which the step gave NaN
    found = np.zeros_like(done)
    last = before_last = y + np.inf
    for _ in range(_MOST_STEPS):
        value, log_slope = step.forward(np.sinh(y))
        excess = np.arcsinh(value) - goal
        broken = np.isnan(value)
        wall, side = np.where(broken, y, wall), np.where(broken, y, excess)
        low, high = np.where(side < 0, y, low), np.where(side > 0, y, high)
        move = -excess * np.exp(-log_slope) * np.hypot(1, value) / np.cosh(y)
        close = (abs(excess) < _SMALL_MISS) & (abs(move) < _SMALL_MOVE)
        trusted = (low < y + move) & (y + move < high) & (abs(move) < before_last / 2)
        move = np.where(trusted | close, move, (low + high) / 2 - y)
        y = np.where(done, y, y + move)
        found = found | close
        done = done | found | (high - low <= _CLOSED * abs(y)) | (wall == 0)
        last, before_last = abs(move), last
        if done.all():
            break
    lost = ~found & ((wall == low) | (wall == high) | (wall == y))
    return np.where(np.isfinite(goal), np.where(lost, np.nan, np.sinh(y)), goal)
