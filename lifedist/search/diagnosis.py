"""What the end of a search means: a maximum, an edge, or no unique answer."""

from functools import lru_cache

import numpy as np

from lifedist.distributions.family import Family
from lifedist.search.batch import Rows
from lifedist.search.newton import End, warp, warped_derivatives
from lifedist.search.objective import Objective, dimensions, kernel, natural, reaches

_FAR = 3.0  # a coordinate nearer to 0 than this has not run anywhere


def no_maximum(rows: Rows, k: int) -> np.ndarray:
    """For each sample, why its likelihood may have no maximum; "" if it should.

    Whether it really has none depends on the family: three equal times sink a
    Weibull fit, but not an exponential one. The search decides.
    """
    present = rows.weights > 0
    latest = np.max(rows.lower, axis=1, where=present, initial=0)
    earliest = np.min(rows.upper, axis=1, where=present, initial=np.inf)
    exact = (present & (rows.lower == rows.upper)).any(axis=1)
    failures = np.sum(rows.weights, axis=1, where=np.isfinite(rows.upper))
    reasons = {
        "there are no failures, so the likelihood keeps rising as lifetimes "
        "grow without limit": failures == 0,
        "every unit is left-censored, so the likelihood keeps rising as "
        "lifetimes shrink to zero": latest == 0,
        "all failures are tied at one time and no unit outlived it, so the "
        "likelihood is unbounded as the distribution closes in on that time "
        "(too few failures, or too few distinct times)": exact & (latest <= earliest),
        "one time lies in the interval of every unit, so the likelihood keeps "
        "rising as the distribution closes in on it": latest < earliest,
        f"there are too few failures for {k} free parameters": failures < k,
    }
    return np.select(list(reasons.values()), list(reasons), "")


@lru_cache(maxsize=512)
@np.errstate(all="ignore")
def redundant(family: Family, fixed: tuple[float | None, ...]) -> tuple[str, ...]:
    """The free parameters that no amount of data could tell apart.

    They are those in a direction along which the whole CDF stays the same, at
    each of several ordinary points. `fixed` has a coordinate or None for each.
    """
    free = np.array([value is None for value in fixed])
    involved = np.ones(free.sum(), dtype=bool)
    for point in np.random.default_rng(0).uniform(-0.9, 0.9, (4, len(free))):
        eta = np.where(free, point, np.array(fixed, dtype=float))
        t = family.chain(natural(family, eta)).inverse(np.linspace(-12, 12, 49))
        gradient = kernel(family, "odds", 1)(*eta, t)[1:]
        jacobian = np.array(np.broadcast_arrays(t, *gradient)[1:])[free].T
        jacobian = jacobian[np.isfinite(jacobian).all(axis=1)]
        if len(jacobian) <= free.sum():
            return ()
        jacobian /= np.linalg.norm(jacobian, axis=1, keepdims=True) + 1e-300
        _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
        involved &= (abs(directions[singular <= 1e-7 * singular[0]]) > 1e-4).any(axis=0)
        if not involved.any():
            return ()
    return tuple(np.array(family.param_names)[free][involved].tolist())


def too_coarse(rows: Rows, k: int) -> np.ndarray:
    """Samples with no exact time and fewer inspection times than parameters."""
    coarse = ~((rows.lower == rows.upper) & (rows.weights > 0)).any(axis=1)
    for i in np.flatnonzero(coarse):
        present = rows.weights[i] > 0
        ends = np.unique([rows.lower[i, present], rows.upper[i, present]])
        coarse[i] = np.count_nonzero((ends > 0) & (ends < np.inf)) < k
    return coarse


def statuses(eta: np.ndarray, end: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The status that each climb suggests, from coordinates in the batch's unit."""
    far = (abs(eta[:, free]) > _FAR).any(axis=1)
    return np.select(
        [end == End.PEAK, end >= End.INVALID, far, end == End.FLAT],
        ["interior", "failed", "boundary", "unidentified"],
        "failed",
    ).astype(object)


def edge(eta: np.ndarray) -> tuple[float, ...]:
    """A rough name for an edge: the sign of each coordinate that is far from 0."""
    return tuple(np.sign(eta) * (abs(eta) > 2 * _FAR))


@np.errstate(all="ignore")
def runaway(
    objective: Objective, eta: np.ndarray, free: np.ndarray
) -> dict[str, float]:
    """Which parameters move, and towards which end, along the ridge through `eta`."""
    family, x = objective.family, warp(eta)
    hessian = warped_derivatives(objective, x[None], np.zeros(1, dtype=int))[2][0]
    pinned = free & (abs(eta) > reaches(family) - 1e-6)
    loose = free & ~pinned
    direction = np.where(pinned, np.sign(x), 0.0)
    if loose.any() and np.isfinite(hessian[np.ix_(free, free)]).all():
        curvature, axes = np.linalg.eigh(-hessian[np.ix_(loose, loose)])
        flat = curvature < max(1e-3, 1e-13 * curvature[-1])
        flat[0] |= not pinned.any()
        # Outwards along the flat axes; along the steep ones, follow what is pinned.
        pull = axes.T @ hessian[np.ix_(loose, pinned)] @ direction[pinned]
        outwards = axes.T @ x[loose] / np.linalg.norm(x[free])
        direction[loose] = axes @ np.where(flat, outwards, pull / curvature)
    far = free & (abs(eta) > _FAR)
    running = far & (direction * np.sign(x) > 0.05 * abs(direction).max())
    return {
        name: parameter.bounds[int(value > 0)]
        for (name, parameter), value, runs in zip(
            family.parameters.items(),
            eta,
            running if running.any() else far,
            strict=True,
        )
        if runs
    }


def redundancy_key(family: Family, fixed: np.ndarray) -> tuple[float | None, ...]:
    """`fixed` as `redundant` takes it. The size of a fixed scale does not matter."""
    values = np.where(dimensions(family) != 0, 0 * fixed, fixed)
    return tuple(None if np.isnan(value) else float(value) for value in values)
