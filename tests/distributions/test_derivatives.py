"""The recorded derivatives of the log-likelihood, against differences in mpmath."""

import math
from itertools import combinations_with_replacement

import numpy as np
import pytest
import textbook
from enrolled import FEWER, REGISTERED, ordinary, over
from numpy.testing import assert_allclose
from scipy import special
from textbook import mp

import lifedist as ld
from lifedist.autodiff.symbols import _RULES


def differentiate(rows, params):
    """Values, gradients by row and the summed Hessian, by forward differences."""
    names = list(params)
    h = {name: mp.mpf("1e-16") * max(1, abs(params[name])) for name in names}

    def at(*moved):
        return np.array(rows({n: params[n] + h[n] * moved.count(n) for n in names}))

    middle, once = at(), [at(name) for name in names]
    hessian = np.empty((len(names), len(names)))
    for i, j in combinations_with_replacement(range(len(names)), 2):
        change = sum(at(names[i], names[j]) - once[i] - once[j] + middle)
        hessian[i, j] = hessian[j, i] = change / (h[names[i]] * h[names[j]])
    gradients = (once - middle).T / list(h.values())
    return middle.astype(float), gradients.astype(float), hessian


def check(model, rows, params, tolerance=1e-9, hessian_tolerance=1e-9):
    """Errors are relative to the largest entry, with large parameters in logs."""
    values, gradients, hessian = differentiate(rows, params)
    assert_allclose(model.loglikeobs(params), values, rtol=1e-10, atol=1e-12)
    assert_allclose(model.loglike(params), values.sum(), rtol=1e-10)
    unit = np.maximum(1, np.abs(list(params.values())))
    allowed = tolerance * abs(gradients * unit).max() / unit
    assert np.all(abs(model.score_obs(params) - gradients) <= allowed)
    assert np.all(abs(model.score(params) - gradients.sum(axis=0)) <= allowed)
    error = abs(model.hessian(params) - hessian) * unit * unit[:, None]
    assert error.max() <= hessian_tolerance * abs(hessian * unit * unit[:, None]).max()


def check_family(family, params, q=(0.05, 0.7)):
    """One row of each kind: exact, left-, right- and interval-censored, late."""
    a, b = family(**params).ppf(q)
    sample = ld.Sample.from_intervals(
        [b, 0, b, a, b], [b, a, np.inf, b, b], [1, 2, 3, 1, 1], [0, 0, 0, 0, a]
    )

    def rows(params):
        F, S = textbook.tails(family, params, a)
        at_b = textbook.functions(family, params, b)
        between = mp.log(S - mp.exp(at_b["logsf"]))
        exact = at_b["logpdf"]
        return [exact, 2 * mp.log(F), 3 * at_b["logsf"], between, exact - mp.log(S)]

    # The shapes of the incomplete gamma and beta functions are differenced.
    names = {component.name for component in family.components}
    differenced = names & {"gamma", "generalized_gamma", "beta"}
    tolerances = (1e-7, 1e-5) if differenced else ()
    check(ld.LifetimeModel(sample, family), rows, params, *tolerances)


@over(FEWER)
def test_score_and_hessian(family):
    check_family(family, ordinary(family))


@pytest.mark.parametrize("lam", [0, 1e-12, -1e-12, 0.019, -0.05, 800, -800, 1e5])
def test_any_real_poisson_mean(lam):
    family = ld.family("poisson_burr_x_inverse_rayleigh")
    check_family(family, {"lam": lam, "theta": 0.4, "alpha": 1.3})


@pytest.mark.parametrize("lam", [1e-3, 1e25, 1e200])
def test_positive_poisson_mean(lam):
    check_family(ld.family("poisson_chen"), {"alpha": 0.5, "beta": 1.2, "lam": lam})


@pytest.mark.parametrize("name", ld.families()[:5])
def test_both_tails(name):
    family = ld.family(name)
    check_family(family, ordinary(family), q=(1e-30, 1 - 1e-15))


