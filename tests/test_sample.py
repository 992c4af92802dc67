"""Censoring, late entry, counts, bad rows, and samples that break other tools."""

import pickle

import numpy as np
import pandas as pd
import pytest
from life_tests import KINDS, PAPERS, lifetimes
from scipy import stats

import lifedist as ld

INF = np.inf

# Estimates, standard errors and log-likelihoods from lifelines 0.30.3.
LIFELINES = {
    ("right", "weibull"): ([1.78342, 101.67391], [0.16555, 6.78903], -392.55703),
    ("right", "lognormal"): ([4.35443, 0.78513], [0.08331, 0.0665], -395.17097),
    ("entry", "weibull"): ([1.57527, 97.94268], [0.21355, 8.03314], -456.0941),
    ("entry", "lognormal"): ([4.364, 0.65912], [0.07894, 0.06668], -454.91251),
    ("mixed", "weibull"): ([1.69983, 102.19179], [0.11504, 4.89788], -538.77174),
    ("mixed", "lognormal"): ([4.33205, 0.69641], [0.05328, 0.04327], -537.34057),
}


@pytest.mark.parametrize(("kind", "family"), LIFELINES)
def test_agrees_with_lifelines(kind, family):
    params, errors, llf = LIFELINES[kind, family]
    result = ld.fit(KINDS[kind](), family)
    assert result.params.tolist() == pytest.approx(params, rel=1e-4)
    assert result.bse.tolist() == pytest.approx(errors, rel=2e-4)
    assert result.llf == pytest.approx(llf, abs=1e-5)


def textbook_llf(dist, s):
    exact, start = s.lower == s.upper, np.maximum(s.lower, s.entry)
    chance = np.where(exact, dist.pdf(s.lower), dist.sf(start) - dist.sf(s.upper))
    return s.weights @ np.log(chance / dist.sf(s.entry))


@pytest.mark.parametrize("family", ld.families())
def test_every_family_takes_every_kind_of_row_at_once(family):
    mixed = KINDS["mixed"]()
    entry = np.where(np.arange(len(mixed)) % 5, 0, 3.0)
    sample = ld.Sample.from_intervals(mixed.lower, mixed.upper, mixed.weights, entry)
    result = ld.fit(sample, family)
    assert result.llf == pytest.approx(textbook_llf(result.dist, sample), abs=1e-6)
    assert result.model.loglikeobs(result.params).shape == (len(sample),)
    if result.status == "interior":
        assert abs(result.model.score(result.params) * result.bse).max() < 1e-3


def test_counts_equal_repeated_rows():
    time, event, counts = [2, 8, 9, 20, 20, 5], [1, 1, 1, 1, 0, 1], [1, 9, 5, 10, 75, 0]
    short = ld.fit(ld.Sample(time, event, counts), "weibull")
    long = ld.fit(
        ld.Sample(np.repeat(time, counts), np.repeat(event, counts)), "weibull"
    )
    assert (short.nobs, short.bic) == (100, pytest.approx(long.bic))
    for errors in ("bse", "bsejac", "bsejhj"):
        np.testing.assert_allclose(getattr(short, errors), getattr(long, errors))


