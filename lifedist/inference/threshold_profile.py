"""The profile likelihood of a threshold, which must stop short of the first failure."""

from functools import cached_property

import numpy as np

from lifedist.inference.profile import Curve, Profile
from lifedist.search.first_failure import first_failure
from lifedist.search.threshold import Wall

# Distances below the first failure, in log time: multiples of the data's span, then
# numbers that reach to a threshold as good as 0.
_NEAR = np.geomspace(1e-7, 1, 57)
_FAR_POINTS, _FARTHEST = 24, 40.0
_AS_GOOD_AS_ZERO = 1e-3  # of the table's largest threshold, and unseen in a plot


class ThresholdProfile(Profile):
    """The likelihood's unbounded rise towards the first failure is no part of it."""

    @cached_property
    def _survey(self) -> Curve:
        fit = self._fit
        place, span, least_gap = (field[0] for field in Wall.of(fit.family, fit.batch))
        gaps = np.r_[_NEAR * span, np.geomspace(span, _FARTHEST, _FAR_POINTS)]
        centre = fit.climbs.point[0, -1]
        grid = np.unique(np.r_[place - least_gap - gaps, centre])
        curve = self._settle(grid, fit.climbs.point[:1])
        if fit.unbounded:
            valley = np.argmin(np.where(grid >= centre, curve.llf, np.inf))
            curve = Curve(curve.points[: valley + 1], curve.llf[: valley + 1])
        return curve

    def _default_grid(self) -> np.ndarray:
        """Evenly spread in the threshold itself."""
        logs = super()._default_grid()
        low, high = np.exp(logs[[0, -1]])
        values = np.linspace(low * (low > _AS_GOOD_AS_ZERO * high), high, len(logs))
        centre = np.exp(self._fit.climbs.point[0, -1])
        values[np.argmin(abs(values - centre))] = centre
        with np.errstate(divide="ignore"):
            return np.log(values)

    def intervals(self, alpha: float = 0.05) -> list[tuple[float, float]]:
        """The pieces of the confidence set. An open end is 0 or the first failure."""
        limit = first_failure(self._fit.sample) - self._family.support[0]
        return [(low, min(high, limit)) for low, high in super().intervals(alpha)]
