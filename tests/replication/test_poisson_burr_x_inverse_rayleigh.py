"""The inverse Weibull rivals and the verdicts on the PBX-IR paper's own tables."""

import numpy as np
import pytest
from scipy import special, stats

import lifedist as ld
from lifedist import replication
from lifedist.replication import Verdict

paper = replication.load("poisson_burr_x_inverse_rayleigh")


def tilt(p, theta):
    return p / (p + theta * (1 - p))


def kumaraswamy(p, a, b):
    return 1 - (1 - p**a) ** b


RIVALS = {
    "W-IW": lambda G, a, b: 1 - np.exp(-a * (G / (1 - G)) ** b),
    "E-IW": lambda G, a: 1 - (1 - G) ** a,
    "Kum-IW": kumaraswamy,
    "B-IW": lambda G, a, b: special.betainc(a, b, G),
    "GE-IW": lambda G, a, b: special.gammainc(b, -a * np.log(1 - G)),
    "T-IW": lambda G, a: (1 + a) * G - a * G**2,
    "MO-IW": lambda G, a: tilt(G, a),
    "GMO-IW": lambda G, lam, theta: 1 - (1 - tilt(G, theta)) ** lam,
    "KumMO-IW": lambda G, theta, a, b: kumaraswamy(tilt(G, theta), a, b),
    "MOKum-IW": lambda G, theta, a, b: tilt(kumaraswamy(G, a, b), theta),
    "TL-IWP": lambda G, lam, theta: (
        (1 - (1 - np.expm1(-lam * G) / np.expm1(-lam)) ** 2) ** theta
    ),
}


@pytest.mark.parametrize("label", RIVALS)
def test_a_rival_has_its_cdf(label):
    family = ld.family(paper.paper.models[label].family)
    values = {"a": 0.6, "b": 2.3, "lam": 1.7, "theta": 3.1}
    extra = {name: values[name] for name in family.param_names[2:]}
    x = np.linspace(1, 4, 7)
    expected = RIVALS[label](stats.invweibull.cdf(x, 1.4, scale=2), **extra)
    assert family(alpha=2, beta=1.4, **extra).cdf(x) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "models"),
    [
        ("Table 4", ["B-IW", "GE-IW", "T-IW", "MO-IW"]),
        ("Table 6", ["PBX-IW", "TL-IWP", "KumMO-IW"]),
    ],
)
def test_printed_estimates_give_the_printed_aic(table, models):
    records = paper.records(table, model=models, quantity="aic")
    assert list(records.verdict) == [Verdict.NOT_AT_MAXIMUM] * len(models)


def test_the_proposal_is_reproduced_on_the_third_sample_only():
    records = paper.records(model="PBX-IR", quantity="aic")
    assert dict(zip(records.data, records.verdict, strict=True)) == {
        "carbon_fibres": Verdict.NOT_REPRODUCED,
        "glass_fibres": Verdict.NOT_REPRODUCED,
        "gauge_20mm_74": Verdict.REPRODUCED,
    }


def test_a_noisy_mse_does_not_excuse_a_far_smaller_one():
    records = paper.records("Table 1", model="setting I; n = 20")
    verdicts = records.set_index("quantity").verdict
    assert verdicts["AE λ"] == Verdict.REPRODUCED
    assert verdicts["MSE λ"] == Verdict.NOT_REPRODUCED


def test_our_maximum_is_never_below_the_printed_point():
    record = paper.records("Table 2", model="W-IW", quantity="aic").iloc[0]
    assert record.at_maximum_value <= record.at_printed_value
