"""Probability paper, and the plots of inspection data."""

import pickle
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import lifedist as ld
from lifedist import plots

weibull = ld.family("weibull")
DIST, SCIPY = weibull(shape=2, scale=3), stats.weibull_min(2, scale=3)
X = np.sort(SCIPY.rvs(30, random_state=0))
# 10 units, of which 10%, 40% and 80% had failed by the three inspections.
INSPECTED = ld.Sample.from_intervals([0, 1, 2, 4], [1, 2, 4, np.inf], [1, 3, 4, 2])


@pytest.fixture
def ax():
    return plt.Figure().subplots()


def points(ax):
    return [line for line in ax.lines if line.get_linestyle() == "None"]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("paper", "straight"),
    [
        ("weibull", stats.weibull_min(0.7, scale=5)),
        ("lognormal", stats.lognorm(0.5, scale=2)),
        ("loglogistic", stats.fisk(3, scale=2)),
        ("exponential", stats.expon(1, 2)),
        ("normal", stats.norm(10, 2)),
        ("extreme_value", stats.gumbel_l(10, 1)),
        (ld.family("gamma")(shape=3, scale=1), stats.gamma(3, scale=7)),
    ],
)
def test_a_familys_cdf_is_straight_on_its_paper(paper, straight, ax):
    plots.probability(data=X, paper=paper, ax=ax)
    p = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
    page = ax.transData.transform(np.column_stack([straight.ppf(p), p]))
    slopes = np.diff(page[:, 1]) / np.diff(page[:, 0])
    np.testing.assert_allclose(slopes, slopes[0], rtol=1e-8)
    np.testing.assert_allclose(ax.transData.inverted().transform(page)[:, 1], p)
    assert pickle.loads(pickle.dumps(ax)).get_ylim() == ax.get_ylim()


@pytest.mark.parametrize(
    ("data", "times", "failed"),
    [
        (X, X, (np.arange(30) + 0.5) / 30),
        (ld.Sample([1, 2, 3, 4], [1, 0, 1, 0]), [1, 3], [1 / 8, 7 / 16]),
        (ld.Sample([1, 2, 3], [1, 1, 0], [2e9, 2e9, 6e9]), [1, 2], [0.1, 0.3]),
        (ld.Sample([1, 3, 4], entry=[0, 0, 2]), [1, 3, 4], [1 / 4, 5 / 8, 7 / 8]),
        (INSPECTED, [1, 2, 4], [0.1, 0.4, 0.8]),
        (ld.Sample.from_intervals([0, 1], [1, 2]), [1], [0.5]),
    ],
)
def test_plotting_positions(data, times, failed, ax):
    (drawn,) = plots.probability(data=data, ax=ax).lines
    np.testing.assert_allclose(drawn.get_data(), [times, failed])
    assert ax.get_xlim()[0] < min(times) <= max(times) < ax.get_xlim()[1]
    assert 0 < ax.get_ylim()[0] < min(failed) <= max(failed) < ax.get_ylim()[1] < 1


def test_late_entry_is_made_up_by_the_model(ax):
    p = (np.arange(20) + 0.5) / 20
    life = SCIPY.isf((1 - p) * SCIPY.sf(2))
    plots.probability(DIST, ld.Sample(life, entry=np.full(20, 2)), ax=ax)
    np.testing.assert_allclose(points(ax)[0].get_ydata(), SCIPY.cdf(life))
    assert "adjusted for entry at 2" in legend(ax)[1]


def test_the_line_and_band_of_an_exponential_fit(ax):
    plots.probability(ld.fit(X, "exponential"), alpha=0.1, ax=ax)
    assert "exponential paper" in ax.get_ylabel()
    x, p = ax.lines[0].get_data()
    np.testing.assert_allclose(x, -np.log1p(-p) * X.mean(), rtol=1e-6)
    x, p = ax.collections[0].get_paths()[0].vertices.T
    away = abs(np.log(x / (-np.log1p(-p) * X.mean())))
    np.testing.assert_allclose(away, stats.norm.isf(0.05) / np.sqrt(30), rtol=1e-5)


