"""The counts of the whole ledger, and the README's summary of them."""

from pathlib import Path

import pytest

from lifedist import replication
from lifedist.replication import Cause, Verdict

COUNTS = {
    Verdict.REPRODUCED: {"": 265},
    Verdict.NOT_AT_MAXIMUM: {
        Cause.STOPPED_SHORT: 222,
        Cause.OTHER_LIST: 22,
        Cause.CANCELLATION: 20,
        Cause.INDEFINITE_HESSIAN: 14,
    },
    Verdict.NOT_REPRODUCED: {
        Cause.EXCHANGED: 80,
        Cause.HESSIAN_ROUNDING: 53,
        Cause.OWN_ROW: 13,
        Cause.BELOW_BOUND: 10,
        Cause.WHOLE_NUMBER: 10,
        Cause.OTHER_ROW: 9,
        Cause.MISPRINT: 1,
        Cause.ROUNDED_TWICE: 1,
        Cause.UNEXPLAINED: 13,
    },
    Verdict.NOT_CHECKABLE: {
        Cause.LIST_UNKNOWN: 79,
        Cause.STARTS_UNKNOWN: 17,
        Cause.ESTIMATES_UNKNOWN: 14,
        Cause.UNIDENTIFIED: 9,
    },
}


@pytest.fixture(scope="module")
def ledger():
    return replication.ledger()


@pytest.mark.parametrize("verdict", Verdict)
def test_the_counts_by_cause(ledger, verdict):
    causes = ledger.cause[ledger.verdict == verdict]
    assert causes.value_counts().to_dict() == COUNTS[verdict]


def test_lists_that_are_not_measurements_say_so(ledger):
    for data, word in [
        ("glass_simulated_63", "simulated"),
        ("carbon_recalled_100", "model-recalled"),
    ]:
        notes = ledger.note[ledger.fitted_to == data]
        assert len(notes) == 22 and notes.str.contains(word).all()


def test_the_readme_has_these_counts(ledger):
    readme = " ".join(
        (Path(__file__).parents[2] / "README.md").read_text("utf-8").split()
    )
    same, follow, wrong, unknown = ((ledger.verdict == v).sum() for v in Verdict)
    unexplained = (ledger.cause == Cause.UNEXPLAINED).sum()
    assert (
        f"{len(ledger)} numbers that the papers print, {same} match our results, "
        f"{follow} more" in readme
    )
    assert f"{unknown} cannot be checked. Of the {wrong} that" in readme
    assert f"all but {unexplained} have" in readme
