"""Long jobs in fixed pieces, through joblib, with a progress bar."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from tqdm import tqdm

_DELAY = 2  # seconds before a progress bar appears


def require_count(value: Any, name: str, least: int = 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(
            f"{name} must be a whole number, {least} or more; got {value!r}"
        )
    return int(value)


def pieces(total: int, width: int) -> list[slice]:
    """Cut `total` samples of `width` rows into pieces that bound the memory used.

    The cuts never depend on the number of workers, so neither do the results.
    """
    size = int(np.clip(2**18 // width, 1, 250))
    return [slice(top, min(top + size, total)) for top in range(0, total, size)]


@contextmanager
def shared(table: np.ndarray, n_jobs: int | None) -> Iterator[np.ndarray]:
    """A large table mapped from a file, which joblib hands to workers by name.

    Sending it through a pipe takes a fifth as long as fitting it, and joblib's own
    mapping waits 0.1 s to clean up.
    """
    if table.nbytes < 2**20 or effective_n_jobs(n_jobs) == 1:
        yield table
        return
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = os.path.join(folder, "table.npy")
        np.save(path, np.ascontiguousarray(table))
        yield np.asarray(np.load(path, mmap_mode="r"))


def _task(work: Callable[..., Any], arguments: tuple) -> Any:
    # Once it has freed a block this large, glibc stops returning smaller ones to the
    # system. Until then a new worker spends a quarter of its time on page faults.
    np.empty(2**24, dtype=np.uint8)
    return work(*arguments)


def run(
    work: Callable[..., Any], tasks: Sequence[tuple], n_jobs: int | None, label: str
) -> list[Any]:
    """`work(*task)` for each task, in order.

    A job that passes two seconds shows a bar in a terminal or a notebook, unless
    the environment variable LIFEDIST_PROGRESS is 0. Set to 1, it shows anywhere.
    """
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    watched = in_notebook or (sys.stderr and sys.stderr.isatty())
    shown = os.environ.get("LIFEDIST_PROGRESS", "1" if watched else "0") != "0"
    results = Parallel(
        n_jobs=n_jobs, return_as="generator", batch_size=1, max_nbytes=None
    )(delayed(_task)(work, task) for task in tasks)
    return list(
        tqdm(results, label, len(tasks), leave=False, delay=_DELAY, disable=not shown)
    )


def replicate(
    work: Callable[[np.random.Generator, int], Sequence[np.ndarray]],
    replicates: int,
    width: int,
    seed: Any,
    n_jobs: int | None,
    label: str,
) -> list[np.ndarray]:
    """Run `work(generator, count)` on pieces, each with its own random stream."""
    parts = pieces(require_count(replicates, "replicates"), width)
    streams = np.random.default_rng(seed).spawn(len(parts))
    tasks = [(rng, p.stop - p.start) for rng, p in zip(streams, parts, strict=True)]
    results = run(work, tasks, n_jobs, label)
    return [np.concatenate(arrays) for arrays in zip(*results, strict=True)]
