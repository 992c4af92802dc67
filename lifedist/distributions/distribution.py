"""A distribution: a family with values for its parameters."""

from collections.abc import Callable, Mapping
from html import escape
from numbers import Integral
from types import MappingProxyType
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifedist.autodiff.symbols import Value
from lifedist.distributions import conventions, expectation, support
from lifedist.distributions.chain import Chain
from lifedist.distributions.conventions import floats, random_source
from lifedist.distributions.properties import Properties, Result
from lifedist.distributions.special import log_logistic_density, softplus
from lifedist.records import Record, Stored

_quiet = np.errstate(all="ignore")


class _FamilyLike(Protocol):
    """What a distribution needs of its family."""

    @property
    def name(self) -> str: ...

    @property
    def title(self) -> str: ...

    def chain(self, params: Mapping[str, Value]) -> Chain: ...

    def of_order_statistic(self, i: int, n: int) -> Self: ...


_Family = TypeVar("_Family", bound=_FamilyLike)


class Distribution(Properties, Stored, Generic[_Family], kind="distribution"):
    """An immutable distribution on the positive numbers, made by calling a family.

    Methods that SciPy's distributions have behave as theirs do. Arguments and
    parameters broadcast. A moment or an entropy that does not exist is infinite,
    or NaN where it has no sign, as is a ratio of two such.

    Examples
    --------
    >>> import lifedist as ld
    >>> dist = ld.family("poisson_chen")(alpha=0.5, beta=1.0, lam=100)
    >>> print(f"{dist.median():.3f} {dist.logsf(100):.1f}")
    3.193 -22020.9
    """

    def __init__(self, family: _Family, params: Mapping[str, np.ndarray]) -> None:
        try:
            self._shape = np.broadcast_shapes(*(v.shape for v in params.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {v.shape}" for name, v in params.items())
            raise ValueError(f"the parameters do not broadcast: {shapes}") from None
        for value in params.values():
            value.flags.writeable = False  # a copy or a pickle loses this flag
        self._family = family
        self._params = params
        self._chain = family.chain(params)

    def _record(self) -> Record:
        return {"family": self._family, "params": dict(self._params)}

    def _restore(self, record: Record) -> None:
        Distribution.__init__(self, record["family"], record["params"])

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError("a distribution is immutable; call its family again")
        super().__setattr__(name, value)

    @property
    def family(self) -> _Family:
        """The family that it belongs to."""
        return self._family

    @property
    def params(self) -> Mapping[str, Any]:
        """The parameters by name."""
        return MappingProxyType(
            {name: v if v.ndim else float(v) for name, v in self._params.items()}
        )

    @property
    def chain(self) -> Chain:
        """The steps from log x to the log-odds."""
        return self._chain

    def require_single(self, purpose: str) -> None:
        """Refuse parameters that are arrays."""
        if self._shape:
            raise ValueError(
                f"{purpose} needs one value for each parameter, not arrays"
            )

    def _forward(self, x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The log-odds z and log(dz/dx). Off the support, z is infinite."""
        x = floats(x)
        inside = (x > 0) & (x < np.inf)
        positive = np.where(inside, x, 1.0)
        t = np.log(positive)
        z, log_slope = support.forward_from(self.chain, positive)
        outside = np.where(x <= 0, -np.inf, x)
        return np.where(inside, z, outside), np.where(inside, log_slope - t, 0.0)

    @_quiet
    def log_odds(self, x: ArrayLike) -> np.ndarray:
        """log(F/S) at x."""
        return self._forward(x)[0]

    def _with_limit(self, logs: np.ndarray, x: ArrayLike, side: int) -> np.ndarray:
        at_end = np.asarray(x) == (np.inf if side > 0 else 0)
        if not at_end.any():
            return logs
        return np.where(at_end, expectation.log_hazard_limit(self.chain, side), logs)

    @_quiet
    def logpdf(self, x: ArrayLike) -> Result:
        """Logarithm of the density."""
        z, log_slope = self._forward(x)
        logs = np.where(np.isinf(z), -np.inf, log_slope + log_logistic_density(z))
        logs = support.with_end_densities(self.chain, floats(x), logs)
        return self._with_limit(logs, x, -1)[()]

    @_quiet
    def pdf(self, x: ArrayLike) -> Result:
        """Density."""
        return np.exp(self.logpdf(x))

    @_quiet
    def logcdf(self, x: ArrayLike) -> Result:
        """Logarithm of the CDF."""
        return 0.0 - softplus(-self._forward(x)[0])

    @_quiet
    def cdf(self, x: ArrayLike) -> Result:
        """Probability of failure by x."""
        return special.expit(self._forward(x)[0])

    def logsf(self, x: ArrayLike) -> Result:
        """Logarithm of the survival function."""
        return 0.0 - self.cumhazard(x)

    @_quiet
    def sf(self, x: ArrayLike) -> Result:
        """Probability of surviving beyond x."""
        return special.expit(-self._forward(x)[0])

    @_quiet
    def cumhazard(self, x: ArrayLike) -> Result:
        """Cumulative hazard, -log S."""
        return softplus(self._forward(x)[0])

    @_quiet
    def loghazard(self, x: ArrayLike) -> Result:
        """Logarithm of the hazard."""
        z, log_slope = self._forward(x)
        logs = np.where(z == -np.inf, z, log_slope - softplus(-z))
        at_start = floats(x) == support.ends(self.chain)[0]
        if np.any(at_start):  # where S is 1
            logs = np.where(at_start, self.logpdf(x), logs)
        return self._with_limit(logs, x, 1)[()]

    @_quiet
    def hazard(self, x: ArrayLike) -> Result:
        """Hazard f/S; at 0 and at infinity, its limit."""
        return np.exp(self.loghazard(x))

    @_quiet
    def reversed_hazard(self, x: ArrayLike) -> Result:
        """Reversed hazard f/F: infinite where the support begins, and NaN before."""
        x, (z, log_slope) = floats(x), self._forward(x)
        logs = np.where(z < 0, log_slope - softplus(z), self.logpdf(x) - self.logcdf(x))
        low = support.ends(self.chain)[0]
        return np.select([x > low, x == low], [np.exp(logs), np.inf], np.nan)[()]

    @_quiet
    def quantile_at_log_odds(self, z: np.ndarray) -> Result:
        """The x at which log(F/S) = z."""
        finite = np.isfinite(z)
        t = self.chain.inverse(np.where(finite, z, 0.0))
        return np.clip(np.exp(np.where(finite, t, z)), *support.ends(self.chain))

    def ppf(self, q: ArrayLike) -> Result:
        """Quantile: the x with F(x) = q."""
        return self.quantile_at_log_odds(special.logit(floats(q)))

    def isf(self, q: ArrayLike) -> Result:
        """Quantile from the upper tail: the x with S(x) = q."""
        return self.quantile_at_log_odds(-special.logit(floats(q)))

    def support(self) -> tuple[Result, Result]:
        """The least and the greatest lifetime."""
        return self.ppf(np.zeros(self._shape)), self.ppf(np.ones(self._shape))

    def interval(self, confidence: ArrayLike) -> tuple[Result, Result]:
        """The range that holds this probability, with equal tails outside it."""
        share = floats(confidence)
        if np.any((share < 0) | (share > 1)):
            raise ValueError(f"confidence must be from 0 to 1, got {confidence!r}")
        return self.ppf((1 - share) / 2), self.isf((1 - share) / 2)

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: Any = None
    ) -> Result:
        """Random lifetimes.

        `random_state` is a seed, or NumPy's `Generator` or `RandomState`. Without
        one, the draws come from the global state that `np.random.seed` sets.
        """
        source = random_source(random_state)
        z = source.logistic(size=self._shape if size is None else size)
        pairs = zip(self._shape[::-1], z.shape[::-1], strict=False)
        if z.ndim < len(self._shape) or any(n not in (1, m) for n, m in pairs):
            raise ValueError(f"size {size} does not hold parameters of {self._shape}")
        return self.quantile_at_log_odds(z)

    def chains(self) -> np.ndarray:
        """An array with the chain of each set of values that the parameters hold."""
        sets = np.broadcast(*self._params.values())
        named = (dict(zip(self._params, values, strict=True)) for values in sets)
        return np.reshape(np.array(list(map(self._family.chain, named))), self._shape)

    @_quiet
    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> Result:
        """The integral of func(x) f(x) from `lb` to `ub`; by default, the mean.

        `conditional` divides it by the probability of that range. Other keywords
        go to `scipy.integrate.quad`.
        """
        self.require_single("expect")
        low = float(self.log_odds(0 if lb is None else lb))
        high = float(self.log_odds(np.inf if ub is None else ub))
        if func is None and high == np.inf and self.mean() == np.inf:
            return np.inf
        sign = -1 if low > high and not conditional else 1
        low, high = np.sort([low, high])
        return sign * conventions.expect(
            func or float, self.quantile_at_log_odds, low, high, conditional, kwds
        )

    def median(self) -> Result:
        """Median."""
        return self.ppf(0.5)

    def mode(self) -> Result:
        """Where the density is highest, which may be 0.

        A pole at 0 is ignored if it passes the peak only below the 1e-12 quantile.
        """
        return self._each(expectation.mode)

    @_quiet
    def bowley_skewness(self) -> Result:
        """Skewness from the quartiles."""
        low, middle, high = (self.ppf(q) for q in (0.25, 0.5, 0.75))
        return (high + low - 2 * middle) / (high - low)

    @_quiet
    def moors_kurtosis(self) -> Result:
        """Kurtosis from the octiles."""
        e = {i: self.ppf(i / 8) for i in (1, 2, 3, 5, 6, 7)}
        return (e[7] - e[5] + e[3] - e[1]) / (e[6] - e[2])

    def order_statistic(self, i: int, n: int) -> "Distribution[_Family]":
        """The distribution of the i-th smallest of n independent lifetimes."""
        if not (isinstance(i, Integral) and isinstance(n, Integral) and 1 <= i <= n):
            raise ValueError(f"i and n must be integers with 1 <= i <= n, got {i}, {n}")
        return Distribution(self._family.of_order_statistic(i, n), self._params)

    def _listing(self) -> str:
        digits: Any = {"float_kind": "{:.4g}".format}
        return ", ".join(
            f"{name}={np.array2string(value, formatter=digits, threshold=6)}"
            for name, value in self._params.items()
        )

    def __repr__(self) -> str:
        return f"{self._family.name}({self._listing()})"

    def _repr_html_(self) -> str:
        title, listing = escape(self._family.title), escape(self._listing())
        return f"<p><strong>{title}</strong> distribution: {listing}</p>"
