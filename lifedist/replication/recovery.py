"""Recover estimates that a paper does not print from the statistics that it does."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import optimize

from lifedist.replication.points import Point
from lifedist.replication.printed import Printed
from lifedist.replication.quantities import LIKELIHOOD, split, statistic_behind

# All steps are in the logarithms of the parameters.
_WALK = np.geomspace(0.01, 40, 100)  # far enough to come back from a boundary
_SLOPE_STEP = (
    1e-7  # near the root of a double's precision, as a forward difference asks
)
_LINEAR = 0.002  # within this the misses are linear to a small part of a digit
# A search that is going to succeed needs a few dozen steps.
_MOST_STEPS = 60
# A step that lowers the squared misses by less than this share ends the search.
_SMALL_GAIN = 1e-4
# A miss that no admissible point comes near, so that the search steps back.
_OUTSIDE = 1e12


def recover(numbers: Sequence[Printed], maximum: Point) -> Point | None:
    """A point at which more statistics agree than it has parameters, or None.

    As many statistics as parameters could be matched whatever was printed, so
    they would prove nothing. One number, or the likelihood, may be left out.
    """
    usable = [
        n for n in numbers if not split(n.quantity)[1] and not n.printed.startswith("<")
    ]
    if not _outnumber(usable, maximum):
        return None
    near = min(
        (_least_squares(usable, start) for start in _starts(usable, maximum)),
        key=lambda point: abs(_misses(usable, point)).sum(),
    )
    for targets in _choices(usable):
        if _outnumber(targets, maximum):
            point = _balanced(targets, _least_squares(targets, near))
            if abs(_misses(targets, point)).max() <= 0.5:
                return point
    return None


def _outnumber(numbers: Sequence[Printed], point: Point) -> bool:
    return len({statistic_behind(n.quantity) for n in numbers}) > len(point.at)


def _starts(numbers: Sequence[Printed], maximum: Point) -> list[Point]:
    """Either way along our maximum's ridge, down to the printed likelihood."""
    heights = [n for n in numbers if n.quantity in LIKELIHOOD][:1]
    in_logs = maximum.information * np.outer(maximum.values, maximum.values)
    if not heights or not np.isfinite(in_logs).all():
        return [maximum]
    ridge = np.linalg.eigh(in_logs).eigenvectors[:, 0]
    above = np.sign(_misses(heights, maximum))
    starts: list[Point] = []
    for direction in (ridge, -ridge):
        walk = (_scaled(maximum, length * direction) for length in _WALK)
        below = (point for point in walk if np.sign(_misses(heights, point)) == -above)
        starts += itertools.islice(below, 1)
    return starts or [maximum]


def _choices(numbers: list[Printed]) -> Iterator[list[Printed]]:
    yield numbers
    for left_out in numbers:
        yield [n for n in numbers if n != left_out]
    yield [n for n in numbers if n.quantity not in LIKELIHOOD]


def _scaled(point: Point, log_ratios: np.ndarray) -> Point:
    return point.moved(point.values * np.exp(log_ratios))


def _misses(targets: Sequence[Printed], point: Point) -> np.ndarray:
    """How far each number is from its value here, in units of its last digit."""
    try:
        return np.array([(point[n.quantity] - n.value) / n.unit for n in targets])
    except ValueError:  # outside a parameter's domain
        return np.full(len(targets), _OUTSIDE)


def _least_squares(targets: Sequence[Printed], start: Point) -> Point:
    found = optimize.least_squares(
        lambda log_ratios: _misses(targets, _scaled(start, log_ratios)),
        np.zeros(len(start.at)),
        ftol=_SMALL_GAIN,
        max_nfev=_MOST_STEPS,
    )
    return _scaled(start, found.x)


def _balanced(targets: Sequence[Printed], point: Point) -> Point:
    """The nearby point whose worst miss is least.

    Least squares can leave one miss just over half a unit to shrink the others.
    The unknowns of this linear programme are a step and the worst miss after it.
    """
    k, misses = len(point.at), _misses(targets, point)
    slopes = optimize.approx_fprime(
        np.zeros(k), lambda step: _misses(targets, _scaled(point, step)), _SLOPE_STEP
    ).reshape(len(targets), k)
    ones = np.ones((len(targets), 1))
    best = optimize.linprog(
        c=[0] * k + [1],
        A_ub=np.block([[slopes, -ones], [-slopes, -ones]]),
        b_ub=np.concatenate([-misses, misses]),
        bounds=[(-_LINEAR, _LINEAR)] * k + [(0, None)],
    )
    return _scaled(point, best.x[:k]) if best.success else point
