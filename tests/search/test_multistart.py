"""The search on objectives that are no likelihoods, with maxima known exactly."""

import numpy as np
import pytest
import sympy

from lifedist.search.climbs import Outcome
from lifedist.search.multistart import maximise

x, y, c = sympy.symbols("x y c")


class Surface:
    """An `Objective` in x and y, in which c is the number of the problem."""

    reach, total_weight, n_points = np.array([50.0, 50.0]), 100.0, 1

    def __init__(self, height):
        parts = height, [height.diff(x), height.diff(y)], sympy.hessian(height, [x, y])
        self.parts = [sympy.lambdify([x, y, c], part) for part in parts]

    def derivatives(self, points, problem):
        return tuple(
            np.array([part(*p, i) for p, i in zip(points, problem, strict=True)], float)
            for part in self.parts
        )

    def value(self, points, problem):
        return self.derivatives(points, problem)[0]

    def is_spike(self, points, problem):
        return np.zeros(len(points), dtype=bool)


def search(height, starts, fixed=(False, False), problems=1):
    held = np.zeros(np.shape(starts), dtype=bool)
    starts = np.tile(np.array(starts, dtype=float), (problems, 1, 1))
    return maximise([Surface(height)], starts, np.array(fixed), held, ridge_points=24)


def test_each_problem_follows_its_own_curved_ridge_to_the_top():
    climbs = search(-((x - c) ** 2) - 100 * (y - x**2) ** 2, [[-1.2, 1]], problems=3)
    assert climbs.point[:, 0] == pytest.approx(
        np.array([[0, 0], [1, 1], [2, 4]]), abs=1e-4
    )
    assert (climbs.outcome[:, 0] == Outcome.PEAK).all()


def test_the_higher_of_two_peaks_comes_first():
    # The slope in x is -(x + 1) x (x - 2).
    climbs = search(-(x**4) / 4 + x**3 / 3 + x**2 - y**2, [[-1.1, 0], [3, 1]])
    assert climbs.point[0, :, 0] == pytest.approx([2, -1], abs=1e-5)
    assert climbs.value[0] == pytest.approx([8 / 3, 5 / 12])


def test_a_supremum_at_infinity_is_no_peak():
    leader = search(-sympy.exp(-x) - y**2, [[0, 1]]).select((0, 0))
    assert leader.outcome == Outcome.FLAT
    assert leader.value == pytest.approx(0, abs=1e-6)


def test_a_fixed_coordinate_keeps_its_value():
    point = search(-((x - y) ** 2) - x**2, [[0, 0.7]], fixed=(False, True)).point[0, 0]
    assert point[1] == 0.7 and point[0] == pytest.approx(0.35)
