"""Newton's method with a trust region, run on many starting points at once."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lifedist.search.objective import Objective, reaches

WARP = 4.0
_FIRST_RADIUS = 0.3  # short, so that a climb stays on the hill where it starts
_MAX_RADIUS = 3.0
_REVIEW = 4  # iterations between looks at each climb's progress
_PATIENCE = 30  # reviews within which a climb must be able to catch up
_FASTEST = 0.2  # the highest pace that is believed, per review and unit in the sample


class End(IntEnum):
    """Why a climb stopped."""

    PEAK = 0  # Newton's method converged where the curvature is negative
    FLAT = 1  # nothing more to gain, yet no peak: a ridge, an edge or a plateau
    UNFINISHED = 2  # out of iterations, or hopelessly behind another climb
    INVALID = 3  # the criterion is not finite at the start
    SPIKE = 4  # set aside by the search: the density runs to infinity at one time


class Climbs(NamedTuple):
    eta: np.ndarray
    value: np.ndarray
    end: np.ndarray


def warp(eta: np.ndarray) -> np.ndarray:
    """Take one more logarithm of coordinates that are already large.

    Along the ridges of these likelihoods one parameter is often exponential in a
    power of another. Warped, such a ridge is straight and can be crossed in strides.
    """
    return WARP * np.arcsinh(eta / WARP)


def unwarp(x: np.ndarray) -> np.ndarray:
    return WARP * np.sinh(x / WARP)


def warped_derivatives(
    objective: Objective, x: np.ndarray, owner: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    eta, stretch = unwarp(x), np.cosh(x / WARP)
    value, gradient, hessian = objective.derivatives(eta, owner)
    hessian = hessian * stretch[:, :, None] * stretch[:, None, :]
    diagonal = np.arange(x.shape[1])
    hessian[:, diagonal, diagonal] += gradient * eta / WARP**2
    return value, gradient * stretch, hessian


def _step(
    slope: np.ndarray, curvature: np.ndarray, radius: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """The best move of at most `radius` along each principal axis, and its gain.

    Bounding each axis alone lets one step settle the steep directions fully
    while it goes only as far along a flat one as the model can be trusted.
    """
    length = np.minimum(abs(slope) / np.maximum(curvature, 1e-8), radius)
    gain = (length * (abs(slope) - curvature * length / 2)).sum(axis=1)
    return np.copysign(length, slope), gain


def along(axes: np.ndarray, move: np.ndarray) -> np.ndarray:
    """Each matrix times its vector."""
    return np.vecdot(axes, move[:, None, :])


@dataclass
class _Walkers:
    """The climbs still under way; every field has one line for each."""

    row: np.ndarray
    owner: np.ndarray
    fixed: np.ndarray
    held: np.ndarray
    locked: np.ndarray  # fixed, held, or against a bound
    x: np.ndarray  # the best point so far, warped
    value: np.ndarray
    axes: np.ndarray  # the Hessian's eigenvectors there
    curvature: np.ndarray
    slope: np.ndarray
    trial: np.ndarray
    radius: np.ndarray
    length: np.ndarray  # of the step that led to the trial
    promised: np.ndarray  # by the quadratic model, for that step
    corrections: np.ndarray
    earlier: np.ndarray  # the value at the last review

    @classmethod
    def at(
        cls, x: np.ndarray, owner: np.ndarray, fixed: np.ndarray, held: np.ndarray
    ) -> "_Walkers":
        m, k = x.shape
        return cls(
            row=np.arange(m),
            owner=owner,
            fixed=fixed,
            held=held,
            locked=fixed.copy(),
            x=x.copy(),
            value=np.full(m, -np.inf),
            axes=np.zeros((m, k, k)),
            curvature=np.ones((m, k)),
            slope=np.zeros((m, k)),
            trial=x,
            radius=np.full(m, _FIRST_RADIUS),
            length=np.ones(m),
            promised=np.zeros(m),
            corrections=np.zeros(m, dtype=int),
            earlier=np.full(m, -np.inf),
        )

    def release(self, which: np.ndarray) -> None:
        """Free the held coordinates, and begin again from the point reached."""
        self.held[which], self.radius[which] = False, _FIRST_RADIUS
        self.trial[which] = self.x[which]
        self.value[which] = self.earlier[which] = -np.inf

    def only(self, which: np.ndarray) -> "_Walkers":
        return _Walkers(*(array[which] for array in vars(self).values()))


@np.errstate(all="ignore")
def climb(
    objective: Objective,
    eta: np.ndarray,
    owner: np.ndarray,
    fixed: np.ndarray,
    held: np.ndarray | None = None,
    iterations: int = 200,
) -> Climbs:
    """Maximise from each row of `eta`.

    `fixed` marks coordinates that never move, and `held` those that are released
    once the others have converged. Climbs with the same `owner` compete: one that
    cannot catch up with the best is given up.
    """
    bound = warp(reaches(objective.family))
    fixed = np.broadcast_to(fixed, eta.shape)
    x = np.where(fixed, warp(eta), np.clip(warp(eta), -bound, bound))
    s = _Walkers.at(x, owner, fixed, ~fixed & (False if held is None else held))
    result = Climbs(x.copy(), s.value.copy(), np.full(len(x), End.UNFINISHED))
    best = np.full(owner.max() + 1, -np.inf)
    for iteration in range(iterations):
        step = _advance(objective, s, bound, first=iteration == 0)
        np.maximum.at(best, s.owner, s.value)
        behind = best[s.owner] - s.value
        peak, flat = _converged(s, behind)
        stopped = peak | flat | (s.value == -np.inf)
        if iteration % _REVIEW == _REVIEW - 1:
            progress, s.earlier = s.value - s.earlier, s.value.copy()
            flat |= (progress < 1e-9) & (s.promised < 1e-6)
            pace = np.minimum(progress + s.promised, _FASTEST * objective.mass)
            hopeless = behind > _PATIENCE * pace
            stopped |= flat | (hopeless & np.isfinite(progress))
        if not stopped.any():
            continue

        released = stopped & s.held.any(axis=1) & (s.value > -np.inf)
        s.release(released)
        done = np.flatnonzero(stopped & ~released)
        rows, peak, value = s.row[done], peak[done], s.value[done]
        # At a peak, the last step is so short that it needs no evaluation.
        result.eta[rows] = s.x[done] + step[done] * peak[:, None]
        result.value[rows] = value + np.where(peak, s.promised[done], 0)
        result.end[rows[flat[done] | peak]] = End.FLAT
        against_bound = (s.locked & ~s.fixed)[done].any(axis=1)
        result.end[rows[peak & ~against_bound]] = End.PEAK
        result.end[rows[value == -np.inf]] = End.INVALID
        s = s.only(np.flatnonzero(released | ~stopped))
        if not len(s.row):
            break
    result.eta[s.row], result.value[s.row] = s.x, s.value
    return result._replace(eta=np.where(fixed, eta, unwarp(result.eta)))


def _advance(
    objective: Objective, s: _Walkers, bound: np.ndarray, first: bool
) -> np.ndarray:
    """Evaluate the trial points, keep the better ones and choose the next trials.

    Returns the step proposed from each best point.
    """
    value, gradient, hessian = warped_derivatives(objective, s.trial, s.owner)
    at_bound = abs(s.trial) >= bound - 1e-9
    if first:
        at_bound &= gradient * s.trial > 0
    locked = s.fixed | s.held | at_bound
    if locked.any():
        gradient[locked] = 0
        either = locked[:, :, None] | locked[:, None, :]
        hessian = np.where(either, -np.eye(len(bound)), hessian)
    broken = ~np.isfinite(value + hessian.sum(axis=(1, 2)))
    value[broken], hessian[broken] = np.nan, 0
    curvature, axes = np.linalg.eigh(-hessian)
    slope = along(axes.mT, gradient)

    # A gain too small to show in the value still sharpens the gradient.
    gain = value - s.value
    better = gain > -1e-11 * (s.promised < 1e-11)
    longer = np.minimum(np.maximum(s.radius, 2 * s.length), _MAX_RADIUS)
    radius = np.where(gain > 0.1 * s.promised, s.radius, s.length / 2)
    radius = np.where((gain > 0.5 * s.promised) & (gain < np.inf), longer, radius)
    correcting, corrected = ~better, s.trial
    if correcting.any():
        # A stride along a curved ridge lands beside the crest and looks like a
        # failure. If a step across it promises to make up the loss, try that first.
        stride = along(axes.mT, s.trial - s.x) ** 2
        across = (stride < 0.25 * stride.sum(axis=1, keepdims=True)) & (curvature > 0)
        move, regain = _step(slope, curvature, s.radius[:, None] * across)
        correcting &= (s.corrections < 2) & (gain + 2.2 * regain > 0)
        corrected = _within(s.trial, along(axes, move) * ~locked, bound)
        radius = np.where(better, radius, np.where(correcting, s.radius, s.length / 4))
    s.radius, s.corrections = radius, (s.corrections + 1) * correcting

    kept = np.flatnonzero(better)
    s.x[kept], s.value[kept], s.locked[kept] = s.trial[kept], value[kept], locked[kept]
    s.axes[kept], s.curvature[kept], s.slope[kept] = (
        axes[kept],
        curvature[kept],
        slope[kept],
    )
    move, s.promised = _step(s.slope, s.curvature, s.radius[:, None])
    s.length = abs(move).max(axis=1)
    step = along(s.axes, move) * ~s.locked
    s.trial = np.where(correcting[:, None], corrected, _within(s.x, step, bound))
    return step


def _within(x: np.ndarray, step: np.ndarray, bound: np.ndarray) -> np.ndarray:
    """Take the step, shortened as a whole if it would cross a bound."""
    end = x + step
    outside = (abs(end) > bound) & (step != 0)
    if not outside.any():
        return end
    room = np.where(outside, (np.copysign(bound, step) - x) / step, 1.0)
    return x + step * room.min(axis=1, keepdims=True)


def _converged(s: _Walkers, behind: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which climbs are at a peak, and which have nothing left to gain otherwise.

    Towards a supremum at infinity the gain shrinks but Newton's step does not.
    That tells the two apart. Only the leading climb follows a ridge to its end.
    """
    stalled = s.radius < 1e-12
    if s.promised.min() > 1e-4:
        return np.zeros_like(stalled), stalled
    move, potential = _step(s.slope, s.curvature, 1.0)
    length, least = abs(move).max(axis=1), s.curvature[:, 0]
    noise = 1e-15 * s.curvature[:, -1]
    # Beside the crest of a level ridge, the slope towards it feigns some curvature.
    feigned = noise + 10 * abs(s.slope).max(axis=1)
    peak = (length < 1e-3) & (potential < 1e-5) & (least > 1e-6 + feigned)
    spent = potential < np.where(behind > 0, 1e-4, 2e-7)
    level = np.where(behind > 0, length > 0.1, length > 0.02) | (least < 1e-6)
    return peak, stalled | (spent & level & (least > -1e-11 - 100 * noise))
