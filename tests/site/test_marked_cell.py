"""The chapter on vetting must serve a reader who changes its one marked cell."""

from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from scipy import stats

from lifedist import book

CHAPTER = Path(__file__).parents[2] / "chapters" / "build_your_own.ipynb"


@pytest.fixture
def run_with(monkeypatch):
    """Run the cells that depend on the marked one, and return their variables."""
    monkeypatch.setattr(book, "setup", lambda: None)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))

    def run(replacement):
        variables = {}
        for cell in nbformat.read(CHAPTER, 4).cells:
            if "nothing depends on the marked cell" in cell.source:
                return variables
            if cell.cell_type == "code":
                marked = "CHANGE THIS CELL" in cell.source
                exec(replacement if marked else cell.source, variables)
        raise AssertionError("the chapter does not say where the reader's part ends")

    return run


def test_a_censored_sample_on_the_unit_interval(run_with):
    found = run_with(
        'family = ld.define(cdf="x^a", support=(0, 1), name="beta")\n'
        "times = np.linspace(0.02, 0.98, 20) ** 0.5\n"
        "sample = ld.Sample(np.minimum(times, 0.9), times < 0.9)"
    )
    assert not found["is_example"]
    # The hazard a x^(a - 1) / (1 - x^a) is a bathtub for a < 1, and otherwise rises.
    assert set(found["census"].index) == {"rises", "falls, then rises"}
    a = found["result"].params["a"]
    assert found["properties"]["Gini index"] == pytest.approx(1 / (2 * a + 1))
    assert found["properties"]["Shannon entropy"] == pytest.approx(
        stats.powerlaw.entropy(a)
    )
    np.testing.assert_allclose(found["study"]["censored"], 0.2)
    llf = found["ranking"]["llf"]
    assert llf[["beta", "kumaraswamy"]].min() >= llf["PROPOSAL"]  # both contain it


def test_an_unidentified_family_without_a_mean(run_with, capsys):
    found = run_with(
        'family = ld.define(sf="1 / (1 + a * x / b)")\n'
        'sample = ld.datasets.load("ball_bearings")'
    )
    assert not found["report"] and found["result"].status == "unidentified"
    assert (found["estimates"]["upper"] == np.inf).all()
    assert found["properties"]["mean"] == np.inf
    assert "No study: the status is unidentified" in capsys.readouterr().out
