"""Whether a number about a fit agrees: at our maximum, or at the paper's estimates."""

from __future__ import annotations

import math
from dataclasses import replace

from lifedist import datasets
from lifedist.replication.fits import Fit
from lifedist.replication.points import Region
from lifedist.replication.printed import Printed
from lifedist.replication.quantities import FROM_INFORMATION, LIKELIHOOD, split
from lifedist.replication.verdicts import Cause, Finding, Verdict, join_notes, missed

CUT = "the last digit is cut off, not rounded"
# A match within a range wider than this share of the number could be luck.
_WIDEST_SPAN = 0.2


def at_maximum(quantity: str, fit: Fit) -> float:
    """Estimates and their errors mean nothing unless the maximum is interior."""
    if split(quantity)[1] and not fit.is_interior:
        return math.nan
    return fit.maximum[quantity]


def agreement(number: Printed, fit: Fit) -> Finding | None:
    """The finding if the number agrees anywhere that it may, or cannot be tested."""
    ours = at_maximum(number.quantity, fit)
    is_ours = number.agrees_with(ours, ours) and not _is_coincidence(number, fit)
    if is_ours and number.rounds_from(ours, ours):
        return Finding(Verdict.REPRODUCED)
    box = fit.box(number)
    theirs = _at_estimates(number, box, fit) if box else _without_estimates(number, fit)
    is_estimate = split(number.quantity)[0] == "estimate"
    if is_ours and (is_estimate or not theirs or CUT in theirs.note):
        return Finding(Verdict.REPRODUCED, note=CUT)
    return theirs


def _is_coincidence(number: Printed, fit: Fit) -> bool:
    """Whether a criterion would be alone in its row in agreeing with our maximum."""
    others = [n for n in fit.numbers if n.quantity in LIKELIHOOD and n != number]
    if number.quantity not in LIKELIHOOD or len(others) < 2:
        return False
    return not any(n.agrees_with(*[fit.maximum[n.quantity]] * 2) for n in others)


def _without_estimates(number: Printed, fit: Fit) -> Finding | None:
    quantity = number.quantity
    if split(quantity)[0] == "estimate":
        return None
    if fit.summit is not None and quantity not in LIKELIHOOD:
        if number.rounds_from(*fit.summit.span(quantity)):
            note = "at a point that the printed digits cannot tell from the maximum"
            return Finding(Verdict.REPRODUCED, note=note)
    elif fit.recovered and number.rounds_from(*[fit.recovered[quantity]] * 2):
        note = "at estimates recovered from the printed statistics"
        return Finding(Verdict.NOT_AT_MAXIMUM, Cause.STOPPED_SHORT, note, proved=False)
    return None


def _at_estimates(number: Printed, box: Region, fit: Fit) -> Finding | None:
    """Try the printed estimates, then all that round to them or are cut to them."""
    quantity = number.quantity
    if split(quantity)[0] == "estimate":
        return _follows(number, box, fit) if fit.gives_headline(box) else None
    if number.rounds_from(*[box.centre[quantity]] * 2):
        return _follows(number, box, fit)
    if number.is_cut_from(*[box.centre[quantity]] * 2):
        return _follows(number, box, fit, CUT)
    if split(quantity)[0] in FROM_INFORMATION and fit.result.status == "unidentified":
        return missed(Cause.UNIDENTIFIED, "at a maximum the information is singular")
    if finding := _within(number, box, fit, "the rounding of the printed estimates"):
        return finding
    cut = fit.box(number, cut=True) or box
    return _within(number, cut, fit, "the printed estimates, if these were cut off")


def _within(number: Printed, box: Region, fit: Fit, where: str) -> Finding | None:
    if _is_undetermined(number, box):
        note = "the printed estimates have too few digits to determine it"
        return missed(Cause.ESTIMATES_UNKNOWN, note)
    if number.rounds_from(*box.span(number.quantity)):
        return _follows(number, box, fit, f"within {where}")
    if number.is_cut_from(*box.span(number.quantity)):
        return _follows(number, box, fit, join_notes(f"within {where}", CUT))
    return None


def _is_undetermined(number: Printed, box: Region) -> bool:
    """Whether the estimates' digits leave a wide range that may hold the number."""
    kind, parameters = split(number.quantity)
    low, high = box.span(number.quantity)
    width = high - low
    if width <= _WIDEST_SPAN * abs(number.value):
        return False
    if kind in FROM_INFORMATION:
        # A variance that changes sign between two points is infinite on the way.
        least, most = box.span(f"cov:{parameters[0]}:{parameters[0]}")
        return number.rounds_from(low, math.inf if least < 0 < most else high)
    # Across a wide box a statistic can be least or greatest between the points tried.
    return number.rounds_from(low - width, high + width)


def _follows(number: Printed, box: Region, fit: Fit, note: str = "") -> Finding:
    """The finding on a number that follows from the paper's estimates, and why."""
    cause, proved = Cause.STOPPED_SHORT, True
    if (
        split(number.quantity)[0] in FROM_INFORMATION
        and not box.centre.curves_downwards
    ):
        cause = Cause.INDEFINITE_HESSIAN
    if fit.row.fitted_to:
        kind = datasets.info(fit.data).kind
        cause, proved = Cause.OTHER_LIST, kind != "model-recalled"
    if fit.row.loglik is not None:
        accurate = Region([replace(point, loglik=None) for point in box.points])
        if not fit.gives_headline(accurate):
            cause = Cause.CANCELLATION
            note = join_notes("with the likelihood as the paper programmed it", note)
    return Finding(Verdict.NOT_AT_MAXIMUM, cause, note, proved)
