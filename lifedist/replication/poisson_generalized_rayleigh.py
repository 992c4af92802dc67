"""Joshi and Kumar (2021): the Poisson generalized Rayleigh distribution."""

from lifedist.replication.declaration import Correction, Model, Paper, Row
from lifedist.replication.quantities import AD_FOR_CVM

_MODELS = {
    "PGR": Model("poisson_generalized_rayleigh"),
    "EEP": Model("exponentiated_exponential_poisson"),
    "Gamma": Model("gamma", names={"alpha": "shape", "theta": "scale"}),
    "PE": Model("poisson_exponential"),
    "GE": Model("generalized_exponential"),
    "GZ": Model("gompertz"),
}

PAPER = Paper(
    title="Poisson generalized Rayleigh",
    chapter="ch-poisson-generalized-rayleigh",
    proposed="PGR",
    models=_MODELS,
    rows={(model, "carbon_fibres"): Row(headings=AD_FOR_CVM) for model in _MODELS},
    corrections=[
        Correction(
            "(1.2)",
            r"The PE CDF is 1 at zero: it needs $e^{-\lambda z}$ for "
            r"$1 - e^{-\lambda z}$, and $\theta$ in its denominator.",
            "sec-pgr-slips",
        ),
        Correction(
            "(1.5)",
            r"The baseline density has $\beta^2$ where $\beta$ belongs.",
            "eq-pgr-baseline",
        ),
        Correction(
            "(1.3), (2.1)",
            "The family's CDF has a spare leading $1 -$, which makes it the "
            "survival function.",
            "eq-pgr-cdf",
        ),
        Correction(
            "(2.4)",
            r"The density is divided by $1 - e^{-\beta x^2}$ where "
            r"$1 - e^{-\lambda}$ belongs.",
            "eq-pgr-pdf",
        ),
        Correction(
            "(2.7), (2.8), median",
            r"The power $1/\alpha$ stands outside the bracket $1 - [\,\cdot\,]$ and "
            "belongs inside it.",
            "eq-pgr-quantile",
        ),
        Correction(
            "Likelihood",
            "The constant before the product lacks its power $n$; the "
            "log-likelihood (3.1) is right.",
            "eq-pgr-loglik",
        ),
        Correction(
            r"$Z_\beta$, $Z_{\beta\beta}$, $Z_{\alpha\beta}$",
            r"The sums' denominators have $B$ or $\log B$ where $1 - e^{\beta x^2}$ "
            r"belongs; $Z_{\alpha\beta}$ also has $(\log B)^\alpha$ for $B^\alpha$.",
            "eq-pgr-score",
        ),
        Correction(
            r"$Z_{\beta\lambda}$",
            r"The factor $e^{\beta x^2}$ should be $e^{-\beta x^2}$.",
            "eq-pgr-hessian",
        ),
        Correction(
            "Conclusion",
            "The density is called positively skewed, but can lean either way.",
            "sec-pgr-hazard",
        ),
    ],
)
