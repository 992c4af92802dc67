"""SciPy's conventions for arguments, random states and `expect`."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from lifedist.distributions.special import log_logistic_density, softplus

_REACH = 700.0  # in log-odds; the probability beyond is near the least double
_BREAKS = (-100, -30, -10, -3, 0, 3, 10, 30, 100)  # so that quad misses no part
_TOLERANCE = 1e-10  # of `expect`, relative to the size of its integrand


def floats(values: ArrayLike) -> np.ndarray:
    """Numbers as an array. NumPy would turn a duration into a count of its ticks."""
    if isinstance(values, float | int):
        return np.asarray(values, dtype=float)
    array = np.asarray(values)
    dated = array.dtype.kind == "O" and any(
        isinstance(value, np.timedelta64 | np.datetime64) for value in array.flat
    )
    declared = getattr(getattr(values, "dtype", None), "kind", None)  # with a time zone
    if dated or {declared, array.dtype.kind} & {"m", "M"}:
        raise TypeError(
            "a distribution takes numbers, not dates or durations; divide a duration "
            "by the unit of the lifetimes, such as np.timedelta64(1, 'h')"
        )
    return np.asarray(values, dtype=float)


def random_source(seed: Any) -> Any:
    """What to draw from: for None, the global state that `np.random.seed` sets."""
    if seed is None or seed is np.random:
        return np.random
    if isinstance(seed, np.random.RandomState):
        return seed
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise _BadSeedError(
            "a seed must be None, a whole number that is not negative, or NumPy's "
            f"Generator or RandomState; got {seed!r}"
        ) from None


class _BadSeedError(ValueError, TypeError):
    """SciPy raises the first for a bad seed, and NumPy the second."""


def random_generator(seed: Any) -> np.random.Generator:
    """A generator that can spawn others. A source that cannot gives it a seed."""
    source = random_source(seed)
    if isinstance(source, np.random.Generator) and isinstance(
        source.bit_generator.seed_seq, np.random.SeedSequence
    ):
        return source
    return np.random.default_rng(int.from_bytes(source.bytes(16)))


def expect(
    function: Callable[[float], Any],
    quantile: Callable[[np.ndarray], float],
    low: float,
    high: float,
    conditional: bool,
    options: dict[str, Any],
) -> Any:
    """The integral of `function` against the density, between two log-odds.

    The variable is the log-odds of the distribution cut to that range, so neither
    the unit of time nor a far tail can hide the mass from `quad`.
    """
    if not low < high:
        return 0.0 if low == high and not conditional else np.nan
    log_mass = np.log(-np.expm1(low - high)) - softplus(low) - softplus(-high)

    def integrand(w: float) -> Any:
        log_cdf = np.logaddexp(-softplus(-low), log_mass - softplus(-w))
        log_sf = np.logaddexp(-softplus(high), log_mass - softplus(w))
        return function(quantile(log_cdf - log_sf)) * np.exp(log_logistic_density(w))

    size = max(abs(integrand(w)) for w in (-3, -1, 0, 1, 3))
    ends = [_end(integrand, side, _TOLERANCE * size) for side in (-1, 1)]
    settings = {"epsabs": _TOLERANCE * size, "epsrel": _TOLERANCE, "limit": 200}
    settings |= options
    breaks = [w for w in _BREAKS if ends[0] < w < ends[1]]
    if len(breaks) < settings["limit"]:
        settings["points"] = breaks
    total = integrate.quad(integrand, *ends, **settings)[0]
    return total if conditional else total * np.exp(log_mass)


def _end(integrand: Callable[[float], Any], side: int, negligible: float) -> float:
    """The log-odds beyond which the integrand adds nothing."""
    for w in (40.0, 120.0, 300.0, _REACH):
        if abs(integrand(side * w)) <= negligible:
            return side * w
    warnings.warn(
        "the integrand does not die away in the tail; the expectation may not exist",
        integrate.IntegrationWarning,
        stacklevel=2,
    )
    return side * _REACH
