"""The search for the best maximum of each sample in a batch."""

from typing import Literal

import numpy as np

from lifedist.distributions.family import Family
from lifedist.search.batch import Batch
from lifedist.search.newton import Climbs, End, along, climb
from lifedist.search.objective import Objective, dimensions, kernel
from lifedist.search.starts import starts

Effort = Literal["thorough", "light", "local"]
_PACES = {"thorough": 256, "light": 24}


def shifted(family: Family, batch: Batch, eta: np.ndarray, sign: int) -> np.ndarray:
    """Coordinates taken to the data's unit (sign 1) or to the batch's (sign -1).

    The first axis of `eta` runs over the samples.
    """
    centre = batch.centre.reshape(-1, *[1] * (eta.ndim - 1))
    return eta + sign * centre * dimensions(family)


def search(
    family: Family,
    batch: Batch,
    fixed: np.ndarray,
    effort: Effort,
    given: np.ndarray | None = None,
) -> Climbs:
    """Climb from many starts; return the ends for each problem, best first.

    Each row of `fixed` is one problem, with NaN for a free coordinate. The batch
    has one sample for each problem or one for all. `given` adds starts, by
    problem, and a "local" search has no others. Coordinates are in the batch's unit.

    Most of the climbing is done on a small stand-in for the data. Only the
    distinct ends that might be the best are then carried on to the data themselves.
    """
    problems, k = fixed.shape
    is_fixed = ~np.isnan(fixed[0])
    stages = _stages(batch)
    eta, held = np.empty((problems, 0, k)), np.empty((0, k), dtype=bool)
    if effort != "local":
        eta, held = starts(family, stages[0], fixed, effort == "thorough")
    if given is not None:
        eta = np.hstack([eta, np.where(is_fixed, fixed[:, None], given)])
        held = np.vstack([held, np.zeros(given.shape[1:], dtype=bool)])

    shape = eta.shape[:2]
    owner = np.repeat(np.arange(problems), shape[1])
    flat = _climb_past_spikes(
        Objective(family, stages[0]),
        eta.reshape(-1, k),
        owner,
        is_fixed,
        np.tile(held, (problems, 1)),
    )
    ends = _ranked(Climbs(*(a.reshape(shape + a.shape[1:]) for a in flat)))
    if effort != "local":
        ends = _retrace(Objective(family, stages[0]), ends, is_fixed, _PACES[effort])
    for stage in stages[1:]:
        _refine(Objective(family, stage), ends, is_fixed, _contenders(ends, stage))
        ends = _ranked(ends)
    for _ in range(3):  # a leader that ran out of iterations gets more
        unfinished = (ends.end == End.UNFINISHED) & np.isfinite(ends.value)
        unfinished[:, 1:] = False
        if not unfinished.any():
            break
        _refine(Objective(family, batch), ends, is_fixed, unfinished)
        ends = _ranked(ends)
    return ends


def _climb_past_spikes(
    objective: Objective,
    eta: np.ndarray,
    owner: np.ndarray,
    fixed: np.ndarray,
    held: np.ndarray | None = None,
) -> Climbs:
    """Climb, set spikes aside, and resume the climbs that were given up for them."""
    ends = climb(objective, eta, owner, fixed, held)
    while (spikes := _spikes(objective, ends, owner)).any():
        ends.value[spikes], ends.end[spikes] = -np.inf, End.SPIKE
        again = (ends.end == End.UNFINISHED) & np.isin(owner, owner[spikes])
        if again.any():
            resumed = climb(objective, ends.eta[again], owner[again], fixed)
            for array, new in zip(ends, resumed, strict=True):
                array[again] = new
    return ends


@np.errstate(all="ignore")
def _spikes(objective: Objective, ends: Climbs, owner: np.ndarray) -> np.ndarray:
    """The ends whose density at some time dwarfs what the data could resolve.

    Flexible families can pile an unbounded density on one observation. That is
    no estimate, and its height says only where the arithmetic gave out.
    """
    spikes = (ends.end != End.PEAK) & np.isfinite(ends.value)
    spikes &= abs(ends.eta).max(axis=1) > 7
    exact = [term for term in objective.batch.terms if term.kind == "exact"]
    if not exact or not spikes.any():
        return np.zeros_like(spikes)
    t = exact[0].columns[0]
    t = t[owner[spikes]] if len(t) > 1 else t
    log_density = kernel(objective.family, "exact", 0)(
        *ends.eta[spikes].T[..., None], t
    )
    spacing = np.ptp(t, axis=1) / t.shape[1]
    spikes[spikes] = log_density[0].max(axis=1) + np.log(spacing) > np.log(1e3)
    return spikes


