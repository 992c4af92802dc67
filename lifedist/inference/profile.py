"""The profile likelihood of one parameter, and the confidence set that it gives."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.optimize import elementwise

from lifedist.inference.intervals import checked_alpha
from lifedist.search.multistart import Effort, search, shifted
from lifedist.search.newton import unwarp, warp
from lifedist.search.objective import Objective, dimensions, reaches

if TYPE_CHECKING:
    from lifedist.inference.result import FitResult

_SPAN = 25.0  # the coordinate is explored this far from 0, and around the estimate


class Profile:
    """The log-likelihood maximised over all free parameters but one.

    `FitResult.profile` makes one.

    Attributes
    ----------
    name, estimate
        The parameter and its fitted value.
    llf
        The maximum of the log-likelihood.
    """

    def __init__(
        self, result: "FitResult", name: str, values: ArrayLike | None
    ) -> None:
        self.name, self.estimate, self.llf = name, result.params[name], result.llf
        self._result = result
        self._index = result.family.param_names.index(name)
        self._parameter = result.family.parameters[name]
        self._shift = result._batch.centre[0] * dimensions(result.family)[self._index]
        self._values = None
        if values is not None:
            self._values = np.ravel(self._parameter.checked(name, values))

    def _solve(
        self, grid: np.ndarray, effort: Effort, given: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The best point and log-likelihood with the coordinate at each of `grid`."""
        result = self._result
        held = np.where(result._estimator.free, np.nan, result._ends.eta[0, 0])
        fixed = np.tile(held, (len(grid), 1))
        fixed[:, self._index] = grid
        ends = search(result.family, result._batch, fixed, effort, given)
        return ends.eta[:, 0], ends.value[:, 0] + result._batch.offset[0]

    @cached_property
    def _survey(self) -> tuple[np.ndarray, np.ndarray]:
        """The profile over the whole range, in order."""
        result, i = self._result, self._index
        ends = result._ends
        peaks = ends.eta[0, np.isfinite(ends.value[0])][:4]
        centre, variance = peaks[0, i], result._eta_covariance[i, i]
        spread = np.sqrt(variance) if variance > 0 else 0.25
        offsets = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 6, 10])
        local = centre + np.r_[-offsets, offsets] * min(spread, max(1, abs(centre) / 8))
        whole = unwarp(np.linspace(-1, 1, 41) * warp(np.array(_SPAN)))
        beyond = centre * 1.5 ** np.arange(-8, 4) if abs(centre) > _SPAN / 2 else []
        reach = reaches(result.family)[i]
        grid = np.unique(
            np.clip(np.r_[peaks[:, i], local, whole, beyond], -reach, reach)
        )
        eta, llf = self._settle(grid, peaks)
        for end, inner, side in ((0, 1, -1), (-1, -2, 1)):
            if self.llf - 10 < llf[end] and abs(llf[end] - llf[inner]) > 1e-4:
                # Still plausible and not yet level: follow it as far as doubles go.
                further = side * np.geomspace(_SPAN, reach, 12)
                grid = np.unique(np.r_[grid, np.clip(further, -reach, reach)])
        return (eta, llf) if len(grid) == len(llf) else self._settle(grid, peaks)

    def _settle(
        self, grid: np.ndarray, peaks: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The profile on an ordered grid.

        Each point gets its own search, and then passes its answer to its
        neighbours until none of them gains, so that every branch is followed.
        """
        eta, llf = self._solve(grid, "light", np.tile(peaks, (len(grid), 1, 1)))
        changed = np.ones(len(grid), dtype=bool)
        for _ in range(len(grid)):
            rows = np.flatnonzero(np.convolve(changed, [1, 0, 1], "same"))
            if not len(rows):
                break
            new_eta, new_llf = self._solve(
                grid[rows], "local", _neighbours(grid, eta)[rows]
            )
            better = new_llf > llf[rows]
            changed[:] = False
            changed[rows] = (new_llf > llf[rows] + 1e-3) & (new_llf > self.llf - 50)
            eta[rows[better]], llf[rows[better]] = new_eta[better], new_llf[better]
        return eta, llf

    def _at(self, grid: np.ndarray, effort: Effort) -> tuple[np.ndarray, np.ndarray]:
        """The profile at new points, started from the surveyed points around each."""
        eta = self._survey[0]
        known = eta[:, self._index]
        right = np.clip(np.searchsorted(known, grid), 1, len(known) - 1)
        between = np.column_stack([np.interp(grid, known, column) for column in eta.T])
        return self._solve(
            grid, effort, np.stack([between, eta[right - 1], eta[right]], 1)
        )

    def _natural(self, coordinate: ArrayLike) -> np.ndarray:
        return self._parameter.transform.value(coordinate + self._shift)

    @cached_property
    @np.errstate(invalid="ignore")
    def table(self) -> pd.DataFrame:
        """`llf` and the other parameters, indexed by the value of this one.

        Unless values were given, they span the part of the profile within 5 of the
        maximum, up to where it has levelled off.
        """
        result, values = self._result, self._values
        if values is None:
            eta, llf = self._survey
            known = eta[:, self._index]
            near = np.flatnonzero(llf > self.llf - 5)
            moving = np.flatnonzero(
                (abs(llf - llf[0]) > 0.01) & (abs(llf - llf[-1]) > 0.01)
            )
            first, last = near[0] - 1, near[-1] + 1
            if len(moving):
                first = max(first, min(moving[0] - 3, last - 6))
                last = min(last, max(moving[-1] + 3, first + 6))
            ends = known[np.clip([first, last], 0, len(known) - 1)]
            grid = np.linspace(ends[0], ends[1], 101)
            if ends[0] < result._ends.eta[0, 0, self._index] < ends[1]:
                centre = result._ends.eta[0, 0, self._index]
                grid[np.argmin(abs(grid - centre))] = centre
            values = self._natural(grid)
        with np.errstate(divide="ignore"):
            grid = self._parameter.transform.coordinate(values) - self._shift
        eta, llf = self._at(grid, "local" if self._values is None else "light")
        params = result._estimator.values(shifted(result.family, result._batch, eta, 1))
        frame = pd.DataFrame(params, columns=result.params.index).drop(
            columns=self.name
        )
        frame.insert(0, "llf", llf)
        return frame.set_axis(pd.Index(values, name=self.name))

    def cutoff(self, alpha: float = 0.05) -> float:
        """The log-likelihood above which a value is in the confidence set."""
        return self.llf - stats.chi2.isf(checked_alpha(alpha), 1) / 2

    def intervals(self, alpha: float = 0.05) -> list[tuple[float, float]]:
        """The pieces of the confidence set. An open end is the end of the range."""
        cutoff = self.cutoff(alpha)
        eta, llf = self._survey
        known, inside = eta[:, self._index], llf >= cutoff
        before = np.flatnonzero(inside[:-1] != inside[1:])
        low, high = self._parameter.bounds
        ends = np.empty(0)
        if len(before):

            def excess(grid: np.ndarray) -> np.ndarray:
                # Bounded, so that a likelihood of zero is no obstacle.
                return special.expit(self._at(grid, "local")[1] - cutoff) - 0.5

            bracket = known[before], known[before + 1]
            found = elementwise.find_root(excess, bracket, tolerances={"fatol": 1e-7})
            roots = np.where(found.success, found.x, np.mean(bracket, axis=0))
            outermost = np.zeros(len(roots))
            outermost[0] -= not inside[0]
            outermost[-1] += not inside[-1]
            outermost *= self._is_stuck(roots)
            ends = np.select(
                [outermost < 0, outermost > 0], [low, high], self._natural(roots)
            )
        edges = np.r_[[low] * int(inside[0]), ends, [high] * int(inside[-1])].tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))

    @np.errstate(all="ignore")
    def _is_stuck(self, grid: np.ndarray) -> np.ndarray:
        """Where the profile falls only because another parameter outgrows a double."""
        result, eta = self._result, self._at(grid, "local")[0]
        objective = Objective(result.family, result._batch)
        gradient = objective.derivatives(eta, np.zeros(len(eta), dtype=int))[1]
        stuck = (abs(eta) > reaches(result.family) - 1e-6) & (gradient * eta > 1e-2)
        stuck[:, self._index] = False
        return (stuck & result._estimator.free).any(axis=1)

    def __repr__(self) -> str:
        pieces = " and ".join(f"({a:.3g}, {b:.3g})" for a, b in self.intervals())
        return f"<profile of {self.name}: 95% set {pieces}>"


def _neighbours(grid: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """For each point, the solutions on either side, as they are and extrapolated."""
    place, last = np.arange(len(grid)), len(grid) - 1
    guesses = []
    for side in (-1, 1):
        near, far = np.clip(place + side, 0, last), np.clip(place + 2 * side, 0, last)
        gap = grid[near] - grid[far]
        ratio = np.divide(grid - grid[near], gap, out=0 * gap, where=gap != 0)
        with np.errstate(invalid="ignore"):  # a fixed coordinate may be infinite
            guesses += [eta[near], eta[near] + ratio[:, None] * (eta[near] - eta[far])]
    return np.stack(guesses, axis=1)
