"""Bad data and bad formulas are refused by name, and no row is dropped."""

import numpy as np
import pandas as pd
import pytest
from covariate_data import ARRHENIUS, MOTORS, SIMULATED, UNIT

import lifedist as ld

COLUMNS = {"event": "event", "weights": "count", "entry": "entry"}


def spoilt(column, value, dtype=None):
    data = SIMULATED.astype({column: dtype or object})
    data.loc[7, column] = value
    return data


@pytest.mark.parametrize(
    ("column", "value", "dtype"),
    [
        *(
            (c, np.nan, float)
            for c in ("time", "event", "count", "entry", "load", "age")
        ),
        ("age", pd.NA, "Int64"),
        ("load", None, object),
        ("load", np.inf, float),
        ("load", "n/a", object),
        ("time", "n/a", object),
        ("batch", None, object),
        ("batch", " ", object),
        ("batch", np.nan, "category"),
    ],
)
def test_a_missing_value_is_named_by_row_and_column(column, value, dtype):
    data = spoilt(column, value, dtype).set_axis(SIMULATED.index + 100)
    with pytest.raises(ld.RowError, match=rf"^row 7 .*{column}.*label 107") as error:
        ld.regress("time ~ load + center(age) + batch", data, **COLUMNS)
    assert error.value.row == 7


@pytest.mark.parametrize(
    ("term", "value"),
    [("log(age)", -1), ("log(age)", 0), ("pd.cut(age, [0, 40, 99])", 120)],
)
def test_a_value_that_a_transformation_spoils(term, value):
    with pytest.raises(ld.RowError, match=r"^row 7 .*age"):
        ld.regress(f"time ~ {term}", spoilt("age", value, float), event="event")


def test_a_missing_value_in_an_unused_column_is_no_fault():
    assert ld.regress("time ~ load", spoilt("age", None), event="event").nobs == 90


@pytest.mark.parametrize("family", ["weibull", "chen"])
@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ("load + age + I(2 * age + 3)", r"Intercept, age and I\(2 \* age \+ 3\) are"),
        ("load + age + I(load - age)", r"columns load, age and I\(load - age\) are"),
        ("age + I(age * 1e-9)", r"columns age and I\(age \* 1e-0?9\) are"),
        ("age + I(0 * load + 0.1)", r"Intercept and I\(0 \* load \+ 0.1\) are"),
        ("age + I(0 * load)", r"I\(0 \* load\) is 0 in every row"),
        ("batch + I(1.0 * (batch == 'B'))", r"columns batch\[T.B\] and I\(1.0"),
    ],
)
def test_collinear_columns_are_named(terms, named, family):
    with pytest.raises(ValueError, match=named):
        ld.regress(f"time ~ {terms}", SIMULATED, family, event="event")


@pytest.mark.parametrize("kind", ["aft", "ph"])
def test_a_group_without_failures_is_named(kind):
    def fit(formula, data):
        return ld.regress(formula, data, kind=kind, event="event")

    with pytest.raises(
        ValueError, match=r"level 150 of C\(temperature\) has no failures"
    ):
        fit("value ~ C(temperature)", MOTORS)
    with pytest.raises(ValueError, match="cool can set apart 10 rows with no failures"):
        fit(
            "value ~ temperature + cool",
            MOTORS.assign(cool=1 * (MOTORS.temperature < 160)),
        )
    data = SIMULATED.assign(old=SIMULATED.age > 45)
    data.loc[data.old & (data.batch == "B"), "event"] = 0
    with pytest.raises(ValueError, match="level 'B' of batch with level True of old"):
        fit("time ~ batch * old", data)
    assert fit("time ~ batch + old", data).status == "interior"


def test_a_level_that_is_wholly_left_censored():
    data = SIMULATED.copy()
    data.loc[data.batch == "C", ["lower", "upper"]] = 0, 50
    with pytest.raises(ValueError, match="level 'C' of batch has only left-censored"):
        ld.regress("lower ~ batch", data, upper="upper")


