"""Probability paper: axes on which the CDFs of one family are straight lines."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from lifedist.lookup import look_up
from lifedist.presentation.empirical import Array
from lifedist.presentation.labels import distribution, labelled

_LEAST, _MOST = 1e-300, 1 - 1e-16  # 0 and 1 lie off the paper; these stand for them
_TICK_GAP = 1.35  # between the labels of probabilities, in heights of the font
_FONTS_PER_X_TICK, _FONTS_PER_Y_TICK = 3, 2  # the unit of Matplotlib's tick space
_DIGIT = 0.6  # its width, in heights of the font
_FEW_DECADES = 3  # over more, times of 2 and 5 between the powers of ten would crowd
# The probabilities to label, first those that an engineer would miss most.
_TICKS = (
    *(0.1, 0.5, 0.9, 0.01, 0.99, 0.999),
    *(10.0**-power for power in range(3, 13)),
    *(0.9999, 0.99999, 0.999999, 0.05, 0.2, 0.02, 0.3, 0.7, 0.95, 0.8, 0.4, 0.6, 0.98),
    *(digit * 10.0**-power for digit in (5, 2, 3) for power in range(2, 13)),
)


class Paper(NamedTuple):
    title: str
    height: Callable[[Array], Array]  # at which a probability is drawn
    probability: Callable[[Array], Array]  # from the height
    log_time: bool


def _cumhazard(p: Array) -> Array:
    return -np.log1p(-p)


def _from_cumhazard(height: Array) -> Array:
    return -np.expm1(-height)


def _log_cumhazard(p: Array) -> Array:
    return np.log(_cumhazard(p))


def _from_log_cumhazard(height: Array) -> Array:
    return _from_cumhazard(np.exp(height))


def _log_quantile(dist: Any, p: Array) -> Array:
    return np.log(dist.ppf(p))


def _from_log_quantile(dist: Any, height: Array) -> Array:
    return dist.cdf(np.exp(height))


PAPERS = {
    "weibull": Paper("Weibull", _log_cumhazard, _from_log_cumhazard, True),
    "lognormal": Paper("lognormal", special.ndtri, special.ndtr, True),
    "loglogistic": Paper("log-logistic", special.logit, special.expit, True),
    "exponential": Paper("exponential", _cumhazard, _from_cumhazard, False),
    "normal": Paper("normal", special.ndtri, special.ndtr, False),
    "extreme_value": Paper("extreme-value", _log_cumhazard, _from_log_cumhazard, False),
}


def paper_for(given: Any) -> Paper:
    """The paper of that name, or the one on which a model's CDF is straight."""
    if isinstance(given, str):
        return look_up(PAPERS, given, "paper")
    dist = distribution(given)
    if not hasattr(dist, "cumhazard"):
        raise TypeError(
            f"paper must be one of {', '.join(PAPERS)}, a fit result or a "
            f"distribution with its parameters set, not {type(given).__name__}."
        )
    dist.require_single("probability paper")
    maps = partial(_log_quantile, dist), partial(_from_log_quantile, dist)
    return Paper(labelled(dist)[0][0], *maps, log_time=True)


def rule(ax: Axes, paper: Paper) -> None:
    """Give the axes the paper's scales. Their coordinates stay times and fractions."""
    ax.set_yscale("function", functions=(partial(_height, paper), paper.probability))
    ax.yaxis.set_major_locator(_Probabilities())
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(_percentage))
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    ax.set_xscale("log" if paper.log_time else "linear")
    if paper.log_time:
        ax.xaxis.set_major_locator(_Times())
        ax.xaxis.set_major_formatter(ticker.FuncFormatter(_plain_number))
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.grid(True, which="both")


def _height(paper: Paper, p: Array) -> Array:
    return paper.height(np.clip(p, _LEAST, _MOST))


def _percentage(p: float, _: Any) -> str:
    return np.format_float_positional(100 * p, 6, fractional=False, trim="-") + "%"


def _plain_number(x: float, _: Any) -> str:
    return f"{x:,.12g}" if x < 1e7 else np.format_float_scientific(x, 11, trim="-")


class _Probabilities(ticker.Locator):
    """As many round probabilities as have room for their labels."""

    axis: Any

    def __call__(self) -> Any:
        low, high = sorted(self.axis.get_view_interval())
        height = self.axis.get_transform().transform
        lines_of_text = _FONTS_PER_Y_TICK * max(self.axis.get_tick_space(), 1)
        gap = np.ptp(height(np.array([low, high]))) * _TICK_GAP / lines_of_text
        wanted = np.array([p for p in _TICKS if low <= p <= high])
        if len(wanted) < 3:  # a close view, in which the scale is nearly even
            return ticker.MaxNLocator(5).tick_values(low, high)
        chosen: dict[float, float] = {}
        for p, here in zip(wanted, height(wanted), strict=True):
            if all(abs(here - other) >= gap for other in chosen.values()):
                chosen[p] = here
        return np.sort(list(chosen))


class _Times(ticker.Locator):
    """Round times on a logarithmic axis, however short or long it is."""

    axis: Any

    def __call__(self) -> Any:
        low, high = sorted(self.axis.get_view_interval())
        width = _FONTS_PER_X_TICK * max(self.axis.get_tick_space(), 1)
        for times in _round_times(low, high):
            shown = [x for x in times if low <= x <= high]
            gaps = width * np.diff(np.log(shown)) / (np.log(high) - np.log(low))
            digits = np.array([len(_plain_number(x, None)) for x in shown])
            if np.all(gaps >= _DIGIT * (digits[1:] + digits[:-1] + 3) / 2):
                break
        return np.array(shown)


def _round_times(low: float, high: float) -> Iterator[Any]:
    """Ever sparser choices of times to label."""
    decades = np.log10(high) - np.log10(low)
    if decades < 1:
        for count in (8, 5, 3):
            even = ticker.MaxNLocator(count, steps=[1, 2, 5, 10])
            yield even.tick_values(low, high)
        return
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    if decades < _FEW_DECADES:
        yield np.outer(powers, [1, 2, 5]).ravel()
        yield np.outer(powers, [1, 3]).ravel()
    for stride in range(1, max(2, len(powers) // 2 + 1)):
        yield powers[::stride]
