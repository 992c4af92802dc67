"""The search: the right maximum, the right status, whatever the unit."""

import numpy as np
import pandas as pd
import pytest
from life_tests import PAPERS, lifetimes
from scipy import optimize, stats

import lifedist as ld

PR, PGR, CHEN, PBX, GARIMA = PAPERS
CARBON = ld.datasets.load("carbon_fibres")
GLASS = ld.datasets.load("glass_fibres")


@pytest.mark.parametrize(
    ("data", "family", "printed_nll"),
    [
        ("carbon_fibres", CHEN, 141.4765),
        ("carbon_fibres", "gamma", 143.2336),
        ("carbon_fibres", "gompertz", 149.1250),
        ("carbon_fibres", "poisson_exponential", 144.2051),
        ("gauge_10mm", "exponential_power", 69.3299),
    ],
)
def test_reaches_maxima_that_the_papers_print(data, family, printed_nll):
    assert -ld.fit(ld.datasets.load(data), family).llf == pytest.approx(
        printed_nll, abs=5e-5
    )


@pytest.mark.parametrize("family", PAPERS)
@pytest.mark.parametrize("data", ["ball_bearings", "aarset_devices"])
def test_no_worse_than_differential_evolution(data, family):
    x, family = ld.datasets.load(data).values / 40, ld.family(family)

    def nll(points):
        params = {
            name: (np.exp if p.domain == "positive" else np.sinh)(row)[:, None]
            for (name, p), row in zip(family.parameters.items(), points, strict=True)
        }
        return np.minimum(-family(**params).logpdf(x).clip(-1e9).sum(axis=1), 1e9)

    found = optimize.differential_evolution(
        nll,
        [(-6, 6)] * len(family.param_names),
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-5,
        rng=0,
    )
    result = ld.fit(x, family)
    assert result.llf > -found.fun - 1e-5
    assert result.llf == pytest.approx(result.dist.logpdf(x).sum(), abs=1e-8)


@pytest.mark.parametrize("n", [30, 500, 30_000])
def test_agrees_with_scipy_at_any_size(n):
    x = lifetimes(n)
    shape, _, scale = stats.gamma.fit(x, floc=0)
    assert ld.fit(x, "gamma").params.tolist() == pytest.approx([shape, scale], rel=1e-8)


def test_is_deterministic_and_blind_to_order_and_container():
    x = CARBON.values
    expected = ld.fit(x, PGR).params
    for data in (list(x[::-1]), pd.Series(x), stats.CensoredData(x), CARBON):
        assert ld.fit(data, ld.family(PGR)).params.equals(expected)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("data", [CARBON, GLASS], ids=["interior", "boundary"])
@pytest.mark.parametrize("family", [PR, PGR, PBX, GARIMA, "gamma", "gompertz"])
def test_a_change_of_unit_changes_only_the_scale(family, data, factor):
    base, scaled = ld.fit(data, family), ld.fit(data.values * factor, family)
    change = factor ** np.array([p.dimension for p in base.family.parameters.values()])
    assert scaled.status == base.status
    np.testing.assert_allclose(scaled.params, base.params * change, rtol=1e-7)
    np.testing.assert_allclose(scaled.bse, base.bse * change, rtol=1e-6)
    assert scaled.llf == pytest.approx(base.llf - data.nobs * np.log(factor))


@pytest.mark.parametrize("seed", range(6))
def test_never_worse_than_a_sub_model(seed):
    rng = np.random.default_rng(seed)
    x = rng.gamma(10 ** rng.uniform(-0.5, 2), 10 ** rng.uniform(-3, 3), 15 + 20 * seed)
    nested = {
        PGR: [PR, "generalized_rayleigh", "weibull", "rayleigh"],
        CHEN: ["chen"],
        PBX: ["burr_x_inverse_rayleigh"],
        GARIMA: ["weibull"],
    }
    for family, sub_models in nested.items():
        llf = ld.fit(x, family).llf
        assert all(llf > ld.fit(x, sub).llf - 1e-5 for sub in sub_models)


def test_a_supremum_names_its_runaways_and_its_limit():
    result = ld.fit(GLASS, PGR)
    assert (result.status, result.limit) == ("boundary", "weibull")
    assert result.runaway == {"beta": 0, "lam": np.inf}
    weibull = stats.weibull_min(*stats.weibull_min.fit(GLASS.values, floc=0))
    assert result.llf == pytest.approx(weibull.logpdf(GLASS.values).sum(), abs=1e-5)
    assert result.bse.isna().all() and result.conf_int().isna().all(axis=None)
    text = " ".join(str(result.summary()).split())
    assert "lam runs to infinity" in text and "std err" not in text


def test_heavy_tails_take_poisson_chen_to_the_inverse_weibull():
    x = np.random.default_rng(0).pareto(1.0, 60) + 1
    assert ld.fit(x, CHEN).limit == "inverse_weibull"


def test_a_low_peak_at_the_start_of_a_plateau_is_found():
    x = np.exp(np.linspace(-8, 6.5, 19) - np.linspace(-2, 2, 19) ** 2 + 4)
    plateau = ld.fit(x, PBX, fixed={"alpha": 1e9}).llf
    result = ld.fit(x, PBX)
    assert result.status == "interior" and result.llf > plateau + 0.1


