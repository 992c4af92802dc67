"""Distances between a fitted CDF and the Kaplan-Meier estimate, and naive p-values."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special, stats

from lifedist.distributions.special import softplus


@np.errstate(all="ignore")
def distances(z: np.ndarray, failed: np.ndarray) -> dict[str, np.ndarray]:
    """KS, CvM and AD for each line of fitted log-odds at sorted times.

    The integrals stop at the last time if that is censored. Without censoring
    they are the classical statistics.
    """
    n = z.shape[1]
    after = 1 - np.cumprod(1 - failed / (n - np.arange(n)), axis=1)
    before = np.hstack([np.zeros((len(z), 1)), after[:, :-1]])
    u, log_u, log_s = special.expit(z), -softplus(-z), -softplus(z)
    ended = failed[:, -1]
    last, end = after[:, -1], np.where(ended, 1.0, u[:, -1])

    # Both integrals are summed by parts, which leaves one term for each jump.
    cvm = (((u - before) ** 3 - (u - after) ** 3).sum(axis=1) + (end - last) ** 3) / 3
    jumps = (after - before) * ((after + before) * log_u + (2 - after - before) * log_s)
    rest = last**2 * log_u[:, -1] - (1 - last) ** 2 * log_s[:, -1]
    ad = np.where(ended, 0, rest) - end - jumps.sum(axis=1, where=failed)
    ks = np.maximum(abs(after - u), abs(before - u)).max(axis=1)
    return {"KS": ks, "CvM": n * cvm, "AD": n * ad}


@np.errstate(all="ignore")
def normalised_distances(z: np.ndarray) -> dict[str, np.ndarray]:
    """Chen and Balakrishnan's W* and A*: distances of standardised normal scores."""
    n = z.shape[1]
    scores = np.copysign(special.ndtri_exp(-softplus(abs(z))), z)
    scores -= scores.mean(axis=1, keepdims=True)
    scores /= np.sqrt((scores**2).sum(axis=1, keepdims=True) / (n - 1))
    odds = special.log_ndtr(scores) - special.log_ndtr(-scores)
    plain = distances(odds, np.ones(z.shape, dtype=bool))
    return {
        "W*": plain["CvM"] * (1 + 0.5 / n),
        "A*": plain["AD"] * (1 + 0.75 / n + 2.25 / n**2),
    }


def naive_p_values(
    time: np.ndarray, cdf: np.ndarray, statistics: dict[str, float]
) -> dict[str, float]:
    """P-values that would hold if the distribution had been given, not fitted.

    KS is exact below 100 values without ties and asymptotic otherwise, which is
    the convention behind the papers' tables.
    """
    n = len(time)
    exact = n < 100 and len(np.unique(time)) == n
    ks = statistics["KS"]
    return {
        "KS": stats.kstwo.sf(ks, n) if exact else stats.kstwobign.sf(ks * np.sqrt(n)),
        "CvM": stats.cramervonmises(cdf, "uniform").pvalue if n > 1 else np.nan,
        "AD": _anderson_darling_sf(statistics["AD"], n),
    }


def _anderson_darling_sf(a: float, n: int) -> float:
    """Marsaglia and Marsaglia's approximation (J. Stat. Software 9(2), 2004).

    The coefficients were compared with published implementations of it. It is
    good to about 1e-5, so that a smaller p-value means only "very small".
    """
    if a < 2:
        series = [2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691]
        limit = np.exp(-1.2337141 / a) / np.sqrt(a) * polyval(a, series)
    else:
        series = [1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146]
        limit = np.exp(-np.exp(polyval(min(a, 1e3), series)))
    knot = 0.01265 + 0.1757 / n
    if limit < knot:
        s = limit / knot
        size = 0.00006 + 0.00078 / n + 0.0037 / n**2
        correction = size * np.sqrt(s) * (1 - s) * (49 * s - 102)
    elif limit < 0.8:
        series = [-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864]
        size = 0.04213 + 0.01365 / n
        correction = size * polyval((limit - knot) / (0.8 - knot), series)
    else:
        series = [-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844]
        correction = polyval(limit, series)
    return float(min(1 - limit - correction / n, 1.0))