@over(REGISTERED)
def test_a_bound_far_beyond_all_lifetimes_is_no_bound(family):
    params = ordinary(family)
    dist = family(**params)
    t = dist.median()
    low, high = np.clip([dist.ppf(1e-30) / 1e4, dist.isf(1e-30) * 1e4], 1e-300, 1e300)
    bounded, unbounded = (
        ld.LifetimeModel(ld.Sample.from_intervals(lower, upper), family)
        for lower, upper in [
            ([t, t, low, 0, low], [t, high, t, high, np.inf]),
            ([t, t, 0], [t, np.inf, t]),
        ]
    )
    for name in ("loglike", "score", "hessian"):
        ours, expected = (getattr(m, name)(params) for m in (bounded, unbounded))
        assert_allclose(ours, expected, rtol=1e-9, atol=1e-12, equal_nan=False)


# Each function is applied to a and b, which lie in (0, 1) and depend on both
# parameters. Its counterpart in mpmath is second.
BINARY = {
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a - b,
    np.multiply: lambda a, b: a * b,
    np.divide: lambda a, b: a / b,
    np.power: lambda a, b: a**b,
    np.maximum: max,
    np.minimum: min,
    np.logaddexp: lambda a, b: mp.log(mp.exp(a) + mp.exp(b)),
}
UNARY = {
    np.negative: lambda a: -a,
    np.square: lambda a: a * a,
    np.arctan: mp.atan,
    np.arcsin: mp.asin,
    np.arcsinh: mp.asinh,
    special.gammaln: mp.loggamma,
    np.sqrt: mp.sqrt,
    **{f: getattr(mp, f.__name__) for f in (np.exp, np.expm1, np.log, np.log1p)},
    **{f: getattr(mp, f.__name__) for f in (np.sin, np.cos, np.tan)},
    **{f: getattr(mp, f.__name__) for f in (np.sinh, np.cosh, np.tanh)},
}
FORMULAS = {
    **{f.__name__: (f, g) for f, g in BINARY.items()},
    **{
        f.__name__: (lambda a, b, f=f: f(a), lambda a, b, g=g: g(a))
        for f, g in UNARY.items()
    },
    "absolute": (lambda a, b: abs(a - b),) * 2,
    "fixed power": (lambda a, b: a**2.5 + b**2 + 3**a,) * 2,
    "where": (
        lambda a, b: np.where(a < b, a * a, b),
        lambda a, b: a * a if a < b else b,
    ),
}


def test_every_rule_has_a_formula():
    assert {operation.__name__ for operation in _RULES} <= set(FORMULAS)


def shifted_by(formula):
    """A log-logistic family whose log-odds a user's step shifts by the formula."""

    @ld.baseline()
    def own(p, q):
        amount = formula(p / (p + q), 1 / (1 + p * q))
        return [ld.steps.Step(lambda t: (q * t + amount, np.log(q)))]

    return ld.compose(own)


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("p", [0.4, 2.2])
def test_rule_in_a_users_step(name, p):
    ours, theirs = FORMULAS[name]
    times = [0.5, 3.0]

    def rows(params):
        p, q = params.values()
        odds = [x**q * mp.exp(theirs(p / (p + q), 1 / (1 + p * q))) for x in times]
        return [
            mp.log(q / x * y / (1 + y) ** 2) for x, y in zip(times, odds, strict=True)
        ]

    check(ld.LifetimeModel(times, shifted_by(ours)), rows, {"p": p, "q": 1.3})


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda a, b: special.erf(a), "erf cannot be differentiated"),
        (lambda a, b: np.clip(a, 0, 1), "clip cannot be differentiated"),
        (lambda a, b: a if a < b else b, "use numpy.where"),
        (lambda a, b: math.exp(a), "not the math module"),
    ],
)
def test_what_cannot_be_differentiated_is_explained(formula, message):
    with pytest.raises(TypeError, match=message):
        ld.LifetimeModel([0.5, 3.0], shifted_by(formula)).score([1, 1])
