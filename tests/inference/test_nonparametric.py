"""Turnbull's estimate, against its optimality conditions and its special cases."""

import pickle
import re
import tracemalloc

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.duration.survfunc import SurvfuncRight

import lifedist as ld

INF = np.inf


def inspected(seed, n, exact=0.0, late=0.0, digits=9):
    """Units inspected twice; some with exact times, and some that entered late."""
    rng = np.random.default_rng(seed)
    life = 0.01 + rng.weibull(1.5, n).round(digits)
    entry = (life * rng.uniform(0, 0.9, n) * (rng.random(n) < late)).round(digits)
    entry = np.where(entry < life, entry, 0)
    one, two = entry + np.cumsum(0.01 + rng.uniform(0, 1, (2, n)).round(digits), axis=0)
    lower = np.select([life <= one, life <= two], [0, one], two)
    upper = np.select([life <= one, life <= two], [one, two], INF)
    known = rng.random(n) < exact
    lower, upper = np.where(known, life, lower), np.where(known, life, upper)
    return ld.Sample.from_intervals(lower, upper, rng.integers(1, 9, n), entry)


def assert_optimal(sample, estimate):
    """No probability, put at any time at all, would raise the likelihood."""
    ends = np.unique(np.r_[sample.lower, sample.upper, sample.entry])
    ends = ends[np.isfinite(ends)]
    times = np.r_[ends, (ends[1:] + ends[:-1]) / 2, ends[-1] + 1]
    times = np.sort(times[times > estimate.start])
    mass = -np.diff(np.r_[1, estimate.sf(times[:-1]), 0])
    lower, upper, entry = (
        c[:, None] for c in (sample.lower, sample.upper, sample.entry)
    )
    watched = times > entry
    possible = watched & (((times > lower) & (times <= upper)) | (times == upper))
    gain = (sample.weights / (possible @ mass)) @ possible
    loss = (sample.weights / (watched @ mass)) @ watched
    assert np.all(gain <= loss * (1 + 1e-8))
    np.testing.assert_allclose(gain[mass > 1e-12], loss[mass > 1e-12], rtol=1e-8)
    llf = sample.weights @ np.log((possible @ mass) / (watched @ mass))
    assert estimate.llf == pytest.approx(llf)


@pytest.mark.parametrize("late", [0, 0.5])
@pytest.mark.parametrize("exact", [0, 0.3])
@pytest.mark.parametrize(("n", "digits"), [(40, 1), (300, 1), (300, 9)])
def test_it_meets_the_optimality_conditions(n, digits, exact, late):
    for seed in range(3):
        rows = inspected(seed, n, exact, late, digits).to_frame()
        rows.loc[n] = rows["entry"].max() + 0.01, INF, 1, 0  # outlives every entry
        sample = ld.Sample.from_intervals(**rows)
        assert_optimal(sample, ld.turnbull(sample))


def test_with_right_censoring_and_late_entry_it_is_kaplan_meier():
    rng = np.random.default_rng(0)
    time, failed = rng.integers(3, 30, 200), rng.random(200) < 0.6
    entry, counts = rng.integers(1, time), rng.integers(1, 5, 200)
    expected = SurvfuncRight(time, failed, entry=entry, freq_weights=counts)
    estimate = ld.turnbull(ld.Sample(time, failed, counts, entry))
    np.testing.assert_array_equal(estimate.table["lower"], expected.surv_times)
    np.testing.assert_allclose(estimate.table["sf"], expected.surv_prob, atol=1e-13)
    assert estimate.start == 1


def test_with_one_inspection_each_it_pools_adjacent_violators():
    rng = np.random.default_rng(1)
    seen = np.sort(rng.uniform(0, 2, 3000))
    failed, counts = rng.weibull(2, 3000) < seen, rng.integers(1, 5, 3000)
    ends = np.where(failed, 0, seen), np.where(failed, seen, INF)
    estimate = ld.turnbull(ld.Sample.from_intervals(*ends, counts))
    expected = optimize.isotonic_regression(failed, weights=counts).x
    np.testing.assert_allclose(estimate.cdf(seen), expected, atol=1e-9)


def test_left_censoring_is_kaplan_meier_backwards():
    rng = np.random.default_rng(2)
    life, limit = rng.uniform(1, 9, (2, 80))
    time, below = np.maximum(life, limit), life < limit
    mirrored = stats.ecdf(stats.CensoredData.right_censored(-time, below))
    estimate = ld.turnbull(stats.CensoredData.left_censored(time, below))
    expected = mirrored.sf.evaluate(-time - 1e-9)
    np.testing.assert_allclose(estimate.cdf(time), expected, atol=1e-9)


def test_a_self_consistent_estimate_is_not_taken_for_the_maximum():
    # The EM algorithm stays at (1/2, 0, 1/2); the maximum is (1/3, 1/3, 1/3).
    sample = ld.Sample.from_intervals([0, 1, 1, 0, 0, 2], [1, 3, 3, 2, 2, 3])
    np.testing.assert_allclose(ld.turnbull(sample).table["probability"], [1 / 3] * 3)


def test_huge_counts_and_many_rows_need_little_memory():
    rows = inspected(0, 20_000, exact=0.2, late=0.3)
    sample = ld.Sample.from_intervals(
        rows.lower, rows.upper, rows.weights * 1e9, rows.entry
    )
    tracemalloc.start()
    estimate = ld.turnbull(sample)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * len(sample)
    np.testing.assert_allclose(estimate.sf([1, 2]), ld.turnbull(rows).sf([1, 2]))


def test_a_fall_to_zero_before_an_entry_is_told_with_a_start_that_works():
    sample = ld.Sample.from_intervals([0, 3, 4], [1 / 3, 4, INF], [1, 1, 3], [0, 2, 2])
    with pytest.warns(RuntimeWarning, match="falls to zero.* the 4 that") as told:
        assert ld.turnbull(sample).table["sf"].tolist() == [0]
    start = float(re.search(r"start=([\d.]+)", str(told[0].message))[1])
    assert ld.turnbull(sample, start=start).sf(4) == pytest.approx(0.75)


@pytest.mark.parametrize("start", [-1, np.nan, "1", 0.5])
def test_a_start_that_the_data_cannot_serve_is_refused(start):
    with pytest.raises(ValueError, match="start"):
        ld.turnbull(ld.Sample.from_intervals([0, 1], [1, 2]), start=start)


def test_the_smallest_samples():
    assert ld.turnbull(ld.Sample([1, 2], [0, 0])).sf(2) == 1
    assert ld.turnbull([3.0]).sf([2, 3]).tolist() == [1, 0]
    on_entry = ld.turnbull(ld.Sample([2, 2], entry=[2, 2]))
    assert on_entry.table["probability"].tolist() == [1]
    one = pickle.loads(pickle.dumps(ld.turnbull(ld.Sample.from_intervals([1], [2]))))
    np.testing.assert_array_equal(one.cdf([1, 2, np.nan]), [0, 1, np.nan])
