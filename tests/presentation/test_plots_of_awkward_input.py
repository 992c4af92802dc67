"""Users' text stays text in a plot, and its cost follows the rows."""

import io
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pytest

import lifedist as ld

X = ld.datasets.load("carbon_fibres").values


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn_text(ax):
    """An SVG keeps plain text whole, and cuts mathematics into glyphs."""
    svg = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg, format="svg")
    return svg.getvalue()


@pytest.mark.parametrize("text", ["cost $a_$ b", "$5 or $6", r"a\$b$", "_first"])
def test_titles_names_and_units_stay_text(text):
    family = ld.compose(ld.baselines.weibull.using(shape=text), title=text)
    result = ld.fit(ld.Sample(X, unit=text), family)
    assert text in drawn_text(ld.plots.survival(result))
    assert text in drawn_text(ld.plots.profile(result, text, values=[2, 3]))
    pair = [family(**{text: k, "scale": 1}) for k in (1, 2)]
    assert f"{text} = 2" in drawn_text(ld.plots.density(pair))


def test_a_label_is_mathematics_only_if_it_parses():
    dist = ld.family("exponential")(rate=1)
    svg = drawn_text(ld.plots.hazard({r"$\alpha$": dist, "cost $a_$ b": dist}))
    assert "α" in svg and "cost $a_$ b" in svg


@pytest.mark.parametrize("rule", ["auto", "fd", "scott", "sqrt"])
def test_an_outlier_does_not_multiply_the_bins(rule):
    bars = ld.plots.histogram(data=np.r_[X, 1e15], bins=rule).patches
    assert len(bars) <= 200
    assert sum(bar.get_height() * bar.get_width() for bar in bars) == pytest.approx(1)


def test_a_row_without_units_does_not_stretch_the_histogram():
    sample = ld.Sample(np.r_[X, 1e9], weights=np.r_[np.ones(len(X)), 0])
    assert ld.plots.histogram(sample).get_xlim()[1] < 10


@pytest.mark.parametrize(
    "kind", ["histogram", "ecdf", "survival", "ks", "pp", "qq", "ttt"]
)
def test_memory_follows_rows_and_not_counts(kind):
    sample = ld.Sample([10, 20, 30, 1e9], weights=[3e11, 5e11, 9e11, 1])
    result = ld.fit(sample, "lognormal")
    tracemalloc.start()
    try:
        getattr(ld.plots, kind)(result)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
