"""The likelihood of one sample under one family, as a statsmodels model."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
from statsmodels.base.model import GenericLikelihoodModel

from lifedist.distributions.family import Family
from lifedist.inference.result import FitResult
from lifedist.records import Record, Stored
from lifedist.sample import Sample
from lifedist.search.estimate import find_estimate
from lifedist.search.estimator import Estimator
from lifedist.search.likelihood import Likelihood


class LifetimeModel(Stored, GenericLikelihoodModel, kind="model"):
    """The log-likelihood of a sample, with its exact score and Hessian.

    Methods take all the family's parameters: a sequence in the order of
    `family.param_names`, or a mapping by name, which may leave out fixed ones.

    Examples
    --------
    >>> import lifedist as ld
    >>> model = ld.LifetimeModel([1.0, 2.0, 3.0], "exponential")
    >>> model.score({"rate": 1.0}), model.hessian([1.0])
    (array([-3.]), array([[-3.]]))
    """

    def __init__(
        self, data: Any, family: str | Family, fixed: Mapping[str, float] | None = None
    ) -> None:
        self._estimator = Estimator.checked(family, fixed, "mle")
        self.sample = Sample.coerce(data)
        self.family, self.fixed = self._estimator.family, self._estimator.fixed
        names = list(self.family.param_names)
        super().__init__(self.sample.lower, extra_params_names=names)
        self.fixed_paramsmask = self._estimator.free
        self.fixed_params = np.array([self.fixed.get(name, np.nan) for name in names])
        self.df_model = self._estimator.n_free
        self.df_resid = self.sample.nobs - self._estimator.n_free
        self._likelihood = Likelihood(self.family, self.sample)

    def _record(self) -> Record:
        return {"sample": self.sample, "family": self.family, "fixed": self.fixed}

    def _restore(self, record: Record) -> None:
        LifetimeModel.__init__(
            self, record["sample"], record["family"], record["fixed"]
        )

    def _checked(self, params: Any) -> dict[str, float]:
        return self._estimator.checked_params(params, "params")

    def loglikeobs(self, params: Any) -> np.ndarray:
        """Each row's contribution to the log-likelihood, times its count."""
        return self._likelihood.by_row(self._checked(params))

    def score_obs(self, params: Any) -> np.ndarray:
        """Each row's contribution to the score, times its count."""
        return self._likelihood.score_by_row(self._checked(params))

    def score(self, params: Any) -> np.ndarray:
        """The gradient of the log-likelihood."""
        return self._likelihood.score(self._checked(params))

    def hessian(self, params: Any) -> np.ndarray:
        """The second derivatives of the log-likelihood."""
        return self._likelihood.hessian(self._checked(params))

    def information(self, params: Any) -> np.ndarray:
        """The observed information: minus the Hessian."""
        return -self.hessian(params)

    def fit(self, start_params: Any = None, method: str = "mle") -> FitResult:
        """Estimate the parameters, as `lifedist.fit` does."""
        estimator = Estimator.checked(self.family, self.fixed, method)
        return FitResult(self, find_estimate(estimator, self.sample, start_params))

    @classmethod
    def from_formula(cls, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: a lifetime model has no covariates."""
        raise NotImplementedError("a lifetime model has no covariates, so no formula")


def fit(
    data: Any,
    family: str | Family,
    *,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    method: str = "mle",
) -> FitResult:
    """Fit a family to a sample.

    Parameters
    ----------
    data
        A `Sample`, a list, array or Series of lifetimes, or SciPy's `CensoredData`.
    family
        A family or its name.
    start
        Climb from these values only. Without them, a deterministic search from
        many starts looks for the best maximum.
    fixed
        Parameters to hold at the given values.
    method
        "mle", or for a complete sample "mps" (maximum product of spacings, with
        the density standing in for a tie's spacing), "ls" and "wls" (least
        squares on the CDF), "cvm" or "ad" (minimum distance).

    Raises
    ------
    ValueError
        If a row is not a lifetime, or the sample leaves the likelihood without a
        maximum by having too few failures or too few distinct times.

    Notes
    -----
    Some flexible families, power Garima-Rayleigh among them, can put an unbounded
    spike of density on one observation of any sample. A spike is no estimate: the
    search does not look for one, and sets aside any that is plainly such.

    Examples
    --------
    >>> import lifedist as ld
    >>> result = ld.fit(ld.datasets.load("carbon_fibres"), "weibull")
    >>> result.status, round(result.llf, 3), result.params.round(3).to_dict()
    ('interior', -141.529, {'shape': 2.793, 'scale': 2.944})
    """
    return LifetimeModel(data, family, fixed).fit(start, method)
