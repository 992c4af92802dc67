"""The verdicts on the Poisson generalized Rayleigh paper, against its own tables."""

import pytest

from lifedist import replication
from lifedist.replication import Verdict

paper = replication.load("poisson_generalized_rayleigh")
TWO_PARAMETERS = ["Gamma", "PE", "GE", "GZ"]


def test_two_parameter_rivals_are_reproduced():
    records = paper.records("Table 2", model=TWO_PARAMETERS)
    assert list(records.verdict) == [Verdict.REPRODUCED] * 20


def test_only_the_estimates_of_table_1_give_the_log_likelihood():
    assert set(paper.records("Text").verdict) == {Verdict.NOT_REPRODUCED}
    record = paper.records("Table 2", model="PGR", quantity="nll").iloc[0]
    assert record.verdict == Verdict.NOT_AT_MAXIMUM
    assert record.at_printed == record.printed


@pytest.mark.parametrize(
    ("quantity", "column"), [("ad", "CvM"), ("ad_p", "CvM p"), ("cvm", "AD")]
)
def test_two_columns_are_swapped(quantity, column):
    models = ["PGR", *TWO_PARAMETERS]
    records = paper.records("Table 3", model=models, quantity=quantity)
    assert set(records.note) == {f"matches the {column} column"}


def test_the_ranking_survives_until_weibull_joins():
    ranking = paper.ranking()
    assert ranking.order_survives
    assert ranking.best == "Weibull (ours)"
