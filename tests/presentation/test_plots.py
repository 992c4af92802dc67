"""What the plots draw, read back from the axes and held against SciPy."""

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifedist as ld
from lifedist.presentation import plots

weibull = ld.family("weibull")
DIST, SCIPY = weibull(shape=2, scale=3), stats.weibull_min(2, scale=3)
X = np.sort(SCIPY.rvs(30, random_state=0))
AGAINST_DATA = [plots.ecdf, plots.survival, plots.ks, plots.pp, plots.qq]


@pytest.fixture
def ax():
    return plt.Figure().subplots()


@pytest.fixture(scope="module")
def result():
    return ld.fit(X, "weibull")


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return found.get_data()


def censored_counts(seed):
    """Tied times with censoring and counts, and the same with one row a unit."""
    rng = np.random.default_rng(seed)
    time, counts = rng.integers(1, 12, 25), rng.integers(0, 4, 25)
    event = rng.random(25) < 0.7
    expanded = stats.CensoredData.right_censored(
        np.repeat(time, counts), np.repeat(~event, counts)
    )
    return ld.Sample(time, event, counts), expanded


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("pdf", SCIPY.pdf),
        ("cdf", SCIPY.cdf),
        ("sf", SCIPY.sf),
        ("hazard", lambda x: 2 * x / 9),
        ("cumhazard", lambda x: x**2 / 9),
    ],
)
def test_curves(ax, kind, expected):
    assert plots.curves({"mine": DIST}, kind, ax=ax) is ax
    x, y = line(ax, "mine")
    assert_allclose(y, expected(x))
    assert SCIPY.cdf(x[-1]) - SCIPY.cdf(x[0]) > 0.99
    assert ax.get_ylim()[1] > 0.95 * y.max()


def test_a_pole_does_not_flatten_the_other_curves(ax):
    plots.density([weibull(shape=0.3, scale=3), DIST], ax=ax)
    peak = SCIPY.pdf(3 / np.sqrt(2))
    assert peak < ax.get_ylim()[1] < 5 * peak


def test_a_second_call_keeps_the_first_in_view_and_takes_a_new_style(ax):
    plots.density(weibull(shape=9, scale=3), ax=ax)
    plots.density(DIST, ax=ax)
    first, second = ax.lines
    assert ax.get_ylim()[1] > first.get_ydata().max()
    assert first.get_color() != second.get_color()
    assert first.get_linestyle() != second.get_linestyle()


def test_histogram_counts_the_weights(ax):
    sample = ld.Sample([0.5, 1.5, 3], weights=[1, 5, 4], unit="h")
    plots.histogram(DIST, sample, bins=[0, 1, 2, 4], ax=ax)
    assert_allclose([bar.get_height() for bar in ax.patches], [0.1, 0.5, 0.2])
    assert ax.get_xlabel() == "$x$ (h)"


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@pytest.mark.parametrize("seed", range(5))
def test_kaplan_meier_and_its_band_match_scipy(ax, seed):
    sample, expanded = censored_counts(seed)
    plots.survival(data=sample, alpha=0.1, ax=ax)
    expected = stats.ecdf(expanded).sf
    x, y = line(ax, "Kaplan-Meier")
    assert_allclose(y[1:], expected.evaluate(x[1:]), atol=1e-14)
    band = expected.confidence_interval(0.9, method="log-log")
    corners = ax.collections[0].get_paths()[0].vertices
    for time in x[1:-1][y[1:-1] > 0]:
        drawn = corners[corners[:, 0] == time, 1]
        for limit in (band.low, band.high):
            assert np.isclose(drawn, limit.evaluate(time)).any()


def test_late_entry_conditions_both_data_and_model(ax):
    # At risk: 2 at time 3; 3 at time 4, with the unit that enters and fails there.
    sample = ld.Sample([3, 5, 4, 6], event=[1, 1, 1, 0], entry=[2, 2, 4, 3])
    plots.survival({"model": DIST}, sample, ax=ax)
    assert_allclose(line(ax, "Kaplan-Meier")[1], [1, 1 / 2, 1 / 3, 1 / 6, 1 / 6])
    x, y = line(ax, "model")
    assert_allclose(y, SCIPY.sf(x) / SCIPY.sf(2))
    assert "> 2" in ax.get_ylabel()
    ax.clear()
    plots.qq({"model": DIST}, sample, ax=ax)
    assert_allclose(line(ax, "model")[0][0], SCIPY.isf(0.75 * SCIPY.sf(2)))


