"""The verdicts on the Poisson-Rayleigh paper, against its own tables."""

import numpy as np
import pytest

from lifedist import datasets, replication
from lifedist.replication import Cause, Verdict

paper = replication.load("poisson_rayleigh")
FITTED = ["hiv_nigeria", "glass_fibres_64", "gauge_10mm"]


@pytest.mark.parametrize("table", ["Table 1", "Table 5", "Table 9"])
def test_descriptive_statistics_are_reproduced(table):
    assert list(paper.records(table).verdict) == [Verdict.REPRODUCED] * 10


@pytest.mark.parametrize("data", FITTED)
def test_the_proposed_fit_is_consistent_but_not_the_maximum(data):
    records = paper.records(data=data, model="PRD")
    assert list(records.verdict) == [Verdict.NOT_AT_MAXIMUM] * 11


def test_every_difference_comes_from_a_search_that_stopped_short():
    counts = paper.records().value_counts(["verdict", "cause", "evidence"])
    assert counts.to_dict() == {
        (Verdict.REPRODUCED, "", ""): 39,
        (Verdict.NOT_AT_MAXIMUM, Cause.STOPPED_SHORT, "proved"): 54,
    }


@pytest.mark.parametrize("data", FITTED)
def test_rayleigh_is_reported_in_the_papers_parameter(data):
    x = datasets.load(data).values
    record = paper.records(data=data, model="RD", quantity="estimate:theta").iloc[0]
    assert record.at_maximum_value == pytest.approx(2 / np.mean(x**2), rel=1e-6)


@pytest.mark.parametrize("data", FITTED)
def test_the_ranking_survives_until_a_classical_family_joins(data):
    ranking = paper.ranking(data)
    assert ranking.order_survives
    assert ranking.winners == ("PRD",)
    assert ranking.best.endswith("(ours)")
