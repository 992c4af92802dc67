"""The numbers that describe a distribution as a whole, each found by quadrature."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifedist.distributions import expectation, measures
from lifedist.distributions.conventions import floats
from lifedist.lookup import look_up

# A float for scalar arguments and parameters, and otherwise an array.
Result = Any
_quiet = np.errstate(all="ignore")
_DEVIATIONS = {
    "mean": expectation.deviation_from_mean,
    "median": expectation.deviation_from_median,
}


class Properties(ABC):
    """The moments, entropies and measures of inequality of a `Distribution`."""

    @abstractmethod
    def chains(self) -> np.ndarray:
        """An array with the chain of each set of values that the parameters hold."""

    @_quiet
    def _each(self, function: Callable[..., float], *arguments: ArrayLike) -> Result:
        """Apply a function of one chain and numbers over everything that broadcasts."""
        inputs = np.broadcast(self.chains(), *map(floats, arguments))
        found = [
            np.nan if np.isnan(values).any() else function(chain, *values)
            for chain, *values in inputs
        ]
        return np.reshape(found, inputs.shape)[()]

    def moment(self, order: ArrayLike) -> Result:
        """Raw moment E[X^order], for any real order."""
        return self._each(expectation.moment, order)

    @_quiet
    def central_moment(self, order: ArrayLike) -> Result:
        """Central moment E[(X - mean)^order], for a whole order."""
        if np.any(floats(order) % 1):
            raise ValueError(f"order must be a whole number, got {order!r}")
        return self._each(expectation.central_moment, _not_negative(order))

    def incomplete_moment(self, order: ArrayLike, t: ArrayLike) -> Result:
        """The integral of x^order f(x) from 0 to t."""
        return self._each(expectation.incomplete_moment, order, t)

    def residual_moment(self, order: ArrayLike, t: ArrayLike) -> Result:
        """Moment of the residual life, E[(X - t)^order | X > t]."""
        return self._each(expectation.distance_moment, _not_negative(order), t, 1)

    def inactivity_moment(self, order: ArrayLike, t: ArrayLike) -> Result:
        """Moment of the reversed residual life, E[(t - X)^order | X <= t]."""
        return self._each(expectation.distance_moment, _not_negative(order), t, -1)

    def mean_residual_life(self, t: ArrayLike) -> Result:
        """E[X - t | X > t]."""
        return self.residual_moment(1, t)

    def mean_inactivity_time(self, t: ArrayLike) -> Result:
        """E[t - X | X <= t]."""
        return self.inactivity_moment(1, t)

    def mgf(self, s: ArrayLike) -> Result:
        """Moment generating function E[exp(s X)]."""
        return self._each(expectation.mgf, s)

    def mean(self) -> Result:
        """Mean."""
        return self.moment(1)

    def var(self) -> Result:
        """Variance."""
        return self.central_moment(2)

    def std(self) -> Result:
        """Standard deviation."""
        return self._each(expectation.std)

    def skewness(self) -> Result:
        """Third standardised moment."""
        return self._each(expectation.standardised_moment, 3)

    def kurtosis(self) -> Result:
        """Fourth standardised moment: 3, not 0, for a normal shape."""
        return self._each(expectation.standardised_moment, 4)

    def stats(self, moments: str = "mv") -> Result:
        """Those of the mean, variance, skewness and kurtosis named from "mvsk".

        As in SciPy they come in that order, and the kurtosis is the excess over 3.
        """
        if not set(moments) <= set("mvsk"):
            raise ValueError(f"moments must be letters of 'mvsk', got {moments!r}")
        ways = self.mean, self.var, self.skewness, lambda: self.kurtosis() - 3
        found = [way() for key, way in zip("mvsk", ways, strict=True) if key in moments]
        return found[0] if len(found) == 1 else tuple(found)

    def probability_weighted_moment(
        self, order: ArrayLike, r: ArrayLike = 0, s: ArrayLike = 0
    ) -> Result:
        """E[X^order F(X)^r S(X)^s], for any real order and r, s >= 0.

        With s > 0 it can exist where the moment of that order does not.
        """
        powers = _finite_power(r, "r"), _finite_power(s, "s")
        return self._each(measures.probability_weighted_moment, order, *powers)

    def mean_deviation(self, about: str = "mean") -> Result:
        """Mean absolute distance from the "mean" or from the "median"."""
        return self._each(look_up(_DEVIATIONS, about, "centre"))

    def lorenz(self, p: ArrayLike) -> Result:
        """Lorenz curve: the share of the mean that the shortest fraction p supplies.

        It is NaN if the mean is infinite. Bonferroni's curve is ``lorenz(p) / p``.
        """
        return self._each(measures.lorenz, p)

    def gini(self) -> Result:
        """Gini index: twice the area between the Lorenz curve and the diagonal.

        It is NaN if the mean is infinite.
        """
        return self._each(measures.gini)

    def entropy(self) -> Result:
        """Shannon entropy E[-log f(X)], in nats."""
        return self._each(measures.entropy)

    def renyi_entropy(self, order: ArrayLike) -> Result:
        """Rényi entropy: the log of the integral of f^order, over 1 - order.

        Order 1 gives Shannon's. A heavy tail can make it inf for orders below 1, and
        an unbounded density can make it -inf for orders above 1.
        """
        return self._each(measures.renyi_entropy, _finite_power(order, "order"))


def _not_negative(order: ArrayLike) -> ArrayLike:
    if np.any(np.asarray(order) < 0):
        raise ValueError(f"order must not be negative, got {order!r}")
    return order


def _finite_power(power: ArrayLike, name: str) -> ArrayLike:
    if np.any((floats(power) < 0) | np.isinf(floats(power))):
        raise ValueError(f"{name} must be finite and not negative, got {power!r}")
    return power
