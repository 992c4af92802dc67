"""Intervals for functions of the parameters: the delta method and the bootstrap."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from lifedist.distributions.chain import Chain
from lifedist.distributions.expectation import log_hazard
from lifedist.distributions.family import Family
from lifedist.distributions.special import log_softplus
from lifedist.inference.parallel import replicate
from lifedist.inference.resampling import resampled
from lifedist.sample import Sample
from lifedist.search.batch import Rows
from lifedist.search.coordinates import params_at
from lifedist.search.estimate import Estimate
from lifedist.search.estimator import Estimator, Fits

_DELTA_STEP = 1e-5  # standard errors; balances rounding against a difference's bias


def checked_alpha(alpha: Any) -> float:
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise ValueError(
            f"alpha must lie between 0 and 1 (0.05 for 95%), got {alpha!r}"
        )
    return float(alpha)


def checked_at(quantity: str, at: Any) -> np.ndarray:
    points = np.ravel(at)
    if points.dtype.kind not in "iuf":
        raise ValueError(f"at must hold numbers, got {at!r}")
    if quantity == "quantile":
        bad, wanted = ~((points > 0) & (points < 1)), "probabilities between 0 and 1"
    else:
        bad, wanted = ~((points >= 0) & (points < np.inf)), "finite times, 0 or more"
    if bad.any():
        raise ValueError(f"at must hold {wanted}, got {points[bad][0]:g}")
    return points.astype(float)


def _log_cumhazard(chain: Chain, x: np.ndarray) -> np.ndarray:
    return log_softplus(chain.forward(np.log(x))[0])


# For each quantity: its value on a scale without ends, and the way back from there.
SCALES: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "sf": (_log_cumhazard, lambda u: np.exp(-np.exp(u))),
    "cdf": (_log_cumhazard, lambda u: -np.expm1(-np.exp(u))),
    "cumhazard": (_log_cumhazard, np.exp),
    "hazard": (lambda chain, x: log_hazard(chain, np.log(x)), np.exp),
    "quantile": (lambda chain, p: chain.inverse(special.logit(p)), np.exp),
}


def on_scale(
    family: Family, quantity: str, params: np.ndarray, at: np.ndarray
) -> np.ndarray:
    """The quantity on its open scale, one line for each line of parameters."""
    named = dict(zip(family.param_names, params.T[:, :, None], strict=True))
    return SCALES[quantity][0](family.chain(named), at)


def wald_limits(estimate: Estimate, alpha: float) -> np.ndarray:
    """The lower and upper limits (2, k) of the parameters."""
    half_width = -special.ndtri(alpha / 2) * estimate.errors
    return np.array([estimate.params - half_width, estimate.params + half_width])


def delta_limits(
    estimate: Estimate, quantity: str, at: np.ndarray, alpha: float
) -> np.ndarray:
    """Wald limits (2, len(at)) on the open scale; all of it where there is overflow."""
    family, centre = estimate.family, estimate.point
    variances, axes = np.linalg.eigh(estimate.point_covariance)
    moves = (axes * np.sqrt(np.maximum(variances, 0))).T * _DELTA_STEP
    points = centre + np.vstack([0 * centre, moves, -moves])
    params = np.column_stack(list(params_at(family, points.T).values()))
    values = on_scale(family, quantity, params, at)
    up, down = np.split(values[1:], 2)
    change = np.linalg.norm(up - down, axis=0)
    half_width = -special.ndtri(alpha / 2) * change / (2 * _DELTA_STEP)
    limits = np.array([values[0] - half_width, values[0] + half_width])
    return np.where(np.isnan(limits), [[-np.inf], [np.inf]], limits)


def _refit_resamples(
    sample: Sample,
    estimator: Estimator,
    start: Mapping[str, float],
    rng: np.random.Generator,
    count: int,
) -> Fits:
    if estimator.method == "mle":
        rows = resampled(Rows.of(sample), rng, count)
    else:
        rows = Rows.complete(rng.choice(sample.values, (count, sample.nobs)))
    return estimator.fit_each(rows, "light", start)


def bootstrap_params(
    estimate: Estimate, replicates: int, seed: Any, n_jobs: int | None
) -> np.ndarray:
    """Estimates from resamples of the units, with NaN and a warning for failures."""
    sample, estimator = estimate.sample, estimate.estimator
    work = partial(_refit_resamples, sample, estimator, estimate.named_params)
    width = len(sample) if estimator.method == "mle" else sample.nobs
    params, _, status = replicate(work, replicates, width, seed, n_jobs, "bootstrap")
    failed = int(np.sum(status == "failed"))
    if failed:
        warnings.warn(
            f"{failed} of {replicates} resamples had no maximum; "
            "an interval counts each as lying beyond both of its ends",
            RuntimeWarning,
            stacklevel=3,
        )
    return params


def percentile_limits(draws: np.ndarray, alpha: float) -> np.ndarray:
    """Percentile limits by column, widened by the draws that are missing."""
    rank = int((len(draws) + 1) * alpha / 2 + 1e-9)
    if rank < 1:
        raise ValueError(
            f"{len(draws)} replicates are too few for alpha = {alpha:g}; "
            f"use {int(np.ceil(2 / alpha)) - 1} or more"
        )
    low = np.sort(np.where(np.isnan(draws), -np.inf, draws), axis=0)[rank - 1]
    high = np.sort(np.where(np.isnan(draws), np.inf, draws), axis=0)[-rank]
    return np.array([low, high])
