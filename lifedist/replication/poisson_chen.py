"""Joshi and Kumar: the Poisson Chen distribution."""

from lifedist.replication.declaration import Correction, Model, Paper, Row
from lifedist.replication.quantities import AD_FOR_CVM

_MODELS = {
    "PC": Model("poisson_chen"),
    "WE": Model("weibull_extension"),
    "PE": Model("poisson_exponential"),
    "EP": Model("exponential_power"),
    "Chen": Model("chen"),
}

PAPER = Paper(
    title="Poisson Chen",
    chapter="ch-poisson-chen",
    proposed="PC",
    models=_MODELS,
    rows={
        (model, data): Row(headings=AD_FOR_CVM)
        for model in _MODELS
        for data in ("gauge_10mm", "carbon_fibres")
    },
    corrections=[
        Correction(
            "(1.1)",
            r"Chen's CDF and density have $-\beta$ and $-y^\alpha$ in their exponents "
            r"where $\beta$ and $y^\alpha$ belong; the density (1.2) is right.",
            "eq-pc-baseline",
        ),
        Correction(
            "Introduction, PE",
            r"The second CDF is $-1$ at zero: it needs the opposite sign, "
            r"$e^{-\theta}$ for $e^{-\lambda}$, and $e^{-\lambda x}$ for "
            r"$1 - e^{-\lambda x}$.",
            "eq-pc-cdf",
        ),
        Correction(
            "Introduction, $D$",
            "The Poisson family's CDF has a spare leading $1 -$, which makes it the "
            "survival function of the minimum; (2.1) is right for the maximum.",
            "eq-pc-min-max",
        ),
        Correction(
            "Likelihood",
            r"The constant before the product lacks its power $n$, and $-x^\alpha$ "
            r"stands three times for $x^\alpha$.",
            "eq-pc-loglik",
        ),
        Correction(
            "(3.1)",
            r"The term $\log(1 - e^{-\lambda})$ lacks its factor $n$.",
            "eq-pc-loglik",
        ),
        Correction(
            r"$\partial\ell/\partial\alpha$",
            r"The fourth term has the wrong sign, and the fifth has $\alpha\beta$ "
            r"where $\lambda\beta$ belongs.",
            "eq-pc-score",
        ),
        Correction(
            r"$\partial\ell/\partial\beta$",
            "A term $+n$ is missing.",
            "eq-pc-score",
        ),
        Correction(
            r"$\partial\ell/\partial\lambda$",
            r"The sum has a spare factor $\lambda$.",
            "eq-pc-score",
        ),
        Correction(
            "$B$",
            "The information is defined as the matrix of second derivatives, "
            "without the minus sign.",
            "eq-pc-information",
        ),
        Correction(
            "$B_{11}$",
            r"The third term lacks a factor $-\beta\log x$.",
            "eq-pc-information",
        ),
        Correction(
            "$B_{22}$",
            r"The first term, $-1/\beta^2$, should be $-n/\beta^2$.",
            "eq-pc-information",
        ),
        Correction(
            "$B_{12}$, $B_{23}$, $B_{33}$",
            "One term of each has the wrong sign: the first, the only and the second.",
            "eq-pc-information",
        ),
        Correction(
            "Rival (iv)",
            r"Chen's density has $\lambda\beta$ for $\lambda\theta$, and $x\theta$ "
            r"twice for $x^\theta$.",
            "eq-pc-baseline",
        ),
    ],
)
