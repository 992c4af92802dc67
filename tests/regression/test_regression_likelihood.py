"""The likelihood against SciPy's, the invariances, and who supplies the intercept."""

import numpy as np
import pytest
from covariate_data import ARRHENIUS, FIBRES, MOTORS, SIMULATED, UNIT
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime

import lifedist as ld

FORMULA = "lower ~ batch + log(load)"
EVERY_KIND = {"upper": "upper", "weights": "count", "entry": "entry"}
DESIGN = np.column_stack(
    [SIMULATED.batch == "B", SIMULATED.batch == "C", np.log(SIMULATED.load)]
)
MEANS = np.average(DESIGN, axis=0, weights=SIMULATED["count"])
KINDS = pytest.mark.parametrize("kind", ["aft", "ph"])


def gamma_loglike(kind, params):
    """That of gamma lifetimes under FORMULA and EVERY_KIND, from SciPy alone."""
    d = SIMULATED
    if kind == "aft":
        dist = stats.gamma(params[4], scale=np.exp(params[0] + DESIGN @ params[1:4]))
        power = 1
    else:
        dist = stats.gamma(params[3], scale=params[4])
        power = np.exp((DESIGN - MEANS) @ params[:3])

    def sf(x):
        return dist.sf(x) ** power

    with np.errstate(all="ignore"):
        density = power * dist.pdf(d.lower) * dist.sf(d.lower) ** (power - 1)
    mass = sf(np.maximum(d.lower, d.entry)) - sf(d.upper)
    return d["count"] @ np.log(
        np.where(d.lower == d.upper, density, mass) / sf(d.entry)
    )


@KINDS
def test_the_fit_is_the_peak_of_an_independent_likelihood(kind):
    result = ld.regress(FORMULA, SIMULATED, "gamma", kind=kind, **EVERY_KIND)
    params = result.params.to_numpy()
    assert result.llf == pytest.approx(gamma_loglike(kind, params), abs=1e-8)
    slope = approx_fprime(params, lambda p: gamma_loglike(kind, p), centered=True)
    assert abs(slope * result.bse).max() < 1e-4

    model, elsewhere = result.model, params * 1.05
    assert model.loglike(elsewhere) == pytest.approx(gamma_loglike(kind, elsewhere))
    slope = approx_fprime(elsewhere, lambda p: gamma_loglike(kind, p), centered=True)
    np.testing.assert_allclose(model.score(elsewhere), slope, rtol=1e-5)
    np.testing.assert_allclose(model.score_obs(elsewhere).sum(axis=0), slope, rtol=1e-5)
    np.testing.assert_allclose(
        result.cov_params(), np.linalg.inv(model.information(params)), rtol=1e-4
    )


@KINDS
@pytest.mark.parametrize("family", ["poisson_chen", "poisson_burr_x_inverse_rayleigh"])
def test_hessian_is_the_slope_of_the_score(family, kind):
    model = ld.RegressionModel.from_formula(
        "value ~ log(length)", FIBRES, family, kind=kind
    )
    params = np.linspace(0.4, 0.9, len(model.exog_names))
    slopes = approx_fprime(params, model.score, centered=True)
    np.testing.assert_allclose(model.hessian(params), slopes, rtol=1e-5, atol=1e-4)


@KINDS
@pytest.mark.parametrize("family", ["weibull", "lindley", *ld.families()[:5]])
def test_no_covariates_is_the_ordinary_fit(family, kind):
    fit = ld.fit(ld.Sample(MOTORS.value, MOTORS.event), family)
    result = ld.regress("value ~ 1", MOTORS, family, kind=kind, event="event")
    assert (result.status, result.runaway) == (fit.status, fit.runaway)
    assert result.llf == pytest.approx(fit.llf, abs=1e-6)
    assert list(result.params.index) == list(fit.params.index)
    np.testing.assert_allclose(result.params, fit.params, rtol=1e-6)
    np.testing.assert_allclose(result.bse, fit.bse, rtol=1e-5)
    assert result.dist.median() == pytest.approx(fit.dist.median())


