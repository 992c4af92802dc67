"""The tests that find why a number about a fit does not agree.

Each returns a finding if the number passes it, and None if not.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from lifedist.replication.agreement import agreement
from lifedist.replication.consistency import contradictions
from lifedist.replication.fits import Fit, estimates_by_table
from lifedist.replication.points import Point
from lifedist.replication.printed import Printed
from lifedist.replication.quantities import (
    CRITERIA,
    FROM_INFORMATION,
    LIKELIHOOD,
    are_alike,
    heading,
    split,
)
from lifedist.replication.verdicts import Cause, Finding, Verdict, missed

# The step of the second differences in R's maxLik, whatever a parameter's size.
_DIFFERENCE_STEP = 1e-6
# Four log-likelihoods enter a second difference, each a rounding or two astray.
_MOST_ROUNDINGS = 8
# The other entries, and the estimates' unprinted digits, move a covariance this much.
_COVARIANCE_TOLERANCE = 0.01
# Criteria built from a log-likelihood of two decimals can stray by a few hundredths.
_NEARLY_WHOLE = 0.04
_FEWEST_WHOLE_MISSES = 3


def unknown_parameters(number: Printed, fit: Fit) -> list[str]:
    return [name for name in split(number.quantity)[1] if name not in fit.maximum.at]


def copied_row(number: Printed, fit: Fit, others: Sequence[Printed]) -> Finding | None:
    """Estimates and errors that repeat another model's, spare parameter and all."""
    own = [n for n in fit.numbers if split(n.quantity)[1]]
    if number not in own or not any(unknown_parameters(n, fit) for n in own):
        return None
    for model in dict.fromkeys(n.model for n in others):
        if all(replace(n, model=model) in others for n in own):
            return missed(Cause.OTHER_ROW, f"the row repeats that of {model}")
    return None


def others_estimates(
    number: Printed, fit: Fit, others: Sequence[Printed]
) -> Finding | None:
    """A statistic that follows from what another model printed for these parameters."""
    if split(number.quantity)[1] or number.printed.startswith("<"):
        return None
    for model in dict.fromkeys(n.model for n in others):
        row = [n for n in others if n.model == model]
        for estimates in estimates_by_table(row, fit.maximum.at).values():
            at = {name: estimate.value for name, estimate in estimates.items()}
            try:
                value = fit.point(at)[number.quantity]
            except ValueError:  # not a member of this family
                continue
            if number.rounds_from(value, value):
                return missed(Cause.OTHER_ROW, f"it holds at the estimates of {model}")
    return None


def exchanged_pair(number: Printed, fit: Fit) -> Finding | None:
    """Two numbers of a table, each of which agrees under the other's heading."""
    for other in fit.numbers:
        if (
            other.table != number.table
            or other == number
            or not are_alike(number.quantity, other.quantity)
            or unknown_parameters(other, fit)
        ):
            continue
        findings = [
            agreement(replace(number, quantity=other.quantity), fit),
            agreement(replace(other, quantity=number.quantity), fit),
        ]
        if all(finding and finding.agrees for finding in findings):
            return under_heading(other.quantity)
    return None


def under_heading(quantity: str, *, proved: bool = True) -> Finding:
    note = f"matches the {heading(quantity)} column"
    return missed(Cause.EXCHANGED, note, proved=proved)


def own_row(number: Printed, fit: Fit) -> Finding | None:
    against = contradictions(number, fit)
    if not against:
        return None
    names = [
        heading(n.quantity)
        + (f" in {n.table}" if n.quantity == number.quantity else "")
        for n in against
    ]
    return missed(Cause.OWN_ROW, f"ruled out by the printed {', '.join(names)}")


def rounded_twice(number: Printed, fit: Fit) -> Finding | None:
    box = fit.box(number)
    if box is None or split(number.quantity)[0] == "estimate":
        return None
    finer = number.unit / 10
    once = np.round(box.centre[number.quantity] / finer) * finer
    if not number.rounds_from(once, once):
        return None
    return missed(Cause.ROUNDED_TWICE, f"by way of {once:.10g}", proved=False)


