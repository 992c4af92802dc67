"""Starting points: the best of many shapes, each moved to where the data are."""

from functools import lru_cache
from itertools import product

import numpy as np

from lifedist.distributions.family import Family
from lifedist.search.batch import Batch
from lifedist.search.objective import Objective, dimensions, kernel, natural, reaches

# Cells along each axis by the number of shape parameters, in a thorough search
# and in a light one. Each cell supplies one start, which keeps the starts apart.
_CELLS = {True: {0: 1, 1: 5, 2: 4, 3: 3}, False: {0: 1, 1: 2, 2: 2, 3: 2}}
_CANDIDATES = {True: 24, False: 16}
_MOST_CELLS = 32


def _level(family: Family, free: tuple[bool, ...]) -> int | None:
    """The free parameter that best moves the distribution along the axis."""
    own = [family.param_names.index(name) for name in family.components[0].parameters]
    timed = [i for i in own if dimensions(family)[i]]
    rest = [i for i in range(len(free)) if i not in own]
    options = [i for i in timed + own[::-1] + rest[::-1] if free[i]]
    return options[0] if options else None


@lru_cache(maxsize=512)
def _shapes(
    family: Family, free: tuple[bool, ...], thorough: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Candidates by cell, and for each cell the coordinates held at a sub-model."""
    parameters = list(family.parameters.values())
    axes = [i for i in range(len(free)) if free[i] and i != _level(family, free)]
    per_axis, count = _CELLS[thorough].get(len(axes), 2), _CANDIDATES[thorough]
    count = count if axes else 1
    rng = np.random.default_rng(0)
    corners = np.array(list(product(range(per_axis), repeat=len(axes))), dtype=float)
    corners = rng.permutation(corners)[: _MOST_CELLS if thorough else 6]
    strata = np.broadcast_to(
        (np.arange(count)[:, None] + 0.5) / count, (len(corners), count, len(axes))
    )
    unit = (corners[:, None, :] + rng.permuted(strata, axis=1)) / per_axis
    eta = np.zeros((len(corners), count, len(free)))
    eta[:, :, axes] = 1.2 * np.sinh(3.2 * (2 * unit - 1))
    eta = np.clip(eta, -reaches(family) / 4, reaches(family) / 4)

    cells, held = list(eta), [np.zeros(len(free), dtype=bool)] * len(eta)
    neutral = [i for i in axes if parameters[i].neutral is not None]
    subsets = [[i] for i in neutral] if thorough else []
    if len(neutral) > 1 or (neutral and not thorough):
        subsets.append(neutral)
    for subset in subsets:
        cell = rng.permutation(eta.reshape(-1, len(free)))[:count]
        for i in subset:
            # A neutral value at the end of the range is approached, not reached.
            cell[:, i] = max(
                parameters[i].transform.coordinate(parameters[i].neutral), -12
            )
        cells.append(cell)
        held.append(np.isin(np.arange(len(free)), subset))
    return np.array(cells), np.array(held)


def _locate(family: Family, batch: Batch, eta: np.ndarray, free: np.ndarray) -> None:
    """Move each candidate until its CDF passes through the sample's pivot."""
    t, z = batch.pivot[:, None, None], batch.pivot_odds[:, None, None]
    dimension, level = dimensions(family), _level(family, tuple(free))
    if family.is_scale_family and free[dimension != 0].all():
        chain = family.chain(natural(family, np.moveaxis(eta, -1, 0)))
        eta += (t - chain.inverse(z + np.zeros(eta.shape[:-1])))[..., None] * dimension
    elif level is not None:
        odds, columns = kernel(family, "odds", 0), list(np.moveaxis(eta, -1, 0).copy())

        def excess(y: np.ndarray) -> np.ndarray:
            columns[level] = np.sinh(y)
            return odds(*columns, t)[0] - z

        half = np.arcsinh(reaches(family)[level])
        y = np.zeros(eta.shape[:-1])
        rising = excess(y + 1) >= excess(y - 1)
        for _ in range(14):
            half /= 2
            y += np.where((excess(y) < 0) == rising, half, -half)
        eta[..., level] = np.sinh(y)


@np.errstate(all="ignore")
def starts(
    family: Family, batch: Batch, fixed: np.ndarray, thorough: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Starts for each row of `fixed`, and the coordinates that each holds at first."""
    free = np.isnan(fixed[0])
    shapes, held = _shapes(family, tuple(free), thorough)
    eta = np.where(free, shapes, fixed[:, None, None, :])
    _locate(family, batch, eta, free)
    owner = np.repeat(np.arange(len(eta)), eta[0, ..., 0].size)
    rough = batch if batch.is_truncated else batch.coarse(6)
    values = Objective(family, rough).value(eta.reshape(len(owner), -1), owner)
    values = np.where(np.isfinite(values), values, -np.inf).reshape(eta.shape[:-1])
    values[(free & (abs(eta) > reaches(family))).any(axis=-1)] = -np.inf
    best = values.argmax(axis=2)[:, :, None, None]
    return np.take_along_axis(eta, best, axis=2)[:, :, 0], held