def test_a_fit_without_errors_says_that_it_has_no_band(ax):
    plots.probability(ld.fit(X, weibull, method="mps"), ax=ax)
    assert legend(ax) == ["Weibull (no band)"]
    assert not ax.collections


def test_each_group_has_its_own_points_in_the_colour_of_its_line(ax):
    fits = {"a": ld.fit(X, weibull), "b": ld.fit(2 * X, weibull)}
    plots.probability(fits | {"a again": ld.fit(X, "gamma")}, ax=ax)
    colours = {line.get_label(): line.get_color() for line in ax.lines}
    assert [line.get_color() for line in points(ax)] == [colours["a"], colours["b"]]
    np.testing.assert_allclose([line.get_xdata() for line in points(ax)], [X, 2 * X])
    assert len(ax.collections) == 3
    keys = [handle.get_marker() for handle in ax.get_legend().legend_handles]
    assert keys == ["o", "None", "s"]


def test_groups_of_data_pair_with_models_by_label(ax):
    data = {20: X, 10: ld.Sample([5, 5], [0, 0]), 30: X / 2}
    plots.probability({10: DIST, 20: DIST}, data, ax=ax)
    assert legend(ax) == ["20", "10", "10: no failures", "30"]
    assert len({line.get_color() for line in points(ax)}) == 3


@pytest.mark.parametrize("times", [X, X * 1e4, X * 1e-6, 100 + X, X**8, [5.0]])
def test_labels_are_percentages_and_times_that_do_not_overlap(times):
    ax = plt.Figure(figsize=(3.7, 3)).subplots()
    plots.probability(data=times, ax=ax).figure.draw_without_rendering()
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert len(boxes) >= 2
        assert not any(a.overlaps(b) for a, b in pairwise(boxes))
    percentages = [float(t.get_text().removesuffix("%")) for t in ax.get_yticklabels()]
    np.testing.assert_allclose(percentages, 100 * ax.get_yticks())
    shown = [float(t.get_text().replace(",", "")) for t in ax.get_xticklabels()]
    np.testing.assert_allclose(shown, ax.get_xticks())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "at least one"),
        ({"data": X, "paper": "weibul"}, "weibull"),
        ({"data": X, "paper": weibull}, "parameters set"),
        ({"data": X, "alpha": 95}, "alpha"),
        ({"data": ld.Sample([1], [0])}, "at least one failure"),
        ({"data": ld.Sample.from_intervals([1], [2])}, "no point"),
    ],
)
def test_refusals_come_before_a_figure_opens(arguments, message):
    figures = plt.get_fignums()
    with pytest.raises((ValueError, TypeError), match=message):
        plots.probability(**arguments)
    assert plt.get_fignums() == figures


@pytest.mark.parametrize("data", [INSPECTED, ld.turnbull(INSPECTED)])
def test_inspection_data_get_every_plot_of_the_data(data):
    def drawn(plot, *models):
        return plot(*models, data, ax=plt.Figure().subplots()).lines[0]

    times, failed = np.array([1, 2, 4]), np.array([0.1, 0.4, 0.8])
    line = drawn(plots.survival, DIST)
    assert line.get_label() == "Turnbull"
    np.testing.assert_allclose(np.interp(times, *line.get_data()), 1 - failed)
    line = drawn(plots.ecdf, DIST)
    np.testing.assert_allclose(np.interp(times, *line.get_data()), failed)
    expected = [failed, SCIPY.cdf(times)]
    np.testing.assert_allclose(drawn(plots.pp, DIST).get_data(), expected)
    expected = [SCIPY.ppf(failed), times]
    np.testing.assert_allclose(drawn(plots.qq, DIST).get_data(), expected)
    widest = abs(failed - SCIPY.cdf(times)).max()
    assert np.ptp(drawn(plots.ks, DIST).get_ydata()) == pytest.approx(widest)
    areas = np.array([0, 0.95, 1.7, 2.5])
    np.testing.assert_allclose(drawn(plots.ttt).get_ydata(), areas / 2.5)
