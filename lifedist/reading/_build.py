"""From columns with their roles to a sample."""

import numpy as np
from numpy.typing import NDArray

from lifedist.sample import RowError, Sample

from ._errors import ReadError, Remedy, quote
from ._events import failures
from ._grid import Column, Options
from ._numbers import decimal_mark, parse

Floats = NDArray[np.float64]


def build(
    roles: dict[str, Column],
    notes: str,
    usual_decimal: str,
    options: Options,
    *,
    name: str | None,
    unit: str | None,
) -> Sample:
    """Parse the columns, and restate a bad row's fault with its line."""
    numeric = [column for role, column in roles.items() if role != "event"]
    decimal = decimal_mark(numeric, usual_decimal, options)
    counts = parse(roles["count"], decimal) if "count" in roles else None
    entry = parse(roles["entry"], decimal, blank=0) if "entry" in roles else None
    if "event" not in roles and (options.failure, options.censored) != (None, None):
        raise ReadError(
            "there is no event column to apply the codes to", Remedy("", event=...)
        )
    try:
        if "time" in roles:
            time = parse(roles["time"], decimal, signs=True)
            failed, left = _censoring(roles, notes, options)
            if not left.any():
                return Sample(time, failed, counts, entry, name=name, unit=unit)
            lower, upper = np.where(left, 0, time), np.where(failed, time, np.inf)
        else:
            lower, upper = _bounds(roles, decimal)
        return Sample.from_intervals(lower, upper, counts, entry, name=name, unit=unit)
    except RowError as error:
        problem = error.problem.replace("Sample.from_intervals", "write <0.5, say")
        raise ReadError(problem, line=numeric[0].lines[error.row]) from None


def _censoring(
    roles: dict[str, Column], notes: str, options: Options
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which rows failed, and which of those did so before their time."""
    time = roles["time"]
    right = np.array([cell[-1] == "+" or cell[0] == ">" for cell in time.cells])
    left = np.array([cell[0] == "<" for cell in time.cells])
    if "event" not in roles:
        return ~right, left
    event = roles["event"]
    failed = failures(event, notes, options)
    for row in np.flatnonzero((right & failed) | (left & ~failed)):
        raise ReadError(
            f"the time {quote(time.cells[row])} contradicts "
            f"{quote(event.cells[row])} in {event}",
            Remedy("to go by the signs alone", event=False),
            line=time.lines[row],
        )
    return failed, left


def _bounds(roles: dict[str, Column], decimal: str) -> tuple[Floats, Floats]:
    """Return the ends of the intervals; a blank is an open end."""
    if "event" in roles:
        raise ReadError(
            f"the intervals already say what is censored, and {roles['event']} "
            "may say otherwise",
            Remedy("to go by the intervals alone", event=False),
        )
    lower = parse(roles["lower"], decimal, blank=0)
    upper = parse(roles["upper"], decimal, blank=np.inf)
    for row in np.flatnonzero((lower == 0) & np.isinf(upper)):
        raise ReadError(
            "the interval has neither end, so it says nothing; delete the row",
            line=roles["lower"].lines[row],
        )
    return lower, upper
