"""New samples like a given one: drawn from its rows, or from a fitted distribution."""

import numpy as np

from lifedist.distributions.distribution import Distribution
from lifedist.distributions.special import softplus
from lifedist.sample import Sample
from lifedist.search.batch import Rows


def resampled(rows: Rows, rng: np.random.Generator, count: int) -> Rows:
    """Units drawn with replacement, each with its own censoring and entry."""
    weights = rows.weights[0]
    counts = rng.multinomial(int(weights.sum()), weights / weights.sum(), size=count)
    lower, upper, _, entry = (np.broadcast_to(column, counts.shape) for column in rows)
    return Rows(lower, upper, counts.astype(float), entry)


def units(sample: Sample, purpose: str) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's time and whether it failed, sorted; failures lead in a tie."""
    if np.any(np.isfinite(sample.upper) & (sample.lower < sample.upper)):
        raise ValueError(
            f"{purpose} takes exact and right-censored times only, because the "
            "inspections behind left- or interval-censored ones are unknown; this "
            f"sample has {sample.composition()}"
        )
    return _one_by_one(sample)[:2]


def _one_by_one(sample: Sample) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    failed = sample.event == 1
    order = np.lexsort((~failed, sample.lower))
    rows = np.repeat(order, sample.weights[order].astype(int))
    return sample.lower[rows], failed[rows], sample.entry[rows]


def simulated(
    sample: Sample, dist: Distribution, rng: np.random.Generator, count: int
) -> Rows:
    """Lifetimes from `dist`, censored and entered as the sample's were.

    A censored unit keeps its censoring time. That of a failed unit is only known
    to be later than its failure, and is drawn from the Kaplan-Meier estimate of
    the censoring distribution beyond that point. Each line comes back sorted.
    """
    time, failed, entry = _one_by_one(sample)
    shape = (count, len(time))

    z = rng.logistic(size=shape)
    if entry.any():  # the cumulative hazard starts afresh at entry
        cumhazard = dist.cumhazard(entry) + softplus(z)
        z = cumhazard + np.log(-np.expm1(-cumhazard))
    life = dist.quantile_at_log_odds(z)
    if sample.is_complete:
        return Rows.complete(life)

    entered = np.searchsorted(np.sort(entry), time, side="right")
    at_risk = entered - np.arange(len(time))
    with np.errstate(divide="ignore"):
        # The cap stands for certainty, and keeps later differences finite.
        exposure = np.cumsum(np.minimum(-np.log1p(-(~failed / at_risk)), 50))
    place = np.searchsorted(exposure, exposure + rng.exponential(size=shape))
    limit = np.where(failed, np.append(time, np.inf)[place], time)
    lower = np.minimum(life, limit)
    upper = np.where(life <= limit, life, np.inf)
    order = np.lexsort((upper, lower), axis=1)
    lower, upper = (np.take_along_axis(a, order, axis=1) for a in (lower, upper))
    return Rows(lower, upper, np.ones(shape), entry[order])
