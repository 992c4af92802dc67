"""Errors, intervals and bands, and what a result inherits from statsmodels."""

import pickle

import numpy as np
import pytest
from life_tests import KINDS, lifetimes
from scipy import optimize, stats
from statsmodels.base import model as statsmodels

import lifedist as ld

CARBON = ld.datasets.load("carbon_fibres")
PGR = "poisson_generalized_rayleigh"


@pytest.fixture(scope="module")
def pgr():
    return ld.fit(CARBON, PGR)


@pytest.fixture(scope="module")
def censored():
    return ld.fit(KINDS["right"](), "weibull")


def test_criteria_match_a_printed_row():
    result = ld.fit(CARBON, "gamma")  # Joshi and Kumar (2021), Table 2
    found = [result.aic, result.bic, result.aicc, result.hqic]
    assert found == pytest.approx([290.4673, 295.6776, 290.5910, 292.5760], abs=5e-5)


@pytest.mark.parametrize("unit", [1e-5, 1, 1e7])
def test_lognormal_errors_have_their_closed_form(unit):
    x = lifetimes() * unit
    result, sigma = ld.fit(x, "lognormal"), np.log(x).std()
    expected = np.diag([1, 0.5]) * sigma**2 / len(x)
    np.testing.assert_allclose(result.cov_params(), expected, rtol=1e-9, atol=1e-14)
    wald = stats.norm(np.log(x).mean(), np.sqrt(expected[0, 0])).interval(0.9)
    assert result.conf_int(0.1).loc["mu"].tolist() == pytest.approx(wald)


def test_inherited_methods_are_right_or_refuse(censored, tmp_path):
    assert isinstance(censored.model, statsmodels.GenericLikelihoodModel)
    assert isinstance(censored, statsmodels.GenericLikelihoodModelResults)
    np.testing.assert_allclose(np.linalg.inv(-censored.hessv), censored.cov_params())
    z = (censored.params["shape"] - 1) / censored.bse["shape"]
    assert censored.t_test("shape = 1").tvalue.item() == pytest.approx(z)
    assert censored.wald_test("shape = 1", scalar=True).statistic == pytest.approx(z**2)
    assert censored.f_test("shape = 1").fvalue == pytest.approx(z**2)
    assert (censored.df_model, censored.df_resid) == (2, 118)
    censored.save(tmp_path / "fit")
    assert censored.load(tmp_path / "fit").params.equals(censored.params)
    for method in (censored.predict, censored.get_prediction, censored.remove_data):
        with pytest.raises(NotImplementedError, match=r"result\.dist"):
            method()


def test_a_result_displays_without_a_date_and_pickles(pgr):
    assert "-141.280" in pgr._repr_html_() and "Date" not in str(pgr.summary())
    assert pickle.loads(pickle.dumps(pgr)).dist.cdf(2) == pgr.dist.cdf(2)


def test_profile_interval_of_a_lognormal_mean_has_its_closed_form():
    t = np.log(lifetimes(15))
    reach = t.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / 15))
    found = ld.fit(np.exp(t), "lognormal").conf_int(method="profile").loc["mu"]
    assert found.tolist() == pytest.approx([t.mean() - reach, t.mean() + reach])


@pytest.mark.parametrize("kind", KINDS)
def test_profile_limits_lie_on_the_cutoff(kind):
    result = ld.fit(KINDS[kind](), "weibull")
    for shape in result.conf_int(method="profile").loc["shape"]:
        best = optimize.minimize_scalar(
            lambda scale, shape=shape: -result.model.loglike([shape, scale]),
            bounds=(50, 200),
        )
        assert 2 * (result.llf + best.fun) == pytest.approx(
            stats.chi2.ppf(0.95, 1), 1e-5
        )


def test_a_profile_may_be_open_and_in_pieces(pgr):
    profile = pgr.profile("lam", values=[1e-9, 3, 1e12])
    limits = [ld.fit(CARBON, f).llf for f in ("generalized_rayleigh", "weibull")]
    assert profile.table["llf"].iloc[[0, 2]].tolist() == pytest.approx(limits, abs=1e-4)
    assert profile.intervals() == [(0, np.inf)]
    (start, left), (right, end) = profile.intervals(alpha=0.2)
    assert (start, end) == (0, np.inf) and left < 3 < right
    for lam in (left, right):
        held = ld.fit(CARBON, PGR, fixed={"lam": lam})
        assert held.llf == pytest.approx(profile.cutoff(0.2), abs=1e-4)


def test_a_profile_closes_although_another_parameter_runs_away(pgr):
    ((low, high),) = pgr.profile("alpha").intervals()
    weibull = ld.fit(CARBON, "weibull", fixed={"shape": 2 * low})
    assert weibull.llf == pytest.approx(pgr.profile("alpha").cutoff(), abs=1e-4)
    assert high < np.inf


def test_a_profile_is_followed_until_it_closes():
    data = ld.datasets.load("gauge_10mm")
    profile = ld.fit(data, "poisson_chen").profile("lam")
    ((_, high),) = profile.intervals()
    held = ld.fit(data, "poisson_chen", fixed={"lam": high})
    assert high > 1e12 and held.llf == pytest.approx(profile.cutoff(), abs=1e-4)


