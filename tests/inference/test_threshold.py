"""A threshold, against SciPy's shifted distributions and a plain profile."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import integrate, optimize, stats

import lifedist as ld
from lifedist.presentation.cli import main

WEIBULL = ld.family("weibull").with_threshold()
# Simulated.
HOURS = np.fromstring(
    """
    180.1 127.7 158.6 163.4 142.7 142.6 186.6 166.3 144.5 140.7 149.1 149.6 147.5 145.9
    122.6 125.9 188.9 135.6 119.7 167.7 172.9 222.6 185.9 192.4 172 129 142.9 118.4
    145.7 131.8 159.1 159.6 179.8 153.4 169.8 162.6 120.5 175.9 144.3 175.2
    """,
    sep=" ",
)
EARLY = 5 + np.random.default_rng(0).weibull(0.6, 40)  # its density starts at infinity
SCIPY = {
    "weibull": lambda shape, scale, loc: stats.weibull_min(shape, loc, scale),
    "gamma": lambda shape, scale, loc: stats.gamma(shape, loc, scale),
    "lognormal": lambda mu, sigma, loc: stats.lognorm(sigma, loc, np.exp(mu)),
}


def scipy_llf(name, params, sample):
    dist, exact = SCIPY[name](*params), sample.lower == sample.upper
    chance = dist.sf(np.maximum(sample.lower, sample.entry)) - dist.sf(sample.upper)
    terms = np.where(exact, dist.pdf(sample.lower), chance) / dist.sf(sample.entry)
    with np.errstate(divide="ignore"):
        return sample.weights @ np.log(terms)


def weibull_profile(x, threshold):
    """The scale is known in closed form, which leaves a search for the shape."""
    logs, n = np.log(x - threshold), len(x)

    def loss(log_shape):
        shape, centred = np.exp(log_shape), logs - logs.max()
        mean = np.log(np.mean(np.exp(shape * centred)))
        return logs.sum() - n * (log_shape - mean - 1) - shape * centred.sum()

    return -optimize.minimize_scalar(loss, bounds=(-3, 9)).fun


@pytest.fixture(scope="module")
def result():
    return ld.fit(HOURS, WEIBULL)


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("threshold", [0, 7])
def test_the_distribution_is_scipys(name, threshold):
    family = ld.family(f"{name}_threshold")
    values = 1.5, 0.8, threshold
    dist = family(**dict(zip(family.param_names, values, strict=True)))
    expected, x = SCIPY[name](*values), np.array([0, 3, 7, 7 + 1e-9, 8, 20])
    for method in ("pdf", "cdf", "sf"):
        found = getattr(dist, method)(x)
        np.testing.assert_allclose(found, getattr(expected, method)(x), rtol=1e-9)
    np.testing.assert_allclose(dist.ppf([0, 0.3, 1]), expected.ppf([0, 0.3, 1]))
    np.testing.assert_allclose(dist.stats("mvsk"), expected.stats("mvsk"), rtol=1e-7)
    assert dist.entropy() == pytest.approx(expected.entropy())
    assert stats.kstest(dist.rvs(500, 0), expected.cdf).pvalue > 0.01


def test_density_and_hazard_take_their_limits_at_an_array_of_thresholds():
    dist = WEIBULL(shape=[0.5, 1, 2], scale=2, threshold=[[0], [3]])
    for function in (dist.pdf, dist.hazard):
        np.testing.assert_allclose(function([[0], [3]]), [[np.inf, 0.5, 0]] * 2)


def test_it_composes_and_has_formulas():
    family = ld.compose(WEIBULL, "exponentiated")
    assert family == ld.compose("weibull", "exponentiated").with_threshold()
    at = {"shape": 2, "scale": 3, "a": 1.5, "threshold": 4}
    expected = stats.exponweib(1.5, 2, loc=4, scale=3)
    assert float(family.formula("pdf").subs(at | {"x": 6})) == pytest.approx(
        expected.pdf(6)
    )
    slope = sympy.diff(family.formula("logpdf"), sympy.Symbol("threshold"))
    difference = family.formula("score")["threshold"] - slope
    assert abs(difference.subs(at | {"x": 6})) < 1e-12
    assert ld.check(family)


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e7)])
def test_the_three_parameter_weibull_in_any_unit(unit, origin):
    found = ld.fit((HOURS + origin) * unit, WEIBULL)
    estimates = found.params / [1, unit, unit] - [0, 0, origin]
    np.testing.assert_allclose(estimates, [1.8239, 46.732, 113.846], rtol=3e-5)
    assert found.llf + 40 * np.log(unit) == pytest.approx(-180.650, abs=5e-4)
    assert found.status == "interior"
    for words in ("unbounded", "regular maximum", 'method="mps"'):
        assert words in found.explanation


@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_regular_maximum_if_and_only_if_there_is_one(seed):
    rng = np.random.default_rng(seed)
    x = rng.choice([0.1, 30]) + rng.weibull(rng.choice([0.7, 1.3, 2, 8]), 25)
    thresholds = x.min() * (1 - np.geomspace(1, 1e-8, 90))
    llf = np.r_[-np.inf, [weibull_profile(x, value) for value in thresholds]]
    peaks = llf[1:-1][(llf[1:-1] > llf[:-2]) & (llf[1:-1] > llf[2:])]
    if peaks.size:
        assert -1e-5 < ld.fit(x, WEIBULL).llf - peaks.max() < 0.02
    else:
        with pytest.raises(ValueError, match="no regular maximum"):
            ld.fit(x, WEIBULL)


@pytest.mark.parametrize("name", SCIPY)
def test_every_kind_of_row_on_either_side_of_the_threshold(name):
    x = 50 + 10 * np.random.default_rng(3).gamma(4, size=80)
    lower = np.r_[x, 20, 110, 0, 30, 90]
    upper = np.r_[x, np.inf, np.inf, 75, 80, 100]
    entry = np.r_[x[:40] * 0.6, np.zeros(45)]
    sample = ld.Sample.from_intervals(lower, upper, 1 + np.arange(85) % 2, entry)
    found = ld.fit(sample, f"{name}_threshold")
    assert 30 < found.params["threshold"] < x.min()
    assert found.llf == pytest.approx(scipy_llf(name, found.params, sample))
    # Along any line, one standard error of a direction costs a half.
    for step in 1e-3 * np.linalg.cholesky(found.cov_params()).T:
        up, down = (scipy_llf(name, found.params + s, sample) for s in (step, -step))
        assert abs(up - down) < 1e-7
        assert (2 * found.llf - up - down) * 1e6 == pytest.approx(1, rel=1e-3)


def test_product_of_spacings_works_where_it_is_advised():
    with pytest.raises(ValueError, match=r'no regular maximum.*method="mps"'):
        ld.fit(EARLY, WEIBULL)
    found = ld.fit(EARLY, WEIBULL, method="mps")

    def loss(params):
        cdf = SCIPY["weibull"](*params).cdf(np.sort(EARLY))
        return -np.log(np.maximum(np.diff(np.r_[0, cdf, 1]), 1e-300)).sum()

    best = optimize.minimize(loss, [0.6, 1, 4.99], method="Nelder-Mead", tol=1e-9)
    np.testing.assert_allclose(found.params, best.x, rtol=1e-5)
    assert "unbounded" not in found.explanation


@pytest.mark.parametrize(
    "sample",
    [
        ld.Sample(np.ceil(10 * EARLY)),
        ld.Sample(np.minimum(EARLY, 7), EARLY < 7),
        ld.datasets.load("generator_fans"),
    ],
)
def test_left_censoring_works_where_it_is_advised(sample):
    with pytest.raises(ValueError, match="left-censor each failure at"):
        ld.fit(sample, WEIBULL)
    lower = np.where(sample.upper == sample.upper.min(), 0, sample.lower)
    found = ld.fit(
        ld.Sample.from_intervals(lower, sample.upper, sample.weights), WEIBULL
    )
    assert found.llf == pytest.approx(scipy_llf("weibull", found.params, found.sample))
    assert "unbounded" not in found.explanation


def test_an_exponential_threshold_is_the_first_failure():
    found = ld.fit(HOURS, "exponential_threshold")
    first, mean = HOURS.min(), HOURS.mean() - HOURS.min()
    np.testing.assert_allclose(found.params, [1 / mean, first], rtol=1e-6)
    assert (found.status, found.runaway) == ("boundary", {"threshold": first})
    assert "unbounded" not in found.explanation
    lower = first - mean * np.expm1(stats.chi2.isf(0.05, 1) / 80)
    np.testing.assert_allclose(found.profile("threshold").intervals(), [[lower, first]])


def test_a_threshold_can_rest_on_an_inspection():
    ends = np.array([5, 6, 7, 9, 15, np.inf])
    sample = ld.Sample.from_intervals(ends[:-1], ends[1:], [30, 20, 15, 15, 20])
    steep = ld.fit(sample, WEIBULL, fixed={"shape": 0.8})
    shifted = ld.Sample.from_intervals(ends[:-1] - 5, ends[1:] - 5, sample.weights)
    assert steep.llf == pytest.approx(ld.fit(shifted, "weibull", fixed=steep.fixed).llf)
    assert (steep.status, steep.runaway) == ("boundary", {"threshold": 5})
    assert "corner" in steep.explanation


@pytest.mark.parametrize("start", [50, 300, 2000])
def test_a_peak_against_an_inspection_is_a_corner_whatever_the_origin(start):
    # With a shape between 1 and 2, the slope there is whole but the curvature breaks.
    ends = np.array([0, 90, 180, 270, 360, 450, 540, 720, np.inf])
    counts = [28, 28, 24, 32, 15, 16, 25, 32]
    plain = ld.fit(ld.Sample.from_intervals(ends[:-1], ends[1:], counts), "weibull")
    later = ld.Sample.from_intervals(start + ends[:-1], start + ends[1:], counts)
    found = ld.fit(later, WEIBULL)
    assert 1 < plain.params["shape"] < 2
    assert found.llf == pytest.approx(plain.llf, abs=1e-5)
    assert (found.status, found.runaway) == ("boundary", {"threshold": start})
    assert not found.cautions


def test_a_threshold_that_would_be_negative_stops_at_zero():
    x = 200 - np.random.default_rng(1).exponential(10, 50)
    found = ld.fit(x, WEIBULL)
    assert (found.runaway, found.limit) == ({"threshold": 0}, "weibull")
    assert found.llf == pytest.approx(weibull_profile(x, 0))
    assert "No regular maximum" in found.explanation


@pytest.mark.parametrize("threshold", [0, 100])
def test_a_fixed_threshold_is_a_shift_of_the_data(threshold):
    found = ld.fit(HOURS, WEIBULL, fixed={"threshold": threshold})
    shifted = ld.fit(HOURS - threshold, "weibull")
    np.testing.assert_allclose(found.bse, [*shifted.bse, 0], rtol=1e-6)
    at = np.array([10, 40])
    expected = shifted.band("sf", at)
    np.testing.assert_allclose(found.band("sf", at + threshold), expected, atol=1e-6)
    assert "unbounded" not in found.explanation


def test_the_profile_leaves_out_the_unbounded_rise(result):
    profile = pickle.loads(pickle.dumps(result.profile("threshold")))
    assert profile.llf == result.llf
    (ends,) = profile.intervals()
    for end in ends:
        assert weibull_profile(HOURS, end) == pytest.approx(profile.cutoff(), abs=1e-4)
    assert profile.intervals(0.001)[0][1] == HOURS.min()
    table = profile.table["llf"].iloc[::25]
    expected = [weibull_profile(HOURS, value) for value in table.index]
    np.testing.assert_allclose(table, expected, atol=1e-5)


def test_a_band_is_monotone_through_the_threshold(result):
    band = result.band("cdf", np.linspace(50, 150, 201))
    assert band.loc[50].tolist() == [0, 0, 0]
    assert 0 < band.loc[110, "upper"] < band.loc[130, "upper"] < 0.3
    assert np.all(np.diff(band, axis=0) > -1e-4)


def test_the_expected_information():
    dist = WEIBULL(shape=4, scale=2, threshold=10)

    def square(y):
        return (3 / y - 2 * (y / 2) ** 3) ** 2 * stats.weibull_min.pdf(y, 4, scale=2)

    found = ld.expected_information(dist).loc["threshold", "threshold"]
    assert found == pytest.approx(integrate.quad(square, 0, 10)[0], rel=1e-6)
    abrupt = ld.expected_information(WEIBULL(shape=2, scale=2, threshold=10))
    assert abrupt["threshold"].isna().all()
    assert abrupt.loc["scale", "scale"] == pytest.approx(1)


def test_typed_families(result):
    typed = ld.define(cdf="1 - exp(-a * x**b)").with_threshold()
    found = pickle.loads(pickle.dumps(ld.fit(HOURS, typed)))
    assert found.llf == pytest.approx(result.llf)
    assert found.dist.ppf(0.1) == pytest.approx(result.dist.ppf(0.1))
    bounded = ld.define(cdf="1 - (1 - x**a)**b", support=(0, 1)).with_threshold()
    truth = bounded(a=3, b=4, threshold=2)
    assert truth.support() == (2, 3)
    fitted = ld.fit(truth.rvs(200, 1), bounded)
    assert abs(fitted.params["threshold"] - 2) < 3 * fitted.bse["threshold"]


def test_many_samples_at_once_fit_as_each_alone():
    samples = WEIBULL(shape=3, scale=2, threshold=10).rvs((4, 60), 0)
    alone = [ld.fit(sample, WEIBULL).llf for sample in samples]
    np.testing.assert_allclose(ld.fit_many(samples, WEIBULL)["llf"], alone)


def test_the_command_line_takes_the_name(tmp_path, capsys):
    np.savetxt(tmp_path / "hours.csv", HOURS, "%g", header="hours", comments="")
    file = str(tmp_path / "hours.csv")
    assert main(["compare", file, "--families", "weibull,weibull_threshold"]) == 0
    assert "weibull_threshold: regular maximum" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: WEIBULL(shape=1, scale=1, threshold=-1), "0 or more"),
        (lambda: WEIBULL(shape=1, scale=1, threshold=np.inf), "finite"),
        (WEIBULL.with_threshold, "already"),
        (lambda: ld.family("weibul_threshold"), "did you mean 'weibull'"),
        (lambda: ld.fit(HOURS, WEIBULL, fixed={"threshold": 118.4}), "less than 118.4"),
        (lambda: ld.fit(ld.Sample([1, 2, 3], [0, 0, 0]), WEIBULL), "no failures"),
        (lambda: ld.regress("x ~ 1", pd.DataFrame({"x": HOURS}), WEIBULL), "subtract"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_bootstrap_of_spacings_is_finite_where_the_likelihood_is_unbounded():
    life = stats.weibull_min(0.8, loc=10, scale=5)
    result = ld.fit(life.rvs(40, random_state=1), "weibull_threshold", method="mps")
    band = result.band("quantile", [0.1], replicates=99).iloc[0]
    assert 9 < band["lower"] < life.ppf(0.1) < band["upper"] < 12
