"""Small invented papers, whose numbers come from SciPy."""

import numpy as np
from scipy import stats

import lifedist as ld
from lifedist.replication import Model, Paper, Printed, Replication

DATA = "carbon_fibres"
X = ld.datasets.load(DATA).values
MU, SIGMA = np.log(X).mean(), np.log(X).std()


def number(text, quantity="aic", table="Table 1", data=DATA, model="M"):
    return Printed("p", table, data, model, quantity, text)


def invented(row, model=None, data=DATA, **paper):
    numbers = [number(text, quantity, data=data) for quantity, text in row.items()]
    models = {"M": model or Model("lognormal")}
    return Replication(Paper("A paper", "ch-p", "M", models, **paper), numbers)


def judged(row, *args, **kwargs):
    return invented(row, *args, **kwargs).records().set_index("quantity")


def lognormal_row(mu, sigma, decimals=4, x=X):
    """What an accurate paper would print if it stopped at (mu, sigma)."""
    dist = stats.lognorm(sigma, scale=np.exp(mu))
    nll = -dist.logpdf(x).sum()
    ks = stats.kstest(x, dist.cdf, method="asymp")
    cvm = stats.cramervonmises(x, dist.cdf)
    values = {"nll": nll, "aic": 2 * nll + 4, "bic": 2 * nll + 2 * np.log(x.size)}
    values |= {"ks": ks.statistic, "ks_p": ks.pvalue, "cvm": cvm.statistic}
    row = {
        "estimate:mu": f"{mu:.{decimals}f}",
        "estimate:sigma": f"{sigma:.{decimals}f}",
    }
    return row | {quantity: f"{value:.4f}" for quantity, value in values.items()}


def without_estimates(row):
    return {q: text for q, text in row.items() if not q.startswith("estimate")}
