"""Whether the dimensions that parameters declare are true of their family."""

from collections.abc import Callable, Mapping

import numpy as np

from lifedist.autodiff.symbols import Value
from lifedist.distributions.chain import Chain
from lifedist.distributions.parameters import Parameter

_LOG_FACTORS = np.array([-9.0, -0.7, 1.3, 8.0])  # changes of unit, small and large
_ORDINARY = 0.9  # the coordinates tried are smaller than this, far from any limit
_LOG_ODDS = np.linspace(-10, 10, 11)  # both tails, while any formula has digits left
_SAME = 1e-6  # in log-odds; above the rounding of a formula at those probabilities


@np.errstate(all="ignore")
def dimensions_hold(
    parameters: Mapping[str, Parameter], chain: Callable[[Mapping[str, Value]], Chain]
) -> bool:
    """Whether the CDF stays the same when times and parameters change their unit.

    Each change is tried at its own random parameters. A formula that gives NaN there
    is no evidence either way.
    """
    rng, log_factor = np.random.default_rng(0), _LOG_FACTORS[:, None]
    before, after = {}, {}
    for name, parameter in parameters.items():
        coordinate = rng.uniform(-_ORDINARY, _ORDINARY, log_factor.shape)
        value = before[name] = parameter.transform.value(coordinate)
        change = parameter.dimension * log_factor
        is_logarithm = parameter.domain == "log_time"
        after[name] = value + change if is_logarithm else value * np.exp(change)
    t = chain(before).inverse(_LOG_ODDS + 0 * log_factor)
    expected = chain(before).forward(t)[0]
    found = chain(after).forward(t + log_factor)[0]
    return not np.any(abs(found - expected) > _SAME)
