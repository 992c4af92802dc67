"""The monotone maps of the real line that baselines and generators are made of.

A distribution is a chain of steps that leads from log x to the log-odds
z = log(F/S). That one number holds both tails at full precision:
log F = -softplus(-z) and log S = -softplus(z).
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lifedist.autodiff.symbols import Value
from lifedist.distributions.special import (
    expit,
    log_cdf_over_cumhazard,
    log_expm1_exp,
    log_softplus,
    log_softplus_log_slope,
    softplus,
)

__all__ = [
    "Step",
    "expit",
    "flip",
    "from_log_cumhazard",
    "power_of_cdf",
    "power_of_sf",
    "shift",
    "softplus",
    "stretch",
    "to_log_cumhazard",
]


@dataclass(frozen=True)
class Step:
    """An increasing map of the real line onto itself.

    Parameters
    ----------
    forward
        Takes v and returns the image v' and log(dv'/dv). Written with NumPy's
        functions, `softplus` and `expit`, it is differentiated automatically.
    inverse
        Takes v' and returns v. Without it, the step is inverted numerically.
    log_density
        Takes v and returns log(d expit(v')/dv). Optional: a short cut that
        speeds up fitting when the step is the last of its chain.
    closed_form
        For the package's own steps: the name and arguments of the formula that
        `Family.formula` prints in place of `forward`.
    rough_inverse
        For the package's own steps: a quick stand-in for a slow `inverse`, good
        enough to place the starts of a search.
    """

    forward: Callable[[Value], tuple[Value, Value]]
    inverse: Callable[[Value], Value] | None = None
    log_density: Callable[[Value], Value] | None = None
    closed_form: tuple = field(default=(), compare=False, kw_only=True)
    rough_inverse: Callable[[Value], Value] | None = field(default=None, kw_only=True)


def shift(amount: Value) -> Step:
    """The step v + amount."""
    return Step(lambda v: (v + amount, 0.0), lambda v: v - amount)


def stretch(factor: Value) -> Step:
    """The step factor * v, for a positive factor."""
    return Step(lambda v: (v * factor, np.log(factor)), lambda v: v / factor)


#: The step -v, which exchanges F and S. A chain must use it an even number of times.
flip = Step(lambda v: (-v, 0.0), np.negative)

#: The step from the log cumulative hazard to the log-odds: log(exp(exp(v)) - 1).
from_log_cumhazard = Step(
    lambda u: (log_expm1_exp(u), -log_cdf_over_cumhazard(u)),
    log_softplus,
    lambda u: u - np.exp(u),
)

#: The step from the log-odds to the log cumulative hazard.
to_log_cumhazard = Step(
    lambda z: (log_softplus(z), log_softplus_log_slope(z)),
    log_expm1_exp,
)


def power_of_sf(power: Value) -> list[Step]:
    """The steps that raise the survival function to a positive power."""
    return [to_log_cumhazard, shift(np.log(power)), from_log_cumhazard]


def power_of_cdf(power: Value) -> list[Step]:
    """The steps that raise the CDF to a positive power."""
    return [flip, *power_of_sf(power), flip]