@np.errstate(all="ignore")
def _retrace(
    objective: Objective, ends: Climbs, is_fixed: np.ndarray, paces: int
) -> Climbs:
    """Where the best end lies far out on a level ridge, walk back along it.

    A long stride can pass over a low peak at the start of a plateau, from which
    no gradient leads back. The new climb starts from the highest point of the walk.
    """
    eta, free = ends.eta[:, 0], ~is_fixed
    extent = abs(eta[:, free]).max(axis=1, initial=0)
    owner = np.flatnonzero((ends.end[:, 0] == End.FLAT) & (extent > 5))
    if not len(owner):
        return ends
    eta = eta[owner]
    hessian = objective.derivatives(eta, owner)[2][:, free][:, :, free]
    curvature, axes = np.linalg.eigh(np.where(np.isfinite(hessian), hessian, 0))
    level = along(axes.mT, eta[:, free]) * (abs(curvature) < 1e-4)
    outwards = np.zeros(eta.shape)
    outwards[:, free] = along(axes, level)
    back = 1 - extent[owner, None] ** -np.linspace(0, 1, paces)
    walk = eta[:, None] - back[:, :, None] * outwards[:, None]
    values = objective.value(walk.reshape(-1, len(free)), owner.repeat(paces))
    values = np.nan_to_num(values, nan=-np.inf).reshape(-1, paces)
    higher = values.max(axis=1) > ends.value[owner, 0] + 1e-5
    extra = Climbs(*(array[:, :1].copy() for array in ends))
    extra.value[:] = -np.inf
    extra.eta[owner, 0] = walk[np.arange(len(owner)), values.argmax(axis=1)]
    chosen = np.isin(np.arange(len(extent)), owner[higher])[:, None]
    _refine(objective, extra, is_fixed, chosen)
    return _ranked(Climbs(*map(np.hstack, zip(ends, extra, strict=True))))


def _stages(batch: Batch) -> list[Batch]:
    """Ever finer stand-ins for the batch, ending with itself."""
    # Binning spoils the balance between survival and entry terms unless it is fine.
    sizes = (256,) if batch.is_truncated else (24, 1024)
    coarse = [batch.coarse(bins) for bins in sizes if batch.width > 3 * bins]
    return [stage for stage in coarse if stage.width < batch.width] + [batch]


def _ranked(ends: Climbs) -> Climbs:
    """Best first. In a near tie a peak wins, and then the less extreme point."""
    extent = np.log1p(np.nan_to_num(abs(ends.eta), posinf=0).max(axis=2))
    merit = ends.value + 1e-6 * (ends.end == End.PEAK) - 1e-7 * extent
    order = np.argsort(-merit, axis=1, kind="stable")
    problem = np.arange(len(order))[:, None]
    return Climbs(*(array[problem, order] for array in ends))


@np.errstate(invalid="ignore")
def _contenders(ends: Climbs, stage: Batch) -> np.ndarray:
    """Choose the ends worth refining, and strike out the rest."""
    distinct = ~(-np.diff(ends.value, axis=1, prepend=np.inf) < 1e-4)
    chosen = distinct & np.isfinite(ends.value)
    behind = ends.value[:, :1] - ends.value
    if stage.width > 10_000:  # the stage before was fine enough to rank them
        chosen &= behind < 0.1
    else:
        chosen &= (behind < 2 + 1e-3 * abs(ends.value)) | (ends.end == End.PEAK)
    chosen &= np.cumsum(chosen, axis=1) <= 6
    ends.value[~chosen & ((stage.width <= 10_000) | ~distinct)] = -np.inf
    return chosen


def _refine(
    objective: Objective, ends: Climbs, is_fixed: np.ndarray, chosen: np.ndarray
) -> None:
    if chosen.any():
        owner = np.nonzero(chosen)[0]
        refined = _climb_past_spikes(objective, ends.eta[chosen], owner, is_fixed)
        for array, new in zip(ends, refined, strict=True):
            array[chosen] = new
