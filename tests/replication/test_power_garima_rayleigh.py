"""The verdicts on the power Garima-Rayleigh paper, against its own tables."""

import numpy as np
import pytest
from scipy import stats

import lifedist as ld
from lifedist import replication
from lifedist.replication import Printed, Verdict
from lifedist.replication.power_garima_rayleigh import PAPER, _sample_shape, setting

NAME = "power_garima_rayleigh"
paper = replication.load(NAME)


def test_sample_shape_has_the_textbook_moments_for_normal_data():
    n, mu = 10**4, [stats.norm.moment(r) for r in range(9)]
    assert _sample_shape(3, mu, n) == pytest.approx((0, 6 / n))
    mean, variance = _sample_shape(4, mu, n)
    assert mean == pytest.approx(3 * (n - 1) / (n + 1), abs=10 / n**2)
    assert variance == pytest.approx(24 / n)


def test_sample_shape_matches_a_simulation_of_skewed_data():
    n, dist = 500, stats.beta(1, 3)
    mu = [dist.expect(lambda x, r=r: ((x - 0.25) / dist.std()) ** r) for r in range(9)]
    samples = dist.rvs((10_000, n), random_state=0)
    skewness = stats.skew(samples, axis=1)
    mean, variance = _sample_shape(3, mu, n)
    error = 3 * stats.sem(skewness)
    assert abs(skewness.mean() - mean) < error < abs(skewness.mean() - mu[3])
    assert skewness.var() == pytest.approx(variance, rel=0.05)


def test_table_1_is_reproduced_with_the_noise_that_it_should_have():
    records = paper.records("Table 1")
    assert list(records.verdict) == [Verdict.REPRODUCED] * 96
    numbers = [Printed(*row) for row in records.iloc[:, :6].to_numpy()]
    checks = map(PAPER.checks["Table 1"], numbers)
    z = [(n.value - c.value) / c.error for n, c in zip(numbers, checks, strict=True)]
    assert 0.8 < np.std(z) < 1.2


def test_the_most_skewed_row_agrees_with_adaptive_quadrature():
    row = "(c) α=1.5 β=5 λ=0.3 σ=3.5"
    dist = ld.family(NAME)(**setting(row))
    records = paper.records("Table 1", model=row, quantity=["mean", "variance"])
    assert list(records.at_printed_value) == pytest.approx([dist.mean(), dist.var()])


def test_the_rival_wins_once_it_is_at_its_maximum():
    ranking = paper.ranking("gauge_10mm")
    assert ranking.printed[:2] == ("PG-R", "PG-L")
    assert ranking.refitted[:2] == ("PG-L", "PG-R")


def test_three_numbers_of_table_3_are_not_reproduced():
    records = paper.records("Table 3")
    failed = records[records.verdict == Verdict.NOT_REPRODUCED]
    found = list(zip(failed.model, failed.quantity, strict=True))
    assert found == [("PG-R", "aicc"), ("R", "ks_p"), ("L", "ks")]
    assert records.reconstructed.all()
