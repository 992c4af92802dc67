"""The result of a fit: a finished estimate, presented as statsmodels would."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.iolib.summary import Summary

from lifedist.inference import intervals
from lifedist.inference.information import criteria
from lifedist.inference.inherited import StatsmodelsResult
from lifedist.inference.optimised import search_report
from lifedist.inference.optimisers import Run
from lifedist.inference.profile import Profile
from lifedist.inference.sandwich import Robust
from lifedist.inference.summary import Wording, explain, summarise
from lifedist.lookup import look_up
from lifedist.records import Record, Stored
from lifedist.search.estimate import Estimate


class FitResult(Stored, StatsmodelsResult, kind="result"):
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
        "interior", "boundary" or "unidentified"; or "unfinished", if an optimiser
        named in `LifetimeModel.fit` stopped short of a maximum.
    mle_retvals, mle_settings : dict
        As in statsmodels. "converged" is true only at an interior maximum.
    family, sample, fixed, method, nobs
        What was fitted, to what and how; `nobs` is the sum of the counts.
    """

    # Plain attributes here, where statsmodels has read-only properties.
    llf = aic = bic = np.nan
    bse: Any = None

    def __init__(
        self,
        model: GenericLikelihoodModel,
        estimate: Estimate,
        run: Run | None = None,
        robust: Robust | None = None,
    ) -> None:
        self.estimate, self._run, self._robust = estimate, run, robust
        self.family, self.sample, self.fixed = model.family, model.sample, model.fixed
        self.method, self.status = estimate.estimator.method, estimate.status
        self.dist = self.family(**estimate.named_params)
        self._reported = estimate  # with the covariance that intervals are to use
        if robust:  # whose covariance is that of the coordinates
            self._reported = replace(estimate, point_covariance=robust.covariance)
            robust = robust._replace(covariance=self._reported.covariance)
        params = pd.Series(estimate.named_params)
        super().__init__(model, params, estimate.covariance, robust)
        self.bse = pd.Series(self._reported.errors, index=self.params.index)
        self.mle_retvals, self.mle_settings, _ = run or search_report(estimate)
        self.llf = estimate.llf
        scores = criteria(self.llf, estimate.estimator.n_free, self.nobs)
        self.aic, self.aicc, self.bic, self.hqic = scores.values()

    def _record(self) -> Record:
        return {
            "model": self.model,
            "estimate": self.estimate.record(),
            "use_t": self.use_t,
            "run": self._run and self._run.record(),
            "robust": self._robust and tuple(self._robust),
        }

    def _restore(self, record: Record) -> None:
        estimate = Estimate.from_record(record["estimate"])
        run = record["run"] and Run(*record["run"])
        robust = record["robust"] and Robust(*record["robust"])
        FitResult.__init__(self, record["model"], estimate, run, robust)
        self.use_t = record["use_t"]

    @property
    def runaway(self) -> dict[str, float]:
        """For a boundary fit, the end of its range to which each parameter runs."""
        return dict(self.estimate.runaway)

    @property
    def limit(self) -> str | None:
        """For a boundary fit, the name of the limiting family, if it is known."""
        return self.estimate.limit

    @property
    def explanation(self) -> str:
        """The status, in a sentence."""
        return explain(self.estimate)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt the fit whatever its status, a sentence each.

        They are a needle of density over one or two observations, fewer than five
        failures for each free parameter, a search that floating point cut short, and
        a named optimiser that stopped below the best maximum.
        """
        return (self._run.cautions if self._run else ()) + self.estimate.cautions

    @cached_property
    def maxima(self) -> pd.DataFrame:
        """The fit, then the other local maxima that the search came upon.

        A supremum at an edge is listed if it is within 10 of the best.
        """
        found = [(self.llf, self.status, self.params), *self.estimate.other_maxima]
        return pd.DataFrame(
            [{"llf": llf, "status": status, **params} for llf, status, params in found]
        )

    def require_finished(self, purpose: str) -> None:
        """Refuse values at which an optimiser merely stopped."""
        if self.status == "unfinished":
            raise ValueError(
                f"{purpose} needs a finished fit, and the optimiser stopped short; "
                "call the model's fit() without arguments"
            )

    def profile(self, name: str, values: ArrayLike | None = None) -> Profile:
        """The profile likelihood of a free parameter, at `values` if they are given."""
        self.require_finished("a profile likelihood")
        if self.method != "mle":
            raise ValueError("a profile likelihood needs a maximum-likelihood fit")
        if name in self.fixed:
            raise ValueError(f"{name} is fixed, so it has no profile")
        look_up(self.family.parameters, name, f"parameter of {self.family.name}")
        return Profile(self.estimate, name, values)

    def _critical(self, alpha: float) -> float:
        return intervals.critical_value(alpha, self._t_df)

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
        free = self.estimate.estimator.free
        limits = np.array([self.params, self.params])  # a fixed parameter keeps these
        if method == "wald":
            limits = intervals.wald_limits(self._reported, self._critical(alpha))
        elif method == "profile":
            for i in np.flatnonzero(free):
                pieces = self.profile(self.params.index[i]).intervals(alpha)
                limits[:, i] = pieces[0][0], pieces[-1][1]
        else:
            draws = intervals.bootstrap_params(self.estimate, replicates, seed, n_jobs)
            ranges = np.array([p.bounds for p in self.family.parameters.values()]).T
            found = intervals.percentile_limits(draws, alpha)
            limits[:, free] = np.where(np.isinf(found), ranges, found)[:, free]
        return pd.DataFrame(limits.T, self.params.index, ["lower", "upper"])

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
        self.require_finished("a band")
        _, back = look_up(intervals.SCALES, quantity, "quantity")
        alpha = intervals.checked_alpha(alpha)
        points = intervals.checked_at(quantity, at)
        method = method or ("wald" if self.estimate.has_errors else "bootstrap")
        look_up(dict.fromkeys(["wald", "bootstrap"]), method, "method")
        if method == "bootstrap":
            params = intervals.bootstrap_params(self.estimate, replicates, seed, n_jobs)
            draws = intervals.on_scale(self.family, quantity, params, points)
            limits = intervals.percentile_limits(draws, alpha)
        elif self.estimate.has_errors:
            critical = self._critical(alpha)
            limits = intervals.delta_limits(self._reported, quantity, points, critical)
        else:
            raise ValueError("this fit has no standard errors; use method='bootstrap'")
        function = getattr(self.dist, "ppf" if quantity == "quantile" else quantity)
        estimate = function(points)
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
        self,
        nrep: int = 999,
        seed: Any = 0,
        n_jobs: int | None = None,
        *,
        rng: Any = None,
        store: bool = False,
        disp: bool = False,
    ) -> tuple[pd.Series, pd.Series, pd.DataFrame]:
        """Mean, standard deviation and table of the estimates from resampled units.

        The last three arguments are statsmodels': `rng` is another name for `seed`,
        `store` keeps the table as `bootstrap_results`, and `disp` prints nothing.
        """
        seed = seed if rng is None else rng
        params = intervals.bootstrap_params(self.estimate, nrep, seed, n_jobs)
        draws = pd.DataFrame(params, columns=self.params.index)
        if store:
            self.bootstrap_results = draws
        with np.errstate(over="ignore"):
            return draws.mean(), draws.std(), draws

    def summary(
        self,
        alpha: float = 0.05,
        *,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
    ) -> Summary:
        """The fit as a table, with its status explained.

        `yname` names the lifetimes, and `xname` renames the parameters. Text stays
        text in `as_html()`, `as_csv()` and `as_latex()`, and in those of its `tables`.
        """
        alpha = intervals.checked_alpha(alpha)
        facts = alpha, self._critical(alpha), self.cautions, self.cov_type
        return summarise(self._reported, Wording(*facts, title, yname, xname))

    def __repr__(self) -> str:
        return f"<fit of {self.dist}: llf={self.llf:.3f}, {self.status}>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()