def test_data_with_no_maximum():
    with pytest.raises(ValueError, match="no failures"):
        ld.regress("time ~ batch", SIMULATED.assign(event=0), event="event")
    on_a_line = {"x": np.arange(8), "time": np.exp(np.arange(8) / 3)}
    for family in ("weibull", "lognormal"):
        with pytest.raises(ValueError, match=r"unbounded|still rising"):
            ld.regress("time ~ x", on_a_line, family)


def test_a_power_of_small_integers_does_not_overflow():
    narrow, wide = (
        ld.regress("time ~ I(age**2)", SIMULATED.astype({"age": dtype}), event="event")
        for dtype in ("int8", float)
    )
    assert narrow.llf == wide.llf
    assert narrow.predict({"age": np.int8(60)})[0] == wide.predict({"age": 60})[0]


def test_an_unused_category_is_no_level():
    levels = pd.CategoricalDtype(["Z", "C", "B", "A"])
    result = ld.regress(
        "time ~ batch", SIMULATED.astype({"batch": levels}), event="event"
    )
    assert list(result.params.index[1:3]) == ["batch[T.B]", "batch[T.A]"]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("time ~ laod", {}, "unknown column: 'laod'; did you mean 'load'"),
        ("tme ~ load", {}, "did you mean 'time'"),
        ("time ~ load", {"event": "evnt"}, "did you mean 'event'"),
        ("time ~ load", {"event": "event", "upper": "upper"}, "not both"),
        ("time ~ load", {"event": SIMULATED.event[::-1]}, "indexes"),
        ("time ~ load", {"event": [1, 0]}, "each of the 90 rows"),
        ("time + event ~ load", {}, "one column of times"),
        ("~ load", {}, "times on its left"),
        ("time ~ load +", {}, "cannot be used"),
        ("time ~ load", {"kind": "cox"}, "unknown kind"),
        ("time ~ load", {"fixed": {"lod": 1}}, "did you mean 'load'"),
        ("time ~ load", {"fixed": {"load": np.nan}}, "finite number"),
        ("time ~ shape", {}, r"write I\(shape\)"),
        ("time ~ day", {}, "dates"),
        ("time ~ C(0 * count)", {}, "has only the level 0"),
    ],
)
def test_bad_arguments(formula, options, message):
    data = SIMULATED.assign(shape=SIMULATED.age, day=pd.date_range("2020", periods=90))
    with pytest.raises(ValueError, match=message):
        ld.regress(formula, data, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"batch": "D"}, r"batch\) has the new level 'D'"),
        ({"load": np.nan}, "load is missing"),
        ({"load": -1}, r"log\(load\) is missing"),
        ({"load": "8"}, "load must be a number"),
    ],
)
def test_bad_covariates_for_a_prediction(change, message):
    result = ld.regress("time ~ log(load) + C(batch)", SIMULATED, event="event")
    with pytest.raises(ValueError, match=message):
        result.band("sf", [50], given=UNIT | change)
    with pytest.raises(ValueError, match="needs a value for batch"):
        result.distribution({"load": 8})


@pytest.mark.parametrize(
    "term", ["I(age - age.mean())", "I(age / age.max())", "I(age > age.median())"]
)
def test_a_term_that_needs_the_other_rows_cannot_predict(term):
    result = ld.regress(f"time ~ {term}", SIMULATED, event="event")
    with pytest.raises(ValueError, match="depends on the other rows"):
        result.distribution({"age": 50})


@pytest.mark.parametrize("power", [-1, 1])
def test_a_covariate_of_any_workable_size_is_fitted_and_a_larger_is_named(power):
    def fitted(unit):
        data = MOTORS.assign(temperature=MOTORS["temperature"] * unit)
        return ld.regress("value ~ temperature", data, event="event")

    unit = 1e130**power
    error = fitted(unit).bse["temperature"] * unit
    assert error == pytest.approx(fitted(1).bse["temperature"])
    with pytest.raises(ValueError, match=r"temperature has values of size .* unit"):
        fitted(1e200**power)


def test_a_test_of_fit_points_to_the_residuals():
    with pytest.raises(TypeError, match="cox_snell"):
        ld.gof(ld.regress(ARRHENIUS, MOTORS, event="event"))
