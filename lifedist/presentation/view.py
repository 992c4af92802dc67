"""The frame of a plot: its axes, the range that they show, and their labels."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from lifedist.presentation.empirical import Array
from lifedist.presentation.style import STYLE

_POINTS = 500
_MAX_BINS = 200  # narrower bars would be lost behind their own edges


def spanning(lower: float, upper: float) -> Array:
    """Span a range with a margin, from just above zero if that is near."""
    margin = 0.05 * ((upper - lower) or upper)
    if lower > upper / 4:
        return np.linspace(lower - margin, upper + margin, _POINTS)
    grid = np.linspace(0, upper + margin, _POINTS)
    grid[0] = grid[1] / 10
    return grid


def bin_edges(values: Array, bins: Any) -> Array:
    """NumPy's edges, but a bounded number from a rule, whatever the outliers."""
    if not isinstance(bins, str):
        return np.histogram_bin_edges(values, bins)
    if bins in ("auto", "fd"):  # these take the width from the quartiles alone
        width = 2 * np.ptp(np.percentile(values, [25, 75])) / len(values) ** (1 / 3)
        if 0 < _MAX_BINS * width < np.ptp(values):
            bins = min(int(np.ceil(2 * np.sqrt(len(values)))), _MAX_BINS)
    edges = np.histogram_bin_edges(values, bins)
    return edges if len(edges) <= _MAX_BINS else bin_edges(values, _MAX_BINS)


def height(y: Array) -> float:
    """How high the view must reach to show a curve, a pole at its left end aside."""
    y = y[np.isfinite(y)]
    if y.size == 0:
        return 0.0
    return float(min(y.max(), 1.5 * y[y.size // 30 :].max()))


def show_up_to(ax: Axes, top: float) -> None:
    """Start the y axis at zero, keeping in view what an earlier call drew."""
    if ax.get_yscale() == "linear" and top > 0:
        earlier = 0 if ax.get_autoscaley_on() else ax.get_ylim()[1]
        ax.set_ylim(0, max(1.05 * top, earlier))


def prepared(ax: Axes | None) -> Axes:
    """Return axes whose next lines take the book's colours and dashes."""
    if ax is None:
        with plt.rc_context(STYLE):
            _, ax = plt.subplots()
    if not ax.lines:
        ax.set_prop_cycle(STYLE["axes.prop_cycle"])
    return ax


def finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", edgecolor="none", handlelength=2.6)
    return ax
