"""NumPy's masks and random states, and joblib's backends, in the long jobs."""

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lifedist as ld

W = ld.family("weibull")(shape=2, scale=10)


def test_fit_many_refuses_masked_values_and_durations():
    table = np.ma.array(W.rvs((3, 8), 0), mask=False)
    assert_frame_equal(*(ld.fit_many(t, "weibull") for t in (table, table.data)))
    table[1, 5] = np.ma.masked
    for samples in (table, list(table)):
        with pytest.raises(ValueError, match=r"sample 1, row 5 .* missing"):
            ld.fit_many(samples, "weibull")
    with pytest.raises(ValueError, match="durations"):
        ld.fit_many(pd.DataFrame(np.array([[1, 2, 4]], "m8[ns]")), "weibull")


@pytest.mark.parametrize(
    "job",
    [
        lambda seed: ld.simulate(W, 10, 20, seed),
        lambda seed: ld.fit(W.rvs(15, 0), "exponential").bootstrap(20, seed)[2],
        lambda seed: ld.gof(ld.fit(W.rvs(15, 0), "weibull"), 99, seed),
    ],
)
def test_a_job_takes_a_random_state_or_the_global_one(job):
    state = np.random.RandomState(0)
    first = job(state)
    assert not first.equals(job(state))
    np.random.seed(0)  # noqa: NPY002
    assert_frame_equal(job(None), first)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_joblib_backends_give_the_same_table(backend):
    @ld.baseline(rate=ld.Parameter(dimension=-1))
    def local(rate):
        return [ld.steps.shift(np.log(rate)), ld.steps.from_log_cumhazard]

    x, families = W.rvs(20, 0), ["weibull", ld.compose(local)]
    with joblib.parallel_config(backend, n_jobs=2):
        table = ld.compare(x, families)
    assert_frame_equal(table, ld.compare(x, families))
    assert set(table["status"]) == {"interior"}


@pytest.mark.parametrize(
    "job",
    [
        lambda fit: ld.simulate(fit, 10, 5),
        lambda fit: ld.gof_statistics(fit.sample, fit),
        ld.expected_information,
    ],
)
def test_a_result_in_place_of_its_distribution_is_named(job):
    with pytest.raises(TypeError, match=r"result\.dist.*FitResult"):
        job(ld.fit([1.0, 2.0, 4.0], "exponential"))
