"""`check` on a CDF alone, and on formulas that are text."""

import numpy as np
import pytest

import lifedist as ld

TRANSMUTED = "(1 - exp(-x))*(1 + a*exp(-x))"


@pytest.mark.parametrize(
    "arguments",
    [
        {"cdf": np.tanh},
        {"cdf": lambda x, a: 1 - np.exp(-a * x), "params": {"a": 2}},
        {"cdf": "1 - exp(-a*x**b*exp(lam*x))"},
        {"cdf": "(alpha**G - 1)/(alpha - 1)"},
        {"cdf": "1 - (1 - x**a)**b", "support": (0, 1)},
        {"cdf": "1 - x**-a", "support": (1, np.inf)},
        {"cdf": TRANSMUTED, "domains": {"a": (-1, 1)}},
        {"cdf": TRANSMUTED, "params": {"a": -0.5}},
        {"cdf": "x**a", "pdf": "a*x**(a - 1)", "support": (0, 1), "params": {"a": 2}},
    ],
)
def test_a_right_cdf_passes(arguments):
    report = ld.check(**arguments)
    assert report, report


@pytest.mark.parametrize(
    ("arguments", "suspect", "finding"),
    [
        ({"cdf": lambda x: np.tanh(x) / 2}, "cdf", "0.5"),
        ({"cdf": "(1 - exp(-a*x))/2"}, "cdf", "tends to 0.5, not 1"),
        (
            {"cdf": "1 - exp(-a*x)", "pdf": "exp(-a*x)", "params": {"a": 2}},
            "pdf",
            "0.5",
        ),
    ],
)
def test_a_wrong_one_is_reported(arguments, suspect, finding):
    report = ld.check(**arguments)
    assert report.suspects == (suspect,)
    assert finding in report.table.loc[suspect, "finding"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cdf": "1 - exp(-2x)"}, "at character 11"),
        ({"cdf": "1 - exp(-x)", "pdf": "b*exp(-x)"}, "'b'"),
        ({"cdf": np.tanh, "support": (0, 1)}, "go with a formula"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(ValueError, match=message):
        ld.check(**arguments)
