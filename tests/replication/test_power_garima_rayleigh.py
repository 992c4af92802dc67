"""The verdicts on the power Garima-Rayleigh paper, against its own tables."""

import numpy as np
import pytest
from scipy import stats

import lifedist as ld
from lifedist import datasets, replication
from lifedist.replication import Cause, Printed, Verdict
from lifedist.replication.power_garima_rayleigh import PAPER, _sample_shape, setting

NAME = "power_garima_rayleigh"
SECOND = "gauge_20mm_shifted_62"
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
    assert ranking.winners == ("PG-L",)
    assert not ranking.winner_survives


def test_the_two_large_families_tie_on_the_second_sample():
    ranking = paper.ranking(SECOND)
    assert set(ranking.winners) == {"PG-R", "PG-L"}
    assert ranking.winner_survives
    assert ranking.order_survives


def test_every_difference_has_a_proved_cause():
    counts = paper.records().value_counts(["verdict", "cause", "evidence"])
    assert counts.to_dict() == {
        (Verdict.REPRODUCED, "", ""): 119,
        (Verdict.NOT_AT_MAXIMUM, Cause.STOPPED_SHORT, "proved"): 26,
        (Verdict.NOT_REPRODUCED, Cause.OWN_ROW, "proved"): 2,
        (Verdict.NOT_REPRODUCED, Cause.OTHER_ROW, "proved"): 1,
    }


def test_three_numbers_of_table_3_are_not_reproduced():
    records = paper.records("Table 3")
    failed = records[records.verdict == Verdict.NOT_REPRODUCED]
    found = list(zip(failed.model, failed.quantity, failed.cause, strict=True))
    assert found == [
        ("PG-R", "aicc", Cause.OWN_ROW),
        ("R", "ks_p", Cause.OWN_ROW),
        ("L", "ks", Cause.OTHER_ROW),
    ]
    assert records.reconstructed.all()


def test_lindleys_printed_distance_holds_at_the_tau_of_the_row_above():
    tau = paper.estimates("PG-L", SECOND)["tau"]
    test = stats.kstest(
        datasets.load(SECOND).values,
        lambda x: 1 - (1 + tau * x / (1 + tau)) * np.exp(-tau * x),
    )
    record = paper.records("Table 3", model="L", quantity="ks").iloc[0]
    assert f"{test.statistic:.4f}" == record.printed
    assert "PG-L" in record.note


def test_two_rows_of_table_1_lean_against_the_papers_text():
    def is_said_to_lean_right(row):
        varied = {"(a)": "alpha", "(c)": "lam"}.get(row[:3])
        return varied is not None and setting(row)[varied] < 1

    records = paper.records("Table 1", quantity="skewness")
    said = records.model.map(is_said_to_lean_right)
    for skewness in (records.printed.astype(float), records.at_printed_value):
        assert list(records.model[said != (skewness > 0)]) == [
            "(a) α=0.5 β=1.5 λ=1.5 σ=3",
            "(c) α=1.5 β=5 λ=1 σ=3.5",
        ]
