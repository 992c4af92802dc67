"""The baselines. Each lists the steps from log x to the log-odds log(G / (1 - G))."""

from numpy import log

from lifedist.autodiff.symbols import Value
from lifedist.distributions import first_passage, special_steps
from lifedist.distributions.components import baseline
from lifedist.distributions.parameters import Parameter
from lifedist.distributions.steps import (
    Step,
    flip,
    from_log_cumhazard,
    power_of_sf,
    shift,
    stretch,
)

_SCALE = Parameter(dimension=1)
_RATE = Parameter(dimension=-1)


@baseline(rate=_RATE)
def exponential(rate: Value) -> list[Step]:
    return [shift(log(rate)), from_log_cumhazard]


@baseline(sigma=_SCALE)
def rayleigh(sigma: Value) -> list[Step]:
    return [shift(-log(sigma) - log(2) / 2), stretch(2.0), from_log_cumhazard]


@baseline(shape=Parameter(neutral=1), scale=_SCALE)
def weibull(shape: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), stretch(shape), from_log_cumhazard]


@baseline(shape=Parameter(neutral=1, reach=30), scale=_SCALE)
def gamma(shape: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), special_steps.gamma(shape)]


@baseline(mu=Parameter("log_time", dimension=1))
def lognormal(mu: Value, sigma: Value) -> list[Step]:
    return [shift(-mu), stretch(sigma**-1.0), special_steps.normal]


@baseline(scale=_SCALE)
def loglogistic(shape: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), stretch(shape)]


@baseline()
def lindley(tau: Value) -> list[Step]:
    return [shift(log(tau)), special_steps.mix_in_gamma(-log(tau)), from_log_cumhazard]


def _exponential_cumhazard(log_factor: Value) -> list[Step]:
    """From log w to the log-odds of the cumulative hazard factor * (exp(w) - 1)."""
    return [from_log_cumhazard, shift(log_factor), from_log_cumhazard]


@baseline(alpha=_RATE, theta=_RATE)
def gompertz(alpha: Value, theta: Value) -> list[Step]:
    return [shift(log(alpha)), *_exponential_cumhazard(log(theta) - log(alpha))]


@baseline()
def chen(alpha: Value, beta: Value) -> list[Step]:
    return [stretch(alpha), *_exponential_cumhazard(log(beta))]


@baseline(lam=_RATE)
def exponential_power(alpha: Value, lam: Value) -> list[Step]:
    return [shift(log(lam)), stretch(alpha), *_exponential_cumhazard(0.0)]


@baseline(alpha=_SCALE, lam=_RATE)
def weibull_extension(alpha: Value, beta: Value, lam: Value) -> list[Step]:
    level = log(lam) + log(alpha)
    return [shift(-log(alpha)), stretch(beta), *_exponential_cumhazard(level)]


@baseline(alpha=_SCALE, beta=Parameter(neutral=2))
def inverse_weibull(alpha: Value, beta: Value) -> list[Step]:
    return [shift(-log(alpha)), stretch(beta), flip, from_log_cumhazard, flip]


@baseline(alpha=_SCALE)
def inverse_rayleigh(alpha: Value) -> list[Step]:
    return [shift(-log(alpha)), stretch(2.0), flip, from_log_cumhazard, flip]


@baseline(shape=Parameter(neutral=1), scale=_SCALE)
def lomax(shape: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), *power_of_sf(shape)]


@baseline(c=Parameter(neutral=1), k=Parameter(neutral=1), scale=_SCALE)
def burr_xii(c: Value, k: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), stretch(c), *power_of_sf(k)]


@baseline(shape=Parameter(neutral=1), scale=_SCALE, k=Parameter(neutral=1, reach=20))
def generalized_gamma(shape: Value, scale: Value, k: Value) -> list[Step]:
    return [shift(-log(scale)), stretch(shape), special_steps.gamma(k)]


# The unit of a is time to the power -b, which no fixed dimension can declare.
@baseline(lam=Parameter(neutral=0))
def modified_weibull(a: Value, b: Value, lam: Value) -> list[Step]:
    growth = special_steps.power_times_exponential(b, lam)
    return [growth, shift(log(a)), from_log_cumhazard]


@baseline(scale=_SCALE)
def birnbaum_saunders(shape: Value, scale: Value) -> list[Step]:
    return [shift(-log(scale)), first_passage.birnbaum_saunders(shape)]


@baseline(mu=_SCALE, lam=_SCALE)
def inverse_gaussian(mu: Value, lam: Value) -> list[Step]:
    return [shift(-log(mu)), first_passage.inverse_gaussian(log(lam) - log(mu))]