@KINDS
@pytest.mark.parametrize("family", ["weibull", "poisson_chen", "gompertz"])
@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e12, 0), (1, 1.7e9)])
def test_unit_and_origin_of_a_covariate_change_nothing(family, kind, unit, origin):
    def fitted(unit, origin):
        data = SIMULATED.assign(x=SIMULATED.age * unit + origin)
        result = ld.regress("time ~ x + batch", data, family, kind=kind, event="event")
        given = {"x": 55 * unit + origin, "batch": "B"}
        b10 = result.band("quantile", [0.1], given=given).iloc[0]
        return [result.llf, result.params["x"] * unit, result.bse["x"] * unit, *b10]

    np.testing.assert_allclose(fitted(unit, origin), fitted(1, 0), rtol=1e-6)


@KINDS
def test_unit_of_time_and_reference_level_change_nothing(kind):
    options = {"family": "poisson_rayleigh", "kind": kind, "event": "event"}
    first = ld.regress("time ~ age + batch", SIMULATED, **options)
    other = ld.regress(
        "I(time * 1e9) ~ age + C(batch, Treatment('C'))", SIMULATED, **options
    )
    assert other.params["age"] == pytest.approx(first.params["age"])
    assert other.llf + SIMULATED.event.sum() * np.log(1e9) == pytest.approx(first.llf)


def test_weibull_hazard_ratios_follow_from_its_time_ratios():
    aft, ph = (
        ld.regress(FORMULA, SIMULATED, kind=kind, **EVERY_KIND)
        for kind in ("aft", "ph")
    )
    assert ph.llf == pytest.approx(aft.llf)
    np.testing.assert_allclose(ph.params[:3], -aft.params["shape"] * aft.params[1:4])
    for quantity in ("sf", "hazard"):
        bands = (r.band(quantity, [0, 30, 90], given=UNIT) for r in (aft, ph))
        np.testing.assert_allclose(*bands, rtol=1e-6)


def test_counts_are_repeated_rows():
    repeated = SIMULATED.loc[SIMULATED.index.repeat(SIMULATED["count"])]
    options = {"family": "poisson_chen", "event": "event"}
    counted = ld.regress("time ~ load", SIMULATED, weights="count", **options)
    spelt_out = ld.regress("time ~ load", repeated, **options)
    np.testing.assert_allclose(counted.params, spelt_out.params, rtol=1e-5)
    assert (counted.nobs, counted.bic) == (spelt_out.nobs, pytest.approx(spelt_out.bic))


@KINDS
@pytest.mark.parametrize("family", ["weibull", "gompertz", "chen"])
def test_a_parameter_fixed_at_its_estimate_changes_nothing(family, kind):
    options = {"family": family, "kind": kind, "event": "event"}
    free = ld.regress("time ~ load + batch", SIMULATED, **options)
    for name, value in free.params.items():
        fixed = ld.regress(
            "time ~ load + batch", SIMULATED, fixed={name: value}, **options
        )
        np.testing.assert_allclose(fixed.params, free.params, rtol=1e-5)
        assert fixed.llf == pytest.approx(free.llf)
        assert (fixed.bse[name], fixed.df_model) == (0, free.df_model - 1)


def test_a_fixed_coefficient_is_an_offset():
    fixed = {"log(length)": -0.2}
    result = ld.regress("value ~ log(length)", FIBRES, fixed=fixed)
    adjusted = ld.fit(FIBRES.value * FIBRES.length**0.2, "weibull")
    assert result.params["shape"] == pytest.approx(adjusted.params["shape"])
    assert np.exp(result.params["Intercept"]) == pytest.approx(adjusted.params["scale"])


def test_a_family_that_is_wholly_fixed_leaves_the_coefficients():
    fixed = {"rate": 0.4}
    result = ld.regress("value ~ length", FIBRES, "exponential", kind="ph", fixed=fixed)
    x = FIBRES.length - FIBRES.length.mean()
    root = optimize.brentq(
        lambda b: x @ (1 - 0.4 * np.exp(b * x) * FIBRES.value), -1, 1
    )
    assert result.params["length"] == pytest.approx(root)


