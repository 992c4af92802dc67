"""The PBX-IR paper's simulation study, started at the truth, on one core."""

from collections import Counter
from functools import partial
from itertools import product
from time import perf_counter

import numpy as np
import pandas as pd
from tqdm import tqdm

import lifedist as ld

from .corpus import PARAMETERS
from .measure import TOLERANCE, attempt, loglike
from .peers import scipy_fit
from .report import Section, Target, table

FAMILY = "poisson_burr_x_inverse_rayleigh"
SETTINGS = {
    "I": {"lam": 0.5, "theta": 1.5, "alpha": 2.5},
    "II": {"lam": 1.5, "theta": 0.5, "alpha": 1.5},
}
_SIZES = (20, 50, 150, 500, 1000)
_REPLICATES = 1000

Cells = dict[tuple[str, int], np.ndarray]


def _draw() -> Cells:
    rng, family = np.random.default_rng(0), ld.family(FAMILY)
    return {
        (setting, n): family(**SETTINGS[setting]).rvs((_REPLICATES, n), rng)
        for setting, n in product(SETTINGS, _SIZES)
    }


def _fit_many(setting: str, rows: np.ndarray) -> tuple[float, pd.DataFrame]:
    began = perf_counter()
    fits = ld.fit_many(rows, FAMILY, start=SETTINGS[setting])
    return perf_counter() - began, fits


def one_core(full: bool) -> Section:
    cells, shared = _draw(), _REPLICATES if full else 100
    _fit_many("I", cells["I", 20][:10])  # keep first-call costs out of the timings
    records = {}
    statuses: Counter[str] = Counter()
    for (setting, n), rows in tqdm(cells.items(), leave=False, disable=None):
        seconds, fits = _fit_many(setting, rows)
        statuses.update(fits.status)
        fit = partial(scipy_fit.fit, start=list(SETTINGS[setting].values()))
        loop = [attempt(fit, FAMILY, x) for x in rows[:shared]]
        estimates = fits[list(PARAMETERS[FAMILY])].to_numpy()
        ours = np.array([loglike(FAMILY, rows[i], estimates[i]) for i in range(shared)])
        theirs = np.array([each.llf for each in loop])
        records[setting, n] = {
            "ours": 1000 * seconds / _REPLICATES,
            "theirs": 1000 * np.mean([each.seconds for each in loop]),
            "subset": 1000 * _fit_many(setting, rows[:shared])[0] / shared,
            "higher": np.sum(ours > theirs + TOLERANCE),
            "lower": np.sum(theirs > ours + TOLERANCE),
            "failed": sum(bool(each.failure) for each in loop),
        }
    cell = pd.DataFrame.from_dict(records, orient="index")
    total = cell.sum()
    ratio = total.theirs / total.ours
    header = ["setting", "n", "lifedist (ms a fit)", "SciPy (ms a fit)", "ratio"]
    lines = [
        [
            *c.Index,
            f"{c.ours:.3f}",
            f"{c.theirs:.1f}",
            f"{c.theirs / c.ours:.1f}",
            c.higher,
            c.lower,
        ]
        for c in cell.itertuples()
    ]
    paragraphs = [
        f"lifedist fits all {_REPLICATES} replicates of each cell. SciPy loops over "
        f"the first {shared}, on which the log-likelihoods are compared (to "
        f"{TOLERANCE}). Ratios are of time per fit.",
        table([*header, "lifedist higher", "lifedist lower"], lines),
        f"The whole study takes lifedist {total.ours * _REPLICATES / 1000:.2f} s, "
        f"{ratio:.1f} times as fast as SciPy; given only SciPy's {shared} rows a cell "
        f"it is {total.theirs / total.subset:.1f} times as fast. Its statuses: "
        + ", ".join(f"{n} {status}" for status, n in statuses.most_common())
        + f". SciPy failed {total.failed:.0f} times.",
    ]
    target = Target(
        "study on one core against SciPy",
        "40 times, no lower likelihood",
        f"{ratio:.1f} times, {total.lower:.0f} lower and {total.higher:.0f} higher "
        f"of {shared * len(cells)}",
        ratio >= 40 and not total.lower,
    )
    return Section("Simulation study, one core", paragraphs, [target])
