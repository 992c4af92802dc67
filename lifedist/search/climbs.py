"""Where some climbs ended, and why."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np


class Outcome(IntEnum):
    """Why a climb stopped. Stored results hold these numbers."""

    CORNER = -1  # a threshold rests on a recorded time, where the slope breaks
    PEAK = 0  # Newton's method converged where the curvature is negative
    FLAT = 1  # nothing more to gain, yet no peak: a ridge, an edge or a plateau
    UNFINISHED = 2  # out of iterations, or hopelessly behind another climb
    INVALID = 3  # the criterion is not finite at the start
    SPIKE = 4  # set aside by the search: the density runs to infinity at one time


class Climbs(NamedTuple):
    """A list of climbs, or a table of them with a row for each problem."""

    point: np.ndarray  # (m, k), or (problems, m, k)
    value: np.ndarray  # (m,), or (problems, m); -inf for a climb that does not count
    outcome: np.ndarray  # shaped as `value`

    def select(self, which: Any) -> "Climbs":
        """The climbs that a NumPy index picks."""
        return Climbs(*(array[which] for array in self))

    def overwrite(self, which: Any, new: "Climbs") -> None:
        for array, values in zip(self, new, strict=True):
            array[which] = values
