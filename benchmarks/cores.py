"""How a long job scales from one core to all of them."""

from statistics import median
from time import perf_counter

import numpy as np
import pandas as pd
from joblib import cpu_count

import lifedist as ld

from .report import Section, Target, table

_FAMILY = "poisson_burr_x_inverse_rayleigh"
_TRUTH = {"lam": 0.5, "theta": 1.5, "alpha": 2.5}
_SIZE = 100
_PIECE = 250  # the samples that one worker is given at a time
_AIM, _LEAST = 15, 10  # seconds on one core


def _fit(samples: np.ndarray, n_jobs: int) -> tuple[float, pd.DataFrame]:
    began = perf_counter()
    fits = ld.fit_many(samples, _FAMILY, n_jobs=n_jobs)
    return perf_counter() - began, fits


def _long_job(cores: int) -> np.ndarray:
    """As many samples as take this machine `_AIM` seconds, in equal shares."""
    dist = ld.family(_FAMILY)(**_TRUTH)
    pilot = dist.rvs((_PIECE, _SIZE), 0)
    seconds = min(_fit(pilot, 1)[0] for _ in range(3))
    pieces = cores * int(np.ceil(_AIM / seconds / cores))
    return dist.rvs((pieces * _PIECE, _SIZE), 1)


def all_cores(full: bool) -> Section:
    """No other job fits in parallel, so the first run here starts the workers."""
    cores, rounds = cpu_count(), 7 if full else 3
    samples = _long_job(cores)
    cold, parallel = _fit(samples, cores)
    alone, together = [], []
    for _ in range(rounds):
        seconds, serial = _fit(samples, 1)
        alone.append(seconds)
        together.append(_fit(samples, cores)[0])
    one, many, same = median(alone), median(together), serial.equals(parallel)
    runs = {
        "one core": one,
        f"{cores} cores, workers running": many,
        f"{cores} cores, including worker start-up": cold,
    }
    paragraphs = [
        f"One call of `fit_many`, with the full search, on {len(samples)} PBX-IR "
        f"samples of {_SIZE}: medians of {rounds} alternating runs, and the single "
        "run that starts the workers.",
        table(
            ["run", "time (s)", "speed-up"],
            [[run, f"{t:.1f}", f"{one / t:.2f}"] for run, t in runs.items()],
        ),
    ]
    target = Target(
        f"a long job on {cores} cores",
        f"at least {_LEAST} s on one core, same results",
        f"{one:.1f} s, {one / many:.2f} times as fast ({one / cold:.2f} with "
        f"start-up), results {'identical' if same else 'NOT identical'}",
        one >= _LEAST and same,
    )
    return Section("A long job on all cores", paragraphs, [target])
