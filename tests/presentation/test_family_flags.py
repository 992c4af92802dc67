"""`lifedist fit` with a typed formula."""

import json
import shlex

import numpy as np
import pytest
from scipy import stats

from lifedist.presentation.cli import main

X = np.array([0.12, 0.3, 0.35, 0.5, 0.62, 0.9])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.csv").write_text("\n".join(["time", *map(str, X)]))
    return lambda flags: (main(shlex.split(f"fit x.csv {flags}")), *capsys.readouterr())


@pytest.mark.parametrize(
    ("flags", "params"),
    [
        ('--cdf "1 - exp(-lambda*x)"', {"lam": 1 / X.mean()}),
        ('--sf "exp(-x/s)"', {"s": X.mean()}),
        ("--cumhazard a*x^2", {"a": 1 / np.mean(X**2)}),
        ("--cdf x^a --support 0,1", {"a": -1 / np.log(X).mean()}),
        (
            '--cdf "Phi((log(x) - mu)/s)" --domain mu=-inf,inf',
            dict(zip(["mu", "s"], stats.norm.fit(np.log(X)), strict=True)),
        ),
    ],
)
def test_a_formula_is_fitted(run, flags, params):
    status, out, err = run(f"{flags} --json")
    assert (status, err) == (0, "")
    assert json.loads(out)["params"] == pytest.approx(params)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ('--cdf "1 - exp(-2x)"', 1, "\n    1 - exp(-2x)\n              ^"),
        ("--cdf x^a", 1, "give --support LOW,HIGH"),
        ('--cdf "exp(-a*x)"', 1, "you meant --sf"),
        ('--cdf "x/(1 + x) + a*x/(1 + x)^2"', 1, "--domain p=0,1"),
        ("--cdf G^a", 1, "is a generator"),
        ("--cdf (2*x)^a --support 0,0.5", 1, "not strictly inside the support"),
        ("--family weibull --support 0,1", 1, "go with a formula"),
        ("--cdf x^a --domain a=0,1 --domain a=1,2", 1, "twice"),
        ("--cdf x^a --domain a", 2, "p=0,1"),
        ("--cdf x^a --support 1", 2, "two numbers"),
        ("--cdf x^a --family weibull", 2, "not allowed with"),
    ],
)
def test_mistakes(run, flags, status, message):
    found, out, err = run(flags)
    assert (found, out) == (status, "")
    assert message in err
