"""Parameters: their ranges, and the unconstrained coordinates that fitting uses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from numbers import Real

import numpy as np

from lifedist.autodiff.symbols import Value
from lifedist.distributions.special import expit


@dataclass(frozen=True)
class Transform:
    """A range of values, and its map from an unconstrained coordinate."""

    wording: str
    low: float
    high: float
    closed: bool  # whether the finite ends belong to the range
    value: Callable[[Value], Value]  # from the coordinate
    coordinate: Callable[[Value], Value]  # from the value
    slope: Callable[[Value], Value]  # d value / d coordinate, from the value
    relative_curvature: Callable[[Value], Value]  # second derivative over the first
    reach: float  # the largest coordinate whose value a double can still work with


# fmt: off
_TRANSFORMS = {
    "positive": Transform("positive and finite", 0, np.inf, False,
                        np.exp, np.log, np.positive, np.ones_like, 708),
    "non_negative": Transform("0 or more, and finite", 0, np.inf, True,
                            np.exp, np.log, np.positive, np.ones_like, 708),
    "real": Transform("finite", -np.inf, np.inf, False, np.sinh, np.arcsinh,
                    lambda v: np.hypot(1, v), lambda v: v / np.hypot(1, v), 340),
    "log_time": Transform("finite", -np.inf, np.inf, False,
                        lambda c: c, lambda v: v, np.ones_like, np.zeros_like, 690),
    "signed_unit": Transform("between -1 and 1", -1, 1, True, np.tanh, np.arctanh,
                           lambda v: 1 - v * v, lambda v: -2 * v, 15),
}
# fmt: on
_LOGIT_REACH = 30  # beyond it, a double cannot tell the value from the end


@cache
def _between(low: float, high: float) -> Transform:
    """The map onto an open interval, of which at least one end is finite."""
    if np.isinf(low) or np.isinf(high):
        end, side = (low, 1) if np.isinf(high) else (high, -1)
        return Transform(
            f"{'greater' if side > 0 else 'less'} than {end:g} and finite",
            low,
            high,
            closed=False,
            value=lambda c: end + side * np.exp(side * c),
            coordinate=lambda v: side * np.log(side * (v - end)),
            slope=lambda v: side * (v - end),
            relative_curvature=lambda v: side * np.ones_like(v),
            reach=_LOGIT_REACH - np.log(max(abs(end), 1)) if end else 708,
        )
    width = high - low
    return Transform(
        f"strictly between {low:g} and {high:g}",
        low,
        high,
        closed=False,
        value=lambda c: low + width * expit(c),
        coordinate=lambda v: np.log(v - low) - np.log(high - v),
        slope=lambda v: (v - low) * (high - v) / width,
        relative_curvature=lambda v: ((high - v) - (v - low)) / width,
        reach=_LOGIT_REACH - np.log(max(-low, high, width) / width),
    )


def interval(given: object, what: str) -> tuple[float, float]:
    """Two ends in order, as floats, or an error that says `what` they were for."""
    ends = list(given) if isinstance(given, tuple | list | np.ndarray) else []
    if len(ends) == 2 and all(isinstance(end, Real) for end in ends):
        low, high = map(float, ends)
        if low < high:
            return low + 0.0, high + 0.0
    raise ValueError(
        f"{what} must be two numbers (low, high) with low < high, got {given!r}"
    )


@dataclass(frozen=True)
class Parameter:
    """What a baseline or generator declares about one of its parameters.

    Parameters
    ----------
    domain
        "positive", "non_negative", "real", "signed_unit" (from -1 to 1),
        "log_time" (the logarithm of a time, such as the lognormal's mu), or the
        two ends of an open interval, such as (0, 1).
    dimension
        The power of the unit of time that it carries: 1 for a scale, -1 for a
        rate, 0 for a shape. A baseline with shapes only is not a scale family.
    neutral
        A value that gives a simpler family. The search fits that sub-model too.
    reach
        How far from 0 the search may take the unconstrained coordinate (the
        logarithm, for a positive parameter). By default, as far as doubles allow.
    """

    domain: str | tuple[float, float] = "positive"
    dimension: float = 0
    neutral: float | None = None
    reach: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.domain, str):
            ends = interval(self.domain, "a domain")
            named = {(0.0, np.inf): "positive", (-np.inf, np.inf): "real"}
            object.__setattr__(self, "domain", named.get(ends, ends))
        elif self.domain not in _TRANSFORMS:
            raise ValueError(
                f"unknown domain {self.domain!r}; choose from {', '.join(_TRANSFORMS)}"
            )

    @property
    def bounds(self) -> tuple[float, float]:
        """The two ends of the range."""
        return float(self.transform.low), float(self.transform.high)

    @property
    def transform(self) -> Transform:
        """How the search reaches its values."""
        if isinstance(self.domain, str):
            return _TRANSFORMS[self.domain]
        return _between(*self.domain)

    def checked(self, name: str, value: object) -> np.ndarray:
        """The value as a read-only array of floats, or an error that names it."""
        domain = self.transform
        try:
            given = np.asarray(value)
        except ValueError:
            raise ValueError(f"{name} must be a number or a regular array") from None
        if given.dtype.kind not in "iuf":
            raise ValueError(f"{name} must be a number, got {value!r}")
        array = given.astype(float) + 0.0  # turns -0.0 into 0.0
        inside = (domain.low < array) & (array < domain.high)
        if domain.closed:
            inside |= (array == domain.low) | (array == domain.high)
            inside &= np.isfinite(array)
        array = np.asarray(array)
        if not inside.all():
            raise ValueError(
                f"{name} must be {domain.wording}, got {array[~inside].flat[0]:g}"
            )
        array.flags.writeable = False
        return array