def test_scipy_censored_data():
    data = stats.CensoredData(
        lifetimes(20), left=[30, 40], right=[150, 90], interval=[[20, 60], [50, 120]]
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert ld.fit(data, "weibull").params.tolist() == pytest.approx(
        [shape, scale], 1e-4
    )


HARD = {
    "ties and heavy censoring": (
        ld.Sample([2, 8, 9, 20, 20], [1, 1, 1, 1, 0], [1, 9, 5, 10, 75]),
        "weibull",
        [1.80936, 40.0725],
    ),
    "intervals over decades": (
        ld.Sample.from_intervals([1, 10, 100], [10, 100, 1000]),
        "weibull",
        [0.653056, 73.3931],
    ),
    "mixed censoring": (
        ld.Sample.from_intervals(
            [0, 11, 21, 26, 31], [10, 20, 25, 30, INF], [50, 25, 15, 9, 1]
        ),
        "weibull",
        [1.44126, 14.0467],
    ),
    "six orders of magnitude": (
        ld.Sample(
            np.r_[
                [0.1, 0.12, 0.24, 0.42, 0.67, 0.78, 120, 2030],
                [9033, 15000, 15779, 20000, 31000, 40000, 105650],
            ]
        ),
        "gamma",
        [0.164204, 96877.2],
    ),
}


@pytest.mark.parametrize("case", HARD)
def test_hard_samples(case):
    sample, family, expected = HARD[case]
    assert ld.fit(sample, family).params.tolist() == pytest.approx(expected, rel=1e-5)
    table = ld.compare(sample, PAPERS)
    assert np.isfinite(table.loc[table["k"] <= sample.nobs, "llf"]).all()


NO_MAXIMUM = {
    "no unit outlived": ld.Sample([13760, 13467, 12011, 7798, 7928], [1, 0, 0, 0, 0]),
    "tied": ld.Sample([10, 10, 10]),
    "no failures": ld.Sample([1, 2, 3], [0, 0, 0]),
    "left-censored": ld.Sample.from_intervals([0, 0, 0], [1, 2, 3]),
    "interval of every unit": ld.Sample.from_intervals([1, 2, 3], [5, 6, INF]),
}


@pytest.mark.parametrize("reason", NO_MAXIMUM)
def test_no_maximum_is_an_error_that_says_why(reason):
    for family in [*PAPERS, "weibull", "gamma", "lognormal"]:
        with pytest.raises(ValueError, match=f"no maximum exists.*{reason}"):
            ld.fit(NO_MAXIMUM[reason], family)


def test_the_same_samples_are_fine_where_a_maximum_exists():
    assert ld.fit([10, 10, 10], "exponential").params["rate"] == pytest.approx(0.1)
    sample = NO_MAXIMUM["no unit outlived"]
    scale = ld.fit(sample, "weibull", fixed={"shape": 2}).params["scale"]
    assert scale == pytest.approx(np.linalg.norm(sample.time))


def test_too_few_failures():
    with pytest.raises(ValueError, match="too few failures for 3 free parameters"):
        ld.fit([1.0, 2.0], "poisson_chen")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 0, 2],), "row 1.*left-censor"),
        (([1, 2, np.nan],), "row 2.*missing"),
        (([1, None],), "row 1.*missing"),
        ((pd.Series([1, pd.NA], dtype="Int64"),), "row 1.*missing"),
        ((np.ma.array([1, 2], mask=[0, 1]),), "row 1.*missing"),
        (([1, -2],), "row 1.*negative"),
        (([INF, 2],), "row 0.*infinite"),
        (([1, "2"],), "row 1.*text"),
        (([1, 2], [1]), "event has 1 values for 2 rows"),
        (([1, 2], [1, 2]), "row 1.*event is 2"),
        (([1, 2], None, [1, 0.5]), "row 1.*counts"),
        (([1, 2], None, None, [0, 3]), "row 1.*entry 3 is after"),
        (([],), "empty"),
        (([[1, 2], [3, 4]],), "flat sequence"),
        ((pd.to_timedelta([1, 2], unit="D"),), "dates or durations"),
    ],
)
def test_bad_rows_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ld.Sample(*arguments)


def test_a_reversed_interval_is_named():
    with pytest.raises(ValueError, match=r"row 1.*lower 5 is above upper 4"):
        ld.Sample.from_intervals([1, 5], [2, 4])


def test_a_sample_keeps_its_own_copy_and_its_censoring():
    time = np.array([1.0, 2.0])
    sample = ld.Sample(time, event=[True, False])
    time[0] = 9
    assert sample.time.tolist() == [1, 2]
    with pytest.raises(ValueError, match="1 right-censored"):
        np.asarray(sample)


def test_series_whose_indexes_differ_are_refused():
    frame = pd.DataFrame({"t": [9.0, 2.0, 5.0], "e": [0, 1, 1]})
    time = frame.t.sort_values()
    with pytest.raises(ValueError, match="indexes of time and event differ"):
        ld.Sample(time, frame.e)
    with pytest.raises(ValueError, match="indexes of lower and weights differ"):
        ld.Sample.from_intervals(time, time + 1, frame[["e"]])
    assert ld.Sample(time, frame.e.loc[time.index]).event.tolist() == [1, 1, 0]
    assert ld.Sample(time, [0, 1, 1]).event.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    "values",
    [
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        pd.Series([1, None, 3], dtype="Int64"),
        pd.Series([1, None, 3], dtype="Float64"),
        pd.Series([True, None, True], dtype="boolean"),
        pd.Series([1, None, 3], dtype="category"),
    ],
)
def test_each_kind_of_missing_value_is_refused_by_row(values):
    with pytest.raises(ld.RowError, match=r"row 1 .* missing"):
        ld.Sample(values)
    assert len(ld.Sample(values[::2])) == 2


DAYS = np.array([1, 2], dtype="timedelta64[D]")


@pytest.mark.parametrize(
    "values",
    [
        DAYS,
        DAYS.tolist(),
        np.ma.array(DAYS),
        pd.Series(DAYS),
        np.array([*DAYS], dtype=object),
        pd.Series(pd.date_range("2024-01-01", periods=2, tz="UTC")),
    ],
)
def test_durations_are_never_taken_in_their_hidden_unit(values):
    with pytest.raises(ValueError, match="dates or durations"):
        ld.Sample(values)


def test_the_account_of_columns_is_shown_and_stored():
    sample = ld.read("id,Hours,State\nA,5,F\nB,7,S")
    told = "time from 'Hours', event from 'State'; left out: 'id'"
    assert repr(sample) == f"<Sample (hours) of 2: 1 exact, 1 right-censored; {told}>"
    assert pickle.loads(pickle.dumps(sample)).account == sample.account
    assert ld.Sample([5, 7]).account is None
