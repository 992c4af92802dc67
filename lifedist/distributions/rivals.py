"""The generated inverse Weibull families that the PBX-IR paper compares with.

The paper names them without defining them; its chapter gives the evidence for each
definition. Parameters keep the paper's letters: alpha is the scale, beta the shape.
"""

from math import inf

from lifedist.distributions.components import Link
from lifedist.distributions.family import Family, compose
from lifedist.distributions.generators import (
    gamma,
    kumaraswamy,
    marshall_olkin,
    poisson,
    proportional_hazards,
    topp_leone,
)

_BASELINE = "inverse_weibull"
_SURVIVAL_POWER = proportional_hazards.using(b="a")
_TILT = marshall_olkin.using(a="theta")

RIVALS: list[Family] = [
    compose(_BASELINE, "weibull", title="Weibull inverse Weibull"),
    # The literature calls this "exponentiated", although the power falls on 1 - G.
    compose(_BASELINE, _SURVIVAL_POWER, title="proportional hazards inverse Weibull"),
    # A power of G only rescales it, so the data cannot separate a from alpha.
    compose(_BASELINE, kumaraswamy, title="Kumaraswamy inverse Weibull"),
    compose(_BASELINE, "beta", title="beta inverse Weibull"),
    compose(
        _BASELINE,
        _SURVIVAL_POWER,
        gamma.using(a="b"),
        name="gamma_extended_inverse_weibull",
        title="gamma extended inverse Weibull",
    ),
    compose(_BASELINE, "transmuted", title="transmuted inverse Weibull"),
    compose(
        _BASELINE,
        marshall_olkin,
        title="Marshall-Olkin inverse Weibull",
        limits={"loglogistic": {"alpha": 0, "a": inf}},
    ),
    compose(
        _BASELINE,
        _TILT,
        proportional_hazards.using(b="lam"),
        name="generalized_marshall_olkin_inverse_weibull",
        title="generalized Marshall-Olkin inverse Weibull",
        order=["alpha", "beta", "lam", "theta"],
    ),
    compose(
        _BASELINE,
        _TILT,
        kumaraswamy,
        title="Kumaraswamy Marshall-Olkin inverse Weibull",
    ),
    compose(
        _BASELINE,
        kumaraswamy,
        _TILT,
        title="Marshall-Olkin Kumaraswamy inverse Weibull",
        order=["alpha", "beta", "theta", "a", "b"],
    ),
    compose(
        _BASELINE,
        poisson.using(lam=Link("lam", positive=True)),
        topp_leone.using(a="theta"),
        title="Topp-Leone Poisson inverse Weibull",
    ),
]
