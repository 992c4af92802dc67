"""Agreement with R's survreg (survival 3.5-3), whose numbers survreg.R wrote."""

import numpy as np
import pandas as pd
import pytest
from covariate_data import ARRHENIUS, FIBRES, HERE, MOTORS, SIMULATED, UNIT

import lifedist as ld

FLUID = ld.datasets.frame("insulating_fluid")
CASES = {
    "motorettes": (ARRHENIUS, MOTORS, {"event": "event"}, {"temperature": 130}),
    "fluid": ("value ~ log(voltage)", FLUID, {}, {"voltage": 20}),
    "fibres": ("value ~ np.log(length)", FIBRES, {}, {"length": 50}),
    "right": ("time ~ batch + log(load) + age", SIMULATED, {"event": "event"}, UNIT),
    "counts": (
        "time ~ C(batch) * log(load)",
        SIMULATED,
        {"event": "event", "weights": "count"},
        UNIT,
    ),
    "intervals": (
        "lower ~ batch + log(load) + age",
        SIMULATED,
        {"upper": "upper"},
        UNIT,
    ),
    "one_visit": (
        "found_lower ~ log(load) + age",
        SIMULATED,
        {"upper": "found_upper"},
        UNIT,
    ),
}
SURVREG = list(pd.read_csv(HERE / "survreg.csv").itertuples())


@pytest.mark.parametrize("r", SURVREG, ids=lambda r: f"{r.case}-{r.family}")
def test_agrees_with_survreg(r):
    formula, data, columns, given = CASES[r.case]
    result = ld.regress(formula, data, r.family, **columns)
    coefficients, errors, b10 = (
        np.array(text.split(), dtype=float)
        for text in (r.coefficients, r.errors, r.b10)
    )
    p = len(coefficients)
    assert result.status == "interior"
    assert result.params.index[0] == "Intercept"
    assert result.llf == pytest.approx(r.llf, abs=1e-6)
    np.testing.assert_allclose(result.params[:p], coefficients, rtol=1e-5)
    np.testing.assert_allclose(result.bse[:p], errors, rtol=1e-5)
    band = result.band("quantile", [0.1], given=given)
    np.testing.assert_allclose(band.iloc[0], b10, rtol=1e-5)
