"""A preset goes with the list on which it was computed."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from lifedist import book, replication
from lifedist.replication.presets import presets


@pytest.mark.parametrize("paper", replication.papers())
def test_no_printed_estimate_is_above_our_maximum(paper):
    for preset in presets(paper).values():
        if preset.printed:
            printed = preset.fit.dist.family(**preset.printed)
            assert printed.logpdf(preset.fit.sample.time).sum() < preset.fit.llf + 1e-6


def test_the_still_picture_names_a_list_that_nobody_measured(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    book.explorer("poisson_burr_x_inverse_rayleigh", "glass_simulated_63")
    figure = plt.gcf()
    plt.close(figure)
    assert figure.get_suptitle() == "glass_simulated_63 (simulated data)"
    family = presets("poisson_burr_x_inverse_rayleigh")["glass_fibres"].fit.dist.family
    x, hazard = figure.axes[1].lines[1].get_data()
    np.testing.assert_allclose(
        hazard, family(lam=9.717, theta=0.167, alpha=4.322).hazard(x)
    )


def test_a_list_that_the_paper_did_not_fit_is_refused():
    with pytest.raises(ValueError, match="list of poisson_chen"):
        book.explorer("poisson_chen", "ball_bearings")
