"""The verdicts on the Poisson Chen paper, against its own tables."""

import pytest

from lifedist import replication
from lifedist.replication import Verdict

paper = replication.load("poisson_chen")


def test_the_carbon_fibres_fit_is_the_maximum():
    records = paper.records("Table 5", model=["PC", "PE", "Chen"])
    assert list(records.verdict) == [Verdict.REPRODUCED] * 15


def test_the_10_mm_fit_stops_short():
    records = paper.records("Table 2", model="PC")
    assert list(records.verdict) == [Verdict.NOT_AT_MAXIMUM] * 5


def test_every_printed_standard_error_is_too_small():
    records = paper.records(quantity=["se:alpha", "se:beta", "se:lam"])
    assert len(records) == 6
    assert (records.printed.astype(float) < records.at_printed_value).all()


@pytest.mark.parametrize("table", ["Table 3", "Table 6"])
def test_two_columns_are_swapped(table):
    records = paper.records(table, model=["PC", "EP", "Chen"], quantity="ad")
    assert set(records.note) == {"matches the CvM column"}


def test_poisson_exponential_wins_the_papers_own_list_at_10_mm():
    ranking = paper.ranking("gauge_10mm")
    assert ranking.printed[0] == ranking.refitted[0] == "PE"