def test_derivatives_hold_as_a_positive_lam_vanishes():
    model = ld.LifetimeModel(CARBON, PGR)
    cdf = (1 - np.exp(-0.2 * CARBON.values**2)) ** 1.5
    assert model.score([1.5, 0.2, 1e-12])[2] == pytest.approx(np.sum(0.5 - cdf), 1e-9)
    assert model.hessian([1.5, 0.2, 1e-12])[2, 2] == pytest.approx(-100 / 12, 1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bootstrap_keeps_each_unit_with_its_censoring(kind):
    result = ld.fit(KINDS[kind](), "weibull")
    mean, spread, _ = result.bootstrap(400)
    assert (abs(mean - result.params) < 0.3 * result.bse).all()
    np.testing.assert_allclose(spread, result.bsejhj, rtol=0.2)
    limits = result.conf_int(method="bootstrap", replicates=399)
    np.testing.assert_allclose(limits, result.conf_int(), rtol=0.07)


def test_resamples_without_a_maximum_are_reported():
    result = ld.fit(ld.Sample([1, 2, 3, 4, 5, 6], [1, 1, 0, 0, 0, 0]), "weibull")
    with pytest.warns(RuntimeWarning, match="of 199 resamples had no maximum"):
        limits = result.conf_int(method="bootstrap", replicates=199)
    assert limits.loc["shape"].tolist() == [0, np.inf]


def test_bands_of_an_exponential_have_their_closed_form():
    x = lifetimes(40)
    rates = (
        np.exp(np.array([0, -1, 1]) * stats.norm.isf(0.025) / np.sqrt(40)) / x.mean()
    )
    result = ld.fit(x, "exponential")
    expected = {
        "hazard": (50, rates),
        "cumhazard": (50, 50 * rates),
        "cdf": (50, 1 - np.exp(-50 * rates)),
        "sf": (50, np.exp(-50 * rates[[0, 2, 1]])),
        "quantile": (0.1, -np.log(0.9) / rates[[0, 2, 1]]),
    }
    for quantity, (at, values) in expected.items():
        assert result.band(quantity, at=[at]).iloc[0].tolist() == pytest.approx(values)


@pytest.mark.parametrize("method", ["wald", "bootstrap"])
def test_the_band_of_a_constant_hazard_reaches_zero(method):
    for family, fixed in [("exponential", None), ("gamma", {"shape": 1})]:
        result = ld.fit(CARBON, family, fixed=fixed)
        at_zero, at_two = result.band(
            "hazard", [0, 2], 0.1, method, replicates=39
        ).values
        np.testing.assert_allclose(at_zero, at_two, rtol=1e-5)


@pytest.mark.parametrize(
    ("family", "shape", "limits"),
    [
        ("weibull", 3, [0, 0]),
        ("weibull", 1, [0, np.inf]),  # the data allow a shape on either side of 1
        ("weibull", 0.4, [np.inf, np.inf]),
        ("lognormal", 3, [0, 0]),
        ("inverse_weibull", 3, [0, 0]),
    ],
)
def test_the_band_of_the_hazard_at_zero_is_its_limit(family, shape, limits):
    x = stats.weibull_min(shape).ppf((np.arange(50) + 0.5) / 50)
    assert ld.fit(x, family).band("hazard", [0]).iloc[0].tolist()[1:] == limits


@pytest.mark.parametrize("family", [*ld.families()[:4], "weibull", "lognormal"])
def test_bands_stay_in_range_however_far_they_reach(family):
    result = ld.fit(ld.datasets.load("glass_fibres"), family)  # one is on the boundary
    times = [0, 1e-300, 1e-6, 1, 2, 10, 1e6, 1e300]
    for quantity, at, top in [
        ("sf", times, 1),
        ("hazard", times, np.inf),
        ("quantile", [1e-300, 1e-6, 0.1, 1 - 1e-15], np.inf),
    ]:
        band = result.band(quantity, at, replicates=39)
        estimate, lower, upper = band.to_numpy().T
        assert np.all((lower >= 0) & (lower <= estimate))
        assert np.all((estimate <= upper) & (upper <= top))


def test_bands_cover_the_truth():
    rng, truth, hits = np.random.default_rng(0), stats.weibull_min(1.7, scale=100), []
    targets = [
        ("sf", 50, truth.sf(50)),
        ("hazard", 50, truth.pdf(50) / truth.sf(50)),
        ("quantile", 0.1, truth.ppf(0.1)),
    ]
    for life in truth.rvs((400, 100), random_state=rng):
        sample = ld.Sample(np.minimum(life, 110), life < 110)
        result = ld.fit(sample, "weibull", start={"shape": 1.7, "scale": 100})
        bands = [(result.band(q, [at]).iloc[0], value) for q, at, value in targets]
        hits.append([b["lower"] < value < b["upper"] for b, value in bands])
    assert abs(np.mean(hits, axis=0) - 0.95).max() < 3 * np.sqrt(0.95 * 0.05 / 400)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.band("survival", [1]), "unknown quantity"),
        (lambda r: r.band("sf", [-1]), "finite times"),
        (lambda r: r.band("quantile", [10]), "probabilities"),
        (lambda r: r.conf_int(95), "alpha must lie"),
        (lambda r: r.conf_int(method="bootstrap", replicates=10), "too few"),
        (lambda r: r.profile("lam"), "unknown parameter"),
    ],
)
def test_bad_arguments(censored, call, message):
    with pytest.raises(ValueError, match=message):
        call(censored)
