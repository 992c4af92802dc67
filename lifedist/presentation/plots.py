"""Plots of distributions, of fits against their data, and of profile likelihoods.

Every function takes an optional ``ax`` and returns the axes that it drew on.

``models`` is a fit result, a distribution, a list of them, or a mapping from
legend labels to them. Only such a label may hold mathtext; titles, names and units stay
text. ``data`` defaults to the sample that the results were fitted to. Right censoring,
counts and late entry are drawn through the Kaplan-Meier estimate; with late entry, data
and models alike are conditional on survival to the earliest entry. Left- and
interval-censored samples are drawn through Turnbull's estimate, and what
``lifedist.turnbull`` returns may itself be the ``data``.

``STYLE`` holds the book's Matplotlib settings, for ``plt.style.use``.
"""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lifedist.presentation.arguments import (
    Data,
    Lines,
    as_data,
    distributions,
    models_and_data,
    sample_of,
)
from lifedist.presentation.empirical import Array, Steps, steps_of
from lifedist.presentation.labels import labelled, quantity, symbol
from lifedist.presentation.probability import probability
from lifedist.presentation.residuals import cox_snell
from lifedist.presentation.style import (
    COLOURS,
    DATA_COLOUR,
    FILL_COLOUR,
    GUIDE_COLOUR,
    MARKERS,
    STYLE,
)
from lifedist.presentation.view import (
    bin_edges,
    finish,
    height,
    prepared,
    show_up_to,
    spanning,
)

__all__ = [
    "COLOURS",
    "STYLE",
    "cox_snell",
    "curves",
    "density",
    "ecdf",
    "hazard",
    "histogram",
    "ks",
    "pp",
    "probability",
    "profile",
    "qq",
    "survival",
    "ttt",
]

_KINDS = {
    "pdf": "density $f(x)$",
    "cdf": "probability $F(x)$",
    "sf": "survival $S(x)$",
    "hazard": "hazard $h(x)$",
    "cumhazard": "cumulative hazard $H(x)$",
}
_GUIDE: dict[str, Any] = {"color": GUIDE_COLOUR, "linestyle": "-", "linewidth": 1}
_DATA: dict[str, Any] = {"color": DATA_COLOUR, "linestyle": "-", "linewidth": 1.2}


