"""Information criteria, and the expected information of a distribution."""

import numpy as np
import pandas as pd

from lifedist.distributions.distribution import Distribution
from lifedist.distributions.special import log_logistic_density
from lifedist.search.coordinates import point_of, slopes
from lifedist.search.criterion import kernel


def criteria(llf: float, k: int, n: int) -> dict[str, float]:
    """AIC, AICc, BIC and HQIC for a log-likelihood, k parameters and n units.

    AICc is infinite unless n > k + 1.

    Examples
    --------
    >>> import lifedist as ld
    >>> ld.criteria(-140.0, k=3, n=100)["aicc"]
    286.25
    """
    deviance = -2 * float(llf)
    return {
        "aic": deviance + 2 * k,
        "aicc": deviance + 2 * k * n / (n - k - 1) if n > k + 1 else np.inf,
        "bic": deviance + k * float(np.log(n)),
        "hqic": deviance + 2 * k * float(np.log(np.log(n))) if n > 1 else np.nan,
    }


@np.errstate(all="ignore")
def expected_information(dist: Distribution) -> pd.DataFrame:
    """Fisher information of one exact observation, by quadrature of the exact score.

    Examples
    --------
    >>> import lifedist as ld
    >>> ld.expected_information(ld.family("exponential")(rate=2)).round(6)
          rate
    rate  0.25
    """
    dist.require_single("the expected information")
    family = dist.family
    # The trapezoidal rule in y = asinh(z), out to log-odds of 74 on either side.
    y, step = np.linspace(-5, 5, 2561, retstep=True)
    z = np.sinh(y)
    t = dist.chain.inverse(z)
    gradient = kernel(family, "exact", 1)(*point_of(family, dist.params), t)[1:]
    score = np.array(np.broadcast_arrays(t, *gradient)[1:]).T
    score /= slopes(family, np.array(list(dist.params.values())))
    weights = np.exp(log_logistic_density(z)) * np.cosh(y) * step
    names = list(family.param_names)
    return pd.DataFrame((score.T * weights) @ score, index=names, columns=names)
