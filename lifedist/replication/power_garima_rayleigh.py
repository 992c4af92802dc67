"""Thiamsorn, Tanprayoon and Aryuyuen (2023): the power Garima-Rayleigh distribution."""

import math
from functools import cache

import numpy as np
from scipy import stats

import lifedist as ld
from lifedist.replication.declaration import Correction, Model, Paper, Recomputed
from lifedist.replication.printed import Printed

_FAMILY = "power_garima_rayleigh"
_PARAMETERS = {"α": "alpha", "β": "beta", "λ": "lam", "σ": "sigma"}
_SIZE, _REPLICATES = 1000, 10_000


def setting(row: str) -> dict[str, float]:
    """Read the parameters from the label of a row of the paper's Table 1.

    Examples
    --------
    >>> setting("(a) α=5 β=1.5 λ=1.5 σ=3")
    {'alpha': 5.0, 'beta': 1.5, 'lam': 1.5, 'sigma': 3.0}
    """
    pairs = (pair.split("=") for pair in row.split()[1:])
    return {_PARAMETERS[letter]: float(value) for letter, value in pairs}


def _sample_shape(r: int, mu: list[float], n: int) -> tuple[float, float]:
    """Mean and variance of m_r / m_2^(r/2) in samples of `n`, to order 1/n.

    m_r is a sample's central moment, with the divisor n, and `mu` holds the
    distribution's standardised moments of orders 0 to 2r.
    """

    def covariance(s: int, t: int) -> float:
        """The limit of n Cov(m_s, m_t)."""
        centring = s * t * mu[s - 1] * mu[t - 1]
        centring -= s * mu[s - 1] * mu[t + 1] + t * mu[s + 1] * mu[t - 1]
        return mu[s + t] - mu[s] * mu[t] + centring

    half = r / 2
    slope = half * mu[r]
    bias = half * (r - 1) * mu[r - 2] - slope
    bias += slope * (half + 1) / 2 * covariance(2, 2) - half * covariance(r, 2)
    variance = covariance(r, r) - 2 * slope * covariance(r, 2)
    variance += slope**2 * covariance(2, 2)
    return mu[r] + bias / n, variance / n


@cache
def _sample_statistics(row: str) -> dict[str, tuple[float, float]]:
    """Mean and variance of each statistic of Table 1 in one of the paper's samples."""
    # The trapezoid rule in the log-odds converges geometrically, and gives all eight
    # moments from one evaluation of the quantile function.
    z, step = np.linspace(-32, 32, 257, retstep=True)
    weights = step * stats.logistic.pdf(z)
    x = ld.family(_FAMILY)(**setting(row)).ppf(stats.logistic.cdf(z))
    mean = float(weights @ x)
    variance = float(weights @ (x - mean) ** 2)
    mu = [float(weights @ (x - mean) ** r) / variance ** (r / 2) for r in range(9)]
    return {
        "mean": (mean, variance / _SIZE),
        "variance": (variance, variance**2 * (mu[4] - 1) / _SIZE),
        "skewness": _sample_shape(3, mu, _SIZE),
        "kurtosis": _sample_shape(4, mu, _SIZE),
    }


def _simulated(number: Printed) -> Recomputed:
    """What the paper's simulation estimates, with that simulation's standard error."""
    mean, variance = _sample_statistics(number.model)[number.quantity]
    return Recomputed(mean, math.sqrt(variance / _REPLICATES))


PAPER = Paper(
    title="Power Garima-Rayleigh",
    chapter="ch-power-garima-rayleigh",
    proposed="PG-R",
    models={
        "PG-R": Model(_FAMILY),
        "R": Model("rayleigh"),
        "PG-L": Model("power_garima_lindley"),
        "L": Model("lindley"),
    },
    corrections=[
        Correction(
            "Moments (8)",
            r"Every integral $\phi_r$ diverges, and the order $r$ is also an index "
            "of summation. The mean and variance rest on the same series.",
            "eq-pg-moments",
        ),
        Correction(
            "Skew in Figure 1(a)",
            r"Said to be to the right for $\alpha < 1$, but Table 1 has it slightly "
            r"to the left at $\alpha = 0.5$.",
            "sec-pg-table-one",
        ),
        Correction(
            "Skew in Figure 1(c)",
            r"Said to be to the left for $\lambda \ge 1$, but Table 1 has it slightly "
            r"to the right at $\lambda = 1$.",
            "sec-pg-table-one",
        ),
        Correction(
            "Text on Figure 1(c)",
            r"The density is said to decrease for $\lambda \le 0.5$, but in that "
            r"panel it starts by rising once $\lambda > 1/3$.",
            "eq-pg-hazard-ends",
        ),
        Correction(
            r"$U_\sigma$, first version",
            r"A stray line in our copy gives $-n\sum x_i^2/\sigma^3$, which is never "
            "zero.",
            "eq-pg-score",
        ),
        Correction(
            r"$U_\sigma$, second version",
            r"The term in $\alpha\lambda - 1$ lacks its divisor $\sigma^3$, and the "
            r"term in $\lambda + 1$ has the wrong sign.",
            "eq-pg-score",
        ),
    ],
    checks={"Table 1": _simulated},
)