def curves(
    models: Any,
    kind: str = "pdf",
    *,
    x: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one function of each model.

    Parameters
    ----------
    models : result, distribution, list or mapping
        What to draw.
    kind : {"pdf", "cdf", "sf", "hazard", "cumhazard"}
        Which function.
    x : array_like, optional
        Where to evaluate it; by default, over the bulk of all the models.
    ax : Axes, optional
        Where to draw; by default, on a new figure.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import lifedist as ld
    >>> weibull = ld.family("weibull")
    >>> shapes = [weibull(shape=k, scale=1) for k in (0.5, 1, 2)]
    >>> ax = ld.plots.curves(shapes, "hazard")
    >>> ax.lines[0].get_label()
    'shape = 0.5, scale = 1'
    >>> plt.close(ax.figure)
    """
    if kind not in _KINDS:
        raise ValueError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}.")
    pairs = labelled(models)
    lines = distributions(pairs, needed=True)
    if x is None:
        # The second bound keeps a heavy tail from squeezing the rest into a corner.
        ends = [min(dist.isf(0.005), 3 * dist.isf(0.1)) for _, dist in lines]
        grid = spanning(min(dist.ppf(0.001) for _, dist in lines), max(ends))
    else:
        grid = np.asarray(x, dtype=float)
        if grid.ndim != 1 or grid.size < 2:
            raise ValueError("x must be a sequence of at least two points.")
        ends = [np.inf] * len(lines)
    ax = prepared(ax)
    top = 0.0
    for (label, dist), end in zip(lines, ends, strict=True):
        y = getattr(dist, kind)(grid)
        ax.plot(grid, y, label=label)
        top = max(top, height(y[grid <= end]))
    show_up_to(ax, 1.0 if kind in ("cdf", "sf") else top)
    return finish(ax, quantity(getattr(pairs[0][1], "sample", None)), _KINDS[kind])


def density(models: Any, *, x: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """Draw the density of each model; see `curves`."""
    return curves(models, "pdf", x=x, ax=ax)


def hazard(models: Any, *, x: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """Draw the hazard of each model; see `curves`."""
    return curves(models, "hazard", x=x, ax=ax)


def histogram(
    models: Any = None, data: Any = None, *, bins: Any = "auto", ax: Axes | None = None
) -> Axes:
    """Draw a complete sample's histogram under the models' densities.

    `bins` is as in `numpy.histogram`, but must cover every observation. A rule,
    such as "auto", gives at most 200 bins.
    """
    lines, data = models_and_data(models, data)
    sample = sample_of(data)
    if not sample.is_complete:
        raise ValueError(
            "A histogram would misrepresent a sample with censoring or late entry. "
            "Use ld.plots.survival."
        )
    values, counts = (a[sample.weights > 0] for a in (sample.lower, sample.weights))
    edges = bin_edges(values, bins)
    if values.min() < edges[0] or values.max() > edges[-1]:
        raise ValueError(
            f"The bins must cover the data, which run from {values.min():g} "
            f"to {values.max():g}."
        )
    heights, _ = np.histogram(values, edges, weights=counts, density=True)
    ax = prepared(ax)
    ax.bar(
        edges[:-1],
        heights,
        np.diff(edges),
        align="edge",
        color=FILL_COLOUR,
        edgecolor="white",
    )
    grid = spanning(edges[0], edges[-1])
    top = heights.max()
    for label, dist in lines:
        y = dist.pdf(grid)
        ax.plot(grid, y, label=label)
        top = max(top, height(y))
    show_up_to(ax, top * (1 + 0.08 * min(len(lines), 4)))  # room for the legend
    return finish(ax, quantity(sample), _KINDS["pdf"])


def ecdf(models: Any = None, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw the empirical CDF with the models' CDFs."""
    lines, data = models_and_data(models, data)
    steps = steps_of(data)
    return _staircase(prepared(ax), lines, data, steps, "cdf")


def survival(
    models: Any = None,
    data: Any = None,
    *,
    alpha: float | None = 0.05,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Kaplan-Meier estimate with the models' survival functions.

    Ticks mark censoring times. The shading is the estimate's pointwise
    ``1 - alpha`` interval (Greenwood's variance on the log-log scale);
    ``alpha=None`` leaves it out.

    Left or interval censoring gives Turnbull's estimate, which has no such interval.
    It crosses a box wherever the data do not say when the failures came.
    """
    lines, data = models_and_data(models, data)
    steps = steps_of(data)
    band = None if alpha is None else steps.band(alpha)
    ax = prepared(ax)
    if alpha and band:
        lower, upper = band
        ax.fill_between(
            np.repeat(np.r_[steps.times, steps.end], 2)[1:-1],
            np.repeat(lower, 2),
            np.repeat(upper, 2),
            color=FILL_COLOUR,
            alpha=0.7,
            linewidth=0,
            label=f"{100 * (1 - alpha):g}% pointwise interval",
        )
    return _staircase(ax, lines, data, steps, "sf")


def ks(model: Any, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Mark the Kolmogorov-Smirnov distance: the widest gap between two CDFs.

    Under censoring it is the widest gap from the Kaplan-Meier estimate, up to the
    last time observed, or from Turnbull's where that is determined.
    """
    lines, data = models_and_data(model, data, needed=True)
    if len(lines) > 1:
        raise ValueError("A Kolmogorov-Smirnov plot takes one model at a time.")
    steps = steps_of(data)
    x = np.r_[steps.since, steps.times, steps.end]
    observed = 1 - np.r_[steps.before, steps.after, steps.after[-1]]
    fitted = 1 - _survival(lines[0][1], x, steps)
    i = np.argmax(abs(observed - fitted))
    ax = prepared(ax)
    ax.plot(
        [x[i], x[i]],
        [observed[i], fitted[i]],
        color=COLOURS[1],
        linestyle="-",
        linewidth=2.5,
        marker="_",
        markersize=10,
        zorder=3,
        label=f"widest gap, $D$ = {abs(observed[i] - fitted[i]):.4f}",
    )
    return _staircase(ax, lines, data, steps, "cdf")


def pp(models: Any, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw fitted against empirical probabilities, one point a distinct failure time.

    The empirical probability is the middle of the ECDF's step, (i - 1/2)/n if there
    are no ties. Failures found at inspections give Turnbull's estimate at the end of
    each of its intervals, unless it is 1 there.
    """
    lines, data = models_and_data(models, data, needed=True)
    steps = steps_of(data)
    times, observed = steps.positions()
    ax = prepared(ax)
    for (label, dist), marker in zip(lines, cycle(MARKERS)):
        fitted = 1 - _survival(dist, times, steps)
        _points(ax, 1 - observed, fitted, marker, label)
    reach = 1 - steps.after[-1]
    ax.plot([0, reach], [0, reach], zorder=1, **_GUIDE)
    return finish(ax, "empirical probability", "fitted probability")


def qq(models: Any, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw the failure times against fitted quantiles, at the positions of `pp`."""
    lines, data = models_and_data(models, data, needed=True)
    steps = steps_of(data)
    times, observed = steps.positions()
    ax = prepared(ax)
    for (label, dist), marker in zip(lines, cycle(MARKERS)):
        _points(ax, dist.isf(observed * dist.sf(steps.start)), times, marker, label)
    ax.plot(times[[0, -1]], times[[0, -1]], zorder=1, **_GUIDE)
    sample = sample_of(data)
    return finish(ax, quantity(sample, "fitted quantile"), quantity(sample, "observed"))


def ttt(data: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the scaled total time on test, which shows the shape of the hazard.

    A concave curve means a rising hazard, a convex one a falling hazard, and
    convex then concave a bathtub. Under censoring, both axes come from the
    Kaplan-Meier estimate and are scaled to one at the last failure. Turnbull's
    estimate has the failures of each of its intervals spread evenly over it.
    """
    steps = steps_of(as_data(data))
    spans = steps.before * np.diff(steps.times, prepend=steps.start)
    lost = (steps.before - steps.after) * (steps.times - steps.since) / 2
    total = np.cumsum(spans - lost)
    failed = 1 - steps.after
    ax = prepared(ax)
    ax.plot(np.r_[0, failed / failed[-1]], np.r_[0, total / total[-1]], marker=".")
    if not any(line.get_label() == "constant hazard" for line in ax.lines):
        ax.plot([0, 1], [0, 1], zorder=1, label="constant hazard", **_GUIDE)
    xlabel = "fraction failed" + ", scaled" * bool(steps.after[-1] > 0)
    return finish(ax, xlabel, "scaled total time on test")


def profile(
    result: Any,
    name: str | None = None,
    *,
    values: ArrayLike | None = None,
    alpha: float = 0.05,
    ax: Axes | None = None,
) -> Axes:
    """Draw a profile log-likelihood relative to its maximum.

    Parameters
    ----------
    result : fit result or profile
        A result, or what its ``profile`` method returned.
    name : str
        With a result, the parameter to profile.
    values : array_like, optional
        With a result, where to evaluate the profile.
    alpha : float
        The cut-off is drawn, and the interval shaded, at level ``1 - alpha``.
    ax : Axes, optional
        Where to draw.
    """
    if hasattr(result, "profile") and name is not None:
        curve = result.profile(name, values=values)
    elif hasattr(result, "cutoff") and name is None and values is None:
        curve = result
    else:
        raise TypeError(
            "Give a fit result and a parameter's name, or a profile and nothing more."
        )
    llf = curve.table["llf"].sort_index()
    x, y = llf.index.to_numpy(float), llf.to_numpy(float) - curve.llf
    cutoff = curve.cutoff(alpha) - curve.llf
    ax = prepared(ax)
    ax.plot(x, y)
    ax.axhline(cutoff, label=f"{100 * (1 - alpha):g}% cut-off", **_GUIDE)
    for lower, upper in curve.intervals(alpha):
        if lower < x[-1] and upper > x[0]:
            span = max(lower, x[0]), min(upper, x[-1])
            ax.axvspan(*span, color=FILL_COLOUR, alpha=0.5, linewidth=0, zorder=0)
    if x[0] <= curve.estimate <= x[-1]:
        height = curve.fitted_llf - curve.llf
        ax.plot(curve.estimate, height, "o", color=DATA_COLOUR, label="estimate")
    if x[0] > 0 and x[-1] > 50 * x[0]:
        ax.set_xscale("log")
    elif x[0] <= 0 and max(-x[0], x[-1]) > 100 * max(1, abs(np.median(x))):
        ax.set_xscale("symlog")
    ax.margins(x=0)
    depth = np.min(y, initial=1.25 * cutoff, where=np.isfinite(y))
    ax.set_ylim(max(1.05 * depth, 3 * cutoff), -0.15 * cutoff)
    return finish(ax, symbol(curve.name), r"profile $\ell - \ell_{\max}$")


def _survival(dist: Any, x: Array, steps: Steps) -> Array:
    """A model's survival, under the same condition as the Kaplan-Meier estimate."""
    return np.exp(dist.logsf(x) - dist.logsf(steps.start))


def _staircase(ax: Axes, lines: Lines, data: Data, steps: Steps, kind: str) -> Axes:
    """Draw the empirical and the fitted "sf" or "cdf"."""

    def oriented(survival: Array) -> Array:
        return survival if kind == "sf" else 1 - survival

    sample = sample_of(data)
    grid = spanning(steps.start or steps.since[0], steps.end)
    grid = np.r_[steps.start, grid[grid > steps.start]] if steps.start else grid
    x = np.r_[min(grid[0], steps.times[0]), steps.times, steps.end]
    y = np.r_[1.0, steps.after, steps.after[-1]]
    if steps.after[-1] == 0:
        x[-1] = grid[-1]
    label = "empirical" if sample.is_complete and kind == "cdf" else steps.name
    if np.all(steps.since == steps.times):
        ax.step(x, oriented(y), where="post", label=label, **_DATA)
    else:
        corners = np.column_stack([steps.since, steps.times]).ravel()
        x = np.r_[min(x[0], corners[0]), corners, x[-1]]
        ax.plot(x, oriented(np.repeat(y[:-1], 2)), label=label, **_DATA)
        _boxes(ax, steps, oriented(steps.before), oriented(steps.after))
    if steps.censored.size:
        ticks = oriented(steps.at(steps.censored))
        ax.plot(steps.censored, ticks, "|", color=DATA_COLOUR, ms=7, label="censored")
    for label, dist in lines:
        ax.plot(grid, oriented(_survival(dist, grid, steps)), label=label)
    given = f", given $X$ > {steps.start:g}" if steps.start else ""
    return finish(ax, quantity(sample), _KINDS[kind] + given)


def _boxes(ax: Axes, steps: Steps, before: Array, after: Array) -> None:
    """Shade the intervals within which Turnbull's estimate could take any course."""
    gap = np.full(len(before), np.nan)  # keeps each box apart from the next
    wide = steps.since < steps.times
    ax.fill_between(
        np.column_stack([steps.since, steps.times, gap])[wide].ravel(),
        np.repeat(before[wide], 3),
        np.repeat(after[wide], 3),
        color=FILL_COLOUR,
        linewidth=0,
        label="undetermined",
    )


def _points(ax: Axes, x: Array, y: Array, marker: str, label: str) -> None:
    ax.plot(x, y, linestyle="none", marker=marker, ms=4, mfc="none", label=label)
