"""The result of a fit."""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from statsmodels.iolib.summary import Summary

from lifedist.inference import intervals
from lifedist.inference import summary as wording
from lifedist.inference.information import criteria
from lifedist.inference.inherited import StatsmodelsResult
from lifedist.inference.profile import Profile
from lifedist.lookup import look_up
from lifedist.search import diagnosis
from lifedist.search.batch import Batch
from lifedist.search.estimator import Estimator
from lifedist.search.multistart import shifted
from lifedist.search.newton import Climbs, End
from lifedist.search.objective import Objective, slopes

if TYPE_CHECKING:
    from lifedist.inference.model import LifetimeModel


class FitResult(StatsmodelsResult):
    """A fitted family. `lifedist.fit` makes one.

    Attributes
    ----------
    params, bse : Series
        Estimates and standard errors by name. A fixed parameter has error 0.
        Errors are NaN unless the fit is an interior maximum of the likelihood.
    dist : Distribution
        The fitted distribution.
    llf, aic, aicc, bic, hqic : float
        The log-likelihood at the estimates, and the information criteria.
    status : str
        "interior", "boundary" or "unidentified".
    family, sample, fixed, method, nobs
        What was fitted, to what and how; `nobs` is the sum of the counts.
    """

    # Plain attributes here, where statsmodels has read-only properties.
    llf = aic = bic = np.nan
    bse: Any = None

    def __init__(
        self,
        model: "LifetimeModel",
        estimator: Estimator,
        batch: Batch,
        ends: Climbs,
        status: str,
        searched: bool,
    ) -> None:
        self.family, self.sample, self.fixed = model.family, model.sample, model.fixed
        self.method, self.status = estimator.method, status
        self._estimator, self._batch, self._ends = estimator, batch, ends
        self._searched = searched
        self._has_wald = status == "interior" and self.method == "mle"

        eta = shifted(self.family, batch, ends.eta[:, 0], 1)[0]
        block = np.ix_(estimator.free, estimator.free)
        self._eta_covariance = np.zeros((len(eta), len(eta)))
        self._eta_covariance[block] = np.nan
        if self._has_wald:
            try:
                eta, self._eta_covariance[block] = model._polished(eta)
            except np.linalg.LinAlgError:  # the peak's curvature was rounding error
                ends.end[0, 0], self._has_wald = End.FLAT, False
                self.status = estimator.statuses(model._rows, ends)[0]
        self._eta = eta

        values, names = estimator.values(eta), list(self.family.param_names)
        self.dist = self.family(**dict(zip(names, values, strict=True)))
        slope = slopes(self.family, values)
        with np.errstate(over="ignore"):
            covariance = self._eta_covariance * slope * slope[:, None]
        super().__init__(model, pd.Series(values, index=names), covariance)
        self.bse = pd.Series(
            np.sqrt(np.diag(self._eta_covariance)) * slope, index=names
        )
        self.llf = float(model.loglike(values))
        scores = criteria(self.llf, estimator.k, self.nobs)
        self.aic, self.aicc, self.bic, self.hqic = scores.values()

    @cached_property
    def runaway(self) -> dict[str, float]:
        """For a boundary fit, the end of its range to which each parameter runs."""
        if self.status != "boundary":
            return {}
        objective = Objective(self.family, self._batch)
        return diagnosis.runaway(objective, self._ends.eta[0, 0], self._estimator.free)

    @cached_property
    def limit(self) -> str | None:
        """For a boundary fit, the name of the limiting family, if it is known."""
        for name, route in self.family.limits.items():
            if route == self.runaway:
                return name
            if route.items() <= self.runaway.items() and self._matches(name):
                return name
        return None

    def _matches(self, name: str) -> bool:
        """Whether a family fits as this one does, although more parameters drift."""
        with suppress(ValueError):
            limiting = type(self.model)(self.sample, name).fit(method=self.method)
            return abs(limiting.llf - self.llf) < 0.01
        return False

    @property
    def explanation(self) -> str:
        """The status, in a sentence."""
        return wording.explanation(self)

    @property
    def _note(self) -> str:
        return wording.note(self)

    @cached_property
    def maxima(self) -> pd.DataFrame:
        """The fit, then the other local maxima that the search came upon.

        A supremum at an edge is listed if it is within 10 of the best.
        """
        eta, value, end = (array[0] for array in self._ends)
        status = diagnosis.statuses(eta, end, self._estimator.free)
        params = self._estimator.values(shifted(self.family, self._batch, eta, 1))
        lines = [{"llf": self.llf, "status": self.status, **self.params}]
        heights, edges = [value[0]], {diagnosis.edge(eta[0])}
        for i in np.flatnonzero(np.isfinite(value)):
            new_edge = (
                (end[i], status[i]) == (End.FLAT, "boundary")
                and value[i] > value[0] - 10
                and diagnosis.edge(eta[i]) not in edges
            )
            if min(heights) - value[i] > 2e-3 and (new_edge or end[i] == End.PEAK):
                heights.append(value[i])
                edges.add(diagnosis.edge(eta[i]))
                named = dict(zip(self.params.index, params[i], strict=True))
                llf = self.model.loglike(named)
                lines.append({"llf": llf, "status": status[i], **named})
        return pd.DataFrame(lines)

    def profile(self, name: str, values: ArrayLike | None = None) -> Profile:
        """The profile likelihood of a free parameter, at `values` if they are given."""
        if self.method != "mle":
            raise ValueError("a profile likelihood needs a maximum-likelihood fit")
        if name in self.fixed:
            raise ValueError(f"{name} is fixed, so it has no profile")
        look_up(self.family.parameters, name, f"parameter of {self.family.name}")
        return Profile(self, name, values)

    def _resampled(self, replicates: int, seed: Any, n_jobs: int | None) -> np.ndarray:
        return intervals.bootstrap_params(
            self.sample,
            self._estimator,
            dict(self.dist.params),
            replicates,
            seed,
            n_jobs,
        )

    def conf_int(
        self,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        replicates: int = 999,
        seed: Any = 0,
        n_jobs: int | None = None,
    ) -> pd.DataFrame:
        """Confidence intervals of level 1 - alpha, as columns `lower` and `upper`.

        `method` is "wald" (estimate plus or minus a multiple of its error; NaN
        where there is none), "profile" (the outer ends of the set, whose pieces
        `profile(name).intervals()` gives) or "bootstrap" (percentiles over
        resamples of the units, for any kind of sample).
        """
        alpha = intervals.checked_alpha(alpha)
        look_up(dict.fromkeys(["wald", "profile", "bootstrap"]), method, "method")
        limits = np.array([self.params, self.params])
        if method == "wald":
            limits += np.outer([1, -1], special.ndtri(alpha / 2) * self.bse)
        elif method == "profile":
            for i in np.flatnonzero(self._estimator.free):
                pieces = self.profile(self.params.index[i]).intervals(alpha)
                limits[:, i] = pieces[0][0], pieces[-1][1]
        else:
            draws = self._resampled(replicates, seed, n_jobs)
            ranges = np.array([p.bounds for p in self.family.parameters.values()]).T
            found = intervals.percentile_limits(draws, alpha)
            free = self._estimator.free
            limits[:, free] = np.where(np.isinf(found), ranges, found)[:, free]
        return pd.DataFrame(
            limits.T, index=self.params.index, columns=["lower", "upper"]
        )

    @np.errstate(all="ignore")
    def band(
        self,
        quantity: str,
        at: ArrayLike,
        alpha: float = 0.05,
        method: str | None = None,
        *,
        replicates: int = 999,
        seed: Any = 0,
        n_jobs: int | None = None,
    ) -> pd.DataFrame:
        """A fitted quantity with pointwise intervals: `estimate`, `lower`, `upper`.

        Parameters
        ----------
        quantity
            "sf", "cdf", "hazard" or "cumhazard" at times, or "quantile" at
            probabilities (0.1 for the B10 life).
        method
            "wald" applies the delta method to the logarithm of the cumulative
            hazard, the hazard or the quantile, so the limits stay in range. It is
            the default for an interior maximum of the likelihood. Other fits get
            "bootstrap": percentiles over resamples of the units.

        Examples
        --------
        >>> import lifedist as ld
        >>> result = ld.fit(ld.datasets.load("ball_bearings"), "weibull")
        >>> result.band("quantile", at=[0.1]).round(1).to_dict("records")
        [{'estimate': 28.1, 'lower': 18.1, 'upper': 43.6}]
        """
        _, back = look_up(intervals.SCALES, quantity, "quantity")
        alpha, points = (
            intervals.checked_alpha(alpha),
            intervals.checked_at(quantity, at),
        )
        method = method or ("wald" if self._has_wald else "bootstrap")
        look_up(dict.fromkeys(["wald", "bootstrap"]), method, "method")
        if method == "bootstrap":
            params = self._resampled(replicates, seed, n_jobs)
            draws = intervals.on_scale(self.family, quantity, params, points)
            limits = intervals.percentile_limits(draws, alpha)
        elif self._has_wald:
            limits = intervals.delta_limits(
                self.family, quantity, self._eta, self._eta_covariance, points, alpha
            )
        else:
            raise ValueError("this fit has no standard errors; use method='bootstrap'")
        estimate = getattr(self.dist, "ppf" if quantity == "quantile" else quantity)(
            points
        )
        lower, upper = np.sort(back(limits), axis=0)
        certain = (points == 0) & (quantity != "hazard")  # nothing has failed at 0
        lower = np.where(certain, estimate, np.minimum(lower, estimate))
        upper = np.where(certain, estimate, np.maximum(upper, estimate))
        return pd.DataFrame(
            {"estimate": estimate, "lower": lower, "upper": upper},
            index=pd.Index(
                points, name="probability" if quantity == "quantile" else "time"
            ),
        )

    def bootstrap(
        self, nrep: int = 999, seed: Any = 0, n_jobs: int | None = None
    ) -> tuple[pd.Series, pd.Series, pd.DataFrame]:
        """Mean, standard deviation and table of the estimates from resampled units."""
        draws = pd.DataFrame(
            self._resampled(nrep, seed, n_jobs), columns=self.params.index
        )
        with np.errstate(over="ignore"):
            return draws.mean(), draws.std(), draws

    def summary(self, alpha: float = 0.05) -> Summary:
        """The fit as a table, with its status explained."""
        return wording.summary(self, alpha)

    def __repr__(self) -> str:
        return f"<fit of {self.dist}: llf={self.llf:.3f}, {self.status}>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()