def test_who_supplies_the_intercept():
    def names(family, formula="value ~ length", **options):
        return list(ld.regress(formula, FIBRES, family, **options).params.index)

    assert names("weibull") == ["Intercept", "length", "shape"]
    assert names("weibull", "value ~ 1", intercept=True) == ["Intercept", "shape"]
    assert names("weibull", "value ~ 0 + length") == ["length", "shape"]
    assert names("weibull", kind="ph", intercept=True) == ["length", "shape", "scale"]
    assert names("chen") == ["length", "alpha", "beta"]
    assert names("chen", intercept=True) == ["Intercept", "length", "alpha", "beta"]
    assert names("lognormal", kind="ph", intercept=True)[0] == "Intercept"
    with pytest.raises(ValueError, match="add up to a constant"):
        names("weibull", "value ~ 0 + C(length)", kind="ph")


def test_an_intercept_gives_a_family_the_scale_that_it_lacks():
    chen = ld.regress("value ~ length", FIBRES, "chen", intercept=True)
    scaled = ld.regress("value ~ length", FIBRES, "weibull_extension")
    assert chen.llf == pytest.approx(scaled.llf, abs=1e-3)
    means = ld.regress("value ~ 0 + C(length)", FIBRES)
    assert means.llf == pytest.approx(ld.regress("value ~ length", FIBRES).llf)


@KINDS
def test_a_typed_family_without_a_declared_scale(kind):
    typed = ld.define(cdf="1 - exp(-a * x**b)")
    result = ld.regress(ARRHENIUS, MOTORS, typed, kind=kind, event="event")
    assert (result.status, result.df_model) == ("interior", 3)
    assert result.llf == pytest.approx(-146.254296, abs=1e-6)  # survreg's Weibull
    band = result.band("quantile", [0.1], given={"temperature": 130})
    np.testing.assert_allclose(band.iloc[0], [22796.95, 14063.70, 36953.36], rtol=1e-5)


def test_a_bounded_support():
    kumaraswamy = ld.define(cdf="1 - (1 - x**a)**b", support=(0, 1))
    rng = np.random.default_rng(0)
    x = rng.normal(size=150)
    x -= x.mean()
    life = (1 - rng.random(150) ** (1 / (4 * np.exp(0.5 * x)))) ** (1 / 2)
    data = {"x": x, "life": life}
    ph = ld.regress("life ~ x", data, kumaraswamy, kind="ph")

    def cost(p):
        a, b = p[1], p[2] * np.exp(p[0] * x)
        return -np.sum(np.log(a * b * life ** (a - 1)) + (b - 1) * np.log1p(-(life**a)))

    best = optimize.minimize(cost, [0.5, 2, 4], method="Nelder-Mead")
    np.testing.assert_allclose(ph.params, best.x, rtol=1e-3)
    assert ph.distribution({"x": 1}).support() == (0, 1)

    aft = ld.regress("life ~ x", data, kumaraswamy)
    dist, ratio = aft.distribution({"x": 1}), np.exp(aft.params["x"])
    assert dist.support() == pytest.approx((0, ratio))
    baseline = kumaraswamy(**aft.params[1:])
    assert dist.cdf(0.4) == pytest.approx(baseline.cdf(0.4 / ratio))
    assert "move the ends" in aft.cautions[-1]
    for kind in ("aft", "ph"):
        with pytest.raises(ld.RowError, match="inside the support"):
            ld.regress("I(9 * life) ~ x", data, kumaraswamy, kind=kind)


def test_a_limit_at_the_edge_is_named():
    result = ld.regress(
        ARRHENIUS, MOTORS, "poisson_generalized_rayleigh", event="event"
    )
    assert (result.status, result.limit) == ("boundary", "weibull")
    assert result.llf == pytest.approx(-146.254296, abs=1e-4)
    assert result.bse.isna().all()
    assert "lam runs to infinity" in str(result.summary()).replace("\n", " ")


def test_a_redundant_family_is_unidentified():
    family = ld.compose("weibull", "proportional_hazards")
    result = ld.regress("value ~ length", FIBRES, family)
    assert result.status == "unidentified"
    assert result.llf == pytest.approx(-111.780351, abs=1e-5)  # survreg's Weibull


@KINDS
def test_many_rows_take_a_shorter_way_to_the_same_peak(kind):
    repeated = FIBRES.loc[FIBRES.index.repeat(20)]
    few, many = (
        ld.regress("value ~ length", data, "poisson_chen", kind=kind)
        for data in (FIBRES, repeated)
    )
    assert many.llf == pytest.approx(20 * few.llf)
