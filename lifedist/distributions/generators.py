"""The generators. Each lists the steps from the log-odds of G to those of F."""

from numpy import log

from lifedist.autodiff.symbols import Value
from lifedist.distributions import special_steps, steps
from lifedist.distributions.components import generator
from lifedist.distributions.parameters import Parameter
from lifedist.distributions.steps import (
    Step,
    from_log_cumhazard,
    power_of_cdf,
    power_of_sf,
    shift,
    stretch,
    to_log_cumhazard,
)

_POWER = Parameter(neutral=1)
# Beyond e^20, differences in these shapes are lost in rounding.
_INCOMPLETE_SHAPE = Parameter(neutral=1, reach=20)


@generator(lam=Parameter("real", neutral=0))
def poisson(lam: Value) -> list[Step]:
    """The least (lam > 0) or greatest (lam < 0) of a Poisson number of lifetimes."""
    return [special_steps.poisson(lam)]


@generator(a=_POWER)
def exponentiated(a: Value) -> list[Step]:
    return power_of_cdf(a)


@generator(b=_POWER)
def proportional_hazards(b: Value) -> list[Step]:
    return power_of_sf(b)


@generator(a=_POWER)
def marshall_olkin(a: Value) -> list[Step]:
    return [shift(-log(a))]


@generator(c=_POWER)
def odd_log_logistic(c: Value) -> list[Step]:
    return [stretch(c)]


@generator(a=_POWER, b=_POWER)
def kumaraswamy(a: Value, b: Value) -> list[Step]:
    return power_of_cdf(a) + power_of_sf(b)


@generator(a=_INCOMPLETE_SHAPE, b=_INCOMPLETE_SHAPE)
def beta(a: Value, b: Value) -> list[Step]:
    return [special_steps.beta(a, b)]


@generator(a=_INCOMPLETE_SHAPE)
def gamma(a: Value) -> list[Step]:
    return [to_log_cumhazard, special_steps.gamma(a)]


@generator()
def weibull(a: Value, b: Value) -> list[Step]:
    return [stretch(b), shift(log(a)), from_log_cumhazard]


@generator(a=Parameter("signed_unit", neutral=0))
def transmuted(a: Value) -> list[Step]:
    return [special_steps.transmute(a)]


@generator(a=_POWER)
def topp_leone(a: Value) -> list[Step]:
    return power_of_sf(2.0) + power_of_cdf(a)


@generator(theta=_POWER)
def burr_x(theta: Value) -> list[Step]:
    return [stretch(2.0), from_log_cumhazard, *power_of_cdf(theta)]


@generator(alpha=_POWER)
def power_garima(alpha: Value, beta: Value, lam: Value) -> list[Step]:
    return [
        *power_of_cdf(alpha),
        stretch(lam),
        shift(log(beta)),
        special_steps.mix_in_gamma(-steps.softplus(log(beta))),
        from_log_cumhazard,
    ]
