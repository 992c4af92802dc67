"""A profile that climbs above its fit is measured from its own top."""

import pytest
from scipy import stats

import lifedist as ld


def test_the_cutoff_comes_from_the_higher_maximum():
    data, family = ld.datasets.load("aarset_devices"), "power_garima_rayleigh"
    start = {"alpha": 555, "beta": 0.409, "lam": 0.00097, "sigma": 1.288}
    lower, best = ld.fit(data, family, start=start), ld.fit(data, family)
    assert lower.llf < best.llf - 5
    profile = lower.profile("alpha")
    with pytest.warns(RuntimeWarning, match="above the fit's -224.90"):
        cutoff = profile.cutoff()
    assert cutoff == pytest.approx(best.llf - stats.chi2.ppf(0.95, 1) / 2, abs=1e-3)
    assert not any(
        low < lower.params["alpha"] < high for low, high in profile.intervals()
    )
    assert "above the fit" in repr(profile)
