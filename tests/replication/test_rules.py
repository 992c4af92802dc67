"""The verdict rules, on small invented papers whose numbers come from SciPy."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from invented import (
    MU,
    SIGMA,
    X,
    invented,
    judged,
    lognormal_row,
    number,
    without_estimates,
)
from scipy import stats

from lifedist import replication
from lifedist.replication import Model, Paper, Recomputed, Replication, Verdict
from lifedist.replication.digits import write
from lifedist.replication.printed import parse_printed

HEADER = "paper,table,data,model,quantity,printed"


@pytest.mark.parametrize(
    ("text", "unit"),
    [("0.0510", 1e-4), ("121", 1), ("6.404e-04", 1e-7), ("<0.01", 0.01)],
)
def test_last_digit(text, unit):
    assert number(text).unit == unit


def test_a_value_agrees_with_its_own_rounding_and_no_neighbour():
    rng = np.random.default_rng(0)
    for value, decimals in zip(
        rng.normal(0, 50, 300), rng.integers(0, 6, 300), strict=True
    ):
        printed = number(f"{value:.{decimals}f}")
        assert printed.rounds_from(value, value)
        for other in (value - printed.unit, value + printed.unit):
            assert not printed.rounds_from(other, other)


def test_bounds_and_cut_digits():
    assert number("<0.0001").rounds_from(2e-7, 2e-7)
    assert not number("<0.0001").rounds_from(6e-4, 6e-4)
    assert number("107.99").is_cut_from(107.999, 107.999)
    assert number("-1.37").is_cut_from(-1.378, -1.378)
    assert not number("107.99").is_cut_from(107.984, 107.984)
    assert not number("107.99").is_cut_from(108.001, 108.001)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["table,printed"], "must begin with"),
        ([HEADER, "p,T,d,M,aic"], "line 2: expected 6 fields"),
        ([HEADER, "p,T,d,M,aic,1.0", "p,T,d,M,aic,2.0"], "line 3.*twice"),
        ([HEADER, "p,T,d,M,aic,(1.0)"], "not a number"),
    ],
)
def test_malformed_files(lines, message):
    with pytest.raises(ValueError, match=message):
        parse_printed(lines, "p")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((141.27964, 1e-4), "141.2796"),
        ((28.947, 1e-4, 3), "28.9"),
        ((4312.0, 1e-4, 3), "4310"),
        ((2.4e-7, 1e-4), "2.4e-07"),
        ((math.nan, 1), "–"),
    ],
)
def test_digits(arguments, text):
    assert write(*arguments) == text


def test_an_accurate_paper_is_reproduced():
    error = SIGMA / math.sqrt(X.size)
    row = lognormal_row(MU, SIGMA) | {
        "se:mu": f"{error:.4f}",
        "lower:mu": f"{MU - 1.959964 * error:.4f}",
        "upper:mu": f"{MU + 1.959964 * error:.4f}",
        "cov:sigma:sigma": f"{error**2 / 2:.3e}",
    }
    assert set(judged(row).verdict) == {Verdict.REPRODUCED}


def test_an_optimiser_that_stopped_early():
    records = judged(lognormal_row(MU + 0.02341, SIGMA + 0.03123, decimals=3))
    assert set(records.verdict) == {Verdict.NOT_AT_MAXIMUM}
    assert "rounding" in records.note["nll"]
    assert records.at_maximum_value["estimate:mu"] == pytest.approx(MU)


@pytest.mark.parametrize("quantity", ["nll", "aic", "bic", "ks", "ks_p", "cvm"])
@pytest.mark.parametrize("prepare", [dict, without_estimates])
def test_one_wrong_number_is_caught(quantity, prepare):
    row = prepare(lognormal_row(MU, SIGMA))
    row[quantity] = f"{float(row[quantity]) + 0.01:.4f}"
    assert judged(row).verdict[quantity] == Verdict.NOT_REPRODUCED


def test_estimates_that_do_not_give_the_printed_likelihood():
    records = judged(lognormal_row(MU, SIGMA) | {"estimate:mu": "2.5000"})
    assert records.verdict["estimate:mu"] == Verdict.NOT_REPRODUCED
    assert "do not give" in records.note["estimate:mu"]


def test_estimates_too_coarse_to_decide():
    records = judged(lognormal_row(MU + 0.04, SIGMA, decimals=1))
    assert records.verdict["cvm"] == Verdict.NOT_CHECKABLE


def test_swapped_columns():
    row = lognormal_row(MU, SIGMA)
    row["aic"], row["bic"] = row["bic"], row["aic"]
    records = judged(row)
    assert records.verdict["aic"] == records.verdict["bic"] == Verdict.NOT_REPRODUCED
    assert records.note["aic"] == "matches the BIC column"


def test_unprinted_estimates_next_to_the_maximum():
    row = without_estimates(lognormal_row(MU + 0.002, SIGMA))
    row = {"nll": f"{float(row['nll']):.1f}", "ks": row["ks"]}
    records = judged(row)
    assert records.verdict["ks"] == Verdict.REPRODUCED
    assert "cannot tell" in records.note["ks"]


def test_unprinted_estimates_far_from_the_maximum():
    row = lognormal_row(MU + 0.05, SIGMA)
    records = judged({quantity: row[quantity] for quantity in ("nll", "ks")})
    assert records.verdict["nll"] == Verdict.NOT_REPRODUCED
    assert records.note["nll"] == "our maximum is better"
    assert records.verdict["ks"] == Verdict.NOT_CHECKABLE


def test_another_parametrisation():
    theta = 2 / np.mean(X**2)
    model = Model(
        "rayleigh",
        to_family=lambda theta: {"sigma": theta**-0.5},
        to_paper=lambda sigma: {"theta": sigma**-2},
    )
    row = {"estimate:theta": f"{theta:.5f}", "se:theta": f"{theta / 10:.5f}"}
    assert set(judged(row, model).verdict) == {Verdict.REPRODUCED}


def test_a_fixed_parameter_is_not_counted():
    aic = -2 * stats.expon(scale=X.mean()).logpdf(X).sum() + 2
    model = Model("weibull", names={"theta": "scale"}, fixed={"shape": 1.0})
    row = {"estimate:theta": f"{X.mean():.4f}", "se:theta": f"{X.mean() / 10:.4f}"}
    assert set(judged(row | {"aic": f"{aic:.3f}"}, model).verdict) == {
        Verdict.REPRODUCED
    }


def test_undefined_model_and_spare_parameter():
    record = judged({"aic": "1.0"}, Model(None, note="not defined")).loc["aic"]
    assert (record.verdict, record.note) == (Verdict.NOT_CHECKABLE, "not defined")
    assert judged({"estimate:b": "1.0"}).note.item() == "the model has no parameter b"


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (Recomputed(2.504), Verdict.REPRODUCED),
        (Recomputed(2.52), Verdict.NOT_REPRODUCED),
        (Recomputed(2.54, error=0.01), Verdict.REPRODUCED),
        (Recomputed(2.55, error=0.01), Verdict.NOT_REPRODUCED),
        (Recomputed(math.nan, note="illegible"), Verdict.NOT_CHECKABLE),
    ],
)
def test_a_papers_own_check(ours, verdict):
    paper = invented({"mean": "2.50"}, data="", checks={"Table 1": lambda _: ours})
    assert paper.table("Table 1").verdict.item() == verdict


def test_reconstructed_data_are_flagged():
    paper = invented({"aic": "1.0"}, data="glass_fibres_64")
    assert paper.records().reconstructed.all()
    for shown in (paper.table("Table 1"), paper.grid("Table 1"), paper.comparison()):
        assert shown.columns.name == "reconstructed data"
    assert paper.comparison("glass_fibres").columns.name is None


def test_a_reversed_ranking():
    models = {"LN": Model("lognormal"), "GA": Model("gamma")}
    numbers = [number("280.0", model="LN"), number("290.5", model="GA")]
    ranking = Replication(Paper("A paper", "ch-p", "LN", models), numbers).ranking()
    assert (ranking.printed, ranking.refitted) == (("LN", "GA"), ("GA", "LN"))
    assert not ranking.winner_survives
    assert ranking.best == "Weibull (ours)"


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="unknown paper 'x'"):
        replication.load("x")
    with pytest.raises(ValueError, match="unknown quantity 'caic'"):
        invented({"caic": "1.0"})
    with pytest.raises(ValueError, match="unknown table 'Table 9'"):
        invented({"aic": "1.0"}).table("Table 9")
    with pytest.raises(ValueError, match="prints no estimates"):
        invented({"aic": "1.0"}).estimates("M")


@pytest.mark.parametrize("name", replication.papers())
def test_corrections_point_into_the_chapter(name):
    notebook = Path(__file__).parents[2] / "chapters" / f"{name}.ipynb"
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    text = "".join("".join(cell["source"]) for cell in cells)
    paper = replication.load(name).paper
    for label in [paper.chapter, *(c.label for c in paper.corrections)]:
        assert f"({label})" in text


def test_tables_show_the_three_values_side_by_side():
    row = lognormal_row(MU + 0.05, SIGMA)
    paper, best = invented(row), lognormal_row(MU, SIGMA)["nll"]
    shown = paper.table("Table 1").loc["−ℓ"]
    assert (shown["printed"], shown["at our maximum"]) == (row["nll"], best)
    assert float(shown["at printed estimates"]) == pytest.approx(
        float(row["nll"]), abs=0.002
    )
    assert paper.grid("Table 1").loc[("M", "printed"), "−ℓ"] == f"≈\u00a0{row['nll']}"
    assert paper.tally().loc["Table 1", Verdict.NOT_AT_MAXIMUM] >= 7


def test_no_digits_are_shown_for_a_supremum_at_the_edge():
    model = Model("poisson_generalized_rayleigh")
    row = {"estimate:alpha": "1.00", "estimate:lam": "1.00", "se:lam": "1.00"}
    paper = invented(row, model, data="glass_fibres")
    assert paper.fit("M").status == "boundary"
    assert list(paper.records().at_maximum) == ["–", "→ ∞", "–"]


def test_a_lone_criterion_at_our_maximum_is_a_coincidence():
    row = lognormal_row(MU + 0.05, SIGMA) | {"bic": lognormal_row(MU, SIGMA)["bic"]}
    assert judged(row).verdict["bic"] == Verdict.NOT_REPRODUCED