@pytest.mark.parametrize("scale", [0.7, 1.4])
def test_ks_marks_scipys_statistic(ax, scale):
    data = np.round(scale * X, 1)
    plots.ks(DIST, data, ax=ax)
    x, y = line(ax, "widest gap")
    expected = stats.kstest(data, SCIPY.cdf)
    assert_allclose(abs(y[1] - y[0]), expected.statistic)
    assert x[0] == expected.statistic_location


def test_pp_and_qq_use_the_middle_of_each_step(ax):
    positions = (np.arange(30) + 0.5) / 30
    plots.pp({"pp": DIST}, X, ax=ax)
    plots.qq({"qq": DIST}, X, ax=ax)
    assert_allclose(line(ax, "pp"), [positions, SCIPY.cdf(X)])
    assert_allclose(line(ax, "qq"), [SCIPY.ppf(positions), X])


def test_ttt_is_the_textbook_statistic(ax):
    x, y = plots.ttt(X, ax=ax).lines[0].get_data()
    assert_allclose(x, np.arange(31) / 30)
    assert_allclose(y[1:], [np.minimum(X, each).sum() / X.sum() for each in X])


def test_ttt_of_censored_exponential_lifetimes_is_the_diagonal(ax):
    life, limit = np.random.default_rng(0).exponential(size=(2, 20_000))
    limit = np.minimum(limit, 1)
    sample = ld.Sample(np.minimum(life, limit), life < limit)
    x, y = plots.ttt(sample, ax=ax).lines[0].get_data()
    assert_allclose(y, x, atol=0.02)


def test_profile_of_the_weibull_shape(ax, result):
    shapes = np.linspace(1.2, 5, 9)
    plots.profile(result, "shape", values=shapes, alpha=0.1, ax=ax)
    # Given the shape, the best scale has a closed form.
    llf = [
        stats.weibull_min.logpdf(X, k, scale=np.mean(X**k) ** (1 / k)).sum()
        for k in shapes
    ]
    assert_allclose(ax.lines[0].get_data(), [shapes, np.array(llf) - result.llf], 1e-5)
    assert_allclose(line(ax, "90% cut-off")[1], -stats.chi2.ppf(0.9, 1) / 2)
    (shade,) = ax.patches
    interval = result.conf_int(0.1, method="profile").loc["shape"]
    assert_allclose([shade.get_x(), shade.get_x() + shade.get_width()], interval, 1e-4)


@pytest.mark.parametrize("plot", [*AGAINST_DATA, plots.histogram, plots.hazard])
def test_a_result_brings_its_data_and_no_setting_changes(plot, result):
    before = dict(mpl.rcParams)
    ax = plot(result)
    ax.figure.canvas.draw()
    plt.close(ax.figure)
    assert result.family.title in ax.get_legend_handles_labels()[1]
    assert dict(mpl.rcParams) == before


@pytest.mark.parametrize("plot", AGAINST_DATA)
def test_a_sample_without_failures_is_refused_before_a_figure_opens(plot):
    figures = plt.get_fignums()
    with pytest.raises(ValueError, match="at least one failure"):
        plot(DIST, ld.Sample([1, 2], [0, 0]))
    assert plt.get_fignums() == figures


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plots.histogram(data=ld.Sample([1, 2], [1, 0])), "censoring"),
        (lambda: plots.histogram(data=X, bins=[1, 2]), "must cover the data"),
        (lambda: plots.ttt(ld.Sample([1, 2], [0, 0])), "at least one failure"),
        (lambda: plots.ttt(ld.Sample([1, 4], entry=[0, 2])), "had failed by 1"),
        (lambda: plots.survival(data=X, alpha=95), "alpha must lie"),
        (lambda: plots.pp(DIST), "no data"),
        (lambda: plots.pp([], X), "at least one"),
        (lambda: plots.ks([DIST, DIST], X), "one model"),
        (lambda: plots.curves(DIST, "ppf"), "kind must be"),
        (lambda: plots.density(weibull), "with its parameters set"),
        (lambda: plots.histogram(X), "go in data="),
        (lambda: plots.profile(DIST, "shape"), "fit result"),
    ],
)
def test_refusals(draw, message):
    with pytest.raises((ValueError, TypeError), match=message):
        draw()


def test_results_on_different_samples_are_refused(result):
    with pytest.raises(ValueError, match="different samples"):
        plots.ecdf([result, ld.fit(2 * X, "weibull")])