def test_a_redundant_parameter_is_named():
    result = ld.fit(CARBON, ld.compose("weibull", "proportional_hazards"))
    assert result.status == "unidentified" and result.bse.isna().all()
    assert "scale and b cannot be told apart" in result.explanation
    assert result.llf == pytest.approx(ld.fit(CARBON, "weibull").llf)
    assert ld.fit(CARBON, result.family, fixed={"b": 2}).status == "interior"


def test_one_inspection_cannot_fix_two_parameters():
    sample = ld.Sample.from_intervals([0, 5], [5, np.inf], weights=[30, 70])
    result = ld.fit(sample, "weibull")
    assert result.status == "unidentified"
    assert result.dist.cdf(5) == pytest.approx(0.3, abs=1e-3)


def test_other_maxima_are_listed():
    maxima = ld.fit(CARBON, PGR).maxima
    assert maxima["status"][0] == "interior"
    assert maxima["llf"].is_monotonic_decreasing
    edge = ld.fit(CARBON, "generalized_rayleigh").llf
    assert np.isclose(maxima["llf"], edge, atol=1e-3, rtol=0).any()


def test_a_spike_is_set_aside_and_mentioned():
    family = ld.compose("inverse_weibull", "weibull")
    result = ld.fit(CARBON, family)
    assert result.dist.pdf(CARBON.values).max() < 1
    assert result.llf > ld.fit(CARBON, "weibull").llf
    spike = {"alpha": 0.39 * (1 - 1e-7), "beta": 1e7, "a": 0.0037, "b": 2.8e-7}
    with pytest.raises(ValueError, match=r"unbounded.*spike"):
        ld.fit(CARBON, family, start=spike)


def test_a_start_is_climbed_locally():
    result = ld.fit(CARBON, PGR, start={"alpha": 1.8, "beta": 0.18, "lam": 0.1})
    assert result.limit == "generalized_rayleigh"


def test_fixed_parameters_are_kept_and_not_counted():
    result, two = ld.fit(CARBON, PGR, fixed={"lam": 1}), ld.fit(CARBON, PR)
    assert (result.params["lam"], result.bse["lam"]) == (1, 0)
    assert (result.aic, result.bse["alpha"]) == pytest.approx(
        (two.aic, two.bse["alpha"])
    )
    x = CARBON.values
    shape = stats.weibull_min.fit(x, floc=0, fscale=2.5)[0]
    fixed_scale = ld.fit(x, "weibull", fixed={"scale": 2.5})
    assert fixed_scale.params.tolist() == pytest.approx([shape, 2.5], rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fixed": {"shap": 1}}, "did you mean 'shape'"),
        ({"fixed": {"shape": -1}}, "shape must be positive"),
        ({"fixed": {"shape": 1, "scale": 1}}, "every parameter"),
        ({"start": {"shape": 1}}, "start needs a value for scale"),
        ({"start": {"shape": 1e4, "scale": 1e-3}}, "from this start"),
        ({"method": "moments"}, "unknown method"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        ld.fit(CARBON, "weibull", **arguments)


def criterion(method, x, shape, scale):
    """Each estimator's textbook criterion, to be minimised."""
    dist, x, n = stats.weibull_min(shape, scale=scale), np.sort(x), len(x)
    u, i = dist.cdf(x), np.arange(1, n + 1)
    if method == "mps":
        spacings = np.diff(np.r_[0, u, 1])
        return -np.log(np.where(spacings > 0, spacings, dist.pdf(np.r_[x, 1]))).sum()
    if method == "ad":
        return -np.mean((2 * i - 1) * (np.log(u) + np.log(1 - u[::-1])))
    if method == "cvm":
        return stats.cramervonmises(x, dist.cdf).statistic
    weights = 1 / (i * (n - i + 1)) if method == "wls" else 1
    return np.sum(weights * (u - i / (n + 1)) ** 2)


@pytest.mark.parametrize("method", ["mps", "ls", "wls", "cvm", "ad"])
def test_other_estimators_minimise_their_criteria(method):
    x = CARBON.values  # has ties
    expected = optimize.minimize(
        lambda p: criterion(method, x, *p),
        [2.5, 3],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-14},
    ).x
    result = ld.fit(x, "weibull", method=method)
    assert result.params.tolist() == pytest.approx(expected, rel=1e-5)
    assert result.llf == pytest.approx(result.dist.logpdf(x).sum())
    assert result.bse.isna().all()
    with pytest.raises(ValueError, match="needs a complete sample"):
        ld.fit(ld.Sample(x, event=x < 4), "weibull", method=method)


def test_compare_ranks_and_keeps_a_failure_as_a_row():
    table = ld.compare([10, 10, 10], ["weibull", "exponential", "rayleigh"])
    assert table["status"].to_dict() == {
        "rayleigh": "interior",
        "exponential": "interior",
        "weibull": "failed",
    }
    assert "tied" in table.loc["weibull", "note"]
    assert table.loc["exponential", "aic"] == pytest.approx(6 * np.log(10) + 8)
    assert table["weight"].sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="did you mean 'weibull'"):
        ld.compare(CARBON, ["gamma", "wiebull"])
