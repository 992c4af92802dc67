"""The model-free estimate of survival that the plots hold fitted models against."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.stats import norm
from statsmodels.duration.survfunc import SurvfuncRight

from lifedist.sample import Sample

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Steps:
    """The Kaplan-Meier estimate; for a complete sample, one minus the ECDF.

    With late entry it is survival given survival to `start`, the earliest entry.
    """

    times: Array  # the distinct failure times
    after: Array  # survival just after each
    greenwood: Array  # the variance of log(after)
    censored: Array  # the distinct censoring times
    start: float
    end: float

    @property
    def before(self) -> Array:
        """Survival just before each failure time."""
        return np.r_[1.0, self.after[:-1]]

    @property
    def middle(self) -> Array:
        """Survival halfway down each step: 1 - (i - 1/2)/n for untied failures."""
        return (self.before + self.after) / 2

    def at(self, x: Array) -> Array:
        """Survival at `x`."""
        return np.r_[1.0, self.after][np.searchsorted(self.times, x, side="right")]

    def band(self, alpha: float) -> tuple[Array, Array]:
        """Pointwise log-log limits after each step; NaN once survival is zero."""
        if not 0 < alpha < 1:
            raise ValueError(f"alpha must lie between 0 and 1, not {alpha!r}.")
        survival = np.where(self.after > 0, self.after, np.nan)
        power = np.exp(norm.isf(alpha / 2) * np.sqrt(self.greenwood) / np.log(survival))
        return survival ** (1 / power), survival**power


def kaplan_meier(sample: Sample) -> Steps:
    """Estimate survival from failures and right-censored rows, with their counts."""
    failed = sample.lower == sample.upper
    if np.any(~failed & np.isfinite(sample.upper)):
        raise ValueError(
            "This plot needs each failure's time, but the sample has left- or "
            "interval-censored rows. ld.plots.curves draws the fitted model alone."
        )
    if not np.any(failed & (sample.weights > 0)):
        raise ValueError("This plot needs at least one failure; the sample has none.")
    # A row censored at the moment of its entry was never at risk.
    seen = (sample.weights > 0) & (failed | (sample.lower > sample.entry))
    time, entry, failed = sample.lower[seen], sample.entry[seen], failed[seen]
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate = SurvfuncRight(
            time,
            failed.astype(float),
            # A unit that failed on entry was at risk of that failure.
            entry=np.minimum(entry, np.nextafter(time, 0)) if entry.any() else None,
            freq_weights=sample.weights[seen],
        )
        # Not its standard errors: they take counts for sampling weights.
        deaths, at_risk = estimate.n_events, estimate.n_risk
        greenwood = np.cumsum(deaths / (at_risk * (at_risk - deaths)))
    emptied = estimate.surv_times[deaths >= at_risk]
    if emptied.size and emptied[0] < time.max():
        raise ValueError(
            f"Every unit at risk had failed by {emptied[0]:g}, before later units "
            "entered, so Kaplan-Meier falls to zero there and says nothing of them. "
            "ld.plots.curves draws the fitted model alone."
        )
    return Steps(
        times=estimate.surv_times,
        after=estimate.surv_prob,
        greenwood=greenwood,
        censored=np.unique(time[~failed]),
        start=float(entry.min()),
        end=float(time.max()),
    )
