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


@generator(
    r"\frac{1 - e^{-\lambda G}}{1 - e^{-\lambda}}", lam=Parameter("real", neutral=0)
)
def poisson(lam: Value) -> list[Step]:
    """The least (lam > 0) or greatest (lam < 0) of a Poisson number of lifetimes."""
    return [special_steps.poisson(lam)]


@generator(r"G^a", a=_POWER)
def exponentiated(a: Value) -> list[Step]:
    return power_of_cdf(a)


@generator(r"1 - (1 - G)^b", b=_POWER)
def proportional_hazards(b: Value) -> list[Step]:
    return power_of_sf(b)


@generator(r"\frac{G}{G + a(1 - G)}", a=_POWER)
def marshall_olkin(a: Value) -> list[Step]:
    return [shift(-log(a))]


@generator(r"\frac{G^c}{G^c + (1 - G)^c}", c=_POWER)
def odd_log_logistic(c: Value) -> list[Step]:
    return [stretch(c)]


@generator(r"1 - (1 - G^a)^b", a=_POWER, b=_POWER)
def kumaraswamy(a: Value, b: Value) -> list[Step]:
    return power_of_cdf(a) + power_of_sf(b)


@generator(r"I_G(a, b)", a=_INCOMPLETE_SHAPE, b=_INCOMPLETE_SHAPE)
def beta(a: Value, b: Value) -> list[Step]:
    return [special_steps.beta(a, b)]


@generator(r"\gamma\big(a, -\log(1 - G)\big) / \Gamma(a)", a=_INCOMPLETE_SHAPE)
def gamma(a: Value) -> list[Step]:
    return [to_log_cumhazard, special_steps.gamma(a)]


@generator(r"1 - \exp\big(-a \big(\frac{G}{1 - G}\big)^b\big)")
def weibull(a: Value, b: Value) -> list[Step]:
    return [stretch(b), shift(log(a)), from_log_cumhazard]


@generator(r"(1 + a) G - a G^2", a=Parameter("signed_unit", neutral=0))
def transmuted(a: Value) -> list[Step]:
    return [special_steps.transmute(a)]


@generator(r"\big(1 - (1 - G)^2\big)^a", a=_POWER)
def topp_leone(a: Value) -> list[Step]:
    return power_of_sf(2.0) + power_of_cdf(a)


@generator(
    r"\big(1 - \exp\big(-\big(\frac{G}{1 - G}\big)^2\big)\big)^\theta", theta=_POWER
)
def burr_x(theta: Value) -> list[Step]:
    return [stretch(2.0), from_log_cumhazard, *power_of_cdf(theta)]


@generator(
    r"1 - \big(1 + \frac{\beta y}{2 + \beta}\big) e^{-\beta y},"
    r"\quad y = \big(\frac{G^\alpha}{1 - G^\alpha}\big)^\lambda",
    alpha=_POWER,
)
def power_garima(alpha: Value, beta: Value, lam: Value) -> list[Step]:
    return [
        *power_of_cdf(alpha),
        stretch(lam),
        shift(log(beta)),
        special_steps.mix_in_gamma(-steps.softplus(log(beta))),
        from_log_cumhazard,
    ]
