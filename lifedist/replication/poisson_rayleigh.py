"""The Poisson-Rayleigh paper, whose title and authors are missing from our copy."""

import numpy as np
from scipy import stats

from lifedist import datasets
from lifedist.replication.declaration import Correction, Model, Paper, Recomputed
from lifedist.replication.printed import Printed


def _describe(number: Printed) -> Recomputed:
    """A descriptive statistic, with moment skewness and excess kurtosis."""
    x = datasets.load(number.data).values
    lower, median, upper = np.quantile(x, [0.25, 0.5, 0.75])
    statistics = {
        "n": x.size,
        "minimum": x.min(),
        "Q1": lower,
        "median": median,
        "Q3": upper,
        "mean": x.mean(),
        "maximum": x.max(),
        "variance": x.var(ddof=1),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x),
    }
    is_mended = (number.table, number.quantity) == ("Table 9", "Q3")
    note = "our copy has lost this number's decimal point" if is_mended else ""
    return Recomputed(float(statistics[number.quantity]), note=note)


def _describe_glass(number: Printed) -> Recomputed:
    """The paper defines neither measure of shape, and Table 5 has its own of each."""
    x = datasets.load(number.data).values
    if number.quantity == "skewness":
        return Recomputed(
            float(np.mean(stats.zscore(x, ddof=1) ** 3)),
            note="standardised with the divisor n − 1, where Tables 1 and 9 use n",
        )
    if number.quantity == "kurtosis":
        return Recomputed(
            float(stats.kurtosis(x, fisher=False)),
            note="3 is not subtracted, as it is in Tables 1 and 9",
        )
    return _describe(number)


PAPER = Paper(
    title="Poisson-Rayleigh",
    chapter="ch-poisson-rayleigh",
    proposed="PRD",
    models={
        "PRD": Model("poisson_rayleigh"),
        "RD": Model(
            "rayleigh",
            to_family=lambda theta: {"sigma": theta**-0.5},
            to_paper=lambda sigma: {"theta": sigma**-2},
        ),
    },
    checks={"Table 1": _describe, "Table 5": _describe_glass, "Table 9": _describe},
    corrections=[
        Correction(
            "Section 3.3",
            "The hazard is said to increase. It does at the paper's estimates, but "
            r"for $\alpha < 1/2$ it starts by falling from infinity.",
            "eq-pr-hazard-ends",
        ),
        Correction(
            "Text on Tables 4 and 8",
            "The proposed model is said to have the smaller A* and W*; in both "
            "tables Rayleigh has. At the maxima, the unstandardised statistics do "
            "favour the proposed model.",
            "sec-pr-gof",
        ),
    ],
)
