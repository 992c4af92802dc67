"""The likelihood of one sample under one family, as a statsmodels model."""

from collections.abc import Mapping
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, NoReturn

import numpy as np
from statsmodels.base.model import GenericLikelihoodModel

from lifedist.distributions.family import Family
from lifedist.inference.result import FitResult
from lifedist.sample import Sample
from lifedist.search import diagnosis
from lifedist.search.batch import METHODS, Batch, Rows, likelihood_parts
from lifedist.search.estimator import Estimator
from lifedist.search.newton import End
from lifedist.search.objective import Objective, coordinates, kernel, slopes

_ONE = np.zeros(1, dtype=int)


class _Point(NamedTuple):
    """Parameters as a kernel takes them, and the chain rule back to them."""

    variables: np.ndarray
    direct: tuple[str, ...]
    slope: np.ndarray
    bend: np.ndarray


class LifetimeModel(GenericLikelihoodModel):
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
        self.df_model = self._estimator.k
        self.df_resid = self.sample.nobs - self._estimator.k
        self._rows = Rows.of(self.sample)

    @cached_property
    def _batch(self) -> Batch:
        return Batch.build(self._rows, rescale=False)

    @np.errstate(all="ignore")
    def _point(self, params: Any) -> _Point:
        named = self._estimator.point(params, "params")
        values, eta = np.array(list(named.values())), coordinates(self.family, named)
        parameters = self.family.parameters
        bend = np.array(
            [
                p.transform.relative_curvature(named[name])
                for name, p in parameters.items()
            ]
        )
        # Near a neutral value of 0, derivatives in the logarithm vanish into rounding.
        near = np.array([p.neutral == 0 for p in parameters.values()]) & (
            abs(values) < 1
        )
        return _Point(
            np.where(near, values, eta),
            tuple(compress(parameters, near)),
            np.where(near, 1, slopes(self.family, values)),
            np.where(near, 0, bend),
        )

    @np.errstate(all="ignore")
    def _derivatives(
        self, eta: np.ndarray, direct: tuple[str, ...] = ()
    ) -> tuple[np.ndarray, np.ndarray]:
        objective = Objective(self.family, self._batch, direct)
        _, gradient, hessian = objective.derivatives(eta[None], _ONE)
        return gradient[0], hessian[0]

    def _polished(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A peak after one more Newton step, and the free coordinates' covariance."""
        free, eta = self._estimator.free, eta.copy()
        for move in (True, False):
            gradient, hessian = self._derivatives(eta)
            root = np.linalg.inv(np.linalg.cholesky(-hessian[np.ix_(free, free)]))
            covariance = root.T @ root
            if not gradient[free] @ covariance @ gradient[free] < 1e-3:
                raise np.linalg.LinAlgError("not at a peak")
            if move:
                eta[free] += covariance @ gradient[free]
        return eta, covariance

    @np.errstate(all="ignore")
    def _by_row(self, point: _Point, order: int) -> np.ndarray:
        """Each row's log-likelihood and, for order 1, its gradient, in columns."""
        s, eta = self.sample, point.variables
        total = np.zeros((len(s), 1 + order * len(eta)))
        parts = likelihood_parts(Rows(s.lower, s.upper, s.weights, s.entry))
        for kind, rows, weights, columns in parts:
            rows = rows & (weights != 0)
            data = [column[rows] for column in columns]
            program = kernel(self.family, kind, order, point.direct)
            for i, output in enumerate(program(*eta, *data)):
                total[rows, i] += weights[rows] * output
            if kind == "exact":
                total[rows, 0] -= weights[rows] * data[0]
        return total

    def loglikeobs(self, params: Any) -> np.ndarray:
        """Each row's contribution to the log-likelihood, times its count."""
        values = self._by_row(self._point(params), 0)[:, 0]
        return np.where(np.isnan(values), -np.inf, values)  # overflow, far in a tail

    def score_obs(self, params: Any) -> np.ndarray:
        """Each row's contribution to the score, times its count."""
        point = self._point(params)
        return self._by_row(point, 1)[:, 1:] / point.slope

    def score(self, params: Any) -> np.ndarray:
        """The gradient of the log-likelihood."""
        point = self._point(params)
        return self._derivatives(point.variables, point.direct)[0] / point.slope

    def hessian(self, params: Any) -> np.ndarray:
        """The second derivatives of the log-likelihood."""
        variables, direct, slope, bend = self._point(params)
        gradient, hessian = self._derivatives(variables, direct)
        return (hessian - np.diag(gradient * bend)) / slope / slope[:, None]

    def information(self, params: Any) -> np.ndarray:
        """The observed information: minus the Hessian."""
        return -self.hessian(params)

    def fit(self, start_params: Any = None, method: str = "mle") -> FitResult:
        """Estimate the parameters, as `lifedist.fit` does."""
        estimator = Estimator.checked(self.family, self.fixed, method)
        rows = self._rows
        if method != "mle":
            self.sample.require_complete(f"estimation by {METHODS[method]}")
            rows = Rows.complete(self.sample.values[None])
        start = None if start_params is None else estimator.point(start_params, "start")
        batch = estimator.batch(rows)
        ends = estimator.search(batch, "thorough" if start is None else "local", start)
        status = estimator.statuses(rows, ends)[0]
        if status != "failed":
            return FitResult(self, estimator, batch, ends, status, start is None)
        reason = diagnosis.no_maximum(rows, estimator.k)[0]
        if not reason and np.any(ends.end == End.SPIKE):
            reason = (
                "the likelihood is unbounded, because the density can form an ever "
                "narrower spike on one observation, and the search found nothing else"
            )
        if reason:
            raise ValueError(f"no maximum exists for {self.family.name}: {reason}")
        trouble = (
            "did not converge"
            if np.isfinite(ends.value[0, 0])
            else "found the likelihood to be zero, or beyond the range of a double"
        )
        advice = "" if start is None else " from this start; try it without one"
        raise ValueError(f"the fit of {self.family.name} {trouble}{advice}")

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