def whole_number(number: Printed, fit: Fit) -> Finding | None:
    """A row whose criteria miss by one whole number, and whose estimates are sound."""
    box = fit.box(number)
    if box is None:
        return None
    criteria = [n for n in fit.numbers if n.quantity in CRITERIA]
    misses = {n: n.value - box.centre[n.quantity] for n in criteria}
    whole = np.round(np.median(list(misses.values()) or [0]))
    alike = [n for n in criteria if abs(misses[n] - whole) < _NEARLY_WHOLE]
    if whole == 0 or len(alike) < _FEWEST_WHOLE_MISSES:
        return None
    note = (
        f"the row's criteria are {abs(whole):.0f} too {'high' if whole > 0 else 'low'}"
    )
    if split(number.quantity)[0] == "estimate":
        return Finding(Verdict.NOT_AT_MAXIMUM, Cause.STOPPED_SHORT, note, proved=False)
    return missed(Cause.WHOLE_NUMBER, note, proved=False) if number in alike else None


def hessian_rounding(number: Printed, fit: Fit) -> Finding | None:
    """An error from an information matrix that only rounding has moved."""
    box = fit.box(number)
    entries = tuple(n for n in fit.numbers if split(n.quantity)[0] == "cov")
    if box is None or split(number.quantity)[0] not in FROM_INFORMATION:
        return None
    point = max(box.points, key=lambda point: point.llf)
    covariance = _rounded_covariance(point, entries)
    if covariance is None:
        return None
    kind, parameters = split(number.quantity)
    ours = point.from_covariance(number.quantity, covariance)
    size = ours - point.at[parameters[0]] if kind in ("lower", "upper") else ours
    if abs(ours - number.value) > number.unit + _COVARIANCE_TOLERANCE * abs(size):
        return None
    note = f"as from second differences with the step {_DIFFERENCE_STEP:g}"
    return missed(Cause.HESSIAN_ROUNDING, note, proved=False)


@cache
def _rounded_covariance(
    point: Point, entries: tuple[Printed, ...]
) -> np.ndarray | None:
    """The covariance matrix that gives all the printed entries, if rounding can.

    Log-likelihoods differ by whole multiples of their last bit, so each second
    difference is a whole multiple of that bit over the squared step. Only the
    smallest row of the information feels this, and it is moved by a few multiples.
    """
    k = len(point.at)
    if len({frozenset(split(n.quantity)[1]) for n in entries}) <= k:
        return None  # k whole numbers could be found to match k entries
    unit = np.spacing(abs(point.llf)) / _DIFFERENCE_STEP**2
    exact = np.round(point.information / unit)
    row = np.argmin(np.diag(exact))
    reach = range(-_MOST_ROUNDINGS, _MOST_ROUNDINGS + 1)
    moves = np.array(list(itertools.product(reach, repeat=k)))
    candidates = np.tile(exact, (len(moves), 1, 1))
    candidates[:, row, :] = candidates[:, :, row] = exact[row] + moves
    covariances = np.linalg.pinv(candidates * unit, hermitian=True)
    worst = np.zeros(len(moves))
    for n in entries:
        i, j = (list(point.at).index(name) for name in split(n.quantity)[1])
        beyond_digits = abs(covariances[:, i, j] - n.value) - n.unit
        worst = np.maximum(worst, beyond_digits / max(abs(n.value), n.unit))
    return covariances[worst.argmin()] if worst.min() < _COVARIANCE_TOLERANCE else None


def unprinted_estimates(number: Printed, fit: Fit) -> Finding | None:
    """A fit that is not ours, at estimates that the paper does not give."""
    if fit.box(number) is not None or fit.summit is not None:
        return None
    if number.quantity in LIKELIHOOD:
        gap = number.value - fit.maximum[number.quantity]
        if (gap > 0) == (number.quantity == "llf"):
            return missed(Cause.UNEXPLAINED, "better than our maximum")
        return missed(Cause.STOPPED_SHORT, "our maximum is better", proved=False)
    if fit.recovered is None:
        note = "the estimates are not printed, and the printed fit is not our maximum"
        return missed(Cause.ESTIMATES_UNKNOWN, note)
    return None
