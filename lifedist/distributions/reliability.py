"""One random lifetime against another: stress-strength reliability."""

from collections.abc import Iterable

import numpy as np
from scipy import integrate, special

from lifedist.distributions import support
from lifedist.distributions.chain import Chain
from lifedist.distributions.distribution import Distribution
from lifedist.distributions.properties import Result
from lifedist.distributions.special import log_logistic_density

_LOG_ODDS = np.sinh(np.linspace(-7.3, 7.3, 41))  # out to the least double
_UNDERFLOW = 1e-300  # a smaller error is as good as none, whatever the total
_SOUGHT, _ACCEPTED = 1e-11, 1e-7  # relative errors of the quadrature


def panel_edges(chain: Chain, others: Iterable[Chain], grid: np.ndarray) -> np.ndarray:
    """The log-odds of `chain` at which it, or any other, has one of those in `grid`.

    Between two of them none of the distributions changes abruptly, however narrow
    it is and wherever its support ends.
    """
    theirs = [chain.forward(other.inverse(grid))[0] for other in others]
    edges = np.unique(np.concatenate([grid, *theirs]))
    return edges[(grid[0] <= edges) & (edges <= grid[-1])]


def _chance_of_exceeding(strength: Chain, stress: Chain) -> float:
    if support.ends(strength) == support.ends(stress):  # keep the digits near an end
        strength, stress = support.opened(strength), support.opened(stress)

    def integrand(z: np.ndarray) -> np.ndarray:
        log_odds = stress.forward(strength.inverse(z))[0]
        return special.expit(log_odds) * np.exp(log_logistic_density(z))

    edges = panel_edges(strength, [stress], _LOG_ODDS)
    low, high = edges[:-1], edges[1:]
    middles = integrand((low + high) / 2)
    rough = np.nansum(middles * (high - low))
    atol = max(_SOUGHT * rough / len(low), np.finfo(float).tiny)
    found = integrate.tanhsinh(
        integrand, low, high, maxlevel=6, atol=atol, rtol=_SOUGHT
    )
    # Where a formula gives out, the panel's whole probability is in doubt.
    lost = np.isnan(middles + found.integral + found.error)
    most = (high - low) * np.exp(log_logistic_density(np.clip(0, low, high)))
    total = found.integral[~lost].sum()
    error = np.where(lost, most, found.error).sum()
    if error <= max(_ACCEPTED * total, _UNDERFLOW):
        return min(total, 1.0)
    if lost.any():
        return np.nan
    raise ArithmeticError("the quadrature of this probability did not converge")


@np.errstate(all="ignore")
def stress_strength(strength: Distribution, stress: Distribution) -> Result:
    """The reliability P(stress < strength), for independent stress and strength.

    The two may be of different families, and their parameters broadcast. A small
    chance of failure keeps its digits if it is found by exchanging the arguments.

    Examples
    --------
    >>> import lifedist as ld
    >>> exponential = ld.family("exponential")
    >>> print(f"{ld.stress_strength(exponential(rate=1), exponential(rate=3)):.4f}")
    0.7500
    """
    for name, dist in (("strength", strength), ("stress", stress)):
        require_distribution(dist, name)
    chains = strength.chains(), stress.chains()
    try:
        pairs = np.broadcast(*chains)
    except ValueError:
        raise ValueError(
            f"the parameters do not broadcast: strength {chains[0].shape}, "
            f"stress {chains[1].shape}"
        ) from None
    return np.reshape([_chance_of_exceeding(*pair) for pair in pairs], pairs.shape)[()]


def require_distribution(given: object, name: str) -> None:
    if not isinstance(given, Distribution):
        raise TypeError(
            f"{name} must be one of lifedist's distributions, made by calling a family "
            f"with its parameters (a fit's is result.dist); got {type(given).__name__}"
        )
