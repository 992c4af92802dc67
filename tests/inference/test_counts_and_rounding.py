"""Work follows a sample's rows, not its counts; and rounding must not decide a test."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import lifedist as ld
from lifedist.inference.resampling import Simulator

WEIBULL = ld.family("weibull")(shape=2, scale=10)
FLEET = ld.Sample([10, 20, 30, 36], [1, 1, 1, 0], [30, 55, 90, 2e8])
CENSUS = ld.Sample([1, 2, 3, 5], weights=[1e8, 3e8, 2e8, 1e8])


@pytest.fixture
def little_memory():
    ld.compare([1, 2, 4], ["weibull"])  # imports and kernels are no part of the bill
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


@pytest.mark.usefixtures("little_memory")
def test_huge_counts_cost_nothing():
    for sample in (FLEET, CENSUS):
        row = ld.compare(sample, ["weibull"]).loc["weibull"]
        assert row["status"] == "interior" and row[["ks", "cvm", "ad"]].gt(0).all()
        assert ld.fit(sample, "weibull").bootstrap(5)[1].gt(0).all()
    null, full = ld.fit(FLEET, "exponential"), ld.fit(FLEET, "weibull")
    assert ld.lr_test(null, full, 19)["p_bootstrap"] == 0.05
    with pytest.warns(RuntimeWarning, match="tied"):
        assert ld.gof(full, 19).attrs["refits"] == {"interior": 19}


@pytest.mark.usefixtures("little_memory")
def test_what_needs_every_unit_is_refused_at_once():
    with pytest.raises(ValueError, match="each of 700,000,000 units"):
        ld.fit(CENSUS, "weibull", method="mps")
    with pytest.raises(ValueError, match="each of 700,000,000 units"):
        ld.gof(ld.fit(CENSUS, "weibull"))


@pytest.mark.parametrize("n", [300, 200_000])
def test_counted_statistics_match_scipy_on_the_units(n):
    x = np.round(WEIBULL.rvs(n, 1), 2) + 0.001
    times, counts = np.unique(x, return_counts=True)
    table = ld.gof_statistics(ld.Sample(times, weights=counts), WEIBULL)
    cvm = stats.cramervonmises(x, WEIBULL.cdf)
    assert table.loc["CvM"].tolist() == pytest.approx([cvm.statistic, cvm.pvalue], 1e-4)
    assert table.loc["KS", "statistic"] == pytest.approx(
        stats.kstest(x, WEIBULL.cdf)[0]
    )
    normal = stats.anderson(stats.norm.ppf(WEIBULL.cdf(x)), method="interpolate")
    factor = 1 + 0.75 / n + 2.25 / n**2
    assert table.loc["A*", "statistic"] == pytest.approx(
        normal.statistic * factor, 1e-6
    )


def test_failures_in_a_crowd_follow_the_distribution():
    sample = ld.Sample([1, 2, 3], [1, 0, 0], [1, 20_000, 5], entry=[0, 1.5, 0])
    rows = Simulator(sample, WEIBULL).draw(np.random.default_rng(0), 50)
    assert (rows.weights.sum(axis=1) == sample.nobs).all()
    lives = rows.upper[(rows.entry == 1.5) & np.isfinite(rows.upper)]
    peer = stats.weibull_min(2, scale=10)
    risk = 1 - peer.sf(2) / peer.sf(1.5)
    assert stats.binomtest(len(lives), 50 * 20_000, risk).pvalue > 0.01
    within = stats.truncweibull_min(2, 0.15, 0.2, scale=10)
    assert stats.kstest(lives, within.cdf).pvalue > 0.01


def whole(x):
    return np.maximum(np.round(x), 0.5)


def one_digit(x):
    unit = 10 ** np.floor(np.log10(x))
    return unit * np.round(x / unit)


@pytest.mark.parametrize(
    ("written", "rounding", "end"),
    [(whole, 1, np.inf), (np.ceil, np.ceil, 12), (one_digit, one_digit, np.inf)],
)
def test_gof_warns_of_rounding_and_holds_its_level_when_told(written, rounding, end):
    rng, p = np.random.default_rng(0), []
    for life in WEIBULL.rvs((60, 500), rng):
        sample = ld.Sample(np.where(life < end, written(life), end), life < end)
        result = ld.fit(sample, "weibull")
        p.append(ld.gof(result, 19, rng, rounding=rounding)["p_bootstrap"])
    assert abs(np.mean(p, axis=0) - 0.525).max() < 3 * np.sqrt(1 / 12 / 60)
    with pytest.warns(RuntimeWarning, match="rounding="):
        ld.gof(result, 19)


def test_gof_still_rejects_a_wrong_family_on_rounded_data():
    result = ld.fit(whole(WEIBULL.rvs(500, 0)), "lognormal")
    assert (ld.gof(result, 99, rounding=1)["p_bootstrap"] == 0.01).all()


@pytest.mark.parametrize(
    ("rounding", "message"),
    [(2, "not rounded in this way"), (np.positive, "no range"), (0, "positive number")],
)
def test_a_rounding_that_the_data_contradict_is_refused(rounding, message):
    with pytest.raises(ValueError, match=message):
        ld.gof(ld.fit([2, 3, 4, 4, 6], "weibull"), rounding=rounding)
